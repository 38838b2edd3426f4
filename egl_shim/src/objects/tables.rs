//! The tables in which every handle is looked up before use.

use super::context::Context;
use super::session::Session;
use super::surface::state::Surface;
use super::sync::Sync;
use crate::base::error::{Error, Result, error};
use gl_host::Image;
use khronos::{ContextHandle, Handle, ImageHandle, Label, ObjectHandle, SurfaceHandle, SyncHandle, egl};
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Entry<T> {
    pub object: Arc<T>,
    /// The object's `EGL_KHR_debug` label.
    pub label: Label,
}

pub type Table<T> = BTreeMap<<T as Object>::Handle, Entry<T>>;

/// All that an initialised display owns. The fields are declared in the order in which the host should destroy them.
pub struct Objects {
    syncs: Table<Sync>,
    images: Table<Image>,
    surfaces: Table<Surface>,
    contexts: Table<Context>,
    pub session: Arc<Session>,
}

impl Objects {
    pub fn new(session: Arc<Session>) -> Self {
        Self {
            syncs: BTreeMap::new(),
            images: BTreeMap::new(),
            surfaces: BTreeMap::new(),
            contexts: BTreeMap::new(),
            session,
        }
    }

    #[inline]
    pub fn get<T: Object>(&self, handle: T::Handle) -> Result<&Arc<T>> {
        match T::table(self).get(&handle) {
            Some(entry) => Ok(&entry.object),
            None => Err(invalid::<T>(handle)),
        }
    }

    pub fn all<T: Object>(&self) -> impl Iterator<Item = &Arc<T>> {
        T::table(self).values().map(|entry| &entry.object)
    }

    pub fn label(&self, handle: ObjectHandle) -> Option<Label> {
        self.label_among::<Context>(handle)
            .or_else(|| self.label_among::<Image>(handle))
            .or_else(|| self.label_among::<Surface>(handle))
            .or_else(|| self.label_among::<Sync>(handle))
    }

    fn label_among<T: Object>(&self, handle: ObjectHandle) -> Option<Label> {
        T::table(self).get(&handle.reinterpret()).map(|entry| entry.label)
    }
}

#[cold]
pub fn invalid<T: Object>(handle: T::Handle) -> Error {
    error!(T::INVALID, "{handle:#x} is not a live {} of this display", T::NAME)
}

/// A kind of object that has a table.
pub trait Object: Sized + 'static {
    type Handle: Handle;
    const NAME: &str;
    /// The error for an invalid handle of this kind.
    const INVALID: i32;

    fn table(objects: &Objects) -> &Table<Self>;

    fn table_mut(objects: &mut Objects) -> &mut Table<Self>;
}

impl Object for Context {
    type Handle = ContextHandle;
    const NAME: &str = "context";
    const INVALID: i32 = egl::BAD_CONTEXT;

    fn table(objects: &Objects) -> &Table<Self> {
        &objects.contexts
    }

    fn table_mut(objects: &mut Objects) -> &mut Table<Self> {
        &mut objects.contexts
    }
}

impl Object for Image {
    type Handle = ImageHandle;
    const NAME: &str = "image";
    const INVALID: i32 = egl::BAD_PARAMETER;

    fn table(objects: &Objects) -> &Table<Self> {
        &objects.images
    }

    fn table_mut(objects: &mut Objects) -> &mut Table<Self> {
        &mut objects.images
    }
}

impl Object for Surface {
    type Handle = SurfaceHandle;
    const NAME: &str = "surface";
    const INVALID: i32 = egl::BAD_SURFACE;

    fn table(objects: &Objects) -> &Table<Self> {
        &objects.surfaces
    }

    fn table_mut(objects: &mut Objects) -> &mut Table<Self> {
        &mut objects.surfaces
    }
}

impl Object for Sync {
    type Handle = SyncHandle;
    const NAME: &str = "sync object";
    const INVALID: i32 = egl::BAD_PARAMETER;

    fn table(objects: &Objects) -> &Table<Self> {
        &objects.syncs
    }

    fn table_mut(objects: &mut Objects) -> &mut Table<Self> {
        &mut objects.syncs
    }
}
