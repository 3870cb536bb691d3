//! Systems of Möbius maps and their mirror images, which take discs to discs exactly.
//!
//! Each `map` is recognised from its formula. `discs` gives every vertex of the system's cylinders a disc that the maps
//! keep to, even where two touch at the fixed point of a parabolic cycle: a `cusp`. A piece is then the image of the unit
//! disc by a `form`, which `pieces` makes a tree of, at any zoom. `touching` proves the open set condition, and `induced`
//! and `circle` give the system to the transfer operator.
//!
//! Every map takes its disc properly into the next, so it does not expand the hyperbolic metric, and every infinite word
//! takes all the points of a disc to one limit (Jacques and Short, "Repeated compositions of Möbius transformations").

mod ball;
mod circle;
mod cusp;
mod discs;
mod form;
mod induced;
mod map;
mod pieces;
mod touching;
mod zoom;

pub(super) use induced::InducedMaps;
pub(super) use pieces::{MobiusTree, Roots};

use super::cylinders::Cylinders;
use super::system::System;
use crate::base::limits::CURVED_TRANSITIONS;
use crate::graph::algebra::Algebra;
use crate::math::random::Choices;
use ball::Ball;
use cusp::Cusp;
use form::Form;
use map::Mobius;

/// The deepest cylinders that are tried.
const DEPTH: usize = 6;

/// A system that is proved to keep to discs.
pub(super) struct MobiusDiscs {
    /// One for each transition.
    maps: Vec<Mobius>,
    cylinders: Cylinders,
    /// For each vertex, the map from the unit disc onto its own.
    charts: Vec<Mobius>,
    /// For each edge, its map from the unit disc into itself: exactly, and enclosed.
    edges: Vec<Mobius>,
    forms: Vec<Form<Ball>>,
    /// For each vertex, a point of its attractor in the unit disc.
    witnesses: Vec<Ball>,
    cusps: Vec<Option<Cusp>>,
    /// Whether all maps are real, so that the attractor lies on the real axis.
    is_real: bool,
}

impl MobiusDiscs {
    pub fn prove(system: &System) -> Option<Self> {
        let is_plane = system.states().iter().all(|state| state.free_dimension() == 2 && !state.is_shape());
        (is_plane && system.transitions().len() <= CURVED_TRANSITIONS).then_some(())?;
        let (algebra, mut known) = (&mut Algebra::new(&system.cancel), rustc_hash::FxHashMap::default());
        let recognise = |step: &'_ super::Transition| {
            known.entry(step.map.clone()).or_insert_with(|| Mobius::of(&step.map, algebra)).clone()
        };
        let maps: Vec<Mobius> = system.transitions().iter().map(recognise).collect::<Option<_>>()?;
        let cycles = cusp::parabolic_cycles(system, &maps, algebra);
        let depths = (0..=DEPTH).map_while(|depth| Cylinders::new(system, depth, CURVED_TRANSITIONS));
        depths
            .take_while(|_| !system.cancel.should_stop())
            .find_map(|cylinders| Self::on(system, &maps, cylinders, &cycles, algebra))
    }

    fn on(
        system: &System,
        maps: &[Mobius],
        cylinders: Cylinders,
        cycles: &[cusp::Cycle],
        algebra: &mut Algebra,
    ) -> Option<Self> {
        let anchors = cusp::anchors(system, &cylinders, cycles)?;
        let (charts, heights) = discs::find(&cylinders, maps, &anchors, algebra)?;
        let mut edges = Vec::new();
        for edge in &cylinders.edges {
            let map = charts[edge.from].inverse().compose(&maps[edge.step]).compose(&charts[edge.to]);
            edges.push(map.canonical(algebra).filter(|map| map.shrinks_unit_disc(algebra))?);
        }
        let forms: Vec<_> = edges.iter().map(|map| map.enclosed_form(algebra)).collect::<Option<_>>()?;
        let is_real = maps.iter().all(|map| map.entries.iter().all(|entry| entry.im.is_zero()));
        let (witnesses, cusps) = (Vec::new(), Vec::new());
        let mut own = Self { maps: maps.to_vec(), cylinders, charts, edges, forms, witnesses, cusps, is_real };
        own.witnesses = (0..anchors.len()).map(|vertex| own.witness(vertex)).collect::<Option<_>>()?;
        for (vertex, height) in heights.into_iter().enumerate() {
            let cusp = match height {
                Some(height) => Some(Cusp::new(&own, &anchors, vertex, height, algebra)?),
                None => None,
            };
            own.cusps.push(cusp);
        }
        Some(own)
    }

    /// The disc of a long word, which holds the limit of each infinite word that starts with it.
    fn witness(&self, mut vertex: usize) -> Option<Ball> {
        let (mut form, mut random) = (Form::identity(), fastrand::Rng::with_seed(vertex as u64));
        for _ in 0..2000 {
            let edge = random.index(self.cylinders.outgoing(vertex));
            (form, vertex) = (form.compose(&self.forms[edge]), self.cylinders.edges[edge].to);
            if form.scale.size() < 1e-18 {
                break;
            }
        }
        form.disc()
    }
}
