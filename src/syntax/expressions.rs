//! Pest pairs to expressions.

use std::sync::Arc;

use pest::iterators::{Pair, Pairs};

use super::ast::{Call, Clause, Expression, ExpressionKind, Generator, Lambda, Name, Pattern, Setting, Unit};
use super::mistakes::{missing_times, too_deep};
use super::operators::{self, Item};
use super::{Result, Rule};
use crate::base::diagnostic::{Diagnostic, FileId, Span, abbreviate};
use crate::base::limits;

/// Builds the tree of one piece.
pub(super) struct Builder {
    file: FileId,
    /// Where the piece starts in its file.
    offset: usize,
    /// How many expressions are open around the one being built.
    depth: usize,
    /// The height of the tallest expression finished since the innermost open one began.
    height: usize,
}

/// The next pair that matches `rule`, past any punctuation. The grammar guarantees one.
pub(super) fn take<'a>(pairs: &mut Pairs<'a, Rule>, rule: Rule) -> Pair<'a, Rule> {
    pairs.find(|pair| pair.as_rule() == rule).expect("the grammar requires this part")
}

impl Builder {
    pub fn new(file: FileId, offset: usize) -> Self {
        Self { file, offset, depth: 0, height: 0 }
    }

    pub fn span(&self, pair: &Pair<Rule>) -> Span {
        let span = pair.as_span();
        Span::new(self.file, self.offset + span.start()..self.offset + span.end())
    }

    pub fn name(&self, pair: &Pair<Rule>) -> Name {
        Name { text: pair.as_str().into(), span: self.span(pair) }
    }

    pub fn next_name(&self, pairs: &mut Pairs<Rule>) -> Name {
        self.name(&take(pairs, Rule::name))
    }

    pub fn names(&self, pair: Pair<Rule>) -> Vec<Name> {
        pair.into_inner().filter(|part| part.as_rule() == Rule::name).map(|name| self.name(&name)).collect()
    }

    pub fn pattern(&self, pair: Pair<Rule>) -> Pattern {
        if pair.as_rule() == Rule::name { Pattern::Name(self.name(&pair)) } else { Pattern::Tuple(self.names(pair)) }
    }

    pub fn next_expression(&mut self, pairs: &mut Pairs<Rule>) -> Result<Expression> {
        self.expression(take(pairs, Rule::expression))
    }

    pub fn expressions(&mut self, pairs: Pairs<Rule>) -> Result<Vec<Expression>> {
        pairs.filter(|pair| pair.as_rule() == Rule::expression).map(|pair| self.expression(pair)).collect()
    }

    pub fn expression(&mut self, pair: Pair<Rule>) -> Result<Expression> {
        let span = self.span(&pair);
        if self.depth >= limits::NESTING {
            return Err(too_deep(span));
        }
        let siblings = std::mem::take(&mut self.height);
        self.depth += 1;
        let (expression, own_height) = self.operator_list(pair.into_inner())?;
        self.depth -= 1;
        self.height = siblings.max(self.height + own_height);
        if self.height > limits::NESTING { Err(too_deep(span)) } else { Ok(expression) }
    }

    /// The expression, and how many levels its postfix and prefix operators and powers add to the tree.
    fn operator_list(&mut self, mut pairs: Pairs<Rule>) -> Result<(Expression, usize)> {
        let mut items = Vec::with_capacity(pairs.len());
        let (mut run, mut longest_run) = (0, 0);
        let mut body = None;
        while let Some(pair) = pairs.next() {
            let span = self.span(&pair);
            match pair.as_rule() {
                Rule::prefix => items.push(Item::Prefix(pair.as_str(), span)),
                Rule::infix => items.push(Item::Infix(pair.as_str(), span)),
                Rule::arrow => body = Some(self.next_expression(&mut pairs)?),
                Rule::call | Rule::index | Rule::member | Rule::degrees => {
                    let Some(Item::Operand(operand)) = items.pop() else {
                        unreachable!("a postfix follows an operand")
                    };
                    run += 1;
                    longest_run = longest_run.max(run);
                    if run > limits::NESTING {
                        return Err(too_deep(span));
                    }
                    items.push(Item::Operand(self.postfix(operand, pair)?));
                }
                _ => {
                    run = 0;
                    items.push(Item::Operand(Expression { kind: self.primary(pair)?, span }));
                }
            }
        }
        let (mut expression, height) = operators::group(items)?;
        if let Some(body) = body {
            let span = expression.span.to(body.span);
            expression = Expression { kind: ExpressionKind::Lambda(lambda(parameters(expression)?, body)?), span };
        }
        Ok((expression, (height + longest_run).max(1)))
    }

    fn primary(&mut self, pair: Pair<Rule>) -> Result<ExpressionKind> {
        let text = pair.as_str();
        Ok(match pair.as_rule() {
            Rule::name if text == "_" => ExpressionKind::Blank,
            Rule::name => ExpressionKind::Name(text.into()),
            Rule::number => number(text),
            Rule::string => ExpressionKind::String(text[1..text.len() - 1].into()),
            Rule::brackets => {
                let parts = pair.into_inner();
                let is_group = parts.len() == 1;
                let mut items = self.expressions(parts)?;
                match items.pop_if(|_| is_group) {
                    Some(inner) => ExpressionKind::Group(Box::new(inner)),
                    None => ExpressionKind::Tuple(items),
                }
            }
            Rule::list => {
                let mut parts = pair.into_inner();
                match parts.clone().next_back().filter(|last| last.as_rule() == Rule::clauses) {
                    Some(clauses) => {
                        let term = self.next_expression(&mut parts)?;
                        self.generator(term, clauses)?.kind
                    }
                    None => ExpressionKind::List(self.expressions(parts)?),
                }
            }
            _ => {
                let mut parts = self.expressions(pair.into_inner())?.into_iter();
                let otherwise = parts.next_back().expect("a conditional ends in `else`");
                ExpressionKind::If(std::iter::from_fn(|| parts.next().zip(parts.next())).collect(), Box::new(otherwise))
            }
        })
    }

    fn postfix(&mut self, operand: Expression, pair: Pair<Rule>) -> Result<Expression> {
        let span = operand.span.to(self.span(&pair));
        let kind = match (pair.as_rule(), &operand.kind) {
            (Rule::call, ExpressionKind::Number(..)) => {
                let number = &pair.get_input()[operand.span.start() - self.offset..operand.span.end() - self.offset];
                let base = pair.get_input()[..operand.span.start() - self.offset].strip_suffix('^').unwrap_or_default();
                let function = ["sin", "cos", "tan"].into_iter().find(|function| base.ends_with(function));
                return Err(match function {
                    Some(function) => Diagnostic::error("a power goes after the arguments").at(span).help(format!(
                        "write `{function}{}^{}`",
                        abbreviate(pair.as_str()),
                        abbreviate(number)
                    )),
                    None => missing_times(span, number, pair.as_str()),
                });
            }
            (Rule::member, ExpressionKind::Number(digits, _)) => {
                return Err(Diagnostic::error("a decimal point needs a digit on each side")
                    .at(span)
                    .help(format!("write `{0}` or `{0}.0`", abbreviate(digits))));
            }
            (Rule::call, _) => ExpressionKind::Call(Box::new(self.call(operand, pair)?)),
            (Rule::index, _) => {
                ExpressionKind::Index(Box::new(operand), Box::new(self.next_expression(&mut pair.into_inner())?))
            }
            (Rule::member, _) => ExpressionKind::Member(Box::new(operand), self.next_name(&mut pair.into_inner())),
            _ => ExpressionKind::Degrees(Box::new(operand)),
        };
        Ok(Expression { kind, span })
    }

    fn call(&mut self, callee: Expression, pair: Pair<Rule>) -> Result<Call> {
        let (mut arguments, mut named) = (Vec::new(), Vec::<Setting>::new());
        for part in pair.into_inner() {
            match (part.as_rule(), named.last()) {
                (Rule::setting, _) => named.push(self.setting(part)?),
                (Rule::clauses, _) => {
                    let term = arguments.pop().expect("clauses follow a term");
                    arguments.push(self.generator(term, part)?);
                }
                (_, None) => arguments.push(self.expression(part)?),
                (_, Some(setting)) => {
                    return Err(Diagnostic::error("an argument without a name follows a named one")
                        .at(self.expression(part)?.span)
                        .help(format!("move it before `{} = …`", setting.name.text)));
                }
            }
        }
        distinct(named.iter().map(|setting| &setting.name))?;
        Ok(Call { callee, arguments, named })
    }

    fn generator(&mut self, term: Expression, clauses: Pair<Rule>) -> Result<Expression> {
        let clauses = self.clauses(clauses)?;
        let span = clauses.iter().fold(term.span, |span, (Clause::For(_, last) | Clause::If(last))| span.to(last.span));
        Ok(Expression { kind: ExpressionKind::Generator(Box::new(Generator { term, clauses })), span })
    }

    pub fn clauses(&mut self, pair: Pair<Rule>) -> Result<Vec<Clause>> {
        let span = self.span(&pair);
        let clauses = pair.into_inner();
        if clauses.len() > limits::NESTING {
            return Err(too_deep(span));
        }
        let clause = |clause: Pair<Rule>| {
            let is_filter = clause.as_rule() == Rule::if_clause;
            let mut parts = clause.into_inner();
            if is_filter {
                return Ok(Clause::If(self.next_expression(&mut parts)?));
            }
            let pattern = self.pattern(parts.nth(1).expect("`for` binds a pattern"));
            Ok(Clause::For(pattern, self.next_expression(&mut parts)?))
        };
        clauses.map(clause).collect()
    }

    fn setting(&mut self, pair: Pair<Rule>) -> Result<Setting> {
        let mut parts = pair.into_inner();
        Ok(Setting { name: self.next_name(&mut parts), value: self.next_expression(&mut parts)? })
    }

    pub fn settings(&mut self, pair: Pair<Rule>) -> Result<Vec<Setting>> {
        let settings = pair.into_inner().map(|setting| self.setting(setting)).collect::<Result<Vec<_>>>()?;
        distinct(settings.iter().map(|setting| &setting.name))?;
        Ok(settings)
    }
}

fn number(text: &str) -> ExpressionKind {
    let (digits, unit) = match (text.strip_suffix('i'), text.strip_suffix("deg")) {
        (Some(digits), _) => (digits, Unit::Imaginary),
        (_, Some(digits)) => (digits, Unit::Degree),
        _ => (text, Unit::None),
    };
    ExpressionKind::Number(if digits.is_ascii() { digits.into() } else { digits.replace(['−', '–'], "-").into() }, unit)
}

pub(super) fn lambda(parameters: Vec<Name>, body: Expression) -> Result<Arc<Lambda>> {
    distinct(parameters.iter())?;
    Ok(Arc::new(Lambda { parameters, body }))
}

/// Reads what stands before `->` again, as names.
fn parameters(head: Expression) -> Result<Vec<Name>> {
    let items = match head.kind {
        ExpressionKind::Tuple(items) => items,
        ExpressionKind::Group(inner) => vec![*inner],
        _ => vec![head],
    };
    let name = |item: Expression| match item.kind {
        ExpressionKind::Name(text) => Ok(Name { text, span: item.span }),
        ExpressionKind::Blank => Ok(Name { text: "_".into(), span: item.span }),
        _ => Err(Diagnostic::error("only the names of parameters may stand before `->`")
            .label(item.span, "not a name")
            .help("write a map as `(x, y) -> (y, x)`, and put it in brackets inside a longer expression")),
    };
    items.into_iter().map(name).collect()
}

fn distinct<'a>(names: impl ExactSizeIterator<Item = &'a Name>) -> Result<()> {
    if names.len() < 2 {
        return Ok(());
    }
    let mut seen = rustc_hash::FxHashMap::default();
    for name in names.filter(|name| &*name.text != "_") {
        if let Some(first) = seen.insert(&name.text, name.span) {
            return Err(Diagnostic::error(format!("`{}` is given twice", abbreviate(&name.text)))
                .label(name.span, "again here")
                .label(first, "first here")
                .help("remove or rename one of them"));
        }
    }
    Ok(())
}
