//! The orbit of the centre of a view, in big numbers.
//!
//! Each state is one exact point of the enclosure of the last one's image. So the points form an orbit up to a small
//! *defect* in each step, which never adds up: an offset from them pays for it as it goes.

use std::sync::{Arc, Mutex, PoisonError};

use crate::base::budget::Cancel;
use crate::graph::complex::Complex;
use crate::graph::dag::{Node, OpenOrbit};
use crate::graph::eval::Evaluator;
use crate::math::digits::{Digits, LongDisc, Size, Vast};
use crate::math::num::{BigInterval, Decoration, Interval, Real, Scalar};

/// The frames of a movie, and the steps of a zoom, share the latest so many.
const KEPT: usize = 2;
/// The bits of a state that the defect may take up.
const SPARE_BITS: usize = 64;
const TASK: &str = "reference orbit";

/// An orbit, with the columns as passengers, and a precision.
type Key = (Node, usize);

static RECENT: Mutex<Vec<(Key, Arc<Mutex<Reference>>)>> = Mutex::new(Vec::new());

struct Reference {
    /// Gives the next state, whether this one passes, and the parts of the columns.
    evaluator: Evaluator<BigInterval>,
    bits: usize,
    /// Absent once the orbit cannot go on.
    state: Option<Vec<BigInterval>>,
    numbers: Vec<LongDisc>,
}

/// The precision for a view whose cells are 2^−`depth` wide. Unless the point enters each round, a pass by a critical
/// point squares its offset. Views of about one depth get the same, and so share their orbit.
pub(super) fn bits_for(depth: usize, is_parameter: bool) -> usize {
    (if is_parameter { depth } else { 2 * depth } + SPARE_BITS + 128).next_multiple_of(128)
}

pub(super) fn defect(bits: usize) -> Vast {
    Vast::scaled(1.0, SPARE_BITS as f64 - bits as f64)
}

/// A complex number. If it may be undefined, its radius is infinite.
pub(super) fn disc(re: &Scalar<BigInterval>, im: &Scalar<BigInterval>, bits: usize) -> LongDisc {
    let enclosure = |part: &Scalar<BigInterval>| match part.decoration() {
        Decoration::Partial => BigInterval::from_interval(Interval::ENTIRE),
        _ => part.enclosure(bits),
    };
    LongDisc::around([&enclosure(re), &enclosure(im)])
}

/// The values of `columns` at the states of a closed orbit, row by row, up to the first state that passes. For each row,
/// `progress` tells what share of the work it makes up, or else that it is the last. Absent if `cancel` cut that short.
pub(super) fn rows(
    orbit: &OpenOrbit,
    columns: &[Complex],
    bits: usize,
    cancel: &Cancel,
    mut progress: impl FnMut(&[LongDisc]) -> Option<f64>,
) -> Option<Vec<LongDisc>> {
    let shared = Reference::shared(orbit, columns, bits)?;
    let mut reference = shared.lock().unwrap_or_else(PoisonError::into_inner);
    // So many rows take about a millisecond.
    let interval = ((1 << 26) / bits.pow(2)).clamp(1, 512);
    let mut length = 0;
    for row in 1.. {
        if length == reference.numbers.len() && reference.extend().is_none() {
            break;
        }
        length += columns.len();
        let Some(done) = progress(&reference.numbers[length - columns.len()..length]) else { break };
        if row % interval == 0 {
            (!cancel.should_stop()).then_some(())?;
            cancel.report(TASK, (done.clamp(0.0, 0.999) * 1e6) as u64, 1_000_000);
        }
    }
    cancel.report(TASK, 1, 1);
    (length > 0).then(|| reference.numbers[..length].to_vec())
}

impl Reference {
    fn shared(orbit: &OpenOrbit, columns: &[Complex], bits: usize) -> Option<Arc<Mutex<Self>>> {
        let parts: Vec<Node> = columns.iter().flat_map(|column| [column.re.clone(), column.im.clone()]).collect();
        let mut whole = orbit.clone();
        parts.iter().for_each(|part| _ = whole.carry(&Node::variable(), Node::integer(0), part.clone()));
        let key = (whole.closed(), bits);

        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = match recent.iter().position(|(known, _)| *known == key) {
            Some(place) => recent.remove(place),
            None => (key, Arc::new(Mutex::new(Self::new(orbit, &parts, bits)?))),
        };
        recent.insert(0, entry);
        recent.truncate(KEPT);
        Some(recent[0].1.clone())
    }

    fn new(orbit: &OpenOrbit, parts: &[Node], bits: usize) -> Option<Self> {
        let passes = orbit.test.select(&Node::integer(1), &Node::integer(0));
        let outputs = [&orbit.image[..], &[passes], parts].concat();
        let evaluator = Evaluator::new(&outputs, &orbit.state).ok()?.with_bits(bits).never_exact();
        let start = Evaluator::new(&orbit.start, &[]).ok()?.with_bits(bits).numbers(&[]).ok()?;
        Some(Self { evaluator, bits, state: exact_point(start.iter(), bits), numbers: Vec::new() })
    }

    fn extend(&mut self) -> Option<()> {
        let (state, bits) = (self.state.take()?, self.bits);
        let dimension = state.len();
        let inputs = state.into_iter().map(|part| Scalar::Enclosed(part, Decoration::Continuous));
        let values: Vec<&Scalar<BigInterval>> = self.evaluator.run(inputs).ok()?.collect();
        self.numbers.extend(values[dimension + 1..].chunks(2).map(|parts| disc(parts[0], parts[1], bits)));
        if values[dimension].sign().zero {
            self.state = exact_point(values[..dimension].iter().copied(), bits);
        }
        Some(())
    }
}

/// A member of some enclosures, unless their widths add up to more than the defect.
fn exact_point<'a>(values: impl Iterator<Item = &'a Scalar<BigInterval>>, bits: usize) -> Option<Vec<BigInterval>> {
    let (mut point, mut widths) = (Vec::new(), Vast::fixed(0.0));
    for value in values {
        (value.decoration() >= Decoration::Defined).then_some(())?;
        let enclosure = value.enclosure(bits);
        let [_, (width, exponent)] = enclosure.leading_bits()?;
        widths = widths + Vast::scaled(width as f64, exponent as f64);
        point.push(enclosure.lower_end());
    }
    widths.times(2.0).is_below(defect(bits)).then_some(point)
}
