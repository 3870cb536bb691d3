//! Making the fans of a system.

use super::fan::{CHILDREN, Fan, SECTORS, Sector, direction, sector_of};
use crate::families::ifs::linear::branches::{Branches, Child, balanced};
use crate::families::ifs::linear::hull::Hulls;
use crate::families::ifs::tree::lanes;
use crate::math::geometry::Affine;
use crate::math::num::Interval;

/// A witness is replaced only by one that reaches this much further. So it stops short of the very outermost point,
/// which tends to lie exactly on the edge of a cell.
const LEAST_GAIN: f64 = 1.0 / 256.0;
const WIDEST_WITNESS: f64 = 1e-8;
const MOST_SWEEPS: usize = 32;
/// Times the size of a table's entries, this covers their conversion to `f32`, the roundings of a step down, and a
/// direction that rounding has put in the next sector. Each takes at most four roundings of half an epsilon.
const ROUNDING: f64 = 8.0 * f32::EPSILON as f64;

type Point = [Interval; 2];

/// A child, with its map padded to the plane: two rows, each with its offset last.
struct Placed {
    rows: [[Interval; 3]; 2],
    middles: [[f64; 3]; 2],
    target: usize,
}

/// One fan for each branch, unless the system has a part that may be empty.
pub(in crate::families::ifs::linear) fn fans(branches: &Branches, hulls: &Hulls) -> Option<Vec<Fan>> {
    let placed = |own: &Vec<Child>| balanced(own, &branches.steps, CHILDREN).iter().map(Placed::new).collect();
    let children: Vec<Vec<Placed>> = branches.steps.iter().map(placed).collect();
    let witnesses = outermost_points(branches, &children)?;
    children.iter().enumerate().map(|(branch, children)| fan(branch, children, hulls, &witnesses)).collect()
}

/// For each branch and sector, a point of the attractor that reaches nearly as far as any.
fn outermost_points(branches: &Branches, children: &[Vec<Placed>]) -> Option<Vec<[Point; SECTORS]>> {
    let any_point = |branch: usize| {
        let (head, table) = (&branches.heads[branch], branches.table(branch as u32, 2));
        let lane = lanes(head.witnessed).next()?;
        let side = |k: usize| Interval::new(-1.0, 1.0) * Interval::point(table.witness_errors()[k]);
        Some([[0, 1].map(|k| Interval::point(table.column(3)[k][lane]) + side(k)); SECTORS])
    };
    let mut points: Vec<_> = (0..children.len()).map(any_point).collect::<Option<_>>()?;
    for _ in 0..MOST_SWEEPS {
        let mut has_gained = false;
        for (branch, sector) in (0..children.len()).rev().flat_map(|branch| (0..SECTORS).map(move |s| (branch, s))) {
            let aim = direction(sector, 0.5);
            let reach = |point: &Point| aim[0] * point[0].mid() + aim[1] * point[1].mid();
            let estimate = |child: &Placed| {
                let ([x, y, at], point) = (child.pulled_back(aim), child.outermost(aim, &points));
                x * point[0].mid() + y * point[1].mid() + at
            };
            let estimates = children[branch].iter().map(|child| (estimate(child), child));
            let (furthest, child) = estimates.max_by(|a, b| a.0.total_cmp(&b.0))?;
            if furthest > reach(&points[branch][sector]) + LEAST_GAIN {
                let point = child.image(child.outermost(aim, &points));
                if point.iter().all(|side| side.width() <= WIDEST_WITNESS) {
                    (points[branch][sector], has_gained) = (point, true);
                }
            }
        }
        if !has_gained {
            break;
        }
    }
    Some(points)
}

fn fan(branch: usize, children: &[Placed], hulls: &Hulls, witnesses: &[[Point; SECTORS]]) -> Option<Fan> {
    let mut fan = Fan {
        sectors: [Sector::default(); SECTORS],
        maps: [[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]; CHILDREN + 1],
        targets: [branch as u8; CHILDREN + 1],
        present: ((1_u32 << children.len()) - 1) as u16,
        error: 0.0,
    };
    // How far the midpoints are from the true values, and how large either is.
    let (mut blur, mut size) = (0.0_f64, 1.0_f64);
    for lane in 0..CHILDREN {
        let child = children.get(lane).unwrap_or(&children[0]);
        let hull = hulls.get(child.target as u32)?;
        fan.maps[lane] = child.middles.map(|row| row.map(|entry| entry as f32));
        fan.targets[lane] = child.target as u8;
        for row in &child.rows {
            blur = blur.max(row.iter().map(|entry| entry.width()).sum());
            size = size.max(row.iter().map(|entry| entry.mag()).sum());
        }
        let support = |aim: [f64; 2]| {
            let [x, y, at] = child.pulled_back(aim);
            at + hull.support([x, y])
        };
        for (number, sector) in fan.sectors.iter_mut().enumerate() {
            // A direction of the sector is a positive sum of these two, so it too is bounded where their bounds meet.
            let ([a, b], [c, d]) = (direction(number, 0.0), direction(number, 1.0));
            let (first, last, determinant) = (support([a, b]), support([c, d]), a * d - b * c);
            let corner = [(first * d - b * last) / determinant, (a * last - first * c) / determinant];
            let witness = child.image(child.outermost(direction(number, 0.5), witnesses));
            for k in 0..2 {
                (sector.corners[k][lane], sector.witnesses[k][lane]) = (corner[k] as f32, witness[k].mid() as f32);
                (blur, size) = (blur.max(witness[k].width()), size.max(corner[k].abs()));
            }
        }
    }
    // The roundings of `f64` above are far within what `ROUNDING` has to spare.
    fan.error = (blur + ROUNDING * (1.0 + size)) as f32 * (1.0 + f32::EPSILON);
    fan.error.is_finite().then_some(fan)
}

impl Placed {
    fn new((Affine { matrix, offset }, target): &Child) -> Self {
        let row = |k: usize| {
            let entry =
                |j: usize| if k < matrix.rows() && j < matrix.columns() { matrix[(k, j)] } else { Interval::ZERO };
            [entry(0), entry(1), offset.get(k).copied().unwrap_or(Interval::ZERO)]
        };
        let rows = [row(0), row(1)];
        Self { rows, middles: rows.map(|row| row.map(|entry| entry.mid())), target: *target }
    }

    /// `aim` · p, as an affine function on the child's cube.
    fn pulled_back(&self, aim: [f64; 2]) -> [f64; 3] {
        [0, 1, 2].map(|j| aim[0] * self.middles[0][j] + aim[1] * self.middles[1][j])
    }

    /// The known point of the child's branch whose image should reach furthest along `aim`.
    fn outermost<'a>(&self, aim: [f64; 2], points: &'a [[Point; SECTORS]]) -> &'a Point {
        let [x, y, _] = self.pulled_back(aim);
        &points[self.target][usize::from(sector_of(x as f32, y as f32))]
    }

    fn image(&self, [x, y]: &Point) -> Point {
        self.rows.map(|[a, b, at]| a * *x + b * *y + at)
    }
}
