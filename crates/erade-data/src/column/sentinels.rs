//! Numbers such as -99 and 9999, where they stand apart from the rest of their column.

use crate::convention::sentinel_digits;

/// The row and the value of the first cell with each such number. `cells` are rows and values.
pub(super) fn suspects(cells: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
    let (mut low, mut high, mut count) = (f64::INFINITY, f64::NEG_INFINITY, 0);
    let (mut found, mut negatives) = (Vec::<(usize, f64)>::new(), 0);
    for (row, number) in cells {
        if sentinel_digits(number).is_none() {
            (low, high, count) = (low.min(number), high.max(number), count + 1);
            negatives += usize::from(number < 0.0);
        } else if found.iter().all(|(_, other)| *other != number) {
            found.push((row, number));
        }
    }
    found.retain(|&(_, number)| {
        let (gap, range) = ((low - number).max(number - high), high - low);
        match sentinel_digits(number).unwrap_or(0) {
            digits if count == 0 => digits > 3 || (digits > 1 && number < 0.0),
            // The shorter a number, the likelier it is to be a real value.
            1 => count >= 5 && gap > range.max(2.0),
            2 if number > 0.0 => gap > 2.0 * range && (count >= 5 || number > 3.0 * high),
            // A negative number or two among many positive ones may be codes of other shapes.
            _ if number < low.min(0.0) && negatives <= (count / 4).min(2) => true,
            2 => gap > range / 2.0,
            3 => gap > range / 2.0 && (count >= 5 || number.abs() > 2.0 * high.abs()),
            _ => gap > range / 4.0,
        }
    });
    found
}
