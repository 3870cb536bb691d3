//! What the terminal can show, from the environment and, where that says nothing, from the terminal itself.

use super::{Graphics, Screen};

/// Looks an environment variable up. One that is not set is empty.
pub(super) type Environment<'a> = &'a dyn Fn(&str) -> String;

pub(super) fn variable(name: &str) -> String {
    std::env::var_os(name).unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn allows_color(environment: Environment) -> bool {
    environment("NO_COLOR").is_empty() && environment("TERM") != "dumb"
}

pub(super) fn screen() -> Screen {
    let (columns, rows) = terminal_size::terminal_size().map_or((80, 24), |(width, height)| (width.0, height.0));
    #[cfg(unix)]
    let cell = super::query::cell_size();
    #[cfg(not(unix))]
    let cell = None;
    Screen { columns: columns.into(), rows: rows.into(), cell }
}

pub(super) fn graphics(screen: Screen) -> Graphics {
    choose(&variable, || {
        // A terminal that does not know its size in pixels draws none, and may never answer.
        screen.cell?;
        #[cfg(unix)]
        return super::query::protocol();
        #[cfg(not(unix))]
        None
    })
}

pub(super) fn choose(environment: Environment, ask: impl FnOnce() -> Option<Graphics>) -> Graphics {
    let (term, program) = (environment("TERM"), environment("TERM_PROGRAM"));
    let true_color = matches!(&*environment("COLORTERM"), "truecolor" | "24bit") || term.ends_with("direct");
    // A multiplexer inherits the variables of the terminal around it, but does not pass pictures on.
    let is_multiplexed = ["TMUX", "STY", "ZELLIJ"].iter().any(|name| !environment(name).is_empty())
        || term.starts_with("screen")
        || term.starts_with("tmux");
    let is_dec = term.strip_prefix("vt").is_some_and(|model| model.starts_with(|first: char| first.is_ascii_digit()));
    match &*environment("FRAC_GRAPHICS").to_lowercase() {
        "kitty" => Graphics::Kitty,
        "iterm" | "iterm2" => Graphics::Iterm,
        "sixel" => Graphics::Sixel,
        "blocks" => Graphics::Blocks { true_color },
        "braille" => Graphics::Braille,
        _ if !allows_color(environment) || is_dec => Graphics::Braille,
        _ if is_multiplexed => Graphics::Blocks { true_color },
        _ if term.contains("kitty") || term.contains("ghostty") => Graphics::Kitty,
        _ if matches!(&*program, "iTerm.app" | "WezTerm" | "mintty") => Graphics::Iterm,
        _ if environment("LC_TERMINAL") == "iTerm2" => Graphics::Iterm,
        _ if term.starts_with("foot") || term.starts_with("mlterm") || term.contains("sixel") => Graphics::Sixel,
        _ => ask().unwrap_or(Graphics::Blocks { true_color }),
    }
}
