//! Colours as coordinates: in linear light, where samples are averaged, and in Oklab, where even steps look even.
//!
//! The matrices are those of "A perceptual color space for image processing".

use std::sync::LazyLock;

use super::color::Color;

/// The spaces in which three fields can give a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColorSpace {
    /// Red, green and blue, from 0 to 1.
    Rgb,
    /// Lightness from 0 to 1, chroma, and the hue as an angle.
    Oklch,
}

const LIGHT_TO_CONES: [[f64; 3]; 3] = [
    [0.412_221_470_8, 0.536_332_536_3, 0.051_445_992_9],
    [0.211_903_498_2, 0.680_699_545_1, 0.107_396_956_6],
    [0.088_302_461_9, 0.281_718_837_6, 0.629_978_700_5],
];
const CONES_TO_LAB: [[f64; 3]; 3] = [
    [0.210_454_255_3, 0.793_617_785_0, -0.004_072_046_8],
    [1.977_998_495_1, -2.428_592_205_0, 0.450_593_709_9],
    [0.025_904_037_1, 0.782_771_766_2, -0.808_675_766_0],
];
const LAB_TO_CONES: [[f64; 3]; 3] = [
    [1.0, 0.396_337_777_4, 0.215_803_757_3],
    [1.0, -0.105_561_345_8, -0.063_854_172_8],
    [1.0, -0.089_484_177_5, -1.291_485_548_0],
];
const CONES_TO_LIGHT: [[f64; 3]; 3] = [
    [4.076_741_662_1, -3.307_711_591_3, 0.230_969_929_2],
    [-1.268_438_004_6, 2.609_757_401_1, -0.341_319_396_5],
    [-0.004_196_086_3, -0.703_418_614_7, 1.707_614_701_0],
];

/// The light of each half step of sRGB.
static LIGHT: LazyLock<[f32; 511]> = LazyLock::new(|| {
    std::array::from_fn(|half| match half as f64 / 510.0 {
        dark @ ..=0.04045 => (dark / 12.92) as f32,
        level => pxfm::f_pow((level + 0.055) / 1.055, 2.4) as f32,
    })
});

fn product(matrix: &[[f64; 3]; 3], vector: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row[0] * vector[0] + row[1] * vector[1] + row[2] * vector[2])
}

impl ColorSpace {
    /// How much each coordinate may vary without a visible change.
    pub fn tolerances(self) -> [f64; 3] {
        match self {
            Self::Rgb => [1.0 / 256.0; 3],
            Self::Oklch => [1.0 / 256.0, 1.0 / 512.0, 1.0 / 128.0],
        }
    }

    /// A colour that a screen cannot show loses chroma, and keeps its lightness and hue.
    pub fn color(self, [first, second, third]: [f64; 3]) -> Color {
        if self == Self::Rgb {
            let [red, green, blue] = [first, second, third].map(|part| (part * 255.0 + 0.5) as u8);
            return Color::rgb(red, green, blue);
        }
        let (sine, cosine) = pxfm::f_sincos(third);
        let light = |chroma: f64| light_of_lab([first.clamp(0.0, 1.0), chroma * cosine, chroma * sine]);
        let is_shown = |chroma: f64| light(chroma).iter().all(|part| (-1e-4..=1.0001).contains(part));
        let mut chroma = second.clamp(0.0, 0.5);
        if !is_shown(chroma) {
            let halvings = std::iter::successors(Some(chroma / 2.0), |step| Some(step / 2.0)).take(10);
            chroma = halvings.fold(0.0, |shown, step| if is_shown(shown + step) { shown + step } else { shown });
        }
        Color::of_light(light(chroma).map(|part| part as f32), 255)
    }
}

fn light_of_lab(lab: [f64; 3]) -> [f64; 3] {
    product(&CONES_TO_LIGHT, product(&LAB_TO_CONES, lab).map(|cone| cone * cone * cone))
}

impl Color {
    #[inline]
    pub(super) fn light(self) -> [f32; 3] {
        let table = &*LIGHT;
        [0, 1, 2].map(|part| table[2 * usize::from(self.0[part])])
    }

    pub(super) fn of_light(light: [f32; 3], alpha: u8) -> Self {
        let [red, green, blue] = light.map(|part| (LIGHT.partition_point(|level| *level <= part) / 2) as u8);
        Self([red, green, blue, alpha])
    }

    /// The colour that looks a fraction `t` of the way to `other`.
    pub fn blend(self, other: Self, t: f32) -> Self {
        // Between neighbouring levels all spaces agree, and the way back would only add rounding.
        if self.0.iter().zip(other.0).all(|(own, other)| own.abs_diff(other) <= 1) {
            return self.mix(other, t);
        }
        let lab = |color: Self| {
            product(&CONES_TO_LAB, product(&LIGHT_TO_CONES, color.light().map(f64::from)).map(pxfm::f_cbrt))
        };
        let (from, to) = (lab(self), lab(other));
        let light = light_of_lab([0, 1, 2].map(|part| from[part] + f64::from(t) * (to[part] - from[part])));
        Self::of_light(light.map(|part| part as f32), self.mix(other, t).alpha())
    }
}
