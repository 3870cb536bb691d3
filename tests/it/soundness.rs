//! Corners of the language where a careless proof gives a wrong answer.

use crate::support::{Folder, HIT, INSIDE, OUTSIDE, square_mask};

/// The rows of a 16×16 mask.
fn mask(script: &str, view: &str) -> Vec<Vec<u8>> {
    square_mask(script, 16, &[&format!("--view={view}")]).chunks(16).map(<[u8]>::to_vec).collect()
}

fn eval(expression: &str) -> serde_json::Value {
    serde_json::from_str(&Folder::with(&[]).frac(&["eval", "--json", "-e", expression]).success()).unwrap()
}

#[track_caller]
fn assert_encloses(expression: &str, expected: f64) {
    let answer = eval(expression);
    let end =
        |name: &str| answer[name].as_str().unwrap_or_else(|| panic!("{expression}: {answer}")).parse::<f64>().unwrap();
    assert!(end("lo") - 1e-12 <= expected && expected <= end("hi") + 1e-12, "{expression}: {answer}");
}

#[test]
fn a_decaying_factor_does_not_tame_an_unbounded_one() {
    assert_encloses("min(1 / (1 - tanh(i)) / i for i in 1..inf)", 1.0 / (1.0 - 1.0_f64.tanh()));
}

#[test]
fn a_branch_that_is_not_taken_may_be_undefined() {
    assert_encloses("sum(exp(-i / x^2) for i in 1..inf if x != 0)(0)", 0.0);
    assert_encloses("max(if x != 0 then exp(-i / x^2) else 1/i for i in 1..inf)(0)", 1.0);
    assert_encloses("sum(i^ln(x) / 2^i for i in 1..inf if x > 0)(-1)", 0.0);
}

#[test]
fn an_extremum_skips_empty_ranges_but_needs_a_term() {
    assert_encloses("min(j for i in 0..5000 for j in i/2..i/2)", 0.0);
    assert_ne!(eval("min(k for k in 0..3 if k > x)(5) > 0")["truth"], "true");
}

#[test]
fn every_column_meets_the_graph_of_a_series_that_jumps() {
    let rows = mask("show y == sum(floor(x/10 + sin(i)) / 2^i for i in 0..inf)", "0..1,-1..1");
    assert!((0..16).all(|column| rows.iter().any(|row| row[column] != OUTSIDE)));
}

#[test]
fn a_hit_of_each_term_is_no_hit_of_their_intersection() {
    let dust = "ifs dust { translate(i * 2/3, j * 2/3) * scale(1/3) for i in 0..1 for j in 0..1 }\n";
    for term in ["translate(sin(i) / 1000, 0) * dust", "y == (0..0.001)"] {
        let rows = mask(&format!("{dust}show intersect({term} for i in 0..inf if i > 5000)"), "-0.1..1.1,-0.1..1.1");
        assert!(!rows.iter().flatten().any(|class| [INSIDE, HIT].contains(class)), "{term}");
    }
}

#[test]
fn a_series_is_undefined_where_its_first_index_is() {
    let rows = mask("show sum(1 / 2^i for i in sqrt(x)..inf) > y / 1000", "-1..1,-1..0");
    assert!(rows.iter().all(|row| row[..7] == [OUTSIDE; 7] && row[9..] == [INSIDE; 7]));
}

#[test]
fn a_crossing_that_is_cut_away_is_no_witness() {
    let wedge = "box(0..1, 0..1) & y == 0.2 + (x - 0.55) / 10 & y == 0.2 - (x - 0.55) / 10 & x < 0.52";
    assert_encloses(&format!("bounds(disk(0.1) | {wedge})[0][1]"), 0.1);
}

#[test]
fn a_symbolic_power_may_be_negative() {
    assert_encloses("(rotate(90deg)^floor(x))(1, 0)[1](-1)", -1.0);
}

#[test]
fn the_graph_of_an_interpolant_refuses_a_primitive() {
    let graph = "graph(interpolate([(0, 0), (1, 3), (2, 2)], factors = 1/2))";
    let bounds = format!("bounds(approx({graph}, depth = 1, primitive = segment((0, 0), (2, 2))))");
    Folder::with(&[]).frac(&["eval", "-e", &bounds]).failure(1, "has no `approx`");
}

#[test]
fn a_language_lives_in_the_space_of_its_block() {
    let script = "ifs corners { a = scale(1/2); b = translate(1/2, 1/2, 1/2) * scale(1/2) }
        lang origin over corners = a*
        assert !origin(0, 0, 5) & near(dist(origin, (0, 0, 5)), 5, 1e-6)";
    Folder::with(&[]).pipe(&["run", "-"], script).success();
}

#[test]
fn equal_ranges_in_a_polynomial_do_not_cancel() {
    let member = "filled_julia(w -> w^2 + (0..3) - (0..3))(0, 0)";
    Folder::with(&[]).frac(&["eval", "-e", member]).failure(1, "has a range inside it");
}

#[test]
fn the_remainder_of_a_series_varies_within_a_range() {
    assert_encloses("(1e20 * sum(1e-20 * dZ(2^i * x) / 2^i for i in 0..inf) + 1.1 * x)(0.69..1)", 17.0 / 12.0);
    // The Takagi function is 4.68906911e-13 at 1e-14.
    assert_encloses("(1e14 * (sum(dZ(2^i * x) / 2^i for i in 0..inf) - 45.4 * x))(1e-14..1.4e-14)", 1.49069);
}

#[test]
fn sums_that_start_alike_do_not_share_a_bound() {
    let [first, second] = ["2^i * x", "if i < 8 then 2^i * x else 1/2"]
        .map(|argument| format!("sum(1e-20 * dZ({argument}) / 2^i for i in 0..inf)"));
    assert_encloses(&format!("(1e20 * max({first}, {second}))(0..1)"), 171.0 / 256.0);
}
