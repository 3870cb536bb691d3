//! Meshes, through the files that the command writes.

mod evidence;
mod features;
mod random;
mod reader;

use std::f64::consts::PI;

use serde_json::Value;

use self::reader::{Solid, area_vector, dot};
use crate::support::{Folder, Outcome, repository};

fn render(folder: &Folder, script: &str, options: &str) -> Outcome {
    folder.pipe(&["render", "-"].into_iter().chain(options.split_whitespace()).collect::<Vec<_>>(), script)
}

/// A script's mesh and its report, once the mesh is seen to be closed and the report to be true of it.
#[track_caller]
fn mesh(script: &str, options: &str) -> (Solid, Value) {
    let folder = Folder::with(&[]);
    let report = render(&folder, script, &format!("-o out.stl --json {options}")).success();
    let (solid, report) = (Solid::from_stl(&folder.read("out.stl")), serde_json::from_str::<Value>(&report).unwrap());
    solid.check_manifold(script);
    assert_eq!(report["triangles"], solid.triangles.len());
    assert!(solid.volume() > 0.0, "{script}");
    assert_near(report["volume"].as_f64().unwrap(), solid.volume(), 1e-3);
    for (axis, [low, high]) in solid.bounds().into_iter().enumerate() {
        assert_near(report["millimetres"][axis].as_f64().unwrap(), high - low, 1e-3);
    }
    (solid, report)
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value - expected).abs() <= share * expected.abs(), "{value} is not within {share} of {expected}");
}

fn example(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("examples/{name}.frac"))).unwrap()
}

#[test]
fn a_box_is_twelve_triangles() {
    let (solid, report) = mesh("show box(1..4, -2..0, 5..6)", "");
    assert_eq!((solid.triangles.len(), &report["pieces"]), (12, &1.into()));
    assert_eq!(solid.bounds(), [[1.0, 4.0], [-2.0, 0.0], [5.0, 6.0]]);
}

#[test]
fn boxes_keep_their_edges_off_the_grid() {
    let (solid, _) = mesh("view x = -1..2, y = -1..2, z = -1..2\nshow box(0..1.03, 0.2..1, 0..pi/4)", "--size 17");
    assert_near(solid.volume(), 1.03 * 0.8 * PI / 4.0, 1e-5);
    for turn in ["rotate_z(0.4)", "rotate_x(0.3) * rotate_y(0.9)", "rotate_z(45deg) * rotate_x(45deg)"] {
        let (solid, report) = mesh(&format!("show {turn} * box(-1..1, -1..1, -1..1)"), "--size 32");
        assert_near(solid.volume(), 8.0, 1e-3);
        assert_near(solid.area(), 24.0, 5e-3);
        assert_eq!((solid.euler_characteristic(), &report["cover_cells"]), (2, &0.into()), "{turn}");
    }
}

#[test]
fn a_polygon_keeps_its_corners() {
    let corners = [[0.0, 0.0], [2.0, 0.3], [1.2, 0.9], [1.9, 2.0], [0.1, 1.7]];
    let points = corners.map(|[x, y]| format!("({x}, {y})")).join(", ");
    let (solid, _) = mesh(&format!("show polygon([{points}]) & z in 0..1/3"), "--size 40");
    for [x, y] in corners {
        assert!(solid.distance_to_a_vertex([x, y, 0.0]) < 2e-3, "{x}, {y}");
    }
}

#[test]
fn a_ball_is_smooth() {
    let (solid, _) = mesh("show ball(1)", "--size 32");
    assert!(solid.vertices.iter().all(|vertex| (dot(*vertex, *vertex).sqrt() - 1.0).abs() < 2e-3));
    for corners in solid.corners() {
        let normal = area_vector(corners);
        assert!(dot(normal, corners[0]) > 0.97 * dot(normal, normal).sqrt(), "{corners:?}");
    }
    assert_near(solid.area(), 4.0 * PI, 3e-3);
}

#[test]
fn loose_intervals_leave_no_lumps() {
    let (solid, report) =
        mesh("view x = -3..3, y = -3..3, z = -1..1\nshow (x^2 + y^2 + z^2 + 3.75)^2 <= 16 * (x^2 + y^2)", "--size 48");
    assert_eq!((solid.euler_characteristic(), &report["cover_cells"]), (0, &0.into()));
    assert_near(solid.volume(), PI * PI, 0.01);
}

#[test]
fn a_fractal_wall_grows_no_spikes() {
    let (solid, _) =
        mesh("show filled_julia(-0.12 + 0.75i) & z in 0..0.3", "--view -1.5..1.5,-1.5..1.5,-0.2..0.5 --size 48");
    let ([low, high], cell) = (solid.bounds()[2], 3.0 / 48.0);
    assert!(low > -cell / 8.0 && high < 0.3 + cell / 8.0, "{low}..{high}");
}

#[test]
fn cones_and_touching_solids_stay_manifold() {
    let cube = "let cube = box(0..1, 0..1, 0..1)\n";
    for size in [15, 16, 31] {
        let size = format!("--size {size}");
        let (cone, report) = mesh("show x^2 + y^2 <= z^2 & z in 0..1", &size);
        assert_near(cone.volume(), PI / 3.0, 0.03);
        assert!(cone.distance_to_a_vertex([0.0; 3]) < 0.1 && report["pieces"] == 1);
        assert_near(mesh("show x^2 + y^2 <= z^2 & z in -1..1", &size).0.volume(), 2.0 * PI / 3.0, 0.03);
        assert_near(mesh("show ball(1) | translate(2, 0, 0) * ball(1)", &size).0.volume(), 8.0 * PI / 3.0, 0.04);
        for offset in ["1, 1, 0", "1, 1, 1"] {
            let (solid, report) = mesh(&format!("{cube}show cube | translate({offset}) * cube"), &size);
            assert_near(solid.volume(), 2.0, 0.01);
            assert_eq!(report["pieces"], 2);
        }
    }
}

#[test]
fn the_view_cuts_a_solid_and_closes_it() {
    let (solid, _) = mesh("show ball(1)", "--view 0..2,-2..2,0..0.5 --size 64");
    assert_near(solid.volume(), PI * (0.5 - 0.125 / 3.0) / 2.0, 3e-3);
    let [x, _, z] = solid.bounds();
    assert_eq!((x[0], z), (0.0, [0.0, 0.5]));
    assert_near(mesh("show x + y + z <= 0", "--size 20").0.volume(), 32.0, 1e-3);
}

#[test]
fn a_set_without_volume_lies_within_its_mesh() {
    let (sphere, _) = mesh("show x^2 + y^2 + z^2 == 1", "--size 16");
    assert!(sphere.contains([0.6, 0.48, 0.64]) && !sphere.contains([0.1; 3]));
    let (plane, _) = mesh("show disk(1) & z == 0", "--size 16");
    assert!(plane.contains([0.3, 0.4, 0.0]) && plane.volume() < 0.6);

    // A whisker on a solid is neither lost nor loose, and a wall thinner than a cell has no holes.
    let (whisker, report) = mesh("show ball(1) | segment((0, 0, 0), (3, 2, 2.5))", "--size 32");
    assert!((1..20).map(f64::from).all(|step| whisker.contains([0.15 * step, 0.1 * step, 0.125 * step])));
    assert!(report["pieces"] == 1 && whisker.volume() < 1.2 * 4.0 * PI / 3.0);
    let (shell, report) = mesh("show ball(1) - ball(0.98)", "--size 24");
    assert_eq!((shell.euler_characteristic(), &report["pieces"], &report["cavities"]), (4, &1.into(), &1.into()));
}

#[test]
fn a_thin_plate_near_a_solid_is_kept() {
    for [low, high] in [[0.125, 0.13], [0.15, 0.17], [0.51, 0.5101]] {
        let script = format!("show box(-0.8..0.8, -0.8..0.8) & (z in -0.8..0 | z in {low}..{high})");
        let (solid, report) = mesh(&script, "--view -1..1,-1..1,-1..1 --size 32");
        assert!(solid.contains([0.1, 0.2, (low + high) / 2.0]) && report["pieces"] == 2, "{low}: {report}");
    }
}

#[test]
fn the_sponge_is_one_piece_that_shrinks_with_its_cells() {
    let volumes = [10, 30, 64].map(|size| {
        let (solid, report) = mesh(&example("menger-sponge"), &format!("--size {size}"));
        assert!(report["pieces"] == 1 && solid.contains([0.25, 0.25, 0.5]) && !solid.contains([0.5, 0.5, 0.1]));
        solid.volume()
    });
    assert!(volumes[0] > volumes[1] && volumes[1] > volumes[2], "{volumes:?}");
}

#[test]
fn the_printable_sponge_is_exact() {
    let (solid, _) = mesh(&example("printable-sponge"), "--set levels=2 --size 40 --mm 90");
    assert_near(solid.volume(), 400.0 * 1000.0, 1e-4);
    // It has 81 handles.
    assert_eq!(solid.euler_characteristic(), 2 - 2 * 81);
}

#[test]
fn pieces_and_hollows_are_counted() {
    let script = "show (ball(1) - ball(1/2)) | translate(3, 0, 0) * ball(1)\nshow box(5..6, 0..1, 0..1)";
    let (_, report) = mesh(script, "--size 40");
    assert_eq!((&report["pieces"], &report["cavities"]), (&3.into(), &1.into()));
    let said = render(&Folder::with(&[]), script, "-o out.obj --size 40 --mm 70").stderr;
    assert!(said.contains("falls apart") && said.contains(" mm, 3 pieces, 1 closed hollow)"), "{said}");
}

#[test]
fn far_and_tiny_solids_survive_single_precision() {
    let (solid, _) = mesh("show translate(1e9, 0, 0) * ball(1)", "--size 16");
    assert_near(solid.volume(), 4.0 * PI / 3.0, 0.02);
    let tiny = "view x = -1e-20..1e-20, y = -1e-20..1e-20, z = -1e-20..1e-20\nshow ball(1e-20)";
    assert_near(mesh(tiny, "--size 16 --mm 2").0.volume(), 4.0 * PI / 3.0, 0.02);
    render(&Folder::with(&[]), tiny, "-o out.stl --size 16").failure(1, "--mm");
}

#[test]
fn formats_and_threads_give_one_mesh() {
    let (folder, script) = (Folder::with(&[]), "show ball(1) - box(0..1, 0..1, 0..1)");
    for options in ["-o one.stl --threads 1", "-o four.STL --threads 4", "-o out.obj"] {
        render(&folder, script, &format!("{options} --size 70")).success();
    }
    assert!(folder.read("one.stl") == folder.read("four.STL"));
    let obj = Solid::from_obj(&String::from_utf8(folder.read("out.obj")).unwrap());
    assert!(obj == Solid::from_stl(&folder.read("one.stl")));
}

#[test]
fn a_timeout_leaves_a_closed_mesh_around_the_shape() {
    let (solid, report) = mesh("show ball(1)", "--timeout 0 --size 20");
    assert!(report["complete"] == false && solid.volume() > 4.0 * PI / 3.0);
}

#[test]
fn bad_requests_write_nothing() {
    let folder = Folder::with(&[("out.stl", "earlier")]);
    for (script, options, words) in [
        ("show disk(1)", "", "& z in 0..1"),
        ("show ball(1) & z > 2", "", "empty"),
        ("show ball(1)", "--view 2..3,2..3,2..3", "empty"),
        ("show ball(1)", "--size 80x60", "--size 80"),
        ("show ball(1)", "--size 2000", "limit on a mesh's cells"),
        ("show ball(1)", "--size 99999999999", "limit on the cells along"),
        ("show ball(1)", "--size 8 --mm 1e40", "limit on its millimetres"),
    ] {
        render(&folder, script, &format!("-o out.stl {options}")).failure(1, words);
    }
    assert_eq!((folder.names(), folder.read("out.stl")), (vec!["out.stl".to_owned()], b"earlier".to_vec()));
}
