//! Times frac beside Fidget's JIT, in one run, and prints the table of `docs/performance.md`.
//!
//! From the repository's root: `cargo build --release && cargo run --release --manifest-path benches/peers/Cargo.toml`.
//! `FRAC` names another binary, and `PROSPERO` a copy of Fidget's `prospero.vm`, without which that row is left out.
//! Arguments keep only the rows whose names contain one of them.

mod frac;
mod peer;
mod scenes;

use scenes::Scene;

const SIZE: u32 = 2048;
const SOLID_SIZE: u32 = 512;
const MESH_DEPTH: u8 = 7;

fn main() {
    let filters: Vec<String> = std::env::args().skip(1).collect();
    let is_wanted = |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
    println!("| Work | Fidget, ms | frac, ms | Ratio | Compile, ms | On AVX2, ms | Two threads, speed-up |");
    println!("|---|---|---|---|---|---|---|");
    for scene in scenes::flat(SIZE).iter().filter(|scene| is_wanted(scene.name)) {
        flat_row(scene);
    }
    let (picture, mesh) = (scenes::sponge(SOLID_SIZE), scenes::sponge(1 << MESH_DEPTH));
    if is_wanted("sponge picture") {
        let ours = frac::time(&picture.script, &["--size", &SOLID_SIZE.to_string()], "png", 1, None);
        row("sponge picture", peer::voxels(&picture, SOLID_SIZE), &ours, "|");
    }
    if is_wanted("sponge mesh") {
        let ours = frac::time(&mesh.script, &["--size", &(1 << MESH_DEPTH).to_string()], "stl", 1, None);
        row("sponge mesh", peer::mesh(&mesh, MESH_DEPTH), &ours, "|");
    }
}

fn flat_row(scene: &Scene) {
    let size = format!("{SIZE}x{SIZE}");
    let time = |threads, lanes| frac::time(&scene.script, &["--size", &size], "pgm", threads, lanes);
    let (ours, narrow, parallel) = (time(1, None), time(1, Some("avx2")), time(2, None));
    let (theirs, inside) = peer::pixels(scene, SIZE);
    // Both must have drawn the same set. Fidget's series stop at the pixel size, so allow it a little more.
    let [proved, possible] = [ours.inside, u64::from(SIZE * SIZE) - ours.outside].map(|count| count as f64);
    assert!(
        (0.98 * proved..=1.15 * possible).contains(&(inside as f64)),
        "{}: {inside} is not in {proved}..{possible}",
        scene.name
    );
    row(scene.name, theirs, &ours, &format!("{:.2} | {:.2}×", 1e3 * narrow.render, ours.render / parallel.render));
}

fn row(name: &str, theirs: f64, ours: &frac::Timing, rest: &str) {
    let [theirs_ms, ours_ms, compile_ms] = [theirs, ours.render, ours.compile].map(|seconds| 1e3 * seconds);
    println!("| {name} | {theirs_ms:.1} | {ours_ms:.2} | {:.1}× | {compile_ms:.1} | {rest} |", theirs / ours.render);
}
