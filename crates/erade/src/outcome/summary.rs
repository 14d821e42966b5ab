//! What an analysis says of one arm.

use serde::Serialize;

/// One arm's patients and outcomes.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ArmSummary {
    /// The arm's name.
    pub name: String,
    /// The patients assigned.
    pub patients: usize,
    /// Those with an outcome.
    pub observed: usize,
    /// Binary: the successes.
    pub successes: Option<usize>,
    /// Binary: the proportion of successes.
    pub rate: Option<f64>,
    /// Normal: the mean.
    pub mean: Option<f64>,
    /// Normal: the standard deviation, with divisor N - 1.
    pub sd: Option<f64>,
    /// Survival: the events.
    pub events: Option<usize>,
    /// Survival: the total time at risk.
    pub time_at_risk: Option<f64>,
    /// Survival: the Kaplan-Meier median.
    pub median: Option<f64>,
}
