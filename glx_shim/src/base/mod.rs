//! Errors, handles, the app's attribute lists, and the interface to EGL's objects.

pub mod attribute_list;
pub mod egl;
pub mod error;
pub mod handles;
