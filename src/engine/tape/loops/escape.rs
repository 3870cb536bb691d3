//! Proving that far states go further.
//!
//! The enclosure of an escaping orbit soon holds 0, as its parts wind ever faster. But if the map at least doubles the
//! length of every state outside a cube, an orbit that has left the cube needs no enclosure any more.

use std::sync::{OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use crate::graph::dag::Node;
use crate::graph::series::bounding_box;
use crate::math::num::Interval;

/// Only the parameters of a map with at most this many are cut into classes.
const CLASSED_PARAMETERS: usize = 3;
/// The sides of those classes.
const CLASS_SIDES: std::ops::RangeInclusive<f64> = 1e-6..=1e6;
/// A larger cube is of no use, as no enclosure would get out of it.
const LARGEST_RADIUS: f64 = 1e100;

pub(in crate::engine::tape) struct Escape {
    /// The components of the state, and then the parameters.
    variables: Vec<Node>,
    image: Vec<Node>,
    /// The parameters' ranges over the view.
    ranges: Vec<Interval>,
    whole: OnceLock<f64>,
    classes: RwLock<FxHashMap<Vec<Interval>, f64>>,
}

impl Escape {
    pub fn new(variables: Vec<Node>, image: Vec<Node>, ranges: Vec<Interval>) -> Self {
        Self { variables, image, ranges, whole: OnceLock::new(), classes: RwLock::default() }
    }

    /// Half the side of a cube around 0, outside which the map is defined and at least doubles each length. It is
    /// infinite if none is found. A cube has at most three dimensions, so twice this length is again outside it.
    pub fn radius(&self) -> f64 {
        *self.whole.get_or_init(|| self.prove(&self.ranges))
    }

    /// Whether some parts of the view may have a radius though the whole has none, as for c·z·(1 − z) around c = 0.
    pub fn is_local(&self) -> bool {
        (1..=CLASSED_PARAMETERS).contains(&self.ranges.len()) && self.radius() == f64::INFINITY
    }

    /// The radius for these parameters. They are widened to a coarse grid, so that few proofs serve all cells.
    pub fn radius_for(&self, parameters: impl Iterator<Item = Interval> + Clone) -> f64 {
        let [size, most] = [Interval::mig, Interval::mag].map(|end| parameters.clone().map(end).fold(0.0, f64::max));
        if !CLASS_SIDES.contains(&size) || most > 2.0 * size {
            return f64::INFINITY;
        }
        let side = f64::from_bits(size.to_bits() & f64::INFINITY.to_bits());
        let widened = |range: Interval| {
            Interval::new((range.lo() / side).floor() * side, (range.hi() / side).ceil() * side).hull(range)
        };
        let class: Vec<Interval> = parameters.map(widened).collect();
        let known = self.classes.read().unwrap_or_else(PoisonError::into_inner).get(&class).copied();
        known.unwrap_or_else(|| {
            let radius = self.prove(&class);
            self.classes.write().unwrap_or_else(PoisonError::into_inner).insert(class, radius);
            radius
        })
    }

    fn prove(&self, parameters: &[Interval]) -> f64 {
        let dimension = self.image.len();
        if dimension > 3 {
            return f64::INFINITY;
        }
        let state = Node::coordinates(dimension);
        let values: Vec<Node> = state.iter().cloned().chain(parameters.iter().copied().map(Node::enclosed)).collect();
        let image = Node::substitute_all(&self.image, &self.variables, &values);
        let squared_length = |point: &[Node]| Node::sum(point.iter().map(Node::square));
        // The complement holds the points where the map is undefined, too.
        let others = (Node::integer(4) * squared_length(&state)).at_most(&squared_length(&image)).not();
        let radius =
            bounding_box(&others, dimension).map(|sides| sides.into_iter().map(Interval::mag).fold(0.0, f64::max));
        radius.filter(|radius| *radius < LARGEST_RADIUS).unwrap_or(f64::INFINITY)
    }
}
