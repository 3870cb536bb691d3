//! The page's request for a picture.
//!
//! It holds numbers and the names of a style and a format, never an expression or a path, so it can run nothing of its own.

use serde_json::Value as Json;

use super::run::Settings;
use crate::base::limits;
use crate::math::num::Rational;
use crate::output::render::{self, Style, View};

/// What can be downloaded, by extension. The last is the mask.
const FORMATS: [&str; 5] = ["png", "svg", "pdf", "stl", "pgm"];

pub(crate) struct Request {
    pub(super) size: [u32; 2],
    /// None for the script's own view.
    ranges: Option<Vec<[Rational; 2]>>,
    from: Option<[f64; 3]>,
    pub(super) settings: Settings,
    pub(super) style: Option<Style>,
    pub(super) is_coarse: bool,
    /// Of a download.
    pub(super) format: &'static str,
}

impl Request {
    /// Reads the page's `Request`, or says what is wrong with it.
    pub fn parse(body: &[u8]) -> Result<Self, String> {
        let json: Json = serde_json::from_slice(body).map_err(|error| format!("the request is not JSON: {error}"))?;
        let side = |key: &str| {
            let side = json[key].as_u64().filter(|side| (1..=limits::VIEWER_SIDE).contains(side));
            side.ok_or(format!("the {key} must be from 1 to the limit on a frame's side, {}", limits::VIEWER_SIDE))
        };
        let ranges = |view: &Json| -> Result<Vec<_>, String> {
            let ranges = view["ranges"].as_array().filter(|ranges| (2..=3).contains(&ranges.len()));
            let range = |range: &Json| Ok([number(&range[0])?, number(&range[1])?]);
            ranges.ok_or("a view needs 2 or 3 ranges")?.iter().map(range).collect()
        };
        let from: Option<[f64; 3]> = serde_json::from_value(json["view"]["from"].clone()).unwrap_or(Some([0.0; 3]));
        if from.is_some_and(|from| !from.iter().map(|part| part * part).sum::<f64>().is_normal()) {
            return Err("the camera's direction must be three numbers that are not all 0".into());
        }
        let settings = json["parameters"].as_object().into_iter().flatten();
        let style = json["style"].as_str().filter(|style| !style.is_empty());
        let format = FORMATS.into_iter().find(|known| *known == json["format"].as_str().unwrap_or("png"));
        Ok(Self {
            size: [side("width")? as u32, side("height")? as u32],
            ranges: Some(&json["view"]).filter(|view| !view.is_null()).map(ranges).transpose()?,
            from,
            settings: settings
                .map(|(name, value)| Ok((name.clone(), number(value)?)))
                .collect::<Result<_, String>>()?,
            style: style.map(str::parse).transpose().map_err(|error: render::Error| error.to_string())?,
            is_coarse: json["coarse"] == true,
            format: format.ok_or_else(|| format!("the format must be one of {}", FORMATS.join(", ")))?,
        })
    }

    /// The script's view, moved to where the page has it, unless the page leaves it to the script.
    pub(super) fn moved(&self, own: &View) -> Option<View> {
        let ranges = self.ranges.as_ref()?;
        Some(View {
            x: ranges[0].clone(),
            y: ranges[1].clone(),
            z: own.z.as_ref().map(|own| ranges.get(2).unwrap_or(own).clone()),
            from: self.from.filter(|_| own.z.is_some()).or(own.from),
            fitted: false,
            free_axis: None,
            ..own.clone()
        })
    }
}

/// A decimal or a fraction, as text.
fn number(json: &Json) -> Result<Rational, String> {
    Rational::parse_fraction(json.as_str().ok_or("a number must be sent as text")?)
}
