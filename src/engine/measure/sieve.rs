//! Cubes that divide exactly into eighths, and a shape's verdicts on those from the lanes.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::gaps::Corners;
use super::slopes::Sides;
use crate::base::budget::Cancel;
use crate::engine::descent::{Block, Visitor, descend, with_machine};
use crate::engine::tape::{Frame, Hits, Pass, Tape, TapeError, Trace};
use crate::graph::dag::Node;
use crate::graph::series::Witnesses;
use crate::math::num::{Interval, Rational};

/// A square or a cube whose side is a power of two, and whose corner is a multiple of an eighth of that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cube {
    pub corner: [f64; 3],
    pub side: f64,
    pub dimension: usize,
    /// Cubes down to this side have parts with exact corners, in space and on the tape.
    least_side: f64,
}

impl Cube {
    /// A small cube that holds a region, then doubled `doublings` times, if floats can hold it.
    pub fn around(region: &[Interval], doublings: u32) -> Option<Self> {
        let least = region.iter().map(|side| (side.width() * 1.15).max(side.mag() * 1e-12)).fold(1e-100, f64::max);
        let side = f64::from_bits((2.0 * least).to_bits() & f64::INFINITY.to_bits()) * f64::from(1 << doublings);
        let step = side / 8.0;
        let corner = std::array::from_fn(|axis| region.get(axis).map_or(0.0, |s| (s.lo() / step).floor() * step));
        (side < 1e100).then(|| Self::new(corner, side, region.len()))
    }

    pub fn new(corner: [f64; 3], side: f64, dimension: usize) -> Self {
        let reach = corner.iter().fold(0.0, |reach, x| x.abs().max(reach)) + side;
        Self { corner, side, dimension, least_side: reach * 16.0 * f64::EPSILON }
    }

    /// A smaller cube of its subdivision.
    pub fn within(&self, corner: [f64; 3], side: f64) -> Self {
        Self { corner, side, ..*self }
    }

    pub fn sides(&self) -> Sides {
        self.corner[..self.dimension].iter().map(|&lo| Interval::new(lo, lo + self.side)).collect()
    }

    /// One of the 64 cells of a layer. Rows count from the top, as in a picture.
    pub fn part(&self, layer: usize, index: usize) -> Self {
        let (side, place) = (self.side / 8.0, [index % 8, 7 - index / 8, layer]);
        Self { corner: std::array::from_fn(|axis| self.corner[axis] + place[axis] as f64 * side), side, ..*self }
    }

    /// The box of one part, or of the whole.
    #[inline]
    pub fn part_corners(&self, part: Option<(usize, usize)>) -> Corners {
        let Self { corner: [x, y, z], side, dimension, .. } =
            part.map_or(*self, |(layer, index)| self.part(layer, index));
        [[x, x + side], [y, y + side], [z, if dimension == 3 { z + side } else { z }]]
    }

    /// Whether the parts of its parts still have exact corners.
    pub fn is_divisible(&self) -> bool {
        self.side >= 8.0 * self.least_side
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

/// The side of the first cube in the tape's units, as a power of two.
const UNITS: i32 = 12;
/// Floats end before a cube is divided this often.
const LEVELS: usize = 18;

/// A shape, compiled for one cube.
#[derive(Clone)]
pub(super) struct Sieve {
    tape: Arc<Tape>,
    context: Arc<Context>,
}

/// What all the sieves of one shape share.
struct Context {
    shape: Node,
    /// The cube whose coordinates the tapes work in.
    first: Cube,
    frame: Frame,
    witnesses: OnceLock<Vec<Witnesses>>,
    /// For each level, tapes that prove a point of a series' set in a cell if they hold at its centre.
    provers: [OnceLock<Vec<Tape>>; LEVELS],
    cancel: Cancel,
}

impl Context {
    fn provers(&self, exponent: i32, side: f64) -> &[Tape] {
        let compile = || {
            let sides = [side; 2].map(exact);
            let frame = Frame { finest: exponent, ..self.frame.clone() };
            let witnesses = self.witnesses.get_or_init(|| Witnesses::of(&self.shape, 2));
            let conditions = witnesses.iter().filter_map(|witnesses| witnesses.near_centres(&sides));
            conditions.filter_map(|condition| Tape::of_shape(&condition, &frame, &self.cancel).ok()).collect()
        };
        self.provers.get((UNITS - exponent) as usize / 3).map_or(&[], |tapes| tapes.get_or_init(compile))
    }
}

fn exact(length: f64) -> Rational {
    Rational::from_f64(length).expect("a cube is finite")
}

/// The verdicts on a cube's parts, and what it takes to go on into them.
pub(super) struct Sifted {
    pub layers: Layers,
    sieve: Sieve,
    traces: Vec<Trace>,
}

impl Sieve {
    /// Series get the terms that the cube needs when it is halved `halvings` times.
    pub fn new(shape: &Node, cube: &Cube, halvings: u32, cancel: &Cancel) -> Result<Self, TapeError> {
        let mut sides: Vec<_> = cube.sides().iter().map(|side| [side.lo(), side.hi()].map(exact)).collect();
        sides[1].reverse();
        let frame = Frame::aligned(&sides, &[1 << UNITS; 3], UNITS - halvings as i32);
        let tape = Arc::new(Tape::of_shape(shape, &frame, cancel)?);
        let (witnesses, provers) = Default::default();
        let context =
            Context { shape: shape.clone(), first: *cube, frame, witnesses, provers, cancel: cancel.for_keeping() };
        Ok(Self { tape, context: Arc::new(context) })
    }

    /// The cost of one layer, in operations on 64 cells. Sets and functions answer cell by cell.
    pub fn steps(&self) -> u64 {
        self.tape.len() as u64
            + if self.tape.has_sets() || self.tape.has_calls() {
                256 * self.context.first.dimension.pow(3) as u64
            } else {
                16
            }
    }

    /// Classifies the parts of the cube that this sieve is for.
    pub fn sift(&self, cube: &Cube, wants_points: bool) -> Sifted {
        let first = &self.context.first;
        let unit = first.side / f64::from(1 << UNITS);
        let [u, v, w] = std::array::from_fn(|axis| (cube.corner[axis] - first.corner[axis]) / unit);
        let (side, step) = (cube.side / unit, cube.side / unit / 8.0);
        let exponent = (step.to_bits() >> 52) as i32 - 1023;
        let hits = match wants_points {
            true if self.tape.may_be_inside() && (self.tape.has_equality() || !self.tape.has_sets()) => Hits::Corners,
            true => Hits::Witnesses,
            false => Hits::None,
        };
        let depth = if cube.dimension == 3 { Interval::new(w, w + side) } else { Interval::ZERO };
        let pass = Pass { hits, depth, ..Pass::new([u, f64::from(1 << UNITS) - v - side], exponent) };
        let mut sifted = Sifted { layers: Layers::new(), sieve: self.clone(), traces: Vec::new() };
        with_machine(|machine| descend(machine, &self.tape, &pass, &mut sifted));
        if wants_points && cube.dimension == 2 && !self.tape.may_be_inside() {
            let Layer { inhabited, possible, .. } = &mut sifted.layers[0];
            for prover in self.context.provers(exponent, cube.side / 8.0) {
                let mut wanted = [0; 64];
                wanted[0] = *possible & !*inhabited;
                if wanted[0] != 0 {
                    *inhabited |= wanted[0]
                        & with_machine(|machine| {
                            machine.points(prover, &pass, None, &wanted, [0.5; 3]).block(0).all_in
                        });
                }
            }
        }
        sifted
    }
}

/// It enters no cell: a search for the nearest point picks its own order, and comes back for more later.
impl Visitor for Sifted {
    fn wanted(&mut self, _: &Pass) -> u64 {
        u64::MAX
    }

    fn visit(&mut self, Block { verdict, trace, .. }: Block<'_>) -> u64 {
        let inhabited = verdict.all_in | verdict.some_in;
        self.layers.push(Layer { inside: verdict.all_in, inhabited, possible: !verdict.all_out });
        self.traces.push(std::mem::take(trace));
        0
    }
}

impl Sifted {
    /// The sieve for an open cell.
    pub fn sieve_for(&self, layer: usize, index: usize) -> Sieve {
        Sieve {
            tape: Arc::new(self.sieve.tape.specialise(&self.traces[layer], index)),
            context: self.sieve.context.clone(),
        }
    }
}
