//! Gives the points of an orbit to its tracer, and in a deep view its cells too.

use super::Table;
use crate::engine::orbit::{Fate, Trace, Wants};
use crate::engine::tape::instruction::PLANE;
use crate::engine::tape::loops::{Ending, Loop, Output};
use crate::engine::tape::machine::kernel::Run;
use crate::engine::tape::machine::plan::Source;
use crate::engine::tape::site::Site;
use crate::graph::dag::{Boxes, Reading, set_bits};
use crate::math::num::Interval;

const ANYTHING: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

impl Run<'_> {
    /// Puts what the tracer finds into the table, and takes those cells from the `wanted` ones of each unit.
    #[inline(never)]
    pub(super) fn trace(
        &self,
        site: &Site,
        map: &Loop,
        out: Source,
        is_estimate: bool,
        wanted: &mut [u64; 64],
        table: &mut Table,
    ) {
        let Some(ending @ Ending { tracer: Some(tracer), inputs, .. }) = &map.ending else { return };
        let sources = inputs.map(|input| input.map(|position| self.source(site.arguments[position])));
        let count = wanted.iter().map(|cells| cells.count_ones() as usize).sum();
        let (mut cells, mut places) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut sides = [0; 3].map(|_| Boxes { lo: [0.0; 64], hi: [0.0; 64] });
        for (unit, wanted) in wanted.iter().enumerate().filter(|(_, wanted)| **wanted != 0) {
            // A line of rows is the first column of the first block in them.
            let is_column = out.axes == 2;
            for (source, sides) in sources.iter().zip(&mut sides) {
                source.inspect(|source| {
                    source.gather(&self.memory.numbers, if is_column { 8 * unit } else { unit }, sides)
                });
            }
            for cell in set_bits(*wanted) {
                let index = if is_column { 8 * cell } else { cell };
                let own = [sides[0].get(index), sides[1].get(index), sides[2].get(index)];
                if map.is_traced_only() || own.iter().all(|side| side.is_point()) {
                    cells.push(own);
                    places.push((unit as u8, cell as u8));
                }
            }
        }
        debug_assert!(out.axes == PLANE || wanted.iter().all(|lanes| *lanes <= 0xff));
        let states = map
            .taps
            .iter()
            .any(|tap| matches!(tap.output, Output::Reading(Reading::Exit(_) | Reading::Before(_) | Reading::Last(_))));
        let wants =
            Wants { states, last: map.wants_last(), estimates: is_estimate, care: self.pass.care, ..Wants::default() };
        let traces = tracer.trace(cells.iter().copied(), wants, &site.cancel);
        let is_final = is_estimate || (!cells.is_empty() && tracer.is_final(wants.last, &site.cancel));
        table.entries.reserve(traces.len() * map.taps.len());
        for ((trace, cell), (unit, place)) in traces.iter().zip(&cells).zip(places) {
            if trace.fate == Fate::Unknown && !is_final {
                continue;
            }
            wanted[usize::from(unit)] &= !(1 << place);
            table.places[usize::from(unit)][usize::from(place)] = table.entries.len();
            let is_point = cell.iter().all(|side| side.is_point());
            let entry = |output| entry(output, trace, ending.course.steps.is_some(), is_point, is_estimate);
            table.entries.extend(map.taps.iter().map(|tap| entry(tap.output)));
        }
    }
}

#[inline]
fn entry(output: Output, trace: &Trace, is_finite: bool, is_point: bool, is_estimate: bool) -> [f64; 2] {
    let state = |position: usize| trace.states.get(position).map_or(ANYTHING, |part: &Interval| [part.lo(), part.hi()]);
    let is_open = (trace.fate == Fate::Unknown || (trace.fate == Fate::Lasts && !is_finite)) && !is_estimate;
    match (output, trace.fate) {
        (Output::Reading(Reading::Fate), _) if is_open => [-1.0, 1.0],
        (Output::Reading(Reading::Fate), Fate::Stops) => [1.0; 2],
        (Output::Reading(Reading::Fate), Fate::Unknown) => [0.0; 2],
        (Output::Reading(Reading::Fate), _) => [-1.0; 2],
        (Output::Reading(Reading::Count), Fate::Stops) => [trace.count.into(); 2],
        (Output::Reading(Reading::Exit(part) | Reading::Last(part)), _) => state(part),
        (Output::Reading(Reading::Before(part)), _) => state(trace.states.len() / 2 + part),
        (Output::HasLast, _) if !is_open => [f64::from(!trace.states.is_empty()); 2],
        (Output::Steady, _) if is_point => [1.0; 2],
        (Output::HasLast | Output::Steady, _) => [0.0, 1.0],
        _ => ANYTHING,
    }
}
