//! The `frac` command.

fn main() -> std::process::ExitCode {
    frac::command_line(std::env::args_os().collect()).into()
}
