//! The value of an interpolant to many digits, or exactly.
//!
//! Entering the piece that holds s, again and again, gives the orbit of s, and each step adds a term to the value. An
//! orbit that meets a knot or repeats gives a closed form. Any other is followed until the weight left on g is small
//! enough for floats to finish.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Data;
use super::outline::{UNIT, last_proved};
use crate::base::limits::{INTERPOLANT_ORBIT_STEPS, INTERPOLANT_PERIOD};
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::geometry::Matrix;
use crate::math::num::{BigInterval, Binary, Decoration, Interval, Rational, Real, Scalar};

type Number = Scalar<BigInterval>;

/// Pieces entered for each bit that is wanted. Factors near 1 need more, which a caller gets by asking for more bits.
const STEPS_PER_BIT: usize = 6;
/// An orbit of fractions longer than this is not expected to repeat.
const PERIODIC_BITS: usize = 128;
/// Sums and weights are rounded once they are this much longer than the precision.
const SPARE_EXACT_BITS: usize = 1024;

/// The number `constant` + `weights` · g(`parameter`).
#[derive(Clone)]
struct PartialValue {
    constant: Number,
    weights: Vec<Number>,
    parameter: Number,
}

struct ParameterOrbit<'a> {
    data: &'a Data,
    bits: usize,
    /// Floats finish once the weights sum to less than 2 to this power.
    negligible: i64,
    steps_left: usize,
    irrationals: FxHashMap<Node, Number>,
    /// For each row met so far, s and then g(s).
    rows: FxHashMap<usize, Vec<Number>>,
}

impl Data {
    /// Encloses a component between two arguments, aiming at `bits` correct bits.
    pub(super) fn precise_range(
        &self,
        component: usize,
        [lo, hi]: &[Rational; 2],
        bits: usize,
    ) -> Option<[Rational; 2]> {
        let wanted = bits + 16;
        let steps_left = (STEPS_PER_BIT * bits).min(INTERPOLANT_ORBIT_STEPS);
        // A matrix may turn a box, so that rounding errors grow by half a bit a step even while the weights shrink.
        let steps = (wanted as f64 / -self.outline.rate.log2()).min(steps_left as f64) as usize;
        let mut orbit = ParameterOrbit {
            data: self,
            bits: wanted + 32 + if self.outline.width() > 1 { steps / 2 } else { 0 },
            negligible: -(wanted as i64),
            steps_left,
            irrationals: FxHashMap::default(),
            rows: FxHashMap::default(),
        };
        let argument = Number::Exact(lo.clone()).hull(&Number::Exact(hi.clone()), orbit.bits);
        let parameter = orbit.parameter(&argument);
        let constant = orbit.chord(component, &parameter);
        let value = orbit.follow(PartialValue { constant, weights: orbit.select(component), parameter }, true);
        if let Some(exact) = value.exact() {
            return Some([exact.clone(), exact.clone()]);
        }
        // Over a wide interval the search in floats is the tighter of the two.
        let coarse = BigInterval::from_interval(self.outline.range(component, argument.to_interval()));
        let (lo, hi) = value.enclosure(orbit.bits).intersect(&coarse).ends()?;
        Some([lo?, hi?])
    }
}

impl ParameterOrbit<'_> {
    /// Encloses what `state` stands for. A parameter that lies across one knot is followed on both sides if `may_fork`.
    fn follow(&mut self, mut state: PartialValue, may_fork: bool) -> Number {
        let mut visited = FxHashSet::default();
        let mut may_repeat = true;
        loop {
            let exact = state.parameter.exact();
            if exact.is_some_and(|s| s.is_zero() || s.is_one()) || state.weights.iter().all(is_zero) {
                return state.constant;
            }
            let short = exact.filter(|s| s.bits() <= PERIODIC_BITS && visited.len() < INTERPOLANT_PERIOD);
            may_repeat &= short.is_some() && state.constant.exact().is_some();
            if may_repeat && short.is_some_and(|s| !visited.insert(s.clone())) {
                if let Some(rest) = self.periodic_rest(&state.parameter) {
                    return self.weigh(state.constant, &state.weights, |index| rest[index].clone().into());
                }
                may_repeat = false;
            }
            if self.steps_left == 0
                || self.is_swamped(&state)
                || !may_repeat && state.weights.iter().all(|weight| self.is_negligible(weight))
            {
                break;
            }
            self.steps_left -= 1;
            match self.run_around(&state.parameter) {
                [first, last] if last - first == 1 => state = self.enter(&state, first),
                [first, last] if last - first == 2 && may_fork => {
                    let [left, right] = [first, first + 1].map(|piece| self.enter(&state, piece));
                    return self.follow(left, false).hull(&self.follow(right, false), self.bits);
                }
                _ => break,
            }
        }
        let window = state.parameter.to_interval().intersect(UNIT);
        self.weigh(state.constant, &state.weights, |index| enclosed(self.data.outline.rest_range(index, window)))
    }

    /// g at a point whose orbit returns to it, if all is rational: one period gives g = constants + weights · g.
    fn periodic_rest(&mut self, start: &Number) -> Option<Vec<Rational>> {
        let width = self.data.outline.width();
        let (mut constants, mut weights) = (Vec::new(), Vec::new());
        for component in 0..width {
            let constant = Rational::zero().into();
            let mut state = PartialValue { constant, weights: self.select(component), parameter: start.clone() };
            (0..INTERPOLANT_PERIOD).find(|_| {
                let [piece, _] = self.run_around(&state.parameter);
                state = self.enter(&state, piece);
                state.parameter.exact() == start.exact()
            })?;
            constants.push(state.constant.exact()?.clone());
            weights.push(state.weights.iter().map(|weight| weight.exact().cloned()).collect::<Option<_>>()?);
        }
        Some((&Matrix::<Rational>::identity(width) - &Matrix::from_rows(weights)).inverse()?.apply(&constants))
    }

    /// The same number in terms of the parameter of `piece`, for those parameters that lie in that piece.
    fn enter(&mut self, state: &PartialValue, piece: usize) -> PartialValue {
        let (left, right) = (self.row(piece), self.row(piece + 1));
        let parameter = self.position(&state.parameter, &left[0], &right[0]);
        let polygon = |index: usize| self.between(&left[index + 1], &right[index + 1], &parameter);
        let constant = self.weigh(state.constant.clone(), &state.weights, polygon);
        let factor = self.data.factor(piece).map(|entry| self.number(entry));
        let weight = |column| self.weigh(Rational::zero().into(), &state.weights, |row| factor[(row, column)].clone());
        PartialValue {
            constant,
            weights: (0..factor.columns()).map(weight).collect(),
            parameter: self.shorten(parameter),
        }
    }

    /// As [`Outline::run_around`](super::outline::Outline::run_around), at full precision.
    fn run_around(&mut self, parameter: &Number) -> [usize; 2] {
        let [first, last] = self.data.outline.run_around(parameter.to_interval().intersect(UNIT));
        let bits = self.bits;
        let mut signs = |knot| self.row(knot)[0].binary(Binary::Sub, parameter, bits).sign();
        let first = last_proved(first, last, |knot| !signs(knot).positive);
        [first, last_proved(last, first, |knot| !signs(knot).negative)]
    }

    fn row(&mut self, row: usize) -> Vec<Number> {
        if let Some(known) = self.rows.get(&row) {
            return known.clone();
        }
        let data = self.data;
        let mut numbers = vec![Number::from(Rational::zero()); data.outline.width() + 1];
        if row == data.pieces() {
            numbers[0] = Rational::one().into();
        } else if row > 0 {
            let abscissa = self.number(&data.abscissae[row]);
            numbers[0] = self.parameter(&abscissa);
            for (component, value) in data.values.row(row).iter().enumerate() {
                let chord = self.chord(component, &numbers[0]);
                numbers[component + 1] = self.number(value).binary(Binary::Sub, &chord, self.bits);
            }
        }
        self.rows.insert(row, numbers.clone());
        numbers
    }

    fn parameter(&mut self, argument: &Number) -> Number {
        let data = self.data;
        let [first, last] = [0, data.pieces()].map(|row| self.number(&data.abscissae[row]));
        self.position(argument, &first, &last)
    }

    fn chord(&mut self, component: usize, parameter: &Number) -> Number {
        let data = self.data;
        let [first, last] = [0, data.pieces()].map(|row| self.number(&data.values[(row, component)]));
        self.between(&first, &last, parameter)
    }

    fn number(&mut self, node: &Node) -> Number {
        if let Some(exact) = node.as_constant() {
            return exact.clone().into();
        }
        let bits = self.bits;
        let evaluate = || {
            let evaluator = Evaluator::<BigInterval>::new(std::slice::from_ref(node), &[]);
            let numbers = evaluator.and_then(|evaluator| evaluator.with_bits(bits).numbers(&[]));
            numbers.map_or_else(|_| enclosed(node.range()), |mut numbers| numbers.remove(0))
        };
        self.irrationals.entry(node.clone()).or_insert_with(evaluate).clone()
    }

    /// How far `point` lies from `start` towards `end`, clamped to 0..1.
    fn position(&self, point: &Number, start: &Number, end: &Number) -> Number {
        let [part, whole] = [point, end].map(|number| number.binary(Binary::Sub, start, self.bits));
        let share = part.binary(Binary::Div, &whole, self.bits);
        share.binary(Binary::Max, &Rational::zero().into(), self.bits).binary(
            Binary::Min,
            &Rational::one().into(),
            self.bits,
        )
    }

    fn between(&self, start: &Number, end: &Number, share: &Number) -> Number {
        let step = end.binary(Binary::Sub, start, self.bits).binary(Binary::Mul, share, self.bits);
        start.binary(Binary::Add, &step, self.bits)
    }

    /// `sum` + `weights` · `vector`.
    fn weigh(&self, sum: Number, weights: &[Number], vector: impl Fn(usize) -> Number) -> Number {
        let terms = weights.iter().enumerate().filter(|(_, weight)| !is_zero(weight));
        let terms = terms.map(|(index, weight)| weight.binary(Binary::Mul, &vector(index), self.bits));
        self.shorten(terms.fold(sum, |sum, term| sum.binary(Binary::Add, &term, self.bits)))
    }

    fn shorten(&self, number: Number) -> Number {
        match number.exact() {
            Some(exact) if exact.bits() > self.bits + SPARE_EXACT_BITS => {
                Number::Enclosed(number.enclosure(self.bits), Decoration::Continuous)
            }
            _ => number,
        }
    }

    fn select(&self, component: usize) -> Vec<Number> {
        (0..self.data.outline.width()).map(|index| Rational::from(i64::from(index == component)).into()).collect()
    }

    /// Whether the sum is already so wide that the terms to come hardly matter.
    fn is_swamped(&self, state: &PartialValue) -> bool {
        let width = state.constant.width();
        let reach = |(weight, bound): (&Number, &Interval)| (weight.to_interval() * *bound).width();
        width.is_normal() && 64.0 * state.weights.iter().zip(&self.data.outline.bound).map(reach).sum::<f64>() < width
    }

    fn is_negligible(&self, weight: &Number) -> bool {
        let is_small = |end: &Rational| end.is_zero() || end.log2_estimate() < self.negligible;
        match weight {
            Number::Exact(exact) => is_small(exact),
            Number::Enclosed(range, _) => {
                matches!(range.ends(), Some((Some(lo), Some(hi))) if is_small(&lo) && is_small(&hi))
            }
        }
    }
}

fn is_zero(number: &Number) -> bool {
    number.exact().is_some_and(Rational::is_zero)
}

fn enclosed(interval: Interval) -> Number {
    Number::new(BigInterval::from_interval(interval), Decoration::Continuous)
}
