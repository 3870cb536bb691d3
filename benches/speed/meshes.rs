//! Meshes: the whole command, with the file written.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{milliseconds, peak_kibibytes, program, render, repository, row, scratch, wall_seconds};

pub fn run() {
    let sponge = |format: &str, target| mesh("menger-sponge", "256", format, target);
    ["stl", "obj", "3mf"].into_iter().for_each(|format| sponge(format, Some(5.0)));
    sponge_memory();
    for example in ["menger-sponge", "printable-sponge", "sierpinski-tetrahedron", "koch-terrain"] {
        mesh(example, "128", "stl", None);
    }
}

fn mesh(example: &str, cells: &str, format: &str, target: Option<f64>) {
    let script = repository(&format!("examples/{example}.frac"));
    let options = ["--size", cells, "-o", &scratch(&format!("mesh.{format}"))];
    let mut triangles = 0;
    let seconds = wall_seconds(|| triangles = render(&script, &options)["triangles"].as_u64().expect("a count"));
    let (work, text) = (format!("`{example}`, {cells} cells, .{format}"), format!("{} s", target.unwrap_or(0.0)));
    let measured = format!("{}, {triangles} triangles", milliseconds(seconds));
    row(&work, &measured, target.map(|target| (text.as_str(), seconds < target)));
}

/// Linux keeps a process's peak, which is read for as long as the process lives.
fn sponge_memory() {
    let mut command = Command::new(program());
    command.arg("render").arg(repository("examples/menger-sponge.frac"));
    command.args(["--size", "256", "-o", &scratch("mesh.stl")]).stderr(Stdio::null());
    let mut child = command.spawn().expect("frac starts");
    let peak = std::iter::from_fn(|| peak_kibibytes(child.id()))
        .inspect(|_| std::thread::sleep(Duration::from_millis(2)))
        .max();
    assert!(child.wait().expect("frac ends").success());
    let work = "`menger-sponge`, 256 cells, .stl: peak memory";
    match peak {
        Some(peak) => row(work, &format!("{} MiB", peak >> 10), Some(("1 GiB", peak < 1 << 20))),
        None => row(work, "skipped: this needs Linux", None),
    }
}
