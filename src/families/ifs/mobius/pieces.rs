//! The tree of pieces of a Möbius system.

use std::ops::Range;
use std::sync::Arc;

use super::MobiusDiscs;
use super::ball::{Ball, Enclosure};
use super::cusp::{Cusp, Part, Runs};
use super::form::Form;
use crate::families::ifs::system::System;
use crate::families::ifs::tree::{Children, Extent, Extents, LANES, Tree, lanes};
use crate::graph::algebra::Algebra;
use crate::math::geometry::{Affine, Norm};
use crate::math::num::{Interval, mul_ru};

/// Where the maps of the tree are in some arithmetic.
pub(super) trait Forms<T> {
    fn edge(&self, edge: usize) -> Form<T>;
    fn exit(&self, vertex: usize, exit: usize) -> Form<T>;
    fn runs(&self, vertex: usize) -> Runs<'_, T>;
}

impl Forms<Ball> for MobiusDiscs {
    fn edge(&self, edge: usize) -> Form<Ball> {
        self.forms[edge]
    }

    fn exit(&self, vertex: usize, exit: usize) -> Form<Ball> {
        self.cusp(vertex).exits[exit].2
    }

    fn runs(&self, vertex: usize) -> Runs<'_, Ball> {
        Runs(&self.cusp(vertex).enclosures)
    }
}

impl MobiusDiscs {
    pub(super) fn cusp(&self, vertex: usize) -> &Cusp {
        self.cusps[vertex].as_ref().expect("only a cusp has tails and runs")
    }

    pub(super) fn whole(&self, vertex: usize) -> Part {
        if self.cusps[vertex].is_some() { Part::Tail(vertex, 0) } else { Part::Vertex(vertex) }
    }

    /// The numbers of a part's children.
    pub(super) fn children(&self, part: Part) -> Range<usize> {
        match part {
            Part::Vertex(vertex) => self.cylinders.outgoing(vertex),
            Part::Run(vertex, 0) => 0..self.cusp(vertex).exits.len(),
            Part::Tail(vertex, _) if self.cusp(vertex).exits.is_empty() => 1..2,
            Part::Tail(..) | Part::Run(..) => 0..2,
        }
    }

    #[inline]
    pub(super) fn child<T: Enclosure>(&self, forms: &impl Forms<T>, part: Part, number: usize) -> (Form<T>, Part) {
        match part {
            Part::Vertex(_) => (forms.edge(number), self.whole(self.cylinders.edges[number].to)),
            Part::Run(vertex, 0) => (forms.exit(vertex, number), self.whole(self.cusp(vertex).exits[number].0)),
            Part::Run(vertex, level) => {
                (forms.runs(vertex).of_run(level)[number].clone(), Part::Run(vertex, level - 1))
            }
            Part::Tail(vertex, level) => (
                forms.runs(vertex).of_tail(level)[number].clone(),
                [Part::Run(vertex, level), Part::Tail(vertex, level + 1)][number],
            ),
        }
    }

    fn witness_of(&self, part: Part) -> Ball {
        match part {
            Part::Vertex(vertex) => self.witnesses[vertex],
            Part::Tail(..) => Ball::dyadic(-1.0, 0),
            Part::Run(vertex, level) => self.runs(vertex).in_run(self.cusp(vertex).witness, level),
        }
    }

    /// The pieces at the ends of paths from `start`, given the form of each vertex's chart.
    pub(super) fn roots<T: Enclosure>(
        &self,
        forms: &impl Forms<T>,
        lifted: impl IntoIterator<Item = (usize, Vec<usize>)>,
        mut chart: impl FnMut(usize) -> Option<Form<T>>,
    ) -> Option<Vec<(Form<T>, Part)>> {
        let root = |(first, edges): (usize, Vec<usize>)| {
            let last = edges.last().map_or(first, |&edge| self.cylinders.edges[edge].to);
            Some((edges.iter().fold(chart(first)?, |outer, &edge| outer.compose(&forms.edge(edge))), self.whole(last)))
        };
        lifted.into_iter().map(root).collect()
    }
}

/// Some pieces of a system, placed by an affine map.
pub(in crate::families::ifs) struct MobiusTree<const N: usize> {
    discs: Arc<MobiusDiscs>,
    map: Affine,
    /// For each coordinate, how much the map can stretch a distance along it.
    stretch: Vec<f64>,
    /// Holds the imaginary part of every point.
    level: Interval,
}

#[derive(Clone)]
pub(in crate::families::ifs) struct MobiusPiece<const N: usize> {
    form: Form<Ball>,
    part: Part,
    /// It is made of these children of the part.
    children: Range<usize>,
    extent: Extent<N>,
}

/// Pieces in the plane, before any map places them.
pub(in crate::families::ifs) struct Roots {
    pub(super) pieces: Vec<(Form<Ball>, Part)>,
    pub(super) level: Interval,
}

impl MobiusDiscs {
    pub(in crate::families::ifs) fn pieces(
        &self,
        system: &System,
        start: usize,
        paths: &[Vec<usize>],
    ) -> Option<Roots> {
        let (lifted, algebra) = (
            paths.iter().flat_map(|path| self.cylinders.lifted(system, start, path)),
            &mut Algebra::new(&system.cancel),
        );
        let pieces = self.roots(self, lifted, |vertex| self.charts[vertex].enclosed_form(algebra))?;
        Some(Roots { pieces, level: if self.is_real { Interval::ZERO } else { Interval::ENTIRE } })
    }
}

impl<const N: usize> MobiusTree<N> {
    pub fn new(discs: Arc<MobiusDiscs>, map: Affine, Roots { pieces, level }: Roots) -> (Self, Vec<MobiusPiece<N>>) {
        let stretch = (0..map.offset.len()).map(|i| Norm::Two.of(map.matrix.row(i).iter().copied()).hi()).collect();
        let tree = Self { discs, map, stretch, level };
        let roots = pieces.into_iter().map(|(form, part)| tree.piece(form, part, &Extent::ENTIRE)).collect();
        (tree, roots)
    }

    /// A box around the image of a disc, within `outer`.
    #[inline]
    fn placed(&self, disc: Option<Ball>, outer: &Extent<N>) -> Extent<N> {
        let Some(Ball { centre, radius }) = disc.filter(|disc| disc.is_bounded()) else { return *outer };
        let mut extent = Extent::new(&[], Interval::ZERO);
        for (axis, &stretch) in self.stretch.iter().enumerate() {
            let (row, offset) = (self.map.matrix.row(axis), self.map.offset[axis]);
            let along = offset + row[0] * Interval::point(centre.re);
            let side = match self.level.is_bounded() {
                true => along + row[0] * Interval::new(-radius, radius) + row[1] * self.level,
                false => {
                    along
                        + row[1] * Interval::point(centre.im)
                        + Interval::new(-mul_ru(stretch, radius), mul_ru(stretch, radius))
                }
            };
            (extent.low[axis], extent.high[axis]) = (side.lo().max(outer.low[axis]), side.hi().min(outer.high[axis]));
        }
        extent
    }

    #[inline]
    fn piece(&self, form: Form<Ball>, part: Part, outer: &Extent<N>) -> MobiusPiece<N> {
        MobiusPiece { extent: self.placed(form.disc(), outer), form, part, children: self.discs.children(part) }
    }
}

impl<const N: usize> Tree<N> for MobiusTree<N> {
    type Piece = MobiusPiece<N>;

    fn extent(&self, piece: &MobiusPiece<N>) -> Extent<N> {
        piece.extent
    }

    fn children(&self, piece: &MobiusPiece<N>) -> Children<N> {
        let present = ((1u16 << piece.children.len().min(LANES)) - 1) as u8;
        let mut children = Children { present, extents: Extents::ZERO, witnessed: 0, witnesses: Extents::ZERO };
        for lane in lanes(present) {
            let child = self.child(piece, lane);
            children.extents.set(lane, &child.extent);
            if child.children == self.discs.children(child.part) {
                let witness = child.form.apply(&self.discs.witness_of(child.part));
                children.witnessed |= 1 << lane;
                children.witnesses.set(lane, &self.placed(Some(witness), &child.extent));
            }
        }
        children
    }

    fn child(&self, piece: &MobiusPiece<N>, lane: usize) -> MobiusPiece<N> {
        let (count, first) = (piece.children.len(), piece.children.start);
        let children = first + lane * count / count.min(LANES)..first + (lane + 1) * count / count.min(LANES);
        if children.len() > 1 {
            return MobiusPiece { children, ..piece.clone() };
        }
        let (form, part) = self.discs.child(&*self.discs, piece.part, children.start);
        self.piece(piece.form.compose(&form), part, &piece.extent)
    }

    fn is_spent(&self, piece: &MobiusPiece<N>) -> bool {
        let Form { place, scale, .. } = piece.form;
        !(place.is_bounded() && scale.is_bounded()) || scale.size() <= place.radius.max(1e-200)
    }
}
