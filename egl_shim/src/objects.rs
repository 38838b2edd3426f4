//! Handles, and the tables in which every handle is looked up before use.

use crate::Handle;
use crate::context::Context;
use crate::error::Result;
use crate::session::Session;
use crate::surface::Surface;
use crate::sync::Sync;
use gl_host::Image;
use khronos::egl;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The distance between handles, so that one that is slightly off is no handle.
const STEP: usize = 8;

/// A run of handles for things that a display has from the start. No handle is ever given out twice, so
/// a stale one cannot name a newer object.
#[derive(Clone, Copy)]
pub struct Handles(Handle);

impl Handles {
    pub fn reserve(count: usize) -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0x7E00_0000);
        Self(NEXT.fetch_add(count * STEP, Ordering::Relaxed))
    }

    pub fn at(self, index: usize) -> Handle {
        self.0.wrapping_add(index * STEP)
    }

    pub fn index_of(self, handle: Handle, count: usize) -> Option<usize> {
        Some(handle.wrapping_sub(self.0) / STEP).filter(|&index| index < count && self.at(index) == handle)
    }
}

pub fn new_handle() -> Handle {
    Handles::reserve(1).at(0)
}

/// Each object with its `EGL_KHR_debug` label.
pub type Table<T> = BTreeMap<Handle, (Arc<T>, Handle)>;

/// All that an initialised display owns. The fields drop in the order that the host would want.
pub struct Objects {
    syncs: Table<Sync>,
    images: Table<Image>,
    surfaces: Table<Surface>,
    contexts: Table<Context>,
    pub session: Arc<Session>,
}

pub trait Object: Sized {
    const NAME: &str;
    /// The error for a handle that names none.
    const INVALID: i32;
    fn table(objects: &Objects) -> &Table<Self>;
    fn table_mut(objects: &mut Objects) -> &mut Table<Self>;

    /// Called when the handle stops being valid. The object itself lasts while it is in use.
    fn retire(&self) {}
}

macro_rules! object {
    ($type:ty, $field:ident, $name:literal, $invalid:expr $(, $retire:path)?) => {
        impl Object for $type {
            const NAME: &str = $name;
            const INVALID: i32 = $invalid;

            fn table(objects: &Objects) -> &Table<Self> {
                &objects.$field
            }

            fn table_mut(objects: &mut Objects) -> &mut Table<Self> {
                &mut objects.$field
            }

            $(fn retire(&self) {
                $retire(self);
            })?
        }
    };
}

object!(Context, contexts, "context", egl::BAD_CONTEXT);
object!(Image, images, "image", egl::BAD_PARAMETER);
object!(Surface, surfaces, "surface", egl::BAD_SURFACE, Surface::leave_native);
object!(Sync, syncs, "sync object", egl::BAD_PARAMETER, Sync::wake_waiters);

#[cold]
pub fn invalid<T: Object>(handle: Handle) -> crate::error::Error {
    error!(T::INVALID, "{handle:#x} is not a live {} of this display", T::NAME)
}

impl Objects {
    pub fn new(session: Arc<Session>) -> Self {
        Self {
            syncs: Table::new(),
            images: Table::new(),
            surfaces: Table::new(),
            contexts: Table::new(),
            session,
        }
    }

    #[inline]
    pub fn get<T: Object>(&self, handle: Handle) -> Result<&Arc<T>> {
        T::table(self).get(&handle).map(|(object, _)| object).ok_or_else(|| invalid::<T>(handle))
    }

    pub fn label(&self, handle: Handle) -> Option<Handle> {
        fn of<T: Object>(objects: &Objects, handle: Handle) -> Option<Handle> {
            T::table(objects).get(&handle).map(|(_, label)| *label)
        }
        [of::<Context>, of::<Image>, of::<Surface>, of::<Sync>].iter().find_map(|of| of(self, handle))
    }

    pub fn retire_all(self) {
        self.syncs.values().for_each(|(sync, _)| sync.retire());
        self.surfaces.values().for_each(|(surface, _)| surface.retire());
    }
}
