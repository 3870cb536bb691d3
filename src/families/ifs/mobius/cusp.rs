//! Parabolic cycles. Their pieces shrink only as 1/n, so they are taken in runs of 2ʲ rounds.
//!
//! In the coordinate η = 2h/(u + 1), the unit disc is the half plane beyond the height h, and a round of the cycle adds 1.
//! The attractor is the fixed point together with the translates by 0, 1, 2, … of its *rest*: the pieces that leave the
//! cycle within one round.

use super::MobiusDiscs;
use super::ball::{Ball, Enclosure};
use super::discs::{FloatMobius, rounded};
use super::form::Form;
use super::map::{Mobius, Number, canonical, enclose, integer, is_zero, quotient, real};
use crate::families::ifs::cylinders::Cylinders;
use crate::families::ifs::system::System;
use crate::graph::algebra::Algebra;
use crate::math::complex::Complex;
use crate::math::num::Rational;

/// The longest cycle that is looked at, and the most paths of one length from a state.
const LONGEST_CYCLE: usize = 8;
const PATHS: usize = 1024;

/// Its map adds `shift` to 1/(z − `point`).
pub(super) struct Cycle {
    steps: Vec<usize>,
    pub point: Number,
    pub shift: Number,
}

/// A vertex whose attractor holds the fixed point of a cycle, which goes on by `edge`.
pub(super) struct Anchor<'a> {
    pub cycle: &'a Cycle,
    pub edge: usize,
}

/// The short cycles that are proved parabolic, from each of their states. None is a repetition of another.
pub(super) fn parabolic_cycles(system: &System, maps: &[Mobius], algebra: &mut Algebra) -> Vec<Cycle> {
    let floats: Vec<FloatMobius> = maps.iter().map(|map| FloatMobius::of(map, algebra)).collect();
    let mut cycles: Vec<Cycle> = Vec::new();
    for state in 0..system.states().len() {
        let paths =
            (1..=LONGEST_CYCLE).map_while(|length| system.paths_from(state, length, PATHS.max(maps.len()))).flatten();
        for steps in paths.filter(|steps| system.end_of(steps) == state) {
            let product = steps[1..].iter().fold(floats[steps[0]], |outer, &step| outer.compose(&floats[step]));
            let [a, b, c, d] = product.entries;
            let is_near = ((a - d).square() + (b * c).scaled(4.0)).modulus() < 1e-7 * (a * d - b * c).modulus();
            if is_near
                && !product.is_mirrored
                && !cycles.iter().any(|own| steps.chunks(own.steps.len()).all(|part| part == own.steps))
            {
                cycles.extend(Cycle::new(steps, maps, algebra));
            }
        }
    }
    cycles
}

impl Cycle {
    fn new(steps: Vec<usize>, maps: &[Mobius], algebra: &mut Algebra) -> Option<Self> {
        let [a, b, c, d] = Mobius::product(steps.iter().map(|&step| &maps[step]), algebra)?.entries;
        let (gap, twice) = (a.clone() - d.clone(), c.clone() * integer(2));
        let is_parabolic = is_zero(&(gap.clone().square() + b * twice.clone() * integer(2)), algebra);
        (is_parabolic && algebra.sign(&c.norm())?.is_gt()).then_some(())?;
        Some(Self {
            steps,
            point: canonical(&quotient(gap, &twice), algebra)?,
            shift: canonical(&quotient(twice, &(a + d)), algebra)?,
        })
    }
}

/// The anchor of each vertex, unless one would need two.
pub(super) fn anchors<'a>(
    system: &System,
    cylinders: &Cylinders,
    cycles: &'a [Cycle],
) -> Option<Vec<Option<Anchor<'a>>>> {
    let mut anchors: Vec<_> = cylinders.vertices.iter().map(|_| None).collect();
    for cycle in cycles {
        let (word, first) = (cycle.steps.repeat(super::DEPTH + 1), &system.transitions()[cycle.steps[0]]);
        let (vertex, next) = (cylinders.vertex(first.from, &word), cylinders.vertex(first.to, &word[1..]));
        let edge = cylinders
            .outgoing(vertex)
            .find(|&edge| (cylinders.edges[edge].step, cylinders.edges[edge].to) == (word[0], next))?;
        anchors[vertex].replace(Anchor { cycle, edge }).is_none().then_some(())?;
    }
    Some(anchors)
}

pub(super) struct Cusp {
    /// The height, and the centre and the radius of a disc that holds the rest, in the coordinate η.
    pub numbers: [Number; 3],
    pub enclosures: [Ball; 3],
    /// The pieces of the rest: each a vertex, and its map into the unit disc that stands for the rest's.
    pub exits: Vec<(usize, Mobius, Form<Ball>)>,
    /// A point of the rest, in the same disc.
    pub witness: Ball,
}

impl Cusp {
    pub fn new(
        discs: &MobiusDiscs,
        anchors: &[Option<Anchor<'_>>],
        start: usize,
        height: Rational,
        algebra: &mut Algebra,
    ) -> Option<Self> {
        let to_plane = Mobius::new([integer(0), real(&height + &height), integer(1), integer(1)]);
        let (mut outer, mut vertex, mut exits) = (to_plane.clone(), start, Vec::new());
        for _ in &anchors[start].as_ref()?.cycle.steps {
            let along = anchors[vertex].as_ref()?.edge;
            for edge in discs.cylinders.outgoing(vertex).filter(|&edge| edge != along) {
                exits.push((discs.cylinders.edges[edge].to, outer.compose(&discs.edges[edge]).canonical(algebra)?));
            }
            (outer, vertex) = (outer.compose(&discs.edges[along]).canonical(algebra)?, discs.cylinders.edges[along].to);
        }
        // All that follows rests on this: one round adds exactly 1.
        let round = outer.compose(&to_plane.inverse());
        let is_shift = (0..3).all(|at| round.takes(&integer(at), integer(at + 1), algebra));
        (vertex == start && !round.is_mirrored && is_shift).then_some(())?;
        let balls: Vec<Ball> =
            exits.iter().map(|(_, map)| map.enclosed_form(algebra)?.disc()).collect::<Option<_>>()?;
        let mean =
            balls.iter().fold(Complex::ZERO, |sum, ball| sum + ball.centre).scaled((balls.len().max(1) as f64).recip());
        let radius = 1.001 * balls.iter().map(|ball| (ball.centre - mean).modulus() + ball.radius).fold(1e-3, f64::max);
        let centre: Number = mean.try_map(|&part| rounded(part, radius).map(Into::into))?;
        let numbers = [real(height), centre, real(rounded(radius, radius)?)];
        let into_disc = Mobius::affine(numbers[2].clone(), numbers[1].clone()).inverse();
        let exit = |(to, map): (usize, Mobius)| {
            let map = into_disc.compose(&map).canonical(algebra).filter(|map| map.keeps_unit_disc(algebra))?;
            Some((to, map.clone(), map.enclosed_form(algebra)?))
        };
        let exits: Vec<_> = exits.into_iter().map(exit).collect::<Option<_>>()?;
        let witness = exits.first().map_or(Ball::dyadic(0.0, 0), |(to, _, form)| form.apply(&discs.witnesses[*to]));
        Some(Self { enclosures: numbers.each_ref().map(|number| enclose(number, algebra)), numbers, exits, witness })
    }
}

/// A set of the tree, which lies in the unit disc.
#[derive(Clone, Copy)]
pub(super) enum Part {
    /// The attractor of a vertex that has no cusp.
    Vertex(usize),
    /// The fixed point, and the translates of the rest from 2ʲ − 1 on. Its disc is the half plane beyond h + 2ʲ − 1.
    Tail(usize, i64),
    /// The first 2ʲ translates of the rest, in the least disc around the translates of its own.
    Run(usize, i64),
}

/// A cusp's `numbers`, in some arithmetic. Lengths along a tail or a run are in units of 2ʲ.
pub(super) struct Runs<'a, T>(pub &'a [T; 3]);

impl<T: Enclosure> Runs<'_, T> {
    /// `limit` + (`number` − `limit`)/2ʲ.
    fn towards(&self, number: usize, limit: f64, level: i64) -> T {
        T::dyadic(limit, 0) + (self.0[number].clone() - T::dyadic(limit, 0)) * T::dyadic(1.0, -level)
    }

    /// The maps of a tail's run and of its next tail.
    pub fn of_tail(&self, level: i64) -> [Form<T>; 2] {
        let (one, height) = (T::dyadic(1.0, 0), self.towards(0, 1.0, level));
        let share = height.clone() * (self.towards(0, 1.0, level + 1) * T::dyadic(2.0, 0)).reciprocal();
        // The run is η = centre + radius · u, and the tail's coordinate is 2 · height/η − 1.
        let inverse = self.towards(1, 1.5, level).reciprocal();
        let (ratio, bend) =
            (height * T::dyadic(2.0, 0) * inverse.clone(), self.towards(2, 0.5, level) * inverse * T::dyadic(-1.0, 0));
        [
            Form { place: ratio.clone() - one.clone(), scale: ratio * bend.clone(), bend, is_mirrored: false },
            Form::affine(share.clone() - one, share),
        ]
    }

    /// The maps of the two halves of a run.
    pub fn of_run(&self, level: i64) -> [Form<T>; 2] {
        let inverse = self.towards(2, 0.5, level).reciprocal();
        let scale = self.towards(2, 0.5, level - 1) * inverse.clone() * T::dyadic(0.5, 0);
        [-0.25, 0.25].map(|offset| Form::affine(inverse.clone() * T::dyadic(offset, 0), scale.clone()))
    }

    /// Where a point of the rest's disc lies in a run's.
    pub fn in_run(&self, point: T, level: i64) -> T {
        let half = T::dyadic(0.5, 0);
        ((self.0[2].clone() * point + half.clone()) * T::dyadic(1.0, -level) - half)
            * self.towards(2, 0.5, level).reciprocal()
    }
}
