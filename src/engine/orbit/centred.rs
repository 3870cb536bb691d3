//! The mean value form of a map of one variable.
//!
//! Balls forget that two uses of the state are one number, so t·(1 − t) or Newton's step widens a ball that it really
//! shrinks. But f(ball) lies within |f′(ball)|·radius of f(centre), since a ball is convex.

use super::program::{Builder, Code, Item, Slot, Turn};
use super::translate::Translation;
use crate::graph::dag::Node;
use crate::math::num::Unary;

/// For each slot, whether it lies on a way from `leaf` to `root`.
fn dependents(builder: &Builder, leaf: Slot, root: Slot) -> Vec<bool> {
    let (is_needed, mut depends) = (builder.needed([root]), Vec::new());
    for (slot, item) in builder.items.iter().enumerate() {
        depends.push(is_needed[slot] && (slot == leaf || item.operands.iter().any(|own| depends[*own])));
    }
    depends
}

/// What `root` would be with `other` in place of `leaf`.
fn replaced(builder: &mut Builder, root: Slot, leaf: Slot, other: Slot) -> Slot {
    let depends = dependents(builder, leaf, root);
    let mut copies: Vec<Slot> = (0..depends.len()).collect();
    copies[leaf] = other;
    for slot in (leaf + 1..depends.len()).filter(|slot| depends[*slot]) {
        let Item { code, operands, .. } = builder.items[slot].clone();
        copies[slot] = builder.push(code, &Vec::from_iter(operands.iter().map(|own| copies[*own])));
    }
    copies[root]
}

/// Whether a step widens a ball by no more than the map does: each operation takes one number that depends on the state,
/// or multiplies powers of one, and treats all directions alike. No proof rests on this.
pub(super) fn is_tight(translation: &Translation) -> bool {
    let (builder, variable) = (&translation.builder, &translation.variables[0]);
    let depends = dependents(builder, variable.slot, variable.next);
    // The slot of which each is a power.
    let mut roots: Vec<Slot> = (0..depends.len()).collect();
    for (slot, item) in builder.items.iter().enumerate().filter(|(slot, _)| depends[*slot]) {
        let moving: Vec<Slot> = item.operands.iter().filter(|own| depends[**own]).map(|own| roots[*own]).collect();
        roots[slot] = match (item.code, &moving[..]) {
            (Code::RealPart | Code::Norm, _) if variable.is_pair => return false,
            (Code::Turn(_) | Code::Fold(_) | Code::Square | Code::Inverse | Code::Mul, [root]) => *root,
            (Code::Mul, [root, other]) if root == other => *root,
            (Code::Guard, _) => roots[item.operands[0]],
            (_, [] | [_]) => slot,
            _ => return false,
        };
    }
    translation.core == 1
}

/// The same orbit, with its step in the mean value form.
pub(super) fn of(translation: &Translation) -> Option<Translation> {
    let (mut this, variable) = (translation.clone(), translation.variables[0]);
    this.variables[0].next = narrowed(&mut this, variable.slot, [variable.slot, variable.next])?;
    Some(this)
}

/// A narrower `image` of a `ball`, which is the state or its offset from a point. The slot `state` holds every state that
/// the ball stands for. Absent unless the step is smooth, and for a complex state holomorphic.
pub(super) fn narrowed(translation: &mut Translation, state: Slot, [ball, image]: [Slot; 2]) -> Option<Slot> {
    (translation.core == 1).then_some(())?;
    let (variable, one) = (translation.variables[0], translation.real(&Node::integer(1))?);
    let builder = &mut translation.builder;
    let next = replaced(builder, variable.next, variable.slot, state);
    let depends = dependents(builder, state, next);
    let mut slopes = vec![None; depends.len()];
    slopes[state] = Some(one);
    for slot in (state + 1..depends.len()).filter(|slot| depends[*slot]) {
        let given: Vec<Option<Slot>> = builder.items[slot].operands.iter().map(|own| slopes[*own]).collect();
        slopes[slot] = Some(Slopes { builder, one, is_complex: variable.is_pair }.of(slot, &given)?);
    }
    let centre = builder.push(Code::Centre, &[ball]);
    let operands = [replaced(builder, image, ball, centre), slopes[next]?, ball];
    let spread = builder.push(Code::Spread, &operands);
    // Only the plain step shows that the ball meets no pole and no cut.
    let spread = builder.push(Code::Guard, &[spread, next]);
    Some(builder.push(Code::Better, &[spread, image]))
}

struct Slopes<'a> {
    builder: &'a mut Builder,
    one: Slot,
    is_complex: bool,
}

impl Slopes<'_> {
    fn times(&mut self, factor: Slot, slope: Slot) -> Slot {
        if slope == self.one { factor } else { self.builder.push(Code::Mul, &[factor, slope]) }
    }

    /// The derivative of a slot, from those of its operands that have one.
    fn of(&mut self, slot: Slot, slopes: &[Option<Slot>]) -> Option<Slot> {
        let item = self.builder.items[slot].clone();
        let (code, operand) = (item.code, item.operands[0]);
        let factor = match (code, slopes) {
            (Code::Turn(turn), &[Some(slope)]) if turn.is_rotation() || !self.is_complex => {
                return Some(self.builder.turned(turn, slope));
            }
            (Code::Add | Code::Sub, &[Some(left), Some(right)]) => {
                return Some(self.builder.push(code, &[left, right]));
            }
            (Code::Add | Code::Sub | Code::Guard, &[Some(slope), None])
            | (Code::Add, &[None, Some(slope)])
            | (Code::Guard, &[Some(slope), _]) => return Some(slope),
            (Code::Sub, &[None, Some(slope)]) => return Some(self.builder.turned(Turn::HALF, slope)),
            (Code::Mul, &[left, right]) => {
                let terms = [(item.operands[1], left), (operand, right)];
                let terms = terms.map(|(factor, slope)| slope.map(|slope| self.times(factor, slope)));
                return terms.into_iter().flatten().reduce(|left, right| self.builder.push(Code::Add, &[left, right]));
            }
            (Code::Square, _) => self.builder.push(Code::Add, &[operand, operand]),
            (Code::Inverse, _) => {
                let square = self.builder.push(Code::Square, &[slot]);
                self.builder.turned(Turn::HALF, square)
            }
            (Code::Exp | Code::Unary(Unary::Exp, _), _) => slot,
            (Code::Ln | Code::Unary(Unary::Ln, _), _) => self.builder.push(Code::Inverse, &[operand]),
            (Code::Sine(quarter_turns), _) => self.builder.push(Code::Sine(quarter_turns + 1), &[operand]),
            (Code::Unary(Unary::Sin, _), _) => self.builder.push(Code::Unary(Unary::Cos, true), &[operand]),
            (Code::Unary(Unary::Cos, _), _) => {
                let sine = self.builder.push(Code::Unary(Unary::Sin, true), &[operand]);
                self.builder.turned(Turn::HALF, sine)
            }
            _ => return None,
        };
        Some(self.times(factor, slopes[0]?))
    }
}
