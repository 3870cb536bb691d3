//! Follows an orbit. Over a box it may end in several ways, and each reading encloses them all.

use super::EvalError;
use super::machine::Machine;
use super::program::OrbitLoop;
use super::value::anything;
use crate::base::limits;
use crate::graph::dag::Reading;
use crate::math::num::{Decoration, Interval, Rational, Real, Scalar};

/// Where a reading lies among those of an orbit with this many components.
pub(super) fn position(reading: Reading, values: usize) -> usize {
    let dimension = (values - 2) / 3;
    match reading {
        Reading::Fate => 0,
        Reading::Count => 1,
        Reading::Exit(component) => 2 + component,
        Reading::Before(component) => 2 + dimension + component,
        Reading::Last(component) => 2 + 2 * dimension + component,
    }
}

/// The ways in which the orbits of a box have been seen to end.
struct Endings<N> {
    /// The count, the state that passes and the one before.
    stopped: Option<Vec<Scalar<N>>>,
    last: Option<Vec<Scalar<N>>>,
    may_stay: bool,
    may_break: bool,
    ways: u32,
    bits: usize,
}

impl<N: Real> Endings<N> {
    fn joined(&self, known: &Option<Vec<Scalar<N>>>, new: Vec<Scalar<N>>) -> Option<Vec<Scalar<N>>> {
        let Some(known) = known else { return Some(new) };
        Some(known.iter().zip(&new).map(|(known, new)| known.hull(new, self.bits)).collect())
    }

    fn stop(&mut self, count: Scalar<N>, state: &[Scalar<N>], before: &[Scalar<N>]) {
        self.stopped = self.joined(&self.stopped, [&[count], state, before].concat());
        self.last = self.joined(&self.last, state.to_vec());
        self.ways += 1;
    }

    fn stay(&mut self, last: Option<&[Scalar<N>]>) {
        if let Some(last) = last {
            self.last = self.joined(&self.last, last.to_vec());
        }
        (self.may_stay, self.ways) = (true, self.ways + 1);
    }

    fn readings(self, dimension: usize, is_endless: bool) -> Vec<Scalar<N>> {
        let fates = [(self.may_stay, -1), (self.may_break, 0), (self.stopped.is_some(), 1)];
        let possible = fates.into_iter().filter(|fate| fate.0).map(|(_, fate)| Scalar::from(Rational::from(fate)));
        let fate = possible.reduce(|one, other| one.hull(&other, self.bits)).expect("an orbit ends somehow");
        let steadiness = if self.ways == 1 { Decoration::Continuous } else { Decoration::Defined };
        let limited = |values: Option<Vec<Scalar<N>>>, count: usize, may_be_undefined: bool| {
            let limit = if may_be_undefined { Decoration::Partial } else { steadiness };
            let values = values.unwrap_or_else(|| vec![Scalar::undefined(); count]);
            values.into_iter().map(move |value| value.limit_decoration(limit, self.bits))
        };
        let fate = if fate.exact().is_some() { fate } else { fate.limit_decoration(Decoration::Defined, self.bits) };
        let stopped = limited(self.stopped, 1 + 2 * dimension, self.may_stay || self.may_break);
        let last = limited(self.last, dimension, self.may_break || (self.may_stay && is_endless));
        [fate].into_iter().chain(stopped).chain(last).collect()
    }
}

impl<N: Real> Machine<N> {
    /// All readings, each at its [`position`].
    pub fn orbit(&mut self, orbit: &OrbitLoop) -> Result<Vec<Scalar<N>>, EvalError> {
        let mut endings =
            Endings { stopped: None, last: None, may_stay: false, may_break: false, ways: 0, bits: self.bits };
        self.follow(orbit, &mut endings)?;
        Ok(endings.readings(orbit.start.len(), orbit.steps.is_none()))
    }

    fn follow(&mut self, orbit: &OrbitLoop, endings: &mut Endings<N>) -> Result<(), EvalError> {
        let limit = orbit.steps.map_or(limits::ENDLESS_STEPS_PER_BIT * self.bits as u64, u64::from);
        let mut state: Vec<Scalar<N>> = orbit.start.iter().map(|slot| self.number(*slot).clone()).collect();
        let (mut before, mut saved, mut count) = (state.clone(), (state.clone(), 0), 0_u64);
        let exact = |count: u64| Scalar::from(Rational::from(count as i64));
        loop {
            endings.may_break |= state.iter().any(|part| part.decoration() == Decoration::Partial);
            if state.iter().any(Scalar::is_undefined) {
                return Ok(());
            }
            self.enter(&orbit.round, state.iter().cloned())?;
            let (test, image) = orbit.round.results.split_last().expect("a round ends with the test");
            let passes = self.values[*test].truth().value;
            if passes != Some(false) {
                endings.stop(exact(count), &state, &before);
            }
            if passes == Some(true) {
                return Ok(());
            }
            if count == limit && orbit.steps.is_some() {
                endings.stay(Some(&state));
                return Ok(());
            }
            let is_lost = passes.is_none() && state.iter().any(|part| !part.to_interval().is_bounded());
            if count == limit || is_lost {
                let most = orbit.steps.map_or(f64::INFINITY, f64::from);
                let counts = Scalar::Enclosed(N::from_interval(Interval::new(count as f64, most)), Decoration::Defined);
                let unknown = vec![anything(); state.len()];
                endings.stop(counts, &unknown, &unknown);
                endings.stay(None);
                endings.may_break = true;
                return Ok(());
            }
            let image = image.iter().map(|slot| self.shortened(self.number(*slot))).collect();
            (before, count) = (std::mem::replace(&mut state, image), count + 1);

            // Exact states that repeat go on repeating.
            let is_same = |(now, then): (&Scalar<N>, &Scalar<N>)| now.exact().is_some() && now.exact() == then.exact();
            if endings.ways == 0 && state.iter().zip(&saved.0).all(is_same) {
                if orbit.steps.is_none() {
                    endings.stay(None);
                    return Ok(());
                }
                count = limit - (limit - count) % (count - saved.1);
                saved = (state.clone(), count);
            } else if count.is_power_of_two() {
                saved = (state.clone(), count);
            }
        }
    }
}
