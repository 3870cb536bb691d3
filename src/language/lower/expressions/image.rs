//! The images of shapes under maps.

use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::graph::dag::Node;
use crate::graph::series;
use crate::language::lower::Lowerer;
use crate::language::lower::families::dynamics;
use crate::language::lower::values::{AffineMap, Function, Operand, Result, Shape, Value, difference, squared_length};
use crate::math::num::{Interval, Rational};

impl Lowerer<'_> {
    /// A shape, or the one that an object stands for.
    pub fn shape(&mut self, operand: &Operand) -> Result<Shape> {
        self.shape_or(operand, "a shape")
    }

    pub(super) fn shape_or(&mut self, operand: &Operand, wanted: &str) -> Result<Shape> {
        let shape = match &operand.value {
            Value::Shape(shape) => Some(shape.clone()),
            Value::Object(object) => object.shape(self, operand.span)?,
            _ => None,
        };
        shape.ok_or_else(|| operand.mismatch(wanted))
    }

    /// `map * shape`, where the map is written at `span`.
    pub fn image(&mut self, map: &Function, span: Span, shape: &Operand) -> Result<Value> {
        let dimension = match &shape.value {
            Value::Object(object) => object.dimension(),
            other => other.nodes().iter().map(Node::dimension).fold(2, usize::max),
        };
        self.deeper(span, |lowerer| lowerer.image_in(map.inputs().unwrap_or(dimension), map, span, shape))
    }

    fn image_in(&mut self, dimension: usize, map: &Function, span: Span, operand: &Operand) -> Result<Value> {
        if let Function::Iteration(iteration) = map
            && iteration.count.as_constant().is_none()
        {
            let base = self.affine(&iteration.base, dimension, span)?.ok_or_else(|| not_affine(span))?;
            let shape = self.shape(operand)?;
            let inverse = self.inverse_for(&base, &shape, span)?;
            let variables: Vec<Node> = (0..inverse.inputs()).map(|_| Node::variable()).collect();
            let start = Node::coordinates(variables.len());
            let source = Node::iterate(&variables, &inverse.apply(&variables), &iteration.count, &start);
            let shrink = inverse.ratio.map(|ratio| ratio.pow(&iteration.count));
            return self.pull_back(&shape, &source, shrink, span).map(Value::Shape);
        }
        match (self.affine(map, dimension, span)?, map) {
            (Some(affine), _) if !map.has_symbolic_power() => self.affine_image(&affine, span, operand),
            (_, Function::Composition(composition)) => self.deeper(span, |lowerer| {
                let inner = lowerer.image_in(dimension, &composition.inner, span, operand)?;
                lowerer.image_in(dimension, &composition.outer, span, &inner.at(operand.span))
            }),
            _ => {
                let affine = self.plain_map(map, dimension, span)?.affine().filter(|_| !map.has_symbolic_power());
                self.affine_image(&affine.ok_or_else(|| not_affine(span))?, span, operand)
            }
        }
    }

    fn affine_image(&mut self, map: &AffineMap, span: Span, operand: &Operand) -> Result<Value> {
        if let Value::Object(object) = &operand.value
            && let Some(image) = object.image(self, map, span)?
        {
            return Ok(image);
        }
        let shape = self.shape(operand)?;
        let inverse = self.inverse_for(map, &shape, span)?;
        let image =
            self.pull_back(&shape, &inverse.apply(&Node::coordinates(inverse.inputs())), inverse.ratio.clone(), span)?;
        let image = match enclosing_ball(map, &shape.node) {
            Some(ball) => Shape { node: ball.and(&image.node), ..image },
            None => image,
        };
        Ok(dynamics::moved(&operand.value, &inverse, image))
    }

    /// The inverse of `map`, in a space that holds `shape`.
    fn inverse_for(&mut self, map: &AffineMap, shape: &Shape, span: Span) -> Result<AffineMap> {
        if map.inputs() != map.outputs() || map.inputs() > 3 {
            let message =
                format!("a map from {} to {} cannot move this shape", count(map.inputs(), "coordinate"), map.outputs());
            return Err(Diagnostic::error(message).at(span).help(
                "only an attractor may be projected; other shapes need an invertible map of the plane or of space",
            ));
        }
        self.inverse(&map.extend(shape.node.dimension()), span)
    }

    /// The points whose `source` lies in `shape`. `shrink` is the ratio of that map, if it is a similarity.
    fn pull_back(&mut self, shape: &Shape, source: &[Node], shrink: Option<Node>, span: Span) -> Result<Shape> {
        let distance = shape.distance.clone().filter(|_| shrink.is_some());
        let nodes: Vec<Node> = [shape.node.clone()].into_iter().chain(distance).collect();
        let moved = self.at_point(&nodes, source, span)?;
        let distance = moved.get(1).zip(shrink).map(|(distance, shrink)| distance / shrink);
        Ok(Shape { node: moved[0].clone(), distance })
    }
}

/// A ball around the image of a fixed, bounded shape under a similarity that turns with the index of a series. It adds
/// nothing to the set, but shows that late terms lie near the map's offset, which the turning entries hide.
fn enclosing_ball(map: &AffineMap, shape: &Node) -> Option<Node> {
    let dimension = map.inputs();
    let turns = (0..dimension).any(|row| (0..row).any(|column| map.matrix[(row, column)].has_variables()));
    if !turns || shape.has_variables() || shape.dimension() > dimension || map.entries().any(Node::is_vague) {
        return None;
    }
    let ratio = map.ratio.as_ref()?;
    // Twice the reach keeps the ball's edge away from the shape's.
    let reach: Interval = series::bounding_box(shape, dimension)?.iter().map(|side| side.square()).sum();
    let radius = Rational::from_f64((2.0 * reach.sqrt().hi()).ceil() + 1.0)?;
    let offset = difference(&Node::coordinates(dimension), &map.offset);
    Some(squared_length(&offset).at_most(&(ratio * Node::from(radius)).square()))
}

fn not_affine(span: Span) -> Diagnostic {
    Diagnostic::error("the image of a shape needs an affine map")
        .label(span, "this map is not affine")
        .help("call the shape on the inverse map: `shape(g(x, y))` is the image by the inverse of `g`")
}
