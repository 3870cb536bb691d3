//! The limit of the generations, each divided by its growth and turned back by the turn that it adds.
//!
//! What a symbol draws at one depth is a union of copies of what its rule's symbols draw at the depth before. The turn and
//! scale of each copy depend on the `rhythm`, which must repeat. Their places depend on how far each symbol moves the
//! turtle, which then follows a linear recurrence; `growth` finds the eigenvalue that leads it, and the limit of those
//! moves. So the maps of the copies converge, and if their cycles contract, the drawings converge to the attractor of the
//! limiting maps, which is the `automaton`. Every coefficient is an exact node; `numbers` tells which are equal.

mod automaton;
mod growth;
mod numbers;
mod polynomial;
mod rhythm;

use self::numbers::{Complex, Judge};
use self::rhythm::Rhythm;
use super::{Action, LSystem};
use crate::base::budget::Cancel;
use crate::base::limits::{LIMIT_ORDER, LIMIT_PERIOD};
use crate::families::ifs::Attractor;
use crate::math::num::Powers;

/// Why the generations have no limit, or none that frac can find. Each number is that of a symbol.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum NoLimit {
    /// Late generations draw nothing.
    Empty,
    /// Late generations shrink to a point, since the turtle gets nowhere.
    NoGrowth,
    /// The symbol leaves the turtle turned or scaled by an amount that does not repeat.
    Drift(usize),
    /// Two parts grow equally fast, and turn against each other without end.
    Spin,
    /// Two parts grow so nearly alike that floats mistake which one leads.
    NearTie,
    /// The generations take turns among this many shapes.
    Alternation(usize),
    /// The symbol's drawing holds a copy of itself that is no smaller.
    NoContraction(usize),
    TwoHeadings,
    TooLarge,
}

impl NoLimit {
    pub fn symbol(&self) -> Option<usize> {
        if let Self::Drift(symbol) | Self::NoContraction(symbol) = self { Some(*symbol) } else { None }
    }

    pub fn reason(&self, system: &LSystem) -> String {
        let letter = self.symbol().map_or(' ', |symbol| system.symbols[symbol].letter);
        match self {
            Self::Empty => "its late generations draw nothing".to_owned(),
            Self::NoGrowth => "the turtle's moves cancel, so there is no growth to divide by".to_owned(),
            Self::Drift(_) => format!("`{letter}` turns or scales what follows it differently in each generation"),
            Self::Spin => "two of its parts grow equally fast, and turn against each other without end".to_owned(),
            Self::NearTie => "two of its parts grow too nearly alike for frac to tell which leads".to_owned(),
            Self::Alternation(count) => format!("its generations take turns among {count} different shapes"),
            Self::NoContraction(_) => format!(
                "the copy of `{letter}` within `{letter}` does not shrink, as it would if the steps grew by a factor"
            ),
            Self::TwoHeadings => "frac finds none for a turtle with a second heading or a fixed turn".to_owned(),
            Self::TooLarge => format!("its growth is past the limit on the order of a recurrence, {LIMIT_ORDER}"),
        }
    }
}

impl LSystem {
    pub fn limit(&self, cancel: &Cancel) -> Result<Attractor, NoLimit> {
        if self.has_second_heading() || self.has_fixed_turns() {
            return Err(NoLimit::TwoHeadings);
        }
        let mut judge = Judge::new(self, cancel);
        let rhythm = Rhythm::find(self, &mut judge)?;
        // A mirror or a tilt does not commute with a turn, so with those only a real factor can be divided out.
        let is_conformal = self.dimension() == 2 && !self.acts(|action| matches!(action, Action::Mirror));
        let mut period = rhythm.period;
        let growth = loop {
            match growth::find(&rhythm, period, is_conformal, &mut judge)? {
                Ok(growth) => break growth,
                Err(multiple) if period * multiple <= LIMIT_PERIOD => period *= multiple,
                Err(_) => return Err(NoLimit::Spin),
            }
        };
        let attractor = automaton::build(&rhythm, &growth, &mut judge, cancel)?;
        match self.outlines_differ(period, judge.estimate(&growth.factor), cancel) {
            true => Err(NoLimit::Alternation(period)),
            false => Ok(attractor),
        }
    }

    /// Whether some late generations within one period plainly differ in shape, by measures of their convex hulls that
    /// no turn or scaling changes.
    fn outlines_differ(&self, period: usize, factor: Complex<f64>, cancel: &Cancel) -> bool {
        let late = (14.0 * period as f64 / factor.abs().ln().abs()).clamp(16.0, 64.0) as usize;
        let count = if self.dimension() == 2 { 48 } else { 256 };
        let direction = |index: usize| {
            let share = (index as f64 + 0.5) / count as f64;
            let (z, turns) =
                if self.dimension() == 2 { (0.0, share) } else { (2.0 * share - 1.0, 0.618_034 * index as f64) };
            let (sin, cos) = (std::f64::consts::TAU * turns).sin_cos();
            [cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z]
        };
        let measures = |depth: usize| {
            let generation = self.generation(depth, cancel).ok()?;
            if generation.is_empty() {
                return Some([0.0; 2]);
            }
            let set = generation.set().ok()?;
            let size = set.extent().iter().map(|side| side.width()).fold(0.0, f64::max);
            let reaches: Vec<f64> =
                (0..count).map(|index| set.support(direction(index), size / 1000.0, cancel).mid()).collect();
            let furthest = reaches.iter().copied().fold(0.0, f64::max);
            let mean =
                |power: i32| reaches.iter().map(|reach| (reach / furthest).to_power(power)).sum::<f64>() / count as f64;
            Some([mean(1), mean(2)])
        };
        let all: Vec<[f64; 2]> = (late..late + period).filter(|_| period > 1).filter_map(measures).collect();
        all.iter().any(|own| own.iter().zip(&all[0]).any(|(own, first)| (own - first).abs() > 0.02))
    }
}
