//! Fractal interpolation of long tables, and solving a boundary-controlled patch.

use std::fmt::Write;

use crate::support::{frac, milliseconds, row, scratch, wall_seconds};

const BICUBIC: &str = "
bcifs cubic {
  cell vertex(1), edge(4)
  split tv : vertex -> vertex
  split t0, t1 : edge -> edge
  bound b0 : edge -> vertex = embed(4, [0])
  bound b1 : edge -> vertex = embed(4, [3])
  require b0 * tv == t0 * b0 & b1 * tv == t1 * b1 & t0 * b1 == t1 * b0
}
let patch = tensor(cubic, cubic)
";

pub fn run() {
    for shape in ["graph(f)", "y == f(x)"] {
        let [short, long] = [10_000, 100_000].map(|rows| table_seconds(rows, shape));
        row(
            &format!("10,000 rows, read and drawn as `{shape}` at 1024²"),
            &milliseconds(short),
            Some(("1 s", short < 1.0)),
        );
        let ratio = format!("{}, {:.1}× as long", milliseconds(long), long / short);
        row("The same with 100,000 rows", &ratio, Some(("10×", long <= 10.0 * short)));
    }
    for (look, options) in [("smooth", ""), ("rough", ", seed = 1, roughness = 0.3")] {
        let script = write("bicubic.frac", &format!("{BICUBIC}let solved = solve(patch{options})\n"));
        let seconds = wall_seconds(|| frac(&["check", &script]));
        row(&format!("A bicubic quad patch, solved {look}"), &milliseconds(seconds), Some(("1 s", seconds < 1.0)));
    }
}

/// The whole run, from starting frac to the written picture, on a random walk with uneven steps.
fn table_seconds(rows: usize, shape: &str) -> f64 {
    let (mut random, mut table) = (fastrand::Rng::with_seed(1), "hour,level\n".to_owned());
    let (mut hour, mut level) = (0.0, 0.0);
    for _ in 0..rows {
        hour += f64::from(random.u8(1..=20)) / 100.0;
        level += random.f64() - 0.5 - level / 1000.0;
        writeln!(table, "{hour:.2},{level:.3}").expect("a string takes any text");
    }
    write("walk.csv", &table);
    let script = format!(
        "let f = interpolate(points(\"walk.csv\"), factors = 0.1)\nview x = 0..{hour:.2}, y = -30..30\nshow {shape}\n"
    );
    let (script, picture) = (write("walk.frac", &script), scratch("walk.png"));
    wall_seconds(|| frac(&["render", &script, "--size", "1024x1024", "-o", &picture]))
}

fn write(name: &str, text: &str) -> String {
    let path = scratch(name);
    std::fs::write(&path, text).expect("the scratch folder is writable");
    path
}
