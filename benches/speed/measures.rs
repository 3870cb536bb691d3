//! Distance fields, fair covers, noise and integrals: the whole command.

use std::path::PathBuf;

use serde_json::Value;

use crate::support::{frac, milliseconds, render, repository, row, scratch, wall_seconds};

const DEFINITIONS: &str = "\
ifs dragon { z -> (1 + 1i) / 2 * z; z -> 1 - (1 - 1i) / 2 * z }
ifs fern {
  affine(0, 0, 0, 0.16, 0, 0); affine(0.85, 0.04, -0.04, 0.85, 0, 1.6)
  affine(0.2, -0.26, 0.23, 0.22, 0, 1.6); affine(-0.15, 0.28, 0.26, 0.24, 0, 0.44)
}
let clouds = sum(noise(2^i * (x, y)) / 2^i for i in 0..inf)
let takagi(t) = sum(dZ(2^i * t) / 2^i for i in 0..inf)
let henon = (x, y) -> (1 + y - 1.4 * x^2, 0.3 * x)
";

pub fn run() {
    let picture = scratch("measures.png");
    let square = |view| ["--size", "1024x1024", "--view", view, "-o", &picture];
    for layer in ["dist(dragon) > 0.02", "x < 2 with color = dist(dragon)"] {
        let file = script(&format!("show {layer}"));
        timed(&format!("`{layer}`, 1024²"), 2.0, || render(&file, &square("-0.5..1.3,-0.7..1.1")));
    }
    let file = script("show dist(fern) > 0.1");
    timed("`dist(fern) > 0.1`, 1024²", 2.0, || render(&file, &square("-5.5..5.5,-0.5..10.5")));
    let options = ["--shape", "thicken(extruded, 0.05)", "--size", "96", "-o", &scratch("measures.stl")];
    timed("`extruded-tree`, thickened by 0.05, 96 cells", 5.0, || {
        render(&repository("examples/extruded-tree.frac"), &options)
    });

    let file = script("show clouds > 0");
    let unknown = share(
        &timed("A coastline of infinitely many octaves, 1024²", 2.0, || render(&file, &square("0..4,0..4"))),
        "unknown",
    );
    row("Its cover", &format!("{unknown:.1}% `unknown`"), Some(("2%", unknown < 2.0)));

    for (example, target) in [("henon", 80.0), ("ikeda", 50.0)] {
        let report = render(&repository(&format!("examples/{example}.frac")), &["--size", "256x256", "-o", &picture]);
        let hit = share(&report, "hit");
        row(
            &format!("The cover of `{example}`, 256²"),
            &format!("{hit:.0}% `hit`"),
            Some((&format!("{target}%"), hit >= target)),
        );
    }
    let file = file.to_string_lossy();
    let periodic = "len(periodic_points(henon, 10, x = -2..2, y = -1..1))";
    timed("Hénon's points of period 10", 5.0, || frac(&["eval", &file, "-e", periodic]));
    timed("The integral of Takagi's function, 9 digits", 1.0, || {
        frac(&["eval", &file, "-e", "integral(takagi, 0..1)", "--digits", "9"])
    });
}

fn script(rest: &str) -> PathBuf {
    let path = PathBuf::from(scratch("measures.frac"));
    std::fs::write(&path, format!("{DEFINITIONS}{rest}")).expect("the scratch folder takes files");
    path
}

/// Prints the time of some work, and returns its result.
fn timed<T>(work: &str, target: f64, run: impl Fn() -> T) -> T {
    let seconds = wall_seconds(&run);
    row(work, &milliseconds(seconds), Some((&format!("{target} s"), seconds < target)));
    run()
}

/// The percentage of a picture's cover that has one class.
fn share(report: &Value, class: &str) -> f64 {
    let count = |class: &str| report["pixels"][class].as_f64().expect("a count");
    100.0 * count(class) / (count("inside") + count("hit") + count("unknown"))
}
