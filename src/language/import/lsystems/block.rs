//! An entry as an `lsystem` block.
//!
//! Letters keep their upper case. Each other command that frac's turtle does not know gets a symbol of its own, in lower
//! case, and a line that says what it does.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::items::{Command, System};

struct Translator<'a> {
    system: &'a System,
    /// Whether it steps along the first heading, and along the second. If only one is used, it is frac's only one.
    headings: [bool; 2],
    rewritten: rustc_hash::FxHashSet<char>,
    symbols: FxHashMap<Command, Option<char>>,
    spare: Box<dyn Iterator<Item = char>>,
    actions: String,
}

pub(super) fn write(system: &System, name: &str) -> String {
    let spare = ('a'..='z')
        .filter(|&letter| letter != 'f')
        .chain('α'..='ω')
        .chain('\u{4e00}'..='\u{9fa5}')
        .chain('\u{20000}'..);
    let mut translator = Translator {
        system,
        headings: [system.uses("FG"), system.uses("DM")],
        rewritten: system.rules.iter().map(|(letter, _)| *letter).collect(),
        symbols: FxHashMap::default(),
        spare: Box::new(spare),
        actions: String::new(),
    };
    let mut text = format!("lsystem {name} {{\n  start \"{}\"\n", translator.word(&system.axiom));
    for (letter, string) in &system.rules {
        let symbol = translator.symbol(&Command { letter: *letter, number: String::new(), color: 0 });
        _ = writeln!(text, "  {} -> \"{}\"", written(symbol.expect("it has a rule")), translator.word(string));
    }
    _ = writeln!(text, "  angle {}", degrees(1, system.angle));
    text + if system.has_colors() { "  color 15\n" } else { "" } + &translator.actions + "}\n"
}

fn written(symbol: char) -> String {
    if symbol.is_ascii_alphabetic() { symbol.to_string() } else { format!("\"{symbol}\"") }
}

/// So many of the `turns` in a circle.
fn degrees(count: u32, turns: u32) -> String {
    if (360 * count).is_multiple_of(turns) {
        format!("{}deg", 360 * count / turns)
    } else {
        format!("{}deg / {turns}", 360 * count)
    }
}

impl Translator<'_> {
    fn word(&mut self, commands: &[Command]) -> String {
        commands.iter().filter_map(|command| self.symbol(command)).collect()
    }

    /// The symbol for a command, unless that does nothing.
    fn symbol(&mut self, command: &Command) -> Option<char> {
        if let Some(&known) = self.symbols.get(command) {
            return known;
        }
        let (Command { letter, number, color }, [first, second]) = (command, self.headings);
        let (heading, turns) = (if first { "heading = 2" } else { "" }, self.system.angle);
        let step = |name: &str| if first { format!("{name}({heading})") } else { name.to_owned() };
        let angle = if number.contains([' ', '(']) { format!("({number})°") } else { format!("{number}deg") };
        let turn = |sign: &str| format!("turn({sign}{angle}{}{heading})", if first { ", " } else { "" });
        let (is_kept, action) = match letter {
            '+' | '-' | '|' if second && !first => (false, None),
            '\\' | '/' if !second => (false, None),
            '|' if turns % 2 == 1 => (true, Some(format!("turn(-{}, mirrors = false)", degrees(turns / 2, turns)))),
            '+' | '-' | '|' | '[' | ']' => (true, None),
            '\\' => (false, Some(turn(""))),
            '/' => (false, Some(turn("-"))),
            'G' => (true, Some("move".to_owned())),
            'D' => (true, Some(step("draw"))),
            'M' => (true, Some(step("move"))),
            '!' => (true, Some("mirror".to_owned())),
            '@' => (false, Some(format!("scale({number})"))),
            'C' => (false, Some(format!("color({color})"))),
            '<' => (false, Some(format!("next_color({color})"))),
            '>' => (false, Some(format!("next_color(-{color})"))),
            _ => (letter.is_ascii_alphanumeric(), None),
        };
        let is_needed = action.is_some() || self.rewritten.contains(letter);
        let symbol = if is_kept { Some(*letter) } else { is_needed.then(|| self.spare.next()).flatten() };
        if let Some((symbol, action)) = symbol.zip(action) {
            _ = writeln!(self.actions, "  {} = {action}", written(symbol));
        }
        self.symbols.insert(command.clone(), symbol);
        symbol
    }
}
