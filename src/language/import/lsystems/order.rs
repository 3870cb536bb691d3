//! The order that gives a good picture, which a file does not state.

use rustc_hash::FxHashMap;

use super::items::{Command, System};

/// With more steps than this, those of a curve that fills a picture come too close to tell apart.
const STEPS: f64 = 10_000.0;
/// The second order shows how the rules nest, so it may have this many.
const STEPS_OF_SECOND: f64 = 100_000.0;
/// Where the steps grow slowly, the order that is shown.
const DEEPEST: usize = 24;

/// The order that draws the most steps, of those that do not take too many.
pub(super) fn choose(system: &System) -> usize {
    // For each character, the steps that it takes and those of them that it draws.
    let mut counts: FxHashMap<char, [f64; 2]> =
        [('F', [1.0; 2]), ('D', [1.0; 2]), ('G', [1.0, 0.0]), ('M', [1.0, 0.0])].into_iter().collect();
    let total = |string: &[Command], counts: &FxHashMap<char, [f64; 2]>| {
        [0, 1].map(|kind| {
            string.iter().filter_map(|command| counts.get(&command.letter)).map(|own| own[kind]).sum::<f64>()
        })
    };
    let mut best = (0, 0.0);
    for order in 0..=DEEPEST {
        let [steps, drawn] = total(&system.axiom, &counts);
        if order > 1 && best.1 > 0.0 && steps > if order == 2 { STEPS_OF_SECOND } else { STEPS } {
            break;
        }
        if drawn > best.1 || drawn == best.1 && order <= 2 {
            best = (order, drawn);
        }
        let next: Vec<_> = system.rules.iter().map(|(letter, string)| (*letter, total(string, &counts))).collect();
        counts.extend(next);
    }
    best.0
}
