//! What a script's `view` statements say, as text.

use crate::base::diagnostic::Sources;
use crate::language::interpreter::{Error, Script};
use crate::syntax;
use crate::syntax::ast::{Setting, Statement, StatementKind};

pub(super) struct WrittenView {
    /// The options that place the window, each as `name = value`.
    pub placing: Vec<String>,
    /// The others that are in force. A new view line must repeat them.
    pub others: Vec<String>,
    /// Names a statement whose window a later one replaces.
    pub notice: Option<String>,
}

/// The statements of a script, and the sources that their spans point into.
pub(super) fn statements(script: &Script) -> Result<(Vec<Statement>, Sources), Error> {
    let mut sources = Sources::default();
    let file = sources.add(script.source()?);
    Ok((syntax::parse(file, &script.text).statements, sources))
}

impl WrittenView {
    pub fn of(script: &Script) -> Result<Self, Error> {
        let (statements, sources) = statements(script)?;
        let text = |setting: &Setting| sources.text(setting.name.span.to(setting.value.span)).to_owned();
        let (mut placing, mut others) = (Vec::new(), Vec::<&Setting>::new());
        // For each statement so far: its line, and what no later one has set again.
        let (mut standing, mut notice) = (Vec::<(usize, u8)>::new(), None);
        for statement in &statements {
            let StatementKind::View(settings) = &statement.kind else { continue };
            // `labels` turns the axes on, unless its own statement says otherwise.
            let has_labels = settings.iter().any(|setting| &*setting.name.text == "labels");
            others.retain(|other| !has_labels || &*other.name.text != "axes");
            for setting in settings {
                others.retain(|other| other.name.text != setting.name.text);
                if aspects(setting) == 0 {
                    others.push(setting);
                }
                if aspects(setting) != 0 || &*setting.name.text == "angle" {
                    placing.push(text(setting));
                }
            }
            let set = settings.iter().map(aspects).fold(0, |all, one| all | one);
            let (line, _) = sources.get(statement.span.file).line_and_column(statement.span.start());
            standing.retain_mut(|(earlier, left)| {
                *left &= !set;
                if *left == 0 {
                    notice = Some(format!("The view on line {earlier} is overridden by the one on line {line}."));
                }
                *left != 0
            });
            // A script in space may leave the camera's direction as it is, and still replace the box.
            standing.extend((set != 0).then_some((line, if set & WINDOW == 0 { set } else { set & WINDOW })));
        }
        Ok(Self { placing, others: others.into_iter().map(text).collect(), notice })
    }
}

/// The bits of [`aspects`] for x and y.
const WINDOW: u8 = 0b1111;

/// What an option sets, as bits: the middle and the size along x, the same along y, the range of z, and the camera.
fn aspects(setting: &Setting) -> u8 {
    match &*setting.name.text {
        "x" => 0b0011,
        "y" => 0b1100,
        "center" => 0b0101,
        "width" | "height" => 0b1010,
        "z" => 0b01_0000,
        "from" => 0b10_0000,
        _ => 0,
    }
}
