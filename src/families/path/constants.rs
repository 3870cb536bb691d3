//! Enclosing many constants that share their parts, as the coefficients of a generation do.

use rustc_hash::FxHashMap;

use super::Error;
use crate::base::budget::Cancel;
use crate::base::limits::{ATTRACTOR_MAGNITUDE, DECISION_BITS};
use crate::families::ifs::ExactAffine;
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{BigInterval, Decoration, Interval, Real};

const FIRST_BITS: usize = 192;

/// The coefficients of a map: row by row, each with its offset last.
pub(super) fn coefficients(map: &ExactAffine) -> impl Iterator<Item = &Node> {
    map.offset.iter().enumerate().flat_map(|(row, offset)| map.matrix.row(row).iter().chain([offset]))
}

/// The values in big numbers, if all are proved defined.
pub(super) fn precise(nodes: &[Node], bits: usize, cancel: &Cancel) -> Result<Vec<BigInterval>, Error> {
    let values = Evaluator::<BigInterval>::new(nodes, &[])?.with_bits(bits).with_cancel(cancel).numbers(&[])?;
    let is_defined = values.iter().all(|value| value.decoration() >= Decoration::Defined);
    is_defined.then(|| values.iter().map(|value| value.enclosure(bits)).collect()).ok_or(Error::Magnitude)
}

/// Encloses maps to the last place, and tells the precision that this took. In floats, each generation would lose a bit.
pub(super) fn enclose_maps(maps: &[&ExactAffine], cancel: &Cancel) -> Result<(Vec<Affine>, usize), Error> {
    let is_tight = |range: Interval| range.is_bounded() && range.width() <= 4.0 * f64::EPSILON * range.mag() + 1e-40;
    let all = maps.iter().flat_map(|map| coefficients(map));
    let mut numbers: FxHashMap<&Node, usize> = FxHashMap::default();
    let mut wide = Vec::new();
    for node in all.filter(|node| !(node.is_defined_everywhere() && is_tight(node.range()))) {
        numbers.entry(node).or_insert_with(|| {
            wide.push(node.clone());
            wide.len() - 1
        });
    }
    let (mut bits, mut ranges) = (FIRST_BITS, Vec::new());
    while !wide.is_empty() {
        ranges = precise(&wide, bits, cancel)?.iter().map(Real::to_interval).collect();
        if ranges.iter().all(|&range| is_tight(range) || range.mig() > ATTRACTOR_MAGNITUDE) || bits > DECISION_BITS / 4
        {
            break;
        }
        bits *= 4;
    }
    let range = |node: &Node| numbers.get(node).map_or(node.range(), |&number| ranges[number]);
    let enclose = |map: &&ExactAffine| {
        let is_sensible = coefficients(map).all(|node| range(node).mag() <= ATTRACTOR_MAGNITUDE);
        let matrix: Matrix<Interval> = map.matrix.map(range);
        is_sensible.then(|| Affine::new(matrix, map.offset.iter().map(range).collect())).ok_or(Error::Magnitude)
    };
    Ok((maps.iter().map(enclose).collect::<Result<_, _>>()?, bits))
}

pub(super) fn enclose_map(map: &ExactAffine, cancel: &Cancel) -> Result<Affine, Error> {
    Ok(enclose_maps(&[map], cancel)?.0.remove(0))
}
