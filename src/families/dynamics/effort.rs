//! How long an orbit is followed, and what stands in for a set where that is not long enough.

use crate::base::limits;
use crate::graph::dag::{Block, Boxes, Cell, Set, Verdict, set_bits};
use crate::math::num::Interval;

/// The steps allowed for a disc. Orbits that part at a smaller scale take longer to do so, and slowest of all are
/// those that wind through nested spirals, whose time grows like the square of the depth.
pub(super) fn steps_for(radius: f64) -> usize {
    const EXPONENT_OF_ONE: u64 = 1.0_f64.to_bits() >> 52;
    let radius = if radius > 0.0 { radius } else { f64::EPSILON };
    let halvings = EXPONENT_OF_ONE.saturating_sub(radius.to_bits() >> 52) as usize;
    (64 + 64 * halvings + 16 * halvings * halvings).min(limits::ORBIT_STEPS)
}

/// A cell of the plane, as [`Cell`] describes it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    pub outer: [Interval; 2],
    pub inner: Option<[Interval; 2]>,
}

impl Patch {
    pub fn of_cell(cell: Cell<'_>) -> Self {
        Self { outer: [cell.outer[0], cell.outer[1]], inner: cell.inner.map(|inner| [inner[0], inner[1]]) }
    }
}

/// Classifies the wanted cells of a block all at once, with `classify` filling in a verdict for each.
pub(super) fn classify_together(
    block: &Block<'_>,
    classify: impl FnOnce(&[Patch], &mut [Verdict<bool>]),
) -> Verdict<u64> {
    let sides = |boxes: &[Boxes], index| [boxes[0].get(index), boxes[1].get(index)];
    let patch = |index| Patch { outer: sides(block.outer, index), inner: block.inner.map(|inner| sides(inner, index)) };
    let mut patches = Vec::with_capacity(block.wanted.count_ones() as usize);
    set_bits(block.wanted).for_each(|index| patches.push(patch(index)));
    let mut verdicts = [Verdict::UNKNOWN; crate::graph::dag::BLOCK_CELLS];
    classify(&patches, &mut verdicts[..patches.len()]);
    let mut all = Verdict::default();
    set_bits(block.wanted).zip(verdicts).for_each(|(index, verdict)| all.set(index, verdict));
    all
}

/// A set within a region where orbits outlast their steps, so that subdividing would only spend more of them.
pub(super) struct Stalled;

impl Set for Stalled {
    fn gives_up(&self) -> bool {
        true
    }

    fn describe(&self) -> String {
        "undecided".into()
    }

    fn extent(&self) -> Vec<Interval> {
        vec![Interval::ENTIRE; 2]
    }

    fn classify(&self, _cell: Cell<'_>) -> Verdict<bool> {
        Verdict::UNKNOWN
    }

    fn classify_block(&self, _block: &Block<'_>) -> Verdict<u64> {
        Verdict::default()
    }
}
