//! Reads a table of a study file key by key, so that no key goes unread and no default unreported.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::{Allowed, Entry, Field, Node, Value, short};
use crate::{Error, Result};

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
}

pub(crate) struct Table<'a> {
    field: Field<'a>,
    entries: &'a [Entry],
    asked: Vec<&'static str>,
    settings: Vec<Setting>,
}

impl<'a> Table<'a> {
    pub(super) fn new(field: Field<'a>, entries: &'a [Entry]) -> Self {
        Self { field, entries, asked: Vec::new(), settings: Vec::new() }
    }

    fn field_of(&self, entry: &'a Entry) -> Field<'a> {
        let dot = if self.field.path.is_empty() { "" } else { "." };
        let path = format!("{}{dot}{}", self.field.path, entry.key);
        Field { node: &entry.node, source: self.field.source, key: &entry.key, path }
    }

    /// The keys and values of a table whose keys are the user's own names.
    pub fn entries(&self) -> Vec<(&'a str, Field<'a>)> {
        self.entries.iter().map(|entry| (entry.key.as_str(), self.field_of(entry))).collect()
    }

    pub fn to_toml(&self) -> toml::Table {
        self.entries.iter().map(|entry| (entry.key.clone(), entry.node.to_toml())).collect()
    }

    /// Reads this table with those entries of `base` that it does not have, and that are
    /// `inherited`.
    pub fn over<T>(
        &self,
        base: &Self,
        inherited: impl Fn(&str) -> bool,
        read: impl FnOnce(&mut Table<'_>) -> Result<T>,
    ) -> Result<T> {
        let kept = base
            .entries
            .iter()
            .filter(|entry| self.peek(&entry.key).is_none() && inherited(&entry.key));
        let entries = self.entries.iter().chain(kept).cloned().collect();
        let node = Node { value: Value::Table(entries), span: self.field.node.span.clone() };
        read(&mut Field { node: &node, ..self.field.clone() }.table()?)
    }

    /// The given settings outside `skip`, as `key value`, to make a default name from.
    pub fn given(&self, skip: &[&str]) -> Vec<String> {
        let kept = self.entries().into_iter().filter(|(key, _)| !skip.contains(key));
        kept.map(|(key, field)| format!("{key} {}", field.shown().replace('"', ""))).collect()
    }

    /// A key's value, without counting it as read.
    pub fn peek(&self, key: &str) -> Option<Field<'a>> {
        self.entries.iter().find(|entry| entry.key == key).map(|entry| self.field_of(entry))
    }

    pub fn get(&mut self, key: &'static str) -> Option<Field<'a>> {
        self.asked.push(key);
        let field = self.peek(key)?;
        self.settings.push(Setting { key: key.into(), value: field.shown(), default: false });
        Some(field)
    }

    /// The table under `key`, which is empty if the key is absent.
    pub fn section(&mut self, key: &'static str) -> Result<Self> {
        self.asked.push(key);
        let absent = || Self::new(Field { key, path: key.into(), ..self.field.clone() }, &[]);
        self.peek(key).map_or_else(|| Ok(absent()), |field| field.table())
    }

    /// The tables of `[[key]]`.
    pub fn sections(&mut self, key: &'static str) -> Result<Vec<Self>> {
        self.asked.push(key);
        self.peek(key).map_or(Ok(Vec::new()), |field| field.tables())
    }

    pub fn optional<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(&Field<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    pub fn require(&mut self, key: &'static str, help: &str) -> Result<Field<'a>> {
        self.get(key).ok_or_else(|| {
            let unread = self.entries.iter().filter(|entry| !self.asked.contains(&&*entry.key));
            match unread.into_iter().find(|entry| nearest(&entry.key, &[key]).is_some()) {
                Some(entry) => self.unknown(entry, format!("did you mean `{key}`?")),
                None => self
                    .error(format!("this {} has no `{key}`", self.field.key), help)
                    .with_field(format!("{}.{key}", self.field.path)),
            }
        })
    }

    /// Records that `key` was not given, and what stands in for it.
    pub fn defaulted(&mut self, key: &str, value: impl Into<String>) {
        self.settings.push(Setting { key: key.into(), value: value.into(), default: true });
    }

    pub fn number_or(&mut self, key: &'static str, default: f64, range: Allowed) -> Result<f64> {
        let given = self.optional(key, |field| field.number(range))?;
        Ok(given.unwrap_or_else(|| {
            self.defaulted(key, short(default));
            default
        }))
    }

    pub fn whole_or(
        &mut self,
        key: &'static str,
        default: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize> {
        let given = self.optional(key, |field| field.whole(range))?;
        Ok(given.unwrap_or_else(|| {
            self.defaulted(key, default.to_string());
            default
        }))
    }

    /// The entry of `table` that `key` names; the first is the default.
    pub fn lookup_or_first<T: Copy>(
        &mut self,
        key: &'static str,
        table: &[(&'static str, T)],
    ) -> Result<T> {
        let given = self.optional(key, |field| field.lookup(&format!("`{key}` value"), table))?;
        let (_, value) = given.unwrap_or_else(|| {
            self.defaulted(key, table[0].0);
            table[0]
        });
        Ok(value)
    }

    /// An error about the table as a whole.
    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        self.field.error(message, help)
    }

    /// An error at `key`, or at the table if the key was left to its default.
    pub fn error_at(
        &self,
        key: &str,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        self.peek(key).unwrap_or_else(|| self.field.clone()).error(message, help)
    }

    /// Refuses `key`, if it is given, because of `reason`.
    pub fn refuse(&self, key: &str, reason: &str) -> Result<()> {
        match self.entries.iter().find(|entry| entry.key == key) {
            Some(entry) => {
                let message = format!("`{key}` does not apply: {reason}");
                Err(self.at_key(entry, Error::input(message).with_help(format!("remove `{key}`"))))
            }
            None => Ok(()),
        }
    }

    fn at_key(&self, entry: &'a Entry, error: Error) -> Error {
        error.with_field(self.field_of(entry).path).at(self.field.source, entry.key_span.clone())
    }

    fn unknown(&self, entry: &'a Entry, help: String) -> Error {
        self.at_key(entry, Error::input(format!("unknown key `{}`", entry.key)).with_help(help))
    }

    /// Refuses any key outside `keys`, before their absence causes a more puzzling error.
    pub fn expect_only(&self, keys: &[&str], owner: &str) -> Result<()> {
        let Some(entry) = self.entries.iter().find(|entry| !keys.contains(&&*entry.key)) else {
            return Ok(());
        };
        let key = entry.key.as_str();
        let help = match nearest(key, keys) {
            Some(near) => format!("did you mean `{near}`?"),
            None if ["title", "patients", "arms", "control"].contains(&key) => {
                format!("move `{key}` to the top of the file, above the first [table]")
            }
            None => format!("the keys of {owner} are: {}", keys.join(", ")),
        };
        let message = format!("unknown key `{key}`: it does not apply to {owner}");
        Err(self.at_key(entry, Error::input(message).with_help(help)))
    }

    /// Refuses any key that was not read, and returns the settings in force. `owner` is what the
    /// table describes, such as "the rule `rpw`".
    pub fn finish(&mut self, owner: &str) -> Result<Vec<Setting>> {
        self.expect_only(&self.asked, owner)?;
        Ok(std::mem::take(&mut self.settings))
    }
}

/// The option that `word` is most likely a misspelling of.
pub(crate) fn nearest<'o>(word: &str, options: &[&'o str]) -> Option<&'o str> {
    let word: String = word.trim().to_lowercase().chars().take(100).collect();
    let distance = |option: &str| strsim::osa_distance(&word, &option.to_lowercase());
    let best = options.iter().copied().min_by_key(|option| distance(option))?;
    (distance(best) <= (best.chars().count() + 1) / 3).then_some(best)
}
