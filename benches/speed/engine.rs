//! The engine on the carpet: the whole command, growth with size, deep zooms, and many digits.

use std::path::Path;

use crate::support::{frac, milliseconds, render, render_seconds, repository, row, scratch, wall_seconds};

pub fn run() {
    let carpet = repository("examples/carpet.frac");
    let whole = wall_seconds(|| frac(&["render", &carpet.to_string_lossy(), "-o", &scratch("carpet.png")]));
    row("The whole command, for a 1024² PNG of the carpet", &milliseconds(whole), Some(("50 ms", whole < 0.05)));
    growth(&carpet);
    zoom(&carpet);

    let takagi = "sum(dZ(2^i * sqrt(2)) / 2^i for i in 0..inf)";
    let digits = wall_seconds(|| frac(&["eval", "--digits", "1000", "-e", takagi]));
    row("1,000 digits of the Takagi function at √2", &milliseconds(digits), Some(("1 s", digits < 1.0)));
}

fn growth(carpet: &Path) {
    let mask = scratch("carpet.pgm");
    for size in ["1024", "4096", "16384"] {
        let arguments = ["--size", size, "--refine", "0", "--threads", "1", "--mask", &mask];
        let cover = render(carpet, &arguments)["pixels"]["unknown"].as_f64().expect("the report counts pixels");
        let seconds = render_seconds(carpet, &arguments);
        let measured =
            format!("{}, {:.2} ns for each pixel of the cover", milliseconds(seconds), 1e9 * seconds / cover);
        row(&format!("Classifying the carpet at {size}², one thread, `--refine 0`"), &measured, None);
    }
}

fn zoom(carpet: &Path) {
    let (carpet, picture) = (carpet.to_string_lossy(), scratch("zoom.png"));
    let time = |view: &str| wall_seconds(|| frac(&["render", &carpet, "--view", view, "-o", &picture]));
    let ratio = time("3/4-5e-101..3/4+5e-101,1/4-5e-101..1/4+5e-101") / time("0..1,0..1");
    row("The whole command at a width of 1e-100, against width 1", &format!("{ratio:.1}×"), Some(("3×", ratio <= 3.0)));
}
