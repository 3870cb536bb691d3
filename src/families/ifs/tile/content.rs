//! The exact volume of an attractor.

use std::cmp::Ordering;

use super::{TileClass, Tiling, voronoi};
use crate::families::ifs::dimension::{volume_ratio, volume_trend};
use crate::families::ifs::neighbours::ConvexHulls;
use crate::families::ifs::{Attractor, Graph, Map};
use crate::graph::algebra::Algebra;
use crate::graph::dag::{DimensionKind, DimensionQuery, Node};
use crate::math::geometry::Matrix;

impl Attractor {
    /// Its measure in the space that it lies in, if it is made of tiles or is proved null.
    pub(in crate::families::ifs) fn content(&self) -> Option<Node> {
        let (size, algebra) = (self.ambient_dimension(), &mut Algebra::new(self.cancel()));
        let is_plain = self.system.is_affine() && !self.has_condensation();
        let is_thin = |(_, part): &(Vec<usize>, Graph)| {
            part.states.iter().all(|state| state.dimension < size)
                || part.transitions.is_empty()
                || (part.states[0].dimension == size && volume_trend(part, self.cancel()) == Some(Ordering::Less))
        };
        if algebra.rank(&self.map.matrix)? < size || (is_plain && self.system.plain_graph().parts().iter().all(is_thin))
        {
            return Some(Node::integer(0));
        }
        if let Some((scale, tiling)) =
            volume_ratio(&Map::Affine((*self.map).clone())).and_then(|scale| Some((scale, self.tiling()?)))
        {
            return Some(scale * tiling.volume(algebra)?);
        }
        let query =
            DimensionQuery { wants_least: false, ..DimensionQuery::whole(DimensionKind::Hausdorff, self.cancel()) };
        (self.dimension(&query).range().hi() < size as f64).then(|| Node::integer(0))
    }
}

impl Tiling {
    /// Each state that is no tile has the sum of the volumes of its pieces.
    fn volume(&self, algebra: &mut Algebra) -> Option<Node> {
        let system = &self.attractor.system;
        let place = |state: usize| {
            self.classes
                .iter()
                .enumerate()
                .find_map(|(class, own)| Some((class, own.states.binary_search(&state).ok()?)))
        };
        if let Some((class, member)) = place(0) {
            return Some(self.unit(&self.classes[class], algebra)? * &self.classes[class].volumes[member]);
        }
        let others: Vec<usize> = (0..system.states().len()).filter(|&state| place(state).is_none()).collect();
        let mut rest = system.plain_graph();
        rest.transitions.retain(|transition| place(transition.to).is_none());
        let is_null = volume_trend(&rest, &system.cancel)? == Ordering::Less || rest.transitions.is_empty();
        (is_null && (self.is_disjoint || self.is_single) && others.len() <= crate::base::limits::BALANCED_STATES)
            .then_some(())?;
        let mut matrix = Matrix::from_fn(others.len(), others.len(), |i, j| Node::integer(i64::from(i == j)));
        let mut sides = Matrix::from_fn(others.len(), self.classes.len(), |_, _| Node::integer(0));
        for (row, step) in
            others.iter().enumerate().flat_map(|(row, &state)| system.outgoing(state).map(move |step| (row, step)))
        {
            let (to, ratio) = (system.transitions()[step].to, volume_ratio(&system.transitions()[step].map)?);
            if let Some((class, member)) = place(to) {
                sides[(row, class)] = &sides[(row, class)] + ratio * &self.classes[class].volumes[member];
            } else {
                let column = others.binary_search(&to).ok()?;
                matrix[(row, column)] = &matrix[(row, column)] - ratio;
            }
        }
        let shares = algebra.solve(&matrix, &sides)?;
        let parts =
            self.classes.iter().zip(shares.row(0)).map(|(class, share)| Some(self.unit(class, algebra)? * share));
        parts.collect::<Option<Vec<_>>>().map(Node::sum)
    }

    /// The factor from a class's `volumes` to the true ones.
    fn unit(&self, class: &TileClass, algebra: &mut Algebra) -> Option<Node> {
        let (system, state) = (&self.attractor.system, class.states[0]);
        let of_hull =
            |hulls: &ConvexHulls, state, algebra: &mut Algebra| hulls.polytope(state, algebra)?.0.volume(algebra);
        let volume = if let Some(hulls) = &self.hulls {
            of_hull(hulls, state, algebra)?
        } else {
            let tile = Attractor::new(&system.plain_graph(), &[state], &system.cancel).ok()?;
            let by_hull = |algebra: &mut Algebra| {
                of_hull(
                    &ConvexHulls::find(&tile.system, algebra)
                        .filter(|hulls| hulls.are_disjoint(&tile.system, algebra))?,
                    0,
                    algebra,
                )
            };
            // In space a piece has very many others near it.
            match tile.ambient_dimension() {
                3 => by_hull(algebra).or_else(|| voronoi::volume(&tile))?,
                _ => voronoi::volume(&tile).or_else(|| by_hull(algebra))?,
            }
        };
        Some(volume / &class.volumes[0])
    }
}
