//! Pictures through the command: animations, and the projection of a solid.

use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder};
use image::{AnimationDecoder, RgbaImage};

use crate::support::Folder;

const SLIDING: &str =
    "param t = 0 in 0..3\nparam fixed = 1\nprint t\nshow translate(t, 0) * disk(1/2) with color = \"black\"";

/// The mean column of the dark pixels, and their number.
fn spot(frame: &RgbaImage) -> (f64, f64) {
    let columns: Vec<f64> =
        frame.enumerate_pixels().filter(|(.., pixel)| pixel[0] < 128).map(|(x, ..)| x.into()).collect();
    (columns.iter().sum::<f64>() / columns.len() as f64, columns.len() as f64)
}

#[test]
fn an_animation_sweeps_the_range_in_one_view_that_holds_every_frame() {
    let folder = Folder::with(&[("a.frac", SLIDING)]);
    for name in ["a.gif", "a.png"] {
        let printed =
            folder.frac(&["render", "a.frac", "--animate", "t", "--frames", "4", "--size", "200", "-o", name]);
        assert_eq!(printed.success(), "0\n");
        let file = Cursor::new(folder.read(name));
        let frames = match name {
            "a.gif" => GifDecoder::new(file).unwrap().into_frames(),
            _ => PngDecoder::new(file).unwrap().apng().unwrap().into_frames(),
        };
        let spots: Vec<_> = frames.map(|frame| spot(frame.unwrap().buffer())).collect();
        assert_eq!(spots.len(), 4);
        // Each frame moves the whole disk on by its diameter.
        for pair in spots.windows(2) {
            let diameter = 2.0 * (pair[1].1 / std::f64::consts::PI).sqrt();
            assert!((pair[1].0 - pair[0].0 - diameter).abs() < 1.0, "{spots:?}");
        }
    }
    folder.frac(&["render", "a.png", "-o", "again.png"]).success();
    assert!(folder.read("again.png") == folder.read("a.png"));
}

#[test]
fn a_faulty_animation_says_why_and_writes_nothing() {
    let folder = Folder::with(&[("a.frac", SLIDING), ("b.frac", "param t = 0 in 0..1\nassert t < 1\nshow disk(1)")]);
    let render = |script: &str, options: &[&str]| folder.frac(&[&["render", script, "--size", "16"], options].concat());
    render("a.frac", &["--animate", "fixd"]).failure(1, "did you mean `fixed`?");
    render("a.frac", &["--animate", "fixed"]).failure(1, "no range");
    render("a.frac", &["--animate", "t", "-o", "a.svg"]).failure(1, "write a .gif or a .png");
    render("a.frac", &["--animate", "t", "--frames", "10001"]).failure(1, "limit on frames");
    render("a.frac", &["--frames", "3"]).failure(2, "--animate");
    render("b.frac", &["--animate", "t", "--frames", "3", "--view", "0..1,0..1"]).failure(1, "frame 3, where t = 1");
    assert_eq!(folder.names(), ["a.frac", "b.frac"]);
}

#[test]
fn from_above_the_sponge_is_the_carpet() {
    const SIDE: usize = 100;
    let script = "let median(a, b, c) = max(min(a, b), min(max(a, b), c))
        let tunnel(p) = median(dZ(p[0]), dZ(p[1]), dZ(p[2])) - 1/3
        view x = 0..1, y = 0..1, z = 0..1, from = (0, 0, 1)
        show max(tunnel(3^i * (x, y, z)) / 3^i for i in 0..inf) <= 0";
    let folder = Folder::with(&[("a.frac", script)]);
    folder.frac(&["render", "a.frac", "--size", "100x100", "--mask", "a.pgm"]).success();
    let mask = folder.read("a.pgm");
    // A pixel misses the carpet if it lies within one open hole. Holes past the fourth level are smaller than a pixel.
    let is_in_middle = |pixel: usize, thirds: usize| {
        pixel * thirds / SIDE % 3 == 1 && pixel * thirds / SIDE == (pixel + 1) * thirds / SIDE
    };
    for (index, &grey) in mask[mask.len() - SIDE * SIDE..].iter().enumerate() {
        let is_in_hole = [3, 9, 27, 81]
            .iter()
            .any(|&thirds| is_in_middle(index % SIDE, thirds) && is_in_middle(index / SIDE, thirds));
        assert!(grey != 0 && (grey == 255) == is_in_hole, "pixel {index} is {grey}");
    }
}
