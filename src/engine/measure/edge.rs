//! The boundary of any shape: the points that have points of it, and others, arbitrarily near.

use std::slice;
use std::sync::Arc;

use super::dimension::{dimension, holds_a_box, leaves, truth_on};
use super::zeros;
use crate::base::budget::Cancel;
use crate::graph::dag::{Block, Boxes, Cell, Dimension, DimensionQuery, Node, Op, Relation, Set, Verdict, set_bits};
use crate::graph::eval::{EvalError, Evaluator};
use crate::graph::series;
use crate::math::num::{Decoration, Interval};

/// Where in a cell points are tried, as shares of its sides.
const SHARES: [f64; 3] = [0.0, 1.0, 0.5];

struct Edge {
    shape: Node,
    evaluator: Evaluator,
    extent: Vec<Interval>,
}

/// The boundary of a shape in the first `size` coordinates.
pub(crate) fn boundary(shape: &Node, size: usize, cancel: &Cancel) -> Result<Node, EvalError> {
    if shape.as_truth().is_some() {
        return Ok(Node::truth(false));
    }
    if let Some(own) = shape.as_set().and_then(|set| set.boundary()).filter(|_| shape.children().len() == size) {
        return Ok(Node::shape(own, size));
    }
    // A closed set without an interior is its own boundary.
    let is_closed = |part: &Node| match (part.op(), part.children()) {
        (Op::Compare(Relation::Equal | Relation::LessEqual), sides) => {
            sides.iter().all(|side| side.decoration() == Decoration::Continuous)
        }
        (Op::Member(set), arguments) => {
            set.content(cancel).is_some() && arguments.iter().all(|own| own.decoration() == Decoration::Continuous)
        }
        _ => false,
    };
    if leaves(shape, |op| matches!(op, Op::And | Op::Or)).iter().all(is_closed)
        && super::without_null_parts(shape, size, cancel).as_truth() == Some(false)
    {
        return Ok(shape.clone());
    }
    let evaluator = Evaluator::new(slice::from_ref(shape), &Node::coordinates(size))?.never_exact();
    let extent = series::bounding_box(shape, size).unwrap_or(vec![Interval::ENTIRE; size]);
    Ok(Node::shape(Arc::new(Edge { shape: shape.clone(), evaluator, extent }), size))
}

impl Edge {
    fn classify_by(&self, evaluator: &mut Evaluator, cell: Cell<'_>) -> Verdict<bool> {
        // A box that the shape only just holds may touch the boundary.
        let wider: Vec<Interval> =
            cell.outer.iter().map(|side| Interval::new(side.lo().next_down(), side.hi().next_up())).collect();
        if truth_on(evaluator, &wider).is_some() {
            return Verdict::OUTSIDE;
        }
        let Some(inner) = cell.inner.filter(|inner| inner.iter().all(|side| side.is_bounded())) else {
            return Verdict::UNKNOWN;
        };
        let own = self.shape.as_set().filter(|_| self.shape.children().len() == inner.len());
        let own = own.map_or(Verdict::UNKNOWN, |set| set.classify(cell));
        // A box is connected, so it meets the boundary if it has a point in and a point out.
        let mut seen = [own.some_out, own.some_in];
        for number in 0..SHARES.len().pow(inner.len() as u32) {
            let at = |(axis, side): (usize, &Interval)| {
                let share = SHARES[number / SHARES.len().pow(axis as u32) % SHARES.len()];
                Interval::point((side.lo() + share * side.width()).min(side.hi()))
            };
            if seen == [true; 2] {
                break;
            }
            if let Some(truth) = truth_on(evaluator, &inner.iter().enumerate().map(at).collect::<Vec<_>>()) {
                seen[usize::from(truth)] = true;
            }
        }
        Verdict { some_in: seen == [true; 2], ..Verdict::UNKNOWN }
    }
}

impl Set for Edge {
    fn describe(&self) -> String {
        format!("boundary of\n{}", crate::graph::dag::to_text(&[("", self.shape.clone())]).trim_end())
    }

    fn extent(&self) -> Vec<Interval> {
        self.extent.clone()
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        self.classify_by(&mut self.evaluator.clone().with_cancel(cell.cancel), cell)
    }

    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        let (mut evaluator, mut verdicts) = (self.evaluator.clone().with_cancel(block.cancel), Verdict::default());
        for index in set_bits(block.wanted) {
            let (outer, inner) = (Boxes::cell(block.outer, index), block.inner.map(|inner| Boxes::cell(inner, index)));
            verdicts.set(
                index,
                self.classify_by(&mut evaluator, Cell { outer: &outer, inner: inner.as_deref(), cancel: block.cancel }),
            );
        }
        verdicts
    }

    /// It lies on the boundaries of the shape's parts, and parts space if the shape and its complement hold boxes.
    fn dimension(&self, query: &DimensionQuery<'_>) -> Option<Dimension> {
        let (size, whole) = (self.extent.len(), DimensionQuery::whole(query.kind, query.cancel));
        let of_part = |part: Node| match (part.op(), part.children()) {
            (Op::Compare(_), [left, right])
                if part.is_defined_everywhere() && zeros::are_thin(&(left - right), size, query.kind) =>
            {
                Dimension::integer(size - 1)
            }
            (Op::Member(set), arguments) => match set.rim() {
                Some(rim) => {
                    dimension(&Node::member(rim, arguments), size, &DimensionQuery { wants_least: false, ..whole })
                }
                None => Dimension::integer(size),
            },
            _ => Dimension::integer(size),
        };
        let parts = leaves(&self.shape, |op| matches!(op, Op::And | Op::Or | Op::Not)).into_iter().map(of_part);
        let found =
            parts.fold(Dimension::integer(0), Dimension::union).of_subset("frac knows the boundary only by its parts");
        let is_parting = query.is_whole()
            && query.wants_least
            && holds_a_box(&self.shape, &self.extent, query.cancel)
            && (self.extent.iter().any(|side| side.is_bounded())
                || holds_a_box(&self.shape.not(), &self.extent, query.cancel));
        Some(found.at_least(&Node::integer(if is_parting { size as i64 - 1 } else { 0 })))
    }
}
