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
use crate::math::num::{Binary, Decoration, Interval, Real, Scalar, Unary};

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
        };
        Ok(Self { program, machine })
    }

    /// Sets the working precision, and with it how narrow a series' tail must get.
    pub fn with_bits(mut self, bits: usize) -> Self {
        self.machine.bits = bits;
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

    /// The values of the outputs, which must be numbers.
    pub fn numbers(&mut self, inputs: &[Scalar<N>]) -> Result<Vec<Scalar<N>>, EvalError> {
        self.run(inputs)?;
        Ok(self.program.outputs.iter().map(|slot| self.machine.number(*slot).clone()).collect())
    }

    /// The value of the first output, which must be a condition.
    pub fn truth(&mut self, inputs: &[Scalar<N>]) -> Result<Truth, EvalError> {
        self.run(inputs)?;
        Ok(self.machine.values[self.program.outputs[0]].truth())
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

    fn run(&mut self, inputs: &[Scalar<N>]) -> Result<(), EvalError> {
        assert_eq!(inputs.len(), self.program.inputs.len(), "each input needs a value");
        let machine = &mut self.machine;
        (machine.spent, machine.next_check, machine.open_series) = (0, CHECK_INTERVAL, 0);
        machine.unsummed.clear();
        machine.orbits.clear();
        for (slot, input) in self.program.inputs.iter().zip(inputs) {
            machine.values[*slot] = Value::Number(input.clone());
        }
        machine.run(&self.program.steps)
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
    orbits: FxHashMap<Slot, Orbit<N>>,
}

/// How far an iteration has got.
#[derive(Clone)]
struct Orbit<N> {
    entry: u64,
    count: i64,
    state: Vec<Scalar<N>>,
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

    fn run(&mut self, steps: &[Step]) -> Result<(), EvalError> {
        for Step { out, work } in steps {
            self.values[*out] = match work {
                Work::Apply(op, slots) => {
                    let operands: SmallVec<[&Value<N>; 3]> = slots.iter().map(|slot| &self.values[*slot]).collect();
                    let result = match self.program.vague[*out] {
                        true => value::apply_blurred(op, &operands, self.bits, &self.cancel),
                        false => value::apply(op, &operands, self.bits, &self.cancel),
                    };
                    drop(operands);
                    self.spend(self.cost(op, &result))?;
                    result
                }
                Work::Fold(fold) => self.fold(fold)?,
                Work::Iterate(iterate) => Value::Tuple(self.iterate(*out, iterate)?),
            };
        }
        Ok(())
    }

    /// Roughly the time of a step, where an operation on floats takes 1.
    pub fn cost(&self, op: &Op, result: &Value<N>) -> u64 {
        let words = self.bits as u64 / 64;
        match (op, result) {
            (Op::Call(_) | Op::Member(_), _) => 32 * (1 + words),
            (_, Value::Number(Scalar::Exact(value))) => {
                let words = value.bits() as u64 / 64;
                1 + words / 8 + words * words / 1024
            }
            (Op::Unary(Unary::Sin | Unary::Cos | Unary::Tan | Unary::Asin | Unary::Acos | Unary::Atan), _)
            | (Op::Unary(Unary::Exp | Unary::Ln | Unary::Sinh | Unary::Cosh | Unary::Tanh), _)
            | (Op::Binary(Binary::Pow | Binary::Atan2), _) => 2 + 64 * words + words * words,
            _ => 1 + 2 * words.min(4) + words * words / 256,
        }
    }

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

    fn iterate(&mut self, out: Slot, iterate: &IterateLoop) -> Result<Vec<Scalar<N>>, EvalError> {
        let arity = iterate.start.len();
        let Some(count) = self.number(iterate.count).exact() else { return Ok(vec![anything(); arity]) };
        if count.is_negative() || !count.is_integer() {
            return Ok(vec![Scalar::undefined(); arity]);
        }
        let count = count.to_i64().ok_or(EvalError::TooLarge { limit: limits::EVALUATION_STEPS })?;
        let entry = self.entered[iterate.level];
        let mut orbit = self.orbits.remove(&out).filter(|orbit| orbit.entry == entry && orbit.count <= count);
        let orbit = orbit.get_or_insert_with(|| {
            let state = iterate.start.iter().map(|slot| self.number(*slot).clone()).collect();
            Orbit { entry, count: 0, state }
        });
        while orbit.count < count {
            self.enter(&iterate.map, orbit.state.drain(..))?;
            orbit.state.extend(iterate.map.results.iter().map(|slot| self.shortened(self.number(*slot))));
            orbit.count += 1;
        }
        self.orbits.insert(out, orbit.clone());
        Ok(orbit.state.clone())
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
