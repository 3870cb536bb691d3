//! Following many discs at once, until each falls into a trap or has grown too large.

use super::sphere::{SphereMap, Spot};
use crate::families::dynamics::disc::{DOWN, Disc};
use crate::families::dynamics::gather::filled_lanes;
use crate::graph::dag::set_bits;
use crate::math::complex::Complex;
use crate::math::lanes::{Kernel, LANES, Lanes, dispatch};

/// A disc that has grown past this radius is given up.
const SPREAD: f64 = 0.6;
/// One step waits for the last, so this many vectors take theirs in turn.
const VECTORS: usize = 8;

/// For each disc, the number of the trap that all of it falls into within so many steps.
pub(super) fn basins(map: &SphereMap, traps: &[Spot], discs: &[Disc], steps: usize) -> Vec<Option<u8>> {
    let mut basins = vec![None; discs.len()];
    for (discs, basins) in discs.chunks(VECTORS * LANES).zip(basins.chunks_mut(VECTORS * LANES)) {
        dispatch(Follow { map, traps, discs, basins, steps: if traps.is_empty() { 0 } else { steps } });
    }
    basins
}

struct Follow<'a> {
    map: &'a SphereMap,
    traps: &'a [Spot],
    discs: &'a [Disc],
    basins: &'a mut [Option<u8>],
    steps: usize,
}

impl Kernel for Follow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        // Each vector has its discs, and the lanes that are in the far chart.
        let (mut vectors, mut active) = ([(Disc::<L>::gather(self.discs), 0_u8); VECTORS], [0_u8; VECTORS]);
        for ((discs, vector), active) in self.discs.chunks(LANES).zip(&mut vectors).zip(&mut active) {
            (vector.0, *active) = (Disc::gather(discs), filled_lanes(discs.len()));
        }
        for _ in 0..self.steps {
            if active == [0; VECTORS] {
                return;
            }
            for (index, ((disc, far), active)) in vectors.iter_mut().zip(&mut active).enumerate() {
                if *active == 0 {
                    continue;
                }
                for (number, trap) in (0..=u8::MAX).zip(self.traps) {
                    let room = (L::splat(trap.disc.radius) - disc.radius) * L::splat(DOWN);
                    let is_within = (disc.centre - Complex::splat(trap.disc.centre)).norm().lt(room * room);
                    let trapped = L::bits(is_within & L::splat(0.0).lt(room)) & if trap.is_far { *far } else { !*far };
                    set_bits((trapped & *active).into())
                        .for_each(|lane| self.basins[LANES * index + lane] = Some(number));
                    *active &= !trapped;
                }
                if *active != 0 {
                    let (image, is_far) = self.map.outer_lanes(*disc, *far, *active);
                    (*disc, *far, *active) =
                        (image, L::bits(is_far), *active & L::bits(image.radius.lt(L::splat(SPREAD))));
                }
            }
        }
    }
}
