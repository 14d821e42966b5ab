//! Values that stand for the lack of one.

use crate::value::plain_number;

/// A code that can mean nothing else: SAS's and Stata's `.A` to `.Z`, and Castor's words.
pub(crate) fn is_missing_code(text: &str) -> bool {
    matches!(text.as_bytes(), [b'.', b'_' | b'A'..=b'Z' | b'a'..=b'z']) || is_missing_for_good(text)
}

/// Castor's codes say why there will be no value. The others say only that there is none.
pub(crate) fn is_missing_for_good(code: &str) -> bool {
    code.starts_with("##USER_MISSING_") || (code.starts_with("Missing (") && code.ends_with(')'))
}

/// `#REF!` or `#NAME?` in any language, LibreOffice's `Err:502`, or a column too narrow to show.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    let is_name = |name: &str| {
        name.contains(char::is_uppercase)
            && name.chars().all(|c| c.is_uppercase() || "/0_¡¿".contains(c))
    };
    match text.strip_prefix('#') {
        Some(rest) if rest.bytes().all(|byte| byte == b'#') => rest.len() > 1,
        Some("GETTING_DATA") => true,
        Some(rest) => rest.strip_suffix(['!', '?']).is_some_and(is_name),
        None => text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok()),
    }
}

/// A label that usually means that an outcome is not known, though a trial could use it otherwise.
pub(crate) fn may_mean_missing(label: &str) -> bool {
    const REDCAP: [&str; 17] = [
        "NI", "INV", "UNK", "NASK", "ASKU", "NAV", "MSK", "NAVU", "NP", "QS", "QI", "TRC", "UNC",
        "DER", "PINF", "NINF", "OTH",
    ];
    const WORDS: [&str; 10] = [
        "unknown",
        "not known",
        "not asked",
        "asked but unknown",
        "no information",
        "not available",
        "not applicable",
        "not done",
        "ND",
        "?",
    ];
    // An export of labels writes `Unknown (UNK)`.
    let code = label.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')).map(|(_, code)| code);
    let is_negative_code = |number: f64| number < -1.0 && sentinel_digits(number).is_some();
    REDCAP.iter().chain(&WORDS).any(|known| known.eq_ignore_ascii_case(label))
        || code.is_some_and(|code| REDCAP.contains(&code))
        || plain_number(label).is_some_and(is_negative_code)
}

/// A label that says that the patient left the trial. What that counts as is for the study to say.
pub(crate) fn is_loss(label: &str) -> bool {
    const STARTS: [&str; 7] = ["lost", "loss to", "ltf", "lfu", "withdr", "drop", "discontinu"];
    let label = label.to_lowercase();
    STARTS.iter().any(|start| label.starts_with(start)) || label.contains("withdrawn")
}

/// The number of digits, if a number has the look of a code: 99, 999.9, 8888, or Castor's -95.
pub(crate) fn sentinel_digits(number: f64) -> Option<u32> {
    let (size, is_negative) = (number.abs(), number < 0.0);
    let whole = size as u64;
    let digits = whole.checked_ilog10().filter(|power| *power < 12)? + 1;
    let nines = 10_u64.pow(digits) - 1;
    let is_repeated = (6..=9).any(|digit| whole == nines / 9 * digit);
    let fits = match (size - whole as f64, digits) {
        (0.0, 1) => is_negative && [1, 7, 8, 9].contains(&whole),
        (0.0, 2) => is_repeated || nines - whole <= if is_negative { 4 } else { 2 },
        (0.0, _) => is_repeated || nines - whole <= 9,
        (fraction, _) => {
            digits > 1 && whole == nines && [0.9, 0.99].iter().any(|f| (f - fraction).abs() < 1e-6)
        }
    };
    fits.then_some(digits)
}
