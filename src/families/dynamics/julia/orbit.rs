//! Iterating discs until their fate is known.

use super::JuliaSystem;
use super::petals::PETAL_STRIDE;
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::{DOWN, Disc, UP};
use crate::families::dynamics::float::Float;
use crate::families::dynamics::gather::filled_lanes;
use crate::families::dynamics::polynomial::Polynomial;
use crate::graph::dag::set_bits;
use crate::math::lanes::{self, Kernel, LANES, Lanes, outlined};

/// An inner disc is compared with the landmarks once it is this share of the escape radius.
const SEARCH_SIZE: f64 = 1.0 / 100.0;
/// The steps for which it is then followed.
const SEARCH_STEPS: usize = 48;

/// From which side a disc bounds the image of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Outer,
    Inner,
}

impl Side {
    #[inline(always)]
    pub fn image<T: Float>(self, map: &Polynomial, disc: Disc<T>) -> Disc<T> {
        match self {
            Self::Outer => map.outer(disc),
            Self::Inner => map.inner(disc),
        }
    }
}

/// Why an orbit was left. The first two speak of the whole of an outer disc, and of the centre of an inner one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Escaped,
    /// In the interior of the filled Julia set.
    Trapped,
    /// An outer disc grew too large to be of use; an inner one grew large enough, or vanished.
    Spread,
    /// Out of steps.
    Stalled,
}

/// Leaves each inner disc where its fate was found.
pub(super) fn follow(system: &JuliaSystem, discs: &mut [Disc], side: Side, steps: usize) -> Vec<Fate> {
    let mut fates = vec![Fate::Stalled; discs.len()];
    lanes::dispatch(FollowDiscs { system, discs, fates: &mut fates, side, steps });
    fates
}

struct FollowDiscs<'a> {
    system: &'a JuliaSystem,
    discs: &'a mut [Disc],
    fates: &'a mut [Fate],
    side: Side,
    steps: usize,
}

impl Kernel for FollowDiscs<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        for (discs, fates) in self.discs.chunks_mut(LANES).zip(self.fates.chunks_mut(LANES)) {
            // Each arm is compiled for its own side.
            match self.side {
                Side::Outer => L::outlined(
                    #[inline(always)]
                    || follow_lanes::<L>(self.system, discs, fates, Side::Outer, self.steps),
                ),
                Side::Inner => L::outlined(
                    #[inline(always)]
                    || follow_lanes::<L>(self.system, discs, fates, Side::Inner, self.steps),
                ),
            }
        }
    }
}

#[inline(always)]
fn follow_lanes<L: Lanes>(system: &JuliaSystem, discs: &mut [Disc], fates: &mut [Fate], side: Side, steps: usize) {
    let attractors = system.attractors();
    let (zero, up) = (L::splat(0.0), L::splat(UP));
    let escape_radius = L::splat(system.escape_radius);
    let largest = escape_radius * L::splat(if side == Side::Outer { 1.0 } else { SEARCH_SIZE });
    let mut disc = Disc::<L>::gather(discs);
    // Lanes that are done go on computing, and may overflow; they are never looked at again.
    let mut active = filled_lanes(discs.len());
    let (mut all_escaped, mut all_trapped, mut last) = (0, 0, disc);
    for step in 0..steps {
        let margin = if side == Side::Outer { disc.radius } else { zero };
        let is_sized =
            if side == Side::Outer { disc.radius.le(largest) } else { disc.radius.le(largest) & zero.lt(disc.radius) };
        let beyond = (escape_radius + margin) * up;
        let escaped = L::bits((beyond * beyond).lt(disc.centre.norm()));
        let mut trapped = 0;
        for trap in &attractors.traps {
            let room = (L::splat(trap.radius) - margin) * L::splat(DOWN);
            trapped |= L::bits((disc.centre - Complex::splat(trap.centre)).norm().lt(room * room) & zero.lt(room));
        }
        for basin in &attractors.basins {
            if step % basin.stride == 0 {
                for lane in set_bits(active.into()) {
                    trapped |= u8::from(basin.holds(Disc { radius: margin, ..disc }.lane(lane))) << lane;
                }
            }
        }
        if step % PETAL_STRIDE == 0 {
            for petals in &attractors.petals {
                let distance = (disc.centre - Complex::splat(petals.tip.centre)).norm();
                if L::bits(distance.lt(L::splat(petals.reach * petals.reach))) & active != 0 {
                    trapped |= L::bits(zero.lt(outlined!(L, petals.depth(disc))));
                }
            }
        }
        all_escaped |= escaped & active;
        all_trapped |= trapped & active;
        if side == Side::Inner {
            last.centre = Complex::select(L::mask(active), disc.centre, last.centre);
            last.radius = L::select(L::mask(active), disc.radius, last.radius);
        }
        active &= L::bits(is_sized) & !(escaped | trapped);
        if active == 0 {
            break;
        }
        disc = side.image(&system.map, disc);
    }
    for (lane, (disc, fate)) in discs.iter_mut().zip(fates).enumerate() {
        *disc = last.lane(lane);
        *fate = match [all_escaped, all_trapped, active].map(|bits| bits >> lane & 1 == 1) {
            [true, ..] => Fate::Escaped,
            [_, true, _] => Fate::Trapped,
            [.., true] => Fate::Stalled,
            _ => Fate::Spread,
        };
    }
}

/// The kinds of point that a cell is proved to have.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct KnownPoints {
    pub escaping: bool,
    pub trapped: bool,
    /// A point of the Julia set.
    pub boundary: bool,
}

/// Looks for known points in the images of an inner disc. With `is_real`, map and centre are real and only real points
/// count: the one preimage of a real point is then real too.
pub(super) fn search(system: &JuliaSystem, mut disc: Disc, is_real: bool) -> KnownPoints {
    let (attractors, landmarks) = (system.attractors(), system.landmarks(is_real));
    let mut found = KnownPoints::default();
    for _ in 0..SEARCH_STEPS {
        if disc.radius <= 0.0 || !disc.centre.is_finite() {
            break;
        }
        let modulus = disc.centre.modulus_below();
        // Between a real point and a trap that meets its disc, the real axis may lie outside the trap.
        let probe = if is_real { Disc::point(disc.centre) } else { disc };
        found.escaping |= (modulus + disc.radius) * DOWN > system.escape_radius;
        found.trapped |= attractors.traps.iter().any(|trap| trap.meets(probe))
            || attractors.basins.iter().any(|basin| basin.holds(Disc::point(disc.centre)))
            || attractors.petals.iter().any(|petals| petals.depth(Disc::point(disc.centre)) > 0.0);
        // The cell is connected, so it meets the Julia set on the way from one kind of point to the other.
        found.boundary = found.escaping && found.trapped || landmarks.has_one_in(disc);
        if found.boundary || modulus > system.escape_radius || attractors.traps.iter().any(|trap| trap.holds(disc)) {
            break;
        }
        disc = system.map.widest_inner(Disc { radius: disc.radius.min(system.escape_radius), ..disc });
    }
    found
}
