//! Zoom locations: the files of Kalles Fraktaler, Fraktaler 3 and rust-fractal.
//!
//! Each is a list of `settings`. The centre stays text, so the script holds exactly the digits of the file.

mod settings;

use self::settings::Settings;
use super::{Imported, Request};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::POLYNOMIAL_DEGREE;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The `Ratio` of a picture whose pixels are square. Kalles Fraktaler also writes a little more or less after its window
/// has been resized, which asks for no skew.
const PLAIN_RATIOS: std::ops::RangeInclusive<f64> = 330.0..=390.0;

/// Numbers are spelled as frac spells them.
struct Location {
    centre: [String; 2],
    /// The picture's height is 4 over this.
    zoom: String,
    steps: Option<u64>,
    /// Of the window, anticlockwise, with its unit.
    angle: Option<String>,
    /// Of z in z^power + c.
    power: u64,
    /// Whether the picture is upside down.
    is_reflected: bool,
}

pub(super) fn import_kfr(bytes: &[u8], request: &Request) -> Result<Imported> {
    request.refuse_entry()?;
    let settings = Settings::of_lines(bytes)?;
    settings.require(&["FractalType", "UseHybrid", "UseHybridFormula"], "0", "a formula")?;
    settings.require(&["SeedR", "SeedI"], "0", "a formula")?;
    settings.require(&["StretchAmount", "ExponentialMap"], "0", "a skew")?;
    if settings.number("Ratio")?.is_some_and(|ratio| !ratio.parse().is_ok_and(|ratio| PLAIN_RATIOS.contains(&ratio))) {
        settings.require(&["Ratio"], "360", "a skew")?;
    }
    // Early releases turn the other way, in radians.
    let early = settings.number("Rotate")?.filter(|angle| angle != "0").map(|angle| negated(&angle));
    let location = Location {
        angle: settings.degrees("RotateAngle")?.or(early),
        power: settings.count("Power")?.unwrap_or(2),
        ..Location::at(&settings, ["Re", "Im", "Zoom", "Iterations"], [None; 3])?
    };
    location.script()
}

pub(super) fn import_toml(bytes: &[u8], request: &Request) -> Result<Imported> {
    request.refuse_entry()?;
    let settings = Settings::of_toml(bytes)?;
    let is_fraktaler = settings.text("program") == Some("fraktaler-3") || settings.names_within("location").count() > 0;
    if is_fraktaler { fraktaler(&settings) } else { rust_fractal(&settings) }?.script()
}

/// Fraktaler 3 leaves out what has its default. Its formula is a list of steps, or in early releases a name.
fn fraktaler(settings: &Settings) -> Result<Location> {
    settings.require(&["transform.stretch_amount"], "0", "a skew")?;
    settings.require(&["transform.exponential_map"], "false", "a skew")?;
    let mut powers = Vec::new();
    for name in settings.names_within("formula") {
        match name.rsplit('.').next() {
            Some("power") => powers.push((name, settings.count(name)?.unwrap_or(2))),
            Some("name") => settings.require(&[name], "Mandelbrot", "a formula")?,
            Some("opcodes") => settings.require(&[name], "sqr add", "a formula")?,
            _ => settings.require(&[name], "false", "a formula")?,
        }
    }
    let is_hybrid = settings.names_within("formula.1").count() > 0;
    powers.iter().filter(|_| is_hybrid).try_for_each(|(name, _)| settings.require(&[name], "2", "a hybrid formula"))?;
    let names = ["location.real", "location.imag", "location.zoom", "bailout.iterations"];
    Ok(Location {
        angle: settings.degrees("transform.rotate")?,
        power: powers.first().map_or(2, |(_, power)| *power),
        is_reflected: settings.text("transform.reflect") == Some("true"),
        ..Location::at(settings, names, ["0", "0", "1"].map(Some))?
    })
}

fn rust_fractal(settings: &Settings) -> Result<Location> {
    settings.require(&["fractal_type"], "mandelbrot", "a formula")?;
    Ok(Location {
        angle: settings.degrees("rotate")?,
        power: settings.count("fractal_power")?.unwrap_or(2),
        ..Location::at(settings, ["real", "imag", "zoom", "iterations"], [None; 3])?
    })
}

impl Location {
    /// The place that the settings of these names give, with any defaults for the first three.
    fn at(settings: &Settings, names: [&str; 4], defaults: [Option<&str>; 3]) -> Result<Self> {
        let number = |index: usize| {
            settings.number(names[index])?.or(defaults[index].map(String::from)).ok_or_else(|| {
                Diagnostic::error(format!("this is no zoom location: it has no `{}`", names[index])).help(
                    "expected the `Re`, `Im` and `Zoom` of Kalles Fraktaler, the `location` of Fraktaler 3, \
                     or the `real`, `imag` and `zoom` of rust-fractal",
                )
            })
        };
        let (centre, zoom) = ([number(0)?, number(1)?], number(2)?);
        if zoom == "0" || zoom.starts_with('-') {
            return Err(Diagnostic::error(format!("`{}` must be above 0", names[2])));
        }
        Ok(Self { centre, zoom, steps: settings.count(names[3])?, angle: None, power: 2, is_reflected: false })
    }

    fn script(mut self) -> Result<Imported> {
        let mut script = String::new();
        if self.is_reflected {
            script += "# The file asks for a mirror image, which is the view from the other side of the real axis.\n";
            (self.centre[1], self.angle) = (negated(&self.centre[1]), self.angle.as_deref().map(negated));
        }
        let Self { centre: [re, im], zoom, steps, angle, power, .. } = self;
        let zoom = if zoom.contains('/') { format!("({zoom})") } else { zoom };
        let angle = angle.map(|angle| format!(", angle = {angle}")).unwrap_or_default();
        let view = format!("view center = ({re}, {im}), height = 4 / {zoom}{angle}");
        let steps = steps.map(|steps| format!(", steps = {steps}")).unwrap_or_default();
        let (outside, time, inside) = match power {
            2 => ("!mandelbrot", "escape(mandelbrot)".to_owned(), "mandelbrot"),
            _ if (3..=POLYNOMIAL_DEGREE as u64).contains(&power) => {
                script +=
                    &format!("let set = orbit(z -> z^{power} + x + 1i * y, 0, until = z -> abs(z) > 2{steps})\n\n");
                ("set.stops", "set.smooth".to_owned(), "set.stays")
            }
            _ => {
                let message =
                    format!("it asks for the power {power}, and frac reads those from 2 to {POLYNOMIAL_DEGREE}");
                return Err(Diagnostic::error(message).help("write the formula in a script, with `orbit`"));
            }
        };
        script += &format!("{view}\nshow {outside} with color = {time}\nshow {inside} with color = \"black\"\n");
        Ok(script.into())
    }
}

fn negated(number: &str) -> String {
    match number.strip_prefix('-') {
        Some(size) => size.to_owned(),
        None if number == "0" => number.to_owned(),
        None => format!("-{number}"),
    }
}
