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
    /// Normal and count: the mean.
    pub mean: Option<f64>,
    /// Normal and count: the standard deviation, with divisor N - 1.
    pub sd: Option<f64>,
    /// Survival and count: the events.
    pub events: Option<usize>,
    /// Survival: the total time at risk.
    pub time_at_risk: Option<f64>,
    /// Survival: the Kaplan-Meier median.
    pub median: Option<f64>,
    /// Ordinal: the mean level, where the worst is 1, the next 2, and so on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_level: Option<f64>,
    /// Ordinal: every level, from worst to best.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<LevelCount>,
}

/// An arm's patients at one level of an ordinal outcome.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LevelCount {
    /// The level's name.
    pub level: String,
    /// The patients with that outcome.
    pub patients: usize,
}
