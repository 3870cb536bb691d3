//! From a graph to a tape, for one frame.
//!
//! Each number becomes a `form` with two flags, for its domain and for its continuity, and each condition becomes a
//! flag. `unroll` replaces folds and iterations by as many plain nodes as `terms` finds that the cells need. `functions`
//! and `compare` emit through `builder`, which at the end drops whatever the result does not use.

mod builder;
mod compare;
mod families;
mod form;
mod functions;
mod terms;
mod unroll;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::builder::{Builder, Flag, TRUE};
use self::form::{Atom, Form, Parts, exact};
use self::functions::Field;
use self::unroll::Unrolled;
use super::instruction::{Code, Operator};
use super::{Frame, Tape, TapeError};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{FoldKind, Node, Op, postorder_within};
use crate::graph::eval::EvalError;
use crate::math::num::{BigInterval, Binary, Decoration, Formula, Interval, Operation, Real, Scalar, Unary, compute};

/// The precision of constants in an ordinary view: enough to round them to floats once.
const ORDINARY_BITS: usize = 80;

impl Tape {
    /// If the deadline passes meanwhile, the tape decides nothing.
    pub fn of_shape(shape: &Node, frame: &Frame, cancel: &Cancel) -> Result<Self, TapeError> {
        let mut compiler = Compiler::new(frame, cancel);
        match compiler.compile(shape) {
            Err(_) if cancel.is_timed_out() => return Self::of_shape(&Node::undecided(), frame, &Cancel::new()),
            compiled => compiled?,
        }
        let root = compiler.builder.register(compiler.flag(shape));
        Ok(compiler.builder.finish(root))
    }

    /// A tape for the centred form alone, if the shape has a series of an iterated map.
    ///
    /// Such a map widens plain intervals at each round, so that they have no use for later terms, which the centred
    /// form has. Where a cell lies across a fold of the map, that form widens too. So it gets every tail on the way.
    pub fn of_iterated_shape(shape: &Node, frame: &Frame, cancel: &Cancel) -> Option<Self> {
        let is_iterated = |node: &Node| node.as_fold().is_some_and(|fold| unroll::is_iterated(node, &fold));
        postorder_within(std::slice::from_ref(shape), Node::operands).iter().any(is_iterated).then_some(())?;
        let mut compiler = Compiler { takes_every_tail: true, ..Compiler::new(frame, cancel) };
        compiler.compile(shape).ok()?;
        let root = compiler.builder.register(compiler.flag(shape));
        Some(compiler.builder.finish(root)).filter(Self::suits_centred_form)
    }

    /// A tape for [`Machine::values`](super::Machine::values). Where the field may be undefined, it is unbounded.
    pub fn of_field(field: &Node, frame: &Frame, cancel: &Cancel) -> Result<Self, TapeError> {
        let mut compiler = Compiler::new(frame, cancel);
        match compiler.compile(field) {
            Err(_) if cancel.is_timed_out() => return Self::of_field(&Node::undefined(), frame, &Cancel::new()),
            compiled => compiled?,
        }
        let field = compiler.field(field);
        Ok(compiler.finish_field(&field.form, field.domain))
    }

    /// Like [`of_field`](Self::of_field), but it is unbounded also on a cell where the field may not be continuous.
    pub fn of_continuous_field(field: &Node, frame: &Frame, cancel: &Cancel) -> Result<Self, TapeError> {
        let mut compiler = Compiler::new(frame, cancel);
        compiler.compile(field)?;
        let field = compiler.field(field);
        let is_regular = compiler.builder.and(field.domain, field.smooth);
        Ok(compiler.finish_field(&field.form, is_regular))
    }

    /// Like [`of_field`](Self::of_field), but it encloses the values where they are defined.
    #[cfg(test)]
    pub fn of_number(number: &Node, frame: &Frame, cancel: &Cancel) -> Self {
        let mut compiler = Compiler::new(frame, cancel);
        compiler.compile(number).unwrap();
        let root = compiler.register(&compiler.field(number).form);
        compiler.builder.finish(root)
    }
}

#[derive(Clone)]
enum Compiled {
    Number(Rc<Field>),
    Condition(Flag),
}

struct Compiler<'a> {
    frame: &'a Frame,
    cancel: &'a Cancel,
    /// Whether floats are too coarse for the view.
    is_deep: bool,
    bits: usize,
    builder: Builder,
    /// The first three are u, v and w.
    atoms: Vec<Atom>,
    done: FxHashMap<Node, Compiled>,
    unrolled: FxHashMap<Node, Rc<Unrolled>>,
    /// The states that iterations have reached, by their map and start.
    orbits: FxHashMap<Vec<Node>, Vec<Vec<Node>>>,
    /// Whether the node being compiled is vague, and so its atoms.
    is_vague: bool,
    /// See [`Tape::of_iterated_shape`].
    takes_every_tail: bool,
    /// Terms and rounds unrolled so far.
    work: usize,
}

impl<'a> Compiler<'a> {
    fn new(frame: &'a Frame, cancel: &'a Cancel) -> Self {
        let deep_bits = frame.deep_bits();
        let mut compiler = Self {
            frame,
            cancel,
            is_deep: deep_bits.is_some(),
            bits: deep_bits.unwrap_or(ORDINARY_BITS),
            builder: Builder::default(),
            atoms: Vec::new(),
            done: FxHashMap::default(),
            unrolled: FxHashMap::default(),
            orbits: FxHashMap::default(),
            is_vague: false,
            takes_every_tail: false,
            work: 0,
        };
        for axis in 0..3 {
            let register = compiler.builder.input(axis, frame.size[axis]);
            compiler.atom(register, false, None);
        }
        compiler
    }

    /// The tape of a form, which is unbounded wherever `condition` is not proved.
    fn finish_field(mut self, form: &Form, condition: Flag) -> Tape {
        let mut root = self.register(form);
        if condition != TRUE {
            let builder = &mut self.builder;
            let operands = [root, builder.number(Code::Constant(Interval::ENTIRE), &[]), builder.register(condition)];
            root = builder.number(Code::Select, &operands);
        }
        self.builder.finish(root)
    }

    fn field(&self, node: &Node) -> Rc<Field> {
        match &self.done[node] {
            Compiled::Number(field) => field.clone(),
            Compiled::Condition(_) => unreachable!("graphs are well sorted: this operand is a number"),
        }
    }

    fn flag(&self, node: &Node) -> Flag {
        match self.done[node] {
            Compiled::Condition(flag) => flag,
            Compiled::Number(_) => unreachable!("graphs are well sorted: this operand is a condition"),
        }
    }

    fn spend(&mut self, work: usize) -> Result<(), TapeError> {
        self.work += work;
        if self.work.max(self.builder.len()).max(self.done.len()) > limits::TAPE_OPERATIONS {
            return Err(TapeError::TooLong);
        }
        if self.cancel.should_stop() { Err(EvalError::Cancelled.into()) } else { Ok(()) }
    }

    fn compile(&mut self, root: &Node) -> Result<(), TapeError> {
        let mut stack = vec![root.clone()];
        while let Some(node) = stack.last().cloned() {
            if !self.done.contains_key(&node) {
                let unrolled = self.unroll(&node)?;
                let parts = unrolled.as_ref().map_or(node.children(), |unrolled| unrolled.nodes());
                let waiting = stack.len();
                stack.extend(parts.iter().filter(|part| !self.done.contains_key(part)).cloned());
                if stack.len() > waiting {
                    continue;
                }
                self.is_vague = node.is_vague();
                let compiled = match unrolled.as_deref() {
                    Some(Unrolled::Same(same)) => self.done[same].clone(),
                    Some(Unrolled::Value(value)) => Compiled::Number(self.constant(value.clone()).into()),
                    Some(Unrolled::Series { kind, parts, exponents }) => {
                        Compiled::Number(self.series(*kind, parts, exponents).into())
                    }
                    None if node.is_condition() => Compiled::Condition(self.condition(&node)),
                    None => Compiled::Number(self.number(&node).into()),
                };
                self.done.insert(node, compiled);
                self.spend(0)?;
            }
            stack.pop();
        }
        Ok(())
    }

    /// `result`, restricted to where `operands` are defined and continuous.
    fn within(&mut self, mut result: Field, operands: &[&Field]) -> Field {
        for operand in operands {
            result.domain = self.builder.and(result.domain, operand.domain);
            result.smooth = self.builder.and(result.smooth, operand.smooth);
        }
        result
    }

    fn condition(&mut self, node: &Node) -> Flag {
        match (node.op(), node.children()) {
            (Op::Truth(value), _) => Flag::Known(*value),
            (Op::Not, [operand]) => self.builder.not(self.flag(operand)),
            (Op::And, [left, right]) => self.builder.and(self.flag(left), self.flag(right)),
            (Op::Or, [left, right]) => self.builder.or(self.flag(left), self.flag(right)),
            (Op::Compare(relation), [left, right]) => {
                let (left, right) = (self.field(left), self.field(right));
                let difference = self.difference(&left.form, &right.form);
                let Field { form, domain, smooth } = self.within(difference.into(), &[&left, &right]);
                // Signs at points outside the domain mean nothing, whether the equality is negated or not.
                // A vague equality may stand for many, each of which holds at other points.
                let smooth = if self.is_vague { self.builder.unknown() } else { self.builder.and(smooth, domain) };
                let holds = self.compare(*relation, form, smooth);
                self.builder.and(domain, holds)
            }
            (Op::Member(set), arguments) => self.member(set, arguments),
            _ => self.builder.unknown(),
        }
    }

    fn number(&mut self, node: &Node) -> Field {
        let continuous = |range: BigInterval| Form::constant(Scalar::Enclosed(range, Decoration::Continuous)).into();
        match (node.op(), node.children()) {
            (Op::Constant(value), _) => Form::constant(exact(value.clone())).into(),
            (Op::Pi, _) => continuous(BigInterval::pi(self.bits)),
            (Op::Coordinate(axis), _) => {
                let steps = self.frame.axes.iter().enumerate().filter(|(_, steps)| !steps[*axis].is_zero());
                let terms = steps.map(|(input, steps)| (form::AtomId(input), exact(steps[*axis].clone()))).collect();
                Form { terms, constant: exact(self.frame.origin[*axis].clone()) }.into()
            }
            (Op::Unary(op), [operand]) => self.function(*op, &self.field(operand)),
            (Op::Binary(op), [left, right]) => self.join(*op, &self.field(left), &self.field(right)),
            (Op::Hull | Op::Unknown(_), [left, right]) => {
                let (left, right) = (self.field(left), self.field(right));
                let hull = match (left.form.as_constant(), right.form.as_constant()) {
                    (Some(left), Some(right)) => Form::constant(left.hull(right, self.bits)),
                    _ => self.either(&left.form, &right.form, |this, left, right| {
                        this.apply(Code::Hull, &[&left, &right], None)
                    }),
                };
                self.within(hull.into(), &[&left, &right])
            }
            (Op::Envelope(envelope), [ratio]) => {
                let ratio = self.field(ratio);
                let result = match ratio.form.as_constant() {
                    Some(ratio) => self.constant(envelope.apply(ratio, self.bits)),
                    None => self.apply(Code::Function(Operator::Envelope(*envelope)), &[&ratio.form], None).into(),
                };
                self.within(result, &[&ratio])
            }
            (Op::Select, [condition, then, otherwise]) => {
                self.select(self.flag(condition), &self.field(then), &self.field(otherwise))
            }
            (Op::Guarded(limit), [value, guards @ ..]) => self.guarded(*limit, value, guards),
            (Op::Bounded, [value, bound]) => self.bounded(&self.field(value), &self.field(bound)),
            (Op::Call(function), arguments) => self.call(function, arguments),
            _ => continuous(BigInterval::from_interval(node.range())),
        }
    }

    fn function(&mut self, op: Unary, operand: &Field) -> Field {
        let own = self.unary(op, &operand.form);
        self.within(own, &[operand])
    }

    fn formula(&mut self, formula: Formula, argument: &Form) -> Field {
        compute(formula, [argument; 2].map(|form| Field::from(form.clone())), |operation| match operation {
            Operation::Number(number) => {
                self.constant(Scalar::new(BigInterval::from_interval(Interval::point(number)), Decoration::Continuous))
            }
            Operation::Unary(op, operand) => self.function(op, operand),
            Operation::Binary(op, left, right) => self.join(op, left, right),
        })
    }

    fn join(&mut self, op: Binary, left: &Field, right: &Field) -> Field {
        let own = self.binary(op, &left.form, &right.form);
        let mut result = self.within(own, &[left, right]);
        // An extremum is also continuous where a continuous operand wins throughout.
        if matches!(op, Binary::Min | Binary::Max) && (left.smooth == TRUE) != (right.smooth == TRUE) {
            let (winner, loser) =
                if (left.smooth == TRUE) == (op == Binary::Min) { (left, right) } else { (right, left) };
            let margin = self.difference(&winner.form, &loser.form);
            let wins = self.below(margin, false);
            result.smooth = self.builder.or(result.smooth, wins);
        }
        result
    }

    /// `parts` are heads and tails in turn. Each tail but the last stands in for all that follows it, in large cells.
    fn series(&mut self, kind: FoldKind, parts: &[Node], exponents: &[i32]) -> Field {
        let op = kind.binary().expect("unions are unrolled into plain nodes");
        let mut rest: Option<Field> = None;
        for (pair, exponent) in parts.chunks(2).zip(exponents).rev() {
            let (head, short) = (self.field(&pair[0]), self.field(&pair[1]));
            // What holds a tail is vague, though the whole series is not.
            let is_vague = std::mem::replace(&mut self.is_vague, true);
            let tail = match rest {
                None => Field::clone(&short),
                Some(long) => {
                    let codes = match self.takes_every_tail {
                        true => [Code::Meet, Code::Agree],
                        false => [Code::Level(*exponent), Code::LevelOfConditions(*exponent)],
                    };
                    Field {
                        form: self.versions(codes, &short.form, &long.form),
                        domain: self.builder.versions(codes[1], short.domain, long.domain),
                        smooth: self.builder.versions(codes[1], short.smooth, long.smooth),
                    }
                }
            };
            rest = Some(self.join(op, &head, &tail));
            self.is_vague = is_vague;
        }
        rest.expect("a series has a head")
    }

    /// One number from two enclosures of it. The first code joins numbers, and the second conditions.
    fn versions(&mut self, [of_numbers, of_conditions]: [Code; 2], first: &Form, second: &Form) -> Form {
        self.either(first, second, |this, first, second| {
            this.apply(
                of_numbers,
                &[&first, &second],
                Some(Parts::Versions(of_conditions, first.clone(), second.clone())),
            )
        })
    }

    fn bounded(&mut self, value: &Field, bound: &Field) -> Field {
        let holds = self.builder.and(bound.domain, bound.smooth);
        let anything = Scalar::Enclosed(BigInterval::from_interval(Interval::ENTIRE), Decoration::Continuous);
        let bound = self.select(holds, &bound.form.clone().into(), &Form::constant(anything).into());
        Field { form: self.versions([Code::Meet, Code::Agree], &value.form, &bound.form), ..*value }
    }

    fn select(&mut self, condition: Flag, then: &Field, otherwise: &Field) -> Field {
        let test = match condition {
            Flag::Known(holds) => return if holds { then } else { otherwise }.clone(),
            Flag::At(test) => test,
        };
        let form = self.either(&then.form, &otherwise.form, |this, then, otherwise| {
            let operands = [this.register(&then), this.register(&otherwise), test];
            let register = this.builder.number(Code::Select, &operands);
            this.atom(register, this.is_vague, None)
        });
        let builder = &mut self.builder;
        let fails = builder.not(condition);
        let mut by_branch = |then: Flag, otherwise: Flag| {
            let (then, otherwise) = (builder.and(condition, then), builder.and(fails, otherwise));
            builder.or(then, otherwise)
        };
        let (domain, smooth) = (by_branch(then.domain, otherwise.domain), by_branch(then.smooth, otherwise.smooth));
        let both = builder.and(then.domain, otherwise.domain);
        Field { form, domain: builder.or(both, domain), smooth }
    }

    fn guarded(&mut self, limit: Decoration, value: &Node, guards: &[Node]) -> Field {
        let mut result = Field::clone(&self.field(value));
        for guard in guards {
            match self.done[guard].clone() {
                Compiled::Number(guard) => result = self.within(result, &[&guard]),
                Compiled::Condition(holds) => result.domain = self.builder.and(result.domain, holds),
            }
        }
        for (flag, needs) in [(&mut result.domain, Decoration::Defined), (&mut result.smooth, Decoration::Continuous)] {
            if limit < needs {
                let unknown = self.builder.unknown();
                *flag = self.builder.and(*flag, unknown);
            }
        }
        result
    }
}
