//! Möbius systems whose attractors lie on circles or lines, as real maps of intervals.

use super::MobiusDiscs;
use super::discs::{FloatMobius, rounded};
use super::map::{Mobius, Number, conjugate, integer, quotient, real};
use crate::families::ifs::system::System;
use crate::graph::algebra::{Algebra, Echelon};
use crate::graph::dag::Node;
use crate::math::complex::Complex;
use crate::math::num::Interval;

impl MobiusDiscs {
    /// For a strongly connected system: each transition's map as a formula in `x`, in a real coordinate on each state's
    /// circle. With them comes a point of the attractor of the first vertex.
    pub(in crate::families::ifs) fn on_line(
        &self,
        system: &System,
        x: &Node,
        algebra: &mut Algebra,
    ) -> Option<(Vec<Node>, Interval)> {
        self.cusps.iter().all(Option::is_none).then_some(())?;
        let cycles = |state: usize| {
            let paths =
                (1..=2 * system.states().len() + 2).map_while(move |length| system.paths_from(state, length, 4096));
            paths.flatten().filter(move |path| system.end_of(path) == state)
        };
        let product = |path: Vec<usize>, algebra: &mut Algebra| {
            let map = Mobius::product(path.iter().map(|&step| &self.maps[step]), algebra)?;
            if map.is_mirrored { map.compose(&map).canonical(algebra) } else { Some(map) }
        };
        let firsts: Vec<Mobius> = cycles(0).take(8).map(|path| product(path, algebra)).collect::<Option<_>>()?;
        // Each chart goes from the real axis to a state's circle. A state's first transition in is from an earlier one.
        let mut charts = vec![chart_through(&firsts, algebra)?];
        for (step, transition) in system.transitions().iter().enumerate() {
            if transition.to == charts.len() {
                charts.push(self.maps[step].inverse().compose(&charts[transition.from]).canonical(algebra)?);
            }
        }
        // A cycle's repelling point lies where the maps have their poles, so that is sent to infinity.
        for (state, chart) in charts.iter_mut().enumerate() {
            let cycle = chart.inverse().compose(&product(cycles(state).next()?, algebra)?).compose(chart);
            if let Some(point) = repelling_point(&FloatMobius::of(&cycle, algebra)) {
                let turn =
                    Mobius::new([real(rounded(point, point.abs().max(1e-6))?), integer(1), integer(1), integer(0)]);
                *chart = chart.compose(&turn).canonical(algebra)?;
            }
        }
        let formula = |(step, transition): (usize, &crate::families::ifs::Transition)| {
            let map = charts[transition.from]
                .inverse()
                .compose(&self.maps[step])
                .compose(&charts[transition.to])
                .canonical(algebra)?;
            let size = |entry: &&Number| (*entry).clone().norm().range().mid();
            let largest = map.entries.iter().max_by(|a, b| size(a).total_cmp(&size(b)))?;
            let [a, b, c, d] = map.entries.each_ref().map(|entry| {
                let ratio = quotient(entry.clone(), largest);
                algebra.is_zero(&ratio.im).then(|| algebra.canonical(&ratio.re))?
            });
            // With the variable in one place, enclosures are tight. But a small c would make its terms cancel.
            let (a, b, c, d) = (a?, b?, c?, d?);
            Some(if c.range().mag() < 0.01 {
                (a * x + b) / (c * x + d)
            } else {
                &a / &c + (b - a * &d / &c) / (c * x + d)
            })
        };
        let formulas = system.transitions().iter().enumerate().map(formula).collect::<Option<_>>()?;
        let seed = charts[0]
            .inverse()
            .compose(&self.charts[0])
            .canonical(algebra)?
            .enclosed_form(algebra)?
            .apply(&self.witnesses[0]);
        Some((formulas, Some(seed.sides().re).filter(|seed| seed.is_bounded())?))
    }

    /// The path that the first vertex starts with.
    pub(in crate::families::ifs) fn first_path(&self) -> &[usize] {
        &self.cylinders.vertices[0].1
    }
}

/// A guess at a map from the real axis onto the circle A|z|² + 2 Re(B̄z) + C = 0 that holds the maps' fixed points.
///
/// A map that keeps that circle and has a real multiplier is a multiple of I + N, for an N without trace with N*H + HN = 0.
fn chart_through(maps: &[Mobius], algebra: &mut Algebra) -> Option<Mobius> {
    let (zero, two) = (Node::integer(0), Node::integer(2));
    let mut equations = Echelon::default();
    for Mobius { entries: [a, b, c, d], .. } in maps {
        let trace = a.clone() + d.clone();
        let [p, q, r] = [(a.clone() - d.clone()).scaled(Node::ratio(1, 2)), b.clone(), c.clone()]
            .map(|entry| quotient(entry, &trace));
        // The columns are A, Re B, Im B and C.
        let rows = [
            [p.re.clone(), r.re.clone(), -&r.im, zero.clone()],
            [zero.clone(), q.re.clone(), q.im.clone(), -&p.re],
            [q.re.clone(), zero.clone(), &two * &p.im, r.re.clone()],
            [q.im.clone(), -(&two * &p.im), zero.clone(), -&r.im],
        ];
        rows.into_iter().try_for_each(|row| equations.insert(row.into(), algebra).map(drop))?;
    }
    let [form] = <[_; 1]>::try_from(equations.kernel(4)).ok()?;
    let [a, re, im, c] = algebra.canonical_all(&form)?.try_into().ok()?;
    let (b, unit) = (Complex::new(re, im), Complex::new(zero.clone(), Node::integer(1)));
    if a.is_zero() {
        return Mobius::affine(unit * b.clone(), quotient(real(-c / two), &conjugate(&b))).canonical(algebra);
    }
    let centre = b.map(|part| -part / &a);
    let square = algebra.canonical(&(centre.clone().norm() - c / a))?;
    algebra.sign(&square)?.is_gt().then_some(())?;
    let cayley = Mobius::new([integer(1), integer(0) - unit.clone(), integer(1), unit]);
    Mobius::affine(real(square.sqrt()), centre).compose(&cayley).canonical(algebra)
}

/// An estimate for a real map, unless the point is at infinity.
fn repelling_point(map: &FloatMobius) -> Option<f64> {
    let [a, b, c, d] = map.entries;
    let root = ((a - d).square() + (b * c).scaled(4.0)).square_root();
    // At a fixed point z, cz + d is an eigenvalue, and the slope is the determinant over its square.
    let [one, other] = [1.0, -1.0].map(|sign| (a + d + root.scaled(sign)).scaled(0.5));
    let least = if one.norm() < other.norm() { one } else { other };
    Some((least - d).over(c).re).filter(|point| point.abs() < 1e9)
}
