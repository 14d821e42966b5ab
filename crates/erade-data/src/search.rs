//! Finds the sheet and the header row that hold the wanted columns.

use std::cmp::Reverse;

use erade::{Error, Study, label_key};

use crate::advice::*;
use crate::book::{Book, Sheet};
use crate::convention::BY_FIELD;
use crate::limits;
use crate::words::{listed, quoted};

/// A column to look for.
#[derive(Clone, Debug)]
pub(crate) struct Wanted {
    /// The key of `[data]` that names it.
    pub key: Key,
    /// With `factors` or `covariates`, whose column it is.
    owner: Option<String>,
    /// The names that will do, best first.
    pub names: Vec<String>,
    /// Whether the user gave the name.
    pub named: bool,
}

impl Wanted {
    /// The column that the user named, or else the one called after its key.
    pub fn new(key: Key, name: Option<&str>) -> Self {
        Self::or_one_of(key, name, &[key.name])
    }

    pub fn or_one_of(key: Key, name: Option<&str>, usual: &[&str]) -> Self {
        let names = if name.is_some() { name.as_slice() } else { usual };
        let names = names.iter().map(|name| (*name).to_owned()).collect();
        Self { key, owner: None, names, named: name.is_some() }
    }

    /// The column of a factor or a covariate, which `key` lists.
    pub fn of(key: Key, name: &str, column: Option<&str>) -> Self {
        Self { owner: Some(name.into()), ..Self::or_one_of(key, column, &[name]) }
    }

    fn is_among(&self, keys: &[String]) -> bool {
        self.names.iter().any(|name| keys.contains(&label_key(name)))
    }

    pub fn absent(&self, place: &str, names: &[String]) -> Error {
        let name = quoted(self.names.first().map_or(self.key.name, String::as_str));
        let names = listed(names.iter().filter(|name| !name.is_empty()));
        Error::input(format!("{place}: there is no column {name}; the columns are {names}"))
            .with_advice(match &self.owner {
                _ if self.key.name == WHERE.name => {
                    advice!["correct its name under `where` in ", Section::Data]
                }
                Some(owner) => advice![
                    "name the column in ",
                    self.key.set_in(Given::table([(owner, Given::any_text())]))
                ],
                None => advice!["name the column in ", named_in(self.key)],
            })
    }
}

/// What is known of a table before it is read.
#[derive(Debug, Default)]
pub(crate) struct Search {
    pub required: Vec<Wanted>,
    pub sheet: Option<String>,
    pub encoding: Option<String>,
    /// The columns that select rows, each with the values to keep.
    pub selection: Vec<(String, Vec<String>)>,
    /// Text that the table is likely to hold, which tells one code page from another.
    pub words: Vec<String>,
    /// The labels of the first required column, which tell one sheet from another.
    pub labels: Vec<String>,
}

pub(crate) struct Header {
    pub names: Vec<String>,
    /// Its index among the sheet's rows, if it is one of them.
    pub row: Option<usize>,
}

impl Search {
    pub fn new(study: &Study, required: Vec<Wanted>) -> Self {
        let (settings, levels) = (study.data(), study.outcome_levels());
        let labels = [
            levels,
            settings.success(),
            settings.failure(),
            settings.missing(),
            settings.censored(),
            settings.events(),
        ];
        let words = required.iter().flat_map(|wanted| &wanted.names);
        let words = words
            .chain(labels.into_iter().flatten())
            .chain(levels.iter().flat_map(|level| settings.level_labels(level)))
            .chain(settings.selection().iter().flat_map(|(_, values)| values));
        Self {
            words: words.cloned().collect(),
            required,
            sheet: settings.sheet().map(Into::into),
            encoding: settings.encoding().map(Into::into),
            selection: settings.selection().to_vec(),
            labels: Vec::new(),
        }
    }

    /// How many of the required columns are among these names.
    pub fn matches<'a>(&self, names: impl Iterator<Item = &'a str>) -> usize {
        let keys: Vec<_> = names.map(label_key).collect();
        self.required.iter().filter(|wanted| wanted.is_among(&keys)).count()
    }

    pub fn matches_all<'a>(&self, names: impl Iterator<Item = &'a str>) -> bool {
        self.matches(names) == self.required.len()
    }

    /// How many go by their first names, so that a sheet with those is preferred to ADaM's.
    fn best_matches(&self, names: &[String]) -> usize {
        let keys: Vec<_> = names.iter().map(|name| label_key(name)).collect();
        let firsts = self.required.iter().filter_map(|wanted| wanted.names.first());
        firsts.filter(|name| keys.contains(&label_key(name))).count()
    }

    /// Takes the sheet with the patients out of the book.
    pub fn locate(&self, book: &mut Book) -> Result<(Sheet, Header), Error> {
        let mut sheets = std::mem::take(&mut book.sheets);
        let all: Vec<_> = sheets.iter().filter_map(|sheet| sheet.name.clone()).collect();
        match &self.sheet {
            Some(_) if all.is_empty() => {
                book.notes.push("`sheet` was not used: the data have no sheets.".into());
            }
            Some(wanted) => {
                let key = label_key(wanted);
                sheets.retain(|sheet| sheet.name.as_deref().is_some_and(|n| label_key(n) == key));
                if sheets.is_empty() {
                    let problem = format!("there is no sheet {}", quoted(wanted));
                    let help = advice![
                        "set `sheet` in ",
                        Section::Data,
                        format!(" to one of {}", listed(&all))
                    ];
                    return Err(book.error(&problem).with_advice(help));
                }
            }
            None => sheets.retain(|sheet| !sheet.layout.is_hidden),
        }
        let mut found: Vec<_> = sheets
            .into_iter()
            .filter_map(|sheet| self.header(&sheet).map(|header| (sheet, header)))
            .collect();
        let is_complete = self.keep_likeliest(&mut found);
        if found.len() > 1 {
            let names = listed(found.iter().filter_map(|(sheet, _)| sheet.name.as_ref()));
            let wanted = listed(self.required.iter().filter_map(|wanted| wanted.names.first()));
            let problem = if is_complete {
                format!("the patients could be on any of the sheets {names}")
            } else {
                format!("no sheet has the columns {wanted}; the sheets are {}", listed(&all))
            };
            return Err(book.error(&problem).with_advice(advice!["name one in ", named_in(SHEET)]));
        }
        let (sheet, header) = found.pop().ok_or_else(|| {
            book.error("there is no table, not even a header")
                .with_advice("a trial with no patients yet is a file with only the column names")
        })?;
        if let Some(row) = self.header_too_low(&sheet, &header) {
            let problem =
                format!("the header must be among the first {} filled rows", limits::HEADER_ROWS);
            return Err(book.error_in_row(row, &problem).with_help("delete the rows above it"));
        }
        if let Some(name) = sheet.name.as_ref().filter(|_| all.len() > 1) {
            book.notes.push(format!("Read sheet {}, of {}.", quoted(name), all.len()));
        }
        Ok((sheet, header))
    }

    /// Narrows down the sheets that could hold the patients. Returns whether those left have every
    /// required column.
    fn keep_likeliest(&self, found: &mut Vec<(Sheet, Header)>) -> bool {
        let matches = |header: &Header| self.matches(header.names.iter().map(String::as_str));
        let most = found.iter().map(|(_, header)| matches(header)).max().unwrap_or(0);
        found.retain(|(_, header)| matches(header) == most);
        if found.len() > 1 && found.iter().any(|(sheet, header)| self.has_labels(sheet, header)) {
            found.retain(|(sheet, header)| self.has_labels(sheet, header));
        }
        let is_complete = most == self.required.len();
        if is_complete && found.iter().any(|(_, header)| self.best_matches(&header.names) == most) {
            found.retain(|(_, header)| self.best_matches(&header.names) == most);
        }
        is_complete
    }

    /// The first row with the most required columns; failing any, the first that is nearly full.
    fn header(&self, sheet: &Sheet) -> Option<Header> {
        if let Some(names) = &sheet.header {
            return Some(Header { names: names.clone(), row: None });
        }
        let rows = 0..sheet.rows.len().min(limits::HEADER_ROWS);
        let filled = |row| sheet.texts(row).filter(|text| !text.is_empty()).count();
        let fullest = rows.clone().map(filled).max()?;
        let row = rows.min_by_key(|row| {
            // In such an export, the names of our columns are values.
            let is_by_field =
                BY_FIELD.iter().all(|name| sheet.texts(*row).any(|text| text == *name));
            (!is_by_field, Reverse(self.matches(sheet.texts(*row))), filled(*row) * 2 <= fullest)
        })?;
        Some(Header { names: sheet.texts(row).map(Into::into).collect(), row: Some(row) })
    }

    /// Where the `header` found has no required column: the number of a later row that has them all.
    fn header_too_low(&self, sheet: &Sheet, header: &Header) -> Option<usize> {
        let first = header.row?;
        // One name alone could be a value.
        if self.required.len() < 2 || self.matches(sheet.texts(first)) > 0 {
            return None;
        }
        let mut later = limits::HEADER_ROWS..sheet.rows.len().min(limits::NOTICED_ROWS);
        later
            .find(|row| self.matches_all(sheet.texts(*row)))
            .map(|row| sheet.rows[row].number as usize)
    }

    fn has_labels(&self, sheet: &Sheet, header: &Header) -> bool {
        let is_first = |name: &String| {
            self.required.first().is_some_and(|wanted| wanted.is_among(&[label_key(name)]))
        };
        let keys: Vec<_> = self.labels.iter().map(|label| label_key(label)).collect();
        header.names.iter().position(is_first).filter(|_| !keys.is_empty()).is_some_and(|column| {
            (0..sheet.rows.len())
                .any(|row| keys.contains(&label_key(sheet.value(row, column).text)))
        })
    }
}
