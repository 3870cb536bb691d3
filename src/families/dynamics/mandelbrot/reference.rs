//! The critical orbit of the centre of a narrow view, followed in big numbers and rounded to floats.

use super::parameters::Parameters;
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::{DOWN, Disc, SLACK, UNDERFLOW, UP};
use crate::families::dynamics::effort::steps_for;
use crate::families::dynamics::precise::BigNumber;
use crate::families::dynamics::zoom::{self, Shortcut, VIEW_REACH};
use crate::math::num::{Interval, Rational};

/// A shortcut may move a cell by this share of its radius.
const SHORTCUT_ERROR: f64 = 1.0 / 128.0;
/// There is a shortcut for an error of 1, 1/2, 1/4 … of the view's radius, this many in all.
const SHORTCUTS: usize = 44;

pub(super) struct Reference {
    /// Within one unit in the last place of exact points Zₙ, with Z₀ = 0. There are at least two.
    pub points: Vec<Complex>,
    /// At least |Zₙ² + C − Zₙ₊₁|, where C is the centre.
    pub defect: f64,
    /// The longest for each error.
    shortcuts: [Shortcut; SHORTCUTS],
    centre: [Interval; 2],
    radius: Interval,
}

/// Where the orbit of a disc of parameters starts: at `offset` + `slope`·u from a point of the reference, give or take
/// `error`, for the parameter at u in the unit disc.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Start {
    pub index: usize,
    pub offset: Complex,
    pub slope: Complex,
    pub error: f64,
}

impl Reference {
    pub fn new(centre: Complex<&Rational>, radius: &Rational) -> Option<Self> {
        let bits = BigNumber::bits_for(radius);
        let c = centre.map(|part| BigNumber::new(part, bits));
        let (centre, radius) = ([centre.re.enclose(), centre.im.enclose()], radius.enclose());
        if centre.iter().chain([&radius]).any(|part| part.mag() > 4.0) {
            return None;
        }
        let (mut points, mut defect) = (vec![Complex::ZERO], UNDERFLOW);
        let mut next = c.clone();
        while points.len() <= steps_for(radius.lo() / 4096.0) && points[points.len() - 1].norm() <= 16.0 {
            let (point, excess) = next.split();
            defect = defect.max((excess.re + excess.im).hi());
            points.push(point.enclose().map(|part| part.mid()));
            next = point.square() + c.clone();
        }
        let shortcuts = shortcuts(&points, defect, radius);
        Some(Self { points, defect, shortcuts, centre, radius })
    }

    pub fn in_plane(&self, [x, y]: [Interval; 2]) -> [Interval; 2] {
        [self.centre[0] + self.radius * x, self.centre[1] + self.radius * y]
    }

    /// From the view's coordinates to offsets of c from its centre.
    pub fn offsets(&self, Parameters { disc, inner_radius }: Parameters) -> Option<Parameters> {
        let centre = disc.centre.scaled(self.radius.hi());
        let error = centre.taxicab() * SLACK + UNDERFLOW;
        let radius = (disc.radius * self.radius.hi() + error) * UP;
        let inner_radius = (inner_radius * self.radius.lo() * DOWN - error).max(0.0);
        // The margin keeps the disc in view after this widening.
        let is_in_view = zoom::is_in_view(Disc { radius: disc.radius + 0.01, ..disc });
        is_in_view.then_some(Parameters { disc: Disc { centre, radius }, inner_radius })
    }

    /// Takes the longest shortcut that is fine enough for a disc of offsets.
    pub fn start(&self, disc: Disc) -> Start {
        let (place, size) = (disc.centre.map(|part| part / self.radius.hi()), disc.radius / self.radius.hi());
        let halvings = (size * SHORTCUT_ERROR).recip() as u64;
        let Shortcut { steps, slope, error } = self.shortcuts[(halvings.max(1).ilog2() as usize).min(SHORTCUTS - 1)];
        let error = (error + 2.0 * SLACK * VIEW_REACH * slope.taxicab() + UNDERFLOW) * UP;
        Start { index: steps, offset: slope * place, slope: slope.scaled(size), error }
    }
}

/// The shortcuts for offsets of c that are `radius.hi()` times a point of the view.
fn shortcuts(points: &[Complex], defect: f64, radius: Interval) -> [Shortcut; SHORTCUTS] {
    let mut longest = [Shortcut::default(); SHORTCUTS];
    let mut shortcut = Shortcut::default();
    // Half of the reference is left for cells whose orbits stay near it to show that they are trapped.
    let is_escaping = points[points.len() - 1].norm() > 16.0;
    for &point in &points[..if is_escaping { points.len() - 2 } else { points.len() / 2 }] {
        let reach = shortcut.reach();
        shortcut = shortcut.then(point + point, radius.hi(), reach * (reach + SLACK * point.taxicab()) + defect);
        if !shortcut.is_finer_than(1.0) || shortcut.reach() > 1.0 {
            break;
        }
        let mut distance = 1.0;
        for slot in &mut longest {
            if !shortcut.is_finer_than(distance) {
                break;
            }
            (*slot, distance) = (shortcut, distance / 2.0);
        }
    }
    longest
}
