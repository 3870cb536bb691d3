//! The projection of a union of sets, as a flat shape.
//!
//! An attractor's image under a singular map is again an attractor, whose pieces and witnesses are projected too. One
//! search in the plane then answers for all the voxels of a ray, and for every point between them.

use std::slice;
use std::sync::Arc;

use crate::base::budget::Cancel;
use crate::engine::tape::Frame;
use crate::graph::dag::{Node, Op, Set, postorder_within};
use crate::math::geometry::Matrix;
use crate::math::num::{Interval, Rational};

/// The points (u, −v) of `frame` over which the shape has a point, if it is a union of sets that lie within `sides`.
pub(super) fn shadow(shape: &Node, frame: &Frame, sides: &[[Rational; 2]; 3], cancel: &Cancel) -> Option<Node> {
    let inverse = frame.inverse()?;
    let matrix = Matrix::from_fn(2, 3, |row, axis| &inverse[(row, axis)] * Rational::from([1, -1][row]));
    let offset: Vec<Node> = matrix.apply(&frame.origin).iter().map(|part| Node::from(-part)).collect();
    let matrix = matrix.map(|entry| Node::from(entry.clone()));

    let is_in_view = |extent: &[Interval]| {
        let holds = |(side, [lo, hi]): (&Interval, &[Rational; 2])| {
            lo.enclose().hi() <= side.lo() && side.hi() <= hi.enclose().lo()
        };
        extent.iter().zip(sides).all(holds)
    };
    let project = |set: &Arc<dyn Set>| {
        let image = set.image(&matrix, &offset)?;
        let tight = || {
            let tolerance = set.extent().iter().map(|side| side.width()).fold(0.0, f64::max) / 1024.0;
            Some(set.bounds(tolerance, cancel)?.iter().map(|[least, most]| least.hull(*most)).collect::<Vec<_>>())
        };
        (is_in_view(&set.extent()) || is_in_view(&tight()?)).then(|| Node::shape(image, 2))
    };
    united(shape)?.iter().try_fold(Node::truth(false), |union, set| Some(union.or(&project(set)?)))
}

/// The sets in space whose union is the shape, if it has no other parts.
pub(super) fn united(shape: &Node) -> Option<Vec<Arc<dyn Set>>> {
    let is_union = |node: &Node| matches!(node.op(), Op::Or);
    let nodes = postorder_within(slice::from_ref(shape), |node| if is_union(node) { node.children() } else { &[] });
    let set = |part: &Node| part.as_set().filter(|_| part.children().len() == 3).cloned();
    nodes.iter().filter(|node| !is_union(node)).map(set).collect()
}
