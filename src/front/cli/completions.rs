//! `completions`.

use clap::CommandFactory;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;

use super::arguments::{CommandLine, Completions};
use super::{Failure, examples};
use crate::base::diagnostic::Diagnostic;
use crate::front::terminal::console;

pub(super) fn completions(arguments: &Completions) -> Result<(), Failure> {
    let shell = arguments.shell.or_else(Shell::from_env).ok_or_else(|| {
        let error = Diagnostic::error("cannot tell which shell this is");
        Failure::usage(error.help("name it: `frac completions bash`, or zsh, fish, elvish or powershell"))
    })?;
    let names = PossibleValuesParser::new(examples::names());
    let mut command = CommandLine::command()
        .mut_subcommand("examples", |examples| examples.mut_arg("name", |name| name.value_parser(names)));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "frac", &mut script);
    console::print_source(&String::from_utf8_lossy(&script));
    Ok(())
}
