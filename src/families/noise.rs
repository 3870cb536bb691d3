//! Gradient noise in one to three dimensions, after Perlin's "Improving Noise".
//!
//! Each point c of the integer lattice has a gradient g, which a hash of c and the seed picks. The noise at p is the
//! blend of g·(p − c) over the corners of p's cell, with the weights 1 − s(u) and s(u) along each axis, where u is the
//! place in the cell and s(u) = 6u⁵ − 15u⁴ + 10u³. So it is a rational polynomial in each cell, with two continuous
//! derivatives. It repeats after 2³² cells. A seed between two integers blends their noises.
//!
//! **It lies in −1..1.** The mean square of p − c along an axis is u² + s(u)(1 − 2u), which is at most 1/4 because s(u) ≤ u
//! up to u = 1/2. By Cauchy and Schwarz the blend is at most |g|·√d/2, and no gradient is longer than 2/√d.
//!
//! **Its second derivatives are bounded.** Along its own axis a component of g meets the factors u(1 − s) and (u − 1)s,
//! and along the others 1 − s and s. With w = u(1 − u), the sizes of their derivatives add up to at most:
//!
//! | Order | Own axis | Other axis |
//! |---|---|---|
//! | 0 | 1/2 | 1 |
//! | 1 | The greater of \|1 − s′\| and \|1 − 2s + (1 − 2u)s′\|, which peaks at w = 1/6: 1.35 | 2s′: 3.75 |
//! | 2 | The greater of \|s″\| and 60w(6w − 1): 7.5 | 2\|s″\|: 11.55 |
//!
//! A derivative of the noise is at most the largest component times the sum, over the axes, of the products of these.

#![expect(clippy::needless_range_loop, reason = "iterators keep the lanes of a kernel out of its registers")]

use std::array::from_fn;
use std::sync::{Arc, LazyLock};

use smallvec::SmallVec;

use crate::graph::dag::{BLOCK_CELLS, Block, Boxes, Function, Node, set_bits};
use crate::math::lanes::{Kernel, LANES, Lanes, dispatch};
use crate::math::num::{Binary, Interval, Rational};

const UNIT: Interval = Interval::new(-1.0, 1.0);
/// Gradients are counted in this fraction.
const GRAIN: i64 = 32;
/// For each dimension, the largest component of a gradient.
const STEEPEST: [f64; 3] = [2.0, 44.0 / 32.0, 26.0 / 32.0];
/// Bounds the rounding of a value: each of three blends adds 40 roundings of s times a difference of at most 5.
const VALUE_ROUNDING: f64 = 1.2e-13;
/// The same for a slope, with much to spare for the rounding of the bounds themselves.
const SLOPE_ROUNDING: f64 = 1e-10;
/// Beyond this, floats are too coarse to tell a cell.
const FARTHEST: f64 = (1u64 << 50) as f64;

/// The noise at a point of one to three coordinates.
pub(crate) fn noise(point: &[Node], seed: &Node) -> Node {
    static NOISES: LazyLock<[Arc<dyn Function>; 3]> =
        LazyLock::new(|| [Arc::new(Noise::<1>), Arc::new(Noise::<2>), Arc::new(Noise::<3>)]);
    Node::call(NOISES[point.len() - 1].clone(), &[point, std::slice::from_ref(seed)].concat())
}

/// Its arguments are `D` coordinates and then the seed.
struct Noise<const D: usize>;

/// The cells of eight lanes, by their lowest corners. Bit k of a corner's number is its end along axis k.
struct Cells<L, const D: usize> {
    seed: u32,
    lowest: [L; D],
    /// For each corner and each axis.
    gradients: [[L; D]; 8],
}

/// The noise and its slopes at the middles of eight boxes, up to rounding, and how far the boxes reach from those.
struct Planes<L, const D: usize> {
    value: L,
    slopes: [L; D],
    reach: [L; D],
}

/// Encloses the noise over the wanted rows of a block.
struct OverBlock<'a, const D: usize> {
    block: &'a Block<'a>,
    seed: u32,
    ranges: &'a mut Boxes,
}

/// Encloses the noise and its slopes over one box.
struct OverBox<'a, const D: usize> {
    cell: &'a [Interval],
    seed: u32,
}

/// The finaliser of MurmurHash3.
#[inline(always)]
fn scramble(mut bits: u32) -> u32 {
    bits = (bits ^ bits >> 16).wrapping_mul(0x85eb_ca6b);
    bits = (bits ^ bits >> 13).wrapping_mul(0xc2b2_ae35);
    bits ^ bits >> 16
}

/// An integer below [`FARTHEST`], modulo 2³². Adding 1.5 · 2⁵² leaves that in the last bits.
#[inline(always)]
fn wrapped(integer: f64) -> u32 {
    (integer + (3u64 << 51) as f64).to_bits() as u32
}

fn exactly_wrapped(integer: &Rational) -> Option<u32> {
    Some(Binary::Mod.exact(integer, &Rational::power_of_two(32))?.to_i64()? as u32)
}

impl<const D: usize> Noise<D> {
    /// Bounds a second derivative along one axis, and one along two.
    const BEND: f64 = STEEPEST[D - 1] * (7.5 + (D - 1) as f64 * 5.78);
    const TWIST: f64 = STEEPEST[D - 1] * (10.13 + D.saturating_sub(2) as f64 * 7.04);
    /// Bounds a first derivative.
    const SLOPE: f64 = STEEPEST[D - 1] * (1.35 + (D - 1) as f64 * 1.875);

    /// The gradient at one corner of each lane's cell.
    #[inline(always)]
    fn gradient(cells: &[[u32; LANES]; D], corner: usize, seed: u32) -> [[f64; LANES]; D] {
        // For each axis, the sizes of four gradients, in a byte each.
        const SIZES: [[[u8; 4]; 3]; 3] = [
            [[16, 32, 48, 64], [0; 4], [0; 4]],
            [[44, 38, 24, 9], [9, 24, 38, 44], [0; 4]],
            [[26, 26, 0, 21], [26, 0, 26, 21], [0, 26, 26, 21]],
        ];
        let (mut hashes, mut gradient) = ([scramble(seed.wrapping_add(0x9e37_79b9)); LANES], [[0.0; LANES]; D]);
        for axis in 0..D {
            for lane in 0..LANES {
                hashes[lane] = scramble(hashes[lane] ^ cells[axis][lane].wrapping_add(corner as u32 >> axis & 1));
            }
        }
        for axis in 0..D {
            for lane in 0..LANES {
                let size = (u32::from_le_bytes(SIZES[D - 1][axis]) >> (8 * (hashes[lane] >> 30)) & 0xff) as i32;
                gradient[axis][lane] = f64::from(size * (1 - 2 * (hashes[lane] >> axis & 1) as i32)) / GRAIN as f64;
            }
        }
        gradient
    }

    /// Encloses the values and the slopes over a box, for a whole seed.
    fn over(cell: &[Interval], seed: f64) -> (Interval, [Interval; D]) {
        dispatch(OverBox { cell, seed: wrapped(seed) })
    }

    /// The same for any seeds, unless they lie on both sides of an integer.
    fn blended(arguments: &[Interval]) -> Option<(Interval, [Interval; D])> {
        let first = arguments[D].lo().floor();
        (first.abs() < FARTHEST && arguments[D].hi() <= first + 1.0).then_some(())?;
        let (share, (value, slopes)) = (arguments[D] - Interval::point(first), Self::over(arguments, first));
        if share == Interval::ZERO {
            return Some((value, slopes));
        }
        let (next_value, next_slopes) = Self::over(arguments, first + 1.0);
        let blend = |a: Interval, b: Interval| ((Interval::ONE - share) * a + share * b).intersect(a.hull(b));
        Some((blend(value, next_value), from_fn(|axis| blend(slopes[axis], next_slopes[axis]))))
    }

    fn exactly(point: &[&Rational], seed: &Rational) -> Option<Rational> {
        let cell: Vec<u32> = point.iter().map(|at| exactly_wrapped(&at.floor())).collect::<Option<_>>()?;
        let (cells, seed) = (from_fn(|axis| [cell[axis]; LANES]), exactly_wrapped(seed)?);
        let place: [Rational; D] = from_fn(|axis| point[axis] - &point[axis].floor());
        let ramp = |corner: usize, axis: usize| {
            let gradient =
                Rational::ratio((Self::gradient(&cells, corner, seed)[axis][0] * GRAIN as f64) as i64, GRAIN);
            gradient * (&place[axis] - &Rational::from((corner >> axis & 1) as i64))
        };
        let mut values: Vec<Rational> = (0..1 << D).map(|corner| (0..D).map(|axis| ramp(corner, axis)).sum()).collect();
        for (axis, u) in place.iter().enumerate().rev() {
            let share = [-15, 10].into_iter().fold(Rational::from(6), |sum, next| sum * u + Rational::from(next))
                * u.powi(3)?;
            let (near, far) = values.split_at(1 << axis);
            values = near.iter().zip(far).map(|(near, far)| (far - near) * &share + near).collect();
        }
        values.pop()
    }
}

impl<L: Lanes, const D: usize> Cells<L, D> {
    #[inline(always)]
    fn none(seed: u32) -> Self {
        Self { seed, lowest: [L::splat(f64::NAN); D], gradients: [[L::splat(0.0); D]; 8] }
    }

    #[inline(always)]
    fn find_gradients(&mut self) {
        let mut cells = [[0; LANES]; D];
        for axis in 0..D {
            let lowest = self.lowest[axis].store();
            for lane in 0..LANES {
                cells[axis][lane] = wrapped(lowest[lane]);
            }
        }
        for corner in 0..1 << D {
            let gradient = Noise::<D>::gradient(&cells, corner, self.seed);
            for axis in 0..D {
                self.gradients[corner][axis] = L::load(&gradient[axis]);
            }
        }
    }

    /// Moves to the middles of boxes that have these ends along each axis, and gives their planes.
    #[inline(always)]
    fn planes(&mut self, sides: &[[L; 2]; D]) -> Planes<L, D> {
        let (zero, half, one) = (L::splat(0.0), L::splat(0.5), L::splat(1.0));
        let (mut place, mut reach, mut unmoved) = ([zero; D], [zero; D], u8::MAX);
        for axis in 0..D {
            // A middle that has no cell is replaced by 0, with an infinite reach.
            let (lo, hi) = (sides[axis][0], sides[axis][1]);
            let middle = half * lo + half * hi;
            let has_cell = middle.abs().lt(L::splat(FARTHEST));
            reach[axis] = L::select(has_cell, (hi - middle).max(middle - lo), L::splat(f64::INFINITY));
            let middle = L::select(has_cell, middle, zero);
            unmoved &= L::bits(middle.floor().eq(self.lowest[axis]));
            self.lowest[axis] = middle.floor();
            place[axis] = middle - middle.floor();
        }
        if unmoved != u8::MAX {
            self.find_gradients();
        }
        let (mut values, mut slopes) = ([zero; 8], [[zero; D]; 8]);
        for corner in 0..1 << D {
            for axis in 0..D {
                slopes[corner][axis] = self.gradients[corner][axis];
                let offset = place[axis] - L::splat((corner >> axis & 1) as f64);
                values[corner] = values[corner] + slopes[corner][axis] * offset;
            }
        }
        for done in 0..D {
            let axis = D - 1 - done;
            let (u, w) = (place[axis], place[axis] * (one - place[axis]));
            let share = u * u * u * (u * (L::splat(6.0) * u - L::splat(15.0)) + L::splat(10.0));
            for near in 0..1 << axis {
                let far = near + (1 << axis);
                let rise = values[far] - values[near];
                values[near] = values[near] + share * rise;
                for along in 0..D {
                    slopes[near][along] = slopes[near][along] + share * (slopes[far][along] - slopes[near][along]);
                }
                slopes[near][axis] = slopes[near][axis] + L::splat(30.0) * w * w * rise;
            }
        }
        Planes { value: values[0], slopes: slopes[0], reach }
    }
}

impl<L: Lanes, const D: usize> Planes<L, D> {
    /// How far the slope along an axis may change within the boxes.
    #[inline(always)]
    fn turn(&self, axis: usize) -> L {
        let mut sum = L::splat(0.0);
        for other in 0..D {
            sum = sum + self.reach[other] * L::splat(if other == axis { Noise::<D>::BEND } else { Noise::<D>::TWIST });
        }
        sum
    }

    /// The ends of the ranges, by Taylor's theorem.
    #[inline(always)]
    fn ends(&self) -> (L, L) {
        let mut radius = L::splat(VALUE_ROUNDING);
        for axis in 0..D {
            let rate = self.slopes[axis].abs() + L::splat(0.5) * self.turn(axis) + L::splat(SLOPE_ROUNDING);
            radius = radius + rate * self.reach[axis];
        }
        // A NaN, from a side without an end, gives way to the constant.
        ((self.value - radius).max(L::splat(-1.0)), (self.value + radius).min(L::splat(1.0)))
    }
}

impl<const D: usize> Kernel for OverBlock<'_, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let mut cells = Cells::<L, D>::none(self.seed);
        for row in 0..8 {
            if self.block.wanted >> (8 * row) & 0xff == 0 {
                continue;
            }
            let mut sides = [[L::splat(0.0); 2]; D];
            for axis in 0..D {
                sides[axis][0] = L::load(&self.block.outer[axis].lo.as_chunks().0[row]);
                sides[axis][1] = L::load(&self.block.outer[axis].hi.as_chunks().0[row]);
            }
            let (lo, hi) = cells.planes(&sides).ends();
            self.ranges.lo.as_chunks_mut().0[row] = lo.store();
            self.ranges.hi.as_chunks_mut().0[row] = hi.store();
        }
    }
}

impl<const D: usize> Kernel for OverBox<'_, D> {
    type Output = (Interval, [Interval; D]);

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let mut sides = [[L::splat(0.0); 2]; D];
        for (side, own) in sides.iter_mut().zip(self.cell) {
            *side = [L::splat(own.lo()), L::splat(own.hi())];
        }
        let planes = Cells::none(self.seed).planes(&sides);
        let ((lo, hi), mut slopes) = (planes.ends(), [Interval::ZERO; D]);
        for (axis, range) in slopes.iter_mut().enumerate() {
            let (slope, turn) = (planes.slopes[axis].store()[0], planes.turn(axis).store()[0] + SLOPE_ROUNDING);
            *range = Interval::new((slope - turn).max(-Noise::<D>::SLOPE), (slope + turn).min(Noise::<D>::SLOPE));
        }
        (Interval::new(lo.store()[0], hi.store()[0]), slopes)
    }
}

impl<const D: usize> Function for Noise<D> {
    fn describe(&self) -> String {
        "noise".into()
    }

    fn codomain(&self) -> Interval {
        UNIT
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        Self::blended(arguments).map_or(UNIT, |(value, _)| value)
    }

    fn slopes(&self, arguments: &[Interval]) -> Option<SmallVec<[Interval; 4]>> {
        let slopes = Self::blended(arguments).map_or([UNIT * Interval::point(Self::SLOPE); D], |(_, slopes)| slopes);
        Some(slopes.into_iter().chain([UNIT + UNIT]).collect())
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        let (seeds, seed) = (&block.outer[D], block.outer[D].lo[0]);
        let mut is_shared = true;
        for index in 0..BLOCK_CELLS {
            is_shared &= (seeds.lo[index] == seed) & (seeds.hi[index] == seed);
        }
        if !is_shared || seed != seed.floor() || seed.abs() >= FARTHEST {
            return set_bits(block.wanted)
                .for_each(|index| ranges.set(index, self.range(&Boxes::cell(block.outer, index))));
        }
        dispatch(OverBlock::<D> { block, seed: wrapped(seed), ranges });
    }

    /// The exact value at a corner, and what the slopes can add to that. Floats do better on a box that they can resolve.
    fn precise_range(&self, arguments: &[[Rational; 2]], _: usize) -> Option<[Rational; 2]> {
        let slack =
            arguments.iter().map(|[lo, hi]| hi - lo).sum::<Rational>() * Rational::from(Self::SLOPE.ceil() as i64);
        (slack.to_f64() < VALUE_ROUNDING).then_some(())?;
        let (point, seed): (Vec<&Rational>, _) = (arguments[..D].iter().map(|[lo, _]| lo).collect(), &arguments[D][0]);
        let mut value = Self::exactly(&point, &seed.floor())?;
        if !seed.is_integer() {
            value += (Self::exactly(&point, &seed.ceil())? - &value) * (seed - &seed.floor());
        }
        Some([&value - &slack, value + slack])
    }

    fn steps(&self) -> u64 {
        16 << D
    }
}
