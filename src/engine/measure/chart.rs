//! The coordinates in which a moved shape was first described, and where its special points are simple.

use crate::base::budget::Cancel;
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{Decoration, Interval};

#[derive(Clone)]
pub(super) struct Chart {
    pub forward: Affine,
    pub back: Affine,
}

impl Chart {
    /// The chart whose first coordinates are these, if they are affine in `inputs` and proved independent.
    pub fn new(coordinates: &[Node], inputs: &[Node], cancel: &Cancel) -> Option<Self> {
        let value = |node: &Node| {
            eval::number(node, cancel).ok().filter(|x| x.decoration() >= Decoration::Defined).map(|x| x.to_interval())
        };
        let (mut rows, mut offset) = (Vec::new(), Vec::new());
        for coordinate in coordinates {
            let form = coordinate.affine_form(inputs)?;
            rows.push(form.coefficients.iter().map(value).collect::<Option<_>>()?);
            offset.push(value(&form.constant)?);
        }
        for axis in rows.len()..inputs.len() {
            rows.push(Matrix::identity(inputs.len()).row(axis).to_vec());
            offset.push(Interval::ZERO);
        }
        let forward = Affine::new(Matrix::from_rows(rows), offset);
        Some(Self { back: forward.inverse()?, forward })
    }
}
