//! The escape loop of the forward methods.
//!
//! One step waits for the last, so the orbits of four registers run side by side. They count their steps without
//! branching, and are looked at only now and then.

use std::ops::Range;

use rayon::prelude::*;

use super::{PixelGrid, Subject};
use crate::base::budget::Cancel;
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::julia::JuliaSystem;
use crate::math::lanes::{self, Kernel, LANES, Lanes};

const VECTORS: usize = 4;
const GROUP: usize = VECTORS * LANES;
/// The points of one task for a thread.
const TASK: usize = 16 * GROUP;
/// Steps between two looks at whether all orbits of a group have ended.
const STRIDE: u32 = 8;
/// Steps between two looks at the clock.
const PATIENCE: u32 = 1 << 16;
/// The potential and the distance are estimated this many times farther out than the escape radius.
const FAR: f64 = 64.0;

pub(super) struct Escape<'a> {
    /// Absent for the Mandelbrot set.
    system: Option<&'a JuliaSystem>,
    limit: u32,
    cancel: &'a Cancel,
    pub log2_degree: f64,
    /// log|a| / (d − 1) for the leading coefficient a. Added to log|z|, it gives what a step multiplies by d.
    pub log_capacity: f64,
}

/// The end of an orbit.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Exit {
    /// The steps taken within the radius, which is the limit if the orbit never left.
    pub steps: u32,
    /// The square of the modulus of the first point beyond the radius, and of its derivative by the starting point.
    pub norm: f64,
    pub slope_norm: f64,
}

/// What is wanted of an orbit besides its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OrbitDetail {
    Time,
    Position,
    Derivative,
}

impl<'a> Escape<'a> {
    pub fn new(subject: &'a Subject, limit: u32, cancel: &'a Cancel) -> Self {
        let system = match subject {
            Subject::Julia(julia) => Some(&*julia.system),
            Subject::Mandelbrot => None,
        };
        let degree = system.map_or(2.0, |system| system.map.degree() as f64);
        let log_capacity = system.map_or(0.0, |system| pxfm::f_log(system.map.leading().modulus()) / (degree - 1.0));
        Self { system, limit, cancel, log2_degree: pxfm::f_log2(degree), log_capacity }
    }

    pub fn degree(&self) -> f64 {
        self.system.map_or(2.0, |system| system.map.degree() as f64)
    }

    /// The radius that ends an orbit.
    pub fn radius(&self, detail: OrbitDetail) -> f64 {
        let least = self.system.map_or(2.0, |system| system.escape_radius.max(2.0));
        // One step beyond the radius must not overflow.
        if detail == OrbitDetail::Time {
            least
        } else {
            (least * FAR).min(pxfm::f_pow(1e145, self.degree().recip())).max(least)
        }
    }

    /// Follows the orbit of each point, and makes something of its end.
    pub fn run<T: Copy + Default + Send>(
        &self,
        points: &[Complex],
        detail: OrbitDetail,
        finish: impl Fn(Exit) -> T + Sync,
    ) -> Vec<T> {
        let mut results = vec![T::default(); points.len()];
        let radius = self.radius(detail);
        results.par_chunks_mut(TASK).zip(points.par_chunks(TASK)).for_each(|(results, points)| {
            if self.cancel.should_stop() {
                return;
            }
            for (results, points) in results.chunks_mut(GROUP).zip(points.chunks(GROUP)) {
                let Some(exits) = lanes::dispatch(Group { escape: self, points, detail, radius }) else { return };
                results.iter_mut().zip(exits).for_each(|(result, exit)| *result = finish(exit));
            }
        });
        results
    }

    /// The same for the first `width` points of some rows, where `inset` is 0 for corners and 1/2 for centres.
    pub fn run_rows<T: Copy + Default + Send>(
        &self,
        raster: PixelGrid,
        (rows, width, inset): (Range<usize>, usize, f64),
        detail: OrbitDetail,
        finish: impl Fn(Exit) -> T + Sync,
    ) -> Vec<T> {
        let row = |row: usize| {
            let points: Vec<_> =
                (0..width as u32).map(|column| raster.point(f64::from(column) + inset, row as f64 + inset)).collect();
            self.run(&points, detail, &finish)
        };
        rows.into_par_iter().map(row).collect::<Vec<_>>().concat()
    }

    /// Whether an orbit stayed for all of the steps.
    pub fn stays(&self, exit: Exit) -> bool {
        exit.steps == self.limit
    }
}

struct Group<'a> {
    escape: &'a Escape<'a>,
    points: &'a [Complex],
    detail: OrbitDetail,
    radius: f64,
}

#[derive(Clone, Copy)]
struct Orbits<L> {
    z: Complex<L>,
    slope: Complex<L>,
    /// The constant of z² + c.
    c: Complex<L>,
    steps: L,
    norm: L,
    slope_norm: L,
}

impl Kernel for Group<'_> {
    type Output = Option<[Exit; GROUP]>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let is_square = self.escape.system.is_none_or(|system| system.map.square_constant().is_some());
        // Each arm is compiled for its own case.
        match (self.detail, is_square) {
            (OrbitDetail::Time, true) => L::outlined(
                #[inline(always)]
                || self.follow::<L>(OrbitDetail::Time, true),
            ),
            (OrbitDetail::Position, true) => L::outlined(
                #[inline(always)]
                || self.follow::<L>(OrbitDetail::Position, true),
            ),
            (OrbitDetail::Derivative, true) => L::outlined(
                #[inline(always)]
                || self.follow::<L>(OrbitDetail::Derivative, true),
            ),
            (detail, false) => L::outlined(
                #[inline(always)]
                || self.follow::<L>(detail, false),
            ),
        }
    }
}

impl Group<'_> {
    #[inline(always)]
    fn start<L: Lanes>(&self, vector: usize) -> Orbits<L> {
        let point = Complex::<L>::gather(&self.points[(vector * LANES).min(self.points.len() - 1)..], |&point| point);
        let ((z, slope), c) = match self.escape.system {
            Some(system) => {
                (system.frame.value_and_slope(point), Complex::splat(system.map.square_constant().unwrap_or_default()))
            }
            None => ((point, Complex::splat(Complex::ONE)), point),
        };
        Orbits { z, slope, c, steps: L::splat(0.0), norm: z.norm(), slope_norm: slope.norm() }
    }

    /// An orbit that has left never returns: it grows until it is infinite or NaN, and neither is within the radius.
    #[inline(always)]
    fn step<L: Lanes>(&self, orbits: &mut Orbits<L>, detail: OrbitDetail, is_square: bool) -> L::Mask {
        let is_within = orbits.z.norm().le(L::splat(self.radius * self.radius));
        orbits.steps = L::select(is_within, orbits.steps + L::splat(1.0), orbits.steps);
        let (value, slope) = match self.escape.system {
            Some(system) if !is_square => system.map.value_and_slope(orbits.z),
            _ => (orbits.z.square() + orbits.c, orbits.z + orbits.z),
        };
        orbits.z = value;
        if detail != OrbitDetail::Time {
            orbits.norm = L::select(is_within, value.norm(), orbits.norm);
        }
        if detail == OrbitDetail::Derivative {
            orbits.slope = orbits.slope * slope;
            // The small term keeps a derivative that tends to 0 clear of the subnormal numbers, which are slow.
            orbits.slope.re = orbits.slope.re + L::splat(if self.escape.system.is_none() { 1.0 } else { 1e-130 });
            orbits.slope_norm = L::select(is_within, orbits.slope.norm(), orbits.slope_norm);
        }
        is_within
    }

    #[inline(always)]
    fn follow<L: Lanes>(&self, detail: OrbitDetail, is_square: bool) -> Option<[Exit; GROUP]> {
        let mut all: [Orbits<L>; VECTORS] = [self.start(0), self.start(1), self.start(2), self.start(3)];
        // More orbits at once would not fit the registers.
        let count = VECTORS / L::REGISTERS;
        for first in (0..VECTORS).step_by(count) {
            let (mut own, mut taken) = ([all[first]; VECTORS], 0);
            own[..count].copy_from_slice(&all[first..first + count]);
            while taken < self.escape.limit {
                let mut is_any_within = L::mask(0);
                for _ in 0..STRIDE.min(self.escape.limit - taken) {
                    let [first, second, third, fourth] = &mut own;
                    is_any_within = self.step(first, detail, is_square);
                    if count > 1 {
                        is_any_within = is_any_within | self.step(second, detail, is_square);
                    }
                    if count > 2 {
                        is_any_within =
                            is_any_within | self.step(third, detail, is_square) | self.step(fourth, detail, is_square);
                    }
                }
                taken += STRIDE;
                if L::bits(is_any_within) == 0 {
                    break;
                }
                if taken % PATIENCE == 0 && self.escape.cancel.should_stop() {
                    return None;
                }
            }
            all[first..first + count].copy_from_slice(&own[..count]);
        }
        let mut exits = [Exit::default(); GROUP];
        for (exits, orbits) in exits.chunks_mut(LANES).zip(all) {
            let (steps, norm, slope_norm) = (orbits.steps.store(), orbits.norm.store(), orbits.slope_norm.store());
            for (lane, exit) in exits.iter_mut().enumerate() {
                *exit = Exit { steps: steps[lane] as u32, norm: norm[lane], slope_norm: slope_norm[lane] };
            }
        }
        Some(exits)
    }
}
