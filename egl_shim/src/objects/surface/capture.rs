//! The two transports that get a frame from the host's buffer into a slot of the presenter.

use crate::base::error::{Error, Result, error};
use crate::objects::session::Session;
use crate::objects::sharing;
use config_gen::{Choice, Conversion, Damage, PixelFormat, Presentation, SharedSync, Transport};
use gl_host::readback::{self, Layout};
use gl_host::{Framebuffer, Role, SharedTargets, Signal};
use khronos::egl;
use vk_backend::{Backend, FrameOptions, Lease, Presenter, SlotFormat, Turn, WindowOptions};

pub struct Capture {
    transport: Transport,
    sync: SharedSync,
    /// None before the first frame.
    pub last_path: Option<FramePath>,
    /// What each transport needs. It is made for the first frame that goes that way.
    layout: Option<Layout>,
    targets: Option<SharedTargets>,
    /// What readback asks for: the swapchain's own pixels, unless they are converted on the way there.
    wanted_pixels: PixelFormat,
    options: WindowOptions,
    /// How often the shared targets have been lost. Each time takes new slots.
    generation: u32,
}

/// The way that a frame took, for `vkegl_report`.
#[derive(Clone, Copy, PartialEq)]
pub enum FramePath {
    Readback,
    PutImage,
    SharedWithCpuWait,
    SharedWithSyncFile,
    SharedWithSemaphores,
}

impl Choice for FramePath {
    const NAMED: &'static [(&'static str, Self)] = &[
        ("readback", Self::Readback),
        ("put-image", Self::PutImage),
        ("shared-cpu-wait", Self::SharedWithCpuWait),
        ("shared-sync-file", Self::SharedWithSyncFile),
        ("shared-semaphores", Self::SharedWithSemaphores),
    ];
}

/// Whether a swap waits to learn what became of its frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Care {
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
        session: &Session,
        backend: &Backend,
        presenter: &Presenter,
        presentation: Presentation,
        options: WindowOptions,
    ) -> Result<Self> {
        let sync = session.offer.shared_sync;
        let mut transport =
            if options.protection.is_on() { Transport::Shared } else { session.offer.transport };
        if transport == Transport::Shared
            && let Some((level, why)) = obstacle_to_sharing(session, backend, presenter, options)?
        {
            if options.protection.is_on() {
                return Err(error!(egl::BAD_MATCH, "a protected window needs shared memory, but {why}"));
            }
            log::log!(level, "this window's frames will be read back, because {why}");
            transport = Transport::Readback;
        }
        let wanted_pixels = match presentation.conversion {
            Conversion::None => presentation.format.pixels,
            Conversion::Exact | Conversion::ToneMap => SharedTargets::format(options.channels),
        };
        Ok(Self {
            transport,
            sync,
            last_path: None,
            layout: None,
            targets: None,
            wanted_pixels,
            options,
            generation: 0,
        })
    }

    /// The presenter must have caught up with the app.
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
            self.targets = None;
            outcome = self.send(buffer, presenter, Damage::whole(buffer.size()), options, care);
        }
        match outcome {
            Ok(()) | Err(Failure::FrameLost) => Ok(()),
            Err(Failure::Sharing(error)) if !self.options.protection.is_on() => {
                log::warn!("this window's frames will be read back, because sharing failed: {}", error.cause);
                self.transport = Transport::Readback;
                self.targets = None;
                self.present(buffer, presenter, damage, options, care)
            }
            Err(Failure::Sharing(error) | Failure::Reset(error) | Failure::Other(error)) => Err(error),
        }
    }

    /// A front buffer like `back`, with the last frame that was presented. With none to be had, it is black.
    pub fn last_frame(&self, back: &Framebuffer, presenter: &mut Presenter) -> Result<Framebuffer> {
        let restored = presenter.with_last_frame(|index, slot| -> Result<Framebuffer> {
            let SlotFormat { transport, size, pixels, bottom_up, .. } = slot.format;
            let buffer = back.like(Role::Front, size)?;
            match (transport, &self.targets) {
                (Transport::Readback, _) => {
                    readback::fill(&buffer, Layout { pixels, bottom_up }, slot.pixels())?
                }
                (Transport::Shared, Some(targets)) => {
                    targets.copy_back(&buffer, index, slot.pass_to_host())?
                }
                (Transport::Shared, None) => {}
            }
            Ok(buffer)
        });
        match restored.transpose()? {
            Some(buffer) if buffer.size() == back.size() => Ok(buffer),
            Some(buffer) => Ok(buffer.resized(back.size())?),
            None => Ok(back.like(Role::Front, back.size())?),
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
        if self.reads_back() || presenter.puts_frames() {
            return self.read_back(buffer, presenter, damage, options).map_err(Failure::Other);
        }
        let format = SlotFormat {
            transport: Transport::Shared,
            sync: self.sync,
            size: buffer.size(),
            pixels: SharedTargets::format(self.options.channels),
            bottom_up: true,
            generation: self.generation,
        };
        let other = |error: vk_backend::Error| Failure::Other(error.into());
        let Some(turn) = Turn::take(presenter, damage, options.pacing).map_err(other)? else { return Ok(()) };
        let mut lease = turn.lease(format).map_err(Failure::while_sharing)?;
        self.last_path = Some(share(buffer, &mut self.targets, &mut lease).map_err(Failure::while_sharing)?);
        lease.present(options).map_err(other)?;

        if care == Care::SeeItArrive {
            presenter.drain().map_err(other)?;
        }
        if presenter.take_device_loss() {
            return Err(Failure::FrameLost);
        }
        Ok(())
    }

    fn read_back(
        &mut self,
        buffer: &Framebuffer,
        presenter: &mut Presenter,
        damage: Damage,
        options: FrameOptions,
    ) -> Result<()> {
        let Some((mut lease, layout)) = self.lease_for_readback(buffer, presenter, damage, options)? else {
            return Ok(());
        };
        let (_, slot, stale) = lease.slot();
        if !stale.is_empty() {
            readback::read(buffer, stale, layout, slot.pixels())?;
        }
        Ok(lease.present(options)?)
    }

    pub fn reads_back(&self) -> bool {
        self.transport == Transport::Readback
    }

    /// A slot for a frame of this buffer's kind, and how the frame lies in it. None once the process is exiting.
    pub fn lease_for_readback<'a>(
        &mut self,
        buffer: &Framebuffer,
        presenter: &'a mut Presenter,
        damage: Damage,
        options: FrameOptions,
    ) -> Result<Option<(Lease<'a>, Layout)>> {
        let layout = match self.layout {
            Some(layout) => layout,
            None => *self.layout.insert(readback::read_layout(buffer, self.wanted_pixels)?),
        };
        self.last_path =
            Some(if presenter.puts_frames() { FramePath::PutImage } else { FramePath::Readback });
        let format = SlotFormat {
            transport: Transport::Readback,
            sync: self.sync,
            size: buffer.size(),
            pixels: layout.pixels,
            bottom_up: layout.bottom_up,
            generation: 0,
        };
        let Some(turn) = Turn::take(presenter, damage, options.pacing)? else { return Ok(None) };
        Ok(Some((turn.lease(format)?, layout)))
    }
}

/// Why a window cannot use shared memory, and how loudly to say so. If Mesa cannot, the first frame shows it.
fn obstacle_to_sharing(
    session: &Session,
    backend: &Backend,
    presenter: &Presenter,
    options: WindowOptions,
) -> Result<Option<(log::Level, String)>> {
    if !presenter.can_export(SharedTargets::format(options.channels))? {
        let why = format!("the Vulkan device cannot export images of {}", options.channels);
        return Ok(Some((log::Level::Info, why)));
    }
    // A protected window has no other transport to turn to.
    if session.host.capabilities.is_mesa() || options.protection.is_on() {
        return Ok(None);
    }
    let fault = session.check_sharing(backend, session.offer.shared_sync).err();
    Ok(fault.map(|error| (log::Level::Warn, error.cause.into())))
}

fn share(buffer: &Framebuffer, targets: &mut Option<SharedTargets>, lease: &mut Lease) -> Result<FramePath> {
    let targets = match targets {
        Some(targets) => targets,
        None => targets.insert(SharedTargets::new(buffer)?),
    };
    let (index, slot, stale) = lease.slot();
    sharing::import(targets, buffer, index, slot)?;
    let signal = match slot.pass_to_host() {
        Some(signaller) => Signal::Semaphore(signaller),
        None if slot.takes_sync_file() => Signal::SyncFile,
        None => Signal::Fence,
    };
    targets.copy(buffer, index, stale, signal)?;
    if let Signal::Semaphore(_) = signal {
        return Ok(FramePath::SharedWithSemaphores);
    }
    #[cfg(unix)]
    {
        let file = targets.sync_file(index);
        let has_file = file.is_some();
        slot.set_sync_file(file);
        if has_file {
            return Ok(FramePath::SharedWithSyncFile);
        }
    }
    Ok(FramePath::SharedWithCpuWait)
}
