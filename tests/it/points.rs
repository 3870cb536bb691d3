//! Pictures made of points: flames, and the states of orbits.

use serde_json::Value;

use crate::support::Folder;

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
