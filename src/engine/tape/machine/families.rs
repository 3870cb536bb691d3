//! The instructions that ask a set or a function.

use super::Hits;
use super::conditions::{ALL_IN, ALL_OUT, SOME_IN, SOME_OUT};
use super::kernel::Run;
use super::plan::Source;
use crate::base::budget::Cancel;
use crate::engine::tape::instruction::PLANE;
use crate::engine::tape::site::{Inner, Placement, Site, Target};
use crate::graph::dag::{Block, Boxes, Raster, Verdict, set_bits};
use crate::math::lanes::{Arithmetic, Lanes, Range, Ranges, outlined};
use crate::math::num::Interval;

impl Run<'_> {
    #[inline(never)]
    pub fn call(&mut self, out: Source, index: u32, need: u64) {
        let site @ Site { cancel, .. } = &self.tape.sites[index as usize];
        let Target::Function(function) = &site.target else { unreachable!("a call has a function") };
        let is_grid = out.axes == PLANE && site.placement.as_ref().is_some_and(|placement| placement.is_grid);
        let ask = |outer: &[Boxes], wanted: u64| {
            let mut ranges = Boxes::ENTIRE;
            if !cancel.should_stop() {
                function.range_block(&Block { outer, inner: None, wanted, is_grid, cancel }, &mut ranges);
            }
            ranges
        };
        if out.axes != PLANE {
            // Along one axis, each line of blocks is one row of a single question.
            self.memory.outer.resize(site.arguments.len(), Boxes::ENTIRE);
            if self.record.is_some() {
                self.gather(site, index, 0);
            }
            let (lines, lanes) = (out.units(need), if out.axes == 0 { 1 } else { 0xff });
            for (position, argument) in site.arguments.iter().enumerate() {
                let (source, boxes) = (self.source(*argument), &mut self.memory.outer[position]);
                for row in 0..8 {
                    let line = if lines >> row & 1 == 1 { row } else { lines.trailing_zeros() as usize };
                    let Ranges { lo, hi } = self.memory.numbers[source.of_line(line)];
                    (boxes.lo.as_chunks_mut().0[row], boxes.hi.as_chunks_mut().0[row]) = (lo, hi);
                }
            }
            let ranges = ask(&self.memory.outer, set_bits(lines).fold(0, |all, line| all | lanes << (8 * line)));
            for line in set_bits(lines) {
                let own = &mut self.memory.numbers[out.of_line(line)];
                (0..8).for_each(|lane| own.set(lane, ranges.get(if out.axes == 0 { 0 } else { 8 * line + lane })));
            }
            return;
        }
        for block in set_bits(need) {
            self.gather(site, index, block);
            let (ranges, start) = (ask(&self.memory.outer, self.wanted[block]), out.of_block(block).start);
            // Rows are copied whole, unless some range is empty.
            let mut is_plain = true;
            for cell in 0..64 {
                is_plain &= ranges.hi[cell] - ranges.lo[cell] >= 0.0;
            }
            for (row, own) in self.memory.numbers[start..][..8].iter_mut().enumerate() {
                if is_plain {
                    (own.lo, own.hi) = (ranges.lo.as_chunks().0[row], ranges.hi.as_chunks().0[row]);
                } else {
                    (0..8).for_each(|lane| own.set(lane, ranges.get(8 * row + lane)));
                }
            }
        }
    }

    #[inline(always)]
    pub fn member<L: Lanes>(&mut self, out: usize, index: u32, need: u64) {
        outlined!(L, {
            let site @ Site { cancel, .. } = &self.tape.sites[index as usize];
            let Target::Set(set) = &site.target else { unreachable!("a membership has a set") };
            let placement = site.placement.as_deref();
            let witnessed = placement.filter(|placement| self.has_hits && !matches!(placement.inner, Inner::Empty));
            let is_grid = placement.is_some_and(|placement| placement.is_grid);
            // At a corner a set would repeat its work on the cell, and its witnesses do better.
            let is_corner = self.point.is_some() && self.pass.hits == Hits::Corners;
            let sheet = placement
                .filter(|_| self.point.is_none() && !cancel.should_stop())
                .and_then(|placement| set.rasterise(&self.raster(placement, need, witnessed.is_some(), cancel)?));
            for block in set_bits(need) {
                let mut verdict = Verdict::default();
                let mut wanted = if is_corner { 0 } else { self.wanted[block] };
                if let Some(sheet) = &sheet {
                    (verdict.all_out, verdict.some_in, wanted) =
                        (sheet.outside[block], sheet.hit[block], sheet.left[block]);
                    verdict.all_in = sheet.inside[block];
                }
                if wanted != 0 || (self.record.is_some() && !is_corner) {
                    self.gather(site, index, block);
                }
                if wanted != 0 && !cancel.should_stop() {
                    if let Some(placement) = witnessed {
                        self.inscribe::<L>(placement, block);
                    }
                    let inner = witnessed.map(|_| &self.memory.inner[..]);
                    let asked =
                        set.classify_block(&Block { outer: &self.memory.outer, inner, wanted, is_grid, cancel });
                    verdict.add(asked, wanted);
                }
                let Verdict { all_in, all_out, some_in, some_out } = verdict;
                let (wanted, with_inner) =
                    (self.wanted[block], if witnessed.is_some() { self.wanted[block] } else { 0 });
                for (plane, mask) in [
                    (ALL_IN, all_in & wanted),
                    (ALL_OUT, all_out & wanted),
                    (SOME_IN, some_in & with_inner),
                    (SOME_OUT, some_out & with_inner),
                ] {
                    self.memory.conditions[out][plane].0[block / 8][block % 8] = mask;
                }
            }
        })
    }

    /// The needed blocks of this pass, as a set in the plane sees them.
    #[inline(never)]
    fn raster<'a>(
        &'a self,
        placement: &Placement,
        blocks: u64,
        wants_hits: bool,
        cancel: &'a Cancel,
    ) -> Option<Raster<'a>> {
        let inverse = placement.inverse.filter(|_| self.pass.merged == 0 && blocks != 0)?;
        let (origin, side) = (self.pass.origin.map(Interval::point), Interval::point(self.pass.side()));
        let to_cells = [0, 1].map(|axis| {
            let [a, b, at] = inverse[axis];
            [a, b, at - origin[axis]].map(|entry| entry / side)
        });
        let columns = blocks.to_le_bytes().iter().fold(0, |all, row| all | row);
        let lines = [(columns.trailing_zeros(), columns.ilog2()), (blocks.trailing_zeros() / 8, blocks.ilog2() / 8)];
        let [u, v] = [0, 1].map(|axis| {
            let (first, last) = lines[axis];
            origin[axis] + side * Interval::new(f64::from(8 * first), f64::from(8 * last + 8))
        });
        let region = [0, 1].map(|k| placement.rows[k][0] * u + placement.rows[k][1] * v + placement.rows[k][3]);
        Some(Raster { to_cells, region, blocks, cells: self.wanted, wants_hits, cancel })
    }

    /// Puts a site's arguments on one block into `outer`.
    #[inline(always)]
    fn gather(&mut self, site: &Site, index: u32, block: usize) {
        self.memory.outer.resize(site.arguments.len(), Boxes::ENTIRE);
        for (position, argument) in site.arguments.iter().enumerate() {
            self.source(*argument).gather(&self.memory.numbers, block, &mut self.memory.outer[position]);
        }
        if let Some(trace) = &mut self.record {
            trace.arguments[index as usize].clone_from(&self.memory.outer);
        }
    }

    /// Puts into `inner` a box within the image of each cell of a block.
    #[inline(always)]
    fn inscribe<L: Lanes>(&mut self, placement: &Placement, block: usize) {
        let (columns, rows, depth) =
            (self.edges::<L>(0, block % 8), self.edges::<L>(1, block / 8).store(), self.pass.depth);
        let side = if depth.is_point() {
            self.pass.merged_side()
        } else {
            self.pass.merged_side().min(depth.hi() - depth.lo())
        };
        self.memory.inner.resize(placement.rows.len(), Boxes::ENTIRE);
        for (argument, (factors, boxes)) in placement.rows.iter().zip(&mut self.memory.inner).enumerate() {
            for row in 0..8 {
                let cell = [columns, Range::constant(rows.get(row)), Range::constant(depth)];
                let mut images = [Range::<L>::constant(factors[3]); 2];
                for (input, edges) in
                    cell.into_iter().enumerate().filter(|(input, _)| factors[*input] != Interval::ZERO)
                {
                    let middle = (edges.lo + edges.hi) * L::splat(0.5);
                    let points =
                        if matches!(placement.inner, Inner::Aligned) { [edges.lo, edges.hi] } else { [middle; 2] };
                    for (image, at) in images.iter_mut().zip(points) {
                        *image = image.plus(Range { lo: at, hi: at }.times(Range::constant(factors[input])));
                    }
                }
                // A flat pass has no cube to inscribe a box in, if the set's arguments depend on w.
                let reach = match &placement.inner {
                    Inner::Inscribed(_) if depth.is_point() && factors[2] != Interval::ZERO => f64::NEG_INFINITY,
                    Inner::Inscribed(half_widths) => crate::math::num::mul_rd(half_widths[argument], side),
                    _ => 0.0,
                };
                let lo = images[0].hi.min(images[1].hi).add_ru(L::splat(-reach));
                let hi = images[0].lo.max(images[1].lo).add_rd(L::splat(reach));
                boxes.lo[8 * row..][..8].copy_from_slice(&lo.store());
                boxes.hi[8 * row..][..8].copy_from_slice(&hi.store());
            }
        }
    }
}
