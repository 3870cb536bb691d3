//! Nothing changes where frac switches from one way of computing to another.

use frac::{Answer, Interpreter, Script};

use crate::support::{Folder, OUTSIDE, square_mask};

fn run(script: &str) -> Vec<String> {
    Interpreter::new().run(&Script::new(script)).unwrap_or_else(|error| panic!("{script}\n{error}"))
}

#[test]
fn a_power_of_a_function_is_its_rounds_written_out() {
    for (function, start) in [
        ("(w, n) -> (w * 1i + 1, n + 1)", "(0i, 0)"),
        ("(w, n) -> (w * 1i + 1, n + 1)", "(0, 0)"),
        ("(a, b, c) -> (1i, a, b + c)", "(0, 0, 0)"),
        ("(a, b) -> (b, a)", "(1i, 2)"),
        ("(p, n) -> ((p[1], p[0] + p[1]), n - 1)", "((0, 1), 0)"),
        ("m -> m * [[1, 1], [0, 1]]", "[[1, 0], [0, 1]]"),
        ("v -> [v[1], v[0] + 1i]", "[0, 0]"),
        ("w -> re(w) + 1", "2 + 3i"),
        ("w -> 0 * sqrt(w) + 1i", "-4"),
        ("k -> [1, 2, 0][k]", "0"),
        ("v -> [k for k in 0..len(v)]", "[]"),
        ("(s, n) -> (if s == \"a\" then \"b\" else \"a\", n + 1)", "(\"a\", 0)"),
        ("c -> !c", "true"),
        ("(a, b) -> a + b * 1i", "(1, 2)"),
    ] {
        for rounds in [64, 65, 100] {
            let written = "let s = f(s)\n".repeat(rounds);
            let lines = run(&format!("let f = {function}\nlet s = {start}\nprint (f^{rounds})(s)\n{written}print s"));
            assert_eq!(lines[0], lines[1], "({function})^{rounds}");
        }
    }
    run("assert near((((w, n) -> (w^2 + 0.1i, n + 1))^100)(0i, 0), (-0.00954 + 0.09813i, 100), 1e-4)");
}

#[test]
fn long_loops_serve_wherever_short_ones_do() {
    for n in [60, 3000] {
        run(&format!(
            "let step(w, k) = (w + 1i, k + 1)
            assert sum((step^j)(0, 0)[0] for j in 1..{n}) == {n} * ({n} + 1) / 2 * 1i
            assert (1 + 1i)^sum(1 for k in 1..{n}) == (-4)^({n} / 4)
            let turn = w -> ((u -> u * 1i)^({n} + 1))(w)
            assert (turn * box(1..2, 0..1))(-1/2, 3/2)
            ifs halves {{ w -> turn(w) / 2; w -> turn(w) / 2 + 1 }}
            assert near(dimension(halves), 1, 1e-9)
            assert filled_julia(w -> sum(w^2 / {n} for k in 1..{n}))(1/2, 0)"
        ));
    }
    for n in [65_536, 65_540] {
        run(&format!("assert 1i^({n} + 1) == 1i & (1 + 1i)^{n} == (-4)^({n} / 4)"));
    }
    run("assert 1i^(10^30 + 3) == -1i");
    for depth in [8, 9] {
        run(&format!(
            "ifs dust {{ w -> w / 3; w -> w / 3 + 2/3 }}
            let bars = approx(dust, depth = {depth}, primitive = x in 0..1)\nassert bars(1, 99) & !bars(1/2, 0)"
        ));
    }
}

#[test]
fn precision_rises_until_it_is_known_whether_a_number_is_defined() {
    let eval = |expression: &str| Interpreter::new().eval(expression, 16).unwrap();
    for undefined in ["acos(1 + 2^-53)", "(-2)^(3 + 1/10^30)", "asin(-1 - 2^-3000)", "ln(sin(pi + 2^-3000))"] {
        assert_eq!(eval(undefined), Answer::Undefined, "{undefined}");
    }
    assert!(matches!(eval("1 + sqrt(sin(pi - 2^-300))"), Answer::Number(number) if number.defined));
    let json = |expression| Folder::with(&[]).frac(&["eval", "--json", "-e", expression]).success();
    assert!(json("sqrt(-1..1)").contains(r#""defined":"unknown""#));
    assert!(!json("sqrt(2)").contains("defined"));
    run("show disk(1) with opacity = sqrt(sin(pi - 2^-80))");
}

#[test]
fn a_long_union_has_the_bounds_of_a_short_one() {
    for last in [100, 100_000, 10_000_000] {
        run(&format!(
            "let row = union(translate(k, 0) * disk(1) for k in 0..{last})
            assert near(bounds(row), ((-1, {last} + 1), (-1, 1)), 1e-7)"
        ));
    }
    run("let grid = union(translate(j, k) * disk(1) for j in 0..3000 for k in 0..3000)
        assert near(bounds(grid & y >= 0), ((-1, 3001), (0, 3001)), 1e-7)");
}

#[test]
fn many_layers_are_all_framed_and_have_the_mask_of_their_union() {
    let disks: Vec<String> = (0..150).map(|k| format!("translate({}, {}) * disk(0.4)", k % 15, k / 15)).collect();
    let layers: String = disks.iter().map(|disk| format!("show {disk}\n")).collect();
    let view = ["--view", "-1..15,-3..13"];
    assert_eq!(square_mask(&layers, 200, &view), square_mask(&format!("show {}", disks.join(" | ")), 200, &view));
    let framed = square_mask(&layers, 200, &[]);
    assert!(framed.chunks(200).all(|row| [row[0], row[199]] == [OUTSIDE; 2]));
}
