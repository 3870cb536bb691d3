//! Conformal maps of the plane. On each disc of a `cover`, g is Σ cⱼₖ tʲ t̄ᵏ, with j + k below the order.
//!
//! With w = (f′)^(s/2), a map's term of Lg is Σ cⱼₖ bⱼ b̄ₖ for the series bⱼ = w · fʲ. So Lg is again such a polynomial, up
//! to the errors of those series, and the moduli of the coefficients of Lg − g bound it on the whole disc.

use rayon::prelude::*;

use super::cover::{Conformal, Cover, Fineness, Link};
use super::series::HIGHEST_ORDER;
use super::solve::{Operator, Solver};
use super::{Series, enclose_root, in_floats};
use crate::base::budget::Cancel;
use crate::base::limits::{COVER_LINKS, COVER_STEPS};
use crate::graph::dag::Node;
use crate::math::complex::Complex;
use crate::math::num::{Big, Interval, Powers, Rational};

type Square = [[Complex; HIGHEST_ORDER]; HIGHEST_ORDER];

/// The radii of the discs that are tried, as shares of the reach.
const SHARES: [f64; 3] = [0.16, 0.08, 0.04];
/// The terms of a series at first, and the fewest that are left room for beside the maps of a cusp.
const ROUGH_ORDER: usize = 5;
const FAIR_ORDER: usize = 8;
/// The maps of a cusp that are listed at first, and at most.
const LISTED: [usize; 2] = [8, 512];

/// The root of the pressure: roughly at once, and as well as floats and the limits allow when digits are asked for.
pub(crate) fn plane_exponent(system: impl Conformal, cancel: &Cancel) -> Option<Node> {
    let rough = |share: f64| {
        let cover =
            Cover::new(&system, Fineness { share, order: ROUGH_ORDER, listed: LISTED[0] }, COVER_LINKS, cancel)?;
        let tails = cover.links.iter().filter(|link| link.branch.tail.is_some()).count();
        Some((share, cover.links.len(), tails, in_floats(&root(&cover, ROUGH_ORDER, 1.0, 1e-6, cancel)?)))
    };
    let (share, links, tails, first) = SHARES.into_iter().find_map(rough)?;
    let cancel = cancel.for_keeping();
    Some(Node::computed("conformal dimension", first, 64, move |_| {
        let listed = (COVER_STEPS / FAIR_ORDER.pow(3) / (tails + tails / 4 + 1)).clamp(LISTED[0], LISTED[1]);
        let links = links + tails * (listed - LISTED[0]);
        let affords = |links: usize, order: usize| links * order.pow(3) <= COVER_STEPS;
        let order = (ROUGH_ORDER..=HIGHEST_ORDER).rfind(|&order| affords(links, order))?;
        let share = if affords(16 * links, HIGHEST_ORDER) { share / 2.0 } else { share };
        let cover = Cover::new(&system, Fineness { share, order, listed }, COVER_LINKS, &cancel)?;
        // Each term gains about this factor, unless the tails of cusps hold the width back.
        let tolerance = first.width() * 0.2f64.to_power((order - ROUGH_ORDER + 4) as i32);
        root(&cover, order, first.mid(), tolerance.max(if tails > 0 { 1e-9 } else { 1e-14 }), &cancel)
    }))
}

fn root(cover: &Cover, order: usize, guess: f64, tolerance: f64, cancel: &Cancel) -> Option<[Rational; 2]> {
    let operator = DiscOperator { cover, order, terms: Vec::new() };
    let mut solver = Solver::new(operator, guess, tolerance, cancel)?;
    let (defect, least) = solver.operator.bound(&solver.function, None)?;
    // With r = Lh − h + g, Lh is at most h − (g − |r|).
    let lowered = solver.lowered_function();
    let (rest, _) = solver.operator.bound(&lowered, Some(&solver.function))?;
    let greatest =
        lowered.chunks(solver.operator.width()).map(|own| range_of(&solver.operator.unpacked(own, false), order));
    let fall = |((rest, least), greatest): ((&f64, &f64), Interval)| {
        (Interval::point(*least) - Interval::point(*rest)) / Interval::point(greatest.hi())
    };
    let fall = rest.iter().zip(&least).zip(greatest).map(fall).reduce(Interval::min)?;
    let defect =
        defect.iter().zip(&least).map(|(&a, &b)| Interval::point(a) / Interval::point(b)).reduce(Interval::max)?;
    enclose_root(&Big::of(Interval::point(solver.exponent)), &Big::of(defect), (Interval::ONE - fall).hi())
}

struct DiscOperator<'a> {
    cover: &'a Cover,
    order: usize,
    terms: Vec<LinkTerms>,
}

/// The series bⱼ of one link.
struct LinkTerms {
    /// Row by row.
    coefficients: Vec<Complex>,
    /// For each, the sum of the moduli of its coefficients, and its error.
    sizes: Vec<[f64; 2]>,
}

/// Encloses the values of a polynomial in t and t̄ on the unit disc.
fn range_of(square: &Square, order: usize) -> Interval {
    let moduli = square[..order]
        .iter()
        .flat_map(|row| &row[..order])
        .skip(1)
        .map(|entry| Interval::point(entry.modulus_above()));
    let spread = (moduli.sum::<Interval>() * Interval::point(1.0 + 4.0 * f64::EPSILON)).hi();
    let is_finite = square.as_flattened().iter().all(|entry| entry.is_finite());
    if is_finite { Interval::point(square[0][0].re) + Interval::new(-spread, spread) } else { Interval::ENTIRE }
}

impl DiscOperator<'_> {
    fn width(&self) -> usize {
        self.order * (self.order + 1) / 2
    }

    /// The real part of cⱼₖ, for j ≤ k, is stored here, and its imaginary part at the place of (k, j).
    fn place(&self, j: usize, k: usize) -> usize {
        j * (2 * self.order + 1 - j) / 2 + k
    }

    /// The pairs j ≤ k that are stored.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let order = self.order;
        (0..order.div_ceil(2)).flat_map(move |j| (j..order - j).map(move |k| (j, k)))
    }

    /// The coefficients of g, or of g(t̄).
    fn unpacked(&self, packed: &[f64], is_mirrored: bool) -> Square {
        let mut square = [[Complex::ZERO; HIGHEST_ORDER]; HIGHEST_ORDER];
        for (j, k) in self.pairs() {
            let (re, im) = (packed[self.place(j, k)], if j == k { 0.0 } else { packed[self.place(k, j)] });
            let im = if is_mirrored { -im } else { im };
            (square[j][k], square[k][j]) = (Complex::new(re, im), Complex::new(re, -im));
        }
        square
    }

    /// Adds a link's term to the coefficients (m, n) with m ≤ n, for n in `columns(m)`.
    fn add_term(&self, own: &Square, terms: &LinkTerms, sum: &mut Square, columns: impl Fn(usize) -> usize) {
        let rows = || terms.coefficients.chunks_exact(self.order);
        for (j, row) in rows().enumerate() {
            let mut inner = [Complex::ZERO; HIGHEST_ORDER];
            for (&factor, other) in own[j][..self.order - j].iter().zip(rows()) {
                inner.iter_mut().zip(other).for_each(|(sum, b)| *sum = *sum + factor * Complex::new(b.re, -b.im));
            }
            for (m, &factor) in row.iter().enumerate().take_while(|(m, _)| *m < columns(*m)) {
                let span = m..columns(m);
                sum[m][span.clone()]
                    .iter_mut()
                    .zip(&inner[span])
                    .for_each(|(sum, &entry)| *sum = *sum + factor * entry);
            }
        }
    }

    /// The links of each disc in turn, with their terms.
    fn by_disc(&self) -> impl IndexedParallelIterator<Item = impl Iterator<Item = (&Link, &LinkTerms)>> {
        (0..self.cover.discs).into_par_iter().with_min_len(64).map(|disc| {
            let first = self.cover.links.partition_point(|link| link.source < disc);
            self.cover.links[first..].iter().zip(&self.terms[first..]).take_while(move |(link, _)| link.source == disc)
        })
    }

    /// For each disc, a bound of |Lg − g + `addend`|, and a positive lower bound of g.
    fn bound(&self, function: &[f64], addend: Option<&[f64]>) -> Option<(Vec<f64>, Vec<f64>)> {
        let (order, width) = (self.order, self.width());
        let on =
            |function: &[f64], disc: usize, is_mirrored| self.unpacked(&function[disc * width..][..width], is_mirrored);
        let found = self.by_disc().enumerate().map(|(disc, links)| {
            let (own, mut sum) =
                (on(function, disc, false), addend.map_or([[Complex::ZERO; _]; _], |addend| on(addend, disc, false)));
            // `mass` bounds the moduli of all that is summed, and so the rounding.
            let (mut error, mut count) = (0.0, 0);
            let mut mass = range_of(&own, order).mag() + range_of(&sum, order).mag();
            for (link, terms) in links {
                let target = on(function, link.target, link.branch.is_mirrored);
                self.add_term(&target, terms, &mut sum, |_| order);
                for (j, k) in (0..order).flat_map(|j| (0..order - j).map(move |k| (j, k))) {
                    let ([a, of_a], [b, of_b], modulus) =
                        (terms.sizes[j], terms.sizes[k], target[j][k].modulus_above());
                    (error, mass) = (error + modulus * (of_a * (b + of_b) + a * of_b), mass + modulus * a * b);
                }
                count += order;
            }
            for (m, n) in (0..order).flat_map(|m| (m..order).map(move |n| (m, n))) {
                sum[m][n] = sum[m][n] - own[m][n];
                sum[n][m] = sum[m][n];
            }
            let rounding = (count + order + 8) as f64 * f64::EPSILON * mass;
            let bound = (range_of(&sum, order).mag() + error + rounding) * (1.0 + 1e-9) + 1e-280;
            Some((bound, range_of(&own, order).lo())).filter(|(bound, least)| bound.is_finite() && *least > 0.0)
        });
        found.collect()
    }
}

/// Encloses Σ (n + γ)⁻ᵖ over n ≥ 0. The terms are convex in n, so the midpoint and the trapezoid rule bound it.
fn tail_sum(offset: Interval, power: Interval) -> Interval {
    let (half, excess) = (Interval::point(0.5), power - Interval::ONE);
    let [lo, hi] = [offset.lo(), offset.hi()].map(Interval::point);
    let sum = (hi.pow(-excess) / excess + half * hi.pow(-power)).hull((lo - half).pow(-excess) / excess);
    if excess.lo() > 0.0 && offset.lo() > 1.0 { sum } else { Interval::ENTIRE }
}

impl Operator for DiscOperator<'_> {
    fn one(&self) -> Vec<f64> {
        (0..self.cover.discs * self.width()).map(|place| f64::from(place.is_multiple_of(self.width()))).collect()
    }

    fn least_exponent(&self) -> f64 {
        if self.cover.links.iter().any(|link| link.branch.tail.is_some()) { 0.501 } else { 0.0 }
    }

    fn set_exponent(&mut self, exponent: f64) {
        let (order, exponent) = (self.order, Interval::point(exponent));
        let of_link = |Link { branch, .. }: &Link| {
            let mut power = branch.rate.scaled(exponent * Interval::point(0.5)).exp();
            if let Some(offset) = branch.tail {
                power = power.scaled(tail_sum(offset, exponent + exponent).sqrt());
            }
            let mut terms =
                LinkTerms { coefficients: Vec::with_capacity(order * order), sizes: Vec::with_capacity(order) };
            for row in 1..=order {
                terms.coefficients.extend_from_slice(&power.terms);
                terms.coefficients.resize(row * order, Complex::ZERO);
                terms.sizes.push([Series { error: 0.0, ..power.clone() }.size(), power.error]);
                power = &power * &branch.image;
            }
            terms
        };
        self.terms.clear();
        self.cover.links.par_iter().with_min_len(64).map(of_link).collect_into_vec(&mut self.terms);
    }

    fn apply(&self, function: &[f64]) -> Vec<f64> {
        let (width, mut image) = (self.width(), vec![0.0; function.len()]);
        self.by_disc().zip(image.par_chunks_mut(width)).for_each(|(links, packed)| {
            let mut sum = [[Complex::ZERO; HIGHEST_ORDER]; HIGHEST_ORDER];
            for (link, terms) in links {
                let target = self.unpacked(&function[link.target * width..][..width], link.branch.is_mirrored);
                self.add_term(&target, terms, &mut sum, |m| self.order - m);
            }
            for (j, k) in self.pairs() {
                packed[self.place(k, j)] = sum[j][k].im;
                packed[self.place(j, k)] = sum[j][k].re;
            }
        });
        image
    }
}
