//! The chance of each transition: by the weights that the author gave, or else the natural one.
//!
//! A map of size σ, which is the square of its determinant, has the natural share σˢ. The exponent s is the one at which
//! the states have masses v with v(from) = Σ σˢ·v(to), and the chance of a transition is its term of that sum over the
//! whole. For similarities with the open set condition, that is Hausdorff's measure. For a tile it is the area.
//!
//! One state of the part of the graph that grows fastest, the *hub*, gets the mass 1. The other masses then solve linear
//! equations, and the hub's own equation fixes s: the shares of the paths that first return to it add up to 1.

use super::MeanError;
use super::equations::{Equation, solve};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::engine::measure::simple_fraction;
use crate::families::ifs::graph::components;
use crate::families::ifs::map::enclose;
use crate::families::ifs::system::System;
use crate::families::ifs::{Map, Transition};
use crate::families::pressure::{Step, similarity_exponent};
use crate::graph::algebra::{Algebra, determinant};
use crate::graph::dag::Node;
use crate::math::automata::reachable;
use crate::math::geometry::Matrix;
use crate::math::num::{Binary, Interval, Rational, Unary};

/// Larger matrices are measured as singular ones are, without expanding a determinant.
const LARGEST_DETERMINANT: usize = 4;
/// How far the estimate of an exponent, or of a power by it, is trusted.
const ESTIMATE: Interval = Interval::new(-1e-9, 1e-9);

pub(super) fn chances(system: &System, cancel: &Cancel) -> Result<Vec<Node>, MeanError> {
    let is_given = |number: usize| system.transitions()[number].weight.as_ref().is_some_and(|weight| !weight.is_zero());
    let shares = if (0..system.transitions().len()).any(is_given) { given(system) } else { natural(system, cancel)? };
    normalised(system, &shares, cancel)
}

/// The chances whose measure is the volume, if there is any. Each state's volume is at most the sum of its pieces'. In a
/// strongly connected graph whose volume ratios balance, that can only be an equation, so the pieces do not overlap.
pub(super) fn by_volume(system: &System, dimension: usize, cancel: &Cancel) -> Option<Vec<Node>> {
    let ratio = |map: &Map| match map {
        Map::Affine(map) if [map.matrix.rows(), map.matrix.columns()] == [dimension; 2] => {
            Some(determinant(&map.matrix).abs()).filter(|ratio| is_positive(ratio, cancel))
        }
        _ => None,
    };
    let (count, edges) = (system.states().len(), system.transitions().iter().map(|edge| (edge.from, edge.to)));
    (count <= limits::NATURAL_STATES && components(count, edges).len() == 1).then_some(())?;
    let shares = terms(
        system,
        &system.transitions().iter().map(|edge| ratio(&edge.map)).collect::<Option<Vec<_>>>()?,
        0,
        cancel,
    )?;
    Node::sum(shares[system.outgoing(0)].iter().cloned()).is_one().then(|| normalised(system, &shares, cancel).ok())?
}

fn normalised(system: &System, shares: &[Node], cancel: &Cancel) -> Result<Vec<Node>, MeanError> {
    let mut chances = Vec::new();
    for own in (0..system.states().len()).map(|state| &shares[system.outgoing(state)]) {
        let total = Node::sum(own.iter().cloned());
        if !total.is_zero() && !is_positive(&total, cancel) {
            return Err(MeanError::Weightless);
        }
        // A state without mass is never reached.
        chances.extend(own.iter().map(|share| if share.is_zero() { share.clone() } else { share / &total }));
    }
    Ok(chances)
}

fn is_positive(number: &Node, cancel: &Cancel) -> bool {
    let enclosure = enclose(number, cancel);
    enclosure.is_bounded() && enclosure.lo() > 0.0
}

/// As in the chaos game, a map without a weight has the mean of its state's. In a state without any, all are alike.
fn given(system: &System) -> Vec<Node> {
    let of_state = |state: usize| {
        let own = &system.transitions()[system.outgoing(state)];
        let given: Vec<Node> = own.iter().filter_map(|transition| transition.weight.clone()).collect();
        let is_weighted = given.iter().any(|weight| !weight.is_zero());
        let mean = Node::sum(given.iter().cloned()) / Node::integer(given.len().max(1) as i64);
        own.iter()
            .map(move |own| if is_weighted { own.weight.clone().unwrap_or(mean.clone()) } else { Node::integer(1) })
    };
    (0..system.states().len()).flat_map(of_state).collect()
}

/// Each transition's term of the mass of its state.
fn natural(system: &System, cancel: &Cancel) -> Result<Vec<Node>, MeanError> {
    let sizes = sizes(system, cancel)?;
    if system.states().len() == 1 && sizes.iter().all(|size| *size == sizes[0]) {
        return Ok(vec![Node::integer(1); sizes.len()]);
    }
    let estimates: Vec<f64> = sizes.iter().map(|size| enclose(size, cancel).mid()).collect();
    let (estimate, hub) = estimate(system, &estimates).ok_or(MeanError::Ambiguous)?;
    let raised = |exponent: &Node| -> Vec<Node> {
        sizes.iter().map(|size| if size.is_zero() { size.clone() } else { size.pow(exponent) }).collect()
    };
    let by_fraction = simple_fraction(Interval::point(estimate) + ESTIMATE).map(|exponent| raised(&exponent.into()));
    let is_balanced = |terms: &Vec<Node>| Node::sum(terms[system.outgoing(hub)].iter().cloned()).is_one();
    let guesses = [as_powers(&sizes, estimate), by_fraction].into_iter().flatten();
    if let Some(exact) = guesses.filter_map(|shares| terms(system, &shares, hub, cancel)).find(is_balanced) {
        return Ok(exact);
    }
    let exponent = exponent(system, &sizes, hub, cancel).ok_or(MeanError::Ambiguous)?;
    terms(system, &raised(&exponent), hub, cancel).ok_or(MeanError::Ambiguous)
}

/// The size of each map.
fn sizes(system: &System, cancel: &Cancel) -> Result<Vec<Node>, MeanError> {
    let matrices = system.transitions().iter().map(|transition| match &transition.map {
        Map::Affine(map) => Some(&map.matrix),
        _ => None,
    });
    let matrices: Vec<&Matrix<Node>> = matrices.collect::<Option<_>>().ok_or(MeanError::Curved)?;
    let side = matrices[0].rows();
    let has_determinants =
        side <= LARGEST_DETERMINANT && matrices.iter().all(|matrix| [matrix.rows(), matrix.columns()] == [side; 2]);
    let by_volume =
        has_determinants.then(|| matrices.iter().map(|matrix| determinant(matrix).square()).collect::<Vec<_>>());
    let by_volume = by_volume.filter(|sizes| !sizes.iter().all(Node::is_zero));
    by_volume.or_else(|| by_rank(system, &matrices, cancel)).ok_or(MeanError::Ambiguous)
}

/// Within a strongly connected part, volumes have the greatest rank of its maps. A map between parts has its own.
fn by_rank(system: &System, matrices: &[&Matrix<Node>], cancel: &Cancel) -> Option<Vec<Node>> {
    let (steps, count, algebra) = (system.transitions(), system.states().len(), &mut Algebra::new(cancel));
    let own: Vec<usize> = matrices.iter().map(|matrix| algebra.rank(matrix)).collect::<Option<_>>()?;
    let (mut part_of, mut greatest) = (vec![0; count], vec![0; count]);
    for (part, states) in components(count, steps.iter().map(|step| (step.from, step.to))).into_iter().enumerate() {
        states.into_iter().for_each(|state| part_of[state] = part);
    }
    let within = |step: &Transition| Some(part_of[step.from]).filter(|&part| part == part_of[step.to]);
    for (step, &rank) in steps.iter().zip(&own) {
        within(step).into_iter().for_each(|part| greatest[part] = rank.max(greatest[part]));
    }
    let most = *own.iter().max()? as i64;
    let size =
        |((matrix, step), &own): ((&&Matrix<Node>, _), &usize)| match within(step).map_or(own, |part| greatest[part]) {
            0 => Node::integer(0),
            rank => squared_volume(matrix, rank).pow(&Node::ratio(most, rank as i64)),
        };
    Some(matrices.iter().zip(steps).zip(&own).map(size).collect())
}

/// The sum of the squares of the minors of this order, by Faddeev and LeVerrier's recurrence on MᵀM.
fn squared_volume(matrix: &Matrix<Node>, order: usize) -> Node {
    let side = matrix.columns();
    let product = |left: &Matrix<Node>, right: &Matrix<Node>, i: usize, j: usize| {
        Node::sum((0..left.rows()).map(|k| &left[(k, i)] * &right[(k, j)]))
    };
    let gram = Matrix::from_fn(side, side, |i, j| product(matrix, matrix, i, j));
    let (mut rest, mut sum) = (gram.clone(), Node::integer(1));
    for step in 1..=order {
        sum = Node::sum((0..side).map(|i| rest[(i, i)].clone())) / Node::integer(step as i64);
        rest = Matrix::from_fn(side, side, |i, j| &sum * &gram[(i, j)] - product(&gram, &rest, i, j));
    }
    sum
}

/// The exponent in floats, and a hub. Shares die out just if the elimination of the identity less them has no pivot
/// below 0. The first to fail, as the exponent falls, lies in the part that grows fastest.
fn estimate(system: &System, sizes: &[f64]) -> Option<(f64, usize)> {
    let count = Some(system.states().len()).filter(|count| *count <= limits::NATURAL_STATES)?;
    let failure = |exponent: f64| {
        let mut matrix = Matrix::<f64>::identity(count);
        for (transition, &size) in system.transitions().iter().zip(sizes).filter(|(_, size)| **size > 0.0) {
            matrix[(transition.from, transition.to)] -= Interval::point(size).pow(Interval::point(exponent)).mid();
        }
        (0..count).find(|&k| {
            for i in k + 1..count {
                let multiple = matrix[(i, k)] / matrix[(k, k)];
                (k..count).filter(|_| multiple != 0.0).for_each(|j| matrix[(i, j)] -= multiple * matrix[(k, j)]);
            }
            matrix[(k, k)] <= 0.0
        })
    };
    let mut high = (0..40).map(|doublings| (1_u64 << doublings) as f64).find(|&high| failure(high).is_none())?;
    let mut low = 0.0;
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        *(if failure(middle).is_some() { &mut low } else { &mut high }) = middle;
    }
    Some((low, failure(low)?))
}

/// If all sizes are rational powers of one, the shares are powers of one number, which may be a simple fraction.
fn as_powers(sizes: &[Node], exponent: f64) -> Option<Vec<Node>> {
    let base = sizes.iter().find(|size| size.range().lo() > 0.0 && size.range().hi() < 1.0)?;
    let logarithm = |size: &Node| match size {
        _ if size == base || size.is_zero() => Some(Rational::one()),
        _ => Binary::Log.exact(size.as_constant()?, base.as_constant()?),
    };
    let logarithms: Vec<Rational> = sizes.iter().map(logarithm).collect::<Option<_>>()?;
    let unit = logarithms.iter().fold(Rational::one(), |unit, own| unit.lcm(&own.denominator()));
    let share = Interval::point(base.range().mid()).pow(Interval::point(exponent / unit.to_f64())).mid();
    let share = Node::from(simple_fraction(Interval::point(share) + ESTIMATE)?);
    let power =
        |(size, own): (&Node, &Rational)| if size.is_zero() { size.clone() } else { share.pow(&(own * &unit).into()) };
    Some(sizes.iter().zip(&logarithms).map(power).collect())
}

/// Each share times the mass of the state that it leads to, if the hub has mass 1. It also proves that the
/// paths which avoid the hub die out: the sums of their shares from each state solve linear equations, and are positive.
fn terms(system: &System, shares: &[Node], hub: usize, cancel: &Cancel) -> Option<Vec<Node>> {
    let sums = |at_hub: i64, elsewhere: i64| {
        let equation = |state: usize| {
            let mut equation = Equation::defining(state);
            equation.add_constant(Node::integer(if state == hub { at_hub } else { elsewhere }));
            for number in system.outgoing(state).filter(|_| state != hub) {
                equation.add_multiple(system.transitions()[number].to, &shares[number]);
            }
            equation
        };
        solve((0..system.states().len()).map(equation).collect(), &mut Budget::new(limits::MOMENT_STEPS))
    };
    sums(1, 1)?.iter().all(|sum| is_positive(sum, cancel)).then_some(())?;
    // A state from which no path leads to the hub has no mass, and that must show.
    let mut sources = vec![Vec::new(); system.states().len()];
    let edges = || system.transitions().iter().zip(shares);
    edges().filter(|(_, share)| !share.is_zero()).for_each(|(edge, _)| sources[edge.to].push(edge.from));
    let has_mass = reachable(&sources, [hub]);
    let masses = has_mass[0].then(|| sums(1, 0))??;
    Some(
        edges()
            .map(|(edge, share)| if has_mass[edge.to] { share * &masses[edge.to] } else { Node::integer(0) })
            .collect(),
    )
}

/// The exponent of the part of the graph that holds the hub.
fn exponent(system: &System, sizes: &[Node], hub: usize, cancel: &Cancel) -> Option<Node> {
    let edges = || system.transitions().iter().zip(sizes).filter(|(_, size)| !size.is_zero());
    let parts = components(system.states().len(), edges().map(|(edge, _)| (edge.from, edge.to)));
    let part = parts.into_iter().find(|part| part.contains(&hub))?;
    let own = |state: usize| part.iter().position(|member| *member == state);
    let steps = edges().filter_map(|(edge, size)| {
        Some(Step { from: own(edge.from)?, to: own(edge.to)?, factor: Node::integer(1), rate: size.unary(Unary::Ln) })
    });
    similarity_exponent(part.len(), steps.collect(), cancel)
}
