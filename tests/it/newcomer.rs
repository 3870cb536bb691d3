//! The mistakes of someone's first hour. `scripts::diagnostics` holds the full messages of those in scripts.

use crate::support::{Folder, files_in};

#[test]
fn each_mistake_in_a_script_is_told_how_to_mend_it() {
    let (folder, mut count) = (Folder::with(&[]), 0);
    for script in files_in("tests/scripts/faulty", "frac") {
        if script.file_name().unwrap().to_string_lossy().starts_with("newcomer") {
            for line in std::fs::read_to_string(script).unwrap().lines() {
                folder.pipe(&["check", "-"], line).failure(1, "Help");
                count += 1;
            }
        }
    }
    assert!(count >= 50);
}

#[test]
fn each_mistake_on_the_command_line_is_told_how_to_mend_it() {
    let folder = Folder::with(&[("a.frac", "param size = 1\nshow disk(size)")]);
    let cases = [
        ("rendr a.frac", 2, "'render'"),
        ("render a.frac --szie 100", 2, "'--size'"),
        ("render a.frac --size 100,100", 2, "800x600"),
        ("render a.frac --style outlin", 2, "'outline'"),
        ("render a.frac --set size", 2, "NAME=VALUE"),
        ("render a.frac --set sise=2", 1, "did you mean `size`?"),
        ("render a.frac --view 0..1", 2, "0..1,0..1"),
        ("render a.frac -o a.jpg", 2, ".png"),
        ("render a", 1, "did you mean `a.frac`?"),
        ("watch a.frac --noopen", 2, "'--no-open'"),
    ];
    for (arguments, status, words) in cases {
        folder.frac(&arguments.split(' ').collect::<Vec<_>>()).failure(status, words);
    }
}
