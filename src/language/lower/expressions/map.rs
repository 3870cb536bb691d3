//! Functions as maps: composing and iterating them, and seeing whether one is affine.

use std::sync::Arc;

use super::arithmetic::componentwise;
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::graph::dag::Node;
use crate::language::lower::Lowerer;
use crate::language::lower::complex::Complex;
use crate::language::lower::values::{
    AffineMap, Composition, Context, Function, Iteration, Map, Operand, Result, Value,
};
use crate::syntax::ast::Operator;

impl Lowerer<'_> {
    /// The formulas of a map. One that has no dimension of its own takes `dimension`; in the plane, a function of one
    /// parameter is given a complex number.
    pub fn map(&mut self, function: &Function, dimension: usize, span: Span) -> Result<Map> {
        let variables: Vec<Node> = (0..function.inputs().unwrap_or(dimension)).map(|_| Node::variable()).collect();
        let on_tuple =
            |lowerer: &mut Self| lowerer.map_point(function, Value::point(variables.clone()), span)?.at(span).point();
        let outputs = self.symbolically(None, |lowerer| match &variables[..] {
            [re, im] => {
                let on_complex = |lowerer: &mut Self| {
                    let z = Value::Complex(Complex { re: re.clone(), im: im.clone() });
                    let image = lowerer.map_point(function, z, span)?;
                    let is_complex_map = function.inputs().is_none() && image.as_number().is_some();
                    image.as_complex().filter(|_| is_complex_map).map_or(image, Value::Complex).at(span).point()
                };
                lowerer.either(on_complex, on_tuple)
            }
            [only] => lowerer.map_point(function, Value::Number(only.clone()), span)?.at(span).point(),
            _ => on_tuple(lowerer),
        })?;
        refuse_coordinates(outputs.iter(), span)?;
        Ok(Map { variables, outputs })
    }

    /// The same with its finite loops written out, as a family needs it.
    pub fn plain_map(&mut self, function: &Function, dimension: usize, span: Span) -> Result<Map> {
        self.plainly(|lowerer| lowerer.map(function, dimension, span))
    }

    pub(super) fn plainly<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let was_plain = std::mem::replace(&mut self.loops.is_plain, true);
        let result = body(self);
        self.loops.is_plain = was_plain;
        result
    }

    /// The [`map`](Self::map) as an affine one, if it is.
    pub fn affine(&mut self, function: &Function, dimension: usize, span: Span) -> Result<Option<AffineMap>> {
        let map = match function {
            Function::Affine(map) => Some(AffineMap::clone(map)),
            Function::Scale(factor) => Some(AffineMap::scale(factor, dimension)),
            Function::Iteration(iteration) if iteration.count.as_constant().is_some() => {
                match self.affine(&iteration.base, dimension, span)? {
                    Some(base) => self.affine_power(&base, &iteration.count, span)?,
                    None => self.map(function, dimension, span)?.affine(),
                }
            }
            _ => self.map(function, dimension, span)?.affine(),
        };
        refuse_coordinates(map.iter().flat_map(AffineMap::entries), span)?;
        Ok(map)
    }

    /// `map * anything`
    pub(super) fn map_times(&mut self, left: &Operand, right: &Operand) -> Result<Value> {
        let (outer, span) = (self.function(left)?, left.span.to(right.span));
        match &right.value {
            Value::Shape(_) | Value::Object(_) => self.image(&outer, left.span, right),
            Value::Function(inner) => self.compose(outer, inner.clone(), span).map(Value::Function),
            matrix if matrix.is_matrix() => {
                let inner = self.function(right)?;
                match self.compose(outer, inner, span)? {
                    Function::Affine(product) if left.value.is_matrix() => Value::matrix(&product.matrix),
                    composed => Ok(Value::Function(composed)),
                }
            }
            point => self.map_point(&outer, point.clone(), span),
        }
    }

    fn compose(&mut self, outer: Function, inner: Function, span: Span) -> Result<Function> {
        // A scale commutes with a linear map, so their powers are the powers of one similarity.
        if let (Function::Iteration(left), Function::Iteration(right)) = (&outer, &inner)
            && let (Function::Scale(_), Function::Affine(map)) | (Function::Affine(map), Function::Scale(_)) =
                (&left.base, &right.base)
            && left.count == right.count
            && !left.count.is_vague()
            && map.offset.iter().all(Node::is_zero)
        {
            return iteration(self.compose(left.base.clone(), right.base.clone(), span)?, left.count.clone());
        }
        let (outer, inner) = (outer.beside(&inner), inner.beside(&outer));
        let product = match (&outer, &inner) {
            (Function::Scale(outer), Function::Scale(inner)) => return Ok(Function::Scale(outer * inner)),
            (Function::Scale(factor), Function::Affine(inner)) => {
                AffineMap::scale(factor, inner.outputs()).compose(inner)
            }
            (Function::Affine(outer), Function::Scale(factor)) => {
                outer.compose(&AffineMap::scale(factor, outer.inputs()))
            }
            (Function::Affine(outer), Function::Affine(inner)) if outer.inputs() == inner.outputs() => {
                self.spend(outer.outputs() * outer.inputs() * inner.inputs(), span)?;
                outer.compose(inner)
            }
            (Function::Affine(outer), Function::Affine(inner)) => {
                let size = |map: &AffineMap| format!("{}x{}", map.outputs(), map.inputs());
                let message = format!("cannot compose a {} map with a {} one", size(outer), size(inner));
                let (takes, gives) = (count(outer.inputs(), "coordinate"), inner.outputs());
                return Err(Diagnostic::error(message)
                    .label(span, format!("the left takes {takes}, but the right gives {gives}"))
                    .help("in space, write `translate(a, b, c)`, `scale(sx, sy, sz)` and `rotate_z(t)`"));
            }
            _ => {
                let (depth, inputs) = (Function::depth_around(&[&outer, &inner])?, inner.inputs().or(outer.inputs()));
                let has_symbolic_power = outer.has_symbolic_power() || inner.has_symbolic_power();
                let composition = Composition { outer, inner, inputs, has_symbolic_power, depth };
                return Ok(Function::Composition(Arc::new(composition)));
            }
        };
        Ok(Function::Affine(Arc::new(product)))
    }

    /// `map^exponent`
    pub(super) fn map_power(&mut self, base: &Operand, exponent: &Operand) -> Result<Value> {
        let (function, span) = (self.function(base)?, base.span.to(exponent.span));
        let mut count = exponent.number()?;
        if count.is_closed() {
            let integer = self.integer(exponent, "the number of rounds", -i64::MAX..=i64::MAX);
            let fail = |_| {
                Diagnostic::error("a map is repeated a whole number of times")
                    .at(exponent.span)
                    .help("to raise its values to a power, write `f(x)^p`")
            };
            count = Node::integer(if self.cancel.is_cancelled() { integer? } else { integer.map_err(fail)? });
        }
        let power = self.function_power(function, count, span)?;
        match &power {
            Function::Affine(power) if base.value.is_matrix() => Value::matrix(&power.matrix),
            _ => Ok(Value::Function(power)),
        }
    }

    fn function_power(&mut self, base: Function, count: Node, span: Span) -> Result<Function> {
        if let Function::Scale(factor) = &base {
            // A symbolic power stays apart from its base, so that an image by (1/3)^i can use 3^i.
            return match count.as_constant() {
                Some(_) => Ok(Function::Scale(factor.pow(&count))),
                None => iteration(base, count),
            };
        }
        if let Function::Affine(map) = &base
            && let Some(power) = self.affine_power(map, &count, span)?
        {
            return Ok(Function::Affine(Arc::new(power)));
        }
        // A node that loops counts up from 0, so other counts are split into such a count and a constant one.
        let is_falling = self.loops.least(&count).is_none() && self.loops.least(&-&count).is_some();
        if is_falling || count.as_constant().is_some_and(|count| count.is_negative()) {
            let Some(map) = self.affine(&base, 2, span)? else {
                let error = Diagnostic::error("only an affine map has negative powers").at(span);
                return Err(error.help("write its inverse as a function"));
            };
            let inverse = self.inverse(&map, span)?;
            return self.function_power(Function::Affine(Arc::new(inverse)), -count, span);
        }
        match self.loops.least(&count).filter(|least| least.is_negative()).map(|least| Node::from(least.floor())) {
            Some(least) => {
                let rest = iteration(base.clone(), count - &least)?;
                let first = self.function_power(base, least, span)?;
                self.compose(rest, first, span)
            }
            None if self.loops.least(&count).is_some() || count.range().lo() >= 0.0 => iteration(base, count),
            // A count of unknown sign is a number of steps forward or a number of steps back.
            None => match self.affine(&base, 2, span)?.and_then(|map| self.inverse(&map, span).ok()) {
                Some(inverse) => {
                    let zero = Node::integer(0);
                    let back = iteration(Function::Affine(Arc::new(inverse)), (-&count).max(&zero))?;
                    self.compose(iteration(base, count.max(&zero))?, back, span)
                }
                None => iteration(base, count),
            },
        }
    }

    /// The power, if the count is a constant.
    fn affine_power(&mut self, map: &AffineMap, count: &Node, span: Span) -> Result<Option<AffineMap>> {
        if map.inputs() != map.outputs() {
            return Err(changes_dimension(map.inputs(), map.outputs(), span));
        }
        let Some(count) = count.as_constant().and_then(|count| count.to_i64()) else { return Ok(None) };
        let products = 2 * (u64::BITS - count.unsigned_abs().leading_zeros()) as usize;
        self.spend(products * map.inputs().pow(3), span)?;
        Ok(Some(if count < 0 { self.inverse(map, span)?.power(count.unsigned_abs()) } else { map.power(count as u64) }))
    }

    pub fn inverse(&mut self, map: &AffineMap, span: Span) -> Result<AffineMap> {
        self.spend(map.inputs().pow(3), span)?;
        let is_attempted = map.inputs() <= 3 || map.matrix.entries().iter().all(|entry| entry.as_constant().is_some());
        let mut message = if is_attempted {
            "this map has no inverse"
        } else {
            "above 3 dimensions, only a rational matrix is inverted"
        };
        if let Some((inverse, divisor)) = map.inverse() {
            if !divisor.is_closed() {
                return Ok(inverse);
            }
            match self.decide(&Node::integer(0).less(&divisor.abs()), span)? {
                Some(true) => return Ok(inverse),
                Some(false) => {}
                None => message = "this map cannot be proved to have an inverse",
            }
        }
        Err(Diagnostic::error(message)
            .at(span)
            .help("only an attractor may be flattened or projected; look for a scale of 0"))
    }

    /// The image of one point, which keeps its form if it can: a number, a complex number, a tuple or a list.
    pub(super) fn map_point(&mut self, function: &Function, point: Value, span: Span) -> Result<Value> {
        self.deeper(span, |lowerer| match function {
            Function::Closure(_) | Function::Builtin(_) => {
                let call =
                    |lowerer: &mut Self, point: Value| lowerer.apply_function(function, vec![point.at(span)], span);
                match (point.as_point().as_deref(), &point) {
                    (Some([re, im]), Value::Tuple(_)) if function.inputs().is_none() => {
                        let z = Value::Complex(Complex { re: re.clone(), im: im.clone() });
                        lowerer.either(|lowerer| call(lowerer, point), |lowerer| call(lowerer, z))
                    }
                    _ => call(lowerer, point),
                }
            }
            Function::Scale(factor) => componentwise(Operator::Multiply, &Value::Number(factor.clone()), &point)
                .ok_or_else(|| point.at(span).mismatch("a point")),
            Function::Affine(map) => lowerer.apply_affine(map, point.at(span)),
            Function::Composition(composition) => {
                let inner = lowerer.map_point(&composition.inner, point, span)?;
                lowerer.map_point(&composition.outer, inner, span)
            }
            Function::Iteration(iteration) => lowerer.iterate(iteration, point, span),
        })
    }

    fn apply_affine(&mut self, map: &AffineMap, point: Operand) -> Result<Value> {
        let coordinates = point.point()?;
        if coordinates.len() != map.inputs() {
            let message =
                format!("this map takes {}, but is given {}", count(map.inputs(), "coordinate"), coordinates.len());
            return Err(Diagnostic::error(message).at(point.span).help("give it a point of its own dimension"));
        }
        self.spend(map.matrix.entries().len(), point.span)?;
        let image = map.apply(&coordinates);
        Ok(match (&point.value, image.len()) {
            (form, length) if length == coordinates.len() => form.with_nodes(&mut image.into_iter()),
            _ => Value::point(image),
        })
    }
}

fn iteration(base: Function, count: Node) -> Result<Function> {
    Ok(Function::Iteration(Arc::new(Iteration { depth: Function::depth_around(&[&base])?, base, count })))
}

pub(super) fn changes_dimension(inputs: usize, outputs: usize, span: Span) -> Diagnostic {
    Diagnostic::error(format!("a map from {} to {outputs} cannot be repeated", count(inputs, "coordinate")))
        .at(span)
        .help("it must give as many coordinates as it takes")
}

fn refuse_coordinates<'a>(nodes: impl Iterator<Item = &'a Node>, span: Span) -> Result<()> {
    match nodes.map(Node::dimension).max() {
        None | Some(0) => Ok(()),
        Some(dimension) => Err(Diagnostic::error("a map may depend on its parameters only")
            .label(span, format!("this depends on the coordinate `{}`", ["x", "y", "z"][dimension - 1]))
            .help("make the coordinates its parameters: `(x, y) -> (…, …)`")),
    }
}
