//! Reads the copies that the library makes of each swapchain image that it presents.
//!
//! `vk_backend/src/presenting/frame_dump.rs` writes the copies, and documents the format of a record.

use super::interface::{CheckResult, Purpose};
use crate::selftest::worker::picture::Picture;
use crate::selftest::worker::surface::Surface;
use anyhow::{Context, Result, ensure};
use config_gen::settings::FRAME_DUMP_VARIABLE;
use config_gen::{Size, SurfaceFormat};
use rustix::fs::{MemfdFlags, memfd_create};
use std::env;
use std::fs::{self, File};
use std::os::fd::AsRawFd;

pub struct Dump {
    file: File,
    path: String,
}

impl Dump {
    /// Creates the dump file. Call this before EGL is loaded. With `Purpose::Timing`, the library is not told of the
    /// file, and so copies no frames.
    pub fn start(purpose: Purpose) -> Result<Self> {
        let file = File::from(memfd_create("frames", MemfdFlags::CLOEXEC)?);
        let path = format!("/proc/self/fd/{}", file.as_raw_fd());
        if purpose == Purpose::Checking {
            // SAFETY: a worker has one thread until it loads EGL.
            unsafe { env::set_var(FRAME_DUMP_VARIABLE, &path) };
        }
        Ok(Self { file, path })
    }

    /// Discards the images in the file, such as those of an earlier window.
    pub fn clear(&self) -> Result<()> {
        Ok(self.file.set_len(0)?)
    }

    fn take(&self) -> Result<Vec<Picture>> {
        let bytes = fs::read(&self.path)?;
        self.clear()?;
        let mut rest = &bytes[..];
        let mut pictures = Vec::new();
        while let Some((head, after)) = rest.split_first_chunk::<12>() {
            let [width, height, format] =
                std::array::from_fn(|index| u32::from_ne_bytes(head.as_chunks().0[index]));
            let size = Size::new(width, height);
            let known = SurfaceFormat::from_vulkan(format as i32, 0)
                .next()
                .context("an image has an unknown format")?;
            let (pixels, after) = after
                .split_at_checked(size.area() * known.pixels.bytes_per_pixel())
                .context("an image is cut short")?;
            pictures.push(Picture::decode(pixels, size, known.pixels)?);
            rest = after;
        }
        Ok(pictures)
    }

    /// Checks the presented images against the frames in `drawn`. A frame may be dropped in favour of a later one, or
    /// be presented twice. But each image must match a frame, the order must be kept, and the last frame must be
    /// presented.
    pub fn check(&self, surface: &dyn Surface, drawn: &[Picture]) -> Result<CheckResult> {
        surface.wait()?;
        let presented = self.take()?;
        let mut candidates = drawn;
        for picture in &presented {
            match candidates.iter().position(|frame| picture.shows(frame)) {
                Some(found) => candidates = &candidates[found..],
                None => picture
                    .compare(&candidates[0])
                    .context("a presented image is none of the frames that were due")?,
            }
        }
        ensure!(!presented.is_empty() && candidates.len() == 1, "the last frame was not presented");
        Ok(CheckResult::AsDrawn)
    }
}
