//! How much of each certified example's cover stays unknown.

use crate::support::{render, repository, row, scratch};

pub fn run() {
    let entries = std::fs::read_dir(repository("examples")).expect("the examples are there");
    let mut examples: Vec<_> = entries.map(|entry| entry.expect("a file").path()).collect();
    examples.sort();
    for example in examples.iter().filter(|path| path.extension().is_some_and(|extension| extension == "frac")) {
        let mask = scratch("unknown.pgm");
        // A method that only samples refuses `--refine`.
        if render(example, &["--size", "8x8", "--mask", &mask])["certified"] != true {
            continue;
        }
        let report = render(example, &["--size", "256x256", "--refine", "8", "--timeout", "20", "--mask", &mask]);
        let [inside, hit, unknown] =
            ["inside", "hit", "unknown"].map(|class| report["pixels"][class].as_f64().unwrap_or(0.0));
        let share = match report["complete"] == true {
            false => "not done in 20 s".into(),
            true => format!("{:.1}%", 100.0 * unknown / (inside + hit + unknown)),
        };
        row(&example.file_stem().expect("a name").to_string_lossy(), &share, None);
    }
}
