//! Sizes, rectangles and damage, in pixels.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    pub fn area(self) -> usize {
        self.width as usize * self.height as usize
    }

    pub fn fits_in(self, other: Self) -> bool {
        self.width <= other.width && self.height <= other.height
    }

    /// The largest size that fits in both.
    pub fn overlap(self, other: Self) -> Self {
        Self::new(self.width.min(other.width), self.height.min(other.height))
    }

    /// Raises a width or height of zero to one, since neither hosts nor swapchains accept zero.
    pub fn at_least_one_pixel(self) -> Self {
        Self::new(self.width.max(1), self.height.max(1))
    }

    pub fn rect(self) -> Rect {
        Rect { x: 0, y: 0, width: self.width, height: self.height }
    }
}

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// A rectangle whose origin is the top left corner of a frame, as in Vulkan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    /// The part of EGL's `[x, y, width, height]`, counted from the bottom left, that lies in `frame`.
    pub fn from_egl([x, y, width, height]: [i32; 4], frame: Size) -> Self {
        let span = |start: i32, length: i32, limit: u32| {
            let clamp = |edge: i64| edge.clamp(0, limit.into()) as u32;
            let first = clamp(start.into());
            (first, clamp(i64::from(start) + i64::from(length)).saturating_sub(first))
        };
        let (x, width) = span(x, width, frame.width);
        let (y, height) = span(y, height, frame.height);
        Self { x, y, width, height }.flipped(frame)
    }

    /// The same pixels, with rows counted from the other end of `frame`.
    pub fn flipped(self, frame: Size) -> Self {
        Self { y: frame.height - self.y - self.height, ..self }
    }

    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    /// The smallest rectangle that holds both.
    pub fn union(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        let x = self.x.min(other.x);
        let y = self.y.min(other.y);
        let right = (self.x + self.width).max(other.x + other.width);
        let bottom = (self.y + self.height).max(other.y + other.height);
        Self { x, y, width: right - x, height: bottom - y }
    }
}

/// The rectangles that changed in a frame. The list never allocates: once it is full, the last rectangle grows to cover
/// each new one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Damage {
    rects: [Rect; Self::CAPACITY],
    count: usize,
}

impl Damage {
    pub const CAPACITY: usize = 16;

    pub fn whole(frame: Size) -> Self {
        [frame.rect()].into_iter().collect()
    }

    pub fn add(&mut self, rect: Rect) {
        if !rect.is_empty() {
            self.count = (self.count + 1).min(Self::CAPACITY);
            let last = &mut self.rects[self.count - 1];
            *last = last.union(rect);
        }
    }

    pub fn rects(&self) -> &[Rect] {
        &self.rects[..self.count]
    }

    pub fn bounds(&self) -> Rect {
        self.rects().iter().fold(Rect::default(), |bounds, &rect| bounds.union(rect))
    }
}

impl FromIterator<Rect> for Damage {
    fn from_iter<I: IntoIterator<Item = Rect>>(rects: I) -> Self {
        let mut damage = Self::default();
        for rect in rects {
            damage.add(rect);
        }
        damage
    }
}
