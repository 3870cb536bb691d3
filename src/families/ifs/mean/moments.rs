//! The means of monomials over the states of an affine system.
//!
//! The mean of a monomial over a state is the sum, over its transitions, of the chance times the mean of the monomial of
//! the map. That is a polynomial of at most the same degree. So the moments of each degree solve linear equations in
//! those of that degree, given the lower ones. As the cycles contract, there is just one solution.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::equations::{Equation, solve};
use crate::base::budget::Budget;
use crate::families::ifs::ExactAffine;
use crate::families::ifs::system::System;
use crate::graph::dag::{Expansion, Exponents, Node};

/// A state, and a monomial in its coordinates.
type Moment = (usize, Exponents);

pub(super) struct Moments(FxHashMap<Moment, Node>);

/// The monomials of each transition's map, multiplied out.
struct Images<'a> {
    maps: &'a [ExactAffine],
    known: FxHashMap<(usize, Exponents), Expansion>,
}

impl Images<'_> {
    fn of(&mut self, transition: usize, exponents: &Exponents, budget: &mut Budget) -> Option<Expansion> {
        if let Some(known) = self.known.get(&(transition, exponents.clone())) {
            return Some(known.clone());
        }
        let (ExactAffine { matrix, offset }, mut lower) = (&self.maps[transition], exponents.clone());
        let Some(axis) = exponents.iter().position(|power| *power > 0) else {
            return Some(Expansion::constant(Node::integer(1), matrix.columns()));
        };
        lower[axis] -= 1;
        let unit = |column: usize| (0..matrix.columns()).map(|other| u32::from(other == column)).collect();
        let row = matrix.row(axis).iter().chain([&offset[axis]]);
        let coordinate: Expansion = row.enumerate().map(|(column, entry)| (unit(column), entry.clone())).collect();
        let image = self.of(transition, &lower, budget)?.times(&coordinate, budget)?;
        self.known.insert((transition, exponents.clone()), image.clone());
        Some(image)
    }
}

impl Moments {
    /// Finds the `wanted` moments, and those that they rest on. Each transition has its map and its chance.
    pub fn new(
        system: &System,
        maps: &[ExactAffine],
        chances: &[Node],
        wanted: impl Iterator<Item = Moment>,
        budget: &mut Budget,
    ) -> Option<Self> {
        let mut images = Images { maps, known: FxHashMap::default() };
        // By degree, each moment as a sum of multiples of others.
        let mut sums: BTreeMap<u32, BTreeMap<Moment, Vec<(Moment, Node)>>> = BTreeMap::new();
        let mut pending: Vec<Moment> = wanted.collect();
        while let Some(moment) = pending.pop() {
            let (state, exponents) = &moment;
            let peers = sums.entry(exponents.iter().sum()).or_default();
            if peers.contains_key(&moment) {
                continue;
            }
            let mut terms = Vec::new();
            for transition in system.outgoing(*state).filter(|&transition| !chances[transition].is_zero()) {
                let (to, image) = (system.transitions()[transition].to, images.of(transition, exponents, budget)?);
                terms.extend(image.terms().map(|(own, factor)| ((to, own.clone()), factor * &chances[transition])));
            }
            budget.spend(2 * terms.len() as u64).then_some(())?;
            pending.extend(terms.iter().map(|(other, _)| other.clone()));
            peers.insert(moment, terms);
        }
        let mut values: FxHashMap<Moment, Node> = FxHashMap::default();
        for (degree, peers) in sums {
            let numbers: FxHashMap<&Moment, usize> = peers.keys().zip(0..).collect();
            let equation = |(number, terms): (usize, &Vec<(Moment, Node)>)| {
                let mut equation = Equation::defining(number);
                for (other, factor) in terms {
                    match numbers.get(other) {
                        Some(&unknown) => equation.add_multiple(unknown, factor),
                        None => equation.add_constant(factor * &values[other]),
                    }
                }
                equation
            };
            let solution = match degree {
                0 => vec![Node::integer(1); peers.len()],
                _ => solve(peers.values().enumerate().map(equation).collect(), budget)?,
            };
            values.extend(peers.keys().cloned().zip(solution));
        }
        Some(Self(values))
    }

    pub fn of(&self, state: usize, exponents: &Exponents) -> &Node {
        &self.0[&(state, exponents.clone())]
    }
}
