//! The perturbed form of a program: how each of its values differs from that on a reference orbit.
//!
//! The state becomes an offset from a row of the reference. What else an operation needs of that row is a column of the
//! table, computed in big numbers, so that even a difference that nearly cancels has all its digits. The plain state
//! runs alongside, for passengers and for the answer.

use rustc_hash::FxHashMap;

use super::program::{Code, Item, Slot, Stage, Turn};
use super::translate::Translation;
use crate::graph::complex::Complex;
use crate::graph::dag::{Node, Relation};
use crate::math::num::Unary;

pub(super) struct Perturbation {
    pub translation: Translation,
    pub columns: Vec<Complex>,
    meanings: FxHashMap<Slot, Complex>,
    /// Of the values that move. For a condition, its perturbed form.
    offsets: FxHashMap<Slot, Slot>,
    zero: Slot,
}

/// A number at the centre of the view.
pub(super) fn at_centre(node: &Node) -> Node {
    node.at(&[0; 3].map(Node::integer))
}

impl Perturbation {
    /// Also gives the slot of the offset of each variable that is no passenger.
    pub fn new(mut translation: Translation) -> Option<(Self, Vec<Slot>)> {
        let zero = translation.real(&Node::integer(0))?;
        let mut offsets: FxHashMap<Slot, Slot> = translation.inputs.iter().map(|input| (*input, *input)).collect();
        let mut slots = Vec::new();
        for variable in &translation.variables[..translation.core] {
            slots.push(translation.builder.given(Stage::Round, false));
            offsets.insert(variable.slot, slots[slots.len() - 1]);
        }
        Some((Self { translation, columns: Vec::new(), meanings: FxHashMap::default(), offsets, zero }, slots))
    }

    pub fn push(&mut self, code: Code, operands: &[Slot]) -> Slot {
        self.translation.builder.push(code, operands)
    }

    fn item(&self, slot: Slot) -> Item {
        self.translation.builder.items[slot].clone()
    }

    /// What an unperturbed slot holds. For a condition, that is the real part.
    pub fn meaning(&mut self, slot: Slot) -> Option<Complex> {
        if let Some(known) = self.translation.givens.get(&slot).or_else(|| self.meanings.get(&slot)) {
            return Some(known.clone());
        }
        let Item { code, operands, .. } = self.item(slot);
        let needed = if code == Code::Better { &operands[..1] } else { &operands[..] };
        let of: Vec<Complex> = needed.iter().map(|operand| self.meaning(*operand)).collect::<Option<_>>()?;
        let meaning = match (code, &of[..]) {
            (Code::Turn(turn), [a]) => {
                let (re, im) = turn.of(a.re.clone(), a.im.clone(), |part| -part);
                Complex { re, im }
            }
            (Code::Fold(parts), [a]) => {
                let fold = |part: &Node, is_folded: bool| if is_folded { part.abs() } else { part.clone() };
                Complex { re: fold(&a.re, parts[0]), im: fold(&a.im, parts[1]) }
            }
            (Code::Add, [a, b]) => a.add(b),
            (Code::Sub, [a, b]) => a.subtract(b),
            (Code::Mul, [a, b]) => a.multiply(b),
            (Code::Square, [a]) => a.unary(Unary::Square)?,
            (Code::Inverse, [a]) => Complex::real(Node::integer(1)).divide(a),
            (Code::Exp, [a]) => a.unary(Unary::Exp)?,
            (Code::Ln, [a]) => a.unary(Unary::Ln)?,
            (Code::Sine(turns), [a]) => a.unary([Unary::Sin, Unary::Cos][usize::from(turns)])?,
            (Code::Better | Code::Guard, [a, ..]) => a.clone(),
            (Code::Select, [a, b, test]) => {
                Complex { re: test.re.select(&a.re, &b.re), im: test.re.select(&a.im, &b.im) }
            }
            _ => Complex::real(match (code, &of[..]) {
                (Code::RealPart, [a]) => a.re.clone(),
                (Code::Norm, [a]) => a.squared_length(),
                (Code::Least, [a, b]) => a.re.min(&b.re),
                (Code::Unary(op, _), [a]) => a.re.unary(op),
                (Code::Binary(op, _), [a, b]) => a.re.binary(op, &b.re),
                (Code::Test(relation), [a]) => Node::integer(0).compare(relation, &a.re),
                (Code::Not, [a]) => a.re.not(),
                (Code::And, [a, b]) => a.re.and(&b.re),
                (Code::Or, [a, b]) => a.re.or(&b.re),
                (Code::Truth(value), _) => Node::truth(value),
                _ => return None,
            }),
        };
        self.meanings.insert(slot, meaning.clone());
        Some(meaning)
    }

    /// The value of a number on the reference orbit.
    pub fn base_of(&mut self, number: &Complex) -> Option<Slot> {
        let number = Complex { re: at_centre(&number.re), im: at_centre(&number.im) };
        if number.re.is_closed() && number.im.is_closed() {
            let value = self.translation.evaluate(&number)?;
            return Some(self.translation.builder.base(value));
        }
        let known = self.columns.iter().position(|column| column.re == number.re && column.im == number.im);
        let column = known.unwrap_or_else(|| {
            self.columns.push(number);
            self.columns.len() - 1
        });
        Some(self.push(Code::Base(column), &[]))
    }

    pub fn base(&mut self, slot: Slot) -> Option<Slot> {
        let Item { code, operands, .. } = self.item(slot);
        if matches!(code, Code::Turn(_) | Code::Fold(_) | Code::RealPart) {
            let base = self.base(operands[0])?;
            return Some(self.push(code, &[base]));
        }
        let meaning = self.meaning(slot)?;
        self.base_of(&meaning)
    }

    /// A base as an ordinary ball.
    fn unmoved(&mut self, slot: Slot) -> Option<Slot> {
        let base = self.base(slot)?;
        Some(self.push(Code::Moved, &[base, self.zero]))
    }

    /// The true value, with all the digits that its offset has.
    pub fn moved(&mut self, slot: Slot) -> Option<Slot> {
        let operands = [self.base(slot)?, self.offset(slot)?];
        Some(self.push(Code::Moved, &operands))
    }

    fn moves(&self, slot: Slot) -> bool {
        let builder = &self.translation.builder;
        let is_needed = builder.needed([slot]);
        builder
            .items
            .iter()
            .zip(is_needed)
            .any(|(item, is)| is && item.code == Code::Given && item.stage > Stage::Fixed)
    }

    /// The true value less the base. For a condition, its perturbed form.
    pub fn offset(&mut self, slot: Slot) -> Option<Slot> {
        if let Some(known) = self.offsets.get(&slot) {
            return Some(*known);
        }
        let Item { code, operands, .. } = self.item(slot);
        let offset = match (code, &operands[..]) {
            _ if !self.moves(slot) && code.is_condition() => slot,
            _ if !self.moves(slot) => self.push(Code::Guard, &[self.zero, slot]),
            (Code::Add, &[a, b] | &[b, a]) | (Code::Sub, &[a, b]) if self.is_steady(b) => self.offset(a)?,
            (Code::Mul, &[a, b] | &[b, a]) if !self.moves(b) => {
                let offset = self.offset(a)?;
                self.push(code, &[offset, b])
            }
            (Code::Turn(_) | Code::RealPart | Code::Add | Code::Sub | Code::Not | Code::And | Code::Or, _) => {
                let offsets: Vec<Slot> = operands.iter().map(|operand| self.offset(*operand)).collect::<Option<_>>()?;
                self.push(code, &offsets)
            }
            (Code::Fold(parts), &[a]) => self.fused(Code::OffsetOfFold(parts), &[a])?,
            (Code::Square, &[a]) => self.fused(Code::OffsetOfSquare, &[a])?,
            (Code::Mul, &[a, b]) => self.fused(Code::OffsetOfProduct, &[a, b])?,
            (Code::Norm, &[a]) => {
                let mirrored = self.push(Code::Turn(Turn::MIRROR), &[a]);
                self.fused(Code::OffsetOfProduct, &[a, mirrored])?
            }
            (Code::Test(_), &[a]) => {
                let value = self.moved(a)?;
                self.push(code, &[value])
            }
            (Code::Better, &[a, _]) => self.offset(a)?,
            (Code::Guard, &[a, guard]) => {
                let offset = self.offset(a)?;
                self.push(code, &[offset, guard])
            }
            (Code::Least, &[a, b]) => {
                let gap = self.push(Code::Sub, &[b, a]);
                let test = self.push(Code::Test(Relation::Less), &[gap]);
                let choice = self.push(Code::Select, &[a, b, test]);
                self.offset(choice)?
            }
            (Code::Select, &[a, b, test]) => {
                let operands = [self.branch(a, slot)?, self.branch(b, slot)?, self.offset(test)?];
                self.push(code, &operands)
            }
            (Code::Given, _) => return None,
            _ => self.of_function(slot, code, &operands)?,
        };
        self.offsets.insert(slot, offset);
        Some(offset)
    }

    /// Whether a slot is a constant that is proved defined.
    fn is_steady(&self, slot: Slot) -> bool {
        self.translation.builder.constants.get(&slot).is_some_and(|(value, _)| value.is_known())
    }

    fn fused(&mut self, code: Code, operands: &[Slot]) -> Option<Slot> {
        let mut pairs = Vec::new();
        for operand in operands {
            pairs.extend([self.base(*operand)?, self.offset(*operand)?]);
        }
        Some(self.push(code, &pairs))
    }

    /// One branch of a choice, less the base of that choice, which may be the other branch's.
    fn branch(&mut self, branch: Slot, choice: Slot) -> Option<Slot> {
        let gap = self.meaning(branch)?.subtract(&self.meaning(choice)?);
        let operands = [self.base_of(&gap)?, self.offset(branch)?];
        Some(self.push(Code::Moved, &operands))
    }

    /// A large offset is best found by subtracting, and a small one as the operand's times a mean slope.
    fn of_function(&mut self, slot: Slot, code: Code, operands: &[Slot]) -> Option<Slot> {
        let values: Vec<Slot> = operands.iter().map(|operand| self.moved(*operand)).collect::<Option<_>>()?;
        let (value, unmoved) = (self.push(code, &values), self.unmoved(slot)?);
        let (difference, offset) = (self.push(Code::Sub, &[value, unmoved]), self.offset(operands[0])?);
        let (base, around) = (self.base(operands[0])?, self.push(Code::Around, &[offset]));
        let between = self.push(Code::Moved, &[base, around]);
        let slope = match code {
            Code::Inverse => {
                let product = self.push(Code::Mul, &[value, unmoved]);
                self.push(Code::Turn(Turn::HALF), &[product])
            }
            Code::Unary(Unary::Sqrt, _) => {
                let sum = self.push(Code::Add, &[value, unmoved]);
                self.push(Code::Inverse, &[sum])
            }
            Code::Exp | Code::Unary(Unary::Exp, _) => self.push(Code::Exp, &[between]),
            Code::Sine(turns) => self.push(Code::Sine(turns + 1), &[between]),
            Code::Unary(op @ (Unary::Sin | Unary::Cos), _) => {
                self.push(Code::Sine(1 + u8::from(op == Unary::Cos)), &[between])
            }
            Code::Ln | Code::Unary(Unary::Ln, _) => {
                let operands = [self.push(Code::Inverse, &[between]), self.push(code, &[between])];
                self.push(Code::Guard, &operands)
            }
            _ => return Some(difference),
        };
        let product = self.push(Code::Mul, &[offset, slope]);
        Some(self.push(Code::Better, &[product, difference]))
    }
}
