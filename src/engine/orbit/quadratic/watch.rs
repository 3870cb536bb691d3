//! The search for a disc around an orbit that some iterate maps into itself.
//!
//! Time is cut into ever longer windows. In each, the orbit is looked at when it comes as near to 0 as it did in the
//! last: there the disc can be largest, and the state has the most digits. Such an orbit is bounded, and so it stays
//! below 2.

use crate::math::complex::Complex;
use crate::math::digits::{Digits, SLACK, Size, Vast};

/// The pass of a window at which a new disc is chosen, and the last that is looked at.
const CHOOSING_PASS: u32 = 3;
const LAST_PASS: u32 = 6;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// The count at which the next window begins.
    pub due: u32,
    pub has_begun: bool,
    /// A state nearer to 0 than this is a pass.
    pub threshold: Vast,
    /// The least modulus in this window.
    pub nearest: Vast,
    /// The centre of the disc, and its radius less the rounding of that. It is 0 if there is none.
    centre: Complex<Vast>,
    pub room: Vast,
    closest: Vast,
    passes: u32,
}

fn far() -> Vast {
    Vast::fixed(4.0)
}

impl Watch {
    pub fn new(due: u32) -> Self {
        let zero = Vast::fixed(0.0);
        Self {
            due,
            has_begun: false,
            threshold: zero,
            nearest: far(),
            centre: Complex::nought(),
            room: zero,
            closest: far(),
            passes: 0,
        }
    }

    pub fn begin_window(&mut self, count: u32) {
        // An orbit that is drawn to 0 gets there, once it underflows.
        let threshold = if self.nearest.part(0) == 0.0 { Vast::fixed(1e-300) } else { self.nearest.times(1.03) };
        (self.due, self.threshold) = (count.saturating_add(count.max(16)), threshold);
        (self.nearest, self.closest, self.passes, self.has_begun) = (far(), far(), 0, true);
    }

    /// Looks at a state, whose centre is `z` give or take `blur`. The orbit is within `error` of that centre, and the
    /// image of the disc within `trap`. Tells whether that image lies in the disc.
    pub fn pass(&mut self, z: Complex<Vast>, blur: Vast, error: Vast, trap: &mut Vast) -> bool {
        let (gap, size) = ((z - self.centre).length(), z.bulk());
        let blur = blur + size.times(f64::EPSILON);
        if (gap + *trap + blur).times(SLACK).is_below(self.room) {
            return true;
        }
        (self.closest, self.passes) = (self.closest.least(gap), self.passes + 1);
        if self.passes == CHOOSING_PASS {
            *trap = (error + blur).times(4.0) + self.closest.times(2.0).least(size.times(0.2));
            (self.centre, self.room) = (z, (*trap - blur).times(1.0 / SLACK));
        }
        if self.passes == LAST_PASS {
            self.threshold = Vast::fixed(0.0);
        }
        false
    }
}
