//! What a CDISC ADaM time-to-event table says of itself.

use erade::internal::TIME_UNITS;

use super::DraftOptions;
use crate::column::stated_unit;
use crate::table::Table;
use crate::value::{DAY, Written, plain_number};

/// Fills in the options that were not given, if the table has ADaM's columns.
pub(super) fn complete(options: &mut DraftOptions, table: &Table) {
    let name = |wanted: &str| table.column(wanted).map(|column| table.names[column].clone());
    let is_ours = |key: &str| table.column(key).is_some();
    let is_other = options.outcome.is_some()
        || options.kind.is_some_and(|kind| !kind.form().is_lifetime())
        || (options.time.is_none() && (is_ours("outcome") || is_ours("time")));
    let (Some(times), Some(_), false) = (table.column("AVAL"), table.column("CNSR"), is_other)
    else {
        return;
    };
    if !options.time.get_or_insert_with(|| table.names[times].clone()).eq_ignore_ascii_case("AVAL")
    {
        return;
    }
    options.event = options.event.take().or_else(|| name("CNSR"));
    let unit = || stated_unit(table, times).or_else(|| unit_from_dates(table, times));
    options.unit = options.unit.take().or_else(|| unit().map(Into::into));
    // Dates are of no use without the unit, and an origin other than randomization may have gaps.
    let is_dated = |column: &usize| (0..table.len()).all(|row| day(table, row, *column).is_some());
    let starts =
        ["RANDDT", "STARTDT"].into_iter().filter_map(|name| table.column(name)).find(is_dated);
    if options.unit.is_some() && options.enrolled.is_none() && !is_ours("enrolled") {
        options.enrolled = starts.map(|column| table.names[column].clone());
    }
}

/// Days since 1970, if the cell is a date in one reading only.
fn day(table: &Table, row: usize, column: usize) -> Option<f64> {
    let written = Written::parse(table.text(row, column))?;
    Some(written.stamp(written.order?)?.microseconds as f64 / DAY as f64)
}

/// The unit in which `AVAL` is the time from `STARTDT` to `ADT`, with or without the last day.
fn unit_from_dates(table: &Table, times: usize) -> Option<&'static str> {
    let (start, end) = (table.column("STARTDT")?, table.column("ADT")?);
    let pair = |row| {
        Some((
            day(table, row, end)? - day(table, row, start)?,
            plain_number(table.text(row, times))?,
        ))
    };
    let (days, total) = (0..table.len())
        .filter_map(pair)
        .fold((0.0, 0.0), |sum, (days, time)| (sum.0 + days + 0.5, sum.1 + time));
    let fits = |(_, length): &(&str, f64)| (0.8..1.25).contains(&(days / total / length));
    TIME_UNITS.into_iter().find(fits).map(|(name, _)| name)
}
