//! The sixteen children of a branch, with the outermost points of each in every direction.

pub(super) use crate::families::ifs::linear::branches::FAN_CHILDREN as CHILDREN;

/// The directions are cut into sectors by this many steps along each side of the square [−1, 1]².
const STEPS: usize = 16;
pub(super) const SECTORS: usize = 4 * STEPS;
/// Flipping this bit of a sector's number gives the opposite one.
pub(super) const OPPOSITE: usize = 2 * STEPS;

/// One point for each child, as its two coordinates in the branch's cube.
pub(super) type Points = [[f32; CHILDREN]; 2];

/// The rows of an affine map of the plane, each with its offset last.
pub(super) type PlaneMap = [[f32; 3]; 2];

#[repr(C, align(64))]
pub(in crate::families::ifs::linear) struct Fan {
    pub sectors: [Sector; SECTORS],
    /// From each child's cube to the branch's. Spare lanes repeat the first child, and the extra one is the branch itself.
    pub maps: [PlaneMap; CHILDREN + 1],
    /// The fan of each child.
    pub targets: [u8; CHILDREN + 1],
    pub present: u16,
    /// Times the sum of a row's coefficients, this bounds the error that these tables and their use add to the row.
    pub error: f32,
}

#[derive(Clone, Copy, Default)]
pub(in crate::families::ifs::linear) struct Sector {
    /// In no direction of the sector does a child reach further than its corner.
    pub corners: Points,
    /// A point of each child that reaches nearly as far.
    pub witnesses: Points,
}

/// The sector that holds the direction (x, y), up to rounding. Any will do for (0, 0).
#[inline(always)]
pub(super) fn sector_of(x: f32, y: f32) -> u8 {
    let is_steep = y.abs() > x.abs();
    let swap = (x.to_bits() ^ y.to_bits()) & u32::from(is_steep).wrapping_neg();
    let (along, across) = (f32::from_bits(x.to_bits() ^ swap), f32::from_bits(y.to_bits() ^ swap));
    // From 16 to 32, the first four bits after a float's point are its integer part.
    let place = across / along * 8.0 + 24.0;
    let step = (if place < 31.5 { place } else { 31.5 }).to_bits() >> 19 & 15;
    step as u8 + STEPS as u8 * u8::from(is_steep) + OPPOSITE as u8 * u8::from(along.is_sign_negative())
}

/// The direction at this share of the way through a sector.
pub(super) fn direction(sector: usize, share: f64) -> [f64; 2] {
    let along = if sector & OPPOSITE == 0 { 1.0 } else { -1.0 };
    let across = along * (((sector % STEPS) as f64 + share) / (STEPS / 2) as f64 - 1.0);
    if sector & STEPS == 0 { [along, across] } else { [across, along] }
}
