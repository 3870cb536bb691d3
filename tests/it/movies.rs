//! Movies: a view that follows the parameter, numbered frames, parts of a run, speeds and MP4.

use std::io::Cursor;

use image::AnimationDecoder;
use image::codecs::{gif::GifDecoder, png::PngDecoder};

use crate::support::{Folder, Outcome};

const ZOOM: &str = "param depth = 0 in 0..3
view center = (1/3, 0), width = 4 * 2^-depth, angle = depth
show box(1/12..7/12, -1/4..1/4) with color = \"black\"";

fn animate(folder: &Folder, options: &str) -> Outcome {
    let arguments = format!("render a.frac --animate depth --frames 4 --size 64 {options}");
    folder.frac(&arguments.split_whitespace().collect::<Vec<_>>())
}

#[test]
fn the_view_follows_and_a_part_is_the_same_as_in_the_whole() {
    let folder = Folder::with(&[("a.frac", ZOOM)]);
    animate(&folder, "-o all/%04d.png").success();
    for (number, side) in [(1, 8.0), (2, 16.0), (3, 32.0)] {
        let frame = image::load_from_memory(&folder.read(&format!("all/000{number}.png"))).unwrap().to_luma8();
        let ink: f64 = frame.pixels().map(|pixel| 1.0 - f64::from(pixel[0]) / 255.0).sum();
        assert!((ink.sqrt() - side).abs() < 0.3, "frame {number} has {ink} pixels of ink");
    }
    animate(&folder, "-o part/%04d.png --only 2..3").success();
    assert_eq!(std::fs::read_dir(folder.path("part")).unwrap().count(), 2);
    assert!(
        ["0002", "0003"].iter().all(|n| folder.read(&format!("part/{n}.png")) == folder.read(&format!("all/{n}.png")))
    );

    folder.frac(&["render", "all/0003.png", "-o", "again.png"]).success();
    let pixels = |name: &str| image::load_from_memory(&folder.read(name)).unwrap().to_rgb8();
    assert!(pixels("again.png") == pixels("all/0003.png"));
}

#[test]
fn a_value_keeps_its_colour_and_a_zoom_keeps_its_contrast() {
    let frames = |script: &str, options: &str| {
        let folder = Folder::with(&[("a.frac", &format!("param depth = 0 in 0..3\n{script}"))]);
        animate(&folder, &format!("-o f/%d.png {options}")).success();
        let frame = |number| std::fs::read(folder.path(&format!("f/{number}.png"))).ok();
        (1..=4).filter_map(frame).map(|bytes| image::load_from_memory(&bytes).unwrap().to_rgb8()).collect::<Vec<_>>()
    };
    for growing in [
        "view x = 0..4, y = 0..4\nshow x <= depth + 1 with color = x",
        "view x = 0..4, y = 0..4, z = 0..4, from = (0, 0, 1)\nshow x <= depth + 1 & z <= 2 with color = x",
    ] {
        let all = frames(growing, "");
        assert!(all.iter().all(|frame| frame.get_pixel(6, 32) == all[0].get_pixel(6, 32)), "{growing}");
        assert!(all[3].get_pixel(6, 32) != all[3].get_pixel(56, 32) && frames(growing, "--only 2..2") == all[1..2]);
    }
    let zoom = "view center = (1, 0), width = 1000^-depth\nshow true with color = x, palette = \"gray\"";
    let all = frames(zoom, "");
    assert!(all.iter().all(|frame| frame.get_pixel(2, 2)[0] < 40 && frame.get_pixel(61, 2)[0] > 215));
    assert!(frames(zoom, "--only 3..4") == all[2..]);
}

#[test]
fn a_film_plays_at_the_speed_asked_for() {
    let folder = Folder::with(&[("a.frac", ZOOM)]);
    animate(&folder, "-o a.gif --fps 30").success();
    animate(&folder, "-o a.png --fps 12.5 --only 3..4").success();
    let milliseconds = |frames: image::Frames| -> Vec<u32> {
        frames.map(|frame| frame.unwrap().delay().numer_denom_ms()).map(|(above, below)| above / below).collect()
    };
    assert_eq!(
        milliseconds(GifDecoder::new(Cursor::new(folder.read("a.gif"))).unwrap().into_frames()),
        [30, 40, 30, 30]
    );
    let png = PngDecoder::new(Cursor::new(folder.read("a.png"))).unwrap();
    assert_eq!(milliseconds(png.apng().unwrap().into_frames()), [80, 80]);
}

#[test]
fn a_faulty_movie_says_why_and_writes_nothing() {
    let folder = Folder::with(&[("a.frac", ZOOM)]);
    animate(&folder, "--only 0..2").failure(1, "its frames are 1..4");
    animate(&folder, "--only 3..5").failure(1, "its frames are 1..4");
    animate(&folder, "--only 3..2").failure(2, "1..100");
    animate(&folder, "--fps 60 -o a.gif").failure(1, "at most 50");
    animate(&folder, "--fps 30 -o f/%d.png").failure(1, "no effect");
    folder.frac(&["render", "a.frac", "-o", "a.mp4"]).failure(1, "--animate");
    assert_eq!(folder.names(), ["a.frac"]);
}

#[cfg(unix)]
#[test]
fn an_mp4_streams_through_the_ffmpeg_on_the_path() {
    use std::os::unix::fs::PermissionsExt;
    let run = |program: Option<&str>| {
        let folder = Folder::with(&[("a.frac", ZOOM), ("a.mp4", "old"), ("bin/other", "")]);
        if let Some(body) = program {
            std::fs::write(folder.path("bin/ffmpeg"), format!("#!/bin/sh\nPATH=/usr/bin:/bin\n{body}")).unwrap();
            std::fs::set_permissions(folder.path("bin/ffmpeg"), PermissionsExt::from_mode(0o755)).unwrap();
        }
        let mut frac = std::process::Command::new(env!("CARGO_BIN_EXE_frac"));
        frac.args("render a.frac --animate depth --frames 3 --size 31 --fps 24 -o a.mp4".split(' '));
        let output = frac.current_dir(folder.path("")).env("PATH", folder.path("bin")).output().unwrap();
        assert_eq!(folder.names(), ["a.frac", "a.mp4", "bin"]);
        (String::from_utf8(folder.read("a.mp4")).unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    let (file, _) = run(Some("for last; do :; done\necho \"$*\" $(wc -c) > \"$last\""));
    assert!(file.contains("-s 32x32 -r 24 ") && file.ends_with(&format!(" {}\n", 3 * 32 * 32 * 3)), "{file}");
    for (program, words) in [(None, "none on the path"), (Some("echo no codec >&2; exit 1"), "no codec")] {
        let (file, said) = run(program);
        assert!(file == "old" && said.contains(words), "{said}");
    }
}
