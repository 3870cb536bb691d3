//! The instruction set.

use super::loops::Tap;
use super::stripes::Stripes;
use crate::graph::dag::Envelope;
use crate::math::num::{Binary, Decoration, Interval, Real, Unary};

/// The position of an instruction, and so the name of its result.
pub(super) type Register = u32;

/// Fills the operands that an instruction does not have.
pub(super) const NONE: Register = Register::MAX;

/// Bit `k` says that a value depends on tape coordinate `k`.
pub(super) type Axes = u8;

/// A value that varies along both axes of a block.
pub(super) const PLANE: Axes = 0b11;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Instruction {
    pub code: Code,
    pub operands: [Register; 3],
    pub axes: Axes,
    /// Only cells whose side is below 2^limit need this instruction.
    pub limit: i8,
    /// What [`Code::is_condition`] says, kept here for speed.
    pub is_condition: bool,
    /// If not 0, it names one true value that may jump here, so that a pass can follow each side of that.
    pub jump: u8,
}

impl Instruction {
    #[inline]
    pub fn new(code: Code, operands: [Register; 3], axes: Axes) -> Self {
        Self { code, operands, axes, limit: i8::MAX, is_condition: code.is_condition(), jump: 0 }
    }
}

/// An operation, with its operands in brackets where their order matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Code {
    Constant(Interval),
    Input(u8),
    /// ±operand · factor + offset, where the factor's ends are positive and finite.
    Affine {
        negate: bool,
        factor: Interval,
        offset: Interval,
    },
    Add,
    Mul,
    Reciprocal,
    Square,
    Sqrt,
    Abs,
    Floor,
    Fraction,
    DistanceToIntegers,
    TriangleWave,
    Min,
    Max,
    Hull,
    /// `[then, else, condition]`
    Select,
    /// `[short, long]`: two enclosures of one value. Cells of side 2^exponent or more take the cheaper first.
    Level(i32),
    /// `[value, bound]`: two enclosures of one value, which are both computed.
    Meet,
    /// The middle of a coordinate in each cell.
    Middle,
    /// The first operand plus some multiple of the second that is not negative.
    Cancel,
    Function(Operator),
    Call(u32),
    /// Runs the loop of a site. Only taps read it.
    Loop(u32),
    /// `[loop]`
    Tap(Tap),
    /// What a round of a loop is given, or gets from a complex step.
    Variable {
        index: u32,
        is_condition: bool,
    },

    Known(Option<bool>),
    Less,
    LessEqual,
    /// `[left, right, smooth]`: a change of sign proves a hit where the last is true, or if it is absent.
    Equal,
    /// `[columns, rows]`: whether the sum of a number in u and one in v lies in a stripe.
    Striped(Stripes),
    /// True where the operand is one number on the whole cell, and never false.
    Flat,
    /// True where the operation has at least this decoration, and false where it is nowhere defined.
    Regular(Operator, Decoration),
    Not,
    And,
    Or,
    LevelOfConditions(i32),
    /// Two versions of one condition, which are both computed.
    Agree,
    Member(u32),
}

/// An operation that takes more than a few instructions of the processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Unary(Unary),
    Binary(Binary),
    Envelope(Envelope),
}

impl Operator {
    pub fn apply(self, first: Interval, second: Interval) -> (Interval, Decoration) {
        match self {
            Self::Unary(op) => Real::unary(&first, op, 0),
            Self::Binary(op) => Real::binary(&first, op, &second, 0),
            Self::Envelope(envelope) => (envelope.over(first), Decoration::Continuous),
        }
    }
}

impl Code {
    /// Whether this makes a condition from conditions.
    #[inline]
    pub fn is_connective(&self) -> bool {
        matches!(self, Self::Not | Self::And | Self::Or | Self::LevelOfConditions(_) | Self::Agree)
    }

    #[inline]
    pub fn is_condition(&self) -> bool {
        self.is_connective()
            || self.is_comparison()
            || matches!(self, Self::Variable { is_condition: true, .. })
            || matches!(self, Self::Known(_) | Self::Striped(_) | Self::Flat | Self::Regular(..) | Self::Member(_))
    }

    #[inline]
    pub fn may_jump(&self) -> bool {
        matches!(
            self,
            Self::Floor
                | Self::Fraction
                | Self::Reciprocal
                | Self::Select
                | Self::Function(Operator::Binary(Binary::Atan2))
        )
    }

    #[inline]
    pub fn is_comparison(&self) -> bool {
        matches!(self, Self::Less | Self::LessEqual | Self::Equal)
    }
}
