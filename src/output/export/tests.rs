//! Files are read back, by other code than wrote them, and compared with the picture in memory.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::time::Duration;

use image::AnimationDecoder;
use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use tempfile::TempDir;

use super::*;
use crate::graph::dag::Node;
use crate::math::num::Rational;
use crate::output::render::tests::{disk, layer, scene, sized, x, y};
use crate::output::render::{Color, Layer, Paint, Size};

fn save(scene: &Scene, options: &Options, name: &str, targets: Targets) -> Result<(TempDir, PathBuf), Error> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(name);
    write(scene, options, &Targets { picture: Some(&path), ..targets })?;
    Ok((folder, path))
}

fn bytes(scene: &Scene, options: &Options, name: &str) -> Vec<u8> {
    let (_folder, path) = save(scene, options, name, Targets::default()).unwrap();
    fs::read(path).unwrap()
}

fn names(folder: &Path) -> Vec<String> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_png_is_indexed_while_the_colours_fit() {
    const COLOR_TYPE: usize = 25;
    let tall = Options { size: Size::Exact(300, 1300), ..Options::default() };
    // Only the last rows have many colours, so the first are already compressed when the palette overflows.
    let bottom = disk(9).and(&y().less(&Node::ratio(-1, 2)));
    let graded = Layer { color: Paint::Field(x()), ..layer(bottom) };
    for (layers, background, color_type) in [
        (vec![layer(disk(7))], Color::WHITE, 3),
        (vec![layer(disk(7))], Color::NONE, 3),
        (vec![layer(disk(7)), graded.clone()], Color::WHITE, 2),
        (vec![layer(disk(7)), graded], Color::NONE, 6),
    ] {
        let mut scene = scene(layers);
        scene.view.background = background;
        let file = bytes(&scene, &tall, "a.PNG");
        assert_eq!(file[COLOR_TYPE], color_type);
        assert!(
            image::load_from_memory(&file).unwrap().into_rgba8().into_raw()
                == render::picture(&scene, &tall).unwrap().rgba
        );
        assert!(file == bytes(&scene, &Options { threads: Some(3), ..tall.clone() }, "a.png"));
    }
}

#[test]
fn masks_hold_the_classes() {
    let (scene, folder) = (scene([layer(disk(7).and(&x().less(&y())))]), TempDir::new().unwrap());
    let classes: Vec<u8> =
        render::picture(&scene, &sized(150)).unwrap().classes.iter().map(|&class| class as u8).collect();
    let [png, pgm] = ["m.png", "m.pgm"].map(|name| {
        let path = folder.path().join(name);
        write(&scene, &sized(150), &Targets { mask: Some(&path), ..Targets::default() }).unwrap();
        fs::read(path).unwrap()
    });
    assert!(image::load_from_memory(&png).unwrap().as_luma8().unwrap().as_raw() == &classes);
    assert!(pgm == [&b"P5\n150 150\n255\n"[..], &classes].concat());
}

#[test]
fn an_interrupted_write_leaves_the_old_file_and_nothing_else() {
    let (folder, path) = save(&scene([layer(disk(3))]), &sized(16), "a.png", Targets::default()).unwrap();
    let old = fs::read(&path).unwrap();
    let mut options = sized(1100);
    let cancel = options.cancel.clone();
    options.progress = Some(std::sync::Arc::new(move |done| {
        if done > 0.0 {
            cancel.cancel();
        }
    }));
    let mask = folder.path().join("m.pgm");
    let targets = Targets { picture: Some(&path), mask: Some(&mask), ..Targets::default() };
    assert!(write(&scene([layer(disk(9))]), &options, &targets).is_err_and(|error| error.is_interrupted()));
    assert_eq!((fs::read(&path).unwrap(), names(folder.path())), (old, vec!["a.png".to_owned()]));
}

#[cfg(unix)]
#[test]
fn a_file_has_ordinary_permissions_and_keeps_those_it_had() {
    use std::os::unix::fs::PermissionsExt;
    let folder = TempDir::new().unwrap();
    let [plain, ours, link] = ["plain", "ours", "link"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&plain, "").unwrap();
    AtomicFile::create(&ours).unwrap().commit().unwrap();
    assert_eq!(mode(&ours), mode(&plain));
    fs::set_permissions(&ours, fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink(&ours, &link).unwrap();
    AtomicFile::create(&link).unwrap().commit().unwrap();
    assert!(mode(&ours) == 0o640 && link.is_symlink());
}

fn ring() -> Layer {
    layer(disk(8).and(&disk(4).not()))
}

/// The signed area of a polygon, with y upward.
fn area(points: &[[f64; 2]]) -> f64 {
    points.iter().zip(points.iter().cycle().skip(1)).map(|(a, b)| a[0] * b[1] - b[0] * a[1]).sum::<f64>() / 2.0
}

fn assert_ring(outlines: &[Vec<[f64; 2]>], unit: f64, turn: f64) {
    let areas: Vec<f64> =
        outlines.iter().map(|outline| turn * area(outline) / (std::f64::consts::PI * unit * unit)).collect();
    assert!(areas.len() == 2 && (areas[0] - 0.64).abs() < 0.004 && (areas[1] + 0.16).abs() < 0.002, "{areas:?}");
    assert!(outlines[0].len() < 200);
}

#[test]
fn an_svg_has_outlines_in_millimetres_and_text_as_text() {
    let named = Layer { name: Some("a<b & \"c\"\u{1b}".to_owned()), ..ring() };
    let targets = Targets { millimetres: Some(80.0), ..Targets::default() };
    let (_folder, path) = save(&scene([named]), &sized(400), "a.svg", targets).unwrap();
    let svg = fs::read_to_string(path).unwrap();
    assert!(svg.contains(r#"width="80mm" height="80mm" viewBox="0 0 80 80""#));
    assert!(svg.contains(r#"label="a&#60;b &#38; &#34;c&#34; ""#));
    let data = svg.split(" d=\"").nth(1).unwrap().split('"').next().unwrap();
    let point = |text: &str| text.split_once(' ').map(|(x, y)| [x, y].map(|number| number.parse().unwrap())).unwrap();
    let outlines: Vec<Vec<_>> =
        data.lines().map(|line| line[1..line.len() - 1].split('L').map(point).collect()).collect();
    assert_ring(&outlines, 40.0, -1.0);
}

fn dxf_outlines(scene: &Scene, millimetres: Option<f64>) -> Vec<Vec<[f64; 2]>> {
    let (_folder, path) = save(scene, &sized(400), "a.dxf", Targets { millimetres, ..Targets::default() }).unwrap();
    let text = fs::read_to_string(path).unwrap();
    let vertex = |text: &str| [4, 6].map(|line| text.lines().nth(line).unwrap().parse().unwrap());
    text.split("POLYLINE").skip(1).map(|polyline| polyline.split("VERTEX").skip(1).map(vertex).collect()).collect()
}

#[test]
fn a_dxf_keeps_the_origin_and_sizes_a_framed_shape_without_its_margin() {
    let mut scene = scene([ring()]);
    let outlines = dxf_outlines(&scene, None);
    assert_ring(&outlines, 1.0, 1.0);
    assert!(outlines[0].iter().all(|[x, y]| (x.hypot(*y) - 0.8).abs() < 0.002));
    scene.view.fitted = true;
    assert_ring(&dxf_outlines(&scene, Some(80.0)), 50.0, 1.0);
}

#[test]
fn what_cannot_be_written_says_what_can() {
    let refusal = |scene: &Scene, size, name| {
        let error = save(scene, &sized(size), name, Targets::default()).unwrap_err();
        format!("{error}; {}", error.help().unwrap())
    };
    let mut shown = scene([ring()]);
    assert!(refusal(&shown, 8, "a.jpg").contains(".png .gif .mp4 .svg .pdf .dxf .stl .obj .3mf"));
    assert!(refusal(&shown, 8, "missing/a.png").contains("create the folder"));
    assert!(refusal(&shown, 9000, "a.gif").contains("limit on pixels in memory"));
    assert!(refusal(&scene([layer(Node::truth(false))]), 8, "a.svg").contains("empty"));
    shown.view.z = Some([0, 1].map(Rational::from));
    assert!(refusal(&shown, 8, "a.dxf").contains("slice"));
}

fn film(name: &str, frames: usize, options: &Options) -> Result<Vec<image::Frame>, Error> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(name);
    let frame = |index: usize| Ok::<_, Error>(Frame { scene: scene([layer(disk(index as i64 + 2))]), carried: None });
    let targets = Targets { picture: Some(&path), ..Targets::default() };
    animate(&scene([]).view, false, &Reel::new(frames, None, None, &targets)?, frame, options, &targets)?;
    let file = Cursor::new(fs::read(path).unwrap());
    let frames = match name {
        "a.gif" => GifDecoder::new(file).unwrap().into_frames(),
        _ => PngDecoder::new(file).unwrap().apng().unwrap().into_frames(),
    };
    Ok(frames.collect_frames().unwrap())
}

#[test]
fn each_frame_of_an_animation_is_the_still_picture() {
    for name in ["a.gif", "a.png"] {
        let frames = film(name, 3, &sized(90)).unwrap();
        assert_eq!(frames.len(), 3);
        for (tenths, frame) in (2..).zip(frames) {
            assert_eq!(frame.delay().numer_denom_ms(), (50, 1));
            assert!(
                frame.into_buffer().into_raw()
                    == render::picture(&scene([layer(disk(tenths))]), &sized(90)).unwrap().rgba
            );
        }
    }
}

#[test]
fn an_animation_that_is_cut_short_is_still_whole() {
    let hurried = sized(32);
    hurried.cancel.set_timeout(Duration::ZERO);
    assert_eq!(film("a.gif", 50, &hurried).unwrap().len(), 1);
    assert_eq!(film("a.png", 50, &hurried).unwrap().len(), 50);
    assert!(film("a.gif", 10_001, &hurried).is_err_and(|error| error.to_string().contains("limit on frames")));
}
