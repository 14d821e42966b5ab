//! When a trial rejects: the cutoffs at each look, for the arms together and for each against
//! control.
//!
//! A chi-square has no sides, and boundaries for z do not apply to it. So with three or more arms,
//! a test that is one-sided or has looks gives each comparison with control its Bonferroni part of
//! the level. The trial rejects when any crosses, and Holm's steps follow at that look.

use super::boundaries::boundaries;
use super::plan::TestPlan;
use super::sample::Sample;
use crate::inference::{Cutoff, Evidence, Reference, Statistic, holm};
use crate::lanes::Lanes;
use crate::math::normal;
use crate::outcome::Family;

#[derive(Debug)]
pub(crate) struct Decision {
    /// The z at each look of the first step.
    pub boundaries: Vec<f64>,
    /// At each look, the cutoff while 1, 2, ... comparisons with control remain.
    steps: Vec<Vec<Cutoff>>,
    /// For the global test, where it decides.
    global: Option<Cutoff>,
}

impl Decision {
    pub fn new(test: &TestPlan) -> Self {
        Self::at(test, test.critical)
    }

    /// With this critical value in place of the study's, or with none.
    pub fn at(test: &TestPlan, critical: Option<f64>) -> Self {
        let arms = test.arms;
        let spend = |remaining: usize| {
            boundaries(&test.looks, test.spending, test.tail() / remaining as f64, test.sides)
        };
        let nominal: Vec<Vec<f64>> = (1..arms).map(spend).collect();
        let has_global = test.is_global();
        let (first_step, last_look) = (&nominal[arms - 2], test.looks.len() - 1);
        // A critical value replaces the last boundary, and the others keep their proportions.
        let scaled =
            |z: f64| critical.filter(|_| !has_global).map(|c| c * (z / first_step[last_look]));
        let cutoff = |z: f64| match (scaled(z), test.outcome.reference(2)) {
            (None, Reference::Student) => Cutoff::new(Reference::Student, normal::tail(z)),
            (given, _) => Cutoff::Fixed(given.unwrap_or(z)),
        };
        let global = || {
            critical.map_or_else(
                || Cutoff::new(test.outcome.reference(arms), test.level),
                Cutoff::Fixed,
            )
        };
        Self {
            boundaries: first_step.iter().map(|&z| scaled(z).unwrap_or(z)).collect(),
            steps: (0..=last_look)
                .map(|look| nominal.iter().map(|z| cutoff(z[look])).collect())
                .collect(),
            global: has_global.then(global),
        }
    }

    /// The cutoff that rejects the hypothesis that all arms are alike.
    pub fn cutoff(&self, look: usize) -> &Cutoff {
        self.global.as_ref().unwrap_or(&self.steps[look][self.steps[look].len() - 1])
    }

    /// Whether the trial rejects at this look, and the statistic on the scale of the last look's.
    #[inline(always)]
    pub fn rejects<F: Family, V: Lanes>(
        &self,
        sample: &Sample<'_, F, V>,
        statistic: Statistic,
        look: usize,
    ) -> (V::Mask, V) {
        let cutoff = self.cutoff(look);
        let scale = self.boundaries[self.boundaries.len() - 1] / self.boundaries[look];
        if self.global.is_some() || sample.data.tallies.len() == 2 {
            let evidence = sample.overall(statistic);
            return (cutoff.is_passed(evidence), evidence.value * scale);
        }
        let mut any = sample.data.zero().constant_mask(false);
        let strongest = sample.strongest(
            statistic,
            #[inline(always)]
            |evidence| any = any | cutoff.is_passed(evidence),
        );
        (any, strongest.value * scale)
    }

    /// Which comparisons with control Holm's procedure rejects.
    #[inline(always)]
    pub fn holm<V: Lanes>(&self, comparisons: &[Evidence<V>], look: usize) -> Vec<V::Mask> {
        holm::step_down(
            comparisons[0].value.zero(),
            comparisons.len(),
            #[inline(always)]
            |remaining, at| self.steps[look][remaining - 1].is_passed(comparisons[at]),
        )
    }
}
