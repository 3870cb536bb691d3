//! What is proved of a rational map once: traps around its attracting cycles, and landmarks in its Julia set.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::sphere::{SphereMap, Spot};

/// The steps after which a critical orbit is taken to have reached its cycle.
const SETTLING: usize = 4000;
const LONGEST_PERIOD: usize = 128;
/// The radius of the discs that tell cycles apart.
const CORE: f64 = 1e-7;
/// The cells in a unit of a chart, each of which keeps one landmark.
const CELLS: f64 = 96.0;
/// The landmarks that are sought, times the square of the degree.
const SEARCH: usize = 1 << 20;

/// A disc that some steps map into its own interior, so that all of it tends to one cycle.
pub(super) fn traps(map: &SphereMap) -> Vec<Spot> {
    let mut traps: Vec<Spot> = Vec::new();
    // Every attracting cycle draws in a critical point.
    for (core, period) in map.critical_points().into_iter().filter_map(|start| cycle(map, start)) {
        let images = |spot: Spot| std::iter::successors(Some(spot), |&spot| map.outer(spot));
        let is_trap = |spot: &Spot| images(*spot).nth(period).is_some_and(|image| spot.holds(image));
        // Each trap holds its cycle's point within its core, so a cycle that avoids the cores is another one.
        let is_new = images(core).take(period).all(|image| traps.iter().all(|old| old.with_radius(CORE).avoids(image)));
        if is_new && is_trap(&core) {
            let radii =
                std::iter::successors(Some(0.5), |radius| Some(0.8 * radius)).take_while(|&radius| radius > CORE);
            traps.push(radii.map(|radius| core.with_radius(radius)).find(is_trap).unwrap_or(core));
        }
    }
    traps
}

/// Estimates the cycle that a point tends to: a core around one of its points, and its period.
fn cycle(map: &SphereMap, start: Spot) -> Option<(Spot, usize)> {
    let mut orbit = std::iter::successors(Some(start), |&spot| map.estimate(spot));
    let core = orbit.nth(SETTLING)?.with_radius(CORE);
    Some((core, orbit.take(LONGEST_PERIOD).position(|spot| core.holds(spot))? + 1))
}

/// Small discs that each hold a point of the Julia set: repelling fixed points, and their preimages.
pub(super) struct Landmarks(FxHashMap<(bool, [i32; 2]), Spot>);

fn cell(spot: Spot) -> (bool, [i32; 2]) {
    (spot.is_far, [spot.disc.centre.re, spot.disc.centre.im].map(|part| (part * CELLS).floor() as i32))
}

impl Landmarks {
    pub fn new(map: &SphereMap, degree: usize) -> Self {
        // A disc whose image holds it, one to one, has a repelling fixed point.
        let covers = |spot: Spot, target: Spot| map.inner(spot).is_some_and(|image| image.holds(target));
        let fixed = map.fixed_points().into_iter().map(|point| point.with_radius(1e-10));
        let mut pending: VecDeque<Spot> = fixed.filter(|&spot| covers(spot, spot)).collect();
        let mut found: FxHashMap<_, _> = pending.iter().map(|&spot| (cell(spot), spot)).collect();
        while let Some(target) = pending.pop_front().filter(|_| found.len() < SEARCH / (degree * degree).max(32)) {
            for root in map.preimages(target) {
                let mut spots = [1e-10, 1e-8, 1e-6].into_iter().map(|radius| root.with_radius(radius));
                if !found.contains_key(&cell(root))
                    && let Some(spot) = spots.find(|&spot| covers(spot, target))
                {
                    found.insert(cell(spot), spot);
                    pending.push_back(spot);
                }
            }
        }
        Self(found)
    }

    /// Whether one near its centre is proved to lie in a disc.
    pub fn any_within(&self, spot: Spot) -> bool {
        let (is_far, [u, v]) = cell(spot);
        let reach = (spot.disc.radius * CELLS).round().min(2.0) as i32;
        let mut cells = (-reach..=reach)
            .flat_map(|across| (-reach..=reach).map(move |up| [u.saturating_add(across), v.saturating_add(up)]));
        cells.any(|at| self.0.get(&(is_far, at)).is_some_and(|&landmark| spot.holds(landmark)))
    }
}
