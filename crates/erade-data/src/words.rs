//! How users' text appears in messages and in study files.

use std::fmt::Write;

/// A TOML string.
pub(crate) fn toml_string(text: &str) -> String {
    let mut string = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => string.extend(['\\', c]),
            '\n' => string.push_str("\\n"),
            '\t' => string.push_str("\\t"),
            _ if c.is_control() => drop(write!(string, "\\u{:04X}", u32::from(c))),
            _ => string.push(c),
        }
    }
    string + "\""
}

/// A TOML key, in quotes only if it needs them.
pub(crate) fn toml_key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
    if is_bare { name.into() } else { toml_string(name) }
}

pub(crate) fn toml_list(texts: &[impl AsRef<str>]) -> String {
    let strings: Vec<_> = texts.iter().map(|text| toml_string(text.as_ref())).collect();
    format!("[{}]", strings.join(", "))
}

/// One text by itself, and any other number as a list.
pub(crate) fn toml_value(texts: &[impl AsRef<str>]) -> String {
    match texts {
        [text] => toml_string(text.as_ref()),
        texts => toml_list(texts),
    }
}

/// A value for a message: in quotes, short, and harmless to a terminal.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => toml_string(&format!("{}...", &text[..end])),
        None => toml_string(text),
    }
}

/// Values for a message, cut short when there are many.
pub(crate) fn listed(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut texts = texts.into_iter();
    let mut shown: Vec<_> = texts.by_ref().take(30).map(|text| quoted(text.as_ref())).collect();
    match texts.count() {
        0 => {}
        more => shown.push(format!("and {more} more")),
    }
    shown.join(", ")
}

/// "1 row" or "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
