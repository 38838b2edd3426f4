//! Pictures in memory, for comparing the expected pixels with the presented ones.

use anyhow::{Result, bail, ensure};
use config_gen::{Packing, PixelFormat, Rect, Size};

/// Red, green and blue, as an sRGB screen takes them.
pub type Colour = [u8; 3];

/// The largest error, in 8-bit steps, that rounding in a deeper format or in an sRGB encoder may cause.
const ROUNDING: u8 = 2;

#[derive(Clone, Default)]
pub struct Picture {
    width: u32,
    /// Top row first.
    pixels: Vec<Colour>,
    /// How far a channel may be from what was drawn.
    tolerance: u8,
}

impl Picture {
    pub fn black(size: Size) -> Self {
        Self { width: size.width, pixels: vec![[0; 3]; size.area()], tolerance: 0 }
    }

    /// `bytes` has the top row first, and rows of equal length.
    pub fn decode(bytes: &[u8], size: Size, format: PixelFormat) -> Result<Self> {
        let row_length = size.width as usize * format.bytes_per_pixel();
        ensure!(
            !size.is_empty() && bytes.len() >= row_length * size.height as usize,
            "an image is cut short"
        );
        let rows = bytes.chunks(bytes.len() / size.height as usize).map(|row| &row[..row_length]);
        let pixels = match (Packing::of(format), Packing::of(PixelFormat::Rgba8)) {
            (Some(from), Some(to)) => from
                .repack(rows, size, to)
                .as_chunks()
                .0
                .iter()
                .map(|&[red, green, blue, _]| [red, green, blue])
                .collect(),
            _ if format == PixelFormat::Rgba16F => {
                rows.flat_map(|row| row.as_chunks().0).map(from_half_floats).collect()
            }
            _ => bail!("an image has the format {format:?}"),
        };
        let tolerance =
            if format == PixelFormat::Rgb565 { ROUNDING + 256_u16.div_ceil(32) as u8 } else { ROUNDING };
        Ok(Self { width: size.width, pixels, tolerance })
    }

    pub fn size(&self) -> Size {
        Size::new(self.width, (self.pixels.len() as u32).checked_div(self.width).unwrap_or(0))
    }

    /// `rect` is counted from the bottom left, as in GL.
    pub fn fill(&mut self, rect: Rect, colour: Colour) {
        let rect = rect.flipped(self.size());
        for y in rect.y..rect.y + rect.height {
            let start = (y * self.width + rect.x) as usize;
            self.pixels[start..start + rect.width as usize].fill(colour);
        }
    }

    fn wrong_pixels(&self, drawn: &Self) -> impl Iterator<Item = usize> {
        (0..self.pixels.len()).filter(|&index| {
            let mut channels = self.pixels[index].into_iter().zip(drawn.pixels[index]);
            channels.any(|(shown, wanted)| shown.abs_diff(wanted) > self.tolerance)
        })
    }

    /// Whether this presented picture is the one that was drawn.
    pub fn shows(&self, drawn: &Self) -> bool {
        self.size() == drawn.size()
            && (self.pixels == drawn.pixels || self.wrong_pixels(drawn).next().is_none())
    }

    /// Like `shows`, but returns an error that says how the two pictures differ.
    pub fn compare(&self, drawn: &Self) -> Result<()> {
        if self.shows(drawn) {
            return Ok(());
        }
        let [shown_size, drawn_size] = [self, drawn].map(Self::size);
        ensure!(shown_size == drawn_size, "a frame of {drawn_size} is presented at {shown_size}");
        let first = self.wrong_pixels(drawn).next().unwrap_or(0);
        bail!(
            "{} of the {drawn_size} pixels wrong; {},{} from the top left is {:?} and should be {:?}",
            self.wrong_pixels(drawn).count(),
            first as u32 % self.width,
            first as u32 / self.width,
            self.pixels[first],
            drawn.pixels[first],
        )
    }
}

fn from_half_floats(pixel: &[u8; 8]) -> Colour {
    std::array::from_fn(|channel| {
        let bits = u32::from(u16::from_ne_bytes([pixel[2 * channel], pixel[2 * channel + 1]]));
        // The half float's bits are shifted into an `f32`. The result is then scaled by the difference between the two
        // exponent biases.
        let value = f32::from_bits((bits & 0x8000) << 16 | (bits & 0x7FFF) << 13) * 2_f32.powi(127 - 15);
        (value * 255.0).round() as u8
    })
}
