//! SVG: a group for each layer, with one path for its outlines and one for its strokes. A user unit is a millimetre.

use std::io::{self, Write};

use base64::Engine;

use super::AtomicFile;
use super::contour::Point;
use super::drawing::{DIGIT_HEIGHT, Drawing, Part};
use super::encode_png;
use super::strokes::is_closed;
use crate::output::render::{Anchor, Axes, Color};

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
    let axes = drawing.axes.as_ref();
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
    let outlines = part.outlines.iter().flatten().map(|outline| (&outline[..], true));
    let width = drawing.number(part.width * drawing.pixel[0]);
    let line = |paint: String| format!(r#"fill="none" {paint} stroke-width="{width}" stroke-linejoin="round""#);
    let mut ink = paint("stroke", part.color);
    if let Some(picture) = &part.image {
        let grid = &drawing.layout.grid;
        let [x, y] = place(drawing, [0.0; 2]);
        let [width, height] =
            [(grid.width, 0), (grid.height, 1)].map(|(side, k)| drawing.number(f64::from(side) * drawing.pixel[k]));
        let png = base64::engine::general_purpose::STANDARD.encode(encode_png(picture).map_err(io::Error::other)?);
        let image = format!(
            r#"width="{width}" height="{height}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{png}""#
        );
        match &part.outlines {
            Some(own) if !part.is_outlined && !own.is_empty() => {
                writeln!(out, r#"<clipPath id="shape{number}">"#)?;
                write_path(drawing, outlines, r#"clip-rule="evenodd""#, out)?;
                writeln!(out, "</clipPath>\n<image x=\"{x}\" y=\"{y}\" clip-path=\"url(#shape{number})\" {image}/>")?;
            }
            _ if part.strokes.is_empty() => writeln!(out, r#"<image x="{x}" y="{y}" {image}/>"#)?,
            _ => {}
        }
        if !part.strokes.is_empty() {
            let tile = format!(r#"patternUnits="userSpaceOnUse" x="{x}" y="{y}" width="{width}" height="{height}""#);
            writeln!(out, r#"<pattern id="colors{number}" {tile}><image {image}/></pattern>"#)?;
            ink = format!(r#"stroke="url(#colors{number})""#);
        }
    } else if part.is_outlined {
        write_path(drawing, outlines, &line(ink.clone()), out)?;
    } else {
        write_path(drawing, outlines, &format!(r#"{} fill-rule="evenodd""#, paint("fill", part.color)), out)?;
    }
    let strokes =
        part.strokes.iter().map(|trail| (&trail[..trail.len() - usize::from(is_closed(trail))], is_closed(trail)));
    write_path(drawing, strokes, &(line(ink) + r#" stroke-linecap="round""#), out)
}

/// Each line comes with whether it is closed. A dot is a line of no length.
fn write_path<'a>(
    drawing: &Drawing,
    lines: impl Iterator<Item = (&'a [Point], bool)>,
    look: &str,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut lines = lines.peekable();
    if lines.peek().is_none() {
        return Ok(());
    }
    write!(out, r#"<path {look} d=""#)?;
    for (points, is_closed) in lines {
        for (index, &point) in points.iter().cycle().take(points.len().max(2)).enumerate() {
            let [x, y] = place(drawing, point);
            write!(out, "{}{x} {y}", if index == 0 { 'M' } else { 'L' })?;
        }
        writeln!(out, "{}", if is_closed { "Z" } else { "" })?;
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
    for (number, swatch) in axes.swatches.iter().enumerate() {
        let [[left, top], [right, bottom]] = swatch.corners;
        let mut fill = paint("fill", swatch.colors[0]);
        if swatch.colors.len() > 1 {
            write!(out, r#"<linearGradient id="bar{number}" x2="0" y2="1">"#)?;
            for (index, color) in swatch.colors.iter().enumerate() {
                let (offset, opacity) =
                    ((index as f32 + 0.5) / swatch.colors.len() as f32, f32::from(color.alpha()) / 255.0);
                write!(
                    out,
                    r#"<stop offset="{offset:.4}" stop-color="{}" stop-opacity="{opacity:.3}"/>"#,
                    color.to_hex()
                )?;
            }
            writeln!(out, "</linearGradient>")?;
            fill = format!(r#"fill="url(#bar{number})""#);
        }
        writeln!(out, r#"<rect x="{left}" y="{top}" width="{}" height="{}" {fill}/>"#, right - left, bottom - top)?;
    }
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
        let size = if label.size == axes.size {
            String::new()
        } else {
            format!(r#" font-size="{:.1}""#, label.size / DIGIT_HEIGHT)
        };
        let turn = if label.is_upright { format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#) } else { String::new() };
        writeln!(
            out,
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}"{size}{turn}>{}</text>"#,
            escape(&label.text)
        )?;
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
