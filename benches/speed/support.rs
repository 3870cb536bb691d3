//! Running and timing the command.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

/// Each time is the best of this many runs, or of those that begin within `PATIENCE`.
const RUNS: usize = 5;
const PATIENCE: Duration = Duration::from_secs(3);

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path for a file that a run writes.
pub fn scratch(name: &str) -> String {
    format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"))
}

/// Writes a script for a run.
pub fn script(name: &str, text: &str) -> PathBuf {
    let path = PathBuf::from(scratch(name));
    std::fs::write(&path, text).expect("the script is written");
    path
}

/// The binary to measure. The variable `FRAC` may name another build.
pub fn program() -> PathBuf {
    std::env::var_os("FRAC").unwrap_or(env!("CARGO_BIN_EXE_frac").into()).into()
}

/// Runs `frac`, and returns what it prints.
pub fn frac(arguments: &[&str]) -> String {
    let output = Command::new(program()).args(arguments).output().expect("frac starts");
    assert!(output.status.success(), "frac {arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The report of `frac render FILE … --json`.
pub fn render(file: &Path, arguments: &[&str]) -> Value {
    let report = frac(&[&["render", &file.to_string_lossy(), "--json"], arguments].concat());
    serde_json::from_str(&report).expect("the report is JSON")
}

pub struct Cost {
    pub seconds: f64,
    /// The most memory that it held. Only Linux tells, and only while the process lives; otherwise 0.
    pub mebibytes: u64,
    pub is_success: bool,
}

/// Runs a command once, without its output.
pub fn cost(command: &mut Command) -> Cost {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("frac starts");
    let kibibytes = || peak_kibibytes(child.id());
    let peak = std::iter::from_fn(kibibytes).inspect(|_| std::thread::sleep(Duration::from_millis(1))).max();
    let is_success = child.wait().expect("frac ends").success();
    Cost { seconds: start.elapsed().as_secs_f64(), mebibytes: peak.unwrap_or(0).div_ceil(1024), is_success }
}

/// Runs `frac` once, and returns the most memory that it held, where that is known.
pub fn peak_mebibytes(arguments: &[&str]) -> Option<u64> {
    let cost = cost(Command::new(program()).args(arguments));
    assert!(cost.is_success, "frac {arguments:?}");
    Some(cost.mebibytes).filter(|&peak| peak > 0)
}

/// The least `seconds.render` of several renders.
pub fn render_seconds(file: &Path, arguments: &[&str]) -> f64 {
    best(|| render(file, arguments)["seconds"]["render"].as_f64().expect("the report has the time"))
}

/// The least time on the clock, in seconds, of several runs of `work`.
pub fn wall_seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    best(|| {
        let start = Instant::now();
        std::hint::black_box(work());
        start.elapsed().as_secs_f64()
    })
}

fn best(mut measure: impl FnMut() -> f64) -> f64 {
    let start = Instant::now();
    (0..RUNS).take_while(|_| start.elapsed() < PATIENCE).map(|_| measure()).fold(f64::INFINITY, f64::min)
}

pub fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", 1e3 * seconds)
}

/// Prints one row. A target is its text, and whether it is met.
pub fn row(work: &str, measured: &str, target: Option<(&str, bool)>) {
    let target =
        target.map_or(String::new(), |(text, is_met)| format!("{text}{}", if is_met { "" } else { " (missed)" }));
    println!("| {work} | {measured} | {target} |");
}

/// The most memory that a running process has had so far, where Linux tells it.
pub fn peak_kibibytes(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok())
}
