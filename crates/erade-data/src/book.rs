//! The cells of any source, stored compactly and within the size limits.

use erade::Error;

use crate::cell::{CellKind, Value, unpadded};
use crate::layout::Layout;
use crate::limits;

/// The remedy for most limits.
pub(crate) const KEEP_LESS: &str =
    "save a copy with only the table and the columns that the study uses";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    /// Where the row's cells end in `Sheet::ends`.
    end: u32,
    /// The number that a spreadsheet shows beside the row.
    pub number: u32,
    /// In delimited text, the number of fields, blank ones included.
    pub fields: u32,
}

/// In `Sheet::ends`, the bits that `limits::BYTES` needs. Those above hold the cell's kind.
const PLACE_BITS: u32 = 29;
const PLACE: u32 = (1 << PLACE_BITS) - 1;

/// A grid of cells. Blank rows are not stored.
#[derive(Debug, Default)]
pub(crate) struct Sheet {
    pub name: Option<String>,
    /// The column names, where the format keeps them apart from the rows.
    pub header: Option<Vec<String>>,
    pub rows: Vec<Row>,
    pub layout: Layout,
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
}

impl Sheet {
    fn start(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |before| self.rows[before].end as usize)
    }

    /// The number of cells up to the row's last filled one.
    pub fn width(&self, row: usize) -> usize {
        self.rows[row].end as usize - self.start(row)
    }

    pub fn value(&self, row: usize, column: usize) -> Value<'_> {
        if column >= self.width(row) {
            return Value::default();
        }
        let cell = self.start(row) + column;
        let start = cell.checked_sub(1).map_or(0, |before| self.ends[before] & PLACE);
        let end = self.ends[cell];
        Value {
            text: &self.text[start as usize..(end & PLACE) as usize],
            kind: CellKind::ALL[(end >> PLACE_BITS) as usize],
        }
    }

    pub fn texts(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width(row)).map(move |column| self.value(row, column).text)
    }
}

/// The sheets of one source. Formats fill it cell by cell, from left to right.
#[derive(Debug, Default)]
pub(crate) struct Book {
    /// What messages call the source.
    pub name: String,
    pub sheets: Vec<Sheet>,
    /// The separator, if the source is delimited text.
    pub separator: Option<u8>,
    pub notes: Vec<String>,
    open: Sheet,
    rows: usize,
    cells: usize,
    bytes: usize,
}

impl Book {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// That of the open sheet.
    pub fn layout(&mut self) -> &mut Layout {
        &mut self.open.layout
    }

    /// Sets a cell of the open row.
    pub fn put(&mut self, column: usize, text: &str) -> Result<(), Error> {
        let text = unpadded(text);
        self.put_as(column, text, CellKind::of_text(text))
    }

    pub fn put_number(&mut self, column: usize, number: impl ToString) -> Result<(), Error> {
        self.put_as(column, &number.to_string(), CellKind::Number)
    }

    pub fn put_bool(&mut self, column: usize, value: bool) -> Result<(), Error> {
        self.put_as(column, if value { "TRUE" } else { "FALSE" }, CellKind::Text)
    }

    pub fn put_as(&mut self, column: usize, text: &str, kind: CellKind) -> Result<(), Error> {
        if text.is_empty() {
            return Ok(());
        }
        let filled = self.open.ends.len() - self.open.start(self.open.rows.len());
        let Some(gap) = column.checked_sub(filled) else {
            return Err(self.damaged("its cells are out of order"));
        };
        if column >= limits::COLUMNS {
            return Err(self.too_many_columns());
        }
        self.cells += gap + 1;
        self.bytes += text.len();
        if self.cells > limits::CELLS {
            return Err(self.too_large(
                &format!("{} cells", limits::CELLS),
                "a row's blanks count up to its last value, so delete any stray cells far to the \
                 right, and the sheets and columns that the study does not use",
            ));
        }
        if self.bytes > limits::BYTES {
            return Err(self.too_much_text());
        }
        let sheet = &mut self.open;
        sheet.ends.extend(std::iter::repeat_n(sheet.text.len() as u32, gap));
        sheet.text.push_str(text);
        sheet.ends.push(sheet.text.len() as u32 | (kind as u32) << PLACE_BITS);
        Ok(())
    }

    /// Closes the open row. Only delimited text gives `fields`.
    pub fn end_row(&mut self, number: usize, fields: usize) -> Result<(), Error> {
        let end = self.open.ends.len();
        if end == self.open.start(self.open.rows.len()) {
            return Ok(());
        }
        self.rows += 1;
        if self.rows > limits::ROWS {
            let help = "keep only the rows of this trial's patients";
            return Err(self.too_large(&format!("{} rows", limits::ROWS), help));
        }
        let [end, number, fields] = [end, number, fields].map(|n| n.try_into().unwrap_or(u32::MAX));
        self.open.rows.push(Row { end, number, fields });
        Ok(())
    }

    pub fn end_sheet(
        &mut self,
        name: Option<String>,
        header: Option<Vec<String>>,
    ) -> Result<(), Error> {
        if self.sheets.len() == limits::SHEETS {
            return Err(self.too_large(&format!("{} sheets", limits::SHEETS), KEEP_LESS));
        }
        let header = header.map(|names| names.iter().map(|name| unpadded(name).into()).collect());
        self.sheets.push(Sheet { name, header, ..std::mem::take(&mut self.open) });
        Ok(())
    }

    pub fn error(&self, problem: &str) -> Error {
        Error::input(format!("{}: {problem}", self.name))
    }

    pub fn error_in_row(&self, row: usize, problem: &str) -> Error {
        Error::input(format!("{}, row {row}: {problem}", self.name))
    }

    pub fn damaged(&self, why: impl std::fmt::Display) -> Error {
        let why: String = why.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
        self.error(&format!("the file is damaged or incomplete: {why}"))
            .with_help("export it again, or save it as CSV")
    }

    pub fn too_many_columns(&self) -> Error {
        self.too_large(&format!("{} columns", limits::COLUMNS), KEEP_LESS)
    }

    pub fn too_much_text(&self) -> Error {
        self.too_large(&format!("{} of text", limits::size(limits::BYTES)), KEEP_LESS)
    }

    /// It says how far the reading came.
    pub fn too_large(&self, limit: &str, help: &str) -> Error {
        let place = match (self.open.rows.last(), self.sheets.len()) {
            (None, _) => String::new(),
            (Some(row), 0) => format!(", after row {}", row.number),
            (Some(row), before) => format!(", after row {} of sheet {}", row.number, before + 1),
        };
        self.error(&format!("the data exceed the limit of {limit}{place}")).with_help(help)
    }
}
