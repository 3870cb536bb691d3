//! Constant derivatives: the s at which the matrix Σ factor · ratioˢ of a strongly connected graph has the radius 1.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::solve::{Operator, Solver, to_fixed};
use super::{STRIDE, enclose_root, in_floats};
use crate::base::budget::Cancel;
use crate::base::limits::PRESSURE_STEPS;
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::num::{Big, Interval, Rational, Unary};

pub(crate) struct Step {
    pub from: usize,
    pub to: usize,
    /// It is not negative.
    pub factor: Node,
    /// The logarithm of the ratio.
    pub rate: Node,
}

/// Steps that are alike are one, with the sum of their factors.
struct WeightedGraph {
    states: usize,
    /// Each has its two states and the number of its rate.
    links: Vec<[usize; 3]>,
    factors: Vec<Node>,
    rates: Vec<Node>,
}

/// The exponent, to any digits, if it is positive.
pub(crate) fn similarity_exponent(states: usize, steps: Vec<Step>, cancel: &Cancel) -> Option<Node> {
    let mut graph = WeightedGraph { states, links: Vec::new(), factors: Vec::new(), rates: Vec::new() };
    let (mut rates, mut links) = (FxHashMap::default(), FxHashMap::default());
    for Step { from, to, factor, rate } in steps {
        let rate = *rates.entry(rate).or_insert_with_key(|rate| {
            graph.rates.push(rate.clone());
            graph.rates.len() - 1
        });
        let link = *links.entry([from, to, rate]).or_insert_with_key(|link| {
            graph.links.push(*link);
            graph.factors.push(Node::integer(0));
            graph.links.len() - 1
        });
        graph.factors[link] = &graph.factors[link] + factor;
    }
    if let Some(formula) = graph.formula() {
        return Some(formula);
    }
    let (first, cancel) = (in_floats(&graph.root(64, cancel)?), cancel.for_keeping());
    let most = (2..).map(|words| 64 * words).take_while(|&bits| graph.cost(bits) <= PRESSURE_STEPS).last();
    Some(Node::computed("similarity dimension", first, most.unwrap_or(64), move |bits| graph.root(bits, &cancel)))
}

impl WeightedGraph {
    /// With one ratio and equal row sums, the vector of ones is the eigenvector.
    fn formula(&self) -> Option<Node> {
        let [rate] = &self.rates[..] else { return None };
        let mut sums = vec![Node::integer(0); self.states];
        self.links.iter().zip(&self.factors).for_each(|([from, ..], factor)| sums[*from] = &sums[*from] + factor);
        sums.iter().all(|sum| *sum == sums[0]).then(|| sums[0].unary(Unary::Ln) / -rate)
    }

    /// About the products of machine words that some precision takes.
    fn cost(&self, bits: usize) -> u64 {
        let words = (bits / 64) as u64 + 8;
        (self.rates.len() as u64 * words.isqrt() * 8 + self.links.len() as u64 * 2) * words.pow(3)
    }

    fn root(&self, bits: usize, cancel: &Cancel) -> Option<[Rational; 2]> {
        let bits = bits + 16;
        let (factors, rates) =
            (eval::big_numbers(&self.factors, bits, cancel)?, eval::big_numbers(&self.rates, bits, cancel)?);
        let residual = |vector: &[IBig], exponent: &Big| {
            let powers: Vec<Big> = rates.iter().map(|rate| (rate * exponent).unary(Unary::Exp)).collect();
            let vector: Vec<Big> = vector.iter().map(|entry| Big::from_fixed(entry, bits)).collect();
            let mut excess: Vec<Big> = vector.iter().map(|entry| -entry).collect();
            for (&[from, to, rate], factor) in self.links.iter().zip(&factors) {
                excess[from] = &excess[from] + factor * &powers[rate] * &vector[to];
            }
            Some(excess)
        };
        // Encloses (Lg − g)/g, if g is positive.
        let relative = |vector: &[IBig], excess: Vec<Big>| {
            vector.iter().all(|entry| *entry > IBig::ZERO).then_some(())?;
            let shares = excess.iter().zip(vector).map(|(excess, entry)| excess / Big::from_fixed(entry, bits));
            shares.reduce(|all, share| all.hull(&share))
        };
        let floats = |numbers: &[Big]| numbers.iter().map(|number| number.to_interval().mid()).collect();
        let matrix = FloatMatrix { graph: self, factors: floats(&factors), rates: floats(&rates), weights: Vec::new() };
        let mut solver = Solver::new(matrix, 1.0, 1e-14, cancel)?;
        let lowered = to_fixed(&solver.lowered_function(), bits as i64)?;
        let (vector, exponent, excess) = solver.refine(bits, residual, |residual| residual)?;
        let fall = relative(&lowered, residual(&lowered, &(&exponent + Big::of(Interval::point(STRIDE))))?)?;
        enclose_root(&exponent, &relative(&vector, excess)?, (Interval::ONE + fall.to_interval()).hi())
    }
}

struct FloatMatrix<'a> {
    graph: &'a WeightedGraph,
    factors: Vec<f64>,
    rates: Vec<f64>,
    weights: Vec<f64>,
}

impl Operator for FloatMatrix<'_> {
    fn one(&self) -> Vec<f64> {
        vec![1.0; self.graph.states]
    }

    fn set_exponent(&mut self, exponent: f64) {
        let powers: Vec<f64> = self.rates.iter().map(|rate| pxfm::f_exp(exponent * rate)).collect();
        self.weights =
            self.graph.links.iter().zip(&self.factors).map(|(link, factor)| factor * powers[link[2]]).collect();
    }

    fn apply(&self, vector: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; vector.len()];
        self.graph
            .links
            .iter()
            .zip(&self.weights)
            .for_each(|(&[from, to, _], weight)| image[from] += weight * vector[to]);
        image
    }
}
