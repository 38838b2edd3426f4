//! Tests on a real kernel, with DRI3, dma-bufs, sync files and KMS. Each boots a guest under QEMU's software emulation.
//! They run only in the Debian testing tree.

mod boot;
mod direct_display;
mod late_events;
mod monitor;
mod programs;
mod servers;
mod sharing;
mod swapchains;
mod virgl;
