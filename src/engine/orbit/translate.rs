//! From the real nodes of an orbit to operations on complex balls.
//!
//! Two real balls widen by up to √2 at each turn, and one complex ball does not. So the two parts of a complex number
//! are multiplied out into `sums`, from which they are put together again, however the script wrote them.

use std::slice;

use rustc_hash::FxHashMap;

use super::program::{Builder, Code, Program, Slot, Stage, Turn, Variable};
use super::sums::Sum;
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::complex::Complex;
use crate::graph::dag::{ComplexOp, Hint, Node, Op, OpenOrbit, postorder};
use crate::graph::eval::Evaluator;
use crate::math::digits::LongDisc;
use crate::math::num::{BigInterval, Binary, Decoration, Interval, Real, Unary};

/// A deeper formula would take too much of the stack.
const DEPTH: u32 = 512;
/// The largest whole exponent of a real number that is multiplied out.
const MULTIPLIED_EXPONENT: u64 = 1 << 16;

#[derive(Clone)]
pub(super) struct Translation {
    pub builder: Builder,
    /// What each given slot stands for.
    pub givens: FxHashMap<Slot, Complex>,
    pub inputs: [Slot; 2],
    pub variables: Vec<Variable>,
    /// How many of those are not passengers.
    pub core: usize,
    pub test: Slot,
    pub bits: usize,
    pub cancel: Cancel,
    /// The slot and the part that each input and component of the state is.
    pub(super) leaves: FxHashMap<Node, (Slot, usize)>,
    pub(super) sums: FxHashMap<(Node, bool), Sum>,
    done: FxHashMap<[Node; 2], Slot>,
}

impl Translation {
    /// Absent unless the orbit is all plain arithmetic and choices. Its coordinates become the inputs.
    pub fn of(orbit: &OpenOrbit, bits: usize, cancel: &Cancel) -> Option<Self> {
        let roots = [&orbit.start[..], &orbit.image, slice::from_ref(&orbit.test)].concat();
        let is_short = roots.iter().all(|root| root.depth() <= DEPTH && !root.is_vague());
        (is_short && postorder(&roots).len() <= limits::LOOP_OPERATIONS).then_some(())?;
        let mut this = Self {
            builder: Builder::default(),
            givens: FxHashMap::default(),
            inputs: [0; 2],
            variables: Vec::new(),
            core: 0,
            test: 0,
            bits,
            cancel: cancel.clone(),
            leaves: FxHashMap::default(),
            sums: FxHashMap::default(),
            done: FxHashMap::default(),
        };
        let coordinates = Node::coordinates(3);
        this.inputs = [&coordinates[..2], &coordinates[2..]].map(|parts| this.leaf(parts, Stage::Job));

        let (course, mut spans, mut first) = (orbit.course, Vec::new(), 0);
        while first < orbit.state.len() {
            let is_pair = (first < 64 && course.pairs >> first & 1 == 1) || (first == 0 && course.core == 2);
            let span = first..first + 1 + usize::from(is_pair);
            (this.core, first) = (this.core + usize::from(first < course.core), span.end);
            spans.push((this.leaf(&orbit.state[span.clone()], Stage::Round), span));
        }
        for (slot, span) in spans {
            let (start, next) = (this.parts(&orbit.start[span.clone()])?, this.parts(&orbit.image[span.clone()])?);
            this.variables.push(Variable { slot, start, next, is_pair: span.len() == 2 });
        }
        this.test = this.condition(&orbit.test)?;
        Some(this)
    }

    /// A program with this state, whose instructions are not yet filled in.
    pub fn outline(&self) -> Program {
        Program {
            prologue: Vec::new(),
            round: Vec::new(),
            slots: 0,
            constants: Vec::new(),
            inputs: self.inputs,
            parameters: Vec::new(),
            variables: self.variables.clone(),
            reported: self.variables.len(),
            core: self.core,
            test: self.test,
            has_test: self.builder.items[self.test].code != Code::Truth(false),
            rebasing: None,
        }
    }

    fn leaf(&mut self, parts: &[Node], stage: Stage) -> Slot {
        let slot = self.builder.given(stage, parts.len() == 1);
        self.leaves.extend(parts.iter().enumerate().map(|(part, node)| (node.clone(), (slot, part))));
        self.givens.insert(slot, Complex::of_parts(parts));
        slot
    }

    fn parts(&mut self, parts: &[Node]) -> Option<Slot> {
        self.number(&Complex::of_parts(parts))
    }

    pub fn real(&mut self, node: &Node) -> Option<Slot> {
        self.number(&Complex::real(node.clone()))
    }

    pub fn number(&mut self, number: &Complex) -> Option<Slot> {
        let key = [number.re.clone(), number.im.clone()];
        if let Some(known) = self.done.get(&key) {
            return Some(*known);
        }
        let slot = if key.iter().all(Node::is_closed) {
            let slot = self.builder.constant(self.evaluate(number)?, number.im.is_zero());
            self.givens.insert(slot, number.clone());
            slot
        } else if number.im.is_zero() {
            self.operation(&number.re)?
        } else {
            self.assembled(number)?
        };
        self.done.insert(key, slot);
        Some(slot)
    }

    /// A constant. One that may be undefined has an infinite radius.
    pub fn evaluate(&self, number: &Complex) -> Option<LongDisc> {
        let evaluator = Evaluator::<BigInterval>::new(&[number.re.clone(), number.im.clone()], &[]).ok()?;
        let parts = evaluator.with_bits(self.bits).with_cancel(&self.cancel).numbers(&[]).ok()?;
        Some(super::reference::disc(&parts[0], &parts[1], self.bits))
    }

    /// The real or the imaginary part of a ball.
    pub(super) fn part(&mut self, (slot, part): (Slot, usize)) -> Slot {
        let turned = self.builder.turned([Turn::NONE, Turn::RIGHT][part], slot);
        self.builder.push(Code::RealPart, &[turned])
    }

    /// The complex number of which this is a part, if it is known to be one.
    pub(super) fn source(&mut self, node: &Node) -> Option<(Slot, usize)> {
        let (Op::Hinted(Hint::Complex(op, part)), [_, sources @ ..]) = (node.op(), node.children()) else {
            return self.leaves.get(node).copied();
        };
        let (left, right) = (self.parts(&sources[..2])?, self.parts(&sources[2..])?);
        let builder = &mut self.builder;
        let slot = match op {
            ComplexOp::Product => builder.push(Code::Mul, &[left, right]),
            ComplexOp::Square => builder.push(Code::Square, &[left]),
            ComplexOp::Quotient => self.quotient(left, right),
            ComplexOp::Function(Unary::Exp) => builder.push(Code::Exp, &[left]),
            ComplexOp::Function(Unary::Ln) => builder.push(Code::Ln, &[left]),
            ComplexOp::Function(op @ (Unary::Sin | Unary::Cos)) => {
                builder.push(Code::Sine((*op == Unary::Cos).into()), &[left])
            }
            // sinh z = −i·sin iz, and cosh z = cos iz.
            ComplexOp::Function(op) => {
                let turned = builder.turned(Turn::LEFT, left);
                let wave = builder.push(Code::Sine((*op == Unary::Cosh).into()), &[turned]);
                builder.turned(if *op == Unary::Cosh { Turn::NONE } else { Turn::RIGHT }, wave)
            }
            ComplexOp::Power => self.complex_power(left, right, sources[2].range())?,
        };
        Some((slot, *part))
    }

    fn complex_power(&mut self, base: Slot, exponent: Slot, exponents: Interval) -> Option<Slot> {
        let half = self.real(&Node::ratio(1, 2))?;
        let builder = &mut self.builder;
        let logarithm = builder.push(Code::Ln, &[base]);
        let product = builder.push(Code::Mul, &[exponent, logarithm]);
        let power = builder.push(Code::Exp, &[product]);
        if exponents.lo() <= 0.0 {
            return Some(power);
        }
        // Around 0 and across the cut, only its modulus is known.
        let (norm, half) = (builder.push(Code::Norm, &[base]), builder.push(Code::Mul, &[exponent, half]));
        let modulus = builder.push(Code::Binary(Binary::Pow, true), &[norm, half]);
        let around = builder.push(Code::Around, &[modulus]);
        Some(builder.push(Code::Better, &[power, around]))
    }

    fn quotient(&mut self, above: Slot, below: Slot) -> Slot {
        let inverse = self.builder.push(Code::Inverse, &[below]);
        self.builder.push(Code::Mul, &[above, inverse])
    }

    fn natural_power(&mut self, base: Slot, count: u64) -> Slot {
        if count == 1 {
            return base;
        }
        let root = self.natural_power(base, count / 2);
        let square = self.builder.push(Code::Square, &[root]);
        if count % 2 == 1 { self.builder.push(Code::Mul, &[square, base]) } else { square }
    }

    /// A real number that is no constant.
    fn operation(&mut self, node: &Node) -> Option<Slot> {
        if let Some(source) = self.source(node) {
            return Some(self.part(source));
        }
        let squared = |node: &Node| matches!(node.op(), Op::Unary(Unary::Square)).then(|| node.children()[0].clone());
        Some(match (node.op(), node.children()) {
            (Op::Unary(op), [operand]) => {
                let code = match op {
                    Unary::Neg => Code::Turn(Turn::HALF),
                    Unary::Abs => Code::Fold([true, false]),
                    Unary::Square => Code::Square,
                    _ => Code::Unary(*op, Real::unary(&operand.range(), *op, 0).1 >= Decoration::Defined),
                };
                let operand = self.real(operand)?;
                self.builder.push(code, &[operand])
            }
            (Op::Binary(op), [left, right]) => match (op, squared(left).zip(squared(right))) {
                (Binary::Add, Some((re, im))) => {
                    let pair = self.number(&Complex { re, im })?;
                    self.builder.push(Code::Norm, &[pair])
                }
                _ => self.binary(*op, left, right)?,
            },
            (Op::Select, [condition, then, otherwise]) => {
                let operands = [self.real(then)?, self.real(otherwise)?, self.condition(condition)?];
                self.builder.push(Code::Select, &operands)
            }
            (Op::Guarded(limit), [value, guards @ ..]) if *limit >= Decoration::Defined => {
                let value = self.real(value)?;
                self.guarded(value, guards)?
            }
            (Op::Bounded | Op::Hinted(Hint::Loop), [value, ..]) => self.real(value)?,
            _ => return None,
        })
    }

    fn binary(&mut self, op: Binary, left: &Node, right: &Node) -> Option<Slot> {
        let (first, second) = (self.real(left)?, self.real(right)?);
        let is_total = Real::binary(&left.range(), op, &right.range(), 0).1 >= Decoration::Defined;
        let count = right.as_constant().and_then(|count| count.to_i64());
        let code = match (op, count.filter(|count| (1..=MULTIPLIED_EXPONENT).contains(&count.unsigned_abs()))) {
            (Binary::Add, _) => Code::Add,
            (Binary::Sub, _) => Code::Sub,
            (Binary::Mul, _) => Code::Mul,
            (Binary::Min, _) => Code::Least,
            (Binary::Div, _) => return Some(self.quotient(first, second)),
            (Binary::Max, _) => {
                let operands = [first, second].map(|slot| self.builder.turned(Turn::HALF, slot));
                let least = self.builder.push(Code::Least, &operands);
                return Some(self.builder.turned(Turn::HALF, least));
            }
            (Binary::Pow, Some(count)) => {
                let power = self.natural_power(first, count.unsigned_abs());
                return Some(if count < 0 { self.builder.push(Code::Inverse, &[power]) } else { power });
            }
            (Binary::Pow | Binary::Mod | Binary::Atan2, _) => Code::Binary(op, is_total),
            _ => return None,
        };
        Some(self.builder.push(code, &[first, second]))
    }

    pub(super) fn guarded(&mut self, value: Slot, guards: &[Node]) -> Option<Slot> {
        guards.iter().try_fold(value, |value, guard| {
            if guard.is_condition() {
                let operands = [value, self.real(&Node::undefined())?, self.condition(guard)?];
                return Some(self.builder.push(Code::Select, &operands));
            }
            let guard = self.real(guard)?;
            Some(self.builder.push(Code::Guard, &[value, guard]))
        })
    }

    pub(super) fn condition(&mut self, node: &Node) -> Option<Slot> {
        let key = [node.clone(), node.clone()];
        if let Some(known) = self.done.get(&key) {
            return Some(*known);
        }
        let (code, operands) = match (node.op(), node.children()) {
            (Op::Truth(value), _) => (Code::Truth(*value), Vec::new()),
            (Op::Not, [operand]) => (Code::Not, vec![self.condition(operand)?]),
            (Op::And, [left, right]) => (Code::And, vec![self.condition(left)?, self.condition(right)?]),
            (Op::Or, [left, right]) => (Code::Or, vec![self.condition(left)?, self.condition(right)?]),
            (Op::Compare(relation), [left, right]) => {
                let [left, right] = without_root([left, right]);
                let sides = [self.real(&right)?, self.real(&left)?];
                (Code::Test(*relation), vec![self.builder.push(Code::Sub, &sides)])
            }
            _ => return None,
        };
        let slot = self.builder.push(code, &operands);
        self.done.insert(key, slot);
        Some(slot)
    }
}

/// Sides that compare as these do. A modulus and a constant are both squared.
fn without_root(sides: [&Node; 2]) -> [Node; 2] {
    let is_root = |side: &Node| matches!(side.op(), Op::Unary(Unary::Sqrt));
    let can_square = |side: &Node| side.range().lo() >= 0.0 && (is_root(side) || side.is_closed());
    sides.map(|side| if sides.into_iter().all(can_square) { side.square() } else { side.clone() })
}
