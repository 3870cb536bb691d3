//! The pieces of a system with maps that are not affine.

use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Regions, distances};
use crate::families::ifs::program::Point;
use crate::families::ifs::shape::{Address, PROBE};
use crate::families::ifs::system::System;
use crate::families::ifs::tree::{Children, Extent, Extents, LANES, Tree, lanes};
use crate::math::geometry::{Affine, Norm};
use crate::math::num::{Interval, add_ru, mul_ru};
use crate::math::random::Choices;

/// The longest word that is followed in the search for a witness, and the words that measure all the attractors.
const WITNESS_STEPS: usize = 4000;
const MEASURED_WORDS: usize = 2000;
/// Images to take in shrinking the boxes.
const SHRINKING_STEPS: usize = 4096;

/// The transitions from a state, outermost first.
type Word = SmallVec<[u32; 24]>;

/// A set that lies within `reach` of the point `centre`.
#[derive(Clone)]
pub(super) struct Ball {
    pub centre: Point,
    pub reach: f64,
    /// A distance within which the set is proved to have a point.
    pub witness: Option<f64>,
}

impl Ball {
    /// The ball around a box, centred on the box `witness`, which holds a point of the set, if there is one.
    pub fn around(sides: &[Interval], witness: Option<&[Interval]>) -> Self {
        let centre: Point = witness.unwrap_or(sides).iter().map(|side| Interval::point(side.mid())).collect();
        Self {
            reach: distances(sides, &centre).hi(),
            witness: witness.map(|witness| distances(witness, &centre).hi()),
            centre,
        }
    }
}

impl Regions {
    /// Encloses the image by `word` of a part of the attractor at the word's end.
    fn image(&self, word: &[u32], mut ball: Ball) -> Ball {
        for step in word.iter().rev().map(|&step| &self.steps[step as usize]) {
            // The region is convex, so it holds the segments from a centre in it to the points of the attractor.
            let is_within = self.states[step.to].region.contains(&ball.centre);
            let Some(image) = is_within.then(|| step.program.image(&ball.centre)).flatten() else {
                let whole = &self.states[step.from].ball;
                ball = Ball { witness: ball.witness.map(|_| whole.reach), ..whole.clone() };
                continue;
            };
            let stretch = step.stretch.near(&ball.centre, ball.reach);
            let blur = image.iter().map(|side| side.hi() - side.lo()).sum::<f64>() + 1e-290;
            let moved = |radius: f64| (stretch * radius + blur) * (1.0 + 64.0 * f64::EPSILON);
            (ball.reach, ball.witness) = (moved(ball.reach), ball.witness.map(moved));
            ball.centre = image;
            ball.centre.iter_mut().for_each(|side| *side = Interval::point(side.lo()));
        }
        ball
    }

    /// Centres each state's ball on a witness, and shrinks it to fit. `is_live` marks the states proved not empty.
    pub(super) fn find_balls(&mut self, is_live: &[bool]) {
        let mut random = fastrand::Rng::with_seed(0);
        for state in (0..self.states.len()).rev().filter(|&state| is_live[state]) {
            if self.states[state].shape.is_some() {
                continue;
            }
            let middle = self.states[state].ball.centre.clone();
            let mut candidate = || {
                let (mut word, mut end) = (Vec::new(), state);
                while self.states[end].ball.witness.is_none() && word.len() < WITNESS_STEPS {
                    let live: Vec<usize> =
                        self.states[end].outgoing.clone().filter(|&step| is_live[self.steps[step].to]).collect();
                    let step = live[random.index(0..live.len())];
                    word.push(step as u32);
                    end = self.steps[step].to;
                }
                let last = &self.states[end].ball;
                self.image(&word, Ball { witness: last.witness.or(Some(last.reach)), ..last.clone() })
            };
            let candidates = (0..(32 / self.states.len()).max(1)).map(|_| candidate());
            let offset = |ball: &Ball| distances(&ball.centre, &middle).hi();
            let mut ball = candidates.min_by(|a, b| offset(a).total_cmp(&offset(b))).expect("there is a candidate");
            ball.reach = self.states[state].region.farthest(&ball.centre);
            self.states[state].ball = ball;
        }
        for state in (0..2).flat_map(|_| (0..is_live.len()).rev()) {
            self.states[state].ball.reach = self.states[state].ball.reach.min(self.measure(state));
        }
    }

    /// Cuts each state's box down to the images of the boxes, over and over.
    pub(super) fn shrink_bounds(&mut self) {
        for number in
            (0..SHRINKING_STEPS / self.steps.len()).flat_map(|_| (0..self.states.len()).rev()).collect::<Vec<_>>()
        {
            let image = |step: usize| self.steps[step].program.image(&self.states[self.steps[step].to].bounds);
            let Some(images) = self.states[number].outgoing.clone().map(image).collect::<Option<Vec<_>>>() else {
                continue;
            };
            for (axis, side) in self.states[number].bounds.iter_mut().enumerate() {
                *side = images
                    .iter()
                    .map(|image| image[axis])
                    .reduce(Interval::hull)
                    .map_or(*side, |hull| hull.intersect(*side));
            }
        }
    }

    /// A new bound of how far a state's attractor reaches from the centre of its ball.
    fn measure(&self, state: usize) -> f64 {
        let whole = &self.states[state].ball;
        // The bits of floats that are not negative are in their order.
        let mut heap = BinaryHeap::from([(whole.reach.to_bits(), Word::new(), state)]);
        for _ in 0..(MEASURED_WORDS / self.steps.len()).clamp(1, 200) {
            let Some((_, word, end)) = heap.peek().filter(|(.., end)| self.states[*end].shape.is_none()).cloned()
            else {
                break;
            };
            heap.pop();
            for step in self.states[end].outgoing.clone() {
                let (longer, end): (Word, _) =
                    (word.iter().copied().chain([step as u32]).collect(), self.steps[step].to);
                let ball = self.image(&longer, self.states[end].ball.clone());
                heap.push((add_ru(distances(&ball.centre, &whole.centre).hi(), ball.reach).to_bits(), longer, end));
            }
        }
        heap.peek().map_or(whole.reach, |&(bits, ..)| f64::from_bits(bits))
    }
}

/// A system's attractor, placed by an affine map.
pub(in crate::families::ifs) struct CurvedTree<const N: usize> {
    regions: Arc<Regions>,
    map: Affine,
    /// For each coordinate, how much the map can stretch a distance along it.
    stretch: Vec<f64>,
    /// Holds the whole attractor.
    bounds: Extent<N>,
}

#[derive(Clone)]
pub(in crate::families::ifs) struct CurvedPiece<const N: usize> {
    word: Word,
    state: usize,
    /// It is the word's image of the part of the state's attractor that these transitions give, or of this cell.
    steps: Range<usize>,
    address: Address,
    extent: Extent<N>,
    witness: Option<Extent<N>>,
    is_spent: bool,
}

impl<const N: usize> CurvedTree<N> {
    pub fn new(regions: Arc<Regions>, start: usize, map: Affine) -> Self {
        let stretch = (0..map.offset.len()).map(|i| Norm::Two.of(map.matrix.row(i).iter().copied()).hi()).collect();
        let hull = |all: Vec<Interval>, own: Vec<Interval>| all.iter().zip(own).map(|(a, b)| a.hull(b)).collect();
        let sides =
            regions.cylinders.of_state(start).map(|vertex| map.apply(&regions.states[vertex].bounds)).reduce(hull);
        Self { bounds: Extent::new(&sides.unwrap_or_default(), Interval::ZERO), regions, map, stretch }
    }

    /// Pieces that make up the one at the end of a path from `start`.
    pub fn pieces(&self, system: &System, start: usize, path: &[usize]) -> Vec<CurvedPiece<N>> {
        let piece = |(first, edges): (usize, Vec<usize>)| {
            let state = edges.last().map_or(first, |&edge| self.regions.steps[edge].to);
            let word = edges.iter().map(|&edge| edge as u32).collect();
            self.build(word, state, Address::WHOLE, self.regions.states[state].ball.clone())
        };
        self.regions.cylinders.lifted(system, start, path).into_iter().map(piece).collect()
    }

    fn build(&self, word: Word, state: usize, address: Address, ball: Ball) -> CurvedPiece<N> {
        let ball = self.regions.image(&word, ball);
        let coordinate = |i: usize| {
            self.map.matrix.row(i).iter().zip(&ball.centre).fold(self.map.offset[i], |sum, (&a, &b)| sum + a * b)
        };
        let centre: Point = (0..self.stretch.len()).map(coordinate).collect();
        let within = |radius: f64| {
            let side = |(&at, &stretch): (&Interval, &f64)| {
                at + Interval::new(-mul_ru(stretch, radius), mul_ru(stretch, radius))
            };
            // A piece that the bounds prove empty may keep any box.
            let clipped = |(axis, side): (usize, Interval)| {
                Some(side.intersect(self.bounds.side(axis))).filter(|cut| !cut.is_empty()).unwrap_or(side)
            };
            Extent::new(
                &centre.iter().zip(&self.stretch).map(side).enumerate().map(clipped).collect::<Point>(),
                Interval::ZERO,
            )
        };
        let noise = ball.centre.iter().fold(1e-200, |noise: f64, at| noise.max(1e-14 * at.mag()));
        let is_spent = ball.reach <= noise || word.len() >= WITNESS_STEPS || address.is_deepest();
        let steps = self.regions.states[state].outgoing.clone();
        CurvedPiece {
            word,
            state,
            steps,
            address,
            extent: within(ball.reach),
            witness: ball.witness.map(within),
            is_spent,
        }
    }

    fn present(&self, piece: &CurvedPiece<N>) -> u8 {
        match &self.regions.states[piece.state].shape {
            Some(shape) => shape.cells(piece.address).possible,
            None => ((1u16 << piece.steps.len().min(LANES)) - 1) as u8,
        }
    }

    fn child_with(&self, piece: &CurvedPiece<N>, lane: usize) -> CurvedPiece<N> {
        if let Some(shape) = &self.regions.states[piece.state].shape {
            let (cells, address) = (shape.cells(piece.address), piece.address.child(lane));
            let (sides, probe) =
                (shape.place(address, &shape.cube()), shape.place(address, &PROBE[..shape.dimension()]));
            let witness =
                [(cells.probed, &probe), (cells.occupied, &sides)].into_iter().find(|(mask, _)| mask >> lane & 1 == 1);
            let ball = Ball::around(&sides, witness.map(|(_, witness)| &witness[..]));
            return self.build(piece.word.clone(), piece.state, address, ball);
        }
        let (count, groups) = (piece.steps.len(), piece.steps.len().min(LANES));
        let steps = piece.steps.start + lane * count / groups..piece.steps.start + (lane + 1) * count / groups;
        if steps.len() > 1 {
            return CurvedPiece { steps, witness: None, ..piece.clone() };
        }
        let (mut word, state) = (piece.word.clone(), self.regions.steps[steps.start].to);
        word.push(steps.start as u32);
        self.build(word, state, Address::WHOLE, self.regions.states[state].ball.clone())
    }
}

impl<const N: usize> Tree<N> for CurvedTree<N> {
    type Piece = CurvedPiece<N>;

    fn extent(&self, piece: &CurvedPiece<N>) -> Extent<N> {
        piece.extent
    }

    fn children(&self, piece: &CurvedPiece<N>) -> Children<N> {
        let mut children =
            Children { present: self.present(piece), extents: Extents::ZERO, witnessed: 0, witnesses: Extents::ZERO };
        for lane in lanes(children.present) {
            let child = self.child_with(piece, lane);
            children.extents.set(lane, &child.extent);
            if let Some(witness) = child.witness {
                children.witnessed |= 1 << lane;
                children.witnesses.set(lane, &witness);
            }
        }
        children
    }

    fn child(&self, piece: &CurvedPiece<N>, lane: usize) -> CurvedPiece<N> {
        self.child_with(piece, lane)
    }

    fn is_spent(&self, piece: &CurvedPiece<N>) -> bool {
        piece.is_spent
    }
}
