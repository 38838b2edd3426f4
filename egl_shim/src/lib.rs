//! The C ABI of vkegl: libEGL and the libglvnd vendor.
