//! A family of discs such that every map takes each disc into another.
//!
//! It starts from one disc, and gains one around each image that none holds. The discs need not be disjoint, and the
//! functions on them need not agree: the operator's powers still sum |f′|ˢ over all words, at every point of every disc.

use std::collections::BTreeMap;

use super::Series;
use crate::base::budget::Cancel;
use crate::math::complex::Complex;
use crate::math::num::Interval;

/// Conformal maps between copies of the plane, which are called states.
pub(crate) trait Conformal: Send + Sync + 'static {
    /// Every map that acts on a state, after `disc`. It fails unless they are proved analytic, with slopes other than 0.
    /// A family of infinitely many lists about `listed` of them by themselves.
    fn branches(&self, state: usize, disc: &Series, listed: usize) -> Option<Vec<Branch>>;

    /// About the distance from a point to the nearest singularity of any word.
    fn reach(&self, state: usize, point: Complex) -> f64;

    /// A state, and a disc that holds a point of its limit set or of that set's basin.
    fn seed(&self) -> (usize, Series);
}

pub(crate) struct Branch {
    pub state: usize,
    /// The map is this, or with `is_mirrored`, its conjugate.
    pub image: Series,
    pub is_mirrored: bool,
    /// Its real part is the logarithm of the size of the slope.
    pub rate: Series,
    /// If there is a γ, it stands for the maps n = 0, 1, …, whose slopes have the further factor (n + γ)⁻².
    pub tail: Option<Interval>,
}

/// A branch on the disc `source`, whose image is in the coordinate of the disc `target`, and lies within that.
pub(super) struct Link {
    pub source: usize,
    pub target: usize,
    pub branch: Branch,
}

pub(super) struct Cover {
    pub discs: usize,
    pub links: Vec<Link>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fineness {
    /// A disc's radius, as a share of the reach.
    pub share: f64,
    /// The terms of each series.
    pub order: usize,
    pub listed: usize,
}

struct Disc {
    state: usize,
    centre: Complex,
    radius: f64,
}

impl Cover {
    pub fn new(system: &dyn Conformal, fineness: Fineness, most_links: usize, cancel: &Cancel) -> Option<Self> {
        let (mut discs, mut links) = (Vec::<Disc>::new(), Vec::new());
        // The discs by their state, the exponent of their radius, and their column in a grid of that size.
        let mut grid: BTreeMap<(usize, i64), BTreeMap<i64, Vec<usize>>> = BTreeMap::new();
        let mut holder = |state: usize, centre: Complex, spread: f64, discs: &mut Vec<Disc>| {
            let column = |exponent: i64| (centre.re / f64::from_bits((exponent as u64 + 1) << 52)).floor() as i64;
            let near = grid.range((state, 0)..(state + 1, 0)).flat_map(|(&(_, exponent), columns)| {
                columns
                    .range(column(exponent).saturating_sub(1)..=column(exponent).saturating_add(1))
                    .flat_map(|(_, own)| own)
            });
            let fit = |number: &usize| ((discs[*number].centre - centre).modulus() + spread) / discs[*number].radius;
            if let Some(best) = near.copied().filter(|own| fit(own) <= 0.999).min_by(|a, b| fit(a).total_cmp(&fit(b))) {
                return Some(best);
            }
            let usual = fineness.share * system.reach(state, centre);
            let radius =
                Some(usual.max(1.02 * spread)).filter(|radius| radius.is_normal() && *radius <= 3.0 * usual)?;
            let exponent = (radius.to_bits() >> 52) as i64;
            grid.entry((state, exponent)).or_default().entry(column(exponent)).or_default().push(discs.len());
            discs.push(Disc { state, centre, radius });
            Some(discs.len() - 1)
        };
        let (state, seed) = system.seed();
        holder(state, seed.centre(), seed.spread(), &mut discs)?;
        let mut source = 0;
        while let Some(&Disc { state, centre, radius }) = discs.get(source) {
            (links.len() <= most_links && !cancel.should_stop()).then_some(())?;
            for mut branch in system.branches(state, &Series::onto(centre, radius, fineness.order), fineness.listed)? {
                let mirrored = |z: Complex| if branch.is_mirrored { Complex::new(z.re, -z.im) } else { z };
                let target = holder(branch.state, mirrored(branch.image.centre()), branch.image.spread(), &mut discs)?;
                let offset = &branch.image - &Series::point(mirrored(discs[target].centre));
                branch.image = offset.scaled(Interval::ONE / Interval::point(discs[target].radius));
                (branch.image.size() <= 1.0 && branch.rate.size().is_finite()).then_some(())?;
                links.push(Link { source, target, branch });
            }
            source += 1;
        }
        Some(Self { discs: discs.len(), links })
    }
}
