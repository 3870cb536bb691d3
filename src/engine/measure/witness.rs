//! Proving that a shape has a point near a box. Each method returns a box that holds such a point.

use super::chart::Chart;
use super::probe::{Answer, Gate, Probe, Tangent, Test, required_tests};
use super::slopes::{Detail, Sides, centre};
use crate::base::budget::Cancel;
use crate::graph::dag::{Cell, Relation, Set};
use crate::graph::eval::EvalError;
use crate::math::geometry::Matrix;
use crate::math::num::{Decoration, Interval};

/// In a box where more tests than this are open, only the first are tried.
const TRIED_TESTS: usize = 8;

/// What a search would gain from a point in some box.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Worth {
    Nothing,
    /// A smaller box would tell more.
    Rough,
    Sharp,
}

type Found = Result<Option<Sides>, EvalError>;

impl Probe {
    /// Tries a solution of a bounded cell's equations, or else each test's own witness and the centre.
    pub fn witness(
        &mut self,
        circuit: &[Gate],
        cell: &[Interval],
        tangents: &[Tangent],
        worth: &dyn Fn(&[Interval]) -> Worth,
    ) -> Found {
        let is_equation = |test: &Test| matches!(test, Test::Sign(_, Relation::Equal));
        let required = required_tests(circuit);
        let equations: Vec<usize> =
            required.iter().filter(|&&(test, holds)| holds && is_equation(&self.tests[test])).map(|r| r.0).collect();
        if equations.len() > 1 {
            let solution = self.solve(&equations, cell, tangents)?;
            return self.confirm(circuit, cell, solution, &equations);
        }

        let tests = circuit.iter().filter_map(|gate| if let Gate::Test(test) = gate { Some(*test) } else { None });
        for test in tests.take(TRIED_TESTS) {
            let place = match &self.tests[test] {
                Test::Sign(_, Relation::Equal | Relation::LessEqual) => self.sign_change(test, cell, worth)?,
                Test::Other(_, Some(image)) => point_of_set(image.0.as_ref(), &image.1, cell),
                _ => None,
            };
            if let Some(place) = self.confirm(circuit, cell, place, &[test])? {
                return Ok(Some(place));
            }
        }
        let middle = Some(centre(cell)).filter(|middle| equations.is_empty() && worth(middle) != Worth::Nothing);
        self.confirm(circuit, cell, middle, &[])
    }

    /// Keeps a box in which the `assumed` tests hold at one common point, if that puts the point in the shape.
    fn confirm(&mut self, circuit: &[Gate], cell: &[Interval], place: Option<Sides>, assumed: &[usize]) -> Found {
        let Some(place) = place else { return Ok(None) };
        // The circuit has lost the tests that the cell decides, so it does not hold outside the cell.
        let whole = place.iter().zip(cell).any(|(side, within)| !side.is_subset(*within)).then(|| self.whole.clone());
        let circuit = whole.as_deref().unwrap_or(circuit);
        Ok(matches!(self.classify(circuit, &place, assumed, None)?, Answer::Known(true)).then_some(place))
    }

    /// Part of a line through the centre, along an axis, on which the test's number has a zero.
    fn sign_change(&mut self, test: usize, cell: &[Interval], worth: &dyn Fn(&[Interval]) -> Worth) -> Found {
        let Test::Sign(number, _) = &mut self.tests[test] else { return Ok(None) };
        for axis in (0..cell.len()).rev() {
            let line = |side: Interval| {
                let mut line = centre(cell);
                line[axis] = side;
                line
            };
            let mut side = cell[axis];
            if worth(&line(side)) == Worth::Nothing {
                continue;
            }
            let mut on = |side: Interval| number.over(&line(side), Detail::Range, &mut self.spent);
            let (start, end) = (on(Interval::point(side.lo()))?.0.range, on(Interval::point(side.hi()))?.0.range);
            if (start * end).hi() > 0.0 || on(side)?.1 != Decoration::Continuous {
                continue;
            }
            // The ends keep the signs of `start` and `end`.
            let is_rising = start.hi() <= 0.0 && end.lo() >= 0.0;
            let is_falling = start.lo() >= 0.0 && end.hi() <= 0.0;
            while (is_rising || is_falling) && worth(&line(side)) == Worth::Rough {
                let middle = on(Interval::point(side.mid()))?.0.range;
                let half = side.bisect()[usize::from((middle.hi() <= 0.0) == is_rising)];
                if half == side || (middle.lo() < 0.0 && middle.hi() > 0.0) {
                    break;
                }
                side = half;
            }
            return Ok(Some(line(side)));
        }
        Ok(None)
    }

    /// Krawczyk's test, on as many axes as there are equations: if p − R·f(p) maps a box into itself, it has a fixed
    /// point there, and that is a zero of f since R is invertible.
    fn solve(&mut self, equations: &[usize], cell: &[Interval], tangents: &[Tangent]) -> Found {
        let count = equations.len();
        let slopes = |&test: &usize| Some(&tangents.iter().find(|tangent| tangent.test == test)?.slopes);
        let Some(slopes) = equations.iter().map(slopes).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let choices = (0..1u32 << cell.len()).filter(|mask| mask.count_ones() as usize == count);
        let solvable = choices.filter_map(|mask| {
            let axes: Vec<usize> = (0..cell.len()).filter(|axis| mask >> axis & 1 == 1).collect();
            Some((Matrix::from_fn(count, count, |i, j| slopes[i][axes[j]].mid()).inverse()?.enclose(), axes))
        });
        let best = solvable.min_by(|a, b| a.0.row_sum_norm().total_cmp(&b.0.row_sum_norm()));
        let Some((inverse, axes)) = best.filter(|best| best.0.inverse().is_some()) else { return Ok(None) };

        // The box is doubled, so that a solution on the cell's edge lies within it.
        let mut place = centre(cell);
        for &axis in &axes {
            place[axis] += Interval::new(-1.0, 1.0) * Interval::point(cell[axis].width());
        }
        let middle = centre(&place);
        let (mut values, mut rows) = (Vec::new(), Vec::new());
        for &test in equations {
            let Test::Sign(number, _) = &mut self.tests[test] else { return Ok(None) };
            let (jet, _) = number.over(&place, Detail::Derivative, &mut self.spent)?;
            if !jet.is_derivative {
                return Ok(None);
            }
            values.push(jet.base);
            rows.push(axes.iter().map(|&axis| jet.slope(axis)).collect());
        }
        let offsets: Vec<Interval> = axes.iter().map(|&axis| place[axis] - middle[axis]).collect();
        let spread = (&Matrix::identity(count) - &(&inverse * &Matrix::from_rows(rows))).apply(&offsets);
        for ((&axis, step), spread) in axes.iter().zip(inverse.apply(&values)).zip(spread) {
            let image = middle[axis] - step + spread;
            if image.is_empty() || !image.is_subset(place[axis]) {
                return Ok(None);
            }
            place[axis] = image;
        }
        Ok(Some(place))
    }
}

fn point_of_set(set: &dyn Set, chart: &Chart, cell: &[Interval]) -> Option<Sides> {
    let region = chart.forward.apply(cell);
    let own = &region[..set.extent().len()];
    let verdict = set.classify(Cell { outer: own, inner: Some(own), cancel: Cancel::never() });
    (verdict.some_in || verdict.all_in).then(|| chart.back.apply(&region).into())
}
