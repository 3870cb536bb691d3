//! The critical orbits of a disc of parameters, to first order in the parameter.
//!
//! For c = c₀ + s·u with |u| ≤ 1, the n-th point is z + D·u + e with |e| ≤ E. A step gives z′ = z² + c₀, D′ = 2zD + s
//! and E′ = 2|z|E + (|D| + E)², plus rounding. A plain disc would forget that D's terms cancel. Three things follow.
//!
//! - If |z| − |D| − E > 2, every orbit escapes.
//! - Now and then E is widened to some T, and z and D are saved. If the widened form later comes to lie within the saved
//!   one, then for each c an iterate maps a disc around the critical orbit into itself, whatever the period.
//! - If |z| + E < |D|·ρ, then by Rouché's theorem the n-th point is 0 for some |u| < ρ, and that c is in the set. So
//!   it is if the n-th point equals the saved one.
//!
//! In a deep zoom z is a point Z of the reference plus an offset δ, and δ′ = (2Z + δ)·δ + c₀. When z comes nearer to 0
//! than to Z, it goes on as an offset from the start of the reference, so that the offset never hides it.

use super::parameters::Parameters;
use super::reference::{Reference, Start};
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::{DOWN, SLACK, UNDERFLOW, UP};
use crate::families::dynamics::gather::{filled_lanes, gather};
use crate::graph::dag::{Verdict, set_bits};
use crate::math::lanes::{self, Kernel, LANES, Lanes};

/// The length of the first window. A form is saved once in each, and each is twice as long as the last.
const FIRST_WINDOW: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outcome {
    pub verdict: Verdict<bool>,
    /// Whether the steps ran out while the orbits were still together.
    pub is_stalled: bool,
    /// The u at which an orbit most likely returns to 0. It is only an estimate, and may be NaN.
    pub lead: Complex,
    /// The steps for which its lane was held.
    pub cost: usize,
}

pub(super) fn follow(parameters: &[Parameters], reference: Option<&Reference>, steps: usize) -> Vec<Outcome> {
    let mut outcomes = vec![Outcome::default(); parameters.len()];
    lanes::dispatch(FollowParameters { parameters, outcomes: &mut outcomes, reference, steps });
    outcomes
}

struct FollowParameters<'a> {
    parameters: &'a [Parameters],
    outcomes: &'a mut [Outcome],
    reference: Option<&'a Reference>,
    steps: usize,
}

impl Kernel for FollowParameters<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        for (parameters, outcomes) in self.parameters.chunks(LANES).zip(self.outcomes.chunks_mut(LANES)) {
            // Each arm is compiled for its own case.
            match self.reference {
                None => L::outlined(
                    #[inline(always)]
                    || follow_lanes::<L>(parameters, outcomes, None, self.steps),
                ),
                Some(reference) => L::outlined(
                    #[inline(always)]
                    || follow_lanes::<L>(parameters, outcomes, Some(reference), self.steps),
                ),
            }
        }
    }
}

/// The points z + `slope`·u, each give or take `error`.
#[derive(Clone, Copy)]
struct LinearOrbit<L> {
    z: Complex<L>,
    slope: Complex<L>,
    error: L,
}

impl<L: Lanes> LinearOrbit<L> {
    #[inline(always)]
    fn select(mask: L::Mask, then: Self, otherwise: Self) -> Self {
        Self {
            z: Complex::select(mask, then.z, otherwise.z),
            slope: Complex::select(mask, then.slope, otherwise.slope),
            error: L::select(mask, then.error, otherwise.error),
        }
    }
}

/// The search for a disc that is mapped into itself.
struct TrapSearch<L: Lanes> {
    /// Its error includes the rounding of z.
    saved: LinearOrbit<L>,
    /// The radius of the disc when it was saved, less the rounding of z, and of its image now.
    room: L,
    trap: L,
    /// The least |z|, and the least distance from the saved form, in this window.
    nearest: L,
    closest: L,
    /// A form is saved when |z| first falls below this. Near 0 the disc can be largest, and z has the most digits.
    threshold: L,
    /// How far the orbit still moved in the last window.
    unrest: L,
}

impl<L: Lanes> TrapSearch<L> {
    #[inline(always)]
    fn new() -> Self {
        let (zero, infinity) = (L::splat(0.0), L::splat(f64::INFINITY));
        let saved =
            LinearOrbit { z: Complex::splat(Complex::ZERO), slope: Complex::splat(Complex::ZERO), error: infinity };
        Self { saved, room: zero, trap: zero, nearest: infinity, closest: infinity, threshold: -infinity, unrest: zero }
    }

    #[inline(always)]
    fn start_window(&mut self) {
        (self.threshold, self.unrest) = (self.nearest * L::splat(1.25), self.closest);
        (self.nearest, self.closest) = (L::splat(f64::INFINITY), L::splat(f64::INFINITY));
    }

    /// Saves the form in the lanes where it is time. The error of `form` includes `blur`, the rounding of its z.
    #[inline(always)]
    fn observe(&mut self, form: LinearOrbit<L>, modulus: L, blur: L, distance: L) {
        (self.nearest, self.closest) = (modulus.min(self.nearest), distance.min(self.closest));
        let is_due = modulus.le(self.threshold);
        if L::bits(is_due) == 0 {
            return;
        }
        let margin = (self.unrest + self.unrest).min(modulus * L::splat(0.25));
        let trap = (form.error + blur) * L::splat(2.0) + margin;
        self.saved = LinearOrbit::select(is_due, form, self.saved);
        self.room = L::select(is_due, (trap - blur) * L::splat(DOWN), self.room);
        self.trap = L::select(is_due, trap, self.trap);
        self.closest = L::select(is_due, L::splat(f64::INFINITY), self.closest);
        self.threshold = L::select(is_due, L::splat(f64::NEG_INFINITY), self.threshold);
    }
}

/// Bounds on a modulus without a square root: the polygon with sixteen sides around the circle, and inside it.
#[inline(always)]
fn size<L: Lanes>(z: Complex<L>) -> (L, L) {
    let (re, im) = (z.re.abs(), z.im.abs());
    let (long, short) = (re.max(im), re.min(im));
    // Each of these is the length of z along a unit vector, and one of the two is within π/16 of z.
    let along = (long * L::splat(0.980_785) + short * L::splat(0.195_090))
        .max(long * L::splat(0.831_469) + short * L::splat(0.555_570));
    (along, along * L::splat(1.019_6))
}

#[inline(always)]
fn follow_lanes<L: Lanes>(
    parameters: &[Parameters],
    outcomes: &mut [Outcome],
    reference: Option<&Reference>,
    steps: usize,
) {
    let (up, slack, two) = (L::splat(UP), L::splat(SLACK), L::splat(2.0));
    let c = Complex::<L>::gather(parameters, |each| each.disc.centre);
    let spread: L = gather(parameters, |each| each.disc.radius);
    let inner_share = |each: &Parameters| each.inner_radius / each.disc.radius * DOWN;
    let share: L = gather(parameters, |each| if each.inner_radius > 0.0 { inner_share(each) } else { 0.0 });
    let drift = (c.taxicab() + spread) * slack
        + L::splat(reference.map_or(UNDERFLOW, |reference| reference.defect + UNDERFLOW));
    let starts: [Start; LANES] = std::array::from_fn(|lane| {
        reference
            .map_or_else(Start::default, |reference| reference.start(parameters[lane.min(parameters.len() - 1)].disc))
    });
    let mut indices = starts.map(|start| start.index);
    let mut offset = Complex::<L>::gather(&starts, |start| start.offset);
    let mut slope = Complex::<L>::gather(&starts, |start| start.slope);
    let mut error: L = gather(&starts, |start| start.error);
    let mut watch = TrapSearch::<L>::new();
    // The form that is nearest to having a zero. Its error is the u within which it would.
    let mut lead = watch.saved;
    let mut proved = Verdict::<u8>::default();
    // Lanes that are done go on computing, and may overflow; they are never looked at again.
    let mut active = filled_lanes(parameters.len());
    let mut cost = 0;
    for step in 0..steps {
        cost += 1;
        let (mut z, mut factor, mut bulk) = (offset, offset, offset.taxicab());
        if let Some(Reference { points, .. }) = reference {
            let base = Complex::<L>::gather(&indices, |&index| points[index]);
            (z, factor, bulk) = (base + offset, base + base + offset, two * base.taxicab() + bulk);
            let mut restarts = L::bits(z.taxicab().lt(offset.taxicab()));
            for (lane, index) in indices.iter_mut().enumerate() {
                *index += 1;
                restarts |= u8::from(*index == points.len()) << lane;
            }
            if restarts != 0 {
                let mask = L::mask(restarts);
                (offset, factor) = (Complex::select(mask, z, offset), Complex::select(mask, z, factor));
                let rounding = L::select(mask, bulk * slack, L::splat(0.0));
                (error, watch.trap) = ((error + rounding) * up, (watch.trap + rounding) * up);
                set_bits(restarts.into()).for_each(|lane| indices[lane] = 1);
            }
        }
        let (modulus, blur) = (z.modulus_above(), bulk * slack);
        let (least, most) = size(slope);
        let form = LinearOrbit { z, slope, error: (error + blur) * up };

        let escaped = ((two + most + form.error + L::splat(1e-100)) * up).lt(modulus);
        let (moved, turned) = (size(z - watch.saved.z).1, size(slope - watch.saved.slope));
        let trapped = ((moved + turned.1 + watch.trap + blur) * up).lt(watch.room);
        let has_centre = ((modulus + form.error) * up).lt(least * share);
        let has_repeat = ((moved + form.error + watch.saved.error) * up).lt(turned.0 * share);
        let has_escape =
            ((two + form.error + L::splat(1e-100)) * up).lt(modulus + least * share) & L::splat(0.0).lt(share);
        proved.all_out |= L::bits(escaped) & active;
        proved.all_in |= L::bits(trapped) & active;
        proved.some_in |= L::bits(has_centre | has_repeat) & active;
        proved.some_out |= L::bits(has_escape) & active;
        active &= L::bits(!escaped & !trapped & error.lt(two) & most.lt(L::splat(1e6)));
        if active == 0 {
            break;
        }
        let is_better = (modulus + form.error).lt(lead.error * least) & modulus.lt(two) & L::mask(active);
        if L::bits(is_better) != 0 {
            lead = LinearOrbit::select(is_better, LinearOrbit { error: (modulus + form.error) / least, ..form }, lead);
        }
        if step >= FIRST_WINDOW && step.is_power_of_two() {
            watch.start_window();
        }
        watch.observe(form, modulus, blur, moved + turned.1);

        let stretch = two * (modulus + blur);
        let rounding = blur * (offset.taxicab() + slope.taxicab()) + drift;
        error = (stretch * error + (most + error) * (most + error) + rounding) * up;
        watch.trap = (stretch * watch.trap + (most + watch.trap) * (most + watch.trap) + rounding) * up;
        slope = (z + z) * slope;
        slope.re = slope.re + spread;
        offset = factor * offset + c;
    }
    for (lane, outcome) in outcomes.iter_mut().enumerate() {
        let [all_in, all_out, some_in, some_out, is_stalled] =
            [proved.all_in, proved.all_out, proved.some_in, proved.some_out, active].map(|bits| bits >> lane & 1 == 1);
        // Both may be too small to square.
        let [z, slope] =
            [lead.z, lead.slope].map(|part| part.lane(lane).scaled(lead.slope.lane(lane).taxicab().recip()));
        let lead = Complex::ZERO - z.over(slope);
        *outcome = Outcome { verdict: Verdict { all_in, all_out, some_in, some_out }, is_stalled, lead, cost };
    }
}
