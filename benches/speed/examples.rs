//! Every example, as a user first draws it.

use crate::support::{frac, milliseconds, repository, row, scratch, wall_seconds};

/// Examples that take less than this are only counted.
const BRIEF: f64 = 0.25;

pub fn run() {
    let list = frac(&["examples"]);
    let time = |name: &str| {
        let file = repository(&format!("examples/{name}.frac"));
        wall_seconds(|| frac(&["render", &file.to_string_lossy(), "-o", &scratch("example.png")]))
    };
    let names = list.lines().filter_map(|line| line.split_whitespace().next());
    let mut times: Vec<(f64, &str)> = names.map(|name| (time(name), name)).collect();
    times.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (slow, brief) = times.split_at(times.partition_point(|(seconds, _)| *seconds >= BRIEF));
    for (seconds, name) in slow {
        row(&format!("`{name}`"), &milliseconds(*seconds), Some(("1 s", *seconds < 1.0)));
    }
    row(&format!("The other {}", brief.len()), &format!("under {}", milliseconds(BRIEF)), None);
    row("The median of all", &milliseconds(times[times.len() / 2].0), None);
}
