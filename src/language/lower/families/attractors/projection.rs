//! An attractor that is a view of the graph of an interpolant.

use std::sync::Arc;

use crate::families::ifs::Attractor;
use crate::families::interpolation::Interpolant;
use crate::graph::dag::Node;

/// Some coordinates of an interpolant's graph, of which coordinate 0 is the argument.
pub(crate) struct Projection {
    pub interpolant: Arc<Interpolant>,
    pub axes: Vec<usize>,
}

impl Projection {
    /// The box dimension, where Barnsley's formula gives it.
    pub fn dimension(&self) -> Option<Node> {
        self.interpolant.dimension()
    }

    /// For a plane view of a larger graph, the same with the last coordinate that it hides as a third.
    pub fn with_hidden_coordinate(&self) -> Option<Attractor> {
        let hidden = (0..=self.interpolant.width()).rfind(|axis| !self.axes.contains(axis))?;
        let [across, up] = self.axes[..] else { return None };
        self.interpolant.projection(&[across, up, hidden]).ok()
    }
}
