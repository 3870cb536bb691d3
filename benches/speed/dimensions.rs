//! Dimensions and areas: the time of the whole command, once, and the width that it reaches.

use std::time::Instant;

use crate::support::{frac, repository, row};

const CONFORMAL: &str = "tests/scripts/passing/conformal.frac";

/// The work, its script, its expression, the digits, and the seconds that it should take.
const CASES: &[(&str, &str, &str, &str, Option<f64>)] = &[
    ("Continued fractions of 1 and 2, 100 digits", CONFORMAL, "dimension(fractions)", "100", Some(1.0)),
    ("The example `schottky`", "examples/schottky.frac", "dimension(limit_set)", "16", Some(10.0)),
    ("The basilica", "examples/fern.frac", "dimension(julia(-1))", "16", Some(30.0)),
    ("The rabbit", "examples/fern.frac", "dimension(julia(-0.122561 + 0.744862i))", "16", Some(30.0)),
    ("The Apollonian gasket, by three maps", CONFORMAL, "dimension(gasket)", "16", None),
    ("The same, by four inversions", "examples/apollonian.frac", "dimension(gasket)", "16", None),
    ("The fern", "examples/fern.frac", "dimension(fern)", "16", None),
    ("The area of Heighway's dragon", "examples/dragon.frac", "area(dragon)", "16", Some(1.0)),
    ("The area of the Rauzy tile", "examples/rauzy.frac", "area(rauzy)", "16", Some(1.0)),
    ("The area of the Mandelbrot set", "examples/fern.frac", "area(mandelbrot, tol = 0.08)", "4", Some(60.0)),
];

pub fn run() {
    for &(work, script, expression, digits, target) in CASES {
        let definitions = std::fs::read_to_string(repository(script)).expect("the script is there");
        let kept: Vec<&str> = definitions.lines().filter(|line| !line.starts_with("assert")).collect();
        let file = crate::support::scratch("dimensions.frac");
        std::fs::write(&file, kept.join("\n")).expect("the folder can be written");
        let start = Instant::now();
        let found = frac(&["eval", &file, "-e", expression, "--digits", digits]);
        let (seconds, goal) = (start.elapsed().as_secs_f64(), format!("{} s", target.unwrap_or_default()));
        row(work, &format!("{:.40} in {seconds:.2} s", found.trim()), target.map(|target| (&*goal, seconds <= target)));
    }
}
