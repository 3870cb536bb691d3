//! Colours: their names, and laying one over another.

use std::str::FromStr;

use super::error::Error;
use crate::base::diagnostic::{abbreviate, did_you_mean};

/// Red, green, blue and opacity, in sRGB and not premultiplied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Color(pub [u8; 4]);

impl Color {
    pub const NONE: Self = Self([0; 4]);
    pub const WHITE: Self = Self::hex(0xffffff);

    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue, 255])
    }

    pub const fn hex(rgb: u32) -> Self {
        Self::rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
    }

    /// The colour of the layer or part number `index`, where none is given. Neighbours differ in lightness too.
    pub fn series(index: usize) -> Self {
        const SERIES: [u32; 10] =
            [0x1f4e8c, 0xe0702a, 0x2a9477, 0xc0344d, 0xe3b23c, 0x7655a6, 0x56aedb, 0x8a5a3c, 0xdd8ab8, 0x7d9a32];
        Self::hex(SERIES[index % SERIES.len()])
    }

    pub fn alpha(self) -> u8 {
        self.0[3]
    }

    pub fn is_opaque(self) -> bool {
        self.alpha() == 255
    }

    /// Whether light marks show better on this colour than dark ones.
    pub fn is_dark(self) -> bool {
        let [red, green, blue, alpha] = self.0.map(u32::from);
        alpha >= 128 && 2 * red + 7 * green + blue < 1000
    }

    /// This colour with its opacity multiplied by `factor`, in 0..=1.
    pub fn faded(self, factor: f32) -> Self {
        let [red, green, blue, alpha] = self.0;
        Self([red, green, blue, (f32::from(alpha) * factor + 0.5) as u8])
    }

    /// The colour a fraction `t` of the way to `other`.
    pub fn mix(self, other: Self, t: f32) -> Self {
        Self(std::array::from_fn(|k| (f32::from(self.0[k]) * (1.0 - t) + f32::from(other.0[k]) * t + 0.5) as u8))
    }

    /// This colour laid over `below`.
    #[inline]
    pub fn over(self, below: Self) -> Self {
        let alpha = u32::from(self.alpha());
        match alpha {
            0 => return below,
            255 => return self,
            _ => {}
        }
        let blend = |above_weight: u32, below_weight: u32, k: usize| {
            let total = above_weight + below_weight;
            ((u32::from(self.0[k]) * above_weight + u32::from(below.0[k]) * below_weight + total / 2) / total) as u8
        };
        if below.is_opaque() {
            // The usual case, in which the divisor is a constant.
            return Self::rgb(blend(alpha, 255 - alpha, 0), blend(alpha, 255 - alpha, 1), blend(alpha, 255 - alpha, 2));
        }
        let (above, rest) = (255 * alpha, (255 - alpha) * u32::from(below.alpha()));
        Self([blend(above, rest, 0), blend(above, rest, 1), blend(above, rest, 2), ((above + rest + 127) / 255) as u8])
    }

    /// `#rrggbb`, without the opacity.
    pub fn to_hex(self) -> String {
        format!("#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }

    /// The CSS names.
    pub fn names() -> impl Iterator<Item = &'static str> {
        csscolorparser::NAMED_COLORS.keys().map(|name| name.as_str())
    }
}

impl FromStr for Color {
    type Err = Error;

    /// Reads any CSS colour, or `none`.
    fn from_str(text: &str) -> Result<Self, Error> {
        // People write "Light Blue" and "light-blue" for `lightblue`.
        let name = text.to_lowercase().replace([' ', '-', '_'], "");
        if name == "none" || name == "transparent" {
            return Ok(Self::NONE);
        }
        // A word such as "bad" or "face" is a slip, although it is hexadecimal.
        let is_word = name.bytes().all(|byte| byte.is_ascii_alphabetic());
        if let Some((_, &[red, green, blue])) =
            csscolorparser::NAMED_COLORS.entries().find(|(known, _)| known.as_str() == name)
        {
            return Ok(Self::rgb(red, green, blue));
        }
        if !is_word
            && text.len() <= 100
            && let Ok(color) = csscolorparser::parse(text)
        {
            return Ok(Self(color.clamp().to_rgba8()));
        }
        let help = match did_you_mean(&name, Self::names()) {
            _ if name.starts_with('#') => "write six hexadecimal digits, as in \"#1f4e8c\"".to_owned(),
            Some(question) => question,
            None => "use a CSS name such as \"teal\", or \"#rrggbb\"".to_owned(),
        };
        Err(Error::invalid(format!("unknown colour \"{}\"", abbreviate(text)), help))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_css_colours() {
        let read = |text: &str| text.parse::<Color>().unwrap().0;
        assert_eq!(read("teal"), [0, 128, 128, 255]);
        assert_eq!(read("Light Blue"), [173, 216, 230, 255]);
        assert_eq!(read("#0a141E"), [10, 20, 30, 255]);
        assert_eq!(read("#ff000080"), [255, 0, 0, 128]);
        assert_eq!(read("rgb(1, 2, 3)"), [1, 2, 3, 255]);
        assert_eq!(read("none"), [0; 4]);
    }

    #[test]
    fn suggests_a_near_name() {
        let help = |text: &str| text.parse::<Color>().unwrap_err().help().unwrap().to_owned();
        assert_eq!(help("crimsom"), "did you mean `crimson`?");
        assert_eq!(help("bed"), "did you mean `red`?");
        assert!(help("#12345").contains("six hexadecimal digits"));
        assert!(help("é").contains("CSS name"));
    }

    #[test]
    fn lays_colours_over_each_other() {
        let half_red = Color([255, 0, 0, 128]);
        assert_eq!(half_red.over(Color::WHITE).0, [255, 127, 127, 255]);
        assert_eq!(half_red.over(Color::NONE), half_red);
        assert_eq!(half_red.over(Color([0, 0, 255, 128])).0, [170, 0, 85, 192]);
    }
}
