//! The labels that are known to mean success or failure, an event or censoring, or a level.

use erade::{DataSettings, Study, label_key};

use super::Vocabulary;
use crate::convention::EventCoding;
use crate::roster::Entry;

pub(super) const YES: [&str; 3] = ["1", "true", "yes"];
const NO: [&str; 3] = ["0", "false", "no"];

/// The two `words` always hold, so that a ledger's export reads under any labels.
fn two_way(lists: [&[String]; 2], words: [&str; 2], data: &DataSettings) -> Vocabulary<bool> {
    let given =
        Vocabulary::new().with(lists[0], Entry::Value(true)).with(lists[1], Entry::Value(false));
    let given = given.with_missing(data.missing());
    given.with_usual(&words[..1], Entry::Value(true)).with_usual(&words[1..], Entry::Value(false))
}

pub(super) fn success_words(data: &DataSettings) -> Vocabulary<bool> {
    let words = two_way([data.success(), data.failure()], ["success", "failure"], data);
    if data.success().is_empty() && data.failure().is_empty() {
        words.with_usual(&YES, Entry::Value(true)).with_usual(&NO, Entry::Value(false))
    } else {
        words
    }
}

pub(super) fn level_words(study: &Study) -> Vocabulary<usize> {
    let add = |words: Vocabulary<usize>, (index, level): (usize, &String)| {
        let named = words.with(std::slice::from_ref(level), Entry::Value(index));
        named.with(study.data().level_labels(level), Entry::Value(index))
    };
    let levels = study.outcome_levels().iter().enumerate();
    levels.fold(Vocabulary::new(), add).with_missing(study.data().missing())
}

pub(super) fn lists_any(labels: &[String], words: &[&str]) -> bool {
    labels.iter().any(|label| words.contains(&label_key(label).as_str()))
}

/// Whether the column is CDISC's `CNSR`, and the study does not say otherwise.
pub(super) fn follows_cnsr(data: &DataSettings, coding: EventCoding) -> bool {
    coding == EventCoding::Cnsr
        && !lists_any(data.censored(), &NO)
        && data.events().iter().all(|label| label_key(label) == "0")
}

/// A side that is not listed keeps its usual words, as long as the other side's list agrees.
pub(super) fn event_words(data: &DataSettings, coding: EventCoding) -> Vocabulary<bool> {
    let (events, censored) = (data.events(), data.censored());
    let words = two_way([events, censored], ["event", "censored"], data);
    let agrees = |labels, own, opposite| lists_any(labels, own) && !lists_any(labels, opposite);
    match (events, censored) {
        _ if follows_cnsr(data, coding) => words.with_usual(&["0"], Entry::Value(true)),
        ([], []) if coding == EventCoding::Usual => {
            words.with_usual(&YES, Entry::Value(true)).with_usual(&NO, Entry::Value(false))
        }
        ([], _) if agrees(censored, &NO, &YES) => words.with_usual(&YES, Entry::Value(true)),
        (_, []) if agrees(events, &YES, &NO) => words.with_usual(&NO, Entry::Value(false)),
        _ => words,
    }
}
