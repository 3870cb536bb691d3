//! Large scripts work, and larger ones are refused by the name of their limit.

mod cases;

use std::collections::BTreeSet;

use frac::{Interpreter, Script};

use self::cases::{Case, Past};
use crate::support::{Folder, repository};

/// The viewer's limits are in its tests. To reach the last takes minutes, so it has a unit test.
const TESTED_ELSEWHERE: [&str; 6] = [
    "VIEWER_SIDE",
    "VIEWER_REQUEST_BYTES",
    "VIEWER_REQUESTS",
    "VIEWER_FRAMES",
    "VIEWER_OUTPUT_BYTES",
    "INVERSE_POINTS",
];

fn run(script: &str) -> Result<Vec<String>, String> {
    Interpreter::new().run(&Script::new(script)).map_err(|error| error.to_string())
}

#[test]
fn a_sum_of_a_hundred_thousand_terms_works() {
    let terms: String = (1..=100_000).map(|k| format!(" + abs(x - {k})")).collect();
    assert_eq!(run(&format!("let f = 0{terms}\nprint f(0)")).unwrap(), ["5000050000"]);
}

#[test]
fn functions_that_call_the_last_one_twice_take_linear_time() {
    let script = format!("let f(t) = t + 1\n{}print f(0) / 2^200", "let f(t) = f(t) + f(t)\n".repeat(200));
    assert_eq!(run(&script).unwrap(), ["1"]);
}

#[test]
fn the_deepest_nesting_that_is_allowed_works() {
    let deep = format!("{}f(t){}", "(1 * ".repeat(250), ")".repeat(250));
    assert_eq!(run(&format!("let f(t) = t\n{}print f(7)", format!("let f(t) = {deep}\n").repeat(38))).unwrap(), ["7"]);
}

#[test]
fn every_limit_in_the_table_has_a_case() {
    let cases: Vec<Case> = cases::GROUPS.iter().flat_map(|group| group()).collect();
    let tested: BTreeSet<&str> = cases.iter().flat_map(|case| case.limits.split(' ')).chain(TESTED_ELSEWHERE).collect();
    let table = std::fs::read_to_string(repository("docs/limits.md")).unwrap();
    let constants = table.lines().filter_map(|row| row.split('|').nth(2));
    let listed: BTreeSet<&str> = constants.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let unmatched: Vec<_> = listed.symmetric_difference(&tested).collect();
    assert!(unmatched.is_empty(), "{unmatched:?}");
}

/// What is wrong with frac's answer to a case, if anything.
fn fault(case: &Case) -> Option<String> {
    let folder = Folder::with(&[]);
    let frac = std::env::var_os("FRAC").unwrap_or(env!("CARGO_BIN_EXE_frac").into());
    let output = case.command(frac.as_ref(), &folder.path("")).output().unwrap();
    let (results, messages) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let is_right = match case.past {
        Past::Error(words) => output.status.code() == Some(1) && messages.contains(words) && messages.len() < 8000,
        _ if !output.status.success() => false,
        Past::Says(words) => results.contains(words) || messages.contains(words),
        Past::Wider(truth, width) => {
            bounds(&results).is_some_and(|[lo, hi]| lo <= truth && truth <= hi && hi - lo > width)
        }
        Past::Unknown => {
            let mask = folder.read("mask.pgm");
            let pixels = &mask[mask.len() - 81..];
            pixels.contains(&170) && pixels[40] != 255
        }
    };
    (!is_right).then(|| format!("{}: {}\n{results:.400}{messages:.600}", case.limits, output.status))
}

fn bounds(printed: &str) -> Option<[f64; 2]> {
    let (lo, hi) = printed.trim().split_once("..")?;
    Some([lo.parse().ok()?, hi.parse().ok()?])
}

fn check(cases: impl Iterator<Item = Case>) {
    let faults: Vec<String> = cases.filter_map(|case| fault(&case)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "slow, unless the variable FRAC names a release build"]
fn searches_that_use_all_their_steps() {
    check(cases::GROUPS.iter().flat_map(|group| group()).filter(|case| case.is_slow));
}

#[test]
fn each_limit_does_what_the_table_says() {
    std::thread::scope(|scope| {
        for group in cases::GROUPS {
            scope.spawn(move || check(group().into_iter().filter(|case| !case.is_slow)));
        }
    });
}
