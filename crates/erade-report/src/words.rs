//! Pieces of sentences.

use std::collections::HashSet;

use erade::{Outcome, OutcomeKind, Statistic};
use maud::{Markup, html};

use crate::number::{grouped, percent, short, significant};

/// A user's name for something. One in a right-to-left script is fenced off, or it would carry the
/// numbers beside it out of order.
pub(crate) fn named(name: &str) -> String {
    let reorders = |c| matches!(c, '\u{590}'..='\u{8ff}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{fb1d}'..='\u{fefc}');
    if name.contains(reorders) { format!("\u{2068}{name}\u{2069}") } else { name.into() }
}

pub(crate) fn quoted(name: &str) -> String {
    format!("“{}”", named(name))
}

/// "a, b and c".
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<String> = items.into_iter().collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Each text once, where it first came.
pub(crate) fn distinct(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::new();
    texts.into_iter().filter(|text| seen.insert(text.clone())).collect()
}

/// The core's notes put keys and commands between backticks.
pub(crate) fn with_code(text: &str) -> Markup {
    if text.matches('`').count() % 2 == 1 {
        return html! { (text) };
    }
    html! { @for (index, part) in text.split('`').enumerate() { @if index % 2 == 1 { code { (part) } } @else { (part) } } }
}

/// "1 patient", "2,000 patients".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

pub(crate) fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// One of the core's notes as a sentence.
pub(crate) fn sentence(note: &str) -> String {
    capital(note.trim_end_matches('.')) + "."
}

pub(crate) fn test_name(statistic: Statistic) -> String {
    format!("{} test", statistic.title())
}

/// The value that all have, if there are any and they are alike.
pub(crate) fn shared<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|other| other == *first))
}

/// The name of the test that all share, if they share one.
pub(crate) fn shared_test_name(planned: impl Iterator<Item = Statistic>) -> String {
    shared(planned).map_or("planned test of each design".into(), test_name)
}

/// What a scenario gives for each arm.
pub(crate) fn parameter(kind: OutcomeKind) -> &'static str {
    kind.words().parameter
}

pub(crate) fn time_unit(outcome: &Outcome) -> &'static str {
    outcome.unit().unwrap_or("units of time")
}

/// ", in months", if the study has a unit of time.
pub(crate) fn in_unit(outcome: &Outcome) -> String {
    outcome.unit().map(|unit| format!(", in {unit}")).unwrap_or_default()
}

/// What must be said beside a lower bound.
pub(crate) fn bound_caveat(kind: OutcomeKind) -> String {
    kind.words().caveat.map(|caveat| format!(" It is {caveat}.")).unwrap_or_default()
}

pub(crate) fn parameter_value(kind: OutcomeKind, value: f64) -> String {
    if kind.form().has_successes() {
        percent(value, 1)
    } else {
        short(significant(value, 4).parse().unwrap_or(value))
    }
}

/// "12 (30%)": an arm's patients at a level, and their part of those with an outcome.
pub(crate) fn at_level(arm: &erade::ArmSummary, level: usize) -> Option<String> {
    let patients = arm.levels.get(level).filter(|_| arm.observed > 0)?.patients;
    Some(format!("{patients} ({})", percent(patients as f64 / arm.observed as f64, 0)))
}

pub(crate) fn lost(loss: f64) -> String {
    format!("The loss: imbalance has cost the information of {loss:.2} patients.")
}
