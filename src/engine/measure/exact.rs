//! Exact points that a set without interior is likely to hold: those whose coordinates are simple fractions, or else
//! multiples of a power of a base of its series.

use std::slice;

use rustc_hash::FxHashSet;

use super::chart::Chart;
use super::slopes::Sides;
use crate::base::budget::Cancel;
use crate::graph::dag::{Node, Op, postorder, postorder_within};
use crate::graph::eval::{EvalError, Evaluator};
use crate::math::num::{Binary, Interval, Rational, Scalar};

/// A fraction is worth a try if an interval this many times as wide would not be expected to hold one as simple.
const SURPRISE: f64 = 16.0;

#[derive(Clone)]
pub(super) struct ExactPoints {
    /// The shape in the chart's coordinates.
    shape: Evaluator,
    chart: Option<Chart>,
    /// The integers whose powers the shape's series scale by.
    bases: Vec<i64>,
    tried: FxHashSet<Vec<Rational>>,
}

impl ExactPoints {
    pub fn new(shape: &Node, inputs: &[Node], cancel: &Cancel) -> Result<Self, EvalError> {
        // If the coordinates occur only through as many affine parts, the shape is an image of one in those parts.
        let is_affine = |node: &Node| !node.is_condition() && is_affine(node, inputs);
        let outer =
            postorder_within(slice::from_ref(shape), |node| if is_affine(node) { &[] } else { node.children() });
        let parts: Vec<Node> = outer.into_iter().filter(|node| node.dimension() > 0 && is_affine(node)).collect();
        let chart = (parts.len() == inputs.len()).then(|| Chart::new(&parts, inputs, cancel)).flatten();
        let charted = if chart.is_some() { shape.substitute(&parts, inputs) } else { shape.clone() };
        let evaluator = Evaluator::new(&[charted], inputs)?.with_cancel(cancel).folding_exactly();
        Ok(Self { shape: evaluator, chart, bases: bases(shape), tried: FxHashSet::default() })
    }

    /// A tiny box around a point of the shape near a bounded cell. No point is tried twice.
    pub fn find(&mut self, cell: &[Interval], spent: &mut u64) -> Result<Option<Sides>, EvalError> {
        let region = self.chart.as_ref().map_or_else(|| cell.to_vec(), |chart| chart.forward.apply(cell));
        let simple = region.iter().map(|&side| simple_fraction(side)).collect::<Option<Vec<_>>>();
        let on_grids = self.bases.iter().map(|&base| region.iter().map(|&side| grid_point(side, base)).collect());
        for point in std::iter::once(simple).chain(on_grids).flatten().filter(|point| self.tried.insert(point.clone()))
        {
            let truth = self.shape.truth(&point.iter().cloned().map(Scalar::Exact).collect::<Vec<_>>())?;
            *spent += self.shape.spent();
            if truth.value == Some(true) {
                let point: Sides = point.iter().map(Rational::enclose).collect();
                return Ok(Some(self.chart.as_ref().map_or(point.clone(), |chart| chart.back.apply(&point).into())));
            }
        }
        Ok(None)
    }
}

/// Whether a number is a short affine formula in the inputs, with constant coefficients.
fn is_affine(number: &Node, inputs: &[Node]) -> bool {
    const DEEPEST: u32 = 24;
    let form = (number.depth() <= DEEPEST).then(|| number.affine_form(inputs)).flatten();
    form.is_some_and(|form| form.constant.is_closed() && form.coefficients.iter().all(Node::is_closed))
}

fn bases(shape: &Node) -> Vec<i64> {
    let base = |node: &Node| match (node.op(), node.children()) {
        (Op::Binary(Binary::Pow), [base, exponent]) if !exponent.is_closed() => {
            let base = base.as_constant()?.abs();
            base.numerator().max(base.denominator()).to_i64().filter(|&base| base > 1)
        }
        _ => None,
    };
    let mut bases: Vec<i64> = postorder(slice::from_ref(shape)).iter().filter_map(base).collect();
    bases.sort_unstable();
    bases.dedup();
    bases
}

/// The first convergent of the centre's continued fraction that lies in the interval, if it is surprisingly simple.
pub(crate) fn simple_fraction(side: Interval) -> Option<Rational> {
    let (mut previous, mut current) = ((0.0, 1.0), (1.0, 0.0));
    let mut rest = side.mid();
    loop {
        let whole = rest.round();
        (previous, current) = (current, (whole * current.0 + previous.0, whole * current.1 + previous.1));
        let (numerator, denominator): (f64, f64) = current;
        let is_short = numerator.abs().max(denominator.abs()) < 1e15;
        if !is_short || (denominator.abs() > 1.0 && SURPRISE * denominator * denominator * side.width() > 1.0) {
            return None;
        }
        if side.contains(numerator / denominator) {
            return Some(Rational::ratio(numerator as i64, denominator as i64));
        }
        rest = 1.0 / (rest - whole);
    }
}

/// The point of the interval with the fewest digits in `base`.
fn grid_point(side: Interval, base: i64) -> Option<Rational> {
    std::iter::successors(Some(1i64), |scale| scale.checked_mul(base)).find_map(|scale| {
        let count = (side.mid() * scale as f64).round();
        (count.abs() < 1e18 && side.contains(count / scale as f64)).then(|| Rational::ratio(count as i64, scale))
    })
}
