//! Holds balls of every kind against exact rationals, and their functions against big intervals.
//!
//! One operation is checked at a time, on operands with a member at their very rim. By induction that covers any formula.

use super::{Ball, Digits, Double, Long, LongDisc, Vast};
use crate::math::complex::Complex;
use crate::math::lanes::{Kernel, Lanes, Width};
use crate::math::num::{BigInterval, Binary, Interval, Rational, Real, Unary};

type Exact = Complex<Rational>;

const BITS: usize = 200;
/// A radius with a lower exponent only covers underflow, and counts as 0.
const LEAST_EXPONENT: f64 = -1e5;

/// Panics if the operation that the bytes choose misses its true result. Returns whether it gave a result.
pub(crate) fn check(bytes: &[u8]) -> bool {
    let choices = &mut Choices(bytes.iter());
    match choices.byte() % 5 {
        0 => ring::<f64>(choices),
        1 => ring::<Double<f64>>(choices),
        2 => ring::<Vast>(choices),
        3 => ring::<Long>(choices),
        _ => function(choices),
    }
}

struct Choices<'a>(std::slice::Iter<'a, u8>);

impl Choices<'_> {
    fn byte(&mut self) -> u8 {
        self.0.next().copied().unwrap_or(0)
    }

    /// Mostly near 1, but also where floats or their squares overflow and underflow.
    fn exponent(&mut self) -> i64 {
        [0, 0, 0, 0, 0, 0, -30, -60, 30, -500, 500, -1030, 1000, -3000, 3000, -110][usize::from(self.byte() % 16)]
            + i64::from(self.byte() as i8 / 16)
    }

    fn number(&mut self, exponent: i64) -> Long {
        let length = self.byte() % 15;
        let mantissa = (0..length).fold(0, |all, _| all << 8 | i128::from(self.byte()));
        Long::of_integer(if self.byte() < 128 { mantissa } else { -mantissa }, exponent - 8 * i64::from(length))
    }

    /// A measured ball and a member of it, unless the ball has overflowed.
    fn ball<N: Digits<Float = f64>>(&mut self, is_real: bool) -> Option<(Ball<N>, Exact)> {
        let exponent = self.exponent();
        let (re, shift) = (self.number(exponent), i64::from(self.byte() % 4) * -20);
        let centre = Complex::new(re, if is_real { Long::fixed(0.0) } else { self.number(exponent + shift) });
        let sharpness = i64::from(self.byte() / 2);
        let ball = Ball::<N>::near(LongDisc { centre, radius: self.number(exponent - sharpness).rough().unsigned() });
        let directions = [(5, 0), (-5, 0), (0, 0), (2, 0), (0, 5), (0, -5), (3, 4), (-4, 3), (-3, -4), (4, -3)];
        let (across, up) = directions[usize::from(self.byte()) % if is_real { 4 } else { 10 }];
        let step = Exact::new(Rational::ratio(across, 5), Rational::ratio(up, 5)).scaled(exact(ball.radius)?);
        Some((ball, ball.centre.try_map(|&part| exact(part))? + step))
    }
}

fn exact<N: Digits<Float = f64>>(number: N) -> Option<Rational> {
    let is_wide = N::Size::PARTS == 2;
    let parts = (0..N::PARTS - usize::from(is_wide)).map(|index| Rational::from_f64(number.part(index)));
    let (mantissa, exponent) =
        (parts.sum::<Option<Rational>>()?, if is_wide { number.part(N::PARTS - 1) } else { 0.0 });
    Some(if exponent < LEAST_EXPONENT { Rational::zero() } else { mantissa * Rational::power_of_two(exponent as i64) })
}

fn ring<N: Digits<Float = f64>>(choices: &mut Choices) -> bool {
    let operation = choices.byte() % 11;
    let mut operand = || choices.ball::<N>(operation == 6);
    let (Some((a, p)), Some((b, q)), Some((c, r)), Some((d, s))) = (operand(), operand(), operand(), operand()) else {
        return false;
    };
    let (real, folded) = (|re| Exact::new(re, Rational::zero()), |point: Exact| point.map(Rational::abs));
    let (ball, truth) = match operation {
        0 => (a.plus(b), Some(p + q)),
        1 => (a.minus(b), Some(p - q)),
        2 => (a.times(b), Some(p * q)),
        3 => (a.square(), Some(p.square())),
        4 => (a.norm(), Some(real(p.norm()))),
        5 => (a.inverse(), p.clone().norm().recip().map(|share| Exact::new(p.re, -p.im).scaled(share))),
        6 => (a.least(b), Some(real(p.re.min(q.re)))),
        7 => (a.moved(b), Some(p + q)),
        8 => (a.offset_of_square(b), Some((p.clone() + q).square() - p.square())),
        9 => (a.offset_of_fold(b, [true; 2]), Some(folded(p.clone() + q) - folded(p))),
        _ => (Ball::offset_of_product([a, b], [c, d]), Some((p.clone() + q) * (r.clone() + s) - p * r)),
    };
    let (Some(centre), Some(radius)) = (ball.centre.try_map(|&part| exact(part)), exact(ball.radius)) else {
        return false;
    };
    let truth = truth.expect("a ball that may be undefined has no finite radius");
    assert!((truth - centre).norm() <= &radius * &radius, "operation {operation} on {}", std::any::type_name::<N>());
    true
}

/// A function of one ball in floats, which gives the parts of a centre and a radius.
struct Function(u8, Ball<f64>);

impl Kernel for Function {
    type Output = [f64; 3];

    #[inline(always)]
    fn run<L: Lanes>(self) -> [f64; 3] {
        let ball = Ball::<L>::new(Complex::splat(self.1.centre), L::splat(self.1.radius));
        let Ball { centre, radius, .. } = match self.0 {
            0 => ball.exp(),
            1 => ball.sine(0.0),
            2 => ball.sine(1.0),
            3 => ball.ln(),
            _ => ball.unary(Unary::Ln, false),
        };
        [centre.re.store()[0], centre.im.store()[0], radius.store()[0]]
    }
}

fn function(choices: &mut Choices) -> bool {
    let operation = choices.byte() % 5;
    let Some((ball, point)) = choices.ball::<f64>(operation == 4) else { return false };
    let found @ [re, im, radius] = Width::default().run(Function(operation, ball));
    if !found.iter().all(|part| part.is_finite()) || point.re.to_f64().abs() > 1e15 {
        return false;
    }
    let (unary, binary) =
        (|op, a: &BigInterval| a.unary(op, BITS).0, |op, a: &BigInterval, b| a.binary(op, &b, BITS).0);
    let (Complex { re: x, im: y }, float) = (point.map(|part| BigInterval::from_rational(part, BITS)), |at| {
        BigInterval::from_interval(Interval::point(at))
    });
    let product = |first, a, second, b| binary(Binary::Mul, &unary(first, a), unary(second, b));
    let norm =
        |a: &BigInterval, b: &BigInterval| binary(Binary::Add, &unary(Unary::Square, a), unary(Unary::Square, b));
    let truth = match operation {
        0 => [product(Unary::Exp, &x, Unary::Cos, &y), product(Unary::Exp, &x, Unary::Sin, &y)],
        1 => [product(Unary::Sin, &x, Unary::Cosh, &y), product(Unary::Cos, &x, Unary::Sinh, &y)],
        2 => [product(Unary::Cos, &x, Unary::Cosh, &y), unary(Unary::Neg, &product(Unary::Sin, &x, Unary::Sinh, &y))],
        _ => [unary(Unary::Ln, &unary(Unary::Sqrt, &norm(&x, &y))), binary(Binary::Atan2, &y, x.clone())],
    };
    let gap = norm(&binary(Binary::Sub, &truth[0], float(re)), &binary(Binary::Sub, &truth[1], float(im)));
    let least = unary(Unary::Sqrt, &gap).to_interval().lo();
    assert!(
        least <= radius,
        "function {operation} of {:?} ± {:e} is {least:e} from {found:?}",
        ball.centre,
        ball.radius
    );
    true
}

#[test]
fn balls_hold_their_exact_results() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut case = || Vec::from_iter(std::iter::repeat_with(|| random.u8(..)).take(200));
    let judged = (0..3000).filter(|_| check(&case())).count();
    assert!(judged > 1500, "only {judged} operations gave a result");
}
