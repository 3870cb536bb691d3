//! The range of an interpolant over an interval, by branch and bound.
//!
//! Within a piece, a [`Combination`] in s and g(s) is another form in that piece's own parameter. The search splits runs of
//! pieces and enters single ones until no bound sticks out much beyond the values that it has seen. Those values only
//! steer it: the result is the hull of proved bounds that cover the interval.

use std::collections::BinaryHeap;

use super::outline::{Outline, UNIT, Vector};
use crate::base::limits::INTERPOLANT_RANGE_STEPS;
use crate::math::num::Interval;

/// The share of its width by which a range may be too wide at each end.
const SLACK: f64 = 1.0 / 64.0;
/// The same at a point, where all of the width comes from rounding the argument.
const SLACK_AT_POINT: f64 = 1.0 / 2.0;

/// The function s ↦ `constant` + `slope` · s + `weights` · g(s).
#[derive(Clone)]
struct Combination {
    constant: Interval,
    slope: Interval,
    weights: Vector,
    /// About where s = 0 lies in the whole data, and how much of that s = 0..1 spans.
    place: [f64; 2],
}

/// A form over those s of `window` that lie in a run of two pieces or more.
#[derive(Clone)]
struct PieceRun {
    form: Combination,
    run: [usize; 2],
    window: Interval,
    bound: Interval,
}

struct RangeSearch<'a> {
    outline: &'a Outline,
    /// The bound of one that has been split is empty.
    parts: Vec<PieceRun>,
    /// Positions in `parts`, each with the excess that it had when last looked at.
    queue: BinaryHeap<(u64, usize)>,
    seen: Interval,
    /// About where in the whole data the ends of `seen` are taken.
    peaks: [f64; 2],
    settled: Interval,
    slack: f64,
    steps_left: u32,
}

impl Outline {
    /// Encloses a component of the interpolant, which is continued as a constant beyond each end of the data.
    pub fn range(&self, component: usize, argument: Interval) -> Interval {
        self.search_argument(component, argument).range()
    }

    /// Arguments at which a component is about least and greatest.
    pub fn peaks(&self, component: usize, argument: Interval) -> Option<[f64; 2]> {
        let search = self.search_argument(component, argument);
        (!search.seen.is_empty()).then(|| search.peaks.map(|s| self.start.mid() + s * self.length.mid()))
    }

    fn search_argument(&self, component: usize, argument: Interval) -> RangeSearch<'_> {
        let window = ((argument - self.start) / self.length).max(Interval::ZERO).min(Interval::ONE);
        self.search([self.base[component], self.rise[component]], component, window)
    }

    /// Encloses a component of g over a part of 0..1.
    pub fn rest_range(&self, component: usize, window: Interval) -> Interval {
        self.search([Interval::ZERO; 2], component, window).range()
    }

    fn select(&self, component: usize) -> Vector {
        (0..self.width()).map(|index| if index == component { Interval::ONE } else { Interval::ZERO }).collect()
    }

    /// Searches a line plus a component of g.
    fn search(&self, [constant, slope]: [Interval; 2], component: usize, window: Interval) -> RangeSearch<'_> {
        let form = Combination { constant, slope, weights: self.select(component), place: [0.0, 1.0] };
        let (seen, settled, steps_left) = (Interval::EMPTY, Interval::EMPTY, INTERPOLANT_RANGE_STEPS);
        let mut search = RangeSearch {
            outline: self,
            parts: Vec::new(),
            queue: BinaryHeap::new(),
            seen,
            peaks: [0.0; 2],
            settled,
            slack: if window.width() <= 16.0 * f64::EPSILON * window.mag() { SLACK_AT_POINT } else { SLACK },
            steps_left,
        };
        search.add(form, [0, self.pieces()], window, Interval::ENTIRE);
        search.run();
        search
    }

    /// Halves a run for as long as one half holds the whole window.
    fn narrowed(&self, [mut first, mut last]: [usize; 2], window: Interval) -> [usize; 2] {
        while last - first > 1 {
            let middle = first.midpoint(last);
            if window.hi() <= self.knots[middle].lo() {
                last = middle;
            } else if window.lo() >= self.knots[middle].hi() {
                first = middle;
            } else {
                break;
            }
        }
        [first, last]
    }

    /// The same function, of the parameter of `piece`.
    fn enter(&self, form: &Combination, piece: usize) -> Combination {
        let (left, right, factor) = (self.rests.row(piece), self.rests.row(piece + 1), self.factor(piece));
        Combination {
            constant: form.constant + form.slope * self.knots[piece] + form.weigh(|index| left[index]),
            slope: form.slope * self.shares[piece] + form.weigh(|index| right[index] - left[index]),
            weights: (0..self.width()).map(|column| form.weigh(|row| factor[(row, column)])).collect(),
            place: [form.place[0] + form.place[1] * self.knots[piece].lo(), form.place[1] * self.shares[piece].lo()],
        }
    }
}

impl Combination {
    fn weigh(&self, vector: impl Fn(usize) -> Interval) -> Interval {
        (1..self.weights.len())
            .fold(self.weights[0] * vector(0), |sum, index| sum + self.weights[index] * vector(index))
    }
}

impl RangeSearch<'_> {
    fn range(&self) -> Interval {
        self.parts.iter().fold(self.settled, |range, part| range.hull(part.bound))
    }

    /// Notes that a form has about the value `constant` + `rest` at `s`. This only steers, so plain floats will do.
    fn see(&mut self, form: &Combination, s: f64, rest: f64) {
        let seen = self.seen.hull(Interval::new(form.constant.lo() + rest, form.constant.hi() + rest));
        for (peak, is_new) in self.peaks.iter_mut().zip([seen.lo() != self.seen.lo(), seen.hi() != self.seen.hi()]) {
            *peak = if is_new { form.place[0] + form.place[1] * s } else { *peak };
        }
        self.seen = seen;
    }

    /// Takes on `form` over the s of `window` in `run`, where it is known to lie in `bound`.
    fn add(&mut self, mut form: Combination, mut run: [usize; 2], mut window: Interval, mut bound: Interval) {
        let outline = self.outline;
        let whole = [0, outline.pieces()];
        loop {
            self.steps_left = self.steps_left.saturating_sub(1);
            let [first, last] = run;
            if last - first == 1 {
                form = outline.enter(&form, first);
                (run, window) = (whole, (window - outline.knots[first]) / outline.shares[first]);
                continue;
            }
            window = window.intersect(outline.knots[first].hull(outline.knots[last])).intersect(UNIT);
            if window.is_empty() {
                return;
            }
            let (bands, origin) = (outline.bands.row(first.midpoint(last)), Interval::point(outline.knots[first].lo()));
            let slope = form.slope + form.weigh(|index| Interval::point(bands[index].slope));
            let line = form.constant + form.slope * origin + slope * (window - origin);
            let is_at_end = run == whole && (window == Interval::ZERO || window == Interval::ONE);
            let spread = if is_at_end { Interval::ZERO } else { form.weigh(|index| bands[index].offset) };
            bound = bound.intersect(line + spread);
            let noise = form.constant.width().max(f64::EPSILON * line.mag());
            if spread.width() <= noise.max(self.slack * line.width()) || self.steps_left == 0 {
                for end in [window.lo(), window.hi()] {
                    let rest = form.slope.mid() * origin.lo() + slope.mid() * (end - origin.lo()) + spread.mid();
                    self.see(&form, end, rest);
                }
                self.settled = self.settled.hull(bound);
                return;
            }
            run = outline.narrowed(run, window);
            if run != [first, last] {
                continue;
            }
            for knot in [first, first.midpoint(last), last] {
                if !outline.knots[knot].intersect(window).is_empty() {
                    let (s, rests) = (outline.knots[knot].lo(), outline.rests.row(knot));
                    let rest: f64 =
                        form.weights.iter().zip(rests).map(|(weight, rest)| weight.mid() * rest.mid()).sum();
                    self.see(&form, s, form.slope.mid() * s + rest);
                }
            }
            self.queue.push((self.excess(bound), self.parts.len()));
            return self.parts.push(PieceRun { form, run, window, bound });
        }
    }

    /// How far a bound sticks out beyond the values seen, as a key that sorts as the distance does. It only ever falls.
    fn excess(&self, bound: Interval) -> u64 {
        (bound.hi() - self.seen.hi()).max(self.seen.lo() - bound.lo()).max(f64::MIN_POSITIVE).to_bits()
    }

    /// Splits the part that sticks out most, until none does by much.
    fn run(&mut self) {
        while let Some((_, index)) = self.queue.pop().filter(|_| self.steps_left > 0) {
            let excess = self.excess(self.parts[index].bound);
            if self.queue.peek().is_some_and(|&(next, _)| next > excess) {
                self.queue.push((excess, index));
            } else if f64::from_bits(excess) <= self.slack * self.seen.width() {
                break;
            } else {
                let part = self.parts[index].clone();
                self.parts[index].bound = Interval::EMPTY;
                self.split(part);
            }
        }
    }

    fn split(&mut self, PieceRun { form, run: [first, last], window, bound }: PieceRun) {
        let middle = first.midpoint(last);
        self.add(form.clone(), [first, middle], window, bound);
        self.add(form, [middle, last], window, bound);
    }
}
