//! The outcome of a request to draw.

use serde_json::{Value, json};

use crate::output::mesh::MeshFacts;
use crate::output::render::{Pixels, Report};

/// The facts about a picture that has been drawn. For a mesh, its cells take the place of pixels.
#[derive(Clone, Debug)]
pub struct Rendered {
    pub(crate) report: Report,
    pub(super) assumptions: Vec<String>,
    pub(super) mesh: Option<MeshFacts>,
    pub(crate) carries_script: bool,
}

/// A picture in memory, top row first.
#[derive(Clone)]
#[non_exhaustive]
pub struct Picture {
    /// Red, green, blue and alpha for each pixel.
    pub rgba: Vec<u8>,
    /// Each pixel's class: 0 inside, 85 hit, 170 unknown and 255 outside.
    pub mask: Vec<u8>,
    /// Its size, and what was proved.
    pub facts: Rendered,
}

/// A closed surface in memory.
#[derive(Clone)]
#[non_exhaustive]
pub struct Mesh {
    /// In millimetres.
    pub vertices: Vec<[f32; 3]>,
    /// Indices of vertices, counter-clockwise seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// What was proved of its cells.
    pub facts: Rendered,
}

/// A file in memory.
#[derive(Clone)]
#[non_exhaustive]
pub struct Encoded {
    /// Its content.
    pub bytes: Vec<u8>,
    /// What it shows.
    pub facts: Rendered,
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

    /// The share of the picture that is hatched or left out, because neither a proof nor a sample decides it.
    pub fn undecided(&self) -> f64 {
        self.report.undecided()
    }

    /// Whether every layer was drawn from proofs, not by sampling.
    pub fn is_certified(&self) -> bool {
        self.report.certified
    }

    /// Whether the work ended before the timeout.
    pub fn is_complete(&self) -> bool {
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
            object["thinnest_wall"] = json!(mesh.thinnest_wall);
        }
        object
    }
}
