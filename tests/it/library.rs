//! What the library promises to programs that use it.

use std::io::{Cursor, ErrorKind};
use std::time::Duration;

use frac::{Answer, Cancel, Error, Interpreter, Recipe, RenderOptions, Rendered, Script, Severity};

use crate::support::Folder;

#[test]
fn its_types_can_be_shared_between_threads() {
    fn shared<T: Clone + Send + Sync + 'static>() {}
    shared::<(Answer, Cancel, Error, Interpreter, RenderOptions, Rendered, Script)>();
}

#[test]
fn a_setting_replaces_a_parameter_and_must_name_one() {
    let mut interpreter = Interpreter::new();
    interpreter.set("a", "1/3").unwrap();
    let error = interpreter.run(&Script::new("print 1")).unwrap_err();
    assert!(error.to_string().contains("no parameter `a`") && !error.is_interrupted(), "{error}");
    assert_eq!(interpreter.run(&Script::new("param a = 1\nprint a")).unwrap(), ["1/3"]);
}

#[test]
fn a_stated_tail_is_noted_again_once_its_note_is_taken() {
    let mut interpreter = Interpreter::new();
    interpreter.run(&Script::new("let s = sum(1 / 2^k for k in 0..inf, tail = 0..2 / 2^k)")).unwrap();
    for (expression, notes) in [("s", 1), ("pi", 0), ("s + 1", 1)] {
        interpreter.eval(expression, 5).unwrap();
        let warnings = interpreter.take_warnings();
        assert_eq!(warnings.iter().filter(|note| note.contains("rest on an assumption")).count(), notes);
    }
}

#[test]
fn a_cancelled_interpreter_is_interrupted() {
    let mut interpreter = Interpreter::new();
    interpreter.cancel_handle().cancel();
    assert!(interpreter.eval("sqrt(2)", 5).unwrap_err().is_interrupted());
    interpreter.cancel_handle().reset();
    assert_eq!(interpreter.eval("1 + 1", 5).unwrap().to_string(), "2");
}

fn having_run(script: &str) -> Interpreter {
    let mut interpreter = Interpreter::new();
    interpreter.run(&Script::new(script)).unwrap();
    interpreter
}

fn sized(size: &str) -> RenderOptions {
    let mut options = RenderOptions::default();
    options.size = Some(size.into());
    options
}

#[test]
fn a_deadline_that_is_withdrawn_leaves_no_trace_in_what_was_defined() {
    let script =
        "ifs a { z -> z/3 + c for c in [0, 2/3, 2i/3] }\nview x = -1..2, y = -1..2\nshow thicken(a & x > 0.1, 0.2)";
    let mut interpreter = Interpreter::new();
    let cancel = interpreter.cancel_handle();
    cancel.set_timeout(Duration::from_secs(3600));
    interpreter.run(&Script::new(script)).unwrap();
    cancel.set_timeout(Duration::ZERO);
    assert!(!interpreter.picture(&sized("24")).unwrap().facts.is_complete());
    cancel.reset();
    let picture = interpreter.picture(&sized("24")).unwrap();
    assert!(picture.facts.is_complete() && picture.facts.pixels().inside > 0);
    assert_eq!(picture.mask, having_run(script).picture(&sized("24")).unwrap().mask);
}

#[test]
fn pixels_and_meshes_come_in_memory() {
    let picture =
        having_run("view x = 0..4, y = 0..1\nshow x <= 1.5 with color = \"red\"").picture(&sized("4x1")).unwrap();
    assert_eq!((picture.mask, &picture.rgba[..4]), (vec![0, 85, 255, 255], &[255, 0, 0, 255][..]));
    assert_eq!((picture.facts.size(), picture.rgba.len()), ((4, 1), 16));

    let mesh = having_run("show box(0..1, 0..2, 0..3)").mesh(&sized("12")).unwrap();
    let cone = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.vertices[vertex as usize]);
        (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]) / 6.0).sum::<f32>()
    };
    assert!((mesh.triangles.iter().map(cone).sum::<f32>() - 6.0).abs() < 0.01);
}

#[test]
fn each_format_has_the_same_bytes_in_memory_as_in_a_file() {
    let folder = Folder::with(&[]);
    for extension in ["png", "gif", "svg", "dxf", "stl", "obj", "3mf", "apng"] {
        let is_solid = ["stl", "obj", "3mf"].contains(&extension);
        let mut interpreter = having_run(if is_solid { "show ball(1)" } else { "param r = 1 in 1..2\nshow disk(r)" });
        let (mut options, name) = (sized("8"), format!("a.{extension}"));
        options.output = Some(folder.path(&name));
        (options.animate, options.frames) = (extension == "apng").then(|| ("r".into(), 2)).unzip();
        let bytes = interpreter.encode(extension, &options).unwrap().bytes;
        assert!(!folder.path(&name).exists());
        interpreter.render(&options).unwrap();
        assert!(bytes == folder.read(&name), "{extension}");
    }
}

#[test]
fn an_embedder_supplies_the_files_and_a_picture_opens_without_them() {
    let mut interpreter = Interpreter::new();
    interpreter.read_files_with(|path| match path.to_string_lossy().replace('\\', "/").as_str() {
        "lib/a.frac" => Ok("let corners = points(\"../t.csv\")".into()),
        "t.csv" => Ok("0,0\n1,0\n0,1\n".into()),
        _ => Err(ErrorKind::PermissionDenied.into()),
    });
    let error = interpreter.run(&Script::new("use \"examples/carpet.frac\"")).unwrap_err();
    assert!(error.to_string().contains("permission denied"), "{error}");
    interpreter.run(&Script::new("use \"lib/a.frac\"\nshow polygon(corners)")).unwrap();
    let png = interpreter.encode("png", &sized("8")).unwrap().bytes;
    let Recipe { mut interpreter, script, options, .. } = Recipe::read("a.png", Cursor::new(&png)).unwrap();
    interpreter.run(&script).unwrap();
    assert!(interpreter.encode("png", &options).unwrap().bytes == png);
}

#[test]
fn errors_are_data() {
    let text = "let radius = 1\nlet θ = raduis + 1";
    let error = Interpreter::new().run(&Script::named("a.frac", text)).unwrap_err();
    let [problem] = &error.problems()[..] else { panic!("{error}") };
    let place = &problem.places[0];
    assert_eq!((&*place.script, place.line, place.column, &text[place.bytes.clone()]), ("a.frac", 2, 9, "raduis"));
    assert!(problem.severity == Severity::Error && problem.help[0].contains("`radius`"));
    assert!(error.to_string().starts_with("a.frac:2:9: error: ") && error.report().contains("let θ = raduis + 1"));
}

#[test]
fn a_check_proves_nothing_and_keeps_the_sound_definitions() {
    let mut interpreter = Interpreter::new();
    let problems = interpreter.check(&Script::new("let a = 1\nassert a == 2\nlet b = oops\nlet c = a + 2"));
    assert_eq!(problems.iter().map(|problem| problem.places[0].line).collect::<Vec<_>>(), [3]);
    assert_eq!(interpreter.eval("c", 5).unwrap().to_string(), "3");
    assert!(interpreter.eval("b", 5).is_err() && interpreter.run(&Script::new("assert a == 2")).is_err());
}
