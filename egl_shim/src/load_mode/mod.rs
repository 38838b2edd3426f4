//! The two load modes, and all that differs between them.
//!
//! | | drop-in | vendor |
//! |---|---|---|
//! | The app's `libEGL` | Ours | libglvnd's, which passes calls on to ours |
//! | The table of GL functions | We give the thread one, as libglvnd would | libglvnd does, and we may swap it |
//! | The thread's API and last error | Ours alone | libglvnd keeps them too |
//! | The system's other vendors | Reached only through us | libglvnd may offer them itself |

pub mod stubs;
pub mod vendor;

use crate::base::error::Result;
use gl_host::{Dispatch, Host, Skip, Table};

#[derive(Clone, Copy, PartialEq)]
pub enum LoadMode {
    DropIn,
    Vendor,
}

impl LoadMode {
    #[inline]
    pub fn of_process() -> Self {
        if vendor::is_registered_with_libglvnd() { Self::Vendor } else { Self::DropIn }
    }

    /// Sends this thread's GL calls through a dispatch table.
    pub fn attach(self, dispatch: &Dispatch, table: Table) -> Result<()> {
        match self {
            Self::DropIn => dispatch.attach(table)?,
            Self::Vendor => dispatch.replace_table(table)?,
        }
        Ok(())
    }

    /// Removes the thread's dispatch table, once no context is current. In vendor mode libglvnd removes it itself.
    pub fn detach(self) {
        if self == Self::DropIn
            && let Some(dispatch) = Dispatch::get()
        {
            dispatch.detach();
        }
    }

    /// Whether the app can reach this host only through vkegl. A host that libglvnd has loaded too is left to libglvnd,
    /// which asks it after us.
    pub fn is_only_route_to(self, host: &Host) -> bool {
        self == Self::DropIn || !host.is_loaded_by_libglvnd()
    }

    /// The vendors that we must not load.
    pub fn vendors_to_skip(self) -> Skip {
        match self {
            Self::DropIn => Skip::None,
            Self::Vendor => Skip::LoadedByLibglvnd,
        }
    }
}
