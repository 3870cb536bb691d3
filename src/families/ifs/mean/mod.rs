//! The mean of a field over an attractor: its integral against the invariant measure.
//!
//! With a chance p for each transition, the measure of a state is the sum of p times the image of the measure of the
//! state that the transition leads to. `weights` finds the chances. The `moments` of those measures solve linear
//! `equations`, which give the mean of a polynomial. Any other field is taken in `pieces`, with `rules` made from the moments.

mod equations;
mod moments;
mod pieces;
mod rules;
mod weights;

use self::moments::Moments;
use super::{Attractor, Error, Map};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::engine::measure::{Integral, IntegralError};
use crate::graph::dag::Node;
use crate::graph::eval::EvalError;

/// Why an attractor has no mean of a field.
#[derive(Clone, Debug)]
pub(crate) enum MeanError {
    System(Error),
    Integral(IntegralError),
    Empty,
    Condensation,
    /// Its maps are not affine, and have no weights.
    Curved,
    /// Its graph is too large, or has several parts of the greatest dimension, and has no weights.
    Ambiguous,
    /// A state has weights, but none is proved to be above 0.
    Weightless,
}

impl From<EvalError> for MeanError {
    fn from(error: EvalError) -> Self {
        Self::Integral(error.into())
    }
}

impl Attractor {
    /// The mean of a field in its first coordinates, aiming at a width of `tolerance` unless it is a polynomial.
    pub fn mean(&self, field: &Node, tolerance: Option<f64>, cancel: &Cancel) -> Result<Integral, MeanError> {
        if self.is_empty() {
            return Err(MeanError::Empty);
        }
        if self.has_condensation() {
            return Err(MeanError::Condensation);
        }
        self.prove_contraction().map_err(MeanError::System)?;
        self.mean_by(&weights::chances(&self.system, cancel)?, field, tolerance, cancel)
    }

    /// The integral of a field over its area or its volume, if it is a tile.
    pub fn integral(&self, field: &Node, tolerance: Option<f64>, cancel: &Cancel) -> Option<Integral> {
        let dimension =
            Some(self.ambient_dimension()).filter(|dimension| *dimension <= 3 && !self.has_condensation())?;
        let chances = weights::by_volume(&self.system, dimension, cancel)?;
        self.mean_by(&chances, &(field * self.content()?), tolerance, cancel).ok()
    }

    fn mean_by(
        &self,
        chances: &[Node],
        field: &Node,
        tolerance: Option<f64>,
        cancel: &Cancel,
    ) -> Result<Integral, MeanError> {
        match self.mean_of_polynomial(field, chances, cancel) {
            Some(value) => Ok(Integral { value, shortfall: None }),
            None => pieces::mean(self, chances, field, tolerance, cancel),
        }
    }

    fn mean_of_polynomial(&self, field: &Node, chances: &[Node], cancel: &Cancel) -> Option<Node> {
        let budget = &mut Budget::until(limits::MOMENT_STEPS, cancel);
        let variables: Vec<Node> = (0..self.map.matrix.columns()).map(|_| Node::variable()).collect();
        let point = self.map.apply(&variables);
        let expansion = field.at(&point[..point.len().min(3)]).expansion(&variables, budget)?;
        let affine = |map: &Map| if let Map::Affine(map) = map { Some(map.clone()) } else { None };
        let maps: Option<Vec<_>> = self.system.transitions().iter().map(|transition| affine(&transition.map)).collect();
        if expansion.degree() == 0 {
            return Some(field.clone()).filter(Node::is_closed);
        }
        let wanted = expansion.terms().map(|(exponents, _)| (0, exponents.clone()));
        let moments = Moments::new(&self.system, &maps?, chances, wanted, budget)?;
        Some(Node::sum(expansion.terms().map(|(exponents, coefficient)| coefficient * moments.of(0, exponents))))
    }
}
