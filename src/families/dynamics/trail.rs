//! The states of one orbit, one after another: estimated in floats, or enclosed.

use std::ops::RangeInclusive;

use crate::base::budget::{Budget, Cancel};
use crate::base::limits::{PLOT_BITS, PLOT_STEPS};
use crate::graph::dag::Node;
use crate::graph::eval::{Estimator, EvalError, Evaluator};
use crate::math::num::{BigInterval, Decoration, Detail, Interval, Jet, Real, Scalar};

/// What a step on jets costs, beside one on floats.
const JET_COST: u64 = 8;

/// An orbit whose map and start depend on no coordinate but x.
pub(crate) struct Trail {
    pub start: Vec<Node>,
    /// The variables of the state, its image, and whether it is the last.
    pub state: Vec<Node>,
    pub image: Vec<Node>,
    pub test: Node,
    /// The indices of the states that are shown.
    pub shown: RangeInclusive<u64>,
}

/// Follows orbits in floats.
#[derive(Clone)]
pub(crate) struct Walker {
    start: Estimator,
    round: Estimator,
    shown: RangeInclusive<u64>,
    /// The state, and then x.
    inputs: Vec<f64>,
    next: Vec<f64>,
    index: u64,
}

/// Encloses two numbers at each state that is shown.
pub(crate) struct Prover<'a> {
    trail: &'a Trail,
    /// The two numbers, 1 or 0 for the test, and the image.
    outputs: Vec<Node>,
    cancel: &'a Cancel,
}

/// Is given the place of a state, and says whether that is narrow enough.
type Accepts<'a> = &'a mut dyn FnMut([Interval; 2]) -> bool;

/// Why a proof failed.
pub(crate) enum Lost {
    /// At the state with this index, for lack of precision.
    At(u64),
    OutOfSteps,
}

impl Trail {
    /// The variables of the state, and then x.
    pub fn inputs(&self) -> Vec<Node> {
        self.state.iter().cloned().chain([Node::coordinate(0)]).collect()
    }

    pub fn walker(&self, cancel: &Cancel) -> Result<Walker, EvalError> {
        let round = [&self.image[..], std::slice::from_ref(&self.test)].concat();
        Ok(Walker {
            start: Estimator::new(&self.start, &[Node::coordinate(0)], cancel)?,
            round: Estimator::new(&round, &self.inputs(), cancel)?,
            shown: self.shown.clone(),
            inputs: Vec::new(),
            next: Vec::new(),
            index: u64::MAX,
        })
    }

    /// `place` holds two numbers in terms of the state's variables and x.
    pub fn prover<'a>(&'a self, place: [Node; 2], cancel: &'a Cancel) -> Prover<'a> {
        let passes = self.test.select(&Node::integer(1), &Node::integer(0));
        Prover { trail: self, outputs: place.into_iter().chain([passes]).chain(self.image.clone()).collect(), cancel }
    }
}

impl Walker {
    pub fn showing_from(self, first: u64) -> Self {
        Self { shown: first..=*self.shown.end(), ..self }
    }

    /// Goes to the start of the orbit at `x`.
    pub fn begin(&mut self, x: f64) {
        self.inputs = self.start.run(&[x]).chain([x]).collect();
        self.index = 0;
    }

    /// Takes up to `steps` steps, and gives `visit` each state that is shown, with x after it. Returns whether more follow.
    #[inline]
    pub fn walk(&mut self, steps: u64, mut visit: impl FnMut(&[f64])) -> bool {
        let count = self.inputs.len() - 1;
        for _ in 0..steps {
            if self.index > *self.shown.end() || !self.inputs.iter().all(|part| part.is_finite()) {
                return false;
            }
            if self.index >= *self.shown.start() {
                visit(&self.inputs);
            }
            self.next.clear();
            self.next.extend(self.round.run(&self.inputs));
            self.inputs[..count].copy_from_slice(&self.next[..count]);
            self.index = if self.next[count] > 0.0 { u64::MAX } else { self.index + 1 };
        }
        true
    }
}

/// What a round has proved of a state.
struct Round<N> {
    place: [Interval; 2],
    /// Absent if it is the last.
    next: Option<Vec<Scalar<N>>>,
}

impl Prover<'_> {
    /// The steps that all attempts at one picture may take.
    pub fn budget(&self) -> Budget {
        Budget::until(PLOT_STEPS, self.cancel)
    }

    /// Follows an orbit that does not depend on x in big numbers, with more bits each time that `accepts` refuses the
    /// place of a state. It returns all the places.
    pub fn precisely(
        &self,
        accepts: impl Fn([Interval; 2]) -> bool,
        budget: &mut Budget,
    ) -> Option<Vec<[Interval; 2]>> {
        let mut bits = 128;
        while bits <= PLOT_BITS {
            match self.with_bits(bits, &accepts, budget) {
                Ok(places) => return Some(places),
                Err(Lost::OutOfSteps) => return None,
                // A chaotic orbit loses bits at an even pace.
                Err(Lost::At(index)) => {
                    let share = (*self.trail.shown.end() + 1) as f64 / (index + 1) as f64;
                    bits = (bits as f64 * if index < 8 { 4.0 } else { (1.25 * share).max(2.0) }) as usize;
                }
            }
        }
        None
    }

    fn with_bits(
        &self,
        bits: usize,
        accepts: &impl Fn([Interval; 2]) -> bool,
        budget: &mut Budget,
    ) -> Result<Vec<[Interval; 2]>, Lost> {
        let mut evaluator = self.evaluator::<BigInterval>(&self.outputs)?.with_bits(bits);
        let mut start =
            Evaluator::<BigInterval>::new(&self.trail.start, &[]).map_err(|_| Lost::OutOfSteps)?.with_bits(bits);
        let mut state = defined(start.numbers(&[]).map_err(|_| Lost::OutOfSteps)?, 0)?;
        let mut places = Vec::new();
        for index in 0..=*self.trail.shown.end() {
            let Some(parts) = state else { break };
            // Exact numbers place a state on the very edge of a pixel, but grow with each step.
            let shortened = |part: Scalar<BigInterval>| match part.exact() {
                Some(exact) if exact.bits() > bits => Scalar::new(part.enclosure(bits), Decoration::Continuous),
                _ => part,
            };
            let inputs = parts.into_iter().map(shortened).chain([Scalar::Exact(Default::default())]);
            let Round { place, next } = self.round(&mut evaluator, inputs, index, 1, budget)?;
            if self.trail.shown.contains(&index) {
                places.push(Some(place).filter(|&place| accepts(place)).ok_or(Lost::At(index))?);
            }
            state = next;
        }
        Ok(places)
    }

    /// A function that follows the orbits of all x in a range at once, in boxes, which hold up where the map contracts.
    /// Each state that is shown lies within a place that `accepts` was given, and each of those holds a state at every x.
    pub fn in_boxes(&self) -> Result<impl FnMut(Interval, Accepts, &mut Budget) -> Result<(), Lost>, Lost> {
        let mut evaluator = self.evaluator::<Jet>(&self.outputs)?;
        let mut start =
            Evaluator::<Interval>::new(&self.trail.start, &[Node::coordinate(0)]).map_err(|_| Lost::OutOfSteps)?;
        let (first, last) = self.trail.shown.clone().into_inner();
        Ok(move |x: Interval, accepts: Accepts, budget: &mut Budget| {
            let parts = start.numbers(&[Scalar::new(x, Decoration::Continuous)]).map_err(|_| Lost::OutOfSteps)?;
            let mut state = defined(parts, 0)?.map(|parts| boxed(&parts, x));
            let (mut index, mut earlier, mut patience) = (0, None::<(u64, Vec<Interval>)>, 1);
            while let Some(cell) = state.filter(|_| index <= last) {
                // A box within an earlier one repeats what followed that, for ever.
                let within =
                    |outer: &[Interval]| cell.iter().zip(outer).all(|(own, outer)| Interval::is_subset(*own, *outer));
                match earlier.as_ref().filter(|(_, outer)| within(outer)).map(|(then, _)| *then) {
                    Some(then) if then >= first => return Ok(()),
                    Some(then) => {
                        index += first.saturating_sub(index) / (index - then) * (index - then);
                        earlier = None;
                    }
                    None => {}
                }
                if earlier.as_ref().is_none_or(|(then, _)| index - then >= patience) {
                    (earlier, patience) = (Some((index, cell.clone())), patience + patience / 2 + 1);
                }
                let side = |axis| Scalar::Enclosed(Jet::coordinate(&cell, axis, Detail::Form), Decoration::Continuous);
                let Round { place, next } =
                    self.round(&mut evaluator, (0..cell.len()).map(side), index, JET_COST, budget)?;
                if !cell.iter().all(|side| side.is_bounded()) || (index >= first && !accepts(place)) {
                    return Err(Lost::At(index));
                }
                (state, index) = (next.map(|parts| boxed(&parts, x)), index + 1);
            }
            Ok(())
        })
    }

    fn evaluator<N: Real>(&self, outputs: &[Node]) -> Result<Evaluator<N>, Lost> {
        Ok(Evaluator::new(outputs, &self.trail.inputs()).map_err(|_| Lost::OutOfSteps)?.with_cancel(self.cancel))
    }

    fn round<N: Real>(
        &self,
        evaluator: &mut Evaluator<N>,
        inputs: impl Iterator<Item = Scalar<N>>,
        index: u64,
        cost: u64,
        budget: &mut Budget,
    ) -> Result<Round<N>, Lost> {
        let mut outputs: Vec<Scalar<N>> = evaluator.run(inputs).map_err(|_| Lost::OutOfSteps)?.cloned().collect();
        budget.spend(cost * evaluator.spent().max(1)).then_some(()).ok_or(Lost::OutOfSteps)?;
        let image = outputs.split_off(3);
        let next = match outputs[2].to_interval() {
            passes if passes.lo() > 0.0 || index == *self.trail.shown.end() => None,
            passes if passes.hi() < 1.0 => defined(image, index)?,
            _ => return Err(Lost::At(index)),
        };
        Ok(Round { place: [outputs[0].to_interval(), outputs[1].to_interval()], next })
    }
}

/// The state if it is proved defined, and none if it is proved not to be.
fn defined<N: Real>(parts: Vec<Scalar<N>>, index: u64) -> Result<Option<Vec<Scalar<N>>>, Lost> {
    if parts.iter().any(Scalar::is_undefined) {
        return Ok(None);
    }
    parts.iter().all(|part| part.decoration() >= Decoration::Defined).then_some(Some(parts)).ok_or(Lost::At(index))
}

fn boxed<N: Real>(parts: &[Scalar<N>], x: Interval) -> Vec<Interval> {
    parts.iter().map(Scalar::to_interval).chain([x]).collect()
}
