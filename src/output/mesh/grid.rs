//! The cells that a mesh is made from.

use std::array::from_fn;

use crate::base::budget::Cancel;
use crate::base::limits::{MESH_CELLS, MESH_SIDE};
use crate::engine::measure;
use crate::engine::tape::Frame;
use crate::graph::dag::Node;
use crate::math::num::{Interval, Rational};
use crate::output::render::{Error, Size, View};

/// The cells along the longest side, where no size is given.
const DEFAULT_CELLS: u32 = 128;
/// How often a cell may be halved, to look inside it.
pub(super) const REFINE_LEVELS: u32 = 3;

type Sides = [[Rational; 2]; 3];

/// A box, filled exactly by cells that are as near to cubes as that allows.
pub(super) struct Grid {
    pub sides: Sides,
    pub counts: [usize; 3],
    /// A box around the shape, if the view was fitted to one.
    bounds: Option<Vec<Interval>>,
}

impl Grid {
    pub fn new(shape: &Node, view: &View, size: Size, cancel: &Cancel) -> Result<Self, Error> {
        let cells = cells_along_longest_side(size)?;
        let mut sides = [view.x.clone(), view.y.clone(), view.z.clone().expect("the view is in space")];
        let bounds =
            view.fitted.then(|| measure::rough_box(shape, 3, cancel).ok()).flatten().map(|bounds| bounds.to_vec());
        if let Some(bounds) = &bounds {
            sides = without_margins(bounds, &sides, cells).unwrap_or(sides);
        }
        let cell = longest(&sides) / Rational::from(i64::from(cells));
        let counts = from_fn(|axis| ((length(&sides[axis]) / &cell).to_f64().round() as usize).max(1));
        let total = counts.iter().map(|count| *count as u64).product::<u64>();
        if total > MESH_CELLS {
            let message = format!("the mesh needs {total} cells, more than the limit on a mesh's cells, {MESH_CELLS}");
            return Err(Error::invalid(message, "choose a smaller `--size`"));
        }
        Ok(Self { sides, counts, bounds })
    }

    /// The part of the shape that lies in the box.
    pub fn cut(&self, shape: &Node) -> Node {
        (0..3).fold(shape.clone(), |shape, axis| {
            let ([low, high], at) = (&self.sides[axis], Node::coordinate(axis));
            let reach = self.bounds.as_ref().map_or(Interval::ENTIRE, |bounds| bounds[axis]);
            let shape =
                if low.enclose().hi() <= reach.lo() { shape } else { shape.and(&Node::from(low.clone()).at_most(&at)) };
            if reach.hi() <= high.enclose().lo() { shape } else { shape.and(&at.at_most(&Node::from(high.clone()))) }
        })
    }

    /// The frame whose unit is a cell. As in a picture, v runs against y, which sets answer fastest for.
    pub fn frame(&self) -> Frame {
        let mut sides = self.sides.clone();
        sides[1].reverse();
        Frame::aligned(&sides, &self.counts.map(|count| count as u32), -(REFINE_LEVELS as i32))
    }

    /// The sides of a cell.
    pub fn cell(&self) -> [Rational; 3] {
        from_fn(|axis| length(&self.sides[axis]) / Rational::from(self.counts[axis] as i64))
    }
}

fn cells_along_longest_side(size: Size) -> Result<u32, Error> {
    match size {
        Size::Auto => Ok(DEFAULT_CELLS),
        Size::Width(cells) if cells <= MESH_SIDE => Ok(cells),
        Size::Width(_) => Err(Error::invalid(
            format!("this size is more than the limit on the cells along a mesh's side, {MESH_SIDE}"),
            "choose a smaller `--size`",
        )),
        Size::Exact(cells, _) | Size::Within(cells, _) => Err(Error::invalid(
            "the size of a mesh is one number, the cells along its longest side",
            format!("write `--size {cells}`"),
        )),
    }
}

/// The part of a view that the shape can reach, unless that is a point or nothing.
fn without_margins(bounds: &[Interval], view: &Sides, cells: u32) -> Option<Sides> {
    let within_view = |axis: usize, [low, high]: [Option<Rational>; 2]| {
        let [least, most] = view[axis].clone();
        [low.into_iter().fold(least, Ord::max), high.into_iter().fold(most, Ord::min)]
    };
    let cut: Sides = from_fn(|axis| within_view(axis, [bounds[axis].lo(), bounds[axis].hi()].map(Rational::from_f64)));
    if cut.iter().any(|[low, high]| low > high) || longest(&cut) < longest(view) * Rational::power_of_two(-20) {
        return None;
    }
    // A flat shape gets one layer of cells, with itself in the middle.
    let cell = longest(&cut) / Rational::from(i64::from(cells));
    Some(from_fn(|axis| {
        let [low, high] = &cut[axis];
        let padding = (&cell - &length(&cut[axis])).max(Rational::zero()) / Rational::from(2);
        within_view(axis, [Some(low - &padding), Some(high + &padding)])
    }))
}

fn length([low, high]: &[Rational; 2]) -> Rational {
    high - low
}

fn longest(sides: &Sides) -> Rational {
    sides.iter().map(length).fold(Rational::zero(), Ord::max)
}
