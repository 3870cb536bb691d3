//! What an expression can be.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::{Function, Object, Result, Shape};
use crate::base::diagnostic::{Diagnostic, count};
use crate::base::limits;
use crate::graph::dag::{Node, Op};
use crate::language::import::table::Table;
use crate::language::lower::complex::Complex;
use crate::math::geometry::Matrix;
use crate::math::num::{Rational, Unary};

/// The value of an expression. It is cheap to clone.
#[derive(Clone)]
pub(crate) enum Value {
    /// A number, or a field if it depends on the coordinates.
    Number(Node),
    Complex(Complex),
    Range(Arc<Range>),
    Tuple(Items),
    List(Items),
    /// A condition, or a shape if it depends on the coordinates.
    Shape(Shape),
    Function(Function),
    String(Arc<str>),
    Object(Arc<dyn Object>),
    /// `_`, an entry left free.
    Blank,
}

/// One evaluation of `low..high`.
pub(crate) struct Range {
    pub low: Node,
    pub high: Node,
    /// The one unknown value that it is as a number.
    pub number: Node,
}

/// The items of a tuple or a list.
#[derive(Clone)]
pub(crate) struct Items {
    values: Store,
    depth: u32,
    /// Counts nested items at each place where they occur, which is what a walk over them costs.
    size: u32,
}

#[derive(Clone)]
enum Store {
    Values(Arc<[Value]>),
    /// A table, and its points once all are asked for. As nodes they take ten times the room.
    Rows(Arc<(Table, OnceLock<Box<[Value]>>)>),
}

fn row_of(table: &Table, index: usize) -> Value {
    Value::point(table.row(index).map(Node::from))
}

impl Items {
    /// Like [`item`](Self::item), this leaves a table packed.
    pub fn len(&self) -> usize {
        match &self.values {
            Store::Values(values) => values.len(),
            Store::Rows(rows) => rows.0.rows(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn item(&self, index: usize) -> Value {
        match &self.values {
            Store::Values(values) => values[index].clone(),
            Store::Rows(rows) => row_of(&rows.0, index),
        }
    }

    /// The numbers of an item, if it is a row of a table.
    pub fn exact_row(&self, index: usize) -> Option<impl Iterator<Item = Rational>> {
        if let Store::Rows(rows) = &self.values { Some(rows.0.row(index)) } else { None }
    }

    fn new(values: Vec<Value>) -> Result<Self> {
        let size = values.iter().map(Value::size).sum::<usize>() + 1;
        if size > limits::LIST_ITEMS {
            return Err(too_long());
        }
        Ok(Self { depth: depth_around(values.iter())?, size: size as u32, values: Store::Values(values.into()) })
    }
}

impl std::ops::Deref for Items {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        match &self.values {
            Store::Values(values) => values,
            Store::Rows(rows) => rows.1.get_or_init(|| (0..self.len()).map(|index| row_of(&rows.0, index)).collect()),
        }
    }
}

pub(crate) fn too_long() -> Diagnostic {
    Diagnostic::error(format!("the list is past the limit on lists, {} items in all", limits::LIST_ITEMS))
        .help("a fold over a range, such as `sum(… for k in 1..n)`, needs no list")
}

/// The depth of a value that holds `parts`. Its limit bounds every recursion over values, dropping them too.
pub(crate) fn depth_around<'a>(parts: impl Iterator<Item = &'a Value>) -> Result<u32> {
    let depth = parts.map(Value::depth).max().unwrap_or(0) + 1;
    if depth as usize > limits::VALUE_DEPTH {
        let message =
            format!("lists and functions are past the limit on their nesting, {} levels", limits::VALUE_DEPTH);
        return Err(Diagnostic::error(message).help("to repeat a function, write `f^k`"));
    }
    Ok(depth)
}

impl Value {
    pub fn integer(value: i64) -> Self {
        Self::Number(Node::integer(value))
    }

    pub fn condition(node: Node) -> Self {
        Self::Shape(Shape::new(node))
    }

    pub fn object(object: impl Object) -> Self {
        Self::Object(Arc::new(object))
    }

    pub fn tuple(values: Vec<Value>) -> Result<Self> {
        Items::new(values).map(Self::Tuple)
    }

    pub fn list(values: Vec<Value>) -> Result<Self> {
        Items::new(values).map(Self::List)
    }

    /// A tuple of numbers.
    pub fn point(coordinates: impl IntoIterator<Item = Node>) -> Self {
        let values: Arc<[Value]> = coordinates.into_iter().map(Self::Number).collect();
        Self::Tuple(Items { depth: 1, size: values.len() as u32 + 1, values: Store::Values(values) })
    }

    /// The rows of a table as a list of points. Its reader has kept to the limit on lists.
    pub fn table(table: Table) -> Self {
        let size = (table.rows() * (table.columns() + 1) + 1) as u32;
        Self::List(Items { depth: 2, size, values: Store::Rows(Arc::new((table, OnceLock::new()))) })
    }

    /// A list of rows.
    pub fn matrix(matrix: &Matrix<Node>) -> Result<Self> {
        let row = |index| Self::list(matrix.row(index).iter().cloned().map(Self::Number).collect());
        Self::list((0..matrix.rows()).map(row).collect::<Result<_>>()?)
    }

    /// A tuple or a list, whichever this is, of other items.
    pub fn with_items(&self, values: Vec<Value>) -> Result<Self> {
        if matches!(self, Self::List(_)) { Self::list(values) } else { Self::tuple(values) }
    }

    pub fn as_number(&self) -> Option<&Node> {
        match self {
            Self::Number(node) => Some(node),
            Self::Range(range) => Some(&range.number),
            _ => None,
        }
    }

    pub fn as_complex(&self) -> Option<Complex> {
        match self {
            Self::Complex(complex) => Some(complex.clone()),
            _ => self.as_number().cloned().map(Complex::real),
        }
    }

    pub fn as_items(&self) -> Option<&[Value]> {
        self.as_sequence().map(|items| &**items)
    }

    /// The items of a tuple or a list, for those who need only their count or one of them.
    pub fn as_sequence(&self) -> Option<&Items> {
        match self {
            Self::Tuple(items) | Self::List(items) => Some(items),
            _ => None,
        }
    }

    /// The coordinates of a tuple or list of numbers, a complex number or a number.
    pub fn as_point(&self) -> Option<Vec<Node>> {
        match self {
            Self::Complex(complex) => Some(vec![complex.re.clone(), complex.im.clone()]),
            Self::Tuple(items) | Self::List(items) => items.iter().map(|item| item.as_number().cloned()).collect(),
            _ => Some(vec![self.as_number()?.clone()]),
        }
    }

    pub fn as_object<T: Object>(&self) -> Option<Arc<T>> {
        let Self::Object(object) = self else { return None };
        let own = (object.clone() as Arc<dyn Any + Send + Sync>).downcast().ok();
        own.or_else(|| object.stands_for(Default::default()).ok()??.as_object())
    }

    /// Whether it is such an object itself.
    pub fn is_object<T: Object>(&self) -> bool {
        matches!(self, Self::Object(object) if (&**object as &dyn Any).is::<T>())
    }

    /// Whether it is a list of rows, which may yet differ in length.
    pub fn is_matrix(&self) -> bool {
        matches!(self, Self::List(rows) if rows.first().is_some_and(|row| row.as_items().is_some()))
    }

    /// Every number and condition in it, in order.
    pub fn nodes(&self) -> Vec<Node> {
        match self {
            Self::Shape(shape) => vec![shape.node.clone()],
            Self::Tuple(items) | Self::List(items) => items.iter().flat_map(Self::nodes).collect(),
            _ => self.as_point().unwrap_or_default(),
        }
    }

    /// The same structure around other [`nodes`](Self::nodes).
    pub fn with_nodes(&self, nodes: &mut dyn Iterator<Item = Node>) -> Self {
        let mut next = || nodes.next().expect("a node is given for each that the value holds");
        match self {
            Self::Number(_) | Self::Range(_) => Self::Number(next()),
            Self::Complex(_) => Self::Complex(Complex { re: next(), im: next() }),
            Self::Shape(_) => Self::condition(next()),
            Self::Tuple(items) | Self::List(items) => {
                let items = Items {
                    values: Store::Values(items.iter().map(|item| item.with_nodes(nodes)).collect()),
                    ..*items
                };
                if matches!(self, Self::List(_)) { Self::List(items) } else { Self::Tuple(items) }
            }
            _ => self.clone(),
        }
    }

    /// What it is, with an article.
    pub fn kind(&self) -> String {
        match self {
            Self::Number(node) if node.dimension() > 0 => "a field",
            Self::Number(_) => "a number",
            Self::Complex(_) => "a complex number",
            Self::Range(_) => "a range",
            Self::Tuple(items) => return format!("a tuple of {}", count(items.len(), "item")),
            Self::List(rows) if self.is_matrix() && matches!(rows[0], Self::List(_)) => {
                return format!("a {}x{} matrix", rows.len(), rows[0].as_items().map_or(0, <[_]>::len));
            }
            Self::List(items) => return format!("a list of {}", count(items.len(), "item")),
            Self::Shape(shape) if shape.node.dimension() > 0 => "a shape",
            Self::Shape(_) => "a condition",
            Self::Function(Function::Closure(_) | Function::Builtin(_)) => "a function",
            Self::Function(_) => "a map",
            Self::String(_) => "a string",
            Self::Object(object) => object.kind(),
            Self::Blank => "a blank",
        }
        .to_owned()
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Tuple(items) | Self::List(items) => items.size as usize,
            _ => 1,
        }
    }

    fn depth(&self) -> u32 {
        match self {
            Self::Tuple(items) | Self::List(items) => items.depth,
            Self::Function(function) => function.depth(),
            _ => 0,
        }
    }
}

/// `Some(true)` for `inf`, and `Some(false)` for `-inf`.
pub(crate) fn infinite_sign(node: &Node) -> Option<bool> {
    match (node.op(), node.children()) {
        (Op::Infinity, _) => Some(true),
        (Op::Unary(Unary::Neg), [operand]) if matches!(operand.op(), Op::Infinity) => Some(false),
        _ => None,
    }
}
