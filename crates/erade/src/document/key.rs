//! The declaration of a key. A table is read through these, and the catalogue lists them, so a
//! key's type, range, default and meaning are written once.

use crate::wording::{Given, Section, Term};

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub section: Section,
    pub name: &'static str,
    pub value: Type,
    pub default: Fallback,
    /// For the manual and for help pages: Markdown, with no full stop at its end.
    pub meaning: &'static str,
    /// Values that show its forms, in TOML.
    pub examples: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
pub enum Type {
    Flag,
    Text,
    /// Text, or a number or a truth value that stands for its own spelling.
    Label,
    /// Also as text: `"2/3"` or `"70%"`.
    Number(Allowed),
    /// From the first number to the second.
    Whole(usize, usize),
    Choice(fn() -> Vec<&'static str>),
    /// Of so many items, at least and at most. One item may stand without its brackets.
    List(&'static Type, usize, usize),
    PerArm(&'static Type),
    /// One for each arm, or one for them all.
    AllOrPerArm(&'static Type),
    /// A table whose keys are the user's own names.
    ByName(&'static Type),
    /// A small table with these keys.
    Keys(&'static [Key]),
    Section(Section),
    AnyOf(&'static [Type]),
}

/// What holds when a key is not given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fallback {
    Required,
    Nothing,
    Number(f64),
    Flag(bool),
    /// The first of the key's choices.
    First,
    /// One that depends on the rest of the study, in words.
    Words(&'static str),
}

/// The numbers that a key accepts, and how to say so.
#[derive(Clone, Copy, Debug)]
pub struct Allowed {
    pub accepts: fn(f64) -> bool,
    pub words: &'static str,
}

impl Allowed {
    // Squares and fourth powers of anything accepted stay finite and above zero.
    pub const ANY: Self = Self { accepts: |x| x.abs() <= 1e30, words: "between -1e30 and 1e30" };
    pub const POSITIVE: Self =
        Self { accepts: |x| (1e-30..=1e30).contains(&x), words: "above 0 (1e-30 to 1e30)" };
    pub const NOT_NEGATIVE: Self =
        Self { accepts: |x| (0.0..=1e30).contains(&x), words: "0 or more (at most 1e30)" };
    pub const PROBABILITY: Self =
        Self { accepts: |x| (0.0..=1.0).contains(&x), words: "between 0 and 1" };
    pub const BELOW_ONE: Self =
        Self { accepts: |x| (0.0..1.0).contains(&x), words: "at least 0 and below 1" };
}

impl Key {
    pub const fn new(
        section: Section,
        name: &'static str,
        value: Type,
        meaning: &'static str,
    ) -> Self {
        Self { section, name, value, default: Fallback::Nothing, meaning, examples: &[] }
    }

    /// The key that holds a table of the study.
    pub const fn of(section: Section, meaning: &'static str) -> Self {
        Self::new(Section::Top, section.name(), Type::Section(section), meaning)
    }

    #[must_use]
    pub const fn or(self, default: Fallback) -> Self {
        Self { default, ..self }
    }

    #[must_use]
    pub const fn like(self, examples: &'static [&'static str]) -> Self {
        Self { examples, ..self }
    }

    /// The default as a value, if there is one.
    pub fn default_value(&self) -> Option<Given> {
        match self.default {
            Fallback::Required | Fallback::Nothing => None,
            Fallback::Number(number) => Some(number.into()),
            Fallback::Flag(flag) => Some(flag.into()),
            Fallback::First => self.value.choices().first().map(|&first| first.into()),
            Fallback::Words(words) => Some(Given::Words(words.into())),
        }
    }

    pub fn example_values(&self) -> impl Iterator<Item = Given> {
        self.examples
            .iter()
            .filter_map(|text| text.parse().ok())
            .map(|value| Given::of_toml(&value))
    }

    /// The default of a key that holds a number; 0 if it has none.
    pub(crate) const fn default_number(&self) -> f64 {
        if let Fallback::Number(number) = self.default { number } else { 0.0 }
    }

    /// In advice: the key with this value.
    pub fn set(&self, value: impl Into<Given>) -> Term {
        Term::Set(self.section, self.name, value.into())
    }

    /// The same, with its table.
    pub fn set_in(&self, value: impl Into<Given>) -> Term {
        Term::SetIn(self.section, self.name, value.into())
    }
}

impl Type {
    /// The first thing that `find` gives of this type or of one within it.
    pub fn find<T>(self, find: &impl Fn(Self) -> Option<T>) -> Option<T> {
        find(self).or_else(|| match self {
            Self::List(item, ..)
            | Self::PerArm(item)
            | Self::AllOrPerArm(item)
            | Self::ByName(item) => item.find(find),
            Self::AnyOf(types) => types.iter().find_map(|other| other.find(find)),
            _ => None,
        })
    }

    pub fn allowed(self) -> Option<Allowed> {
        self.find(&|inner| if let Self::Number(allowed) = inner { Some(allowed) } else { None })
    }

    pub fn whole_range(self) -> Option<(usize, usize)> {
        self.find(&|inner| {
            if let Self::Whole(low, high) = inner { Some((low, high)) } else { None }
        })
    }

    pub fn choices(self) -> Vec<&'static str> {
        let names = |inner| if let Self::Choice(names) = inner { Some(names()) } else { None };
        self.find(&names).unwrap_or_default()
    }
}
