//! The seven classical ways to draw a Julia set. They sample, and prove nothing.
//!
//! `inverse` iterates backwards from a repelling point (IIM, MIIM). `escape` iterates forwards on all lanes and cores;
//! `boundary` labels the corners of pixels with it (BSM, MBSM), and `exterior` their centres (LSM, CPM, DEM).

mod boundary;
mod depth;
mod escape;
mod exterior;
mod inverse;
mod raster;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::depth::Depth;
use self::escape::Escape;
use super::Julia;
use crate::base::budget::Cancel;
use crate::families::sample::{PixelGrid, Sample};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Random walks down the tree of preimages.
    InverseIteration,
    /// The tree of preimages, cut where a pixel has had enough visits or the derivative is large.
    ModifiedInverseIteration,
    /// The pixels of which some corners escape and some do not.
    BoundaryScanning,
    /// The same, found by walking from pixel to pixel along the boundary.
    ModifiedBoundaryScanning,
    /// Bands of equal escape time.
    LevelSets,
    /// The potential of the filled set, as a smooth shade.
    ContinuousPotential,
    /// The pixels whose estimated distance from the filled set is below their size.
    DistanceEstimator,
}

impl Method {
    pub const ALL: [Self; 7] = [
        Self::InverseIteration,
        Self::ModifiedInverseIteration,
        Self::BoundaryScanning,
        Self::ModifiedBoundaryScanning,
        Self::LevelSets,
        Self::ContinuousPotential,
        Self::DistanceEstimator,
    ];

    /// The name in scripts.
    pub fn name(self) -> &'static str {
        match self {
            Self::InverseIteration => "iim",
            Self::ModifiedInverseIteration => "miim",
            Self::BoundaryScanning => "bsm",
            Self::ModifiedBoundaryScanning => "mbsm",
            Self::LevelSets => "lsm",
            Self::ContinuousPotential => "cpm",
            Self::DistanceEstimator => "dem",
        }
    }

    fn is_forward(self) -> bool {
        !matches!(self, Self::InverseIteration | Self::ModifiedInverseIteration)
    }

    /// Whether it looks only at the orbit of each pixel's centre, and so can draw the Mandelbrot set too.
    pub fn is_pointwise(self) -> bool {
        matches!(self, Self::LevelSets | Self::ContinuousPotential | Self::DistanceEstimator)
    }
}

/// What a method draws.
#[derive(Clone)]
pub(crate) enum Subject {
    Julia(Julia),
    Mandelbrot,
}

#[derive(Clone)]
pub(crate) struct MethodDrawing {
    pub subject: Subject,
    pub method: Method,
    /// The longest orbit, forwards or backwards, unless the view is to choose it.
    pub iterations: Option<u32>,
    /// Whether the distance estimator shades the pixels that it does not ink.
    pub has_shades: bool,
}

impl MethodDrawing {
    /// Does the work that concerns the whole picture. An outline leaves a filled set hollow, and turns level sets into
    /// the borders between their bands.
    pub fn rows<'a>(
        &'a self,
        raster: PixelGrid,
        is_outline: bool,
        cancel: &'a Cancel,
    ) -> Box<dyn Fn(Range<usize>) -> Vec<Sample> + Send + Sync + 'a> {
        let depth = Depth::survey(self, raster, cancel);
        let escape = Escape::new(&self.subject, depth.steps, cancel);
        let is_filled = self.is_filled() && !is_outline;
        let bitmap = match (&self.subject, self.method) {
            (Subject::Julia(julia), Method::InverseIteration) => {
                inverse::walk(&julia.system, raster, depth.steps, cancel)
            }
            (Subject::Julia(julia), Method::ModifiedInverseIteration) => {
                inverse::prune(&julia.system, raster, depth.steps, cancel)
            }
            (Subject::Julia(julia), Method::ModifiedBoundaryScanning) => {
                boundary::trace(&julia.system, &escape, raster, cancel)
            }
            (_, Method::BoundaryScanning) => {
                return Box::new(move |rows| boundary::scan(&escape, raster, rows, is_filled));
            }
            _ => return Box::new(move |rows| exterior::draw(self, &escape, depth, raster, rows, is_outline)),
        };
        Box::new(move |rows| bitmap.marks(rows))
    }

    fn is_filled(&self) -> bool {
        !matches!(&self.subject, Subject::Julia(julia) if !julia.is_filled)
    }
}
