//! libglvnd's interfaces: its vendor ABI, its vendor files and its dispatch library.

pub mod dispatch;
pub mod vendor;
pub mod vendor_files;
