//! Why a boundary-controlled system cannot be built or solved.

use crate::base::limits::{BCIFS_STEPS, BCIFS_UNKNOWNS, STATE_DIMENSION};
use crate::families::ifs;

/// Where an equation comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    Requirement(usize),
    /// The rule that every column of a split sums to 1.
    ColumnSum {
        split: usize,
        column: usize,
    },
    /// The rule that the product of a model with itself has the same rim in both directions.
    Mirror,
    /// An entry that was given to `solve`.
    Entry {
        split: usize,
        row: usize,
        column: usize,
    },
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Error {
    #[error("the cell `{name}` has dimension {dimension}, but it must be from 1 to the limit of {STATE_DIMENSION}")]
    CellDimension { name: String, dimension: usize },
    #[error("the unknown operators have more entries than the limit of {BCIFS_UNKNOWNS}")]
    TooManyUnknowns,
    #[error("solving these constraints takes more steps than the limit of {BCIFS_STEPS}")]
    TooManySteps,
    /// `cells` are those of the rows and of the columns.
    #[error(
        "`{name}` is {}x{}, but an operator `{} -> {}` must be {}x{}",
        given[0], given[1], cells[0], cells[1], needed[0], needed[1]
    )]
    Size { name: String, given: [usize; 2], needed: [usize; 2], cells: [String; 2] },
    #[error("a requirement must be an equation, or several joined by `&`")]
    NotAnEquation,
    #[error("this equation is not linear in the unknown operators")]
    NotLinear,
    #[error("an unknown entry is multiplied here by a number that is not rational")]
    IrrationalCoefficient,
    #[error("a number here is undefined, infinite or not a constant")]
    NotAConstant,
    /// No solution satisfies all `sources`, and none of them is superfluous for that. Without `is_proved`, they need an
    /// equality of irrational numbers that could be neither proved nor refuted.
    #[error("these constraints {}", if *is_proved { "contradict each other" } else { "could not be proved to agree" })]
    Conflict { sources: Vec<Source>, is_proved: bool },
    #[error("the product has two parts called `{name}`")]
    RepeatedName { name: String },
    #[error("no contracting solution was found: {0}")]
    Attractor(ifs::Error),
}

impl Error {
    /// What to do about it.
    pub fn help(&self) -> Option<&'static str> {
        Some(match self {
            Self::CellDimension { .. } => "a cell's dimension is its number of control points",
            Self::TooManyUnknowns | Self::TooManySteps => "use cells with fewer control points, or fewer splits",
            Self::Size { .. } => {
                "an operator `a -> b` has a row for each control point of `a`, and a column for each of `b`"
            }
            Self::NotAnEquation => "write one such as `require t0 * b1 == t1 * b0`",
            Self::NotLinear => "multiply each unknown operator only by known matrices, vectors and numbers",
            Self::IrrationalCoefficient => {
                "constraints are solved in exact fractions; use a fraction close to that number"
            }
            Self::Conflict { is_proved: false, .. } => "write equal numbers in the same way, or leave one entry to `_`",
            Self::RepeatedName { .. } => "rename a cell or an operator of one factor, so that it has no `_`",
            Self::Attractor(_) => "leave more entries to `_`, or keep those that are given between 0 and 1",
            Self::NotAConstant | Self::Conflict { .. } => return None,
        })
    }
}
