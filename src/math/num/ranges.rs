//! The range and decoration of each operation over intervals, at any precision.

use super::Decoration::{self, Continuous, Defined, Partial};
use super::primitives::{End, Primitives};
use super::{Binary, Interval, Unary};

pub(super) fn unary<I: Primitives>(x: &I, op: Unary, bits: usize) -> (I, Decoration) {
    if x.is_empty() {
        return undefined();
    }
    let (lo, hi) = x.bounds();
    match op {
        Unary::Neg => (negate(x), Continuous),
        Unary::Abs => (abs(x), Continuous),
        Unary::Square => {
            let size = abs(x);
            (size.product(&size, bits), Continuous)
        }
        Unary::Sqrt => (x.root(bits), continuous_if(!x.sign().negative)),
        Unary::Exp | Unary::Atan | Unary::Sinh | Unary::Tanh => (monotone(x, op, bits), Continuous),
        Unary::Cosh => (monotone(&abs(x), op, bits), Continuous),
        Unary::Ln if !x.sign().positive => undefined(),
        Unary::Ln => (monotone(&non_negative(x), op, bits), continuous_if(lo > 0.0.into())),
        Unary::Asin | Unary::Acos => {
            let inside = lo >= (-1.0).into() && hi <= 1.0.into();
            (monotone(&x.intersect(&constant(-1.0, 1.0)), op, bits), continuous_if(inside))
        }
        Unary::Sin | Unary::Cos | Unary::Tan => trigonometric(x, op, bits),
        Unary::Floor => steps(lo.floor(), hi.floor()),
        Unary::Ceil => steps(lo.ceil(), hi.ceil()),
        Unary::Round => steps(lo.round(), hi.round()),
        Unary::DZ => (abs(&triangle_wave(x, bits)), Continuous),
        Unary::DZ0 => (negate(&triangle_wave(x, bits)), Continuous),
        Unary::DZ1 => (triangle_wave(x, bits), Continuous),
    }
}

pub(super) fn binary<I: Primitives>(a: &I, op: Binary, b: &I, bits: usize) -> (I, Decoration) {
    if a.is_empty() || b.is_empty() {
        return undefined();
    }
    match op {
        Binary::Add => (a.sum(b, bits), Continuous),
        Binary::Sub => (difference(a, b, bits), Continuous),
        Binary::Mul => (a.product(b, bits), Continuous),
        Binary::Div => (a.quotient(b, bits), continuous_if(!b.sign().zero)),
        Binary::Pow => power(a, b, bits),
        Binary::Mod => modulo(a, b, bits),
        Binary::Atan2 => atan2(a, b, bits),
        Binary::Min | Binary::Max => {
            let pick = |p: I::End, q: I::End| if (p < q) == (op == Binary::Min) { p } else { q };
            let ((a_lo, a_hi), (b_lo, b_hi)) = (a.bounds(), b.bounds());
            (I::between(pick(a_lo, b_lo), pick(a_hi, b_hi)), Continuous)
        }
    }
}

fn constant<I: Primitives>(lo: f64, hi: f64) -> I {
    I::between(lo.into(), hi.into())
}

fn point<I: Primitives>(x: &I::End) -> I {
    I::between(x.clone(), x.clone())
}

fn empty<I: Primitives>() -> I {
    I::from_interval(Interval::EMPTY)
}

fn undefined<I: Primitives>() -> (I, Decoration) {
    (empty(), Partial)
}

fn continuous_if(defined: bool) -> Decoration {
    if defined { Continuous } else { Partial }
}

pub(super) fn negate<I: Primitives>(x: &I) -> I {
    let (lo, hi) = x.bounds();
    I::between(-hi, -lo)
}

pub(super) fn difference<I: Primitives>(a: &I, b: &I, bits: usize) -> I {
    a.sum(&negate(b), bits)
}

fn non_negative<I: Primitives>(x: &I) -> I {
    x.intersect(&constant(0.0, f64::INFINITY))
}

fn abs<I: Primitives>(x: &I) -> I {
    non_negative(x).hull(&non_negative(&negate(x)))
}

fn is_point<I: Primitives>(x: &I) -> bool {
    let (lo, hi) = x.bounds();
    lo == hi
}

/// The hull of `f` at the distinct ends of `x`.
fn over_ends<I: Primitives>(x: &I, f: impl Fn(&I::End) -> I) -> I {
    let (lo, hi) = x.bounds();
    if x.is_empty() {
        empty()
    } else if lo == hi {
        f(&lo)
    } else {
        f(&lo).hull(&f(&hi))
    }
}

fn monotone<I: Primitives>(x: &I, op: Unary, bits: usize) -> I {
    over_ends(x, |end| I::function_at(op, end, bits))
}

fn steps<I: Primitives>(first: I::End, last: I::End) -> (I, Decoration) {
    let decoration = if first == last { Continuous } else { Defined };
    (I::between(first, last), decoration)
}

/// dZ1, which is (−1)ⁿ(x − n) for the integer n nearest to x. Its absolute value is dZ.
fn triangle_wave<I: Primitives>(x: &I, bits: usize) -> I {
    let (lo, hi) = x.bounds();
    let (first, last) = (lo.round(), hi.round());
    let turns = if first == last { 0.0 } else { I::between(first.clone(), last).width() };
    if turns > 1.0 {
        return constant(-0.5, 0.5);
    }
    let ends = over_ends(x, |end| {
        let nearest = end.round();
        let offset = difference::<I>(&point(end), &point(&nearest), bits);
        if nearest.is_odd() { negate(&offset) } else { offset }
    });
    let peak = if first.is_odd() { -0.5 } else { 0.5 };
    if turns == 0.0 { ends } else { ends.hull(&constant(peak, peak)) }
}

fn trigonometric<I: Primitives>(x: &I, op: Unary, bits: usize) -> (I, Decoration) {
    let anything = || match op {
        Unary::Tan => (I::from_interval(Interval::ENTIRE), Partial),
        _ => (constant(-1.0, 1.0), Continuous),
    };
    let width = x.width();
    if width >= 7.0 {
        return anything();
    }
    let value_and_quadrant = |end: &I::End| {
        let (sin, cos) = I::sin_cos_at(end, bits)?;
        let (below, left) = (sin.sign().negative, cos.sign().negative);
        let value = match op {
            Unary::Sin => sin,
            Unary::Cos => cos,
            _ => I::function_at(op, end, bits),
        };
        Some((value, 2 * u8::from(below) + u8::from(below != left)))
    };
    let (lo, hi) = x.bounds();
    let Some((start, first)) = value_and_quadrant(&lo) else { return anything() };
    if lo == hi {
        return (start, Continuous);
    }
    let Some((end, last)) = value_and_quadrant(&hi) else { return anything() };
    // An interval that crosses n multiples of π/2 is between n − 1 and n + 1 of them wide, which tells n from n + 4.
    let crossings = (last + 4 - first) % 4;
    if width > f64::from(crossings + 2) * std::f64::consts::FRAC_PI_2 {
        return anything();
    }
    let mut range = start.hull(&end);
    for crossing in 1..=crossings {
        match (op, (first + crossing) % 4) {
            (Unary::Tan, 1 | 3) => return anything(),
            (Unary::Sin, 1) | (Unary::Cos, 0) => range = range.hull(&constant(1.0, 1.0)),
            (Unary::Sin, 3) | (Unary::Cos, 2) => range = range.hull(&constant(-1.0, -1.0)),
            _ => {}
        }
    }
    (range, Continuous)
}

fn power<I: Primitives>(base: &I, exponent: &I, bits: usize) -> (I, Decoration) {
    // A power of a positive base is monotone in each argument, so its extremes are at corners.
    let corners = |sizes: &I, exponents: &I| over_ends(sizes, |b| over_ends(exponents, |e| I::pow_at(b, e, bits)));
    let (base_sign, exponent_sign) = (base.sign(), exponent.sign());
    let (lo, hi) = exponent.bounds();
    let (first, last) = (lo.ceil(), hi.floor());

    let mut range = if base_sign.positive { corners(&non_negative(base), exponent) } else { empty() };
    if base_sign.zero && exponent_sign.positive {
        range = range.hull(&constant(0.0, 0.0));
    }
    if base_sign.zero && exponent_sign.zero {
        range = range.hull(&constant(1.0, 1.0));
    }
    if base_sign.negative && first <= last {
        let sizes = non_negative(&negate(base));
        let of_parity = |odd: bool| {
            if first == last && first.is_odd() != odd {
                return empty();
            }
            // The least integer of this parity from `end` on, rounded down.
            let start = |end: I::End| {
                let fits = !end.is_finite() || end.is_odd() == odd;
                if fits { end } else { point::<I>(&end).sum(&constant(1.0, 1.0), bits).bounds().0 }
            };
            corners(&sizes, &I::between(start(first.clone()), -start(-last.clone())))
        };
        range = range.hull(&of_parity(false)).hull(&negate(&of_parity(true)));
    }

    let is_integer = lo == hi && first == last;
    let decoration = if (base_sign.negative && !is_integer) || (base_sign.zero && exponent_sign.negative) {
        Partial
    } else if base_sign.zero && exponent_sign.zero && exponent_sign.positive {
        Defined
    } else {
        Continuous
    };
    (range, decoration)
}

fn modulo<I: Primitives>(a: &I, modulus: &I, bits: usize) -> (I, Decoration) {
    // Over the positive moduli: the range, and whether it has no jump.
    let positive_side = |a: &I, modulus: &I| {
        if !modulus.sign().positive {
            return (empty(), true);
        }
        let modulus = non_negative(modulus);
        let periods = unary(&a.quotient(&modulus, bits), Unary::Floor, bits).0;
        let remainder = difference(a, &modulus.product(&periods, bits), bits);
        (remainder.intersect(&modulus.hull(&constant(0.0, 0.0))), is_point(&periods))
    };
    let (above, smooth_above) = positive_side(a, modulus);
    let (below, smooth_below) = positive_side(&negate(a), &negate(modulus));
    let decoration = if smooth_above && smooth_below { Continuous } else { Defined };
    (above.hull(&negate(&below)), if modulus.sign().zero { Partial } else { decoration })
}

fn atan2<I: Primitives>(y: &I, x: &I, bits: usize) -> (I, Decoration) {
    let (y_sign, x_sign) = (y.sign(), x.sign());
    let decoration = continuous_if(!(x_sign.zero && y_sign.zero));
    if x_sign.negative && y_sign.negative && y_sign.zero {
        let pi = I::pi(bits);
        return (negate(&pi).hull(&pi), decoration.min(Defined));
    }
    // Away from the cut, the extreme angles of a box are at corners.
    let zero = I::End::from(0.0);
    let corner = |y: &I::End, x: &I::End| if *y == zero && *x == zero { empty() } else { I::atan2_at(y, x, bits) };
    (over_ends(y, |y| over_ends(x, |x| corner(y, x))), decoration)
}
