//! Pictures made of points: flames, and the states of orbits.

use num_rational::BigRational;
use num_traits::{One, ToPrimitive};
use serde_json::Value;

use crate::support::{Folder, HIT, OUTSIDE};

/// The report, the mask and the picture of a script.
fn draw(script: &str, side: usize, options: &[&str]) -> (Value, Vec<u8>, image::RgbImage) {
    let (folder, size) = (Folder::with(&[("a.frac", script)]), format!("{side}x{side}"));
    let arguments = ["render", "a.frac", "-o", "a.png", "--mask", "a.pgm", "--json", "--size", &size];
    let report = serde_json::from_str(&folder.frac(&[&arguments, options].concat()).success()).unwrap();
    let mask = folder.read("a.pgm");
    (
        report,
        mask[mask.len() - side * side..].to_vec(),
        image::load_from_memory(&folder.read("a.png")).unwrap().to_rgb8(),
    )
}

#[test]
fn a_flame_blends_the_colours_of_its_maps() {
    // The last maps are the first binary digits of x, so the shade is x. The second map is not affine to look at.
    let script = "ifs a { (u, v) -> (u / 2, v / 2 + 1/4); (u, v) -> ((sqrt(u^2) + 1) / 2, v / 2 + 1/4) }
        view x = 0..1, y = 0.01..1.01, background = \"black\"
        show a with method = \"chaos\", color = \"map\", palette = [\"red\", \"blue\"]";
    let (report, _, picture) = draw(script, 16, &["--threads", "1"]);
    assert_eq!(report["certified"], false);
    let row: Vec<[u8; 3]> = (0..16).map(|column| picture.get_pixel(column, 8).0).collect();
    assert!(row.windows(2).all(|pair| pair[1][0] < pair[0][0] && pair[1][2] > pair[0][2]), "{row:?}");
    assert!(row[0][0] > 230 && row[15][2] > 230, "{row:?}");
    assert!(picture == draw(script, 16, &["--threads", "3"]).2);
}

#[test]
fn a_short_orbit_is_certified_and_hits_the_pixels_of_its_exact_states() {
    let script =
        "view x = 0..1, y = 0..1\nshow orbit((t, s) -> (4 * t * (1 - t), t), (1/3, 1/5), steps = 12, skip = 2)";
    let (report, mask, _) = draw(script, 32, &[]);
    assert_eq!(report["certified"], true);
    let (mut expected, mut t) = (vec![OUTSIDE; 32 * 32], BigRational::new(1.into(), 3.into()));
    for index in 1..=12 {
        let next = BigRational::from_integer(4.into()) * &t * (BigRational::one() - &t);
        let [column, row] = [next.to_f64().unwrap(), 1.0 - t.to_f64().unwrap()].map(|at| (32.0 * at) as usize);
        if index >= 2 {
            expected[32 * row + column] = HIT;
        }
        t = next;
    }
    assert_eq!(mask, expected);
}

#[test]
fn an_orbit_is_certified_for_as_long_as_a_proof_keeps_up() {
    let henon = |steps: &str| format!("show orbit((u, v) -> (1 + v - 1.4 * u^2, 0.3 * u), (0, 0), steps = {steps})");
    assert_eq!(draw(&henon("1500"), 32, &[]).0["certified"], true);
    let (report, mask, _) = draw(&henon("1000000"), 32, &[]);
    assert!(report["certified"] == false && mask.contains(&HIT));
    // It settles on 0.513… and 0.799….
    let settling =
        "view x = 0..1, y = -0.49..0.51\nshow orbit(t -> 3.2 * t * (1 - t), 0.1, steps = 1000000, skip = 999)";
    let (report, mask, _) = draw(settling, 16, &[]);
    let drawn: Vec<usize> = (0..256).filter(|&pixel| mask[pixel] != OUTSIDE).collect();
    assert!(report["certified"] == true && drawn == [8 * 16 + 8, 8 * 16 + 12], "{drawn:?}");
}

#[test]
fn a_state_that_depends_on_x_is_plotted_over_it() {
    let diagram = |range: &str| {
        draw(&format!("view x = {range}, y = 0..1\nshow orbit(t -> x * t * (1 - t), 0.3, skip = 500)"), 32, &[])
    };
    let (report, mask, _) = diagram("1.5..2.75");
    assert_eq!(report["certified"], true);
    for (pixel, &class) in mask.iter().enumerate() {
        // The row of the fixed point 1 − 1/x, at the pixel's edges.
        let [left, right] = [0, 1].map(|edge| 32.0 / (1.5 + 1.25 * (pixel % 32 + edge) as f64 / 32.0));
        let is_met = right <= (pixel / 32 + 1) as f64 && (pixel / 32) as f64 <= left;
        assert!(if is_met { class != OUTSIDE } else { class != HIT }, "pixel {pixel}");
    }
    assert!(mask.iter().filter(|&&class| class != OUTSIDE).count() < 3 * 32);
    let (report, mask, _) = diagram("3.2..4");
    let inked = |column: usize| mask.iter().skip(column).step_by(32).filter(|&&class| class == HIT).count();
    assert!(report["certified"] == false && inked(0) <= 4 && inked(31) > 28);
}

#[test]
fn an_orbit_without_a_picture_says_what_to_show() {
    for (orbit, words) in [
        ("orbit(z -> z^2 + x + 1i * y, 0)", ".stops"),
        ("orbit(t -> t / 2, 1, steps = inf)", "steps"),
        ("scale(2) * orbit(t -> t / 2, 1)", "not its states"),
    ] {
        Folder::with(&[("a.frac", &format!("show {orbit}"))]).frac(&["render", "a.frac"]).failure(1, words);
    }
}
