//! Attractors: against the chaos game, at depth, and on Fractint's library.

use std::path::PathBuf;

use crate::support::{frac, milliseconds, render, render_seconds, repository, row, scratch, wall_seconds};

const SIZE: usize = 1024;
/// The fern's window, as its left edge, its top edge and its side.
const WINDOW: [f64; 3] = [-5.0, 10.25, 10.5];
const FERN_VIEW: &str = "--view=-5..5.5,-0.25..10.25";

/// Each map's coefficients, and the chance of it or an earlier one.
const FERN: [([f64; 6], f64); 4] = [
    ([0.0, 0.0, 0.0, 0.16, 0.0, 0.0], 0.01),
    ([0.85, 0.04, -0.04, 0.85, 0.0, 1.6], 0.86),
    ([0.2, -0.26, 0.23, 0.22, 0.0, 1.6], 0.93),
    ([-0.15, 0.28, 0.26, 0.24, 0.0, 0.44], 1.0),
];

pub fn run() {
    fern_against_chaos();
    fern_unknown();
    deep_zoom();
    fractint_library();
}

fn fern() -> PathBuf {
    repository("examples/fern.frac")
}

fn fern_against_chaos() {
    let mask = scratch("fern-mask.png");
    let options =
        ["--shape", "fern", FERN_VIEW, "--size", "1024x1024", "--refine", "0", "--threads", "1", "--mask", &mask];
    let certified = render_seconds(&fern(), &options);
    let is_hit: Vec<bool> =
        image::open(&mask).expect("the mask is a PNG").into_luma8().iter().map(|&class| class == 85).collect();
    let chaos = wall_seconds(|| play_until_99_percent(is_hit.clone()));
    row("Fern, 1024², `--refine 0`, one thread", &milliseconds(certified), None);
    row("A plain chaos game, to 99% of its `hit` pixels", &milliseconds(chaos), None);
    row("Their ratio", &format!("{:.1}×", chaos / certified), Some(("10×", chaos >= 10.0 * certified)));
}

/// Returns the number of iterations.
fn play_until_99_percent(mut is_wanted: Vec<bool>) -> u64 {
    let mut left = (is_wanted.iter().filter(|&&wanted| wanted).count() * 99).div_ceil(100);
    let (mut random, mut x, mut y, mut iterations) = (fastrand::Rng::with_seed(1), 0.0, 0.0, 0);
    let scale = SIZE as f64 / WINDOW[2];
    while left > 0 {
        let chance = random.f64();
        let [a, b, c, d, e, f] = FERN[FERN.iter().filter(|(_, below)| *below <= chance).count()].0;
        (x, y) = (a * x + b * y + e, c * x + d * y + f);
        let pixel = ((WINDOW[1] - y) * scale) as usize * SIZE + ((x - WINDOW[0]) * scale) as usize;
        left -= usize::from(std::mem::take(&mut is_wanted[pixel]));
        iterations += 1;
    }
    iterations
}

fn fern_unknown() {
    let report = render(
        &fern(),
        &["--shape", "fern", "--size", "256x256", "--refine", "8", "--mask", &scratch("fern-mask.png")],
    );
    let [hit, unknown] =
        ["hit", "unknown"].map(|class| report["pixels"][class].as_f64().expect("the report has the counts"));
    let share = 100.0 * unknown / (hit + unknown);
    row("Fern, 256², `--refine 8`: `unknown` in the cover", &format!("{share:.2}%"), Some(("1%", share <= 1.0)));
}

fn deep_zoom() {
    // The fixed point of the fern's second map is its tip.
    for width in ["1e-1", "1e-100"] {
        let view = format!("--view=640/241 - {width}..640/241 + {width},2400/241 - {width}..2400/241 + {width}");
        let options = ["--shape", "fern", &view, "--size", "1024x1024", "--refine", "0", "--mask", &scratch("tip.png")];
        row(
            &format!("The fern's tip within {width}, 1024², whole command"),
            &milliseconds(wall_seconds(|| render(&fern(), &options))),
            None,
        );
    }
}

fn fractint_library() {
    let library = repository("../shared/data/ifs/fractint.ifs");
    if !library.exists() {
        return row("Fractint's library", "skipped: the file is not there", None);
    }
    let script = frac(&["import", &library.to_string_lossy()]);
    let time = |entry: &str| {
        wall_seconds(|| render(&library, &["--entry", entry, "--size", "1024x1024", "-o", &scratch("entry.png")]))
    };
    let entries = script.lines().filter_map(|line| line.strip_prefix("ifs ")?.strip_suffix(" {"));
    let mut times: Vec<(f64, &str)> = entries.map(|entry| (time(entry), entry)).collect();
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (rank, &(seconds, entry)) in [("median", &times[times.len() / 2]), ("slowest", &times[times.len() - 1])] {
        let work = format!("`fractint.ifs`, 1024², whole command: {rank} of {} entries (`{entry}`)", times.len());
        row(&work, &milliseconds(seconds), Some(("1 s", seconds < 1.0)));
    }
}
