//! A window's second buffer, which takes turns with the first.

use gl_host::{Loan, Read};
use khronos::egl;
use std::sync::Arc;
use vk_backend::{ErrorKind, Fill, Reader};

pub struct Spare {
    /// Has the buffer to which the app is not drawing.
    pub loan: Arc<Loan>,
    /// What the present thread calls to read that buffer.
    pub reader: Reader,
    /// That buffer has what the app would expect to find in its own.
    pub has_contents: bool,
}

impl Spare {
    pub fn new() -> Self {
        log::debug!("this window takes turns with two buffers");
        let loan = Arc::new(Loan::default());
        let theirs = loan.clone();
        let reader = Arc::new(move |frame: &mut [u8]| match theirs.read_into(frame) {
            Ok(Read::Done) => Ok(Fill::Done),
            Ok(Read::CalledOff) => Ok(Fill::FrameIsGone),
            Err(error) => Err(failure_to_present(error)),
        });
        Self { loan, reader, has_contents: false }
    }
}

impl Drop for Spare {
    /// A present thread that is stuck must not be the last to hold the host's display.
    fn drop(&mut self) {
        self.loan.take_back();
    }
}

fn failure_to_present(error: gl_host::Error) -> vk_backend::Error {
    let kind = match error.code {
        egl::CONTEXT_LOST => ErrorKind::DeviceLost,
        egl::BAD_MATCH => ErrorKind::Mismatch,
        _ => ErrorKind::Exhausted,
    };
    vk_backend::Error { kind, cause: error.cause }
}
