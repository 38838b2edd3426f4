//! Draws frames, and keeps the expected picture of each one.

use super::picture::{Colour, Picture};
use super::renderer::Renderer;
use super::surface::Surface;
use super::windows::{CheckResult, Window};
use anyhow::Result;
use config_gen::{Rect, Size};
use std::mem;

/// No swap of channels, transfer function or rotation of the picture maps these colours onto each other. Their number
/// is prime, so a pixel has a different colour in each of 13 successive frames.
const COLOURS: [Colour; 13] = [
    [255, 0, 0],
    [0, 200, 40],
    [30, 60, 255],
    [255, 255, 255],
    [128, 64, 16],
    [0, 0, 0],
    [250, 220, 20],
    [90, 90, 100],
    [200, 30, 160],
    [20, 170, 210],
    [240, 130, 70],
    [70, 10, 120],
    [160, 230, 150],
];

const COLUMNS: u32 = 4;
const ROWS: u32 = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    Quick,
    /// The GPU is still drawing long after the swap, so a missing fence presents an unfinished frame.
    Slow,
}

pub struct TestWindow<'a> {
    pub surface: &'a dyn Surface,
    pub window: &'a mut dyn Window,
    pub renderer: Renderer<'a>,
    picture: Picture,
    /// Counts the patterns and patches drawn, so that each uses different colours from the one before.
    turn: usize,
    /// The frames since the last check, oldest first.
    unchecked: Vec<Picture>,
}

impl<'a> TestWindow<'a> {
    pub fn new(surface: &'a dyn Surface, window: &'a mut dyn Window) -> Result<Self> {
        let renderer = Renderer::new(surface)?;
        Ok(Self { surface, window, renderer, picture: Picture::default(), turn: 0, unchecked: Vec::new() })
    }

    fn fill(&mut self, rect: Rect, colour: usize) {
        let colour = COLOURS[colour % COLOURS.len()];
        self.renderer.fill(rect, colour);
        self.picture.fill(rect, colour);
    }

    /// Covers the window, at its current size, with a grid of colours.
    pub fn draw_pattern(&mut self, pace: Pace) -> Result<()> {
        let size = self.window.size(self.surface)?;
        self.picture = Picture::black(size);
        self.turn += 1;
        for row in 0..ROWS {
            if row == 1 && pace == Pace::Slow {
                self.renderer.draw_slowly();
            }
            for column in 0..COLUMNS {
                self.fill(cell(size, column, row), self.turn + (row * COLUMNS + column) as usize);
            }
        }
        Ok(())
    }

    /// Changes one cell of the last pattern, after slow drawing as in `Pace::Slow`. Returns the cell's rectangle.
    pub fn draw_patch(&mut self) -> Rect {
        self.turn += 1;
        let column = self.turn as u32 % COLUMNS;
        let rect = cell(self.picture.size(), column, 0);
        self.renderer.draw_slowly();
        self.fill(rect, self.turn + column as usize);
        rect
    }

    /// Records the current picture as a frame that is about to be presented.
    pub fn end_frame(&mut self) {
        self.unchecked.push(self.picture.clone());
    }

    pub fn show_pattern(&mut self, pace: Pace) -> Result<()> {
        self.draw_pattern(pace)?;
        self.end_frame();
        self.surface.swap()
    }

    pub fn check(&mut self) -> Result<CheckResult> {
        self.renderer.check_error()?;
        self.window.check(self.surface, &mem::take(&mut self.unchecked))
    }
}

fn cell(size: Size, column: u32, row: u32) -> Rect {
    let [left, right] = [column, column + 1].map(|edge| size.width * edge / COLUMNS);
    let [bottom, top] = [row, row + 1].map(|edge| size.height * edge / ROWS);
    Rect { x: left, y: bottom, width: right - left, height: top - bottom }
}
