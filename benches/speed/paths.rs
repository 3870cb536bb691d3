//! L-systems and paths: deep generations, a million segments, and Fractint's libraries.

use std::path::{Path, PathBuf};

use crate::support::{milliseconds, peak_mebibytes, render, repository, row, scratch, wall_seconds};

const SYSTEMS: &str = "lsystem koch { start \"F\"; F -> \"F+F--F+F\"; angle 60deg }\n\
    lsystem hilbert { start \"A\"; A -> \"+BF-AFA-FB+\"; B -> \"-AF+BFB+FA-\"; angle 90deg }\n";

pub fn run() {
    for depth in [10, 30] {
        let script = script(&format!("show path(koch, depth = {depth})"));
        row(&format!("The Koch curve at depth {depth}"), &milliseconds(seconds(&script, &[])), None);
    }
    million("of the Hilbert curve", "show path(hilbert, depth = 10)", &[]);
    let mut rng = fastrand::Rng::with_seed(1);
    let step = |at: &mut [f64; 2], _| {
        *at = at.map(|part| part + rng.f64() - 0.5);
        Some(format!("{:.3},{:.3}\n", at[0], at[1]))
    };
    std::fs::write(scratch("walk.csv"), (0..=1_000_000).scan([0.0; 2], step).collect::<String>()).unwrap();
    million("of a table", "show path(points(\"walk.csv\"))", &[]);
    million("of a table, with `--no-script`", "show path(points(\"walk.csv\"))", &["--no-script"]);
    libraries();
}

fn script(show: &str) -> PathBuf {
    std::fs::write(scratch("path.frac"), format!("{SYSTEMS}{show}")).unwrap();
    scratch("path.frac").into()
}

fn seconds(file: &Path, options: &[&str]) -> f64 {
    wall_seconds(|| render(file, &[&["-o", &scratch("path.png")], options].concat()))
}

fn million(source: &str, show: &str, options: &[&str]) {
    let script = script(show);
    let peak = peak_mebibytes(&[&["render", &script.to_string_lossy(), "-o", &scratch("path.png")], options].concat());
    let (seconds, peak) = (seconds(&script, options), peak.unwrap_or_default());
    let figures = format!("{}, {peak} MiB", milliseconds(seconds));
    row(&format!("A million segments {source}"), &figures, Some(("2 s, 500 MiB", seconds < 2.0 && peak < 500)));
}

fn libraries() {
    let Ok(files) = std::fs::read_dir(repository("../shared/data/l")) else {
        return row("Fractint's L-systems", "skipped: the files are not there", None);
    };
    let mut times = Vec::new();
    for file in files.map(|file| file.unwrap().path()).filter(|file| file.extension().is_some_and(|own| own == "l")) {
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        let code = Vec::from_iter(text.lines().filter_map(|line| line.split(';').next())).join("\n");
        let names = code.split('}').filter_map(|entry| entry.split_once('{')?.0.split_whitespace().last());
        times.extend(names.map(|name| (seconds(&file, &["--entry", name]), name.to_owned())));
    }
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (rank, (seconds, entry)) in [("median", &times[times.len() / 2]), ("slowest", &times[times.len() - 1])] {
        let work = format!("Fractint's `.l` files: {rank} of {} entries (`{entry}`)", times.len());
        row(&work, &milliseconds(*seconds), Some(("1 s", *seconds < 1.0)));
    }
}
