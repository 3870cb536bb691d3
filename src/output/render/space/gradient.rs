//! Normals from a shape's own field. Voxels give only a rough normal, and their terraces would show on a smooth solid.

use rustc_hash::FxHashMap;

use super::camera::{Camera, Vector, facing};
use crate::base::budget::Cancel;
use crate::engine::cover::Points;
use crate::graph::dag::{Node, Op};
use crate::math::geometry::vector::dot;
use crate::output::render::Error;

/// Set operations nested more deeply than this give no field.
const DEPTH: u32 = 200;
/// The corners of a tetrahedron about a voxel's centre. Weighting them by a field's values there gives its gradient.
const CORNERS: [Vector; 4] = [[0.5, 0.5, 0.5], [0.5, -0.5, -0.5], [-0.5, 0.5, -0.5], [-0.5, -0.5, 0.5]];

/// The gradient of a field that is zero on a shape's surface.
pub(super) struct Gradient(Points);

impl Gradient {
    /// None for a shape without comparisons, such as an attractor.
    pub fn new(shape: &Node, camera: &Camera, cancel: &Cancel) -> Result<Option<Self>, Error> {
        let field = field(shape, DEPTH, &mut FxHashMap::default());
        field.map(|field| Points::new(&field, &camera.voxels, cancel).map(Self).map_err(Error::from)).transpose()
    }

    /// The normals at voxels, in camera space. They have NaNs where the field has no gradient.
    pub fn normals(&self, camera: &Camera, voxels: &[[i32; 3]]) -> Vec<Vector> {
        let around = |voxel: &[i32; 3]| CORNERS.map(|corner| [0, 1, 2].map(|k| voxel[k] as f32 + 0.5 + corner[k]));
        let values = self.0.values(&voxels.iter().flat_map(around).collect::<Vec<_>>());
        let squared_steps = camera.steps.map(|step| dot(step, step));
        let normal = |values: &[f64; 4]| {
            let slopes =
                [0, 1, 2].map(|k| (0..4).map(|corner| f64::from(CORNERS[corner][k]) * values[corner]).sum::<f64>());
            let steepest = slopes.iter().fold(0.0, |steepest, slope| slope.abs().max(steepest));
            facing(camera.displacement([0, 1, 2].map(|k| (slopes[k] / steepest) as f32 / squared_steps[k])))
        };
        values.as_chunks().0.iter().map(normal).collect()
    }
}

/// A field that is negative in `shape`, as far as the shape is made of comparisons. It is only a guide for shading.
fn field(shape: &Node, depth: u32, known: &mut FxHashMap<Node, Option<Node>>) -> Option<Node> {
    if let Some(field) = known.get(shape) {
        return field.clone();
    }
    let depth = depth.checked_sub(1)?;
    let mut fields = shape.children().iter().filter_map(|part| field(part, depth, known));
    let field = match (shape.op(), shape.children()) {
        (Op::Compare(_), [left, right]) => Some(left - right),
        (Op::Not, _) => fields.next().map(|field| -field),
        (Op::And, _) => fields.reduce(|a, b| a.max(&b)),
        (Op::Or, _) => fields.reduce(|a, b| a.min(&b)),
        _ => None,
    };
    known.insert(shape.clone(), field.clone());
    field
}
