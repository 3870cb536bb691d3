use super::{Environment, Lowerer, Overrides, Role};
use crate::base::budget::Cancel;
use crate::base::diagnostic::Source;

/// The messages of a mere check, and what it defined.
fn check(text: &str) -> (Vec<String>, Environment) {
    let (overrides, cancel) = (Overrides { is_check_only: true, ..Overrides::default() }, Cancel::new());
    let mut lowerer = Lowerer::new(Environment::default(), &overrides, &cancel, None);
    let file = lowerer.environment.sources.add(Source::new("test".into(), None, text.into()));
    lowerer.run(file, Role::Script);
    (lowerer.diagnostics.iter().map(|one| one.message.clone()).collect(), lowerer.environment)
}

#[test]
fn a_check_finds_names_and_types_and_proves_nothing() {
    let sound = "assert 1 == 2\nlet b = bounds(x < 0)\nview x = b[0][0]..b[0][1]\nlet n = [1, 2][floor(area(y < 0))]";
    assert_eq!(check(sound).0, [""; 0]);
    let (messages, _) = check("assert area(disk(1)) < tree\nlet a = volume(ball(1))\nshow a + disk(1)");
    assert_eq!(messages, ["unknown name `tree`", "cannot add a number and a shape"]);
}

#[test]
fn sound_definitions_outlive_an_error() {
    let (_, mut environment) = check("let a = 1\nlet a = oops\nlet a = [][0]\nparam p = a\nlet c = 3");
    environment.forget_failures();
    let mut names: Vec<&str> = environment.globals.keys().map(|name| &**name).collect();
    names.sort_unstable();
    assert_eq!(names, ["a", "c"]);
    assert!(environment.globals["a"].value.as_ref().unwrap().as_number().unwrap().is_one());
    assert!(environment.parameters.is_empty());
}
