//! The Julia set of a rational map, as a proved set.
//!
//! A cell is outside if its disc falls into a trap. It meets the set if two of its points tend to different cycles,
//! since it is connected, or if an image of a disc within it holds a landmark.

mod sphere;
mod survey;

use std::iter::successors;
use std::sync::OnceLock;

use self::sphere::{SphereMap, Spot};
use self::survey::Landmarks;
use super::Error;
use super::disc::{DOWN, Disc, UP};
use super::effort::{Patch, steps_for};
use super::expand::{self, Quotient};
use super::formula::{describe, enclose, enclose_part};
use crate::base::budget::Cancel;
use crate::graph::complex as nodes;
use crate::graph::dag::{Cell, Escaping, Node, OpenOrbit, Set, Verdict};
use crate::math::complex::Complex;
use crate::math::num::{Interval, Rational};

/// A disc that has grown past this radius is given up.
const SPREAD: f64 = 0.6;
/// The escape time counts the steps until an orbit is this near to its cycle, or well within a smaller trap.
const ARRIVAL: f64 = 1.0 / 4096.0;

pub(crate) struct RationalJulia {
    quotient: Quotient,
    text: String,
    map: SphereMap,
    traps: Vec<Spot>,
    landmarks: OnceLock<Landmarks>,
}

impl RationalJulia {
    /// For the map that takes the real and imaginary parts `variables` to `map`.
    pub fn new(variables: &[Node; 2], map: &[Node; 2], cancel: &Cancel) -> Result<Self, Error> {
        let (quotient, constants) = expand::quotient(variables, map, cancel)?;
        for constant in &constants {
            enclose_part(constant, cancel)?;
        }
        if quotient[0].len() < 3 {
            return Err(Error::LowDegree(quotient[0].len().saturating_sub(1)));
        }
        let enclosed =
            |terms: &[Complex<Node>]| terms.iter().map(|term| enclose(term, cancel)).collect::<Result<Vec<_>, _>>();
        let map = SphereMap::new(&[enclosed(&quotient[0])?, enclosed(&quotient[1])?]).ok_or(Error::OutOfRange)?;
        let text = format!("({}) / ({})", describe(&quotient[0], cancel)?, describe(&quotient[1], cancel)?);
        Ok(Self { quotient, text, traps: survey::traps(&map), map, landmarks: OnceLock::new() })
    }

    /// The trap that all of a disc falls into.
    fn basin(&self, disc: Disc, steps: usize) -> Option<usize> {
        self.traps.first()?;
        let next = |&spot: &Spot| self.map.outer(spot).filter(|image| image.disc.radius < SPREAD);
        successors(Some(Spot::near(disc)), next)
            .take(steps)
            .find_map(|spot| self.traps.iter().position(|trap| trap.holds(spot)))
    }

    fn has_two_basins(&self, [x, y]: [Interval; 2], steps: usize) -> bool {
        let corners = [(x.lo(), y.lo()), (x.hi(), y.hi()), (x.lo(), y.hi()), (x.hi(), y.lo()), (x.mid(), y.mid())];
        let mut basins =
            corners.into_iter().filter_map(|(re, im)| self.basin(Disc::point(Complex::new(re, im)), steps));
        self.traps.len() > 1 && basins.next().is_some_and(|first| basins.any(|other| other != first))
    }

    fn reaches_landmark(&self, disc: Disc, steps: usize) -> bool {
        let landmarks = self.landmarks.get_or_init(|| Landmarks::new(&self.map, self.quotient[0].len() - 1));
        // A part of a large disc may have the larger image.
        let next = |&spot: &Spot| {
            let image = |share: f64| self.map.inner(spot.with_radius(share * spot.disc.radius.min(0.1)));
            image(1.0).or_else(|| image(0.3))
        };
        successors(Some(Spot::near(disc)), next).take(steps).any(|spot| landmarks.any_within(spot))
    }
}

impl Set for RationalJulia {
    fn gives_up(&self) -> bool {
        true
    }

    fn describe(&self) -> String {
        format!("julia set of {}", self.text)
    }

    fn extent(&self) -> Vec<Interval> {
        let clearance = |trap: &Spot| trap.disc.radius * DOWN - trap.disc.centre.modulus_above() * UP;
        let widest = self.traps.iter().filter(|trap| trap.is_far).map(clearance).fold(0.0, f64::max);
        let reach = UP / widest;
        vec![Interval::new(-reach, reach); 2]
    }

    fn escaping(&self, point: &[Node]) -> Option<Escaping> {
        let state = [Node::state_variable(), Node::state_variable()];
        let z = nodes::Complex::of_parts(&state);
        let number = |value: f64| Rational::from_f64(value).map(Node::constant);
        let arrives = |trap: &Spot| {
            let (centre, radius) = (trap.disc.centre, ARRIVAL.min(trap.disc.radius / 4.0));
            if trap.is_far && centre.taxicab() < radius / 1024.0 {
                return Some(number(radius.recip().ceil())?.less(&z.abs()));
            }
            let goal = if trap.is_far { Complex::ONE.over(centre) } else { centre };
            let goal = nodes::Complex { re: number(goal.re)?, im: number(goal.im)? };
            Some(z.subtract(&goal).abs().less(&number(radius)?))
        };
        let test = self.traps.iter().filter_map(arrives).reduce(|any, own| any.or(&own))?;
        let [above, below] = self.quotient.each_ref().map(|terms| {
            z.polynomial(&Vec::from_iter(
                terms.iter().map(|term| nodes::Complex { re: term.re.clone(), im: term.im.clone() }),
            ))
        });
        let image = above.divide(&below);
        let orbit = OpenOrbit {
            test,
            ..OpenOrbit::plain(&state, &[point[0].clone(), point[1].clone()], &[image.re, image.im])
        }
        .closed();
        Some(Escaping { orbit, growth: None, is_connected: false, is_filled: false })
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        let Patch { outer: [x, y], inner } = Patch::of_cell(cell);
        let Some(disc) = Disc::around(x, y) else { return Verdict::UNKNOWN };
        let steps = steps_for(disc.radius);
        if self.basin(disc, steps).is_some() {
            return Verdict::OUTSIDE;
        }
        let Some((sides, within)) = inner.and_then(|[x, y]| Some(([x, y], Disc::within(x, y)?))) else {
            return Verdict::UNKNOWN;
        };
        let some_in = self.has_two_basins(sides, steps) || self.reaches_landmark(within, steps.min(256));
        // A Julia set that is not the whole sphere has no interior.
        Verdict { some_in, some_out: !self.traps.is_empty(), ..Verdict::UNKNOWN }
    }
}
