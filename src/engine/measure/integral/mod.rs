//! Integrals over a range, an area or a volume.
//!
//! `regions` writes a simple shape as the image of a box. Over a box, `terms` takes sums apart and periods out, `ends`
//! bounds what lies near a singular or an infinite end, and `cubature` does the rest: it evaluates at the points of a
//! `rule`, whose error a `taylor` coefficient bounds. That gives any digits. Any other shape is cut into `cells`.

mod cells;
mod cubature;
mod ends;
mod regions;
mod rule;
mod taylor;
mod terms;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::regions::Patch;
use self::rule::Rule;
pub(crate) use self::taylor::Taylor;
use super::slopes::Sides;
use super::{MeasureError, without_null_parts};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::graph::dag::Node;
use crate::graph::eval::{EvalError, Evaluator};
use crate::math::num::{BigInterval, Binary, Decoration, Interval, Real, Scalar};

/// The bits that the first answer aims for, which floats can give.
const FIRST_BITS: usize = 46;
/// The part of a working precision that is left to rounding.
const GUARD_BITS: usize = 56;
/// A higher precision gets steps in proportion to its bits, since every printed answer asks for the first.
const STEPS_FOR_A_BIT: u64 = 150_000;
/// The width that an integral by cells aims for, unless told otherwise.
const CELL_TOLERANCE: f64 = 1e-4;

pub(crate) enum Domain {
    /// The values of `x` between two ends, which may be infinite.
    Range([Node; 2]),
    /// A shape, in so many coordinates.
    Shape(Node, usize),
}

pub(crate) struct Integral {
    pub value: Node,
    /// The width that it has, if a limit kept that above its goal.
    pub shortfall: Option<f64>,
}

/// Why an integral has no value. A place is a point of the domain.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum IntegralError {
    Measure(MeasureError),
    Diverges(Sides),
    /// The integrand is not proved to be defined there, and to be small enough.
    Doubtful(Sides),
    Undefined(Sides),
}

impl<Cause: Into<MeasureError>> From<Cause> for IntegralError {
    fn from(error: Cause) -> Self {
        Self::Measure(error.into())
    }
}

impl IntegralError {
    fn moved(self, change: impl FnOnce(Sides) -> Sides) -> Self {
        match self {
            Self::Measure(_) => self,
            Self::Diverges(place) => Self::Diverges(change(place)),
            Self::Doubtful(place) => Self::Doubtful(change(place)),
            Self::Undefined(place) => Self::Undefined(change(place)),
        }
    }
}

type Result<T> = std::result::Result<T, IntegralError>;

/// The integral of a field. Without a `tolerance`, a smooth one gets as many digits as each question needs.
pub(crate) fn integral(field: &Node, domain: &Domain, tolerance: Option<f64>, cancel: &Cancel) -> Result<Integral> {
    let (shape, dimension) = match domain {
        Domain::Range(ends) => return over_patch(Patch::of_range(field, ends), tolerance, cancel),
        Domain::Shape(shape, dimension) => (&without_null_parts(shape, *dimension, cancel), *dimension),
    };
    if let Some(patches) = Patch::of_parts(field, shape, dimension, cancel)? {
        let is_loose = patches.len() > 1 || patches.iter().any(|patch| patch.is_loose);
        let share = tolerance.map(|tolerance| tolerance / patches.len() as f64);
        let parts: Result<Vec<Integral>> = patches.into_iter().map(|patch| over_patch(patch, share, cancel)).collect();
        match parts {
            Err(IntegralError::Doubtful(_) | IntegralError::Undefined(_) | IntegralError::Diverges(_)) if is_loose => {}
            parts => {
                let parts = parts?;
                let shortfall = parts.iter().filter_map(|part| part.shortfall).reduce(|a, b| a + b);
                return Ok(Integral { value: Node::sum(parts.into_iter().map(|part| part.value)), shortfall });
            }
        }
    }
    cells::integral(field, shape, dimension, tolerance.unwrap_or(CELL_TOLERANCE), cancel)
}

fn over_patch(patch: Patch, tolerance: Option<f64>, cancel: &Cancel) -> Result<Integral> {
    if let Some(value) = patch.exact_integral() {
        return Ok(Integral { value, shortfall: None });
    }
    let scale = patch.scale(cancel)?;
    let wanted =
        tolerance.map_or(FIRST_BITS, |tolerance| (scale - tolerance.log2().floor() as i64 + 1).max(4) as usize);
    let in_floats = (wanted <= FIRST_BITS).then(|| Integrator::<Interval>::new(wanted, 0, cancel).run(&patch, scale));
    let (first, is_reached) = match in_floats {
        Some(Ok(found)) if !found.1 || tolerance.is_none_or(|tolerance| found.0.width() <= tolerance) => found,
        Some(Err(error @ (IntegralError::Measure(_) | IntegralError::Undefined(_)))) => return Err(error),
        _ => {
            let (value, is_reached) =
                Integrator::<BigInterval>::new(wanted, wanted + GUARD_BITS, cancel).run(&patch, scale)?;
            (value.to_interval(), is_reached)
        }
    };
    if !is_reached {
        let is_short = tolerance.map_or(first.width() > 1e-9 * first.mag(), |tolerance| first.width() > tolerance);
        return Ok(Integral { value: Node::enclosed(first), shortfall: is_short.then(|| first.width()) });
    }
    let cancel = cancel.for_narrowing();
    let refine = move |bits: usize| {
        let steps = limits::PRECISE_INTEGRAL_STEPS.min(bits as u64 * STEPS_FOR_A_BIT);
        let mut integrator = Integrator::<BigInterval>::new(bits - GUARD_BITS, bits, &cancel);
        (integrator.budget, integrator.is_optional) = (Budget::until(steps, &cancel), true);
        let (lo, hi) = integrator.run(&patch, scale).ok()?.0.ends()?;
        Some([lo?, hi?])
    };
    Ok(Integral { value: Node::computed("integral", first, usize::MAX, refine), shortfall: None })
}

/// Integrates over boxes in one kind of number. A *goal* is the base-2 logarithm of the error to aim for.
struct Integrator<'a, N> {
    /// The bits of the answer to aim for, and those to work with. Floats have 0 of the latter.
    wanted: usize,
    bits: usize,
    budget: Budget,
    /// Whether every goal was reached so far.
    is_reached: bool,
    /// Whether there is an answer already, so that one that misses its goal is of no use.
    is_optional: bool,
    singularities: usize,
    /// By their count of points, and their bits.
    rules: FxHashMap<(usize, usize), Arc<Rule<N>>>,
    cancel: &'a Cancel,
}

impl<'a, N: Real> Integrator<'a, N> {
    fn new(wanted: usize, bits: usize, cancel: &'a Cancel) -> Self {
        let (budget, rules) = (Budget::until(limits::INTEGRAL_STEPS, &cancel.for_narrowing()), FxHashMap::default());
        Self { wanted, bits, budget, is_reached: true, is_optional: false, singularities: 0, rules, cancel }
    }

    /// The integral, whose size is about 2^`scale`, and whether it reached its goal.
    fn run(mut self, patch: &Patch, scale: i64) -> Result<(N, bool)> {
        let value = self.improper(&patch.integrand, &patch.sides, scale - self.wanted as i64);
        Ok((value.map_err(|error| error.moved(|place| patch.place(&place, self.cancel)))?, self.is_reached))
    }

    /// Notes that a goal was missed.
    fn fall_short(&mut self) -> Result<()> {
        self.is_reached = false;
        if self.is_optional {
            Err(EvalError::TooLarge { limit: limits::PRECISE_INTEGRAL_STEPS }.into())
        } else {
            Ok(())
        }
    }

    fn evaluator(&self, outputs: &[Node], inputs: &[Node]) -> Result<Evaluator<N>> {
        Ok(Evaluator::new(outputs, inputs)?.with_bits(self.precision()).with_cancel(self.cancel).never_exact())
    }

    fn precision(&self) -> usize {
        self.bits.max(f64::MANTISSA_DIGITS as usize)
    }

    /// Encloses a number over the box between some ends.
    fn over(&self, number: &Node, sides: &[[Node; 2]]) -> Result<Scalar<N>> {
        let ranges: Vec<Node> = sides.iter().map(|[lo, hi]| Node::unknown(lo, hi)).collect();
        Ok(self.evaluator(&[number.at(&ranges)], &[])?.numbers(&[])?.remove(0))
    }

    fn constant(&self, number: &Node) -> Result<N> {
        Ok(self.over(number, &[])?.enclosure(self.bits))
    }

    /// The box between some ends, in floats.
    fn place(&self, sides: &[[Node; 2]]) -> Result<Sides> {
        sides.iter().map(|[lo, hi]| Ok(self.constant(&lo.hull(hi))?.to_interval())).collect()
    }

    fn plus(&self, left: &N, right: &N) -> N {
        left.binary(Binary::Add, right, self.bits).0
    }

    fn times(&self, left: &N, right: &N) -> N {
        left.binary(Binary::Mul, right, self.bits).0
    }
}

/// Whether a number is proved defined, and has bounds.
fn is_tame<N: Real>(number: &Scalar<N>) -> bool {
    number.decoration() >= Decoration::Defined && number.to_interval().is_bounded()
}

/// A power of two above a size, by its exponent.
fn exponent_above(size: f64) -> i64 {
    (size.abs().to_bits() >> 52) as i64 - 1022
}

fn volume(sides: &[[Node; 2]]) -> Node {
    sides.iter().fold(Node::integer(1), |volume, [lo, hi]| volume * (hi - lo))
}

/// The same box, with other ends along one axis.
fn with_side(sides: &[[Node; 2]], axis: usize, ends: [&Node; 2]) -> Vec<[Node; 2]> {
    let mut sides = sides.to_vec();
    sides[axis] = ends.map(Node::clone);
    sides
}
