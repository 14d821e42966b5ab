//! A design: a rule, with the settings that any rule may have.

pub(crate) mod allocator;
mod bayesian;
mod builder;
pub(crate) mod keys;
mod limits;
mod model;
mod read;
pub(crate) mod rule;
mod target;

pub use builder::{DesignBuilder, TargetChoice};

use crate::advice;
use crate::document::Setting;
use crate::factor::Strata;
use crate::lanes::{Among, Counter, Lanes};
use crate::monitor::TestPlan;
use crate::outcome::{Outcome, TargetWords};
use crate::posterior::Prior;
use crate::predictors::Predictors;
use crate::random::Draws;
use crate::target::{Allocation, Bayesian, Target, Weight};
use crate::wording::Advice;
use rule::{Allocate, Rule, State, burn_in};

/// A study's `[[design]]`.
#[derive(Clone, Debug)]
pub struct Design {
    name: String,
    rule_name: &'static str,
    settings: Vec<Setting>,
    builder: DesignBuilder,
    warnings: Vec<String>,
    pub(crate) test: TestPlan,
    pub(crate) rule: Rule,
    pub(crate) target: Target,
    pub(crate) burn_in: usize,
    pub(crate) prior: f64,
    /// The study's `[prior]`, if the target uses posteriors.
    pub(crate) conjugate: Option<Prior>,
    /// The study's size, if it has only one.
    pub(crate) planned: Option<usize>,
    pub(crate) update_every: usize,
    pub(crate) strata: Strata,
    pub(crate) pool: bool,
    pub(crate) model: Option<Predictors>,
    /// Whether the model's refits come on the schedule that no `update_every` replaces.
    refits_ever_less: bool,
    /// Each of the rule's margins, and the row of its first group among them all.
    pub(crate) margins: Vec<(Strata, usize)>,
    pub(crate) margin_rows: usize,
    pub(crate) arms: usize,
    pub(crate) outcome: Outcome,
    /// Whether [`Self::kept_weight`] is `Some`, which the trial loop asks for every patient.
    keeps_weights: bool,
    /// The kept weight of an arm with no outcome.
    pub(crate) first_weight: f64,
}

impl Design {
    /// The name given, or one made from the rule and its settings.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The rule's name, such as `erade`.
    pub fn rule(&self) -> &str {
        self.rule_name
    }

    /// The name of the target that the design steers by or tends to, such as `urn` or `2:1`.
    pub fn target(&self) -> &str {
        &self.target.name
    }

    /// What the target is for, if it is one of the outcome's own.
    #[doc(hidden)]
    pub fn target_words(&self) -> Option<&'static TargetWords> {
        target::words(&self.outcome, &self.target)
    }

    /// Whether the design aims at equal shares, whatever the outcomes.
    #[doc(hidden)]
    pub fn is_equal(&self) -> bool {
        matches!(&self.target.allocation, Allocation::Fixed(shares) if shares.iter().all(|share| *share == shares[0]))
    }

    /// About how many of the quickest steps the target alone takes, where that is several.
    #[doc(hidden)]
    pub fn slowness(&self) -> Option<usize> {
        match self.target.allocation {
            _ if self.model.is_some() => Some(3 + self.model_work(self.planned.unwrap_or(200)) / 5),
            Allocation::Joint(crate::target::Joint::Optimal(_)) => Some(12),
            Allocation::Bayesian(_) => Some(3 + allocator::belief_work(self) / 5),
            _ => None,
        }
    }

    /// Whether the target rests on the design's own estimates of the arms.
    #[doc(hidden)]
    pub fn uses_estimates(&self) -> bool {
        self.is_response_adaptive() && self.target.bayesian().is_none_or(Bayesian::uses_estimates)
    }

    /// Whether the target depends on the planned size.
    #[doc(hidden)]
    pub fn uses_size(&self) -> bool {
        self.target.uses_size()
    }

    /// Whether a replay passes over this patient's turn. An amendment starts a model's refits afresh.
    #[inline(always)]
    pub(crate) fn skips(&self, cohort: &crate::records::Cohort, patient: usize) -> bool {
        patient < cohort.amended_after && self.is_tailored()
    }

    /// Whether the target stands for several patients at a time.
    #[doc(hidden)]
    pub fn updates_in_groups(&self) -> bool {
        self.update_every > 1
    }

    /// Whether its target or its test rests on posteriors.
    pub fn is_bayesian(&self) -> bool {
        self.conjugate.is_some() || self.test.is_bayesian()
    }

    /// Whether its target follows the posteriors or the trial's progress, and so has no limit.
    pub(crate) fn has_moving_target(&self) -> bool {
        self.target.bayesian().is_some()
    }

    /// Whether outcomes influence assignments.
    pub fn is_response_adaptive(&self) -> bool {
        !self.target.is_fixed()
    }

    /// The least share that the target gives any arm. `None` if it is fixed, and has no `floor`.
    pub fn floor(&self) -> Option<f64> {
        (self.adapts() || self.target.floor > 0.0).then_some(self.target.floor)
    }

    /// The settings in force, given or defaulted.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// The test that decides a trial under this design: the study's, with the design's own `test`.
    pub fn test(&self) -> &TestPlan {
        &self.test
    }

    /// Starts another design from this one.
    pub fn to_builder(&self) -> DesignBuilder {
        self.builder.clone()
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|warning| self.about(warning.as_str()).to_string())
    }

    /// A warning, under the design's name.
    pub(crate) fn about(&self, warning: impl Into<Advice>) -> Advice {
        advice![format!("design {:?}: ", self.name), warning]
    }

    /// Whether the target needs the chance that an event is seen, and the study does not give it.
    pub(crate) fn lacks_periods(&self) -> bool {
        self.outcome.lacks_periods() && self.target.uses_variance()
    }

    /// Whether the target needs the planned size, and the study gives none or several.
    pub(crate) fn lacks_size(&self) -> bool {
        self.planned.is_none() && self.target.uses_size()
    }

    /// Whether the target must be estimated as the trial goes on.
    #[inline(always)]
    pub(crate) fn adapts(&self) -> bool {
        self.rule.follows_target() && !self.target.is_fixed()
    }

    /// Whether there are strata, each with a target from its own outcomes alone.
    pub(crate) fn learns_by_stratum(&self) -> bool {
        self.is_response_adaptive() && self.strata.count() > 1 && !self.pool
    }

    /// The target's weight, if each arm's is worth keeping from one patient to the next.
    #[inline(always)]
    pub(crate) fn kept_weight(&self) -> Option<&Weight> {
        match &self.target.allocation {
            Allocation::Weighted(weight) if self.keeps_weights => Some(weight),
            _ => None,
        }
    }

    /// The lanes whose stratum is still in its burn-in. `assigned` counts every arm's patients.
    #[inline(always)]
    pub(crate) fn burning_in<V: Lanes, C: Counter<V>>(
        &self,
        assigned: C,
        state: &State<'_, V>,
    ) -> Among<V::Mask> {
        match state.open.is_all() {
            true => assigned.is_under(C::of(state.memory, self.burn_in * self.arms)),
            false => state
                .assigned
                .is_under(state.open.count(state.memory, self.arms) * self.burn_in as f64),
        }
    }

    pub(crate) fn is_burning_in(&self, state: &State<'_, f64>) -> bool {
        matches!(self.burning_in(state.assigned, state), Among::All)
    }

    /// Why no arm can be closed under this design, if none can.
    pub(crate) fn cannot_close(&self) -> Option<String> {
        let reason = self.rule.needs_every_arm()?;
        Some(format!("the rule `{}` cannot go on without an arm: {reason}", self.rule_name))
    }

    /// Makes the rule's own draws into the state's memory, and then gives the
    /// [probabilities](Self::probabilities).
    #[inline(always)]
    pub(crate) fn offer<V: Lanes>(
        &self,
        rule: &impl Allocate,
        assigned: impl Counter<V>,
        state: &mut State<'_, V>,
        draws: &mut impl Draws<V>,
        out: &mut [V],
    ) {
        state.memory = rule.prepare(state, draws);
        self.probabilities(rule, assigned, state, out);
    }

    /// The same as one function for every kind of outcome, and not a copy in each one's loop.
    #[inline(always)]
    pub(crate) fn offer_apart<V: Lanes>(
        &self,
        rule: &impl Allocate,
        assigned: impl Counter<V>,
        state: &mut State<'_, V>,
        draws: &mut impl Draws<V>,
        out: &mut [V],
    ) {
        state.memory.outlined(
            #[inline(always)]
            || self.offer(rule, assigned, state, draws, out),
        );
    }

    /// The next patient's probabilities. `rule` is the design's own, as a type that may be known,
    /// and `assigned` is the state's.
    #[inline(always)]
    pub(crate) fn probabilities<V: Lanes>(
        &self,
        rule: &impl Allocate,
        assigned: impl Counter<V>,
        state: &State<'_, V>,
        out: &mut [V],
    ) {
        let burning = self.burning_in(assigned, state);
        if !matches!(burning, Among::All) {
            rule.probabilities(state, out);
            if !state.own.is_empty() {
                rule.tailor(state, out);
            }
        }
        let burning = match burning {
            Among::None => return,
            Among::Some(mask) => mask,
            Among::All => state.memory.constant_mask(true),
        };
        crate::lanes::cold_path();
        burn_in::probabilities(self.burn_in, state, burning, out);
    }

    /// Whether any target has inline weights and is recomputed for every patient, as a bare shape needs.
    pub(crate) fn makes_no_call(&self) -> bool {
        let is_inline = matches!(self.target.allocation, Allocation::Weighted(Weight::Inline(_)))
            && self.target.limits.is_none();
        !self.rule.follows_target() || (is_inline && self.update_every == 1)
    }

    /// The factors that an assignment depends on.
    pub(crate) fn factors(&self) -> impl Iterator<Item = usize> {
        let of_margins = self.rule.margins().iter().flat_map(Strata::factors);
        self.strata
            .factors()
            .chain(of_margins)
            .chain(self.model.iter().flat_map(Predictors::factors))
    }

    /// The covariates likewise.
    pub(crate) fn covariates(&self) -> &[usize] {
        self.model.as_ref().map_or(&[], |model| &model.covariates)
    }

    /// Whether it depends on who the patient is.
    pub(crate) fn needs_traits(&self) -> bool {
        self.model.is_some() || self.factors().next().is_some()
    }
}
