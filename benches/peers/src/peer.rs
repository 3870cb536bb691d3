//! Fidget's JIT on one thread, at the best of its tile sizes and of the ways to write a scene. Times are in seconds,
//! and include its compilation to machine code.

use std::time::Instant;

use fidget::jit::JitShape;
use fidget::mesh::{Octree, Settings};
use fidget::raster::{pixel, voxel};
use fidget::render::TileSizes;

use crate::scenes::Scene;

const PIXEL_TILES: [&[usize]; 8] =
    [&[128, 16], &[128, 32, 8], &[256, 64, 16], &[256, 32], &[256, 64], &[512, 128, 32], &[512, 64, 8], &[128]];
const VOXEL_TILES: [&[usize]; 4] = [&[64, 16, 8], &[128, 64, 32, 16, 8], &[128, 32, 8], &[64, 16]];

/// Tries each choice once, then repeats the fastest.
fn best<Choice>(choices: &[Choice], repeats: usize, mut work: impl FnMut(&Choice)) -> f64 {
    let mut time = |choice: &Choice| {
        let start = Instant::now();
        work(choice);
        start.elapsed().as_secs_f64()
    };
    let timed: Vec<(f64, &Choice)> = choices.iter().map(|choice| (time(choice), choice)).collect();
    let (first, fastest) = timed.into_iter().min_by(|left, right| left.0.total_cmp(&right.0)).expect("a choice");
    (0..repeats).map(|_| time(fastest)).fold(first, f64::min)
}

fn with_tiles<'a>(scene: &'a Scene, tiles: &'a [&'a [usize]]) -> Vec<(&'a JitShape, &'a [usize])> {
    scene.variants.iter().flat_map(|shape| tiles.iter().map(move |sizes| (shape, *sizes))).collect()
}

/// The time, and the number of pixels inside.
pub fn pixels(scene: &Scene, size: u32) -> (f64, usize) {
    let mut config = pixel::RenderConfig::from_size(size.into());
    for axis in 0..2 {
        config.world_to_model[(axis, axis)] = scene.radius;
        config.world_to_model[(axis, 2)] = scene.centre;
    }
    let render = |(shape, tiles): &(&JitShape, &[usize])| {
        let evaluation = pixel::EvalConfig {
            tile_sizes: Some(TileSizes::new(tiles).expect("valid sizes")),
            threads: None,
            ..Default::default()
        };
        pixel::render((*shape).clone().try_into().expect("no free variables"), &config, &evaluation).expect("an image")
    };
    let choices = with_tiles(scene, &PIXEL_TILES);
    (
        best(&choices, 9, |choice| drop(render(choice))),
        render(&choices[0]).iter().filter(|pixel| pixel.inside()).count(),
    )
}

pub fn voxels(scene: &Scene, size: u32) -> f64 {
    let mut config = voxel::RenderConfig::from_size(size.into());
    for axis in 0..3 {
        config.world_to_model[(axis, axis)] = scene.radius;
        config.world_to_model[(axis, 3)] = scene.centre;
    }
    best(&with_tiles(scene, &VOXEL_TILES), 2, |(shape, tiles)| {
        let evaluation = voxel::EvalConfig {
            tile_sizes: Some(TileSizes::new(tiles).expect("valid sizes")),
            threads: None,
            ..Default::default()
        };
        voxel::render((*shape).clone().try_into().expect("no free variables"), &config, &evaluation).expect("an image");
    })
}

pub fn mesh(scene: &Scene, depth: u8) -> f64 {
    let mut settings = Settings { depth, threads: None, ..Default::default() };
    for axis in 0..3 {
        settings.world_to_model[(axis, axis)] = scene.radius;
        settings.world_to_model[(axis, 3)] = scene.centre;
    }
    best(&scene.variants, 1, |shape| {
        let octree =
            Octree::build(&shape.clone().try_into().expect("no free variables"), &settings).expect("an octree");
        assert!(!octree.walk_dual().triangles.is_empty());
    })
}
