//! Functions as values. Any of them may serve as a map.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{AffineMap, Builtin, Result, Value, depth_around};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;
use crate::syntax::ast::{Lambda, Name};

/// Something to call.
#[derive(Clone)]
pub(crate) enum Function {
    Closure(Arc<Closure>),
    Builtin(&'static Builtin),
    Affine(Arc<AffineMap>),
    /// `scale(s)` or `identity`, which have no dimension of their own.
    Scale(Node),
    Composition(Arc<Composition>),
    Iteration(Arc<Iteration>),
}

/// A function written in a script.
pub(crate) struct Closure {
    pub name: Option<Name>,
    pub lambda: Arc<Lambda>,
    /// The value of every name in the body that is not bound there.
    pub captured: FxHashMap<Arc<str>, Value>,
    pub depth: u32,
}

/// `outer * inner`, where the two are not both plainly affine.
pub(crate) struct Composition {
    pub outer: Function,
    pub inner: Function,
    pub inputs: Option<usize>,
    pub has_symbolic_power: bool,
    pub depth: u32,
}

/// `base^count`, where that is not plainly affine.
pub(crate) struct Iteration {
    pub base: Function,
    pub count: Node,
    pub depth: u32,
}

/// Any map, as formulas in variables of its own.
pub(crate) struct Map {
    pub variables: Vec<Node>,
    pub outputs: Vec<Node>,
}

/// One round of a map, on variables.
pub(crate) struct Round {
    /// The first state, in the form of the later ones.
    pub start: Value,
    pub variables: Vec<Node>,
    pub image: Value,
}

impl Closure {
    /// How it is called: `f(u, v)`.
    pub fn signature(&self) -> String {
        let parameters: Vec<&str> = self.lambda.parameters.iter().map(|name| &*name.text).collect();
        match &self.name {
            Some(name) => format!("{}({})", name.text, parameters.join(", ")),
            None => format!("({}) -> …", parameters.join(", ")),
        }
    }

    pub fn wrong_count(&self, given: usize, span: Span) -> Diagnostic {
        let wanted = count(self.lambda.parameters.len(), "argument");
        Diagnostic::error(format!("{} takes {wanted}, but is given {given}", self.title()))
            .at(span)
            .help(format!("it is defined as `{}`", self.signature()))
    }

    pub fn title(&self) -> String {
        self.name.as_ref().map_or("this function".to_owned(), |name| format!("`{}`", name.text))
    }
}

impl Function {
    pub fn depth(&self) -> u32 {
        match self {
            Self::Closure(closure) => closure.depth,
            Self::Composition(composition) => composition.depth,
            Self::Iteration(iteration) => iteration.depth,
            Self::Builtin(_) | Self::Affine(_) | Self::Scale(_) => 0,
        }
    }

    /// The number of coordinates that it takes, unless it takes its dimension from what it meets.
    pub fn inputs(&self) -> Option<usize> {
        match self {
            Self::Closure(closure) => Some(closure.lambda.parameters.len()).filter(|&inputs| inputs != 1),
            Self::Affine(map) => Some(map.inputs()),
            Self::Builtin(_) | Self::Scale(_) => None,
            Self::Composition(composition) => composition.inputs,
            Self::Iteration(iteration) => iteration.base.inputs(),
        }
    }

    /// Whether a factor of the map is `T^i`. An image by that is taken by itself, in a form whose tail can be bounded.
    pub fn has_symbolic_power(&self) -> bool {
        match self {
            Self::Composition(composition) => composition.has_symbolic_power,
            Self::Iteration(iteration) => iteration.count.as_constant().is_none(),
            _ => false,
        }
    }

    /// This map as a factor next to `other`. `scale(s)^i` merges with a map such as `rotate(i)` into one similarity.
    pub fn beside(&self, other: &Self) -> Self {
        if let (Self::Iteration(iteration), Self::Affine(other)) = (self, other)
            && let Self::Scale(factor) = &iteration.base
            && other.matrix.entries().iter().any(Node::has_variables)
        {
            return Self::Scale(factor.pow(&iteration.count));
        }
        self.clone()
    }

    pub fn depth_around(parts: &[&Self]) -> Result<u32> {
        depth_around(parts.iter().map(|&part| Value::Function(part.clone())).collect::<Vec<_>>().iter())
    }
}

impl Map {
    /// The map as an affine one, if its structure shows that it is.
    pub fn affine(&self) -> Option<AffineMap> {
        let forms =
            self.outputs.iter().map(|output| output.affine_form(&self.variables)).collect::<Option<Vec<_>>>()?;
        let (rows, offset) = forms.into_iter().map(|form| (form.coefficients, form.constant)).unzip();
        Some(AffineMap::new(Matrix::from_rows(rows), offset))
    }
}

impl From<AffineMap> for Value {
    fn from(map: AffineMap) -> Self {
        Self::Function(Function::Affine(Arc::new(map)))
    }
}
