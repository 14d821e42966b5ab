//! Rows that two stray quotes have turned into the text of one cell.

use std::collections::HashSet;

use erade::{Error, label_key};

use super::Table;
use crate::layout::LongQuote;
use crate::search::Search;
use crate::value::{is_no_value, parse_number};

/// The rows that show what a column's values look like.
const SAMPLE: usize = 1000;

/// Any number looks like any other, and so do ids that differ only in their digits.
fn shape(text: &str) -> String {
    match parse_number(text.trim()) {
        Some(_) => "0".into(),
        None => label_key(text).replace(|c: char| c.is_ascii_digit(), "0"),
    }
}

impl Table {
    pub(super) fn rows_inside_quotes(&self, separator: u8, search: &Search) -> Option<Error> {
        let quotes = Some(&self.sheet.layout.long_quotes).filter(|quotes| !quotes.is_empty())?;
        let shapes_of = |column: usize| {
            let texts = (0..self.len().min(SAMPLE)).map(|row| self.text(row, column));
            (column, texts.filter(|text| !is_no_value(text)).map(shape).collect())
        };
        let required = search.required.iter().filter_map(|wanted| self.find(wanted).ok()?);
        let shapes: Vec<(usize, HashSet<String>)> = required.map(shapes_of).collect();
        let width = self.names.len();
        let holds_rows = |quote: &&LongQuote| {
            let text = quote.text.replace("\r\n", "\n");
            let lines = text.split(['\n', '\r']);
            let lines: Vec<Vec<&str>> =
                lines.map(|line| line.split(char::from(separator)).collect()).collect();
            let is_row = |fields: &Vec<&str>| {
                let fits = |(column, shapes): &(usize, HashSet<String>)| {
                    fields.get(*column).is_some_and(|field| shapes.contains(&shape(field)))
                };
                fields.len() >= width.min(quote.column + 1).max(2) && shapes.iter().any(fits)
            };
            // With a quote in each of two adjacent rows, the cell is the end of one and the start
            // of the next.
            let ends = (lines[0].len() + quote.column, lines[lines.len() - 1].len());
            lines[1..].iter().any(is_row)
                || (lines[0].len() > 1 && ends == (width, quote.column + 1))
        };
        let first = self.sheet.rows[*self.rows.first()? as usize].number as usize;
        let LongQuote { row, column, .. } =
            quotes.iter().filter(|quote| quote.row >= first).find(holds_rows)?;
        let problem = format!(
            "{}, row {row}, column {}: the text between two quotes holds lines that look like \
             rows, which were not read as patients",
            self.place,
            column + 1
        );
        Some(Error::input(problem).with_help(
            "remove the stray quotes (a ditto mark is one); if it is one note, put it on one line",
        ))
    }
}
