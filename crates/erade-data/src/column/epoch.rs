//! Times that are counted from an epoch, as pandas and databases write them.

use crate::value::{DAY, Stamp, plain_number};

/// The unit of such a count, which its size shows.
#[derive(Clone, Copy)]
pub(super) struct Epoch {
    pub unit: &'static str,
    per_second: f64,
    /// Whether every time is a midnight, and so stands for its whole day.
    is_by_day: bool,
}

/// The years 1973 to 2100, in seconds.
const SECONDS: std::ops::Range<f64> = 1e8..4.1e9;
const UNITS: [(&str, f64); 4] =
    [("seconds", 1.0), ("milliseconds", 1e3), ("microseconds", 1e6), ("nanoseconds", 1e9)];

impl Epoch {
    /// The unit in which every one of a column's texts is a time of our age.
    pub fn of<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        let fits = |per_second: f64, text| {
            plain_number(text).is_some_and(|n| SECONDS.contains(&(n / per_second)))
        };
        let first = texts.clone().next()?;
        let (unit, per_second) =
            UNITS.into_iter().find(|(_, per_second)| fits(*per_second, first))?;
        texts.clone().all(|text| fits(per_second, text)).then_some(())?;
        let epoch = Self { unit, per_second, is_by_day: false };
        let is_by_day =
            texts.filter_map(|text| epoch.stamp(text)).all(|stamp| stamp.microseconds % DAY == 0);
        Some(Self { is_by_day, ..epoch })
    }

    pub fn stamp(self, text: &str) -> Option<Stamp> {
        let microseconds = (plain_number(text)? * (1e6 / self.per_second)).round() as i64;
        Some(Stamp { microseconds, has_time: !self.is_by_day, offset: None })
    }
}
