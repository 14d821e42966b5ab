//! The data at one analysis, and every large-sample statistic of it.

use super::cohort::Cohort;
use super::lifetimes::Lifetimes;
use super::{Estimated, Evidence, cox, proportions, stratified, welch};
use crate::lanes::Lanes;
use crate::outcome::{OutcomeKind, Tally};
use crate::study::{Statistic, Strata, Study};

/// What the statistics need of one trial beyond each arm's totals.
#[derive(Default)]
pub(crate) struct Details {
    pub tallies: Vec<Tally<f64>>,
    by_stratum: Vec<Tally<f64>>,
    arms: Vec<f64>,
    lives: Lifetimes,
    lives_by_stratum: Lifetimes,
}

impl Details {
    pub fn new(study: &Study, cohort: &Cohort, now: f64) -> Self {
        let (kind, arms, whole) = (study.outcome().kind, study.arms().len(), Strata::default());
        let mut details =
            Self { tallies: cohort.tallies(kind, arms, &whole, now), ..Self::default() };
        let adjust = study.test().adjust.as_ref();
        if kind == OutcomeKind::Survival {
            details.arms = cohort.entries.iter().map(|entry| entry.arm as f64).collect();
            details.lives = cohort.lifetimes(&whole, now);
            details.lives_by_stratum =
                adjust.map(|strata| cohort.lifetimes(strata, now)).unwrap_or_default();
        } else if let Some(strata) = adjust {
            details.by_stratum = cohort.tallies(kind, arms, strata, now);
        }
        details
    }

    /// An arm's effect, where it takes more than the arms' totals: the log hazard ratio, and any
    /// effect within strata if the study's test asks for that.
    pub fn effect(&self, study: &Study, arm: usize) -> Option<Estimated> {
        let (within_strata, control) = (study.test().is_within_strata(), study.control());
        let (tallies, arms) = (&self.by_stratum, self.tallies.len());
        match study.outcome().kind {
            OutcomeKind::Survival => {
                let lives = if within_strata { &self.lives_by_stratum } else { &self.lives };
                let (value, se) = cox::log_hazard_ratio(lives, &self.arms, arm, control);
                Some(Estimated::large_sample(value, se))
            }
            kind if within_strata && study.test().is_confounded => {
                Some(stratified::average_difference(kind, tallies, arms, [arm, control]))
            }
            OutcomeKind::Binary => {
                within_strata.then(|| stratified::risk_difference(tallies, arms, [arm, control]))
            }
            OutcomeKind::Normal => {
                within_strata.then(|| stratified::mean_difference(tallies, arms, [arm, control]))
            }
        }
    }

    /// The outcomes in strata that lack one of two arms, and so say nothing of their difference.
    pub fn unmatched(&self, pair: [usize; 2]) -> usize {
        let strata = self.by_stratum.chunks(self.tallies.len());
        let lacking = strata.filter(|stratum| pair.iter().any(|arm| stratum[*arm].count == 0.0));
        lacking.flat_map(|stratum| pair.map(|arm| stratum[arm].count as usize)).sum()
    }

    /// For two groups, positive when the first has the larger mean.
    #[inline(never)]
    fn evidence(&self, statistic: Statistic, kind: OutcomeKind, groups: &[usize]) -> Evidence<f64> {
        let arms = self.tallies.len();
        let lives =
            if statistic == Statistic::Logrank { &self.lives } else { &self.lives_by_stratum };
        Evidence::large_sample(match kind {
            OutcomeKind::Binary => stratified::proportions(&self.by_stratum, arms, groups),
            OutcomeKind::Normal => return stratified::means(&self.by_stratum, arms, groups),
            OutcomeKind::Survival if groups.len() == 2 => -lives.log_rank(0.0, &self.arms, groups),
            OutcomeKind::Survival => lives.log_rank(0.0, &self.arms, groups),
        })
    }
}

/// One trial in each lane. The log-rank and stratified tests need `details`, and so one lane.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a, V> {
    pub study: &'a Study,
    pub tallies: &'a [Tally<V>],
    pub details: Option<&'a Details>,
}

impl<V: Lanes> Sample<'_, V> {
    /// An arm against control: positive when the arm is better.
    #[inline(always)]
    pub fn against_control(&self, statistic: Statistic, arm: usize) -> Evidence<V> {
        let (own, control) = (&self.tallies[arm], &self.tallies[self.study.control()]);
        let Evidence { value, df } = match statistic {
            Statistic::Wald => Evidence::large_sample(proportions::wald(own, control)),
            Statistic::Score => Evidence::large_sample(proportions::score(own, control)),
            Statistic::Welch => welch::t(own, control, 0.0),
            _ => self.detailed(statistic, &[arm, self.study.control()]),
        };
        Evidence { value: value * self.study.outcome().direction(), df }
    }

    /// The statistic that tests whether all arms are alike, growing with the evidence: for two arms
    /// z or t on the study's sides; for more, chi-square or F, or if one-sided the largest z or t.
    #[inline(always)]
    pub fn overall(&self, statistic: Statistic) -> Evidence<V> {
        let arms = self.tallies.len();
        if arms == 2 {
            return self
                .against_control(statistic, 1 - self.study.control())
                .sided(self.study.test().sides);
        }
        if self.study.test().sides == 1 {
            return self.strongest(statistic, |_| {});
        }
        match statistic {
            Statistic::Wald => Evidence::large_sample(proportions::global_wald(self.tallies)),
            Statistic::Score => Evidence::large_sample(proportions::global_score(self.tallies)),
            Statistic::Welch => welch::anova(self.tallies),
            _ => self.detailed(statistic, &(0..arms).collect::<Vec<_>>()),
        }
    }

    /// The strongest of the comparisons with control, on the study's sides. `each` is shown them
    /// all.
    #[inline(always)]
    pub fn strongest(
        &self,
        statistic: Statistic,
        mut each: impl FnMut(Evidence<V>),
    ) -> Evidence<V> {
        let mut most = Evidence::large_sample(self.tallies[0].count.splat(f64::NAN));
        for arm in self.study.treatments() {
            let evidence = self.against_control(statistic, arm).sided(self.study.test().sides);
            each(evidence);
            most = most.stronger(evidence);
        }
        most
    }

    #[inline(always)]
    fn detailed(&self, statistic: Statistic, groups: &[usize]) -> Evidence<V> {
        let (like, kind) = (self.tallies[0].count, self.study.outcome().kind);
        let found = self.details.map(|details| details.evidence(statistic, kind, groups));
        let Evidence { value, df } = found.unwrap_or(Evidence::large_sample(f64::NAN));
        Evidence { value: like.splat(value), df: like.splat(df) }
    }
}
