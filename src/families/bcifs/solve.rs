//! Choosing one solution of a model: smooth or rough, and proved to contract.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::linear::{Irrationals, Linear, Term};
use super::nearest::Family;
use super::{Draft, Error, Model, Source};
use crate::families::ifs::{Attractor, ExactAffine, Graph, Map, StateKind};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;
use crate::math::num::{Powers, Rational};

/// Noise is scaled down until the operators seem to contract by this rate: the work of drawing a shape, and its size,
/// grow without bound as the rate nears 1.
const ROUGHEST_RATE: f64 = 0.8;
/// Each retry keeps this share of the noise.
const DAMPING: f64 = 0.85;
const RETRIES: i32 = 60;
/// Failed proofs of contraction after which noise is given up.
const PROOFS: usize = 4;

/// What picks a solution.
#[derive(Default)]
pub(crate) struct Choices {
    /// Splits, each with the entries that are given for it. Their sizes must have been checked.
    pub given: Vec<(usize, Matrix<Option<Node>>)>,
    pub seed: u64,
    /// From 0 to 1.
    pub roughness: f64,
}

/// Operators that satisfy every constraint of a model exactly, and contract.
pub(crate) struct Solution {
    pub model: Arc<Model>,
    /// One for each unknown.
    pub(super) values: Vec<Node>,
    /// One for each cell, in its barycentric coordinates.
    pub attractors: Vec<Attractor>,
}

/// The solutions that are left once the given entries are in.
struct Solutions<'a> {
    model: &'a Arc<Model>,
    general: Vec<Linear>,
    irrationals: Irrationals,
    family: Family,
}

impl Model {
    pub fn solve(self: &Arc<Self>, choices: &Choices) -> Result<Solution, Error> {
        let search = Solutions::new(self, choices)?;
        let target = self.smooth()?;
        let estimates = estimates(target);
        let miss = estimates.iter().zip(search.family.entries(&estimates)).map(|(wanted, got)| wanted - got).collect();
        let smooth = moved(target, &search.family.step_towards(miss, |_| ()), simplest);
        let (smooth, solution) = search.contracting(smooth)?;
        Ok(search.roughen(&smooth, choices).unwrap_or(solution))
    }
}

impl<'a> Solutions<'a> {
    fn new(model: &'a Arc<Model>, choices: &Choices) -> Result<Self, Error> {
        let draft = &model.draft;
        let (mut irrationals, mut equations) = (draft.irrationals.clone(), Vec::new());
        for (split, entries) in &choices.given {
            for unknown in draft.splits[*split].unknowns.clone() {
                let (split, row, column) = draft.locate(unknown);
                if let Some(entry) = &entries[(row, column)] {
                    let mut equation = Linear::read(entry, &FxHashMap::default(), &mut irrationals, &draft.cancel)?;
                    equation.add(Term::Unknown(unknown), &(-1).into());
                    equations.push((Source::Entry { split, row, column }, equation));
                }
            }
        }
        let mut echelon = model.echelon.clone();
        echelon.extend(&equations, &draft.all_equations(), &irrationals)?;
        let general = echelon.general_solution()?;
        Ok(Self { model, family: Family::new(&general, &irrationals), general, irrationals })
    }

    /// These parameters if they contract, or else some on the way to those that shrink every cell the most.
    fn contracting(&self, parameters: Vec<Rational>) -> Result<(Vec<Rational>, Solution), Error> {
        let error = match self.solution(&parameters) {
            Ok(solution) => return Ok((parameters, solution)),
            Err(error) => error,
        };
        let to_zero = self.family.entries(&estimates(&parameters)).iter().map(|entry| -entry).collect();
        let step = self.family.step_towards(to_zero, |entries| self.model.draft.centre_rows(entries));
        let tries = [0.25, 0.5, 0.75, 1.0].map(|share| moved(&parameters, &step, |change| simplest(share * change)));
        let hopeful = tries.into_iter().filter(|tried| *tried != parameters && self.rate(tried) < 1.0);
        hopeful.into_iter().find_map(|tried| self.solution(&tried).ok().map(|solution| (tried, solution))).ok_or(error)
    }

    /// The smooth solution plus as much of the wanted noise as leaves it contracting well.
    fn roughen(&self, smooth: &[Rational], choices: &Choices) -> Option<Solution> {
        if choices.roughness <= 0.0 {
            return None;
        }
        let draft = &self.model.draft;
        // A column's noise has the same length whatever its number of rows.
        let noise = |unknown: usize| {
            let rows = draft.cells[draft.splits[draft.locate(unknown).0].from].dimension;
            random(choices.seed, unknown) * (2.0 / rows as f64).sqrt()
        };
        let step = self.family.step_towards((0..smooth.len()).map(noise).collect(), |_| ());
        let limit = ROUGHEST_RATE.max(self.rate(smooth).midpoint(1.0));
        let digits = (2..40).find(|&digits| choices.roughness * 10f64.to_power(digits) >= 100.0).unwrap_or(40);
        let unit = Rational::ratio(1, 10).powi(digits.into())?;
        let damped = |retry| {
            let scale = choices.roughness * DAMPING.to_power(retry) / unit.to_f64();
            moved(smooth, &step, |change| Rational::from_f64((scale * change).round()).unwrap_or_default() * &unit)
        };
        let hopeful = (0..RETRIES).map(damped).filter(|rough| self.rate(rough) <= limit);
        hopeful.step_by(2).take(PROOFS).find_map(|rough| self.solution(&rough).ok())
    }

    /// Any parameters give an exact solution of the constraints, since `general` is one in symbols.
    fn solution(&self, parameters: &[Rational]) -> Result<Solution, Error> {
        let parameters: Vec<Linear> = parameters.iter().cloned().map(Linear::constant).collect();
        let value = |form: &Linear| form.substitute(|free| &parameters[free]).known_part(&self.irrationals);
        Solution::new(self.model.clone(), self.general.iter().map(value).collect())
    }

    /// An estimate from below of the rate at which the worst word contracts: a greedy search among long words, each
    /// applied to a difference of points.
    fn rate(&self, parameters: &[Rational]) -> f64 {
        const LENGTH: usize = 24;
        const KEPT: usize = 16;
        let (draft, entries) = (&self.model.draft, self.family.entries(&estimates(parameters)));
        let operators: Vec<Matrix<f64>> =
            draft.splits.iter().map(|split| draft.operator(split, |unknown| entries[unknown])).collect();
        let length = |vector: &[f64]| vector.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let centred = |mut vector: Vec<f64>| {
            let mean = vector.iter().sum::<f64>() / vector.len() as f64;
            vector.iter_mut().for_each(|entry| *entry -= mean);
            vector
        };
        let start = |cell: usize| {
            (0..KEPT as u64)
                .map(move |seed| centred((0..draft.cells[cell].dimension).map(|at| random(seed, at)).collect()))
        };
        let mut vectors: Vec<Vec<Vec<f64>>> = (0..draft.cells.len()).map(|cell| start(cell).collect()).collect();
        let mut longest = Vec::new();
        for _ in 0..2 * LENGTH {
            let mut images = vec![Vec::new(); vectors.len()];
            for (split, operator) in draft.splits.iter().zip(&operators) {
                images[split.from].extend(vectors[split.to].iter().map(|vector| centred(operator.apply(vector))));
            }
            for images in &mut images {
                images.sort_by_cached_key(|image| std::cmp::Reverse(length(image).to_bits()));
                images.truncate(KEPT);
            }
            vectors = images;
            longest.push(vectors.iter().flatten().map(|vector| length(vector)).fold(f64::MIN_POSITIVE, f64::max));
        }
        (longest[2 * LENGTH - 1] / longest[LENGTH - 1]).powf(1.0 / LENGTH as f64)
            * f64::from(longest[LENGTH - 1] > f64::MIN_POSITIVE)
    }
}

impl Draft {
    /// Subtracts from each row of each operator its mean. What is left is how the operator acts on differences.
    fn centre_rows(&self, entries: &mut [f64]) {
        for split in &self.splits {
            let [rows, columns] = self.size(split.from, split.to);
            for row in 0..rows {
                let places = split.unknowns.clone().skip(row).step_by(rows);
                let mean = places.clone().map(|place| entries[place]).sum::<f64>() / columns as f64;
                places.for_each(|place| entries[place] -= mean);
            }
        }
    }
}

impl Solution {
    /// Proves that operators which satisfy the constraints contract.
    pub(super) fn new(model: Arc<Model>, values: Vec<Node>) -> Result<Self, Error> {
        let (draft, mut graph) = (&model.draft, Graph::default());
        for cell in &draft.cells {
            graph.add_state(&cell.name, cell.dimension, StateKind::Barycentric);
        }
        for split in &draft.splits {
            let operator = draft.operator(split, |unknown| values[unknown].clone());
            graph.add_transition(split.from, split.to, &split.name, Map::Affine(ExactAffine::linear(operator)));
        }
        let attractor = |cell| {
            let attractor = Attractor::new(&graph, &[cell], &draft.cancel)?;
            attractor.prove_contraction().map(|()| attractor)
        };
        let attractors = (0..draft.cells.len()).map(attractor).collect::<Result<_, _>>().map_err(Error::Attractor)?;
        Ok(Self { model, values, attractors })
    }

    pub fn operator(&self, split: usize) -> Matrix<Node> {
        let draft = &self.model.draft;
        draft.operator(&draft.splits[split], |unknown| self.values[unknown].clone())
    }
}

fn estimates(numbers: &[Rational]) -> Vec<f64> {
    numbers.iter().map(Rational::to_f64).collect()
}

fn moved(parameters: &[Rational], step: &[f64], round: impl Fn(f64) -> Rational) -> Vec<Rational> {
    parameters.iter().zip(step).map(|(parameter, &change)| parameter + round(change)).collect()
}

/// The short fraction that a float stands for, found by its continued fraction, or else the nearest millionth.
fn simplest(number: f64) -> Rational {
    const MILLION: f64 = 1e6;
    let fraction = |numerator: f64, denominator: f64| {
        Rational::from_f64(numerator).unwrap_or_default() / Rational::from(denominator as i64)
    };
    let (mut rest, mut before, mut denominator) = (number, 0.0, 1.0);
    while denominator <= 1e4 {
        let numerator = (number * denominator).round();
        if (number - numerator / denominator).abs() < 1e-11 {
            return fraction(numerator, denominator);
        }
        rest = 1.0 / (rest - rest.floor());
        (before, denominator) = (denominator, rest.floor() * denominator + before);
    }
    fraction((number * MILLION).round(), MILLION)
}

/// A number in −1..1 from SplitMix64. It is written out so that a seed gives the same shape in every version.
fn random(seed: u64, index: usize) -> f64 {
    let mix = |mut bits: u64| {
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    };
    let bits = mix(mix(seed).wrapping_add((index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    f64::from((bits >> 32) as i32) / -f64::from(i32::MIN)
}
