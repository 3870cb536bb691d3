//! What must hold of any bytes, for the parts that the public API does not reach. The targets in `fuzz/` call these,
//! and each panics if it finds a fault.

use std::fmt::Write;

use crate::base::diagnostic::FileId;
use crate::base::{host, limits};
use crate::language::import::table::{Column, DecimalMark, Rules, Table, read_table};
use crate::language::import::{self, Format, Library, Request};
use crate::syntax;
use crate::syntax::tokens::{TokenKind, tokens};

/// An operation on balls of any kind holds its true result.
pub fn balls(bytes: &[u8]) {
    crate::math::digits::oracle::check(bytes);
}

/// Formatting keeps the tree and the comments, and a second pass changes nothing.
pub fn format(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let check = || {
        syntax::is_unfinished(&text);
        let Ok(once) = syntax::format(FileId::default(), &text) else { return };
        assert_eq!(syntax::format(FileId::default(), &once).ok().as_ref(), Some(&once), "{text:?}");
        assert_eq!(tree(&once), tree(&text), "{text:?}");
        assert_eq!(comments(&once), comments(&text), "{text:?}");
    };
    host::with_stack(limits::THREAD_STACK, check);
}

/// The tree of a script, without the places of its parts.
fn tree(text: &str) -> String {
    let tree = format!("{:?}", syntax::parse(FileId::default(), text));
    tree.split("Span {").map(|part| part.split_once('}').map_or(part, |(_, rest)| rest)).collect()
}

fn comments(text: &str) -> Vec<&str> {
    tokens(text).filter(|token| token.kind == TokenKind::Comment).map(|token| token.text.trim_end()).collect()
}

/// A library that is read becomes a script that parses and is in the standard layout.
pub fn ifs(bytes: &[u8]) {
    let library = match Library::read(bytes, "fuzzed") {
        Ok(library) => library,
        Err(error) => return check_message(&format!("{error}: {}", error.help())),
    };
    library.faults().for_each(|fault| check_message(&fault.to_string()));
    for script in [library.script()].into_iter().chain(library.entry_script(None)) {
        assert_eq!(syntax::format(FileId::default(), &script).ok().as_ref(), Some(&script));
    }
}

/// A Fractint formula that is read becomes a script in the standard layout.
pub fn frm(bytes: &[u8]) {
    imported("fuzzed.frm", bytes);
}

/// So does one of Fractint's L-systems.
pub fn lsystem(bytes: &[u8]) {
    imported("fuzzed.l", bytes);
}

/// So does a zoom location.
pub fn location(bytes: &[u8]) {
    ["fuzzed.kfr", "fuzzed.toml"].into_iter().for_each(|name| imported(name, bytes));
}

fn imported(name: &str, bytes: &[u8]) {
    let format = Format::of(name.as_ref()).expect("the format is in the table");
    let check = || match (format.import)(bytes, &Request::default()) {
        Ok(own) => assert_eq!(syntax::format(FileId::default(), &own.script).ok().as_ref(), Some(&own.script)),
        Err(error) => check_message(&error.message),
    };
    host::with_stack(limits::THREAD_STACK, check);
}

/// A palette that is read has a colour for every number.
pub fn palette(bytes: &[u8]) {
    match import::palette::read("fuzzed.map", bytes) {
        Ok(palette) => [0.0, 0.5, 1.0].into_iter().for_each(|share| _ = palette.at(share)),
        Err(error) => check_message(&error.to_string()),
    }
}

/// A table that is read, and saved as plain CSV, is read again as the same numbers.
pub fn table(bytes: &[u8]) {
    let named = ["hour", "level"].map(|name| Column::Named(name.to_owned()));
    let indexed = [Column::At(1), Column::At(0)];
    let ways = [(&[][..], None), (&named, None), (&indexed, Some(DecimalMark::Comma))];
    for (columns, mark) in ways {
        match read_table(bytes, columns, mark, Rules::Current) {
            Ok(table) => assert_eq!(read_table(plain(&table).as_bytes(), &[], None, Rules::Current), Ok(table)),
            Err(error) => check_message(&format!("{error}: {}", error.help())),
        }
    }
}

fn plain(table: &Table) -> String {
    // In lowest terms, a fraction such as 2021/2 would be refused as a date.
    let cell = |number: String| match number.split_once('/') {
        Some((above, below)) => format!("{above}0000/{below}0000"),
        None => number,
    };
    let mut text = String::new();
    for row in 0..table.rows() {
        _ = writeln!(text, "{}", table.row(row).map(|number| cell(number.to_string())).collect::<Vec<_>>().join(","));
    }
    text
}

/// A message quotes little of a file.
fn check_message(message: &str) {
    assert!(message.chars().count() < 1200, "{message:?}");
}

#[cfg(test)]
mod tests {
    #[test]
    fn damaged_files_pass_every_check() {
        let mut random = fastrand::Rng::with_seed(1);
        let check = [
            (
                super::format as fn(&[u8]),
                "let f(t) = -t^2 # a square\nifs a {\n  scale(1/2) with weight = 1\n}\nlang b = (a | a)*\n",
            ),
            (super::ifs, "fern { ; stem\n0 0 0 .16 0 0 .01\n.85,.04,-.04,.85,0,1.6,.85\n}\n"),
            (super::frm, "a(xaxis) { ; b\nz=c=1/pixel:\nif (|z|>(1,-2)), z=-z^2\nelse, c=fn1(z)\nendif\n|z|<4 || c\n}"),
            (super::location, "Re: -1.5\nIm: 0.25\nZoom: 1.0e014\nIterations: 40\nRotate: 0.5\nPower: 3\n"),
            (super::location, "[location]\nreal = \"-1.5\"\nzoom = \"1e9\"\n[transform]\nrotate = 30.5\n"),
            (super::lsystem, "a { ; b\nAngle 5\nAxiom c4F|X\nX=[@iq2!F]\\30D<1\nX=/.5M\n\"=G\n}\n"),
            (super::palette, "0 0 0 black\n255,128,0\n"),
            (super::table, "1010.5,0.5\n1011.5,2\n"),
            (super::table, "hour;level\n0;1,25\n1,5;\"-2,5\"\n"),
        ];
        for (check, sample) in check {
            for _ in 0..200 {
                let mut bytes = sample.as_bytes().to_vec();
                let [from, to] = [0; 2].map(|_| random.usize(..bytes.len()));
                bytes[to] = bytes[from];
                check(&bytes);
            }
        }
    }
}
