//! The coordinates that a tape works in.

use crate::math::geometry::Matrix;
use crate::math::num::Rational;

/// An exact affine map from tape coordinates (u, v, w) to space, with the part of it that will be asked about.
///
/// A unit is typically a pixel, so that the edges of all cells are short binary fractions and need no rounding. A tape
/// is right only within `0..size` on each axis; cells may reach outside, and then answer for the part within.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// The point at u = v = w = 0.
    pub origin: [Rational; 3],
    /// The steps in space for one unit of u, of v and of w.
    pub axes: [[Rational; 3]; 3],
    pub size: [f64; 3],
    /// The smallest cells will have the side 2^`finest`. Series get the terms that those need.
    pub finest: i32,
}

impl Frame {
    /// The frame in which u, v and w run along x, y and z, from the first end of each side to the second, in `counts`
    /// units. With two sides, z is 0.
    pub fn aligned(sides: &[[Rational; 2]], counts: &[u32], finest: i32) -> Self {
        let mut frame = Self { origin: zeros(), axes: [zeros(), zeros(), zeros()], size: [0.0; 3], finest };
        for (axis, ([start, end], count)) in sides.iter().zip(counts).enumerate() {
            frame.origin[axis] = start.clone();
            frame.axes[axis][axis] = (end - start) / Rational::from(i64::from(*count));
            frame.size[axis] = f64::from(*count);
        }
        frame
    }

    /// The matrix that takes a step in space to one in u, v and w, unless the frame is flat.
    pub fn inverse(&self) -> Option<Matrix<Rational>> {
        Matrix::from_fn(3, 3, |axis, input| self.axes[input][axis].clone()).inverse()
    }

    /// The least box in space around the box from `corner` to `corner + sides` in tape coordinates.
    pub(super) fn enclose(&self, corner: [f64; 3], sides: [f64; 3]) -> [[Rational; 2]; 3] {
        let exact = |value: f64| Rational::from_f64(value).expect("a frame's size is finite");
        std::array::from_fn(|axis| {
            let (mut lo, mut hi) = (self.origin[axis].clone(), self.origin[axis].clone());
            for (input, step) in
                self.axes.iter().map(|steps| &steps[axis]).enumerate().filter(|(_, step)| !step.is_zero())
            {
                let (start, length) = (step * &exact(corner[input]), step * &exact(sides[input]));
                lo = lo + &start + length.clone().min(Rational::zero());
                hi = hi + &start + length.max(Rational::zero());
            }
            [lo, hi]
        })
    }

    /// The base-2 logarithm of the shortest step that a unit makes in space.
    pub(super) fn log2_unit(&self) -> i64 {
        let length =
            |steps: &[Rational; 3]| steps.iter().filter(|step| !step.is_zero()).map(Rational::log2_estimate).max();
        self.axes.iter().filter_map(length).min().unwrap_or(0)
    }

    /// The precision that constants need, if the cells are too small for floats beside their coordinates or beside 1.
    pub fn deep_bits(&self) -> Option<usize> {
        let distance = self.origin.iter().filter(|part| !part.is_zero()).map(Rational::log2_estimate).fold(0, i64::max);
        let zoom = distance - self.log2_unit();
        (zoom > 32).then(|| 96 + 2 * (zoom - i64::from(self.finest)) as usize)
    }
}

fn zeros() -> [Rational; 3] {
    [Rational::zero(), Rational::zero(), Rational::zero()]
}
