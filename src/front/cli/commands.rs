//! `run`, `eval`, `check` and `dag`.

use std::io::{self, IsTerminal};

use super::arguments::{Check, Dag, Eval, Run};
use super::{Failure, console, report, table};
use crate::base::diagnostic::Diagnostic;
use crate::front::terminal;
use crate::language::interpreter::{Interpreter, Recipe};
use crate::language::lower::PRINTED_DIGITS;

const JSON_DIGITS: usize = 20;

pub(super) fn run(arguments: &Run) -> Result<(), Failure> {
    let stop = arguments.deadline.start();
    let mut interpreter = Recipe::open(Some(&arguments.file), arguments.settings.request())?.run(
        &arguments.settings,
        &stop,
        Some(&mut console::print),
    )?;
    if io::stdout().is_terminal() && !interpreter.environment.shown.is_empty() {
        terminal::show(&mut interpreter)?;
    }
    warn_of_timeout(&mut interpreter);
    Ok(())
}

pub(super) fn eval(arguments: &Eval) -> Result<(), Failure> {
    let stop = arguments.deadline.start();
    let mut interpreter =
        Recipe::open(arguments.file.as_deref(), arguments.settings.request())?.run(&arguments.settings, &stop, None)?;
    let digits =
        arguments.digits.map_or(if arguments.json { JSON_DIGITS } else { PRINTED_DIGITS }, |digits| digits as usize);
    let mut columns = Vec::new();
    for expression in &arguments.expressions {
        let (answer, assumptions) = interpreter.eval_with_assumptions(expression, digits)?;
        if arguments.csv {
            columns.push((expression.trim(), answer));
        } else if arguments.json {
            let mut json = answer.to_json();
            if let Some(object) = json.as_object_mut() {
                object.extend((!assumptions.is_empty()).then(|| ("assumptions".into(), assumptions.into())));
                object.extend(interpreter.is_timed_out().then(|| ("complete".into(), false.into())));
            }
            console::print(&json.to_string());
        } else {
            console::print(&answer.to_string());
        }
        report::warnings(&mut interpreter);
        if console::is_closed() {
            break;
        }
    }
    if arguments.csv {
        console::print(table::csv(&columns)?.trim_end_matches('\n'));
    }
    warn_of_timeout(&mut interpreter);
    Ok(())
}

fn warn_of_timeout(interpreter: &mut Interpreter) {
    if interpreter.is_timed_out() {
        let warning = Diagnostic::warning("the timeout cut the work short, so results may be less sharp");
        interpreter.warnings.push(warning.help("they still hold; allow more time to narrow them"));
        report::warnings(interpreter);
    }
}

pub(super) fn check(arguments: &Check) -> Result<(), Failure> {
    let stop = arguments.deadline.start();
    let mut outcome = Ok(());
    for file in &arguments.files {
        // What is printed is still computed, since that can fail.
        match Recipe::open(Some(file), arguments.settings.request())
            .and_then(|input| input.run(&arguments.settings, &stop, Some(&mut |_| ())))
        {
            Ok(_) => {}
            Err(error) if error.is_interrupted() => return Err(error.into()),
            Err(error) => {
                report::error(&error);
                outcome = Err(Failure::Reported);
            }
        }
    }
    outcome
}

pub(super) fn dag(arguments: &Dag) -> Result<(), Failure> {
    let stop = arguments.deadline.start();
    let mut interpreter =
        Recipe::open(arguments.file.as_deref(), arguments.settings.request())?.run(&arguments.settings, &stop, None)?;
    console::print(interpreter.dag(arguments.expression.as_deref(), arguments.dot)?.trim_end());
    report::warnings(&mut interpreter);
    Ok(())
}
