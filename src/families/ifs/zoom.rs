//! The pieces of an attractor in a view too narrow for floats.
//!
//! Maps are composed in big numbers, in coordinates centred on the view, until each piece that may meet the view is not
//! much larger than it. From there floats are enough, so the picture takes no longer than at any other scale.

use rustc_hash::FxHashMap;

use super::linear::Branches;
use super::{ExactAffine, Map, system::System};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::ZOOM_STEPS;
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{BigInterval, Binary, Interval, Powers, Rational, Real};

/// Floats take over from pieces of this size, where the view has radius 1.
const HANDOVER_SIZE: f64 = 1024.0;
/// How far past that radius the pieces must be right, for strokes at the view's edge.
const VIEW: f64 = 1.5;
/// The most pieces to follow at once. Past that, those least likely to meet the view are left out.
const MOST_PIECES: usize = 256;

/// The rows of an affine map, each with its offset last.
type BigMap = Matrix<BigInterval>;

/// How much of an attractor some pieces make up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    Entire,
    Magnified,
    /// Magnified, with pieces left out: it can prove hits, but no misses.
    Partial,
}

/// The image of a state's attractor by 2^`exponent` · `map`.
struct BigPiece {
    state: usize,
    map: BigMap,
    exponent: i64,
}

struct ZoomDescent<'a> {
    system: &'a System,
    branches: &'a Branches,
    bits: usize,
    /// The maps of the transitions met so far.
    maps: FxHashMap<usize, BigMap>,
    /// For each transition, the map from its target's cube.
    children: &'a [Affine],
}

/// The roots of (attractor − `centre`) / `radius` near the cube [−1, 1]ᴺ: each a state, and a map from the state's cube.
pub(super) fn pieces_in_view(
    system: &System,
    branches: &Branches,
    placement: &ExactAffine,
    paths: &[Vec<usize>],
    centre: &[Rational],
    radius: &Rational,
) -> Option<(Vec<(usize, Affine)>, Coverage)> {
    let exponent = (-radius.log2_estimate()).max(0);
    let scale = Node::constant((radius * &Rational::power_of_two(exponent)).recip()?);
    let offset = placement.offset.iter().zip(centre).map(|(offset, at)| (offset - Node::constant(at.clone())) * &scale);
    let view = ExactAffine { matrix: placement.matrix.map(|entry| entry * &scale), offset: offset.collect() };
    let child = |number: usize| system.affine(number).compose(&branches.out_of_cube(system.transitions()[number].to));
    let children: Vec<Affine> = (0..system.transitions().len()).map(child).collect();
    // Products of interval matrices lose up to half a bit at each turn, which only a trial can tell.
    let mut budget = Budget::until(ZOOM_STEPS, &system.cancel);
    for spare_bits in (0..6).map(|attempt| (128 + exponent as usize / 2) << (2 * attempt)) {
        let mut descent = ZoomDescent {
            system,
            branches,
            bits: exponent as usize + spare_bits,
            maps: FxHashMap::default(),
            children: &children,
        };
        let root = enclose(&view, descent.bits, &system.cancel)?;
        let mut pieces = Vec::new();
        for path in paths {
            let whole = BigPiece { state: 0, map: root.clone(), exponent };
            pieces.push(path.iter().try_fold(whole, |piece, &transition| descent.child(&piece, transition))?);
        }
        if let Some(found) = descent.descend(pieces, &mut budget) {
            return Some(found);
        }
    }
    None
}

impl ZoomDescent<'_> {
    /// Fails if the precision or the budget runs out.
    fn descend(&mut self, mut pieces: Vec<BigPiece>, budget: &mut Budget) -> Option<(Vec<(usize, Affine)>, Coverage)> {
        let (mut roots, mut scope) = (Vec::new(), Coverage::Magnified);
        while !pieces.is_empty() {
            let mut candidates = Vec::new();
            for (index, piece) in pieces.iter().enumerate() {
                let (map, transitions) = (piece.in_floats(), self.system.outgoing(piece.state));
                let from_cube = map.compose(&self.branches.out_of_cube(piece.state));
                let blur = map
                    .matrix
                    .entries()
                    .iter()
                    .chain(&map.offset)
                    .any(|entry| entry.width() > 1e-9 * size(&from_cube).max(1e-3));
                if !budget.spend(transitions.len() as u64 + 1) || (blur && self.is_exact()) {
                    return None;
                }
                if piece.exponent == 0 && (size(&from_cube) <= HANDOVER_SIZE || transitions.is_empty() || blur) {
                    roots.push((piece.state, from_cube));
                } else if transitions.is_empty() || blur {
                    scope = Coverage::Partial;
                } else {
                    let view = (VIEW * 0.5f64.to_power(piece.exponent.min(900) as i32)).next_up();
                    let offside = |transition: usize| offside(&map.compose(&self.children[transition]), view);
                    candidates
                        .extend(transitions.filter_map(|transition| Some((offside(transition)?, index, transition))));
                }
            }
            if candidates.len() > MOST_PIECES {
                candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
                candidates.truncate(MOST_PIECES / 4);
                scope = Coverage::Partial;
            }
            budget.spend((candidates.len() * (8 + (self.bits / 256).pow(2))) as u64);
            pieces = candidates
                .iter()
                .map(|&(_, index, transition)| self.child(&pieces[index], transition))
                .collect::<Option<_>>()?;
        }
        Some((roots, scope))
    }

    /// Whether more bits would make every coefficient met so far narrower.
    fn is_exact(&self) -> bool {
        self.maps.values().all(|map| map.entries().iter().all(|entry| entry.width() < 1e-30))
    }

    fn child(&mut self, piece: &BigPiece, number: usize) -> Option<BigPiece> {
        let (transition, bits) = (&self.system.transitions()[number], self.bits);
        if let (false, Map::Affine(map)) = (self.maps.contains_key(&number), &transition.map) {
            self.maps.insert(number, enclose(map, bits, &self.system.cancel)?);
        }
        let (outer, inner) = (&piece.map, self.maps.get(&number)?);
        let entry = |i: usize, j: usize| {
            let first = if j + 1 == inner.columns() {
                outer[(i, inner.rows())].clone()
            } else {
                BigInterval::from_interval(Interval::ZERO)
            };
            let product = |k: usize| outer[(i, k)].binary(Binary::Mul, &inner[(k, j)], bits).0;
            (0..inner.rows()).fold(first, |sum, k| sum.binary(Binary::Add, &product(k), bits).0)
        };
        let mut child = BigPiece {
            state: transition.to,
            map: Matrix::from_fn(outer.rows(), inner.columns(), entry),
            exponent: piece.exponent,
        };
        // Keep the entries near 1, so that floats can hold them at any depth.
        while child.exponent > 0 && child.map.entries().iter().all(|entry| entry.to_interval().mag() < 1.0) {
            let shift = child.exponent.min(8);
            let factor = BigInterval::from_interval(Interval::point(f64::from(1 << shift)));
            (child.map, child.exponent) =
                (child.map.map(|entry| entry.binary(Binary::Mul, &factor, bits).0), child.exponent - shift);
        }
        Some(child)
    }
}

impl BigPiece {
    fn in_floats(&self) -> Affine {
        let (map, columns) = (self.map.map(Real::to_interval), self.map.columns() - 1);
        Affine::new(Matrix::from_fn(map.rows(), columns, |i, j| map[(i, j)]), map.column(columns))
    }
}

fn enclose(map: &ExactAffine, bits: usize, cancel: &Cancel) -> Option<BigMap> {
    let rows = map.offset.iter().enumerate().flat_map(|(i, offset)| map.matrix.row(i).iter().chain([offset]));
    let values = Evaluator::<BigInterval>::new(&rows.cloned().collect::<Vec<_>>(), &[])
        .ok()?
        .with_bits(bits)
        .with_cancel(cancel)
        .numbers(&[])
        .ok()?;
    let columns = map.matrix.columns() + 1;
    Some(Matrix::from_fn(map.offset.len(), columns, |i, j| values[i * columns + j].enclosure(bits)))
}

fn size(from_cube: &Affine) -> f64 {
    from_cube.matrix.row_sum_norm()
}

/// How far the centre of the cube's image is from the origin, as a share of the way at which the image would miss the
/// cube of radius `view`. It is absent if the image is proved to miss that.
fn offside(from_cube: &Affine, view: f64) -> Option<f64> {
    let (matrix, rows) = (&from_cube.matrix, from_cube.offset.len());
    let axes = (0..rows).map(|axis| (0..rows).map(|i| f64::from(i == axis)).collect::<Vec<_>>());
    let normals =
        (0..matrix.columns()).filter(|_| rows == 2).map(|j| vec![-matrix[(1, j)].mid(), matrix[(0, j)].mid()]);
    axes.chain(normals).try_fold(0.0, |most: f64, direction| {
        let along =
            |vector: &[Interval]| direction.iter().zip(vector).map(|(&a, &b)| Interval::point(a) * b).sum::<Interval>();
        let spread: Interval = (0..matrix.columns()).map(|j| along(&matrix.column(j)).abs()).sum();
        let (distance, reach) =
            (along(&from_cube.offset).mig(), (spread + along(&vec![Interval::new(-view, view); rows])).hi());
        (distance <= reach).then(|| most.max(distance / reach))
    })
}
