//! The ranges of the primitives on lanes, from their entries and the `kernels`.

use super::kernels::{self, LARGEST_ANGLE};
use super::{Arithmetic, LANES, Lanes, Range, Ranges, outlined};
use crate::math::num::primitive::{Enclosure, Monotone, Pointwise, Primitive, Series, Symmetry};
use crate::math::num::{Binary, Formula, Interval, Operation, Real, Unary, compute};

/// Nearer than this to a monotone function's exact 0, its slope gives more digits than its formula may.
const NEAR: f64 = 1e-4;

impl<L: Lanes> Range<L> {
    pub(super) fn of_formula(formula: Formula, arguments: [Self; 2]) -> Self {
        compute(formula, arguments, |operation| {
            outlined!(
                L,
                match operation {
                    Operation::Number(number) => Self::splat(number, number),
                    Operation::Unary(op, operand) => operand.unary(op),
                    Operation::Binary(op, left, right) => left.binary(op, *right),
                }
            )
        })
    }

    #[inline(always)]
    pub fn binary(self, op: Binary, other: Self) -> Self {
        match op {
            Binary::Add | Binary::Sub => self.plus(if op == Binary::Add { other } else { other.negated() }),
            Binary::Mul | Binary::Div => self.product(if op == Binary::Mul { other } else { other.reciprocal() }),
            Binary::Pow => self.raised(other),
            Binary::Mod => Self::of_formula(|a, b| a - b * (a / b).floor(), [self, other]),
            Binary::Atan2 => self.angle_beside(other),
            Binary::Min => self.min(other),
            Binary::Max => self.max(other),
            Binary::Log => Self::of_formula(Binary::LOGARITHM, [self, other]),
            Binary::Gcd => self.lane_by_lane(other, |left, right| left.binary(op, &right, 0).0),
            Binary::Binomial => self.choosing(other),
        }
    }

    /// For a function that has no kernel. Neighbouring cells often ask the same, and then share the answer.
    pub fn lane_by_lane(self, other: Self, function: impl Fn(Interval, Interval) -> Interval) -> Self {
        outlined!(L, {
            let (left, right, mut results) = (self.store(), other.store(), Ranges::default());
            let operands = |lane: usize| (left.get(lane), right.get(lane));
            for lane in 0..LANES {
                let is_repeated = lane > 0 && operands(lane) == operands(lane - 1);
                let result =
                    if is_repeated { results.get(lane - 1) } else { function(left.get(lane), right.get(lane)) };
                results.set(lane, result);
            }
            Self::load(&results)
        })
    }

    /// [`times`](Arithmetic::times) as a function of its own, for code that is not worth its size.
    pub(super) fn product(self, other: Self) -> Self {
        outlined!(L, self.times(other))
    }

    pub(super) fn unary(self, op: Unary) -> Self {
        outlined!(
            L,
            match &op.primitive().enclosure {
                Enclosure::Negation => self.negated(),
                Enclosure::Magnitude => self.abs(),
                Enclosure::Square => self.square(),
                Enclosure::Root => self.sqrt(),
                Enclosure::Floor => self.floor(),
                Enclosure::Ceiling => self.negated().floor().negated(),
                Enclosure::Nearest => Self::of_formula(Unary::ROUNDING, [self; 2]),
                Enclosure::DistanceToIntegers => self.distance_to_integers(),
                Enclosure::Triangle { rises } => if *rises { self } else { self.negated() }.triangle_wave(),
                Enclosure::Sine | Enclosure::Cosine => self.sine(f64::from(op == Unary::Cos)),
                Enclosure::Tangent => Self::of_formula(|x, _| x.sin() / x.cos(), [self; 2]),
                Enclosure::Monotone(course) => self.monotone(op.primitive(), course),
                Enclosure::Composed(formula) => Self::of_formula(*formula, [self; 2]),
            }
        )
    }

    /// The nearest members of a closed interval.
    #[inline(always)]
    pub(super) fn clamped(self, within: Interval) -> Self {
        let (lo, hi) = (L::splat(within.lo()), L::splat(within.hi()));
        Self { lo: self.lo.max(lo).min(hi), hi: self.hi.max(lo).min(hi) }
    }

    #[inline(always)]
    fn monotone(self, primitive: &Primitive, course: &Monotone) -> Self {
        let x = if course.symmetry == Symmetry::Even { self.abs() } else { self }.clamped(primitive.domain.closure);
        let (first, last) = (value_at(x.lo, primitive, course), value_at(x.hi, primitive, course));
        let range = if course.rises { Self { lo: first.lo, hi: last.hi } } else { Self { lo: last.lo, hi: first.hi } };
        range.clamped(primitive.codomain.closure)
    }

    /// The sine, some quarter turns further on. It is 1 after one quarter turn of every four, and −1 after three.
    #[inline(always)]
    fn sine(self, quarter_turns: f64) -> Self {
        let ((start, first), (end, last)) =
            (kernels::sin(self.lo, quarter_turns), kernels::sin(self.hi, quarter_turns));
        let (one, three, quarter) = (L::splat(1.0), L::splat(3.0), L::splat(0.25));
        let is_far = !self.abs().hi.le(L::splat(LARGEST_ANGLE));
        let has_crest = is_far | ((first - one) * quarter).floor().lt(((last - one) * quarter).floor());
        let has_trough = is_far | ((first - three) * quarter).floor().lt(((last - three) * quarter).floor());
        Self {
            lo: L::select(has_trough, -one, start.lo.min(end.lo).max(-one)),
            hi: L::select(has_crest, one, start.hi.max(end.hi).min(one)),
        }
    }

    /// Where the points (`across`, self) lie on both sides of the negative x axis.
    #[inline(always)]
    pub fn crosses_cut(self, across: Self) -> L::Mask {
        let zero = L::splat(0.0);
        across.lo.lt(zero) & self.lo.lt(zero) & zero.le(self.hi)
    }

    /// Away from the cut, the extreme angles of a box are at corners. `min` and `max` skip the NaN of the origin.
    pub(super) fn angle_beside(self, across: Self) -> Self {
        outlined!(L, {
            let mut range = Self::splat(f64::INFINITY, f64::NEG_INFINITY);
            for (y, x) in [(self.lo, across.lo), (self.lo, across.hi), (self.hi, across.lo), (self.hi, across.hi)] {
                let corner = kernels::angle(y, x);
                range = Self { lo: corner.lo.min(range.lo), hi: corner.hi.max(range.hi) };
            }
            let whole = Interval::PI.hull(-Interval::PI);
            let is_narrow = range.lo.le(range.hi) & !self.crosses_cut(across);
            Self::select(is_narrow, range.clamped(whole), Self::constant(whole))
        })
    }

    /// A whole `k` goes one lane at a time, which keeps exact coefficients exact, and so does one beside a pole.
    fn choosing(self, k: Self) -> Self {
        outlined!(L, {
            let has_whole = k.lo.le(k.hi.floor());
            let has_pole = self.lo.le(self.hi.floor().min(L::splat(-1.0)));
            let is_special = has_whole & (k.lo.eq(k.hi) | has_pole);
            let special = Self::select(is_special, k, Self::splat(-1.0, -1.0));
            let exact = self.lane_by_lane(special, |n, k| n.binary(Binary::Binomial, &k, 0).0);
            if L::bits(is_special) == u8::MAX {
                return exact;
            }
            Self::select(is_special, exact, Self::of_formula(Binary::BINOMIAL_BY_GAMMA, [self, k]))
        })
    }

    /// Whole exponents go one lane at a time, which keeps exact powers exact, and so do bases that may be negative.
    pub(super) fn raised(self, exponent: Self) -> Self {
        outlined!(L, {
            let zero = L::splat(0.0);
            let has_whole_exponent = exponent.lo.le(exponent.hi.floor());
            let is_whole = has_whole_exponent & exponent.lo.eq(exponent.hi);
            let lanes = L::bits(is_whole | (has_whole_exponent & self.lo.le(zero)));
            let smooth =
                if lanes == u8::MAX { self } else { self.unary(Unary::Ln).product(exponent).unary(Unary::Exp) };
            if lanes == 0 {
                return smooth;
            }
            let (bases, exponents, mut powers) = (self.store(), exponent.store(), smooth.store());
            for lane in (0..LANES).filter(|lane| lanes >> lane & 1 == 1) {
                Ranges::set(&mut powers, lane, bases.get(lane).pow(exponents.get(lane)));
            }
            Self::load(&powers)
        })
    }
}

/// Encloses a monotone function at a point. Where that is an open end of the domain, only the outer end counts.
fn value_at<L: Lanes>(x: L, primitive: &Primitive, course: &Monotone) -> Range<L> {
    outlined!(L, {
        let [anchor, level] = [L::splat(course.through[0]), L::splat(course.through[1])];
        let value = match course.value {
            Pointwise::Exp => kernels::exp(x),
            Pointwise::Ln => kernels::ln(x),
            Pointwise::Formula(formula) => guarded(x, primitive, course, &|at| Range::of_formula(formula, [at; 2])),
            Pointwise::Series(series) => guarded(x, primitive, course, &|at| summed(series, at)),
        };
        let [is_above, is_below] =
            if course.rises { [anchor.le(x), x.le(anchor)] } else { [x.le(anchor), anchor.le(x)] };
        Range {
            lo: L::select(is_above, value.lo.max(level), value.lo),
            hi: L::select(is_below, value.hi.min(level), value.hi),
        }
    })
}

fn summed<L: Lanes>(series: Series, at: Range<L>) -> Range<L> {
    outlined!(
        L,
        match series {
            Series::Erf => kernels::erf(at.lo),
            Series::LnGamma => kernels::stirling(at.hi, false),
            Series::Digamma => kernels::stirling(at.hi, true),
            Series::Sinc | Series::SincSlope => at.lane_by_lane(at, |x, _| series.in_floats(x)),
        }
    )
}

/// Extends `value` by the function's symmetry, and mends by the slope what it cancels near an exact 0.
fn guarded<L: Lanes>(x: L, primitive: &Primitive, course: &Monotone, value: &dyn Fn(Range<L>) -> Range<L>) -> Range<L> {
    outlined!(L, {
        let [anchor, level] = [L::splat(course.through[0]), L::splat(course.through[1])];
        let size = if course.symmetry == Symmetry::Odd { x.abs() } else { x };
        let at = Range { lo: size.min(L::splat(f64::MAX)), hi: size.max(L::splat(f64::MIN)) };
        let mut value = value(at);
        let is_near = (size - anchor).abs().lt(L::splat(NEAR));
        if course.through[1] == 0.0 && L::bits(is_near) != 0 {
            let (anchor, level) = (Range::point(anchor), Range::point(level));
            let slopes = Range::of_formula(primitive.slope, [at.hull(anchor), value.hull(level)]);
            let by_slopes = slopes.product(at.plus(anchor.negated())).plus(level);
            value = Range::select(is_near, value.meet(by_slopes), value);
        }
        Range::select(size.eq(x), value, value.negated())
    })
}
