//! The planned test: its statistic, level and interim looks.

use super::choices::{AfterSuccess, Claim, Compare, IntervalMethod, LooksBy, Spending};
use super::posterior::PosteriorRules;
use crate::factor::Strata;
use crate::inference::{Basis, Statistic, Weighting};
use crate::outcome::Outcome;
use crate::regression::Regression;
use crate::wording::short;
use crate::{Error, Result};

/// When an arm is not worth going on with. It is not binding: the level holds if it is overruled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Futility {
    /// Under a z at each interim look. A positive z is better than control.
    Bounds(Vec<f64>),
    /// Under bounds that spend the chance of missing an effect that has this power.
    Spending(Spending, f64),
}

/// A study's `[test]`, or the one that applies to a design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestPlan {
    /// The statistic that decides the trial.
    pub statistic: Statistic,
    /// The chance of a false rejection aimed at.
    pub level: f64,
    /// 2, or 1 for "better than control".
    pub sides: usize,
    /// The critical value that stands in for the level's.
    pub critical: Option<f64>,
    /// The fraction of the information at each analysis. The last is 1.
    pub looks: Vec<f64>,
    /// What counts as information.
    pub looks_by: LooksBy,
    /// The events at which a survival trial ends.
    pub events: Option<usize>,
    /// When an arm is dropped.
    pub futility: Option<Futility>,
    /// How much worse than control an arm may be, in a test of non-inferiority.
    pub margin: Option<f64>,
    /// What a rejection says. With two arms it is always about the one that is not the control.
    pub claim: Claim,
    /// What follows a claim at an interim look.
    pub after_success: AfterSuccess,
    /// Whether simulation judges the stage-wise estimates too.
    pub stagewise: bool,
    /// How the level is spent, if there is more than one look.
    pub spending: Spending,
    /// The redraws of a re-randomization test, if the study sets them.
    pub draws: Option<usize>,
    /// The least and the greatest common value of the arms that calibration considers.
    pub null_range: Option<(f64, f64)>,
    /// The thresholds, if the statistic is the posterior.
    pub posterior: Option<PosteriorRules>,
    /// The interval, for two binary arms.
    pub interval: IntervalMethod,
    /// The strata of the stratified test, if there is one.
    pub(crate) adjust: Option<Strata>,
    /// The regression that `adjust` describes, and whether the test has it.
    pub(crate) regression: Regression,
    pub(crate) regresses: bool,
    /// Whether the design's shares differ by stratum or by covariate, so that an arm's patients are
    /// not a fair sample of the trial's.
    pub(crate) is_confounded: bool,
    /// Whether Holm's steps follow a `critical`, as in the first release.
    pub(crate) keeps_steps: bool,
    /// In a search for a size: the events for each patient, in place of `events`.
    pub(crate) event_share: Option<f64>,
    /// What is tested.
    pub(crate) outcome: Outcome,
    pub(crate) arms: usize,
    pub(crate) control: usize,
}

impl TestPlan {
    /// Whether posterior probabilities decide the trial.
    #[inline(always)]
    pub fn is_bayesian(&self) -> bool {
        self.posterior.is_some()
    }

    /// Whether the control is an arm like any other, which can win or be dropped.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_among_all(&self) -> bool {
        self.posterior.as_ref().is_some_and(|rules| rules.compare == Compare::Best)
    }

    /// The arms that a look can claim or drop.
    #[doc(hidden)]
    #[inline(always)]
    pub fn candidates(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let left_out = if self.is_among_all() { self.arms } else { self.control };
        (0..self.arms).filter(move |&arm| arm != left_out)
    }

    /// Whether a look can drop an arm.
    #[inline(always)]
    pub(crate) fn drops_arms(&self) -> bool {
        self.futility.is_some() || self.posterior.as_ref().is_some_and(PosteriorRules::drops_arms)
    }

    /// Whether a trial can end because every arm but the control is dropped.
    pub(crate) fn can_be_futile(&self) -> bool {
        self.drops_arms() && !self.is_among_all()
    }

    /// Whether the exact engine must take each state through the decision, as it does at a look.
    pub(crate) fn is_stepwise(&self) -> bool {
        self.has_looks() || self.is_bayesian()
    }

    /// The same test by another statistic.
    pub(crate) fn by(&self, statistic: Statistic) -> Self {
        let critical = self.critical.filter(|_| !statistic.is_design_based());
        let posterior = self.posterior.clone().filter(|_| statistic == self.statistic);
        Self { statistic, critical, posterior, ..self.clone() }
    }

    /// Whether the trial is decided by one test of all the arms, which has no sides. If
    /// not, any arm that differs from control, or beats it, decides.
    pub(crate) fn is_global(&self) -> bool {
        self.claim == Claim::Global
    }

    /// Whether an analysis gives the statistic and p-value of all the arms together, as the first
    /// release did even where they do not decide.
    #[inline(always)]
    pub(crate) fn has_one_statistic(&self) -> bool {
        self.is_global() || (self.keeps_steps && self.sides == 2)
    }

    /// Whether the critical value decides every arm, with no step down from it.
    #[doc(hidden)]
    pub fn shares_one_boundary(&self) -> bool {
        self.critical.is_some() && !self.is_global() && !self.keeps_steps
    }

    /// Whether a look can close one arm while the trial goes on.
    #[doc(hidden)]
    pub fn closes_arms(&self) -> bool {
        let closes = self.drops_arms() || self.after_success == AfterSuccess::Continue;
        self.arms > 2 && self.has_looks() && closes
    }

    /// The plan without the settings that no decision rests on, to compare it with another.
    #[doc(hidden)]
    #[must_use]
    pub fn as_it_decides(&self) -> Self {
        let (adjust, outcome) =
            (self.adjust.as_ref().map(Strata::of_any_levels), self.outcome.of_any_range());
        let regression = Regression {
            predictors: self.regression.predictors.of_any_levels(),
            ..self.regression
        };
        Self {
            null_range: None,
            draws: None,
            stagewise: false,
            interval: IntervalMethod::Score,
            adjust,
            regression,
            outcome,
            ..self.clone()
        }
    }

    /// The same plan, in which any claim ends the trial, and futility that is not binding does not.
    pub(crate) fn until_a_claim(&self) -> Self {
        Self { futility: None, after_success: AfterSuccess::Stop, ..self.clone() }
    }

    /// The effect of an arm at the margin, on the scale of simulated effects.
    #[inline(always)]
    pub(crate) fn effect_at_margin(&self) -> Option<f64> {
        let (margin, words) = (self.margin?, self.outcome.kind.words());
        let size = if words.is_ratio { libm::log(margin) } else { margin };
        Some(-size * self.outcome.direction() * words.effect_sign)
    }

    /// The events at which a trial of this size ends.
    pub(crate) fn events_at(&self, patients: usize) -> Option<usize> {
        self.event_share.map(|share| part_of(share, patients)).or(self.events)
    }

    #[inline(always)]
    pub(crate) fn regression(&self) -> Option<&Regression> {
        self.regresses.then_some(&self.regression)
    }

    /// Whether effects are estimated by the regression.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_by_regression(&self) -> bool {
        self.statistic.basis() == Basis::Model
            || (self.regresses && self.is_confounded && self.statistic.is_design_based())
    }

    /// Why an interval cannot come from the design's distribution of the arms' totals, if it cannot.
    pub(crate) fn interval_obstacle(&self) -> Option<&'static str> {
        let obstacles = [
            (
                !self.outcome.form().has_successes() || self.arms != 2,
                "it is for a binary outcome and two arms",
            ),
            (self.has_looks(), "it assumes no interim looks"),
            (self.is_bayesian(), "the posterior decides, and has its own intervals"),
            (
                self.is_by_regression() || self.is_within_strata(),
                "it is for the unadjusted difference",
            ),
        ];
        obstacles.into_iter().find(|obstacle| obstacle.0).map(|obstacle| obstacle.1)
    }

    /// Whether effects are estimated within strata.
    pub(crate) fn is_within_strata(&self) -> bool {
        self.statistic.basis() == Basis::Strata
            || (self.is_confounded && !self.regresses && self.statistic.is_design_based())
    }

    /// How the strata's effects make one, if effects are estimated within strata.
    #[inline(always)]
    pub(crate) fn weighting(&self) -> Option<Weighting> {
        self.is_within_strata().then_some(self.strata_weighting())
    }

    #[inline(always)]
    pub(crate) fn strata_weighting(&self) -> Weighting {
        if self.is_confounded { Weighting::BySize } else { Weighting::ByPrecision }
    }

    /// Every arm but the control.
    pub(crate) fn treatments(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let control = self.control;
        (0..self.arms).filter(move |&arm| arm != control)
    }

    /// The outcome's default statistic, which is also the one that design-based tests rank by.
    #[inline(always)]
    pub(crate) fn usual(&self) -> Statistic {
        self.outcome.facts().usual()
    }

    pub(crate) fn has_looks(&self) -> bool {
        self.looks.len() > 1
    }

    /// The patients, outcomes or events at each look: its fraction of the trial's, rounded up.
    #[doc(hidden)]
    pub fn look_counts(&self, patients: usize) -> Result<Vec<usize>> {
        let total = self.events_at(patients).unwrap_or(patients);
        let at = Vec::from_iter(self.looks.iter().map(|&fraction| part_of(fraction, total)));
        match at.windows(2).position(|pair| pair[0] == pair[1]) {
            Some(look) => Err(Error::input(format!(
                "the looks at {} and {} both fall on {} {} of {total}",
                short(self.looks[look]),
                short(self.looks[look + 1]),
                self.looks_by.unit(),
                at[look]
            ))
            .with_help("move them apart, or drop one")
            .with_field("test.looks")),
            None => Ok(at),
        }
    }

    /// The statistics whose decisions are compared: the large-sample ones, then the study's own if
    /// it is another. A posterior's thresholds give the others no boundaries.
    pub(crate) fn statistics(&self) -> Vec<Statistic> {
        let own = self.statistic.is_design_based().then_some(self.statistic);
        match self.is_bayesian() {
            true => vec![self.statistic],
            false => self.large_sample_statistics().chain(own).collect(),
        }
    }

    pub(crate) fn large_sample_statistics(&self) -> impl Iterator<Item = Statistic> {
        let stratified = self.adjust.as_ref().map(|_| Basis::Strata.statistic());
        self.outcome
            .facts()
            .statistics
            .iter()
            .copied()
            .chain(stratified)
            .chain(self.regresses.then_some(Statistic::Regression))
    }

    /// The statistic for each arm: a design-based test is of all arms together.
    pub(crate) fn pairwise_statistic(&self) -> Statistic {
        match self.statistic {
            _ if self.is_by_regression() => Statistic::Regression,
            _ if self.is_within_strata() => Basis::Strata.statistic(),
            statistic if statistic.is_design_based() => self.usual(),
            statistic => statistic,
        }
    }

    /// The same, if it has a p-value.
    pub(crate) fn frequentist_statistic(&self) -> Statistic {
        if self.is_bayesian() { self.usual() } else { self.pairwise_statistic() }
    }

    /// The redraws at which a re-randomization test loses little power at this level.
    #[doc(hidden)]
    pub fn fewest_draws(&self) -> usize {
        ((10.0 / self.level).ceil() as usize - 1).clamp(199, crate::limits::DRAWS)
    }

    /// The model that effects are from, if they are from one.
    #[doc(hidden)]
    pub fn regression_words(&self) -> Option<String> {
        self.is_by_regression().then(|| self.regression.words())
    }

    /// The confidence level of intervals: they leave out as much on each side as the test does.
    pub fn confidence(&self) -> f64 {
        1.0 - 2.0 * self.tail()
    }

    /// The level on one side.
    pub(crate) fn tail(&self) -> f64 {
        self.level / self.sides as f64
    }
}

fn part_of(fraction: f64, total: usize) -> usize {
    // 0.07 * 100 is a hair above 7.
    ((fraction * total as f64 - 1e-7).ceil() as usize).max(1)
}
