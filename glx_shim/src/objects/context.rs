//! A `GLXContext`.

use super::screen::Screen;
use crate::base::egl::{self, CurrentOn};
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

struct Entry {
    context: Arc<Context>,
    /// A context that the app has destroyed keeps its handle for as long as it is current.
    is_destroyed: bool,
}

static CONTEXTS: Mutex<BTreeMap<GlxContext, Entry>> = Mutex::new(BTreeMap::new());

impl Context {
    pub fn insert(self) -> GlxContext {
        let handle = new_handle();
        CONTEXTS.lock().insert(handle, Entry { context: Arc::new(self), is_destroyed: false });
        handle
    }

    pub fn find(handle: GlxContext) -> Result<Arc<Self>> {
        let found = CONTEXTS.lock().get(&handle).map(|entry| entry.context.clone());
        found.ok_or_else(|| error!(GLX_BAD_CONTEXT, "{handle:#x} is not a live context"))
    }

    pub fn is_destroyed(handle: GlxContext) -> bool {
        CONTEXTS.lock().get(&handle).is_none_or(|entry| entry.is_destroyed)
    }

    /// Does nothing to a context that has been destroyed already. libGLX lets such a call through while the context is
    /// still current, and Mesa accepts it.
    pub fn destroy(handle: GlxContext) {
        CONTEXTS.lock().entry(handle).and_modify(|entry| entry.is_destroyed = true);
        Self::free_released();
    }

    /// Frees the destroyed contexts that are no longer current. They are dropped after the table has been unlocked.
    pub fn free_released() {
        let mut contexts = CONTEXTS.lock();
        let is_released =
            |entry: &Entry| entry.is_destroyed && entry.context.egl.current_on() == CurrentOn::NoThread;
        let handles: Vec<_> =
            contexts.iter().filter(|(_, entry)| is_released(entry)).map(|(handle, _)| *handle).collect();
        let _released: Vec<_> = handles.iter().map(|handle| contexts.remove(handle)).collect();
        drop(contexts);
    }

    pub fn made_on(display: NativeDisplay) -> Vec<GlxContext> {
        let contexts = CONTEXTS.lock();
        contexts
            .iter()
            .filter(|(_, entry)| entry.context.creator == display)
            .map(|(handle, _)| *handle)
            .collect()
    }
}
