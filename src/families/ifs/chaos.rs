//! The chaos game. It only samples: nothing here is proved, and the maps need not contract.
//!
//! Many walkers play side by side, so that each map is applied to a whole batch of points. A walker has a current point for
//! each state. A move follows a short random path, and brings the point at its end back along it.

use super::graph::{StateKind, Transition};
use super::map::enclose;
use super::program;
use super::shape::{Shape, out_of_cube};
use super::{Error, system::System};
use crate::graph::eval::{BATCH, Batch, Estimator};
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::Interval;

/// The longest path of one move.
const PATH_STEPS: usize = 32;
/// Maps to apply before the points count as on their attractors.
const WARM_UP_STEPS: usize = 4000;
/// Moves in which walkers that start together part.
const PARTING_MOVES: usize = 16;
/// The most walkers, and the most points of them all.
const WALKERS: usize = 1024;
const POINTS: usize = 1 << 16;
/// Points to sample for an estimate of the bounds.
pub(super) const FRAMING_POINTS: usize = 100_000;

/// A point for each walker: a list of their shades, and then one for each coordinate.
type Points = Vec<Vec<f64>>;

pub(super) struct Game<'a> {
    system: &'a System,
    maps: Vec<FloatMap>,
    /// For each transition, the chance of it or an earlier one of its state.
    chances: Vec<f64>,
    /// For each state that is a shape: boxes that cover it, each with the chance of it or an earlier one.
    covers: Vec<Vec<(f64, Vec<Interval>)>>,
    map_shades: Vec<f64>,
    /// For each state.
    points: Vec<Points>,
    /// The points that the walkers are bringing back.
    carried: Points,
    /// The transitions of each walker's move.
    paths: Vec<Vec<usize>>,
    /// For each transition, the walkers that are about to take it, and the transitions that have any.
    takers: Vec<Vec<usize>>,
    taken: Vec<usize>,
    /// Room for the inputs of an affine map.
    scratch: Vec<Batch>,
    random: fastrand::Rng,
}

/// A map, for estimates.
enum FloatMap {
    Affine(Matrix<f64>, Vec<f64>),
    Curved(Estimator),
}

impl FloatMap {
    fn affine(map: &Affine) -> Self {
        Self::Affine(map.matrix.mid(), map.offset.iter().map(|side| side.mid()).collect())
    }

    /// Moves the `coordinates` of some walkers, at most a batch of them. Where the map is not defined, the image is NaN.
    fn apply(&mut self, coordinates: &mut [Vec<f64>], walkers: &[usize], scratch: &mut [Batch]) {
        let gather = |inputs: &mut [Batch], coordinates: &[Vec<f64>]| {
            for (batch, all) in inputs.iter_mut().zip(coordinates) {
                batch.iter_mut().zip(walkers).for_each(|(own, &walker)| *own = all[walker]);
            }
        };
        let scatter =
            |batch: &Batch, all: &mut [f64]| batch.iter().zip(walkers).for_each(|(own, &walker)| all[walker] = *own);
        match self {
            Self::Affine(matrix, offset) => {
                let (inputs, [image, ..]) = scratch.split_at_mut(matrix.columns()) else {
                    unreachable!("there is room")
                };
                gather(inputs, coordinates);
                for (row, (all, &offset)) in coordinates.iter_mut().zip(&*offset).enumerate() {
                    image[..walkers.len()].fill(offset);
                    for (factor, batch) in matrix.row(row).iter().zip(&*inputs) {
                        image.iter_mut().zip(&batch[..walkers.len()]).for_each(|(sum, own)| *sum += factor * own);
                    }
                    scatter(image, all);
                }
            }
            Self::Curved(estimator) => {
                gather(estimator.batch_inputs(), coordinates);
                estimator.run_batch(walkers.len()).zip(coordinates).for_each(|(image, all)| scatter(image, all));
            }
        }
    }
}

impl<'a> Game<'a> {
    /// A game of one walker.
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
        let start = |dimension: usize| [vec![vec![0.5]], vec![vec![0.1]; dimension]].concat();
        let last = system.written_maps().saturating_sub(1).max(1) as f64;
        let widest = system.states().iter().map(|state| state.free_dimension()).fold(0, usize::max);
        let mut game = Self {
            system,
            chances: (0..system.states().len()).flat_map(|state| cumulative(weights(system, &maps, state))).collect(),
            covers: system.states().iter().map(|state| cover(&state.kind)).collect(),
            map_shades: system.origins.iter().map(|&own| own as f64 / last).collect(),
            points: system.states().iter().map(|state| start(state.free_dimension())).collect(),
            carried: start(widest),
            paths: vec![Vec::new()],
            takers: vec![Vec::new(); maps.len()],
            taken: Vec::new(),
            scratch: vec![[0.0; BATCH]; widest + 1],
            random: fastrand::Rng::with_seed(seed),
            maps,
        };
        for _ in 0..(WARM_UP_STEPS / system.states().len().max(1)).max(40) {
            (0..system.states().len()).rev().for_each(|state| game.play(&[state], 1));
        }
        Ok(game)
    }

    /// Applies about `steps` maps, and shows `visit` finite points with their shades. Each comes from the attractor at the
    /// end of one of `paths`, and is brought back along that and then placed.
    pub fn sample(
        mut self,
        paths: &[Vec<usize>],
        placement: &Affine,
        steps: usize,
        mut visit: impl FnMut(&[f64], f64),
    ) {
        let (length, dimension) = (self.points.len().min(PATH_STEPS), placement.offset.len());
        let mut left = steps / length;
        // Parting takes at most a sixteenth of the steps.
        let count = (POINTS / self.points.len()).min(left / (16 * PARTING_MOVES)).clamp(1, WALKERS);
        self.carried.resize(self.carried.len().max(1 + dimension), vec![0.0]);
        self.points.iter_mut().chain([&mut self.carried]).flatten().for_each(|own| own.resize(count, own[0]));
        self.paths.resize(count, Vec::new());
        let (mut placement, everyone, mut point) =
            (FloatMap::affine(placement), Vec::from_iter(0..count), vec![0.0; dimension]);
        let (mut turns, mut own_paths, mut starts) = (paths.iter().cycle(), Vec::new(), Vec::new());
        for round in 0.. {
            if round == 0 || paths.len() > 1 {
                own_paths = turns.by_ref().take(count).collect();
                starts = own_paths.iter().map(|path| self.system.end_of(path)).collect();
            }
            self.play(&starts, length);
            if count > 1 && round < PARTING_MOVES {
                continue;
            }
            self.paths.iter_mut().zip(&own_paths).for_each(|(path, own)| {
                path.clear();
                own.iter().for_each(|&step| path.push(step));
            });
            self.bring_back(false);
            everyone
                .chunks(BATCH)
                .for_each(|walkers| placement.apply(&mut self.carried[1..], walkers, &mut self.scratch));
            for walker in 0..count.min(left) {
                point.iter_mut().zip(&self.carried[1..]).for_each(|(at, all)| *at = all[walker]);
                if point.iter().all(|at| at.is_finite()) {
                    visit(&point, self.carried[0][walker]);
                }
            }
            left = left.saturating_sub(count);
            if left == 0 {
                break;
            }
        }
    }

    /// For each state, a box around the finite points of a long orbit.
    pub fn visited_boxes(&mut self) -> Vec<Vec<Interval>> {
        let mut boxes: Vec<Vec<Interval>> =
            self.points.iter().map(|point| vec![Interval::EMPTY; point.len() - 1]).collect();
        // Equal chances reach the thin parts that a user's weights may starve.
        let even = |state| cumulative(vec![1.0; self.system.outgoing(state).len()]);
        self.chances = (0..boxes.len()).flat_map(even).collect();
        for state in (0..FRAMING_POINTS / 5 / boxes.len()).flat_map(|_| (0..self.system.states().len()).rev()) {
            self.play(&[state], 1);
            boxes[state]
                .iter_mut()
                .zip(&self.points[state][1..])
                .for_each(|(side, at)| *side = side.hull(Interval::point(at[0])));
        }
        boxes
    }

    /// One move of each walker, of at most so many `steps` from its own start.
    fn play(&mut self, starts: &[usize], steps: usize) {
        let Self { system, chances, covers, points, carried, paths, random, .. } = self;
        for (walker, (path, mut state)) in paths.iter_mut().zip(starts.iter().copied()).enumerate() {
            path.clear();
            while path.len() < steps && !system.outgoing(state).is_empty() {
                let (choices, chance) = (system.outgoing(state), random.f64());
                let choice =
                    choices.start + chances[choices.start..choices.end - 1].partition_point(|&below| below <= chance);
                path.push(choice);
                state = system.transitions()[choice].to;
            }
            let coordinates = &mut points[state][1..];
            if system.outgoing(state).is_empty() {
                let chance = random.f64();
                let cell = covers[state].get(covers[state].partition_point(|(below, _)| *below <= chance));
                for (axis, all) in coordinates.iter_mut().enumerate() {
                    all[walker] =
                        cell.map_or(f64::NAN, |(_, sides)| sides[axis].lo() + random.f64() * sides[axis].width());
                }
            } else if !coordinates.iter().all(|all| all[walker].abs() < 1e100) {
                coordinates.iter_mut().for_each(|all| all[walker] = 2.0 * random.f64() - 1.0);
            }
            carried.iter_mut().zip(&points[state]).for_each(|(carried, all)| carried[walker] = all[walker]);
        }
        self.bring_back(true);
    }

    /// Takes the carried points back along the paths. In a move, each becomes the point of every state on its way.
    fn bring_back(&mut self, is_move: bool) {
        let Self { system, maps, map_shades, points, carried, paths, takers, taken, scratch, .. } = self;
        for place in (0..paths.iter().map(Vec::len).fold(0, usize::max)).rev() {
            for (walker, &number) in
                paths.iter().enumerate().filter_map(|(walker, path)| Some((walker, path.get(place)?)))
            {
                taken.extend(takers[number].is_empty().then_some(number));
                takers[number].push(walker);
            }
            for number in taken.drain(..) {
                let (walkers, from) = (&mut takers[number], system.transitions()[number].from);
                walkers.chunks(BATCH).for_each(|walkers| maps[number].apply(&mut carried[1..], walkers, scratch));
                // A map that is a state's only one, such as a flame's final transform, leaves the shade as it is.
                if !is_move || system.outgoing(from).len() > 1 {
                    walkers
                        .iter()
                        .for_each(|&walker| carried[0][walker] = (carried[0][walker] + map_shades[number]) / 2.0);
                }
                for (all, carried) in points[from].iter_mut().zip(&*carried).filter(|_| is_move) {
                    walkers.iter().for_each(|&walker| all[walker] = carried[walker]);
                }
                walkers.clear();
            }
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
