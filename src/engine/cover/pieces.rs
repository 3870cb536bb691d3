//! Comparisons that depend on the point only through `floor`, `ceil` and `round`.
//!
//! Such a comparison is constant on each flat piece of those steps, where their values are exact integers. So it is
//! decided once for each piece, in exact arithmetic, however far beyond floats its numbers are.

use std::slice;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Grid;
use super::precise::Ladder;
use crate::base::budget::Cancel;
use crate::base::limits::FLAT_PIECES;
use crate::base::limits::PRECISE_STEPS;
use crate::graph::dag::{Cell, Node, Op, Set, Verdict, postorder_within};
use crate::graph::eval::Evaluator;
use crate::math::num::{BigInterval, Interval, Rational, Real, Scalar, Unary};

/// A cell that meets more pieces than this stays unknown.
const PIECES_IN_CELL: f64 = 16.0;

type Piece = SmallVec<[i32; 4]>;

/// The values of some steps at which a comparison holds, each counted from the least that it takes in the view.
struct Pieces {
    least: Vec<Rational>,
    known: Mutex<(Ladder, FxHashMap<Piece, Option<bool>>)>,
}

/// The same shape, with a set of pieces for each comparison that has them. None if none has.
pub(super) fn by_pieces(shape: &Node, grid: &Grid, cancel: &Cancel) -> Option<Node> {
    let is_connective = |node: &Node| matches!(node.op(), Op::Not | Op::And | Op::Or);
    let parts =
        postorder_within(slice::from_ref(shape), |node| if is_connective(node) { node.children() } else { &[] });
    let comparisons = parts.into_iter().filter(|part| matches!(part.op(), Op::Compare(_)) && !part.is_vague());
    let (flat, sets): (Vec<Node>, Vec<Node>) =
        comparisons.filter_map(|part| Some((part.clone(), as_set(&part, grid, cancel)?))).unzip();
    (!flat.is_empty()).then(|| shape.substitute(&flat, &sets))
}

fn as_set(comparison: &Node, grid: &Grid, cancel: &Cancel) -> Option<Node> {
    let is_step =
        |node: &Node| node.dimension() > 0 && matches!(node.op(), Op::Unary(Unary::Floor | Unary::Ceil | Unary::Round));
    let under = |node: &Node| postorder_within(slice::from_ref(node), Node::operands);
    let mut steps: Vec<Node> = under(comparison).into_iter().filter(is_step).take(16).collect();
    steps.retain(|step| !under(&step.children()[0]).iter().any(is_step));
    let variables: Vec<Node> = steps.iter().map(|_| Node::variable()).collect();
    let flat = comparison.substitute(&steps, &variables);
    (flat.dimension() == 0 && !steps.is_empty() && steps.iter().all(Node::is_defined_everywhere)).then_some(())?;

    let bits = grid.frame(0).deep_bits().unwrap_or(64);
    let view = [&grid.x, &grid.y].map(|[low, high]| Scalar::from(low.clone()).hull(&high.clone().into(), bits));
    let evaluator = Evaluator::<BigInterval>::new(&steps, &Node::coordinates(2)).ok()?;
    let (mut least, mut count) = (Vec::new(), 1.0);
    for range in evaluator.with_bits(bits).with_cancel(cancel).numbers(&view).ok()? {
        least.push(range.enclosure(bits).ends()?.0?.floor());
        count *= range.width() + 1.0;
    }
    (count <= FLAT_PIECES as f64).then_some(())?;
    let counted: Vec<Node> = steps.iter().zip(&least).map(|(step, least)| step - Node::from(least.clone())).collect();
    let known = Mutex::new((Ladder::new(&flat, &variables, PRECISE_STEPS, cancel)?, FxHashMap::default()));
    Some(Node::member(Arc::new(Pieces { least, known }), &counted))
}

impl Set for Pieces {
    fn describe(&self) -> String {
        "pieces".into()
    }

    fn extent(&self) -> Vec<Interval> {
        vec![Interval::ENTIRE; self.least.len()]
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        let ends: SmallVec<[[f64; 2]; 4]> =
            cell.outer.iter().map(|side| [side.lo().ceil(), side.hi().floor()]).collect();
        let count: f64 = ends.iter().map(|[first, last]| (last - first + 1.0).max(0.0)).product();
        if !(1.0..=PIECES_IN_CELL).contains(&count) || ends.as_flattened().iter().any(|end| end.abs() > 1e9) {
            return Verdict::UNKNOWN;
        }
        let (ladder, known) = &mut *self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let mut truths = (0..count as i32).map(|mut number| {
            let digit = |&[first, last]: &[f64; 2]| {
                let base = (last - first) as i32 + 1;
                let digit = number % base;
                number /= base;
                first as i32 + digit
            };
            *known.entry(ends.iter().map(digit).collect()).or_insert_with_key(|piece: &Piece| {
                let values =
                    piece.iter().zip(&self.least).map(|(count, least)| least + &Rational::from(i64::from(*count)));
                ladder.truth(&values.collect::<Vec<_>>())
            })
        });
        match truths.next().flatten().filter(|first| truths.all(|truth| truth == Some(*first))) {
            Some(true) => Verdict::INSIDE,
            Some(false) => Verdict::OUTSIDE,
            None => Verdict::UNKNOWN,
        }
    }
}
