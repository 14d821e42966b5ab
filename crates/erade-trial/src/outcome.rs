//! What is recorded of a patient's outcome. Part of the ledger format.

use std::fmt;

use erade::{OutcomeKind, Response, Status};
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Beyond this, sums of squares could overflow.
const LARGEST: f64 = 1e100;

/// What is known of a patient's outcome.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Outcome {
    /// Not known yet.
    Pending,
    /// Will never be known.
    Missing,
    /// A binary outcome.
    Success,
    /// A binary outcome.
    Failure,
    /// A normal outcome.
    Value {
        /// The measurement.
        value: f64,
    },
    /// A survival outcome whose event was seen.
    Event {
        /// From enrolment to the event, in the study's unit.
        time: f64,
    },
    /// A survival outcome with no event so far.
    Censored {
        /// From enrolment to the last contact, in the study's unit.
        time: f64,
    },
}

impl Outcome {
    /// The outcome as the rules and the analysis take it.
    pub fn status(self) -> Status {
        Status::Known(match self {
            Self::Pending => return Status::Pending,
            Self::Missing => return Status::Missing,
            Self::Success => Response::Binary(true),
            Self::Failure => Response::Binary(false),
            Self::Value { value } => Response::Normal(value),
            Self::Event { time } => Response::Survival { time, event: true },
            Self::Censored { time } => Response::Survival { time, event: false },
        })
    }

    pub(crate) fn check(self, kind: OutcomeKind) -> Result<()> {
        let problem = match (self, kind) {
            (Self::Pending | Self::Missing, _) => return Ok(()),
            (Self::Success | Self::Failure, OutcomeKind::Binary) => return Ok(()),
            (Self::Value { value }, OutcomeKind::Normal) if value.abs() <= LARGEST => return Ok(()),
            (Self::Event { time } | Self::Censored { time }, OutcomeKind::Survival)
                if (0.0..=LARGEST).contains(&time) =>
            {
                return Ok(());
            }
            (_, OutcomeKind::Binary) => "a success or a failure",
            (_, OutcomeKind::Normal) => "a value between -1e100 and 1e100",
            (_, OutcomeKind::Survival) => "an event or a censoring, at a time of 0 or more",
            _ => "of another kind",
        };
        Err(Error::input(format!("an outcome of this trial is {problem}")))
    }

    /// Whether this adds to `old` without contradicting it, so that it needs no reason.
    pub(crate) fn follows(self, old: Self) -> bool {
        match (old, self) {
            (Self::Pending, _) => true,
            (Self::Censored { time: last }, Self::Censored { time } | Self::Event { time }) => {
                time >= last
            }
            _ => false,
        }
    }
}

impl TryFrom<Status> for Outcome {
    type Error = Error;

    fn try_from(status: Status) -> Result<Self> {
        Ok(match status {
            Status::Pending => Self::Pending,
            Status::Missing => Self::Missing,
            Status::Known(Response::Binary(true)) => Self::Success,
            Status::Known(Response::Binary(false)) => Self::Failure,
            Status::Known(Response::Normal(value)) => Self::Value { value },
            Status::Known(Response::Survival { time, event: true }) => Self::Event { time },
            Status::Known(Response::Survival { time, event: false }) => Self::Censored { time },
            _ => return Err(Error::input("a ledger cannot hold this kind of outcome")),
        })
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pending => f.write_str("pending"),
            Self::Missing => f.write_str("missing"),
            Self::Success => f.write_str("success"),
            Self::Failure => f.write_str("failure"),
            Self::Value { value } => write!(f, "{value}"),
            Self::Event { time } => write!(f, "event at {time}"),
            Self::Censored { time } => write!(f, "censored at {time}"),
        }
    }
}
