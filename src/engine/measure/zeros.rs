//! The dimension of the set where a formula is 0.

use std::slice;

use rustc_hash::FxHashMap;

use super::dimension::{inputs, search_boxes, truth_on};
use crate::base::budget::Cancel;
use crate::graph::dag::{DimensionKind, Node, Op, postorder_within};
use crate::graph::eval::Evaluator;
use crate::math::num::{Binary, Decoration, Interval, Real, Unary};

/// The most corners and roots in a formula, each of which doubles its cases.
const CHOICES: usize = 10;
/// Points at which to try each case.
const SAMPLES: [[f64; 3]; 5] =
    [[0.377, 0.211, 0.143], [1.93, 2.71, 3.37], [-0.29, -0.53, -0.41], [0.013, -0.007, 0.019], [-7.7, 11.3, -5.9]];

/// Whether the zeros in `size` coordinates are proved to have a dimension of at most `size` − 1.
///
/// Each choice of a side at the corners and of a sign at the square roots makes the formula analytic off its poles. The
/// product over all choices is meromorphic on a convex set, so unless it is 0 at some point, its zeros are hypersurfaces.
pub(super) fn are_thin(function: &Node, size: usize, kind: DimensionKind) -> bool {
    let nodes =
        postorder_within(slice::from_ref(function), |node| if node.is_closed() { &[] } else { node.own_children() });
    let is_choice = |node: &&Node| {
        !node.is_closed()
            && matches!(node.op(), Op::Unary(Unary::Abs | Unary::Sqrt) | Op::Binary(Binary::Min | Binary::Max))
    };
    let choices: Vec<&Node> = nodes.iter().filter(is_choice).collect();
    let is_affine = |node: &Node| node.affine_form(&Node::coordinates(size)).is_some();
    let has_poles = |node: &Node| !node.is_defined_everywhere();
    let is_tame = |node: &Node| match (node.op(), node.children()) {
        _ if node.is_closed() => !node.is_vague(),
        (Op::Coordinate(_) | Op::Hinted(_), _) => true,
        (Op::Unary(Unary::Neg | Unary::Square | Unary::Abs | Unary::Sqrt), _) => true,
        (Op::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div | Binary::Min | Binary::Max), _) => true,
        (Op::Binary(Binary::Pow), [base, exponent]) => match exponent.as_constant() {
            Some(exponent) if exponent.is_integer() => true,
            _ => {
                base.is_closed() && !has_poles(exponent) && base.range().lo() > 0.0
                    || exponent.is_closed() && is_affine(base) && kind == DimensionKind::Hausdorff
            }
        },
        // Waves that quicken towards a pole have a greater box dimension.
        (Op::Unary(Unary::Exp | Unary::Sin | Unary::Cos | Unary::Sinh | Unary::Cosh), [inner]) => {
            kind == DimensionKind::Hausdorff || !has_poles(inner)
        }
        (Op::Unary(Unary::Ln | Unary::Tan | Unary::Atan | Unary::Tanh | Unary::Asin | Unary::Acos), [inner]) => {
            is_affine(inner)
        }
        _ => false,
    };
    let value = |point: &[f64; 3], case: usize| {
        let mut values: FxHashMap<&Node, Interval> = FxHashMap::default();
        for node in &nodes {
            let of = |position: usize| values[&node.children()[position]];
            let is_other = choices.iter().position(|own| *own == node).map(|choice| case >> choice & 1 == 1);
            let (value, decoration) = match (node.op(), is_other) {
                _ if node.is_closed() => (node.range(), node.decoration()),
                (Op::Coordinate(axis), _) => (Interval::point(point[*axis]), Decoration::Continuous),
                (Op::Unary(Unary::Abs), _) | (Op::Hinted(_), _) => (of(0), Decoration::Continuous),
                (Op::Binary(_), Some(is_other)) => (of(is_other.into()), Decoration::Continuous),
                (Op::Unary(op), _) => of(0).unary(*op, 0),
                (Op::Binary(op), _) => of(0).binary(*op, &of(1), 0),
                _ => return None,
            };
            (decoration >= Decoration::Defined).then_some(())?;
            values
                .insert(node, if is_other == Some(true) && matches!(node.op(), Op::Unary(_)) { -value } else { value });
        }
        Some(values[function])
    };
    let is_witness =
        |point| (0..1 << choices.len()).all(|case| value(point, case).is_some_and(|value| !value.contains_zero()));
    choices.len() <= CHOICES && nodes.iter().all(is_tame) && SAMPLES.iter().any(is_witness)
}

/// Whether the function is continuous and takes both signs on some box within the region. Its zeros then part the box,
/// and have a projection with an interior.
pub(super) fn part_a_box(function: &Node, region: &Node, sides: &[Interval], cancel: &Cancel) -> bool {
    let compile = |node| {
        Evaluator::new(slice::from_ref(node), &Node::coordinates(sides.len()))
            .map(|own| own.with_cancel(cancel).with_max_steps(20_000))
    };
    let (Ok(mut function), Ok(mut region)) = (compile(function), compile(region)) else { return false };
    let mut value = |cell: &[Interval]| function.numbers(&inputs(cell)).ok()?.pop();
    search_boxes(sides, cancel, |cell| {
        let (whole, truth) = (value(cell)?, truth_on(&mut region, cell));
        if !whole.sign().zero || truth == Some(false) {
            return Some(false);
        }
        (truth == Some(true) && whole.decoration() == Decoration::Continuous).then_some(())?;
        let corner = |number: usize| {
            let end = |(axis, side): (usize, &Interval)| {
                Interval::point(if number >> axis & 1 == 1 { side.hi() } else { side.lo() })
            };
            value(&cell.iter().enumerate().map(end).collect::<Vec<_>>()).map(|value| value.to_interval())
        };
        let values: Vec<Interval> = (0..1 << cell.len()).map(corner).collect::<Option<_>>()?;
        (values.iter().any(|value| value.hi() < 0.0) && values.iter().any(|value| value.lo() > 0.0)).then_some(true)
    })
}
