//! A Möbius system for the transfer operator, in the unit disc of each vertex.
//!
//! A cusp has a map for each piece of its rest and each number of rounds before that. This leaves out only countably many
//! points, and makes a system of infinitely many maps that contract. Under the open set condition its dimension is the
//! root of the pressure (Mauldin and Urbański, "Graph Directed Markov Systems"). That is above 1/2, which is the box
//! dimension of the orbit of a point towards a cusp, so the two dimensions agree.

use std::sync::Arc;

use super::MobiusDiscs;
use super::ball::{Ball, Enclosure};
use super::form::Form;
use crate::families::pressure::{Branch, Conformal, Series};
use crate::math::complex::Complex;
use crate::math::num::Interval;

/// Words whose poles are known to the reach of each vertex.
const POLES: usize = 200;

pub(in crate::families::ifs) struct InducedMaps {
    discs: Arc<MobiusDiscs>,
    /// For each vertex, the maps that act on it, each with the vertex that it goes into. One into a cusp goes to the
    /// coordinate η.
    entering: Vec<Vec<(usize, Form<Ball>)>>,
    poles: Vec<Vec<Complex>>,
}

impl InducedMaps {
    pub fn new(discs: Arc<MobiusDiscs>) -> Self {
        let mut entering = vec![Vec::new(); discs.charts.len()];
        for (from, cusp) in discs.cusps.iter().enumerate() {
            match cusp {
                Some(cusp) => {
                    let rest = Form::affine(cusp.enclosures[1], cusp.enclosures[2]);
                    cusp.exits.iter().for_each(|(to, _, form)| entering[*to].push((from, rest.compose(form))));
                }
                None => discs
                    .cylinders
                    .outgoing(from)
                    .for_each(|edge| entering[discs.cylinders.edges[edge].to].push((from, discs.forms[edge]))),
            }
        }
        let poles_of = |vertex: usize| {
            let mut words = vec![(vertex, Form::<Ball>::identity())];
            for next in 0..POLES {
                let Some(&(end, inner)) = words.get(next).filter(|_| words.len() < POLES) else { break };
                let edges = discs.cylinders.edges.iter().zip(&discs.forms).filter(|(edge, _)| edge.to == end);
                words.extend(edges.map(|(edge, outer)| (edge.from, outer.compose(&inner))));
            }
            let pole =
                |form: Form<Ball>| if form.is_mirrored { form.bend.conjugate() } else { form.bend }.reciprocal().centre;
            words.into_iter().map(|(_, form)| pole(form)).filter(|pole| pole.is_finite()).collect()
        };
        Self { poles: (0..entering.len()).map(poles_of).collect(), entering, discs }
    }
}

impl Conformal for InducedMaps {
    fn branches(&self, vertex: usize, disc: &Series, listed: usize) -> Option<Vec<Branch>> {
        let (one, mut branches) = (Series::point(Complex::ONE), Vec::new());
        let twice = |rate: Series| rate.scaled(Interval::point(2.0));
        for &(state, form) in &self.entering[vertex] {
            let is_mirrored = form.is_mirrored;
            let [place, scale, bend] =
                [form.place, form.scale, form.bend].map(|own| if is_mirrored { own.conjugate() } else { own }.series());
            let divisor = &one - &(&bend * disc);
            let (image, rate) =
                (&place + &(&(&scale * disc) * &divisor.recip()?), &scale.ln()? - &twice(divisor.ln()?));
            let Some(cusp) = &self.discs.cusps[state] else {
                branches.push(Branch { state, image, is_mirrored, rate, tail: None });
                continue;
            };
            // After n rounds the point is 2h/(η + n) − 1.
            let width = twice(cusp.enclosures[0].series());
            let (rate, shifted) =
                (&rate + &width.ln()?, |rounds: usize| &image + &Series::real(Interval::point(rounds as f64)));
            for plane in (0..listed).map(shifted) {
                let (image, rate) = (&(&width * &plane.recip()?) - &one, &rate - &twice(plane.ln()?));
                branches.push(Branch { state, image, is_mirrored, rate, tail: None });
            }
            // The modulus of η + n lies between its real part and that plus (Im η)²/(2 Re η).
            let Complex { re, im } = shifted(listed).sides();
            let tail = re + (im.square() / (re + re)).hull(Interval::ZERO);
            // The half plane beyond Re η is a disc that touches −1.
            let radius = Some(width.sides().re / Interval::point(2.0 * re.lo())).filter(|radius| radius.lo() > 0.0)?;
            let mut image = Series::real(radius - Interval::ONE);
            image.error += radius.hi() * (1.0 + 1e-9);
            branches.push(Branch { state, image, is_mirrored, rate, tail: Some(tail) });
        }
        Some(branches)
    }

    fn reach(&self, vertex: usize, point: Complex) -> f64 {
        self.poles[vertex].iter().map(|&pole| (pole - point).norm()).fold(400.0, f64::min).sqrt()
    }

    fn seed(&self) -> (usize, Series) {
        // A vertex that no induced map acts on leads nowhere.
        let vertex = self.entering.iter().position(|maps| !maps.is_empty()).unwrap_or(0);
        (vertex, self.discs.witnesses[vertex].series())
    }
}
