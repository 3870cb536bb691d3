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
    /// Off the set, at this place in the layer's palette, from 0 to 1.
    Shade(f32),
    /// Off the set, in the band with this number, such as an escape time.
    Level(u32),
}

impl Sample {
    pub const FULL: Self = Self::Ink(1.0);
}
