//! A rational map on discs of the Riemann sphere, which has two charts: z, and 1/z far out.

use crate::families::dynamics::disc::{DOWN, Disc, SLACK, UP};
use crate::families::dynamics::polynomial::{Linearised, Polynomial, Roots, roots};
use crate::math::complex::Complex;
use crate::math::float::Float;
use crate::math::lanes::Lanes;
use crate::math::num::Interval;

/// The modulus from which on the far chart is used. Attractors often lie on the unit circle, and should not straddle it.
const HORIZON: f64 = 1.618;
/// A denominator is kept between this and its reciprocal, so that a quotient loses less than this to underflow.
const TINY: f64 = 1e-100;

#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub disc: Disc,
    pub is_far: bool,
}

impl Spot {
    pub const INFINITY: Self = Self { disc: Disc { centre: Complex::ZERO, radius: 0.0 }, is_far: true };

    pub fn near(disc: Disc) -> Self {
        Self { disc, is_far: false }
    }

    /// About this point, in the chart that suits it.
    pub fn about(z: Complex) -> Self {
        let is_far = z.modulus() > HORIZON;
        Self { disc: Disc::point(if is_far { Complex::ONE.over(z) } else { z }), is_far }
    }

    pub fn with_radius(self, radius: f64) -> Self {
        Self { disc: Disc { radius, ..self.disc }, ..self }
    }

    /// Whether `other` is proved to lie in the interior.
    pub fn holds(self, other: Self) -> bool {
        self.is_far == other.is_far && self.disc.holds(other.disc)
    }

    /// Whether they are proved to share no point.
    pub fn avoids(self, other: Self) -> bool {
        let reach = |spot: Self| (spot.disc.centre.modulus_above() + spot.disc.radius) * UP;
        if self.is_far != other.is_far {
            return reach(self) * reach(other) < DOWN;
        }
        (self.disc.centre - other.disc.centre).modulus_below() * DOWN > self.disc.radius + other.disc.radius
    }
}

pub(super) struct SphereMap {
    /// The numerator and the denominator in each chart.
    charts: [[Polynomial; 2]; 2],
    /// Estimates of their coefficients in z.
    terms: [Vec<Complex>; 2],
}

impl SphereMap {
    /// From as many bounded coefficients above as below, and at least three.
    pub fn new([above, below]: &[Vec<Complex<Interval>>; 2]) -> Option<Self> {
        let reversed = |terms: &[Complex<Interval>]| Polynomial::new(&Vec::from_iter(terms.iter().rev().copied()));
        let charts = [[Polynomial::new(above)?, Polynomial::new(below)?], [reversed(above)?, reversed(below)?]];
        let terms = [above, below].map(|terms| terms.iter().map(|term| term.map(|part| part.mid())).collect());
        Some(Self { charts, terms })
    }

    /// The image of a disc as a linear map and a bound on the rest, and whether it is in the far chart.
    fn linearise(&self, spot: Spot) -> Option<(Linearised<f64>, bool)> {
        let [above, below] = &self.charts[usize::from(spot.is_far)];
        let (image, is_far) = quotient(above.linearise(spot.disc), below.linearise(spot.disc), spot.disc.radius);
        image.rest.is_finite().then_some((image, is_far))
    }

    /// A disc that holds the image.
    pub fn outer(&self, spot: Spot) -> Option<Spot> {
        let (image, is_far) = self.linearise(spot)?;
        Some(Spot { disc: image.outer(spot.disc.radius), is_far })
    }

    /// The same for the `active` ones of eight discs, of which some are in the `far` chart. A radius that is not finite
    /// bounds nothing.
    #[inline(always)]
    pub fn outer_lanes<L: Lanes>(&self, disc: Disc<L>, far: u8, active: u8) -> (Disc<L>, L::Mask) {
        let [above, below] = &self.charts[usize::from(active & !far == 0)];
        let (mut above, mut below) = (above.linearise(disc), below.linearise(disc));
        if active & !far != 0 && active & far != 0 {
            above = choose(L::mask(far), self.charts[1][0].linearise(disc), above);
            below = choose(L::mask(far), self.charts[1][1].linearise(disc), below);
        }
        let (image, is_far) = quotient(above, below, disc.radius);
        (image.outer(disc.radius), is_far)
    }

    /// A disc of which each point has exactly one preimage in `spot`, by Rouché's theorem.
    pub fn inner(&self, spot: Spot) -> Option<Spot> {
        let (Linearised { value, slope, rest }, is_far) = self.linearise(spot)?;
        let radius = slope.modulus_below() * spot.disc.radius * DOWN - rest * UP;
        (radius > 0.0).then_some(Spot { disc: Disc { centre: value, radius }, is_far })
    }

    /// Estimates the image of a centre.
    pub fn estimate(&self, spot: Spot) -> Option<Spot> {
        self.outer(spot.with_radius(0.0)).map(|image| image.with_radius(0.0))
    }

    /// Estimates the preimages of a centre.
    pub fn preimages(&self, target: Spot) -> Vec<Spot> {
        let [above, below] = &self.terms;
        let (own, other) = if target.is_far { (below, above) } else { (above, below) };
        solutions(own.iter().zip(other).map(|(&own, &other)| own - target.disc.centre * other).collect())
    }

    /// Estimates, among which are the fixed points.
    pub fn fixed_points(&self) -> Vec<Spot> {
        let [above, below] = &self.terms;
        let (above, raised) = (above.iter().chain([&Complex::ZERO]), [&Complex::ZERO].into_iter().chain(below));
        solutions(above.zip(raised).map(|(&above, &raised)| above - raised).collect())
    }

    /// Estimates, among which are the critical points.
    pub fn critical_points(&self) -> Vec<Spot> {
        let [above, below] = &self.terms;
        let mut terms: Roots = std::iter::repeat_n(Complex::ZERO, 2 * above.len()).collect();
        for (i, &p) in above.iter().enumerate() {
            for (j, &q) in below.iter().enumerate().filter(|&(j, _)| j != i) {
                terms[i + j - 1] = terms[i + j - 1] + (p * q).scaled(i as f64 - j as f64);
            }
        }
        solutions(terms)
    }
}

#[inline(always)]
fn choose<T: Float>(truth: T::Truth, then: Linearised<T>, otherwise: Linearised<T>) -> Linearised<T> {
    Linearised {
        value: Complex::choose(truth, then.value, otherwise.value),
        slope: Complex::choose(truth, then.slope, otherwise.slope),
        rest: T::either(truth, then.rest, otherwise.rest),
    }
}

/// The quotient of two maps on a disc of this radius, and whether it is in the far chart. Its rest may not be finite.
///
/// With N = n + n′δ + e and D = m + m′δ + g, and any q and s, N − (q + sδ)·D is
/// (n − qm) + (n′ − qm′ − sm)·δ − sm′δ² + e − (q + sδ)·g. The first two brackets are only rounding here.
#[inline(always)]
fn quotient<T: Float>(above: Linearised<T>, below: Linearised<T>, radius: T) -> (Linearised<T>, T::Truth) {
    let is_far = (T::constant(HORIZON * HORIZON) * below.value.norm()).is_less(above.value.norm());
    let (n, m) = (choose(is_far, below, above), choose(is_far, above, below));
    let (up, tiny, one) = (T::constant(UP), T::constant(TINY), T::constant(1.0));
    let (conjugate, share) = (Complex::new(m.value.re, -m.value.im), one / m.value.norm());
    let value = (n.value * conjugate).scaled(share);
    let slope = ((n.slope - value * m.slope) * conjugate).scaled(share);
    let (size, stretch, drift) = (value.octagon(), slope.octagon(), m.slope.octagon());
    let rounding = T::constant(2.0 * SLACK) * (n.value.taxicab() + (n.slope.taxicab() + size * drift) * radius);
    let excess = rounding + stretch * drift * radius * radius + n.rest + (size + stretch * radius) * m.rest;
    let least = m.value.modulus_below() * T::constant(DOWN) - (drift * radius + m.rest) * up;
    let rest = (excess * up / least + tiny * (one + radius)) * up;
    let is_sound = tiny.is_less(least) & m.value.taxicab().is_less(T::constant(TINY.recip()));
    (Linearised { value, slope, rest: T::either(is_sound, rest, T::constant(f64::INFINITY)) }, is_far)
}

/// Estimates of a polynomial's roots, and infinity.
fn solutions(mut terms: Roots) -> Vec<Spot> {
    let largest = terms.iter().map(|term| term.taxicab()).fold(0.0, f64::max);
    while terms.last().is_some_and(|term| term.taxicab() <= 1e-14 * largest) {
        terms.pop();
    }
    let found = if terms.len() > 1 { roots(&terms) } else { Roots::new() };
    found.into_iter().filter(|root| root.is_finite()).map(Spot::about).chain([Spot::INFINITY]).collect()
}
