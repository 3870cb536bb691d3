//! The Mandelbrot set M, as a proved set.
//!
//! The main cardioid, the disc of period 2 and the real segment have `closed_forms`. For other cells, `orbit` follows
//! the critical point for a whole disc of parameters at once: as it stands, or in a deep zoom as an offset from a
//! `reference` orbit.

mod area;
mod closed_forms;
mod orbit;
mod parameters;
mod reference;

use std::sync::Arc;

use self::orbit::Outcome;
use self::parameters::Parameters;
use self::reference::Reference;
use super::complex::Complex;
use super::disc::{Disc, clearance};
use super::effort::{Patch, Stalled, classify_together, steps_for};
use super::{formula, zoom};
use crate::graph::complex as nodes;
use crate::graph::dag::{Block, Cell, Escaping, Node, Plots, Set, Verdict};
use crate::math::lanes::LANES;
use crate::math::num::{Interval, Rational};

/// The boxes that are tried in the search for a member of the set in one cell.
const SEARCH_ROUNDS: usize = 3;
/// The steps of one round for a block. Where orbits are longer, only some of its cells are searched: one member is
/// enough for the pixel that they make up.
const SEARCH_STEPS: usize = 4_096;

#[derive(Default)]
pub(crate) struct Mandelbrot {
    /// Present if the set is magnified.
    reference: Option<Reference>,
}

impl Mandelbrot {
    /// A box in the plane of c that holds a box of this set's coordinates.
    fn in_plane(&self, sides: [Interval; 2]) -> [Interval; 2] {
        self.reference.as_ref().map_or(sides, |reference| reference.in_plane(sides))
    }

    fn parameters(&self, patch: &Patch) -> Option<Parameters> {
        let disc = Disc::around(patch.outer[0], patch.outer[1])?;
        let within = |[x, y]: [Interval; 2]| clearance(x, disc.centre.re).min(clearance(y, disc.centre.im)).max(0.0);
        let inner = patch.inner.filter(|sides| sides.iter().all(|side| side.is_bounded())).map_or(0.0, within);
        let parameters = Parameters { disc, inner_radius: inner.min(disc.radius) };
        match &self.reference {
            None => (disc.centre.taxicab() + disc.radius < 1e6).then_some(parameters),
            Some(reference) => reference.offsets(parameters),
        }
    }

    fn follow(&self, parameters: &[Parameters], steps: usize) -> Vec<Outcome> {
        orbit::follow(parameters, self.reference.as_ref(), steps)
    }

    fn classify_all(&self, patches: &[Patch], verdicts: &mut [Verdict<bool>]) {
        let (mut numbers, mut parameters) = (Vec::with_capacity(patches.len()), Vec::with_capacity(patches.len()));
        for (number, patch) in patches.iter().enumerate() {
            let inner = patch.inner.filter(|_| self.reference.is_none());
            verdicts[number] = closed_forms::classify(self.in_plane(patch.outer), inner);
            if !(verdicts[number].all_in || verdicts[number].all_out)
                && let Some(disc) = self.parameters(patch)
            {
                numbers.push(number);
                parameters.push(disc);
            }
        }
        let steps = steps_for(parameters.iter().map(|each| each.disc.radius).fold(1.0, f64::min));
        let (mut searches, mut cost) = (Vec::new(), 1);
        for (number, outcome) in numbers.into_iter().zip(self.follow(&parameters, steps)) {
            let Patch { outer, inner } = patches[number];
            cost = cost.max(outcome.cost);
            verdicts[number] =
                Verdict { some_in: verdicts[number].some_in || outcome.verdict.some_in, ..outcome.verdict };
            if let Some(inner) = inner.filter(|_| !verdicts[number].some_in) {
                searches.extend(MemberSearch { number, cell: inner, probe: outer }.narrowed(outcome));
            }
        }
        let stride = searches.len().div_ceil((SEARCH_STEPS / cost).max(LANES)).max(1);
        searches = searches.into_iter().step_by(stride).collect();
        for _ in 0..SEARCH_ROUNDS {
            let probe = |search: MemberSearch| {
                Some((search, self.parameters(&Patch { outer: search.probe, inner: Some(search.probe) })?))
            };
            let (probed, parameters): (Vec<_>, Vec<_>) = searches.drain(..).filter_map(probe).unzip();
            for (search, outcome) in probed.into_iter().zip(self.follow(&parameters, steps)) {
                verdicts[search.number].some_in |= outcome.verdict.all_in || outcome.verdict.some_in;
                verdicts[search.number].some_out |= outcome.verdict.all_out || outcome.verdict.some_out;
                searches.extend(search.narrowed(outcome));
            }
        }
    }
}

/// Newton's method towards a member of the set in a cell. Each step is a smaller box, so that one of them proves it.
#[derive(Clone, Copy)]
struct MemberSearch {
    number: usize,
    cell: [Interval; 2],
    probe: [Interval; 2],
}

impl MemberSearch {
    /// The next box, which lies in the cell, unless the outcome of this one ends the search.
    fn narrowed(self, Outcome { verdict, is_stalled, lead, .. }: Outcome) -> Option<Self> {
        let disc = Disc::around(self.probe[0], self.probe[1])?;
        let (target, reach) = (disc.centre + lead.scaled(disc.radius), disc.radius / 5.0);
        let side = |cell: Interval, middle: f64| {
            let middle = middle.min(cell.hi() - reach).max(cell.lo() + reach);
            Interval::new(middle - reach, middle + reach).intersect(cell)
        };
        let is_open = !(verdict.all_in || verdict.all_out || verdict.some_in || is_stalled) && target.is_finite();
        is_open.then(|| Self { probe: [side(self.cell[0], target.re), side(self.cell[1], target.im)], ..self })
    }
}

impl Set for Mandelbrot {
    fn gives_up(&self) -> bool {
        true
    }

    fn describe(&self) -> String {
        "mandelbrot set".into()
    }

    fn extent(&self) -> Vec<Interval> {
        if self.reference.is_some() { vec![Interval::ENTIRE; 2] } else { closed_forms::EXTENT.to_vec() }
    }

    fn escaping(&self, point: &[Node]) -> Option<Escaping> {
        let (c, zero) = (nodes::Complex::of_parts(point), nodes::Complex::real(Node::integer(0)));
        let orbit = Escaping::orbit(&zero, zoom::BAILOUT_BITS, |z| z.natural_power(2).add(&c));
        Some(Escaping { orbit, growth: Some((2, Node::integer(1))), is_connected: true, is_filled: true })
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        let mut verdict = [Verdict::UNKNOWN];
        self.classify_all(&[Patch::of_cell(cell)], &mut verdict);
        verdict[0]
    }

    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        classify_together(block, |patches, verdicts| self.classify_all(patches, verdicts))
    }

    fn contains(&self, point: &[Rational]) -> Option<bool> {
        if self.reference.is_some() {
            return None;
        }
        let c = Complex::new(point[0].clone(), point[1].clone());
        if let Some(is_member) = closed_forms::contains(&c) {
            return Some(is_member);
        }
        let parameters = self.parameters(&Patch { outer: [c.re.enclose(), c.im.enclose()], inner: None })?;
        let Outcome { verdict, is_stalled, .. } = self.follow(&[parameters], steps_for(0.0))[0];
        if verdict.all_in || verdict.all_out {
            return Some(verdict.all_in);
        }
        let zero = Complex::<Rational>::default();
        match formula::exact_cycle(&[c, zero.clone(), Complex::new(Rational::one(), Rational::zero())], zero) {
            Some(_) => Some(true),
            None if is_stalled => None,
            None => zoom::magnified_at(self, point),
        }
    }

    fn plots(&self) -> Option<Plots> {
        self.reference.is_none().then_some(area::PLOTS)
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Set>> {
        let outer = [region[0], region[1]];
        // A closed form may decide cells of a region whose orbits are too slow.
        if closed_forms::may_apply(self.in_plane(outer)) {
            return None;
        }
        let parameters = self.parameters(&Patch { outer, inner: None })?;
        let is_stalled = self.follow(&[parameters], steps_for(parameters.disc.radius / 512.0))[0].is_stalled;
        is_stalled.then(|| Arc::new(Stalled) as _)
    }

    fn magnify(&self, centre: &[Rational], radius: &Rational) -> Option<Arc<dyn Set>> {
        if self.reference.is_some() || !zoom::is_within_reach(radius) {
            return None;
        }
        Some(Arc::new(Self { reference: Some(Reference::new(Complex::new(&centre[0], &centre[1]), radius)?) }))
    }
}
