//! Explains a piece that does not parse.
//!
//! Pest gives the place where it stopped and the rules that it tried there. The tokens around that place tell what
//! the writer most likely meant, so each message can show the right spelling.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::layout::{Word, closer, is_lang};
use super::tokens::{STATEMENT_WORDS, TokenKind};
use super::{Result, Rule, range};
use crate::base::diagnostic::{Diagnostic, FileId, Span, abbreviate, nearest};
use crate::base::limits;

pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("the expression is past the limit on nesting, {} levels", limits::NESTING))
        .at(span)
        .help("name some of its parts with `let`")
}

/// The error for two factors side by side.
pub(crate) fn missing_times(span: Span, left: &str, right: &str) -> Diagnostic {
    let (left, right) = (abbreviate(left), abbreviate(right));
    Diagnostic::error("a product needs `*`").at(span).help(format!("write `{left} * {right}`"))
}

/// Refuses deep brackets before the parser recurses into them, and an open string before it runs past its line.
pub(super) fn check_words(file: FileId, piece: &[Word]) -> Result<()> {
    let mut depth = 0usize;
    for word in piece {
        match word.kind {
            TokenKind::Open if depth == limits::NESTING => return Err(too_deep(Span::new(file, word.range()))),
            TokenKind::Open => depth += 1,
            TokenKind::Close => depth = depth.saturating_sub(1),
            TokenKind::Invalid if word.text.starts_with('"') => {
                let error = Diagnostic::error("this string is never closed").at(Span::new(file, word.range()));
                return Err(error.help("add `\"` before the line ends"));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Checks that the brace that opens a block closes at the end of the piece.
pub(super) fn check_block_end(file: FileId, piece: &[Word]) -> Result<()> {
    if let Some(error) = unbalanced(file, piece) {
        return Err(error);
    }
    match piece.get(closing_index(piece, 2) + 1) {
        Some(extra) => Err(Diagnostic::error("nothing may follow the `}` of a block")
            .at(Span::new(file, extra.range()))
            .help("start the next statement on a new line")),
        None => Ok(()),
    }
}

pub(super) fn explain(file: FileId, text: &str, piece: &[Word], rule: Rule, error: &Error<Rule>) -> Diagnostic {
    let ErrorVariant::ParsingError { positives: expected, .. } = &error.variant else {
        return too_deep(Span::new(file, range(piece)));
    };
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let stop = piece.partition_point(|word| word.end() <= piece[0].start + offset);
    let failure = Failure { file, text, piece, rule, stop, expected };
    failure
        .foreign_pattern()
        .or_else(|| failure.unquoted_symbols())
        .or_else(|| (0..piece.len()).find_map(|index| failure.misspelt_sign(index)))
        .or_else(|| unbalanced(file, piece))
        .or_else(|| failure.misspelt_statement())
        .or_else(|| failure.misplaced_word())
        .unwrap_or_else(|| failure.missing_part())
}

fn unbalanced(file: FileId, piece: &[Word]) -> Option<Diagnostic> {
    let span = |word: &Word| Span::new(file, word.range());
    let mut open: Vec<&Word> = Vec::new();
    for word in piece {
        match (word.kind, open.last()) {
            (TokenKind::Open, _) => open.push(word),
            (TokenKind::Close, Some(opener)) if closer(opener.text) == word.text => _ = open.pop(),
            (TokenKind::Close, Some(opener)) => {
                return Some(
                    Diagnostic::error(format!("`{}` does not close `{}`", word.text, opener.text))
                        .at(span(word))
                        .label(span(opener), "this is still open")
                        .help(format!("close it with `{}`", closer(opener.text))),
                );
            }
            (TokenKind::Close, None) => {
                let error = Diagnostic::error(format!("this `{}` closes nothing", word.text));
                return Some(error.at(span(word)).help("remove it, or add the bracket that it should close"));
            }
            _ => {}
        }
    }
    open.pop().map(|opener| {
        Diagnostic::error(format!("this `{}` is never closed", opener.text))
            .label(span(opener), "opened here")
            .help(format!("add the missing `{}`", closer(opener.text)))
    })
}

/// The index of the bracket that closes the one at `open`, or the last index.
fn closing_index(piece: &[Word], open: usize) -> usize {
    let mut depth = 0;
    let closes = |word: &Word| {
        depth += i32::from(word.kind == TokenKind::Open) - i32::from(word.kind == TokenKind::Close);
        depth <= 0
    };
    piece[open..].iter().position(closes).map_or(piece.len() - 1, |length| open + length)
}

struct Failure<'a> {
    file: FileId,
    text: &'a str,
    piece: &'a [Word<'a>],
    rule: Rule,
    /// The index of the word at which parsing stopped; the piece's length if it ran out.
    stop: usize,
    expected: &'a [Rule],
}

impl Failure<'_> {
    /// The plain text of a word, or nothing beyond the ends.
    fn word(&self, index: usize) -> &str {
        self.piece.get(index).map_or("", |word| word.plain())
    }

    fn is(&self, index: usize, kind: TokenKind) -> bool {
        self.piece.get(index).is_some_and(|word| word.kind == kind)
    }

    /// Whether no space separates a word from the next.
    fn touches_next(&self, index: usize) -> bool {
        matches!(self.piece.get(index..), Some([word, next, ..]) if word.end() == next.start)
    }

    fn span(&self, first: usize, last: usize) -> Span {
        let end = self.piece.len() - 1;
        Span::new(self.file, range(&self.piece[first.min(end)..=last.min(end)]))
    }

    fn quote(&self, first: usize, last: usize) -> String {
        abbreviate(&self.text[self.span(first, last).range()])
    }

    /// The notation of other regular expressions, where parsing of a `lang` stopped.
    fn foreign_pattern(&self) -> Option<Diagnostic> {
        const NAMES: &str =
            "a letter is the name of a map: give each its own entry in the `ifs`, as in `a = scale(1/2)`";
        let (stop, found) = (self.stop, self.word(self.stop));
        if !is_lang(self.piece) || !self.piece[..stop].iter().any(|word| word.text == "=") {
            return None;
        }
        let help = match found {
            "[" if self.is(stop + 1, TokenKind::Number) => NAMES,
            "[" => "write a choice of letters as `(a | b)`, and all but one as `(any - a)`",
            "." if self.word(stop + 1) == "*" || !self.touches_next(stop - 1) => "write `any` for any letter",
            "!" | "~" => "write `any* - A` for the words that are not in `A`",
            "\\" | "∖" => "write `A - B` for the words of `A` that are not in `B`",
            "^" | "$" => "a pattern always matches whole words, and a repeat is written `a{3}`",
            _ if self.is(stop, TokenKind::String) => "write a word as its letters, with spaces and no quotes: `a b`",
            _ if self.is(stop, TokenKind::Number) => NAMES,
            _ => return None,
        };
        let message = format!("`{}` does not belong in a `lang`", self.quote(stop, stop));
        Some(Diagnostic::error(message).at(self.span(stop, stop)).help(help))
    }

    /// An entry of an `lsystem` in the notation of a book.
    fn unquoted_symbols(&self) -> Option<Diagnostic> {
        let has_string = self.piece.iter().any(|word| word.kind == TokenKind::String);
        (self.rule == Rule::lsystem_entry && self.piece.len() > 1).then_some(())?;
        let (message, first, help) = match self.word(1) {
            ":" => (
                "a keyword is followed by its value, with no sign",
                1,
                "write `start \"F\"` or `angle 60deg`".to_owned(),
            ),
            "->" if self.piece.len() > 2 && !has_string => (
                "the symbols of a rule go in quotes",
                2,
                format!("write `{} -> \"{}\"`", self.word(0), self.quote(2, usize::MAX)),
            ),
            _ if self.word(0) == "start" && !has_string => {
                ("the symbols of the start go in quotes", 1, format!("write `start \"{}\"`", self.quote(1, usize::MAX)))
            }
            _ => return None,
        };
        Some(Diagnostic::error(message).at(self.span(first, usize::MAX)).help(help))
    }

    /// A sign from another language or from typeset mathematics.
    fn misspelt_sign(&self, index: usize) -> Option<Diagnostic> {
        if self.is(index, TokenKind::Invalid) {
            return Some(self.invalid_character(index));
        }
        let before = index.wrapping_sub(1);
        let next = if self.touches_next(index) { self.word(index + 1) } else { "" };
        let pair = |message: &str, help: String| Diagnostic::error(message).at(self.span(index, index + 1)).help(help);
        let respell = |right: &str| {
            let message = format!("frac has no `{}`", self.quote(index, index + 1));
            pair(&message, format!("write `{right}`"))
        };
        let point = |first, last, right: String| {
            Diagnostic::error("a decimal point needs a digit on each side").at(self.span(first, last)).help(right)
        };
        let follows = |kind| self.is(before, kind) && self.touches_next(before);
        let precedes_digits = self.is(index + 1, TokenKind::Number) && !next.is_empty();
        Some(match (self.word(index), next) {
            ("*", "*") if !is_lang(self.piece) => {
                let simple = |index| self.is(index, TokenKind::Name) || self.is(index, TokenKind::Number);
                let (base, exponent) = if simple(before) && simple(index + 2) {
                    (self.word(before), self.word(index + 2))
                } else {
                    ("x", "2")
                };
                pair("a power is written with `^`", format!("write `{}^{}`", abbreviate(base), abbreviate(exponent)))
            }
            ("&", "&") => respell("&"),
            ("|", "|") => respell("|"),
            ("=", "<") => respell("<="),
            ("=", ">") => pair("frac has no `=>`", "write `>=` to compare, or `->` for a map".into()),
            ("<", ">") | ("/", "=") => respell("!="),
            (":", "=") => respell("="),
            ("==", "=") => respell("=="),
            ("..", "." | "=") => respell(".."),
            ("/", "/" | "*") => {
                pair("a comment starts with `#`", "write `# …`; to divide and round, `floor(a / b)`".into())
            }
            ("^" | "_", "{") => pair("braces do not group", "use round brackets: `2^(n + 1)`".into()),
            (".", _) if precedes_digits && (follows(TokenKind::Name) || follows(TokenKind::Close)) => {
                pair("an index goes in square brackets", format!("write `[{}]`", abbreviate(next)))
            }
            (".", _) if precedes_digits && follows(TokenKind::Number) => {
                pair("a number has one decimal point at most", "remove this one; a range is written `0..1`".into())
            }
            (".", _) if precedes_digits => point(index, index + 1, format!("write `0.{}`", abbreviate(next))),
            (".", _) if follows(TokenKind::Number) && !precedes_digits => {
                point(before, index, format!("write `{0}` or `{0}.0`", self.quote(before, before)))
            }
            _ => return None,
        })
    }

    fn invalid_character(&self, index: usize) -> Diagnostic {
        let span = self.span(index, index);
        let character = self.piece[index].text.chars().next().unwrap_or_default();
        let help = match character {
            '\\' | '$' => {
                // A subscript is part of the name: `\sum_`.
                let help = match self.word(index + 1).split('_').next().unwrap_or_default() {
                    _ if character == '$' => "leave out the `$` signs, and write `sqrt(2) * pi` for `\\sqrt{2} \\pi`",
                    "left" | "right" => "write the bracket by itself",
                    "cup" => "write `|`",
                    "cap" => "write `&`",
                    "frac" | "dfrac" => "write `\\frac{a}{b}` as `a / b`",
                    "sum" => "write a series as `sum(1 / 2^i for i in 0..inf)`",
                    "cdot" | "times" => "write `*`",
                    "le" | "leq" => "write `<=`",
                    "ge" | "geq" => "write `>=`",
                    "infty" => "write `inf`",
                    "setminus" => "write `-`",
                    _ => "write names without `\\` and arguments in round brackets: `sqrt(2) * pi`",
                };
                return Diagnostic::error("frac does not read LaTeX").at(span).help(help);
            }
            '\'' | '`' | '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
                "strings go in straight double quotes: `\"teal\"`"
            }
            '²' => "write `^2`",
            '³' => "write `^3`",
            '¹' | '⁰'..='⁻' => "write powers with `^`: `x^4`",
            '√' => "write `sqrt(…)`",
            '∑' => "write a series as `sum(1 / 2^i for i in 0..inf)`",
            '⌊' | '⌋' => "write `floor(…)`",
            '⌈' | '⌉' => "write `ceil(…)`",
            '‖' => "write `norm(…)`",
            '∘' => "compose maps with `*`",
            '∖' | '—' => "write `-`",
            '∧' => "write `&`",
            '∨' => "write `|`",
            '…' => "write a range with two dots: `0..1`",
            '¼'..='¾' | '⅐'..='⅞' => "write a fraction with `/`: `1/2`",
            '%' => "write `mod(a, m)` for a remainder; a comment starts with `#`",
            '~' | '≈' => "write `!a` for a complement, or `near(a, b, tol)` for rough equality",
            _ => "remove it",
        };
        let shown = if character.is_ascii_graphic() || help != "remove it" {
            format!("`{character}`")
        } else {
            format!("the character U+{:04X}", u32::from(character))
        };
        Diagnostic::error(format!("{shown} means nothing in frac")).at(span).help(help)
    }

    /// A statement that starts with the wrong word, or with none.
    fn misspelt_statement(&self) -> Option<Diagnostic> {
        let first = self.word(0);
        if self.rule != Rule::statement || STATEMENT_WORDS.contains(&first) {
            return None;
        }
        if first == "for" {
            let error = Diagnostic::error("`for` follows the term that it repeats").at(self.span(0, 0));
            return Some(error.help("write `[k^2 for k in 1..5]`, or `union(shape for k in 1..5)`"));
        }
        if !self.is(0, TokenKind::Name) {
            return None;
        }
        let head_end = if self.word(1) == "(" { closing_index(self.piece, 1) } else { 0 };
        if self.word(head_end + 1) == "=" {
            let (head, value) = (self.quote(0, head_end), self.quote(head_end + 2, usize::MAX));
            let error = Diagnostic::error("a definition starts with `let`").at(self.span(0, head_end + 1));
            let curve = (head == "y").then(|| format!("to draw the curve, write `show y == {value}`"));
            return Some(error.help(format!("write `let {head} = {value}`")).maybe_help(curve));
        }
        let meant = match first {
            "def" | "fn" | "func" | "function" | "var" | "const" | "set" | "define" => "let",
            "plot" | "draw" | "render" | "display" => "show",
            "import" | "include" | "load" => "use",
            "echo" => "print",
            _ => nearest(first, STATEMENT_WORDS)?,
        };
        (self.stop == 1).then(|| {
            Diagnostic::error(format!("no statement starts with `{first}`"))
                .at(self.span(0, 0))
                .help(format!("did you mean `{meant}`?"))
        })
    }

    /// A word that cannot stand where parsing stopped, when its neighbours tell what was meant.
    fn misplaced_word(&self) -> Option<Diagnostic> {
        let (stop, before) = (self.stop, self.stop.checked_sub(1)?);
        let here = |message: &str, help: &str| Some(Diagnostic::error(message).at(self.span(stop, stop)).help(help));
        let found = self.word(stop);
        let after_value = self.expected.contains(&Rule::infix);
        let in_show = self.rule == Rule::statement && self.word(0) == "show";
        let starts_setting = |index: usize| self.is(index, TokenKind::Name) && self.word(index + 1) == "=";
        let wants_name = self.expected.contains(&Rule::name) && !self.wants_value();
        match found {
            _ if wants_name && self.is(stop, TokenKind::Reserved) => {
                here(&format!("`{found}` is reserved, so it cannot be a name"), "choose another name")
            }
            "|" if self.wants_value() => here("bars do not mean an absolute value", "write `abs(…)`"),
            "{" if self.wants_value() => here(
                "braces belong to blocks",
                "write a list as `[1, 2]`, and a set as its condition: `x^2 + y^2 <= 1`",
            ),
            "==" if self.expected.contains(&Rule::equals) => {
                here("`==` compares; a value is given with `=`", "write `=`")
            }
            // A statement's word could also be a name, but far more likely the statement is faulty.
            _ if !after_value || (stop == 1 && self.starts_statement()) => None,
            "=" => here("`=` gives a name its value; a comparison is `==`", "write `==`"),
            "and" => here("frac has no `and`", "write `&`"),
            "or" => here("frac has no `or`", "write `|`"),
            "mod" => here("`mod` is a function", "write `mod(a, m)`"),
            "to" | ":" if self.expected.contains(&Rule::if_word) => {
                here("a range is written with `..`", "write `0..10`")
            }
            "!" => here("frac has no factorial sign", "write `factorial(n)`; `!` goes before a condition"),
            "?" | "if" => here("a choice starts with its condition", "write `if condition then a else b`"),
            "for" => {
                here("`for` needs a list or a fold around it", "write `[… for …]`, `sum(… for …)` or `union(… for …)`")
            }
            "with" => here("only `show` and the entries of a block take `with`", "move the options to the `show`"),
            ";" => here("`;` ends a statement, but a bracket is open", "separate items with `,`"),
            "," if in_show && !starts_setting(stop + 1) => {
                here("`show` takes one shape", "write a `show` for each shape, or join them with `|`")
            }
            _ if in_show
                && !self.piece.iter().any(|word| word.text == "with")
                && (found == "," || starts_setting(stop)) =>
            {
                here("options follow `with`", "write `show shape with color = \"teal\"`")
            }
            "," if self.rule == Rule::ifs_entry => {
                here("commas do not separate entries", "put each on its own line, or use `;`")
            }
            "," if self.is(before, TokenKind::Number)
                && self.touches_next(stop)
                && self.is(stop + 1, TokenKind::Number) =>
            {
                here(
                    "decimals are written with a point",
                    &format!("write `{}.{}`", self.word(before), self.word(stop + 1)),
                )
            }
            "," => here("this `,` is outside any list", "a tuple needs round brackets: `(1, 2)`"),
            _ if self.word(before) == "not" => {
                Some(Diagnostic::error("frac has no `not`").at(self.span(before, before)).help("write `!`"))
            }
            _ if STATEMENT_WORDS.contains(&found) && stop + 1 < self.piece.len() => {
                here("two statements share a line", "start a new line here, or put `;` between them")
            }
            _ if self.rule == Rule::ifs_entry && starts_setting(stop) && self.expected.contains(&Rule::with_word) => {
                here("options follow `with`", "write `scale(1/2) with weight = 1`")
            }
            _ if starts_setting(stop) => here("a `,` is missing", &format!("write `, {} = …`", self.quote(stop, stop))),
            _ if self.expected.contains(&Rule::then_word) && !self.touches_next(before) => None,
            _ if self.is(stop, TokenKind::Name) || self.is(stop, TokenKind::Number) => Some(self.side_by_side()),
            _ => None,
        }
    }

    /// Two operands with no operator between them.
    fn side_by_side(&self) -> Diagnostic {
        let (stop, before) = (self.stop, self.stop - 1);
        let last = if self.word(stop + 1) == "(" { closing_index(self.piece, stop + 1) } else { stop };
        let span = self.span(before, last);
        let right = self.quote(stop, last);
        let left = if self.is(before, TokenKind::Close) { "(…)".to_owned() } else { self.quote(before, before) };
        let unseparated = || Diagnostic::error("an operator or a `,` is missing").at(span);
        match (self.piece[before].kind, self.piece[stop].kind) {
            (TokenKind::Number, _) if matches!(right.as_str(), "deg" | "degrees") => {
                Diagnostic::error("`deg` is part of the number").at(span).help(format!("write `{left}deg`"))
            }
            (TokenKind::Number, _) if right == "j" || right == "i" => missing_times(span, &left, &right)
                .help(format!("an imaginary number ends in `i`, with no space: `{left}i`")),
            (TokenKind::Number, TokenKind::Number) | (TokenKind::String, _) => {
                unseparated().help(format!("write `{left}, {right}` in a list, or put an operator between them"))
            }
            (TokenKind::Name, _) => unseparated()
                .help(format!("write `{left} * {right}` for a product, or `{left}({right})` to call a function")),
            _ => missing_times(span, &left, &right),
        }
    }

    fn starts_statement(&self) -> bool {
        self.rule == Rule::statement && STATEMENT_WORDS.contains(&self.word(0))
    }

    fn wants_value(&self) -> bool {
        self.expected
            .iter()
            .any(|rule| matches!(rule, Rule::expression | Rule::param_value | Rule::number | Rule::generated))
    }

    /// Names the part that the grammar needs next, and shows the form of the whole.
    fn missing_part(&self) -> Diagnostic {
        // The first word might have been a name, which an operator or an arrow would follow.
        let is_likely = |rule: &&Rule| {
            self.stop > 1 || self.expected.len() == 1 || !matches!(rule, Rule::infix | Rule::EOI | Rule::arrow)
        };
        let wanted =
            self.expected.iter().filter(is_likely).filter_map(|rule| describe(*rule)).min().map(|(_, wanted)| wanted);
        let wanted = if self.wants_value() { Some("a value") } else { wanted };
        let message = match (wanted, self.piece.get(self.stop)) {
            (Some(wanted), None) => format!("{wanted} is missing after `{}`", self.quote(usize::MAX, usize::MAX)),
            (Some(wanted), Some(found)) => format!("{wanted} is missing before `{}`", abbreviate(found.text)),
            (None, Some(found)) => format!("`{}` does not belong here", abbreviate(found.text)),
            (None, None) => "the statement is not finished".to_owned(),
        };
        Diagnostic::error(message).at(self.span(self.stop, self.stop)).help(self.form())
    }

    fn form(&self) -> &'static str {
        if self.expected.iter().any(|rule| matches!(rule, Rule::then_word | Rule::else_word)) {
            return "a choice has all three parts: `if condition then a else b`";
        }
        if self.expected.contains(&Rule::in_word) && self.word(0) != "param" {
            return "a `for` reads `for k in 0..9`";
        }
        if self.wants_value() && self.stop > 0 {
            let rest = self.text[range(self.piece).end..].trim_start_matches(' ');
            let is_color = |digits: &str| digits.get(..3).is_some_and(|start| u16::from_str_radix(start, 16).is_ok());
            if self.stop == self.piece.len() && rest.strip_prefix('#').is_some_and(is_color) {
                return "`#` starts a comment, so a colour goes in quotes: `\"#ff0000\"`";
            }
            let is_operator = |index| self.piece.get(index).is_some_and(|word: &Word| word.is_binary_operator());
            if is_operator(self.stop) || is_operator(self.stop - 1) {
                return "an operator needs a value on each side";
            }
            return "add a number, a name or an expression";
        }
        match (self.rule, self.word(0)) {
            (Rule::ifs_entry, _) => {
                "an entry is a map, with an optional name and weight: `a = scale(1/2) with weight = 1`"
            }
            (Rule::automaton_entry, _) => "an entry is `start a`, `final a, b`, `barycentric a` or `a -> b : map`",
            (Rule::bcifs_entry, _) => {
                "an entry is `cell edge(3)`, `split t : edge -> edge`, `bound b : edge -> vertex = matrix` or `require a == b`"
            }
            (Rule::lsystem_entry, _) => {
                "an entry is `start \"F\"`, `angle 60deg`, a rule `F -> \"F+F\"` or an action `s = scale(1/2)`"
            }
            (Rule::statement, "let") => "write `let name = value` or `let f(u, v) = value`",
            (Rule::statement, "param") => "write `param a = 1.4` or `param a = 1.4 in 1..1.5`",
            (Rule::statement, "use") => "write `use \"file.frac\"`",
            (Rule::statement, "view") => "write `view x = 0..1, y = 0..1`",
            (Rule::statement, "show") => "write `show shape` or `show shape with color = \"teal\"`",
            (Rule::statement, "lang") => "write `lang name over block = (a | b)*`",
            (Rule::statement, "ifs" | "automaton" | "bcifs" | "lsystem") => {
                "a block has a name, then its entries in braces: `ifs name { … }`"
            }
            _ => "an expression is made of numbers, names, operators and calls: `2 * sin(x) + 1`",
        }
    }
}

/// What a rule stands for. Where several could come next, the one of lowest rank is the likeliest.
fn describe(rule: Rule) -> Option<(u8, &'static str)> {
    Some(match rule {
        Rule::then_word => (0, "`then`"),
        Rule::else_word => (0, "`else`"),
        Rule::in_word => (0, "`in`"),
        Rule::equals => (1, "`=`"),
        Rule::colon => (1, "`:`"),
        Rule::open_brace => (1, "`{`"),
        Rule::open => (1, "`(`"),
        Rule::string => (1, "a path in quotes"),
        Rule::infix | Rule::EOI => (2, "an operator"),
        Rule::arrow => (3, "`->`"),
        Rule::repeated | Rule::alternatives | Rule::letter => (4, "a letter or a language"),
        Rule::name | Rule::names | Rule::setting | Rule::settings => (5, "a name"),
        Rule::close => (6, "`,` or `)`"),
        _ => return None,
    })
}
