//! The attracting petals of a parabolic point, which lie in the interior of the filled Julia set.
//!
//! An iterate takes α + w to α + w + a·w^(ν+1)·(1 + ε). In the coordinate W = −1/(ν·a·w^ν) that is W ↦ W + 1 + e. If
//! |e| ≤ η < 1 wherever |W| > R, then no step leaves a half-plane Re(W·exp(iθ)) > R with cos θ ≥ η, so its orbits stay
//! near α for ever. In the coordinate u = 1/W such a half-plane is a disc with 0 on its edge. A greater R has a smaller
//! η, and so a disc that reaches nearer to the repelling directions.

use super::parabolic::{ParabolicPoint, expansion};
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::{DOWN, Disc, SLACK, UP, is_near};
use crate::families::dynamics::float::Float;
use crate::families::dynamics::polynomial::Polynomial;
use crate::math::num::Interval;

/// The terms of ε that are computed. Cauchy's estimate bounds the others.
const TERMS: usize = 40;
/// The discs that are kept. Each has twice the R of the one before.
const DISCS: usize = 16;
/// How often R is doubled in the search for them.
const DOUBLINGS: usize = 400;
/// An orbit never leaves the petals, so a look once in this many steps finds it there.
pub(super) const PETAL_STRIDE: usize = 8;

pub(super) struct Petals {
    /// Holds α.
    pub tip: Disc,
    /// No petal reaches farther from it.
    pub reach: f64,
    /// After this many steps each petal is back in its place.
    pub steps: usize,
    /// About the steps that an orbit takes to come so near.
    pub delay: f64,
    /// From w to u.
    chart: Polynomial,
    /// Open discs of u, whose mirror images in the real axis count too.
    discs: Vec<Disc>,
}

impl Petals {
    pub fn of(
        point: &ParabolicPoint,
        map: &Polynomial,
        coefficients: &[Complex<Interval>],
        escape_radius: f64,
    ) -> Option<Self> {
        let &ParabolicPoint { place: tip, steps, petals } = point;
        let real = |value: f64| Complex::new(Interval::point(value), Interval::ZERO);
        let place = tip.centre.map(|&part| Interval::point(part) + Interval::new(-tip.radius, tip.radius));
        let terms =
            expansion(coefficients, place, [real(0.0), real(1.0)], steps, petals + 2 + TERMS).split_off(petals + 1);
        let sizes: Vec<Interval> = terms.iter().map(|term| (term.re.square() + term.im.square()).sqrt()).collect();
        sizes.iter().all(|size| size.is_bounded()).then_some(())?;
        let flow = Flow { point, map, sizes, escape_radius };

        let shrinkage = pxfm::f_pow(0.5, 1.0 / petals as f64);
        let radii = std::iter::successors(Some(escape_radius), |radius| Some(radius * shrinkage)).take(DOUBLINGS);
        let widest: Vec<_> = radii.filter_map(|radius| Some((radius, flow.half_planes(radius)?))).take(DISCS).collect();
        let &(reach, nearest) = widest.first()?;
        // The widest half-planes face sideways, and may leave out what lies between them.
        let between =
            [1.0, nearest.least_cosine.max(0.8), nearest.least_cosine.max(0.45)].map(|cosine| nearest.disc(cosine));
        let discs = widest.iter().map(|(_, planes)| planes.disc(planes.least_cosine)).chain(between).collect();
        let mut chart = vec![real(0.0); petals];
        chart.push(terms[0] * real(-(petals as f64)));
        Some(Self {
            tip,
            reach,
            steps,
            delay: steps as f64 / (2.0 * nearest.size),
            chart: Polynomial::new(&chart)?,
            discs,
        })
    }

    /// A number that is positive only if the whole disc lies in a petal.
    #[inline(always)]
    pub fn depth<T: Float>(&self, disc: Disc<T>) -> T {
        let (zero, offset) = (T::constant(0.0), disc.centre - Complex::splat(self.tip.centre));
        let radius =
            (disc.radius + T::constant(self.tip.radius) + offset.taxicab() * T::constant(SLACK)) * T::constant(UP);
        let image = self.chart.outer(Disc { centre: offset, radius });
        let (folded, mut depth) = (Complex::new(image.centre.re, image.centre.im.magnitude()), zero);
        for petal in &self.discs {
            let room = ((T::constant(petal.radius) - image.radius) * T::constant(DOWN)).greater(zero);
            depth = (room * room - (folded - Complex::splat(petal.centre)).norm()).greater(depth);
        }
        depth
    }
}

/// Those of one R.
#[derive(Clone, Copy)]
struct HalfPlanes {
    /// At most 1/2R.
    size: f64,
    least_cosine: f64,
}

impl HalfPlanes {
    /// One of them, as a disc of u. The margin covers the rounding of its centre.
    fn disc(self, cosine: f64) -> Disc {
        let centre = Complex::new(cosine, (1.0 - cosine * cosine).sqrt()).scaled(self.size);
        Disc { centre, radius: self.size * (1.0 - 4.0 * SLACK) }
    }
}

/// What bounds the iterate near its parabolic point.
struct Flow<'a> {
    point: &'a ParabolicPoint,
    map: &'a Polynomial,
    /// The moduli of a and of the next coefficients.
    sizes: Vec<Interval>,
    escape_radius: f64,
}

impl Flow<'_> {
    /// The half-planes that the bounds for |w| ≤ `radius` give.
    ///
    /// With s = −a·w^ν·(1 + ε), a step multiplies W by (1 − s)^−ν. By Taylor's theorem that is 1 + ν·s, give or take
    /// ν(ν + 1)/2 · |s|²/(1 − |s|)^(ν+2).
    fn half_planes(&self, radius: f64) -> Option<HalfPlanes> {
        let (one, half) = (Interval::ONE, Interval::point(0.5));
        let (petals, r) = (Interval::point(self.point.petals as f64), Interval::point(radius));
        let speed = self.sizes[0] * r.pow(petals);
        (speed.lo() > 1e-100).then_some(())?;
        let known = self.sizes[1..].iter().rev().fold(Interval::ZERO, |sum, &size| (sum + size) * r);
        let epsilon = known / self.sizes[0] + Interval::point(self.tail(radius)?) / (speed * r);
        let s = (one + epsilon) * speed;
        (s.hi() < 1.0).then_some(())?;
        let eta = epsilon + (petals + one) * half * (one + epsilon) * s / (one - s).pow(petals + one + one);
        let planes = HalfPlanes { size: (petals * speed * half).lo(), least_cosine: eta.hi() + 1e-9 };
        (planes.least_cosine < 0.95).then_some(planes)
    }

    /// Bounds the terms that were not computed, for |w| ≤ `radius`, by the iterate's size on a larger disc.
    fn tail(&self, radius: f64) -> Option<f64> {
        let ParabolicPoint { place, steps, petals } = *self.point;
        let first_left_out = Interval::point((petals + 1 + self.sizes.len()) as f64);
        let bound = |ratio: f64| {
            let around = Disc { radius: (ratio * radius + place.radius) * UP, ..place };
            let step = |disc: Disc, _| is_near(disc, self.escape_radius).then(|| self.map.outer(disc));
            let image = (0..steps).try_fold(around, step)?;
            Some(
                (Interval::point(image.radius) * Interval::point(2.0) / Interval::point(ratio).pow(first_left_out))
                    .hi(),
            )
        };
        [2.0, 4.0, 16.0, 256.0].into_iter().map_while(bound).reduce(f64::min)
    }
}
