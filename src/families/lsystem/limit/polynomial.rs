//! Polynomials with exact complex coefficients, and their roots as nodes.

use std::sync::Arc;

use super::numbers::{Complex, Judge, simple_number};
use crate::graph::dag::{Function, Node};
use crate::graph::eval::Evaluator;
use crate::math::num::{BigInterval, Interval, Rational, Real};

type Estimate = Complex<f64>;

/// The constant coefficient comes first, and the last is 1.
#[derive(Clone)]
pub(super) struct Polynomial(pub Vec<Complex>);

impl Polynomial {
    /// The polynomial with the same roots as these coefficients, unless they are all 0.
    pub fn new(coefficients: &[Complex], judge: &mut Judge) -> Option<Self> {
        let tidy: Vec<Complex> = coefficients.iter().map(|coefficient| judge.tidy(coefficient)).collect();
        let last = tidy.iter().rposition(|coefficient| !coefficient.is_zero())?;
        Some(Self(tidy[..=last].iter().map(|coefficient| judge.tidy(&coefficient.over(&tidy[last]))).collect()))
    }

    pub fn with_root(root: &Complex) -> Self {
        Self(vec![&Complex::integer(0) - root, Complex::integer(1)])
    }

    pub fn degree(&self) -> usize {
        self.0.len() - 1
    }

    pub fn at(&self, point: &Complex) -> Complex {
        horner(&self.0, point)
    }

    /// The quotient, and the remainder up to a factor unless it is 0.
    pub fn divided(&self, divisor: &Self, judge: &mut Judge) -> (Self, Option<Self>) {
        let mut rest = self.0.clone();
        for shift in (0..=self.degree() - divisor.degree()).rev() {
            let factor = rest[shift + divisor.degree()].clone();
            for (power, coefficient) in divisor.0[..divisor.degree()].iter().enumerate() {
                rest[shift + power] = judge.tidy(&(&rest[shift + power] - &(coefficient * &factor)));
            }
        }
        let quotient = Self(rest.split_off(divisor.degree()));
        (quotient, Self::new(&rest, judge))
    }

    /// The polynomial that has each of its roots once less.
    pub fn repeated_part(&self, judge: &mut Judge) -> Self {
        let (mut larger, mut smaller) = (self.clone(), Self::new(&slopes(&self.0), judge));
        while let Some(divisor) = smaller {
            (smaller, larger) = (larger.divided(&divisor, judge).1, divisor);
        }
        larger
    }

    /// Whether all its roots are proved nearer to 0 than `radius`, by the test of Schur and Cohn.
    pub fn has_roots_within(&self, radius: &Node, judge: &mut Judge) -> bool {
        let mut power = Node::integer(1);
        let mut terms = self.0.clone();
        for term in terms.iter_mut().rev() {
            (*term, power) = (term.over(&Complex::real(power.clone())), power * radius);
        }
        while let [constant, higher @ ..] = &terms[..]
            && !higher.is_empty()
        {
            let room = Node::integer(1) - constant.squared_length();
            if judge.enclose(&room).lo() <= 0.0 {
                return false;
            }
            let mirrored = terms.iter().rev().skip(1).map(|term| Complex { re: term.re.clone(), im: -&term.im });
            let reduced =
                |(term, other): (&Complex, Complex)| (term - &(constant * &other)).over(&Complex::real(room.clone()));
            terms = higher.iter().zip(mirrored).map(reduced).collect();
        }
        true
    }

    /// Estimates of its roots, which must be simple, by the method of Durand and Kerner.
    pub fn roots(&self, judge: &mut Judge) -> Vec<Estimate> {
        let coefficients: Vec<Estimate> = self.0.iter().map(|coefficient| judge.estimate(coefficient)).collect();
        let size =
            |(power, coefficient): (usize, &Estimate)| coefficient.abs().powf(1.0 / (self.degree() - power) as f64);
        let radius = coefficients[..self.degree()].iter().enumerate().map(size).fold(1e-3, f64::max);
        let turn = Estimate { re: 0.4, im: 0.9 };
        let first = Some(&turn * &Estimate { re: radius, im: 0.0 });
        let mut roots: Vec<Estimate> =
            std::iter::successors(first, |last| Some(last * &turn)).take(self.degree()).collect();
        for index in (0..self.degree()).cycle().take(500 * self.degree()) {
            let others = (0..roots.len()).filter(|&other| other != index);
            let step = others
                .fold(horner(&coefficients, &roots[index]), |step, other| step.over(&roots[index] - &roots[other]));
            roots[index] = &roots[index] - &step;
        }
        roots
    }

    /// Its simple root near `estimate`: in radicals if it is a root of a factor of degree 1 or 2 that shows.
    pub fn exact_root(&self, estimate: Estimate, judge: &mut Judge) -> Option<Complex> {
        let simple = |number: Estimate| Some(Complex { re: simple_number(number.re)?, im: simple_number(number.im)? });
        let (mut rest, roots) = (self.clone(), self.roots(judge));
        let lines = roots.iter().filter_map(|&root| Some(Self::with_root(&simple(root)?)));
        let pair = |other: &Estimate| {
            let sum = &Estimate { re: 0.0, im: 0.0 } - &(&estimate + other);
            Some(Self(vec![simple(&estimate * other)?, simple(sum)?, Complex::integer(1)]))
        };
        for factor in lines.chain(roots.iter().filter_map(pair)).collect::<Vec<_>>() {
            if factor.degree() < rest.degree()
                && let (quotient, None) = rest.divided(&factor, judge)
            {
                let miss = |part: &Self, judge: &mut Judge| {
                    part.roots(judge).iter().map(|root| (root - &estimate).abs()).fold(f64::INFINITY, f64::min)
                };
                rest = if miss(&factor, judge) < miss(&quotient, judge) { factor } else { quotient };
            }
        }
        let candidates = match &rest.0[..] {
            [constant, _] => vec![&Complex::integer(0) - constant],
            [constant, linear, _] => {
                let middle = linear.over(&Complex::integer(-2));
                let root = square_root(&judge.tidy(&(&(&middle * &middle) - constant)), judge);
                vec![&middle + &root, &middle - &root]
            }
            _ => vec![Root::part(&rest, estimate)?],
        };
        let misses: Vec<f64> = candidates.iter().map(|root| (&judge.estimate(root) - &estimate).abs()).collect();
        let root = judge.tidy(&candidates[usize::from(misses[misses.len() - 1] < misses[0])]);
        judge.tidy(&self.at(&root)).is_zero().then_some(root)
    }
}

fn horner<T: Clone>(coefficients: &[Complex<T>], point: &Complex<T>) -> Complex<T>
where
    for<'a> &'a Complex<T>: std::ops::Add<Output = Complex<T>> + std::ops::Mul<Output = Complex<T>>,
{
    let (last, lower) = coefficients.split_last().expect("a polynomial has a coefficient");
    lower.iter().rev().fold(last.clone(), |value, coefficient| &(&value * point) + coefficient)
}

fn slopes(coefficients: &[Complex]) -> Vec<Complex> {
    (1..).zip(&coefficients[1..]).map(|(power, coefficient)| coefficient * &Complex::integer(power)).collect()
}

fn square_root(number: &Complex, judge: &mut Judge) -> Complex {
    let Estimate { re, im } = judge.estimate(number);
    if number.im.is_zero() {
        return if re >= 0.0 {
            Complex::real(number.re.sqrt())
        } else {
            Complex { re: Node::integer(0), im: (-&number.re).sqrt() }
        };
    }
    let length = judge.simplest(&number.squared_length()).sqrt();
    let [along, across] = [&length + &number.re, &length - &number.re].map(|twice| (twice / Node::integer(2)).sqrt());
    Complex { re: along, im: if im < 0.0 { -across } else { across } }
}

/// One part of a simple root, as a function that ignores its argument. It is enclosed to any precision by Newton's method:
/// a polynomial of degree n has a root within n |p / p′| of any point.
#[derive(Clone)]
struct Root {
    /// From a point to p / p′ there.
    correction: Evaluator<BigInterval>,
    degree: usize,
    estimate: Estimate,
    is_imaginary: bool,
    range: Interval,
}

impl Root {
    fn part(polynomial: &Polynomial, estimate: Estimate) -> Option<Complex> {
        let point = Complex { re: Node::variable(), im: Node::variable() };
        let step = polynomial.at(&point).over(&horner(&slopes(&polynomial.0), &point));
        let correction = Evaluator::new(&[step.re, step.im], &[point.re, point.im]).ok()?;
        let part = |is_imaginary: bool| {
            let root = Self {
                correction: correction.clone(),
                degree: polynomial.degree(),
                estimate,
                is_imaginary,
                range: Interval::ENTIRE,
            };
            let [low, high] = root.precise_range(&[], 128)?;
            Some(Node::call(Arc::new(Self { range: low.enclose().hull(high.enclose()), ..root }), &[Node::integer(0)]))
        };
        Some(Complex { re: part(false)?, im: part(true)? })
    }
}

impl Function for Root {
    fn describe(&self) -> String {
        format!("a root of degree {}\nnear {:.9}", self.degree, self.range.mid())
    }

    fn codomain(&self) -> Interval {
        self.range
    }

    fn range(&self, _: &[Interval]) -> Interval {
        self.range
    }

    fn precise_range(&self, _: &[[Rational; 2]], bits: usize) -> Option<[Rational; 2]> {
        use crate::math::num::{Binary, Decoration, Scalar};
        let bits = bits + 128;
        let mut correction = self.correction.clone().with_bits(bits).never_exact();
        let mut point =
            [self.estimate.re, self.estimate.im].map(|part| BigInterval::from_interval(Interval::point(part)));
        let mut step_at = |point: &[BigInterval; 2]| {
            let step = correction.numbers(&point.clone().map(|part| Scalar::new(part, Decoration::Continuous))).ok()?;
            Some([0, 1].map(|part| step[part].enclosure(bits)))
        };
        // Each step doubles the correct bits, of which the estimate has more than 16.
        for _ in 0..(bits / 8).ilog2() {
            let step = step_at(&point)?;
            point = [0, 1].map(|part| point[part].binary(Binary::Sub, &step[part], bits).0.lower_end());
        }
        let size = |part: &BigInterval| part.ends().and_then(|(low, high)| Some(low?.abs().max(high?.abs())));
        let radius = step_at(&point)?.iter().map(size).sum::<Option<Rational>>()? * Rational::from(self.degree as i64);
        let (low, high) = point[usize::from(self.is_imaginary)].ends()?;
        Some([low? - &radius, high? + radius])
    }
}
