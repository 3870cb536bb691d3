//! A bounded shape as a tree of cells, each with a point of the shape if one is found. It grows where it is asked.

use smallvec::SmallVec;

use super::MeasureError;
use super::bounds::rough_box;
use super::gaps::{Corners, corners, swapped};
use super::probe::{Answer, Circuit, Gate, Probe, Tangent};
use super::search::{Goal, constraints, dual_bound, split};
use super::slopes::{Sides, longest_side};
use super::witness::Worth;
use crate::base::budget::Cancel;
use crate::graph::dag::Node;
use crate::graph::eval::EvalError;
use crate::math::num::Interval;

/// The first cell reaches beyond the shape by these shares of its size, so that no simple point lies on a cut.
const MARGINS: Interval = Interval::new(-0.0137, 0.0291);
/// What a cell costs beside its evaluations, in steps, if the shape is a plain formula, and if not.
const CELL_STEPS: [u64; 2] = [30, 200];
/// Exact points are slow to test, so they are tried once in this many cuts without a witness.
const EXACT_PERIOD: u32 = 8;

/// The points of a shape in one cell.
pub(super) struct Part {
    pub cell: Sides,
    /// The cell if it lies in the shape. Otherwise, with its ends swapped, a box in or near it that holds a point.
    pub proved: Option<Corners>,
    circuit: Option<Circuit>,
    /// The tangents of the numbers that have one sign on the shape, with the signs that their multipliers may have.
    constraints: Vec<(Tangent, Interval)>,
    /// The cuts since the last witness.
    misses: u32,
    halves: Option<SmallVec<[usize; 2]>>,
}

pub(super) struct Parts {
    probe: Probe,
    /// The first is the whole shape.
    parts: Vec<Part>,
    tolerance: f64,
    size: f64,
}

impl Part {
    pub fn is_solid(&self) -> bool {
        self.circuit.is_none()
    }

    /// A lower bound of the dot product of its points with a vector.
    pub fn least_along(&self, direction: &[Interval]) -> f64 {
        let constraints: SmallVec<[_; 4]> = self.constraints.iter().map(|(tangent, signs)| (tangent, *signs)).collect();
        let plain = Goal::Along(direction).over(&self.cell).lo();
        if constraints.is_empty() {
            plain
        } else {
            plain.max(dual_bound(Goal::Along(direction), &self.cell, &constraints))
        }
    }
}

impl Parts {
    pub fn new(shape: &Node, dimension: usize, tolerance: f64, cancel: &Cancel) -> Result<Self, MeasureError> {
        let region = rough_box(shape, dimension, cancel)?;
        let size = longest_side(&region).max(tolerance);
        let probe = Probe::new(shape, dimension, cancel)?;
        let (whole, mut parts) = (probe.whole.clone(), Self { probe, parts: Vec::new(), tolerance, size });
        let cell = region.iter().map(|&side| side + MARGINS * Interval::point(size)).collect();
        parts.add(Some(&whole), cell, 0)?.ok_or(MeasureError::Empty)?;
        Ok(parts)
    }

    pub fn spent(&self) -> u64 {
        self.probe.spent
    }

    /// The numbers of the halves of a part that may hold points. `None` if floats cannot cut it.
    pub fn halves(&mut self, number: usize) -> Result<Option<SmallVec<[usize; 2]>>, EvalError> {
        let Part { cell, circuit, proved, misses, halves, .. } = &self.parts[number];
        if halves.is_some() {
            return Ok(halves.clone());
        }
        let Some(cells) = split(cell) else { return Ok(None) };
        let (circuit, misses) = (circuit.clone(), if proved.is_some() { 0 } else { misses + 1 });
        let mut halves = SmallVec::new();
        for cell in cells {
            halves.extend(self.add(circuit.as_deref(), cell, misses)?);
        }
        Ok(Some(self.parts[number].halves.insert(halves).clone()))
    }

    /// Adds the part in a cell, unless that is proved empty. Without a circuit, the cell lies in the shape.
    fn add(&mut self, circuit: Option<&[Gate]>, cell: Sides, misses: u32) -> Result<Option<usize>, EvalError> {
        self.probe.spent += CELL_STEPS[usize::from(!self.probe.is_elementary)];
        let mut tangents = Vec::new();
        let answer =
            circuit.map(|circuit| self.probe.classify(circuit, &cell, &[], Some(&mut tangents))).transpose()?;
        let mut part =
            Part { proved: Some(corners(&cell)), cell, circuit: None, constraints: Vec::new(), misses, halves: None };
        match answer {
            Some(Answer::Known(false)) => return Ok(None),
            Some(Answer::Open(circuit)) => {
                // The bounds of a smooth part err by the square of its size, and its witness need not do better.
                let share = longest_side(&part.cell) / self.size;
                let sharp = (share * share * self.size / 16.0).max(self.tolerance / 8.0);
                let worth = |place: &[Interval]| if longest_side(place) > sharp { Worth::Rough } else { Worth::Sharp };
                let mut witness = self.probe.witness(&circuit, &part.cell, &tangents, &worth)?;
                if witness.is_none() && misses % EXACT_PERIOD == EXACT_PERIOD - 1 {
                    witness = self.probe.exact.find(&part.cell, &mut self.probe.spent)?;
                }
                part.proved = witness.map(|witness| swapped(&corners(&witness)));
                let own = |(tangent, signs): (&Tangent, Interval)| (tangent.clone(), signs);
                part.constraints = constraints(&circuit, &tangents).into_iter().map(own).collect();
                part.circuit = Some(circuit);
            }
            _ => {}
        }
        self.parts.push(part);
        Ok(Some(self.parts.len() - 1))
    }
}

impl std::ops::Index<usize> for Parts {
    type Output = Part;

    fn index(&self, number: usize) -> &Part {
        &self.parts[number]
    }
}
