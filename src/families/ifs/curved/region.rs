//! A convex region, and a table of how much a map stretches on it.

use crate::families::ifs::program::{Point, Program};
use crate::math::geometry::Norm;
use crate::math::num::{Interval, add_ru, mul_ru};

/// A box, or the ball in the middle of a cubic box.
#[derive(Clone)]
pub(super) struct Region {
    pub sides: Vec<Interval>,
    /// The centre and the radius.
    pub ball: Option<(Vec<Interval>, f64)>,
}

impl Region {
    pub fn ball(centre: Vec<Interval>, radius: f64) -> Self {
        Self {
            sides: centre.iter().map(|&at| at + Interval::new(-radius, radius)).collect(),
            ball: Some((centre, radius)),
        }
    }

    #[inline]
    pub fn contains(&self, cell: &[Interval]) -> bool {
        match &self.ball {
            Some((centre, radius)) => distances(cell, centre).hi() <= *radius,
            None => cell.iter().zip(&self.sides).all(|(side, own)| side.is_subset(*own)),
        }
    }

    /// An upper bound of the distance from `point` to any point of the region.
    pub fn farthest(&self, point: &[Interval]) -> f64 {
        match &self.ball {
            Some((centre, radius)) => add_ru(distances(point, centre).hi(), *radius),
            None => distances(point, &self.sides).hi(),
        }
    }
}

/// The distances from the points of one box to those of another.
pub(super) fn distances(a: &[Interval], b: &[Interval]) -> Interval {
    Norm::Two.of(a.iter().zip(b).map(|(&a, &b)| a - b))
}

/// Lipschitz constants of a map on a grid of cells over a region.
pub(super) struct Stretch {
    sides: Vec<Interval>,
    /// Cells along each side.
    count: usize,
    /// At level ℓ, for each cell, the greatest constant on the 2^ℓ cells each way that start at it.
    levels: Vec<Vec<f64>>,
    /// The constant for the whole region.
    pub greatest: f64,
    /// Holds the image of the region.
    pub image: Vec<Interval>,
}

impl Stretch {
    /// Uses about `cells` cells. It fails unless the map is proved continuous, with bounded slopes, on the region.
    pub fn new(program: &Program, region: &Region, cells: usize) -> Option<Self> {
        let dimension = region.sides.len();
        let count = ((cells as f64).powf(1.0 / dimension as f64).round() as usize).clamp(1, 256);
        let strides: Vec<usize> = (0..dimension as u32).map(|axis| count.pow(axis)).collect();
        let (mut constants, mut image, mut jacobian) = (Vec::new(), None::<Vec<Interval>>, program.jacobian());
        for index in 0..count.pow(dimension as u32) {
            let side = |(whole, stride): (&Interval, &usize)| {
                // Neighbours overlap by more than the rounding in `near`.
                let share = Interval::point((index / stride % count) as f64) + Interval::new(-1e-3, 1.0 + 1e-3);
                let length = Interval::point(whole.hi()) - Interval::point(whole.lo());
                (Interval::point(whole.lo()) + length * share / Interval::point(count as f64)).intersect(*whole)
            };
            let cell: Point = region.sides.iter().zip(&strides).map(side).collect();
            if region.ball.as_ref().is_some_and(|(centre, radius)| distances(&cell, centre).lo() > *radius) {
                constants.push(0.0);
                continue;
            }
            let middle: Point = cell.iter().map(|side| Interval::point(side.mid())).collect();
            let at_middle = program.image(&middle)?;
            let plain = program.image(&cell)?;
            let jacobian = jacobian(&cell)?;
            constants.push(Some(jacobian.spectral_norm()).filter(|norm| norm.is_finite())?);
            let change = jacobian.apply(&cell.iter().zip(&middle).map(|(&a, &b)| a - b).collect::<Point>());
            let hull = image.get_or_insert_with(|| vec![Interval::EMPTY; plain.len()]);
            (0..plain.len()).for_each(|i| hull[i] = hull[i].hull(plain[i].intersect(at_middle[i] + change[i])));
        }
        let greatest = constants.iter().copied().fold(0.0, f64::max);
        let mut levels = vec![constants];
        for step in (0..).map(|level| 1 << level).take_while(|&step| step < count) {
            let mut wider = levels[levels.len() - 1].clone();
            for &stride in &strides {
                for index in (0..wider.len()).filter(|index| index / stride % count + step < count) {
                    wider[index] = wider[index].max(wider[index + step * stride]);
                }
            }
            levels.push(wider);
        }
        Some(Self { sides: region.sides.clone(), count, levels, greatest, image: image? })
    }

    /// A constant for the part of the region within `radius` of the point `centre`.
    #[inline]
    pub fn near(&self, centre: &[Interval], radius: f64) -> f64 {
        let (mut index, mut span) = (0, 0);
        for (side, at) in self.sides.iter().zip(centre).rev() {
            let scale = self.count as f64 / (side.hi() - side.lo());
            let cell = |offset: f64| (((at.lo() - side.lo() + offset) * scale) as usize).min(self.count - 1);
            let first = cell(-radius);
            (index, span) = (index * self.count + first, span.max(cell(radius) - first));
        }
        self.levels[(usize::BITS - span.leading_zeros()) as usize][index]
    }

    /// An upper bound of the distance from `point` to the image of a region that is a ball.
    pub fn farthest(&self, program: &Program, region: &Region, point: &[Interval]) -> f64 {
        let through_centre = region.ball.as_ref().and_then(|(centre, radius)| {
            Some(add_ru(distances(&program.image(centre)?, point).hi(), mul_ru(self.greatest, *radius)))
        });
        distances(&self.image, point).hi().min(through_centre.unwrap_or(f64::INFINITY))
    }
}
