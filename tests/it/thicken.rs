//! Shapes thickened through their cover, against the same sets written as formulas.

use crate::support::{OUTSIDE, UNKNOWN, square_mask};

const SIZE: usize = 64;

fn mask(shape: &str) -> Vec<u8> {
    let script = format!(
        "let hole(u, v) = min(dZ(u), dZ(v)) - 1/3\n\
         let gap = max(hole(3^i * x, 3^i * y) / 3^i for i in 0..inf)\n\
         view x = -1.37..1.41, y = -1.29..1.49\n\
         show {shape}"
    );
    square_mask(&script, SIZE, &[])
}

#[test]
fn no_pixel_contradicts_the_formula() {
    for (general, formula) in [
        ("thicken(x^2 + y^2 == 1, 0.2)", "x^2 + y^2 in 0.8^2..1.2^2"),
        ("rotate(1) * thicken(x^2 + y^2 <= 1/4, 0.7)", "disk(1.2)"),
        ("thicken(y == x / 3, 0.3)", "abs(3 * y - x) <= 0.3 * sqrt(10)"),
        ("thicken(x in 0..1, 0.1)", "x in -0.1..1.1"),
        (
            "thicken(gap <= 0 & box(0..1, 0..1), 0.1)",
            "thicken(box(0..1, 0..1), 0.1) & !(max(abs(x - 1/2), abs(y - 1/2)) < 1/6 - 0.1)",
        ),
    ] {
        let (found, expected) = (mask(general), mask(formula));
        for (pixel, (&found, &expected)) in found.iter().zip(&expected).enumerate() {
            let is_decided = found != UNKNOWN && expected != UNKNOWN;
            assert!(!is_decided || (found == OUTSIDE) == (expected == OUTSIDE), "{general}: pixel {pixel}");
        }
        let decided = expected.iter().filter(|&&class| class != UNKNOWN).count();
        assert!(decided * 10 > expected.len() * 9, "{formula} decides too little to judge by");
        let count = |class: u8| found.iter().filter(|&&own| own == class).count();
        assert!(count(UNKNOWN) * 20 < found.len() - count(OUTSIDE), "{general}: {} unknown", count(UNKNOWN));
    }
}
