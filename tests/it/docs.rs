//! The code in the manual runs.

use frac::{Interpreter, Script};

use crate::support::{Folder, files_in, repository};

/// The blocks of a page run in order in one interpreter, so a block may use the definitions before it. Paths in them
/// are relative to `examples/`.
#[test]
fn every_frac_block_runs() {
    let pages =
        files_in("docs", "md").into_iter().chain(Some(repository("README.md")).filter(|readme| readme.exists()));
    let mut blocks = 0;
    for page in pages {
        let text = std::fs::read_to_string(&page).unwrap().replace("\r\n", "\n");
        let mut interpreter = Interpreter::new();
        for block in text.split("```frac\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            let script = Script::new(block).beside(repository("examples/page.frac"));
            interpreter.run(&script).unwrap_or_else(|error| panic!("{}:\n{block}\n{error}", page.display()));
            blocks += 1;
        }
    }
    assert!(blocks > 0);
}

#[test]
fn the_command_line_page_names_every_command_and_option() {
    let page = std::fs::read_to_string(repository("docs/command-line.md")).unwrap();
    let folder = Folder::with(&[]);
    let help = folder.frac(&["--help"]).success();
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for command in
        listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).filter(|word| !["", "help"].contains(word))
    {
        assert!(page.contains(&format!("frac {command}")), "{command}");
        let help = folder.frac(&[command, "--help"]).success();
        for option in help.split_whitespace().filter(|word| word.starts_with("--") && *word != "--help") {
            assert!(page.contains(option.trim_end_matches(|last: char| !last.is_alphabetic())), "{command} {option}");
        }
    }
}
