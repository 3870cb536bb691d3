//! The order that gives a good picture, which a file does not state.

use rustc_hash::FxHashMap;

use super::items::{Command, System};

/// With more steps than this, those of a curve that fills a picture come too close to tell apart.
const STEPS: f64 = 10_000.0;
/// The second order shows how the rules nest, so it may have this many.
const STEPS_OF_SECOND: f64 = 100_000.0;
/// Steps of one length mostly retrace each other once they are this many times the square of their longest chain.
const CROWDED: f64 = 64.0;
/// Where the steps grow slowly, the order that is shown.
const DEEPEST: usize = 24;

/// The steps of a string.
#[derive(Clone, Copy, Default)]
struct Steps {
    all: f64,
    drawn: f64,
    /// Those outside its branches, and those of the longest chain from its start.
    trunk: f64,
    chain: f64,
}

impl Steps {
    fn of(string: &[Command], known: &FxHashMap<char, Self>) -> Self {
        let (mut steps, mut forks) = (Self::default(), Vec::new());
        for command in string {
            match (command.letter, known.get(&command.letter)) {
                ('[', _) => forks.push(steps.trunk),
                (']', _) => steps.trunk = forks.pop().unwrap_or_default(),
                (_, Some(own)) => {
                    steps.chain = steps.chain.max(steps.trunk + own.chain);
                    (steps.all, steps.drawn) = (steps.all + own.all, steps.drawn + own.drawn);
                    steps.trunk += own.trunk;
                }
                _ => {}
            }
        }
        steps
    }
}

/// The order that draws the most steps, of those that do not take too many.
pub(super) fn choose(system: &System) -> usize {
    let step = |(letter, drawn): (char, f64)| (letter, Steps { all: 1.0, drawn, trunk: 1.0, chain: 1.0 });
    let mut known = FxHashMap::from_iter([('F', 1.0), ('D', 1.0), ('G', 0.0), ('M', 0.0)].map(step));
    let mut best = (0, 0.0);
    for order in 0..=DEEPEST {
        let Steps { all, drawn, chain, .. } = Steps::of(&system.axiom, &known);
        let room = if system.uses("@") { STEPS } else { STEPS.min(CROWDED * chain * chain) };
        if order > 1 && best.1 > 0.0 && all > if order == 2 { STEPS_OF_SECOND } else { room } {
            break;
        }
        if drawn > best.1 || drawn == best.1 && order <= 2 {
            best = (order, drawn);
        }
        let next: Vec<_> = system.rules.iter().map(|(letter, string)| (*letter, Steps::of(string, &known))).collect();
        known.extend(next);
    }
    best.0
}
