//! Columns of numbers.

use erade::{DecimalMark, Error};

use crate::advice::*;
use crate::table::Table;
use crate::value::{Number, parse_number, plain_number};
use crate::words::quoted;

/// Reads one column's cells as numbers, all with the same decimal mark where that matters.
pub(crate) struct Numbers<'a> {
    table: &'a Table,
    column: usize,
    setting: Option<DecimalMark>,
    /// Settled at the first number that has two readings.
    mark: Option<DecimalMark>,
    pub note: Option<String>,
}

impl<'a> Numbers<'a> {
    pub fn new(table: &'a Table, column: usize, setting: Option<DecimalMark>) -> Self {
        Self { table, column, setting, mark: None, note: None }
    }

    /// `None` if the cell does not hold a finite number.
    pub fn read(&mut self, row: usize) -> Result<Option<f64>, Error> {
        match self.number(row) {
            None => Ok(None),
            Some(Number::Certain(number, _)) => Ok(Some(number)),
            Some(Number::Either { point, comma }) => {
                let mark = self.mark.map_or_else(|| self.settle(row, point, comma), Ok)?;
                Ok(Some(if mark == DecimalMark::Comma { comma } else { point }))
            }
        }
    }

    fn number(&self, row: usize) -> Option<Number> {
        let value = self.table.value(row, self.column);
        if value.kind.is_stored_number() {
            return plain_number(value.text).map(|number| Number::Certain(number, None));
        }
        parse_number(value.text)
    }

    fn settle(&mut self, row: usize, point: f64, comma: f64) -> Result<DecimalMark, Error> {
        let shows = |mark| {
            let shows = |number| matches!(number, Number::Certain(_, shown) if shown == Some(mark));
            self.setting == Some(mark)
                || (0..self.table.len()).any(|row| self.number(row).is_some_and(shows))
        };
        let either = format!("could be {point} or {comma}");
        // The mark in the cell is a decimal one under the reading that is smaller.
        let has_comma = comma.abs() < point.abs();
        let semicolons = self.table.separator == Some(b';');
        let mark = match (shows(DecimalMark::Point), shows(DecimalMark::Comma)) {
            (true, false) => DecimalMark::Point,
            (false, true) => DecimalMark::Comma,
            (false, false) if semicolons && has_comma => DecimalMark::Comma,
            (false, false) if !semicolons && !has_comma => DecimalMark::Point,
            (false, false) => {
                return Err(self
                    .table
                    .error_in_cell(row, self.column, &either)
                    .with_advice(advice!["give the decimal mark in ", one_of(DECIMAL)]));
            }
            (true, true) => {
                return Err(self.table.error_in_cell(row, self.column, &either).with_advice(
                    advice![
                        "write the whole column with one decimal mark, the one that `decimal` in ",
                        Section::Data,
                        " gives if it is set"
                    ],
                ));
            }
        };
        if has_comma || mark == DecimalMark::Comma {
            let (name, text) = (self.table.name(self.column), self.table.text(row, self.column));
            let number = if mark == DecimalMark::Comma { comma } else { point };
            self.note = Some(format!("In column {name}, {} was read as {number}.", quoted(text)));
        }
        Ok(*self.mark.insert(mark))
    }
}
