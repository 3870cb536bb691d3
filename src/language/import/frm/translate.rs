//! Runs a formula's operations on terms in place of numbers.
//!
//! Each assignment becomes a definition. In the round, that is a function of the values which the last round left, so
//! the orbit's state needs only those variables that some definition really reads.

use std::collections::{BTreeMap, BTreeSet};

use super::functions::{self, GIVEN, RESERVED, UNAVAILABLE};
use super::parse::{Formula, Operation};
use super::term::{Kind, Level, Term};

/// A longer term gets a name, which bounds the length of lines, their nesting, and the cost of using a term twice.
const LONGEST_TERM: usize = 100;
const LAST_SQUARE: &str = "lastsqr";
/// Stands for the value of the latest statement. No variable has this name.
const LATEST: &str = "";

type Variables = BTreeMap<String, Term>;

pub(super) struct Definition {
    pub name: String,
    /// The name, with its parameters.
    pub head: String,
    pub body: Term,
    pub is_in_round: bool,
}

/// A variable that the round assigns to.
pub(super) struct Carried {
    variable: String,
    pub start: Term,
    pub next: Term,
}

pub(super) struct Translation {
    pub definitions: Vec<Definition>,
    /// By their names as parameters.
    pub carried: BTreeMap<String, Carried>,
    /// The conditions under which the start or a round divides by 0.
    pub overflows: Vec<Term>,
    /// Whether to go on, in terms of the state before the round.
    pub test: Term,
    /// The same in terms of the state after it, where that can be had; and whether the start is known to pass.
    pub test_of_state: Option<(Term, bool)>,
}

pub(super) fn translate(formula: &Formula) -> Translation {
    // The first attempt finds the variables of the state. The second leaves the names of the others to their definitions.
    let first = attempt(formula, |_| true);
    let state = first.live();
    attempt(formula, |variable| state.iter().any(|name| first.carried[name].variable == variable))
}

impl Translation {
    /// The variables whose values a later round reads, and `z`, which colourings read. That one comes first.
    pub fn live(&self) -> Vec<String> {
        let read = self.overflows.iter().chain([&self.test]).flat_map(|term| &term.carried);
        let mut waiting: Vec<&String> = read.chain(self.carried.keys().filter(|name| *name == "z")).collect();
        let mut live = BTreeSet::new();
        while let Some(name) = waiting.pop() {
            if live.insert((name != "z", name)) {
                waiting.extend(&self.carried[name].next.carried);
            }
        }
        live.into_iter().map(|(_, name)| name.clone()).collect()
    }
}

fn attempt(formula: &Formula, is_in_state: impl Fn(&str) -> bool) -> Translation {
    let given = GIVEN.iter().map(|(name, _)| *name).chain(RESERVED.split(' ')).chain(UNAVAILABLE);
    let mut run =
        Run { taken: given.map(String::from).collect(), changing: assigned(&formula.round), ..Run::default() };
    let changing = run.changing.clone();
    // A parameter may hide a coordinate, since the pixel has a name of its own.
    let mut parameter = |variable: &String| match variable.as_str() {
        "x" | "y" | "z" => variable.clone(),
        _ if is_in_state(variable) => run.fresh(variable),
        _ => run.fresh(&format!("old_{variable}")),
    };
    let parameters: BTreeMap<&String, String> =
        changing.iter().map(|variable| (variable, parameter(variable))).collect();
    run.perform(&formula.start);
    let start = run.variables.clone();
    for (&variable, name) in &parameters {
        run.variables
            .insert(variable.clone(), Term { carried: [name.clone()].into(), ..Term::atom(name, Kind::Complex) });
    }
    let state = run.variables.clone();
    run.is_in_round = true;
    run.perform(&formula.round);
    let (test, end) = (value_of(&run.variables, LATEST).to_condition(), run.variables.clone());
    let test_of_state = plain_test(&formula.round).map(|operations| {
        let mut test_in = |variables: &Variables| {
            run.variables.clone_from(variables);
            let overflows = run.overflows.len();
            run.perform(operations);
            run.overflows.truncate(overflows);
            value_of(&run.variables, LATEST).to_condition()
        };
        (test_in(&state), test_in(&start).truth() == Some(true))
    });
    let carry = |(variable, name): (&String, String)| {
        (
            name,
            Carried {
                variable: variable.clone(),
                start: value_of(&start, variable).to_number(),
                next: value_of(&end, variable).to_number(),
            },
        )
    };
    let carried = parameters.into_iter().map(carry).collect();
    Translation { definitions: run.definitions, carried, overflows: run.overflows, test, test_of_state }
}

fn value_of(variables: &Variables, name: &str) -> Term {
    variables.get(name).cloned().unwrap_or_else(|| functions::predefined(name))
}

/// The variable that an operation assigns to.
fn target(operation: &Operation) -> Option<&str> {
    match operation {
        Operation::Store(variable) => Some(variable),
        Operation::Call(function) if matches!(function.as_str(), "sqr" | "fn2") => Some(LAST_SQUARE),
        _ => None,
    }
}

fn assigned(operations: &[Operation]) -> BTreeSet<String> {
    operations.iter().filter_map(target).map(String::from).collect()
}

/// The last statement, if it is in no block and changes nothing that it reads.
fn plain_test(round: &[Operation]) -> Option<&[Operation]> {
    let (Operation::Finish, before) = round.split_last()? else { return None };
    let first = before.iter().rposition(|operation| matches!(operation, Operation::Finish | Operation::EndIf));
    let test = &round[first.map_or(0, |end| end + 1)..];
    let changed = assigned(test);
    let is_stale = |operation: &Operation| matches!(operation, Operation::Load(name) if changed.contains(name));
    (!test.iter().any(is_stale)).then_some(test)
}

/// An `if` that has not ended.
struct Branch {
    condition: Term,
    /// The variables as they were before it, and after its `else` as its first part left them.
    other: Variables,
    is_in_else: bool,
}

#[derive(Default)]
struct Run {
    variables: Variables,
    /// Those that the round assigns to.
    changing: BTreeSet<String>,
    is_in_round: bool,
    branches: Vec<Branch>,
    definitions: Vec<Definition>,
    overflows: Vec<Term>,
    taken: BTreeSet<String>,
    /// The last number that was put after each stem of a name.
    numbers: BTreeMap<String, usize>,
}

impl Run {
    fn perform(&mut self, operations: &[Operation]) {
        let mut stack: Vec<Term> = Vec::new();
        for operation in operations {
            let mut pop = || stack.pop().expect("the parser puts operands before their operation");
            let value = match operation {
                Operation::Number(parts) => Term::number(parts),
                Operation::Load(variable) => value_of(&self.variables, variable),
                Operation::Store(variable) => self.assign(variable, pop()),
                Operation::Replace { variable, is_real } => self.with_part(variable, *is_real, &pop()),
                Operation::Negate => pop().to_number().negated(),
                Operation::Modulus => pop().to_number().squared_modulus(),
                Operation::Call(function) => {
                    let argument = pop().to_number();
                    if let Some(variable) = target(operation) {
                        self.assign(variable, argument.squared_modulus());
                    }
                    self.guarded(functions::apply(function, &argument))
                }
                Operation::Binary(sign) => {
                    let right = pop();
                    self.binary(sign, &pop(), &right)
                }
                Operation::Finish | Operation::If | Operation::Else | Operation::EndIf => {
                    self.control(operation, stack.pop());
                    continue;
                }
            };
            stack.push(self.shortened("part", value));
        }
    }

    fn binary(&mut self, sign: &str, left: &Term, right: &Term) -> Term {
        let (a, b) = (left.to_number(), right.to_number());
        match sign {
            "&&" => left.and(right),
            "||" => left.or(right),
            "^" => self.guarded(functions::power(&a, &b)),
            "+" | "-" | "*" | "/" => self.guarded((a.arithmetic(sign, &b), (sign == "/").then_some(b))),
            _ => a.compare(sign, &b),
        }
    }

    /// Notes that the orbit ends if the statement is reached and the divisor is 0.
    fn guarded(&mut self, (value, divisor): (Term, Option<Term>)) -> Term {
        let Some(mut overflow) =
            divisor.map(|divisor| divisor.is_zero()).filter(|is_zero| is_zero.truth() != Some(false))
        else {
            return value;
        };
        let reached =
            |branch: &Branch| if branch.is_in_else { branch.condition.not() } else { branch.condition.clone() };
        for condition in self.branches.iter().rev().map(reached).collect::<Vec<_>>() {
            overflow = self.shortened("overflows", condition.and(&overflow));
        }
        if self.overflows.iter().all(|earlier| earlier.text != overflow.text) {
            self.overflows.push(overflow);
        }
        value
    }

    fn with_part(&self, variable: &str, is_real: bool, part: &Term) -> Term {
        let whole = value_of(&self.variables, variable).to_number();
        let (re, im) = if is_real {
            (part.real_part(), whole.call("im", Kind::Real))
        } else {
            (whole.real_part(), part.real_part())
        };
        re.arithmetic("+", &Term::atom("1i", Kind::Complex).arithmetic("*", &im))
    }

    fn control(&mut self, operation: &Operation, value: Option<Term>) {
        self.variables.extend(value.clone().map(|value| (LATEST.to_owned(), value)));
        match (operation, value) {
            (Operation::If, Some(value)) => {
                let condition = self.shortened("holds", value.to_condition());
                self.branches.push(Branch { condition, other: self.variables.clone(), is_in_else: false });
            }
            (Operation::Else, _) => {
                let branch = self.branches.last_mut().expect("the parser pairs them");
                std::mem::swap(&mut branch.other, &mut self.variables);
                branch.is_in_else = true;
            }
            (Operation::EndIf, _) => {
                let Branch { condition, other, is_in_else } = self.branches.pop().expect("the parser pairs them");
                let own = self.variables.clone();
                let (then, otherwise) = if is_in_else { (&other, &own) } else { (&own, &other) };
                for variable in then.keys().chain(otherwise.keys()).collect::<BTreeSet<_>>() {
                    let (then, otherwise) = (value_of(then, variable), value_of(otherwise, variable));
                    if then.text != otherwise.text {
                        self.assign(variable, condition.choose(&then, &otherwise));
                    }
                }
            }
            _ => {}
        }
    }

    /// Gives a variable a value, and returns the term that stands for it from now on.
    fn assign(&mut self, variable: &str, value: Term) -> Term {
        let is_changing = self.changing.contains(variable);
        let stem = match variable {
            LATEST => "goes_on".to_owned(),
            _ if is_changing && !self.is_in_round => format!("{variable}_0"),
            _ => variable.to_owned(),
        };
        // A mere copy needs no name, but a constant keeps the one that the formula gives it.
        let is_copy = value.level == Level::Atom && !value.text.contains('(') && (is_changing || value.known.is_none());
        let value = if is_copy { value } else { self.define(&stem, value) };
        self.variables.insert(variable.to_owned(), value.clone());
        value
    }

    fn shortened(&mut self, stem: &str, term: Term) -> Term {
        // A name would be followed by its parameters.
        let least: usize = term.carried.iter().map(|name| name.len() + 2).sum();
        if term.text.len() > LONGEST_TERM + least { self.define(stem, term) } else { term }
    }

    fn define(&mut self, stem: &str, body: Term) -> Term {
        let name = self.fresh(stem);
        let parameters: Vec<&str> = body.carried.iter().map(String::as_str).collect();
        let head = if parameters.is_empty() { name.clone() } else { format!("{name}({})", parameters.join(", ")) };
        let term = Term { text: head.clone(), level: Level::Atom, names: [name.clone()].into(), ..body.clone() };
        self.definitions.push(Definition { name, head, body, is_in_round: self.is_in_round });
        term
    }

    /// A name that nothing else has.
    fn fresh(&mut self, stem: &str) -> String {
        let (mut name, number) = (stem.to_owned(), self.numbers.entry(stem.to_owned()).or_default());
        while functions::is_function(&name) || !self.taken.insert(name.clone()) {
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }
}
