//! Dates and times of day: those that are read, and those that would pass for numbers.

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::Pieces;

use crate::math::num::Rational;

const NANOSECONDS_A_SECOND: i64 = 1_000_000_000;
const SECONDS_A_DAY: i64 = 86_400;
/// Words in a header that announce dates, in the languages of most spreadsheets.
const DATE_WORDS: [&str; 28] = [
    "date", "dates", "day", "week", "month", "months", "quarter", "year", "season", "period", "when", "datum", "tag",
    "woche", "monat", "quartal", "jahr", "saison", "jour", "mois", "année", "fecha", "día", "mes", "año", "mese",
    "maand", "dato",
];

/// An ISO 8601 date, with or without a time.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    clock: DateTime,
    /// Seconds ahead of UTC, if that is stated.
    offset: Option<i32>,
}

impl Moment {
    pub fn of(cell: &str) -> Option<Self> {
        // Without its dashes, a date is also a number.
        let pieces = cell.get(4..5).filter(|&mark| mark == "-").and_then(|_| Pieces::parse(cell).ok())?;
        let clock = pieces.date().to_datetime(pieces.time().unwrap_or_default());
        Some(Self { clock, offset: pieces.to_numeric_offset().map(|offset| offset.seconds()) })
    }

    /// There is no answer if only one of the two states its offset.
    pub fn days_since(self, origin: Self) -> Option<Rational> {
        let shift = match (self.offset, origin.offset) {
            (Some(own), Some(other)) => i64::from(own - other),
            (None, None) => 0,
            _ => return None,
        };
        let elapsed = self.clock.duration_since(origin.clock);
        let part = Rational::ratio(elapsed.subsec_nanos().into(), NANOSECONDS_A_SECOND);
        Some((Rational::from(elapsed.as_secs() - shift) + part) / Rational::from(SECONDS_A_DAY))
    }
}

/// `hh:mm` or `hh:mm:ss.sss` in hours. As a duration, it may pass 24.
pub(super) fn hours(cell: &str) -> Option<Rational> {
    let (hours, rest) = cell.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let (seconds, decimals) = seconds.split_once(['.', ',']).unwrap_or((seconds, "0"));
    let sixtieths = |text: &str| whole(text).filter(|&count| text.len() == 2 && count < 60);
    let seconds = whole(hours)? * 3600 + sixtieths(minutes)? * 60 + sixtieths(seconds)?;
    let part = Rational::ratio(whole(decimals)?, 10_i64.pow(decimals.len() as u32));
    Some((Rational::from(seconds) + part) / Rational::from(3600))
}

/// The value of up to 12 digits.
fn whole(text: &str) -> Option<i64> {
    text.parse().ok().filter(|_| text.len() <= 12 && text.bytes().all(|byte| byte.is_ascii_digit()))
}

pub(super) fn is_year(text: &str) -> bool {
    text.len() == 4 && whole(text).is_some_and(|year| (1700..=2100).contains(&year))
}

/// Whether a cell that is no number is made as dates are, as `15/01/2024`, `2024-01` and `15.1.24 9:30` are.
pub(super) fn resembles_date(cell: &str) -> bool {
    let date = cell.split([' ', 'T']).next().unwrap_or_default().trim_end_matches('.');
    let parts = || date.split(['/', '-', '.']);
    matches!(parts().count(), 2 | 3)
        && parts().all(|part| whole(part).is_some())
        && (parts().count() == 3 || !date.contains('.'))
}

/// Whether a column with this name holds dates that could be read as fractions, decimals or whole numbers.
pub(super) fn are_disguised_dates<'a>(name: &str, cells: impl ExactSizeIterator<Item = &'a str> + Clone) -> bool {
    let name = name.to_lowercase();
    let is_announced = name.split(|part: char| !part.is_alphabetic()).any(|word| DATE_WORDS.contains(&word));
    let is_within = |text: &str, most| text.len() <= 2 && whole(text).is_some_and(|count| (1..=most).contains(&count));
    let has_year = |(first, second): (&str, &str)| match is_year(first) {
        true => is_within(second, 99) || is_year(second),
        false => is_within(first, 12) && is_year(second),
    };
    let slashed = cells.clone().filter_map(|cell| cell.split_once('/'));
    if slashed.clone().next().is_some() {
        let has_day = |(first, second): (&str, &str)| is_within(first, 53) && is_within(second, 99);
        let dates = slashed.filter(|&parts| has_year(parts) || is_announced && has_day(parts)).count();
        return 2 * dates > cells.len() || is_announced && dates > 0;
    }
    // `1.2024`, `2024.01` and `15.01` are fair decimals, so they need a name or a leading zero against them.
    let is_dotted = |cell: &str| match cell.split_once('.') {
        Some((month, year)) if is_year(year) => is_within(month, 12),
        Some((first, month)) => (is_year(first) || is_within(first, 31)) && month.len() == 2 && is_within(month, 12),
        None => false,
    };
    let is_packed = |cell: &str| match cell.split_at_checked(4) {
        Some((year, month)) if month.len() == 2 => is_year(year) && is_within(month, 12),
        Some((year, day)) => is_year(year) && day.len() == 4 && cell.parse::<Date>().is_ok(),
        None => false,
    };
    let has_leading_zero = || cells.clone().any(|cell| cell.starts_with('0'));
    cells.clone().all(is_dotted) && (is_announced || has_leading_zero()) || is_announced && cells.clone().all(is_packed)
}
