//! The ways to compile a graph.

use std::slice;

use super::builder::{Flag, TRUE};
use super::form::Form;
use super::{Compiler, ORDINARY_BITS, unroll};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::engine::tape::instruction::Code;
use crate::engine::tape::{Frame, Tape, TapeError};
use crate::graph::dag::{Node, postorder_within};
use crate::math::num::Interval;

/// Another tape for a shape, which is slower or answers another question. The first two are for centred forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variant {
    /// For a series of an iterated map. Such a map widens plain intervals at each round, so that they have no use for
    /// later terms, which the centred form has. Where a cell lies across a fold of the map, that form widens too. So it
    /// gets every tail on the way.
    EveryTail,
    /// The parts of an intersection are judged together.
    Joint,
    /// Each comparison is also bounded by its Taylor form.
    Taylor,
    /// True on a cell where each comparison is decided, or has no pole, no jump and no hole.
    Regularity,
}

impl Tape {
    /// If the deadline passes meanwhile, the tape decides nothing.
    pub fn of_shape(shape: &Node, frame: &Frame, cancel: &Cancel) -> Result<Self, TapeError> {
        match Compiler::of(shape, frame, None, cancel) {
            Err(_) if cancel.is_timed_out() => Self::of_shape(&Node::undecided(), frame, &Cancel::new()),
            compiler => compiler.map(|compiler| {
                let flag = compiler.flag(shape);
                compiler.finish_shape(flag)
            }),
        }
    }

    /// None if it would be the shape's own tape, or cannot be made.
    pub fn variant(shape: &Node, frame: &Frame, variant: Variant, cancel: &Cancel) -> Option<Self> {
        let is_iterated = |node: &Node| node.as_fold().is_some_and(|fold| unroll::is_iterated(node, &fold));
        if variant == Variant::EveryTail
            && !postorder_within(slice::from_ref(shape), Node::operands).iter().any(is_iterated)
        {
            return None;
        }
        let compiler = Compiler::of(shape, frame, Some(variant), cancel).ok()?;
        let (flag, is_telling) = match variant {
            Variant::EveryTail => (compiler.flag(shape), true),
            Variant::Joint | Variant::Taylor => (compiler.flag(shape), compiler.has_varied),
            Variant::Regularity => (compiler.is_regular, compiler.is_regular != TRUE),
        };
        is_telling.then(|| compiler.finish_shape(flag))
    }

    /// A tape for [`Machine::values`](super::super::Machine::values). Where the field may be undefined, it is unbounded.
    pub fn of_field(field: &Node, frame: &Frame, cancel: &Cancel) -> Result<Self, TapeError> {
        let compiler = match Compiler::of(field, frame, None, cancel) {
            Err(_) if cancel.is_timed_out() => return Self::of_field(&Node::undefined(), frame, &Cancel::new()),
            compiler => compiler?,
        };
        let field = compiler.field(field);
        Ok(compiler.finish_field(&field.form, field.domain))
    }

    /// Like [`of_field`](Self::of_field), but it is unbounded also on a cell where the field may not be continuous.
    pub fn of_continuous_field(field: &Node, frame: &Frame, cancel: &Cancel) -> Result<Self, TapeError> {
        let mut compiler = Compiler::of(field, frame, None, cancel)?;
        let field = compiler.field(field);
        let is_regular = compiler.builder.and(field.domain, field.smooth);
        Ok(compiler.finish_field(&field.form, is_regular))
    }

    /// Like [`of_field`](Self::of_field), but it encloses the values where they are defined.
    #[cfg(test)]
    pub fn of_number(number: &Node, frame: &Frame, cancel: &Cancel) -> Self {
        let compiler = Compiler::of(number, frame, None, cancel).unwrap();
        let field = compiler.field(number);
        compiler.finish_field(&field.form, TRUE)
    }
}

impl<'a> Compiler<'a> {
    /// Compiles a node, again and again with more bits while rounding blurs one of its constants.
    fn of(root: &Node, frame: &'a Frame, variant: Option<Variant>, cancel: &'a Cancel) -> Result<Self, TapeError> {
        let mut bits = frame.deep_bits().unwrap_or(ORDINARY_BITS);
        let mut earlier_blur = f64::INFINITY;
        loop {
            let mut compiler = Self::new(frame, bits, variant, cancel);
            compiler.compile(root)?;
            // A blur that more bits do not lessen comes from a range, or from a jump at a number that is not exact.
            let is_stuck = compiler.blur.is_finite() && compiler.blur > earlier_blur - 8.0;
            if compiler.blur <= -60.0 || is_stuck || 4 * bits > limits::DECISION_BITS {
                return Ok(compiler);
            }
            (bits, earlier_blur) = (4 * bits, compiler.blur);
        }
    }

    fn finish_shape(mut self, flag: Flag) -> Tape {
        let root = self.builder.register(flag);
        self.builder.finish(root)
    }

    /// The tape of a form, which is unbounded wherever `condition` is not proved.
    fn finish_field(mut self, form: &Form, condition: Flag) -> Tape {
        let mut root = self.register(form);
        if condition != TRUE {
            let builder = &mut self.builder;
            let operands = [root, builder.number(Code::Constant(Interval::ENTIRE), &[]), builder.register(condition)];
            root = builder.number(Code::Select, &operands);
        }
        Tape { has_domain: condition != TRUE, ..self.builder.finish(root) }
    }
}
