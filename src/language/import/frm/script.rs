//! The script of a translated formula.
//!
//! An orbit tests its start too, and Fractint does not. So the state is just the formula's variables only if the start is
//! known to go on. Otherwise it gains a flag: `begun` where the test can be read off the variables, and else `done`.

use std::collections::BTreeSet;

use super::Result;
use super::functions::{GIVEN, UNAVAILABLE};
use super::term::{Kind, Level, Term};
use super::translate::{Definition, Translation};
use crate::base::diagnostic::Diagnostic;

const PICTURE: &str = "view x = -2..2, y = -1.5..1.5
show formula.stays with color = \"black\"
show formula.stops with color = formula.count
";

pub(super) fn unavailable(name: &str) -> Diagnostic {
    let (what, help) = match name {
        "rand" | "srand" => ("gives random numbers", "nothing can be proved of those; put a `param` in their place"),
        _ => ("is a variable of the screen", "in frac a point does not depend on the picture that it is in"),
    };
    Diagnostic::error(format!("the formula uses `{name}`, which {what}")).help(help)
}

pub(super) fn write(translation: &Translation) -> Result<String> {
    let orbit = Orbit::of(translation);
    let mut needed: BTreeSet<&String> =
        [&orbit.step, &orbit.start, &orbit.until].iter().flat_map(|term| &term.names).collect();
    // A definition rests only on earlier ones.
    for Definition { name, body, .. } in translation.definitions.iter().rev() {
        if needed.contains(name) {
            needed.extend(&body.names);
        }
    }
    let is_needed = |name: &str| needed.contains(&name.to_owned());
    if let Some(name) = UNAVAILABLE.into_iter().find(|name| is_needed(name)) {
        return Err(unavailable(name));
    }
    let given = |is_parameter: bool| -> String {
        let kept = GIVEN
            .iter()
            .filter(|(name, line)| line.starts_with("param") == is_parameter && (is_parameter || is_needed(name)));
        kept.map(|(_, line)| format!("{line}\n")).collect()
    };
    let defined = |is_in_round: bool| -> String {
        let kept = translation.definitions.iter().filter(|own| own.is_in_round == is_in_round && is_needed(&own.name));
        kept.map(|Definition { head, body, .. }| format!("let {head} = {}\n", body.text)).collect()
    };
    let Orbit { state, step, start, until, remark } = &orbit;
    let pattern = if let [only] = &state[..] { only.clone() } else { format!("({})", state.join(", ")) };
    let round = format!(
        "{}{remark}let step({}) = {}\nlet formula = orbit(step, {}, until = {pattern} -> {}, steps = maxit)\n",
        defined(true),
        state.join(", "),
        step.text,
        start.text,
        until.text,
    );
    let parts = [given(true), given(false), defined(false), round, PICTURE.to_owned()];
    Ok(parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"))
}

struct Orbit {
    /// The names of the state's parts.
    state: Vec<String>,
    step: Term,
    start: Term,
    until: Term,
    /// A comment on the flag.
    remark: &'static str,
}

impl Orbit {
    fn of(translation: &Translation) -> Self {
        let Translation { carried, overflows, test, test_of_state, .. } = translation;
        let state = translation.live();
        let next = || state.iter().map(|name| carried[name].next.clone());
        let start = || state.iter().map(|name| carried[name].start.clone());
        let flagged = |flag: &str| state.iter().cloned().chain([flag.to_owned()]).collect();
        let [zero, one] = [0, 1].map(Term::integer);
        let is_set = |flag| Term::atom(flag, Kind::Real).compare(">", &zero);
        let is_readable = |test: &Term| overflows.is_empty() && test.carried.iter().all(|name| state.contains(name));
        match test_of_state.as_ref().filter(|(test, _)| is_readable(test)) {
            Some((test, true)) if !state.is_empty() => {
                Self { step: tuple(next()), start: tuple(start()), until: test.not(), state: state.clone(), remark: "" }
            }
            Some((test, _)) => Self {
                step: tuple(next().chain([one])),
                start: tuple(start().chain([zero.clone()])),
                until: is_set("begun").and(&test.not()),
                state: flagged("begun"),
                remark: "# The test comes after each round, so the start is not put to it.\n",
            },
            None => {
                let mut step = tuple(next().chain([test.choose(&zero, &one)]));
                let mut start = tuple(start().chain([zero.clone()]));
                let any = |terms: Vec<&Term>| terms.into_iter().cloned().reduce(|any, other| any.or(&other));
                let zeros = |flag: &Term| tuple(state.iter().map(|_| zero.clone()).chain([flag.clone()]));
                if let Some(overflow) = any(overflows.iter().collect()) {
                    step = overflow.choose(&zeros(&one), &step);
                }
                if let Some(overflow) = any(overflows.iter().filter(|overflow| overflow.carried.is_empty()).collect())
                    && !start.names.iter().all(|name| GIVEN.iter().any(|(given, _)| given == name))
                {
                    start = overflow.choose(&zeros(&zero), &start);
                }
                let remark = match overflows.is_empty() {
                    true => "# The last part of the state says whether the round failed its test.\n",
                    false => "# The last part of the state says whether the round divided by 0 or failed its test.\n",
                };
                Self { step, start, until: is_set("done"), state: flagged("done"), remark }
            }
        }
    }
}

/// The items in brackets, or the only one.
fn tuple(items: impl Iterator<Item = Term>) -> Term {
    let mut items: Vec<Term> = items.collect();
    if items.len() == 1 {
        return items.remove(0);
    }
    let texts: Vec<&str> = items.iter().map(|item| item.text.as_str()).collect();
    Term::of(format!("({})", texts.join(", ")), Level::Atom, Kind::Complex, &items.iter().collect::<Vec<_>>())
}
