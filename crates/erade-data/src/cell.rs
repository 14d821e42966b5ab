//! One cell: its text, and what kind of thing its source says that it is.

use crate::convention::{is_missing_code, is_spreadsheet_error};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CellKind {
    /// A label, or a number or a date as it was written.
    #[default]
    Text,
    /// Stored as a number, so the text has a decimal point and no grouping.
    Number,
    /// A number that SAS shows as a time. It will do wherever its unit does not matter.
    Seconds,
    /// A length of time in a unit of its own.
    Duration,
    /// Declared to be no value, as SAS's `.L` is.
    MissingCode,
    /// A spreadsheet's error, such as `#REF!`.
    Error,
    /// A formula whose result was not saved. The text is the formula.
    Uncalculated,
    /// Part of a merged cell that starts in another column.
    Spanned,
}

/// One cell, without padding. A blank cell has no text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Value<'a> {
    pub text: &'a str,
    pub kind: CellKind,
}

impl CellKind {
    /// In the order of their discriminants.
    pub const ALL: [Self; 8] = [
        Self::Text,
        Self::Number,
        Self::Seconds,
        Self::Duration,
        Self::MissingCode,
        Self::Error,
        Self::Uncalculated,
        Self::Spanned,
    ];

    /// Errors and codes keep their meaning when a table is saved as text.
    pub fn of_text(text: &str) -> Self {
        match text.as_bytes() {
            [b'#' | b'.' | b'M', _, ..] if is_missing_code(text) => Self::MissingCode,
            [b'#' | b'E', _, ..] if is_spreadsheet_error(text) => Self::Error,
            _ => Self::Text,
        }
    }

    pub fn is_stored_number(self) -> bool {
        matches!(self, Self::Number | Self::Seconds)
    }
}

/// Without spaces and the invisible characters that exports leave at the ends.
pub(crate) fn unpadded(text: &str) -> &str {
    if matches!(text.as_bytes(), [b'!'..=b'~', .., b'!'..=b'~']) {
        return text;
    }
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}')
    })
}
