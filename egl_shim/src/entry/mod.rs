//! The entry points. Each decodes its arguments and calls one method, inside the one wrapper, `run`.
#![allow(non_snake_case)]

use crate::error::{Error, Result};
use crate::thread::{self, LastError, Thread};
use crate::{Handle, debug, glvnd};
use gl_host::ForwardedDisplay;
use khronos::egl;
use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicI32;

/// Declares entry points, and lists them in the module's `TABLE`. Each starts with its kind:
/// - `core`: exported.
/// - `client`: an extension function that libglvnd dispatches itself.
/// - `Display` or `Device`: an extension function, dispatched by its first argument.
///
/// After the signature, `about display, object` names the primary object of `EGL_KHR_debug`. If that display
/// is a forwarded one, the call goes to its host in place of the body.
/// `or |code| …` gives the result of a failure, if that is not zero. A body returns a `Result`. It may
/// trust the app's pointers, as far as the function's specification says that it can.
macro_rules! entry_points {
    ($(
        $kind:ident fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty
        $(, about $display:ident, $object:ident)? $(, or |$code:pat_param| $failure:expr)? => $body:expr;
    )*) => {
        $(entry_points! { @export $kind
            pub unsafe extern "system" fn $name($($arg: $type),*) -> $result {
                const NAME: &std::ffi::CStr = entry_points!(@name $name);
                let subject = None $(.or(Some(($display, $object))))?;
                let outcome = match super::forwarded_display(NAME, subject) {
                    Some(display) => super::forward(NAME, display, |function| {
                        // SAFETY: the host's function of this name has this signature, and the app's promises.
                        unsafe { std::mem::transmute::<Handle, unsafe extern "system" fn($($type),*) -> $result>(function)($($arg),*) }
                    }),
                    None => {
                        #[allow(unused_unsafe, clippy::macro_metavars_in_unsafe)]
                        // SAFETY: the app promises that its pointers are as the specification says.
                        let body = || -> crate::error::Result<_> { unsafe { $body } };
                        super::run(NAME, subject, body).map(super::Outcome::<$result>::into_result)
                    }
                };
                outcome.unwrap_or_else(|_code| None $(.or({ let $code = _code; Some($failure) }))?.unwrap_or_default())
            }
        })*

        pub(super) const TABLE: &[super::Entry] = &[$(super::Entry {
            name: entry_points!(@name $name),
            function: $name as *const (),
            stub: entry_points!(@stub $kind $name($($arg: $type),*) -> $result $(, |$code| $failure)?),
        },)*];
    };
    (@name $name:ident) => {
        match std::ffi::CStr::from_bytes_with_nul(concat!(stringify!($name), "\0").as_bytes()) {
            Ok(name) => name,
            Err(_) => unreachable!(),
        }
    };
    (@export core $function:item) => { #[unsafe(no_mangle)] $function };
    (@export $kind:ident $function:item) => { $function };
    (@stub core $($rest:tt)*) => { None };
    (@stub client $($rest:tt)*) => { None };
    (@stub $owner:ident $name:ident($first:ident: $first_type:ty $(, $arg:ident: $type:ty)*) -> $result:ty $(, |$code:pat_param| $failure:expr)?) => {{
        static INDEX: std::sync::atomic::AtomicI32 = std::sync::atomic::AtomicI32::new(-1);
        unsafe extern "system" fn stub($first: $first_type $(, $arg: $type)*) -> $result {
            match crate::glvnd::route(super::Owner::$owner, $first, &INDEX) {
                // SAFETY: every vendor's function of this name has this signature.
                Some(function) => unsafe { std::mem::transmute::<Handle, unsafe extern "system" fn($first_type $(, $type)*) -> $result>(function)($first $(, $arg)*) },
                None => None $(.or({ let $code = 0; Some($failure) }))?.unwrap_or_default(),
            }
        }
        Some((stub as *const (), || &INDEX))
    }};
}

mod config;
mod context;
mod display;
mod image;
mod interop;
mod output;
mod surface;
mod sync;
mod timing;

/// Where libglvnd keeps a function in each vendor's table.
type DispatchIndex = fn() -> &'static AtomicI32;

pub struct Entry {
    name: &'static CStr,
    pub function: *const (),
    /// What libglvnd hands out in the function's place.
    pub stub: Option<(*const (), DispatchIndex)>,
}

#[derive(Clone, Copy)]
pub enum Owner {
    Display,
    Device,
}

pub fn find(name: &CStr) -> Option<&'static Entry> {
    const TABLES: [&[Entry]; 9] = [
        config::TABLE,
        context::TABLE,
        display::TABLE,
        image::TABLE,
        interop::TABLE,
        output::TABLE,
        surface::TABLE,
        sync::TABLE,
        timing::TABLE,
    ];
    name.to_bytes()
        .starts_with(b"egl")
        .then(|| TABLES.into_iter().flatten().find(|entry| entry.name == name))
        .flatten()
}

/// Turns what a body gives into what its function returns.
trait Outcome<T> {
    fn into_result(self) -> T;
}

impl<T> Outcome<T> for T {
    fn into_result(self) -> T {
        self
    }
}

impl Outcome<khronos_egl::Boolean> for () {
    fn into_result(self) -> khronos_egl::Boolean {
        khronos_egl::TRUE
    }
}

/// The forwarded display that a call is about, unless vkegl has its own part in that call.
#[inline]
fn forwarded_display(name: &CStr, subject: Option<(Handle, Handle)>) -> Option<&'static ForwardedDisplay> {
    const WITH_A_PART_OF_OURS: [&CStr; 5] = [
        c"eglInitialize",
        c"eglTerminate",
        c"eglMakeCurrent",
        c"eglQueryDisplayAttribEXT",
        c"eglQueryDisplayAttribKHR",
    ];
    let (display, _) = subject?;
    ForwardedDisplay::find(display).filter(|_| !WITH_A_PART_OF_OURS.contains(&name))
}

/// Passes a call on to a display's host. What the host returns is returned, even with an error.
#[cold]
fn forward<T>(
    name: &CStr,
    display: &ForwardedDisplay,
    call: impl FnOnce(Handle) -> T,
) -> std::result::Result<T, i32> {
    let mut returned = None;
    let outcome = run(name, Some((display.raw, display.raw)), || {
        let (value, error) = display.call(name, thread::with(|thread| thread.api.get()), call)?;
        returned = Some(value);
        error.map_or(Ok(()), |error| Err(Error::from(error).routine()))
    });
    returned.ok_or_else(|| outcome.err().unwrap_or(egl::BAD_ALLOC))
}

/// Runs a call: catches a panic, sets the thread's error, and reports a failure's cause. `subject` is the
/// call's display and primary object.
#[inline]
pub fn run<T>(
    name: &CStr,
    subject: Option<(Handle, Handle)>,
    body: impl FnOnce() -> Result<T>,
) -> std::result::Result<T, i32> {
    thread::with(|thread| {
        thread.depth.set(thread.depth.get() + 1);
        let panicked = |_| Err(error!(egl::BAD_ALLOC, "vkegl has a bug, and gave up this call"));
        let outcome =
            catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(panicked).map_err(|error: Error| {
                _ = catch_unwind(AssertUnwindSafe(|| debug::announce(name, subject, &error)));
                error.code
            });
        if thread.is_in_nested_call() {
            thread.was_reentered.set(true);
        } else if thread.was_reentered.get() {
            undo_nested_calls(thread);
        }
        thread.depth.set(thread.depth.get() - 1);
        thread.error.set(LastError::Code(outcome.as_ref().err().copied().unwrap_or(egl::SUCCESS)));
        outcome
    })
}

/// Puts back what a Vulkan driver's calls, made inside one of ours, have changed of the thread's state.
#[cold]
fn undo_nested_calls(thread: &Thread) {
    let api = thread.displaced_api.get().unwrap_or(thread.api.get());
    glvnd::undo_nested_calls(api);
    thread.api.set(api);
    thread.displaced_api.set(None);
    thread.was_reentered.set(false);
}
