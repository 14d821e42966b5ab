//! Columns of labels: arms, levels, binary outcomes and events.

use std::collections::HashMap;

use erade::{Error, label_key};

use crate::advice::*;
use crate::cell::CellKind;
use crate::convention::is_missing_for_good;
use crate::limits;
use crate::roster::{Entry, Fact, Roster};
use crate::table::Table;
use crate::value::{Number, is_no_value, parse_number};
use crate::words::{listed, quoted};

/// A column's spellings in order of appearance, so that each is looked up once.
pub(crate) struct Labels<'a> {
    pub spellings: Vec<&'a str>,
    first_rows: Vec<u32>,
    of_row: Vec<u32>,
    table: &'a Table,
    column: usize,
}

impl<'a> Labels<'a> {
    pub fn new(table: &'a Table, column: usize) -> Result<Self, Error> {
        let (mut spellings, mut first_rows, mut codes) = (Vec::new(), Vec::new(), HashMap::new());
        let mut of_row = Vec::with_capacity(table.len());
        for row in 0..table.len() {
            let text = table.text(row, column);
            // Most columns have a few labels, and comparing is faster than hashing.
            let common = spellings.iter().take(8).position(|label| *label == text);
            let code = common.unwrap_or_else(|| *codes.entry(text).or_insert(spellings.len()));
            if code == limits::LABELS {
                let problem = format!("is past the limit of {code} different labels");
                let error = table.error_in_cell(row, column, &problem);
                return Err(error.with_advice(advice![
                    "check in ",
                    Section::Data,
                    " that this is the right column"
                ]));
            }
            if code == spellings.len() {
                spellings.push(text);
                first_rows.push(row as u32);
            }
            of_row.push(code as u32);
        }
        Ok(Self { spellings, first_rows, of_row, table, column })
    }

    /// An error about the first cell with this spelling.
    pub fn error_at(&self, spelling: usize, problem: &str) -> Error {
        self.table.error_in_cell(self.first_rows[spelling] as usize, self.column, problem)
    }

    /// The label that the source keeps for a spelling that is a code.
    pub fn value_label(&self, spelling: usize) -> Option<&'a str> {
        self.table.label_of(self.column, self.spellings[spelling])
    }

    /// The first spelling of each label whose meaning passes a test, blanks aside.
    pub fn distinct<M>(&self, meanings: &[M], test: impl Fn(&M) -> bool) -> Vec<&'a str> {
        let mut seen = std::collections::HashSet::new();
        let chosen = self.spellings.iter().zip(meanings).filter(|(_, meaning)| test(meaning));
        let labels = chosen.map(|(label, _)| *label).filter(|label| !label.is_empty());
        labels.filter(|label| seen.insert(label_key(label))).collect()
    }

    /// Every label, without the marks of a blank.
    pub fn all(&self) -> Vec<&'a str> {
        self.distinct(&self.spellings, |label| !is_no_value(label))
    }

    /// What each spelling means, where the vocabulary knows. If the codes have labels that say
    /// something else, or more, those become the spellings.
    pub fn meanings<T: Copy + PartialEq>(
        &mut self,
        vocabulary: &Vocabulary<T>,
    ) -> Result<Vec<Option<Entry<T>>>, Error> {
        let spellings = 0..self.spellings.len();
        let of_code = |at: usize| vocabulary.meaning(self.spellings[at]);
        let of_label = |at: usize| vocabulary.meaning(self.value_label(at)?);
        let value = |meaning: Option<Entry<T>>| meaning.and_then(Entry::value);
        let overrules =
            |at: &usize| value(of_label(*at)).is_some() && of_label(*at) != of_code(*at);
        let is_listed =
            |at: &usize| vocabulary.is_listed(self.spellings[*at]) && value(of_code(*at)).is_some();
        if let Some(at) = spellings.clone().filter(overrules).find(is_listed) {
            let label = quoted(self.value_label(at).unwrap_or_default());
            let problem =
                format!("has the label {label}, but the study gives the two different meanings");
            return Err(self
                .error_at(at, &problem)
                .with_advice("name it in the study by its label alone, or drop the labels"));
        }
        let by_label = spellings.clone().any(|at| overrules(&at))
            || spellings.clone().all(|at| value(of_code(at)).is_none());
        let meaning = |at: usize| {
            let is_code = self.table.value(self.first_rows[at] as usize, self.column).kind
                == CellKind::MissingCode;
            let is_missing = [of_code(at), of_label(at)].contains(&Some(Entry::Missing));
            match self.value_label(at) {
                _ if is_missing => Some(Entry::Missing),
                _ if is_code => Some(vocabulary.meaning_of_code(self.spellings[at])),
                Some(_) if by_label && !is_listed(&at) => of_label(at),
                _ => of_code(at),
            }
        };
        let meanings = spellings.clone().map(meaning).collect();
        if by_label {
            self.spellings =
                spellings.map(|at| self.value_label(at).unwrap_or(self.spellings[at])).collect();
        }
        Ok(meanings)
    }

    /// Each patient's value; `unknown` makes the error for a row whose label has no meaning.
    pub fn gather<T: Copy + PartialEq>(
        &self,
        roster: &Roster,
        meanings: &[Option<Entry<T>>],
        unknown: impl Fn(usize) -> Error,
    ) -> Result<Vec<Fact<T>>, Error> {
        let read = |row: usize| meanings[self.of_row[row] as usize].ok_or_else(|| unknown(row));
        roster.gather(self.column, read)
    }
}

/// Labels and their meanings, and whether the study lists each.
pub(crate) struct Vocabulary<T>(HashMap<String, (Entry<T>, bool)>);

impl<T: Copy> Vocabulary<T> {
    pub fn new() -> Self {
        Self(HashMap::new())
    }

    /// Adds labels from the study. A label keeps the meaning that it was given first.
    pub fn with(self, labels: &[String], meaning: Entry<T>) -> Self {
        self.extended(labels, (meaning, true))
    }

    /// Adds words that need no listing.
    pub fn with_usual(self, words: &[&str], meaning: Entry<T>) -> Self {
        self.extended(words, (meaning, false))
    }

    fn extended(mut self, labels: &[impl AsRef<str>], entry: (Entry<T>, bool)) -> Self {
        for label in labels {
            self.0.entry(label_key(label.as_ref())).or_insert(entry);
        }
        self
    }

    /// With the study's `missing`, and the words `missing` and `pending`.
    pub fn with_missing(self, missing: &[String]) -> Self {
        let listed = self.with(missing, Entry::Missing);
        listed.with_usual(&["missing"], Entry::Missing).with_usual(&["pending"], Entry::Blank)
    }

    fn find(&self, text: &str) -> Option<(Entry<T>, bool)> {
        let as_number = || match parse_number(text)? {
            Number::Certain(number, _) => self.0.get(&label_key(&number.to_string())),
            Number::Either { .. } => None,
        };
        self.0.get(&label_key(text)).or_else(as_number).copied()
    }

    pub fn is_listed(&self, text: &str) -> bool {
        self.find(text).is_some_and(|(_, is_listed)| is_listed)
    }

    /// A declared missing value is a blank unless the study lists it, as `.L` or as `L`.
    pub fn meaning_of_code(&self, code: &str) -> Entry<T> {
        let by_letter = || {
            self.find(code.strip_prefix('.')?).filter(|(entry, _)| matches!(entry, Entry::Missing))
        };
        match self.find(code).filter(|(_, is_listed)| *is_listed).or_else(by_letter) {
            Some((meaning, _)) => meaning,
            None if is_missing_for_good(code) => Entry::Missing,
            None => Entry::Blank,
        }
    }

    /// The study's labels come before the marks of a blank: a region may be called NA.
    pub fn meaning(&self, text: &str) -> Option<Entry<T>> {
        let known = self.find(text).map(|(meaning, _)| meaning);
        known.or_else(|| is_no_value(text).then_some(Entry::Blank))
    }
}

/// Each patient's index into `levels`, each of which lists the labels that stand for it.
pub(crate) fn read_levels(
    roster: &Roster,
    column: usize,
    levels: &[Vec<String>],
    what: &str,
    help: Advice,
) -> Result<Vec<Fact<usize>>, Error> {
    let vocabulary = (levels.iter().enumerate())
        .fold(Vocabulary::new(), |all, (index, labels)| all.with(labels, Entry::Value(index)));
    let mut labels = Labels::new(roster.table, column)?;
    let meanings = labels.meanings(&vocabulary)?;
    labels.gather(roster, &meanings, |row| {
        let (known, found) = (listed(levels.iter().flatten()), listed(labels.all()));
        let problem = format!("is not {what} ({known}); the column holds {found}");
        roster.table.error_in_cell(row, column, &problem).with_advice(help.clone())
    })
}
