//! One type for each kind of opaque value that crosses the C ABI. A handle is passed like a pointer, but is never
//! dereferenced: vkegl only looks it up, or passes it on to whoever made it.
//!
//! Because the types differ, a call with two handles in the wrong order does not compile:
//!
//! ```compile_fail,E0308
//! # use khronos::{DisplayHandle, SurfaceHandle, tables::EglFunctions};
//! fn destroy(egl: &EglFunctions, display: DisplayHandle, surface: SurfaceHandle) {
//!     unsafe { egl.eglDestroySurface(surface, display) };
//! }
//! ```

use std::ffi::c_void;
use std::fmt;

pub trait Handle: Copy + Ord + fmt::LowerHex {
    /// Null, as in `EGL_NO_DISPLAY`.
    const NONE: Self;

    fn from_bits(bits: usize) -> Self;

    fn bits(self) -> usize;

    fn from_pointer<T>(pointer: *const T) -> Self {
        Self::from_bits(pointer as usize)
    }

    fn as_pointer(self) -> *mut c_void {
        self.bits() as *mut c_void
    }

    fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// The handle, unless it is null.
    fn some(self) -> Option<Self> {
        if self.is_none() { None } else { Some(self) }
    }

    /// Converts to another kind of handle with the same bits, for places where EGL accepts one kind as another.
    fn reinterpret<Other: Handle>(self) -> Other {
        Other::from_bits(self.bits())
    }
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[repr(transparent)]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(usize);

        impl Handle for $name {
            const NONE: Self = Self(0);

            #[inline]
            fn from_bits(bits: usize) -> Self {
                Self(bits)
            }

            #[inline]
            fn bits(self) -> usize {
                self.0
            }
        }

        impl fmt::LowerHex for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                fmt::LowerHex::fmt(&self.0, formatter)
            }
        }
    )*};
}

handles! {
    /// `EGLDisplay`
    DisplayHandle,
    /// `EGLConfig`
    ConfigHandle,
    /// `EGLContext`
    ContextHandle,
    /// `EGLSurface`
    SurfaceHandle,
    /// `EGLImage`
    ImageHandle,
    /// `EGLSync`
    SyncHandle,
    /// `EGLDeviceEXT`
    DeviceHandle,
    /// `EGLOutputLayerEXT`
    LayerHandle,
    /// `EGLOutputPortEXT`
    PortHandle,
    /// `EGLObjectKHR`: a handle of any kind.
    ObjectHandle,
    /// `EGLLabelKHR`: a value of the app's own.
    Label,
    /// `EGLClientBuffer`
    ClientBuffer,
    /// `EGLNativeDisplayType`
    NativeDisplay,
    /// `EGLNativeWindowType`
    NativeWindow,
    /// `EGLNativePixmapType`
    NativePixmap,
    /// Android's `AHardwareBuffer *`
    HardwareBuffer,
    /// `GLXContext`
    GlxContext,
    /// `GLXFBConfig`
    GlxConfig,
    /// libglvnd's `__EGLvendorInfo *` or `__GLXvendorInfo *`
    VendorHandle,
    /// Windows' `HDC`
    DeviceContext,
    /// `HGLRC`
    WglContext,
    /// `HPBUFFERARB`
    WglPbuffer,
}
