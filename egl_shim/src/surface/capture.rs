//! The two transports that get a frame from the host's buffer into a slot of the presenter.

use crate::error::{Error, Result};
use config_gen::{Damage, PixelFormat, Transport};
use gl_host::{ExportedMemory, Framebuffer, Layout, SharedTargets};
use khronos::egl;
use vk_backend::{FrameOptions, Lease, Presenter, SlotFormat, WindowOptions};

pub(super) struct Capture {
    route: Route,
    swapchain_pixels: PixelFormat,
    options: WindowOptions,
    /// How often the shared targets have been lost. Each time takes new slots.
    generation: u32,
}

/// What each transport needs is made at the first swap.
enum Route {
    Readback(Option<Layout>),
    Shared(Option<SharedTargets>),
}

/// Whether a swap waits to learn what became of its frame.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Care {
    Usual,
    /// The frame may be the first after a GPU reset, and the app may not draw another.
    SeeItArrive,
}

/// Why a frame did not go by shared memory.
enum Failure {
    /// GL and Vulkan do not share this image, though they said that they would.
    Sharing(Error),
    /// A GPU reset has taken the context or the device that holds the slots.
    Reset(Error),
    /// This frame, or one just before it, was on its way when the device was lost.
    FrameLost,
    Other(Error),
}

impl Failure {
    fn while_sharing(error: impl Into<Error>) -> Self {
        let error = error.into();
        match error.code {
            egl::CONTEXT_LOST => Self::Reset(error),
            _ => Self::Sharing(error),
        }
    }
}

impl Capture {
    pub fn new(
        transport: Transport,
        presenter: &Presenter,
        swapchain_pixels: PixelFormat,
        options: WindowOptions,
    ) -> Result<Self> {
        let mut route = Route::Readback(None);
        if transport == Transport::Shared {
            if presenter.can_export(SharedTargets::format(options.channels))? {
                route = Route::Shared(None);
            } else {
                let why = format!("the Vulkan device cannot export images of {}", options.channels);
                require!(!options.protected, egl::BAD_MATCH, "{why}, which a protected window needs");
                log::info!("this window's frames will be read back, because {why}");
            }
        }
        Ok(Self { route, swapchain_pixels, options, generation: 0 })
    }

    pub fn present(
        &mut self,
        buffer: &Framebuffer,
        presenter: &mut Presenter,
        damage: Damage,
        options: FrameOptions,
        care: Care,
    ) -> Result<()> {
        let mut outcome = self.send(buffer, presenter, damage, options, care);
        if matches!(outcome, Err(Failure::Reset(_) | Failure::FrameLost)) {
            log::info!("the GPU was reset, so the frame is sent again");
            self.generation += 1;
            self.route = Route::Shared(None);
            outcome = self.send(buffer, presenter, Damage::whole(buffer.size()), options, care);
        }
        match outcome {
            Ok(()) | Err(Failure::FrameLost) => Ok(()),
            Err(Failure::Sharing(error)) if !self.options.protected => {
                log::warn!("this window's frames will be read back, because sharing failed: {}", error.cause);
                self.route = Route::Readback(None);
                self.present(buffer, presenter, damage, options, care)
            }
            Err(Failure::Sharing(error) | Failure::Reset(error) | Failure::Other(error)) => Err(error),
        }
    }

    fn send(
        &mut self,
        buffer: &Framebuffer,
        presenter: &mut Presenter,
        damage: Damage,
        options: FrameOptions,
        care: Care,
    ) -> std::result::Result<(), Failure> {
        let targets = match &mut self.route {
            Route::Readback(layout) => {
                let sent = read_back(buffer, layout, self.swapchain_pixels, presenter, damage, options);
                return sent.map_err(Failure::Other);
            }
            Route::Shared(targets) => targets,
        };
        let format = SlotFormat {
            transport: Transport::Shared,
            size: buffer.size(),
            pixels: SharedTargets::format(self.options.channels),
            bottom_up: true,
            generation: self.generation,
        };
        let other = |error: vk_backend::Error| Failure::Other(error.into());
        let Some(turn) = presenter.take_turn(damage).map_err(other)? else { return Ok(()) };
        let mut lease = turn.lease(format).map_err(Failure::while_sharing)?;
        share(buffer, targets, &mut lease)?;
        lease.present(options).map_err(other)?;

        if care == Care::SeeItArrive {
            presenter.drain().map_err(other)?;
        }
        if presenter.take_device_loss() {
            return Err(Failure::FrameLost);
        }
        Ok(())
    }
}

fn read_back(
    buffer: &Framebuffer,
    layout: &mut Option<Layout>,
    wanted: PixelFormat,
    presenter: &mut Presenter,
    damage: Damage,
    options: FrameOptions,
) -> Result<()> {
    let layout = *match layout {
        Some(layout) => layout,
        None => layout.insert(buffer.read_layout(wanted)?),
    };
    let format = SlotFormat {
        transport: Transport::Readback,
        size: buffer.size(),
        pixels: layout.pixels,
        bottom_up: layout.bottom_up,
        generation: 0,
    };
    let Some(turn) = presenter.take_turn(damage)? else { return Ok(()) };
    let mut lease = turn.lease(format)?;
    let (_, slot, stale) = lease.slot();
    if !stale.is_empty() {
        buffer.read(stale, layout, slot.pixels())?;
    }
    Ok(lease.present(options)?)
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
) -> std::result::Result<(), Failure> {
    let memory = export(lease).map_err(Failure::while_sharing)?;
    let targets = match targets {
        Some(targets) => targets,
        None => targets.insert(SharedTargets::new(buffer).map_err(Failure::while_sharing)?),
    };
    let (index, slot, stale) = lease.slot();
    if let Some(memory) = memory {
        // SAFETY: the memory is that of this slot, which has the buffer's size and is still alive.
        slot.set_imported(unsafe { targets.import(buffer, index, memory) }.map_err(Failure::while_sharing)?);
    }
    targets.copy(buffer, index, stale).map_err(Failure::while_sharing)
}
