//! The open set condition for a Möbius system, whose pieces may touch at cusps.
//!
//! If the discs of all pieces of some depth have disjoint interiors wherever their first transitions differ, then the
//! union of those interiors is the open set.

use super::MobiusDiscs;
use super::ball::Ball;
use super::form::Form;
use super::map::{Mobius, integer};
use crate::base::budget::Budget;
use crate::base::limits::SEPARATION_STEPS;
use crate::families::ifs::system::System;
use crate::graph::algebra::Algebra;

/// The most edges of a piece.
const LONGEST_WORD: usize = 40;

#[derive(Clone)]
struct WordPiece {
    first: usize,
    edges: Vec<usize>,
    last: usize,
    form: Form<Ball>,
}

impl MobiusDiscs {
    /// If the condition is proved: the pairs of transitions whose pieces touch. All others are disjoint.
    pub(in crate::families::ifs) fn touching(&self, system: &System, algebra: &mut Algebra) -> Option<Vec<[usize; 2]>> {
        let (mut budget, mut touching) = (Budget::until(16 * SEPARATION_STEPS, &system.cancel), Vec::new());
        let charts: Vec<Form<Ball>> =
            self.charts.iter().map(|chart| chart.enclosed_form(algebra)).collect::<Option<_>>()?;
        let longer = |piece: &WordPiece, edge: usize| WordPiece {
            first: piece.first,
            edges: [&piece.edges[..], &[edge]].concat(),
            last: self.cylinders.edges[edge].to,
            form: piece.form.compose(&self.forms[edge]),
        };
        let step_of = |piece: &WordPiece| self.cylinders.edges[piece.edges[0]].step;
        for state in 0..system.states().len() {
            let whole = |first: usize| WordPiece { first, edges: Vec::new(), last: first, form: charts[first] };
            let pieces = self
                .cylinders
                .of_state(state)
                .flat_map(|vertex| self.cylinders.outgoing(vertex).map(move |edge| (vertex, edge)));
            let pieces: Vec<WordPiece> = pieces.map(|(vertex, edge)| longer(&whole(vertex), edge)).collect();
            for (a, b) in
                pieces.iter().flat_map(|a| pieces.iter().filter(|b| step_of(b) < step_of(a)).map(move |b| (a, b)))
            {
                let mut pending = vec![[a.clone(), b.clone()]];
                while let Some([a, b]) = pending.pop() {
                    (budget.spend(1) && a.edges.len().max(b.edges.len()) <= LONGEST_WORD).then_some(())?;
                    let (one, other) = (a.form.disc()?, b.form.disc()?);
                    let ratio = (one.centre - other.centre).modulus_below() / (one.radius + other.radius);
                    if ratio > 1.0 + 1e-12 {
                        continue;
                    }
                    if ratio > 1.0 - 1e-7 && self.touch_at_cusps([&a, &b], algebra) == Some(true) {
                        touching.push([step_of(&a), step_of(&b)]);
                        continue;
                    }
                    let (large, small) = if one.radius >= other.radius { (a, b) } else { (b, a) };
                    pending
                        .extend(self.cylinders.outgoing(large.last).map(|edge| [longer(&large, edge), small.clone()]));
                }
            }
        }
        Some(touching)
    }

    fn touch_at_cusps(&self, pieces: [&WordPiece; 2], algebra: &mut Algebra) -> Option<bool> {
        pieces.iter().all(|piece| self.cusps[piece.last].is_some()).then_some(())?;
        let [a, b] = pieces.map(|piece| {
            Mobius::product(
                [&self.charts[piece.first]].into_iter().chain(piece.edges.iter().map(|&edge| &self.edges[edge])),
                algebra,
            )
        });
        // The one disc lies outside the other if its reciprocal, in the other's coordinate, lies within the unit disc.
        let reciprocal = Mobius::new([integer(0), integer(1), integer(1), integer(0)]);
        let map = reciprocal.compose(&a?.inverse()).compose(&b?).canonical(algebra)?;
        Some(map.takes(&integer(-1), integer(-1), algebra) && map.keeps_unit_disc(algebra))
    }
}
