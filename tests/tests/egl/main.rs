//! EGL programs that call the built library, and check what reaches the server.

mod pixels;
mod validation;
