//! How many terms of a series the cells of each size need.
//!
//! Any number is sound, since the tail encloses the rest. So this only measures, at a few cells, where further terms
//! stop telling cells apart: a term over a cell is as wide as over a much larger one, or as wide as the whole tail.

use std::slice;

use crate::base::budget::Cancel;
use crate::base::limits;
use crate::engine::tape::Frame;
use crate::graph::dag::{Fold, FoldKind, Node, Op, postorder};
use crate::graph::eval::{EvalError, Evaluator};
use crate::math::num::{Decoration, Interval, Powers, Rational, Real, Scalar, Unary};

/// Where the sample cells lie, in fractions of the view, with no simple ratio between them.
const SAMPLES: [[f64; 3]; 4] =
    [[0.3819, 0.7213, 0.5772], [0.8415, 0.2679, 0.1416], [0.1353, 0.4597, 0.9093], [0.6180, 0.9163, 0.2887]];

/// A union whose tail stays undecided on a large part of the view takes this many terms.
const DEFAULT_TERMS: i64 = 64;

/// The centred form takes at most this many terms more than plain intervals.
const EXTRA_TERMS: i64 = 16;

type Point<N> = Vec<Scalar<N>>;

pub(super) struct Probe<'a> {
    node: &'a Node,
    fold: &'a Fold<'a>,
    /// The first index at which the tail may be used.
    first: i64,
    frame: &'a Frame,
    cancel: &'a Cancel,
}

impl<'a> Probe<'a> {
    pub fn new(node: &'a Node, fold: &'a Fold<'a>, first: i64, frame: &'a Frame, cancel: &'a Cancel) -> Self {
        Self { node, fold, first, frame, cancel }
    }

    /// For cells of side 2^exponent or more, the index from which the tail will do. The exponents fall and the indices
    /// rise, and the last pair serves the finest cells. If `is_every`, each index is a stop, as far as terms would pay
    /// if none were wider over a cell than the first.
    pub fn stops<N: Real>(&self, bits: usize, is_every: bool) -> Result<Vec<(i32, i64)>, EvalError> {
        let index = Node::variable();
        let inputs = [&Node::coordinates(3)[..], slice::from_ref(&index)].concat();
        let evaluator = |node: Node| {
            Evaluator::<N>::new(&[node], &inputs)
                .map(|made| made.with_bits(bits).with_max_terms(bits as u64).with_cancel(self.cancel))
        };
        let mut gauge = Gauge {
            probe: self,
            bits,
            term: evaluator(self.fold.term(&index))?,
            tail: evaluator(self.fold.tail(&index))?,
        };
        let finest = self.frame.finest;
        if self.fold.kind.binary().is_none() {
            let stop = self.search(self.first, bits, |index| gauge.is_decided_or_blurred(finest, index))?;
            return Ok(vec![(finest, stop.unwrap_or(self.first + DEFAULT_TERMS))]);
        }
        if self.fold.statement.is_some() {
            self.check_statement()?;
        }
        // Terms over a factorial first rise and then plunge, at an index that samples would miss at the view's edge.
        let is_factorial = |node: &Node| matches!(node.op(), Op::Unary(Unary::Gamma));
        let least = match postorder(&[self.fold.term(&index)]).iter().any(is_factorial) {
            true => self.search(self.first, bits, |index| gauge.is_negligible_in_view(index))?.unwrap_or(self.first),
            false => self.first,
        };
        let mut stops: Vec<(i32, i64)> = Vec::new();
        for exponent in (0..).map(|level| 6 - 3 * level).take_while(|exponent| *exponent > finest).chain([finest]) {
            let from = stops.last().map_or(least, |stop| stop.1);
            let stop = self.search(from, bits, |index| gauge.is_enough(exponent, index))?.unwrap_or(self.last(bits));
            stops.retain(|known| known.1 < stop);
            stops.push((exponent, stop));
        }
        if is_every {
            let widest = |gauge: &mut Gauge<'_, N>, index: i64, width: fn(Widths) -> f64| {
                let mut all = SAMPLES.iter().map(|sample| gauge.widths(*sample, finest, index).map(width));
                all.try_fold(f64::NEG_INFINITY, |most, width| width.map(|width| most.max(width)))
            };
            let (cell, mut last) = (widest(&mut gauge, self.first, |widths| widths.cell)?, stops[stops.len() - 1].1);
            let most = last + EXTRA_TERMS;
            while last < most && widest(&mut gauge, last, |widths| widths.tail)? > cell {
                last += 1;
            }
            return Ok((self.first..=last).map(|index| (finest, index)).collect());
        }
        Ok(stops)
    }

    fn last(&self, bits: usize) -> i64 {
        self.first + limits::TAPE_TERMS + 2 * bits as i64
    }

    /// The first index from `from` on that passes a test which, on the whole, later ones pass too.
    fn search(
        &self,
        from: i64,
        bits: usize,
        mut passes: impl FnMut(i64) -> Result<bool, EvalError>,
    ) -> Result<Option<i64>, EvalError> {
        let (mut failed, mut passed) = (from - 1, from);
        while !passes(passed)? {
            if passed == self.last(bits) {
                return Ok(None);
            }
            (failed, passed) = (passed, (2 * passed - from + 2).min(self.last(bits)));
        }
        while passed - failed > 1 {
            let middle = failed.midpoint(passed);
            *(if passes(middle)? { &mut passed } else { &mut failed }) = middle;
        }
        Ok(Some(passed))
    }

    /// Evaluates the series across the view, which fails if its terms contradict its stated tail.
    fn check_statement(&self) -> Result<(), EvalError> {
        let series = Evaluator::<Interval>::new(slice::from_ref(self.node), &Node::coordinates(3))?;
        let mut series = series.with_max_terms(64).with_cancel(self.cancel);
        for position in 0..16 {
            let corner = std::array::from_fn(|axis| {
                (SAMPLES[position % 4][axis] + [position % 4, position / 4, position % 3][axis] as f64) / 4.0
            });
            series.numbers(&cell(self.frame, in_view(self.frame, corner), [0.0; 3], 0))?;
        }
        Ok(())
    }
}

struct Gauge<'a, N> {
    probe: &'a Probe<'a>,
    bits: usize,
    term: Evaluator<N>,
    tail: Evaluator<N>,
}

/// Base-2 logarithms of widths at one sample.
struct Widths {
    /// What the term gains by being taken over a cell rather than at a point, and over a cell 16 times as large.
    cell: f64,
    larger: f64,
    /// What is in doubt if the tail stands for this term and the rest.
    tail: f64,
    /// Whether the term is about that wide even at a point.
    is_blurred: bool,
}

impl<N: Real> Gauge<'_, N> {
    fn inputs(&self, corner: [f64; 3], side: f64, index: i64) -> Point<N> {
        let mut inputs = cell(self.probe.frame, corner, [side; 3], self.bits);
        inputs.push(Rational::from(index).into());
        inputs
    }

    fn widths(&mut self, sample: [f64; 3], exponent: i32, index: i64) -> Result<Widths, EvalError> {
        let (corner, side) = (in_view(self.probe.frame, sample), 2.0_f64.to_power(exponent));
        let [point, cell, larger] = [0.0, side, 16.0 * side].map(|side| self.inputs(corner, side, index));
        let (at_point, mut tail) = (self.term.numbers(&point)?.remove(0), self.tail.numbers(&point)?.remove(0));
        // A one-sided tail of an extremum is bounded on its other side by the term.
        if let Some(op) = self.probe.fold.kind.binary().filter(|_| self.probe.fold.kind != FoldKind::Sum) {
            tail = if tail.to_interval().is_bounded() { tail } else { tail.binary(op, &at_point, self.bits) };
        }
        let own = at_point.log2_width();
        let mut gain = |inputs: &Point<N>| {
            Ok::<_, EvalError>(self.term.numbers(inputs)?[0].log2_width())
                .map(|width| width + (1.0 - (own - width).exp2()).log2())
        };
        Ok(Widths {
            cell: gain(&cell)?,
            larger: gain(&larger)?,
            tail: tail.log2_width(),
            is_blurred: own >= tail.log2_width() - 3.0,
        })
    }

    fn is_enough(&mut self, exponent: i32, index: i64) -> Result<bool, EvalError> {
        let all = |this: &mut Self, index: i64| {
            SAMPLES.iter().map(|sample| this.widths(*sample, exponent, index)).collect::<Result<Vec<_>, _>>()
        };
        // Rounding blurs late terms, which are then of no use. A term that is wide from the start may still be.
        let starts_sharp = !self.widths(SAMPLES[0], exponent, self.probe.first)?.is_blurred;
        let is_spent = |widths: &Widths| {
            (widths.is_blurred && starts_sharp) || (widths.cell.is_finite() && widths.cell >= widths.larger - 0.15)
        };
        let is_saturated = |all: &[Widths]| all.iter().all(is_spent);
        let here = all(self, index)?;
        let most = |width: fn(&Widths) -> f64| {
            here.iter().map(width).filter(|width| width.is_finite()).fold(f64::NEG_INFINITY, f64::max)
        };
        if here.iter().all(|widths| widths.tail == f64::INFINITY) {
            return Ok(false);
        }
        // The size of a sum says how much its tail shows. An extremum may be asked only for its sign.
        let side = (self.probe.frame.log2_unit() + i64::from(exponent)) as f64;
        let negligible = if self.probe.fold.kind == FoldKind::Sum { side - 12.0 } else { 4.0 * side.min(-1.0) - 24.0 };
        let tail = most(|widths| widths.tail);
        if most(|widths| widths.cell) >= tail + 2.0 || (tail <= negligible && tail <= negligible + self.scale()?) {
            return Ok(true);
        }
        // Early terms may be the fastest, so saturation counts only if it lasts.
        Ok(is_saturated(&here) && is_saturated(&all(self, 2 * index + 7)?))
    }

    /// Whether the tail is far below the finest cell, all over the view.
    fn is_negligible_in_view(&mut self, index: i64) -> Result<bool, EvalError> {
        let frame = self.probe.frame;
        let mut inputs = cell(frame, [0.0; 3], frame.size, self.bits);
        inputs.push(Rational::from(index).into());
        Ok(self.tail.numbers(&inputs)?[0].log2_width() <= (frame.log2_unit() + i64::from(frame.finest) - 12) as f64)
    }

    /// How far below 1 the whole series is, as a base-2 logarithm.
    fn scale(&mut self) -> Result<f64, EvalError> {
        let whole = self.widths(SAMPLES[0], 0, self.probe.first)?.tail;
        Ok(if whole.is_finite() { whole.min(0.0) } else { 0.0 })
    }

    /// Whether a union's tail is undecided only within about one cell, or its terms are undecided at every sample.
    fn is_decided_or_blurred(&mut self, finest: i32, index: i64) -> Result<bool, EvalError> {
        let frame = self.probe.frame;
        let mut is_blurred = true;
        for (sample, index) in SAMPLES.iter().flat_map(|sample| [(sample, index), (sample, 2 * index + 7)]) {
            let inputs = self.inputs(in_view(frame, *sample), 2.0_f64.to_power(finest), index);
            is_blurred = is_blurred && self.term.truth(&inputs)?.value.is_none();
        }
        let axes: Vec<usize> = (0..3).filter(|axis| frame.size[*axis] > 0.0).collect();
        let mut side = frame.size.into_iter().fold(1.0, f64::max).log2().ceil().exp2();
        let mut open = vec![[0.0; 3]];
        while !is_blurred && side >= 2.0_f64.to_power(finest - 1) {
            let mut next = Vec::new();
            for corner in open {
                if self.tail.truth(&self.inputs(corner, side, index))?.value.is_none() {
                    let child = |choice: usize| {
                        axes.iter().enumerate().fold(corner, |mut child, (bit, axis)| {
                            child[*axis] += (choice >> bit & 1) as f64 * side / 2.0;
                            child
                        })
                    };
                    next.extend(
                        (0..1 << axes.len())
                            .map(child)
                            .filter(|child| axes.iter().all(|axis| child[*axis] < frame.size[*axis])),
                    );
                }
            }
            if next.len() > 4_usize.pow(axes.len() as u32) << axes.len() {
                return Ok(false);
            }
            (open, side) = (next, side / 2.0);
        }
        Ok(true)
    }
}

fn in_view(frame: &Frame, fractions: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|axis| fractions[axis] * frame.size[axis])
}

/// The coordinates over a box of the frame.
fn cell<N: Real>(frame: &Frame, corner: [f64; 3], sides: [f64; 3], bits: usize) -> Point<N> {
    let side = |[lo, hi]: [Rational; 2]| {
        Scalar::Enclosed(N::from_rational(&lo, bits).hull(&N::from_rational(&hi, bits)), Decoration::Continuous)
    };
    frame.enclose(corner, sides).map(side).into()
}

pub(super) fn range_in_view(node: &Node, frame: &Frame, cancel: &Cancel) -> Result<Interval, EvalError> {
    let mut evaluator = Evaluator::<Interval>::new(slice::from_ref(node), &Node::coordinates(3))?.with_cancel(cancel);
    Ok(evaluator.numbers(&cell(frame, [0.0; 3], frame.size, 0))?[0].to_interval())
}
