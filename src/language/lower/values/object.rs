//! How a family's values join the language.

use std::any::Any;
use std::sync::Arc;

use super::{AffineMap, Context, Named, Operand, Result, Shape, Shown, Value};
use crate::base::diagnostic::Span;
use crate::syntax::ast::Name;

/// A value that a family defines: a lattice, an attractor, an interpolant. Each hook says `None` where the object has
/// no such use, and lowering then reports the mistake.
pub(crate) trait Object: Any + Send + Sync {
    /// What it is, with an article: "a lattice".
    fn kind(&self) -> &'static str;

    /// What `print` shows.
    fn describe(&self) -> String {
        self.kind().to_owned()
    }

    /// The dimension of the space that it lies in, which `identity` and `scale(s)` take from it.
    fn dimension(&self) -> usize {
        2
    }

    /// Another object that it counts as, wherever one of that kind is wanted.
    fn stands_for(&self, _span: Span) -> Result<Option<Value>> {
        Ok(None)
    }

    /// The shape that it is in an expression.
    fn shape(&self, _context: &mut dyn Context, _span: Span) -> Result<Option<Shape>> {
        Ok(None)
    }

    /// `object.name`
    fn member(&self, _context: &mut dyn Context, _name: &Name) -> Result<Option<Value>> {
        Ok(None)
    }

    /// The names that [`member`](Self::member) knows.
    fn members(&self) -> Vec<String> {
        Vec::new()
    }

    /// `object[index]`
    fn item(&self, _context: &mut dyn Context, _index: &Operand) -> Result<Option<Value>> {
        Ok(None)
    }

    /// `object(arguments)`. Without it, the object's shape is called.
    fn call(&self, _context: &mut dyn Context, _arguments: &[Operand], _span: Span) -> Result<Option<Value>> {
        Ok(None)
    }

    /// `map * object`. Without it, the object's shape is mapped, which needs an inverse.
    fn image(&self, _context: &mut dyn Context, _map: &AffineMap, _span: Span) -> Result<Option<Value>> {
        Ok(None)
    }

    /// The layers of `show object`. It takes the options that are its own, such as `method`; the common ones that it
    /// leaves apply to each layer. Without it, the object's shape is shown.
    fn layers(
        self: Arc<Self>,
        _context: &mut dyn Context,
        _options: &mut Named,
        _span: Span,
    ) -> Result<Option<Vec<Shown>>> {
        Ok(None)
    }

    /// What `frac dag` prints, as text or as Graphviz. Without it, the graph of the object's shape is printed.
    fn graph(&self, _dot: bool) -> Option<String> {
        None
    }
}
