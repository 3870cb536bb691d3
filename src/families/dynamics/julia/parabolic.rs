//! Finding parabolic points exactly. Rounding cannot show one, as the least change of the map destroys it.
//!
//! The orbit of a critical point suggests the number n of steps after which the derivative is 1. The points of a period
//! that divides n, and where that is so, are the common roots of two polynomials with exact coefficients.

use crate::base::budget::Cancel;
use crate::base::limits;
use crate::families::dynamics::algebraic::{Algebraic, Cyclotomic, Exact, Residue};
use crate::families::dynamics::complex::{Complex, Ring};
use crate::families::dynamics::disc::Disc;
use crate::families::dynamics::formula::{Formula, enclose};
use crate::families::dynamics::polynomial::Polynomial;
use crate::math::num::Rational;

/// A point α at which `steps` of the map take α + w to α + w + a·w^(`petals` + 1) + …, with nothing in between.
pub(super) struct ParabolicPoint {
    /// Holds α.
    pub place: Disc,
    pub steps: usize,
    pub petals: usize,
}

/// The least number of steps that hardly move the neighbourhood of `z`. It proves nothing.
pub(super) fn resting_steps(map: &Polynomial, z: Complex) -> Option<usize> {
    let (mut image, mut derivative) = (z, Complex::ONE);
    (1..=limits::PARABOLIC_DEGREE).find(|_| {
        let (value, slope) = map.value_and_slope(image);
        (image, derivative) = (value, derivative * slope);
        (image - z).taxicab() < 0.01 && (derivative - Complex::ONE).taxicab() < 0.05
    })
}

/// The points that `steps` of the map fix with derivative 1, as far as their periods are within the limit.
pub(super) fn points(formula: &Formula, steps: usize) -> Vec<ParabolicPoint> {
    let Some((field, exact)) = Cyclotomic::holding(&formula.coefficients) else { return Vec::new() };
    let coefficients: Vec<Residue<Algebraic>> = exact.into_iter().map(Residue::constant).collect();
    let degree = coefficients.len() - 1;
    let is_small = |period: &usize| degree.saturating_pow(*period as u32) <= limits::PARABOLIC_DEGREE;
    let mut periods = (1..=steps).take_while(is_small).filter(|period| steps.is_multiple_of(*period));
    periods.find_map(|period| of_period(&field, &coefficients, period, steps)).unwrap_or_default()
}

fn of_period(
    field: &Cyclotomic,
    coefficients: &[Residue<Algebraic>],
    period: usize,
    steps: usize,
) -> Option<Vec<ParabolicPoint>> {
    let units = [Residue::default(), Residue::of(Rational::one())];
    let series = |point, steps, length| expansion(coefficients, point, units.clone(), steps, length);
    let periodic = series(Residue::variable(), period, 2).remove(0) - Residue::variable();
    let excess = series(periodic.root()?, steps, 2).remove(1) - units[1].clone();
    let parabolic = periodic.common_factor(&excess).filter(|factor| factor.terms.len() > 1)?.with_simple_roots()?;

    // The petals come in cycles of one length, and each cycle attracts a critical point.
    let (root, length) = (parabolic.root()?, steps / period);
    let mut counts = (1..coefficients.len() - 1).map(|cycles| cycles * length);
    let petals = counts.find_map(|most| {
        let higher = series(root.clone(), steps, most + 2).split_off(2);
        higher.iter().position(|term| !term.is_zero()).map(|position| position + 1)
    })?;

    let enclosed = parabolic.terms.iter().map(|term| enclose(&field.to_nodes(term), Cancel::never()).ok());
    let rounded = Polynomial::new(&enclosed.collect::<Option<Vec<_>>>()?)?;
    let estimates = rounded.preimages(Complex::ZERO).into_iter();
    let places = estimates.filter_map(|estimate| rounded.preimage_near(estimate, Disc::default()));
    Some(places.map(|place| ParabolicPoint { place, steps, petals }).collect())
}

/// The first `length` coefficients, at least two, of the image of `point` + w after some steps of a polynomial.
pub(super) fn expansion<T: Ring>(
    coefficients: &[T],
    point: T,
    [zero, one]: [T; 2],
    steps: usize,
    length: usize,
) -> Vec<T> {
    let mut series = vec![point, one];
    series.resize(length, zero.clone());
    for _ in 0..steps {
        let mut image = vec![zero.clone(); length];
        for coefficient in coefficients.iter().rev() {
            let product = |power: usize| {
                (0..=power).fold(zero.clone(), |sum, k| sum + image[k].clone() * series[power - k].clone())
            };
            image = (0..length).map(product).collect();
            image[0] = image[0].clone() + coefficient.clone();
        }
        series = image;
    }
    series
}
