//! vkegl on devices and hosts that the test layer and the test host simulate.

mod client;
mod host;
mod in_app_context;
mod layer;

mod alpha;
mod color_spaces;
mod command;
mod conversion;
mod damage;
mod direct_display;
mod discovery;
mod example;
mod exit;
mod fault_sweep;
mod faults;
mod foreign_sharing;
mod front_buffer;
mod glx;
mod gpu_order;
mod hdr_metadata;
mod host_fallbacks;
mod layer_rules;
mod nvidia_traits;
mod offers;
mod present_modes;
mod protected_content;
mod shared_llvm;
mod shared_memory;
mod start_up;
mod timestamps;
mod transforms;
mod two_windows;
