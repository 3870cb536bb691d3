//! Runs the `frac` binary and reads its own report of the time taken.

use std::process::Command;

const RUNS: usize = 15;
/// Slow work is repeated less.
const PATIENCE_SECONDS: f64 = 1.5;

/// The best of several runs, in seconds.
pub struct Timing {
    pub render: f64,
    pub compile: f64,
    pub inside: u64,
    pub outside: u64,
}

/// A `pgm` is written as a mask, and any other format as the output.
pub fn time(script: &str, options: &[&str], format: &str, threads: usize, lanes: Option<&str>) -> Timing {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let source = folder.path().join("scene.frac");
    std::fs::write(&source, script).expect("the script is written");
    let binary = std::env::var("FRAC")
        .unwrap_or_else(|_| concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/release/frac").into());
    let mut command = Command::new(binary);
    command.arg("render").arg(source).args(options).args([
        "--json",
        "--refine",
        "0",
        "--threads",
        &threads.to_string(),
    ]);
    command.arg(if format == "pgm" { "--mask" } else { "-o" }).arg(folder.path().join("out").with_extension(format));
    command.envs(lanes.map(|lanes| ("FRAC_LANES", lanes)));

    let mut best = Timing { render: f64::INFINITY, compile: f64::INFINITY, inside: 0, outside: 0 };
    for run in 1..=RUNS {
        let output = command.output().expect("frac runs; build it with `cargo build --release`");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).expect("a report in JSON");
        let seconds = |stage: &str| report["seconds"][stage].as_f64().expect("a time");
        let pixels = |class: &str| report["pixels"][class].as_u64().unwrap_or(0);
        let (render, compile) = (best.render.min(seconds("render")), best.compile.min(seconds("compile")));
        best = Timing { render, compile, inside: pixels("inside"), outside: pixels("outside") };
        if run >= 3 && run as f64 * best.render > PATIENCE_SECONDS {
            break;
        }
    }
    best
}
