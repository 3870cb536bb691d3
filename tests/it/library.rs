//! What the library promises to programs that use it.

use frac::{Answer, Cancel, Error, Interpreter, RenderOptions, Rendered, Script};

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
}
