//! How users' text appears in messages and in study files.

use erade::internal::Given;

const MOST_LISTED: usize = 30;

/// A value for a message or for advice: short, and harmless to a terminal.
pub(crate) fn shortened(text: &str) -> Given {
    Given::Text(match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    })
}

pub(crate) fn quoted(text: &str) -> String {
    shortened(text).to_string()
}

/// A list of such values, cut short when there are many.
pub(crate) fn shortened_list(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Given {
    let mut texts = texts.into_iter();
    let mut shown: Vec<_> =
        texts.by_ref().take(MOST_LISTED).map(|text| shortened(text.as_ref())).collect();
    if let more @ 1.. = texts.count() {
        shown.push(Given::Words(format!("and {more} more")));
    }
    Given::List(shown)
}

pub(crate) fn listed(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    Vec::from_iter(shortened_list(texts).items().iter().map(Given::to_string)).join(", ")
}

pub(crate) fn whole_list(texts: &[impl AsRef<str>]) -> Given {
    Given::list(texts.iter().map(AsRef::as_ref))
}

/// One text by itself, and any other number as a list.
pub(crate) fn one_or_list(texts: &[impl AsRef<str>]) -> Given {
    if let [text] = texts { text.as_ref().into() } else { whole_list(texts) }
}

/// "1 row" or "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
