//! Pictures, and the pattern that tests draw.

use crate::eventually;
use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::Path;

pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];
pub const YELLOW: [u8; 4] = [255, 255, 0, 255];
pub const WHITE: [u8; 4] = [255; 4];
pub const BLACK: [u8; 4] = [0, 0, 0, 255];

/// The test pattern's rectangles, each as `[x, y, width, height]` from the bottom left. There are four unequal
/// quarters, whose colours rotate with `frame`, and a white pixel in the top right corner. The pattern reveals any
/// flip, shift or swap of channels, and its colours are the same in every format and encoding.
pub fn pattern_rectangles(width: i32, height: i32, frame: usize) -> [([i32; 4], [u8; 4]); 5] {
    let x = width / 3;
    let y = height / 3;
    let color = |quarter: usize| [RED, GREEN, BLUE, YELLOW][(quarter + frame) % 4];
    [
        ([0, y, x, height - y], color(0)),
        ([x, y, width - x, height - y], color(1)),
        ([0, 0, x, y], color(2)),
        ([x, 0, width - x, y], color(3)),
        ([width - 1, height - 1, 1, 1], WHITE),
    ]
}

/// RGBA pixels, top row first.
#[derive(Clone, PartialEq)]
pub struct Picture {
    pub width: i32,
    pub height: i32,
    pub pixels: Vec<[u8; 4]>,
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let corner = self.width as usize;
        let corners =
            [0, corner.wrapping_sub(1), self.pixels.len() - corner, self.pixels.len().wrapping_sub(1)];
        write!(out, "{}x{} with corners {:?}", self.width, self.height, corners.map(|at| self.pixels.get(at)))
    }
}

fn is_near(got: [u8; 4], wanted: [u8; 4], tolerance: u8) -> bool {
    got == wanted || got.into_iter().zip(wanted).all(|(got, wanted)| got.abs_diff(wanted) <= tolerance)
}

impl Picture {
    pub fn from_fn(width: i32, height: i32, pixel: impl Fn(i32, i32) -> [u8; 4]) -> Self {
        Self { width, height, pixels: (0..width * height).map(|at| pixel(at % width, at / width)).collect() }
    }

    pub fn from_rgba(width: i32, height: i32, bytes: &[u8]) -> Self {
        assert_eq!(bytes.len(), (width * height * 4) as usize);
        Self { width, height, pixels: bytes.as_chunks().0.to_vec() }
    }

    pub fn solid(width: i32, height: i32, color: [u8; 4]) -> Self {
        Self { width, height, pixels: vec![color; (width * height) as usize] }
    }

    /// What `draw_pattern` draws.
    pub fn pattern(width: i32, height: i32, frame: usize) -> Self {
        let rectangles = pattern_rectangles(width, height, frame).into_iter();
        rectangles
            .fold(Self::solid(width, height, BLACK), |picture, (area, color)| picture.filled(area, color))
    }

    /// Fills a rectangle as `fill` does in GL, with the origin at the bottom left.
    pub fn filled(mut self, [x, y, width, height]: [i32; 4], color: [u8; 4]) -> Self {
        for row in self.height - y - height..self.height - y {
            self.pixels[(row * self.width + x) as usize..][..width as usize].fill(color);
        }
        self
    }

    /// The origin is at the top left.
    pub fn at(&self, x: i32, y: i32) -> [u8; 4] {
        assert!(
            (0..self.width).contains(&x) && (0..self.height).contains(&y),
            "({x}, {y}) is outside {self:?}"
        );
        self.pixels[(y * self.width + x) as usize]
    }

    pub fn flipped(&self) -> Self {
        Self::from_fn(self.width, self.height, |x, y| self.at(x, self.height - 1 - y))
    }

    /// The origin is at the top left.
    pub fn cropped(&self, [left, top, width, height]: [i32; 4]) -> Self {
        Self::from_fn(width, height, |x, y| self.at(left + x, top + y))
    }

    /// The smallest rectangle that holds every pixel other than `background`. The origin is at the top left.
    pub fn bounds(&self, background: [u8; 4]) -> [i32; 4] {
        let mut left = self.width;
        let mut top = self.height;
        let mut right = 0;
        let mut bottom = 0;
        for (y, row) in (0..).zip(self.pixels.chunks(self.width.max(1) as usize)) {
            if let Some(first) = row.iter().position(|pixel| *pixel != background) {
                let last = row.iter().rposition(|pixel| *pixel != background).unwrap_or(first);
                left = left.min(first as i32);
                top = top.min(y);
                right = right.max(last as i32 + 1);
                bottom = y + 1;
            }
        }
        if right == 0 { [0; 4] } else { [left, top, right - left, bottom - top] }
    }

    /// Returns an error that names the first pixel in which a channel differs by more than `tolerance`, or the
    /// differing sizes.
    pub fn compare(&self, expected: &Self, tolerance: u8) -> Result<(), String> {
        if (self.width, self.height) != (expected.width, expected.height) {
            return Err(format!("got {self:?}, expected {expected:?}"));
        }
        let differs = |(got, wanted): (&[u8; 4], &[u8; 4])| !is_near(*got, *wanted, tolerance);
        let Some(at) = self.pixels.iter().zip(&expected.pixels).position(differs) else { return Ok(()) };
        let x = at as i32 % self.width;
        let y = at as i32 / self.width;
        Err(format!(
            "pixel ({x}, {y}) is {:?}, expected {:?}; got {self:?}",
            self.at(x, y),
            expected.at(x, y)
        ))
    }

    /// Like [`Self::compare`], for one pixel.
    pub fn compare_at(&self, x: i32, y: i32, expected: [u8; 4], tolerance: u8) -> Result<(), String> {
        let got = self.at(x, y);
        if is_near(got, expected, tolerance) {
            return Ok(());
        }
        Err(format!("pixel ({x}, {y}) is {got:?}, expected {expected:?}"))
    }

    /// Polls `read` until it returns this picture.
    #[track_caller]
    pub fn await_from(&self, tolerance: u8, read: impl Fn() -> Self) {
        eventually(|| read().compare(self, tolerance));
    }

    pub fn load(path: &Path) -> Self {
        let mut decoder = png::Decoder::new(BufReader::new(File::open(path).unwrap()));
        decoder.set_transformations(png::Transformations::ALPHA);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        Self::from_rgba(frame.width as i32, frame.height as i32, &bytes)
    }

    pub fn save(&self, path: &Path) {
        let file = BufWriter::new(File::create(path).unwrap());
        let mut encoder = png::Encoder::new(file, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgba);
        encoder.write_header().unwrap().write_image_data(self.pixels.as_flattened()).unwrap();
    }
}
