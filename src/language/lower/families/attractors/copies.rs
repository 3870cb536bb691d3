//! Shapes that maps copy: condensation sets, and the primitives of approximations.

use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits;
use crate::engine::measure;
use crate::families::ifs::{Attractor, Condensation, ExactAffine};
use crate::graph::dag::{Node, postorder};
use crate::graph::series;
use crate::language::lower::values::{AffineMap, Context, Function, Operand, Result, Shape, Value, balanced};
use crate::math::num::Interval;

/// Up to this many copies of a primitive are written out as their union.
const WRITTEN_COPIES: usize = 256;
/// In space more are, up to this many nodes in all: a mesh samples a formula some 50 times faster than a tree of pieces.
const WRITTEN_NODES_IN_SPACE: usize = 400_000;

/// A shape that is to be copied by maps, with a box around it if one is found.
pub(super) fn condensation(context: &mut dyn Context, operand: &Operand, dimension: usize) -> Result<Condensation> {
    let Shape { node, distance } = context.shape(operand)?;
    if node.has_variables() {
        return Err(Diagnostic::error("this shape depends on a series' index or a map's parameter").at(operand.span));
    }
    context.assume(&node);
    let dimension = dimension.max(node.dimension());
    let mut bounds = series::bounding_box(&node, dimension).unwrap_or(vec![Interval::ENTIRE; dimension]);
    // The bounds of a simple shape are quick to find, and make a flat side as cheap as any other.
    let size = bounds.iter().map(|side| side.width()).fold(0.0, f64::max);
    if distance.is_some()
        && size.is_normal()
        && let Ok(tight) = measure::bounds(&node, dimension, 1e-11 * size, context.cancel())
    {
        bounds.iter_mut().zip(tight.ends).for_each(|(side, [low, high])| *side = side.intersect(low.hull(high)));
    }
    Ok(Condensation { shape: node, distance, bounds })
}

/// An approximation as the union of its copies of `primitive`, if they are few.
pub(super) fn written_out(
    context: &mut dyn Context,
    approximation: &Attractor,
    Condensation { shape: primitive, bounds, .. }: &Condensation,
    span: Span,
) -> Result<Option<Shape>> {
    let most = match approximation.ambient_dimension() {
        // Only a bounded primitive has another way to be copied.
        0..=3 if !bounds.iter().all(|side| side.is_bounded()) => limits::PLAIN_ROUNDS,
        0..=2 => WRITTEN_COPIES,
        // A copy has the primitive's nodes, those of its distance, and those of the map.
        3 => WRITTEN_COPIES.max(WRITTEN_NODES_IN_SPACE / (2 * postorder(std::slice::from_ref(primitive)).len() + 12)),
        _ => return Ok(None),
    };
    approximation.copies(most).map_or(Ok(None), |copies| union_of_images(context, copies, span))
}

/// The union of affine images of shapes, if each map has an inverse.
pub(super) fn union_of_images(
    context: &mut dyn Context,
    copies: Vec<(ExactAffine, Condensation)>,
    span: Span,
) -> Result<Option<Shape>> {
    let mut images = Vec::new();
    for (ExactAffine { matrix, offset }, Condensation { shape, distance, bounds }) in copies {
        let map = AffineMap::new(matrix, offset);
        let divisor = (map.inputs() == bounds.len()).then(|| map.inverse()).flatten().map(|(_, divisor)| divisor);
        if divisor.is_none_or(|divisor| divisor.range().contains_zero()) {
            return Ok(None);
        }
        let image = context.image(
            &Function::Affine(Arc::new(map)),
            span,
            &Value::Shape(Shape { node: shape, distance }).at(span),
        )?;
        images.push(context.shape(&image.at(span))?);
    }
    Ok(Some(balanced(images, |one, other| one.union(&other)).unwrap_or(Shape::new(Node::truth(false)))))
}

/// The error for a shape that is to be copied without end, but has no bounds.
pub(super) fn unbounded(what: &str, dimension: usize, span: Span) -> Diagnostic {
    let sides = vec!["0..1"; dimension.clamp(2, 3)].join(", ");
    Diagnostic::error(format!("{what} must be bounded in {dimension}D, and this shape is not proved to be"))
        .at(span)
        .help(format!("cut it with `& box({sides})`"))
}
