//! The one table of GLX's functions.

use super::call::{Entry, Function, Unlisted};
use super::make_current;
use super::stubs::Stub;
use khronos::{FunctionAddress, Signature, Visitor, glx_signatures as api};
use std::collections::BTreeMap;
use std::ffi::CStr;
use std::sync::LazyLock;

pub struct Row {
    /// The function's `Signature::NUMBER`.
    pub number: usize,
    pub function: FunctionAddress,
    /// The dispatch stub that libGLX hands out in the function's place, unless it dispatches the function itself.
    pub stub: FunctionAddress,
}

struct Table(BTreeMap<&'static CStr, Row>);

/// Every function of the registry gets a row, since an app may ask for one before we know who serves its display.
impl Visitor for Table {
    fn visit<S: Signature<Output: Default>>(&mut self) {
        self.set::<S>(S::relayed_to::<Unlisted>());
    }
}

impl Table {
    fn set<S: Signature<Output: Default>>(&mut self, function: S::Pointer) {
        let stub = S::address_of(S::relayed_to::<Stub>());
        self.0.insert(S::NAME, Row { number: S::NUMBER, function: S::address_of(function), stub });
    }

    fn add<F: Function>(&mut self) {
        self.set::<F>(F::relayed_to::<Entry>());
    }

    fn new() -> Self {
        let mut table = Self(BTreeMap::new());
        api::visit_all(&mut table);
        table.set::<api::glXMakeContextCurrent>(make_current::make_context_current);
        table.set::<api::glXMakeCurrent>(make_current::make_current);
        table.add::<api::glXChooseFBConfig>();
        table.add::<api::glXChooseVisual>();
        table.add::<api::glXCopyContext>();
        table.add::<api::glXCreateContext>();
        table.add::<api::glXCreateContextAttribsARB>();
        table.add::<api::glXCreateGLXPixmap>();
        table.add::<api::glXCreateNewContext>();
        table.add::<api::glXCreatePbuffer>();
        table.add::<api::glXCreatePixmap>();
        table.add::<api::glXCreateWindow>();
        table.add::<api::glXDestroyContext>();
        table.add::<api::glXDestroyGLXPixmap>();
        table.add::<api::glXDestroyPbuffer>();
        table.add::<api::glXDestroyPixmap>();
        table.add::<api::glXDestroyWindow>();
        table.add::<api::glXGetClientString>();
        table.add::<api::glXGetConfig>();
        table.add::<api::glXGetFBConfigAttrib>();
        table.add::<api::glXGetFBConfigs>();
        table.add::<api::glXGetMscRateOML>();
        table.add::<api::glXGetSelectedEvent>();
        table.add::<api::glXGetSwapIntervalMESA>();
        table.add::<api::glXGetSyncValuesOML>();
        table.add::<api::glXGetVisualFromFBConfig>();
        table.add::<api::glXIsDirect>();
        table.add::<api::glXQueryContext>();
        table.add::<api::glXQueryCurrentRendererIntegerMESA>();
        table.add::<api::glXQueryCurrentRendererStringMESA>();
        table.add::<api::glXQueryDrawable>();
        table.add::<api::glXQueryExtensionsString>();
        table.add::<api::glXQueryRendererIntegerMESA>();
        table.add::<api::glXQueryRendererStringMESA>();
        table.add::<api::glXQueryServerString>();
        table.add::<api::glXSelectEvent>();
        table.add::<api::glXSwapBuffers>();
        table.add::<api::glXSwapBuffersMscOML>();
        table.add::<api::glXSwapIntervalEXT>();
        table.add::<api::glXSwapIntervalMESA>();
        table.add::<api::glXSwapIntervalSGI>();
        table.add::<api::glXUseXFont>();
        table.add::<api::glXWaitForMscOML>();
        table.add::<api::glXWaitForSbcOML>();
        table.add::<api::glXWaitGL>();
        table.add::<api::glXWaitX>();
        table
    }
}

pub fn find(name: &CStr) -> Option<&'static Row> {
    static TABLE: LazyLock<Table> = LazyLock::new(Table::new);
    TABLE.0.get(name)
}
