//! SAS transport files, version 5, and version 8 with its longer names.
//!
//! The file is a series of 80-byte cards. Each data set has header cards, one description per
//! variable, and then its observations, packed end to end and padded with spaces.

use encoding_rs::{Encoding, UTF_8};
use erade::Error;

use super::encoding::decode_as;
use super::sas_formats::SasNumber;
use crate::book::Book;
use crate::cell::{CellKind, unpadded};
use crate::value::{date_text, timestamp_text};

pub(super) const MARK: &[u8] = b"HEADER RECORD*******";
const CARD: usize = 80;
/// SAS counts from 1960-01-01.
const DAYS_BEFORE_1970: f64 = 3653.0;

struct Variable {
    name: String,
    /// `None` for text.
    number: Option<SasNumber>,
    place: std::ops::Range<usize>,
}

pub(super) fn read(
    book: &mut Book,
    bytes: &[u8],
    code_page: Option<&'static Encoding>,
) -> Result<(), Error> {
    if !bytes.len().is_multiple_of(CARD) {
        return Err(book.damaged("its length is not a multiple of 80 bytes"));
    }
    let mut next = find_card(bytes, b"MEMB");
    if next.is_none() {
        return Err(book.damaged("it holds no data set"));
    }
    while let Some(start) = next {
        let length = find_card(&bytes[start + CARD..], b"MEMB").map(|length| length + CARD);
        next = length.map(|length| start + length);
        read_data_set(book, &bytes[start..next.unwrap_or(bytes.len())], code_page)?;
    }
    Ok(())
}

/// The offset of the first header card of a kind.
fn find_card(bytes: &[u8], kind: &[u8]) -> Option<usize> {
    let is_kind = |card: &[u8]| card.strip_prefix(MARK).is_some_and(|rest| rest.starts_with(kind));
    bytes.chunks_exact(CARD).position(is_kind).map(|card| card * CARD)
}

fn read_data_set(
    book: &mut Book,
    bytes: &[u8],
    code_page: Option<&'static Encoding>,
) -> Result<(), Error> {
    let (name, variables, data) =
        describe(bytes).ok_or_else(|| book.damaged("a data set's header is malformed"))?;
    let width = variables.iter().map(|variable| variable.place.end).max().unwrap_or(1);
    for (index, row) in data.chunks(width).enumerate() {
        let rest = &data[index * width..];
        if rest.len() < CARD && rest.iter().all(|byte| *byte == b' ') {
            break;
        }
        if row.len() < width {
            return Err(book.damaged(format!("it ends inside row {}", index + 1)));
        }
        for (column, variable) in variables.iter().enumerate() {
            let field = &row[variable.place.clone()];
            match variable.number {
                Some(shown) => put_number(book, column, field, shown)?,
                None => {
                    let code_page = code_page.filter(|_| str::from_utf8(field).is_err());
                    book.put(column, &decode_as(code_page.unwrap_or(UTF_8), field))?;
                }
            }
        }
        book.end_row(index + 1, 0)?;
    }
    book.end_sheet(Some(name), Some(variables.into_iter().map(|v| v.name).collect()))
}

fn put_number(book: &mut Book, column: usize, field: &[u8], shown: SasNumber) -> Result<(), Error> {
    let Some(number) = ibm_number(field) else {
        let code =
            if field[0] == b'.' { String::new() } else { format!(".{}", char::from(field[0])) };
        return book.put_as(column, &code, CellKind::MissingCode);
    };
    let is_past_a_week = number.abs() > 7.0 * 86_400.0;
    match shown {
        SasNumber::Plain => book.put_number(column, number),
        SasNumber::Date => book.put(column, &date_text(number - DAYS_BEFORE_1970)),
        SasNumber::Time => book.put_as(column, &number.to_string(), CellKind::Seconds),
        SasNumber::TimeOrTimestamp if !is_past_a_week => {
            put_number(book, column, field, SasNumber::Time)
        }
        SasNumber::Timestamp | SasNumber::TimeOrTimestamp => {
            // SAS has no time zones.
            book.put(
                column,
                timestamp_text(number - DAYS_BEFORE_1970 * 86_400.0).trim_end_matches('Z'),
            )
        }
    }
}

/// A data set's name, its variables, and the bytes of its observations.
fn describe(bytes: &[u8]) -> Option<(String, Vec<Variable>, &[u8])> {
    let long_names = bytes.get(MARK.len()..)?.starts_with(b"MEMBV8");
    let size: usize = text(bytes.get(74..78)?).parse().ok().filter(|size| *size >= 136)?;
    let name = text(bytes.get(2 * CARD + 8..2 * CARD + if long_names { 40 } else { 16 })?);
    let start = find_card(bytes, b"NAMST").or_else(|| find_card(bytes, b"NAMESTR"))?;
    let count: usize = text(&bytes[start + 48..start + 58]).parse().ok()?;
    let descriptions = bytes[start + CARD..].get(..count.checked_mul(size)?)?;
    let mut end = 0;
    let variables = descriptions.chunks_exact(size).map(|description| {
        let short = |at: usize| u16::from_be_bytes([description[at], description[at + 1]]);
        let length = usize::from(short(4));
        let number = match (short(0), length) {
            (1, 2..=8) => Some(SasNumber::of(&text(&description[56..64]))),
            (2, 1..) => None,
            _ => return None,
        };
        let long = Some(text(&description[88..120])).filter(|name| long_names && !name.is_empty());
        let name = long.unwrap_or_else(|| text(&description[8..16]));
        end += length;
        Some(Variable { name, number, place: end - length..end })
    });
    let variables = variables.collect::<Option<_>>()?;
    let rest = &bytes[start..];
    Some((name, variables, &rest[find_card(rest, b"OBS")? + CARD..]))
}

fn text(field: &[u8]) -> String {
    unpadded(&decode_as(UTF_8, field)).to_owned()
}

/// IBM's floating point: a sign, a power of 16 in excess 64, and a fraction of up to 56 bits.
/// `None` for SAS's missing values: `.`, `._` and `.A` to `.Z`.
fn ibm_number(field: &[u8]) -> Option<f64> {
    let (head, digits) = field.split_first()?;
    let mut fraction = [0; 8];
    fraction[1..=digits.len()].copy_from_slice(digits);
    let fraction = u64::from_be_bytes(fraction);
    if fraction == 0 {
        return (!matches!(head, b'.' | b'_' | b'A'..=b'Z')).then_some(0.0);
    }
    let power_of_two = 4 * (i64::from(head & 0x7f) - 64) - 56;
    let size = fraction as f64 * f64::from_bits(((power_of_two + 1023) as u64) << 52);
    Some(if head & 0x80 == 0 { size } else { -size })
}
