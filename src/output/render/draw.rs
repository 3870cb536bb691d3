//! Drawing a scene: into a sink row by row, into memory, or as silhouettes to trace.

use std::ops::Range;
use std::sync::Mutex;

use super::axes::Axes;
use super::color::Color;
use super::error::Error;
use super::ink::Mark;
use super::layout::Layout;
use super::options::Options;
use super::paint::{self, Brush, Scratch};
use super::report::{Pixels, Report, timed};
use super::rows::{Rows, Sink, for_strips};
use super::scene::Scene;
use super::sheet::{Crop, Feed, Sheet};
use crate::engine::cover::{Class, Grid};

/// A picture in memory, top row first. The report has its size.
pub(crate) struct Picture {
    pub rgba: Vec<u8>,
    pub classes: Vec<Class>,
    pub report: Report,
}

/// Draws a scene in memory.
pub(crate) fn picture(scene: &Scene, options: &Options) -> Result<Picture, Error> {
    options.run(|options| picture_in(scene, &Layout::for_scene(scene, options)?, options))
}

/// Draws a scene in memory, in a given layout and under running options.
pub(crate) fn picture_in(scene: &Scene, layout: &Layout, options: &Options) -> Result<Picture, Error> {
    layout.check_held(1)?;
    let (mut rgba, mut classes) = (Vec::new(), Vec::new());
    let report = draw(scene, layout, options, true, &mut |rows| {
        rgba.extend(rows.colors.iter().flat_map(|color| color.0));
        classes.extend_from_slice(rows.classes);
        Ok(())
    })?;
    Ok(Picture { rgba, classes, report })
}

/// Draws a scene into `sink`, under running options. Unless `colored`, it only classifies.
pub(crate) fn draw(
    scene: &Scene,
    layout: &Layout,
    options: &Options,
    colored: bool,
    sink: Sink,
) -> Result<Report, Error> {
    if let Some(stage) = &layout.stage {
        return super::space::draw(scene, layout, stage, options, colored, sink);
    }
    let grid = &layout.grid;
    let mut report = Report::blank(scene, grid);
    let brush = |(index, color)| Brush::new(scene, index, color, grid, options);
    let painted = scene.solid_colors().enumerate().filter(|_| colored);
    let brushes: Vec<Brush> = timed(&mut report.seconds.compile, || painted.map(brush).collect::<Result<_, _>>())?;
    let axes = layout.axes.as_ref().map(|axes| axes.with_scales(|layer| brushes.get(layer)?.scale()));
    let subcells = |index| brushes.get(index).is_some_and(Brush::needs_subcells);
    let (mut colors, scratches) = (Vec::new(), Scratches::default());
    sweep(scene, grid, options, subcells, &mut report, |sheet, ready, classes| {
        if colored {
            let layers: Vec<_> = sheet.feeds.iter().zip(&brushes).collect();
            colors.resize(classes.len(), Color::NONE);
            for_strips(ready, grid.width, &mut colors, |strip, colors| {
                scratches.lend(|scratch| paint::colors(&layers, scene.view.background, strip, scratch, colors));
                if let Some(axes) = &axes {
                    axes.paint(strip.rows.clone(), colors);
                }
            });
        }
        sink(Rows { colors: &colors, classes })
    })?;
    if colored {
        report.complete &= !(brushes.iter().any(Brush::samples) && options.cancel.should_stop());
        brushes.iter().for_each(|brush| report.doubts.add(brush.doubts()));
    }
    Ok(report)
}

/// The axes of a flat scene, with their colour bars.
pub(crate) fn finished_axes(scene: &Scene, layout: &Layout, options: &Options) -> Result<Option<Axes>, Error> {
    let Some(axes) = &layout.axes else { return Ok(None) };
    let brush = |(index, color): (usize, Color)| {
        scene.layers[index].legend.as_ref().map(|_| Brush::new(scene, index, color, &layout.grid, options)).transpose()
    };
    let brushes: Vec<Option<Brush>> = scene.solid_colors().enumerate().map(brush).collect::<Result<_, _>>()?;
    Ok(Some(axes.with_scales(|layer| brushes[layer].as_ref()?.scale())))
}

/// A shape's subcells: an 8x8 bitboard for each pixel, with bit 8·row + column.
pub(crate) struct Silhouette {
    /// Those that the `fill` style draws.
    pub drawn: Vec<u64>,
    /// Those that are undecided. Only a pixel that has some inside has them all.
    pub thin: Vec<u64>,
}

/// The silhouettes of the shapes numbered `layers`. `sink` gets the classes of the whole scene.
pub(crate) fn silhouettes(
    scene: &Scene,
    layers: &[usize],
    layout: &Layout,
    options: &Options,
    sink: Sink,
) -> Result<(Vec<Silhouette>, Report), Error> {
    layout.check_held(layers.len())?;
    let (grid, width) = (&layout.grid, layout.grid.width as usize);
    let mut report = Report::blank(scene, grid);
    let radii: Vec<u32> =
        layers.iter().map(|&index| paint::stroke_radius(scene, index, options)).collect::<Result<_, _>>()?;
    let blank = || vec![0; width * grid.height as usize];
    let mut boards: Vec<Silhouette> = layers.iter().map(|_| Silhouette { drawn: blank(), thin: blank() }).collect();
    let (mut inside, mut maybe) = (vec![0; width], vec![0; width]);
    let scratches = Scratches::default();
    sweep(
        scene,
        grid,
        options,
        |index| layers.contains(&index),
        &mut report,
        |sheet, ready, classes| {
            for ((&index, &radius), boards) in layers.iter().zip(&radii).zip(&mut boards) {
                let Feed::Proved(bands) = &sheet.feeds[index] else { continue };
                for row in ready.clone() {
                    bands.subcells(&Crop { columns: 0..grid.width, rows: ready.clone() }, row, &mut inside, &mut maybe);
                    for (column, (&inside, &maybe)) in
                        inside.iter().zip(&maybe).enumerate().filter(|(_, (_, maybe))| **maybe != 0)
                    {
                        boards.thin[row as usize * width + column] = if inside == 0 { maybe.min(!1) } else { u64::MAX };
                    }
                }
                let boards = &mut boards.drawn[ready.start as usize * width..ready.end as usize * width];
                for_strips(ready, grid.width, boards, |strip, boards| {
                    let whole = Crop { columns: 0..grid.width, rows: strip.rows.clone() };
                    scratches.lend(|scratch| scratch.subcells.fill(bands, &whole, radius, boards, Mark::silhouette));
                });
            }
            sink(Rows { colors: &[], classes })
        },
    )?;
    Ok((boards, report))
}

/// Classifies a flat scene, and calls `ready` with each run of finished rows and the classes of their union.
fn sweep(
    scene: &Scene,
    grid: &Grid,
    options: &Options,
    subcells: impl Fn(usize) -> bool,
    report: &mut Report,
    mut ready: impl FnMut(&Sheet, &Range<u32>, &[Class]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut sheet = timed(&mut report.seconds.compile, || Sheet::new(scene, grid, options, subcells))?;
    options.checkpoint(0.0)?;
    let (mut classes, mut done) = (Vec::new(), 0.0);
    while let Some(rows) = timed(&mut report.seconds.render, || sheet.advance()) {
        options.checkpoint(done)?;
        timed(&mut report.seconds.write, || {
            classes.resize(rows.len() * grid.width as usize, Class::Outside);
            let pixels = Mutex::new(&mut report.pixels);
            for_strips(&rows, grid.width, &mut classes, |strip, classes| {
                paint::classes(&sheet.feeds, strip, classes);
                let counted = Pixels::count(classes);
                pixels.lock().expect("adding does not panic").add(counted);
            });
            ready(&sheet, &rows, &classes)
        })?;
        done = sheet.progress();
        options.checkpoint(done)?;
    }
    (report.complete, report.certified) = (sheet.complete, sheet.is_certified());
    for feed in &sheet.feeds {
        if let Feed::Proved(bands) = feed {
            report.doubts.add(bands.doubts);
        }
    }
    Ok(())
}

/// Scratch memory, lent to one strip at a time. Fresh pages for each strip would cost as much as painting it.
#[derive(Default)]
struct Scratches(Mutex<Vec<Scratch>>);

impl Scratches {
    fn lend(&self, work: impl FnOnce(&mut Scratch)) {
        let free = || self.0.lock().expect("nothing panics under this lock");
        let mut scratch = free().pop().unwrap_or_default();
        work(&mut scratch);
        free().push(scratch);
    }
}
