//! A complex polynomial in floats, and the discs that bound the image of a disc from outside and from inside.
//!
//! Around a centre z, p(z + δ) = p(z) + p′(z)·δ + e. With t = |z| + |δ|, Taylor's theorem gives
//! |e| ≤ |δ|² · Σ C(k, 2)·|aₖ|·t^(k−2). Rounding, and doubt about the coefficients, add at most Σ slackₖ·t^k.

use std::f64::consts::TAU;

use smallvec::{SmallVec, smallvec};

use super::complex::Complex;
use super::disc::{DOWN, Disc, SLACK, UNDERFLOW, UP};
use super::float::Float;
use crate::math::num::Interval;

/// Covers the rounding of Horner's rule on non-negative numbers, at any degree that is allowed.
const GENEROUS: f64 = 1.0 + 1e-12;
/// The most rounds of Aberth's method, which needs about ten unless roots coincide.
const ROOT_ROUNDS: usize = 100;

pub(super) type Roots = SmallVec<[Complex; 4]>;

#[derive(Clone, Debug)]
pub(crate) struct Polynomial {
    /// From the constant up. There are at least two.
    terms: Vec<RoundedTerm>,
    /// The constant term, if the rest is exactly z².
    square: Option<RoundedTerm>,
}

#[derive(Clone, Copy, Debug)]
struct RoundedTerm {
    value: Complex,
    /// At least C(k, 2)·|value|.
    bend: f64,
    /// At least the distance from `value` to the true coefficient, plus this term's share of the rounding.
    slack: f64,
}

/// The image of a disc, as a linear map and a bound on the rest.
#[derive(Clone, Copy)]
pub(super) struct Linearised<T> {
    pub value: Complex<T>,
    pub slope: Complex<T>,
    pub rest: T,
}

impl<T: Float> Linearised<T> {
    /// A disc that holds the image, if the disc had this radius.
    #[inline(always)]
    pub fn outer(self, radius: T) -> Disc<T> {
        Disc { centre: self.value, radius: (self.slope.modulus_above() * radius + self.rest) * T::constant(UP) }
    }
}

impl Polynomial {
    /// From enclosures of the coefficients, starting with the constant. They must be bounded.
    pub fn new(coefficients: &[Complex<Interval>]) -> Option<Self> {
        // A step of Horner's rule rounds by less than twice EPSILON.
        let rounding = 2.0 * f64::EPSILON * coefficients.len() as f64;
        let term = |(power, coefficient): (usize, &Complex<Interval>)| {
            let Disc { centre: value, radius } = Disc::around(coefficient.re, coefficient.im)?;
            let size = value.modulus_above() * GENEROUS;
            let pairs = (power * power.saturating_sub(1) / 2) as f64;
            let floor = if power == 0 { UNDERFLOW } else { 0.0 };
            Some(RoundedTerm { value, bend: pairs * size, slack: (radius + rounding * size + floor) * GENEROUS })
        };
        let real = |value| Complex::new(value, Interval::ZERO);
        let is_square = coefficients[1..] == [real(Interval::ZERO), real(Interval::ONE)];
        let terms: Vec<RoundedTerm> = coefficients.iter().enumerate().map(term).collect::<Option<_>>()?;
        Some(Self { square: is_square.then_some(terms[0]), terms })
    }

    pub fn degree(&self) -> usize {
        self.terms.len() - 1
    }

    /// c, if this is z² + c.
    pub fn square_constant(&self) -> Option<Complex> {
        self.square.map(|constant| constant.value)
    }

    /// An estimate of the leading coefficient.
    pub fn leading(&self) -> Complex {
        self.terms[self.degree()].value
    }

    /// Estimates p(z) and p′(z).
    #[inline(always)]
    pub fn value_and_slope<T: Float>(&self, z: Complex<T>) -> (Complex<T>, Complex<T>) {
        if let Some(constant) = self.square {
            return (z.square() + Complex::splat(constant.value), z + z);
        }
        let mut slope = Complex::splat(self.leading());
        let mut value = slope * z + Complex::splat(self.terms[self.degree() - 1].value);
        for term in self.terms[..self.degree() - 1].iter().rev() {
            slope = slope * z + value;
            value = value * z + Complex::splat(term.value);
        }
        (value, slope)
    }

    /// Estimates p(z).
    #[inline(always)]
    pub fn value<T: Float>(&self, z: Complex<T>) -> Complex<T> {
        self.value_and_slope(z).0
    }

    #[inline(always)]
    pub fn linearise<T: Float>(&self, disc: Disc<T>) -> Linearised<T> {
        let (value, slope) = self.value_and_slope(disc.centre);
        let reach = disc.centre.modulus_above() + disc.radius;
        let (mut bend, mut slack) = (T::constant(0.0), T::constant(0.0));
        for term in self.terms[2..].iter().rev() {
            bend = bend * reach + T::constant(term.bend);
        }
        for term in self.terms.iter().rev() {
            slack = slack * reach + T::constant(term.slack);
        }
        Linearised { value, slope, rest: bend * disc.radius * disc.radius + slack }
    }

    /// What z² + c loses to rounding, given |z|². The last term covers an underflow of |z|².
    #[inline(always)]
    fn square_error<T: Float>(constant: RoundedTerm, norm: T) -> T {
        norm * T::constant(SLACK) + T::constant(constant.slack + 1e-100)
    }

    /// A disc that holds the image of `disc`.
    #[inline(always)]
    pub fn outer<T: Float>(&self, disc: Disc<T>) -> Disc<T> {
        let Disc { centre, radius } = disc;
        if let Some(constant) = self.square {
            let (norm, modulus) = (centre.norm(), centre.modulus());
            let radius = (radius * (modulus + modulus + radius) + Self::square_error(constant, norm)) * T::constant(UP);
            return Disc { centre: self.value(centre), radius };
        }
        self.linearise(disc).outer(radius)
    }

    /// A disc of which each point has exactly one preimage in `disc`, by Rouché's theorem. Its radius may be 0.
    #[inline(always)]
    pub fn inner<T: Float>(&self, disc: Disc<T>) -> Disc<T> {
        let Disc { centre, radius } = disc;
        let (value, stretch, rest) = if let Some(constant) = self.square {
            let modulus = centre.modulus();
            (self.value(centre), modulus + modulus, radius * radius + Self::square_error(constant, centre.norm()))
        } else {
            let Linearised { value, slope, rest } = self.linearise(disc);
            (value, slope.modulus_below(), rest)
        };
        let radius = stretch * radius * T::constant(DOWN) - rest * T::constant(UP);
        Disc { centre: value, radius: radius.greater(T::constant(0.0)) }
    }

    /// Like [`inner`](Self::inner), but uses only as much of a large disc as gives the largest image.
    pub fn widest_inner(&self, mut disc: Disc) -> Disc {
        if self.square.is_some() {
            return self.inner(Disc { radius: disc.radius.min(disc.centre.modulus()), ..disc });
        }
        let mut best = self.inner(disc);
        let stretch = self.value_and_slope(disc.centre).1.modulus();
        // Once the linear term keeps half of its due, a smaller disc gains nothing.
        for _ in 0..8 {
            disc.radius *= 0.7;
            if best.radius >= 0.7 * stretch * disc.radius {
                break;
            }
            let image = self.inner(disc);
            best.radius = best.radius.max(image.radius);
        }
        best
    }

    /// A radius from which on |p(z)| > |z|, so that every orbit there tends to infinity. There is none if the
    /// leading coefficient may be 0, or if orbits that near could overflow.
    pub fn escape_radius(&self) -> Option<f64> {
        let size = |term: &RoundedTerm| {
            let modulus = term.value.map(|&part| Interval::point(part).square());
            (modulus.re + modulus.im).sqrt() + Interval::new(-term.slack, term.slack)
        };
        let sizes: Vec<Interval> = self.terms.iter().map(size).collect();
        let (&leading, lower) = sizes.split_last()?;
        // Divided by R^d, the margin rises with R, so one radius speaks for all larger ones.
        let escapes = |radius: f64| {
            let radius = Interval::point(radius);
            (lower.iter().rev().fold(leading, |sum, &size| sum * radius - size) - radius).lo() > 0.0
        };
        let largest = 1e140_f64.powf(1.0 / self.degree() as f64) / 8.0;
        let mut radius = 0.25;
        while !escapes(radius) {
            radius *= 2.0;
            if radius > largest {
                return None;
            }
        }
        let mut step = radius / 4.0;
        for _ in 0..12 {
            if escapes(radius - step) {
                radius -= step;
            }
            step /= 2.0;
        }
        Some(radius)
    }

    /// Estimates the solutions of p(z) = `target`.
    pub fn preimages(&self, target: Complex) -> Roots {
        if let Some(constant) = self.square_constant() {
            let root = (target - constant).square_root();
            return smallvec![root, Complex::ZERO - root];
        }
        let mut coefficients = self.coefficients();
        coefficients[0] = coefficients[0] - target;
        roots(&coefficients)
    }

    /// A small disc around `root` that holds a preimage of each point of `target`.
    pub fn preimage_near(&self, root: Complex, target: Disc) -> Option<Disc> {
        let at_root = self.linearise(Disc::point(root));
        let least =
            ((at_root.value - target.centre).taxicab() + at_root.rest + target.radius) / at_root.slope.modulus();
        let mut discs = [1.05, 2.0, 8.0].into_iter().map(|margin| Disc { centre: root, radius: margin * least });
        discs.find(|&disc| disc.radius < 1.0 + root.taxicab() && self.inner(disc).holds(target))
    }

    /// Estimates the solutions of p(z) = z.
    pub fn fixed_points(&self) -> Roots {
        let mut coefficients = self.coefficients();
        coefficients[1].re -= 1.0;
        roots(&coefficients)
    }

    /// Estimates the solutions of p′(z) = 0.
    pub fn critical_points(&self) -> Roots {
        let derivative = self.terms.iter().enumerate().skip(1).map(|(power, term)| term.value.scaled(power as f64));
        roots(&derivative.collect::<Roots>())
    }

    /// Estimates a point near `start` that returns after `period` steps, and the derivative of those steps there.
    pub fn periodic_point(&self, start: Complex, period: usize) -> Option<(Complex, Complex)> {
        let mut point = start;
        for _ in 0..64 {
            let (image, multiplier) = (0..period).fold((point, Complex::ONE), |(z, derivative), _| {
                let (value, slope) = self.value_and_slope(z);
                (value, derivative * slope)
            });
            let correction = (image - point).over(multiplier - Complex::ONE);
            point = point - correction;
            if !point.is_finite() {
                return None;
            }
            if correction.taxicab() <= 1e-11 * (point.taxicab() + 1e-3) {
                return Some((point, multiplier));
            }
        }
        None
    }

    fn coefficients(&self) -> Roots {
        self.terms.iter().map(|term| term.value).collect()
    }
}

/// Estimates all roots, by Aberth's method unless the polynomial is a binomial.
pub(super) fn roots(coefficients: &[Complex]) -> Roots {
    let degree = coefficients.len() - 1;
    let monic: Roots = coefficients.iter().map(|coefficient| coefficient.over(coefficients[degree])).collect();
    let scale = |power: usize| pxfm::f_pow(monic[power].modulus(), 1.0 / (degree - power) as f64);
    let circle = |radius: f64, phase: f64| -> Roots {
        (0..degree).map(|index| Complex::polar(radius, (phase + TAU * index as f64) / degree as f64)).collect()
    };
    if monic[1..degree].iter().all(|&coefficient| coefficient == Complex::ZERO) {
        return circle(scale(0), pxfm::f_atan2(-monic[0].im, -monic[0].re));
    }
    let radius = (0..degree).map(scale).fold(0.0, f64::max);
    // The phase is off every axis of symmetry, on which the estimates could be stuck.
    let mut roots = circle(radius, 0.7);
    for _ in 0..ROOT_ROUNDS {
        let mut largest: f64 = 0.0;
        for index in 0..degree {
            let z = roots[index];
            let horner = |(value, slope): (Complex, Complex), &term: &Complex| (value * z + term, slope * z + value);
            let (value, slope) = monic.iter().rev().fold((Complex::ZERO, Complex::ZERO), horner);
            let others = roots.iter().filter(|&&other| other != z);
            let repulsion = others.fold(Complex::ZERO, |sum, &other| sum + Complex::ONE.over(z - other));
            let correction = value.over(slope - value * repulsion);
            if correction.is_finite() {
                roots[index] = z - correction;
                largest = largest.max(correction.taxicab());
            }
        }
        if largest <= 1e-12 * radius {
            break;
        }
    }
    roots
}
