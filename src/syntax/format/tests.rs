use super::*;
use crate::syntax::{parse, statement_ranges};

fn formatted(text: &str) -> String {
    format(FileId::default(), text).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
}

/// Pairs of a script as typed and as formatted.
const CASES: &[(&str, &str)] = &[
    ("let f( u,v )=min(dZ (u),-v)-1/3", "let f(u, v) = min(dZ(u), -v) - 1/3"),
    ("print-1,2 ^ - i,a [0] . b,! c,30 °", "print -1, 2^-i, a[0].b, !c, 30°"),
    ("show(a|b)with color=\"a  # b\"", "show (a | b) with color = \"a  # b\""),
    ("let(a,b)=(1,2,);print a/ b ;", "let (a, b) = (1, 2,); print a / b;"),
    ("view x=0 .. 1,y=-a..n-1,z=f(a+1) .. 1/2", "view x = 0..1, y = -a .. n - 1, z = f(a + 1)..1/2"),
    ("assert a+1 in 0 .. 1&θ≤2×π", "assert a + 1 in 0..1 & θ ≤ 2 × π"),
    ("let m=(x,y)->(y,if x<0 then-1 else(x))", "let m = (x, y) -> (y, if x < 0 then -1 else (x))"),
    ("ifs a{scale(k)for k in[1,2]}", "ifs a { scale(k) for k in [1, 2] }"),
    ("ifs a {\n\nz->z/3\n      -f\nwith weight=1\n\n   }", "ifs a {\n  z -> z/3\n  -f\n    with weight = 1\n}"),
    ("automaton a {\nstart p;start->q:(f)\n}", "automaton a {\n  start p; start -> q : (f)\n}"),
    ("bcifs a {\ncell v (1),e(3)\nrequire(a)==-b\n}", "bcifs a {\n  cell v(1), e(3)\n  require (a) == -b\n}"),
    ("lang L over o=(a|b) *a(b)+ o . c{ 1 , n+1 }-() ?", "lang L over o = (a | b)* a (b)+ o.c{1,n + 1} - ()?"),
    ("let a = 1\n- 2\nlet b =\n3", "let a = 1\n  - 2\nlet b =\n  3"),
    ("let a = f([\n1,\n# two\n2\n# end\n], g(\n3))", "let a = f([\n  1,\n  # two\n  2\n  # end\n], g(\n  3))"),
    ("\n\n  #a  \n\n\n\nlet a=1#b\nlet bcd=2 # c\n\n\n", "#a\n\nlet a = 1    #b\nlet bcd = 2  # c"),
];

#[test]
fn lays_scripts_out() {
    for (typed, expected) in CASES {
        assert_eq!(formatted(typed), format!("{expected}\n"));
    }
    assert_eq!(formatted(" \n"), "");
}

#[test]
fn keeps_windows_line_ends() {
    assert_eq!(formatted("\u{feff}let a=1\r\nprint a"), "let a = 1\r\nprint a\r\n");
    assert_eq!(formatted("let a=1\rprint a"), "let a = 1\nprint a\n");
}

#[test]
fn refuses_a_script_that_does_not_parse() {
    assert_eq!(format(FileId::default(), "let a = (1\nlet b = 2x").unwrap_err().len(), 2);
}

/// The words of each statement, and the comments.
fn content(text: &str) -> (Vec<Vec<&str>>, Vec<&str>) {
    let words = |range: std::ops::Range<usize>| {
        let is_word = |token: &Token| !matches!(token.kind, TokenKind::Comment | TokenKind::LineEnd);
        tokens(&text[range]).filter(is_word).map(|token| token.text).collect()
    };
    let comments = tokens(text).filter(|token| token.kind == TokenKind::Comment).map(|token| token.text.trim_end());
    (statement_ranges(text).into_iter().map(words).collect(), comments.collect())
}

#[test]
fn any_layout_keeps_its_words_and_settles_at_once() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut parsed = 0;
    for round in 0..6000 {
        let mut text = String::new();
        for token in tokens(CASES[round % CASES.len()].1) {
            text += token.text;
            let gaps = ["", "", "", " ", " ", " ", " ", "  ", "\t", "\u{a0}", "\n", " # note\n", "\n\n\n"];
            let choices = if random.u8(..3) == 0 { gaps.len() } else { 10 };
            text += gaps[random.usize(..choices)];
        }
        if parse(FileId::default(), &text).errors.is_empty() {
            let once = formatted(&text);
            assert_eq!(content(&once), content(&text), "{text}");
            assert_eq!(formatted(&once), once, "{text}");
            parsed += 1;
        }
    }
    assert!(parsed > 1500, "only {parsed} layouts parsed");
}
