//! Gives a driver that lists no displays the DRM device that has them, through `VK_EXT_acquire_drm_display`.

use crate::base::error::{Error, ErrorKind, FromCall, Result};
use crate::vulkan::adapter::Adapter;
use crate::vulkan::drm_card::{Card, Master};
use crate::vulkan::instance::Instance;
use ash::ext;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// Acquires the displays of the first of the adapter's cards that works. The error has the reason for each card tried.
pub(super) fn acquire_displays(instance: &Instance, adapter: &Adapter) -> Result<()> {
    let cards =
        if instance.has(ext::acquire_drm_display::NAME) { cards_of(instance, adapter) } else { Vec::new() };
    let mut reasons = Vec::new();
    for path in cards {
        match acquire_card(instance, adapter, &path) {
            Ok(()) => return Ok(()),
            Err(error) => reasons.push(format!("{}: {}", path.display(), error.cause)),
        }
    }
    let details = if reasons.is_empty() { String::new() } else { format!(" ({})", reasons.join(", ")) };
    Err(Error::new(ErrorKind::BadWindow, format!("it has no display{details}")))
}

/// The path of the device's primary node. If the driver names none, this lists every card, and the driver refuses those
/// that are not its own.
fn cards_of(instance: &Instance, adapter: &Adapter) -> Vec<PathBuf> {
    let Some(nodes) = adapter.drm_nodes(instance) else { return Vec::new() };
    let number = rustix::fs::makedev(nodes.primary_major as u32, nodes.primary_minor as u32);
    let is_candidate = |path: &PathBuf| {
        let is_card = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"card"));
        is_card && (nodes.has_primary == 0 || path.metadata().is_ok_and(|node| node.rdev() == number))
    };
    let entries = std::fs::read_dir("/dev/dri").into_iter().flatten().flatten();
    let mut cards: Vec<_> = entries.map(|entry| entry.path()).filter(is_candidate).collect();
    cards.sort();
    cards
}

fn acquire_card(instance: &Instance, adapter: &Adapter, path: &Path) -> Result<()> {
    let master = Card::open_as_master(path).map_err(not_master)?;
    let connectors =
        master.card.connectors().map_err(|error| Error::new(ErrorKind::BadWindow, error.to_string()))?;
    let functions = ext::acquire_drm_display::Instance::new(instance.entry, &instance.raw);
    let fd = master.card.as_fd().as_raw_fd();
    // SAFETY: the instance has the extension, and keeps the card open from the first success on.
    let acquire = |connector| unsafe {
        let display = functions.get_drm_display(adapter.raw, fd, connector).of("vkGetDrmDisplayEXT")?;
        functions.acquire_drm_display(adapter.raw, fd, display).of("vkAcquireDrmDisplayEXT")
    };
    // Mesa takes the whole card with its first display, and refuses to acquire a second
    // (`Quirk::DISPLAY_CARD_IS_ACQUIRED_ONCE`). So one success is enough.
    let outcomes: Vec<_> = connectors.into_iter().map(acquire).collect();
    outcomes
        .into_iter()
        .reduce(Result::or)
        .unwrap_or(Err(Error::new(ErrorKind::BadWindow, "nothing is connected")))?;
    instance.cards.lock().push((adapter.raw, master.card.clone()));
    Ok(())
}

/// Makes this process the DRM master, for the life of a window. Returns `None` if the driver has opened the card
/// itself.
pub(super) fn become_master(instance: &Instance, adapter: &Adapter) -> Result<Option<Master>> {
    let cards = instance.cards.lock();
    let card = cards.iter().find(|(device, _)| *device == adapter.raw);
    card.map(|(_, card)| card.become_master().map_err(not_master)).transpose()
}

fn not_master(error: std::io::Error) -> Error {
    let cause = format!(
        "this process cannot become the DRM master, as when a window server has the display: {error}"
    );
    Error::new(ErrorKind::WindowInUse, cause)
}
