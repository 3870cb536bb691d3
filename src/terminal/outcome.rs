//! What to say of a file that has been drawn.

use crate::diagnostic::Diagnostic;
use crate::interpreter::{RenderOptions, Rendered};

/// What the user should know before trusting the picture.
pub(crate) fn cautions(rendered: &Rendered) -> Vec<Diagnostic> {
    let mut cautions = Vec::new();
    if !rendered.is_complete() {
        let warning = Diagnostic::warning("the timeout cut the work short, so some pixels are left unknown");
        cautions.push(warning.help("what is drawn is still sound; allow more time, or choose a smaller `--size`"));
    }
    if !rendered.is_certified() {
        cautions.push(Diagnostic::note("this picture is not certified: its method only samples"));
    } else if rendered.pixels().is_empty() {
        let warning = Diagnostic::warning("the picture is empty: no point of the shapes lies in the view");
        cautions.push(warning.help("leave out the view, and frac frames the shapes itself"));
    }
    cautions
}

pub(crate) fn summary(options: &RenderOptions, rendered: &Rendered) -> String {
    let files: Vec<String> =
        options.output.iter().chain(&options.mask).map(|path| path.display().to_string()).collect();
    let (width, height) = rendered.size();
    let size = match rendered.report.millimetres {
        Some([width, height]) => format!("{width:.2} x {height:.2} mm"),
        None => format!("{width}x{height}"),
    };
    format!("wrote {} ({size})", files.join(" and "))
}
