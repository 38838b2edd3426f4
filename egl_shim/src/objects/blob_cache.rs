//! The functions that the app has given to each display for `EGL_ANDROID_blob_cache`.

use crate::base::error::{Result, error};
use crate::base::handles::new_handle;
use khronos::{GetBlob, ObjectHandle, SetBlob, egl};
use parking_lot::RwLock;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

/// Names the cache of one session.
pub type CacheId = ObjectHandle;

#[derive(Clone, Copy)]
pub struct Functions {
    pub set: SetBlob,
    pub get: GetBlob,
}

/// Read-locked across each call of the app's functions, so that none runs once its session has gone.
static FUNCTIONS: RwLock<Vec<(CacheId, Functions)>> = RwLock::new(Vec::new());

thread_local! {
    static SERVED: Cell<Option<CacheId>> = const { Cell::new(None) };
}

/// The cache of the display for which this thread is creating a context, if any.
pub fn cache_of_new_context() -> Option<CacheId> {
    SERVED.get()
}

/// A session's cache, which has no functions at first.
pub struct BlobCache {
    pub id: CacheId,
    has_had_context: AtomicBool,
}

impl BlobCache {
    pub fn new() -> Self {
        Self { id: new_handle(), has_had_context: AtomicBool::new(false) }
    }

    pub fn set_functions(&self, functions: Functions) -> Result<()> {
        let mut all = FUNCTIONS.write();
        if all.iter().any(|(id, _)| *id == self.id) {
            return Err(error!(egl::BAD_PARAMETER, "this display has its cache functions already"));
        }
        all.push((self.id, functions));
        Ok(())
    }

    /// Runs `make_context` with this thread's blob-cache calls directed to this cache. A driver compiles code of its
    /// own while it creates a context, and there may be no current context yet that identifies the display.
    pub fn while_creating_context<T>(&self, make_context: impl FnOnce() -> T) -> T {
        let outer = SERVED.replace(Some(self.id));
        let made = make_context();
        SERVED.set(outer);
        self.has_had_context.store(true, Ordering::Relaxed);
        made
    }

    /// Whether the app has set this cache's functions, and has tried to create a context on its display.
    pub fn is_in_use(&self) -> bool {
        self.has_had_context.load(Ordering::Relaxed) && FUNCTIONS.read().iter().any(|(id, _)| *id == self.id)
    }
}

impl Drop for BlobCache {
    fn drop(&mut self) {
        FUNCTIONS.write().retain(|(id, _)| *id != self.id);
    }
}

/// Runs `call` with the functions of `cache`, if it has any. If `cache` is `None`, runs it once for each cache.
pub fn with_functions(cache: Option<CacheId>, mut call: impl FnMut(Functions)) {
    for (id, functions) in FUNCTIONS.read_recursive().iter() {
        if cache.is_none_or(|cache| cache == *id) {
            call(*functions);
        }
    }
}
