//! What each kind of cell means for a column that is read. Other columns may hold anything.

use erade::{Error, label_key};

use super::Table;
use crate::advice::*;
use crate::cell::CellKind;
use crate::value::is_no_value;
use crate::words::counted;

fn is_among(labels: &[String], text: &str) -> bool {
    labels.iter().any(|label| label_key(label) == label_key(text))
}

impl Table {
    /// Refuses a cell that has no value to read, unless its text is `listed`.
    pub fn check_cells(&self, column: usize, listed: &[String]) -> Result<(), Error> {
        for row in 0..self.len() {
            let value = self.value(row, column);
            let (problem, help) = match value.kind {
                CellKind::Error if !is_no_value(value.text) && !is_among(listed, value.text) => (
                    "is not a number or a label, but a spreadsheet's error",
                    advice![
                        "correct the cell or its formula; or if it is an outcome that will never be known, list it in ",
                        as_missing([value.text])
                    ],
                ),
                CellKind::Uncalculated => (
                    "is a formula whose result was never calculated",
                    "open the workbook in a spreadsheet program, recalculate it, and save it; or \
                     write values in place of formulas"
                        .into(),
                ),
                CellKind::Spanned => (
                    "is merged across from another column",
                    "unmerge the cells, and give each column its own value".into(),
                ),
                _ => continue,
            };
            return Err(self.error_in_cell(row, column, problem).with_advice(help));
        }
        Ok(())
    }

    /// Checks the columns that are read, and returns what is doubtful about them. In those of the
    /// `outcome`, any text may be listed as `missing`.
    pub fn inspect(
        &self,
        columns: &[usize],
        outcome: &[usize],
        missing: &[String],
    ) -> Result<Vec<Error>, Error> {
        let mut doubts = Vec::new();
        for &column in columns {
            self.check_cells(column, if outcome.contains(&column) { missing } else { &[] })?;
            doubts.extend(self.hidden_column(column));
            doubts.extend(self.merged(column));
            doubts.extend(self.failed_lookup(column, missing));
        }
        Ok(doubts)
    }

    /// What to say of the rows that a filter hides, if it does.
    pub fn filter_note(&self) -> Option<String> {
        let (_, count) = self.hidden().filter(|_| self.sheet.layout.is_filtered)?;
        Some(format!("A filter hides {}; every row was read.", counted(count, "row")))
    }

    /// The first hidden row, and how many there are.
    fn hidden(&self) -> Option<(usize, usize)> {
        let number = |row: &u32| self.sheet.rows[*row as usize].number as usize;
        let within = |range: &std::ops::RangeInclusive<usize>| {
            self.rows.partition_point(|row| number(row) < *range.start())
                ..self.rows.partition_point(|row| number(row) <= *range.end())
        };
        let hidden =
            self.sheet.layout.hidden_rows.iter().map(within).filter(|rows| !rows.is_empty());
        Some((hidden.clone().next()?.start, hidden.map(|rows| rows.len()).sum()))
    }

    pub fn hidden_rows(&self) -> Option<Error> {
        let (first, count) = self.hidden()?;
        let problem = format!(
            "this row is hidden, and was read like any other ({} in all)",
            counted(count, "hidden row")
        );
        Some(self.error_in_row(first, &problem).with_advice(advice![
            "show the rows or delete them; or leave them out by a column's value, with `where` in ",
            Section::Data
        ]))
    }

    fn hidden_column(&self, column: usize) -> Option<Error> {
        self.sheet.layout.hidden_columns.iter().find(|range| range.contains(&column))?;
        let problem =
            format!("column {} is hidden, and was read like any other", self.name(column));
        Some(
            self.error(&problem)
                .with_advice(advice!["show it, or name another column in ", Section::Data]),
        )
    }

    fn merged(&self, column: usize) -> Option<Error> {
        let is_covered =
            |row: &usize| self.merges.covers(&self.sheet, self.rows[*row] as usize, column);
        let problem = "was read from a merged cell that starts in an earlier row";
        let error = self.error_in_cell((0..self.len()).find(is_covered)?, column, problem);
        Some(error.with_advice("unmerge the cells, and give each row its own value"))
    }

    /// `#N/A` is the one error that is also written on purpose, for a blank.
    fn failed_lookup(&self, column: usize, missing: &[String]) -> Option<Error> {
        let mut errors =
            (0..self.len()).filter(|row| self.value(*row, column).kind == CellKind::Error);
        let row = errors.find(|row| !is_among(missing, self.text(*row, column)))?;
        let error =
            self.error_in_cell(row, column, "was taken as blank, but may be a lookup that failed");
        Some(error.with_advice(advice![
            "correct it or clear it; or if it will never be known, list it in ",
            as_missing([self.text(row, column)])
        ]))
    }
}
