//! The `frac` command.

fn main() {}
