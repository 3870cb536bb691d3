//! The limit as a graph of maps: a state for each symbol and each generation of the period, and one for all stems.

use rustc_hash::FxHashMap;

use super::NoLimit;
use super::growth::Growth;
use super::numbers::{Complex, Judge};
use super::rhythm::{Moves, Rhythm, settled};
use crate::base::budget::Cancel;
use crate::families::ifs::{Attractor, ExactAffine, Graph, Map, StateKind};
use crate::families::lsystem::Action;
use crate::families::lsystem::turtle::{Angle, Frame};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;

/// The states whose sets are the unit segment and the origin, and that of the start.
const STEM: usize = 0;
const POINT: usize = 1;
const START: usize = 2;

#[derive(Clone)]
struct Branch {
    symbol: usize,
    to: usize,
    map: ExactAffine,
}

/// Multiplication by a number, which must be real in space.
fn times(factor: &Complex, dimension: usize) -> ExactAffine {
    ExactAffine::linear(Matrix::from_fn(dimension, dimension, |row, column| match (row, column) {
        _ if row == column => factor.re.clone(),
        (0, 1) => -&factor.im,
        (1, 0) => factor.im.clone(),
        _ => Node::integer(0),
    }))
}

/// For each generation of a period, the factor that brings the next to the same size. Their product undoes the growth.
fn shrinkings(growth: &Growth, judge: &mut Judge) -> Vec<Complex> {
    let root = judge.simplest(&growth.factor.squared_length().pow(&Node::ratio(-1, 2 * growth.period as i64)));
    let even = Complex::real(if root.square().as_constant().is_some() { root } else { Node::integer(1) });
    let mut factors = vec![even; growth.period - 1];
    let last = factors.iter().fold(Complex::integer(1).over(&growth.factor), |rest, factor| rest.over(factor));
    factors.push(judge.tidy(&last));
    factors
}

pub(super) fn build(
    rhythm: &Rhythm,
    growth: &Growth,
    judge: &mut Judge,
    cancel: &Cancel,
) -> Result<Attractor, NoLimit> {
    let (system, dimension) = (rhythm.system, rhythm.dimension);
    let shrinkings: Vec<ExactAffine> =
        shrinkings(growth, judge).iter().map(|factor| times(factor, dimension)).collect();
    let mut moves: Vec<Moves> = vec![growth.moves.clone()];
    for phase in 1..growth.period {
        let next = rhythm.next_moves(growth.depth + phase - 1, &moves[phase - 1], judge);
        moves.push(
            next.iter()
                .map(|own| shrinkings[phase - 1].apply(own).iter().map(|part| judge.simplest(part)).collect())
                .collect(),
        );
    }
    // Each state after the start is a symbol in some phase.
    let (mut states, mut numbers) = (vec![(0, 0); START + 1], FxHashMap::default());
    let mut branches: Vec<Vec<Branch>> = vec![Vec::new(); START];
    while let Some(&(symbol, phase)) = states.get(branches.len()) {
        let before = (phase + growth.period - 1) % growth.period;
        let (word, phase, outer) = match branches.len() {
            START => (&system.start[..], 0, Frame::turned(Angle::of(&system.heading)).at(&rhythm.origin())),
            _ => (system.rewritten(&symbol), before, shrinkings[before].clone()),
        };
        let copies = rhythm.read(word, growth.depth + phase, &moves[phase], judge).0;
        let branch = |(symbol, map): (usize, ExactAffine)| {
            let (mut map, length) = (outer.compose(&map), &moves[phase][symbol][0]);
            let to = match rhythm.is_straight[symbol] {
                true if length.is_zero() => POINT,
                true => {
                    map = map.compose(&times(&Complex::real(length.clone()), dimension));
                    STEM
                }
                false => *numbers.entry((symbol, phase)).or_insert_with(|| {
                    states.push((symbol, phase));
                    states.len() - 1
                }),
            };
            let offset = map.offset.iter().map(|part| judge.simplest(part)).collect();
            Branch { symbol, to, map: ExactAffine { matrix: map.matrix.map(|entry| judge.simplest(entry)), offset } }
        };
        branches.push(copies.into_iter().map(branch).collect());
    }
    if branches[START].is_empty() {
        return Err(NoLimit::Empty);
    }
    if let Some(state) = expanding_state(&branches, judge) {
        return Err(NoLimit::NoContraction(states[state].0));
    }
    let is_point = settled((0..branches.len()).map(|state| state != STEM).collect(), |state, flags| {
        flags[state]
            && branches[state].iter().all(|branch| flags[branch.to] && branch.map.offset.iter().all(Node::is_zero))
    });
    if is_point[START] {
        return Err(NoLimit::NoGrowth);
    }
    // If the turtle never jumps, a part that shrinks to a point touches one that does not, and adds nothing.
    let keeps_points = system.acts(|action| matches!(action, Action::Step { draws: false, .. }));
    let mut graph = stems(dimension);
    for (state, &(symbol, _)) in states.iter().enumerate().skip(START) {
        graph.add_state(
            &if state == START { "start".to_owned() } else { system.symbols[symbol].letter.to_string() },
            dimension,
            StateKind::Plain,
        );
        for Branch { symbol, to, map } in branches[state].iter().filter(|branch| keeps_points || !is_point[branch.to]) {
            let name = format!("{}[{}]", system.symbols[*symbol].letter, graph.transitions.len());
            graph.add_transition(state, if is_point[*to] { POINT } else { *to }, &name, Map::Affine(map.clone()));
        }
    }
    let attractor = match &branches[START][..] {
        [only] if !is_point[only.to] => {
            Attractor::new(&graph, &[only.to], cancel).and_then(|own| own.transformed(&only.map))
        }
        _ => Attractor::new(&graph, &[START], cancel),
    };
    attractor.map_err(|_| NoLimit::TooLarge)
}

/// A graph with the states [`STEM`] and [`POINT`].
fn stems(dimension: usize) -> Graph {
    let (mut graph, half) = (Graph::default(), times(&Complex::real(Node::ratio(1, 2)), dimension));
    let second = ExactAffine { offset: half.matrix.column(0), ..half.clone() };
    for name in ["stem", "point"] {
        graph.add_state(name, dimension, StateKind::Plain);
    }
    for (state, map) in [(STEM, half.clone()), (STEM, second), (POINT, half)] {
        graph.add_transition(state, state, "stem", Map::Affine(map));
    }
    graph
}

/// A state on a cycle that does not contract. Without one, no path gains after it has had a step for each state.
fn expanding_state(branches: &[Vec<Branch>], judge: &mut Judge) -> Option<usize> {
    let mut weight = |branch: &Branch| {
        let square: f64 = branch.map.matrix.column(0).iter().map(|entry| judge.enclose(entry).square().hi()).sum();
        (branch.to, square.ln() + 1e-9)
    };
    let weights: Vec<Vec<(usize, f64)>> = branches.iter().map(|own| own.iter().map(&mut weight).collect()).collect();
    let (mut gains, mut next, mut last) = (vec![0.0; branches.len()], vec![0; branches.len()], None);
    for _ in 0..=branches.len() {
        last = None;
        for (state, &(to, weight)) in
            weights.iter().enumerate().flat_map(|(state, own)| own.iter().map(move |step| (state, step)))
        {
            if gains[to] + weight > gains[state] {
                (gains[state], next[state], last) = (gains[to] + weight, to, Some(state));
            }
        }
        last?;
    }
    std::iter::successors(last, |&state| Some(next[state])).nth(branches.len())
}
