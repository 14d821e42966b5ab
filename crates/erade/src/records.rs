//! The patients of one trial, real or simulated.

use crate::lanes::Lanes;
use crate::outcome::{Observation, Outcome, OutcomeKind};
use crate::{Error, Result};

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
    /// When the patient was randomized. Any origin will do; a survival study needs its own unit.
    pub enrolled: Option<f64>,
    /// When the outcome became known, on the same clock.
    pub observed: Option<f64>,
    /// If the arm was given outside the design, as by telephone: when the design was told of it, on
    /// the same clock. That is the patient's place in order, and redraws leave the arm as it is.
    pub entered: Option<f64>,
}

impl Patient {
    /// A patient with no name, factors or dates.
    pub fn new(arm: usize, status: Status) -> Self {
        Self {
            id: None,
            arm,
            status,
            levels: Vec::new(),
            enrolled: None,
            observed: None,
            entered: None,
        }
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
    /// How the source was read, such as what was taken as a success. Results repeat these.
    pub notes: Vec<String>,
    /// What may be wrong with the source. Results repeat these too.
    pub warnings: Vec<String>,
}

impl TrialData {
    /// Data with no notes.
    pub fn new(patients: Vec<Patient>) -> Self {
        Self { patients, ..Self::default() }
    }
}

impl Status {
    /// The outcome, if it is known.
    pub fn response(self) -> Option<Response> {
        if let Self::Known(response) = self { Some(response) } else { None }
    }

    /// The outcome's `range`, if this lies outside it. A time may be censored before it begins.
    pub fn outside_range(self, outcome: &Outcome) -> Option<(f64, f64)> {
        let (least, most) = outcome.range()?;
        let is_inside = match self.response()? {
            Response::Binary(_) => true,
            Response::Survival { time, event: false } => time <= most,
            Response::Normal(x) | Response::Survival { time: x, .. } => (least..=most).contains(&x),
        };
        (!is_inside).then_some((least, most))
    }

    pub(crate) fn check(self, kind: OutcomeKind) -> Result<()> {
        let fault = match (self, kind) {
            (Self::Pending | Self::Missing, _)
            | (Self::Known(Response::Binary(_)), OutcomeKind::Binary) => {
                return Ok(());
            }
            (Self::Known(Response::Normal(value)), OutcomeKind::Normal) => {
                match value.abs() <= 1e100 {
                    true => return Ok(()),
                    false => format!(
                        "the measurement {value:e} is not a number between -1e100 and 1e100"
                    ),
                }
            }
            (Self::Known(Response::Survival { time, .. }), OutcomeKind::Survival) => {
                match (0.0..=1e100).contains(&time) {
                    true => return Ok(()),
                    false => format!("the time {time:e} is not a number between 0 and 1e100"),
                }
            }
            _ => format!("the outcome is not of the study's kind, which is {}", kind.name()),
        };
        Err(Error::input(fault).with_help("correct the outcome, or mark it as missing"))
    }
}

impl Response {
    /// A survival time that is missing ends the patient's time at risk where it began.
    #[inline(always)]
    pub(crate) fn or_lost(response: Option<Self>, kind: OutcomeKind) -> Option<Self> {
        response
            .or((kind == OutcomeKind::Survival)
                .then_some(Self::Survival { time: 0.0, event: false }))
    }

    /// The outcome of a patient on `arm` who entered at `entry`, as a design sees it.
    #[inline(always)]
    pub(crate) fn observation<V: Lanes>(self, arm: V, entry: f64) -> Observation<V> {
        let (value, event) = match self {
            Self::Binary(success) => (f64::from(u8::from(success)), false),
            Self::Normal(value) => (value, false),
            Self::Survival { time, event } => (entry + time, event),
        };
        Observation { arm, value: arm.splat(value), event }
    }
}
