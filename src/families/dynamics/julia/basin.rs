//! A large region of the filled Julia set around a cycle that attracts too slowly for its trap to be reached.
//!
//! Let S be a union of grid cells such that every point of its boundary returns to S. The Green function G of the
//! filled Julia set is subharmonic, so it is greatest over S at a boundary point z. After n steps it is dⁿ·G(z) at
//! another point of S, so G(z) = 0, and no point of S escapes. The boundary need only move by the width of the discs
//! that cover it, where an orbit might need a million steps to reach the trap.
//! A boundary point may also fall into the petals of a parabolic cycle, where G is 0 already.
//!
//! S starts as the cells that seem not to escape, and loses cells with an edge that fails, until none does.

use rustc_hash::FxHashMap;

use super::petals::{PETAL_STRIDE, Petals};
use crate::base::budget::Budget;
use crate::base::limits;
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::{Disc, is_near};
use crate::families::dynamics::polynomial::Polynomial;
use crate::math::num::Interval;

/// Cells along each side of the grid. Its outermost ones are never in S.
const SIDE: usize = 128;
/// The steps for which the centre of a cell must stay, for the cell to be tried.
const SAMPLE_STEPS: usize = 256;
/// The steps that a piece of an edge has to return.
const RETURN_STEPS: usize = 8192;
/// How often an edge may be halved.
const HALVINGS: u32 = 8;

/// The first and the last column, then the first and the last row.
type CellRectangle = [[u8; 2]; 2];

pub(super) struct Basin {
    /// The grid's lower left corner, a multiple of `pitch`, which is a power of two. So every corner is exact.
    corner: Complex,
    pitch: f64,
    /// A bit for each cell of S, by rows.
    rows: [u128; SIDE],
    /// Looking once in this many steps is enough to see an orbit that stays near the cycle.
    pub stride: usize,
}

impl Basin {
    pub fn around(
        map: &Polynomial,
        escape_radius: f64,
        centre: Complex,
        period: usize,
        petals: &[Petals],
    ) -> Option<Self> {
        let wanted = escape_radius / (1.5 * SIDE as f64);
        let pitch = f64::from_bits(wanted.to_bits() >> 52 << 52);
        let corner = centre.map(|part| ((part / pitch).round() - (SIDE / 2) as f64) * pitch);
        let stride = [7, 11, 13, 17, 19].into_iter().find(|prime| !period.is_multiple_of(*prime))?;
        let mut basin = Self { corner, pitch, rows: [0; SIDE], stride };
        let mut budget = Budget::new(limits::BASIN_STEPS / map.degree() as u64);
        basin.flood(map, escape_radius);
        basin.erode(map, escape_radius, petals, &mut budget).then_some(basin)
    }

    /// Whether a disc lies in the interior of S.
    pub fn holds(&self, disc: Disc) -> bool {
        self.span(disc).is_some_and(|span| self.has_all(span))
    }

    fn point(&self, column: f64, row: f64) -> Complex {
        self.corner + Complex::new(column, row).scaled(self.pitch)
    }

    /// The cells that a disc may touch, if they are all on the grid.
    #[inline]
    fn span(&self, Disc { centre, radius }: Disc) -> Option<CellRectangle> {
        let density = self.pitch.recip();
        // The margin is far above the rounding of numbers below the grid's side.
        let reach = radius * density + 1e-9;
        let indices = |offset: f64| {
            let (lo, hi) = (offset * density - reach, offset * density + reach);
            (lo >= 0.0 && hi < SIDE as f64).then_some([lo as u8, hi as u8])
        };
        Some([indices(centre.re - self.corner.re)?, indices(centre.im - self.corner.im)?])
    }

    fn has(&self, column: usize, row: usize) -> bool {
        self.rows[row] >> column & 1 == 1
    }

    fn has_all(&self, [[left, right], [bottom, top]]: CellRectangle) -> bool {
        let columns = u128::MAX >> (SIDE as u8 - 1 - (right - left)) << left;
        self.rows[bottom.into()..=top.into()].iter().all(|row| row & columns == columns)
    }

    /// Takes in the cells that seem not to escape and are connected to the middle of the grid.
    fn flood(&mut self, map: &Polynomial, escape_radius: f64) {
        let mut seen = [0_u128; SIDE];
        let mut pending = vec![(SIDE / 2, SIDE / 2)];
        while let Some((column, row)) = pending.pop() {
            if ![column, row].iter().all(|index| (1..SIDE - 1).contains(index)) || seen[row] >> column & 1 == 1 {
                continue;
            }
            seen[row] |= 1 << column;
            let orbit =
                std::iter::successors(Some(self.point(column as f64 + 0.5, row as f64 + 0.5)), |&z| Some(map.value(z)));
            if orbit.take(SAMPLE_STEPS).all(|z| z.norm() <= escape_radius * escape_radius) {
                self.rows[row] |= 1 << column;
                pending.extend([(column - 1, row), (column + 1, row), (column, row - 1), (column, row + 1)]);
            }
        }
    }

    /// Removes cells until a whole pass finds that every edge of S returns. False if the budget ends first.
    fn erode(&mut self, map: &Polynomial, escape_radius: f64, petals: &[Petals], budget: &mut Budget) -> bool {
        // Where the pieces of each edge landed. That proof stands for as long as those cells do.
        let mut landings: FxHashMap<[usize; 4], Vec<CellRectangle>> = FxHashMap::default();
        loop {
            let before = self.rows;
            for (row, column) in (1..SIDE - 1).flat_map(|row| (1..SIDE - 1).map(move |column| (row, column))) {
                let (right, above) = (column + 1, row + 1);
                for (neighbour, edge) in [
                    ((column - 1, row), [column, column, row, above]),
                    ((right, row), [right, right, row, above]),
                    ((column, row - 1), [column, right, row, row]),
                    ((column, above), [column, right, above, above]),
                ] {
                    let is_exposed = self.has(column, row) && !self.has(neighbour.0, neighbour.1);
                    if !is_exposed
                        || landings.get(&edge).is_some_and(|spans| spans.iter().all(|&span| self.has_all(span)))
                    {
                        continue;
                    }
                    match self.land(map, escape_radius, petals, edge, budget) {
                        Some(spans) => drop(landings.insert(edge, spans)),
                        None => self.rows[row] &= !(1 << column),
                    }
                }
            }
            if budget.is_exhausted() || self.rows == [0; SIDE] {
                return false;
            }
            if self.rows == before {
                return true;
            }
        }
    }

    /// Proves that each point of an edge returns to S, and tells where.
    fn land(
        &self,
        map: &Polynomial,
        escape_radius: f64,
        petals: &[Petals],
        edge: [usize; 4],
        budget: &mut Budget,
    ) -> Option<Vec<CellRectangle>> {
        let [left, right, bottom, top] = edge.map(|index| index as f64);
        let (from, to) = (self.point(left, bottom), self.point(right, top));
        let mut pieces = vec![(Interval::new(from.re, to.re), Interval::new(from.im, to.im), 0)];
        let mut spans = Vec::new();
        'pieces: while let Some((x, y, halvings)) = pieces.pop() {
            let mut disc = Disc::around(x, y)?;
            let mut steps = 0..RETURN_STEPS;
            while is_near(disc, escape_radius) {
                steps.next().filter(|_| budget.spend(1))?;
                disc = map.outer(disc);
                if let Some(span) = self.span(disc).filter(|&span| self.has_all(span)) {
                    spans.push(span);
                    continue 'pieces;
                }
                if steps.start % PETAL_STRIDE == 0 && petals.iter().any(|petals| petals.depth(disc) > 0.0) {
                    continue 'pieces;
                }
            }
            if halvings == HALVINGS || disc.centre.modulus() > escape_radius {
                return None;
            }
            pieces.extend(x.bisect().into_iter().zip(y.bisect()).map(|(x, y)| (x, y, halvings + 1)));
        }
        Some(spans)
    }
}
