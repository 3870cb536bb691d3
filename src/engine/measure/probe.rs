//! A shape as a circuit of tests, which gets shorter as a search closes in.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::chart::Chart;
use super::exact::ExactPoints;
use super::expand::write_out;
use super::slopes::{Detail, Sides, Slopes, scalars};
use crate::base::budget::Cancel;
use crate::graph::dag::{FoldKind, Node, Op, Relation, Set};
use crate::graph::eval::{EvalError, Evaluator};

use crate::base::limits;
use crate::math::num::{Binary, Decoration, Interval, Real, Unary};

/// An infinite union or intersection gives this many terms tests of their own, and the rest one together.
const OPENED_TERMS: i64 = 40;

/// A condition that is not taken apart.
#[derive(Clone)]
pub(super) enum Test {
    /// The number is defined, and so related to 0.
    Sign(Slopes, Relation),
    /// Any other. If it is the image of a set, it comes with that set and the map to it.
    Other(Evaluator, Option<Arc<(Arc<dyn Set>, Chart)>>),
}

/// Its operands are earlier gates.
#[derive(Clone, Copy)]
pub(super) enum Gate {
    Test(usize),
    Not(usize),
    /// `or` if the flag is set, else `and`.
    Join(bool, usize, usize),
}

/// What is left to decide in a box: the last gate is the shape.
pub(super) type Circuit = Arc<[Gate]>;

pub(super) enum Answer {
    Known(bool),
    Open(Circuit),
}

/// A comparison that is undecided in a box, where it has slopes.
#[derive(Clone)]
pub(super) struct Tangent {
    pub test: usize,
    pub relation: Relation,
    /// The number lies in `base` + `slopes` · (p − centre).
    pub base: Interval,
    pub slopes: Sides,
}

#[derive(Clone)]
pub(super) struct Probe {
    pub tests: Vec<Test>,
    pub whole: Circuit,
    pub exact: ExactPoints,
    /// Whether every test is a formula without series or calls.
    pub is_elementary: bool,
    /// The steps of evaluation so far.
    pub spent: u64,
}

impl Probe {
    pub fn new(shape: &Node, dimension: usize, cancel: &Cancel) -> Result<Self, EvalError> {
        let inputs = Node::coordinates(dimension);
        let (mut tests, mut gates) = (Vec::new(), Vec::new());
        let mut places: FxHashMap<Node, usize> = FxHashMap::default();
        // A node that is opened waits on the stack, with what it opened to, until that has its gate.
        let mut pending: Vec<(Node, Option<Node>)> = vec![(shape.clone(), None)];
        let mut openings = 0;
        while let Some((node, opened)) = pending.pop() {
            if let Some(opened) = opened {
                places.insert(node, places[&opened]);
                continue;
            }
            if places.contains_key(&node) {
                continue;
            }
            let gate = if matches!(node.op(), Op::Not | Op::And | Op::Or) {
                if let Some(missing) = node.children().iter().find(|child| !places.contains_key(*child)).cloned() {
                    pending.extend([(node, None), (missing, None)]);
                    continue;
                }
                match node.children() {
                    [a, b] => Gate::Join(matches!(node.op(), Op::Or), places[a], places[b]),
                    children => Gate::Not(places[&children[0]]),
                }
            } else if let Some(opened) = open(&node, &mut openings) {
                pending.extend([(node, Some(opened.clone())), (opened, None)]);
                continue;
            } else {
                tests.push(test(&node, &inputs, cancel)?);
                Gate::Test(tests.len() - 1)
            };
            gates.push(gate);
            places.insert(node, gates.len() - 1);
        }
        let exact = ExactPoints::new(shape, &inputs, cancel)?;
        let is_elementary = tests.iter().all(|test| matches!(test, Test::Sign(number, _) if number.is_elementary));
        Ok(Self { tests, is_elementary, whole: gates[..=places[shape]].into(), exact, spent: 0 })
    }

    /// Decides what it can over a box. Where `tangents` is given it uses slopes, and lists those that it finds.
    /// The tests in `assumed` count as true.
    pub fn classify(
        &mut self,
        circuit: &[Gate],
        cell: &[Interval],
        assumed: &[usize],
        mut tangents: Option<&mut Vec<Tangent>>,
    ) -> Result<Answer, EvalError> {
        // Each gate is known, or else equals one of the gates kept.
        let mut values: Vec<Result<bool, usize>> = Vec::with_capacity(circuit.len());
        let mut kept = Vec::new();
        for &gate in circuit {
            let mut keep = |gate| {
                kept.push(gate);
                kept.len() - 1
            };
            values.push(match gate {
                Gate::Test(test) if assumed.contains(&test) => Ok(true),
                Gate::Test(test) => self.decide(test, cell, tangents.as_deref_mut())?.ok_or_else(|| keep(gate)),
                Gate::Not(a) => values[a].map(|value| !value).map_err(|a| keep(Gate::Not(a))),
                Gate::Join(is_or, a, b) => match (values[a], values[b]) {
                    (Ok(known), other) | (other, Ok(known)) => {
                        if known == is_or {
                            Ok(known)
                        } else {
                            other
                        }
                    }
                    (Err(a), Err(b)) => Err(keep(Gate::Join(is_or, a, b))),
                },
            });
        }
        Ok(match values[circuit.len() - 1] {
            Ok(value) => Answer::Known(value),
            Err(last) => Answer::Open(live_gates(&kept[..=last])),
        })
    }

    fn decide(
        &mut self,
        test: usize,
        cell: &[Interval],
        tangents: Option<&mut Vec<Tangent>>,
    ) -> Result<Option<bool>, EvalError> {
        let (number, relation) = match &mut self.tests[test] {
            Test::Sign(number, relation) => (number, *relation),
            Test::Other(evaluator, _) => {
                let truth = evaluator.truth(&scalars(cell))?;
                self.spent += evaluator.spent();
                return Ok(truth.value);
            }
        };
        let (jet, decoration) =
            number.over(cell, if tangents.is_some() { Detail::Form } else { Detail::Range }, &mut self.spent)?;
        let is_defined = decoration >= Decoration::Defined;
        let verdict = relation.decide(jet.sign()).filter(|&holds| is_defined || !holds);
        if let Some(tangents) = tangents
            && verdict.is_none()
            && is_defined
            && !jet.is_flat()
        {
            tangents.push(Tangent {
                test,
                relation,
                base: jet.base,
                slopes: (0..cell.len()).map(|axis| jet.slope(axis)).collect(),
            });
        }
        Ok(verdict)
    }
}

/// Drops the gates that the last does not depend on.
fn live_gates(gates: &[Gate]) -> Circuit {
    let mut is_live = vec![false; gates.len()];
    is_live[gates.len() - 1] = true;
    for (place, gate) in gates.iter().enumerate().rev() {
        match *gate {
            Gate::Not(a) if is_live[place] => is_live[a] = true,
            Gate::Join(_, a, b) if is_live[place] => (is_live[a], is_live[b]) = (true, true),
            _ => {}
        }
    }
    let (mut live, mut moved) = (Vec::new(), Vec::new());
    for (gate, is_live) in gates.iter().zip(is_live) {
        moved.push(live.len());
        if is_live {
            live.push(match *gate {
                Gate::Test(test) => Gate::Test(test),
                Gate::Not(a) => Gate::Not(moved[a]),
                Gate::Join(is_or, a, b) => Gate::Join(is_or, moved[a], moved[b]),
            });
        }
    }
    live.into()
}

/// The tests whose value is the same at every point of the shape, with that value.
pub(super) fn required_tests(circuit: &[Gate]) -> Vec<(usize, bool)> {
    let mut required = vec![None; circuit.len()];
    required[circuit.len() - 1] = Some(true);
    let mut tests = Vec::new();
    for (place, gate) in circuit.iter().enumerate().rev() {
        match (*gate, required[place]) {
            (Gate::Test(test), Some(value)) => tests.push((test, value)),
            (Gate::Not(a), Some(value)) => required[a] = Some(!value),
            (Gate::Join(is_or, a, b), Some(value)) if value != is_or => {
                (required[a], required[b]) = (Some(value), Some(value))
            }
            _ => {}
        }
    }
    tests
}

/// The same condition in smoother parts, if it has any and the limit allows.
fn open(node: &Node, openings: &mut i64) -> Option<Node> {
    if *openings > limits::OPENED_CONDITIONS {
        return None;
    }
    *openings += 1;
    if let Some(fold) = node.as_fold() {
        let from = fold.first_index()?;
        // What is left of an infinite fold starts late, and stays closed.
        let end = if fold.to.is_some() { fold.indices()?.end().checked_add(1)? } else { OPENED_TERMS };
        let count = end.checked_sub(from).filter(|count| (1..=limits::OPENED_CONDITIONS).contains(count))?;
        *openings += count;
        let rest = fold.to.is_none().then(|| {
            let children = std::iter::once(Node::integer(end)).chain(node.children()[1..].iter().cloned());
            let (rest, tail) = (Node::build(node.op().clone(), children.collect()), fold.tail(&Node::integer(end)));
            // Both say the same, and the tail often says it sooner.
            if fold.kind == FoldKind::Union { rest.and(&tail) } else { rest.or(&tail) }
        });
        let terms = fold.partial_results(None, from..end).last()?;
        return Some(rest.iter().fold(terms, |terms, rest| fold.kind.join(&terms, rest)));
    }
    let (Op::Compare(relation @ (Relation::Less | Relation::LessEqual)), [left, right]) = (node.op(), node.children())
    else {
        return None;
    };
    let parts = |side: &Node| match (side.op(), side.children()) {
        (Op::Binary(op @ (Binary::Min | Binary::Max)), [a, b]) => Some((*op, [a.clone(), b.clone()])),
        (Op::Unary(Unary::Abs), [a]) => Some((Binary::Max, [a.clone(), -a])),
        _ => None,
    };
    let (needs_both, [a, b]) = match (parts(left), parts(right)) {
        (Some((op, parts)), _) => (op == Binary::Max, parts.map(|part| part.compare(*relation, right))),
        (_, Some((op, parts))) => (op == Binary::Min, parts.map(|part| left.compare(*relation, &part))),
        _ => return None,
    };
    // One comparison alone would not notice where the other is undefined.
    if needs_both { Some(a.and(&b)) } else { node.is_defined_everywhere().then(|| a.or(&b)) }
}

fn test(node: &Node, inputs: &[Node], cancel: &Cancel) -> Result<Test, EvalError> {
    // A vague number may jump over 0.
    if let (Op::Compare(relation), [left, right]) = (node.op(), node.children())
        && !(*relation == Relation::Equal && node.is_vague())
    {
        return Ok(Test::Sign(Slopes::new(&(left - right), inputs, cancel)?, *relation));
    }
    let evaluator = Evaluator::new(std::slice::from_ref(node), inputs)?.with_cancel(cancel);
    let (Op::Member(set), false) = (node.op(), node.is_vague()) else { return Ok(Test::Other(evaluator, None)) };
    let chart = Chart::new(&write_out(node.children(), inputs), inputs, cancel);
    Ok(Test::Other(evaluator, chart.map(|chart| Arc::new((set.clone(), chart)))))
}
