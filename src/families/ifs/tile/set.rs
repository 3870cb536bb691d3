//! An attractor with tiles as a [`Set`]. A box is connected, so if it misses the rim it is all in or all out.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::base::budget::Cancel;
use crate::graph::dag::{
    Block, Boxes, Cell, Dimension, DimensionQuery, Function, Node, Raster, Rasterised, Set, Verdict, Volley, set_bits,
};
use crate::math::geometry::Matrix;
use crate::math::num::{Interval, Rational};

pub(in crate::families::ifs) struct Tile {
    pub body: Arc<dyn Set>,
    /// Holds the boundary.
    pub rim: Arc<dyn Set>,
}

impl Tile {
    /// Decides a box by its own witnesses, or if it is too thin to hold one, by those of a cube around it.
    fn side_of(&self, outer: &[Interval], cancel: &Cancel) -> Option<bool> {
        let longest = outer.iter().map(|side| side.width()).fold(0.0, f64::max);
        let noise = 1e-11 * outer.iter().map(|side| side.mag()).fold(1e-3, f64::max);
        let least = (longest / 64.0).max(noise);
        let thick = |side: &Interval| if side.width() < least { *side + Interval::new(-least, least) } else { *side };
        let outer: SmallVec<[Interval; 3]> = outer.iter().map(thick).collect();
        self.rim.classify(Cell { outer: &outer, inner: None, cancel }).all_out.then_some(())?;
        let verdict = self.body.classify(Cell { outer: &outer, inner: Some(&outer), cancel });
        (verdict.some_in || verdict.all_out).then_some(verdict.some_in)
    }
}

impl Set for Tile {
    fn describe(&self) -> String {
        self.body.describe()
    }

    fn extent(&self) -> Vec<Interval> {
        self.body.extent()
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        match self.side_of(cell.outer, cell.cancel) {
            Some(true) => Verdict::INSIDE,
            Some(false) => Verdict::OUTSIDE,
            None => self.body.classify(cell),
        }
    }

    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        let clear = self.rim.classify_block(&Block { inner: None, ..*block }).all_out & block.wanted;
        let mut verdict = Verdict::default();
        if clear != block.wanted {
            verdict.add(
                self.body.classify_block(&Block { wanted: block.wanted & !clear, ..*block }),
                block.wanted & !clear,
            );
        }
        if clear != 0 {
            let found = self.body.classify_block(&Block { wanted: clear, inner: Some(block.outer), ..*block });
            verdict.add(Verdict { all_in: found.some_in, all_out: found.all_out, ..Verdict::default() }, clear);
        }
        for index in set_bits(clear & !verdict.all_in & !verdict.all_out) {
            let side = self.side_of(&Boxes::cell(block.outer, index), block.cancel);
            verdict
                .set(index, Verdict { all_in: side == Some(true), all_out: side == Some(false), ..Verdict::UNKNOWN });
        }
        verdict
    }

    fn rasterise(&self, raster: &Raster<'_>) -> Option<Rasterised> {
        let rim = self.rim.rasterise(&Raster { wants_hits: false, ..*raster })?;
        let mut cells = self.body.rasterise(&Raster { wants_hits: true, ..*raster })?;
        for (block, _) in raster.wanted() {
            cells.inside[block] = cells.hit[block] & rim.outside[block];
        }
        Some(cells)
    }

    fn cast(&self, volley: &mut Volley<'_>) -> Option<()> {
        self.body.cast(volley)
    }

    fn contains(&self, point: &[Rational]) -> Option<bool> {
        self.body.contains(point)
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Set>> {
        let [body, rim] = [&self.body, &self.rim].map(|set| set.restrict(region).unwrap_or_else(|| set.clone()));
        Some(Arc::new(Self { body, rim }))
    }

    fn magnify(&self, centre: &[Rational], radius: &Rational) -> Option<Arc<dyn Set>> {
        let body = self.body.magnify(centre, radius)?;
        Some(match self.rim.magnify(centre, radius) {
            Some(rim) => Arc::new(Self { body, rim }),
            None => body,
        })
    }

    fn image(&self, matrix: &Matrix<Node>, offset: &[Node]) -> Option<Arc<dyn Set>> {
        self.body.image(matrix, offset)
    }

    fn distance(self: Arc<Self>, tolerance: f64) -> Option<Arc<dyn Function>> {
        self.body.clone().distance(tolerance)
    }

    fn bounds(&self, tolerance: f64, cancel: &Cancel) -> Option<Vec<[Interval; 2]>> {
        self.body.bounds(tolerance, cancel)
    }

    fn dimension(&self, query: &DimensionQuery<'_>) -> Option<Dimension> {
        self.body.dimension(query)
    }

    fn content(&self, cancel: &Cancel) -> Option<Node> {
        self.body.content(cancel)
    }

    fn boundary(&self) -> Option<Arc<dyn Set>> {
        self.body.boundary()
    }

    fn rim(&self) -> Option<Arc<dyn Set>> {
        Some(self.rim.clone())
    }
}
