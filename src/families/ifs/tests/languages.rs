//! Propositions 3.1 to 3.4 of "Constructive Fractal Geometry", on random pairs of languages.
//!
//! One closed set lies within another if no point is nearer to it, which is checked at random points.

use super::*;
use crate::math::automata::{Language, Letter};

/// Each letter is the map (p + its shift) / 3.
const SHIFTS: [(i64, i64); 3] = [(0, 0), (2, 0), (1, 2)];
/// Words are listed up to this length. Longer ones move a point by less than `TAIL`.
const LONGEST: usize = 5;
const TAIL: f64 = 1.5 / 243.0;
const SLACK: f64 = 1e-8;

fn random_language(random: &mut fastrand::Rng, depth: u32) -> Language {
    if depth == 0 {
        return Language::one_of([Letter(random.u64(..3)), Letter(random.u64(..3))]);
    }
    let parts = [random_language(random, depth - 1), random_language(random, depth - 1)];
    match random.u8(..5) {
        0 => Language::union(&parts, Cancel::never()),
        1 | 2 => Language::concatenation(&parts, Cancel::never()),
        _ => parts[0].repeat(0, None, Cancel::never()),
    }
    .unwrap()
}

/// The distance to a language's attractor, which is infinite if that is empty.
fn distance_to(language: &Language) -> impl Fn([f64; 2]) -> f64 + use<> {
    let mut graph = Graph::default();
    graph.add_state("start", 2, StateKind::Plain);
    for (from, state) in language.states().iter().enumerate() {
        graph.add_state("next", 2, StateKind::Plain);
        for &(letter, to) in &state.transitions {
            let (x, y) = SHIFTS[letter.0 as usize];
            graph.add_transition(from, to, "letter", plane_map([1, 0, 0, 1, x, y].map(|above| Node::ratio(above, 3))));
        }
    }
    let set = Attractor::new(&graph, &[0], Cancel::never()).unwrap().set().unwrap();
    move |point| set.as_ref().map_or(f64::INFINITY, |set| distance(set, point).hi())
}

/// The distance from `point` to the images of a set by the short words of `language`.
fn distance_to_copies(
    language: &Language,
    state: usize,
    letters: usize,
    to_set: &dyn Fn([f64; 2]) -> f64,
    point: [f64; 2],
) -> f64 {
    let state = &language.states()[state];
    let longer = state.transitions.iter().filter(|_| letters < LONGEST).map(|&(letter, to)| {
        let (x, y) = SHIFTS[letter.0 as usize];
        distance_to_copies(language, to, letters + 1, to_set, [3.0 * point[0] - x as f64, 3.0 * point[1] - y as f64])
            / 3.0
    });
    longer.fold(if state.is_final { to_set(point) } else { f64::INFINITY }, f64::min)
}

#[test]
fn operations_on_languages_act_on_attractors_as_the_paper_says() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut infinite_pairs = 0;
    for _ in 0..60 {
        let pair = [random_language(&mut random, 2), random_language(&mut random, 2)];
        let [first, second] = &pair;
        let results = [
            Language::union(&pair, Cancel::never()),
            Language::concatenation(&pair, Cancel::never()),
            first.intersection(second, Cancel::never()),
            first.shuffle(second, Cancel::never()),
        ];
        let [either, joined, both, mixed] = results.map(|language| distance_to(&language.unwrap()));
        let [to_first, to_second] = [first, second].map(distance_to);
        for point in [(); 3].map(|()| [random.f64(), random.f64()]) {
            let (a, b) = (to_first(point), to_second(point));
            let seconds_in_first = distance_to_copies(first, 0, 0, &to_second, point);
            let firsts_in_second = distance_to_copies(second, 0, 0, &to_first, point);
            infinite_pairs += usize::from(a.max(b).is_finite());
            assert!(either(point) <= a.min(b) + SLACK && a.min(b) <= either(point) + SLACK, "union");
            assert!(joined(point) <= a.min(seconds_in_first) + SLACK, "concatenation holds its parts");
            assert!(a.min(seconds_in_first) <= joined(point) + TAIL, "concatenation holds no more");
            assert!(a.max(b) <= both(point) + SLACK, "intersection");
            assert!(mixed(point) <= a.min(b).min(seconds_in_first).min(firsts_in_second) + SLACK, "shuffle");
        }
    }
    assert!(infinite_pairs >= 45, "{infinite_pairs}");
}
