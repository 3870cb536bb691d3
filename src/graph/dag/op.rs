//! What a node can be.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Course, Envelope, Function, Hint, Reading, Set};
use crate::math::num::{Binary, Decoration, Rational, Signs, Unary};

/// A node's operation. Each variant lists its children in brackets.
#[derive(Clone)]
pub(crate) enum Op {
    Constant(Rational),
    Pi,
    /// A number above every float, for the open end of a range.
    Infinity,
    /// `x`, `y` or `z`, as 0, 1 or 2.
    Coordinate(usize),
    /// A placeholder that a binder or a substitution will replace.
    Variable(u64),
    /// A de Bruijn index. Only the bodies of binders hold these.
    Bound(u32),
    /// `[lo, hi]`: one fixed, unknown number between them. The id keeps two such numbers apart.
    Unknown(u64),
    /// `[a, b]`: some number between them, perhaps another at each use and at each point.
    Hull,
    Unary(Unary),
    Binary(Binary),
    /// `[ratio]`: a bound that tails are built from.
    Envelope(Envelope),
    /// `[condition, then, else]`, of numbers.
    Select,
    /// `[value, guards…]`: the value, but no more regular than this decoration or than any guard that is a number,
    /// and defined only where each guard that is a condition holds.
    Guarded(Decoration),
    /// `[value, bound]`: the value, which lies within the bound wherever that is continuous.
    Bounded,
    /// `[arguments…]`
    Call(Arc<dyn Function>),
    /// `[from, to, term, tail]`, where the last two bind the index. The id is there if the user stated the tail.
    Fold(FoldKind, Option<StatementId>),
    /// `[count, start…, map…]`, where each part of the map binds the state. Only a `Component` reads it.
    Iterate,
    /// `[iterate]`
    Component(usize),
    /// `[start…, map…, test]`, where the test and each part of the map bind the state. Only a `Reading` reads it.
    Orbit(Course),
    /// `[orbit]`
    Reading(Reading),
    /// `[value, sources…]`: the value, which a tape may compute from the sources instead.
    Hinted(Hint),

    Truth(bool),
    /// A condition about which nothing is known.
    Undecided,
    /// `[left, right]`: true where both are defined and related.
    Compare(Relation),
    Not,
    And,
    Or,
    /// `[coordinates…]`: true where they are defined and name a point of the set.
    Member(Arc<dyn Set>),
}

/// Names one `tail = …` in a script, so that results can list it as an assumption.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StatementId(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FoldKind {
    Sum,
    Min,
    Max,
    Union,
    Intersect,
}

impl FoldKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sum => "sum",
            Self::Min => "min",
            Self::Max => "max",
            Self::Union => "union",
            Self::Intersect => "intersect",
        }
    }

    /// The operation that joins two terms, if they are numbers.
    pub fn binary(self) -> Option<Binary> {
        match self {
            Self::Sum => Some(Binary::Add),
            Self::Min => Some(Binary::Min),
            Self::Max => Some(Binary::Max),
            Self::Union | Self::Intersect => None,
        }
    }
}

/// `>` and `>=` are stored as `<` and `<=` with the sides swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Less,
    LessEqual,
    Equal,
    NotEqual,
}

impl Relation {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
        }
    }

    /// Whether the relation holds for all, or for none, of the signs that left minus right may take.
    pub fn decide(self, difference: Signs) -> Option<bool> {
        let Signs { negative, zero, positive } = difference;
        let (may_hold, may_fail) = match self {
            Self::Less => (negative, zero || positive),
            Self::LessEqual => (negative || zero, positive),
            Self::Equal => (zero, negative || positive),
            Self::NotEqual => (negative || positive, zero),
        };
        (!may_hold || !may_fail).then_some(may_hold)
    }
}

impl Op {
    /// The name in printed graphs. It leaves out ids, which depend on the order of creation.
    pub fn label(&self) -> Cow<'static, str> {
        match self {
            Self::Constant(value) => value.to_string().into(),
            Self::Pi => "pi".into(),
            Self::Infinity => "inf".into(),
            Self::Coordinate(axis) => ["x", "y", "z"][*axis].into(),
            Self::Variable(_) => "variable".into(),
            Self::Bound(index) => format!("${index}").into(),
            Self::Unknown(_) => "unknown".into(),
            Self::Hull => "between".into(),
            Self::Unary(op) => op.name().into(),
            Self::Binary(Binary::Add) => "add".into(),
            Self::Binary(Binary::Sub) => "sub".into(),
            Self::Binary(Binary::Mul) => "mul".into(),
            Self::Binary(Binary::Div) => "div".into(),
            Self::Binary(Binary::Pow) => "pow".into(),
            Self::Binary(op) => op.name().into(),
            Self::Envelope(envelope) => envelope.name().into(),
            Self::Select => "if".into(),
            Self::Guarded(Decoration::Continuous) => "guarded".into(),
            Self::Guarded(Decoration::Defined) => "rough".into(),
            Self::Guarded(Decoration::Partial) => "partial".into(),
            Self::Bounded => "bounded".into(),
            Self::Call(function) => function.describe().into(),
            Self::Fold(kind, None) => format!("series {}", kind.name()).into(),
            Self::Fold(kind, Some(_)) => format!("stated series {}", kind.name()).into(),
            Self::Iterate => "iterate".into(),
            Self::Component(index) => format!("component[{index}]").into(),
            Self::Orbit(Course { steps: Some(steps), .. }) => format!("orbit[{steps}]").into(),
            Self::Orbit(_) => "orbit[inf]".into(),
            Self::Reading(reading) => format!("{reading:?}").to_lowercase().into(),
            Self::Hinted(hint) => format!("{hint:?}").into(),
            Self::Truth(true) => "true".into(),
            Self::Truth(false) => "false".into(),
            Self::Undecided => "undecided".into(),
            Self::Compare(relation) => relation.symbol().into(),
            Self::Not => "not".into(),
            Self::And => "and".into(),
            Self::Or => "or".into(),
            Self::Member(set) => set.describe().into(),
        }
    }

    /// What tells this operation from another with the same label.
    pub(super) fn identity(&self) -> u64 {
        match self {
            Self::Variable(id) | Self::Unknown(id) | Self::Fold(_, Some(StatementId(id))) => *id,
            Self::Orbit(Course { core, pairs, .. }) => pairs.rotate_left(16) ^ *core as u64,
            Self::Call(function) => Arc::as_ptr(function).addr() as u64,
            Self::Member(set) => Arc::as_ptr(set).addr() as u64,
            _ => 0,
        }
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Constant(left), Self::Constant(right)) => left == right,
            (Self::Orbit(left), Self::Orbit(right)) => left == right,
            (Self::Call(_), Self::Call(_)) | (Self::Member(_), Self::Member(_)) => self.identity() == other.identity(),
            _ => self.identity() == other.identity() && self.label() == other.label(),
        }
    }

    /// Whether some of its children are a body, which runs again and again.
    pub fn is_binder(&self) -> bool {
        matches!(self, Self::Fold(..) | Self::Iterate | Self::Orbit(_))
    }

    pub fn is_condition(&self) -> bool {
        match self {
            Self::Fold(kind, _) => kind.binary().is_none(),
            _ => matches!(
                self,
                Self::Truth(_)
                    | Self::Undecided
                    | Self::Compare(_)
                    | Self::Not
                    | Self::And
                    | Self::Or
                    | Self::Member(_)
            ),
        }
    }

    /// How many indices this operation binds in child `position` of `count`.
    pub(super) fn binds(&self, position: usize, count: usize) -> u32 {
        match self {
            Self::Fold(..) if position >= 2 => 1,
            Self::Iterate if position > count / 2 => (count / 2) as u32,
            Self::Orbit(_) if position >= count / 2 => (count / 2) as u32,
            _ => 0,
        }
    }
}
