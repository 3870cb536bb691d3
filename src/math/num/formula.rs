//! Formulas that are written once, and then computed in any arithmetic: floats, big numbers, vectors or nodes.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use smallvec::SmallVec;

use super::{Binary, Unary};

/// A function of two numbers, either of which it may ignore.
pub(crate) type Formula = for<'a> fn(Term<'a>, Term<'a>) -> Term<'a>;

/// One operation of a formula, on operands of any kind.
pub(crate) enum Operation<T> {
    /// An exact number.
    Number(f64),
    Unary(Unary, T),
    Binary(Binary, T, T),
}

/// Computes a formula, with `apply` for each of its operations.
pub(crate) fn compute<N>(formula: Formula, arguments: [N; 2], apply: impl FnMut(Operation<&N>) -> N) -> N {
    let state = RefCell::new((SmallVec::<[N; 10]>::from_iter(arguments), apply));
    let record = |operation: Operation<usize>| {
        let (values, apply) = &mut *state.borrow_mut();
        let value = apply(match operation {
            Operation::Number(number) => Operation::Number(number),
            Operation::Unary(op, operand) => Operation::Unary(op, &values[operand]),
            Operation::Binary(op, left, right) => Operation::Binary(op, &values[left], &values[right]),
        });
        values.push(value);
        values.len() - 1
    };
    let result = formula(Term { record: &record, place: 0 }, Term { record: &record, place: 1 }).place;
    state.into_inner().0.swap_remove(result)
}

/// A number within a formula.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a> {
    record: &'a dyn Fn(Operation<usize>) -> usize,
    place: usize,
}

/// A term, or a float that stands for one.
pub(crate) trait IntoTerm<'a> {
    fn beside(self, other: Term<'a>) -> Term<'a>;
}

impl<'a> IntoTerm<'a> for Term<'a> {
    fn beside(self, _: Self) -> Self {
        self
    }
}

impl<'a> IntoTerm<'a> for f64 {
    fn beside(self, other: Term<'a>) -> Term<'a> {
        other.number(self)
    }
}

impl<'a> Term<'a> {
    fn then(self, operation: Operation<usize>) -> Self {
        Self { place: (self.record)(operation), ..self }
    }

    pub fn number(self, value: f64) -> Self {
        self.then(Operation::Number(value))
    }

    pub fn pi(self) -> Self {
        self.number(0.0).atan2(-1.0)
    }

    pub fn unary(self, op: Unary) -> Self {
        self.then(Operation::Unary(op, self.place))
    }

    pub fn binary(self, op: Binary, other: impl IntoTerm<'a>) -> Self {
        self.then(Operation::Binary(op, self.place, other.beside(self).place))
    }
}

macro_rules! methods {
    ($($unary:ident $unary_op:ident),*; $($binary:ident $binary_op:ident),*) => {
        impl<'a> Term<'a> {
            $(pub fn $unary(self) -> Self {
                self.unary(Unary::$unary_op)
            })*
            $(pub fn $binary(self, other: impl IntoTerm<'a>) -> Self {
                self.binary(Binary::$binary_op, other)
            })*
        }
    };
}
methods!(
    abs Abs, square Square, sqrt Sqrt, exp Exp, ln Ln, sin Sin, cos Cos, floor Floor, ceil Ceil, sign Sign;
    pow Pow, atan2 Atan2, min Min, max Max
);

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<'a, Right: IntoTerm<'a>> $name<Right> for Term<'a> {
            type Output = Self;
            fn $method(self, right: Right) -> Self {
                self.binary(Binary::$name, right)
            }
        }

        impl<'a> $name<Term<'a>> for f64 {
            type Output = Term<'a>;
            fn $method(self, right: Term<'a>) -> Term<'a> {
                right.number(self).binary(Binary::$name, right)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Term<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}
