//! A guess at discs that the maps keep to. Nothing here is proved.
//!
//! Each disc is fitted around the images of the others, with a little to spare, until that settles. A vertex that starts
//! a parabolic cycle gets a disc whose edge passes through the fixed point, square to the direction of approach.

use super::cusp::Anchor;
use super::map::{Mobius, enclose, integer, quotient, real};
use crate::families::ifs::cylinders::Cylinders;
use crate::graph::algebra::Algebra;
use crate::math::complex::Complex;
use crate::math::num::Rational;
use crate::math::random::Choices;

const ROUNDS: usize = 400;
/// The share by which a disc is larger than the images in it.
const SPARE: f64 = 0.01;

#[derive(Clone, Copy)]
struct Disc {
    centre: Complex,
    radius: f64,
}

/// A map's matrix in floats.
#[derive(Clone, Copy)]
pub(super) struct FloatMobius {
    pub entries: [Complex; 4],
    pub is_mirrored: bool,
}

fn conjugate(z: Complex) -> Complex {
    Complex::new(z.re, -z.im)
}

impl FloatMobius {
    pub fn of(map: &Mobius, algebra: &mut Algebra) -> Self {
        Self {
            entries: map.entries.each_ref().map(|entry| enclose(entry, algebra).centre),
            is_mirrored: map.is_mirrored,
        }
    }

    pub fn compose(&self, inner: &Self) -> Self {
        let (outer, own) =
            (self.entries, inner.entries.map(|entry| if self.is_mirrored { conjugate(entry) } else { entry }));
        let entries =
            std::array::from_fn(|place| outer[place & 2] * own[place & 1] + outer[place | 1] * own[place | 2]);
        Self { entries, is_mirrored: self.is_mirrored != inner.is_mirrored }
    }

    /// It fails if the disc holds the pole.
    fn image(&self, disc: Disc) -> Option<Disc> {
        let ([a, b, c, d], at) = (self.entries, if self.is_mirrored { conjugate(disc.centre) } else { disc.centre });
        let (top, bottom, square) = (a * at + b, c * at + d, disc.radius * disc.radius);
        let room = bottom.norm() - square * c.norm();
        let centre = (top * conjugate(bottom) - (a * conjugate(c)).scaled(square)).scaled(room.recip());
        (room > 0.0 && centre.is_finite())
            .then(|| Disc { centre, radius: disc.radius * (a * d - b * c).modulus() / room })
    }
}

/// For each vertex the map from the unit disc onto its own. An anchored one takes −1 to the fixed point, and has a height
/// h such that its cycle adds 1 to 2h/(u + 1).
pub(super) fn find(
    cylinders: &Cylinders,
    maps: &[Mobius],
    anchors: &[Option<Anchor<'_>>],
    algebra: &mut Algebra,
) -> Option<(Vec<Mobius>, Vec<Option<Rational>>)> {
    let maps: Vec<FloatMobius> = maps.iter().map(|map| FloatMobius::of(map, algebra)).collect();
    let mut in_floats =
        |anchor: &Anchor<'_>| [&anchor.cycle.point, &anchor.cycle.shift].map(|own| enclose(own, algebra).centre);
    let cusps: Vec<Option<[Complex; 2]>> = anchors.iter().map(|anchor| anchor.as_ref().map(&mut in_floats)).collect();
    let (mut discs, mut random) =
        (vec![Disc { centre: Complex::new(0.137, 0.291), radius: 0.0 }; anchors.len()], fastrand::Rng::with_seed(0));
    for vertex in (0..64).flat_map(|_| (0..anchors.len()).rev()) {
        let edge = cylinders.edges[random.index(cylinders.outgoing(vertex))];
        discs[vertex] = maps[edge.step].image(discs[edge.to])?;
    }
    let mut heights = vec![f64::INFINITY; anchors.len()];
    for _ in 0..ROUNDS {
        let mut change: f64 = 0.0;
        for vertex in (0..anchors.len()).rev() {
            let image = |edge: usize| maps[cylinders.edges[edge].step].image(discs[cylinders.edges[edge].to]);
            let images: Vec<Disc> = cylinders.outgoing(vertex).map(image).collect::<Option<_>>()?;
            let new = match (cusps[vertex], &anchors[vertex]) {
                (Some([point, shift]), Some(anchor)) => {
                    // In the coordinate 1/(shift · (z − point)), the disc is the half plane beyond the height.
                    let height = |(edge, disc): (usize, &Disc)| {
                        let (centre, radius) = ((disc.centre - point) * shift, disc.radius * shift.modulus());
                        if edge == anchor.edge {
                            if radius > 0.0 { 0.5 / radius } else { f64::INFINITY }
                        } else {
                            (centre.re - radius) / (centre.norm() - radius * radius).abs()
                        }
                    };
                    let least = cylinders.outgoing(vertex).zip(&images).map(height).fold(1e6, f64::min);
                    heights[vertex] = Some(least - SPARE * least.min(1.0)).filter(|height| *height > 0.0)?;
                    let reach = Complex::new(0.5 / heights[vertex], 0.0).over(shift);
                    Disc { centre: point + reach, radius: reach.modulus() }
                }
                _ => around(&images),
            };
            let old = std::mem::replace(&mut discs[vertex], new);
            change = change.max(((old.centre - new.centre).modulus() + (old.radius - new.radius).abs()) / new.radius);
        }
        if change < 1e-3 * SPARE {
            return exact(&discs, &heights, anchors);
        }
    }
    None
}

fn around(discs: &[Disc]) -> Disc {
    let middle = |along: fn(Complex) -> f64| {
        let low = discs.iter().map(|disc| along(disc.centre) - disc.radius).fold(f64::MAX, f64::min);
        discs.iter().map(|disc| along(disc.centre) + disc.radius).fold(f64::MIN, f64::max).midpoint(low)
    };
    let centre = Complex::new(middle(|z| z.re), middle(|z| z.im));
    let radius = discs.iter().map(|disc| (disc.centre - centre).modulus() + disc.radius).fold(0.0, f64::max);
    // An attractor that is one point needs a disc too.
    Disc { centre, radius: (radius * (1.0 + SPARE)).max(1e-9 * centre.taxicab().max(1e-30)) }
}

fn exact(
    discs: &[Disc],
    heights: &[f64],
    anchors: &[Option<Anchor<'_>>],
) -> Option<(Vec<Mobius>, Vec<Option<Rational>>)> {
    let chart = |((disc, &height), anchor): ((&Disc, &f64), &Option<Anchor<'_>>)| match anchor {
        Some(Anchor { cycle, .. }) => {
            let height = rounded(height, height.min(1.0))?;
            let reach = quotient(integer(1), &(cycle.shift.clone() * real(&height + &height)));
            Some((Mobius::affine(reach.clone(), cycle.point.clone() + reach), Some(height)))
        }
        None => {
            let centre = disc.centre.try_map(|&part| rounded(part, disc.radius).map(Into::into))?;
            Some((Mobius::affine(real(rounded(disc.radius, disc.radius)?), centre), None))
        }
    };
    discs.iter().zip(heights).zip(anchors).map(chart).collect()
}

/// A short number that is much nearer to `value` than `size`.
pub(super) fn rounded(value: f64, size: f64) -> Option<Rational> {
    let grain = Rational::power_of_two(Rational::from_f64(size)?.log2_estimate() - 20);
    Some((Rational::from_f64(value)? / &grain).round() * grain)
}
