//! What to say of a file that has been drawn.

use crate::base::diagnostic::{Diagnostic, count};
use crate::language::interpreter::{RenderOptions, Rendered};
use crate::output::mesh::MeshFacts;
use crate::output::render::{Doubts, Report};

/// A drawing of fewer millimetres than this is most likely not the size that was meant.
const SMALL_DRAWING: f64 = 10.0;

/// What the user should know before trusting the picture.
pub(crate) fn cautions(rendered: &Rendered) -> Vec<Diagnostic> {
    if let Some(mesh) = rendered.mesh() {
        return mesh_cautions(mesh, rendered.is_complete()).into_iter().chain(coarse_detail(rendered)).collect();
    }
    let mut cautions = Vec::new();
    if !rendered.is_complete() {
        let warning = Diagnostic::warning("the timeout cut the work short, so some pixels are left unknown");
        cautions.push(warning.help("what is drawn is still sound; allow more time, or choose a smaller `--size`"));
    }
    cautions.extend(doubts(&rendered.report));
    if !rendered.is_certified() {
        cautions.push(Diagnostic::note("this picture is not certified: its method only samples"));
    } else if rendered.pixels().is_empty() {
        let warning = Diagnostic::warning("the picture is empty: no point of the shapes lies in the view");
        cautions.push(warning.help("check the shapes and the view; without a view, frac frames the shapes itself"));
    }
    if rendered.report.millimetres.is_some_and(|size| size.iter().all(|&side| side < SMALL_DRAWING)) {
        let note = Diagnostic::note(format!("the drawing is under {SMALL_DRAWING} mm across"));
        cautions.push(note.help("a unit is a millimetre, unless you give the longest side, as in `--mm 100`"));
    }
    cautions.extend(coarse_detail(rendered));
    cautions
}

/// What to say of the pixels that no proof reaches.
pub(crate) fn doubts(report: &Report) -> Vec<Diagnostic> {
    let (mut doubts, percent) = (Vec::new(), 100.0 * report.undecided());
    if percent > 0.0 && report.complete {
        let share =
            if percent < 0.1 { count(report.doubts.unsettled as usize, "pixel") } else { format!("{percent:.1}%") };
        let fate = if report.millimetres.is_some() { "left out" } else { "hatched in grey" };
        let warning = Diagnostic::warning(format!("frac could not decide {share} of the picture, which is {fate}"));
        doubts.push(warning.help(
            "a larger `--refine` or `--size` may decide more; \
             sides that are equal all over, or a range in the formula, stay undecided until you rewrite them, \
             and so do an orbit that overflows for want of `until` and a map with no attracting cycle",
        ));
    }
    if report.doubts.estimated > 0 {
        let Doubts { sampled, estimated, .. } = report.doubts;
        let all = count((sampled + estimated) as usize, "sample");
        doubts
            .push(Diagnostic::note(format!("an estimate stands in for {estimated} of {all}, which no proof reaches")));
    }
    doubts
}

fn coarse_detail(rendered: &Rendered) -> Option<Diagnostic> {
    let reached = rendered.report.detail.filter(|detail| !detail.is_finest && rendered.is_complete())?;
    let note = Diagnostic::note(format!(
        "detail was followed down to {} mm, and what is finer may be missing",
        rounded(reached.millimetres)
    ));
    Some(note.help("a larger `--size` goes further"))
}

/// Four significant digits, without trailing zeros.
fn rounded(length: f64) -> String {
    format!("{length:.3e}").parse().unwrap_or(length).to_string()
}

fn mesh_cautions(mesh: &MeshFacts, is_complete: bool) -> Vec<Diagnostic> {
    let mut cautions = Vec::new();
    if !is_complete {
        let warning = Diagnostic::warning("the timeout cut the work short, so the mesh holds the cells left unknown");
        cautions.push(warning.help("allow more time, or choose a smaller `--size`"));
    } else if mesh.cover_cells > 0 {
        let note = Diagnostic::note("parts of the shape that are thinner than a cell come out as whole cells");
        cautions.push(note.help("a larger `--size` gives finer cells, and `thicken(shape, r)` a smooth solid"));
    }
    if mesh.pieces > 1 {
        let warning =
            Diagnostic::warning(format!("the mesh has {} separate pieces, so a print falls apart", mesh.pieces));
        cautions.push(warning.help("join them with a base, as in `shape | box(…)`, or with `thicken(shape, r)`"));
    }
    if mesh.is_moved {
        cautions.push(Diagnostic::note("the mesh was moved to the origin: it lay too far out for 32-bit coordinates"));
    }
    cautions
}

fn mesh_summary(mesh: &MeshFacts) -> String {
    let mut facts = vec![count(mesh.triangles, "triangle"), mesh.millimetres.map(rounded).join(" x ") + " mm"];
    facts.extend(mesh.thinnest_wall.map(|wall| format!("thinnest wall {} mm", rounded(wall))));
    facts.push(count(mesh.pieces, "piece"));
    facts.extend((mesh.cavities > 0).then(|| count(mesh.cavities, "closed hollow")));
    facts.join(", ")
}

pub(crate) fn summary(options: &RenderOptions, rendered: &Rendered) -> String {
    let files: Vec<String> = options
        .output
        .iter()
        .chain(&options.mask)
        .chain(&options.values)
        .map(|path| path.display().to_string())
        .collect();
    if let Some(mesh) = rendered.mesh() {
        return format!("wrote {} ({})", files.join(" and "), mesh_summary(mesh));
    }
    let (width, height) = rendered.size();
    let size = match rendered.report.millimetres {
        Some([width, height]) => format!("{width:.2} x {height:.2} mm"),
        None => format!("{width}x{height}"),
    };
    let size = rendered.report.frames.map_or(size.clone(), |frames| format!("{} of {size}", count(frames, "frame")));
    let contents = if rendered.carries_script { "; its script and the numbers that it uses are inside" } else { "" };
    format!("wrote {} ({size}){contents}", files.join(" and "))
}
