//! Calls C functions that are found at run time.

use libloading::os::unix::{Library, RTLD_LAZY, RTLD_LOCAL};
use std::any::Any;
use std::ffi::{CStr, CString, c_char, c_void};

/// An opaque pointer: a display, config, surface, context, image, sync, device or native object.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Handle(pub usize);

impl Handle {
    pub const NONE: Self = Self(0);

    pub fn of<T>(pointer: *const T) -> Self {
        Self(pointer as usize)
    }

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    pub fn is_some(self) -> bool {
        self != Self::NONE
    }
}

/// A static C string that a function returned, or null.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Text(*const c_char);

impl Text {
    pub fn get(self) -> Option<String> {
        // SAFETY: only C functions that return a string or null make a `Text`.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) }.to_string_lossy().into_owned())
    }

    #[track_caller]
    pub fn string(self) -> String {
        self.get().expect("the string is null")
    }
}

/// Converts a Rust value to the C argument. Temporary storage that must outlive the call is pushed onto `keep`.
pub trait Argument {
    type C;
    fn lower(self, keep: &mut Vec<Box<dyn Any>>) -> Self::C;
}

macro_rules! arguments {
    ($(impl$(<$t:ident>)? for $rust:ty as $c:ty = |$value:ident, $keep:pat_param| $lowered:expr;)*) => {$(
        impl$(<$t>)? Argument for $rust {
            type C = $c;
            fn lower(self, $keep: &mut Vec<Box<dyn Any>>) -> $c {
                let $value = self;
                $lowered
            }
        }
    )*};
    ($($plain:ty),*) => { arguments!($(impl for $plain as $plain = |value, _| value;)*); };
}

fn kept<T: 'static>(list: Vec<T>, keep: &mut Vec<Box<dyn Any>>) -> *const T {
    let pointer = list.as_ptr();
    keep.push(Box::new(list));
    pointer
}

arguments!(u8, i32, u32, i64, u64, isize, usize, f32, f64, Handle);
arguments! {
    impl<T> for *const T as *const T = |pointer, _| pointer;
    impl<T> for *mut T as *mut T = |pointer, _| pointer;
    impl<T> for &mut T as *mut T = |place, _| place;
    impl<T> for &mut [T] as *mut T = |places, _| places.as_mut_ptr();
    impl for &[u8] as *const u8 = |bytes, _| bytes.as_ptr();
    impl for &[f32] as *const f32 = |floats, _| floats.as_ptr();
    impl for &[i32] as *const i32 = |list, keep| kept([list, &[crate::EGL_NONE]].concat(), keep);
    impl for &[isize] as *const isize = |list, keep| kept([list, &[crate::EGL_NONE as isize]].concat(), keep);
    impl for &str as *const u8 = |text, keep| kept([text.as_bytes(), &[0]].concat(), keep);
}

/// Declares C functions, each looked up once with `$find: fn(&str) -> Handle`. `&[i32]` and `&[isize]` get
/// `EGL_NONE` appended and `&str` a zero byte.
///
/// The functions can be called without `unsafe`. Tests pass bad input on purpose, and each test has a process of its
/// own, where a crash only fails that test.
#[macro_export]
macro_rules! functions {
    ($find:expr; $(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[allow(non_snake_case, clippy::too_many_arguments, clippy::missing_transmute_annotations)]
        pub fn $name($($argument: $type),*) $(-> $result)? {
            static ADDRESS: std::sync::OnceLock<$crate::Handle> = std::sync::OnceLock::new();
            let address = *ADDRESS.get_or_init(|| $find(stringify!($name)));
            assert!(address.is_some(), "{} is missing", stringify!($name));
            let _keep = &mut Vec::<Box<dyn std::any::Any>>::new();
            let function: extern "C" fn($($crate::inferred!($argument)),*) $(-> $result)? =
                // SAFETY: the declaration states the C function's signature.
                unsafe { std::mem::transmute(address) };
            function($($crate::abi::Argument::lower($argument, _keep)),*)
        }
    )*};
}

#[doc(hidden)]
#[macro_export]
macro_rules! inferred {
    ($argument:ident) => {
        _
    };
}

/// An `EGLAttrib` list, from integers of any type.
#[macro_export]
macro_rules! attribs {
    ($($value:expr),* $(,)?) => { &[$($value as isize),*] };
}

/// Looks up a symbol with `dlopen` and `dlsym`. The library is never closed.
pub fn symbol(library: &str, name: &str) -> Handle {
    // SAFETY: the tests name only system libraries and the project's own.
    let library = unsafe { Library::open(Some(library), RTLD_LAZY | RTLD_LOCAL) }.unwrap().into_raw();
    let name = CString::new(name).unwrap();
    // SAFETY: the library is open and the name is a C string.
    Handle::of::<c_void>(unsafe { libc::dlsym(library, name.as_ptr()) })
}
