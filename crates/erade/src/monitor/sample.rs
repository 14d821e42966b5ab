//! The data at one analysis, as the planned test sees them.

use super::plan::TestPlan;
use crate::inference::{Basis, Estimated, Evidence, Reach, Statistic};
use crate::lanes::Lanes;
use crate::outcome::{Data, Family};

/// One trial in each lane.
pub(crate) struct Sample<'a, F: Family, V: Lanes> {
    pub test: &'a TestPlan,
    pub data: Data<'a, F, V>,
}

impl<'a, F: Family, V: Lanes> Sample<'a, F, V> {
    #[inline(always)]
    pub fn new(test: &'a TestPlan, tallies: &'a [F::Tally<V>]) -> Self {
        Self { test, data: Data::new(tallies) }
    }

    /// An arm against control: positive when the arm is better.
    #[inline(always)]
    pub fn against_control(&self, statistic: Statistic, arm: usize) -> Evidence<V> {
        let pair = [arm, self.test.control];
        let Evidence { value, df } = match statistic.basis() {
            Basis::Strata => F::compare_within(self.data, &pair),
            _ => F::compare(self.data, statistic, pair),
        };
        Evidence { value: value * self.test.outcome.direction(), df }
    }

    /// The statistic that tests whether all arms are alike, growing with the evidence: for two arms
    /// z or t on the study's sides; for more, chi-square or F, or if one-sided the largest z or t.
    #[inline(always)]
    pub fn overall(&self, statistic: Statistic) -> Evidence<V> {
        let arms = self.data.tallies.len();
        if arms == 2 {
            return self.against_control(statistic, 1 - self.test.control).sided(self.test.sides);
        }
        if self.test.sides == 1 {
            return self.strongest(statistic, |_| {});
        }
        match statistic.basis() {
            Basis::Strata => F::compare_within(self.data, &Vec::from_iter(0..arms)),
            _ => F::compare_all(self.data, statistic),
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
        let mut most = Evidence::large_sample(self.data.zero().splat(f64::NAN));
        for arm in self.test.treatments() {
            let evidence = self.against_control(statistic, arm).sided(self.test.sides);
            each(evidence);
            most = most.stronger(evidence);
        }
        most
    }

    /// An arm's estimated effect, and where its interval holds `truth`.
    #[inline(always)]
    pub fn effect(&self, arm: usize, truth: f64, reach: &Reach) -> (V, V::Mask) {
        let pair = [arm, self.test.control];
        match self.test.weighting() {
            Some(weighting) => F::effect_within(self.data, pair, weighting).judged(truth, reach),
            None => F::effect(self.data, pair, truth, reach),
        }
    }
}

impl<F: Family> Sample<'_, F, f64> {
    /// An arm's effect within strata, if the test asks for that.
    pub fn effect_within(&self, arm: usize) -> Option<Estimated> {
        Some(F::effect_within(self.data, [arm, self.test.control], self.test.weighting()?))
    }
}
