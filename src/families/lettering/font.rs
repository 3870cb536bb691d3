//! Text to line segments.

use super::glyphs::{ACCENTED, SMALL, plain};

/// A point with y downward.
pub(crate) type Point = [f32; 2];

const HEIGHT: f32 = 10.0;
const GAP: f32 = 2.3;
/// The size of superscripts and subscripts.
const SMALL_SCALE: f32 = 0.62;
/// The lines that stand for one curve.
const CURVE_STEPS: usize = 8;
/// How far along the tangents the control points of a quarter ellipse lie.
const QUARTER_HANDLE: f32 = 0.5523;

struct Glyph {
    width: f32,
    path: &'static str,
    /// The path of its accent, and the height at which that stands.
    mark: (&'static str, f32),
    scale: f32,
    rise: f32,
}

impl Glyph {
    fn of(character: char) -> Option<Self> {
        let whole = |(width, path)| Self { width, path, mark: ("", 0.0), scale: 1.0, rise: 0.0 };
        let base = |derived: &str, bases: &str| derived.chars().zip(bases.chars()).find(|pair| pair.0 == character);
        let accented = |&(derived, bases, mark)| {
            let (_, letter) = base(derived, bases)?;
            Some(Self { mark: (mark, if letter.is_uppercase() { -1.5 } else { 1.2 }), ..whole(plain(letter)?) })
        };
        let small =
            |&(derived, bases, rise)| Some(Self { scale: SMALL_SCALE, rise, ..whole(plain(base(derived, bases)?.1)?) });
        plain(character)
            .map(whole)
            .or_else(|| ACCENTED.iter().find_map(accented))
            .or_else(|| SMALL.iter().find_map(small))
    }

    fn advance(&self) -> f32 {
        self.width * self.scale + GAP
    }
}

pub(crate) fn has(character: char) -> bool {
    Glyph::of(character).is_some()
}

/// The text with `?` for each character that the font lacks.
pub(crate) fn legible(text: &str) -> String {
    text.chars().map(|character| if has(character) { character } else { '?' }).collect()
}

/// From the start of a character to that of the next, when digits are `size` high.
pub(crate) fn advance(character: char, size: f32) -> f32 {
    Glyph::of(character).or(Glyph::of('?')).map_or(0.0, |glyph| glyph.advance()) * size / HEIGHT
}

/// The width of `text` when its digits are `size` high.
pub(crate) fn width(text: &str, size: f32) -> f32 {
    (text.chars().filter_map(Glyph::of).map(|glyph| glyph.advance()).sum::<f32>() - GAP) * size / HEIGHT
}

/// The line segments of `text`, whose baseline starts at `origin`.
pub(crate) fn segments(text: &str, origin: Point, size: f32) -> Vec<[Point; 2]> {
    let unit = size / HEIGHT;
    let (mut segments, mut left) = (Vec::new(), origin[0]);
    for glyph in text.chars().filter_map(Glyph::of) {
        let (scale, baseline) = (unit * glyph.scale, origin[1] - unit * glyph.rise);
        let place = |[x, y]: Point| [left + x * scale, baseline + (y - HEIGHT) * scale];
        trace(glyph.path, place, &mut segments);
        trace(glyph.mark.0, |[x, y]| place([x + glyph.width / 2.0, y + glyph.mark.1]), &mut segments);
        left += glyph.advance() * unit;
    }
    segments
}

fn trace(path: &str, place: impl Fn(Point) -> Point, segments: &mut Vec<[Point; 2]>) {
    let mut pen = [0.0; 2];
    for (start, command) in path.match_indices(char::is_uppercase) {
        let numbers: Vec<f32> = path[start + 1..].split(' ').map_while(|number| number.parse().ok()).collect();
        let points: Vec<Point> = numbers.chunks_exact(2).map(|pair| place([pair[0], pair[1]])).collect();
        let end = points[points.len() - 1];
        match command {
            "L" => segments.push([pen, end]),
            "C" => segments.extend(cubic([pen, points[0], points[1], end])),
            "X" => segments.extend(quarter(pen, end)),
            "Y" => segments.extend(quarter(end, pen)),
            "O" => {
                let [x, y] = [0, 1].map(|axis| (points[0][axis] + end[axis]) / 2.0);
                for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    segments.extend(quarter([x, points[row][1]], [points[column][0], y]));
                }
            }
            _ => {}
        }
        pen = end;
    }
}

/// The quarter of an ellipse that is level at `level` and upright at `upright`.
fn quarter(level: Point, upright: Point) -> impl Iterator<Item = [Point; 2]> {
    let [across, down] = [0, 1].map(|axis| QUARTER_HANDLE * (upright[axis] - level[axis]));
    cubic([level, [level[0] + across, level[1]], [upright[0], upright[1] - down], upright])
}

fn cubic([a, b, c, d]: [Point; 4]) -> impl Iterator<Item = [Point; 2]> {
    let at = move |step: usize| {
        let t = step as f32 / CURVE_STEPS as f32;
        let s = 1.0 - t;
        [0, 1].map(|k| s * s * s * a[k] + 3.0 * s * t * (s * b[k] + t * c[k]) + t * t * t * d[k])
    };
    (0..CURVE_STEPS).map(move |step| [at(step), at(step + 1)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_has_strokes_near_its_place() {
        let derived = ACCENTED.iter().map(|row| row.0).chain(SMALL.iter().map(|row| row.0)).flat_map(str::chars);
        let others = ('\u{a1}'..'\u{2300}').filter(|&character| has(character));
        for text in ('!'..='~').chain(derived).chain(others).map(String::from) {
            let (strokes, right) = (segments(&text, [0.0, 10.0], 10.0), width(&text, 10.0));
            let is_near = |[x, y]: &Point| (-1.8..=right + 1.8).contains(x) && (-3.5..=13.5).contains(y);
            assert!(!strokes.is_empty() && strokes.as_flattened().iter().all(is_near), "{text}");
        }
    }
}
