//! The ways that a surface can pass a corner of the grid.
//!
//! Eight cells meet at a corner, with twelve faces between them. The faces that part a filled cell from an empty one
//! form up to four rings. Each ring gets a vertex of its own, so the surface is a disc around every vertex.
//!
//! Where just two of the four cells around an edge are filled, across from each other, the surface goes around each of
//! them. If both turns belong to one ring at each end of that edge, it would get four triangles. The surface then goes
//! around the two empty cells instead, which splits both rings. No corner has two such edges.

use std::sync::LazyLock;

/// Added to the bits of the filled cells, for the case in which the surface goes around empty ones.
pub(super) const JOINED: u16 = 256;

pub(super) static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| (0..2 * JOINED).map(Case::new).collect());

pub(super) struct Case {
    pub rings: u8,
    /// For each face that is on the surface, its ring.
    pub ring_of: [Option<u8>; 12],
    /// For each ring, the side of the corner that it lies on along each axis: −1, 0 or 1.
    pub leanings: [[f32; 3]; 4],
    /// The axis and the side, 0 or 1, of the edge that one ring passes twice.
    pub doubled: Option<(usize, usize)>,
}

/// A face's axis, and the cell on its low side.
pub(super) fn low_cell(face: usize) -> (usize, usize) {
    let axis = face / 4;
    (axis, (face & 1) << ((axis + 1) % 3) | (face >> 1 & 1) << ((axis + 2) % 3))
}

/// The face that a cell has across `axis`.
#[inline]
pub(super) fn face_of(cell: usize, axis: usize) -> usize {
    4 * axis + ((cell | cell << 3) >> (axis + 1) & 3)
}

impl Case {
    fn new(number: u16) -> Self {
        let is_filled = |cell: usize| number >> cell & 1 == 1;
        let is_on_surface = |face: &usize| {
            let (axis, cell) = low_cell(*face);
            is_filled(cell) != is_filled(cell | 1 << axis)
        };
        let mut labels: [usize; 12] = std::array::from_fn(|face| face);
        let mut pinches = Vec::new();
        for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let cells = || (0..8).filter(move |cell| cell >> axis & 1 == side);
            let faces_of = |cell| [1, 2].map(|step| face_of(cell, (axis + step) % 3));
            let faces: Vec<_> =
                cells().filter(|cell| is_filled(*cell)).flat_map(faces_of).filter(is_on_surface).collect();
            let turns: Vec<[usize; 2]> = match faces[..] {
                [] => Vec::new(),
                [first, second] => vec![[first, second]],
                _ => cells().filter(|cell| is_filled(*cell) == (number < JOINED)).map(faces_of).collect(),
            };
            for turn in &turns {
                let [kept, lost] = turn.map(|face| labels[face]);
                labels = labels.map(|label| if label == lost { kept } else { label });
            }
            if let [[first, _], [second, _]] = turns[..] {
                pinches.push((axis, side, first, second));
            }
        }

        let doubled = pinches.iter().find(|pinch| labels[pinch.2] == labels[pinch.3]).map(|pinch| (pinch.0, pinch.1));
        let mut case = Self { rings: 0, ring_of: [None; 12], leanings: [[0.0; 3]; 4], doubled };
        for label in 0..12 {
            let faces: Vec<usize> = (0..12).filter(is_on_surface).filter(|face| labels[*face] == label).collect();
            if faces.is_empty() {
                continue;
            }
            faces.iter().for_each(|face| case.ring_of[*face] = Some(case.rings));
            case.leanings[usize::from(case.rings)] = std::array::from_fn(|along| {
                let sides = faces.iter().map(|face| low_cell(*face)).filter(|(axis, _)| *axis != along);
                sides.map(|(_, cell)| 2 * (cell >> along & 1) as i32 - 1).sum::<i32>().signum() as f32
            });
            case.rings += 1;
        }
        case
    }
}
