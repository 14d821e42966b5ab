//! Patients' ids: which are taken, and which look alike.

use std::collections::HashMap;

use crate::{Error, Result, text};

/// Each id's patient, as a position in order of enrolment.
#[derive(Default)]
pub(crate) struct Ids {
    by_key: HashMap<String, usize>,
    /// Former ids too, which a site may still have in its notes.
    by_outline: HashMap<String, Vec<usize>>,
}

impl Ids {
    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.by_key.get(&text::key(id)).copied()
    }

    pub(crate) fn add(&mut self, id: &str, patient: usize) {
        self.by_key.insert(text::key(id), patient);
        for outline in outlines(id) {
            self.by_outline.entry(outline).or_default().push(patient);
        }
    }

    pub(crate) fn free(&mut self, id: &str) {
        self.by_key.remove(&text::key(id));
    }

    /// Refuses a new id that is an enrolled one with an invisible character in it.
    pub(crate) fn refuse_copy(&self, id: &str) -> Result<()> {
        match id.chars().find(|&c| is_unseen(c)) {
            Some(unseen) if self.find(&id.replace(is_unseen, "")).is_some() => {
                Err(Error::input(format!(
                    "the id is an enrolled one with an invisible character (U+{:04X}) in it; type \
                 it again, and do not paste it",
                    u32::from(unseen)
                )))
            }
            _ => Ok(()),
        }
    }

    /// The patients whose ids a slip could turn into this one.
    pub(crate) fn alike(&self, id: &str) -> Vec<usize> {
        let found = outlines(id).into_iter().filter_map(|outline| self.by_outline.get(&outline));
        let mut patients = Vec::from_iter(found.flatten().copied());
        patients.sort_unstable();
        patients.dedup();
        patients
    }
}

/// What is left of an id without its punctuation, its leading zeros, or the difference between
/// characters that look the same. They are kept apart since each can hide another.
fn outlines(id: &str) -> Vec<String> {
    let key = String::from_iter(text::key(id).chars().filter(|&c| !is_unseen(c)).map(as_latin));
    let digits = key.replace('o', "0").replace(['i', 'l'], "1");
    let bare = digits.chars().filter(|c| c.is_alphanumeric()).collect();
    let mut outlines = vec![bare, without_zeros(&key), without_zeros(&digits)];
    outlines.sort_unstable();
    outlines.dedup();
    outlines
}

/// The runs of letters and of digits, with a space after each.
fn without_zeros(id: &str) -> String {
    let characters = Vec::from_iter(id.chars());
    let kind = |c: &char| (c.is_alphanumeric(), c.is_ascii_digit());
    let runs =
        characters.chunk_by(|a, b| kind(a) == kind(b)).filter(|run| run[0].is_alphanumeric());
    runs.flat_map(|run| run.iter().skip_while(|&&c| c == '0').chain([&' '])).collect()
}

/// Cyrillic and Greek letters whose capitals look like Latin ones.
fn as_latin(c: char) -> char {
    const OTHER: &str = "авсенкмортхуіѕјαβεζηικμνορτυχ";
    const LATIN: &str = "abcehkmoptxyisjabezhikmnoptyx";
    let twin = || OTHER.chars().zip(LATIN.chars()).find(|(other, _)| *other == c);
    if c.is_ascii() { c } else { twin().map_or(c, |(_, latin)| latin) }
}

/// Unicode's default-ignorable characters, and the blank Braille cell. Ledgers hold ids with some
/// of them, so they cannot be taken out of the key.
fn is_unseen(c: char) -> bool {
    matches!(c,
        '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' | '\u{2800}'
        | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{206f}' | '\u{3164}'
        | '\u{fe00}'..='\u{fe0f}' | '\u{ffa0}' | '\u{fff0}'..='\u{fffb}' | '\u{1bca0}'..='\u{1bca3}'
        | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
}

/// An id as it is stored.
pub(crate) fn tidy(id: &str) -> Result<String> {
    let id = text::name("patient's id", id)?;
    // An export with such an id could not be read back.
    if erade_data::is_no_value(&text::key(&id)) {
        return Err(Error::input(format!("{id:?} stands for a blank; give the patient's id")));
    }
    Ok(id)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_look_alike_and_neighbours_do_not() {
        for (id, slips, others) in [
            (
                "LDS-001",
                &[
                    "LDS001",
                    "LDS-01",
                    "LDS-OO1",
                    "lds 1",
                    "LDS-00l",
                    "LD\u{405}-001",
                    "L\u{200d}DS-001",
                ][..],
                &["LDS-002", "LDS-010", "LDS-100", "LDS-011", "YRK-001", "1"][..],
            ),
            ("OSL-07", &["OSL007", "0SL-07"], &["OSL-70"]),
            ("01-002", &["1-2", "01002"], &["02-001", "12"]),
            ("7", &["007"], &["70", "17"]),
        ] {
            let mut ids = Ids::default();
            ids.add(id, 0);
            slips.iter().for_each(|slip| assert_eq!(ids.alike(slip), [0], "{slip}"));
            others.iter().for_each(|other| assert!(ids.alike(other).is_empty(), "{other}"));
        }
    }
}
