//! Proving that pixels of a projection are inside or hit.
//!
//! Rays show only where a shape is not. For the other classes each pixel is followed a short way on from the first
//! voxel of its ray, in a frame whose unit squares are the pixels at every depth. A pixel is inside if it is so at one
//! depth, and hit if a point of the shape is found at any. A series without interior is asked for its witnesses there.

use std::ops::Range;

use super::cast::pieces;
use super::shadow::shadow;
use super::voxels::Voxels;
use crate::base::budget::Cancel;
use crate::engine::cover::{Class, Cover, Grid, Settings};
use crate::engine::descent::{Block, Visitor, descend, with_machine};
use crate::engine::tape::{Frame, Hits, Machine, Pass, Tape, TapeError, nonempty_boards};
use crate::graph::dag::{Node, set_bits};
use crate::graph::series::Witnesses;
use crate::math::num::Rational;

/// The slices behind a pixel's first voxel that are searched for a point, and for a whole square.
const HIT_DEPTH: u32 = 4;
const INSIDE_DEPTH: u32 = 24;
/// The slices in one step of either search.
const STEP: u32 = 2;
/// Witnesses are sought in each of this many parts of a pixel's side, and down to this many slices behind its first.
const WITNESS_PARTS: u32 = 3;
const WITNESS_DEPTH: u32 = 48;

/// A shape compiled for the pixels of a projection.
pub(crate) struct Projection {
    tape: Tape,
    slices: u32,
    hits: Hits,
    size: [f64; 3],
    /// Conditions that, at the centre of a part of a pixel, prove that the shape has a point over that part.
    witnesses: Vec<Tape>,
    shadow: Option<Cover>,
}

/// A mask for each block of 8x8 in a tile of 64x64 pixels.
type Blocks = [u64; 64];

impl Projection {
    /// `warp` gives the true ray through the top left of a picture of `size` pixels, and its changes with each column
    /// and each row. Without `thorough` settings, only cheap proofs are sought. None if there are none to seek.
    pub fn new(
        shape: &Node,
        voxels: &Voxels,
        warp: [[f64; 2]; 3],
        size: [u32; 2],
        thorough: Option<Settings>,
        cancel: &Cancel,
    ) -> Result<Option<Self>, TapeError> {
        let lattice = voxels.frame();
        let exact = |part: f64| Rational::from_f64(part).expect("a camera's numbers are finite");
        let in_space = |step: [f64; 3]| {
            [0, 1, 2].map(|axis| (0..3).map(|k| &lattice.axes[k][axis] * exact(step[k])).sum::<Rational>())
        };
        let ([corner, right, down], drift) = (warp, voxels.drift(0.0));
        let start = in_space([corner[0] + drift[0], corner[1] + drift[1], 0.0]);
        let frame = Frame {
            origin: [0, 1, 2].map(|axis| &lattice.origin[axis] + &start[axis]),
            axes: [[right[0], right[1], 0.0], [down[0], down[1], 0.0], [voxels.shear[0], voxels.shear[1], 1.0]]
                .map(in_space),
            size: [size[0], size[1], voxels.counts[2]].map(f64::from),
            finest: 0,
        };
        let cut = (0..3).fold(shape.clone(), |shape, axis| {
            let ([low, high], at) = (voxels.sides[axis].clone().map(Node::from), Node::coordinate(axis));
            shape.and(&low.at_most(&at)).and(&at.at_most(&high))
        });
        let tape = Tape::of_shape(&cut, &frame, cancel)?;
        let grid = Grid {
            x: [0, i64::from(size[0])].map(Rational::from),
            y: [-i64::from(size[1]), 0].map(Rational::from),
            width: size[0],
            height: size[1],
        };
        let shadow = thorough.and_then(|settings| {
            Cover::compile(&shadow(shape, &frame, &voxels.sides, cancel)?, &grid, &settings, cancel).ok()
        });
        let witnesses = match thorough {
            Some(settings) if settings.refine > 0 => witness_tapes(&cut, &frame, cancel).unwrap_or_default(),
            _ => Vec::new(),
        };
        let hits = match (thorough.is_some() && shadow.is_none(), tape.has_equality(), tape.has_sets()) {
            (true, true, _) => Hits::Corners,
            (true, _, true) => Hits::Witnesses,
            _ => Hits::None,
        };
        let projection = Self { tape, slices: voxels.counts[2], hits, size: frame.size, witnesses, shadow };
        let is_worthwhile = projection.is_searched() || !projection.witnesses.is_empty() || projection.shadow.is_some();
        Ok(is_worthwhile.then_some(projection))
    }

    fn is_searched(&self) -> bool {
        let Self { tape, hits, .. } = self;
        *hits != Hits::None || (tape.may_be_inside() && !tape.has_sets() && !tape.has_equality())
    }

    /// The cover of the whole projection, if that is a flat shape. No tile can then add to it.
    pub fn shadow(&self) -> Option<&Cover> {
        self.shadow.as_ref()
    }

    /// Those pixels of the 64x64 from `corner` in which a witness is found. `first` gives the first slice of the ray
    /// through a point, which is counted from there too, unless its pixel needs no proof.
    pub fn witnessed(
        &self,
        corner: [u32; 2],
        first: impl Fn([f64; 2]) -> Option<u32>,
        cancel: &Cancel,
    ) -> Vec<[u32; 2]> {
        if self.witnesses.is_empty() {
            return Vec::new();
        }
        let mut is_found = vec![false; 4096];
        let (mut machine, mut masks) = (Machine::default(), Vec::new());
        let centre = |pixel: usize, part: u32| pixel as f64 + (f64::from(part) + 0.5) / f64::from(WITNESS_PARTS);
        for (across, down) in (0..WITNESS_PARTS).flat_map(|down| (0..WITNESS_PARTS).map(move |across| (across, down))) {
            let start = |pixel: usize| {
                let at = [centre(pixel % 64, across), centre(pixel / 64, down)];
                let [u, v] = [0, 1].map(|k| f64::from(corner[k]) + at[k]);
                Some((pixel, [u, v, f64::from(first(at)?) + 0.5]))
            };
            let mut open: Vec<_> = (0..is_found.len()).filter(|pixel| !is_found[*pixel]).filter_map(start).collect();
            for _ in (0..WITNESS_DEPTH).take_while(|_| !cancel.should_stop()) {
                let points: Vec<[f64; 3]> = open.iter().map(|(_, point)| *point).collect();
                for tape in &self.witnesses {
                    machine.scattered_in(tape, &points, self.size, &mut masks);
                    for (block, mask) in masks.iter().enumerate() {
                        set_bits(*mask)
                            .filter_map(|bit| open.get(64 * block + bit))
                            .for_each(|(pixel, _)| is_found[*pixel] = true);
                    }
                }
                open.retain(|(pixel, _)| !is_found[*pixel]);
                open.iter_mut().for_each(|(_, point)| point[2] += 1.0);
            }
        }
        (0..).zip(is_found).filter(|(_, is_found)| *is_found).map(|(pixel, _)| [pixel % 64, pixel / 64]).collect()
    }

    /// Calls `prove` with pixels of the 64x64 from `corner`, counted from there, and a class that each is proved to
    /// have. `first` gives the first slice of the ray through such a pixel's centre.
    pub fn tile(
        &self,
        corner: [u32; 2],
        first: impl Fn([u32; 2]) -> Option<u32>,
        cancel: &Cancel,
        mut prove: impl FnMut([u32; 2], Class),
    ) {
        if !self.is_searched() {
            return;
        }
        let pixel =
            |block: usize, bit: usize| [block % 8 * 8 + bit % 8, block / 8 * 8 + bit / 8].map(|index| index as u32);
        let mut waiting: Vec<(u32, u16)> =
            (0..4096).filter_map(|index| Some((first(pixel(index / 64, index % 64))?, index as u16))).collect();
        waiting.sort_unstable();
        let (Some(&(nearest, _)), Some(&(farthest, _))) = (waiting.first(), waiting.last()) else { return };
        let mut search =
            RaySearch { hits: self.hits, cancel, waiting: &waiting, due: [0; 64], inside: [0; 64], hit: [0; 64] };
        let pass = Pass::new(corner.map(f64::from), 6).through(nearest..(farthest + INSIDE_DEPTH).min(self.slices));
        with_machine(|machine| descend(machine, &self.tape, &pass, &mut search));
        for (block, (inside, hit)) in search.inside.into_iter().zip(search.hit).enumerate() {
            set_bits(inside).for_each(|bit| prove(pixel(block, bit), Class::Inside));
            set_bits(hit & !inside).for_each(|bit| prove(pixel(block, bit), Class::Hit));
        }
    }
}

/// A witness that cannot be compiled is only a proof that is not made.
fn witness_tapes(shape: &Node, frame: &Frame, cancel: &Cancel) -> Option<Vec<Tape>> {
    let inverse = frame.inverse()?;
    // A box with these sides is projected within one part of a pixel, with room for the rounding of its centre.
    let share = Rational::ratio(99, 100 * i64::from(WITNESS_PARTS));
    let stretch = |row: usize| inverse.row(row).iter().map(Rational::abs).sum::<Rational>();
    let sides = vec![share / stretch(0).max(stretch(1)); 3];
    let compile = |witnesses: &Witnesses| Tape::of_shape(&witnesses.near_centres(&sides)?, frame, cancel).ok();
    Some(Witnesses::of(shape, 3).iter().filter_map(compile).filter(Tape::may_be_inside).map(Tape::scattered).collect())
}

struct RaySearch<'a> {
    hits: Hits,
    cancel: &'a Cancel,
    /// Each pixel's first slice, in rising order, with 64 times its block plus its bit.
    waiting: &'a [(u32, u16)],
    /// The pixels that may yet be found inside in the current layer.
    due: Blocks,
    inside: Blocks,
    hit: Blocks,
}

impl RaySearch<'_> {
    /// The pixels, other than `done`, for which some of `slices` lie within `depth` behind the first.
    fn due(&self, slices: &Range<u32>, depth: u32, done: &Blocks) -> Blocks {
        let from = self.waiting.partition_point(|&(first, _)| first + depth <= slices.start);
        let mut due = [0; 64];
        for &(_, index) in self.waiting[from..].iter().take_while(|(first, _)| *first < slices.end) {
            due[usize::from(index / 64)] |= 1 << (index % 64);
        }
        std::array::from_fn(|block| due[block] & !done[block])
    }
}

impl Visitor for RaySearch<'_> {
    fn wanted(&mut self, pass: &Pass) -> u64 {
        if pass.exponent > 3 {
            return u64::from(!self.cancel.should_stop());
        }
        self.due = self.due(&pass.slices(), INSIDE_DEPTH, &self.inside);
        nonempty_boards(&self.due)
    }

    fn visit(&mut self, block: Block<'_>) -> u64 {
        let undecided = block.open();
        let Block { machine, pass, verdict, tape, trace, .. } = block;
        if pass.exponent > 3 {
            self.inside.iter_mut().for_each(|inside| *inside |= verdict.all_in.wrapping_neg());
            return undecided;
        }
        set_bits(verdict.all_in).for_each(|block| self.inside[block] |= self.due[block]);
        let pixels = Pass::new(pass.origin, 0);
        let keep = |masks: Blocks, done: &Blocks| -> Option<Blocks> {
            let masks =
                std::array::from_fn(|block| if undecided >> block & 1 == 1 { masks[block] & !done[block] } else { 0 });
            (masks != [0; 64]).then_some(masks)
        };
        for step in pieces(pass.slices(), STEP) {
            if self.hits != Hits::None
                && let Some(asked) = keep(self.due(&step, HIT_DEPTH, &self.hit), &self.inside)
            {
                let pass = Pass { hits: self.hits, ..pixels.through(step.clone()) };
                let sheet = machine.sheet(tape, &pass, trace, &asked);
                set_bits(undecided).for_each(|block| {
                    self.hit[block] |= asked[block] & (sheet.block(block).some_in | sheet.block(block).all_in)
                });
            }
            // Sets are slow, and most have no inside, so they get one try in each layer.
            if !tape.may_be_inside() || (tape.has_sets() && step.end % 8 >= STEP) {
                continue;
            }
            let Some(asked) = keep(self.due, &self.inside) else { break };
            let plane = pixels.through(step.end..step.end);
            let sheet = machine.sheet(tape, &plane, trace, &asked);
            set_bits(undecided).for_each(|block| self.inside[block] |= asked[block] & sheet.block(block).all_in);
            if let (Some(asked), false) = (keep(asked, &self.hit), tape.has_sets()) {
                let centres = machine.points(tape, &plane, Some(trace), &asked, [0.5; 3]);
                set_bits(undecided).for_each(|block| self.hit[block] |= asked[block] & centres.block(block).all_in);
            }
        }
        0
    }
}
