//! A lower bound for any strongly connected system, from words whose pieces are disjoint.
//!
//! Words from state 0 to itself make an ordinary system, whose attractor is a part of the whole. If its pieces are
//! disjoint and each map shrinks no distance below the share mᵢ, its dimension is at least the root of Σ mᵢˢ = 1. If the
//! maps are affine, plane and [irreducible](is_irreducible), it is the affinity dimension (Bárány, Hochman and Rapaport).

use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use smallvec::smallvec;

use super::affinity::dimension_of_matrices;
use super::growth::{Link, critical_exponent};
use crate::base::budget::Budget;
use crate::base::limits::SUBSYSTEM_WORDS;
use crate::families::ifs::Attractor;
use crate::families::ifs::neighbours::are_apart;
use crate::families::ifs::program::Program;
use crate::families::ifs::system::System;
use crate::graph::algebra::determinant;
use crate::graph::dag::Set;
use crate::math::geometry::Matrix;
use crate::math::num::Interval;

/// Boxes to spend on showing two pieces apart, if the maps are affine. Other pieces are slow to answer, and get one.
const BOXES: u64 = 48;

/// Its lower end is the bound.
pub(super) fn dimension(part: &Attractor) -> Interval {
    let (system, cancel) = (&part.system, part.cancel());
    let programs: Vec<Option<Program>> = system
        .transitions()
        .iter()
        .map(|step| match step.map.as_affine() {
            Some(_) => None,
            None => Program::new(&step.map, cancel),
        })
        .collect();
    // Over a box, the slopes of each map hold the ratios of all differences.
    let slopes = |word: &[usize]| {
        let factor = |(place, &step): (usize, &usize)| match &system.enclosures[step] {
            Some(map) => Some(map.matrix.clone()),
            None => {
                let source = part.piece(system.transitions()[step].to, &word[place + 1..])?;
                programs[step].as_ref()?.jacobian()(&source.extent())
            }
        };
        word.iter().enumerate().map(factor).reduce(|outer, inner| Some(&outer? * &inner?))?
    };
    let mut best = Interval::ZERO;
    for count in [SUBSYSTEM_WORDS / 64, SUBSYSTEM_WORDS / if system.is_affine() { 1 } else { 8 }] {
        let (mut pieces, mut matrices) = (Vec::<(Vec<Interval>, Arc<dyn Set>)>::new(), Vec::new());
        for word in returning_words(part, count).iter().take_while(|_| !cancel.should_stop()) {
            let Some(piece) = part.piece(0, word) else { continue };
            let extent = piece.extent();
            let is_clear = |(sides, other): &(Vec<Interval>, Arc<dyn Set>)| {
                sides.iter().zip(&extent).any(|(a, b)| a.intersect(*b).is_empty())
                    || are_apart([&piece, other], &mut Budget::new(if system.is_affine() { BOXES } else { 1 }), cancel)
            };
            if pieces.iter().rev().all(is_clear)
                && let Some(matrix) = slopes(word).filter(|matrix| (1e-200..1.0).contains(&least_stretch(matrix).lo()))
            {
                pieces.push((extent, piece));
                matrices.push(matrix);
            }
        }
        let root = |ratio: &dyn Fn(&Matrix<Interval>) -> f64| {
            let link = |matrix| Link { from: 0, to: smallvec![0], volumes: smallvec![Interval::point(ratio(matrix))] };
            critical_exponent(1, &matrices.iter().map(link).collect::<Vec<_>>(), 1e-6, cancel)
        };
        best = best.max(root(&|matrix| least_stretch(matrix).lo()));
        if system.is_affine() && is_irreducible(matrices.iter()) {
            // Up to s = 2, φˢ is at least the area's share to the power s/2.
            let by_area = root(&|matrix| area(matrix).abs().sqrt().lo());
            best = best.max(by_area.max(dimension_of_matrices(&matrices, cancel)).min(Interval::point(2.0)));
        }
    }
    best
}

fn least_stretch(matrix: &Matrix<Interval>) -> Interval {
    let inverse = matrix.inverse().map(|inverse| Interval::point(inverse.spectral_norm()));
    inverse.filter(|norm| norm.is_bounded()).map_or(Interval::ZERO, |norm| Interval::ONE / norm)
}

fn area(m: &Matrix<Interval>) -> Interval {
    m[(0, 0)] * m[(1, 1)] - m[(0, 1)] * m[(1, 0)]
}

/// About `count` words of one size from state 0, each led back there by a shortest way. The largest come first.
fn returning_words(part: &Attractor, count: usize) -> Vec<Vec<usize>> {
    let system = &part.system;
    let share = |step: usize| {
        let volume = |map: &crate::families::ifs::ExactAffine| determinant(&map.matrix).range().mig();
        let matrix = system.transitions()[step].map.as_affine().filter(|map| map.matrix.rows() == map.matrix.columns());
        matrix.filter(|map| map.offset.len() <= 6).map_or(0.5, volume)
    };
    let shares: Vec<f64> = (0..system.transitions().len()).map(share).collect();
    // The bits of floats that are not negative are in their order.
    let mut heap = BinaryHeap::from([(1f64.to_bits(), Vec::new())]);
    for _ in 0..8 * count {
        let Some((size, word)) = (heap.len() < count).then(|| heap.pop()).flatten() else { break };
        let steps = system.outgoing(system.end_of(&word)).filter(|&step| shares[step] > 0.0).take(4 * SUBSYSTEM_WORDS);
        heap.extend(steps.map(|step| ((f64::from_bits(size) * shares[step]).to_bits(), [&word[..], &[step]].concat())));
    }
    let ways = ways_back(system);
    let complete = |(_, mut word): (u64, Vec<usize>)| {
        while let Some(step) = ways[system.end_of(&word)] {
            word.push(step);
        }
        word
    };
    heap.into_sorted_vec().into_iter().rev().map(complete).collect()
}

/// For each state but 0, the first transition of a shortest path to that.
fn ways_back(system: &System) -> Vec<Option<usize>> {
    let mut entering = vec![Vec::new(); system.states().len()];
    system.transitions().iter().enumerate().for_each(|(step, transition)| entering[transition.to].push(step));
    let (mut ways, mut pending) = (vec![None; entering.len()], VecDeque::from([0]));
    while let Some(state) = pending.pop_front() {
        for &step in &entering[state] {
            let from = system.transitions()[step].from;
            if from != 0 && ways[from].is_none() {
                ways[from] = Some(step);
                pending.push_back(from);
            }
        }
    }
    ways
}

/// Whether regular 2x2 matrices are proved to keep no finite set of lines, and no norm. It is enough that two of their
/// products each stretch one line more than another, and share neither: a line with a finite orbit is an eigenline of both.
pub(super) fn is_irreducible<'a>(matrices: impl Iterator<Item = &'a Matrix<Interval>> + Clone) -> bool {
    if !matrices.clone().all(|m| m.rows() == 2 && m.columns() == 2 && !area(m).contains_zero()) {
        return false;
    }
    let letters: Vec<&Matrix<Interval>> = matrices.clone().step_by(matrices.count() / 16 + 1).collect();
    let mut words: Vec<Matrix<Interval>> = letters.iter().map(|&letter| letter.clone()).collect();
    for next in 0..words.len().min(64) * 64 / letters.len().pow(2).max(1) {
        let longer: Vec<_> = letters.iter().map(|&letter| &words[next] * letter).collect();
        words.extend(longer);
    }
    words.retain(|m| {
        let trace = m[(0, 0)] + m[(1, 1)];
        !trace.contains_zero() && (trace.square() - Interval::point(4.0) * area(m)).lo() > 0.0
    });
    words.iter().take(16).any(|a| words.iter().any(|b| !area(&(&(a * b) - &(b * a))).contains_zero()))
}
