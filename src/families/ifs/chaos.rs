//! The chaos game. It only samples: nothing here is proved, and the maps need not contract.
//!
//! Each state has a current point. A move follows a short random path, and brings the point at its end back along it.

use super::graph::{StateKind, Transition};
use super::map::enclose;
use super::program;
use super::shape::{Shape, out_of_cube};
use super::{Error, system::System};
use crate::graph::eval::Estimator;
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::Interval;

/// The longest path of one move.
const PATH_STEPS: usize = 32;
/// Maps to apply before the points count as on their attractors.
const WARM_UP_STEPS: usize = 4000;
/// Points to sample for an estimate of the bounds.
pub(super) const FRAMING_POINTS: usize = 100_000;

pub(super) struct Game<'a> {
    system: &'a System,
    maps: Vec<FloatMap>,
    /// For each transition, the chance of it or an earlier one of its state.
    chances: Vec<f64>,
    /// For each state that is a shape: boxes that cover it, each with the chance of it or an earlier one.
    covers: Vec<Vec<(f64, Vec<Interval>)>>,
    points: Vec<Vec<f64>>,
    /// The shade of each state's point, and that of each transition.
    shades: Vec<f64>,
    map_shades: Vec<f64>,
    random: fastrand::Rng,
    path: Vec<usize>,
    scratch: Vec<f64>,
}

/// A map, for estimates.
pub(super) enum FloatMap {
    Affine(Matrix<f64>, Vec<f64>),
    Curved(Estimator),
}

impl FloatMap {
    pub fn affine(map: &Affine) -> Self {
        Self::Affine(map.matrix.mid(), map.offset.iter().map(|side| side.mid()).collect())
    }

    /// Where the map is not defined, the image is NaN.
    #[inline]
    pub fn apply(&mut self, point: &[f64], image: &mut Vec<f64>) {
        image.clear();
        match self {
            Self::Affine(matrix, offset) => image.extend(
                offset
                    .iter()
                    .enumerate()
                    .map(|(i, &offset)| matrix.row(i).iter().zip(point).fold(offset, |sum, (a, b)| sum + a * b)),
            ),
            Self::Curved(estimator) => image.extend(estimator.run(point)),
        }
    }
}

impl<'a> Game<'a> {
    pub fn new(system: &'a System, seed: u64) -> Result<Self, Error> {
        let map = |(number, enclosure): (usize, &Option<Affine>)| {
            let map = &system.transitions()[number].map;
            let curved = || {
                let (inputs, outputs) = program::formulas(map)?;
                Estimator::new(&outputs, &inputs, &system.cancel).ok().map(FloatMap::Curved)
            };
            enclosure
                .as_ref()
                .map(FloatMap::affine)
                .or_else(curved)
                .ok_or(Error::Formula { transition: system.origins[number] })
        };
        let maps: Vec<FloatMap> = system.enclosures.iter().enumerate().map(map).collect::<Result<_, _>>()?;
        let chances = (0..system.states().len()).flat_map(|state| cumulative(weights(system, &maps, state))).collect();
        let covers = system.states().iter().map(|state| cover(&state.kind)).collect();
        let points = system.states().iter().map(|state| vec![0.1; state.free_dimension()]).collect();
        let random = fastrand::Rng::with_seed(seed);
        let last = system.written_maps().saturating_sub(1).max(1) as f64;
        let (shades, map_shades) =
            (vec![0.5; system.states().len()], system.origins.iter().map(|&own| own as f64 / last).collect());
        let (path, scratch) = (Vec::new(), Vec::new());
        let mut game = Self { system, maps, chances, covers, points, shades, map_shades, random, path, scratch };
        for _ in 0..(WARM_UP_STEPS / system.states().len().max(1)).max(40) {
            (0..system.states().len()).rev().for_each(|state| game.play(state, 1));
        }
        Ok(game)
    }

    /// The maps that one [`next`](Self::next) applies.
    pub fn steps_per_point(&self) -> usize {
        self.points.len().min(PATH_STEPS)
    }

    /// Another point of the attractor at the end of `path`, brought back along that. It need not be finite.
    /// Returns its shade.
    #[inline]
    pub fn next(&mut self, path: &[usize], point: &mut Vec<f64>) -> f64 {
        let state = self.system.end_of(path);
        self.play(state, self.steps_per_point());
        point.clone_from(&self.points[state]);
        for &transition in path.iter().rev() {
            self.maps[transition].apply(point, &mut self.scratch);
            std::mem::swap(point, &mut self.scratch);
        }
        path.iter().rev().fold(self.shades[state], |shade, &transition| (shade + self.map_shades[transition]) / 2.0)
    }

    /// For each state, a box around the finite points of a long orbit.
    pub fn visited_boxes(&mut self) -> Vec<Vec<Interval>> {
        let mut boxes: Vec<Vec<Interval>> =
            self.points.iter().map(|point| vec![Interval::EMPTY; point.len()]).collect();
        // Equal chances reach the thin parts that a user's weights may starve.
        let even = |state| cumulative(vec![1.0; self.system.outgoing(state).len()]);
        self.chances = (0..boxes.len()).flat_map(even).collect();
        for state in (0..FRAMING_POINTS / 5 / boxes.len()).flat_map(|_| (0..self.system.states().len()).rev()) {
            self.play(state, 1);
            boxes[state]
                .iter_mut()
                .zip(&self.points[state])
                .for_each(|(side, &at)| *side = side.hull(Interval::point(at)));
        }
        boxes
    }

    #[inline]
    fn play(&mut self, mut state: usize, steps: usize) {
        self.path.clear();
        while self.path.len() < steps && !self.system.outgoing(state).is_empty() {
            let (choices, chance) = (self.system.outgoing(state), self.random.f64());
            let choice =
                choices.start + self.chances[choices.start..choices.end - 1].partition_point(|&below| below <= chance);
            self.path.push(choice);
            state = self.system.transitions()[choice].to;
        }
        if self.system.outgoing(state).is_empty() {
            let (cover, chance) = (&self.covers[state], self.random.f64());
            let cell = cover.get(cover.partition_point(|(below, _)| *below <= chance));
            for (axis, at) in self.points[state].iter_mut().enumerate() {
                *at = cell.map_or(f64::NAN, |(_, sides)| sides[axis].lo() + self.random.f64() * sides[axis].width());
            }
        } else if !self.points[state].iter().all(|at| at.abs() < 1e100) {
            self.points[state].iter_mut().for_each(|at| *at = 2.0 * self.random.f64() - 1.0);
        }
        for &number in self.path.iter().rev() {
            let transition = &self.system.transitions()[number];
            self.maps[number].apply(&self.points[transition.to], &mut self.scratch);
            std::mem::swap(&mut self.points[transition.from], &mut self.scratch);
            // A map that is a state's only one, such as a flame's final transform, leaves the shade as it is.
            let own = if self.system.outgoing(transition.from).len() > 1 {
                self.map_shades[number]
            } else {
                self.shades[transition.to]
            };
            self.shades[transition.from] = (self.shades[transition.to] + own) / 2.0;
        }
    }
}

/// The weights of a state's transitions. Unless they are given they follow area, which spreads the points evenly.
fn weights(system: &System, maps: &[FloatMap], state: usize) -> Vec<f64> {
    let transitions = &system.transitions()[system.outgoing(state)];
    let estimate = |transition: &Transition| Some(enclose(transition.weight.as_ref()?, &system.cancel).mid());
    let given: Vec<f64> = transitions.iter().filter_map(estimate).collect();
    if given.iter().any(|&weight| weight > 0.0) {
        let mean = given.iter().sum::<f64>() / given.len() as f64;
        return transitions.iter().map(|transition| estimate(transition).unwrap_or(mean)).collect();
    }
    let area = |number: usize| match &maps[number] {
        FloatMap::Affine(matrix, _) if !system.states()[system.transitions()[number].to].is_shape() => {
            let gram = &matrix.transpose() * matrix;
            let trace: f64 = (0..gram.rows()).map(|i| gram[(i, i)]).sum();
            let squares: f64 = gram.entries().iter().map(|entry| entry * entry).sum();
            // The first term is the product of the singular values of a plane map. The others keep thin maps in play.
            ((trace * trace - squares) / 2.0).max(0.0).sqrt().max(0.1 * trace).max(1e-12)
        }
        _ => 0.25,
    };
    system.outgoing(state).map(area).collect()
}

fn cumulative(weights: Vec<f64>) -> Vec<f64> {
    let (total, mut sum) = (weights.iter().sum::<f64>(), 0.0);
    let step = |weight| {
        sum += weight;
        sum / total
    };
    weights.into_iter().map(step).collect()
}

fn cover(kind: &StateKind) -> Vec<(f64, Vec<Interval>)> {
    let StateKind::Shape(shape) = kind else { return Vec::new() };
    let shape = Shape::new(shape, out_of_cube(&shape.bounds));
    let boxes: Vec<Vec<Interval>> =
        shape.cover().into_iter().map(|address| shape.place(address, &shape.cube())).collect();
    let volume = |sides: &Vec<Interval>| sides.iter().map(|side| side.width()).filter(|&width| width > 0.0).product();
    cumulative(boxes.iter().map(volume).collect()).into_iter().zip(boxes).collect()
}
