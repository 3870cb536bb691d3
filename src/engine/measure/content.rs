//! Area and volume.
//!
//! Each pass measures the shape afresh, on a finer scale, so only one number is kept for each of its *plots*, and the last
//! pass takes most of the time. That one ends as soon as the width is reached. A shape with slopes is cut by planes, whose error falls as the square of the scale. Any
//! other is counted cell by cell on the lanes.

use rayon::prelude::*;

use super::MeasureError;
use super::bounds::rough_box;
use super::probe::{Answer, Circuit, Gate, Probe};
use super::search::split;
use super::sieve::{Cube, Sieve};
use super::slicing::share;
use super::slopes::Sides;
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{Node, Plots, set_bits};
use crate::graph::eval::EvalError;
use crate::math::num::{Interval, Powers};

/// The cells of this many first cuts are the plots for planes.
const PLOT_CUTS: usize = 6;
/// How often the first square, or cube, is halved into the plots for counting.
const PLOT_HALVINGS: [u32; 4] = [0, 0, 4, 2];
/// The plots that are measured together, before the width is looked at.
const BATCH: usize = 16;
/// What cutting a cell by planes costs, in steps of evaluation.
const SLICE_STEPS: u64 = 40;
const LEAST_PASSES: u32 = 3;
/// No pass is finer than this, where `f64` ends.
const PASSES: u32 = 48;

/// What one pass found, and the steps that it took.
#[derive(Clone, Copy)]
struct Tally(Interval, u64);

impl Tally {
    fn total(parts: impl IntoIterator<Item = Result<Self, EvalError>>) -> Result<Self, EvalError> {
        parts.into_iter().try_fold(Self(Interval::ZERO, 0), |sum, part| part.map(|p| Self(sum.0 + p.0, sum.1 + p.1)))
    }
}

/// The width that a measurement aims at.
#[derive(Clone, Copy)]
pub(crate) enum Tolerance {
    /// It is given up after about a second.
    Usual(f64),
    /// It is pursued until the deadline, or without one, for as long as it seems within reach.
    Demanded(f64),
}

/// The area (`dimension` 2) or volume (3) of a shape.
pub(crate) fn content(
    shape: &Node,
    dimension: usize,
    tolerance: Tolerance,
    cancel: &Cancel,
) -> Result<Interval, MeasureError> {
    let region = match rough_box(shape, dimension, cancel) {
        Err(MeasureError::Empty) => return Ok(Interval::ZERO),
        region => region?,
    };
    let probe = Probe::new(shape, dimension, cancel)?;
    let cancel = &cancel.for_narrowing();
    let (Tolerance::Usual(goal) | Tolerance::Demanded(goal)) = tolerance;
    let mut best = Interval::new(0.0, volume(&region).hi());
    if let Some(Plots { count, measure }) = shape.as_set().filter(|_| dimension == 2).and_then(|set| set.plots()) {
        let pass = |pass| {
            Ok(move |plot| {
                measure(plot, pass, cancel).map(|(area, steps)| Tally(area, steps)).ok_or(EvalError::Cancelled)
            })
        };
        let mut survey = Survey::new(count, limits::COUNTING_STEPS);
        best = survey.refine(best, goal, false, cancel, pass)?;
        return if matches!(tolerance, Tolerance::Usual(_)) {
            Ok(best)
        } else {
            survey.refine(best, goal, true, cancel, pass)
        };
    }
    let cut = |cells: Vec<Sides>, _| cells.into_iter().flat_map(|c| split(&c).map_or(vec![c], Vec::from)).collect();
    let cells: Vec<Sides> = (0..PLOT_CUTS).fold(vec![region[..].into()], cut);
    let cubes = Cube::around(&region, 0).map(|whole| (whole, plots_of(&whole, &region)));
    let mut planes = probe.is_elementary.then(|| Survey::new(cells.len(), limits::SLICING_STEPS));
    let mut counts = cubes.as_ref().map(|(_, plots)| Survey::new(plots.len(), limits::COUNTING_STEPS));
    for is_patient in [false, true] {
        if is_patient && matches!(tolerance, Tolerance::Usual(_)) {
            break;
        }
        // Patience goes to the way that has done better.
        let prefers_planes = planes.as_ref().zip(counts.as_ref()).is_none_or(|(a, b)| a.width() <= b.width());
        if let Some(survey) = planes.as_mut().filter(|_| !is_patient || prefers_planes) {
            best = survey.refine(best, goal, is_patient, cancel, |pass| {
                let allowed = volume(&region).hi() * 0.125f64.to_power(pass as i32 + 2);
                let (probe, cells) = (&probe, &cells);
                Ok(move |plot: usize| by_planes(probe.clone(), &cells[plot], allowed, cancel))
            })?;
        }
        if let Some((survey, (whole, plots))) = counts.as_mut().zip(cubes.as_ref())
            && (planes.is_none() || (best.width() > goal && !(is_patient && prefers_planes)))
        {
            best = survey.refine(best, goal, is_patient, cancel, |pass| {
                let (sieve, region) = (Sieve::new(shape, whole, PLOT_HALVINGS[dimension] + pass + 3, cancel)?, &region);
                Ok(move |plot: usize| by_cells(&sieve, whole, &plots[plot], region, pass, cancel))
            })?;
        }
    }
    Ok(best)
}

/// The passes of one way of measuring.
struct Survey {
    plots: Vec<Tally>,
    /// The usual limit on the steps of a pass.
    steps: u64,
    /// The width and the steps of each pass that is done.
    passes: Vec<[f64; 2]>,
}

impl Survey {
    fn new(plots: usize, steps: u64) -> Self {
        Self { plots: vec![Tally(Interval::NON_NEGATIVE, 1); plots], steps, passes: Vec::new() }
    }

    fn total(&self) -> Interval {
        self.plots.iter().map(|plot| plot.0).sum()
    }

    fn width(&self) -> f64 {
        self.total().width()
    }

    /// Whether the next pass is within the limit, or with patience, the one that would reach the goal.
    fn may_go_on(&self, goal: f64, is_patient: bool, cancel: &Cancel) -> bool {
        let [.., [wider, fewer], [width, steps]] = self.passes[..] else {
            return self.passes.iter().all(|[_, steps]| *steps <= self.steps as f64);
        };
        let growth = (steps / fewer).clamp(1.0, 8.0);
        // The sum of many cells in floats gets no narrower than this.
        let is_patient = is_patient && goal > 1e-13 * self.total().lo();
        let has_room = steps * growth <= self.steps as f64;
        if has_room || !is_patient || cancel.has_deadline() {
            return has_room || is_patient;
        }
        let passes = pxfm::f_log(width / goal) / pxfm::f_log(wider / width);
        pxfm::f_pow(growth.max(1.5), passes) * steps <= (self.steps * limits::MEASURING_PATIENCE) as f64
    }

    /// `prepare` gives the measure of each plot in a pass.
    fn refine<Measure: Fn(usize) -> Result<Tally, EvalError> + Sync>(
        &mut self,
        mut best: Interval,
        goal: f64,
        is_patient: bool,
        cancel: &Cancel,
        prepare: impl Fn(u32) -> Result<Measure, MeasureError>,
    ) -> Result<Interval, MeasureError> {
        for pass in self.passes.len() as u32..PASSES {
            // The first passes are cheap, and give a small shape some digits.
            let is_done = |best: Interval| best.width() <= goal && (pass >= LEAST_PASSES || best.width() <= best.lo());
            if is_done(best) || !self.may_go_on(goal, is_patient, cancel) {
                break;
            }
            let measure = match prepare(pass) {
                Err(_) if cancel.is_timed_out() => break,
                measure => measure?,
            };
            // Those that have most to gain for their cost go first.
            let promise = |plot: &usize| self.plots[*plot].0.width() / self.plots[*plot].1.max(1) as f64;
            let mut order: Vec<usize> = (0..self.plots.len()).filter(|plot| promise(plot) > 0.0).collect();
            order.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
            let mut spent = 1.0;
            for batch in order.chunks(BATCH) {
                let found: Vec<_> = batch.par_iter().map(|&plot| measure(plot)).collect();
                for (&plot, found) in
                    batch.iter().zip(found).filter(|(_, found)| found.is_ok() || !cancel.is_timed_out())
                {
                    let Tally(found, steps) = found?;
                    (self.plots[plot], spent) =
                        (Tally(self.plots[plot].0.intersect(found), steps), spent + steps as f64);
                }
                best = best.intersect(self.total());
                if (is_done(best) && pass >= LEAST_PASSES) || cancel.is_timed_out() {
                    return Ok(best);
                }
            }
            self.passes.push([self.width(), spent]);
        }
        Ok(best)
    }
}

fn volume(cell: &[Interval]) -> Interval {
    cell.iter().fold(Interval::ONE, |volume, side| volume * (Interval::point(side.hi()) - Interval::point(side.lo())))
}

fn by_planes(mut probe: Probe, cell: &[Interval], allowed: f64, cancel: &Cancel) -> Result<Tally, EvalError> {
    let whole = probe.whole.clone();
    probe.spent = 0;
    Ok(Tally(slice(&mut probe, &whole, cell, allowed, cancel)?, probe.spent))
}

/// The volume of the shape within a cell, which is split until each part is known to within `allowed`.
fn slice(
    probe: &mut Probe,
    circuit: &[Gate],
    cell: &[Interval],
    allowed: f64,
    cancel: &Cancel,
) -> Result<Interval, EvalError> {
    let mut tangents = Vec::new();
    let circuit: Circuit = match probe.classify(circuit, cell, &[], Some(&mut tangents))? {
        Answer::Known(is_inside) => return Ok(if is_inside { volume(cell) } else { Interval::ZERO }),
        Answer::Open(circuit) => circuit,
    };
    probe.spent += SLICE_STEPS;
    let own = volume(cell) * share(&circuit, cell, &tangents);
    let Some([first, second]) = (own.width() > allowed).then(|| split(cell)).flatten() else { return Ok(own) };
    if cancel.should_stop() {
        return Err(EvalError::Cancelled);
    }
    let parts = slice(probe, &circuit, &first, allowed, cancel)? + slice(probe, &circuit, &second, allowed, cancel)?;
    Ok(parts.intersect(own))
}

/// The plots of a cube that meet the region.
fn plots_of(whole: &Cube, region: &[Interval]) -> Vec<Cube> {
    let count = 1usize << PLOT_HALVINGS[whole.dimension];
    let plot = |number: usize| {
        let side = whole.side / count as f64;
        let corner =
            std::array::from_fn(|axis| whole.corner[axis] + (number / count.pow(axis as u32) % count) as f64 * side);
        whole.within(corner, side)
    };
    (0..count.pow(whole.dimension as u32)).map(plot).filter(|plot| meets(plot, region)).collect()
}

fn meets(cube: &Cube, region: &[Interval]) -> bool {
    cube.sides().iter().zip(region).all(|(a, b)| !a.intersect(*b).is_empty())
}

/// Each pass halves the cells. A level divides by 8, so the count starts from a larger cube to make up the difference.
fn by_cells(
    sieve: &Sieve,
    whole: &Cube,
    plot: &Cube,
    region: &[Interval],
    pass: u32,
    cancel: &Cancel,
) -> Result<Tally, EvalError> {
    let levels = pass.div_ceil(3);
    let side = plot.side * f64::from(1 << (3 * levels - pass));
    let corner = |axis: usize| whole.corner[axis] + ((plot.corner[axis] - whole.corner[axis]) / side).floor() * side;
    count(sieve, &whole.within(std::array::from_fn(corner), side), [&plot.sides(), region], levels, cancel)
}

/// Counts the cells that lie in a plot, and looks no further into those that miss the region.
fn count(
    sieve: &Sieve,
    cube: &Cube,
    [plot, region]: [&[Interval]; 2],
    levels: u32,
    cancel: &Cancel,
) -> Result<Tally, EvalError> {
    if cancel.should_stop() {
        return Err(EvalError::Cancelled);
    }
    let sifted = sieve.sift(cube, false);
    let steps = sieve.steps() * sifted.layers.len() as u64;
    let (mut inside, mut open, mut parts) = (0, 0, Vec::new());
    for (layer, cells) in sifted.layers.iter().enumerate() {
        let is_own = |index: &usize| cube.part(layer, *index).sides().iter().zip(plot).all(|(a, b)| a.is_subset(*b));
        let own = if cube.side <= plot[0].width() {
            u64::MAX
        } else {
            (0..64).filter(is_own).fold(0, |all, index| all | 1 << index)
        };
        inside += (cells.inside & own).count_ones();
        if levels == 0 || !cube.is_divisible() {
            open += (cells.open() & own).count_ones();
        } else {
            parts.extend(set_bits(cells.open() & own).map(|index| (layer, index)));
        }
    }
    parts.retain(|&(layer, index)| meets(&cube.part(layer, index), region));
    let own = Tally(volume(&cube.part(0, 0).sides()) * Interval::new(inside.into(), (inside + open).into()), steps);
    let deeper = |&(layer, index): &(usize, usize)| {
        count(&sifted.sieve_for(layer, index), &cube.part(layer, index), [plot, region], levels - 1, cancel)
    };
    let parts: Vec<_> =
        if levels > 1 { parts.par_iter().map(deeper).collect() } else { parts.iter().map(deeper).collect() };
    Tally::total(parts.into_iter().chain([Ok(own)]))
}
