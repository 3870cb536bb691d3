//! Attractors and Fractint libraries, through the command.

use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, files_in, repository};

/// The report of a render, and each pixel's class.
fn mask(file: &Path, options: &[&str]) -> (Value, Vec<u8>) {
    let folder = Folder::with(&[]);
    let report =
        folder.frac(&[&["render", file.to_str().unwrap(), "--json", "--mask", "mask.png"], options].concat()).success();
    (serde_json::from_str(&report).unwrap(), image::open(folder.path("mask.png")).unwrap().into_luma8().into_raw())
}

/// Checks that a certified cover holds every pixel that the chaos game visits, and returns the ratio of their sizes.
fn cover_over_orbit(file: &Path, options: &[&str]) -> f64 {
    let (report, cover) = mask(file, &[options, &["--refine", "2"]].concat());
    let edges = |axis: &str| [0, 1].map(|end| report["view"][axis][end].as_str().unwrap()).join("..");
    let view = format!("--view={},{}", edges("x"), edges("y"));
    let (sampled, orbit) = mask(file, &[options, &["--method", "chaos", &view]].concat());
    assert!(report["certified"] == true && sampled["certified"] == false);
    assert!(
        cover.iter().zip(&orbit).all(|(&cover, &orbit)| cover != 255 || orbit == 255),
        "{}: {options:?}",
        file.display()
    );
    let [covered, visited] = [cover, orbit].map(|classes| classes.iter().filter(|&&class| class != 255).count());
    covered as f64 / visited as f64
}

#[test]
fn covers_of_the_examples_are_little_more_than_a_long_orbit() {
    let shapes = [
        ("fern", "fern"),
        ("dragon", "dragon"),
        ("rauzy", "rauzy"),
        ("kite-and-dart", "penrose"),
        ("b-spline", "spline"),
        ("forbidden-pattern", "allowed"),
    ];
    for (example, shape) in shapes {
        let ratio =
            cover_over_orbit(&repository(&format!("examples/{example}.frac")), &["--shape", shape, "--size", "97x97"]);
        assert!(ratio <= 1.3, "{example}: {ratio}");
    }
}

#[test]
fn the_parts_of_an_attractor_make_up_the_whole() {
    let draw = |shape| {
        mask(&repository("examples/kite-and-dart.frac"), &["--shape", shape, "--size", "64x64", "--view=-2..2,-1..3"]).1
    };
    let (whole, parts) = (draw("penrose"), draw("penrose with color = \"map\", depth = 3"));
    assert!(whole.iter().zip(&parts).all(|classes| !matches!(classes, (85, 255) | (255, 85))));
}

#[test]
fn automata_print_in_a_canonical_form() {
    let script = "ifs two { a = scale(1/2); b = z -> z/2 + 1 }
                  lang one over two = any* - (any* b b any*)
                  lang other over two = b? (a b?)*";
    let folder = Folder::with(&[("golden.frac", script)]);
    let print = |arguments: &[&str]| folder.frac(&[&["dag", "golden.frac", "-e"], arguments].concat()).success();
    assert_eq!(print(&["one"]), print(&["other"]));
    insta::assert_snapshot!(print(&["one"]) + &print(&["one", "--dot"]));
}

const LIBRARY: &str = "; Two entries.\r\nHalf-Line? {\r\n .5 0 0 .5 0 0 .5\r\n .5,0,0,.5,.5,0,.5\r\n}\r\n\
                       3point(3D) {\r\n .5 0 0 0 .5 0 0 0 .5 1 2 3\r\n}\r\n\x1a";

#[test]
fn a_library_becomes_a_script_that_runs() {
    let folder = Folder::with(&[("LINES.IFS", LIBRARY), ("other.ifs", "<flames>")]);
    let script = folder.frac(&["import", "LINES.IFS"]).success();
    folder.pipe(&["check", "-"], &(script + "assert Half_Line(1/3, 0) & ifs_3point(2, 4, 6)")).success();
    folder.frac(&["render", "LINES.IFS", "--entry", "half-line?", "--size", "16"]).success();
    assert!(folder.path("LINES.png").exists());
    folder.frac(&["render", "LINES.IFS"]).failure(1, "Half-Line?, 3point");
    folder.frac(&["render", "LINES.IFS", "--entry", "3pont"]).failure(1, "did you mean `3point`?");
    folder.frac(&["import", "other.ifs"]).failure(1, "expected a Fractint library");
}

#[test]
#[ignore = "needs ../shared"]
fn every_entry_of_the_public_libraries_is_certified() {
    let files = ["../shared/data/ifs", "../shared/data/ifs/headerless"].map(|folder| files_in(folder, "ifs"));
    for file in files.concat() {
        let script = Folder::with(&[]).frac(&["import", file.to_str().unwrap()]).success();
        for (entry, body) in script.split("ifs ").skip(1).filter_map(|block| block.split_once(" {")) {
            let options = ["--entry", entry, "--size", "64x64"];
            if body.contains("[[") {
                let (report, classes) = mask(&file, &options);
                assert!(report["certified"] == true && classes.contains(&85), "{entry}");
            } else {
                let ratio = cover_over_orbit(&file, &options);
                assert!(ratio <= 1.3, "{entry}: {ratio}");
            }
        }
    }
}

#[test]
fn an_attractor_on_the_edges_of_pixels_hits_both_sides() {
    let cantor = "ifs set { z -> z/3 + shift for shift in [0, 2/3] }";
    let raised = "ifs set { z -> z/3 + shift + 1i/15 for shift in [0, 2/3] }";
    let golden = "ifs set { z -> z * (3 - sqrt(5)) / 2 + shift for shift in [0, 0.6] }";
    for (system, view, shape) in [
        (cantor, "", "set"),
        (cantor, "view x = -0.1..1.1, y = -0.3..0.9", "set"),
        (cantor, "view x = -0.5..0.7, y = -0.1..1.1", "translate(0.1, 0) * rotate(90deg) * set"),
        (cantor, "view x = 1/4 - 1e-30..1/4 + 2e-30, y = -1e-30..2e-30", "set"),
        (raised, "view x = -0.1..1.1, y = -0.2..1", "set"),
        (golden, "view x = -0.1..1.1, y = -0.2..1", "translate(0, 0.1) * set"),
    ] {
        let folder = Folder::with(&[("set.frac", &format!("{system}\n{view}\nshow {shape}"))]);
        let (report, _) = mask(&folder.path("set.frac"), &["--size", if view.is_empty() { "256" } else { "96x96" }]);
        let count = |class: &str| report["pixels"][class].as_u64().unwrap();
        assert!(count("hit") >= 20 && count("hit") % 2 == 0 && 5 * count("unknown") < count("hit"), "{view}: {report}");
    }
    // A hair away from the edge, it hits only one side.
    let [on, off] = ["0", "1e-9"].map(|height| {
        let script = format!("{cantor}\nview x = -0.1..1.1, y = -0.3..0.9\nshow translate(0, {height}) * set");
        let folder = Folder::with(&[("set.frac", &script)]);
        mask(&folder.path("set.frac"), &["--size", "96x96"]).0["pixels"]["hit"].as_u64().unwrap()
    });
    assert_eq!(on, 2 * off);
}
