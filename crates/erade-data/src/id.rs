//! When two ids are the same, in a table and in a ledger alike.

use unicode_normalization::UnicodeNormalization;

/// Characters that come along unseen when text is pasted, or that reorder the text around them.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// Text as people see it: on one line, with single spaces and no invisible characters.
pub fn visible_text(text: &str) -> String {
    let visible: String = text.chars().filter(|&c| !is_invisible(c)).collect();
    visible.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Two ids are the same if their keys are. Ledgers rely on this, so it never changes.
///
/// Letter case, spacing, the kind of dash and full-width forms do not count. Ids are not numbers.
///
/// ```
/// use erade_data::id_key;
///
/// assert_eq!(id_key("AB-01"), id_key(" ab\u{2013}01"));
/// assert_ne!(id_key("7"), id_key("007"));
/// assert_ne!(id_key("7"), id_key("7.0"));
/// ```
pub fn id_key(id: &str) -> String {
    let mut key = String::new();
    push_key(&mut key, id);
    key
}

pub(crate) fn push_key(key: &mut String, id: &str) {
    if id.bytes().all(|byte| byte.is_ascii_graphic()) {
        let start = key.len();
        key.push_str(id);
        return key[start..].make_ascii_lowercase();
    }
    let folded = visible_text(id).nfkc().collect::<String>().to_lowercase();
    key.extend(folded.chars().map(|c| match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        // PostgreSQL cannot even search for a NUL.
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    }));
}

/// The `7` of `7.0`, which is how pandas writes whole numbers once their column has had a gap.
pub fn whole_number_id(id: &str) -> Option<&str> {
    id.strip_suffix(".0").filter(|whole| whole.parse::<u64>().is_ok())
}
