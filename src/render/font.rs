//! A stroke font with just the characters of axis labels.
//!
//! A glyph is a path of moves, lines and cubic curves. Digits are 6 wide, from 0 at the top to 10 at the baseline.

/// A point in pixels, with y downward.
pub(super) type Point = [f32; 2];

const HEIGHT: f32 = 10.0;
const GAP: f32 = 2.3;
/// The lines that stand for one curve.
const CURVE_STEPS: usize = 8;

/// A character's width and path.
fn glyph(character: char) -> (f32, &'static str) {
    match character {
        '0' => (6.0, "M3 0 C5.2 0 6 2.2 6 5 C6 7.8 5.2 10 3 10 C.8 10 0 7.8 0 5 C0 2.2 .8 0 3 0"),
        '1' => (6.0, "M.9 2.1 L3.7 0 L3.7 10"),
        '2' => (6.0, "M.3 2.5 C.4 .9 1.6 0 3.1 0 C4.7 0 5.8 1.1 5.8 2.6 C5.8 5 2.5 6.8 .2 10 L6 10"),
        '3' => (
            6.0,
            "M.4 1.9 C.8 .7 1.8 0 3 0 C4.6 0 5.6 1 5.6 2.3 C5.6 3.8 4.3 4.7 2.5 4.7 C4.6 4.7 6 5.6 6 7.3 \
             C6 8.9 4.7 10 3 10 C1.5 10 .4 9.2 0 7.9",
        ),
        '4' => (6.0, "M4.6 10 L4.6 0 L-.2 7.1 L6.3 7.1"),
        '5' => (
            6.0,
            "M5.5 0 L1.1 0 L.5 4.8 C1.1 4 2 3.6 3.1 3.6 C4.8 3.6 6 4.9 6 6.7 C6 8.7 4.7 10 2.9 10 \
             C1.6 10 .5 9.3 .1 8.1",
        ),
        '6' => (
            6.0,
            "M5.6 1.5 C5.1 .5 4.3 0 3.3 0 C1 0 0 2.3 0 5.4 C0 8.3 1.1 10 3.1 10 C4.8 10 6 8.7 6 6.9 \
             C6 5.1 4.9 3.9 3.2 3.9 C1.7 3.9 .5 4.8 .1 6.3",
        ),
        '7' => (6.0, "M0 0 L6 0 L2 10"),
        '8' => (
            6.0,
            "M3 4.6 C1.5 4.6 .5 3.6 .5 2.3 C.5 1 1.5 0 3 0 C4.5 0 5.5 1 5.5 2.3 C5.5 3.6 4.5 4.6 3 4.6 \
             C1.2 4.6 0 5.7 0 7.3 C0 8.9 1.2 10 3 10 C4.8 10 6 8.9 6 7.3 C6 5.7 4.8 4.6 3 4.6",
        ),
        '9' => (
            6.0,
            "M.4 8.5 C.9 9.5 1.7 10 2.7 10 C5 10 6 7.7 6 4.6 C6 1.7 4.9 0 2.9 0 C1.2 0 0 1.3 0 3.1 \
             C0 4.9 1.1 6.1 2.8 6.1 C4.3 6.1 5.5 5.2 5.9 3.7",
        ),
        '.' => (1.4, "M.5 9.6 L.9 9.6 L.9 10 L.5 10 L.5 9.6"),
        '…' => (8.0, "M.8 9.8 L1.2 9.8 M3.8 9.8 L4.2 9.8 M6.8 9.8 L7.2 9.8"),
        '−' => (5.6, "M0 5.5 L5.6 5.5"),
        '+' => (6.0, "M0 5.5 L6 5.5 M3 2.5 L3 8.5"),
        'e' => (
            5.6,
            "M0 6.3 L5.6 6.3 C5.6 4.2 4.6 2.9 2.9 2.9 C1.1 2.9 0 4.4 0 6.5 C0 8.6 1.2 10 3 10 C4 10 4.8 9.6 5.3 8.9",
        ),
        'x' => (5.4, "M0 3 L5.4 10 M5.4 3 L0 10"),
        'y' => (5.6, "M0 3 L2.9 10 M5.6 3 L2.4 11.2 C2 12.3 1.4 12.8 .4 12.7"),
        'z' => (5.2, "M.2 3 L5.2 3 L0 10 L5.3 10"),
        _ => (2.0, ""),
    }
}

/// The width of `text` when its digits are `size` high.
pub(super) fn width(text: &str, size: f32) -> f32 {
    (text.chars().map(|character| glyph(character).0 + GAP).sum::<f32>() - GAP) * size / HEIGHT
}

/// The line segments of `text`, whose baseline starts at `origin`.
pub(super) fn segments(text: &str, origin: Point, size: f32) -> Vec<[Point; 2]> {
    let scale = size / HEIGHT;
    let mut segments = Vec::new();
    let mut left = origin[0];
    for character in text.chars() {
        let (width, path) = glyph(character);
        let mut pen = origin;
        for (start, command) in path.match_indices(['M', 'L', 'C']) {
            let numbers = path[start + 1..].split(' ').map_while(|number| number.parse::<f32>().ok());
            let numbers: Vec<f32> = numbers.collect();
            let place = |pair: &[f32]| [left + pair[0] * scale, origin[1] + (pair[1] - HEIGHT) * scale];
            let points: Vec<Point> = numbers.chunks_exact(2).map(place).collect();
            let end = points[points.len() - 1];
            match command {
                "L" => segments.push([pen, end]),
                "C" => {
                    let at = |step| cubic([pen, points[0], points[1], end], step as f32 / CURVE_STEPS as f32);
                    segments.extend((0..CURVE_STEPS).map(|step| [at(step), at(step + 1)]));
                }
                _ => {}
            }
            pen = end;
        }
        left += (width + GAP) * scale;
    }
    segments
}

fn cubic([a, b, c, d]: [Point; 4], t: f32) -> Point {
    let s = 1.0 - t;
    [0, 1].map(|k| s * s * s * a[k] + 3.0 * s * t * (s * b[k] + t * c[k]) + t * t * t * d[k])
}
