//! The C ABI of vkegl: libEGL and the libglvnd vendor. It joins `config_gen`, `gl_host` and `vk_backend`.

// The layers, from the top down.

mod entry;

mod calls;

mod gl_calls;

mod drawing;

mod objects;

mod system;

mod load_mode;

mod base;
