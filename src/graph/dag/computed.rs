//! Numbers that no formula gives, and whose digits are found when they are asked for.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Function, Node};
use crate::math::num::{Interval, Rational};

struct Computed<Digits> {
    name: &'static str,
    enclosure: Interval,
    digits: Digits,
    found: Mutex<FxHashMap<usize, [Rational; 2]>>,
}

impl Node {
    /// A number within `enclosure`. `digits` encloses it again, aiming at some number of correct bits.
    pub fn computed(
        name: &'static str,
        enclosure: Interval,
        digits: impl Fn(usize) -> Option<[Rational; 2]> + Send + Sync + 'static,
    ) -> Node {
        Node::call(Arc::new(Computed { name, enclosure, digits, found: Mutex::default() }), &[])
    }
}

impl<Digits: Fn(usize) -> Option<[Rational; 2]> + Send + Sync + 'static> Function for Computed<Digits> {
    fn describe(&self) -> String {
        self.name.to_owned()
    }

    fn codomain(&self) -> Interval {
        self.enclosure
    }

    fn range(&self, _: &[Interval]) -> Interval {
        self.enclosure
    }

    fn precise_range(&self, _: &[[Rational; 2]], bits: usize) -> Option<[Rational; 2]> {
        (bits > f64::MANTISSA_DIGITS as usize).then_some(())?;
        let found = || self.found.lock().unwrap_or_else(PoisonError::into_inner);
        let known = found().get(&bits).cloned();
        let [lo, hi] = known.or_else(|| (self.digits)(bits))?;
        let ends = [lo.max(Rational::from_f64(self.enclosure.lo())?), hi.min(Rational::from_f64(self.enclosure.hi())?)];
        found().insert(bits, ends.clone());
        Some(ends)
    }

    fn steps(&self) -> u64 {
        1
    }
}
