//! Finds the separator of delimited text.

use super::fields::Fields;
use crate::cell::unpadded;
use crate::limits;
use crate::search::Search;

/// In order of preference when the text does not decide.
const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// Excel's first line `sep=;`.
pub(super) fn declared(text: &str) -> Option<u8> {
    match text.as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, b'\r' | b'\n', ..] => {
            SEPARATORS.contains(separator).then_some(*separator)
        }
        _ => None,
    }
}

/// The separator that reveals the most wanted columns, then the most rows of one width.
pub(super) fn detect(text: &str, search: &Search) -> u8 {
    let sample = erade::internal::beginning(text, 1 << 20);
    let fit = |separator: &u8| Fit::of(sample, *separator, search);
    let best = SEPARATORS.into_iter().rev().max_by_key(fit).filter(|s| fit(s).alike.is_some());
    let (best, spaces) = (best.unwrap_or(b','), fit(&b' '));
    // Spaces are in titles and names too, so they must do better, and split as many rows alike.
    let rows = |fit: &Fit| fit.alike.map_or(0, |(rows, _)| rows);
    let usual = fit(&best);
    let is_only_fit = usual.alike.is_none() && usual.found == 0 && rows(&spaces) > 1;
    if is_only_fit || (spaces.found > usual.found && rows(&spaces) >= rows(&usual)) {
        b' '
    } else {
        best
    }
}

/// How well a separator splits the first rows.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// The most wanted columns in any row.
    found: usize,
    /// The most rows that have one width, of two fields or more; and that width.
    alike: Option<(usize, usize)>,
}

impl Fit {
    fn of(sample: &str, separator: u8, search: &Search) -> Self {
        let mut fields = Fields { rest: sample, separator };
        let (mut found, mut widths, mut row) = (0, Vec::new(), Vec::new());
        while !fields.rest.is_empty() && widths.len() < limits::NOTICED_ROWS {
            let Some((field, last)) = fields.next() else { break };
            row.push(field);
            if last || fields.rest.is_empty() {
                found = found.max(search.matches(row.iter().map(|field| unpadded(field))));
                if row.iter().any(|field| !unpadded(field).is_empty()) {
                    widths.push(row.len());
                }
                row.clear();
            }
        }
        widths.truncate(limits::HEADER_ROWS);
        let alike = |width: &usize| (widths.iter().filter(|w| *w == width).count(), *width);
        Self { found, alike: widths.iter().filter(|width| **width > 1).map(alike).max() }
    }
}
