//! DXF of release 12, which every cutter's software reads: polylines on named layers, in millimetres.

use std::fmt::Display;
use std::io::{self, Write};

use super::AtomicFile;
use super::contour::Point;
use super::drawing::Drawing;
use super::strokes::is_closed;
use crate::output::render::Color;

/// The longest layer name in this release.
const NAME_LENGTH: usize = 31;

/// Writes the format's pairs of a group code and a value.
struct Groups<'a, W> {
    drawing: &'a Drawing<'a>,
    out: W,
}

impl<W: Write> Groups<'_, W> {
    fn put(&mut self, groups: &[(u16, &dyn Display)]) -> io::Result<()> {
        groups.iter().try_for_each(|(code, value)| write!(self.out, "{code:>3}\r\n{value}\r\n"))
    }

    fn point(&mut self, [column, row]: Point) -> io::Result<()> {
        let Drawing { corner, pixel, .. } = self.drawing;
        let [x, y] = [corner[0] + column * pixel[0], corner[1] - row * pixel[1]].map(|at| self.drawing.number(at));
        self.put(&[(10, &x), (20, &y), (30, &0)])
    }
}

pub(super) fn write(drawing: &Drawing, out: &mut AtomicFile) -> io::Result<()> {
    let mut file = Groups { drawing, out };
    let [[left, top], [right, bottom]] = drawing.page;
    // This release has no variable for the unit, so a comment names it.
    file.put(&[(999, &"Lengths are in millimetres")])?;
    file.put(&[(0, &"SECTION"), (2, &"HEADER"), (9, &"$ACADVER"), (1, &"AC1009")])?;
    for (name, corner) in [("$EXTMIN", [left, bottom]), ("$EXTMAX", [right, top])] {
        file.put(&[(9, &name)])?;
        file.point(corner)?;
    }
    file.put(&[(0, &"ENDSEC"), (0, &"SECTION"), (2, &"TABLES"), (0, &"TABLE"), (2, &"LTYPE"), (70, &1)])?;
    file.put(&[(0, &"LTYPE"), (2, &"CONTINUOUS"), (70, &0), (3, &"Solid line"), (72, &65), (73, &0), (40, &0)])?;
    file.put(&[(0, &"ENDTAB"), (0, &"TABLE"), (2, &"LAYER"), (70, &drawing.parts.len())])?;
    let names: Vec<String> = (1..).zip(&drawing.parts).map(|(number, part)| layer_name(number, &part.name)).collect();
    for (name, part) in names.iter().zip(&drawing.parts) {
        file.put(&[(0, &"LAYER"), (2, name), (70, &0), (62, &color_number(part.color)), (6, &"CONTINUOUS")])?;
    }
    file.put(&[(0, &"ENDTAB"), (0, &"ENDSEC"), (0, &"SECTION"), (2, &"ENTITIES")])?;
    for (name, part) in names.iter().zip(&drawing.parts) {
        let outlines = part.outlines.iter().flatten().map(|outline| (&outline[..], true));
        let strokes =
            part.strokes.iter().map(|trail| (&trail[..trail.len() - usize::from(is_closed(trail))], is_closed(trail)));
        for (points, is_closed) in outlines.chain(strokes) {
            if let [dot] = points {
                file.put(&[(0, &"POINT"), (8, name)])?;
                file.point(*dot)?;
                continue;
            }
            // Vertices follow, and a flag says whether the last joins the first.
            file.put(&[
                (0, &"POLYLINE"),
                (8, name),
                (66, &1),
                (10, &0),
                (20, &0),
                (30, &0),
                (70, &u8::from(is_closed)),
            ])?;
            for &point in points {
                file.put(&[(0, &"VERTEX"), (8, name)])?;
                file.point(point)?;
            }
            file.put(&[(0, &"SEQEND"), (8, name)])?;
        }
    }
    file.put(&[(0, &"ENDSEC"), (0, &"EOF")])
}

/// A name of the characters that the format allows. The number keeps names apart and in order.
fn layer_name(number: usize, name: &str) -> String {
    let words = name.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut name = words.fold(number.to_string(), |name, word| name + "_" + &word.to_ascii_uppercase());
    name.truncate(NAME_LENGTH);
    name
}

/// The nearest of the format's numbered colours. From 10 they run through 24 hues, with 5 brightnesses of each,
/// each brightness in a pure and a pale form.
fn color_number(color: Color) -> u32 {
    let [red, green, blue, _] = color.0.map(f32::from);
    let (high, low) = (red.max(green).max(blue), red.min(green).min(blue));
    if high - low < 24.0 {
        // 7 is black on paper and white on a dark screen.
        return if (64.0..224.0).contains(&high) { 8 } else { 7 };
    }
    let hue = (3f32.sqrt() * (green - blue)).atan2(2.0 * red - green - blue).to_degrees();
    let hue = ((hue / 15.0).round() as i32).rem_euclid(24) as u32;
    let brightness = [230.0, 178.0, 140.0, 102.0].iter().filter(|&&bound| high < bound).count() as u32;
    match (hue % 4, brightness, low > high / 4.0) {
        // The pure colours have numbers of their own, which cutters map to operations.
        (0, 0, false) => 1 + hue / 4,
        (_, _, pale) => 10 + 10 * hue + 2 * brightness + u32::from(pale),
    }
}
