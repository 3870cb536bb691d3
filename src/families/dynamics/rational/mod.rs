//! The Julia set of a rational map, as a proved set.
//!
//! A cell is outside if its disc falls into a trap. It meets the set if two of its points tend to different cycles,
//! since it is connected, or if an image of a disc within it holds a landmark.

mod basins;
mod sphere;
mod survey;

use std::iter::successors;
use std::sync::OnceLock;

use self::basins::basins;
use self::sphere::{SphereMap, Spot};
use self::survey::Landmarks;
use super::Error;
use super::disc::{DOWN, Disc, UP};
use super::effort::{Patch, classify_together, steps_for};
use super::expand::{self, Quotient};
use super::formula::{describe, enclose, enclose_part};
use crate::base::budget::Cancel;
use crate::graph::complex as nodes;
use crate::graph::dag::{Block, Cell, Escaping, Node, OpenOrbit, Set, Verdict};
use crate::math::complex::Complex;
use crate::math::num::{Interval, Rational};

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

    fn classify_all(&self, patches: &[Patch], verdicts: &mut [Verdict<bool>]) {
        let (mut numbers, mut discs) = (Vec::with_capacity(patches.len()), Vec::with_capacity(patches.len()));
        for (index, Patch { outer: [x, y], .. }) in patches.iter().enumerate() {
            if let Some(disc) = Disc::around(*x, *y) {
                numbers.push(index);
                discs.push(disc);
            }
        }
        let Some(steps) = discs.iter().map(|disc| disc.radius).reduce(f64::min).map(steps_for) else { return };
        let (mut searched, mut corners) = (Vec::new(), Vec::new());
        for (index, basin) in numbers.into_iter().zip(basins(&self.map, &self.traps, &discs, steps)) {
            if basin.is_some() {
                verdicts[index] = Verdict::OUTSIDE;
            } else if let Some(([x, y], within)) =
                patches[index].inner.and_then(|[x, y]| Some(([x, y], Disc::within(x, y)?)))
            {
                let points =
                    [(x.lo(), y.lo()), (x.hi(), y.hi()), (x.lo(), y.hi()), (x.hi(), y.lo()), (x.mid(), y.mid())];
                corners.extend(
                    points
                        .map(|(re, im)| Disc::point(Complex::new(re, im)))
                        .into_iter()
                        .filter(|_| self.traps.len() > 1),
                );
                searched.push((index, within));
            }
        }
        let of_corners = basins(&self.map, &self.traps, &corners, steps);
        let mut of_corners = of_corners.chunks(5);
        for (index, within) in searched {
            let mut basins = of_corners.next().into_iter().flatten().flatten();
            let has_two_basins = basins.next().is_some_and(|first| basins.any(|other| other != first));
            let some_in = has_two_basins || self.reaches_landmark(within, steps.min(256));
            // A Julia set that is not the whole sphere has no interior.
            verdicts[index] = Verdict { some_in, some_out: !self.traps.is_empty(), ..Verdict::UNKNOWN };
        }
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
        let mut verdict = [Verdict::UNKNOWN];
        self.classify_all(&[Patch::of_cell(cell)], &mut verdict);
        verdict[0]
    }

    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        classify_together(block, |patches, verdicts| self.classify_all(patches, verdicts))
    }
}
