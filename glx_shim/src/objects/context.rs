//! A `GLXContext`.

use super::screen::Screen;
use crate::base::egl;
use crate::base::error::{GLX_BAD_CONTEXT, Result, error};
use crate::base::handles::new_handle;
use crate::decisions::config::FbConfig;
use crate::decisions::context_attributes::ContextAttributes;
use khronos::{GlxContext, NativeDisplay};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Context {
    pub egl: Arc<dyn egl::Context>,
    pub config: FbConfig,
    pub attributes: ContextAttributes,
    pub creator: NativeDisplay,
    pub screen: Arc<Screen>,
}

/// The contexts that have a handle. A destroyed context lives on in EGL for as long as it is current.
static CONTEXTS: Mutex<BTreeMap<GlxContext, Arc<Context>>> = Mutex::new(BTreeMap::new());

impl Context {
    pub fn insert(self) -> GlxContext {
        let handle = new_handle();
        CONTEXTS.lock().insert(handle, Arc::new(self));
        handle
    }

    pub fn find(handle: GlxContext) -> Result<Arc<Self>> {
        let found = CONTEXTS.lock().get(&handle).cloned();
        found.ok_or_else(|| error!(GLX_BAD_CONTEXT, "{handle:#x} is not a live context"))
    }

    /// Does nothing to a context that has been destroyed already. libGLX lets such a call through while the context is
    /// still current, and Mesa accepts it.
    pub fn destroy(handle: GlxContext) {
        let removed = CONTEXTS.lock().remove(&handle);
        drop(removed);
    }

    pub fn made_on(display: NativeDisplay) -> Vec<GlxContext> {
        CONTEXTS
            .lock()
            .iter()
            .filter(|(_, context)| context.creator == display)
            .map(|(handle, _)| *handle)
            .collect()
    }
}
