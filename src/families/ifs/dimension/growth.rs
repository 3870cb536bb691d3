//! The exponent s at which the weighted paths of a graph neither grow nor die out.
//!
//! If some positive vector x has Mx ≤ x, the paths do not grow; if one that is not 0 has Mx ≥ x, they do not die out.
//! Gauss–Seidel sweeps find such vectors, and a sweep that lowers every entry, or raises every one, is itself the proof.

use smallvec::SmallVec;

use crate::base::budget::{Budget, Cancel};
use crate::families::ifs::graph::components;
use crate::math::num::{Interval, Powers};

/// Links to sweep for one test, and the least number of sweeps.
const SWEPT_LINKS: usize = 4_000_000;
const FEWEST_SWEEPS: usize = 40;
/// Links to sweep for all the tests of one end.
const ALL_SWEPT_LINKS: u64 = 200_000_000;
const LARGEST_EXPONENT: f64 = 1e12;

/// A step from one vertex to one of several.
pub(super) struct Link {
    pub from: usize,
    pub to: SmallVec<[usize; 2]>,
    /// Encloses its weight at s = 1, 2, … up to the dimension of the space. Between, the logarithm is linear in s.
    pub volumes: SmallVec<[Interval; 3]>,
}

/// Encloses the exponent, as narrowly as `tolerance` if it can.
pub(super) fn critical_exponent(vertices: usize, links: &[Link], tolerance: f64, cancel: &Cancel) -> Interval {
    let components = components(vertices, links.iter().flat_map(|link| link.to.iter().map(|&to| (link.from, to))));
    let mut places = vec![(0, 0); vertices];
    for (number, members) in components.iter().enumerate() {
        let mut sorted = members.clone();
        sorted.sort_unstable();
        sorted.into_iter().enumerate().for_each(|(place, vertex)| places[vertex] = (number, place));
    }
    let mut inner: Vec<Vec<InnerLink>> = components.iter().map(|_| Vec::new()).collect();
    for link in links {
        let (number, from) = places[link.from];
        let to: SmallVec<_> = link.to.iter().filter(|&&to| places[to].0 == number).map(|&to| places[to].1).collect();
        if !to.is_empty() {
            inner[number].push(InnerLink { from, may_leave: to.len() < link.to.len(), to, volumes: &link.volumes });
        }
    }
    let mut exponent = Interval::ZERO;
    for (members, mut links) in components.iter().zip(inner).filter(|(_, links)| !links.is_empty()) {
        links.sort_by_key(|link| std::cmp::Reverse(link.from));
        let test = |is_upper| Test {
            links: &links,
            is_upper,
            vector: vec![1.0; members.len()],
            budget: Budget::until(ALL_SWEPT_LINKS, cancel),
        };
        let (mut upper, mut lower) = (test(true), test(false));
        if upper.holds(exponent.lo()) {
            continue;
        }
        let Some(above) = (0..)
            .map(|doublings| 2f64.to_power(doublings))
            .take_while(|&s| s < LARGEST_EXPONENT)
            .find(|&s| upper.holds(s))
        else {
            return Interval::new(exponent.lo(), f64::INFINITY);
        };
        let high = upper.bisect(above, exponent.lo(), tolerance);
        lower.vector.clone_from(&upper.vector);
        let near = (high - 4.0 * tolerance).max(exponent.lo());
        let low = if lower.holds(near) { near } else { lower.bisect(exponent.lo(), near, tolerance) };
        exponent = exponent.max(Interval::new(low, high));
    }
    exponent
}

/// A link within one component.
struct InnerLink<'a> {
    from: usize,
    to: SmallVec<[usize; 2]>,
    may_leave: bool,
    volumes: &'a [Interval],
}

/// Proves that the exponent is at most some value, or that it is at least that.
struct Test<'a> {
    /// Sorted by the vertex that they leave, last first.
    links: &'a [InnerLink<'a>],
    is_upper: bool,
    vector: Vec<f64>,
    budget: Budget,
}

impl Test<'_> {
    /// The value nearest to `bad` for which the test is found to hold, given that it holds for `good`.
    fn bisect(&mut self, mut good: f64, mut bad: f64, tolerance: f64) -> f64 {
        while (good - bad).abs() > tolerance * good.max(1.0) && !self.budget.is_exhausted() {
            let middle = good.midpoint(bad);
            *(if self.holds(middle) { &mut good } else { &mut bad }) = middle;
        }
        good
    }

    fn holds(&mut self, s: f64) -> bool {
        let weight = |link: &InnerLink| match weight(link.volumes, s) {
            weight if self.is_upper => weight.hi(),
            weight => {
                if link.may_leave {
                    0.0
                } else {
                    weight.lo()
                }
            }
        };
        let weights: Vec<f64> = self.links.iter().map(weight).collect();
        let floor = if self.is_upper { 1e-200 } else { 0.0 };
        for _ in 0..(SWEPT_LINKS / self.links.len()).clamp(FEWEST_SWEEPS, 20_000) {
            let next = self.sweep(&weights);
            let pairs = || next.iter().zip(&self.vector);
            let (falls, rises) = (pairs().all(|(new, old)| new <= old), pairs().all(|(new, old)| new >= old));
            let largest = next.iter().copied().fold(0.0, f64::max);
            if falls || rises || !largest.is_normal() || !self.budget.spend(self.links.len() as u64) {
                return if self.is_upper { falls } else { rises && largest.is_normal() };
            }
            // Keeping some of the old vector damps the swing of a periodic graph.
            for (old, new) in self.vector.iter_mut().zip(&next) {
                let mixed = 0.2 * *old + 0.8 * new / largest;
                *old = if !self.is_upper && *new < 1e-30 * largest { 0.0 } else { mixed.max(floor) };
            }
        }
        false
    }

    /// The vector after one sweep, rounded in the direction that makes the test harder.
    fn sweep(&self, weights: &[f64]) -> Vec<f64> {
        let (mut next, mut weights) = (self.vector.clone(), weights.iter());
        for links in self.links.chunk_by(|a, b| a.from == b.from) {
            let term = |(link, weight): (&InnerLink, &f64)| {
                let values = link.to.iter().map(|&to| next[to]);
                weight * if self.is_upper { values.fold(0.0, f64::max) } else { values.fold(f64::MAX, f64::min) }
            };
            let sum: f64 = links.iter().zip(&mut weights).map(term).sum();
            let rounding = sum * (links.len() + 2) as f64 * f64::EPSILON + 1e-300;
            next[links[0].from] = if self.is_upper { sum + rounding } else { (sum - rounding).max(0.0) };
        }
        next
    }
}

/// Falconer's singular value function, from its values at the integers.
fn weight(volumes: &[Interval], s: f64) -> Interval {
    let (whole, exponent) = (s as usize, Interval::point(s));
    let Some(next) = volumes.get(whole) else {
        return volumes
            .last()
            .map_or(Interval::ZERO, |full| full.pow(exponent / Interval::point(volumes.len() as f64)));
    };
    let fraction = Interval::point(s.fract());
    whole.checked_sub(1).map_or(Interval::ONE, |k| volumes[k].pow(Interval::ONE - fraction)) * next.pow(fraction)
}
