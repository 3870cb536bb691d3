//! Bounds that a number comes near and never takes, such as 0 for exp(x).
//!
//! In floats it soon does take them. An equality would then stay undecided all along an asymptote.

use super::Compiler;
use super::builder::Flag;
use super::form::{Form, exact};
use crate::engine::tape::instruction::{Code, Operator};
use crate::math::num::{Interval, Rational};

impl Compiler<'_> {
    /// Whether the result of an instruction is known never to be the lower end of its `range`, and the upper.
    pub fn open_ends_of(&self, code: Code, operands: &[&Form], range: Interval) -> [bool; 2] {
        let ends = |range: Interval| [range.lo(), range.hi()];
        let is_never_zero = |form: &&Form| {
            let (range, is_open) = (self.range(form), self.open_ends(form));
            !range.contains_zero() || (0..2).any(|side| is_open[side] && ends(range)[side] == 0.0)
        };
        [0, 1].map(|side| {
            let end = ends(range)[side];
            match code {
                // The tail of a series also stands for its limit.
                _ if self.is_vague => false,
                Code::Function(Operator::Unary(op)) => {
                    let codomain = op.primitive().codomain;
                    codomain.is_open[side] && ends(codomain.closure)[side] == end
                }
                Code::Reciprocal => {
                    end == 0.0 || (!self.range(operands[0]).contains_zero() && self.open_ends(operands[0])[1 - side])
                }
                Code::Mul | Code::Square | Code::Sqrt => end == 0.0 && operands.iter().all(is_never_zero),
                Code::Meet => {
                    operands.iter().any(|form| self.open_ends(form)[side] && ends(self.range(form))[side] == end)
                }
                _ => false,
            }
        })
    }

    /// The same for the ends of a form's [`range`](Self::range).
    fn open_ends(&self, form: &Form) -> [bool; 2] {
        [0, 1].map(|side| {
            form.terms.iter().any(|(atom, coefficient)| {
                let signs = coefficient.sign();
                !signs.zero && self.atoms[atom.0].is_open[side ^ usize::from(signs.negative)]
            })
        })
    }

    /// `equal`, which says that `difference` is 0, with what the open ends of its terms add to that.
    pub fn within_open_ends(&mut self, mut equal: Flag, difference: &Form) -> Flag {
        let (straight, curved) = difference.terms.iter().cloned().partition(|(atom, _)| atom.0 < 3);
        let straight = Form { terms: straight, constant: difference.constant.clone() };
        let curved = Form { terms: curved, constant: exact(0) };
        let (range, is_open) = (self.range(&curved), self.open_ends(&curved));
        for (end, is_open, sign) in [(range.lo(), is_open[0], 1), (range.hi(), is_open[1], -1)] {
            if let Some(end) = Rational::from_f64(end).filter(|_| is_open) {
                let is_short =
                    self.below(self.scaled(&self.shifted(straight.clone(), &exact(end)), &exact(sign)), true);
                equal = self.builder.implying(equal, is_short);
            }
        }
        equal
    }
}
