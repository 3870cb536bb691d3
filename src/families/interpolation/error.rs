//! Why data and factors define no interpolant. Fields count rows and pieces from 0, and messages from 1.

use crate::base::budget::Cancel;
use crate::base::limits::{INTERPOLANT_COMPONENTS, INTERPOLANT_MAGNITUDE};
use crate::graph::dag::Node;

/// A `piece` is absent where one factor serves them all.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Error {
    #[error("fractal interpolation needs at least 3 points, but there {}", if *count == 1 { "is 1".into() } else { format!("are {count}") })]
    TooFewPoints { count: usize },
    #[error("a point needs from 2 to {} coordinates, which is the limit, but these have {count}", INTERPOLANT_COMPONENTS + 1)]
    Coordinates { count: usize },
    #[error("row {} has a number that is undefined, or beyond the limit of ±{INTERPOLANT_MAGNITUDE:e}", row + 1)]
    Undefined { row: usize },
    #[error("row {} repeats the abscissa {abscissa} of row {row}", row + 1)]
    Repeated { row: usize, abscissa: String },
    #[error("row {} is out of order: its abscissa {abscissa} is below the {previous} of row {row}", row + 1)]
    OutOfOrder { row: usize, abscissa: String, previous: String },
    #[error("the abscissa of row {} is not proved greater than that of row {row}", row + 1)]
    NotApart { row: usize },
    #[error("{} points make {pieces} pieces, but the number of factors is {given}", pieces + 1)]
    FactorCount { given: usize, pieces: usize },
    #[error("{} is {}x{}, but points of {} coordinates need {}", factor(*piece), size[0], size[1], width + 1, needed(*width))]
    FactorSize { piece: Option<usize>, size: [usize; 2], width: usize },
    #[error("{} is undefined or infinite", factor(*piece))]
    FactorUndefined { piece: Option<usize> },
    #[error("{} does not contract: {} {}", factor(*piece), if *is_matrix { "it stretches by up to" } else { "its size is" }, rounded(*stretch))]
    Expanding { piece: Option<usize>, stretch: f64, is_matrix: bool },
}

impl Error {
    /// What to do about it.
    pub fn help(&self) -> &'static str {
        match self {
            Self::TooFewPoints { .. } => "two points leave nothing to copy; add one between them",
            Self::Coordinates { .. } => {
                "write `(t, u)`, or `(t, u, v)` for a hidden variable; `points(file, \"a\", \"b\")` picks a table's columns"
            }
            Self::Undefined { .. } | Self::FactorUndefined { .. } => "give a finite number",
            Self::Repeated { .. } => "a function has one value at each abscissa: drop one of the rows, or average them",
            Self::OutOfOrder { .. } | Self::NotApart { .. } => "sort the rows so that the first coordinate rises",
            Self::FactorCount { .. } => "give one factor for all pieces, or a list with one for each",
            Self::FactorSize { .. } => {
                "points `(t, u)` take numbers as factors, and points `(t, u, v)` take 2x2 matrices"
            }
            Self::Expanding { is_matrix: false, .. } => "a factor must lie strictly between -1 and 1",
            Self::Expanding { is_matrix: true, .. } => {
                "all matrices must have a spectral norm below 1, or all absolute row sums, or all absolute column sums"
            }
        }
    }

    /// The row of the data that is at fault.
    pub fn row(&self) -> Option<usize> {
        match *self {
            Self::Undefined { row }
            | Self::Repeated { row, .. }
            | Self::OutOfOrder { row, .. }
            | Self::NotApart { row } => Some(row),
            _ => None,
        }
    }

    /// Whether the factors are at fault, rather than the points.
    pub fn is_about_factors(&self) -> bool {
        self.row().is_none() && !matches!(self, Self::TooFewPoints { .. } | Self::Coordinates { .. })
    }
}

fn factor(piece: Option<usize>) -> String {
    match piece {
        Some(piece) => format!("the factor of piece {} (from row {} to row {})", piece + 1, piece + 1, piece + 2),
        None => "the factor of every piece".to_owned(),
    }
}

fn needed(width: usize) -> String {
    if width == 1 { "a number".to_owned() } else { format!("a {width}x{width} matrix") }
}

fn rounded(number: f64) -> f64 {
    format!("{number:.5e}").parse().unwrap_or(number)
}

/// A number as a table would hold it, or else as a fraction or an estimate.
pub(super) fn spell(number: &Node) -> String {
    match number.as_constant() {
        Some(exact) => exact.to_exact_decimal().unwrap_or_else(|| exact.to_string()),
        None => {
            format!("~{}", super::finite(number, Cancel::never()).map_or(f64::NAN, |value| value.to_interval().mid()))
        }
    }
}
