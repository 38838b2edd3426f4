//! The wrappers around GL calls, and the dispatch that leads to them.
//!
//! The app gets its host's own functions, except for those that could tell a pbuffer from a window. `choice` says which
//! set a context has, `lookup` finds a function in a set, and `install` sends a thread's calls there. The wrappers are
//! in `uses`, `selection`, `state`, `queries`, `accumulation` and `window`.
//!
//! For each wrapper the app promises what the wrapped function needs: a current context, and pointers to as many
//! values as the other arguments say.
//!
//! An exception that the app throws in its debug callback unwinds through the wrapper. So whatever a wrapper changes
//! around the app's call is put back by a destructor.

mod accumulation;
pub mod choice;
mod context;
pub mod install;
pub mod lookup;
mod queries;
mod selection;
mod state;
mod uses;
mod window;
