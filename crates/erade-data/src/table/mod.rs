//! The table of patients within a source: its sheet, its header and its rows.

mod by_field;
mod inspect;
mod merges;
mod quotes;
mod selection;
mod widths;

use std::collections::HashSet;

use erade::{Error, label_key};

use crate::Source;
use crate::advice::*;
use crate::book::Sheet;
use crate::cell::Value;
use crate::remarks::Remarks;
use crate::search::{Search, Wanted};
use crate::value::is_no_value;
use crate::words::{counted, listed, quoted};
use merges::Merges;

/// Rows are indexed from 0 here; `row_number` gives the number that the user sees.
pub(crate) struct Table {
    /// The file and the sheet, for messages.
    pub place: String,
    pub names: Vec<String>,
    pub separator: Option<u8>,
    pub remarks: Remarks,
    /// What to add to the remedy for an absent column.
    other_sheets: Advice,
    sheet: Sheet,
    merges: Merges,
    /// The rows of `sheet` that hold data.
    rows: Vec<u32>,
    /// Those that `where` left out.
    unselected: Vec<u32>,
}

impl Table {
    pub fn open(source: Source, search: &Search) -> Result<Self, Error> {
        let mut book = source.load(search)?;
        let unread =
            book.sheets.iter().filter(|sheet| sheet.layout.is_hidden && search.sheet.is_none());
        let hidden = listed(unread.filter_map(|sheet| sheet.name.as_ref()));
        let mut other_sheets = Advice::default();
        if !hidden.is_empty() {
            book.notes.push(format!("Hidden, and so not read: sheet {hidden}."));
            other_sheets = advice![
                format!("; a hidden sheet ({hidden}) is read only if it is named in "),
                named_in(SHEET)
            ];
        }
        let (sheet, header) = search.locate(&mut book).map_err(|error| {
            let help = error.advice().and(other_sheets.clone());
            error.with_advice(help)
        })?;
        let first = header.row.map_or(0, |row| row + 1);
        let merges = Merges::new(&sheet, first, header.names.len()).ok_or_else(|| {
            book.too_large(
                &format!("{} merged cells", crate::limits::MERGES),
                "unmerge them, and give each row its own value",
            )
        })?;
        let mut table = Self {
            place: match &sheet.name {
                Some(name) => format!("{}, sheet {}", book.name, quoted(name)),
                None => book.name,
            },
            names: header.names,
            separator: book.separator,
            remarks: Remarks { notes: book.notes, ..Remarks::default() },
            rows: (first as u32..sheet.rows.len() as u32).collect(),
            unselected: Vec::new(),
            other_sheets,
            sheet,
            merges,
        };
        if let Some(row) = header.row.filter(|row| *row > 0) {
            let number = table.sheet.rows[row].number;
            table.note(format!("The header is row {number}; what is above it was not read."));
        }
        table.check_not_by_field(search)?;
        if let (Some(row), Some(separator)) = (header.row, table.separator) {
            // Under the wrong header, the lack of a column is the error that helps.
            if separator != b' ' || search.matches_all(table.sheet.texts(row)) {
                table.check_widths(table.sheet.rows[row].fields as usize, separator)?;
            }
            table.remarks.doubts.extend(table.rows_inside_quotes(separator, search));
        }
        table.leave_out_empty_rows();
        table.select(&search.selection)?;
        Ok(table)
    }

    fn note(&mut self, note: String) {
        self.remarks.notes.push(note);
    }

    fn leave_out_empty_rows(&mut self) {
        let named: Vec<_> = self.columns_named(|name| !name.is_empty()).collect();
        let empty = |row: usize| {
            let width = self.sheet.width(self.rows[row] as usize);
            named
                .iter()
                .take_while(|c| **c < width)
                .all(|c| is_no_value(self.sheet.value(self.rows[row] as usize, *c).text))
        };
        let (left_out, kept): (Vec<_>, Vec<_>) = (0..self.len()).partition(|row| empty(*row));
        if let Some(first) = left_out.first() {
            let rows = self.rows_from(left_out.len(), *first);
            self.note(format!("Left out, for having no value in any named column: {rows}."));
            self.rows = kept.into_iter().map(|row| self.rows[row]).collect();
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn sheet_name(&self) -> Option<&str> {
        self.sheet.name.as_deref()
    }

    pub fn value(&self, row: usize, column: usize) -> Value<'_> {
        self.merges.value(&self.sheet, self.rows[row] as usize, column)
    }

    /// The label of a code in a column, if the source keeps labels for its values.
    pub fn label_of(&self, column: usize, code: &str) -> Option<&str> {
        let (_, labels) = self.sheet.layout.value_labels.iter().find(|(at, _)| *at == column)?;
        if labels.is_empty() {
            return None;
        }
        let key = label_key(code);
        labels.iter().find(|(other, _)| label_key(other) == key).map(|(_, label)| label.as_str())
    }

    /// The columns whose names pass a test.
    pub fn columns_named(&self, test: impl Fn(&str) -> bool) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(move |column| test(&self.names[*column]))
    }

    /// The first column of this name, whatever its letter case.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns_named(|other| other.eq_ignore_ascii_case(name)).next()
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        self.value(row, column).text
    }

    /// A column's different texts, in order of appearance.
    pub fn distinct(&self, column: usize) -> impl Iterator<Item = &str> {
        let mut seen = HashSet::new();
        (0..self.len())
            .map(move |row| self.text(row, column))
            .filter(move |text| seen.insert(*text))
    }

    pub fn row_number(&self, row: usize) -> usize {
        self.sheet.rows[self.rows[row] as usize].number as usize
    }

    /// "row 7", or "3 rows (the first is row 7)".
    pub fn rows_from(&self, count: usize, first: usize) -> String {
        match (count, self.row_number(first)) {
            (1, first) => format!("row {first}"),
            (_, first) => format!("{} (the first is row {first})", counted(count, "row")),
        }
    }

    /// A column's name, for messages.
    pub fn name(&self, column: usize) -> String {
        quoted(&self.names[column])
    }

    /// The column with the first of the wanted names that the table has.
    pub fn find(&self, wanted: &Wanted) -> Result<Option<usize>, Error> {
        for name in &wanted.names {
            let key = label_key(name);
            let mut alike: Vec<_> = self.columns_named(|other| label_key(other) == key).collect();
            if alike.iter().any(|column| self.names[*column] == *name) {
                alike.retain(|column| self.names[*column] == *name);
            }
            match alike[..] {
                [] => {}
                [column] => return Ok(Some(column)),
                [first, second, ..] => {
                    let (name, first, second) = (quoted(name), first + 1, second + 1);
                    return Err(self
                        .error(&format!("columns {first} and {second} are both named {name}"))
                        .with_advice("rename or remove one of them"));
                }
            }
        }
        Ok(None)
    }

    pub fn require(&self, wanted: &Wanted) -> Result<usize, Error> {
        self.find(wanted)?.ok_or_else(|| {
            let error = wanted.absent(&self.place, &self.names);
            let help = error.advice().and(self.other_sheets.clone());
            error.with_advice(help)
        })
    }

    /// The same for several, with a note of each that goes by a standard's name and not by ours.
    pub fn require_all(
        &self,
        wanted: &[Wanted],
        remarks: &mut Remarks,
    ) -> Result<Vec<usize>, Error> {
        let require = |wanted: &Wanted| {
            let column = self.require(wanted)?;
            // ADaM leaves `AVAL` empty where the values are text.
            let is_unused = !wanted.named
                && self.column("AVAL") == Some(column)
                && wanted.names.iter().any(|name| name == "AVALC")
                && !self.has_values(column);
            let column = self.column("AVALC").filter(|_| is_unused).unwrap_or(column);
            if label_key(&self.names[column]) != label_key(&wanted.names[0]) {
                remarks.notes.push(format!(
                    "Column {} was read as `{}`.",
                    self.name(column),
                    wanted.key.name
                ));
            }
            Ok(column)
        };
        wanted.iter().map(require).collect()
    }

    /// A column that may be absent or blank throughout, unless the study names it.
    pub fn optional(&self, wanted: &Wanted) -> Result<Option<usize>, Error> {
        let column = if wanted.named { Some(self.require(wanted)?) } else { self.find(wanted)? };
        Ok(column.filter(|column| self.has_values(*column)))
    }

    fn has_values(&self, column: usize) -> bool {
        (0..self.len()).any(|row| !is_no_value(self.text(row, column)))
    }

    pub fn error(&self, problem: &str) -> Error {
        Error::input(format!("{}: {problem}", self.place))
    }

    pub fn error_in_row(&self, row: usize, problem: &str) -> Error {
        Error::input(format!("{}, row {}: {problem}", self.place, self.row_number(row)))
    }

    /// An error whose `problem` continues a sentence that starts with the cell's value.
    pub fn error_in_cell(&self, row: usize, column: usize, problem: &str) -> Error {
        let (place, number, name) = (&self.place, self.row_number(row), self.name(column));
        let value = match self.text(row, column) {
            "" => "a blank".into(),
            text => quoted(text),
        };
        Error::input(format!("{place}, row {number}, column {name}: {value} {problem}"))
    }
}
