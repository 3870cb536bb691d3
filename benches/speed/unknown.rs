//! How much of each example's cover stays unknown.

use crate::support::{render, repository, row, scratch};

pub fn run() {
    let entries = std::fs::read_dir(repository("examples")).expect("the examples are there");
    let mut examples: Vec<_> = entries.map(|entry| entry.expect("a file").path()).collect();
    examples.sort();
    for example in examples.iter().filter(|path| path.extension().is_some_and(|extension| extension == "frac")) {
        let report = render(
            example,
            &["--size", "256x256", "--refine", "8", "--timeout", "5", "--mask", &scratch("unknown.pgm")],
        );
        let [inside, hit, unknown] =
            ["inside", "hit", "unknown"].map(|class| report["pixels"][class].as_f64().unwrap_or(0.0));
        let share = match (report["certified"] == true, report["complete"] == true) {
            (false, _) => "not certified".into(),
            (_, false) => "not done in 5 s".into(),
            _ => format!("{:.1}%", 100.0 * unknown / (inside + hit + unknown)),
        };
        row(&example.file_stem().expect("a name").to_string_lossy(), &share, None);
    }
}
