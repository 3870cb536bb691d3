//! The affinity dimension: the s at which the sum of φˢ(T) over the words T of length n neither grows nor dies out.
//!
//! Here φˢ is the product of the s largest singular values. For similarities it is the ratio to the power s, which gives
//! the similarity dimension. Each method below turns the sum into the paths of a weighted graph, for `growth` to solve,
//! and each gives a valid enclosure; they are intersected until the result is narrow.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::growth::{Link, critical_exponent};
use super::words::{Component, Edge};
use crate::base::budget::Cancel;
use crate::families::ifs::graph::components;
use crate::families::ifs::system::System;
use crate::math::geometry::Matrix;
use crate::math::num::Interval;

/// The width to aim for, and that at which to try no further method.
const TOLERANCE: f64 = 1e-13;
const NARROW: f64 = 1e-10;
/// The size of the graphs that approximate a system.
const LINKS: usize = 32_768;

/// A transition within a strongly connected component, whose states are numbered from 0.
struct InnerTransition {
    from: usize,
    to: usize,
    matrix: Matrix<Interval>,
}

/// The system must be affine, and its cycles must contract. A sequence of maps counts once, however many paths spell it.
pub(in crate::families::ifs) fn affinity_dimension(system: &System) -> Interval {
    let mut letters = FxHashMap::default();
    let mut matrices = Vec::new();
    let spelled = system.transitions().iter().enumerate().map(|(number, transition)| {
        let letter = *letters.entry(&transition.map).or_insert_with(|| {
            matrices.push(&system.affine(number).matrix);
            matrices.len() - 1
        });
        Edge { from: transition.from, to: transition.to, letter }
    });
    let edges: Vec<Edge> = spelled.collect();
    let of_paths = |part: &Component| {
        let step =
            |edge: &Edge| InnerTransition { from: edge.from, to: edge.to, matrix: matrices[edge.letter].clone() };
        dimension_of_paths(part.states, &part.edges.iter().map(step).collect::<Vec<_>>(), &system.cancel)
    };
    let of_words = |part: Component| match part.unambiguous(&system.cancel) {
        Ok(parts) => parts.iter().map(of_paths).fold(Interval::ZERO, Interval::max),
        // There are at least as many paths as words.
        Err(_) => of_paths(&part).hull(Interval::ZERO),
    };
    Component::all(system.states().len(), &edges).into_iter().map(of_words).fold(Interval::ZERO, Interval::max)
}

/// The same for the words over some matrices.
pub(super) fn dimension_of_matrices(matrices: &[Matrix<Interval>], cancel: &Cancel) -> Interval {
    let steps: Vec<_> =
        matrices.iter().map(|matrix| InnerTransition { from: 0, to: 0, matrix: matrix.clone() }).collect();
    dimension_of_paths(1, &steps, cancel)
}

/// The steps are strongly connected, and in the order of their sources.
fn dimension_of_paths(states: usize, steps: &[InnerTransition], cancel: &Cancel) -> Interval {
    let mut dimension = Interval::NON_NEGATIVE;
    for method in [by_diagonal, by_singular_values, by_long_words, by_directions] {
        if dimension.width() > NARROW * dimension.lo().max(1.0) {
            dimension = dimension.intersect(method(states, steps, cancel).unwrap_or(Interval::NON_NEGATIVE));
        }
    }
    dimension
}

/// A product of the largest singular values is submultiplicative, and one of the smallest supermultiplicative.
fn by_singular_values(states: usize, steps: &[InnerTransition], cancel: &Cancel) -> Option<Interval> {
    let size = steps.iter().map(|step| step.matrix.rows()).max()?;
    let link = |step: &InnerTransition| {
        let mut values = step.matrix.singular_values();
        values.resize(size, Interval::ZERO);
        let volume = |k: usize| Interval::new(product(&values[size - k..]).lo(), product(&values[..k]).hi());
        let mut volumes: SmallVec<[Interval; 3]> = (1..=size).map(volume).collect();
        if let ([_, area], Some(determinant)) = (&mut volumes[..], plane_determinant(&step.matrix)) {
            *area = area.intersect(determinant);
        }
        Link { from: step.from, to: smallvec![step.to], volumes }
    };
    Some(critical_exponent(states, &steps.iter().map(link).collect::<Vec<_>>(), TOLERANCE, cancel))
}

/// The same for the longest words that there is room for. Words of length 12 also expose short periods.
fn by_long_words(states: usize, steps: &[InnerTransition], cancel: &Cancel) -> Option<Interval> {
    let most = LINKS / steps.iter().map(|step| step.matrix.rows().pow(2)).max()?.max(4);
    let leaving = |state: usize| {
        &steps[steps.partition_point(|step| step.from < state)..steps.partition_point(|step| step.from <= state)]
    };
    let longer = |words: &[InnerTransition]| {
        let extend = |word: &'_ InnerTransition| {
            let (from, matrix) = (word.from, word.matrix.clone());
            leaving(word.to).iter().map(move |step| InnerTransition {
                from,
                to: step.to,
                matrix: &matrix * &step.matrix,
            })
        };
        Some(words.iter().flat_map(extend).take(most + 1).collect::<Vec<_>>()).filter(|words| words.len() <= most)
    };
    let words = std::iter::successors(longer(steps), |words| longer(words)).take(11).last()?;
    by_singular_values(states, &words, cancel)
}

/// For block triangular matrices only the diagonal blocks count, and the sum is that of their best order.
fn by_diagonal(states: usize, steps: &[InnerTransition], cancel: &Cancel) -> Option<Interval> {
    let size = steps[0].matrix.rows();
    if steps.iter().any(|step| (step.matrix.rows(), step.matrix.columns()) != (size, size)) {
        return None;
    }
    let places = (0..size).flat_map(|i| (0..size).map(move |j| (i, j)));
    let blocks =
        components(size, places.filter(|&place| steps.iter().any(|step| step.matrix[place] != Interval::ZERO)));
    let ratio = |step: &InnerTransition, block: &[usize]| {
        let values =
            Matrix::from_fn(block.len(), block.len(), |i, j| step.matrix[(block[i], block[j])]).singular_values();
        values[0].hull(values[block.len() - 1])
    };
    // For each block, its size and its ratio in each step. Equal blocks need only one order.
    let mut kinds: Vec<(usize, Vec<Interval>)> = Vec::new();
    for block in &blocks {
        let ratios: Vec<Interval> = steps.iter().map(|step| ratio(step, block)).collect();
        match kinds.iter_mut().find(|(_, known)| *known == ratios) {
            Some((size, _)) => *size += block.len(),
            None => kinds.push((block.len(), ratios)),
        }
    }
    let in_order = |order: Vec<usize>| {
        let link = |(number, step): (usize, &InnerTransition)| {
            let ratios: Vec<Interval> =
                order.iter().flat_map(|&kind| vec![kinds[kind].1[number]; kinds[kind].0]).collect();
            Link {
                from: step.from,
                to: smallvec![step.to],
                volumes: (1..=size).map(|k| product(&ratios[..k])).collect(),
            }
        };
        critical_exponent(states, &steps.iter().enumerate().map(link).collect::<Vec<_>>(), TOLERANCE, cancel)
    };
    (kinds.len() <= 4).then(|| orders(kinds.len()).into_iter().map(in_order).fold(Interval::ZERO, Interval::max))
}

/// In the plane, a word's norm grows as its image of the best direction does. The vertices are arcs of directions.
fn by_directions(states: usize, steps: &[InnerTransition], cancel: &Cancel) -> Option<Interval> {
    // The directions are (1, t) and (t, 1) for t in [−1, 1], and each of these two charts has this many arcs.
    let arcs = Some(LINKS / 2 / steps.len()).filter(|&arcs| arcs >= 16).map(|arcs| 1usize << arcs.ilog2())?;
    let half = arcs as f64 / 2.0;
    let mut links = Vec::new();
    for step in steps {
        let (area, transposed) = (plane_determinant(&step.matrix)?, step.matrix.transpose());
        for (chart, arc) in (0..2).flat_map(|chart| (0..arcs).map(move |arc| (chart, arc))) {
            let mut direction = [Interval::new(arc as f64 / half - 1.0, (arc + 1) as f64 / half - 1.0); 2];
            direction[chart] = Interval::ONE;
            let image = transposed.apply(&direction);
            let mut to = SmallVec::new();
            for chart in 0..2 {
                let slope = if image[chart].contains_zero() && image[1 - chart].contains_zero() {
                    Interval::ENTIRE
                } else {
                    image[1 - chart] / image[chart]
                };
                let place = (slope.intersect(Interval::new(-1.0, 1.0)) + Interval::ONE) * Interval::point(half);
                let [first, last] = [place.lo(), place.hi()].map(|end| (end as usize).min(arcs - 1));
                to.extend((first..=last).filter(|_| !place.is_empty()).map(|arc| (2 * step.to + chart) * arcs + arc));
            }
            links.push(Link {
                from: (2 * step.from + chart) * arcs + arc,
                to,
                volumes: smallvec![image[0].abs().max(image[1].abs()), area],
            });
        }
    }
    Some(critical_exponent(2 * states * arcs, &links, 1e-6, cancel))
}

/// The absolute value of the determinant of a 2x2 matrix.
fn plane_determinant(matrix: &Matrix<Interval>) -> Option<Interval> {
    match *matrix.entries() {
        [a, b, c, d] if matrix.rows() == 2 => Some((a * d - b * c).abs()),
        _ => None,
    }
}

fn product(factors: &[Interval]) -> Interval {
    factors.iter().fold(Interval::ONE, |product, &factor| product * factor)
}

/// Every order of `0..count`.
fn orders(count: usize) -> Vec<Vec<usize>> {
    let inserted = |order: &Vec<usize>, new: usize| {
        (0..=new).map(|at| [&order[..at], &[new], &order[at..]].concat()).collect::<Vec<_>>()
    };
    (0..count).fold(vec![Vec::new()], |orders, new| orders.iter().flat_map(|order| inserted(order, new)).collect())
}
