//! The texts of a figure.

use crate::base::diagnostic::{Diagnostic, printable};
use crate::base::limits::CAPTION_CHARACTERS;
use crate::families::lettering::font;
use crate::language::lower::Lowerer;
use crate::language::lower::values::{Operand, Result};

impl Lowerer<'_> {
    /// A title, a label or a legend. An empty one is none.
    pub fn caption(&mut self, operand: &Operand) -> Result<Option<String>> {
        let text = printable(operand.string()?);
        if text.chars().count() > CAPTION_CHARACTERS {
            let message = format!("this text is past the limit on a caption, {CAPTION_CHARACTERS} characters");
            return Err(Diagnostic::error(message).at(operand.span).help("shorten it"));
        }
        if let Some(missing) = text.chars().find(|&character| !font::has(character)) {
            let message =
                format!("frac's font has no `{missing}` (U+{:04X}), so it is drawn as `?`", u32::from(missing));
            self.warn(Diagnostic::warning(message).at(operand.span).help("an SVG shows it, in the reader's own font"));
        }
        Ok(Some(text).filter(|text| !text.is_empty()))
    }

    /// The names of the axes.
    pub fn labels(&mut self, operand: &Operand) -> Result<[Option<String>; 3]> {
        let Some(names) = operand.items().ok().filter(|names| (2..=3).contains(&names.len())) else {
            let error = Diagnostic::error("`labels` needs a name for each axis").at(operand.span);
            return Err(error.help("write `labels = (\"time\", \"height\")`, with a third in 3D and `\"\"` for none"));
        };
        let mut labels: [Option<String>; 3] = Default::default();
        for (label, name) in labels.iter_mut().zip(&names) {
            *label = self.caption(name)?;
        }
        Ok(labels)
    }
}
