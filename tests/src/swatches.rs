//! A row of colours whose stored values are known exactly, in any config and colour space.

use crate::colour::{Rgb, Space, srgb_decode};
use crate::*;

const SIDE: i32 = 8;

pub struct Swatches {
    sizes: [i32; 4],
    space: Space,
    /// The encoded colours, as the colour buffer stores them.
    signals: Vec<Rgb>,
}

impl Swatches {
    /// Each signal is rounded to a value that a buffer with these channel sizes can store.
    pub fn new(sizes: [i32; 4], space: Space, signals: &[Rgb]) -> Self {
        let rounded = |value: f64| match sizes {
            RGBA16F => (value * 256.0).round() / 256.0,
            _ => {
                let most = f64::from((1 << sizes[0]) - 1);
                (value.clamp(0.0, 1.0) * most).round() / most
            }
        };
        Self { sizes, space, signals: signals.iter().map(|signal| signal.map(rounded)).collect() }
    }

    /// An app whose window the swatches fill exactly.
    #[track_caller]
    pub fn app(&self) -> App {
        App::with(SIDE * self.signals.len() as i32, SIDE, self.sizes, &[], &self.space.attributes())
    }

    /// Draws the swatches with a shader, since a clear colour may be clamped.
    pub fn draw(&self) {
        let gl_encodes = self.space == Space::P3 && self.sizes[0] == 8;
        glDisable(GL_DITHER);
        for (x, signal) in (0..).step_by(SIDE as usize).zip(&self.signals) {
            let [red, green, blue] = if gl_encodes { signal.map(srgb_decode) } else { *signal };
            glViewport(x, 0, SIDE, SIDE);
            draw_strip(WHOLE_VIEWPORT, &format!("vec4({red:?}, {green:?}, {blue:?}, 1.0)"));
        }
    }

    /// The picture to expect on a screen that converts each signal to a pixel as `shown` does.
    pub fn picture(&self, shown: impl Fn(Rgb) -> [u8; 4]) -> Picture {
        Picture::from_fn(SIDE * self.signals.len() as i32, SIDE, |x, _| {
            shown(self.signals[(x / SIDE) as usize])
        })
    }
}
