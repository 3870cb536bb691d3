//! Pest pairs to statements, the entries of blocks, and languages.

use pest::iterators::{Pair, Pairs};

use super::ast::{
    AutomatonEntry, BcifsEntry, Generated, IfsEntry, LSystemEntry, Lang, Name, Pattern, Repeat, StatementKind, Words,
    WordsKind, WordsOperator,
};
use super::expressions::{Builder, lambda, take};
use super::mistakes::too_deep;
use super::{Result, Rule};
use crate::base::limits;

fn first<'a>(pairs: &mut Pairs<'a, Rule>) -> Pair<'a, Rule> {
    pairs.next().expect("the grammar requires this part")
}

fn optional<'a>(pairs: &Pairs<'a, Rule>, rule: Rule) -> Option<Pair<'a, Rule>> {
    pairs.clone().find(|pair| pair.as_rule() == rule)
}

impl Builder {
    pub fn statement(&mut self, mut pairs: Pairs<Rule>) -> Result<StatementKind> {
        let pair = first(&mut pairs);
        let rule = pair.as_rule();
        if rule == Rule::expression {
            return Ok(StatementKind::Expression(self.expression(pair)?));
        }
        let mut parts = pair.into_inner();
        let _keyword = parts.next();
        Ok(match rule {
            Rule::let_statement => {
                let (pattern, next) = (self.pattern(first(&mut parts)), first(&mut parts));
                let value = self.next_expression(&mut parts)?;
                match pattern {
                    Pattern::Name(name) if next.as_rule() == Rule::parameters => {
                        StatementKind::Function(name, lambda(self.names(next), value)?)
                    }
                    _ => StatementKind::Let(pattern, value),
                }
            }
            Rule::param_statement => StatementKind::Param {
                name: self.next_name(&mut parts),
                value: self.expression(take(&mut parts, Rule::param_value))?,
                range: self.expressions(parts)?.pop(),
            },
            Rule::use_statement => {
                let path = first(&mut parts);
                StatementKind::Use { path: path.as_str().trim_matches('"').to_owned(), span: self.span(&path) }
            }
            Rule::print_statement => StatementKind::Print(self.expressions(parts)?),
            Rule::assert_statement => StatementKind::Assert(self.next_expression(&mut parts)?),
            Rule::view_statement => StatementKind::View(self.settings(first(&mut parts))?),
            Rule::show_statement => {
                let Generated { value: shape, options, .. } = self.generated(parts)?;
                StatementKind::Show { shape, options }
            }
            Rule::lang_statement => StatementKind::Lang(Lang {
                name: self.next_name(&mut parts),
                over: optional(&parts, Rule::name).map(|block| self.name(&block)),
                words: self.words(take(&mut parts, Rule::alternatives), 0)?,
            }),
            _ => unreachable!("blocks are built entry by entry"),
        })
    }

    pub fn ifs_entry(&mut self, mut parts: Pairs<Rule>) -> Result<IfsEntry> {
        let name = optional(&parts, Rule::name).map(|name| self.name(&name));
        Ok(IfsEntry { name, map: self.generated(take(&mut parts, Rule::generated).into_inner())? })
    }

    pub fn automaton_entry(&mut self, mut pairs: Pairs<Rule>) -> Result<AutomatonEntry> {
        let pair = first(&mut pairs);
        let rule = pair.as_rule();
        let mut parts = pair.into_inner();
        Ok(match rule {
            Rule::start_states => AutomatonEntry::Start(self.names(take(&mut parts, Rule::names))),
            Rule::final_states => AutomatonEntry::Final(self.names(take(&mut parts, Rule::names))),
            Rule::barycentric_states => AutomatonEntry::Barycentric(self.names(take(&mut parts, Rule::names))),
            _ => AutomatonEntry::Transition {
                from: self.next_name(&mut parts),
                to: self.next_name(&mut parts),
                map: self.generated(take(&mut parts, Rule::generated).into_inner())?,
            },
        })
    }

    pub fn bcifs_entry(&mut self, mut pairs: Pairs<Rule>) -> Result<BcifsEntry> {
        let pair = first(&mut pairs);
        let rule = pair.as_rule();
        let mut parts = pair.into_inner();
        let _keyword = parts.next();
        Ok(match rule {
            Rule::cells => {
                let cell = |mut cell| Ok((self.next_name(&mut cell), self.next_expression(&mut cell)?));
                BcifsEntry::Cells(parts.map(Pair::into_inner).map(cell).collect::<Result<_>>()?)
            }
            Rule::require => {
                let Generated { value: condition, clauses, .. } = self.generated(parts)?;
                BcifsEntry::Require { condition, clauses }
            }
            _ => {
                let names = self.names(first(&mut parts));
                let (from, to) = (self.next_name(&mut parts), self.next_name(&mut parts));
                match self.expressions(parts)?.pop() {
                    Some(value) => BcifsEntry::Bound { names, from, to, value },
                    None => BcifsEntry::Split { names, from, to },
                }
            }
        })
    }

    pub fn lsystem_entry(&mut self, mut pairs: Pairs<Rule>) -> Result<LSystemEntry> {
        let pair = first(&mut pairs);
        let rule = pair.as_rule();
        let mut parts = pair.into_inner();
        let head = first(&mut parts);
        let name = Name { text: head.as_str().trim_matches('"').into(), span: self.span(&head) };
        let value = self.next_expression(&mut parts)?;
        Ok(match rule {
            Rule::rewriting => LSystemEntry::Rule(name, value),
            Rule::action => LSystemEntry::Action(name, value),
            _ => LSystemEntry::Setting(name, value),
        })
    }

    fn generated(&mut self, mut parts: Pairs<Rule>) -> Result<Generated> {
        Ok(Generated {
            value: self.next_expression(&mut parts)?,
            options: optional(&parts, Rule::settings).map_or(Ok(Vec::new()), |options| self.settings(options))?,
            clauses: optional(&parts, Rule::clauses).map_or(Ok(Vec::new()), |clauses| self.clauses(clauses))?,
        })
    }

    /// Any level of a language's operators. `depth` counts the brackets and repeats around it.
    fn words(&mut self, pair: Pair<Rule>, depth: usize) -> Result<Words> {
        if pair.as_rule() == Rule::repeated {
            return self.repeated(pair, depth);
        }
        let mut parts = pair.into_inner();
        let head = self.words(first(&mut parts), depth)?;
        let mut links = Vec::new();
        while let Some(part) = parts.next() {
            let (operator, operand) = match part.as_rule() {
                Rule::or => (WordsOperator::Union, first(&mut parts)),
                Rule::shuffle_word => (WordsOperator::Shuffle, first(&mut parts)),
                Rule::and => (WordsOperator::Intersection, first(&mut parts)),
                Rule::subtract => (WordsOperator::Difference, first(&mut parts)),
                _ => (WordsOperator::Concatenation, part),
            };
            links.push((operator, self.words(operand, depth)?));
        }
        Ok(match links.last() {
            Some((_, last)) => Words { span: head.span.to(last.span), kind: WordsKind::Chain(Box::new(head), links) },
            None => head,
        })
    }

    fn repeated(&mut self, pair: Pair<Rule>, depth: usize) -> Result<Words> {
        let mut parts = pair.into_inner();
        let depth = depth + parts.len();
        let atom = first(&mut parts);
        if depth > limits::NESTING {
            return Err(too_deep(self.span(&atom)));
        }
        let mut words = self.atom(atom, depth)?;
        for part in parts {
            let span = words.span.to(self.span(&part));
            let repeat = match part.as_rule() {
                Rule::star => Repeat::Star,
                Rule::plus => Repeat::Plus,
                Rule::optional => Repeat::Optional,
                _ => {
                    let mut ends = part.into_inner();
                    let least = self.next_expression(&mut ends)?;
                    match ends.next() {
                        Some(_comma) => Repeat::Between(least, self.expressions(ends)?.pop()),
                        None => Repeat::Exactly(least),
                    }
                }
            };
            words = Words { kind: WordsKind::Repeat(Box::new(words), Box::new(repeat)), span };
        }
        Ok(words)
    }

    fn atom(&mut self, pair: Pair<Rule>, depth: usize) -> Result<Words> {
        let (rule, mut span) = (pair.as_rule(), self.span(&pair));
        let mut parts = pair.into_inner();
        let kind = match rule {
            Rule::any_word => WordsKind::Any,
            Rule::letter => {
                let (name, member) = (self.next_name(&mut parts), parts.next().map(|member| self.name(&member)));
                span = name.span.to(member.as_ref().unwrap_or(&name).span);
                WordsKind::Name(name, member)
            }
            _ => match optional(&parts, Rule::alternatives) {
                Some(inner) => self.words(inner, depth)?.kind,
                None => WordsKind::Empty,
            },
        };
        Ok(Words { kind, span })
    }
}
