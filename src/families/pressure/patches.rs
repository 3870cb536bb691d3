//! Intervals that analytic maps keep to, and a Bernstein ellipse around each that they keep to as well.

use std::slice;

use super::Series;
use super::analytic::{Analytic, without_cases};
use crate::base::budget::Cancel;
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::complex::Complex;
use crate::math::num::{Decoration, Interval, Rational, Scalar};

/// Rounds in which the intervals may grow, and the share of its width by which each passes an image.
const ROUNDS: usize = 400;
const MARGIN: f64 = 1e-9;
/// Squares to try in the proof for one map and one ellipse.
const SQUARES: usize = 1500;

/// A strongly connected system on intervals.
pub(crate) struct Patches {
    pub(super) variable: Node,
    /// They hold the attractors.
    pub sides: Vec<Interval>,
    pub(super) maps: Vec<LineMap>,
    /// The sum of the half axes of the ellipse, whose foci are −1 and 1.
    pub(super) ellipse: f64,
}

/// A map from the patch `to` into the patch `from`, each of which is scaled to −1..1.
pub(super) struct LineMap {
    pub from: usize,
    pub to: usize,
    pub formula: Node,
    pub slope: Node,
    /// Bounds the size of the slope within the ellipse, where it is never 0.
    pub steepest: f64,
}

impl Patches {
    /// Each of `maps` is a formula in `variable`, from its second patch into its first. `seed` is a patch, and an
    /// interval that holds a point of its attractor.
    pub fn new(
        variable: &Node,
        count: usize,
        maps: &[(usize, usize, Node)],
        seed: (usize, Interval),
        cancel: &Cancel,
    ) -> Option<Self> {
        let (sides, inputs) = (grown(variable, count, maps, seed, cancel)?, slice::from_ref(variable));
        let scale = |patch: usize| {
            let [lo, hi] = [sides[patch].lo(), sides[patch].hi()].map(Rational::from_f64);
            let (lo, hi) = (lo? * Rational::ratio(1, 2), hi? * Rational::ratio(1, 2));
            Some([Node::from(&lo + &hi), Node::from(hi - lo)])
        };
        let line_map = |(from, to, formula): &(usize, usize, Node)| {
            let ([centre, radius], [middle, reach]) = (scale(*to)?, scale(*from)?);
            let plain = without_cases(slice::from_ref(formula), inputs, &sides[*to..=*to])?.remove(0);
            let formula = (plain.substitute(inputs, &[centre + radius * variable]) - middle) / reach;
            Some(LineMap { from: *from, to: *to, slope: formula.derivative(variable)?, formula, steepest: 0.0 })
        };
        let mut maps: Vec<LineMap> = maps.iter().map(line_map).collect::<Option<_>>()?;
        let programs: Vec<Analytic> =
            maps.iter().map(|map| Analytic::new(&[map.formula.clone(), map.slope.clone()], inputs)).collect();
        // Bisect the logarithm of ln ρ.
        let (mut good, mut bad, mut best) = (-3.0, 2.5, None);
        for _ in (0..7).take_while(|_| !cancel.should_stop()) {
            let middle: f64 = 0.5 * (good + bad);
            let ellipse = pxfm::f_exp(pxfm::f_exp(middle));
            match programs.iter().map(|program| steepest_within(program, ellipse)).collect::<Option<Vec<_>>>() {
                Some(slopes) => (good, best) = (middle, Some((ellipse, slopes))),
                None => bad = middle,
            }
        }
        let (ellipse, slopes) = best?;
        maps.iter_mut().zip(slopes).for_each(|(map, steepest)| map.steepest = steepest);
        Some(Self { variable: variable.clone(), sides, maps, ellipse })
    }

    /// Whether the ellipse is so large that smaller patches would not pay.
    pub fn is_roomy(&self) -> bool {
        self.ellipse >= 4.0
    }
}

/// Grows the seed by the images of the ends until nothing is added. The collocation proves the result.
fn grown(
    variable: &Node,
    count: usize,
    maps: &[(usize, usize, Node)],
    seed: (usize, Interval),
    cancel: &Cancel,
) -> Option<Vec<Interval>> {
    let compile = |(_, _, formula): &(_, _, Node)| Evaluator::new(slice::from_ref(formula), slice::from_ref(variable));
    let mut evaluators: Vec<Evaluator> =
        maps.iter().map(|map| Some(compile(map).ok()?.never_exact())).collect::<Option<_>>()?;
    let mut sides = vec![Interval::EMPTY; count];
    sides[seed.0] = seed.1;
    for _ in (0..ROUNDS).take_while(|_| !cancel.should_stop()) {
        let mut has_grown = false;
        for (&(from, to, _), evaluator) in maps.iter().zip(&mut evaluators) {
            if sides[to].is_empty() {
                continue;
            }
            let mut at = |end: f64| {
                Some(
                    evaluator.numbers(&[Scalar::Enclosed(Interval::point(end), Decoration::Continuous)]).ok()?[0]
                        .to_interval(),
                )
            };
            let image = Some(at(sides[to].lo())?.hull(at(sides[to].hi())?)).filter(|image| image.is_bounded())?;
            let spare = Interval::new(-MARGIN, MARGIN) * Interval::point(sides[from].hull(image).width());
            if !(image + spare * Interval::point(0.5)).is_subset(sides[from]) {
                (sides[from], has_grown) = (sides[from].hull(image + spare), true);
            }
        }
        if !has_grown {
            return sides.iter().all(|side| side.width() > 1e-9 * side.mag()).then_some(sides);
        }
    }
    None
}

/// Proves that a map is analytic within an ellipse, keeps to it and has no critical point there, and bounds its slope.
fn steepest_within(program: &Analytic, ellipse: f64) -> Option<f64> {
    let rho = Interval::point(ellipse);
    let [major, minor] = [rho + Interval::ONE / rho, rho - Interval::ONE / rho].map(|axis| axis * Interval::point(0.5));
    let level = |at: Complex<Interval>| (at.re / major).square() + (at.im / minor).square();
    // The map is real, so the upper half will do.
    let (mut pending, mut steepest) = (vec![Complex::new(major.hull(-major), minor.hull(Interval::ZERO))], 0.0);
    for _ in 0..SQUARES {
        let Some(cell) = pending.pop() else { return Some(steepest) };
        if level(cell).lo() > 1.0 {
            continue;
        }
        let disc = Series::constant(cell);
        match program.apply(&[Series::onto(disc.centre(), disc.error, 3)]).as_deref() {
            Some([image, slope]) if level(image.sides()).hi() <= 1.0 && slope.least().is_some() => {
                steepest = slope.size().max(steepest)
            }
            _ if disc.error < 1e-3 * minor.lo() => return None,
            _ if cell.re.width() > cell.im.width() => pending.extend(cell.re.bisect().map(|re| Complex { re, ..cell })),
            _ => pending.extend(cell.im.bisect().map(|im| Complex { im, ..cell })),
        }
    }
    None
}
