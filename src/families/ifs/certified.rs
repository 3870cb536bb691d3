//! Making the certified set of an attractor, with the kind of tree that suits its system.

use std::sync::Arc;

use super::attractor::{Attractor, Proof};
use super::curved::CurvedTree;
use super::linear::{AnyWidth, Coefficients, Compiled, LinearTree};
use super::mobius::{MobiusDiscs, MobiusTree, Roots};
use super::set::Whole;
use super::tile::Tile;
use super::zoom::{self, Coverage};
use super::{Error, ExactAffine};
use crate::base::limits::{ATTRACTOR_DIMENSION, ATTRACTOR_MAGNITUDE};
use crate::graph::dag::{Node, Set};
use crate::math::geometry::Affine;
use crate::math::num::{Interval, Rational};

impl Attractor {
    /// The certified set, unless it [is empty](Self::is_empty).
    pub fn set(&self) -> Result<Option<Arc<dyn Set>>, Error> {
        if self.is_empty() || self.set.get().is_some() {
            return Ok(self.set.get().cloned());
        }
        let body = self.bare_set()?;
        let set = match self.rim().filter(|_| self.ambient_dimension() > 1).and_then(|rim| rim.bare_set().ok()) {
            Some(rim) => Arc::new(Tile { body, rim }),
            None => body,
        };
        Ok(Some(self.set.get_or_init(|| set).clone()))
    }

    /// The set of an attractor that is not empty, which knows of no tiles.
    pub(super) fn bare_set(&self) -> Result<Arc<dyn Set>, Error> {
        self.set_from(0)
    }

    /// The piece at the end of a path from any state, in that state's free coordinates. It answers only for boxes.
    pub(super) fn piece(&self, state: usize, path: &[usize]) -> Option<Arc<dyn Set>> {
        let map = ExactAffine::identity(self.system.states()[state].free_dimension());
        self.with([path.to_vec()].into(), Arc::new(map)).set_from(state).ok()
    }

    /// The set, with its paths read from `start`.
    fn set_from(&self, start: usize) -> Result<Arc<dyn Set>, Error> {
        let (map, dimension) = (self.placement(), self.ambient_dimension());
        if dimension > ATTRACTOR_DIMENSION {
            return Err(Error::AmbientDimension { dimension });
        }
        let set = match self.proof()? {
            Proof::Linear(branches) => {
                let root = |path: &Vec<usize>| {
                    let state = if path.is_empty() { start } else { self.system.end_of(path) };
                    let composed =
                        path.iter().fold(map.clone(), |outer, &step| outer.compose(self.system.affine(step)));
                    (state, composed.compose(&branches.out_of_cube(state)))
                };
                self.linear_set(branches, &self.paths.iter().map(root).collect::<Vec<_>>(), Coverage::Entire)
            }
            Proof::Mobius(discs) => {
                let roots = discs.pieces(&self.system, start, &self.paths).ok_or(Error::Magnitude)?;
                self.mobius_set(discs, map, roots, Coverage::Entire)
            }
            Proof::Curved(regions) => match dimension {
                0..=2 => self.curved_set(CurvedTree::<2>::new(regions.clone(), start, map), start),
                3 => self.curved_set(CurvedTree::<3>::new(regions.clone(), start, map), start),
                _ => self.curved_set(CurvedTree::<ATTRACTOR_DIMENSION>::new(regions.clone(), start, map), start),
            },
        };
        if set.extent().iter().all(|side| side.mag() <= ATTRACTOR_MAGNITUDE) { Ok(set) } else { Err(Error::Magnitude) }
    }

    /// The certified set as a condition on the coordinates, of which it may have at most three.
    pub fn shape(&self) -> Result<Node, Error> {
        match self.ambient_dimension() {
            dimension @ 4.. => Err(Error::NotAShape { dimension }),
            dimension => Ok(self.set()?.map_or(Node::truth(false), |set| Node::shape(set, dimension))),
        }
    }

    pub(super) fn magnified(&self, centre: &[Rational], radius: &Rational) -> Option<Arc<dyn Set>> {
        let branches = match self.proof().ok()? {
            Proof::Linear(branches) => branches,
            Proof::Mobius(discs) => {
                let map = Affine::new(self.placement().matrix, vec![Interval::ZERO; centre.len()]);
                return Some(self.mobius_set(
                    discs,
                    map,
                    discs.pieces_in_view(self, centre, radius)?,
                    Coverage::Magnified,
                ));
            }
            Proof::Curved(_) => return None,
        };
        let (roots, scope) = zoom::pieces_in_view(&self.system, branches, &self.map, &self.paths, centre, radius)?;
        Some(self.linear_set(branches, &roots, scope))
    }

    fn without_set(&self) -> Self {
        self.with(self.paths.clone(), self.map.clone())
    }

    /// The set whose `roots` are states, each with a map from its cube.
    fn linear_set(&self, branches: &Arc<Compiled>, roots: &[(usize, Affine)], scope: Coverage) -> Arc<dyn Set> {
        let build = match (self.ambient_dimension(), branches.width()) {
            (0..=2, 2) => Self::sized_set::<2, [f64; 2]>,
            (0..=2, 3) => Self::sized_set::<2, [f64; 3]>,
            (0..=2, _) => Self::sized_set::<2, AnyWidth>,
            (3, 3) => Self::sized_set::<3, [f64; 3]>,
            (3, _) => Self::sized_set::<3, AnyWidth>,
            _ => Self::sized_set::<ATTRACTOR_DIMENSION, AnyWidth>,
        };
        build(self, branches, roots, scope)
    }

    fn sized_set<const N: usize, C: Coefficients>(
        &self,
        branches: &Arc<Compiled>,
        roots: &[(usize, Affine)],
        scope: Coverage,
    ) -> Arc<dyn Set> {
        let tree = LinearTree::<N, C>::new(branches.clone());
        let roots = roots.iter().map(|(state, map)| tree.piece_of_cube(*state, map)).collect();
        Whole { attractor: self.without_set(), tree, roots, scope }.into_set()
    }

    fn mobius_set(&self, discs: &Arc<MobiusDiscs>, map: Affine, roots: Roots, scope: Coverage) -> Arc<dyn Set> {
        fn sized<const N: usize>(
            own: Attractor,
            discs: Arc<MobiusDiscs>,
            map: Affine,
            roots: Roots,
            scope: Coverage,
        ) -> Arc<dyn Set> {
            let (tree, roots) = MobiusTree::<N>::new(discs, map, roots);
            Whole { attractor: own, tree, roots, scope }.into_set()
        }
        let build = if self.ambient_dimension() <= 2 { sized::<2> } else { sized::<ATTRACTOR_DIMENSION> };
        build(self.without_set(), discs.clone(), map, roots, scope)
    }

    fn curved_set<const N: usize>(&self, tree: CurvedTree<N>, start: usize) -> Arc<dyn Set> {
        let roots = self.paths.iter().flat_map(|path| tree.pieces(&self.system, start, path)).collect();
        Whole { attractor: self.without_set(), tree, roots, scope: Coverage::Entire }.into_set()
    }
}
