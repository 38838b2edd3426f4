//! Bindings for the few C functions that no crate offers. The functions are loaded at run time, so that one binary
//! starts whichever of their libraries are installed.

/// Declares a table of a library's functions, with `get` to load it once. The library is never unloaded.
#[macro_export]
macro_rules! function_table {
    ($table:ident = $file:literal {
        $(fn $name:ident($($type:ty),*) $(-> $result:ty)?;)*
    }) => {
        #[allow(non_snake_case)]
        pub(super) struct $table {
            $(pub $name: unsafe extern "C" fn($($type),*) $(-> $result)?,)*
        }

        impl $table {
            pub fn get() -> std::result::Result<&'static Self, String> {
                type Loaded = std::result::Result<$table, libloading::Error>;
                static TABLE: std::sync::OnceLock<Loaded> = std::sync::OnceLock::new();
                // SAFETY: the signatures match the library's stable ABI, and the library is never unloaded.
                let load = || unsafe {
                    let library = std::mem::ManuallyDrop::new(libloading::Library::new($file)?);
                    Ok(Self { $($name: *library.get(stringify!($name).as_bytes())?,)* })
                };
                match TABLE.get_or_init(load) {
                    Ok(table) => Ok(table),
                    Err(error) => Err(format!("{} could not be loaded: {error}", $file)),
                }
            }
        }
    };
}
pub use function_table as library;
