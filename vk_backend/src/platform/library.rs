//! Window-system libraries, loaded at run time so that one binary starts with any subset of them.

use std::ffi::CStr;

/// Declares a table of a library's functions and data, with `get` to load it once. It is never unloaded.
macro_rules! library {
    ($table:ident = $file:literal {
        $(fn $name:ident($($type:ty),*) $(-> $result:ty)?;)*
        $(static $data:ident;)*
    }) => {
        #[allow(non_snake_case)]
        pub(super) struct $table {
            $(pub $name: unsafe extern "C" fn($($type),*) $(-> $result)?,)*
            $(pub $data: usize,)*
        }

        impl $table {
            pub fn get() -> std::result::Result<&'static Self, String> {
                static TABLE: std::sync::OnceLock<std::result::Result<$table, libloading::Error>> = std::sync::OnceLock::new();
                // SAFETY: the signatures are those of the library's stable ABI, and it is leaked.
                let load = || unsafe {
                    let library = std::mem::ManuallyDrop::new(libloading::Library::new($file)?);
                    Ok(Self {
                        $($name: *library.get(stringify!($name).as_bytes())?,)*
                        $($data: *library.get(stringify!($data).as_bytes())?,)*
                    })
                };
                TABLE.get_or_init(load).as_ref().map_err(|error| format!("{} could not be loaded: {error}", $file))
            }
        }
    };
}
pub(super) use library;

/// Whether `address` is that of an exported symbol with this name, in any copy of its library.
pub fn is_symbol(address: usize, name: &CStr) -> bool {
    // SAFETY: dladdr takes any address, and gives null or a C string as the name.
    unsafe {
        let mut info = std::mem::zeroed::<libc::Dl_info>();
        libc::dladdr(address as _, &mut info) != 0
            && !info.dli_sname.is_null()
            && CStr::from_ptr(info.dli_sname) == name
    }
}
