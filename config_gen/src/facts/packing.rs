//! The channel masks of packed integer pixel formats, and conversion between those formats on the CPU.

use super::format::PixelFormat;
use super::geometry::Size;

/// The masks of red, green, blue and alpha in a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Packing {
    masks: [u32; 4],
    bytes: usize,
}

impl Packing {
    /// Returns `None` for a floating-point format.
    pub fn of(format: PixelFormat) -> Option<Self> {
        let masks = match format {
            PixelFormat::Bgra8 => [0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000],
            PixelFormat::Rgba8 => [0xFF, 0xFF00, 0xFF_0000, 0xFF00_0000],
            PixelFormat::Rgb565 => [0xF800, 0x7E0, 0x1F, 0],
            PixelFormat::Rgb10A2 => [0x3FF, 0xF_FC00, 0x3FF0_0000, 0xC000_0000],
            PixelFormat::Bgr10A2 => [0x3FF0_0000, 0xF_FC00, 0x3FF, 0xC000_0000],
            PixelFormat::Rgba16F | PixelFormat::Rgba32F => return None,
        };
        Some(Self { masks, bytes: format.bytes_per_pixel() })
    }

    /// The format that has red, green and blue under these masks.
    pub fn format_with(colors: [u32; 3]) -> Option<PixelFormat> {
        let has_them =
            |format: &PixelFormat| Self::of(*format).is_some_and(|packing| packing.masks[..3] == colors);
        PixelFormat::ALL.into_iter().find(has_them)
    }

    /// The same pixels, read as opaque.
    pub fn without_alpha(self) -> Self {
        let [red, green, blue, _] = self.masks;
        Self { masks: [red, green, blue, 0], ..self }
    }

    /// Converts a frame to the packing `to`, with each row padded to a multiple of four bytes. `rows` yields the top
    /// row first.
    pub fn repack<'a>(self, rows: impl Iterator<Item = &'a [u8]>, size: Size, to: Self) -> Vec<u8> {
        let mut frame = Vec::with_capacity(to.padded_row(size.width) * size.height as usize);
        for row in rows {
            if self == to {
                frame.extend_from_slice(row);
            } else {
                for pixel in row.chunks_exact(self.bytes) {
                    let mut word = [0; 4];
                    word[..self.bytes].copy_from_slice(pixel);
                    let packed = self.repack_pixel(u32::from_le_bytes(word), to);
                    frame.extend_from_slice(&packed.to_le_bytes()[..to.bytes]);
                }
            }
            frame.resize(frame.len().next_multiple_of(4), 0);
        }
        frame
    }

    fn padded_row(self, width: u32) -> usize {
        (width as usize * self.bytes).next_multiple_of(4)
    }

    /// Rounds each channel to the nearest value in `to`. A channel that the source lacks is set to its maximum.
    fn repack_pixel(self, pixel: u32, to: Self) -> u32 {
        let mut packed = 0;
        for (from_mask, to_mask) in self.masks.into_iter().zip(to.masks) {
            if from_mask == 0 {
                packed |= to_mask;
            } else if to_mask != 0 {
                let from_most = from_mask >> from_mask.trailing_zeros();
                let to_most = to_mask >> to_mask.trailing_zeros();
                let value = (pixel & from_mask) >> from_mask.trailing_zeros();
                packed |= ((value * to_most + from_most / 2) / from_most) << to_mask.trailing_zeros();
            }
        }
        packed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn packings() -> impl Strategy<Value = Packing> {
        proptest::sample::select(PixelFormat::ALL.to_vec()).prop_filter_map("floats", Packing::of)
    }

    /// A channel's value, from 0 to 1. Returns `None` if the format lacks the channel.
    fn channel(pixel: &[u8], mask: u32) -> Option<f64> {
        let word = pixel.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
        (mask != 0).then(|| f64::from(word & mask) / f64::from(mask))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn each_channel_becomes_the_nearest_value(
            from in packings(), to in packings(), width in 1..6_usize, bytes in any::<[[u8; 20]; 2]>(),
        ) {
            let rows = bytes.each_ref().map(|row| &row[..width * from.bytes]);
            let frame = from.repack(rows.into_iter(), Size::new(width as u32, 2), to);
            let pitch = (width * to.bytes).next_multiple_of(4);
            prop_assert_eq!(frame.len(), 2 * pitch);
            for (row, new_row) in rows.into_iter().zip(frame.chunks(pitch)) {
                for (pixel, new_pixel) in row.chunks(from.bytes).zip(new_row.chunks(to.bytes)) {
                    for (from_mask, to_mask) in from.masks.into_iter().zip(to.masks) {
                        let Some(got) = channel(new_pixel, to_mask) else { continue };
                        let half_step = 0.5 / f64::from(to_mask >> to_mask.trailing_zeros());
                        prop_assert!((got - channel(pixel, from_mask).unwrap_or(1.0)).abs() <= half_step);
                    }
                }
            }
        }
    }
}
