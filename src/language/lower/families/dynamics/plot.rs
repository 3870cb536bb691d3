//! `show` of an orbit: its states as points, shaded by density.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::orbit::OrbitValue;
use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::engine::cover::Class;
use crate::families::dynamics::{Prover, Trail, Walker};
use crate::graph::dag::{Node, OpenOrbit};
use crate::language::lower::values::{Context, Named, Result, Shown, balanced};
use crate::math::num::{Interval, Rational};
use crate::output::render::{Chart, Density, Landings, PixelGrid, Proved, SampleRows, Sampler, Shading};

/// Steps between two looks at the clock.
const BATCH: u64 = 1 << 18;
/// A diagram over x takes about this many steps in all, with up to this many orbits in each column.
const DIAGRAM_STEPS: u64 = 1 << 25;
const ORBITS_IN_COLUMN: u64 = 16;
/// The parts into which a column may be cut for a proof.
const MOST_SLICES: u32 = 64;
/// An orbit of up to this many states is followed exactly first, and its points are drawn bold.
const FEW_STATES: u64 = 2_000;
/// The steps that frame a picture.
const FRAMING_STEPS: u64 = 200_000;
/// Without a view, a diagram is sought in so many strips of this width on each side of x = 0.
const FRAMING_STRIPS: (i32, f64) = (64, 1.0 / 8.0);
/// An orbit that gets this far is on its way to infinity, and frames nothing.
const FAR: f64 = 1e6;

struct Plot {
    trail: Trail,
    walker: Walker,
    shading: Shading,
    is_over_x: bool,
}

pub(super) fn layer(orbit: &OrbitValue, context: &mut dyn Context, options: &Named, span: Span) -> Result<Shown> {
    if orbit.node.dimension() > 1 {
        return Err(Diagnostic::error("this orbit depends on the point, so it has no one set of states to show")
            .at(span)
            .help("show where it `.stops` or `.stays`, as in `show o.stops with color = o.smooth`"));
    }
    if orbit.is_moved {
        let error = Diagnostic::error("a map moves the shapes and fields of an orbit, but not its states").at(span);
        return Err(error.help("show the orbit as it is, and move the `view`"));
    }
    let OpenOrbit { course, start, state, image, test } = orbit.opened();
    let Some(steps) = course.steps else {
        return Err(Diagnostic::error("an endless orbit has too many states to show")
            .at(span)
            .help("give it a number of `steps`"));
    };
    context.assume(&orbit.node);
    let trail = Trail { start, state, image, test, shown: orbit.skip.into()..=steps.into() };
    let walker = trail.walker(context.cancel()).map_err(|error| context.evaluation_error(error, span))?;
    let is_tinted = options.get("palette").is_some() && options.get("color").is_none();
    let shading = if is_tinted { Shading::Tint } else { Shading::Ink };
    let plot = Arc::new(Plot { is_over_x: orbit.node.dimension() > 0, trail, walker, shading });
    if !plot.is_over_x {
        return Ok(Shown::sampled(plot.clone(), &plot.reach(0.0, FRAMING_STEPS)));
    }
    let (strips, width) = FRAMING_STRIPS;
    let strip = |index: i32| {
        let left = f64::from(index) * width;
        let heights = Some(plot.reach(left + width / 2.0, FRAMING_STEPS / 100)[1]).filter(|range| range.mag() < FAR)?;
        Some(Shown::sampled(plot.clone(), &[Interval::new(left, left + width), heights]).shape)
    };
    let shape = balanced((-strips..strips).filter_map(strip).collect(), |left, right| left.or(&right));
    Ok(Shown { shape: shape.unwrap_or(Node::truth(true)), ..Shown::sampled(plot, &[]) })
}

impl Plot {
    /// Where a state is drawn, from its parts and x.
    fn point<T: Clone>(&self, parts: &[T], zero: T) -> [T; 2] {
        match parts {
            [first, .., x] if self.is_over_x => [x.clone(), first.clone()],
            [first, second, _, ..] => [first.clone(), second.clone()],
            _ => [parts[0].clone(), zero],
        }
    }

    /// A box around the points of the first steps at `x`. It skips fewer than the picture, if need be.
    fn reach(&self, x: f64, steps: u64) -> [Interval; 2] {
        let mut sides = [Interval::EMPTY; 2];
        let mut walker = self.walker.clone().showing_from((*self.trail.shown.start()).min(steps / 2));
        walker.begin(x);
        walker.walk(steps, |parts| {
            sides.iter_mut().zip(self.point(parts, 0.0)).for_each(|(side, at)| *side = side.hull(Interval::point(at)));
        });
        sides
    }

    fn is_short(&self) -> bool {
        !self.is_over_x && *self.trail.shown.end() <= FEW_STATES
    }

    /// The values of x whose orbits a diagram shows, in groups that take about a batch of steps.
    fn abscissas(&self, grid: PixelGrid) -> Vec<Vec<f64>> {
        if !self.is_over_x {
            return vec![vec![0.0]];
        }
        let ([cos, sin], steps) = (grid.direction, self.trail.shown.end() + 1);
        let sides = [cos * grid.pixel[0] * grid.width as f64, sin * grid.pixel[1] * grid.height as f64];
        let (left, span) = (grid.corner[0] + sides[0].min(0.0) + sides[1].min(0.0), sides[0].abs() + sides[1].abs());
        let columns = (cos.abs() * grid.width as f64 + sin.abs() * grid.height as f64).ceil() as u64;
        let count = columns * (DIAGRAM_STEPS / columns / steps).clamp(1, ORBITS_IN_COLUMN);
        let all: Vec<f64> = (0..count).map(|index| left + span * (index as f64 + 0.5) / count as f64).collect();
        all.chunks((BATCH / steps).max(1) as usize).map(<[f64]>::to_vec).collect()
    }

    /// The classes of a diagram over x, column by column. Those far apart come first, so that chaos shows soon.
    fn prove_columns(&self, chart: &Chart, marks: &mut Marks, cancel: &Cancel) -> Option<()> {
        let prover = self.prover(chart, cancel);
        let (mut follow, mut budget) = (prover.in_boxes().ok()?, prover.budget());
        let mut columns: Vec<u32> = (0..marks.width as u32).collect();
        columns.sort_by_key(|column| (marks.width as u32 - 1 - column).reverse_bits());
        for column in columns {
            let mut slices = vec![(column, 1)];
            while let Some((index, count)) = slices.pop() {
                let edge = |index: u32| chart.x_at(&Rational::ratio(index.into(), count.into())).map(|x| x.enclose());
                let (middle, mut rows) = (Interval::point(f64::from(column) + 0.5), Vec::new());
                let mut accepts = |[_, row]: [Interval; 2]| {
                    rows.push(row);
                    marks.accepts([middle, row])
                };
                match follow(edge(index)?.hull(edge(index + 1)?), &mut accepts, &mut budget) {
                    Ok(()) => rows.into_iter().for_each(|row| marks.add([middle, row])),
                    Err(_) if count >= MOST_SLICES || budget.is_exhausted() => return None,
                    Err(_) => slices.extend([(2 * index, 2 * count), (2 * index + 1, 2 * count)]),
                }
            }
        }
        Some(())
    }

    fn prover<'a>(&'a self, chart: &Chart, cancel: &'a Cancel) -> Prover<'a> {
        self.trail.prover(chart.place(self.point(&self.trail.inputs(), Node::integer(0))), cancel)
    }

    /// The picture of some states whose places are proved.
    fn dots(&self, places: &[[Interval; 2]], grid: PixelGrid, cancel: &Cancel) -> SampleRows<'_> {
        let reach = i8::from(self.is_short());
        let offsets: Vec<[f64; 2]> =
            (-reach..=reach).flat_map(|right| (-reach..=reach).map(move |down| [right, down].map(f64::from))).collect();
        let source = |landings: &mut Landings| {
            for ([column, row], [right, down]) in
                places.iter().flat_map(|place| offsets.iter().map(move |by| (place, by)))
            {
                landings.add_at([column.mid() + right, row.mid() + down], 0.0);
            }
            false
        };
        let mut density = Density::new(grid, &self.shading);
        density.gather([source].into_iter(), ("orbit", 1), cancel);
        density.into_rows()
    }
}

impl Sampler for Plot {
    fn name(&self) -> &str {
        "orbit"
    }

    fn has_shades(&self, _: bool) -> bool {
        matches!(self.shading, Shading::Tint)
    }

    fn prove<'a>(&'a self, chart: &Chart, grid: PixelGrid, cancel: &'a Cancel) -> Option<Proved<'a>> {
        let mut marks = Marks::new(grid);
        if self.is_over_x {
            self.prove_columns(chart, &mut marks, cancel)?;
            return Some(Proved { classes: marks.classes, rows: self.prepare(grid, cancel) });
        }
        let prover = self.prover(chart, cancel);
        let mut accepts = |place| marks.accepts(place).then(|| marks.add(place)).is_some();
        if !self.is_short() && prover.in_boxes().ok()?(Interval::ZERO, &mut accepts, &mut prover.budget()).is_ok() {
            return Some(Proved { classes: marks.classes, rows: self.prepare(grid, cancel) });
        }
        let mut marks = Marks::new(grid);
        let places = prover.precisely(|place| marks.accepts(place), &mut prover.budget())?;
        places.iter().for_each(|&place| marks.add(place));
        Some(Proved { classes: marks.classes, rows: self.dots(&places, grid, cancel) })
    }

    fn prepare<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a> {
        let groups = self.abscissas(grid);
        let batches = groups.len() as u64 * (self.trail.shown.end() + 1).div_ceil(BATCH);
        let source = |mut waiting: Vec<f64>| {
            let (mut walker, mut is_walking) = (self.walker.clone(), false);
            move |landings: &mut Landings| loop {
                if !is_walking {
                    let Some(x) = waiting.pop() else { return false };
                    walker.begin(x);
                }
                is_walking = walker.walk(BATCH, |parts| landings.add(self.point(parts, 0.0), 0.0));
                if is_walking {
                    return true;
                }
            }
        };
        let mut density = Density::new(grid, &self.shading);
        density.gather(groups.into_iter().map(source), ("orbit", batches), cancel);
        density.into_rows()
    }
}

/// The classes of the pixels, from the places of points. Each place is a column and a row, and pixels are closed.
struct Marks {
    width: usize,
    height: usize,
    classes: Vec<Class>,
}

impl Marks {
    fn new(PixelGrid { width, height, .. }: PixelGrid) -> Self {
        Self { width, height, classes: vec![Class::Outside; width * height] }
    }

    /// The columns and the rows that a place touches, unless it is off the picture.
    fn touched(&self, place: [Interval; 2]) -> Option<[RangeInclusive<usize>; 2]> {
        let along = |side: Interval, count: usize| {
            let (first, last) = ((side.lo().ceil() - 1.0).max(0.0), side.hi().floor().min(count as f64 - 1.0));
            (first <= last).then_some(first as usize..=last as usize)
        };
        Some([along(place[0], self.width)?, along(place[1], self.height)?])
    }

    /// Whether a point is known to within a pixel, or to be off the picture.
    fn accepts(&self, place: [Interval; 2]) -> bool {
        place.iter().all(|side| side.width() <= 1.0) || self.touched(place).is_none()
    }

    fn add(&mut self, place: [Interval; 2]) {
        let Some([columns, rows]) = self.touched(place) else { return };
        let holds = |pixel: usize, side: Interval| pixel as f64 <= side.lo() && side.hi() <= pixel as f64 + 1.0;
        for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
            let class = &mut self.classes[row * self.width + column];
            let is_hit = *class == Class::Hit || (holds(column, place[0]) && holds(row, place[1]));
            *class = if is_hit { Class::Hit } else { Class::Unknown };
        }
    }
}
