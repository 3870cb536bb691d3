//! PDF: one page, with outlines and strokes as paths, colours that vary as images, and labels as text.

mod font;

use std::io::{self, Write};

use pdf_writer::types::{ColorSpaceOperand, LineCapStyle, LineJoinStyle, PaintType, TilingType};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, TextStr};

use self::font::Font;
use super::AtomicFile;
use super::contour::Point;
use super::deflate::{Piece, Stream};
use super::drawing::{Drawing, Part};
use super::strokes::is_closed;
use crate::output::render::{Axes, Color};

const POINTS_IN_MILLIMETRE: f64 = 72.0 / 25.4;

/// The page's content is in pixels, with y downward.
struct Page {
    pdf: Pdf,
    content: Content,
    next: Ref,
    /// From pixels to the page.
    matrix: [f32; 6],
    size: [f32; 2],
    images: Vec<Ref>,
    patterns: Vec<Ref>,
    opacities: Vec<Ref>,
}

/// What the page calls one of its resources.
fn name(id: Ref) -> String {
    format!("R{}", id.get())
}

fn compressed(data: &[u8]) -> Vec<u8> {
    let mut stream = Stream::default();
    [stream.append(&Piece::new(data)), stream.end()].concat()
}

pub(super) fn write(drawing: &Drawing, out: &mut AtomicFile) -> io::Result<()> {
    let scale = (drawing.pixel[0] * POINTS_IN_MILLIMETRE) as f32;
    let size @ [width, height] = drawing.page[1].map(|pixels| pixels as f32);
    let (pdf, content, matrix) = (Pdf::new(), Content::new(), [scale, 0.0, 0.0, -scale, 0.0, scale * height]);
    let mut page = Page {
        pdf,
        content,
        next: Ref::new(1),
        matrix,
        size,
        images: Vec::new(),
        patterns: Vec::new(),
        opacities: Vec::new(),
    };
    page.content.transform(matrix).set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    let (background, axes) = (drawing.scene.view.background, drawing.axes.as_ref());
    if background.alpha() > 0 {
        page.content.save_state();
        page.choose(background, 1.0);
        page.content.rect(0.0, 0.0, width, height).fill_nonzero().restore_state();
    }
    for part in &drawing.parts {
        page.content.save_state();
        if let Some(Axes { window: [columns, rows], .. }) = axes {
            page.content
                .rect(columns.start as f32, rows.start as f32, columns.len() as f32, rows.len() as f32)
                .clip_nonzero()
                .end_path();
        }
        page.part(part);
        page.content.restore_state();
    }
    let font = axes.and_then(|axes| page.axes(axes));
    let Page { mut pdf, content, mut next, images, patterns, opacities, .. } = page;
    let [catalog, tree, id, contents, information] = [(); 5].map(|()| next.bump());
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([id]).count(1);
    let mut page = pdf.page(id);
    page.parent(tree).media_box(Rect::new(0.0, 0.0, scale * width, scale * height)).contents(contents);
    let mut resources = page.resources();
    let list = |mut dictionary: pdf_writer::Dict, ids: &[Ref]| {
        ids.iter().for_each(|&id| _ = dictionary.pair(Name(name(id).as_bytes()), id))
    };
    list(resources.x_objects(), &images);
    list(resources.patterns(), &patterns);
    list(resources.ext_g_states(), &opacities);
    list(resources.fonts(), font.as_slice());
    drop(resources);
    drop(page);
    pdf.stream(contents, &compressed(&content.finish())).filter(Filter::FlateDecode);
    let mut about = pdf.document_info(information);
    about.producer(TextStr("frac"));
    drawing.scene.view.captions.title.iter().for_each(|title| _ = about.title(TextStr(title)));
    drop(about);
    out.write_all(&pdf.finish())
}

impl Page {
    /// Sets the colour of both strokes and fills.
    fn choose(&mut self, color: Color, opacity: f64) {
        let [red, green, blue, alpha] = color.0.map(|channel| f32::from(channel) / 255.0);
        self.content.set_fill_rgb(red, green, blue).set_stroke_rgb(red, green, blue);
        let opacity = alpha * opacity as f32;
        if opacity < 1.0 {
            let id = self.next.bump();
            self.pdf.ext_graphics(id).stroking_alpha(opacity).non_stroking_alpha(opacity);
            self.opacities.push(id);
            self.content.set_parameters(Name(name(id).as_bytes()));
        }
    }

    fn image(&mut self, rgba: &[u8], [width, height]: [usize; 2]) -> Ref {
        let (pixels, id, mask) = (rgba.as_chunks::<4>().0, self.next.bump(), self.next.bump());
        let colors =
            compressed(&pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>());
        let alphas = compressed(&pixels.iter().map(|pixel| pixel[3]).collect::<Vec<_>>());
        for (own, data) in [(id, &colors), (mask, &alphas)] {
            let mut image = self.pdf.image_xobject(own, data);
            image.width(width as i32).height(height as i32).bits_per_component(8).filter(Filter::FlateDecode);
            if own == id { image.s_mask(mask).color_space().device_rgb() } else { image.color_space().device_gray() }
        }
        self.images.push(id);
        id
    }

    fn line(&mut self, points: &[Point], is_closed: bool) {
        // A thousandth of a pixel keeps the numbers short.
        let short = |point: &Point| point.map(|at| ((at * 1000.0).round() / 1000.0) as f32);
        let [x, y] = short(&points[0]);
        self.content.move_to(x, y);
        for [x, y] in points[usize::from(points.len() > 1)..].iter().map(short) {
            self.content.line_to(x, y);
        }
        if is_closed {
            self.content.close_path();
        }
    }

    fn part(&mut self, part: &Part) {
        let ([width, height], outlines) = (self.size, part.outlines.as_deref());
        let image = part.image.as_ref().map(|picture| self.image(&picture.rgba, [width as usize, height as usize]));
        self.choose(if image.is_some() { Color::WHITE } else { part.color }, part.opacity);
        self.content.set_line_width(part.width as f32);
        let place = |content: &mut Content, image: Ref| {
            content.transform([width, 0.0, 0.0, -height, 0.0, height]).x_object(Name(name(image).as_bytes()));
        };
        if !outlines.is_some_and(<[_]>::is_empty) {
            self.content.save_state();
            let is_traced = image.is_none() || !part.is_outlined;
            outlines.filter(|_| is_traced).into_iter().flatten().for_each(|outline| self.line(outline, true));
            match image {
                Some(image) if is_traced && outlines.is_some() => place(self.content.clip_even_odd().end_path(), image),
                Some(image) => place(&mut self.content, image),
                None if part.is_outlined => _ = self.content.stroke(),
                None => _ = self.content.fill_even_odd(),
            }
            self.content.restore_state();
        }
        if part.strokes.is_empty() {
            return;
        }
        if let Some(image) = image {
            let (id, mut cell) = (self.next.bump(), Content::new());
            place(&mut cell, image);
            let cell = cell.finish();
            let mut pattern = self.pdf.tiling_pattern(id, &cell);
            pattern.paint_type(PaintType::Colored).tiling_type(TilingType::NoDistortion).matrix(self.matrix);
            pattern.bbox(Rect::new(0.0, 0.0, width, height)).x_step(width).y_step(height);
            pattern.resources().x_objects().pair(Name(name(image).as_bytes()), image);
            self.patterns.push(id);
            self.content
                .set_stroke_color_space(ColorSpaceOperand::Pattern)
                .set_stroke_pattern(None, Name(name(id).as_bytes()));
        }
        part.strokes
            .iter()
            .for_each(|trail| self.line(&trail[..trail.len() - usize::from(is_closed(trail))], is_closed(trail)));
        self.content.stroke();
    }

    fn segments(&mut self, segments: &[[[f32; 2]; 2]], color: Color, width: f32) {
        if !segments.is_empty() {
            self.choose(color, 1.0);
            self.content.set_line_width(width);
            segments.iter().for_each(|ends| self.line(&ends.map(|end| end.map(f64::from)), false));
            self.content.stroke();
        }
    }

    /// Returns the font, if there is any text.
    fn axes(&mut self, axes: &Axes) -> Option<Ref> {
        for swatch in &axes.swatches {
            let [[left, top], [right, bottom]] = swatch.corners;
            self.content.save_state();
            if let [color] = swatch.colors[..] {
                self.choose(color, 1.0);
                self.content.rect(left, top, right - left, bottom - top).fill_nonzero();
            } else {
                let image = self.image(
                    &swatch.colors.iter().flat_map(|color| color.0).collect::<Vec<_>>(),
                    [1, swatch.colors.len()],
                );
                self.content
                    .transform([right - left, 0.0, 0.0, top - bottom, left, bottom])
                    .x_object(Name(name(image).as_bytes()));
            }
            self.content.restore_state();
        }
        if let Some(halo) = axes.halo {
            self.segments(&axes.lettering, halo, axes.halo_width());
        }
        self.content.set_line_cap(LineCapStyle::ProjectingSquareCap);
        self.segments(&axes.lines, axes.color, axes.line_width);
        let font = Font::new(&axes.labels)?;
        let id = font.write(&mut self.pdf, &mut self.next);
        self.choose(axes.color, 1.0);
        axes.labels.iter().for_each(|label| font.show(label, Name(name(id).as_bytes()), &mut self.content));
        Some(id)
    }
}
