//! The acceptance scripts run and draw as written.

use crate::support::{draw, repository};

const SCRIPTS: &[&str] = &[
    "series",
    "sierpinski",
    "koch",
    "ifs",
    "automata",
    "languages",
    "dynamics",
    "interpolation",
    "bcifs",
    "menger",
    "measures",
    "precision",
    "functions",
    "dimension",
    "lsystems",
    "orbits",
    "deep",
];

#[test]
#[ignore = "needs ../shared"]
fn acceptance_scripts_run_and_draw() {
    for name in SCRIPTS {
        let report = draw(&repository(&format!("../shared/accept/{name}.frac")), "256");
        assert!(report["certified"] == true && report["complete"] == true, "{name}: {report}");
        // These two colour a set and its complement, so nothing is outside.
        let class = if matches!(*name, "orbits" | "deep") { "inside" } else { "outside" };
        assert!(report["pixels"][class].as_u64().unwrap() > 0, "{name}: {report}");
    }
}
