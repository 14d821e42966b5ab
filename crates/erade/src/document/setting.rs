//! What a study's keys came to.

use serde::Serialize;

use super::field::Field;
use crate::wording::{Given, short};

/// A setting in force, and whether the study gave it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Setting {
    /// The key in the study file.
    pub key: String,
    /// The value, for people to read.
    pub value: String,
    /// Whether the value is a default.
    pub default: bool,
    #[serde(skip)]
    typed: Given,
}

impl Setting {
    pub(crate) fn given(key: &str, field: &Field<'_>) -> Self {
        Self { key: key.into(), value: field.shown(), default: false, typed: field.typed() }
    }

    pub(crate) fn defaulted(key: &str, typed: Given) -> Self {
        let shown = |item: &Given| match item {
            Given::Text(text) => text.clone(),
            Given::Number(number) => short(*number),
            other => other.to_string(),
        };
        let value = Vec::from_iter(typed.items().iter().map(shown)).join(", ");
        Self { key: key.into(), value, default: true, typed }
    }

    /// The same, as a key of the table `section`.
    pub(crate) fn under(self, section: &str) -> Self {
        Self { key: format!("{section}.{}", self.key), ..self }
    }

    /// The value, for programs.
    #[doc(hidden)]
    pub fn typed(&self) -> &Given {
        &self.typed
    }
}
