//! From a name to its definition and its uses, the outline of a script, and renaming.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Index, Meaning};
use super::{Analysis, Kind, with_stack};
use crate::base::diagnostic::{Diagnostic, Span, abbreviate};
use crate::language::interpreter::{Error, Place};
use crate::syntax::check_name;
use crate::syntax::tokens::STATEMENT_WORDS;

/// An entry in the outline of a script.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Symbol {
    /// The name that is defined.
    pub name: String,
    /// What sort of thing it is.
    pub kind: Kind,
    /// What its value is, such as "a shape", if that is known.
    pub detail: String,
    /// The whole definition.
    pub bytes: Range<usize>,
    /// The name within it.
    pub name_bytes: Range<usize>,
    /// The named entries of a block.
    pub parts: Vec<Symbol>,
}

impl Analysis {
    /// Where the name at `offset` is defined, which may be in a used script. The path of a `use` leads to that script.
    pub fn definition(&self, offset: usize) -> Option<Place> {
        let offset = self.clamp(offset);
        let place = match self.index.mention_at(self.file, offset) {
            Some((_, Meaning::Defined(place))) => place,
            _ => {
                let here = Span::new(self.file, offset..offset);
                Span::new(*self.trace.scripts.iter().find(|(path, _)| path.contains(here))?.1, 0..0)
            }
        };
        Some(Place::of(place, &self.sources))
    }

    /// The bytes of the name at `offset`, if a script defines it.
    pub fn defined_name(&self, offset: usize) -> Option<Range<usize>> {
        let (span, meaning) = self.index.mention_at(self.file, self.clamp(offset))?;
        matches!(meaning, Meaning::Defined(_)).then(|| span.range())
    }

    /// Each mention of what is defined at `definition`, itself too, in this script and in those that it uses. The
    /// definition may come from the analysis of another script.
    pub fn references(&self, definition: &Place) -> Vec<Place> {
        self.mentions_of(definition).into_iter().map(|span| Place::of(span, &self.sources)).collect()
    }

    /// The [`references`](Self::references) to replace by `name`. It fails if any name would then mean something else.
    pub fn rename(&self, definition: &Place, name: &str) -> Result<Vec<Place>, Error> {
        check_name(name)?;
        if STATEMENT_WORDS.contains(&name) || matches!(name, "any" | "shuffle") {
            let error = Diagnostic::error(format!("`{name}` cannot be a name in every place"));
            return Err(error.help("it is a word of the language, so choose another").into());
        }
        if self.index.is_partial {
            let message = format!("`{}` has too many syntax errors to find every mention", self.script.name);
            return Err(Diagnostic::error(message).help("mend them first").into());
        }
        let places: FxHashSet<Span> = self.mentions_of(definition).into_iter().collect();
        let Some(&any) = places.iter().next() else { return Ok(Vec::new()) };
        let earlier = &self.interpreter.environment.globals;
        let renamed = with_stack(|| Index::new(&self.sources, self.file, &self.trace, earlier, Some((name, &places))));
        let mentions = || self.index.mentions.iter();
        if let Some(span) =
            mentions().filter(|(span, old)| renamed.mentions.get(span) != Some(old)).map(|(span, _)| *span).min()
        {
            let message =
                format!("`{}` would change the meaning of the name at {}", abbreviate(name), self.sources.place(span));
            return Err(Diagnostic::error(message).help("choose a name that is not in use there").into());
        }
        let is_part = |place| self.index.definitions.get(place).is_some_and(|defined| defined.kind == Kind::Part);
        // The parts of a `tensor` are named after those of its factors, as in `edge_vertex`.
        let fenced = |span: Span| format!("_{}_", self.sources.text(span));
        let is_namesake = |span: Span| fenced(span).contains(&fenced(any));
        let loose = mentions().filter(|(span, meaning)| **meaning == Meaning::Part && is_namesake(**span));
        if let Some(span) = loose.map(|(span, _)| *span).min().filter(|_| places.iter().any(is_part)) {
            let message = format!("the part at {} may or may not be this one", self.sources.place(span));
            return Err(Diagnostic::error(message).help("rename this part by hand").into());
        }
        Ok(self.references(definition))
    }

    fn mentions_of(&self, definition: &Place) -> Vec<Span> {
        let files = &self.interpreter.environment.files;
        let identity = definition.path.as_deref().map(|path| files.identity(path));
        let is_it = |place: Span| {
            let source = self.sources.get(place.file);
            place.range() == definition.bytes
                && source.path.as_deref().map(|path| files.identity(path)) == identity
                && (identity.is_some() || source.name == definition.script)
        };
        let mentions = self.index.mentions.iter();
        let mentions = mentions.filter(|(_, meaning)| matches!(meaning, Meaning::Defined(place) if is_it(*place)));
        let mut spans: Vec<Span> = mentions.map(|(span, _)| *span).collect();
        spans.sort_unstable();
        spans
    }

    /// What the script defines, in order.
    pub fn symbols(&self) -> Vec<Symbol> {
        let mut own: Vec<_> = self.index.definitions.iter().filter(|(place, _)| place.file == self.file).collect();
        own.sort_unstable_by_key(|(place, _)| **place);
        let (mut symbols, mut positions) = (Vec::<Symbol>::new(), FxHashMap::default());
        for (&place, definition) in own {
            let value = self.trace.bindings.get(&place).and_then(|binding| binding.value.as_ref());
            let symbol = Symbol {
                name: self.sources.text(place).to_owned(),
                kind: definition.kind,
                detail: value.map(|value| value.kind()).unwrap_or_default(),
                bytes: definition.whole.range(),
                name_bytes: place.range(),
                parts: Vec::new(),
            };
            match definition.owner.map(|owner| positions.get(&owner).copied()) {
                None => {
                    positions.insert(place, symbols.len());
                    symbols.push(symbol);
                }
                Some(Some(block)) if definition.kind == Kind::Part => symbols[block].parts.push(symbol),
                Some(_) => {}
            }
        }
        symbols
    }
}
