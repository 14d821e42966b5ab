//! The patients of one trial, real or simulated.

mod cohort;
mod lives;

pub(crate) use cohort::{Cohort, Enrolment, Step};
pub(crate) use lives::{Life, Lives, Order, Sorter};

use crate::lanes::Lanes;
use crate::wording::{Advice, Phrasebook};

/// One patient's known outcome.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Response {
    /// `true` for a success.
    Binary(bool),
    /// A measurement.
    Normal(f64),
    /// The time from enrolment to the event, or to the end of observation.
    Survival {
        /// In the study's unit of time; at least 0.
        time: f64,
        /// `false` if the time is censored.
        event: bool,
    },
    /// A number of events.
    Count(u32),
    /// An index into the study's [levels](crate::Study::outcome_levels): 0 is the worst.
    Ordinal(usize),
}

/// What is known of a patient's outcome.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// Not known yet. With a survival outcome the patient counts as alive and at risk.
    Pending,
    /// Will never be known.
    Missing,
    /// Known.
    Known(Response),
}

/// One randomized patient.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Patient {
    /// The user's name for the patient, used in messages.
    pub id: Option<String>,
    /// An index into the study's arms.
    pub arm: usize,
    /// The outcome.
    pub status: Status,
    /// For each of the study's factors in order, an index into its levels.
    pub levels: Vec<usize>,
    /// The value of each of the study's covariates, in order.
    pub covariates: Vec<f64>,
    /// When the patient was randomized. Any origin will do; a survival study needs its own unit.
    pub enrolled: Option<f64>,
    /// When the outcome became known, on the same clock.
    pub observed: Option<f64>,
    /// If the arm was given outside the design, as by telephone: when the design was told of it, on
    /// the same clock. That is the patient's place in order, and redraws leave the arm as it is.
    pub entered: Option<f64>,
}

impl Patient {
    /// A patient with no name, factors, covariates or dates.
    pub fn new(arm: usize, status: Status) -> Self {
        Self {
            id: None,
            arm,
            status,
            levels: Vec::new(),
            covariates: Vec::new(),
            enrolled: None,
            observed: None,
            entered: None,
        }
    }
}

/// An arm that takes no more patients. Its own are still followed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Closure {
    /// An index into the study's arms.
    pub arm: usize,
    /// The patients enrolled before it closed.
    pub after: usize,
    /// Whether a look had claimed it. Otherwise it was dropped.
    pub is_claimed: bool,
    /// The number of the last look on record when it closed, or 0.
    pub after_look: usize,
}

impl Closure {
    /// An arm that was dropped, or else claimed, after so many patients.
    pub fn new(arm: usize, after: usize, is_claimed: bool) -> Self {
        Self { arm, after, is_claimed, after_look: 0 }
    }
}

/// The patients of one trial.
///
/// Either every patient has `enrolled` or none has. With it, patients are taken in order of
/// enrolment, ties in the order given; without it, in the order given. An outcome informs a later
/// patient's assignment if it was `observed` no later than that patient was `enrolled`; with no
/// `observed` it informs all later patients.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrialData {
    /// The patients.
    pub patients: Vec<Patient>,
    /// The patients, outcomes or events at each look that the trial has recorded.
    pub looks: Vec<usize>,
    /// Whether it stopped at the last of those, so that later outcomes are that look's overrun.
    pub has_stopped: bool,
    /// What the last of those decided, by the name of its [`Ruling`](crate::Ruling).
    pub ruling: Option<String>,
    /// The arms that it left claimed, each with whether that look found it worse than control.
    pub claimed: Vec<(usize, bool)>,
    /// Whether it was closed short of its size, though no look recommended that.
    pub has_ended_early: bool,
    /// The name of the design that it ran. It picks among a study's designs, if they are several.
    pub design: Option<String>,
    /// The arms that it has closed.
    pub closures: Vec<Closure>,
    /// The patients enrolled before an amendment last changed how the design steers, or 0. Redraws
    /// leave their arms as they are.
    pub amended_after: usize,
    /// The outcomes known when an amendment last changed the test or the size, or 0.
    pub replanned_after: usize,
    /// How the source was read, such as what was taken as a success. Results repeat these.
    pub notes: Vec<String>,
    /// What may be wrong with the source. Results repeat these too.
    pub warnings: Vec<String>,
    pub(crate) phrases: Phrasebook,
}

impl TrialData {
    /// Data with no notes.
    pub fn new(patients: Vec<Patient>) -> Self {
        Self { patients, ..Self::default() }
    }

    /// With the reader's remarks, which a front end can then word in its own syntax.
    #[doc(hidden)]
    #[must_use]
    pub fn with_remarks(mut self, notes: Vec<Advice>, warnings: Vec<Advice>) -> Self {
        (self.notes, self.warnings) = (self.phrases.enter(notes), self.phrases.enter(warnings));
        self
    }

    /// The warnings, with their terms.
    #[doc(hidden)]
    pub fn doubts(&self) -> Vec<Advice> {
        self.phrases.recall(&self.warnings)
    }
}

impl Status {
    /// The outcome, if it is known.
    pub fn response(self) -> Option<Response> {
        if let Self::Known(response) = self { Some(response) } else { None }
    }
}

impl Response {
    /// The number, for the kinds of outcome that are one.
    #[doc(hidden)]
    #[inline(always)]
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Normal(value) => Some(value),
            Self::Count(events) => Some(events.into()),
            Self::Binary(_) | Self::Survival { .. } | Self::Ordinal(_) => None,
        }
    }

    /// What it adds to its kind's burden: a failure, an event, or its value. Levels count from 1.
    #[doc(hidden)]
    pub fn burden(self) -> f64 {
        match self {
            Self::Binary(is_success) => f64::from(!is_success),
            Self::Survival { event, .. } => event.into(),
            Self::Normal(_) | Self::Count(_) | Self::Ordinal(_) => self.observation(0.0, 0.0).value,
        }
    }

    /// The time, and whether it ended in the event.
    #[doc(hidden)]
    #[inline(always)]
    pub fn lifetime(self) -> Option<(f64, bool)> {
        if let Self::Survival { time, event } = self { Some((time, event)) } else { None }
    }

    /// The outcome of a patient on `arm` who entered at `entry`, as a design sees it.
    #[inline(always)]
    pub(crate) fn observation<V: Lanes>(self, arm: V, entry: f64) -> Observation<V> {
        let (value, event) = match self {
            Self::Binary(success) => (f64::from(u8::from(success)), false),
            Self::Survival { time, event } => (entry + time, event),
            Self::Ordinal(index) => (index as f64 + 1.0, false),
            number => (number.number().unwrap_or(f64::NAN), false),
        };
        Observation { arm, value: arm.splat(value), event: arm.splat(f64::from(u8::from(event))) }
    }
}

/// An outcome that has become known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Observation<V, A = V> {
    /// The patient's arm, or none in a lane whose outcome is missing.
    pub arm: A,
    /// The outcome as a number. Levels count from 1. For a lifetime, it is when it ends,
    /// on the trial's clock.
    pub value: V,
    /// 1 where an event ended a lifetime, else 0.
    pub event: V,
}

/// A lifetime that can be watched for only so long: the time seen, and whether the event was.
#[inline(always)]
pub(crate) fn censored<V: Lanes>(lifetime: V, time_left: V) -> (V, V::Mask) {
    (lifetime.smaller(time_left), lifetime.at_most(time_left))
}
