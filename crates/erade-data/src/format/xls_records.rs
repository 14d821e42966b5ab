//! What an xls workbook's records say that the workbook library does not tell.

use std::io::{Cursor, Read};

use crate::layout::Layout;

const SHARED_STRINGS: u16 = 0xfc;
const CONTINUATION: u16 = 0x3c;
const SHARED_STRING_CELL: u16 = 0xfd;
const SHEET: u16 = 0x85;
const END_OF_SHEET: u16 = 0x0a;
const ROW: u16 = 0x208;
const COLUMNS: u16 = 0x7d;
const FORMULA: u16 = 0x06;
const FILTER_MODE: u16 = 0x9b;

/// The workbook's records; `None` if the file is no workbook.
pub(super) fn stream(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let name = if file.exists("Workbook") { "Workbook" } else { "Book" };
    let mut stream = Vec::new();
    file.open_stream(name).ok()?.take(bytes.len() as u64).read_to_end(&mut stream).ok()?;
    Some(stream)
}

/// The layout of the sheet at this position, and the row and column of each uncalculated formula.
pub(super) fn layout(stream: &[u8], sheet: usize) -> Option<(Layout, Vec<(usize, usize)>)> {
    let (_, place) = records(stream).filter(|(kind, _)| *kind == SHEET).nth(sheet)?;
    let own = records(stream.get(little_endian(place.get(..4)?)..)?);
    let (mut layout, mut formulas, mut has_results) = (Layout::default(), Vec::new(), false);
    for (kind, body) in own.take_while(|(kind, _)| *kind != END_OF_SHEET) {
        let short = |at: usize| body.get(at..at + 2).map_or(0, little_endian);
        match kind {
            ROW if short(12) & 0x20 != 0 => layout.hidden_rows.push(short(0) + 1..=short(0) + 1),
            COLUMNS if short(8) & 1 != 0 => layout.hidden_columns.push(short(0)..=short(2)),
            FILTER_MODE => layout.is_filtered = true,
            FORMULA => {
                formulas.push((short(0), short(2)));
                // Libraries that cannot calculate give every formula the result "".
                has_results |= (short(6), short(12)) != (3, 0xffff) || short(16) + short(18) > 0;
            }
            _ => {}
        }
    }
    formulas.retain(|_| !has_results);
    formulas.sort_unstable();
    Some((layout, formulas))
}

/// The characters in all cells that use a shared string. The library copies the string for each
/// one, so a small file could fill the memory before the limits were applied.
pub(super) fn characters(stream: &[u8]) -> Option<usize> {
    let mut from_table = records(stream).skip_while(|(kind, _)| *kind != SHARED_STRINGS);
    let (_, part) = from_table.next()?;
    let more = from_table.take_while(|(kind, _)| *kind == CONTINUATION).map(|(_, part)| part);
    let mut table = Strings { part: part.get(8..)?, more };
    let lengths: Vec<_> = std::iter::from_fn(|| table.next_length()).collect();

    let cells = records(stream).filter(|(kind, _)| *kind == SHARED_STRING_CELL);
    let length = |cell: &[u8]| lengths.get(little_endian(cell.get(6..10)?)).copied();
    Some(cells.filter_map(|(_, cell)| length(cell)).map(usize::from).fold(0, usize::saturating_add))
}

fn little_endian(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |number, byte| number << 8 | usize::from(*byte))
}

/// Each record's kind and body.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let head = stream.split_off(..4)?;
        Some((little_endian(&head[..2]) as u16, stream.split_off(..little_endian(&head[2..]))?))
    })
}

/// The table of shared strings, which runs on over several records.
struct Strings<'a, Parts> {
    part: &'a [u8],
    more: Parts,
}

impl<'a, Parts: Iterator<Item = &'a [u8]>> Strings<'a, Parts> {
    fn number(&mut self, bytes: usize) -> Option<usize> {
        while self.part.is_empty() {
            self.part = self.more.next()?;
        }
        self.part.split_off(..bytes).map(little_endian)
    }

    fn next_length(&mut self) -> Option<u16> {
        let length = self.number(2)?;
        let mut flags = self.number(1)?;
        let formatting = if flags & 8 == 0 { 0 } else { 4 * self.number(2)? };
        let phonetics = if flags & 4 == 0 { 0 } else { self.number(4)? };
        let mut left = length;
        loop {
            let width = 1 + (flags & 1);
            let here = left.min(self.part.len() / width);
            self.part = &self.part[here * width..];
            left -= here;
            if left == 0 {
                break;
            }
            // Each record gives the width of its characters anew.
            self.part = self.more.next()?;
            flags = self.number(1)?;
        }
        let mut extra = formatting.saturating_add(phonetics);
        while extra > self.part.len() {
            extra -= self.part.len();
            self.part = self.more.next()?;
        }
        self.part = &self.part[extra..];
        Some(length as u16)
    }
}
