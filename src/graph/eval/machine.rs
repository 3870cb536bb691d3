//! Runs a program.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::EvalError;
use super::program::{Body, IterateLoop, Program, Slot, Step, Work};
use super::value::{self, Truth, Value, anything};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{Node, Op};
use crate::math::num::{Binary, Decoration, Interval, Real, Scalar};

/// Some nodes, compiled for repeated evaluation. Clones share the program, so make one for each thread.
#[derive(Clone)]
pub(crate) struct Evaluator<N = Interval> {
    program: Arc<Program>,
    machine: Machine<N>,
}

impl<N: Real> Evaluator<N> {
    /// `inputs` are coordinates or variables. Any other that occurs may be any number.
    pub fn new(outputs: &[Node], inputs: &[Node]) -> Result<Self, EvalError> {
        let program = Arc::new(Program::new(outputs, inputs)?);
        let machine = Machine {
            values: vec![Value::Truth(Truth::UNKNOWN); program.vague.len()],
            program: program.clone(),
            bits: f64::MANTISSA_DIGITS as usize,
            max_terms: limits::SERIES_TERMS,
            folds_exactly: false,
            max_steps: limits::EVALUATION_STEPS,
            cancel: Cancel::new(),
            spent: 0,
            next_check: 0,
            open_series: 0,
            unsummed: Vec::new(),
            entries: 0,
            entered: [0; limits::SERIES_NESTING + 1],
            orbits: FxHashMap::default(),
            prepared: None,
            enclosures: Vec::new(),
            is_never_exact: false,
        };
        Ok(Self { program, machine })
    }

    /// Sets the working precision, and with it how narrow a series' tail must get.
    pub fn with_bits(mut self, bits: usize) -> Self {
        (self.machine.bits, self.machine.prepared) = (bits, None);
        self
    }

    pub fn with_cancel(mut self, cancel: &Cancel) -> Self {
        self.machine.cancel = cancel.clone();
        self
    }

    /// Takes at most this many terms of an infinite series.
    pub fn with_max_terms(mut self, max_terms: u64) -> Self {
        self.machine.max_terms = max_terms;
        self
    }

    /// Allows each evaluation this many steps.
    pub fn with_max_steps(mut self, max_steps: u64) -> Self {
        self.machine.max_steps = max_steps;
        self
    }

    /// Looks for series whose terms repeat. It pays at a single exact point, and wastes time on many.
    pub fn folding_exactly(mut self) -> Self {
        self.machine.folds_exactly = true;
        self
    }

    /// Keeps an enclosure of one number from becoming exact, which would be slow at many points.
    pub fn never_exact(mut self) -> Self {
        self.machine.is_never_exact = true;
        self
    }

    /// The values of the outputs, which must be numbers.
    pub fn numbers(&mut self, inputs: &[Scalar<N>]) -> Result<Vec<Scalar<N>>, EvalError> {
        Ok(self.run(inputs.iter().cloned())?.cloned().collect())
    }

    /// The value of the first output, which must be a condition.
    pub fn truth(&mut self, inputs: &[Scalar<N>]) -> Result<Truth, EvalError> {
        self.machine.evaluate(&self.program, inputs.iter().cloned())?;
        Ok(self.machine.values[self.program.outputs[0]].truth())
    }

    /// Like [`numbers`](Self::numbers), without allocating.
    #[inline]
    pub fn run(
        &mut self,
        inputs: impl Iterator<Item = Scalar<N>>,
    ) -> Result<impl Iterator<Item = &Scalar<N>>, EvalError> {
        self.machine.evaluate(&self.program, inputs)?;
        Ok(self.program.outputs.iter().map(|slot| self.machine.number(*slot)))
    }

    /// The steps that the last evaluation took.
    pub fn spent(&self) -> u64 {
        self.machine.spent
    }

    /// Whether the last evaluation cut a series short for lack of steps, so that more precision would not help.
    pub(super) fn was_hurried(&self) -> bool {
        self.machine.is_hurried()
    }

    pub(super) fn unsummed(&self) -> &[Unsummed] {
        &self.machine.unsummed
    }
}

/// A series that reached the limit on terms while its tail still mattered, in base-2 logarithms.
#[derive(Clone, Copy)]
pub(super) struct Unsummed {
    /// Of the tail's enclosure, which no precision will narrow.
    pub width: f64,
    pub size: f64,
}

/// Steps between two looks at the clock.
const CHECK_INTERVAL: u64 = 1 << 12;

#[derive(Clone)]
pub(super) struct Machine<N> {
    pub program: Arc<Program>,
    pub values: Vec<Value<N>>,
    pub bits: usize,
    pub max_terms: u64,
    pub folds_exactly: bool,
    /// How many infinite series are being summed around the current step.
    pub open_series: usize,
    pub unsummed: Vec<Unsummed>,
    max_steps: u64,
    cancel: Cancel,
    spent: u64,
    next_check: u64,
    /// Counts the entries into bodies, and notes the latest for each level.
    entries: u64,
    entered: [u64; limits::SERIES_NESTING + 1],
    /// By the number of their start and map, and the slot of their count unless that is a constant.
    orbits: FxHashMap<(usize, Option<Slot>), Orbit<N>>,
    /// Once the constants are known: the steps that they took, and how many series they left unsummed.
    prepared: Option<(u64, usize)>,
    /// For each exact constant but 0, its enclosure.
    enclosures: Vec<Option<N>>,
    is_never_exact: bool,
}

/// How far an iteration has got.
#[derive(Clone)]
struct Orbit<N> {
    entry: u64,
    count: i64,
    state: Vec<Scalar<N>>,
    /// The states on the way that other steps read.
    passed: FxHashMap<i64, Vec<Scalar<N>>>,
}

impl<N: Real> Machine<N> {
    pub fn number(&self, slot: Slot) -> &Scalar<N> {
        self.values[slot].number()
    }

    /// Whether infinite series should settle for the tail that they have reached.
    pub fn is_hurried(&self) -> bool {
        self.spent > self.max_steps / 2
    }

    pub fn enter(&mut self, body: &Body, arguments: impl IntoIterator<Item = Scalar<N>>) -> Result<(), EvalError> {
        self.entries += 1;
        self.entered[body.level] = self.entries;
        for (slot, argument) in body.variables.iter().zip(arguments) {
            self.values[*slot] = Value::Number(argument);
        }
        self.spend(1)?;
        self.run(&body.steps)
    }

    #[inline]
    fn evaluate(&mut self, program: &Program, inputs: impl Iterator<Item = Scalar<N>>) -> Result<(), EvalError> {
        self.open_series = 0;
        // The constants count in each evaluation, so that no result depends on those before it.
        let (spent, unsummed) = match self.prepared {
            Some(prepared) => prepared,
            None => self.prepare(program)?,
        };
        (self.spent, self.next_check) = (spent, spent + CHECK_INTERVAL);
        self.unsummed.truncate(unsummed);
        self.orbits.clear();
        for (slot, input) in program.inputs.iter().zip(inputs) {
            self.values[*slot] = Value::Number(input);
        }
        self.run(&program.steps)
    }

    fn prepare(&mut self, program: &Program) -> Result<(u64, usize), EvalError> {
        (self.spent, self.next_check) = (0, CHECK_INTERVAL);
        self.unsummed.clear();
        self.orbits.clear();
        self.enclosures = vec![None; self.values.len()];
        self.run(&program.constants)?;
        for Step { out, .. } in program.constants.iter().filter(|_| !program.steps.is_empty()) {
            match &mut self.values[*out] {
                Value::Number(Scalar::Exact(value)) if !value.is_zero() => {
                    self.enclosures[*out] = Some(N::from_rational(value, self.bits));
                }
                Value::Number(Scalar::Enclosed(range, _)) => *range = range.clone().into_constant(),
                _ => {}
            }
        }
        Ok(*self.prepared.insert((self.spent, self.unsummed.len())))
    }

    fn run(&mut self, steps: &[Step]) -> Result<(), EvalError> {
        for Step { out, work } in steps {
            self.values[*out] = match work {
                Work::Apply(op, slots) => {
                    let is_vague = self.program.vague[*out];
                    let result = self.on_ranges(op, slots, is_vague).map(Value::Number).unwrap_or_else(|| {
                        let operands: SmallVec<[&Value<N>; 3]> = slots.iter().map(|slot| &self.values[*slot]).collect();
                        let apply = if is_vague { value::apply_blurred } else { value::apply };
                        apply(op, &operands, self.bits, &self.cancel)
                    });
                    self.spend(self.cost(op, &result))?;
                    result
                }
                Work::Fold(fold) => self.fold(fold)?,
                Work::Iterate(iterate) => Value::Tuple(self.iterate(iterate)?),
                Work::Orbit(orbit) => Value::Tuple(self.orbit(orbit)?),
            };
        }
        Ok(())
    }

    /// The short way through the commonest step: arithmetic in which no exact operand could stay exact.
    #[inline(always)]
    fn on_ranges(&self, op: &Op, slots: &[Slot], is_vague: bool) -> Option<Scalar<N>> {
        let enclosed = |slot: Slot| match &self.values[slot] {
            Value::Number(Scalar::Enclosed(range, decoration)) if !is_vague => Some((range, *decoration)),
            _ => None,
        };
        let constant = |slot: Slot| Some((self.enclosures[slot].as_ref()?, Decoration::Continuous));
        let ((range, own), least) = match (op, slots) {
            (Op::Unary(op), &[operand]) => {
                enclosed(operand).map(|(range, least)| (range.unary(*op, self.bits), least))?
            }
            (Op::Binary(op), &[left, right]) => {
                let (left, right) = match (enclosed(left), enclosed(right)) {
                    (Some(left), Some(right)) => (left, right),
                    _ if matches!(op, Binary::Min | Binary::Max) => return None,
                    (Some(left), None) => (left, constant(right)?),
                    (None, right) => (constant(left)?, right?),
                };
                (left.0.binary(*op, right.0, self.bits), left.1.min(right.1))
            }
            _ => return None,
        };
        let is_kept = self.is_never_exact && !range.is_empty();
        Some(if is_kept { Scalar::Enclosed(range, own.min(least)) } else { Scalar::new(range, own.min(least)) })
    }

    /// Roughly the time of a step, where an operation on floats takes 1.
    #[inline]
    pub fn cost(&self, op: &Op, result: &Value<N>) -> u64 {
        let words = self.bits as u64 / 64;
        match (op, result) {
            (Op::Call(_) | Op::Member(_), _) => 32 * (1 + words),
            (_, Value::Number(Scalar::Exact(value))) => {
                let words = value.bits() as u64 / 64;
                1 + words / 8 + words * words / 1024
            }
            (Op::Unary(op), _) if op.is_transcendental() => 2 + 64 * words + words * words,
            (Op::Binary(Binary::Pow | Binary::Atan2 | Binary::Log | Binary::Binomial), _) => {
                2 + 64 * words + words * words
            }
            _ => 1 + 2 * words.min(4) + words * words / 256,
        }
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Result<(), EvalError> {
        self.spent += steps;
        if self.spent >= self.next_check {
            self.next_check = self.spent + CHECK_INTERVAL;
            if self.cancel.should_stop() {
                return Err(EvalError::Cancelled);
            }
            if self.spent > self.max_steps {
                return Err(EvalError::TooLarge { limit: self.max_steps });
            }
        }
        Ok(())
    }

    fn iterate(&mut self, iterate: &IterateLoop) -> Result<Vec<Scalar<N>>, EvalError> {
        let arity = iterate.start.len();
        let count = self.number(iterate.count);
        let only = || count.to_interval().to_exact().filter(|_| count.decoration() == Decoration::Continuous);
        let Some(count) = count.exact().cloned().or_else(only) else { return Ok(vec![anything(); arity]) };
        if count.is_negative() || !count.is_integer() {
            return Ok(vec![Scalar::undefined(); arity]);
        }
        let count = count.to_i64().ok_or(EvalError::TooLarge { limit: limits::EVALUATION_STEPS })?;
        let entry = self.entered[iterate.level];
        let key = (iterate.orbit, (!iterate.is_fixed).then_some(iterate.count));
        let serves =
            |orbit: &Orbit<N>| orbit.entry == entry && (orbit.count <= count || orbit.passed.contains_key(&count));
        let mut orbit = self.orbits.remove(&key).filter(serves).unwrap_or_else(|| {
            let state = iterate.start.iter().map(|slot| self.number(*slot).clone()).collect();
            Orbit { entry, count: 0, state, passed: FxHashMap::default() }
        });
        while orbit.count < count {
            if iterate.is_fixed && self.program.stops[iterate.orbit].contains(&orbit.count) {
                orbit.passed.insert(orbit.count, orbit.state.clone());
            }
            self.enter(&iterate.map, orbit.state.drain(..))?;
            orbit.state.extend(iterate.map.results.iter().map(|slot| self.shortened(self.number(*slot))));
            orbit.count += 1;
        }
        let state = orbit.passed.get(&count).unwrap_or(&orbit.state).clone();
        self.orbits.insert(key, orbit);
        Ok(state)
    }

    /// Gives up a long exact number that is about to be worked on again and again.
    pub fn shortened(&self, number: &Scalar<N>) -> Scalar<N> {
        match number {
            Scalar::Exact(value) if value.bits() > 4096.max(4 * self.bits) => {
                Scalar::Enclosed(number.enclosure(self.bits), Decoration::Continuous)
            }
            _ => number.clone(),
        }
    }
}
