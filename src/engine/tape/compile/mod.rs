//! From a graph to a tape, for one frame.
//!
//! Each number becomes a `form` with two flags, for its domain and for its continuity, and each condition becomes a
//! flag. `loops` takes the curved iterations and `orbits`, and `unroll` replaces folds and other iterations by as many plain nodes as
//! `terms` finds that the cells need. `functions` and `compare` emit through `builder`, which at the end drops whatever
//! the result does not use.
//! `holes` and `asymptotes` add what intervals alone would miss, and `joint` and `taylor` do so in slower `variants`.

mod asymptotes;
mod builder;
mod compare;
mod families;
mod form;
mod functions;
mod holes;
mod joint;
mod loops;
mod orbits;
mod taylor;
mod terms;
mod unroll;
mod variants;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::builder::{Builder, Flag, TRUE};
use self::form::{Atom, Form, Parts, exact};
use self::functions::Field;
use self::loops::Loops;
use self::unroll::Unrolled;
pub(crate) use self::variants::Variant;
use super::instruction::{Code, Operator};
use super::{Frame, TapeError};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{FoldKind, Hint, Node, Op, Relation};
use crate::graph::eval::EvalError;
use crate::math::num::{BigInterval, Binary, Decoration, Formula, Interval, Operation, Real, Scalar, Unary, compute};

/// The precision of constants in an ordinary view: enough to round them to floats once.
const ORDINARY_BITS: usize = 80;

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
    loops: Loops,
    /// Whether the node being compiled is vague, and so its atoms.
    is_vague: bool,
    variant: Option<Variant>,
    /// Whether the variant has made a difference.
    has_varied: bool,
    /// Where all comparisons so far are regular, for [`Variant::Regularity`].
    is_regular: Flag,
    /// The variables for the centre of each cell, for [`Variant::Taylor`].
    centres: [Option<Node>; 2],
    /// What may still be spent on `joint` tests and on `holes`.
    pairs_left: u32,
    quotients_left: u32,
    /// The instruction and the operand of each jump, where those tell it from others.
    jumps: Vec<Option<(Code, Form)>>,
    /// The base-2 logarithm of the greatest width that rounding gave a constant, beside its size or beside 1.
    blur: f64,
    /// The constants that no precision would sharpen.
    wide: FxHashSet<Node>,
    /// Terms and rounds unrolled so far.
    work: usize,
}

impl<'a> Compiler<'a> {
    fn new(frame: &'a Frame, bits: usize, variant: Option<Variant>, cancel: &'a Cancel) -> Self {
        let mut compiler = Self {
            frame,
            cancel,
            is_deep: frame.deep_bits().is_some(),
            bits,
            builder: Builder::default(),
            atoms: Vec::new(),
            done: FxHashMap::default(),
            unrolled: FxHashMap::default(),
            orbits: FxHashMap::default(),
            loops: Loops::default(),
            is_vague: false,
            variant,
            has_varied: false,
            is_regular: TRUE,
            centres: [None, None],
            pairs_left: joint::PAIRS,
            quotients_left: holes::QUOTIENTS,
            jumps: Vec::new(),
            blur: f64::NEG_INFINITY,
            wide: FxHashSet::default(),
            work: 0,
        };
        for axis in 0..3 {
            let register = compiler.builder.input(axis, frame.size[axis]);
            compiler.atom(register, false, None);
        }
        compiler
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
                    Some(Unrolled::Looped(reading, _)) => Compiled::Number(self.read(*reading)?.into()),
                    Some(Unrolled::Read(_)) => Compiled::Number(self.reading(&node)?.into()),
                    Some(Unrolled::Series { kind, parts, exponents }) => {
                        Compiled::Number(self.series(*kind, parts, exponents).into())
                    }
                    None if node.is_condition() => Compiled::Condition(self.condition(&node)?),
                    None => {
                        let field = self.number(&node);
                        Compiled::Number(self.filled(&node, field)?.into())
                    }
                };
                self.note_blur(&node, &compiled);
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

    fn note_blur(&mut self, node: &Node, compiled: &Compiled) {
        let is_series = node.as_fold().is_some_and(|fold| fold.to.is_none());
        if !node.is_closed() || node.as_constant().is_some() {
            return;
        }
        if node.is_vague()
            || is_series
            || matches!(node.op(), Op::Unknown(_) | Op::Call(_))
            || node.children().iter().any(|child| self.wide.contains(child))
        {
            self.wide.insert(node.clone());
        } else if let Compiled::Number(field) = compiled {
            let size = field.form.constant.to_interval().mig().max(1.0);
            // A constant past the floats has all the digits that a tape can use.
            if size < f64::MAX {
                // Loops of constants are computed in floats at first.
                let slack = if node.is_plain() { 0.0 } else { 20.0 };
                self.blur = self.blur.max(field.form.constant.log2_width() - size.log2() - slack);
            }
        }
    }

    fn condition(&mut self, node: &Node) -> Result<Flag, TapeError> {
        Ok(match (node.op(), node.children()) {
            (Op::Truth(value), _) => Flag::Known(*value),
            (Op::Not, [operand]) => self.builder.not(self.flag(operand)),
            (Op::And, [left, right]) if self.variant == Some(Variant::Joint) && !self.is_vague => {
                self.jointly(left, right)?
            }
            (Op::And, [left, right]) => self.builder.and(self.flag(left), self.flag(right)),
            (Op::Or, [left, right]) => self.builder.or(self.flag(left), self.flag(right)),
            (Op::Compare(relation), [left, right]) => self.comparison(*relation, left, right)?,
            (Op::Member(set), arguments) => self.member(set, arguments),
            _ => self.builder.unknown(),
        })
    }

    fn comparison(&mut self, relation: Relation, left: &Node, right: &Node) -> Result<Flag, TapeError> {
        let sides = [self.field(left), self.field(right)];
        let difference = self.difference(&sides[0].form, &sides[1].form);
        let mut difference = self.within(difference.into(), &[&sides[0], &sides[1]]);
        if self.variant == Some(Variant::Taylor) && !self.is_vague && self.builder.len() < limits::TAPE_OPERATIONS / 64
        {
            difference = self.expanded(&(left - right), difference)?;
        }
        let Field { form, domain, smooth } = difference;
        // Signs at points outside the domain mean nothing, whether the equality is negated or not.
        // A vague equality may stand for many, each of which holds at other points.
        let smooth = if self.is_vague { self.builder.unknown() } else { self.builder.and(smooth, domain) };
        let holds = self.compare(relation, form, smooth);
        let holds = self.builder.and(domain, holds);
        if self.variant == Some(Variant::Regularity) && !self.is_vague {
            let fails = self.builder.not(holds);
            let is_harmless = [holds, fails].into_iter().fold(smooth, |any, flag| self.builder.or(any, flag));
            self.is_regular = self.builder.and(self.is_regular, is_harmless);
        }
        Ok(holds)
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
            (Op::Unary(op), [operand]) => {
                let value = self.function(*op, &self.field(operand));
                self.with_escape(node, value)
            }
            (Op::Binary(op), [left, right]) => {
                let value = self.join(*op, &self.field(left), &self.field(right));
                self.with_escape(node, value)
            }
            (Op::Hinted(Hint::Complex(op, part)), [_, sources @ ..]) => self.complex(*op, *part, sources),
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
                    let codes = match self.variant == Some(Variant::EveryTail) {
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
        // The choice between a bound and none is no jump of the value.
        let is_vague = std::mem::replace(&mut self.is_vague, true);
        let bound = self.select(holds, &bound.form.clone().into(), &Form::constant(anything).into());
        self.is_vague = is_vague;
        Field { form: self.versions([Code::Meet, Code::Agree], &value.form, &bound.form), ..*value }
    }

    fn select(&mut self, condition: Flag, then: &Field, otherwise: &Field) -> Field {
        let test = match condition {
            Flag::Known(holds) => return if holds { then } else { otherwise }.clone(),
            Flag::At(test) => test,
        };
        let form = self.either(&then.form, &otherwise.form, |this, then, otherwise| {
            let operands = [this.register(&then), this.register(&otherwise), test];
            this.builder.jump = this.jump(Code::Select, &[]);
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
