//! One picture for the page.
//!
//! A request holds numbers and a style's name, never an expression or a path, so it can run nothing of its own.

use serde_json::{Value as Json, json};

use super::state::{Good, Settings, view_json};
use crate::base::budget::Cancel;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::language::interpreter::Error;
use crate::math::num::Rational;
use crate::output::render::{self, Options, Scene, Size, Style, View};

/// Which page asks, and how many frames it has asked for.
#[derive(Clone, Copy)]
pub(super) struct Ticket {
    pub page: u64,
    pub serial: u64,
}

pub(super) struct Request {
    pub ticket: Ticket,
    size: Size,
    ranges: Vec<[Rational; 2]>,
    from: Option<[f64; 3]>,
    settings: Settings,
    style: Option<Style>,
    is_coarse: bool,
}

impl Request {
    /// Reads what `drawFrame` in `page/server.js` sends, or says what is wrong with it.
    pub fn parse(body: &[u8]) -> Result<Self, String> {
        let json: Json = serde_json::from_slice(body).map_err(|error| format!("the request is not JSON: {error}"))?;
        let side = |key: &str| {
            let side = json[key].as_u64().filter(|side| (1..=limits::VIEWER_SIDE).contains(side));
            side.ok_or(format!("the {key} must be from 1 to the limit on a frame's side, {}", limits::VIEWER_SIDE))
        };
        let range = |range: &Json| Ok([number(&range[0])?, number(&range[1])?]);
        let ranges = json["view"]["ranges"].as_array().filter(|ranges| (2..=3).contains(&ranges.len()));
        let from: Option<[f64; 3]> = serde_json::from_value(json["view"]["from"].clone()).unwrap_or(Some([0.0; 3]));
        if from.is_some_and(|from| !from.iter().map(|part| part * part).sum::<f64>().is_normal()) {
            return Err("the camera's direction must be three numbers that are not all 0".into());
        }
        let settings = json["parameters"].as_object().into_iter().flatten();
        let style = json["style"].as_str().filter(|style| !style.is_empty());
        let [page, serial] = ["page", "serial"].map(|key| json[key].as_u64().unwrap_or(0));
        Ok(Self {
            ticket: Ticket { page, serial },
            size: Size::Exact(side("width")? as u32, side("height")? as u32),
            ranges: ranges.ok_or("a view needs 2 or 3 ranges")?.iter().map(range).collect::<Result<_, String>>()?,
            from,
            settings: settings
                .map(|(name, value)| Ok((name.clone(), number(value)?)))
                .collect::<Result<_, String>>()?,
            style: style.map(str::parse).transpose().map_err(|error: render::Error| error.to_string())?,
            is_coarse: json["coarse"] == true,
        })
    }

    /// The `Facts` as a line of JSON, then the colours, then the classes. On loopback, compressing would only slow it.
    pub fn draw(&self, good: Option<&Good>, cancel: &Cancel) -> Result<Vec<u8>, Error> {
        let nothing = || Diagnostic::error("there is nothing to draw");
        let run = good.ok_or_else(nothing)?.with(&self.settings, cancel)?;
        let scene = run.scene.as_ref().ok_or_else(nothing)?;
        let view = View {
            x: self.ranges[0].clone(),
            y: self.ranges[1].clone(),
            z: scene.view.z.as_ref().map(|own| self.ranges.get(2).unwrap_or(own).clone()),
            from: self.from,
            fitted: false,
            free_axis: None,
            // Enlarged labels would only flash.
            axes: scene.view.axes && !self.is_coarse,
            captions: if self.is_coarse { Default::default() } else { scene.view.captions.clone() },
            ..scene.view.clone()
        };
        let options = Options { size: self.size, style: self.style, cancel: cancel.clone(), ..Options::default() };
        let picture = render::picture(&Scene { view, ..scene.clone() }, &options)?;
        let mut facts = picture.report.to_json(&run.assumptions);
        (facts["output"], facts["view"]) = (json!(run.output), view_json(&scene.view));
        let mut bytes = format!("{facts}\n").into_bytes();
        bytes.extend(picture.rgba);
        bytes.extend(picture.classes.into_iter().map(|class| class as u8));
        Ok(bytes)
    }
}

/// A decimal or a fraction, as text.
fn number(json: &Json) -> Result<Rational, String> {
    Rational::parse_fraction(json.as_str().ok_or("a number must be sent as text")?)
}
