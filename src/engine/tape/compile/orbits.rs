//! Compiling an orbit: a loop that a test may end, whose points go to a tracer first. Each reading is a tap.

use std::slice;
use std::sync::Arc;

use super::Compiler;
use super::builder::{Flag, TRUE};
use super::form::{Form, exact};
use super::functions::Field;
use super::loops::Map;
use super::unroll::Unrolled;
use crate::engine::orbit::Tracer;
use crate::engine::tape::TapeError;
use crate::engine::tape::instruction::Register;
use crate::engine::tape::loops::{Ending, Loop, Output, Tap};
use crate::engine::tape::site::{Site, Target};
use crate::graph::dag::{Block, Boxes, Function, Node, Op, Reading, set_bits};
use crate::graph::eval::Evaluator;
use crate::math::num::{Decoration, Interval, Rational, Scalar};

/// An orbit on its way onto the tape.
pub(super) struct Planned {
    /// Absent in a deep view, where a loop in floats would lose every cell.
    map: Option<Map>,
    tracer: Option<Arc<Tracer>>,
    site: Option<Register>,
}

impl Compiler<'_> {
    /// What a reading needs first.
    pub fn plan_reading(&mut self, node: &Node, reading: Reading) -> Result<Unrolled, TapeError> {
        let orbit = &node.children()[0];
        if !self.loops.orbits.contains_key(orbit) {
            let tracer = Tracer::of(orbit, &self.frame.origin, &self.frame.axes, self.frame.size, self.cancel);
            let is_deep = self.is_deep || tracer.as_ref().is_some_and(|tracer| tracer.is_deep());
            let opened = orbit.as_orbit().filter(|_| !is_deep && !orbit.is_vague()).map(|orbit| orbit.opened());
            let map =
                opened.and_then(|open| Map::new(open.state, open.image, &open.start, Some((open.test, open.course))));
            self.loops.orbits.insert(orbit.clone(), Planned { map, tracer, site: None });
        }
        Ok(match &self.loops.orbits[orbit] {
            Planned { map: None, tracer: None, .. } => Unrolled::Same(one_by_one(node, reading)?),
            Planned { map, .. } => Unrolled::Read(map.iter().flat_map(|map| map.arguments.clone()).collect()),
        })
    }

    pub fn reading(&mut self, node: &Node) -> Result<Field, TapeError> {
        let (Op::Reading(reading), [orbit]) = (node.op(), node.children()) else { unreachable!("it was planned") };
        let site = self.orbit_site(orbit)?;
        let mut tap = |output: Output, range: Interval| {
            let register = self.builder.tap(site, Tap { count: 0, output }, range);
            self.atom(register, false, None)
        };
        let (form, steady) =
            (tap(Output::Reading(*reading), node.range()), tap(Output::Steady, Interval::new(0.0, 1.0)));
        let defined = match reading {
            Reading::Fate => None,
            Reading::Last(_) => Some(tap(Output::HasLast, Interval::new(0.0, 1.0))),
            _ => Some(tap(Output::Reading(Reading::Fate), Interval::new(-1.0, 1.0))),
        };
        let domain = defined.map_or(TRUE, |defined| self.is_set(&defined));
        Ok(Field { form, domain, smooth: self.is_set(&steady) })
    }

    /// Where a whole number is 1 or more.
    fn is_set(&mut self, number: &Form) -> Flag {
        let excess = self.shifted(self.negated(number), &exact(Rational::ratio(1, 2)));
        self.below(excess, true)
    }

    fn orbit_site(&mut self, orbit: &Node) -> Result<Register, TapeError> {
        let planned = self.loops.orbits.get_mut(orbit).expect("it was planned");
        if let Some(site) = planned.site {
            return Ok(site);
        }
        let (map, tracer) = (planned.map.take(), planned.tracer.clone());
        let (mut made, mut arguments) = match &map {
            Some(map) => self.round(map).map(|(made, arguments, _)| (made, arguments))?,
            None => (
                Loop::without_round(Ending::new(orbit.as_orbit().expect("a reading is of an orbit").course)),
                Default::default(),
            ),
        };
        let ending = made.ending.as_mut().expect("an orbit has one");
        for (axis, input) in ending.inputs.iter_mut().enumerate() {
            if tracer.as_ref().is_some_and(|tracer| tracer.uses(axis)) {
                *input = Some(arguments.len());
                arguments.push(self.builder.input(axis, self.frame.size[axis]));
            }
        }
        ending.tracer = tracer;
        // An orbit may be long, so it must heed a cancellation too.
        let site = Site { target: Target::Loop(made.into()), arguments, placement: None, cancel: self.cancel.clone() };
        let site = self.builder.site(site);
        self.loops.orbits.entry(orbit.clone()).and_modify(|planned| (planned.site, planned.map) = (Some(site), map));
        Ok(site)
    }
}

/// A reading of an orbit whose round holds a series or a set, which only the evaluator can run.
fn one_by_one(node: &Node, reading: Reading) -> Result<Node, TapeError> {
    let (orbit, point) = (&node.children()[0], Node::coordinates(node.dimension()));
    let call = |node: &Node| -> Result<Node, TapeError> {
        let evaluator = Evaluator::new(slice::from_ref(node), &point)?;
        let called =
            || Node::call(Arc::new(Evaluated { evaluator: evaluator.clone(), codomain: node.range() }), &point);
        // Two calls keep a vague number vague.
        Ok(if node.is_vague() { called().hull(&called()) } else { called() })
    };
    let is_finite = orbit.as_orbit().is_some_and(|orbit| orbit.course.steps.is_some());
    let fate = call(&orbit.reading(Reading::Fate))?;
    let domain = match reading {
        Reading::Fate => return Ok(fate.guarded(Decoration::Defined, &[])),
        Reading::Last(_) if is_finite => Node::ratio(1, 2).less(&fate.abs()),
        _ => Node::ratio(1, 2).less(&fate),
    };
    Ok(call(node)?.guarded(Decoration::Defined, &[domain]))
}

struct Evaluated {
    evaluator: Evaluator,
    codomain: Interval,
}

impl Evaluated {
    fn enclose(&self, evaluator: &mut Evaluator, arguments: &[Interval]) -> Interval {
        let inputs = arguments.iter().map(|side| Scalar::Enclosed(*side, Decoration::Continuous));
        let value = evaluator.run(inputs).ok().and_then(|mut values| values.next().map(Scalar::to_interval));
        value.filter(|range| !range.is_empty()).unwrap_or(self.codomain)
    }
}

impl Function for Evaluated {
    fn describe(&self) -> String {
        "orbit".into()
    }

    fn codomain(&self) -> Interval {
        self.codomain
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        self.enclose(&mut self.evaluator.clone(), arguments)
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        let mut evaluator = self.evaluator.clone().with_cancel(block.cancel);
        for index in set_bits(block.wanted) {
            ranges.set(index, self.enclose(&mut evaluator, &Boxes::cell(block.outer, index)));
        }
    }
}
