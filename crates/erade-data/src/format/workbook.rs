//! Excel workbooks, and the archive that holds an xlsx or ods one.

use std::cell::Cell;
use std::io::{self, BufReader, Cursor, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx};
use erade::Error;
use zip::ZipArchive;

use super::unsupported::{SAVE_AS, unsupported};
use super::xlsx_layout::Parts;
use super::{ods, xls_records};
use crate::book::Book;
use crate::cell::CellKind;
use crate::layout::{Layout, Merge};
use crate::limits;

pub(super) fn read_compressed(book: &mut Book, bytes: &[u8]) -> Result<(), Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|why| book.damaged(why))?;
    let mut left = limits::UNPACKED;
    let mut names = Vec::new();
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|why| book.damaged(why))?;
        let name = String::from_utf8_lossy(part.name_raw()).to_ascii_lowercase();

        let (limit, what) = part_limit(&name);
        names.push(name);
        // The sizes that an archive declares can be wrong, so count the bytes.
        let size = io::copy(&mut part.take(limit.min(left) as u64 + 1), &mut io::sink());
        let size = size.map_err(|why| book.damaged(why))? as usize;
        if size > limit {
            return Err(book.too_large(&format!("{} for {what}", limits::size(limit)), AS_CSV));
        }
        left = left.checked_sub(size).ok_or_else(|| {
            book.too_large(&format!("{} for {WHOLE}", limits::size(limits::UNPACKED)), AS_CSV)
        })?;
    }
    if let Ok(content) = archive.by_name("content.xml") {
        return ods::read(book, BufReader::new(content));
    }
    let has = |end: &str| names.iter().any(|name| name.contains("workbook") && name.ends_with(end));
    if has(".bin") {
        return Err(unsupported(book, "a binary Excel workbook (xlsb)", "save it as xlsx or CSV"));
    }
    if !has(".xml") {
        let help = format!("unpack it, or {SAVE_AS}");
        return Err(unsupported(book, "a zip archive that holds no xlsx or ods workbook", &help));
    }
    let parts = Parts::new(archive, &names).ok_or_else(|| book.damaged("it lists no sheets"))?;
    contained(book, |book| read_xlsx(book, bytes, parts))
}

const WHOLE: &str = "an unpacked workbook";
const AS_CSV: &str = "save the sheet that holds the patients as CSV";

fn part_limit(name: &str) -> (usize, &'static str) {
    let is = |ends: &[&str]| ends.iter().any(|end| name.ends_with(end));
    if is(&["sharedstrings.xml"]) {
        (limits::UNPACKED_TEXT, "a workbook's unpacked text")
    } else if is(&["styles.xml", "workbook.xml", "workbook.xml.rels"]) {
        (limits::UNPACKED_STYLES, "a workbook's unpacked styles and names")
    } else {
        (limits::UNPACKED, WHOLE)
    }
}

fn read_xlsx(book: &mut Book, bytes: &[u8], mut parts: Parts) -> Result<(), Error> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|why| book.damaged(why))?;
    for (_, name, is_hidden) in worksheets(workbook.sheets_metadata()) {
        let (layout, corrections) =
            parts.sheet(&name).ok_or_else(|| book.damaged("a sheet is malformed"))?;
        *book.layout() = Layout { is_hidden, ..layout };
        // Cell by cell: a whole range would be as large as its farthest corner.
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(|why| book.damaged(why))?;
        let mut open = 0;
        while let Some(cell) = cells.next_cell().map_err(|why| book.damaged(why))? {
            let (row, column) = cell.get_position();
            if row < open {
                return Err(book.damaged("its rows are out of order"));
            }
            if row > open {
                book.end_row(open as usize + 1, 0)?;
                open = row;
            }
            let column = column as usize;
            match (corrections.get(&(row as usize, column)), cell.get_value()) {
                (Some((text, CellKind::Text)), _) => book.put(column, text)?,
                (Some((text, kind)), _) => book.put_as(column, text, *kind)?,
                (None, DataRef::SharedString(text)) => book.put(column, text)?,
                (None, value) => put(book, column, &value.clone().into())?,
            }
        }
        book.end_row(open as usize + 1, 0)?;
        book.end_sheet(Some(name), None)?;
    }
    Ok(())
}

pub(super) fn read_xls(book: &mut Book, bytes: &[u8]) -> Result<(), Error> {
    contained(book, |book| {
        let stream = xls_records::stream(bytes).unwrap_or_default();
        if xls_records::characters(&stream).is_some_and(|characters| characters > limits::BYTES) {
            return Err(book.too_much_text());
        }
        let mut options = XlsOptions::default();
        options.max_cells = limits::XLS_CELLS;
        let mut workbook =
            Xls::new_with_options(Cursor::new(bytes), options).map_err(|why| match why {
                XlsError::CellLimitExceeded { .. } => book.too_large(
                    &format!("{} cells in an xls workbook", limits::XLS_CELLS),
                    "a sheet's blanks count up to its last row and column, so delete any stray \
                     cells far from the table; or save it as xlsx or CSV",
                ),
                XlsError::Password | XlsError::Cfb(_) => book
                    .error("the file is protected by a password, damaged, or not a workbook")
                    .with_help(SAVE_AS),
                _ => book.damaged(why),
            })?;
        for (position, name, is_hidden) in worksheets(workbook.sheets_metadata()) {
            let (layout, uncalculated) = xls_records::layout(&stream, position).unwrap_or_default();
            let merged =
                workbook.merge_cells_by_sheet_name(&name).map_err(|why| book.damaged(why))?;
            let merges = merged.iter().map(|area| Merge {
                rows: area.start.0 as usize + 1..=area.end.0 as usize + 1,
                columns: area.start.1 as usize..=area.end.1 as usize,
            });
            *book.layout() = Layout { is_hidden, merges: merges.collect(), ..layout };
            let range = workbook.worksheet_range(&name).map_err(|why| book.damaged(why))?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, values) in range.rows().enumerate() {
                for (column, value) in values.iter().enumerate() {
                    let column = left as usize + column;
                    match uncalculated.binary_search(&(top as usize + row, column)) {
                        Ok(_) => book.put_as(column, "=", CellKind::Uncalculated)?,
                        Err(_) => put(book, column, value)?,
                    }
                }
                book.end_row(top as usize + row + 1, 0)?;
            }
            book.end_sheet(Some(name), None)?;
        }
        Ok(())
    })
}

/// The position and the name of each sheet that has cells, and whether it is hidden.
fn worksheets(sheets: &[calamine::Sheet]) -> Vec<(usize, String, bool)> {
    let with_cells =
        sheets.iter().enumerate().filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet);
    with_cells
        .map(|(at, sheet)| (at, sheet.name.clone(), sheet.visible != SheetVisible::Visible))
        .collect()
}

/// The library can panic on a damaged workbook. That is an error in the input like any other, so
/// it neither ends the process nor is printed. Every other panic reaches the hook that was there.
fn contained(
    book: &mut Book,
    read: impl FnOnce(&mut Book) -> Result<(), Error>,
) -> Result<(), Error> {
    thread_local!(static READING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !READING.get() {
                hook(info);
            }
        }));
    });
    READING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(|| read(book)));
    READING.set(false);
    result.unwrap_or_else(|_| Err(book.damaged("its records contradict each other")))
}

fn put(book: &mut Book, column: usize, value: &Data) -> Result<(), Error> {
    /// The serial numbers of 1900-01-01 and 10000-01-01.
    const DATES: std::ops::Range<f64> = 1.0..2_958_466.0;
    match value {
        Data::Empty => Ok(()),
        Data::Int(number) => book.put_number(column, number),
        Data::Float(number) => book.put_number(column, number),
        Data::Bool(value) => book.put_bool(column, *value),
        Data::String(text) | Data::DateTimeIso(text) => book.put(column, text),
        Data::DurationIso(text) => book.put_as(column, text, CellKind::Duration),
        Data::Error(error) => book.put_as(column, &error.to_string(), CellKind::Error),
        Data::DateTime(date) if date.is_datetime() && DATES.contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
            let mut text = format!("{year:04}-{month:02}-{day:02}");
            if date.as_f64().fract() != 0.0 {
                text += &format!("T{hour:02}:{minute:02}:{second:02}.{milli:03}");
            }
            book.put(column, &text)
        }
        // A time such as 0:45 is stored in days, whatever the study's unit.
        Data::DateTime(time) => {
            let minutes = (time.as_f64() * 1440.0).round();
            let text = format!("{}:{:02}", (minutes / 60.0).trunc(), minutes.abs() % 60.0);
            book.put_as(column, &text, CellKind::Duration)
        }
    }
}
