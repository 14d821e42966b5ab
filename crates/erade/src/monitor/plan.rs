//! The planned test: its statistic, level and interim looks.

use crate::factor::Strata;
use crate::inference::{Basis, Statistic, Weighting};
use crate::outcome::Outcome;
use crate::wording::short;
use crate::{Error, Result};

/// How the level is spent over interim looks (Lan and DeMets 1983).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spending {
    /// Very little early on.
    ObrienFleming,
    /// Nearly level boundaries.
    Pocock,
    /// In proportion to the patients enrolled.
    Linear,
}

impl Spending {
    /// The first is the default.
    pub(super) const ALL: [Self; 3] = [Self::ObrienFleming, Self::Pocock, Self::Linear];

    /// The name in a study file.
    pub fn name(self) -> &'static str {
        match self {
            Self::ObrienFleming => "obrien-fleming",
            Self::Pocock => "pocock",
            Self::Linear => "linear",
        }
    }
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
    /// The fraction of patients enrolled at each analysis. The last is 1.
    pub looks: Vec<f64>,
    /// How the level is spent, if there is more than one look.
    pub spending: Spending,
    /// The redraws of a re-randomization test, if the study sets them.
    pub draws: Option<usize>,
    /// The least and the greatest common value of the arms that calibration considers.
    pub null_range: Option<(f64, f64)>,
    /// The strata of the stratified test, if there is one.
    pub(crate) adjust: Option<Strata>,
    /// Whether the design gives its strata different shares, so that an arm's patients are not a
    /// fair sample of the trial's.
    pub(crate) is_confounded: bool,
    /// What is tested.
    pub(crate) outcome: Outcome,
    pub(crate) arms: usize,
    pub(crate) control: usize,
}

impl TestPlan {
    /// Whether the trial is decided by one test of all the arms, which has no sides. If
    /// not, any arm that differs from control, or beats it, decides.
    pub(crate) fn is_global(&self) -> bool {
        self.arms > 2 && self.sides == 2 && !self.has_looks()
    }

    /// Whether effects are estimated within strata.
    pub(crate) fn is_within_strata(&self) -> bool {
        self.statistic.basis() == Basis::Strata
            || (self.is_confounded && self.statistic.is_design_based())
    }

    /// How the strata's effects make one, if effects are estimated within strata.
    #[inline(always)]
    pub(crate) fn weighting(&self) -> Option<Weighting> {
        let weighting = if self.is_confounded { Weighting::BySize } else { Weighting::ByPrecision };
        self.is_within_strata().then_some(weighting)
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

    /// The patients enrolled at each look: its fraction of the trial, rounded up.
    pub(crate) fn look_patients(&self, patients: usize) -> Result<Vec<usize>> {
        // 0.07 * 100 is a hair above 7.
        let enrolled =
            |fraction: &f64| ((fraction * patients as f64 - 1e-7).ceil() as usize).max(1);
        let at: Vec<usize> = self.looks.iter().map(enrolled).collect();
        match at.windows(2).position(|pair| pair[0] == pair[1]) {
            Some(look) => Err(Error::input(format!(
                "the looks at {} and {} both fall on patient {} of {patients}",
                short(self.looks[look]),
                short(self.looks[look + 1]),
                at[look]
            ))
            .with_help("move them apart, or drop one")
            .with_field("test.looks")),
            None => Ok(at),
        }
    }

    /// The large-sample statistics that apply, then the study's own if it is another.
    pub(crate) fn statistics(&self) -> Vec<Statistic> {
        let stratified = self.adjust.as_ref().map(|_| Basis::Strata.statistic());
        let own = self.statistic.is_design_based().then_some(self.statistic);
        self.outcome.facts().statistics.iter().copied().chain(stratified).chain(own).collect()
    }

    /// The statistic for each arm against control: a design-based test is of all arms together.
    pub(crate) fn pairwise_statistic(&self) -> Statistic {
        match self.statistic {
            _ if self.is_within_strata() => Basis::Strata.statistic(),
            statistic if statistic.is_design_based() => self.usual(),
            statistic => statistic,
        }
    }

    /// What a reader of this test's results could otherwise get wrong.
    pub(crate) fn notes(&self) -> Vec<String> {
        let notes = [
            (
                self.is_within_strata() && !self.is_confounded,
                "effects are estimated within strata, as the test is",
            ),
            (
                self.is_within_strata() && self.is_confounded,
                "the design gives its strata different shares, so effects are estimated within \
                 strata, and differences are averaged by the strata's sizes",
            ),
            (
                self.adjust.is_some() && !self.is_within_strata(),
                "only the stratified test allows for the factors; with statistic = \"stratified\" \
                 the effects do too",
            ),
            (
                self.arms > 2 && self.sides == 1,
                "the test is one-sided: it rejects only if some arm beats control, each at its \
                 Bonferroni part of the level",
            ),
            (
                self.arms > 2 && self.statistic.is_design_based(),
                "the comparisons with control are large-sample tests, and count only if the \
                 re-randomization test rejects",
            ),
        ];
        notes.into_iter().filter(|note| note.0).map(|note| note.1.into()).collect()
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
