//! Julia sets: the seven classical methods against the certified picture, and both against a plain loop.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{
    milliseconds, peak_kibibytes, program, render, render_seconds, repository, row, scratch, script, wall_seconds,
};

const METHODS: [&str; 7] = ["iim", "miim", "bsm", "mbsm", "lsm", "cpm", "dem"];
/// Those of Drakopoulos, "Comparing rendering methods for Julia sets".
const SIZES: [&str; 3] = ["320x200", "640x480", "1024x768"];
const HARD: [f64; 2] = [-0.48176, -0.53165];
const RABBIT: [f64; 2] = [-0.12, 0.75];
const STEPS: u32 = 1_000;
/// Classes in a mask.
const HIT: u8 = 85;
const OUTSIDE: u8 = 255;

pub fn run() {
    against_plain_loop("LSM, the paper's c", HARD, &["--method", "lsm"], 10.0);
    against_plain_loop("The certified rabbit, `--refine 0`", RABBIT, &["--refine", "0"], 3.0);
    certified_pictures();
    henon();
    for (name, c) in [("the paper's c", HARD), ("the rabbit", RABBIT)] {
        compare_methods(name, c);
    }
}

fn julia_script(shape: &str, [re, im]: [f64; 2]) -> PathBuf {
    script(&format!("{shape}.frac"), &format!("view x = -1.6..1.6, y = -1.2..1.2\nshow {shape}({re} + {im} * 1i)\n"))
}

/// The escape time of each pixel of a 1024×768 picture, as anyone would first write it.
fn plain_loop([re, im]: [f64; 2]) -> Vec<u32> {
    let time = |pixel: u32| {
        let (mut x, mut y) =
            (-1.6 + (f64::from(pixel % 1024) + 0.5) / 320.0, 1.2 - (f64::from(pixel / 1024) + 0.5) / 320.0);
        let mut steps = 0;
        while steps < STEPS && x * x + y * y <= 4.0 {
            (x, y) = (x * x - y * y + re, 2.0 * x * y + im);
            steps += 1;
        }
        steps
    };
    (0..1024 * 768).map(time).collect()
}

fn against_plain_loop(work: &str, c: [f64; 2], options: &[&str], target: f64) {
    let mask = scratch("julia-mask.pgm");
    let options = [options, &["--size", "1024x768", "--threads", "1", "--mask", &mask]].concat();
    let (ours, plain) =
        (render_seconds(&julia_script("filled_julia", c), &options), wall_seconds(|| plain_loop(black_box(c))));
    let measured = format!("{} against {}: {:.1}×", milliseconds(ours), milliseconds(plain), plain / ours);
    let work = format!("{work}, 1024×768, one thread, against a plain loop of 1,000 steps");
    row(&work, &measured, Some((&format!("{target}×"), plain >= target * ours)));
}

fn certified_pictures() {
    let mask = scratch("julia-mask.pgm");
    let options = ["--size", "1024x768", "--threads", "1", "--mask", &mask];
    let measure = |work: &str, file: PathBuf, has_target: bool| {
        let report = render(&file, &options);
        let [hit, unknown] =
            ["hit", "unknown"].map(|class| report["pixels"][class].as_u64().expect("the report counts pixels"));
        let seconds = report["seconds"]["render"].as_f64().expect("the report has the time");
        let measured = format!("{}; {hit} `hit`, {unknown} `unknown`", milliseconds(seconds));
        row(
            &format!("{work}, certified, 1024×768, one thread"),
            &measured,
            has_target.then_some(("fewer `unknown`", unknown < hit)),
        );
    };
    measure("The rabbit", julia_script("julia", RABBIT), true);
    measure("The paper's c", julia_script("julia", HARD), false);
    measure("The parabolic c = 1/4", julia_script("julia", [0.25, 0.0]), false);
    measure("The Mandelbrot set", repository("examples/mandelbrot.frac"), false);
    measure("The Mandelbrot set at a width of 1e-30", repository("examples/mandelbrot-zoom.frac"), false);
}

fn henon() {
    let (file, picture) = (repository("examples/henon.frac"), scratch("henon.png"));
    let (mut seconds, mut kibibytes) = (f64::INFINITY, None);
    for _ in 0..3 {
        let start = Instant::now();
        let mut command = Command::new(program());
        command.arg("render").arg(&file).args(["--size", "4096x4096", "--threads", "1", "-o", &picture]);
        let mut child = command.stderr(Stdio::null()).spawn().expect("frac starts");
        while child.try_wait().expect("frac is waited for").is_none() {
            kibibytes = kibibytes.max(peak_kibibytes(child.id()));
            std::thread::sleep(Duration::from_millis(5));
        }
        assert!(child.wait().expect("frac ended").success());
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    row("Hénon's cover, 4096², one thread, the whole command", &milliseconds(seconds), Some(("2 s", seconds < 2.0)));
    if let Some(kibibytes) = kibibytes {
        row("Its peak memory", &format!("{} MiB", kibibytes / 1024), Some(("200 MiB", kibibytes < 200 * 1024)));
    }
}

fn mask_of(file: &Path, options: &[&str]) -> Vec<u8> {
    let mask = scratch("julia-mask.png");
    render(file, &[options, &["--size", SIZES[2], "--mask", &mask]].concat());
    image::open(&mask).expect("the mask is a PNG").into_luma8().into_raw()
}

/// The paper's two tables, with measured errors in place of its stars.
fn compare_methods(name: &str, c: [f64; 2]) {
    println!("\n### The methods on {name}, one thread\n");
    println!("| Method | {} | Proved pixels missed | Drawn, but proved outside |", SIZES.join(" | "));
    println!("|---|---|---|---|---|---|");
    let files = ["julia", "filled_julia"].map(|shape| julia_script(shape, c));
    let certified = files.each_ref().map(|file| mask_of(file, &[]));
    let mask = scratch("julia-mask.pgm");
    for method in METHODS {
        // These two ink the filled set, and the others its boundary.
        let which = usize::from(matches!(method, "lsm" | "cpm"));
        let time = |size| {
            render_seconds(&files[which], &["--method", method, "--size", size, "--threads", "1", "--mask", &mask])
        };
        let times = SIZES.map(|size| milliseconds(time(size))).join(" | ");
        let drawn = mask_of(&files[which], &["--method", method]);
        let count = |counts: fn(u8, bool) -> bool| {
            certified[which].iter().zip(&drawn).filter(|(class, mark)| counts(**class, **mark != OUTSIDE)).count()
        };
        let (proved, missed) = (count(|class, _| class <= HIT), count(|class, is_drawn| class <= HIT && !is_drawn));
        let (inked, false_ink) = (count(|_, is_drawn| is_drawn), count(|class, is_drawn| class == OUTSIDE && is_drawn));
        println!("| {} | {times} | {missed} of {proved} | {false_ink} of {inked} |", method.to_uppercase());
    }
}
