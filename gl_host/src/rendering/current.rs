//! Releasing this thread's context, or saving it so that it can be restored later.

use super::default_framebuffer::DefaultFramebuffer;
use crate::base::error::Result;
use crate::driver::binding::{self, Binding};

/// Leaves this thread with no context of any host.
pub fn release_current() -> Result<()> {
    DefaultFramebuffer::resolve_current();
    // SAFETY: a release names no object.
    unsafe { binding::bind(None) }?;
    DefaultFramebuffer::set_current(None);
    Ok(())
}

/// A saved binding, which `resume` makes current again exactly as it was.
#[derive(Clone, Copy)]
pub struct Suspended {
    binding: Option<Binding>,
    framebuffer: Option<DefaultFramebuffer>,
}

/// Saves this thread's binding, before another context is made current temporarily.
pub fn suspend_current() -> Suspended {
    Suspended { binding: binding::current(), framebuffer: DefaultFramebuffer::current() }
}

impl Suspended {
    /// # Safety
    /// The context and its buffers must have been kept alive.
    pub unsafe fn resume(self) -> Result<()> {
        // SAFETY: the caller's promise is passed on.
        unsafe { binding::bind(self.binding) }?;
        DefaultFramebuffer::set_current(self.framebuffer);
        Ok(())
    }
}
