//! Numbers that no formula gives, and whose digits are found when they are asked for.

use std::sync::{Arc, OnceLock};

use super::{Function, Node};
use crate::math::num::{Interval, Rational};

/// The precisions are this one and its doublings. Each is tried only if the one before succeeded, and then only once.
const LEAST_BITS: usize = 128;
const DOUBLINGS: usize = 11;

struct Computed<Digits> {
    name: &'static str,
    enclosure: Interval,
    most_bits: usize,
    digits: Digits,
    found: [OnceLock<Option<[Rational; 2]>>; DOUBLINGS],
}

impl Node {
    /// A number within `enclosure`. `digits` encloses it again, aiming at up to `most_bits` correct bits.
    pub fn computed(
        name: &'static str,
        enclosure: Interval,
        most_bits: usize,
        digits: impl Fn(usize) -> Option<[Rational; 2]> + Send + Sync + 'static,
    ) -> Node {
        Node::call(Arc::new(Computed { name, enclosure, most_bits, digits, found: Default::default() }), &[])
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
        let (mut best, mut reached) = (None, f64::MANTISSA_DIGITS as usize);
        for (doubling, found) in self.found.iter().enumerate() {
            if reached >= bits.min(self.most_bits) {
                break;
            }
            reached = (LEAST_BITS << doubling).min(self.most_bits);
            // The search may use the pool, so no thread waits for another's.
            if found.get().is_none() {
                _ = found.set((self.digits)(reached));
            }
            let Some(Some(ends)) = found.get() else { break };
            best = Some(ends);
        }
        let [lo, hi] = best?.clone();
        Some([lo.max(Rational::from_f64(self.enclosure.lo())?), hi.min(Rational::from_f64(self.enclosure.hi())?)])
    }

    fn steps(&self) -> u64 {
        1
    }
}
