//! What an analysis returns.

use serde::Serialize;

use crate::inference::{Interval, Statistic};
use crate::outcome::{ArmSummary, Outcome, OutcomeKind};
use crate::results::ByStatistic;
use crate::wording::{Advice, Phrasebook, Syntax, Worded};

/// The analysis of one trial. What does not apply, or is not finite, is `None`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// [`FORMAT`](crate::FORMAT).
    pub format: u32,
    /// [`VERSION`](crate::VERSION).
    pub version: &'static str,
    /// The study's title.
    pub title: Option<String>,
    /// The kind of outcome.
    pub outcome: OutcomeKind,
    /// The design, if the study has exactly one.
    pub design: Option<String>,
    /// The patients randomized.
    pub patients: usize,
    /// The control arm's name.
    pub control: String,
    /// Each arm, in the study's order.
    pub arms: Vec<ArmSummary>,
    /// The confidence level of the intervals.
    pub confidence: f64,
    /// Each other arm against control.
    pub effects: Vec<Effect>,
    /// The planned statistic.
    pub statistic: Statistic,
    /// The planned level.
    pub level: f64,
    /// 2, or 1 for "better than control".
    pub sides: usize,
    /// The large-sample statistics: for two arms z or t (its size, if two-sided), for more
    /// chi-square or F, or if one-sided the largest z or t against control.
    pub statistics: ByStatistic<f64>,
    /// The p-values for the hypothesis that all arms are alike.
    pub p: ByStatistic<f64>,
    /// The planned critical value or interim boundary, where one takes the level's place.
    pub critical: Option<f64>,
    /// Whether this is the trial's final analysis, as far as the study's `patients` and the pending
    /// outcomes show. In JSON it is `final`.
    #[serde(rename = "final")]
    pub is_final: bool,
    /// Whether the planned test rejects. `None` if no verdict is due or possible; a note says why.
    pub reject: Option<bool>,
    /// The re-randomization distribution.
    pub rerandomization: Option<Rerandomization>,
    /// The trial in consecutive parts, where a drift would show.
    pub periods: Vec<Period>,
    /// The allocation over time, at up to 500 points.
    pub course: Vec<CoursePoint>,
    /// How the data were read, and what was left out.
    pub notes: Vec<String>,
    /// What the user should know before relying on the results.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(super) measured: Outcome,
    #[serde(skip)]
    pub(super) phrases: Phrasebook,
}

impl Analysis {
    /// What the study measures.
    pub fn measured(&self) -> &Outcome {
        &self.measured
    }

    /// The warnings, with their terms.
    #[doc(hidden)]
    pub fn cautions(&self) -> Vec<Advice> {
        self.phrases.recall(&self.warnings)
    }
}

impl Worded for Analysis {
    fn worded(self, syntax: &dyn Syntax) -> Self {
        let [notes, warnings] =
            [&self.notes, &self.warnings].map(|lines| self.phrases.word(lines, syntax));
        Self { notes, warnings, ..self }
    }
}

/// One arm against control.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Effect {
    /// The arm's name.
    pub arm: String,
    /// `risk difference` (in success rates), `mean difference` or `hazard ratio`.
    pub measure: &'static str,
    /// The estimate.
    pub estimate: Option<f64>,
    /// The lower confidence limit.
    pub lower: Option<f64>,
    /// The upper confidence limit.
    pub upper: Option<f64>,
    /// Binary: the ratio of success rates.
    pub risk_ratio: Option<Interval>,
    /// Binary: the odds ratio of success.
    pub odds_ratio: Option<Interval>,
    /// The large-sample p-value of this comparison.
    pub p: Option<f64>,
    /// The same after Holm's adjustment for the other comparisons.
    pub p_holm: Option<f64>,
}

/// The statistic's distribution when the assignments are drawn again from the design.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rerandomization {
    /// The statistic that ranks the redraws.
    pub statistic: Statistic,
    /// Its value in the trial.
    pub observed: Option<f64>,
    /// The redraws; `None` if every sequence of assignments was enumerated.
    pub draws: Option<usize>,
    /// The seed of the redraws.
    pub seed: Option<u64>,
    /// The p-value's Monte Carlo error.
    pub p_se: Option<f64>,
    /// The chance that the statistic is undefined or infinite, and so in no bin.
    pub degenerate: f64,
    /// The distribution.
    pub bins: Vec<Bin>,
}

/// One bar of a histogram.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bin {
    /// The lower edge.
    pub from: f64,
    /// The upper edge.
    pub to: f64,
    /// The chance of a value between them.
    pub probability: f64,
}

/// A run of consecutive patients.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Period {
    /// The first patient's place in the order of enrolment, from 1.
    pub first: usize,
    /// The last patient's.
    pub last: usize,
    /// Each arm within the period.
    pub arms: Vec<ArmSummary>,
}

/// The trial just after one assignment.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CoursePoint {
    /// The patients so far.
    pub patients: usize,
    /// Each arm's share of them.
    pub shares: Vec<f64>,
    /// The design's target at the estimates of the time, in the last patient's stratum.
    pub target: Option<Vec<f64>>,
}
