//! Replaces the nodes that tapes have no instruction for by plain ones.

use std::rc::Rc;
use std::slice;

use super::form::Number;
use super::loops::Glimpse;
use super::terms::{self, Probe};
use super::{Compiler, Variant};
use crate::base::limits;
use crate::engine::tape::TapeError;
use crate::graph::dag::{Fold, FoldKind, Hint, Node, Op, postorder};
use crate::graph::eval::Evaluator;
use crate::math::num::{BigInterval, Decoration, Interval, Real, Scalar};

/// A loop of fewer rounds is not worth a [`Forecast`].
const FORECAST_ROUNDS: usize = 4_096;

pub(super) enum Unrolled {
    Same(Node),
    Value(Number),
    /// With the arguments of its loop.
    Looped(Glimpse, Vec<Node>),
    /// The reading of an orbit, with the same.
    Read(Vec<Node>),
    /// Runs of terms, each followed by the tail after it and the least exponent of the cells that it is enough for.
    Series {
        kind: FoldKind,
        parts: Vec<Node>,
        exponents: Vec<i32>,
    },
}

impl Unrolled {
    pub fn nodes(&self) -> &[Node] {
        match self {
            Self::Same(node) => slice::from_ref(node),
            Self::Value(_) => &[],
            Self::Series { parts, .. } | Self::Looped(_, parts) | Self::Read(parts) => parts,
        }
    }
}

/// Whether a fold is an infinite series of numbers that holds an iterated map.
pub(super) fn is_iterated(node: &Node, fold: &Fold<'_>) -> bool {
    let has_map = || postorder(slice::from_ref(node)).iter().any(|part| matches!(part.op(), Op::Iterate));
    fold.to.is_none() && fold.kind.binary().is_some() && has_map()
}

/// Only a loop finds the traps of such an orbit.
fn is_endless(orbit: &Node) -> bool {
    orbit.as_orbit().is_some_and(|orbit| orbit.course.steps.is_none())
}

impl Compiler<'_> {
    pub fn unroll(&mut self, node: &Node) -> Result<Option<Rc<Unrolled>>, TapeError> {
        if !matches!(
            node.op(),
            Op::Fold(..) | Op::Component(_) | Op::Reading(_) | Op::Call(_) | Op::Member(_) | Op::Hinted(_)
        ) {
            return Ok(None);
        }
        if let Some(known) = self.unrolled.get(node) {
            return Ok(Some(known.clone()));
        }
        let unrolled = match (node.op(), node.as_fold()) {
            (Op::Reading(reading), _) if !node.is_closed() || is_endless(&node.children()[0]) => {
                self.plan_reading(node, *reading)?
            }
            _ if node.is_closed() => self.evaluate(node)?,
            (Op::Call(function), _) => match function.formula(node.children()) {
                // The formula need not use every argument, but the call is defined only where they all are.
                Some(formula) => Unrolled::Same(formula.guarded(Decoration::Continuous, node.children())),
                None => return Ok(None),
            },
            (Op::Hinted(Hint::Complex(op, _)), _) if op.is_arithmetic() && self.loops.complex.is_some() => {
                return Ok(None);
            }
            (Op::Hinted(hint), _) => {
                let is_taken = *hint == Hint::Loop && self.looped(&node.children()[1]).is_some();
                Unrolled::Same(node.children()[usize::from(is_taken)].clone())
            }
            (Op::Component(position), _) => match self.looped(node) {
                Some((reading, arguments)) => Unrolled::Looped(reading, arguments),
                None => Unrolled::Same(self.iterate(&node.children()[0], *position)?),
            },
            (_, Some(fold)) => self.fold(node, &fold)?,
            _ => return Ok(None),
        };
        let unrolled = Rc::new(unrolled);
        self.unrolled.insert(node.clone(), unrolled.clone());
        Ok(Some(unrolled))
    }

    fn evaluate(&self, node: &Node) -> Result<Unrolled, TapeError> {
        let nodes = slice::from_ref(node);
        let mut floats = Evaluator::<Interval>::new(nodes, &[])?.with_cancel(self.cancel).folding_exactly();
        Ok(if node.is_condition() {
            Unrolled::Same(floats.truth(&[])?.value.map_or_else(Node::undecided, Node::truth))
        } else if self.bits > super::ORDINARY_BITS {
            let mut precise =
                Evaluator::new(nodes, &[])?.with_bits(self.bits).with_cancel(self.cancel).folding_exactly();
            Unrolled::Value(precise.numbers(&[])?.remove(0))
        } else {
            Unrolled::Value(match floats.numbers(&[])?.remove(0) {
                Scalar::Exact(value) => Scalar::Exact(value),
                Scalar::Enclosed(range, decoration) => Scalar::Enclosed(BigInterval::from_interval(range), decoration),
            })
        })
    }

    /// The least and the greatest integer that `end` may be in the view.
    fn span(&self, end: &Node) -> Result<[i64; 2], TapeError> {
        if let Some(only) = end.as_constant() {
            return only.to_i64().map(|only| [only; 2]).ok_or(TapeError::TooLong);
        }
        let range = terms::range_in_view(end, self.frame, self.cancel)?;
        if range.mag() > limits::TAPE_OPERATIONS as f64 && !range.is_empty() {
            return Err(TapeError::TooLong);
        }
        Ok(if range.is_empty() { [0; 2] } else { [range.lo().floor() as i64, range.hi().ceil() as i64] })
    }

    fn iterate(&mut self, node: &Node, position: usize) -> Result<Node, TapeError> {
        let iterate = node.as_iterate().expect("a component reads an iteration");
        let [least, most] = self.span(iterate.count)?;
        let key = node.children()[1..].to_vec();
        let choose =
            |rest: Node, count: i64, state: &Node| iterate.count.equals(&Node::integer(count)).select(state, &rest);
        let after = |count: i64| {
            let fixed = Node::build(Op::Iterate, [&[Node::integer(count)], &key[..]].concat().into());
            Node::build(Op::Component(position), [fixed][..].into())
        };
        // A count that varies chooses among the taps of one loop.
        if iterate.rounds().is_none() && self.looped(&after(most)).is_some() {
            return Ok((least.max(0)..=most).fold(Node::undefined(), |rest, count| choose(rest, count, &after(count))));
        }
        let mut orbit = self.orbits.remove(&key).unwrap_or_else(|| vec![iterate.start.to_vec()]);
        self.spend((most.max(0) as usize).saturating_sub(orbit.len()))?;
        let mut forecast = Forecast { rounds: most.max(0) as usize, earlier: None };
        let missing = (forecast.rounds + 1).saturating_sub(orbit.len());
        for state in iterate.states_after(orbit[orbit.len() - 1].clone()).take(missing) {
            forecast.check(&state, orbit.len() + 1)?;
            orbit.push(state);
            self.spend(0)?;
        }
        let pick = |rest: Node, count: i64| choose(rest, count, &orbit[count as usize][position]);
        let picked = (least.max(0)..=most).fold(Node::undefined(), pick);
        self.orbits.insert(key, orbit);
        Ok(picked)
    }

    fn fold(&mut self, node: &Node, fold: &Fold<'_>) -> Result<Unrolled, TapeError> {
        let [first, surely] = self.span(fold.from)?;
        let Some(to) = fold.to else {
            let probe = Probe::new(node, fold, surely.max(0) + 1, self.frame, self.cancel);
            let is_every = self.variant == Some(Variant::EveryTail) && is_iterated(node, fold);
            let stops = if self.is_deep {
                probe.stops::<BigInterval>(self.bits, is_every)?
            } else {
                probe.stops::<Interval>(f64::MANTISSA_DIGITS as usize, is_every)?
            };
            let (mut parts, mut next) = (Vec::new(), first);
            for (_, stop) in &stops {
                parts.extend([self.terms(fold, next, stop - 1)?, fold.tail(&Node::integer(*stop))]);
                next = *stop;
            }
            return Ok(match fold.kind.binary() {
                Some(_) => {
                    parts[0] = parts[0].guarded(Decoration::Continuous, slice::from_ref(fold.from));
                    Unrolled::Series { kind: fold.kind, parts, exponents: stops.iter().map(|stop| stop.0).collect() }
                }
                None => Unrolled::Same(
                    fold.kind.join(&parts[0], &parts[1]).and(&fold.from.less(&(fold.from + Node::integer(1)))),
                ),
            });
        };
        let whole = self.terms(fold, first, self.span(to)?[1])?;
        Ok(Unrolled::Same(match fold.kind {
            FoldKind::Min | FoldKind::Max => whole.where_defined(&fold.from.at_most(to)),
            FoldKind::Sum => whole.guarded(Decoration::Continuous, &[fold.from.clone(), to.clone()]),
            _ => whole.and(&fold.from.at_most(to).or(&to.less(fold.from))),
        }))
    }

    /// The fold of those terms from `first` to `last` that lie between its own ends.
    fn terms(&mut self, fold: &Fold<'_>, first: i64, last: i64) -> Result<Node, TapeError> {
        let rounds = usize::try_from(last.saturating_sub(first)).unwrap_or(0);
        self.spend(rounds)?;
        let (mut total, mut forecast) = (fold.neutral(), Forecast { rounds, earlier: None });
        for (done, so_far) in (1..).zip(fold.partial_results(None, first..=last)) {
            forecast.check(slice::from_ref(&so_far), done)?;
            self.spend(0)?;
            total = so_far;
        }
        Ok(total)
    }
}

/// Refuses a loop that will be too long, before it has filled the memory.
struct Forecast {
    rounds: usize,
    /// The nodes that there were after half of the rounds so far.
    earlier: Option<usize>,
}

impl Forecast {
    /// `made` is what the first `done` rounds gave. The rounds to come are taken to add as many nodes as the latest did.
    fn check(&mut self, made: &[Node], done: usize) -> Result<(), TapeError> {
        if self.rounds < FORECAST_ROUNDS || !done.is_power_of_two() {
            return Ok(());
        }
        let nodes = postorder(made).len();
        let added = nodes.saturating_sub(self.earlier.replace(nodes).unwrap_or(nodes));
        let to_come = added.saturating_mul(self.rounds.saturating_sub(done)) / done.div_ceil(2);
        let is_telling = added > limits::TAPE_OPERATIONS / 64;
        if is_telling && nodes + to_come > limits::TAPE_OPERATIONS { Err(TapeError::TooLong) } else { Ok(()) }
    }
}
