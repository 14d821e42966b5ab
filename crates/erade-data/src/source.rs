//! Where a table comes from.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use erade::Error;

use crate::book::{Book, KEEP_LESS};
use crate::cell::CellKind;
use crate::search::Search;
use crate::value::{date_text, local_time_text, timestamp_text};
use crate::words::quoted;
use crate::{format, limits};

/// A table of patients that has not been read yet.
///
/// The format of a file is told from its contents, never from its name.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    content: Content,
    value_labels: Vec<(usize, Vec<(String, String)>)>,
}

#[derive(Clone, Debug)]
enum Content {
    File(PathBuf),
    StandardInput,
    Bytes(Vec<u8>),
    Columns(Vec<(String, Vec<Cell>)>),
}

/// One value of a table in memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// No value, like a blank cell.
    Missing,
    /// Text, read as in a file.
    Text(String),
    /// A number. NaN is no value.
    Number(f64),
    /// True or false.
    Bool(bool),
    /// A calendar date, in days since 1970-01-01.
    Date(f64),
    /// An instant, in seconds since 1970-01-01 00:00 UTC.
    Timestamp(f64),
    /// An instant as above, with the seconds by which its time zone is ahead of UTC.
    LocalTime(f64, i32),
    /// A length of time with its own unit, as it is shown. It is refused where a number is needed.
    Duration(String),
    /// A value that its source declares missing, such as SPSS's 99 or Stata's `.a`.
    MissingCode(String),
}

impl Source {
    fn new(name: String, content: Content) -> Self {
        Self { name, content, value_labels: Vec::new() }
    }

    /// A file; `-` is standard input.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        if path.as_os_str() == "-" {
            return Self::new("standard input".into(), Content::StandardInput);
        }
        Self::new(path.display().to_string(), Content::File(path))
    }

    /// The contents of a file, which messages will call `name`.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(name.into(), Content::Bytes(bytes.into()))
    }

    /// Named columns of one length, such as a data frame's. Messages count rows from 1.
    pub fn columns(name: impl Into<String>, columns: Vec<(String, Vec<Cell>)>) -> Self {
        Self::new(name.into(), Content::Columns(columns))
    }

    /// Gives the `(code, label)` pairs of the column at this index, as SPSS and Stata keep them.
    /// A study may name a value by either.
    #[must_use]
    pub fn with_value_labels(mut self, column: usize, labels: Vec<(String, String)>) -> Self {
        self.value_labels.push((column, labels));
        self
    }

    pub(crate) fn load(self, search: &Search) -> Result<Book, Error> {
        let mut book = Book::new(&self.name);
        book.layout().value_labels = self.value_labels;
        let bytes = match self.content {
            Content::Columns(columns) => return fill(&mut book, &columns).map(|()| book),
            Content::File(path) => File::open(path).and_then(read_to_limit),
            Content::StandardInput => read_to_limit(std::io::stdin().lock()),
            Content::Bytes(bytes) => Ok(bytes),
        };
        let bytes = bytes.map_err(|why| book.error(&format!("cannot read the file: {why}")))?;
        if bytes.len() > limits::BYTES {
            return Err(book.too_large(&limits::size(limits::BYTES), KEEP_LESS));
        }
        format::read(&mut book, &bytes, search)?;
        Ok(book)
    }
}

/// Stops one byte past the limit, so that an endless stream ends too.
fn read_to_limit(reader: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limits::BYTES as u64 + 1).read_to_end(&mut bytes)?;
    bytes.shrink_to_fit();
    Ok(bytes)
}

fn fill(book: &mut Book, columns: &[(String, Vec<Cell>)]) -> Result<(), Error> {
    let rows = columns.first().map_or(0, |(_, cells)| cells.len());
    if let Some((name, cells)) = columns.iter().find(|(_, cells)| cells.len() != rows) {
        let (name, length) = (quoted(name), cells.len());
        return Err(book.error(&format!("column {name} has {length} rows, the first has {rows}")));
    }
    for row in 0..rows {
        for (column, (_, cells)) in columns.iter().enumerate() {
            match cells[row] {
                Cell::Missing => {}
                Cell::Number(n) | Cell::Date(n) | Cell::Timestamp(n) | Cell::LocalTime(n, _)
                    if n.is_nan() => {}
                Cell::Text(ref text) => book.put(column, text)?,
                Cell::Number(number) => book.put_number(column, number)?,
                Cell::Bool(value) => book.put_bool(column, value)?,
                Cell::Date(days) => book.put(column, &date_text(days))?,
                Cell::Timestamp(seconds) => book.put(column, &timestamp_text(seconds))?,
                Cell::LocalTime(seconds, offset) => {
                    book.put(column, &local_time_text(seconds, offset))?
                }
                Cell::Duration(ref text) => book.put_as(column, text, CellKind::Duration)?,
                Cell::MissingCode(ref code) => book.put_as(column, code, CellKind::MissingCode)?,
            }
        }
        book.end_row(row + 1, 0)?;
    }
    book.end_sheet(None, Some(columns.iter().map(|(name, _)| name.clone()).collect()))
}
