//! The accumulation buffer of a GLX config. EGL has none, so vkegl keeps it in the CPU's memory, as Mesa's GLX does.

use config_gen::{Rect, Size};

/// Blue, green, red and alpha, from -1 to 1.
pub type Colour = [f32; 4];

/// The buffer takes no memory until it is used. Its rows lie top first.
#[derive(Default)]
pub struct Accumulation {
    size: Size,
    colours: Vec<Colour>,
}

impl Accumulation {
    /// Calls `change` with the index and the colour of each pixel in `area`. A buffer of another size starts anew.
    pub fn update(&mut self, size: Size, area: Rect, mut change: impl FnMut(usize, &mut Colour)) {
        if self.size != size {
            *self = Self { size, colours: vec![[0.0; 4]; size.area()] };
        }
        for y in area.y..area.y + area.height {
            let start = y as usize * size.width as usize + area.x as usize;
            for index in start..start + area.width as usize {
                change(index, &mut self.colours[index]);
            }
        }
    }
}
