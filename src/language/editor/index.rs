//! Each name in a script and in those that it uses, tied to its definition.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, sketch};
use crate::base::diagnostic::{FileId, Sources, Span};
use crate::base::limits;
use crate::language::lower::{Globals, Trace, builtins};
use crate::syntax::ast::{
    AutomatonEntry, BcifsEntry, Block, Clause, Expression, ExpressionKind, Generated, LSystemEntry, Name, Repeat,
    Setting, Statement, StatementKind, Words, WordsKind,
};
use crate::syntax::tokens::{STATEMENT_WORDS, Token, TokenKind};
use crate::syntax::{self, scopes};

/// What a name stands for where it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// What is defined at this place.
    Defined(Span),
    Builtin(&'static str),
    /// An option of this built-in.
    Argument(&'static str),
    /// The word that starts this statement, or one of its options.
    Statement(&'static str),
    /// A part of a value whose block is not known.
    Part,
    Unknown,
}

pub(super) struct Definition {
    pub kind: Kind,
    /// The statement, or the entry of a block, that defines it.
    pub whole: Span,
    /// The place of the name that a block or a function has, for its parts or parameters.
    pub owner: Option<Span>,
}

#[derive(Default)]
pub(super) struct Index {
    pub mentions: FxHashMap<Span, Meaning>,
    /// By the place of the name.
    pub definitions: FxHashMap<Span, Definition>,
    /// For each name that the script defines or takes from another, in order: the offset from which it is seen.
    pub arrivals: Vec<(usize, Arc<str>, Span)>,
    /// For each statement, the definitions that it mentions.
    pub needs: FxHashMap<Span, Vec<Span>>,
    /// Whether a script has so many syntax errors that its end was not read.
    pub is_partial: bool,
    /// The names without a definition in the expressions that parse, up to a `use` that failed.
    pub unknown: Vec<Span>,
}

/// A new name, and the places that get it.
pub(super) type Respelling<'a> = (&'a str, &'a FxHashSet<Span>);

type Names = FxHashMap<Arc<str>, Span>;

impl Index {
    /// `earlier` is what was defined before the script.
    pub fn new(
        sources: &Sources,
        file: FileId,
        trace: &Trace,
        earlier: &Globals,
        respelling: Option<Respelling>,
    ) -> Self {
        let mut indexer = Indexer {
            sources,
            trace,
            respelling,
            index: Self::default(),
            globals: earlier.iter().map(|(name, binding)| (name.clone(), binding.span)).collect(),
            modules: FxHashMap::default(),
            parts: FxHashMap::default(),
            blocks: FxHashMap::default(),
            statement: Span::default(),
            has_failed_use: false,
        };
        let arrivals = indexer.script(file);
        Self { arrivals, ..indexer.index }
    }

    /// The name that holds `offset` or ends there.
    pub fn mention_at(&self, file: FileId, offset: usize) -> Option<(Span, Meaning)> {
        let near = self.mentions.iter().filter(|(span, _)| span.contains(Span::new(file, offset..offset)));
        near.map(|(span, meaning)| (*span, *meaning)).max_by_key(|(span, _)| *span)
    }
}

struct Indexer<'a> {
    sources: &'a Sources,
    trace: &'a Trace,
    respelling: Option<Respelling<'a>>,
    index: Index,
    globals: Names,
    /// What each used script defines.
    modules: FxHashMap<FileId, Names>,
    /// The named parts of each block.
    parts: FxHashMap<Span, Names>,
    /// The block whose parts a definition has.
    blocks: FxHashMap<Span, Span>,
    statement: Span,
    has_failed_use: bool,
}

impl Indexer<'_> {
    fn script(&mut self, file: FileId) -> Vec<(usize, Arc<str>, Span)> {
        let mut arrivals = Vec::new();
        let parsed = syntax::parse(file, &self.sources.get(file).text);
        self.index.is_partial |= parsed.errors.len() >= limits::ERRORS;
        for statement in parsed.statements {
            self.statement = statement.span;
            let (kind, block) = self.statement(&statement);
            let mut new = Vec::new();
            for name in statement.defined_names() {
                self.define(name, kind, statement.span, None);
                self.blocks.extend(block.map(|block| (name.span, block)));
                new.push((self.spelling(&name.text, name.span), name.span));
            }
            if let StatementKind::Use { span, .. } = statement.kind {
                match self.trace.scripts.get(&span) {
                    Some(&used) => new.extend(self.module(used)),
                    None => self.has_failed_use = true,
                }
            }
            arrivals.extend(new.iter().map(|(name, place)| (statement.span.end(), name.clone(), *place)));
            self.globals.extend(new);
        }
        arrivals
    }

    fn module(&mut self, file: FileId) -> Names {
        if !self.modules.contains_key(&file) {
            let outer = std::mem::take(&mut self.globals);
            self.script(file);
            self.modules.insert(file, std::mem::replace(&mut self.globals, outer));
        }
        self.modules[&file].clone()
    }

    /// Returns the kind of what it defines, and the block whose parts that has.
    fn statement(&mut self, statement: &Statement) -> (Kind, Option<Span>) {
        let text = self.sources.text(statement.span);
        let head = syntax::tokens::tokens(text).next().map_or("", |first| first.text);
        let word = STATEMENT_WORDS.into_iter().find(|word| *word == head);
        if let Some(word) = word.filter(|_| !matches!(statement.kind, StatementKind::Expression(_))) {
            let start = statement.span.start();
            self.note(Span::new(statement.span.file, start..start + word.len()), Meaning::Statement(word));
        }
        let system = |name: &Name| (Kind::System, Some(name.span));
        match &statement.kind {
            StatementKind::Let(_, value) => {
                self.expression(value, &[]);
                let is_function = matches!(value.kind, ExpressionKind::Lambda(_));
                return (if is_function { Kind::Function } else { Kind::Variable }, self.block_of(value));
            }
            StatementKind::Function(name, lambda) => {
                for parameter in &lambda.parameters {
                    self.define(parameter, Kind::Variable, statement.span, Some(name.span));
                }
                self.expression(&lambda.body, &lambda.parameters.iter().collect::<Vec<_>>());
                return (Kind::Function, None);
            }
            StatementKind::Param { value, range, .. } => {
                [value].into_iter().chain(range).for_each(|part| self.expression(part, &[]));
                return (Kind::Parameter, None);
            }
            StatementKind::Use { .. } => {}
            StatementKind::Print(values) => values.iter().for_each(|value| self.expression(value, &[])),
            StatementKind::Assert(value) | StatementKind::Expression(value) => self.expression(value, &[]),
            StatementKind::View(settings) => self.settings(settings, "view", &[]),
            StatementKind::Show { shape, options } => {
                self.expression(shape, &[]);
                self.settings(options, "show", &[]);
            }
            StatementKind::Ifs(block) => {
                for (entry, span) in &block.entries {
                    entry.name.iter().for_each(|name| self.part(&block.name, name, *span));
                    self.generated(&entry.map, "ifs");
                }
                return system(&block.name);
            }
            StatementKind::Automaton(block) => {
                self.automaton(block);
                return system(&block.name);
            }
            StatementKind::Bcifs(block) => {
                self.bcifs(block);
                return system(&block.name);
            }
            StatementKind::LSystem(block) => {
                block.entries.iter().for_each(|(entry, _)| self.lsystem_entry(entry));
                return system(&block.name);
            }
            StatementKind::Lang(lang) => {
                let over = lang.over.as_ref().and_then(|over| self.mention(over, &[]));
                let block = over.and_then(|over| self.blocks.get(&over).copied());
                self.words(&lang.words, block);
                return (Kind::System, block);
            }
            StatementKind::Broken(_) => self.broken(statement.span),
        }
        (Kind::Variable, None)
    }

    fn automaton(&mut self, block: &Block<AutomatonEntry>) {
        // A state is defined by the first transition that leaves it, if any does.
        for (entry, span) in &block.entries {
            if let AutomatonEntry::Transition { from, .. } = entry {
                self.part(&block.name, from, *span);
            }
        }
        for (entry, span) in &block.entries {
            match entry {
                AutomatonEntry::Start(names) | AutomatonEntry::Final(names) | AutomatonEntry::Barycentric(names) => {
                    names.iter().for_each(|name| self.part(&block.name, name, *span));
                }
                AutomatonEntry::Transition { to, map, .. } => {
                    self.part(&block.name, to, *span);
                    self.generated(map, "automaton");
                }
            }
        }
    }

    fn bcifs(&mut self, block: &Block<BcifsEntry>) {
        let mut operators = Vec::new();
        for (entry, span) in &block.entries {
            match entry {
                BcifsEntry::Cells(cells) => {
                    for (name, dimension) in cells {
                        self.expression(dimension, &operators);
                        self.part(&block.name, name, *span);
                    }
                }
                BcifsEntry::Split { names, from, to } | BcifsEntry::Bound { names, from, to, .. } => {
                    if let BcifsEntry::Bound { value, .. } = entry {
                        self.expression(value, &operators);
                    }
                    names.iter().chain([from, to]).for_each(|name| self.part(&block.name, name, *span));
                    operators.extend(names);
                }
                BcifsEntry::Require { condition, clauses } => {
                    let bound = self.clauses(clauses, &operators);
                    self.expression(condition, &bound);
                }
            }
        }
    }

    fn lsystem_entry(&mut self, entry: &LSystemEntry) {
        match entry {
            LSystemEntry::Rule(_, word) => self.expression(word, &[]),
            LSystemEntry::Setting(keyword, value) => {
                self.note(keyword.span, Meaning::Statement("lsystem"));
                self.expression(value, &[]);
            }
            // The name of an action is a word of the block, whatever else has that name.
            LSystemEntry::Action(_, Expression { kind: ExpressionKind::Call(call), .. }) => {
                self.note(call.callee.span, Meaning::Statement("lsystem"));
                call.arguments.iter().for_each(|argument| self.expression(argument, &[]));
                self.settings(&call.named, "lsystem", &[]);
            }
            LSystemEntry::Action(_, action) => self.note(action.span, Meaning::Statement("lsystem")),
        }
    }

    fn words(&mut self, words: &Words, over: Option<Span>) {
        match &words.kind {
            WordsKind::Empty | WordsKind::Any => {}
            WordsKind::Name(name, None) => self.letter(over, name),
            WordsKind::Name(owner, Some(name)) => {
                let block = self.mention(owner, &[]).and_then(|owner| self.blocks.get(&owner).copied());
                self.letter(block, name);
            }
            WordsKind::Chain(first, links) => {
                [&**first].into_iter().chain(links.iter().map(|link| &link.1)).for_each(|part| self.words(part, over));
            }
            WordsKind::Repeat(inner, repeat) => {
                self.words(inner, over);
                match &**repeat {
                    Repeat::Exactly(count) | Repeat::Between(count, None) => self.expression(count, &[]),
                    Repeat::Between(least, Some(most)) => {
                        [least, most].iter().for_each(|end| self.expression(end, &[]))
                    }
                    _ => {}
                }
            }
        }
    }

    /// An entry of `block`, or else a map that is a letter by its own name.
    fn letter(&mut self, block: Option<Span>, name: &Name) {
        match self.part_of(block, name) {
            Some(part) => self.note(name.span, Meaning::Defined(part)),
            None => _ = self.mention(name, &[]),
        }
    }

    /// Without a tree, each parameter and index is taken to hold in the whole statement.
    fn broken(&mut self, span: Span) {
        let words = sketch::words(&self.sources.get(span.file).text, span.range());
        let name = |word: &Token| Name { text: word.text.into(), span: Span::new(span.file, word.range()) };
        let locals: Vec<Name> = sketch::locals(&words).iter().map(name).collect();
        let bound: Vec<&Name> = locals.iter().collect();
        for (position, word) in words.iter().enumerate().filter(|(_, word)| word.kind == TokenKind::Name) {
            let name = name(word);
            if position > 0 && words[position - 1].text == "." {
                self.note(name.span, Meaning::Part);
            } else if words.get(position + 1).is_none_or(|next| next.text != "=")
                && !self.index.mentions.contains_key(&name.span)
            {
                self.mention(&name, &bound);
            }
        }
        locals.iter().for_each(|local| self.define(local, Kind::Variable, span, Some(span)));
    }

    fn generated(&mut self, generated: &Generated, word: &'static str) {
        let bound = self.clauses(&generated.clauses, &[]);
        self.expression(&generated.value, &bound);
        self.settings(&generated.options, word, &bound);
    }

    /// Returns the names that are bound after the clauses.
    fn clauses<'n>(&mut self, clauses: &'n [Clause], bound: &[&'n Name]) -> Vec<&'n Name> {
        let mut bound = bound.to_vec();
        scopes::walk_clauses(clauses, &mut bound, &mut |part, bound| self.visit(part, bound));
        self.indices(clauses);
        bound
    }

    fn indices(&mut self, clauses: &[Clause]) {
        for clause in clauses {
            let Clause::For(pattern, domain) = clause else { continue };
            let whole = pattern.names()[0].span.to(domain.span);
            pattern.names().iter().for_each(|name| self.define(name, Kind::Variable, whole, Some(whole)));
        }
    }

    fn settings(&mut self, settings: &[Setting], word: &'static str, bound: &[&Name]) {
        for Setting { name, value } in settings {
            self.note(name.span, Meaning::Statement(word));
            self.expression(value, bound);
        }
    }

    fn expression<'n>(&mut self, expression: &'n Expression, bound: &[&'n Name]) {
        scopes::walk(expression, &mut bound.to_vec(), &mut |part, bound| self.visit(part, bound));
    }

    fn visit(&mut self, expression: &Expression, bound: &[&Name]) {
        let span = expression.span;
        match &expression.kind {
            ExpressionKind::Name(text) => {
                self.mention(&Name { text: text.clone(), span }, bound);
                if self.index.mentions[&span] == Meaning::Unknown && !self.has_failed_use {
                    self.index.unknown.push(span);
                }
            }
            ExpressionKind::Lambda(lambda) => {
                lambda.parameters.iter().for_each(|name| self.define(name, Kind::Variable, span, Some(span)));
            }
            ExpressionKind::Generator(generator) => self.indices(&generator.clauses),
            ExpressionKind::Member(owner, name) => {
                let part = self.part_of(self.block_of(owner), name);
                self.note(name.span, part.map_or(Meaning::Part, Meaning::Defined));
            }
            ExpressionKind::Call(call) => {
                let Some(&Meaning::Builtin(callee)) = self.index.mentions.get(&call.callee.span) else { return };
                let known = builtins::find(callee).map(builtins::Builtin::named_arguments).unwrap_or_default();
                for Setting { name, .. } in &call.named {
                    // Any other option names a part of the first argument, as those of `solve` do.
                    let meaning = match self.part_of(self.block_of(expression), name) {
                        _ if known.contains(&&*self.spelling(&name.text, name.span)) => Meaning::Argument(callee),
                        part => part.map_or(Meaning::Part, Meaning::Defined),
                    };
                    self.note(name.span, meaning);
                }
            }
            _ => {}
        }
    }

    /// The block whose parts the value of an expression has, if that is plain to see.
    fn block_of(&self, expression: &Expression) -> Option<Span> {
        match (&expression.kind, self.index.mentions.get(&expression.span)) {
            (ExpressionKind::Name(_), Some(Meaning::Defined(place))) => self.blocks.get(place).copied(),
            (ExpressionKind::Group(inner) | ExpressionKind::Member(inner, _), _) => self.block_of(inner),
            (ExpressionKind::Call(call), _)
                if self.index.mentions.get(&call.callee.span) == Some(&Meaning::Builtin("solve")) =>
            {
                self.block_of(call.arguments.first()?)
            }
            _ => None,
        }
    }

    fn part_of(&self, block: Option<Span>, name: &Name) -> Option<Span> {
        self.parts.get(&block?)?.get(&self.spelling(&name.text, name.span)).copied()
    }

    /// Defines a part of a block, or else mentions it.
    fn part(&mut self, block: &Name, name: &Name, entry: Span) {
        let text = self.spelling(&name.text, name.span);
        match *self.parts.entry(block.span).or_default().entry(text).or_insert(name.span) {
            place if place == name.span => self.define(name, Kind::Part, entry, Some(block.span)),
            place => self.note(name.span, Meaning::Defined(place)),
        }
    }

    fn define(&mut self, name: &Name, kind: Kind, whole: Span, owner: Option<Span>) {
        self.index.definitions.insert(name.span, Definition { kind, whole, owner });
        self.index.mentions.insert(name.span, Meaning::Defined(name.span));
    }

    /// Looks a name up as lowering does, and returns the place of its definition.
    fn mention(&mut self, name: &Name, bound: &[&Name]) -> Option<Span> {
        let text = self.spelling(&name.text, name.span);
        let local = bound.iter().rfind(|local| self.spelling(&local.text, local.span) == text);
        let place = local.map(|local| local.span).or_else(|| self.globals.get(&text).copied());
        let builtin = || builtins::find(&text).map_or(Meaning::Unknown, |builtin| Meaning::Builtin(builtin.name));
        self.note(name.span, place.map_or_else(builtin, Meaning::Defined));
        place
    }

    fn note(&mut self, span: Span, meaning: Meaning) {
        if let Meaning::Defined(place) = meaning {
            self.index.needs.entry(self.statement).or_default().push(place);
        }
        self.index.mentions.insert(span, meaning);
    }

    fn spelling(&self, text: &Arc<str>, span: Span) -> Arc<str> {
        self.respelling.filter(|(_, places)| places.contains(&span)).map_or_else(|| text.clone(), |(new, _)| new.into())
    }
}
