//! An option of a picture takes effect, or is an error.

use super::RenderOptions;
use crate::base::diagnostic::Diagnostic;
use crate::language::lower::Environment;
use crate::output::export::Format;
use crate::output::render::{Scene, Source, Style};

pub(super) fn refuse_idle_options(
    environment: &Environment,
    options: &RenderOptions,
    scene: &Scene,
) -> Result<(), Diagnostic> {
    let idle = |option: &str, help: &str| Diagnostic::error(format!("{option} has no effect here")).help(help);
    let format = options.output.as_deref().and_then(|path| Format::of(path).ok());
    if options.millimetres.is_some() && matches!(format, None | Some(Format::Png | Format::Gif | Format::Mp4)) {
        return Err(idle("`--mm`", "it sizes a drawing or a mesh; the size in pixels is `--size`"));
    }
    if options.animate.is_none() && (options.only.is_some() || options.fps.is_some()) {
        return Err(idle("`--only` or `--fps`", "sweep a `param` with `--animate`"));
    }
    if options.values.is_some() && (options.animate.is_some() || options.mesh_path().is_some()) {
        return Err(idle("`--values`", "it belongs to one flat picture, not to a mesh or an animation"));
    }
    // The rest may be stored in a picture, which must still open, or be meant for layers that were not reached.
    if environment.files.is_sealed || environment.is_cut_short {
        return Ok(());
    }
    if options.refine.is_some() && !scene.layers.iter().any(|layer| matches!(layer.source, Source::Shape(_))) {
        return Err(idle("`--refine`", "a method takes one sample for each pixel; only certified layers are refined"));
    }
    if let Some(style) = options.style.as_deref().and_then(|style| style.parse::<Style>().ok()) {
        let is_shown = match format {
            Some(Format::Png | Format::Gif | Format::Mp4 | Format::Svg | Format::Pdf) => true,
            Some(Format::Dxf) => matches!(style, Style::Fill | Style::Outline),
            // A method's mask holds what it drew.
            _ => style == Style::Fill || !scene.is_certified(),
        };
        if !is_shown {
            return Err(idle("`--style`", "write a .png, .gif or .svg to see it"));
        }
        if !scene.layers.iter().any(|layer| layer.has_style(style)) {
            return Err(idle("`--style`", "this method has no such style; a certified picture has them all"));
        }
    }
    let view = &environment.view;
    if scene.view.z.is_some() || view.has_shown_space {
        return Ok(());
    }
    let help = "the picture is flat, since no layer uses `z`; `shape & z in 0..1` gives a shape some depth";
    match view.spatial.filter(|_| options.shape.is_none()) {
        Some(span) => Err(idle("this option", help).at(span)),
        None if view.spatial.is_none() && view.window[2].is_some() => Err(idle("the third range of `--view`", help)),
        None => Ok(()),
    }
}
