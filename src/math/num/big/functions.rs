//! The elementary functions at any precision.
//!
//! Each shrinks its argument by an identity, sums a Taylor series and undoes the identity, all in interval arithmetic.
//! The only error that needs an argument is the series' tail, bounded in [`series`]. Guard bits and thresholds decide
//! how tight a result is, never whether it is right.

use std::sync::OnceLock;

use dashu_int::IBig;

use super::BigInterval as Big;
use super::float::{BigFloat, EXPONENT_RANGE};
use crate::base::limits::ANGLE_BITS;
use crate::math::num::endpoints::{End, Endpoints};
use crate::math::num::ranges::{difference, negate};
use crate::math::num::rounding::Direction;
use crate::math::num::{Interval, Real, Unary};

/// Covers the rounding errors of a long series.
const GUARD: usize = 24;
/// The exponential of a number above 2 to this power overflows.
const LARGEST_LOGARITHM: i64 = EXPONENT_RANGE.ilog2() as i64;

fn one() -> Big {
    Big::point(BigFloat::ONE)
}

fn unit() -> Big {
    Big::from_interval(Interval::new(-1.0, 1.0))
}

fn square(x: &Big, bits: usize) -> Big {
    x.unary(Unary::Square, bits).0
}

fn with_sign(negative: bool, x: Big) -> Big {
    if negative { negate(&x) } else { x }
}

/// The enclosure of an overflow, or else of an underflow.
fn saturated(overflow: bool) -> Big {
    let edge = one().scaled(if overflow { EXPONENT_RANGE } else { -EXPONENT_RANGE });
    edge.hull(&if overflow { Big::between(edge.hi.clone(), BigFloat::INFINITY) } else { Big::point(0.0) })
}

/// Arguments are shrunk below 2 to the minus this power, which balances the identity's cost against the series'.
fn shrinkage(bits: usize) -> usize {
    bits.isqrt() / 3 + 1
}

/// The sum of t₀ = `first` and tₙ = tₙ₋₁ · x · p/q for (p, q) = `ratio(n)`.
///
/// Every |x · p/q| must be at most 1/2, so that the terms after any one add up to no more than it in size.
fn series(first: &Big, x: &Big, ratio: impl Fn(f64) -> (f64, f64), bits: usize) -> Big {
    let last_place = first.mag().top() - bits as i64;
    let (mut sum, mut term, mut n) = (first.clone(), first.clone(), 0.0);
    // A term at the edge of the exponent range shrinks no further.
    while term.mag().top() > last_place.max(1 - EXPONENT_RANGE) {
        n += 1.0;
        let (p, q) = ratio(n);
        let needed = (term.mag().top() - last_place) as usize + GUARD;
        term = term.product(&x.rounded(needed), needed);
        if p != 1.0 {
            term = term.product(&Big::point(p), needed);
        }
        term = term.quotient(&Big::point(q), needed);
        sum = sum.sum(&term, bits);
    }
    sum.sum(&term.product(&unit(), bits), bits)
}

/// The inverse tangent, or hyperbolic tangent, of |x| ≤ 1/2.
fn inverse_tangent_series(x: &Big, hyperbolic: bool, bits: usize) -> Big {
    series(x, &with_sign(!hyperbolic, square(x, bits)), |n| (2.0 * n - 1.0, 2.0 * n + 1.0), bits)
}

/// The same of 1/k, whose terms need only short divisions.
fn inverse_cotangent(k: f64, hyperbolic: bool, bits: usize) -> Big {
    let first = one().quotient(&Big::point(k), bits);
    series(&first, &with_sign(!hyperbolic, one()), |n| (2.0 * n - 1.0, (2.0 * n + 1.0) * k * k), bits)
}

/// The sine of |x| ≤ 1.
fn sine_series(x: &Big, bits: usize) -> Big {
    series(x, &negate(&square(x, bits)), |n| (1.0, 2.0 * n * (2.0 * n + 1.0)), bits)
}

/// A constant is kept for each power of two, so that its enclosure does not depend on what was computed before.
struct Constant([OnceLock<Big>; usize::BITS as usize]);

impl Constant {
    const fn new() -> Self {
        Self([const { OnceLock::new() }; usize::BITS as usize])
    }

    fn get(&self, bits: usize, compute: impl FnOnce(usize) -> Big) -> Big {
        let level = bits.next_power_of_two();
        self.0[level.ilog2() as usize].get_or_init(|| compute(level + GUARD)).rounded(bits)
    }
}

/// Machin's formula.
pub(super) fn pi(bits: usize) -> Big {
    static PI: Constant = Constant::new();
    PI.get(bits, |bits| {
        difference(
            &inverse_cotangent(5.0, false, bits).scaled(4),
            &inverse_cotangent(239.0, false, bits).scaled(2),
            bits,
        )
    })
}

fn ln_2(bits: usize) -> Big {
    static LN_2: Constant = Constant::new();
    LN_2.get(bits, |bits| inverse_cotangent(3.0, true, bits).scaled(1))
}

/// The exponential of a narrow interval, by exp(2x) = exp(x)².
fn exp(x: &Big, bits: usize) -> Big {
    let size = x.mag();
    if size.is_zero() {
        return one();
    }
    if size.top() > LARGEST_LOGARITHM + 2 {
        return saturated(x.hi.is_positive());
    }
    let halvings = (size.top() + 2 * shrinkage(bits) as i64).max(0);
    let bits = bits + halvings as usize + GUARD;
    let small = series(&one(), &x.scaled(-halvings), |n| (1.0, n), bits);
    (0..halvings).fold(small, |power, _| power.product(&power, bits))
}

/// The logarithm of a finite positive number, by ln x = 2 ln √x and ln x = 2 atanh((x − 1)/(x + 1)).
fn ln(x: &BigFloat, bits: usize) -> Big {
    let shrinkage = shrinkage(bits);
    let bits = bits + shrinkage + GUARD;
    // Numbers near 1 keep their exponent, which avoids cancellation.
    let exponent = if (0..=1).contains(&x.top()) { 0 } else { x.top() };
    let (mut x, mut roots) = (Big::point(x.clone()).scaled(-exponent), 0);
    while difference(&x, &one(), bits).mag().top() > -(shrinkage as i64) {
        (x, roots) = (x.root(bits), roots + 1);
    }
    let ratio = difference(&x, &one(), bits).quotient(&x.sum(&one(), bits), bits);
    let near_one = inverse_tangent_series(&ratio, true, bits).scaled(roots + 1);
    if exponent == 0 { near_one } else { near_one.sum(&ln_2(bits).product(&Big::point(exponent as f64), bits), bits) }
}

/// The inverse tangent of a narrow interval, by atan x = 2 atan(x / (1 + √(1 + x²))).
fn atan(x: &Big, bits: usize) -> Big {
    let shrinkage = shrinkage(bits);
    let bits = bits + 2 * shrinkage + GUARD;
    if x.mag().top() > 2 {
        let complement = atan(&one().quotient(x, bits), bits);
        return difference(&with_sign(x.hi.is_negative(), pi(bits).scaled(-1)), &complement, bits);
    }
    let (mut x, mut halvings) = (x.clone(), 0);
    while x.mag().top() > -(shrinkage as i64) {
        let secant = square(&x, bits).sum(&one(), bits).root(bits);
        (x, halvings) = (x.quotient(&secant.sum(&one(), bits), bits), halvings + 1);
    }
    inverse_tangent_series(&x, false, bits).scaled(halvings)
}

/// x as r + k·π/2, with k modulo 4 and a small r that is known to `bits` significant bits.
fn reduce_angle(x: &BigFloat, bits: usize) -> Option<(Big, u8)> {
    let point = Big::point(x.clone());
    if x.top() < 0 {
        return Some((point, 0));
    }
    let mut extra = x.top() as usize + GUARD;
    while extra <= ANGLE_BITS {
        let work = bits + extra;
        let quarter_turn = pi(work).scaled(-1);
        let turns = point.quotient(&quarter_turn, work).lo.round();
        let rest = difference(&point, &quarter_turn.product(&Big::point(turns.clone()), work), work);
        if difference(&rest, &rest, work).mag().top() < rest.mag().top() - bits as i64 {
            let half_turns = Big::point(turns.clone()).scaled(-1).lo.floor();
            return Some((rest, 2 * u8::from(half_turns.is_odd()) + u8::from(turns.is_odd())));
        }
        extra *= 2;
    }
    None
}

/// By sin 3x = sin x · (3 − 4 sin² x), unless the angle is too large to reduce.
pub(super) fn sin_cos(x: &BigFloat, bits: usize) -> Option<(Big, Big)> {
    let (angle, quadrant) = reduce_angle(x, bits + GUARD)?;
    let thirdings = (angle.mag().top() + shrinkage(bits) as i64).max(0) as usize / 2;
    let (bits, three) = (bits + thirdings + GUARD, Big::point(3.0));
    let small = (0..thirdings).fold(angle, |angle, _| angle.quotient(&three, bits));
    let triple = |sin: Big, _| sin.product(&difference(&three, &square(&sin, bits).scaled(2), bits), bits);
    let sin = (0..thirdings).fold(sine_series(&small, bits), triple);
    let cos = difference(&one(), &square(&sin, bits), bits).root(bits);
    Some(match quadrant {
        0 => (sin, cos),
        1 => (cos, negate(&sin)),
        2 => (negate(&sin), negate(&cos)),
        _ => (negate(&cos), sin),
    })
}

pub(super) fn exp_at(x: &BigFloat, bits: usize) -> Big {
    if x.is_finite() { exp(&Big::point(x.clone()), bits + GUARD) } else { saturated(x.is_positive()) }
}

pub(super) fn ln_at(x: &BigFloat, bits: usize) -> Big {
    if x.is_zero() || !x.is_finite() { with_sign(x.is_zero(), saturated(true)) } else { ln(x, bits + GUARD) }
}

pub(super) fn pow(base: &BigFloat, exponent: &BigFloat, bits: usize) -> Big {
    if exponent.is_zero() || *base == BigFloat::ONE {
        return one();
    }
    if base.is_zero() || !base.is_finite() || !exponent.is_finite() {
        return if (*base > BigFloat::ONE) == exponent.is_positive() { saturated(true) } else { Big::point(0.0) };
    }
    let point = Big::point(base.clone());
    if let Some(count) = exponent.abs().to_i64() {
        let length = count.ilog2();
        let bits = bits + length as usize + GUARD;
        let power = (0..length).rev().fold(point.clone(), |power, bit| {
            let square = power.product(&power, bits);
            if count >> bit & 1 == 1 { square.product(&point, bits) } else { square }
        });
        if exponent.is_negative() { one().quotient(&power, bits) } else { power }
    } else if let Some(halves) = exponent.scaled(1, Direction::Down).to_i64() {
        let bits = bits + GUARD;
        pow(base, &IBig::from(halves.div_euclid(2)).into(), bits).product(&point.root(bits), bits)
    } else {
        let work = bits + LARGEST_LOGARITHM as usize + GUARD;
        exp(&ln(base, work).product(&Big::point(exponent.clone()), work), bits)
    }
}

pub(super) fn atan2(y: &BigFloat, x: &BigFloat, bits: usize) -> Big {
    let bits = bits + GUARD;
    let from_axis = match (y.is_finite(), x.is_finite()) {
        (false, false) => pi(bits).scaled(-2),
        (true, false) => Big::point(0.0),
        (true, true) if !x.is_zero() => atan(&Big::point(y.abs()).quotient(&Big::point(x.abs()), bits), bits),
        _ => pi(bits).scaled(-1),
    };
    with_sign(y.is_negative(), if x.is_negative() { difference(&pi(bits), &from_axis, bits) } else { from_axis })
}
