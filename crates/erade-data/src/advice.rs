//! Pieces of the reader's remedies. Keys are typed, so that each front end can write them its way.

pub(crate) use erade::advice;
pub(crate) use erade::internal::keys::*;
pub(crate) use erade::internal::{Advice, Given, Key, Section, Term};

use crate::words::shortened_list;

/// `[data]: missing = ["-99"]`
pub(crate) fn as_missing(labels: impl IntoIterator<Item = impl AsRef<str>>) -> Term {
    MISSING.set_in(shortened_list(labels))
}

/// `success = [...]`
pub(crate) fn some(key: Key) -> Term {
    key.set(Given::any_list())
}

/// `[data]: arm = "..."`
pub(crate) fn named_in(key: Key) -> Term {
    key.set_in(Given::any_text())
}

/// `[data]: decimal = "point" or "comma"`
pub(crate) fn one_of(key: Key) -> Advice {
    let choices = key.value.choices();
    let others = choices.iter().enumerate().skip(1);
    others.fold(key.set_in(choices[0]).into(), |advice, (at, &choice)| {
        advice![advice, if at + 1 < choices.len() { ", " } else { " or " }, Given::from(choice)]
    })
}
