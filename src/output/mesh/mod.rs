//! From shapes in space to closed meshes.
//!
//! A `grid` of cells is laid over the view, and `sweep` asks the tape about them, 64×64 at a time. `solid` decides which
//! cells to fill: those whose centres are in the shape where it has volume, and its whole cover where it is thin.
//! `contour` gives a quad to each face between a filled and an empty cell, with the vertices that `cases` prescribes.
//! That fixes the topology, and it is manifold whatever the cells are. What follows only moves vertices: `crossing`
//! finds points and normals of the true surface, and `fit` puts each vertex where their planes meet, which keeps edges
//! and corners. `facets` merges flat walls and cuts triangles, `shells` counts the pieces, and `place` turns cells into
//! millimetres.
//!
//! Where the samples miss a hole, a rib, a gap or an island, `detail` makes the mesh instead, from cubes that it halves
//! where needed, and `simplify` merges its triangles. `walls` measures the thinnest wall of either.

mod cases;
mod contour;
mod crossing;
mod detail;
mod facets;
mod fit;
mod grid;
mod place;
mod shells;
mod simplify;
mod solid;
mod sweep;
mod voxels;
mod walls;

use self::contour::Contour;
use self::detail::Detail;
use self::grid::Grid;
use self::solid::Solid;
use crate::base::host;
use crate::base::limits::MESH_TRIANGLES;
use crate::engine::cover::Evidence;
use crate::engine::tape::Tape;
use crate::graph::dag::Node;
use crate::math::geometry::vector::{cross, difference, unit};
use crate::output::render::{Error, Options, Reached, Report, Scene, Seconds, Source};

/// A closed surface. Each edge has two triangles, and no two vertices are equal.
pub(crate) struct Mesh {
    /// In millimetres.
    pub vertices: Vec<[f32; 3]>,
    /// Counter-clockwise, seen from outside.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// A triangle's outward normal, of length 1.
    pub fn normal(&self, triangle: [u32; 3]) -> [f32; 3] {
        let [a, b, c] = triangle.map(|vertex| self.vertices[vertex as usize].map(f64::from));
        unit(cross(difference(b, a), difference(c, a))).map(|part| part as f32)
    }
}

/// The facts about a mesh.
#[derive(Clone, Debug)]
pub(crate) struct MeshFacts {
    /// The number of triangles.
    pub triangles: usize,
    /// The number of separate pieces.
    pub pieces: usize,
    /// The number of closed hollows within the pieces.
    pub cavities: usize,
    /// The sides of the box around the mesh.
    pub millimetres: [f64; 3],
    /// The volume that the mesh encloses, in cubic millimetres.
    pub volume: f64,
    /// The cells along x, y and z.
    pub cells: [usize; 3],
    /// How many cells stand whole for parts of the shape that are too thin to follow.
    pub cover_cells: u64,
    /// In millimetres. None if no two sides face away from each other.
    pub thinnest_wall: Option<f64>,
    /// Whether the mesh was moved to the origin, since 32-bit coordinates could not hold it where it was.
    pub is_moved: bool,
}

/// Meshes the union of the layers, within the view. The report counts cells in place of pixels.
pub(crate) fn build(
    scene: &Scene,
    options: &Options,
    millimetres: Option<f64>,
) -> Result<(Mesh, MeshFacts, Report), Error> {
    let start = host::now();
    let shape = union(scene)?;
    let grid = Grid::new(&shape, &scene.view, options.size, &options.cancel)?;
    let tape = Tape::of_shape(&shape, &grid.frame(), &options.cancel)?;
    let evidence = Evidence::new(&shape, &tape, &grid.frame(), &options.cancel)?;
    let compile = (host::now() - start).as_secs_f64();

    let solid = Solid::new(&tape, evidence.as_ref(), grid.counts, options)?;
    if solid.unsettled > 0 && solid.filled.is_empty() {
        return Err(Error::invalid(
            "no part of the shape could be decided, even at single points, so no mesh was written",
            "the two sides of a comparison may be equal all over a region; simplify the formula",
        ));
    }
    check_size(2 * solid.filled.faces())?;
    let detail = Detail::find(&shape, &grid, &tape, &solid, &options.for_piece(2, 4))?;
    let is_plain = detail.mesh.is_none();
    let is_cover = is_plain && solid.sampled.is_none();
    let (mut mesh, cover_cells) = match detail.mesh {
        Some(mesh) => (mesh, detail.cover_cells),
        None => (plain_contour(&tape, &solid, &options.for_piece(3, 4))?, solid.cover_cells),
    };
    let is_complete = !options.cancel.should_stop();
    options.checkpoint(1.0)?;
    let shells = shells::survey(&mesh);
    let slender = match (is_cover, is_plain) {
        (true, _) => Vec::new(),
        (_, true) => walls::slender(&mesh, &solid.filled),
        _ => (0..mesh.triangles.len() as u32).collect(),
    };
    let placement = place::in_millimetres(&mut mesh, &grid, millimetres)?;
    if !is_cover {
        place::keep_apart(&mut mesh.vertices, placement.cell);
    }
    let cell = placement.cell.into_iter().fold(0.0, f64::max);
    // The walls of a cover are whole cells, and nearly every cover has a thin one.
    let of_length = |length: i32| {
        let axes = (0..3).filter(|axis| is_cover && solid.filled.has_run(*axis, length));
        axes.map(|axis| f64::from(length) * placement.cell[axis]).reduce(f64::min)
    };
    let thinnest_wall =
        (1..=walls::SHORT_RAY as i32).find_map(of_length).or_else(|| walls::thinnest(&mesh, &slender, cell));

    let facts = MeshFacts {
        triangles: mesh.triangles.len(),
        pieces: shells.pieces,
        cavities: shells.cavities,
        millimetres: placement.size,
        volume: shells.volume * placement.cell.iter().product::<f64>(),
        cells: grid.counts,
        cover_cells,
        thinnest_wall,
        is_moved: placement.is_moved,
    };
    let mut report = Report {
        width: grid.counts[0] as u32,
        height: grid.counts[1] as u32,
        view: grid.sides.to_vec(),
        certified: true,
        complete: is_complete,
        pixels: solid.classes,
        detail: Some(Reached { millimetres: detail.size * cell, is_finest: detail.size == Detail::FINEST }),
        seconds: Seconds { compile, render: (host::now() - start).as_secs_f64() - compile, write: 0.0 },
        ..Report::default()
    };
    report.doubts.unsettled = solid.unsettled;
    Ok((mesh, facts, report))
}

fn plain_contour(tape: &Tape, solid: &Solid, options: &Options) -> Result<Mesh, Error> {
    let contour = Contour::new(&solid.filled);
    let mut vertices = contour.vertices();
    if let Some(sampled) = &solid.sampled {
        fit::vertices(tape, sampled, &contour, &mut vertices, options)?;
    }
    Ok(facets::mesh(contour, vertices))
}

fn union(scene: &Scene) -> Result<Node, Error> {
    if scene.view.z.is_none() {
        return Err(Error::invalid(
            "a mesh needs a 3D shape, and this one is 2D",
            "extrude it, as in `show shape & z in 0..1`, or write a drawing: .svg or .dxf",
        ));
    }
    scene.layers.iter().try_fold(Node::truth(false), |union, layer| match &layer.source {
        Source::Shape(shape) => Ok(union.or(shape)),
        Source::Sampled(_) => {
            Err(Error::invalid("a method that only samples cannot make a mesh", "leave the `method` out"))
        }
    })
}

fn check_size(triangles: u64) -> Result<(), Error> {
    if triangles == 0 {
        return Err(Error::invalid(
            "the shape is empty within the view, so no mesh was written",
            "check the shape, or leave out the view and frac frames it itself",
        ));
    }
    if triangles > MESH_TRIANGLES {
        return Err(Error::invalid(
            format!("the mesh needs up to {triangles} triangles, more than the limit on triangles, {MESH_TRIANGLES}"),
            "choose a smaller `--size`",
        ));
    }
    Ok(())
}
