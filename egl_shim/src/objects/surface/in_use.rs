//! A window, pixmap or plane can have one surface at a time.

use crate::base::error::{Result, error};
use crate::objects::session::Session;
use khronos::egl;
use std::sync::Arc;

pub struct InUse {
    session: Arc<Session>,
    number: usize,
}

impl InUse {
    pub fn claim(session: &Arc<Session>, number: usize) -> Result<Self> {
        let is_new = session.natives_in_use.lock().insert(number);
        if !is_new {
            return Err(error!(
                egl::BAD_ALLOC,
                "window, pixmap or plane {number:#x} already has an EGL surface"
            ));
        }
        Ok(Self { session: session.clone(), number })
    }
}

impl Drop for InUse {
    fn drop(&mut self) {
        self.session.natives_in_use.lock().remove(&self.number);
    }
}
