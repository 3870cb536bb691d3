//! Compiling an iterated map into a loop.
//!
//! What does not depend on the state stays on the tape, as the loop's parameters. One round is compiled by a compiler
//! of its own, in which the state, the parameters and their flags are variables. All counts of one map and start are
//! taps of one loop.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::builder::{Flag, TRUE};
use super::form::{Form, exact};
use super::functions::Field;
use super::orbits::Planned;
use super::{Compiled, Compiler};
use crate::base::limits;
use crate::engine::tape::TapeError;
use crate::engine::tape::instruction::{Code, Instruction, NONE, Register};
use crate::engine::tape::loops::{ComplexStep, Ending, Escape, Loop, Output, Step, Tap, Variable};
use crate::engine::tape::site::{Site, Target};
use crate::graph::dag::{ComplexOp, Course, Iterate, Node, Op, postorder_within};
use crate::math::num::{Binary, Decoration, Interval, Rational, Unary};

/// Up to this many rounds of a real function with poles or jumps are unrolled, where each side of them can be followed.
const FOLLOWED_ROUNDS: u32 = 8;

#[derive(Default)]
pub(super) struct Loops {
    /// By the start and the map. Absent if they cannot loop.
    indices: FxHashMap<Vec<Node>, Option<usize>>,
    sequences: Vec<Sequence>,
    /// The atoms that are a component of a state.
    readings: FxHashMap<usize, Glimpse>,
    pub orbits: FxHashMap<Node, Planned>,
    /// Present while a round is compiled.
    pub complex: Option<Vec<ComplexStep>>,
}

/// A map and a start.
struct Sequence {
    map: Rc<Map>,
    counts: FxHashSet<u32>,
    /// Once it is on the tape: its register, and whether its states have a domain and a flag for continuity.
    site: Option<(Register, [bool; 2])>,
}

pub(super) struct Map {
    state: Vec<Node>,
    image: Vec<Node>,
    /// For an orbit, its test.
    ending: Option<(Node, Course)>,
    /// The start, and then the parameters.
    pub arguments: Vec<Node>,
    operations: usize,
}

/// One component of one state of a sequence.
#[derive(Clone, Copy)]
pub(super) struct Glimpse {
    sequence: usize,
    count: u32,
    position: usize,
}

impl Map {
    /// Absent unless the map is curved.
    fn of(iterate: &Iterate<'_>) -> Option<Self> {
        iterate.is_curved().then_some(())?;
        let state: Vec<Node> = iterate.start.iter().map(|_| Node::state_variable()).collect();
        let image = iterate.step(&state);
        Self::new(state, image, iterate.start, None)
    }

    /// Absent unless it is all plain arithmetic and choices on its state.
    pub fn new(state: Vec<Node>, image: Vec<Node>, start: &[Node], ending: Option<(Node, Course)>) -> Option<Self> {
        let is_within = |node: &Node| node.has_state() || (node.is_condition() && !node.is_closed());
        let roots: Vec<Node> = image.iter().chain(ending.as_ref().map(|(test, _)| test)).cloned().collect();
        let nodes = postorder_within(&roots, |node| if is_within(node) { node.children() } else { &[] });
        let is_plain = |node: &Node| match node.op() {
            Op::Variable(_) | Op::Unary(_) | Op::Binary(_) | Op::Select | Op::Guarded(_) => true,
            Op::Compare(_) | Op::Not | Op::And | Op::Or | Op::Hinted(_) => true,
            _ => !is_within(node),
        };
        (nodes.len() <= limits::LOOP_OPERATIONS && nodes.iter().all(is_plain)).then_some(())?;
        let parameters = nodes.iter().filter(|node| !is_within(node) && !node.is_closed()).cloned();
        let arguments = start.iter().cloned().chain(parameters).collect();
        Some(Self { state, image, ending, arguments, operations: nodes.len() })
    }

    fn variables(&self) -> Vec<Node> {
        [&self.state[..], &self.arguments[self.state.len()..]].concat()
    }
}

/// The domain and the continuity of a number.
fn flags(field: &Field) -> [Flag; 2] {
    [field.domain, field.smooth]
}

type Arguments = SmallVec<[Register; 3]>;

impl Compiler<'_> {
    /// How a loop gives this component of an iteration, and the nodes that it needs first. Absent if none does.
    pub fn looped(&mut self, component: &Node) -> Option<(Glimpse, Vec<Node>)> {
        let (Op::Component(position), [node]) = (component.op(), component.children()) else { return None };
        let iterate = node.as_iterate().filter(|_| !self.is_deep && !node.is_vague())?;
        let count = u32::try_from(iterate.rounds().filter(|rounds| *rounds >= Iterate::LEAST_LOOPED)?).ok()?;
        let Loops { indices, sequences, .. } = &mut self.loops;
        let sequence = (*indices.entry(node.children()[1..].to_vec()).or_insert_with(|| {
            sequences.push(Sequence { map: Map::of(&iterate)?.into(), counts: FxHashSet::default(), site: None });
            Some(sequences.len() - 1)
        }))?;
        let Sequence { map, counts, .. } = &mut sequences[sequence];
        if count <= FOLLOWED_ROUNDS && matches!(&map.image[..], [only] if only.decoration() < Decoration::Continuous) {
            return None;
        }
        let has_room = counts.len() < limits::LOOP_COUNTS || counts.contains(&count);
        (has_room && (count as usize).saturating_mul(map.operations) <= limits::TAPE_OPERATIONS).then_some(())?;
        counts.insert(count);
        Some((Glimpse { sequence, count, position: *position }, map.arguments.clone()))
    }

    pub fn read(&mut self, reading: Glimpse) -> Result<Field, TapeError> {
        let Sequence { map, site, .. } = &self.loops.sequences[reading.sequence];
        let (map, dimension) = (map.clone(), map.state.len());
        let site @ (_, has_flags) = site.map_or_else(|| self.emit(&map), Ok)?;
        self.loops.sequences[reading.sequence].site = Some(site);

        let form = self.tap(reading, Output::Number(reading.position as u32), Interval::ENTIRE);
        self.loops.readings.insert(form.terms[0].0.0, reading);
        // Each kind of flag has those of the state first. The parameters' domains lie between the two.
        let parameters = map.arguments[dimension..].iter().filter(|node| self.field(node).domain != TRUE).count();
        let firsts = [0, if has_flags[0] { dimension } else { 0 } + parameters];
        let [domain, smooth] = [0, 1].map(|kind| {
            if !has_flags[kind] {
                return TRUE;
            }
            let output = Output::Condition((firsts[kind] + reading.position) as u32);
            let truth = self.tap(reading, output, Interval::new(0.0, 1.0));
            self.below(self.negated(&truth), true)
        });
        Ok(Field { form, domain, smooth })
    }

    fn tap(&mut self, Glimpse { sequence, count, .. }: Glimpse, output: Output, range: Interval) -> Form {
        let (site, _) = self.loops.sequences[sequence].site.expect("a loop comes before its taps");
        let register = self.builder.tap(site, Tap { count, output }, range);
        self.atom(register, output == Output::Length, None)
    }

    fn emit(&mut self, map: &Map) -> Result<(Register, [bool; 2]), TapeError> {
        let (made, arguments, has_flags) = self.round(map)?;
        let (target, cancel) = (Target::Loop(made.into()), self.cancel.for_keeping());
        Ok((self.builder.site(Site { target, arguments, placement: None, cancel }), has_flags))
    }

    /// A loop, its arguments, and whether its states have a domain and a flag for continuity.
    pub fn round(&mut self, map: &Map) -> Result<(Loop, Arguments, [bool; 2]), TapeError> {
        let given: Vec<Rc<Field>> = map.arguments.iter().map(|argument| self.field(argument)).collect();
        let (dimension, nodes) = (map.state.len(), map.variables());
        let ranges: Vec<Interval> = given[dimension..].iter().map(|field| self.range(&field.form)).collect();
        let are_needed = |state: &[Rc<Field>]| [0, 1].map(|kind| state.iter().any(|field| flags(field)[kind] != TRUE));

        // A kind of flag that holds at the start, and after a round that assumes it, holds for ever.
        let mut has_flags = are_needed(&given[..dimension]);
        let (mut round, before, after) = loop {
            let mut round = Compiler { quotients_left: 0, ..Compiler::new(self.frame, self.bits, None, self.cancel) };
            round.loops.complex = Some(Vec::new());
            let mut before = Vec::new();
            for (position, (node, field)) in nodes.iter().zip(&given).enumerate() {
                let range = position.checked_sub(dimension).map_or(Interval::ENTIRE, |parameter| ranges[parameter]);
                let varies = if position < dimension { has_flags } else { flags(field).map(|flag| flag != TRUE) };
                before.push(round.variable(node, range, varies));
            }
            map.image.iter().try_for_each(|part| round.compile(part))?;
            let after: Vec<Rc<Field>> = map.image.iter().map(|part| round.field(part)).collect();
            let wider = [0, 1].map(|kind| has_flags[kind] || are_needed(&after)[kind]);
            if std::mem::replace(&mut has_flags, wider) == wider {
                break (round, before, after);
            }
        };

        self.blur = self.blur.max(round.blur);

        let mut arguments: SmallVec<[Register; 3]> = SmallVec::new();
        let mut place = |register: Register| {
            arguments.iter().position(|known| *known == register).unwrap_or_else(|| {
                arguments.push(register);
                arguments.len() - 1
            })
        };
        let (mut numbers, mut conditions) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (position, (first, before)) in given.iter().zip(&before).enumerate() {
            let after = after.get(position).unwrap_or(before);
            let (register, next) = (round.register(&before.form), round.register(&after.form));
            numbers.push(Variable { argument: place(self.register(&first.form)), register, next });
            for (kind, conditions) in conditions.iter_mut().enumerate() {
                let Flag::At(register) = flags(before)[kind] else { continue };
                let [one, zero] = [1, 0].map(|value| Field::from(Form::constant(exact(value))));
                let truth = self.select(flags(first)[kind], &one, &zero).form;
                let next = round.builder.register(flags(after)[kind]);
                conditions.push(Variable { argument: place(self.register(&truth)), register, next });
            }
        }
        // The parameters come first, as they enter every round.
        let mut axes: Vec<usize> = Vec::new();
        for Variable { argument, .. } in numbers[dimension..].iter().chain(&numbers[..dimension]) {
            if self.builder.axes(arguments[*argument]) != 0 && axes.len() < 2 && !axes.contains(argument) {
                axes.push(*argument);
            }
        }
        let (domains, mut conditions) = (conditions[0].len(), conditions.concat());
        let mut ending = None;
        if let Some((test, course)) = &map.ending {
            round.compile(test)?;
            let [of_domain, of_continuity] = has_flags.map(|has| if has { dimension } else { 0 });
            ending = Some(Ending {
                test: round.builder.register(round.flag(test)),
                may_pass: test.as_truth() != Some(false),
                domains: 0..of_domain,
                continuities: domains..domains + of_continuity,
                ..Ending::new(*course)
            });
        }
        let kept = numbers.iter_mut().chain(&mut conditions).flat_map(|own| [&mut own.register, &mut own.next]);
        let (steps, registers) = round.steps(kept.chain(ending.as_mut().map(|ending| &mut ending.test)).collect());
        let escape = Arc::new(Escape::new(nodes, map.image.clone(), ranges));
        let (is_linear, taps) = (false, Vec::new());
        let mut made =
            Loop { steps, registers, numbers, dimension, conditions, domains, axes, is_linear, escape, taps, ending };
        made.is_linear = needs_no_ranges(&made);
        Ok((made, arguments, has_flags))
    }

    /// Makes a node a variable of the round, with a variable for each of its flags that `varies`.
    fn variable(&mut self, node: &Node, range: Interval, varies: [bool; 2]) -> Rc<Field> {
        let register = self.builder.variable(false, range);
        let [domain, smooth] =
            varies.map(|varies| if varies { Flag::At(self.builder.variable(true, Interval::ENTIRE)) } else { TRUE });
        let field = Rc::new(Field { form: self.atom(register, false, None), domain, smooth });
        self.done.insert(node.clone(), Compiled::Number(field.clone()));
        field
    }

    /// One part of a complex operation, within a round.
    pub fn complex(&mut self, op: ComplexOp, part: usize, sources: &[Node]) -> Field {
        let fields = [0, 1, 2, 3].map(|position| self.field(&sources[position]));
        let operands = fields.each_ref().map(|field| self.register(&field.form));
        let steps = self.loops.complex.get_or_insert_default();
        let known = steps.iter().find(|step| (step.op, step.operands) == (op, operands)).map(|step| step.results);
        let results = known.unwrap_or_else(|| {
            let results =
                [false, false, true].map(|is_condition| self.builder.variable(is_condition, Interval::ENTIRE));
            steps.push(ComplexStep { op, operands, results });
            results
        });
        let domain = if op == ComplexOp::Quotient { Flag::At(results[2]) } else { TRUE };
        let own = Field { form: self.atom(results[part], false, None), domain, smooth: TRUE };
        self.within(own, &fields.each_ref().map(|field| &**field))
    }

    /// The steps of a round that `results` need, and the count of their registers, which are numbered anew.
    fn steps(&self, results: Vec<&mut Register>) -> (Vec<Step>, usize) {
        let instructions = self.builder.instructions();
        let complex: FxHashMap<Register, &ComplexStep> =
            self.loops.complex.iter().flatten().flat_map(|step| step.results.map(|result| (result, step))).collect();
        let mut is_needed = vec![false; instructions.len()];
        let mut pending: Vec<Register> = results.iter().map(|register| **register).collect();
        while let Some(register) = pending.pop() {
            if register != NONE && !std::mem::replace(&mut is_needed[register as usize], true) {
                pending.extend(instructions[register as usize].operands);
                pending.extend(
                    complex.get(&register).iter().flat_map(|step| [&step.operands[..], &step.results].concat()),
                );
            }
        }
        let kept: Vec<Register> = (0..).zip(is_needed).filter_map(|(register, is)| is.then_some(register)).collect();
        let rename = |register: Register| kept.binary_search(&register).map_or(NONE, |place| place as Register);
        results.into_iter().for_each(|register| *register = rename(*register));
        let step = |register: &Register| match (instructions[*register as usize], complex.get(register)) {
            (_, Some(ComplexStep { op, operands, results })) if results[0] == *register => {
                Some(Step::Complex(ComplexStep {
                    op: *op,
                    operands: operands.map(rename),
                    results: results.map(rename),
                }))
            }
            (Instruction { code: Code::Variable { .. }, .. }, _) => None,
            (plain, _) => {
                Some(Step::Plain(rename(*register), Instruction { operands: plain.operands.map(rename), ..plain }))
            }
        };
        (kept.iter().filter_map(step).collect(), kept.len())
    }

    /// `field` is the value of `node`. If that is the length or the squared length of a state, perhaps stretched and
    /// moved, it also gets the bound that holds after the orbit has escaped.
    pub fn with_escape(&mut self, node: &Node, field: Field) -> Field {
        let parts = match (node.op(), node.children()) {
            _ if self.loops.readings.is_empty() => None,
            (Op::Unary(Unary::Abs), [only]) => Some(vec![only]),
            _ => squared_parts(node, 2),
        };
        let Some(mut bound) = parts.and_then(|parts| self.least_length(&parts)) else { return field };
        if !matches!(node.op(), Op::Unary(Unary::Abs)) {
            bound = self.unary(Unary::Square, &bound).form;
        }
        Field { form: self.versions([Code::Meet, Code::Agree], &field.form, &bound), ..field }
    }

    /// If part k is aₖ·zₖ + bₖ for a state z, their length is at least min|aₖ|·|z| − Σ|bₖ|. That has no upper end.
    fn least_length(&mut self, parts: &[&Node]) -> Option<Form> {
        let (mut found, mut rests, mut gain) = (Vec::<Glimpse>::new(), Vec::new(), f64::INFINITY);
        for part in parts {
            let mut rest = self.field(part).form.clone();
            let is_new = |own: &Glimpse| {
                found.iter().all(|other| {
                    (own.sequence, own.count) == (other.sequence, other.count) && own.position != other.position
                })
            };
            let reading =
                |place: usize| Some((place, self.loops.readings.get(&rest.terms[place].0.0).copied().filter(is_new)?));
            let (place, reading) = (0..rest.terms.len()).find_map(reading)?;
            gain = gain.min(rest.terms.remove(place).1.to_interval().mig());
            found.push(reading);
            rests.push(rest);
        }
        (found.len() == self.loops.sequences[found[0].sequence].map.state.len() && gain > 0.0).then_some(())?;
        let length = self.tap(found[0], Output::Length, Interval::new(0.0, f64::INFINITY));
        let mut least = self.scaled(&length, &exact(Rational::from_f64(gain)?));
        for rest in rests {
            let size = self.unary(Unary::Abs, &rest).form;
            least = self.difference(&least, &size);
        }
        Some(self.binary(Binary::Max, &least, &Form::constant(exact(0))).form)
    }
}

/// The numbers whose squares `node` adds up, in at most `depth` levels of sums.
fn squared_parts(node: &Node, depth: u32) -> Option<Vec<&Node>> {
    match (node.op(), node.children()) {
        (Op::Unary(Unary::Square), [part]) => Some(vec![part]),
        (Op::Binary(Binary::Add), [left, right]) if depth > 0 => {
            Some([squared_parts(left, depth - 1)?, squared_parts(right, depth - 1)?].concat())
        }
        _ => None,
    }
}

/// Ranges keep a bounded map bounded, a count exact, and the sign of what overflows. Where a map turns the plane, they
/// only grow.
fn needs_no_ranges(map: &Loop) -> bool {
    let is_complex = map.steps.iter().any(|step| matches!(step, Step::Complex(_)));
    let has_steps = map.has_code(|code| matches!(code, Code::Select | Code::Floor | Code::Fraction));
    !has_steps && map.core().is_multiple_of(2) && (is_complex || map.escape.radius().is_finite())
}
