//! From the coordinates in which a Julia set is asked about to the one in which its map is iterated.
//!
//! For the set as written that is one affine map. For a magnified set, the view's centre is followed in big numbers,
//! and each step of that reference orbit becomes a polynomial in the offset from it, which floats can evaluate. A cell
//! passes through these until its offset is large enough to be added to the reference without loss.

use super::JuliaSystem;
use super::orbit::Side;
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::{DOWN, Disc, SLACK, UP};
use crate::families::dynamics::effort::steps_for;
use crate::families::dynamics::gather::filled_lanes;
use crate::families::dynamics::polynomial::Polynomial;
use crate::families::dynamics::precise::BigNumber;
use crate::families::dynamics::zoom::{self, Shortcut};
use crate::graph::dag::set_bits;
use crate::math::lanes::{self, Kernel, LANES, Lanes};
use crate::math::num::{Interval, Rational};

/// An offset of this size leaves the reference orbit.
const LARGE_OFFSET: f64 = 1.0 / 1024.0;
/// The shortcut moves no point by more than this share of the view, which is far below the finest subcell.
const SHORTCUT_ERROR: f64 = 1e-10;

pub(super) struct Approach {
    stages: Vec<ApproachStage>,
    /// A box whose edge, and all beyond it, escapes.
    pub extent: Complex<Interval>,
    /// Whether every stage, and the map, keeps the real axis.
    pub is_real: bool,
    pub is_magnified: bool,
}

struct ApproachStage {
    /// From the offset before this stage to that after it.
    map: Polynomial,
    /// Holds the point from which that offset is measured.
    origin: Disc,
}

impl Approach {
    pub fn direct(system: &JuliaSystem) -> Self {
        let stages = vec![ApproachStage { map: system.frame.clone(), origin: Disc::default() }];
        Self { stages, extent: system.extent, is_real: system.formula.is_real(), is_magnified: false }
    }

    pub fn magnified(system: &JuliaSystem, centre: Complex<&Rational>, radius: &Rational) -> Option<Self> {
        let bits = BigNumber::bits_for(radius);
        let constant = |number| Complex::<BigNumber>::of_constant(number, bits);
        let coefficients: Vec<_> = system.formula.coefficients.iter().map(constant).collect::<Option<_>>()?;
        let (scale, shift) = (constant(&system.formula.scale)?, constant(&system.formula.shift)?);
        // The value at the reference point, then the higher coefficients of the offset.
        let mut expansion = vec![
            scale.clone() * centre.map(|part| BigNumber::new(part, bits)) + shift,
            scale.scaled(BigNumber::new(radius, bits)),
        ];
        let mut stages = Vec::new();
        for _ in 0..steps_for(radius.to_f64()) / coefficients.len() {
            let (point, excess) = expansion[0].split();
            let terms: Vec<_> = [excess].into_iter().chain(expansion[1..].iter().map(Complex::enclose)).collect();
            let Complex { re, im } = point.enclose();
            let origin = Disc::around(re, im)?;
            stages.push(ApproachStage { map: Polynomial::new(&terms)?, origin });
            // Once the reference is clearly settled, so is each cell that is still near it.
            let near = Disc { radius: 2.0 * LARGE_OFFSET, ..origin };
            let attractors = system.attractors();
            if origin.centre.modulus() > system.escape_radius + near.radius
                || attractors.traps.iter().any(|trap| trap.holds(near))
                || attractors.basins.iter().any(|basin| basin.holds(near))
            {
                break;
            }
            expansion = point.expand_around(&coefficients);
        }
        let is_real = system.formula.is_real() && centre.im.is_zero();
        let extent = Complex::new(Interval::ENTIRE, Interval::ENTIRE);
        Some(Self { stages: shortened(stages)?, extent, is_real, is_magnified: true })
    }

    /// Whether the stages are valid for this disc.
    pub fn admits(&self, disc: Disc) -> bool {
        !self.is_magnified || zoom::is_in_view(disc)
    }

    /// Replaces each disc by its image under the change of coordinate and some steps of the map.
    pub fn carry(&self, discs: &mut [Disc], side: Side) {
        lanes::dispatch(Carry { stages: &self.stages, discs, side });
    }
}

/// Replaces the first stages by one affine map, for as long as they act on the whole view as one.
fn shortened(mut stages: Vec<ApproachStage>) -> Option<Vec<ApproachStage>> {
    let mut shortcut = Shortcut { steps: 0, slope: Complex::ONE, error: 0.0 };
    for stage in &stages {
        let image = stage.map.linearise(Disc { centre: Complex::ZERO, radius: shortcut.reach() });
        let next = shortcut.then(image.slope, 0.0, image.rest + image.value.taxicab());
        if !(next.is_finer_than(SHORTCUT_ERROR) && next.reach() < LARGE_OFFSET) {
            break;
        }
        shortcut = next;
    }
    if let Some(last) = shortcut.steps.checked_sub(1) {
        let error = Interval::new(-shortcut.error, shortcut.error);
        stages[last].map =
            Polynomial::new(&[Complex::new(error, error), shortcut.slope.map(|&part| Interval::point(part))])?;
        stages.drain(..last);
    }
    Some(stages)
}

struct Carry<'a> {
    stages: &'a [ApproachStage],
    discs: &'a mut [Disc],
    side: Side,
}

impl Kernel for Carry<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        for discs in self.discs.chunks_mut(LANES) {
            let mut offset = Disc::<L>::gather(discs);
            let mut active = filled_lanes(discs.len());
            for (number, ApproachStage { map, origin }) in self.stages.iter().enumerate() {
                offset = self.side.image(map, offset);
                let is_small = (offset.centre.taxicab() + offset.radius).lt(L::splat(LARGE_OFFSET));
                let done = if number + 1 == self.stages.len() { active } else { active & !L::bits(is_small) };
                if done == 0 {
                    continue;
                }
                let centre = offset.centre + Complex::splat(origin.centre);
                let error = centre.taxicab() * L::splat(SLACK / 8.0) + L::splat(origin.radius);
                let radius = match self.side {
                    Side::Outer => (offset.radius + error) * L::splat(UP),
                    Side::Inner => (offset.radius * L::splat(DOWN) - error * L::splat(UP)).max(L::splat(0.0)),
                };
                for lane in set_bits(done.into()) {
                    discs[lane] = Disc { centre, radius }.lane(lane);
                }
                active &= !done;
                if active == 0 {
                    break;
                }
            }
        }
    }
}
