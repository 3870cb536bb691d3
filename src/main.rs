//! The `frac` command.

fn main() -> std::process::ExitCode {
    frac::command_line()
}
