//! What to do, with each key and command typed, so that a front end can write it in its own way.

use std::fmt;

use super::given::Given;
use super::section::Section;

/// Words and terms. `Display` writes it for a study file and the command line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Advice(Vec<Piece>);

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Words(String),
    Term(Term),
}

/// What each front end writes differently.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// `[data]`
    Table(Section),
    /// `arm = "group"`, where the table goes without saying.
    Set(Section, &'static str, Given),
    /// `[data]: arm = "group"`
    SetIn(Section, &'static str, Given),
    /// `[2, 1]`
    Value(Given),
    /// `erade calibrate`
    Command(Command),
    /// `--design`
    Argument(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Simulate,
    Calibrate,
    Next,
}

/// One front end's way to write terms.
pub trait Syntax {
    fn word(&self, term: &Term) -> String;
}

/// A result whose notes and warnings can be written for another front end.
pub trait Worded {
    #[must_use]
    fn worded(self, syntax: &dyn Syntax) -> Self;
}

/// Joins words, terms and other advice.
#[doc(hidden)]
#[macro_export]
macro_rules! advice {
    ($($piece:expr),* $(,)?) => {
        $crate::internal::Advice::default()$(.and($piece))*
    };
}

impl Advice {
    #[must_use]
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// With a capital first letter, if it starts with words.
    #[must_use]
    pub fn capitalised(mut self) -> Self {
        if let Some(Piece::Words(words)) = self.0.first_mut()
            && let Some(first) = words.get_mut(..1)
        {
            first.make_ascii_uppercase();
        }
        self
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.0
            .iter()
            .filter_map(|piece| if let Piece::Term(term) = piece { Some(term) } else { None })
    }

    pub fn worded(&self, syntax: &dyn Syntax) -> String {
        let word = |piece: &Piece| match piece {
            Piece::Words(words) => words.clone(),
            Piece::Term(term) => syntax.word(term),
        };
        self.0.iter().map(word).collect()
    }
}

impl Term {
    /// The table that the term is about.
    pub fn section(&self) -> Option<Section> {
        match *self {
            Self::Table(section) | Self::Set(section, ..) | Self::SetIn(section, ..) => {
                Some(section)
            }
            Self::Value(_) | Self::Command(_) | Self::Argument(_) => None,
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Table(section) => write!(f, "{section}"),
            Self::Set(_, key, value) => write!(f, "{key} = {value}"),
            Self::SetIn(section, key, value) => write!(f, "{section}: {key} = {value}"),
            Self::Value(value) => write!(f, "{value}"),
            Self::Command(Command::Simulate) => f.write_str("`erade simulate`"),
            Self::Command(Command::Calibrate) => f.write_str("`erade calibrate`"),
            Self::Command(Command::Next) => f.write_str("`erade next`"),
            Self::Argument(name) => write!(f, "--{name}"),
        }
    }
}

/// The syntax of a study file and the command line.
impl Syntax for () {
    fn word(&self, term: &Term) -> String {
        term.to_string()
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(&()))
    }
}

impl From<String> for Advice {
    fn from(words: String) -> Self {
        Self(vec![Piece::Words(words)])
    }
}

impl From<&str> for Advice {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<Term> for Advice {
    fn from(term: Term) -> Self {
        Self(vec![Piece::Term(term)])
    }
}

impl From<Section> for Advice {
    fn from(section: Section) -> Self {
        Term::Table(section).into()
    }
}

impl From<Given> for Advice {
    fn from(value: Given) -> Self {
        Term::Value(value).into()
    }
}

impl From<Command> for Advice {
    fn from(command: Command) -> Self {
        Term::Command(command).into()
    }
}

impl<T: Into<Self>> From<Option<T>> for Advice {
    fn from(perhaps: Option<T>) -> Self {
        perhaps.map(Into::into).unwrap_or_default()
    }
}

/// The advice behind a result's notes and warnings, which are plain text in its public fields.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phrasebook(Vec<(String, Advice)>);

impl Phrasebook {
    /// Remembers each line, and returns its plain text.
    pub fn enter(&mut self, lines: impl IntoIterator<Item = Advice>) -> Vec<String> {
        let enter = |line: Advice| {
            let plain = line.to_string();
            let has_terms = line.terms().next().is_some();
            self.0.extend(has_terms.then(|| (plain.clone(), line)));
            plain
        };
        lines.into_iter().map(enter).collect()
    }

    /// The lines as they were entered. One that was not is taken as words alone.
    pub fn recall(&self, lines: &[String]) -> Vec<Advice> {
        let recall = |line: &String| {
            let entry = self.0.iter().find(|(plain, _)| plain == line);
            entry.map_or_else(|| line.clone().into(), |(_, advice)| advice.clone())
        };
        lines.iter().map(recall).collect()
    }

    pub fn word(&self, lines: &[String], syntax: &dyn Syntax) -> Vec<String> {
        self.recall(lines).iter().map(|line| line.worded(syntax)).collect()
    }
}
