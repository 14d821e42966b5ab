//! CSV and its relatives.

use erade::Error;

use super::fields::Fields;
use super::separator;
use crate::book::Book;
use crate::csv_text::unguarded;
use crate::layout::LongQuote;
use crate::search::Search;

pub(super) fn read(book: &mut Book, text: &str, search: &Search) -> Result<(), Error> {
    let declared = separator::declared(text);
    let separator = declared.unwrap_or_else(|| separator::detect(text, search));
    book.separator = Some(separator);
    let mut fields = Fields { rest: text, separator };
    let mut row = 0;
    while !fields.rest.is_empty() {
        row += 1;
        let mut column = 0;
        loop {
            let is_quoted = fields.rest.starts_with(['"', ' ']);
            let Some((field, last)) = fields.next() else {
                let problem = format!("the quote that opens column {} is not closed", column + 1);
                return Err(book.error_in_row(row, &problem).with_help(
                    "close the quote or remove it; a quote inside quoted text is written twice",
                ));
            };
            if is_quoted && field.contains(['\n', '\r']) && field.contains(char::from(separator)) {
                book.layout().long_quotes.push(LongQuote { row, column, text: field.to_string() });
            }
            if row > 1 || declared.is_none() {
                book.put(column, unguarded(&field))?;
            }
            column += 1;
            if last {
                break;
            }
        }
        book.end_row(row, column)?;
    }
    book.end_sheet(None, None)
}
