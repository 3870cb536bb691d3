//! The benchmark: `cargo bench`, or `cargo bench -- TOPIC` for one topic.
//!
//! Each topic is a module that runs the real command and prints rows: what was measured, the figure, and its target.

mod attractors;
mod design;
mod dimensions;
mod dynamics;
mod engine;
mod examples;
mod interactive;
mod limits;
mod measures;
mod meshes;
mod orbits;
mod paths;
mod pictures;
mod support;
mod unknown;

const TOPICS: &[(&str, fn())] = &[
    ("attractors", attractors::run),
    ("design", design::run),
    ("dimensions", dimensions::run),
    ("dynamics", dynamics::run),
    ("engine", engine::run),
    ("examples", examples::run),
    ("interactive", interactive::run),
    ("limits", limits::run),
    ("measures", measures::run),
    ("meshes", meshes::run),
    ("orbits", orbits::run),
    ("paths", paths::run),
    ("unknown", unknown::run),
    ("pictures", pictures::run),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (topic, run) in
        TOPICS.iter().filter(|(topic, _)| wanted.is_empty() || wanted.iter().any(|word| topic.contains(word)))
    {
        println!("\n## {topic}\n\n| Work | Measured | Target |\n|---|---|---|");
        run();
    }
}
