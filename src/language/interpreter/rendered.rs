//! The outcome of a request to draw.

use serde_json::{Value, json};

use crate::output::mesh::MeshFacts;
use crate::output::render::{Pixels, Report};

/// The facts about a picture that has been written. For a mesh, its cells take the place of pixels.
#[derive(Clone, Debug)]
pub struct Rendered {
    pub(crate) report: Report,
    pub(super) assumptions: Vec<String>,
    pub(super) mesh: Option<MeshFacts>,
    pub(crate) carries_script: bool,
}

impl Rendered {
    /// The width and the height, in pixels.
    pub fn size(&self) -> (u32, u32) {
        (self.report.width, self.report.height)
    }

    /// How many pixels fall in each class.
    pub fn pixels(&self) -> Pixels {
        self.report.pixels
    }

    /// Whether every layer was drawn from proofs, not by sampling.
    pub fn is_certified(&self) -> bool {
        self.report.certified
    }

    /// Whether the work ended before the timeout.
    pub(crate) fn is_complete(&self) -> bool {
        self.report.complete
    }

    /// The stated tails that the proofs rest on.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// The facts about the mesh, if one was written.
    pub(crate) fn mesh(&self) -> Option<&MeshFacts> {
        self.mesh.as_ref()
    }

    /// The object that `render --json` prints.
    pub(crate) fn to_json(&self) -> Value {
        let mut object = self.report.to_json(&self.assumptions);
        if let Some(mesh) = &self.mesh {
            object["depth"] = json!(mesh.cells[2]);
            object["triangles"] = json!(mesh.triangles);
            object["pieces"] = json!(mesh.pieces);
            object["cavities"] = json!(mesh.cavities);
            object["millimetres"] = json!(mesh.millimetres);
            object["volume"] = json!(mesh.volume);
            object["cover_cells"] = json!(mesh.cover_cells);
        }
        object
    }
}
