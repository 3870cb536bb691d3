//! The instructions that run a loop and read its taps.
//!
//! The wanted cells become a list of jobs, which `orbits` feeds through a few rows of lanes, a `round` at a time. Each
//! job leaves all its taps in a table. For a loop that depends on one axis at most, the table is kept, since every block
//! of a column asks the same. An orbit is `traced` where that can be done, and otherwise runs to one of its `endings`.

mod endings;
mod estimates;
mod orbits;
mod round;
mod traced;

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::orbits::{Jobs, Mode, Orbits};
use self::round::{Number, PARTS, Registers};
use super::Numbers;
use super::kernel::Run;
use super::plan::{Cursor, Source};
use crate::engine::tape::Register;
use crate::engine::tape::instruction::{Code, PLANE};
use crate::engine::tape::loops::{Loop, Output, Tap};
use crate::engine::tape::site::Target;
use crate::graph::dag::{Reading, set_bits};
use crate::math::lanes::{Arithmetic, Centred, LANES, Lanes, Range, Ranges, SYMBOLS, outlined};

/// A table is emptied once it has this many jobs, or this many entries.
const KEPT_JOBS: usize = 1 << 15;
const KEPT_ENTRIES: usize = 1 << 21;

/// The parts of a centred form that says nothing.
const UNKNOWN: [[f64; 2]; 3] = [[f64::NEG_INFINITY, f64::INFINITY], [0.0, f64::INFINITY], [0.0; 2]];
const UNWANTED: usize = usize::MAX;

#[derive(Default)]
pub(super) struct Loops {
    /// By the address of their loop.
    tables: FxHashMap<usize, Table>,
    jobs: Jobs,
    registers: Registers,
    /// The arguments on one row of cells.
    arguments: Vec<[Ranges; PARTS]>,
}

#[derive(Default)]
struct Table {
    /// Keeps the address from being used again.
    owner: Weak<Loop>,
    /// For each job, the parts of each tap.
    entries: Vec<[f64; 2]>,
    /// Where the entries of a job start, by the bits of its mode and its arguments.
    known: FxHashMap<SmallVec<[u64; 8]>, usize>,
    /// The same for each cell of the latest run.
    places: Vec<[usize; 64]>,
    parts: usize,
}

impl Table {
    /// The place of the job in one lane of `arguments`. If it is new, it joins `jobs`.
    fn place(&mut self, map: &Loop, mode: Mode, arguments: &[[Ranges; PARTS]], lane: usize, jobs: &mut Jobs) -> usize {
        let number = |[range, middle, first, second]: &[Ranges; PARTS]| -> Number {
            let part = |ranges: &Ranges| [ranges.lo[lane], ranges.hi[lane]];
            [part(range), part(middle), part(first), part(second)]
        };
        let place = self.entries.len();
        if mode.is_on_line {
            let mut key = SmallVec::new();
            key.push(
                mode.parts as u64
                    | u64::from(mode.is_estimate) << 8
                    | u64::from(mode.splits) << 9
                    | u64::from(mode.is_point) << 10,
            );
            for argument in arguments {
                key.extend(number(argument)[..mode.parts].as_flattened().iter().map(|value| value.to_bits()));
            }
            let known = *self.known.entry(key).or_insert(place);
            if known != place {
                return known;
            }
        }
        jobs.places.push(place);
        jobs.arguments.extend(arguments.iter().map(number));
        match mode.parts {
            1 => self.entries.resize(place + map.taps.len(), UNKNOWN[0]),
            _ => map.taps.iter().for_each(|_| self.entries.extend(UNKNOWN)),
        }
        place
    }
}

impl Run<'_> {
    pub fn run_loop<L: Lanes>(&mut self, out: Source, index: u32, need: u64) {
        outlined!(L, {
            let site = &self.tape.sites[index as usize];
            let Target::Loop(map) = &site.target else { unreachable!("a loop's site has a loop") };
            let is_on_line = out.axes != PLANE;
            let is_estimate = self.pass.numbers == Numbers::Estimates && (self.point.is_some() || map.ending.is_some());
            let is_value = |tap: &Tap| matches!(tap.output, Output::Reading(reading) if reading != Reading::Fate);
            let is_endless = map.ending.as_ref().is_some_and(|ending| ending.course.steps.is_none());
            let mode = Mode {
                parts: if self.pass.numbers == Numbers::Centred && map.gives_planes() { UNKNOWN.len() } else { 1 },
                is_estimate,
                is_on_line,
                splits: is_on_line && map.dimension == 1 && self.point.is_none(),
                is_point: self.point.is_some(),
                has_values: map.taps.iter().any(is_value),
                looks_for_traps: !is_estimate && (is_endless || !map.wants_last()),
            };
            let sources: SmallVec<[Source; 4]> = site.arguments.iter().map(|argument| self.source(*argument)).collect();
            let tables = &mut self.memory.loops.tables;
            let mut table = tables.remove(&Arc::as_ptr(map).addr()).unwrap_or_else(|| {
                tables.retain(|_, table| table.owner.strong_count() > 0);
                Table { owner: Arc::downgrade(map), ..Table::default() }
            });
            if !is_on_line || table.known.len() > KEPT_JOBS || table.entries.len() > KEPT_ENTRIES {
                table.entries.clear();
                table.known.clear();
            }
            table.parts = mode.parts;
            table.places.resize(table.places.len().max(64 - out.units(need).leading_zeros() as usize), [UNWANTED; 64]);
            let mut left = [0; 64];
            for unit in set_bits(out.units(need)) {
                (left[unit], table.places[unit]) = (if is_on_line { 0xff } else { self.wanted[unit] }, [UNWANTED; 64]);
            }
            self.trace(site, map, out, is_estimate, &mut left, &mut table);

            let Loops { tables, jobs, registers, arguments } = &mut self.memory.loops;
            let table = tables.entry(Arc::as_ptr(map).addr()).or_insert(table);
            arguments.resize(sources.len(), Default::default());
            jobs.clear();

            // The cells of a merged group are one.
            let group = if is_on_line { 63 } else { 9 * (8 - (1 << self.pass.merged)) };
            for (unit, wanted) in
                left.into_iter().enumerate().filter(|(_, wanted)| *wanted != 0 && !map.is_traced_only())
            {
                let mut firsts = [UNWANTED; 64];
                for (row, lanes) in wanted.to_le_bytes().into_iter().enumerate().filter(|(_, lanes)| *lanes != 0) {
                    for (position, (source, parts)) in sources.iter().zip(&mut *arguments).enumerate() {
                        let cursor = if is_on_line { source.line(unit) } else { source.of_block(unit) };
                        let axis = map.axes.iter().position(|own| *own == position).filter(|_| map.keeps_axes());
                        argument::<L>(cursor, &self.memory.numbers, row, mode, axis).store(
                            #[inline(always)]
                            |part, ranges| parts[part] = ranges,
                        );
                    }
                    for lane in set_bits(lanes.into()) {
                        let first = &mut firsts[(8 * row + lane) & group];
                        if *first == UNWANTED {
                            *first = table.place(map, mode, arguments, lane, jobs);
                        }
                        table.places[unit][8 * row + lane] = *first;
                    }
                }
            }
            if !jobs.places.is_empty() {
                Orbits::new(map, mode, jobs, registers, &mut table.entries, &site.cancel).run::<L>(&site.cancel);
            }
        })
    }

    /// Writes a tap of the loop in `register`. Returns whether that gave it more than its range.
    pub fn tap<L: Lanes>(&mut self, out: Source, register: Register, tap: Tap, need: u64) -> bool {
        outlined!(L, {
            let Code::Loop(index) = self.tape.instructions[register as usize].code else {
                unreachable!("taps read loops")
            };
            let Target::Loop(map) = &self.tape.sites[index as usize].target else { unreachable!("as above") };
            let table = &self.memory.loops.tables[&Arc::as_ptr(map).addr()];
            let offset = table.parts * map.taps.binary_search(&tap).expect("a loop knows its taps");
            for unit in set_bits(out.units(need)) {
                let (cursor, rows) = if out.axes == PLANE { (out.of_block(unit), 8) } else { (out.line(unit), 1) };
                for row in 0..rows {
                    let places = &table.places[unit][8 * row..][..LANES];
                    let part = |part: usize| {
                        let mut ranges = Ranges::default();
                        for (lane, &place) in places.iter().enumerate() {
                            [ranges.lo[lane], ranges.hi[lane]] =
                                if place == UNWANTED { UNKNOWN[part] } else { table.entries[place + offset + part] };
                        }
                        ranges
                    };
                    if table.parts == 1 {
                        cursor.write(&mut self.memory.numbers, row, Range::<L>::load(&part(0)));
                    } else {
                        let form = Centred::<L>::load(
                            #[inline(always)]
                            |index| Range::load(&part(index)),
                        );
                        cursor.write(&mut self.memory.numbers, row, form);
                    }
                }
            }
            table.parts > 1
        })
    }
}

/// One row of an argument. If the pass has no planes, it is itself the symbol of an `axis`, where it has one.
#[inline(always)]
fn argument<L: Lanes>(
    cursor: Cursor,
    numbers: &[Ranges],
    row: usize,
    mode: Mode,
    axis: Option<usize>,
) -> Centred<L, SYMBOLS> {
    if mode.parts > 1 {
        let Centred { range, centre, slopes: [u, v], doubt }: Centred<L> = cursor.read(numbers, row);
        return Centred { range, centre, slopes: [u, v, L::splat(0.0), L::splat(0.0)], doubt };
    }
    let form = Centred::of(cursor.read(numbers, row));
    match axis {
        _ if mode.is_estimate => estimates::collapsed(form),
        Some(axis) => Centred::select(form.doubt.lt(L::splat(f64::MAX)), Centred::coordinate(axis, form.range), form),
        None => form,
    }
}
