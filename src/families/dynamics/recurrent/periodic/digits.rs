//! A proved cycle's first point: exactly if it is a simple fraction, and otherwise to any digits.

use std::sync::Arc;

use super::krawczyk::{Cycle, error_bound, times};
use crate::base::budget::Cancel;
use crate::engine::measure::simple_fraction;
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::num::{BigInterval, Binary, Decoration, Interval, Rational, Real, Scalar};

/// The bits that a step's rounding is allowed to cost.
const GUARD_BITS: usize = 32;

pub(super) fn coordinates(map: &[Node], cycle: Arc<Cycle>, cancel: &Cancel) -> Vec<Node> {
    if let Some(point) = exact_start(map, &cycle, cancel) {
        return point.into_iter().map(Node::from).collect();
    }
    let coordinate = |axis: usize| {
        let (map, cycle, cancel) = (map.to_vec(), cycle.clone(), cancel.for_narrowing());
        Node::computed("periodic point", cycle.start()[axis], usize::MAX, move |bits| {
            refined(&map, &cycle, axis, bits, &cancel)
        })
    };
    (0..map.len()).map(coordinate).collect()
}

/// A point of simple fractions is the cycle's start if its exact orbit closes, and stays where no other cycle is.
fn exact_start(map: &[Node], cycle: &Cycle, cancel: &Cancel) -> Option<Vec<Rational>> {
    let start: Vec<Rational> =
        cycle.start()[..map.len()].iter().map(|&side| simple_fraction(side)).collect::<Option<_>>()?;
    let mut evaluator = Evaluator::<Interval>::new(map, &Node::coordinates(map.len())).ok()?.with_cancel(cancel);
    let (mut point, mut orbit) = (start.clone(), Vec::new());
    for _ in &cycle.alone {
        orbit.extend(point.iter().map(Rational::enclose));
        let image = evaluator.numbers(&point.into_iter().map(Scalar::Exact).collect::<Vec<_>>()).ok()?;
        point = image.iter().map(|at| at.exact().cloned().filter(|at| at.bits() < 256)).collect::<Option<_>>()?;
    }
    (point == start && cycle.isolates(orbit.into_iter())).then_some(start)
}

/// Applies the cycle's contraction in big numbers. Each step gains about the digits of a float, and bounds its own error.
fn refined(map: &[Node], cycle: &Cycle, axis: usize, bits: usize, cancel: &Cancel) -> Option<[Rational; 2]> {
    let (newton, dimension, working) = (&cycle.newton, map.len(), bits + GUARD_BITS);
    let mut evaluator = Evaluator::<BigInterval>::new(map, &Node::coordinates(dimension))
        .ok()?
        .with_bits(working)
        .with_cancel(cancel)
        .never_exact();
    let apply = |left: &BigInterval, op: Binary, right: &BigInterval| left.binary(op, right, working).0;
    let power = |exponent: i64| BigInterval::from_rational(&Rational::power_of_two(exponent), working);
    let float = |value: f64| BigInterval::from_interval(Interval::point(value));
    let mut points: Vec<BigInterval> = newton.centre.iter().map(|&at| float(at)).collect();
    // Errors are counted in units of 2 to this power, which keeps them within the range of floats.
    let (mut unit, mut best) = (0, None);
    while cycle.isolates(points.iter().map(Real::to_interval)) && !cancel.should_stop() {
        let mut defects = Vec::with_capacity(points.len());
        for (first, point) in (0..).step_by(dimension).zip(points.chunks(dimension)) {
            let image =
                evaluator.run(point.iter().map(|at| Scalar::Enclosed(at.clone(), Decoration::Continuous))).ok()?;
            for (own, value) in image.enumerate() {
                let defect =
                    apply(&value.enclosure(working), Binary::Sub, &points[(first + dimension + own) % points.len()]);
                defects.push(apply(&defect, Binary::Mul, &power(-unit)).to_interval());
            }
        }
        let step = times(&newton.inverse, &defects);
        let error =
            Some(error_bound(&step, newton.contraction)).filter(|error| *error < 0.5 || unit == 0 && error.is_finite());
        let Some(error) = error else { break };
        let radius = apply(&BigInterval::from_interval(Interval::new(-error, error)), Binary::Mul, &power(unit));
        best = Some(apply(&points[axis], Binary::Add, &radius));
        for (at, step) in points.iter_mut().zip(&step) {
            *at = apply(at, Binary::Sub, &apply(&float(step.mid()), Binary::Mul, &power(unit))).lower_end();
        }
        unit += (error.max(1e-300).log2().ceil() as i64).min(-1);
        if unit < -(bits as i64) {
            break;
        }
    }
    let (lo, hi) = best?.ends()?;
    Some([lo?, hi?])
}
