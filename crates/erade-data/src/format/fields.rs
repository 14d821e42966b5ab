//! Splits delimited text into fields.
//!
//! The splitter is our own because CSV libraries forgive an unclosed quote, which then swallows
//! the rows after it without a word.

use std::borrow::Cow;

use crate::cell::unpadded;

pub(super) struct Fields<'a> {
    pub rest: &'a str,
    /// A space stands for any run of spaces and tabs.
    pub separator: u8,
}

impl<'a> Fields<'a> {
    /// The next field and whether it ends its row; `None` at an unclosed quote.
    pub fn next(&mut self) -> Option<(Cow<'a, str>, bool)> {
        if self.separator == b' ' {
            return self.next_word();
        }
        let text = self.rest;
        if let Some(inner) = text.trim_start_matches(' ').strip_prefix('"') {
            let close = closing_quote(inner.as_bytes(), false)?;
            let (field, after) = (&inner[..close], inner[close + 1..].trim_start_matches(' '));
            let end = self.field_end(after);
            if unpadded(&after[..end]).is_empty() {
                let plain = !field.contains('"');
                let field = if plain { field.into() } else { field.replace("\"\"", "\"").into() };
                return Some((field, self.resume(&after[end..])));
            }
            // Text such as `"Big" trial` only starts with a quote, unless that quote crossed rows.
            if field.contains(['\r', '\n']) {
                return None;
            }
        }
        let (field, after) = text.split_at(self.field_end(text));
        // `="007"` is how exports stop a spreadsheet from dropping the zeros.
        let kept = field.strip_prefix("=\"").and_then(|field| field.strip_suffix('"'));
        Some((kept.unwrap_or(field).into(), self.resume(after)))
    }

    fn next_word(&mut self) -> Option<(Cow<'a, str>, bool)> {
        const GAP: [char; 2] = [' ', '\t'];
        let word_end = |text: &str| text.find([' ', '\t', '\r', '\n']).unwrap_or(text.len());
        let text = self.rest.trim_start_matches(GAP);
        let (field, after) = if let Some(inner) = text.strip_prefix('"') {
            let close = closing_quote(inner.as_bytes(), true)?;
            let field = inner[..close].replace("\\\"", "\"").replace("\"\"", "\"");
            (Cow::Owned(field), &inner[close + 1..])
        } else {
            let mut end = word_end(text);
            // R leaves the space inside 2024-01-31 14:30:00 unquoted.
            if let [_, _, _, _, b'-', _, _, b'-', _, _, b' ', _, _, b':', ..] = text.as_bytes()
                && end == 10
            {
                end += 1 + word_end(&text[end + 1..]);
            }
            (text[..end].into(), &text[end..])
        };
        self.rest = after.trim_start_matches(GAP);
        let ends_row = self.rest.is_empty() || self.rest.starts_with(['\r', '\n']);
        Some((field, ends_row && self.resume(self.rest)))
    }

    fn field_end(&self, text: &str) -> usize {
        let ends = |byte| byte == self.separator || byte == b'\n' || byte == b'\r';
        text.bytes().position(ends).unwrap_or(text.len())
    }

    /// Steps over the separator or line end that starts `after`; true if the row ended.
    fn resume(&mut self, after: &'a str) -> bool {
        let (length, last) = match after.as_bytes() {
            [] => (0, true),
            [b'\r', b'\n', ..] => (2, true),
            [byte, ..] => (1, *byte != self.separator),
        };
        self.rest = &after[length..];
        last
    }
}

/// A quote inside quotes is written twice; or, by R's `write.table`, after a backslash.
fn closing_quote(text: &[u8], has_escapes: bool) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text[at..].iter().position(|byte| *byte == b'"')?;
        if has_escapes && text[..at].ends_with(b"\\") {
            at += 1;
        } else if text.get(at + 1) == Some(&b'"') {
            at += 2;
        } else {
            return Some(at);
        }
    }
}
