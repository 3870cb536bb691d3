//! What one sample proves of the cell around it, for an escape-time set.
//!
//! Outside the set, Green's function G is positive and harmonic, and D = G/|∇G| is |z|·ln|z|/|z′| at a large state z.
//! By Harnack's inequality the set comes within 2D. If it is connected, Koebe's distortion theorem keeps it further
//! away than tanh(G/2)/|∇G|, which is at least D/(2 + G).

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::{Fate, Trace, Tracer, Wants};
use crate::base::budget::Cancel;
use crate::graph::dag::{Escaping, Verdict};
use crate::math::complex::Complex;
use crate::math::num::{Interval, Rational};

/// From the second step on and past a modulus of 2¹⁶, the formula for D errs by less than 10⁻³. This also covers the
/// roundings here.
const MARGIN: f64 = 1.01;

#[derive(Clone)]
pub(crate) struct Gauge {
    tracer: Arc<Tracer>,
    /// The steps in the plane along u and v, in units of the first. Absent if samples give no distances.
    edges: Option<[Complex; 2]>,
    is_connected: bool,
    is_filled: bool,
}

/// What is found at one point. Distances are in steps along u.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub fate: Fate,
    /// D, if the orbit escapes.
    pub estimate: f64,
    /// Encloses the distance to the set, for a point outside it.
    pub distance: [f64; 2],
}

impl Gauge {
    /// See [`Tracer::of`].
    pub fn new(
        set: &Escaping,
        origin: &[Rational; 3],
        axes: &[[Rational; 3]; 3],
        size: [f64; 3],
        cancel: &Cancel,
    ) -> Option<Self> {
        let tracer = Tracer::of(&set.orbit, origin, axes, size, cancel)?;
        tracer.is_gauged.store(true, Ordering::Relaxed);
        let edges = tracer.form.as_ref().map(|form| form.edges());
        let edges = edges.filter(|[across, down]| (across.re * down.im - across.im * down.re).is_normal());
        Some(Self { tracer, edges, is_connected: set.is_connected, is_filled: set.is_filled })
    }

    pub fn has_distances(&self) -> bool {
        self.edges.is_some()
    }

    pub fn is_deep(&self) -> bool {
        self.tracer.is_deep()
    }

    pub fn is_filled(&self) -> bool {
        self.is_filled
    }

    /// Whether samples alone can prove a cell outside.
    pub fn is_connected(&self) -> bool {
        self.is_connected
    }

    pub fn sight(&self, points: impl Iterator<Item = [f64; 2]>, wants: Wants, cancel: &Cancel) -> Vec<Sighting> {
        let cells = points.map(|[u, v]| [u, v, 0.0].map(Interval::point));
        let traces = self.tracer.trace(cells, Wants { slope: true, ..wants }, cancel);
        traces.iter().map(|trace| self.sighting(trace)).collect()
    }

    fn sighting(&self, trace: &Trace) -> Sighting {
        let mut sighting = Sighting { fate: trace.fate, estimate: f64::NAN, distance: [0.0, f64::INFINITY] };
        let (Fate::Stops, [re, im, ..]) = (trace.fate, &trace.states[..]) else { return sighting };
        let size = Complex::new(re.mid(), im.mid()).modulus();
        let (logarithm, [slope, doubt]) = (pxfm::f_log(size), trace.slope);
        // A state's share of error is at least that of its logarithm.
        let blur = 1.0 + 2.0 * (re.width() + im.width()) / size;
        sighting.estimate = size * logarithm / slope;
        if trace.count >= 2 && doubt < slope && blur < 1.5 {
            let potential = logarithm / f64::from(1_u32 << (trace.count - 1).min(30));
            let least = size * logarithm / ((slope + doubt) * (2.0 + potential) * blur * MARGIN);
            sighting.distance =
                [if self.is_connected { least } else { 0.0 }, 2.0 * size * logarithm * blur * MARGIN / (slope - doubt)];
        }
        sighting
    }

    /// What a sighting proves of a box that reaches no further from its point than `outer` along each axis, and of one
    /// that reaches at least `inner`.
    pub fn verdict(&self, sighting: &Sighting, outer: [f64; 2], inner: [f64; 2]) -> Verdict<bool> {
        let mut verdict = Verdict::UNKNOWN;
        (verdict.some_in, verdict.some_out) = match sighting.fate {
            Fate::Stays => (self.is_filled, !self.is_filled),
            fate => (false, fate == Fate::Stops),
        };
        if let Some([across, down]) = self.edges.filter(|_| sighting.fate == Fate::Stops) {
            let corner = |sign: f64| (across.scaled(outer[0]) + down.scaled(sign * outer[1])).modulus();
            let area = (across.re * down.im - across.im * down.re).abs() - 1e-14 * down.modulus();
            verdict.all_out = sighting.distance[0] > corner(1.0).max(corner(-1.0));
            verdict.some_in = sighting.distance[1] < (inner[0] * area / down.modulus()).min(inner[1] * area);
        }
        verdict
    }

    /// Follows whole cells.
    pub fn enclose(&self, cells: impl Iterator<Item = [Interval; 2]>, cancel: &Cancel) -> Vec<Verdict<bool>> {
        let traces = self.tracer.trace(
            cells.map(|[u, v]| [u, v, Interval::ZERO]),
            Wants { fate_alone: true, ..Wants::default() },
            cancel,
        );
        let verdict = |trace: Trace| match trace.fate {
            Fate::Stays if self.is_filled => Verdict::INSIDE,
            Fate::Stays | Fate::Stops => Verdict::OUTSIDE,
            _ if trace.is_leaving => Verdict::OUTSIDE,
            _ => Verdict::UNKNOWN,
        };
        traces.into_iter().map(verdict).collect()
    }
}
