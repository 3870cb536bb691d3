//! What it costs to pass each limit, and how the cost grows below it.

// The tests read the other half of each case.
#[allow(dead_code)]
#[path = "../../tests/it/limits/cases.rs"]
mod cases;

use std::path::Path;
use std::process::Command;

use self::cases::{Past, SQUARE};
use crate::support::{Cost, cost, milliseconds, program, row, scratch};

/// Its name, its usual size, and for any size its script and its arguments.
type Job = (&'static str, usize, fn(usize) -> (String, String));

const RUN: &str = "a.frac";
const CARPET: &str = "view x = 0..1, y = 0..1\nshow intersect(dZ(3^i * x) <= 1/3 | dZ(3^i * y) <= 1/3 for i in 0..inf)";

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|k| line(k) + "\n").collect()
}

fn root(size: usize, degree: f64) -> f64 {
    (size as f64).powf(1.0 / degree).round()
}

const JOBS: [Job; 11] = [
    ("Lines of source", 10_000, |size| (lines(size, |k| format!("let a{k} = {k} * x + y")), RUN.into())),
    ("Terms of a sum, drawn", 10_000, |size| {
        let terms: String = (0..size).map(|k| format!(" + abs(x - {k})")).collect();
        (format!("view x = 0..1, y = 0..1\nshow y <= (0{terms}) / {size}^2"), "render a.frac --size 256".into())
    }),
    ("Nested brackets", 25, |size| (format!("print {}1{}", "(1 + ".repeat(size), ")".repeat(size)), RUN.into())),
    ("Inlined calls", 10_000, |size| (format!("let f(t) = t^2 + 1\nprint len([f(k) for k in 1..{size}])"), RUN.into())),
    ("Items of a list", 100_000, |size| (format!("print len([k for k in 1..{size}])"), RUN.into())),
    ("Digits of a decimal", 1000, |size| (format!("print 0.{} < 1", "37".repeat(size / 2)), RUN.into())),
    ("States of an automaton", 1000, |size| (format!("{SQUARE}lang l over s = (a{{{size}}} b)*"), RUN.into())),
    ("Rows of a table", 10_000, |size| (format!("print len(points(\"{size}.csv\"))"), RUN.into())),
    ("Files used in a row", 6, |size| (format!("use \"{size}.frac\""), RUN.into())),
    ("Pixels", 1 << 20, |size| (CARPET.into(), format!("render a.frac --size {}", root(size, 2.0)))),
    ("Cells of a mesh", 1 << 21, |size| {
        ("show ball(1)".into(), format!("render a.frac -o a.stl --size {}", root(size, 3.0)))
    }),
];

pub fn run() {
    let folder = scratch("limits");
    let folder = Path::new(&folder);
    std::fs::create_dir_all(folder).expect("the scratch folder can be made");
    passing(folder);
    growth(folder);
}

fn passing(folder: &Path) {
    let cases = cases::GROUPS.iter().flat_map(|group| group());
    let costs = cases.map(|case| (cost(&mut case.command(&program(), folder)), case));
    let costs = costs.inspect(|(cost, case)| eprintln!("{}: {}", case.limits, milliseconds(cost.seconds)));
    let (refusals, others): (Vec<_>, Vec<_>) = costs.partition(|(_, case)| matches!(case.past, Past::Error(_)));
    for (kind, costs, has_target) in [("refusals", refusals, true), ("wider or unknown answers", others, false)] {
        let count = costs.len();
        let (slow, case) = costs.iter().max_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds)).expect("there are cases");
        let target = has_target.then_some(("5 s", slow.seconds < 5.0));
        row(&format!("The slowest of {count} {kind} (`{}`)", case.limits), &milliseconds(slow.seconds), target);
        let (large, case) = costs.iter().max_by_key(|(cost, _)| cost.mebibytes).expect("there are cases");
        let target = has_target.then_some(("2 GiB", large.mebibytes < 2048));
        row(&format!("The largest of them (`{}`)", case.limits), &format!("{} MiB", large.mebibytes), target);
    }
}

fn growth(folder: &Path) {
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).expect("the folder is writable");
    write("0.frac", "let a = 1");
    (1..=60).for_each(|link| write(&format!("{link}.frac"), &format!("use \"{}.frac\"", link - 1)));
    for rows in [10_000, 100_000] {
        write(&format!("{rows}.csv"), &lines(rows, |k| format!("{k},{}.25", k * k % 1009)));
    }
    for (name, usual, job) in JOBS {
        let [small, large] = [usual, 10 * usual].map(|size| {
            let (script, arguments) = job(size);
            write(RUN, &script);
            let runs = (0..3).map(|_| cost(Command::new(program()).current_dir(folder).args(arguments.split(' '))));
            let best = runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there are runs");
            assert!(best.is_success, "{name}: {size}");
            best
        });
        let text = |cost: &Cost| format!("{}, {} MiB", milliseconds(cost.seconds), cost.mebibytes);
        let ratio = large.seconds / small.seconds;
        let measured = format!("{}; {}: {ratio:.1}× as long", text(&small), text(&large));
        row(&format!("{name}: {usual}, and ten times that"), &measured, Some(("10×", ratio <= 10.0)));
    }
}
