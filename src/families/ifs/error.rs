//! Why a system has no attractor that can be computed.

use std::sync::Arc;

use crate::base::limits;

/// What is wrong with a system. A `transition` is its number in the [`Graph`](super::Graph).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Error {
    /// `stretch` estimates how much the cycle multiplies lengths by.
    #[error("{}", describe_cycle(names, *stretch))]
    Cycle { transitions: Vec<usize>, names: Vec<Arc<str>>, stretch: f64 },
    #[error("this map could not be proved to contract: no box was found that the maps keep to and are smooth on")]
    NoRegion { transition: usize },
    #[error("a map that is not affine must be a plain formula, with no series, iteration, distance or shape in it")]
    Formula { transition: usize },
    /// Each pair is the number of coordinates that the map takes, then the number that it gives.
    #[error("this map goes from {}D to {}D, but must go from {}D to {}D", given[0], given[1], needed[0], needed[1])]
    Sizes { transition: usize, given: [usize; 2], needed: [usize; 2] },
    #[error("this map leaves the plane of the barycentric state `{state}`, where coordinates sum to 1")]
    NotBarycentric { transition: usize, state: Arc<str> },
    /// Without a transition, the map is the one that places the attractor.
    #[error("a coefficient of this map is undefined, or larger than the limit of {:e}", limits::ATTRACTOR_MAGNITUDE)]
    Coefficient { transition: Option<usize> },
    #[error("this attractor cannot be proved to stay within the limit of {:e}", limits::ATTRACTOR_MAGNITUDE)]
    Magnitude,
    #[error("a state has {dimension} coordinates, but must have from 1 to the limit of {}", limits::STATE_DIMENSION)]
    Dimension { dimension: usize },
    #[error("this attractor has {dimension} coordinates, more than the limit of {}", limits::ATTRACTOR_DIMENSION)]
    AmbientDimension { dimension: usize },
    #[error("this attractor has {dimension} coordinates, but a shape has at most 3")]
    NotAShape { dimension: usize },
    #[error("a system with maps that are not affine is limited to {} maps", limits::CURVED_TRANSITIONS)]
    TooManyCurved,
    #[error("the affinity dimension needs affine maps, and this one is not")]
    CurvedDimension { transition: usize },
    #[error("pieces that may meet have neighbours only if all maps are affine and have inverses, and copy no shapes")]
    NoNeighbours,
    #[error("the search for neighbours did not end within the limit of {} steps", limits::NEIGHBOUR_STEPS)]
    EndlessNeighbours,
    #[error("the primitive is {given}D, but the maps act on it in {needed}D")]
    Primitive { given: usize, needed: usize },
    #[error("this depth needs more than the limit of {} transitions", limits::APPROXIMATION_TRANSITIONS)]
    ApproximationDepth,
    #[error("this depth cuts the attractor into more than the limit of {} pieces", limits::ATTRACTOR_PARTS)]
    TooManyParts,
}

impl Error {
    /// The transitions to point at, the main one first.
    pub fn transitions(&self) -> &[usize] {
        match self {
            Self::Cycle { transitions, .. } => transitions,
            Self::Coefficient { transition } => transition.as_slice(),
            Self::NoRegion { transition }
            | Self::Formula { transition }
            | Self::Sizes { transition, .. }
            | Self::NotBarycentric { transition, .. }
            | Self::CurvedDimension { transition } => std::slice::from_ref(transition),
            _ => &[],
        }
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&'static str> {
        match self {
            Self::Cycle { .. } | Self::NoRegion { .. } | Self::TooManyCurved => Some(
                "make the maps contract, or draw an uncertified picture: `--method chaos`, or `show … with method = \"chaos\"`",
            ),
            Self::Sizes { .. } => Some("in space, write `translate(a, b, c)`, `scale(sx, sy, sz)` and `rotate_z(t)`"),
            Self::EndlessNeighbours => {
                Some("there may be infinitely many; write exact coefficients, such as `sqrt(3)/2`")
            }
            Self::NotBarycentric { .. } => Some("each column of its matrix must sum to 1"),
            Self::AmbientDimension { .. } | Self::NotAShape { .. } => {
                Some("project it by a matrix with 2 or 3 rows, as in `columns(p, q, r, s) * attractor`")
            }
            _ => None,
        }
    }
}

fn describe_cycle(names: &[Arc<str>], stretch: f64) -> String {
    const SHOWN: usize = 8;
    let mut cycle: Vec<String> = names.iter().take(SHOWN).map(|name| format!("`{name}`")).collect();
    cycle.extend((names.len() > SHOWN).then(|| format!("{} more", names.len() - SHOWN)));
    let verdict =
        if stretch >= 1.0 - 1e-9 { "it may stretch by" } else { "it comes nearest to failing, with a factor of" };
    format!("the cycle {} could not be proved to contract: {verdict} {stretch:.4}", cycle.join(" → "))
}
