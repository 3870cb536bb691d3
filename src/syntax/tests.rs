use super::ast::*;
use super::*;

/// The tree, with brackets around every node.
fn shape(expression: &Expression) -> String {
    fn chain<O: std::fmt::Debug>(first: &Expression, links: &[Link<O>]) -> String {
        let rest: String = links.iter().map(|link| format!(" {:?} {}", link.operator, shape(&link.operand))).collect();
        format!("({}{rest})", shape(first))
    }
    match &expression.kind {
        ExpressionKind::Number(digits, _) => digits.to_string(),
        ExpressionKind::Name(name) => name.to_string(),
        ExpressionKind::Negate(inner) => format!("(-{})", shape(inner)),
        ExpressionKind::Not(inner) => format!("(!{})", shape(inner)),
        ExpressionKind::Chain(first, links) => chain(first, links),
        ExpressionKind::Comparison(first, links) => chain(first, links),
        ExpressionKind::Range(low, high) => format!("({}..{})", shape(low), shape(high)),
        ExpressionKind::Power(base, exponent) => format!("({}^{})", shape(base), shape(exponent)),
        ExpressionKind::Lambda(lambda) => format!("({} -> {})", lambda.parameters.len(), shape(&lambda.body)),
        other => panic!("no shape for {other:?}"),
    }
}

fn parsed(text: &str) -> Parsed {
    parse(FileId::default(), text)
}

#[test]
fn operators_group_by_precedence() {
    for (text, expected) in [
        ("-2^2", "(-(2^2))"),
        ("2^-i^2 * 3", "((2^(-(i^2))) Multiply 3)"),
        ("a - b + c * d / e", "(a Subtract b Add (c Multiply d Divide e))"),
        ("!a < b & c | d", "(((!(a Less b)) And c) Or d)"),
        ("0 ≤ x <= 1e−3", "(0 LessOrEqual x LessOrEqual 1e-3)"),
        ("x in -1..2 + θ", "(x In ((-1)..(2 Add θ)))"),
        ("(u, v) -> u | v", "(2 -> (u Or v))"),
    ] {
        assert_eq!(shape(&parse_expression(FileId::default(), text).unwrap()), expected);
    }
}

#[test]
fn statements_go_on_over_lines_by_the_rules() {
    for (text, statements) in [
        ("let a = 1 +\n 2", 1),
        ("let a = 1\n# why\n  - 2", 1),
        ("let a = 1\n-2", 2),
        ("show a\r  with color =\r\n b,\n width = 2; print 1", 2),
        ("let a = if b\n then 1\n else 2", 1),
        ("lang A = a*\nlang B = (a | b.c){2,3}+\n | () shuffle any", 2),
        ("\u{feff}ifs a {\n b = c with weight = 1\n d\n for k in [1, 2,] if k != 1\n}\nlet view = _", 2),
        ("automaton a { start p; final p, q\n start -> q : f }", 1),
        ("bcifs a {\n cell v(1), e(3)\n split s, t : e -> e\n bound b : e -> v = m\n require b == b\n}", 1),
        ("param a = 1 in 0..2\nuse \"b\"\nview x = 0..1\nassert f(k for k in 0..∞, tail = 0..1)[0].a°", 4),
    ] {
        let parsed = parsed(text);
        assert_eq!((parsed.errors, parsed.statements.len()), (vec![], statements), "{text}");
    }
}

#[test]
fn unfinished_input_differs_from_wrong_input() {
    for text in ["f(1,", "let a =", "ifs a {\n b", "1 + # more", "show a with"] {
        assert!(is_unfinished(text), "{text}");
    }
    for text in ["", "1 + 2", "f(1]", "lang A = a*", "1 2", "f(\"a", "1 +;"] {
        assert!(!is_unfinished(text), "{text}");
    }
}

#[test]
fn each_mistake_of_a_script_shows_its_right_spelling() {
    let script = "print 2x\nprint x**2\nprint (1\nprint 2(x + 1)\nprint .5\nprint 5.\nifs a {\n 2π\n b = = c\n}\na = 1";
    let help: Vec<String> = parsed(script).errors.iter().map(|error| error.help.concat()).collect();
    let expected = ["`2 * x`", "`x^2`", "`)`", "`2 * (x + 1)`", "`0.5`", "`5.0`", "`2 * π`", "add a", "`let a = 1`"];
    assert_eq!(help.len(), expected.len(), "{help:?}");
    for (help, expected) in help.iter().zip(expected) {
        assert!(help.contains(expected), "{help}");
    }
}

#[test]
fn long_chains_parse_and_deep_ones_are_refused() {
    let check = || {
        assert!(parsed(&format!("print 1{}", " - x * 2".repeat(50_000))).errors.is_empty());
        for (open, close) in [("(", ")"), ("-", ""), ("2^", ""), ("a -> ", ""), ("", "(1)"), ("if a then ", " else 1")]
        {
            let errors = parsed(&format!("print {}x{}", open.repeat(20_000), close.repeat(20_000))).errors;
            assert!(errors[0].message.contains("limit on nesting"), "{open} {close}: {}", errors[0].message);
        }
    };
    std::thread::Builder::new().stack_size(16 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_long_script_keeps_its_order_and_its_first_errors() {
    let script = |line: &dyn Fn(usize) -> String| (0..5000).map(line).collect::<Vec<_>>().join("\n");
    let sound = parse(FileId::default(), &script(&|number| format!("let a{number} = {number}")));
    assert!(sound.errors.is_empty() && sound.statements.len() == 5000);
    assert!(sound.statements.is_sorted_by_key(|statement| statement.span));
    let faulty =
        parse(FileId::default(), &script(&|number| format!("let a = {}", ["* 1", "1"][usize::from(number % 20 > 0)])));
    assert_eq!((faulty.errors.len(), faulty.statements.len()), (limits::ERRORS, 20 * (limits::ERRORS - 1) + 1));
}
