//! The distance to any shape, as a node of the graph.

use std::sync::Arc;

use super::by_cover::ByCover;
use super::thickened::{Distance, as_thickened};
use super::{MeasureError, by_parts};
use crate::base::budget::Cancel;
use crate::graph::dag::{Function, Node};

/// The distance from the coordinates to a shape, aiming at a width of `tolerance` at a point.
pub(crate) fn distance(shape: &Node, tolerance: f64, cancel: &Cancel) -> Result<Node, MeasureError> {
    let own = |part: &Node| match (as_thickened(part), part.as_set()) {
        (Some((core, _)), _) => {
            Ok(Some((distance(core, tolerance, cancel)? - &part.children()[1]).max(&Node::integer(0))))
        }
        (_, Some(set)) => Ok(set.clone().distance(tolerance).map(|method| {
            call(part, Arc::new(Distance { shape: part.clone(), method, extent: set.extent() }), part.dimension())
        })),
        _ => Ok(None),
    };
    let by_cover = |rest: &Node| {
        let cover = ByCover::new(rest, true, tolerance, cancel)?;
        let (extent, dimension) = (cover.extent.to_vec(), cover.extent.len());
        Ok(call(rest, Arc::new(Distance { shape: rest.clone(), method: Arc::new(cover), extent }), dimension))
    };
    by_parts(shape, own, by_cover, |a, b| a.min(&b))
}

/// A function of the first coordinates, with 0 for each that the shape ignores.
pub(super) fn call(shape: &Node, function: Arc<dyn Function>, dimension: usize) -> Node {
    let argument = |axis| if shape.uses_coordinate(axis) { Node::coordinate(axis) } else { Node::integer(0) };
    Node::call(function, &(0..dimension).map(argument).collect::<Vec<_>>())
}
