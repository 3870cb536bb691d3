//! Cubes that divide exactly into eighths, and a shape's verdicts on those from the lanes.

use smallvec::SmallVec;

use super::slopes::Sides;
use crate::budget::Cancel;
use crate::dag::Node;
use crate::eval::EvalError;
use crate::num::Interval;

/// A square or a cube whose side is a power of two, and whose corner is a multiple of an eighth of that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cube {
    pub corner: [f64; 3],
    pub side: f64,
    pub dimension: usize,
}

impl Cube {
    /// A small cube that holds a region, then doubled `doublings` times, if floats can hold it.
    pub fn around(region: &[Interval], doublings: u32) -> Option<Self> {
        let least = region.iter().map(|side| (side.width() * 1.15).max(side.mag() * 1e-13)).fold(1e-100, f64::max);
        let side = f64::from_bits((2.0 * least).to_bits() & f64::INFINITY.to_bits()) * f64::from(1 << doublings);
        let step = side / 8.0;
        let corner = std::array::from_fn(|axis| region.get(axis).map_or(0.0, |s| (s.lo() / step).floor() * step));
        (side < 1e100).then_some(Self { corner, side, dimension: region.len() })
    }

    pub fn sides(&self) -> Sides {
        self.corner[..self.dimension].iter().map(|&lo| Interval::new(lo, lo + self.side)).collect()
    }

    /// One of the 64 cells of a layer. Rows count from the top, as in a picture.
    pub fn part(&self, layer: usize, index: usize) -> Self {
        let (side, place) = (self.side / 8.0, [index % 8, 7 - index / 8, layer]);
        Self { corner: std::array::from_fn(|axis| self.corner[axis] + place[axis] as f64 * side), side, ..*self }
    }

    /// Whether the parts of its parts still have exact corners.
    pub fn is_divisible(&self) -> bool {
        self.side > 256.0 * f64::EPSILON * self.corner.iter().fold(1e-100, |size, x| x.abs().max(size))
    }
}

/// What is proved of the 64 closed cells of one layer of a cube.
#[derive(Clone, Copy, Default)]
pub(super) struct Layer {
    pub inside: u64,
    /// The cells with a proved point, the inside ones too.
    pub inhabited: u64,
    /// The cells not proved outside.
    pub possible: u64,
}

impl Layer {
    pub fn open(&self) -> u64 {
        self.possible & !self.inside
    }
}

/// One layer for a square, and eight for a cube.
pub(super) type Layers = SmallVec<[Layer; 1]>;

/// A shape, compiled for the cubes within some region.
#[derive(Clone)]
pub(super) struct Sieve(crate::eval::Evaluator);

impl Sieve {
    pub fn new(shape: &Node, region: &[Interval], _cancel: &Cancel) -> Result<Self, EvalError> {
        Ok(Self(crate::eval::Evaluator::new(std::slice::from_ref(shape), &Node::coordinates(region.len()))?))
    }

    /// The sieve for the cube's parts, the verdicts on them, and the steps taken.
    pub fn sift(&self, cube: &Cube, _wants_points: bool) -> (Self, Layers, u64) {
        let mut next = self.clone();
        let mut layers = Layers::new();
        let mut steps = 0;
        for layer in 0..if cube.dimension == 3 { 8 } else { 1 } {
            let mut cells = Layer::default();
            for index in 0..64 {
                let truth = next.0.truth(&super::slopes::scalars(&cube.part(layer, index).sides()));
                let value = truth.ok().and_then(|truth| truth.value);
                cells.inside |= u64::from(value == Some(true)) << index;
                cells.possible |= u64::from(value != Some(false)) << index;
                steps += next.0.spent();
            }
            layers.push(Layer { inhabited: cells.inside, ..cells });
        }
        (next, layers, steps)
    }
}
