//! The rows that a graph meets in each column of pixels. For `x == f(y)`, rows and columns change places.
//!
//! The graph's height is counted in rows, so row r is the heights from r to r + 1. A value at a point is a witness. On a
//! span where the height is continuous, so is every value between those at its ends. A span is halved as long as its
//! enclosure reaches a row that has no witness, and the rows that no span reaches in the end are clear.

use std::slice;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::negated;
use crate::base::budget::Cancel;
use crate::base::limits::GRAPH_SPANS_IN_COLUMN;
use crate::base::limits::PRECISE_STEPS;
use crate::engine::cover::aids::is_formula;
use crate::engine::cover::precise::Ladder;
use crate::engine::cover::{Grid, TILE};
use crate::engine::tape::{Machine, Tape};
use crate::graph::dag::{Function, Node, Op, Relation, Verdict, postorder_within};
use crate::math::num::{Decoration, Interval, Powers, Rational};

/// The ends of spans must be floats, beside the 16 bits of a column's number.
const MAX_HALVINGS: i32 = 36;
/// A height at a point that is wider than this many rows, and near the edge of one, is computed again in big numbers.
const BLURRED: f64 = 1.0 / 1024.0;

pub(in crate::engine::cover) struct Graph {
    /// The coordinate that is solved for.
    pub axis: usize,
    /// The shape is where the row coordinate has this relation to the height, or if `is_mirrored`, the reverse.
    relation: Relation,
    is_mirrored: bool,
    /// The height, which is unbounded where it may be undefined; and the same, unbounded also where it may jump.
    height: Tape,
    unbroken: Tape,
    /// The functions that it calls, whose argument is the first number times the column plus the second.
    guides: Vec<(Arc<dyn Function>, [f64; 2])>,
    halvings: i32,
    /// For a formula without series: its height as a function of the column.
    ladder: Option<Ladder>,
    /// The numbers of columns and of rows.
    counts: [u32; 2],
    strips: Vec<OnceLock<Vec<Column>>>,
}

/// What is proved of the height in one column.
#[derive(Clone)]
pub(super) struct Column {
    /// The rows that hold a point of the graph, and those others that may.
    met: Rows,
    doubtful: Rows,
    /// Some height is at most the first, and some at least the second.
    extremes: [f64; 2],
    /// Holds every height. It is bounded only if the height is defined in the whole column.
    range: Interval,
}

/// The steps of a long orbit.
const LONG_ORBIT: u64 = 512;

/// A part of a column. All that are searched together have one length.
#[derive(Clone, Copy)]
struct Span {
    /// Counted within the strip.
    column: usize,
    start: f64,
    ends: [Interval; 2],
    range: Interval,
    is_continuous: bool,
}

impl Graph {
    /// The graph of `factor` · coordinate + `rest` in `relation` to 0, unless it is a line, which needs no help.
    pub fn new(
        factor: &Node,
        rest: &Node,
        relation: Relation,
        axis: usize,
        grid: &Grid,
        refine: u32,
        cancel: &Cancel,
    ) -> Option<Self> {
        let (along, free) = (1 - axis, [Node::coordinate(1 - axis)]);
        let is_solvable = factor.is_closed() && factor.is_defined_everywhere() && !factor.range().contains_zero();
        if !is_solvable || rest.affine_form(&free).is_some() {
            return None;
        }
        let halvings = MAX_HALVINGS.min(2 * refine as i32);
        let frame = grid.frame(-halvings);
        let (origin, step) = (&frame.origin, |axis: usize| &frame.axes[axis][axis]);
        let height = (-rest / factor - Node::from(origin[axis].clone())) / Node::from(step(axis).clone());
        let guide = |node: Node| {
            let (Op::Call(function), [argument]) = (node.op(), node.children()) else { return None };
            let form = argument.affine_form(&free)?;
            let times = |number: &Rational| &form.coefficients[0] * Node::from(number.clone());
            let line = [times(step(along)), times(&origin[along]) + &form.constant].map(|part| part.range());
            let is_usable = line.iter().all(|part| part.is_bounded()) && !line[0].contains_zero();
            is_usable.then(|| (function.clone(), line.map(Interval::mid)))
        };
        let counts = [along, axis].map(|axis| [grid.width, grid.height][axis]);
        let column = Node::variable();
        let place = Node::from(step(along).clone()) * &column + Node::from(origin[along].clone());
        let ladder = is_formula(&height)
            .then(|| Ladder::new(&height.substitute(&free, &[place]), slice::from_ref(&column), PRECISE_STEPS, cancel));
        Some(Self {
            ladder: ladder.flatten(),
            axis,
            relation,
            is_mirrored: (factor.range().hi() < 0.0) != step(axis).is_negative(),
            height: Tape::of_field(&height, &frame, cancel).ok()?.scattered(),
            unbroken: Tape::of_continuous_field(&height, &frame, cancel).ok()?.scattered(),
            guides: postorder_within(slice::from_ref(rest), Node::operands).into_iter().filter_map(guide).collect(),
            halvings,
            counts,
            strips: (0..counts[0].div_ceil(TILE)).map(|_| OnceLock::new()).collect(),
        })
    }

    /// Whether the height runs a long loop. Such graphs in one shape share it on the shape's tape, but not in searches.
    pub fn is_long_orbit(&self) -> bool {
        self.height.has_loops() && self.height.steps() > LONG_ORBIT
    }

    /// The columns of the tiles that start at column `first`. None if the work is stopped.
    pub(super) fn strip(&self, machine: &mut Machine, first: u32, cancel: &Cancel) -> Option<&[Column]> {
        let known = &self.strips[(first / TILE) as usize];
        // A function may run work on the pool, which must not wait for this strip. So two threads may both search it.
        if known.get().is_none() {
            let _ = known.set(self.search(machine, first, cancel)?);
        }
        known.get().map(Vec::as_slice)
    }

    pub(super) fn classify(&self, column: &Column, row: u32) -> Verdict<bool> {
        let (top, bottom) = (f64::from(row), f64::from(row) + 1.0);
        let ([least, greatest], Column { range, .. }) = (column.extremes, column);
        if matches!(self.relation, Relation::Equal | Relation::NotEqual) {
            let some_in = column.met.covers([row.into(); 2]);
            let all_out = !some_in && !column.doubtful.covers([row.into(); 2]);
            // A graph holds no whole pixel.
            let equal = Verdict { all_in: false, all_out, some_in, some_out: true };
            return match self.relation {
                Relation::Equal => equal,
                _ if range.is_bounded() => negated(equal),
                _ => Verdict::UNKNOWN,
            };
        }
        let holds = |left: f64, right: f64| left < right || (left == right && self.relation == Relation::LessEqual);
        let [all_in, may_be_in, some_in, may_be_all_in] = match self.is_mirrored {
            false => [holds(bottom, range.lo()), holds(top, range.hi()), holds(top, greatest), holds(bottom, least)],
            true => [holds(range.hi(), top), holds(range.lo(), bottom), holds(least, bottom), holds(greatest, top)],
        };
        Verdict { all_in, all_out: !may_be_in, some_in: some_in || all_in, some_out: !may_be_all_in || !may_be_in }
    }

    fn search(&self, machine: &mut Machine, first: u32, cancel: &Cancel) -> Option<Vec<Column>> {
        let edges: Vec<f64> = (first..=self.counts[0].min(first + TILE)).map(f64::from).collect();
        let ladder = &mut self.ladder.clone();
        let values = self.at(machine, ladder, &edges);
        let whole = |column: usize| {
            let ends = [values[column], values[column + 1]];
            Span { column, start: edges[column], ends, range: Interval::ENTIRE, is_continuous: false }
        };
        let mut spans: Vec<Span> = (0..edges.len() - 1).map(whole).collect();
        let mut columns = vec![Column::blank(); spans.len()];
        for level in (0..=MAX_HALVINGS).take_while(|level| *level <= self.halvings || self.ladder.is_some()) {
            if cancel.should_stop() {
                return None;
            }
            if spans.is_empty() {
                break;
            }
            let length = 0.5_f64.to_power(level);
            self.enclose(machine, ladder, &mut spans, level);
            spans.iter().for_each(|span| columns[span.column].witness(span.ends, span.is_continuous));
            if level == 0 {
                self.follow_guides(machine, &spans, &mut columns);
            }
            let mut open = Vec::new();
            for siblings in spans.chunk_by_mut(|left, right| left.column == right.column) {
                // A formula is followed further towards a break, where it may run on steeply, as ln(x) does at 0.
                let is_beyond = level >= self.halvings;
                let room = match is_beyond {
                    false => GRAPH_SPANS_IN_COLUMN,
                    true => 2 * usize::from(level < MAX_HALVINGS && self.ladder.is_some()),
                };
                columns[siblings[0].column].select(siblings, self.counts[1], room, is_beyond, &mut open);
            }
            let middles: Vec<f64> = open.iter().map(|span| span.start + length / 2.0).collect();
            let halves = |((span, value), start): ((Span, Interval), f64)| {
                [Span { ends: [span.ends[0], value], ..span }, Span { start, ends: [value, span.ends[1]], ..span }]
            };
            spans = open.into_iter().zip(self.at(machine, ladder, &middles)).zip(middles).flat_map(halves).collect();
        }
        Some(columns)
    }

    fn at(&self, machine: &mut Machine, ladder: &mut Option<Ladder>, points: &[f64]) -> Vec<Interval> {
        let mut heights = machine.along(&self.height, 1 - self.axis, points, 0.0, -self.halvings);
        for (height, point) in heights.iter_mut().zip(points).filter(|(height, _)| self.is_blurred(**height)) {
            *height = precisely(ladder, [*point; 2]).map_or(*height, |(precise, _)| precise);
        }
        heights
    }

    fn is_blurred(&self, height: Interval) -> bool {
        // Well within one row, a sharper height would prove no more.
        let width = height.width();
        let is_within_row = (height.lo() - width).floor() == (height.hi() + width).floor();
        width > BLURRED && !is_within_row && height.hi() >= 0.0 && height.lo() <= f64::from(self.counts[1])
    }

    /// Narrows the spans' ranges, and finds which more of them are continuous.
    fn enclose(&self, machine: &mut Machine, ladder: &mut Option<Ladder>, spans: &mut [Span], level: i32) {
        let mut over = |tape: &Tape, starts: Vec<f64>| {
            machine.along(tape, 1 - self.axis, &starts, 0.5_f64.to_power(level), -level).into_iter()
        };
        let ranges = over(&self.unbroken, spans.iter().map(|span| span.start).collect());
        let mut broken = Vec::new();
        for (span, range) in spans.iter_mut().zip(ranges) {
            span.is_continuous |= range.is_bounded();
            span.range = span.range.intersect(range);
            broken.extend((!range.is_bounded()).then_some(span));
        }
        let ranges = over(&self.height, broken.iter().map(|span| span.start).collect());
        broken.into_iter().zip(ranges).for_each(|(span, range)| span.range = span.range.intersect(range));
        // Past an overflow, floats say nothing even of a span whose ends are known.
        let is_lost = |span: &&mut Span| !span.range.is_bounded() && span.ends.iter().all(|end| end.is_bounded());
        for span in spans.iter_mut().filter(is_lost).filter(|_| level <= self.halvings) {
            if let Some((range, decoration)) = precisely(ladder, [span.start, span.start + 0.5_f64.to_power(level)]) {
                span.range = span.range.intersect(range);
                span.is_continuous |= decoration == Decoration::Continuous;
            }
        }
    }

    /// Takes witnesses in whole columns where the functions say that they peak, which halving would be slow to find.
    fn follow_guides(&self, machine: &mut Machine, spans: &[Span], columns: &mut [Column]) {
        for (function, [slope, offset]) in &self.guides {
            let (mut owners, mut points) = (Vec::new(), Vec::new());
            for span in spans.iter().filter(|span| !columns[span.column].has_met(span, self.counts[1])) {
                let [from, to] = [span.start, span.start + 1.0].map(|at| at * slope + offset);
                for peak in function.peaks(Interval::new(from.min(to), from.max(to))).into_iter().flatten() {
                    owners.push(span);
                    points.push(((peak - offset) / slope).max(span.start).min(span.start + 1.0));
                }
            }
            for (span, value) in owners.into_iter().zip(self.at(machine, &mut None, &points)) {
                columns[span.column].witness([span.ends[0], value], span.is_continuous);
            }
        }
    }
}

impl Column {
    fn blank() -> Self {
        let extremes = [f64::INFINITY, f64::NEG_INFINITY];
        Self { met: Rows::default(), doubtful: Rows::default(), extremes, range: Interval::EMPTY }
    }

    /// Takes in the heights at two points. Row r is met if one height is at most r + 1 and one at least r, and they
    /// are the same height or are joined by a continuous piece of the graph.
    fn witness(&mut self, [first, second]: [Interval; 2], are_joined: bool) {
        let (least, greatest) = (first.hi().min(second.hi()), first.lo().max(second.lo()));
        self.extremes = [self.extremes[0].min(least), self.extremes[1].max(greatest)];
        if are_joined {
            self.met.add(rows(least, greatest));
        } else {
            [first, second].into_iter().for_each(|height| self.met.add(rows(height.hi(), height.lo())));
        }
    }

    /// Whether every row that the span reaches, of the `count` in view, has a witness.
    fn has_met(&self, span: &Span, count: u32) -> bool {
        let [first, last] = rows(span.range.lo(), span.range.hi());
        self.met.covers([first.max(0), last.min(i64::from(count) - 1)])
    }

    /// Moves to `open` the spans that are most worth halving, up to `room` of them, and settles the others.
    fn select(&mut self, spans: &mut [Span], count: u32, mut room: usize, only_breaks: bool, open: &mut Vec<Span>) {
        let [least, greatest] = self.extremes;
        let excess = |span: &Span| (least - span.range.lo()).max(span.range.hi() - greatest);
        spans.sort_by(|left, right| excess(right).total_cmp(&excess(left)));
        for span in spans {
            let has_met = self.has_met(span, count);
            // No half can be sharper than a point.
            let is_blurred = span.range.width() <= 1.25 * span.ends[0].width().min(span.ends[1].width());
            let is_wanted = !only_breaks || !span.is_continuous;
            if is_wanted && !has_met && !is_blurred && room > 0 {
                room -= 1;
                open.push(*span);
                continue;
            }
            self.range = self.range.hull(span.range);
            if !has_met {
                self.doubtful.add(rows(span.range.lo(), span.range.hi()));
            }
        }
    }
}

/// The heights between two columns in big numbers, if they are defined there and the budget allows it.
fn precisely(ladder: &mut Option<Ladder>, columns: [f64; 2]) -> Option<(Interval, Decoration)> {
    let ladder = ladder.as_mut().filter(|ladder| !ladder.is_spent())?;
    let [first, last] = columns.map(Rational::from_f64);
    Some(ladder.range([first?, last?], BLURRED)).filter(|(_, decoration)| *decoration >= Decoration::Defined)
}

/// The first and the last row r with `least` ≤ r + 1 and r ≤ `greatest`. The casts saturate far outside any view.
fn rows(least: f64, greatest: f64) -> [i64; 2] {
    [i64::from(least.ceil() as i32) - 1, i64::from(greatest.floor() as i32)]
}

/// Runs of rows, each from its first to its last. No two touch.
#[derive(Clone, Default)]
struct Rows(SmallVec<[[i64; 2]; 1]>);

impl Rows {
    fn add(&mut self, [mut first, mut last]: [i64; 2]) {
        if self.covers([first, last]) {
            return;
        }
        self.0.retain(|run| {
            let is_apart = run[1] + 1 < first || last + 1 < run[0];
            if !is_apart {
                (first, last) = (first.min(run[0]), last.max(run[1]));
            }
            is_apart
        });
        self.0.push([first, last]);
    }

    fn covers(&self, [first, last]: [i64; 2]) -> bool {
        first > last || self.0.iter().any(|run| run[0] <= first && last <= run[1])
    }
}
