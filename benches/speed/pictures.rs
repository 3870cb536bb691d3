//! Pictures: the whole command, from its start to the written file.

use crate::support::{milliseconds, peak_mebibytes, render, render_seconds, repository, row, scratch, wall_seconds};

pub fn run() {
    let example = |name: &str| repository(&format!("examples/{name}.frac"));
    let whole = |name: &str, output: &str, options: &[&str]| {
        wall_seconds(|| render(&example(name), &[&["-o", &scratch(output)], options].concat()))
    };
    let seconds = whole("carpet", "picture.png", &[]);
    row("`carpet`, 1024², .png, with the counts of `--json`", &milliseconds(seconds), None);
    row("`carpet`, 1024², .svg", &milliseconds(whole("carpet", "picture.svg", &[])), None);

    let seconds = whole("menger-sponge", "picture.png", &["--size", "1024x1024"]);
    row("`menger-sponge`, 1024², .png", &milliseconds(seconds), Some(("under 1 s", seconds < 1.0)));
    let coarse = ["-o", &scratch("picture.png"), "--size", "512x512", "--refine", "0", "--threads", "1"];
    let seconds = render_seconds(&example("menger-sponge"), &coarse);
    row("`menger-sponge`, 512², `--refine 0`, one thread, casting only", &milliseconds(seconds), None);
    row(
        "`sierpinski-tetrahedron`, 1024 high, .png",
        &milliseconds(whole("sierpinski-tetrahedron", "picture.png", &[])),
        None,
    );

    let (carpet, poster) = (example("carpet"), scratch("poster.png"));
    let start = std::time::Instant::now();
    let peak = peak_mebibytes(&["render", &carpet.to_string_lossy(), "--size", "16384", "-o", &poster]);
    row("`carpet`, 16384², .png, one run", &milliseconds(start.elapsed().as_secs_f64()), None);
    match peak {
        Some(peak) => row("The same: peak memory", &format!("{peak} MiB"), Some(("256 MiB", peak <= 256))),
        None => row("The same: peak memory", "skipped: this needs Linux", None),
    }
}
