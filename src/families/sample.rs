//! The pixels of the methods that sample a set, and prove nothing.

/// What a method found at one pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Sample {
    /// Nothing to draw.
    #[default]
    Empty,
    /// Part of the set, at a density from 0 to 1: the opacity of the layer's colour.
    Ink(f32),
    /// Part of the set, at this place in the layer's palette, from 0 to 1.
    Tint(f32),
    /// Part of the set, with its own red, green and blue, at this opacity.
    Glow([u8; 3], f32),
    /// Off the set, at this place in the layer's palette, from 0 to 1.
    Shade(f32),
    /// Off the set, in the band with this number, such as an escape time.
    Level(u32),
}

impl Sample {
    pub const FULL: Self = Self::Ink(1.0);
}

/// The pixels of a picture, in floats.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PixelGrid {
    pub width: usize,
    pub height: usize,
    /// The top left corner.
    pub corner: [f64; 2],
    /// The width and the height of a pixel.
    pub pixel: [f64; 2],
    /// The unit vector along the rows, which is (1, 0) unless the view is turned.
    pub direction: [f64; 2],
}

impl PixelGrid {
    /// How many pixels a point lies to the right of the corner, and below it.
    #[inline]
    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let ([cos, sin], right, down) = (self.direction, x - self.corner[0], self.corner[1] - y);
        [(cos * right - sin * down) / self.pixel[0], (sin * right + cos * down) / self.pixel[1]]
    }

    /// The column and the row of such a place, if it is on the picture.
    #[inline]
    pub fn pixel_holding(&self, [column, row]: [f64; 2]) -> Option<[usize; 2]> {
        let is_within = (0.0..self.width as f64).contains(&column) && (0.0..self.height as f64).contains(&row);
        is_within.then_some([column as usize, row as usize])
    }
}
