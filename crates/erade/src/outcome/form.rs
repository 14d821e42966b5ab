//! The forms that outcomes take in files, ledgers and pages. Several kinds may share one.

use crate::document::Key;
use crate::records::Response;

/// Beyond this, sums of squares could overflow.
pub(super) const LARGEST: f64 = 1e100;

#[derive(Clone, Copy, Debug)]
pub enum Form {
    SuccessOrFailure,
    Number(&'static Numbers),
    /// A time from enrolment, which may be censored. It runs on the trial's own clock.
    Lifetime,
    /// One of the study's levels, by name.
    Level,
}

/// The numbers that are outcomes of a kind.
#[derive(Debug)]
pub struct Numbers {
    /// What one is called.
    pub noun: &'static str,
    /// Which numbers will do.
    pub which: &'static str,
    pub example: &'static str,
    /// On a page: the choice of a known outcome, and the field for it.
    pub labels: [&'static str; 2],
    pub is_whole: bool,
    /// `None` for a number that will not do.
    pub response: fn(f64) -> Option<Response>,
}

impl Form {
    #[inline(always)]
    pub const fn has_successes(self) -> bool {
        matches!(self, Self::SuccessOrFailure)
    }

    #[inline(always)]
    pub const fn is_lifetime(self) -> bool {
        matches!(self, Self::Lifetime)
    }

    /// The keys of `[data]` that say where such outcomes are, and how they are written.
    pub fn data_keys(self) -> &'static [Key] {
        use data_keys::*;
        match self {
            Self::SuccessOrFailure => &[OUTCOME, SUCCESS, FAILURE],
            Self::Number(_) => &[OUTCOME],
            Self::Level => &[OUTCOME, LEVELS],
            Self::Lifetime => &[TIME, EVENT, CENSORED, EVENTS],
        }
    }

    /// What an outcome must be.
    pub fn expected(self) -> &'static str {
        match self {
            Self::SuccessOrFailure => "a success or a failure",
            Self::Number(numbers) => numbers.which,
            Self::Level => "one of its levels",
            Self::Lifetime => "an event or a censoring, at a time of 0 or more",
        }
    }

    pub(super) fn admits(self, response: Response, levels: usize) -> bool {
        match self {
            Self::SuccessOrFailure => matches!(response, Response::Binary(_)),
            Self::Number(numbers) => response.number().and_then(numbers.response).is_some(),
            Self::Level => matches!(response, Response::Ordinal(index) if index < levels),
            Self::Lifetime => {
                response.lifetime().is_some_and(|(time, _)| (0.0..=LARGEST).contains(&time))
            }
        }
    }
}

pub mod data_keys {
    use crate::document::{Key, Type};
    use crate::wording::Section::Data;

    pub(crate) const LABELS: Type = Type::List(&Type::Label, 0, usize::MAX);

    pub const OUTCOME: Key = Key::new(Data, "outcome", Type::Text, "The column of outcomes");
    pub const SUCCESS: Key = Key::new(Data, "success", LABELS, "The labels of a success");
    pub const FAILURE: Key = Key::new(Data, "failure", LABELS, "The labels of a failure");
    pub const LEVELS: Key = Key::new(
        Data,
        "levels",
        Type::ByName(&LABELS),
        "Under a level's name, further labels that stand for it",
    )
    .like(&["{ poor = [5, 6] }"]);
    pub const TIME: Key = Key::new(Data, "time", Type::Text, "The column of times from enrolment");
    pub const EVENT: Key =
        Key::new(Data, "event", Type::Text, "The column that tells events from censoring");
    pub const CENSORED: Key =
        Key::new(Data, "censored", LABELS, "The values of `event` that mean no event");
    pub const EVENTS: Key =
        Key::new(Data, "events", LABELS, "The values of `event` that mean an event");
}
