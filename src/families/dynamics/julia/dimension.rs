//! The dimension of a Julia set, by Bowen's formula.
//!
//! The inverse branches keep to a family of discs, whose union therefore holds the Julia set. Where their pressure is
//! negative they contract, so the polynomial is hyperbolic, and both dimensions are the root of the pressure.

use std::sync::Arc;

use super::{Julia, JuliaSystem};
use crate::base::budget::Cancel;
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::Disc;
use crate::families::dynamics::formula::exact_cycle;
use crate::families::dynamics::julia::orbit::{self, Fate, Side};
use crate::families::pressure::{Branch, Conformal, Patches, Series, plane_exponent};
use crate::graph::dag::{Dimension, DimensionQuery, Node};
use crate::math::num::{Interval, Rational};

/// Steps of each critical orbit that the discs keep away from.
const CRITICAL_STEPS: usize = 400;
/// Squares to try in the proof that every critical point escapes.
const SQUARES: usize = 20_000;

impl Julia {
    pub(super) fn dimension_of(&self, query: &DimensionQuery<'_>) -> Dimension {
        let system = &self.system;
        let found = match exponent(system, query.cancel) {
            Some(exponent) => Dimension::exactly(exponent),
            None => Dimension::between(is_spread(system).into(), 2, "the polynomial is not proved hyperbolic"),
        };
        match (query.is_whole(), self.is_filled && !has_no_basin(system)) {
            (true, false) => found,
            (true, true) => {
                Dimension { most: Node::integer(2), gap: Some("frac finds no box inside the set"), ..found }
            }
            (false, false) => found.of_subset("frac knows the dimension only of a whole Julia set"),
            (false, true) => Dimension::between(0, 2, "frac finds no box inside the set"),
        }
    }

    /// Whether it is proved to have no area.
    pub(super) fn is_null(&self, cancel: &Cancel) -> bool {
        (!self.is_filled || has_no_basin(&self.system))
            && exponent(&self.system, cancel).is_some_and(|own| own.range().hi() < 2.0)
    }
}

fn exponent(system: &Arc<JuliaSystem>, cancel: &Cancel) -> Option<Node> {
    on_real_axis(system, cancel).or_else(|| plane_exponent(InverseBranches::new(system), cancel))
}

/// For a real c below −2, the Julia set of z² + c is the attractor of ±√(x − c), whose images are apart.
fn on_real_axis(system: &JuliaSystem, cancel: &Cancel) -> Option<Node> {
    let [Complex { re: c, im }, _, _] = &system.formula.coefficients[..] else { return None };
    (im.is_zero() && c.range().hi() < -2.0).then_some(())?;
    let (x, half) = (Node::variable(), Interval::point(0.5));
    let (root, fixed) = ((&x - c).sqrt(), half + (half.square() - c.range()).sqrt());
    Patches::new(&x, 1, &[(0, 0, -&root), (0, 0, root)], (0, fixed), cancel)?.exponent(cancel)
}

/// Whether the Julia set is proved to hold a connected set of more than one point: it surrounds a basin, or is connected.
fn is_spread(system: &JuliaSystem) -> bool {
    let mut discs: Vec<Disc> = system.map.critical_points().into_iter().map(Disc::point).collect();
    let exact = system.formula.coefficients.iter().map(|own| own.try_map(|part| part.as_constant().cloned()));
    let repeats = |exact: Vec<_>| {
        exact.len() == 3 && exact_cycle(&exact, Complex::new(Rational::zero(), Rational::zero())).is_some()
    };
    orbit::follow(system, &mut discs, Side::Outer, 100_000).contains(&Fate::Trapped)
        || exact.collect::<Option<_>>().is_some_and(repeats)
}

/// Whether every critical point is proved to escape, so that the filled set is the Julia set.
fn has_no_basin(system: &JuliaSystem) -> bool {
    let (slopes, side) = (derivative(system), Interval::new(-system.escape_radius, system.escape_radius));
    let mut pending = vec![Complex::new(side, side)];
    for _ in 0..SQUARES {
        let Some(cell) = pending.pop() else { return true };
        let Some(disc) = Disc::around(cell.re, cell.im).filter(|disc| disc.radius > 1e-12) else { return false };
        let is_regular = value(&slopes, &Series::onto(disc.centre, disc.radius, 3)).least().is_some();
        if !is_regular && orbit::follow(system, &mut [disc], Side::Outer, 1_000)[0] != Fate::Escaped {
            pending.extend(cell.re.bisect().into_iter().flat_map(|re| cell.im.bisect().map(|im| Complex::new(re, im))));
        }
    }
    false
}

fn derivative(system: &JuliaSystem) -> Vec<Series> {
    system
        .coefficients
        .iter()
        .zip(0..)
        .skip(1)
        .map(|(own, power)| Series::constant(own.scaled(Interval::point(f64::from(power)))))
        .collect()
}

fn value(coefficients: &[Series], at: &Series) -> Series {
    coefficients.iter().rev().fold(Series::point(Complex::ZERO), |sum, own| &(&sum * at) + own)
}

struct InverseBranches {
    system: Arc<JuliaSystem>,
    coefficients: Vec<Series>,
    slopes: Vec<Series>,
    /// Estimates of the critical values and their images.
    singular: Vec<Complex>,
}

impl InverseBranches {
    fn new(system: &Arc<JuliaSystem>) -> Self {
        let mut singular: Vec<Complex> = Vec::new();
        for mut point in system.map.critical_points() {
            for _ in 0..CRITICAL_STEPS {
                point = system.map.value(point);
                if singular.iter().any(|&other| (other - point).taxicab() < 1e-6) {
                    break;
                }
                singular.push(point);
                if point.modulus() > system.escape_radius {
                    break;
                }
            }
        }
        let coefficients = system.coefficients.iter().map(|&own| Series::constant(own)).collect();
        Self { system: system.clone(), coefficients, slopes: derivative(system), singular }
    }

    /// The branch through `root`, and the polynomial's slope along it.
    ///
    /// At each point let the estimate miss by δ, with |p′| ≥ m there. If p′ varies by at most m/2 within 2δ/m of it, then
    /// Newton's map with the fixed slope contracts that disc into itself, and the disc holds exactly one preimage.
    fn branch(&self, root: Complex, disc: &Series) -> Option<[Series; 2]> {
        let mut image = Series::onto(root, 0.0, disc.terms.len());
        for _ in 0..=disc.terms.len().ilog2() {
            let step =
                &(&value(&self.coefficients, &image) - disc) * &value(&self.slopes, &image).estimate().recip()?;
            image = (&image - &step).estimate();
        }
        let least = value(&self.slopes, &image).least()?;
        image.error = 2.001 * (&value(&self.coefficients, &image) - disc).size() / least;
        let slope = value(&self.slopes, &image);
        (4.001 * slope.error <= least).then_some([image, slope])
    }
}

impl Conformal for InverseBranches {
    fn branches(&self, _: usize, disc: &Series, _: usize) -> Option<Vec<Branch>> {
        let of_root = |root: Complex| {
            let [image, slope] = self.branch(root, disc)?;
            Some(Branch { state: 0, image, is_mirrored: false, rate: slope.ln()?.scaled(-Interval::ONE), tail: None })
        };
        let branches: Vec<Branch> =
            self.system.map.preimages(disc.centre()).into_iter().map(of_root).collect::<Option<_>>()?;
        // Branches that differ at the centre differ everywhere, and there are as many as the degree.
        let are_apart =
            |a: &Series, b: &Series| (a.centre() - b.centre()).modulus_below() > 1.001 * (a.error + b.error);
        let is_new =
            |(place, own): (usize, &Branch)| branches[..place].iter().all(|other| are_apart(&own.image, &other.image));
        (branches.len() + 1 == self.coefficients.len() && branches.iter().enumerate().all(is_new)).then_some(branches)
    }

    fn reach(&self, _: usize, point: Complex) -> f64 {
        self.singular.iter().map(|&other| (other - point).norm()).fold(f64::INFINITY, f64::min).sqrt()
    }

    fn seed(&self) -> (usize, Series) {
        let start = Complex::polar(self.system.escape_radius, 1.0);
        (0, Series::point((0..60).fold(start, |point, step| self.system.map.preimages(point)[step / 2 % 2])))
    }
}
