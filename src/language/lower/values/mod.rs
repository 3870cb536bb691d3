//! What expressions come to, and the traits through which families join the language. Nothing here walks a tree.

mod affine;
mod builtin;
pub(super) mod compare;
mod context;
mod function;
mod named;
mod object;
mod operand;
mod shape;
mod value;

pub(crate) use affine::{AffineMap, difference, dot, squared_length};
pub(crate) use builtin::{Arguments, Builtin, Definition, listed_points, points_of_one_dimension};
pub(crate) use context::{BlockContext, Built, Context, Entries};
pub(crate) use function::{Closure, Composition, Function, Iteration, Map, Round};
pub(crate) use named::{Named, unknown_option};
pub(crate) use object::Object;
pub(crate) use operand::{Operand, fit, require_closed, spread};
pub(crate) use shape::{SHOW_OPTIONS, Shape, Shown, balanced};
pub(crate) use value::{Range, Value, depth_around, infinite_sign, too_long};

pub(crate) type Result<T> = std::result::Result<T, crate::base::diagnostic::Diagnostic>;
