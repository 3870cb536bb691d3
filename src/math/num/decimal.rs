//! Rationals from and to decimal text.

use dashu_base::{BitTest, DivRem, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{Direction, Rational};
use crate::base::limits::{DECIMAL_DIGITS, DECIMAL_EXPONENT};

/// Numbers from 10⁻⁷ up to 10²¹ are written without an exponent.
const PLAIN_EXPONENTS: std::ops::Range<i64> = -7..21;

/// Why a text is not a number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecimalError {
    /// It is not of the form `-12.5e3`.
    #[error("this is not a decimal number")]
    Malformed,
    /// Its exponent is too large.
    #[error("this number's exponent is beyond the limit of ±{DECIMAL_EXPONENT}")]
    Exponent,
    /// It is too long.
    #[error("this number has more digits than the limit of {DECIMAL_DIGITS}")]
    Digits,
}

fn power_of_ten(exponent: i64) -> UBig {
    UBig::from(10u8).pow(exponent.max(0) as usize)
}

fn split_sign(text: &str) -> (bool, &str) {
    text.strip_prefix('-').map_or((false, text.strip_prefix('+').unwrap_or(text)), |rest| (true, rest))
}

/// The digits of a decimal that fits a word, as most of a long table's do, and the power of ten that divides them.
fn short_decimal(text: &str) -> Option<(i64, i64)> {
    (text.len() <= 18 && text.starts_with(|first: char| first.is_ascii_digit())).then_some(())?;
    let (mut digits, mut unit) = (0, None);
    for byte in text.bytes() {
        match byte {
            b'0'..=b'9' => (digits, unit) = (10 * digits + i64::from(byte - b'0'), unit.map(|unit| 10 * unit)),
            b'.' if unit.is_none() => unit = Some(1),
            _ => return None,
        }
    }
    Some((digits, unit.unwrap_or(1)))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Rational {
    /// 10^`exponent`, however long that is.
    pub fn power_of_ten(exponent: i64) -> Self {
        Self(RBig::from_parts(power_of_ten(exponent).into(), power_of_ten(-exponent)))
    }

    /// The power of ten of the leading digit, and far below any other for 0.
    pub fn decade(&self) -> i64 {
        if self.is_zero() {
            return i64::MIN / 2;
        }
        let (size, least) =
            (self.abs(), ((self.log2_estimate() - 1) as f64 * std::f64::consts::LOG10_2).floor() as i64);
        (least - 1..).find(|decade| size < Self::power_of_ten(decade + 1)).unwrap_or(least)
    }

    /// The nearest multiple of 10^`place`.
    pub fn round_to_place(&self, place: i64) -> Self {
        let unit = Self::power_of_ten(place);
        (self / &unit).round() * unit
    }

    /// Reads a decimal, or a fraction of two.
    pub fn parse_fraction(text: &str) -> Result<Self, String> {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        let decimal = |text| Self::parse_decimal(text).map_err(|error| error.to_string());
        Ok(decimal(numerator)? * decimal(denominator)?.recip().ok_or("a fraction's denominator must not be 0")?)
    }

    /// The exact value of text such as `-0.1`, `.5`, `5.` or `1E+08`.
    pub fn parse_decimal(text: &str) -> Result<Self, DecimalError> {
        let (negative, text) = split_sign(text);
        if let Some((digits, unit)) = short_decimal(text) {
            return Ok(Self::ratio(if negative { -digits } else { digits }, unit));
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat();
        if !is_digits(&digits) || !is_digits(split_sign(exponent).1) {
            return Err(DecimalError::Malformed);
        }
        if digits.len() > DECIMAL_DIGITS {
            return Err(DecimalError::Digits);
        }
        let exponent = exponent.parse().ok().filter(|e| (-DECIMAL_EXPONENT..=DECIMAL_EXPONENT).contains(e));
        let exponent = exponent.ok_or(DecimalError::Exponent)? - fraction.len() as i64;
        let digits: UBig = digits.parse().map_err(|_| DecimalError::Malformed)?;
        let size = Self(RBig::from_parts((digits * power_of_ten(exponent)).into(), power_of_ten(-exponent)));
        Ok(if negative { -size } else { size })
    }

    /// Decimal text rounded in `direction` to `digits` significant digits, without trailing zeros.
    pub fn to_decimal(&self, digits: usize, direction: Direction) -> String {
        if self.is_zero() {
            return "0".into();
        }
        let digits = digits.max(1);
        // A scale that leaves a few digits too many; they are dropped below.
        let scale = digits as i64 + 1 - (self.log2_estimate() as f64 * std::f64::consts::LOG10_2).floor() as i64;
        let (scaled, remainder) = (self.0.numerator().unsigned_abs() * power_of_ten(scale))
            .div_rem(self.0.denominator() * power_of_ten(-scale));
        let extra = scaled.to_string().len().saturating_sub(digits) as i64;
        let (kept, dropped) = scaled.div_rem(power_of_ten(extra));
        let inexact = !remainder.is_zero() || !dropped.is_zero();
        let away = inexact && self.is_negative() == (direction == Direction::Down);
        write_decimal(self.is_negative(), &(kept + UBig::from(away)), extra - scale)
    }

    /// The exact decimal text, if it ends.
    pub fn to_exact_decimal(&self) -> Option<String> {
        let denominator = self.0.denominator();
        // 2ᵃ5ᵇ divides 10ⁿ once n is its length in bits.
        let places = denominator.bit_len() as i64;
        let (factor, remainder) = power_of_ten(places).div_rem(denominator);
        let digits = remainder.is_zero().then(|| self.0.numerator().unsigned_abs() * factor)?;
        Some(write_decimal(self.is_negative(), &digits, -places))
    }
}

/// Writes ±`digits` · 10^`exponent`.
fn write_decimal(negative: bool, digits: &UBig, exponent: i64) -> String {
    if digits.is_zero() {
        return "0".into();
    }
    let text = digits.to_string();
    let leading = exponent + text.len() as i64 - 1;
    let text = text.trim_end_matches('0');
    let sign = if negative { "-" } else { "" };
    let with_point = |whole: usize| match text.split_at_checked(whole) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{text:0<whole$}"),
    };
    if !PLAIN_EXPONENTS.contains(&leading) {
        format!("{sign}{}e{leading}", with_point(1))
    } else if leading < 0 {
        format!("{sign}0.{}{text}", "0".repeat((-leading - 1) as usize))
    } else {
        format!("{sign}{}", with_point(leading as usize + 1))
    }
}
