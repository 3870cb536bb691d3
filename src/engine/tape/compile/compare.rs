//! Comparisons, pushed as far towards the coordinates as they go.
//!
//! max(a, b) ≤ t is a ≤ t and b ≤ t, and √a ≤ t is a ≤ t². After that, many shapes compare only something in u with
//! something in v, or with a constant, and all the rest is logic on 64 cells a word.

use super::Compiler;
use super::builder::{Flag, TRUE};
use super::form::{AtomId, Form, Parts, Question, exact};
use crate::engine::tape::instruction::{Code, PLANE, Register};
use crate::graph::dag::Relation;
use crate::math::num::{Binary, Powers, Unary};

/// An atom takes this many different comparisons into its parts, so that a shared one cannot blow the tape up.
const MAX_QUESTIONS: usize = 4;

enum Task {
    Ask(Form),
    /// Joins the last two answers, for an atom's question at this position.
    Join(Code, AtomId, usize),
}

impl Compiler<'_> {
    /// Whether `difference` has this relation to 0. Equalities find hits only where `smooth` holds.
    pub fn compare(&mut self, relation: Relation, difference: Form, smooth: Flag) -> Flag {
        match relation {
            Relation::Less => self.below(difference, true),
            Relation::LessEqual => self.below(difference, false),
            Relation::Equal => self.equal(&difference, smooth),
            Relation::NotEqual => {
                let equal = self.equal(&difference, smooth);
                self.builder.not(equal)
            }
        }
    }

    fn equal(&mut self, difference: &Form, smooth: Flag) -> Flag {
        if let Some(decided) = self.decide(Relation::Equal, difference) {
            return decided;
        }
        let mut operands = self.sides(difference).to_vec();
        if smooth != TRUE {
            operands.push(self.builder.register(smooth));
        }
        let equal = self.builder.condition(Code::Equal, &operands);
        self.within_open_ends(equal, difference)
    }

    fn decide(&mut self, relation: Relation, difference: &Form) -> Option<Flag> {
        let decided = relation.decide(self.sign(difference)).map(Flag::Known);
        decided.or_else(|| difference.terms.is_empty().then(|| self.builder.unknown()))
    }

    pub fn below(&mut self, form: Form, is_strict: bool) -> Flag {
        let relation = if is_strict { Relation::Less } else { Relation::LessEqual };
        let mut tasks = vec![Task::Ask(form)];
        let mut answers = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Ask(form) => match self.decide(relation, &form) {
                    Some(decided) => answers.push(decided),
                    None => answers.extend(self.ask(&form, is_strict, &mut tasks)),
                },
                Task::Join(code, atom, position) => {
                    let (second, first) = answers.pop().zip(answers.pop()).expect("both parts were asked");
                    let answer = match code {
                        Code::And | Code::Or => self.builder.connect(code, first, second),
                        _ => self.builder.versions(code, first, second),
                    };
                    self.atoms[atom.0].answers[position].1 = Some(answer);
                    answers.push(answer);
                }
            }
        }
        answers.pop().expect("the question was answered")
    }

    /// Answers at once, or leaves tasks that will.
    fn ask(&mut self, form: &Form, is_strict: bool, tasks: &mut Vec<Task>) -> Option<Flag> {
        if let Some((id, question)) = self.question(form, is_strict) {
            let atom = &self.atoms[id.0];
            if let Some((_, answer @ Some(_))) = atom.answers.iter().find(|(asked, _)| *asked == question) {
                return *answer;
            }
            let signed = |part: &Form| if question.is_negated { self.negated(part) } else { part.clone() };
            let ask = |part: &Form| Task::Ask(self.shifted(signed(part), &question.offset));
            let split = match &atom.parts {
                _ if atom.answers.len() >= MAX_QUESTIONS => None,
                Some(Parts::Max(first, second)) => {
                    Some((if question.is_negated { Code::Or } else { Code::And }, first, second))
                }
                Some(Parts::Min(first, second)) => {
                    Some((if question.is_negated { Code::And } else { Code::Or }, first, second))
                }
                Some(Parts::Versions(code, short, long)) => Some((*code, short, long)),
                Some(Parts::Sqrt(square)) => {
                    // The root is compared with t = ∓offset. If t is positive, squaring both keeps the order.
                    let bound = if question.is_negated {
                        question.offset.clone()
                    } else {
                        question.offset.unary(Unary::Neg, self.bits)
                    };
                    let signs = bound.sign();
                    if !signs.negative && !signs.zero {
                        let excess = self.shifted(
                            square.clone(),
                            &bound.unary(Unary::Square, self.bits).unary(Unary::Neg, self.bits),
                        );
                        tasks.push(Task::Ask(signed(&excess)));
                        return None;
                    }
                    None
                }
                None => None,
            };
            if let Some((code, first, second)) = split {
                tasks.extend([Task::Join(code, id, atom.answers.len()), ask(second), ask(first)]);
                self.atoms[id.0].answers.push((question, None));
                return None;
            }
        }
        let sides = self.sides(form);
        let finest = 2_f64.to_power(self.frame.finest) / self.frame.size.into_iter().fold(1.0, f64::max);
        let code = if is_strict { Code::Less } else { Code::LessEqual };
        self.builder.striped(sides, is_strict, finest).or_else(|| Some(self.builder.condition(code, &sides)))
    }

    /// The form as a question about one atom, if pushing it down may pay.
    fn question(&self, form: &Form, is_strict: bool) -> Option<(AtomId, Question)> {
        let [(atom, coefficient)] = &form.terms[..] else { return None };
        let signs = coefficient.sign();
        // Along one axis a number is as cheap as a mask.
        if self.atoms[atom.0].parts.is_none() || signs.zero || (self.axes_of(*atom).count_ones() < 2 && !self.is_deep) {
            return None;
        }
        let size = coefficient.unary(Unary::Abs, self.bits);
        let offset = if form.constant.exact().is_some_and(|value| value.is_zero()) {
            exact(0)
        } else {
            form.constant.binary(Binary::Div, &size, self.bits)
        };
        Some((*atom, Question { is_negated: signs.negative, offset, is_strict }))
    }

    /// Two registers whose difference is a positive multiple of the form, split so as to do little for every cell.
    fn sides(&mut self, form: &Form) -> [Register; 2] {
        let rank = |atom: &AtomId| [0, 2, 1, 3][usize::from(self.axes_of(*atom) & PLANE)];
        let (lead, coefficient) = form.terms.iter().max_by_key(|(atom, _)| rank(atom)).expect("a constant is decided");
        let (lead_rank, signs) = (rank(lead), coefficient.sign());
        // Dividing by the leading coefficient saves its multiplication.
        let is_plain = !signs.zero
            && coefficient.to_interval().is_bounded()
            && (form.terms.len() == 1 || coefficient.exact().is_some());
        let form = match self.is_deep || !is_plain {
            true => self.normalised(form).0,
            false => {
                self.scaled(form, &exact(1).binary(Binary::Div, &coefficient.unary(Unary::Abs, self.bits), self.bits))
            }
        };
        let has_v = form.terms.iter().any(|(atom, _)| rank(atom) == 1);
        let is_near = |atom: &AtomId| rank(atom) == lead_rank || (rank(atom) == 2 && has_v);
        let (mut near, far): (Vec<_>, Vec<_>) = form.terms.into_iter().partition(|(atom, _)| is_near(atom));
        if let ([(_, only)], true) = (&mut near[..], is_plain && !self.is_deep) {
            // Its quotient by its own size is ±1, though intervals would not show that.
            *only = exact(if signs.negative { -1 } else { 1 });
        }
        let (near, far) = (Form { terms: near, constant: exact(0) }, Form { terms: far, constant: form.constant });
        let [left, right] = if signs.negative { [far, self.negated(&near)] } else { [near, self.negated(&far)] };
        [self.register(&left), self.register(&right)]
    }
}
