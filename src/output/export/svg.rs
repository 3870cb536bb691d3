//! SVG: a group for each layer, with one path. A user unit is a millimetre.

use std::io::{self, Write};

use base64::Engine;

use super::AtomicFile;
use super::contour::Point;
use super::drawing::{Drawing, Part};
use crate::output::render::{Anchor, Axes, Color};

/// The height of a digit in common sans-serif fonts, as a part of the font size.
const DIGIT_HEIGHT: f32 = 0.72;

pub(super) fn write(drawing: &Drawing, out: &mut AtomicFile) -> io::Result<()> {
    let [width, height] = place(drawing, drawing.page[1]);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">"#
    )?;
    let background = drawing.scene.view.background;
    if background.alpha() > 0 {
        writeln!(out, r#"<rect id="background" width="{width}" height="{height}" {}/>"#, paint("fill", background))?;
    }
    let axes = drawing.layout.axes.as_ref();
    if let Some(Axes { window: [columns, rows], .. }) = axes {
        let [x, y] = place(drawing, [columns.start, rows.start].map(f64::from));
        let [width, height] = place(drawing, [columns.len() as f64, rows.len() as f64]);
        writeln!(out, r#"<clipPath id="view"><rect x="{x}" y="{y}" width="{width}" height="{height}"/></clipPath>"#)?;
    }
    for (number, part) in (1..).zip(&drawing.parts) {
        let clip = if axes.is_some() { r#" clip-path="url(#view)""# } else { "" };
        let opacity = if part.opacity < 1.0 { format!(r#" opacity="{:.3}""#, part.opacity) } else { String::new() };
        let name = escape(&part.name);
        writeln!(out, r#"<g id="layer{number}" inkscape:groupmode="layer" inkscape:label="{name}"{opacity}{clip}>"#)?;
        write_part(drawing, part, number, out)?;
        writeln!(out, "</g>")?;
    }
    if let Some(axes) = axes {
        write_axes(drawing, axes, out)?;
    }
    writeln!(out, "</svg>")
}

fn write_part(drawing: &Drawing, part: &Part, number: usize, out: &mut impl Write) -> io::Result<()> {
    let outlines = part.outlines.as_deref();
    let Some(image) = &part.image else {
        let look = match part.line {
            Some(pixels) => {
                let width = drawing.number(pixels * drawing.pixel[0]);
                format!(r#"fill="none" {} stroke-width="{width}" stroke-linejoin="round""#, paint("stroke", part.color))
            }
            None => format!(r#"{} fill-rule="evenodd""#, paint("fill", part.color)),
        };
        return write_path(drawing, outlines.unwrap_or_default(), &look, out);
    };
    let mut clip = String::new();
    if let (Some(outlines @ [_, ..]), None) = (outlines, part.line) {
        writeln!(out, r#"<clipPath id="shape{number}">"#)?;
        write_path(drawing, outlines, r#"clip-rule="evenodd""#, out)?;
        writeln!(out, "</clipPath>")?;
        clip = format!(r#" clip-path="url(#shape{number})""#);
    }
    let grid = &drawing.layout.grid;
    let [x, y] = place(drawing, [0.0; 2]);
    let [width, height] =
        [(grid.width, 0), (grid.height, 1)].map(|(side, k)| drawing.number(f64::from(side) * drawing.pixel[k]));
    writeln!(
        out,
        r#"<image x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none"{clip} xlink:href="data:image/png;base64,{}"/>"#,
        base64::engine::general_purpose::STANDARD.encode(image)
    )
}

fn write_path(drawing: &Drawing, outlines: &[Vec<Point>], look: &str, out: &mut impl Write) -> io::Result<()> {
    if outlines.is_empty() {
        return Ok(());
    }
    write!(out, r#"<path {look} d=""#)?;
    for outline in outlines {
        for (index, &point) in outline.iter().enumerate() {
            let [x, y] = place(drawing, point);
            write!(out, "{}{x} {y}", if index == 0 { 'M' } else { 'L' })?;
        }
        writeln!(out, "Z")?;
    }
    writeln!(out, r#""/>"#)
}

fn write_axes(drawing: &Drawing, axes: &Axes, out: &mut impl Write) -> io::Result<()> {
    // These stay in pixels, since viewers draw very small font sizes badly.
    let ([across, up], color) = (drawing.pixel, axes.color.to_hex());
    writeln!(
        out,
        r#"<g id="axes" inkscape:groupmode="layer" inkscape:label="axes" transform="scale({across:e} {up:e})">"#
    )?;
    write!(
        out,
        r#"<path fill="none" stroke="{color}" stroke-width="{}" stroke-linecap="square" d=""#,
        axes.line_width
    )?;
    for [[x0, y0], [x1, y1]] in &axes.lines {
        write!(out, "M{x0} {y0}L{x1} {y1}")?;
    }
    writeln!(out, r#""/>"#)?;
    let halo = axes.halo.map(|halo| {
        format!(
            r#" stroke="{}" stroke-width="{:.1}" stroke-linejoin="round" paint-order="stroke""#,
            halo.to_hex(),
            0.4 * axes.size
        )
    });
    writeln!(
        out,
        r#"<g font-family="Helvetica, Arial, sans-serif" font-size="{:.1}" fill="{color}"{}>"#,
        axes.size / DIGIT_HEIGHT,
        halo.unwrap_or_default()
    )?;
    for label in &axes.labels {
        let anchor = match label.anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let [x, y] = label.at;
        writeln!(out, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, escape(&label.text))?;
    }
    writeln!(out, "</g>\n</g>")
}

/// A point's place on the page.
fn place(drawing: &Drawing, point: Point) -> [String; 2] {
    [0, 1].map(|k| drawing.number((point[k] - drawing.page[0][k]) * drawing.pixel[k]))
}

/// The attributes that set `property`, which is `fill` or `stroke`.
fn paint(property: &str, color: Color) -> String {
    let opaque = format!(r#"{property}="{}""#, color.to_hex());
    if color.is_opaque() {
        opaque
    } else {
        format!(r#"{opaque} {property}-opacity="{:.3}""#, f32::from(color.alpha()) / 255.0)
    }
}

/// `text` as XML text or an attribute's value. Characters that XML cannot hold become spaces.
pub(super) fn escape(text: &str) -> String {
    let escaped = |character: char| match character {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(character)),
        '\u{fffe}' | '\u{ffff}' => " ".to_owned(),
        _ if character.is_control() => " ".to_owned(),
        _ => character.to_string(),
    };
    text.chars().map(escaped).collect()
}
