//! Finding the attracting cycles, and around each a disc that an iterate maps into itself.
//!
//! Every attracting or parabolic cycle attracts a critical point, so those orbits show them all. The search only
//! estimates; the proof is the last step.

use super::basin::Basin;
use super::petals::Petals;
use super::{JuliaSystem, parabolic};
use crate::base::limits;
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::{Disc, is_near};
use crate::families::dynamics::polynomial::Polynomial;

/// A cycle that takes more steps than this to halve a distance is slow.
const PATIENCE: f64 = 40.0;
/// So is a parabolic one whose petals take more steps than this to reach.
const PETAL_PATIENCE: f64 = 400.0;

#[derive(Default)]
pub(super) struct Attractors {
    /// Open discs within the filled Julia set.
    pub traps: Vec<Disc>,
    pub basins: Vec<Basin>,
    pub petals: Vec<Petals>,
    /// Whether there may be open sets whose orbits neither escape nor are trapped soon.
    pub may_stall: bool,
}

enum Destiny {
    Escapes,
    Settles { trap: Disc, period: usize, multiplier: f64 },
    Unclear { last: Complex },
}

impl Attractors {
    pub fn find(system: &JuliaSystem) -> Self {
        let (map, escape_radius) = (&system.map, system.escape_radius);
        let (mut found, mut rests) = (Self::default(), std::collections::BTreeSet::new());
        for critical in map.critical_points() {
            match Self::follow(map, escape_radius, critical) {
                Destiny::Escapes => {}
                Destiny::Unclear { last } => {
                    found.may_stall = true;
                    rests.extend(parabolic::resting_steps(map, last));
                }
                Destiny::Settles { trap, .. }
                    if found.traps.iter().any(|known| known.holds(Disc::point(trap.centre))) => {}
                Destiny::Settles { trap, period, multiplier } => {
                    found.traps.push(trap);
                    if pxfm::f_pow(multiplier, PATIENCE / period as f64) > 0.5 {
                        found.may_stall = true;
                        found.basins.extend(Basin::around(map, escape_radius, trap.centre, period, &[]));
                    }
                }
            }
        }
        let points = rests.into_iter().flat_map(|steps| parabolic::points(&system.formula, steps));
        found.petals.extend(points.filter_map(|point| Petals::of(&point, map, &system.coefficients, escape_radius)));
        if let Some(slow) = found.petals.iter().find(|petals| petals.delay > PETAL_PATIENCE) {
            found.basins.extend(Basin::around(map, escape_radius, slow.tip.centre, slow.steps, &found.petals));
        }
        found
    }

    /// Follows an orbit through windows of doubling length. The closest return in each suggests a period.
    fn follow(map: &Polynomial, escape_radius: f64, mut z: Complex) -> Destiny {
        let longest = (limits::CRITICAL_ORBIT_STEPS / map.degree().pow(2)).max(1024);
        let mut window = 32;
        while window <= longest {
            let (start, mut closest, mut period) = (z, f64::INFINITY, 1);
            for step in 1..=window {
                z = map.value(z);
                if z.norm() > escape_radius * escape_radius {
                    return Destiny::Escapes;
                }
                // A later return must be clearly closer, or rounding would choose among the multiples of the period.
                if (z - start).taxicab() < 0.9 * closest {
                    (closest, period) = ((z - start).taxicab(), step);
                }
            }
            for period in (1..=period).filter(|divisor| period % divisor == 0) {
                let cycle = map.periodic_point(z, period).filter(|(_, multiplier)| multiplier.norm() < 1.0);
                let Some((point, multiplier)) = cycle else { continue };
                if let Some(trap) = trap(map, escape_radius, point, period) {
                    return Destiny::Settles { trap, period, multiplier: multiplier.modulus() };
                }
            }
            window *= 2;
        }
        Destiny::Unclear { last: z }
    }
}

/// A large disc around a point of the cycle that `period` steps map into its own interior.
fn trap(map: &Polynomial, escape_radius: f64, point: Complex, period: usize) -> Option<Disc> {
    // The discs along a cycle are largest just before its strongest contraction.
    let cycle = std::iter::successors(Some(point), |&z| Some(map.value(z))).take(period);
    let stretch = |z: &Complex| map.value_and_slope(*z).1.norm();
    let centre = cycle.min_by(|left, right| stretch(left).total_cmp(&stretch(right)))?;
    let radii = std::iter::successors(Some(escape_radius), |radius| Some(radius * 0.85));
    radii.take_while(|&radius| radius > 1e-15).map(|radius| Disc { centre, radius }).find(|&disc| {
        let step = |image: Disc, _| Some(map.outer(image)).filter(|image| is_near(*image, escape_radius));
        (0..period).try_fold(disc, step).is_some_and(|image| disc.holds(image))
    })
}
