//! The formats that frac writes.

use std::path::Path;

use crate::output::render::Error;

/// A format of picture, drawing or mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    Gif,
    Mp4,
    Svg,
    Pdf,
    Dxf,
    Stl,
    Obj,
    ThreeMf,
}

const EXTENSIONS: [(&str, Format); 9] = [
    ("png", Format::Png),
    ("gif", Format::Gif),
    ("mp4", Format::Mp4),
    ("svg", Format::Svg),
    ("pdf", Format::Pdf),
    ("dxf", Format::Dxf),
    ("stl", Format::Stl),
    ("obj", Format::Obj),
    ("3mf", Format::ThreeMf),
];

impl Format {
    /// The format that a path's extension names, in any letter case.
    pub fn of(path: &Path) -> Result<Self, Error> {
        let extension = extension(path).replace("apng", "png");
        let format = EXTENSIONS.iter().find(|(known, _)| *known == extension).map(|&(_, format)| format);
        format.ok_or_else(|| {
            let known = EXTENSIONS.map(|(known, _)| format!(".{known}")).join(" ");
            Error::invalid(
                format!("cannot tell a format from the name {}", path.display()),
                format!("end the name with one of {known}"),
            )
        })
    }

    pub fn is_mesh(self) -> bool {
        matches!(self, Self::Stl | Self::Obj | Self::ThreeMf)
    }
}

/// A path's extension in lower case, or nothing.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
