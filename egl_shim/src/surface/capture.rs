//! The two transports that get a frame from the host's buffer into a slot of the presenter.

use crate::error::Result;
use config_gen::{Damage, PixelFormat, Transport, egl};
use gl_host::{ExportedMemory, Framebuffer, Layout, SharedTargets};
use vk_backend::{FrameOptions, Lease, Presenter, SlotFormat, WindowOptions};

pub(super) struct Capture {
    route: Route,
    swapchain_pixels: PixelFormat,
    options: WindowOptions,
}

/// What each transport needs is made at the first swap.
enum Route {
    Readback(Option<Layout>),
    Shared(Option<SharedTargets>),
}

impl Capture {
    pub fn new(transport: Transport, swapchain_pixels: PixelFormat, options: WindowOptions) -> Self {
        let route = if transport == Transport::Shared { Route::Shared(None) } else { Route::Readback(None) };
        Self { route, swapchain_pixels, options }
    }

    pub fn present(
        &mut self,
        buffer: &Framebuffer,
        presenter: &mut Presenter,
        damage: Damage,
        options: FrameOptions,
    ) -> Result<()> {
        let size = buffer.size();
        let lease = match &mut self.route {
            Route::Readback(known) => {
                let layout = *match known {
                    Some(layout) => layout,
                    None => known.insert(buffer.read_layout(self.swapchain_pixels)?),
                };
                let format = SlotFormat {
                    transport: Transport::Readback,
                    size,
                    pixels: layout.pixels,
                    bottom_up: layout.bottom_up,
                };
                let Some(mut lease) = presenter.lease(format, damage)? else { return Ok(()) };
                let (_, slot, stale) = lease.slot();
                if !stale.is_empty() {
                    buffer.read(stale, layout, slot.pixels())?;
                }
                lease
            }
            Route::Shared(targets) => {
                let format = SlotFormat {
                    transport: Transport::Shared,
                    size,
                    pixels: SharedTargets::format(self.options.channels),
                    bottom_up: true,
                };
                let Some(mut lease) = presenter.lease(format, damage)? else { return Ok(()) };
                let memory = export(&mut lease)?;
                match share(buffer, targets, &mut lease, memory) {
                    Ok(()) => lease,
                    // Drivers that agree on their UUIDs can still disagree on an image.
                    Err(error) if !self.options.protected && error.code != egl::CONTEXT_LOST => {
                        log::warn!(
                            "this window's frames will be read back, because sharing failed: {}",
                            error.cause
                        );
                        drop(lease);
                        self.route = Route::Readback(None);
                        return self.present(buffer, presenter, damage, options);
                    }
                    Err(error) => return Err(error.into()),
                }
            }
        };
        Ok(lease.present(options)?)
    }
}

/// The slot's memory, if the host has not imported it yet.
fn export(lease: &mut Lease) -> Result<Option<ExportedMemory>> {
    #[cfg(unix)]
    return Ok(lease.slot().1.export()?.map(|memory| match memory {
        vk_backend::Exported::File { fd, bytes } => ExportedMemory::File { fd, bytes },
        vk_backend::Exported::HardwareBuffer(address) => ExportedMemory::HardwareBuffer(address),
    }));
    #[cfg(not(unix))]
    Err(error!(egl::BAD_MATCH, "slot {} cannot be shared on this system", lease.slot().0))
}

fn share(
    buffer: &Framebuffer,
    targets: &mut Option<SharedTargets>,
    lease: &mut Lease,
    memory: Option<ExportedMemory>,
) -> gl_host::Result<()> {
    let targets = match targets {
        Some(targets) => targets,
        None => targets.insert(SharedTargets::new(buffer)?),
    };
    let (index, slot, stale) = lease.slot();
    if let Some(memory) = memory {
        // SAFETY: the memory is that of this slot, which has the buffer's size and is still alive.
        slot.set_imported(unsafe { targets.import(buffer, index, memory) }?);
    }
    targets.copy(buffer, index, stale)
}
