//! Tells a file's format from its contents, and reads its cells.

mod delimited;
mod encoding;
mod fields;
mod json_lines;
mod ods;
mod sas_formats;
mod separator;
mod unsupported;
mod workbook;
mod xls_records;
mod xlsx_layout;
mod xml;
mod xpt;

use erade::Error;

use crate::book::Book;
use crate::search::Search;

pub(crate) fn read(book: &mut Book, bytes: &[u8], search: &Search) -> Result<(), Error> {
    let code_page = search.encoding.as_deref().map(encoding::named).transpose()?;
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::read_compressed(book, bytes);
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return workbook::read_xls(book, bytes);
    }
    if bytes.starts_with(xpt::MARK) {
        return xpt::read(book, bytes, code_page);
    }
    if let Some(refusal) = unsupported::recognise(book, bytes) {
        return Err(refusal);
    }
    let text = encoding::decode(book, bytes, code_page, &search.words);
    let text = unfenced(&text);
    if json_lines::is_json(text) {
        json_lines::read(book, text)
    } else if is_binary(text) {
        Err(book
            .error("the file is not text, nor in a format that erade knows")
            .with_help(unsupported::SAVE_AS))
    } else {
        delimited::read(book, text, search)
    }
}

/// Without the code fence of text copied from a document. The rows keep their numbers.
fn unfenced(text: &str) -> &str {
    let inner = text.strip_prefix("```").and_then(|text| text.trim_end().strip_suffix("```"));
    inner.map_or(text, |inner| inner.trim_start_matches(char::is_alphanumeric))
}

fn is_binary(text: &str) -> bool {
    let start = &text.as_bytes()[..text.len().min(1000)];
    start.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25)).count() * 50 > start.len()
}
