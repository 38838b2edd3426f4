//! A failure of the host.

use std::borrow::Cow;

#[derive(Clone, Debug)]
pub struct Error {
    /// An EGL error code.
    pub code: i32,
    pub cause: Cow<'static, str>,
}

impl Error {
    pub(crate) fn new(code: i32, cause: impl Into<Cow<'static, str>>) -> Self {
        Self { code, cause: cause.into() }
    }
}

pub type Result<T> = std::result::Result<T, Error>;
