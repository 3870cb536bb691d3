//! The tree of pieces of a system with maps that are not affine.
//!
//! An orbit suggests a box or a ball for each state. Interval arithmetic then proves that the maps keep to these
//! regions, and bounds how much they stretch there (`region`, on the derivatives of `program`). A piece is a word, and is
//! enclosed by taking a ball through its maps, innermost first (`pieces`).

mod pieces;
mod region;

pub(super) use pieces::CurvedTree;

use super::chaos::Game;
use super::contraction::{self, Edge};
use super::cylinders::Cylinders;
use super::graph::{StateKind, components};
use super::program::Program;
use super::shape::{Shape, out_of_cube};
use super::{Error, system::System};
use crate::base::limits::CURVED_TRANSITIONS;
use crate::math::geometry::Matrix;
use crate::math::num::Interval;
use pieces::Ball;
use region::{Region, Stretch, distances};

/// The margins to try around an orbit, as shares of its size.
const MARGINS: [f64; 4] = [0.01, 0.08, 0.3, 1.0];
/// How often the regions may grow to take in their images.
const GROWTHS: usize = 20;
/// The deepest cylinders that states are split into, and the most transitions between those.
const DEEPEST_SPLIT: usize = 3;
const SPLIT_TRANSITIONS: usize = 512;
/// Cells in the tables of all maps, and at most in that of one.
const ALL_CELLS: usize = 16_384;
const CELLS: usize = 1024;

/// A system that is proved to contract on invariant regions.
pub(super) struct Regions {
    /// Their vertices and edges are the states and the steps.
    cylinders: Cylinders,
    states: Vec<CurvedState>,
    steps: Vec<CurvedStep>,
}

struct CurvedState {
    region: Region,
    /// Holds its attractor, and can be flat where a ball cannot.
    bounds: Vec<Interval>,
    outgoing: std::ops::Range<usize>,
    /// Holds its attractor.
    ball: Ball,
    shape: Option<Shape>,
}

struct CurvedStep {
    from: usize,
    to: usize,
    program: Program,
    stretch: Stretch,
}

impl Regions {
    pub fn prove(system: &System) -> Result<Self, Error> {
        let whole = Cylinders::new(system, 0, CURVED_TRANSITIONS + system.states().len())
            .filter(|own| own.edges.len() <= CURVED_TRANSITIONS);
        Self::prove_on(system, &whole.ok_or(Error::TooManyCurved)?).or_else(|error| {
            // One state may hold several parts, with a pole or a cut between them.
            let splits = (1..=DEEPEST_SPLIT).map_while(|depth| Cylinders::new(system, depth, SPLIT_TRANSITIONS));
            let mut splits =
                splits.take_while(|_| !matches!(error, Error::Formula { .. }) && !system.cancel.should_stop());
            splits
                .find_map(|cylinders| Self::prove_on(&cylinders.system(system).ok()?, &cylinders).ok())
                .ok_or(error.clone())
        })
    }

    /// Whether each region has a point whose coordinates after the first are 0.
    pub fn meet_first_axis(&self) -> bool {
        self.states.iter().all(|CurvedState { region, .. }| {
            let on_axis = |(axis, side): (usize, &Interval)| Interval::point(if axis == 0 { side.mid() } else { 0.0 });
            region.contains(&region.sides.iter().enumerate().map(on_axis).collect::<Vec<_>>())
        })
    }

    /// `system` is that of the cylinders.
    fn prove_on(system: &System, cylinders: &Cylinders) -> Result<Self, Error> {
        let visited = Game::new(system, 0)?.visited_boxes();
        let mut failure = None;
        for (margin, is_round) in MARGINS.into_iter().flat_map(|margin| [(margin, false), (margin, true)]) {
            let around = |(state, sides): (&super::graph::State, &Vec<Interval>)| match &state.kind {
                StateKind::Shape(shape) => Region { sides: shape.bounds.clone(), ball: None },
                _ => region_around(sides, margin, is_round),
            };
            match Self::prove_from(system, cylinders, system.states().iter().zip(&visited).map(around).collect()) {
                Ok(regions) => return Ok(regions),
                // The tightest regions give the most telling error.
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        Err(failure.expect("there are margins"))
    }

    fn prove_from(system: &System, cylinders: &Cylinders, mut regions: Vec<Region>) -> Result<Self, Error> {
        let cells = (ALL_CELLS / system.transitions().len()).clamp(16, CELLS);
        let escape = |transition: usize| Error::NoRegion { transition: system.origins[transition] };
        let mut escaped = 0;
        for _ in 0..GROWTHS {
            // A table is for the region as it was, so only a round in which nothing grows is a proof.
            let (mut steps, mut has_grown) = (Vec::new(), false);
            for (number, transition) in system.transitions().iter().enumerate().rev() {
                let (from, to) = (transition.from, transition.to);
                let program = Program::new(&transition.map, &system.cancel)
                    .ok_or(Error::Formula { transition: system.origins[number] })?;
                let stretch = Stretch::new(&program, &regions[to], cells).ok_or_else(|| escape(number))?;
                if let Some(grown) = grown(&regions[from], &regions[to], &program, &stretch) {
                    (regions[from], has_grown, escaped) = (grown, true, number);
                }
                steps.push(CurvedStep { from, to, program, stretch });
            }
            steps.reverse();
            check_cycles(system, &steps)?;
            if !has_grown {
                return Ok(Self::with_balls(system, cylinders.clone(), regions, steps));
            }
        }
        Err(escape(escaped))
    }

    fn with_balls(system: &System, cylinders: Cylinders, regions: Vec<Region>, steps: Vec<CurvedStep>) -> Self {
        let state = |(number, region): (usize, Region)| {
            let shape = match &system.states()[number].kind {
                StateKind::Shape(shape) => Some(Shape::new(shape, out_of_cube(&shape.bounds))),
                _ => None,
            };
            let witness =
                shape.as_ref().and_then(|shape| Some(shape.place(super::shape::Address::WHOLE, &shape.witness()?)));
            let mut ball = Ball::around(&region.sides, witness.as_deref());
            ball.reach = ball.reach.min(region.farthest(&ball.centre));
            CurvedState { bounds: region.sides.clone(), region, outgoing: system.outgoing(number), ball, shape }
        };
        let mut proved = Self { cylinders, states: regions.into_iter().enumerate().map(state).collect(), steps };
        let is_live = system.graph.live_states(|state| proved.states[state].ball.witness.is_some());
        proved.find_balls(&is_live);
        proved.shrink_bounds();
        proved
    }
}

fn region_around(sides: &[Interval], margin: f64, is_round: bool) -> Region {
    let centre: Vec<Interval> =
        sides.iter().map(|side| Interval::point(if side.is_empty() { 0.0 } else { side.mid() })).collect();
    let size = sides.iter().zip(&centre).map(|(side, at)| side.width().max(1e-4 * at.mag())).fold(1e-6, f64::max);
    let spare = Interval::new(-margin * size, margin * size);
    if is_round {
        Region::ball(centre, size * (0.5 + margin))
    } else {
        Region { sides: sides.iter().zip(centre).map(|(side, at)| side.hull(at) + spare).collect(), ball: None }
    }
}

/// A larger region in place of `region`, unless it holds the image of `source`.
fn grown(region: &Region, source: &Region, program: &Program, stretch: &Stretch) -> Option<Region> {
    if let Some((centre, radius)) = &region.ball {
        let needed = stretch.farthest(program, source, centre);
        return (needed > *radius).then(|| Region::ball(centre.clone(), needed + (needed - radius) + 0.01 * needed));
    }
    let side = |(own, image): (&Interval, &Interval)| {
        // An end that must move goes on past the image, since the image will grow with it.
        let past = |excess: f64| if excess > 0.0 { 2.0 * excess + 0.01 * own.width() } else { 0.0 };
        own.hull(*image)
            .hull(Interval::new(own.lo() - past(own.lo() - image.lo()), own.hi() + past(image.hi() - own.hi())))
    };
    (!region.contains(&stretch.image))
        .then(|| Region { sides: region.sides.iter().zip(&stretch.image).map(side).collect(), ball: None })
}

/// Proves that the products of the Lipschitz constants around every cycle are below 1.
fn check_cycles(system: &System, steps: &[CurvedStep]) -> Result<(), Error> {
    for mut members in components(system.states().len(), steps.iter().map(|step| (step.from, step.to))) {
        members.sort_unstable();
        let edge = |number: usize| {
            let step = &steps[number];
            let matrix = Matrix::from_rows(vec![vec![Interval::point(step.stretch.greatest)]]);
            Some((
                number,
                Edge {
                    from: members.binary_search(&step.from).ok()?,
                    to: members.binary_search(&step.to).ok()?,
                    matrix,
                },
            ))
        };
        let (numbers, edges): (Vec<usize>, Vec<Edge>) =
            members.iter().flat_map(|&state| system.outgoing(state)).filter_map(edge).unzip();
        contraction::prove(&vec![1; members.len()], &edges, &system.cancel).map_err(|suspect| {
            system.cycle_error(&suspect.edges.iter().map(|&edge| numbers[edge]).collect::<Vec<_>>(), suspect.stretch)
        })?;
    }
    Ok(())
}
