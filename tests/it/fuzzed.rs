//! The fuzzers' checks on seeded bytes, and the small cases that they found.

use std::time::Duration;

#[path = "../../fuzz/src/lib.rs"]
mod checks;

#[test]
fn generated_shapes_agree_with_exact_rationals() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut case = || std::iter::repeat_with(|| random.u8(..)).take(80).collect::<Vec<_>>();
    let judged: usize = (0..60).map(|_| checks::shapes::check(&case(), Duration::MAX)).sum();
    assert!(judged > 1000, "the oracle judged only {judged} claims");
}

#[test]
fn a_mask_agrees_with_the_exact_evaluator() {
    assert!(checks::script::check(b"let r = 3/4\nshow disk(r) with color = x", Duration::MAX) > 0);
}
