//! Which undecided voxels may stand for the shape, in a picture or a mesh.
//!
//! Most may: where a formula is continuous and its intervals are tight, they thin down to the surface. That fails along
//! the `breaks` of a formula, which are its poles, jumps and holes, and in `fog`, where intervals leave whole volumes
//! undecided. There a voxel needs evidence. Series and attractors are asked for none. Nothing here changes a class.

mod breaks;
mod fog;
mod parts;

use std::array::from_fn;

use self::breaks::Breaks;
use self::fog::Fog;
use self::parts::Parts;
use crate::base::budget::Cancel;
use crate::engine::cover::bitboard::rectangle;
use crate::engine::tape::{Frame, Hits, Machine, Numbers, Pass, Sheet, Tape, TapeError};
use crate::graph::dag::{Node, Verdict};

/// The point that stands for a voxel, in fractions of its sides. It is a little off the centre, because users' planes
/// and cones so often pass exactly through centres.
pub(crate) const SAMPLE: [f64; 3] = [0.5 + 13.0 / 512.0, 0.5 - 8.0 / 512.0, 0.5 + 3.0 / 512.0];

/// A mask for each block of a sheet.
type Boards = [u64; 64];
const NO_CELLS: Boards = [0; 64];

/// What the voxels of one shape in one frame need.
pub(crate) struct Evidence {
    breaks: Option<Breaks>,
    fog: Option<Fog>,
}

/// Some cells of those that were asked about.
pub(crate) struct Findings<Cells> {
    /// Those that may stand for the shape.
    pub shown: Cells,
    /// Those that may not, but whose samples are not proved outside either.
    pub unsettled: Cells,
}

impl Evidence {
    /// None if every undecided voxel will do. `tape` is the shape's, in this frame.
    pub fn new(shape: &Node, tape: &Tape, frame: &Frame, cancel: &Cancel) -> Result<Option<Self>, TapeError> {
        let (parts, compile) = (Parts::of(shape), |shape: &Node| Tape::of_shape(shape, frame, cancel));
        let breaks = Breaks::new(&parts, tape, frame.size, &compile)?;
        let fog = Fog::new(&parts, tape, frame.size, &compile)?;
        Ok((breaks.is_some() || fog.is_some()).then_some(Self { breaks, fog }))
    }

    /// Whether it has the fog of an orbit, in which samples cost far less than enclosures, and alone decide what shows.
    pub fn is_by_orbits(&self) -> bool {
        self.fog.as_ref().is_some_and(|fog| fog.is_by_orbits)
    }

    /// Judges the `undecided` voxels of a sheet.
    pub fn voxels(&self, machine: &mut Machine, pass: &Pass, undecided: &Boards) -> Findings<Boards> {
        let mut findings = match &self.fog {
            Some(fog) => fog.judge(machine, pass, undecided, &[SAMPLE]),
            None => Findings { shown: *undecided, unsettled: NO_CELLS },
        };
        if let Some(breaks) = &self.breaks {
            findings.shown = breaks.judge(machine, pass, &findings.shown);
        }
        findings
    }

    /// Judges the `undecided` bricks of a block, by 27 samples in each, so that a ray need not take every voxel of a fog.
    /// Also returns those of the shown ones whose voxels must be judged too.
    pub fn bricks(&self, machine: &mut Machine, pass: &Pass, undecided: u64) -> (Findings<u64>, u64) {
        let bricks = from_fn(|block| if block == 0 { undecided } else { 0 });
        let Some(fog) = &self.fog else {
            let broken = self.breaks.as_ref().map_or(0, |breaks| breaks.broken(machine, pass, &bricks)[0]);
            return (Findings { shown: undecided, unsettled: 0 }, broken);
        };
        let samples: [[f64; 3]; 27] = from_fn(|index| [1, 3, 9].map(|place| (index / place % 3) as f64 / 2.0));
        let Findings { shown, unsettled } = fog.judge(machine, pass, &bricks, &samples);
        (Findings { shown: shown[0], unsettled: unsettled[0] }, shown[0])
    }
}

type Compile<'a> = dyn Fn(&Node) -> Result<Tape, TapeError> + 'a;

fn with(ours: &Boards, theirs: &Boards) -> Boards {
    from_fn(|block| ours[block] | theirs[block])
}

fn without(ours: &Boards, theirs: &Boards) -> Boards {
    from_fn(|block| ours[block] & !theirs[block])
}

/// Those of `cells` that `pick` takes from their verdicts.
fn picked<'a>(cells: &Boards, classify: impl FnOnce() -> Sheet<'a>, pick: fn(Verdict<u64>) -> u64) -> Boards {
    if *cells == NO_CELLS {
        return NO_CELLS;
    }
    let sheet = classify();
    from_fn(|block| if cells[block] == 0 { 0 } else { cells[block] & pick(sheet.block(block)) })
}

/// The cells that even centred forms do not prove outside.
fn possible(machine: &mut Machine, tape: &Tape, pass: &Pass, cells: &Boards) -> Boards {
    let centred = Pass { numbers: Numbers::Centred, ..*pass };
    let cells = picked(cells, || machine.sheet_of(tape, pass, None, cells), |verdict| !verdict.all_out);
    if !tape.suits_centred_form() {
        return cells;
    }
    picked(&cells, || machine.sheet_of(tape, &centred, None, &cells), |verdict| !verdict.all_out)
}

/// The cells in which a point of the shape is proved: one of the `samples`, or where an equation changes its sign.
fn witnessed(machine: &mut Machine, tape: &Tape, pass: &Pass, cells: &Boards, samples: &[[f64; 3]]) -> Boards {
    let mut left = *cells;
    for sample in samples {
        left = picked(&left, || machine.points(tape, pass, None, &left, *sample), |verdict| !verdict.all_in);
    }
    if tape.has_equality() {
        let corners = Pass { hits: Hits::Corners, ..*pass };
        left = picked(&left, || machine.sheet_of(tape, &corners, None, &left), |verdict| !verdict.some_in);
    }
    without(cells, &left)
}

/// Of the 8×8 voxels that start at `origin`, those within a frame of this size.
fn within(origin: [f64; 2], size: [f64; 3]) -> u64 {
    let [columns, rows] =
        [0, 1].map(|k| (-origin[k]).clamp(0.0, 8.0) as u32..(size[k] - origin[k]).clamp(0.0, 8.0) as u32);
    rectangle(columns, rows)
}
