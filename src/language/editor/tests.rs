use std::path::Path;
use std::time::Duration;

use super::*;

const PATIENCE: Duration = Duration::from_secs(60);
const LIBRARY: &str = "# Half of it.\nlet half(t) = t / 2\nlet unit = half(2)\nassert unit == 2";

/// The analysis of a text in which `$` marks the cursor.
fn at(marked: &str) -> (Analysis, usize) {
    let mut interpreter = Interpreter::new();
    interpreter.read_files_with(|path| match path == Path::new("lib.frac") {
        true => Ok(LIBRARY.into()),
        false => Err(std::io::ErrorKind::NotFound.into()),
    });
    (interpreter.analyse(&Script::new(&marked.replace('$', ""))), marked.find('$').unwrap_or(0))
}

fn hover(marked: &str) -> Help {
    let (analysis, offset) = at(marked);
    analysis.hover(offset, PATIENCE).unwrap_or_else(|| panic!("{marked}")).help
}

fn renamed(marked: &str, name: &str) -> Result<String, String> {
    let (analysis, offset) = at(marked);
    let mut text = analysis.script.text.clone();
    let places = analysis.rename(&analysis.definition(offset).unwrap(), name).map_err(|error| error.to_string())?;
    for place in places.iter().rev().filter(|place| place.is_in(&analysis.script)) {
        text.replace_range(place.bytes.clone(), name);
    }
    Ok(text)
}

fn scripts() -> impl Iterator<Item = Script> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = ["examples", "tests/scripts/passing"].map(|folder| std::fs::read_dir(root.join(folder)).unwrap());
    let paths = files.into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|end| end == "frac")).map(|path| Script::open(path).unwrap())
}

#[test]
fn sound_scripts_have_no_errors_and_no_unknown_names() {
    for script in scripts() {
        let analysis = Interpreter::new().analyse(&script);
        assert!(
            analysis.problems().iter().all(|problem| problem.severity != Severity::Error),
            "{:?}",
            analysis.problems()
        );
        for (span, meaning) in analysis.index.mentions.iter().filter(|(span, _)| span.file == analysis.file) {
            assert_ne!(*meaning, index::Meaning::Unknown, "{}", analysis.sources.place(*span));
        }
    }
}

#[test]
fn renaming_any_name_of_an_example_keeps_it_sound() {
    for script in scripts().filter(|script| script.name.contains("examples") && !script.text.contains("use \"")) {
        let mut text = script.text.clone();
        let analysis = Interpreter::new().analyse(&script);
        let mut edits = Vec::new();
        for (number, place) in analysis.index.definitions.keys().enumerate() {
            let name = format!("name{number}");
            // It refuses a part whose uses are not plain to see.
            let places = analysis.rename(&analysis.definition(place.start()).unwrap(), &name).unwrap_or_default();
            edits.extend(places.into_iter().map(|place| (place.bytes, name.clone())));
        }
        edits.sort_by_key(|(bytes, _)| std::cmp::Reverse(bytes.start));
        edits.into_iter().for_each(|(bytes, name)| text.replace_range(bytes, &name));
        let problems = Interpreter::new().check(&Script { text: text.clone(), ..script });
        assert!(problems.iter().all(|problem| problem.severity != Severity::Error), "{text}\n{problems:?}");
    }
}

#[test]
fn every_question_has_an_answer_anywhere_in_any_start_of_a_text() {
    let text = "\u{feff}use \"lib.frac\" # 𝔸\r\nlet 𝑓(θ, (u) = [θ for (a, b) in \"é\r\nifs s { a = z -> z/2 with weight = 1; b = rgb(1, }\n\
                lang l over s = (a | s.b){2,}\nlsystem k { F = turn(1); color \"red\" }\nshow s.a with palette = [\"red\", ";
    for end in (0..=text.len()).filter(|&end| text.is_char_boundary(end)) {
        let (analysis, _) = at(&text[..end]);
        for offset in (0..end + 3).filter(|offset| end == text.len() || offset + 3 > end) {
            assert!(text[..end].get(analysis.completions(offset).bytes).is_some());
            assert!(analysis.signature(offset).is_none_or(|signature| signature.form < signature.forms.len()));
            assert!(analysis.hover(offset, PATIENCE).is_none_or(|hover| text.get(hover.bytes).is_some()));
        }
        assert!(analysis.symbols().iter().all(|symbol| text[symbol.name_bytes.clone()] == symbol.name));
        assert!(analysis.swatches().iter().all(|swatch| &text[swatch.bytes.clone()] == "\"red\""));
    }
}

#[test]
fn a_skim_finds_syntax_errors_and_unknown_names_as_the_check_does() {
    let texts = |analysis: &Analysis| analysis.problems().iter().map(Problem::to_string).collect::<Vec<_>>();
    for text in
        ["let (\nlet width = 1\nprint widht\nprint widht", "use \"none.frac\"\nprint a", "use \"lib.frac\"\nprint hlaf"]
    {
        let (analysis, _) = at(text);
        assert!(!analysis.problems().is_empty());
        assert_eq!(texts(&analysis.interpreter.skim(&analysis.script)), texts(&analysis));
    }
}

#[test]
fn a_hover_has_the_kind_and_the_proved_value_of_the_definition_in_force() {
    let summary = |marked| {
        let help = hover(marked);
        format!("{}: {}", help.text, help.value.unwrap_or_default())
    };
    assert_eq!(summary("let a = 1/3\nprint $a\nlet a = 2"), "a number: 1/3");
    assert_eq!(summary("let a = 1/3\nlet $a = a + 1"), "a number: 4/3");
    assert_eq!(summary("let a = 1/3\nprint (a$ +"), "a number: 1/3");
    assert_eq!(summary("assert false\nlet s = area(box(0..2, 0..3))\nlet $t = (s, 1)"), "a tuple of 2 items: (6, 1)");
    assert_eq!(summary("let $s = disk(1)"), "a shape in x and y: ");
    assert_eq!(summary("let a = 1\nlet f(a) = $a"), "a local name: ");
    assert_eq!(summary("use \"lib.frac\"\nprint $unit"), "a number: 1");
    let stated = "let s = sum(1 / k - 1 / (k + 1) for k in 1..inf, tail = 1 / k .. 1 / k)\nlet $t = s + 1";
    assert_eq!(summary(stated), "a number, if the stated tails hold: 2..2");

    let help = hover("use \"lib.frac\"\nprint $half(1)");
    assert_eq!([help.signature, help.text, help.comment], ["let half(t) = t / 2", "a function", "Half of it."]);
    assert_eq!(hover("show $disk(1)").signature, "disk(r)");
    assert!(hover("show disk(1) with $color = 1").signature.starts_with("show"));
}

#[test]
fn completion_offers_what_is_in_force() {
    let offered = |marked| {
        let (analysis, offset) = at(marked);
        let Completions { bytes, items } = analysis.completions(offset);
        let typed = &analysis.script.text[bytes.start..offset];
        items.into_iter().map(|item| item.insert).filter(|word| word.starts_with(typed)).collect::<Vec<_>>().join("|")
    };
    for (marked, expected) in [
        ("let qa = 1\nlet qb = q$\nlet qc = 2", "qa"),
        ("use \"lib.frac\"\nprint hal$", "half"),
        ("print sum(qu$ for quux in 1..3)", "quux"),
        ("let f(qa, qb) = (qc ->\n  q$", "qa|qb|qc"),
        ("let qa = (\nlet b = q$", "qa"),
        ("ifs s { a = scale(1/2); b = scale(1/3) }\nshow s.$\nlet s = 1", "a|b"),
        ("show disk(1)\nsho$", "show "),
        ("show disk(1)\n  with opa$", "opacity = "),
        ("show disk(1) with palette = [\"red\", \"tea$\"]", "teal\""),
        ("lsystem k {\n  start \"F\"\n  ang$\n}", "angle "),
        ("let di$", ""),
        ("use \"$", ""),
        ("# di$", ""),
    ] {
        assert_eq!(offered(marked), expected, "{marked}");
    }
}

#[test]
fn a_signature_marks_the_argument_at_the_cursor() {
    let marked = |text| {
        let (analysis, offset) = at(text);
        let Some(Signature { forms, form, parameter, .. }) = analysis.signature(offset) else { return String::new() };
        let Form { text, parameters } = &forms[form];
        format!("{text}: {}", parameter.map_or("", |parameter| &text[parameters[parameter].clone()]))
    };
    for (text, expected) in [
        ("print log($", "log(a): a"),
        ("print log((1, 2), $)", "log(a, base): base"),
        ("show box(0..1, 0..1,\n $", "box(xs, ys[, zs]): zs"),
        ("print gcd(1, 2, 3, 4$", "gcd(a, b, …): …"),
        ("print area(disk(1), tol = $", "area(shape[, tol = 1e-3]): tol = 1e-3"),
        ("let disk(u, v) = u\nprint disk(1, $", "disk(u, v): v"),
        ("let disk($", ""),
        ("print disk(1)$", ""),
    ] {
        assert_eq!(marked(text), expected, "{text}");
    }
}

#[test]
fn definitions_and_errors_are_found_through_use() {
    let (analysis, offset) = at("use \"lib.frac\"\nprint $half([1], 2)");
    let definition = analysis.definition(offset).unwrap();
    assert_eq!((&*definition.script, definition.line, definition.column), ("lib.frac", 2, 5));
    assert_eq!(analysis.references(&definition).iter().map(|place| place.line).collect::<Vec<_>>(), [2, 2, 3]);
    assert_eq!(analysis.definition(6).unwrap().script, "lib.frac");

    let problems = analysis.interpreter.examine(&analysis.script);
    assert_eq!((&*problems[0].message, &*problems[0].places[0].script), ("the assertion is false", "lib.frac"));
    assert_eq!(problems[0].place_in(&analysis.script).unwrap().bytes, 4..14);
}

#[test]
fn renaming_follows_scopes_and_refuses_to_change_a_meaning() {
    for (marked, expected) in [
        ("let $a = 1; let f(a) = a; let a = a + 1; print a", "let q = 1; let f(a) = a; let a = q + 1; print a"),
        ("let $tol = 1; print area(disk(1), tol = tol) # tol", "let q = 1; print area(disk(1), tol = q) # tol"),
        ("print sum($k for k in 1..k, tail = k..k)", "print sum(q for q in 1..k, tail = q..q)"),
        ("let $a = 1\nprint (a + \nlet f(a) = a +", "let q = 1\nprint (q + \nlet f(a) = a +"),
        ("ifs s { $a = m }; lang l over s = a s.a; show s.a", "ifs s { q = m }; lang l over s = q s.q; show s.q"),
        ("let $turn = 1; lsystem k { t = turn(turn) }", "let q = 1; lsystem k { t = turn(q) }"),
    ] {
        assert_eq!(renamed(marked, "q").unwrap(), expected);
    }
    for (marked, name, expected) in [
        ("let $a = 1; let f(q) = a + q", "q", "would change the meaning of the name at <script>:1:23"),
        ("let $a = 1; print sin(a)", "sin", "would change the meaning"),
        ("ifs s { $a = m }; let f(t) = t.a", "q", "may or may not be this one"),
        ("let $a = 1", "for", "cannot be a name"),
        ("let $a = 1", "a b", "cannot be a name"),
    ] {
        assert!(renamed(marked, name).unwrap_err().contains(expected), "{marked}");
    }
}

#[test]
fn the_outline_has_blocks_with_their_parts() {
    let (analysis, _) =
        at("param r = 1\nlet (u, v) = (1, 2)\nlet f(t) = t\nautomaton m { start a; a -> b : f }\nlet g = (");
    let line = |symbol: &Symbol| format!("{} {} {}", symbol.name, symbol.kind.name(), symbol.parts.len());
    let lines: Vec<String> = analysis.symbols().iter().map(line).collect();
    assert_eq!(lines, ["r parameter 0", "u variable 0", "v variable 0", "f function 0", "m system 2", "g variable 0"]);
}

#[test]
fn swatches_are_where_colours_are_meant() {
    let (analysis, _) = at("let sky = \"#102030\"\nprint \"red\"\nview title = \"gold\", background = \"white\"\n\
         show text(\"tan\") with color = rgb(1, 1/5, 0), palette = \"gray\"\nshow x < 0 with palette = [\"lime\", rgb(x, 0, 0)]");
    let found: Vec<_> = analysis.swatches().iter().map(|swatch| swatch.rgba).collect();
    assert_eq!(found, [[16, 32, 48, 255], [255; 4], [255, 51, 0, 255], [0, 255, 0, 255]]);
    assert_eq!(spell_color([255, 0, 0, 255], "\"blue\""), ["\"red\"", "\"#ff0000\""]);
    assert_eq!(spell_color([255, 51, 0, 255], "rgb(0, 0, 0)")[0], "rgb(1, 0.2, 0)");
}
