//! A study's `[outcome]`.

use super::keys::BETTER;
use super::{Facts, Form, Model, OutcomeKind};
use crate::document::{Fallback, Key, Table, Type};
use crate::inference::Reference;
use crate::records::{Response, Status};
use crate::wording::Section;
use crate::{Error, Result};

/// The key that names the kind.
pub const KIND: Key = Key::new(
    Section::Outcome,
    "kind",
    Type::Choice(|| OutcomeKind::ALL.iter().map(|kind| kind.name()).collect()),
    "What is measured on each patient",
)
.or(Fallback::Words("that of the first scenario, or else binary"));

/// A study's `[outcome]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    pub(crate) kind: OutcomeKind,
    pub(super) lower_is_better: bool,
    pub(crate) entry: Option<f64>,
    pub(crate) follow_up: Option<f64>,
    /// Whether a rate of accrual or a number of events may stand in for those.
    pub(crate) is_open_ended: bool,
    /// Its name, and its length in days.
    pub(super) unit: Option<(&'static str, f64)>,
    pub(super) range: Option<(f64, f64)>,
    /// How many it has. Their names are the study's, since this must be `Copy`.
    pub(crate) levels: usize,
}

impl Outcome {
    /// Reads the table, with the names of any levels. `implied` is the kind that the scenarios'
    /// keys suggest.
    pub(crate) fn read(
        table: &mut Table<'_>,
        implied: OutcomeKind,
        is_open_ended: bool,
    ) -> Result<(Self, Vec<String>)> {
        let of_any_kind = || OutcomeKind::ALL.iter().flat_map(|kind| kind.keys()).copied();
        table
            .expect_only(&Vec::from_iter([KIND].into_iter().chain(of_any_kind())), "the outcome")?;
        let given =
            table.optional(KIND, |field| field.choice("kind of outcome", &KIND.value.choices()))?;
        let kind = given.map_or(implied, |position| OutcomeKind::ALL[position]);
        if given.is_none() {
            table.defaulted(KIND, kind.name());
        }
        let names = kind.model().read_levels(table)?;
        if let Some(better) = kind.words().better {
            table.refuse(
                BETTER.name,
                &format!("with {}, {better} is always better", kind.described()),
            )?;
        }
        for key in of_any_kind().filter(|key| kind.keys().iter().all(|own| own.name != key.name)) {
            table.refuse(key.name, &format!("{} is {}", kind.described(), kind.words().gloss))?;
        }
        let mut outcome = Self {
            kind,
            lower_is_better: false,
            entry: None,
            follow_up: None,
            is_open_ended: is_open_ended && kind.form().is_lifetime(),
            unit: None,
            range: None,
            levels: names.len(),
        };
        kind.model().read_outcome(table, &mut outcome).map(|()| (outcome, names))
    }

    /// The kind of outcome.
    pub fn kind(&self) -> OutcomeKind {
        self.kind
    }

    /// Whether the study says that a smaller value is the better one.
    pub fn lower_is_better(&self) -> bool {
        self.lower_is_better
    }

    /// The days in a survival study's `unit` of time, if it names one.
    pub fn days_per_unit(&self) -> Option<f64> {
        self.unit.map(|(_, days)| days)
    }

    /// A survival study's `unit` of time, such as `months`, if it names one.
    pub fn unit(&self) -> Option<&'static str> {
        self.unit.map(|(name, _)| name)
    }

    /// The planned length of a survival study's entry period, and of the follow-up after it.
    #[inline(always)]
    pub fn periods(&self) -> Option<(f64, f64)> {
        self.entry.zip(self.follow_up)
    }

    /// The planned follow-up, which a study may give without an entry period.
    pub fn follow_up(&self) -> Option<f64> {
        self.follow_up
    }

    /// The least and the greatest plausible measurement, or time to an event.
    pub fn range(&self) -> Option<(f64, f64)> {
        self.range
    }

    /// Whether outcomes are numbers, and no `range` keeps out a mistyped one.
    #[doc(hidden)]
    pub fn is_unbounded(&self) -> bool {
        matches!(self.form(), Form::Number(_)) && self.range.is_none()
    }

    pub(crate) fn of_any_range(self) -> Self {
        Self { range: None, ..self }
    }

    /// 1 if a larger mean is better, else -1.
    pub(crate) fn direction(&self) -> f64 {
        if self.lower_is_better { -1.0 } else { 1.0 }
    }

    /// By how much a simulated effect favours the arm over control.
    #[doc(hidden)]
    pub fn benefit(&self, effect: f64) -> f64 {
        let words = self.kind.words();
        self.direction() * words.effect_sign * (effect - words.no_effect)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn form(&self) -> Form {
        self.kind.form()
    }

    /// The lines of a scenario whose arms are as these outcomes show, or what an arm lacks.
    #[doc(hidden)]
    pub fn drafted(&self, arms: &[&[Response]]) -> std::result::Result<String, &'static str> {
        if arms.iter().any(|arm| arm.is_empty()) {
            return Err("no outcome");
        }
        self.model().drafted(self, arms)
    }

    /// Whether this is an outcome of the study's kind, whatever its `range`.
    #[doc(hidden)]
    pub fn admits(&self, response: Response) -> bool {
        self.form().admits(response, self.levels)
    }

    #[inline(always)]
    pub(crate) fn facts(&self) -> &'static Facts {
        self.kind.facts()
    }

    pub(crate) fn model(&self) -> &'static dyn Model {
        self.kind.model()
    }

    /// The distribution of a statistic that compares so many arms.
    pub(crate) fn reference(&self, groups: usize) -> Reference {
        Reference::of(self.facts().is_studentized, groups)
    }

    /// Whether lifetimes are to be simulated or steered by, and their periods are not known.
    pub(crate) fn lacks_periods(&self) -> bool {
        self.form().is_lifetime() && self.periods().is_none() && !self.is_open_ended
    }
}

impl Status {
    /// The outcome's `range`, if this lies outside it. A time may be censored before it begins.
    pub fn outside_range(self, outcome: &Outcome) -> Option<(f64, f64)> {
        let ((least, most), response) = (outcome.range()?, self.response()?);
        let (value, is_seen) =
            response.lifetime().or(response.number().map(|value| (value, true)))?;
        let is_inside = value <= most && (least <= value || !is_seen);
        (!is_inside).then_some((least, most))
    }

    pub(crate) fn check(self, outcome: &Outcome) -> Result<()> {
        if self.response().is_none_or(|response| outcome.admits(response)) {
            return Ok(());
        }
        let (kind, expected) = (outcome.kind.name(), outcome.form().expected());
        Err(Error::input(format!(
            "the outcome is not {expected}, as the study's kind, {kind}, needs"
        ))
        .with_help("correct the outcome, or mark it as missing"))
    }
}
