//! A design: a rule, with the settings that any rule may have.

use super::{Context, DesignBuilder, Strata, TestPlan};
use crate::document::{Allowed, Field, Setting, Table};
use crate::lanes::Lanes;
use crate::outcome::{Outcome, OutcomeKind, Tally, binary};
use crate::rule::{self, Allocate, Recipe, Rule, State, burn_in};
use crate::target::{Form, Target, Weight};
use crate::{Result, limits};

/// The most counts that a design may keep for its strata's margins.
const MARGIN_COUNTS: usize = 1_000_000;

/// A study's `[[design]]`.
#[derive(Clone, Debug)]
pub struct Design {
    name: String,
    rule_name: &'static str,
    settings: Vec<Setting>,
    builder: DesignBuilder,
    warnings: Vec<String>,
    pub(super) test: TestPlan,
    pub(crate) rule: Rule,
    pub(crate) target: Target,
    pub(crate) burn_in: usize,
    pub(crate) prior: f64,
    pub(crate) update_every: usize,
    pub(crate) strata: Strata,
    pub(crate) pool: bool,
    /// Each factor that the rule balances, and the row of its first level among the margins.
    pub(crate) margins: Vec<(usize, usize)>,
    pub(crate) margin_rows: usize,
    pub(crate) arms: usize,
    pub(crate) outcome: Outcome,
    /// Whether [`Self::kept_weight`] is `Some`, which the trial loop asks for every patient.
    keeps_weights: bool,
    /// The kept weight of an arm with no outcome.
    pub(crate) first_weight: f64,
}

impl Design {
    /// `test` is the study's `[test]`, as written and as read.
    pub(super) fn read(
        table: &mut Table<'_>,
        test: (&Table<'_>, &TestPlan),
        context: &mut Context<'_>,
    ) -> Result<Self> {
        let names: Vec<&str> = rule::NAMED.iter().map(|entry| entry.0).collect();
        let help = format!("add rule = \"erade\", or another of: {}", names.join(", "));
        let given_name = table.optional("name", Field::name)?;
        let (rule_name, read_rule) = table.require("rule", &help)?.lookup("rule", rule::NAMED)?;
        let Recipe { rule, target, burn_in } = read_rule(table, context)?;
        let mut design = Self {
            name: given_name.unwrap_or_else(|| default_name(table, rule_name, &target)),
            rule_name,
            settings: Vec::new(),
            builder: DesignBuilder::from_parts(table.to_toml(), context.customs.to_vec()),
            warnings: std::mem::take(&mut context.warnings),
            test: test.1.clone(),
            rule,
            target,
            burn_in,
            prior: binary::DEFAULT_PRIOR,
            update_every: 1,
            strata: table
                .optional("stratify", |field| Strata::read(field, context))?
                .unwrap_or_default(),
            pool: false,
            margins: Vec::new(),
            margin_rows: 0,
            arms: context.arms.len(),
            outcome: *context.outcome,
            keeps_weights: false,
            first_weight: 0.0,
        };
        design.read_estimation(table)?;
        for &factor in design.rule.factors() {
            design.margins.push((factor, design.margin_rows));
            design.margin_rows += context.factors[factor].levels().len();
        }
        if design.margin_rows * design.arms * design.strata.count() > MARGIN_COUNTS {
            let message =
                format!("strata x balanced levels x arms is over the limit of {MARGIN_COUNTS}");
            return Err(table.error_at("stratify", message, "stratify by fewer factors"));
        }
        let own_shares = design.is_response_adaptive() && design.strata.count() > 1 && !design.pool;
        let (plan, test_settings) =
            TestPlan::of_design(table, test, own_shares.then_some(&design.strata), context)?;
        design.test = plan;
        design.settings = table.finish(&format!("the rule `{rule_name}`"))?;
        design.settings.retain(|setting| setting.key != "name" && setting.key != "rule");
        design.settings.extend(test_settings);
        Ok(design)
    }

    /// Reads the keys that govern how the target is estimated.
    fn read_estimation(&mut self, table: &mut Table<'_>) -> Result<()> {
        if !self.adapts() {
            let keys = ["floor", "prior", "update_every", "pool"];
            let reason = "this design does not estimate a target from the outcomes";
            return keys.iter().try_for_each(|key| table.refuse(key, reason));
        }
        if self.outcome.kind == OutcomeKind::Binary {
            self.prior = table.number_or("prior", self.prior, Allowed::PROBABILITY)?;
        }
        let every = table.optional("update_every", |field| field.whole(1..=limits::PATIENTS))?;
        self.update_every = every.unwrap_or(1);
        if table.peek("stratify").is_none() {
            table.refuse("pool", "the design has no `stratify`, so there are no strata to pool")?;
        } else if let Some(pool) = table.optional("pool", Field::flag)? {
            self.pool = pool;
        } else {
            table.defaulted("pool", "false");
        }
        // A survival estimate moves with the clock, and not only with an outcome.
        self.keeps_weights = matches!(self.target.form, Form::Weighted(_))
            && self.outcome.kind != OutcomeKind::Survival;
        let empty = self.outcome.estimate(self.outcome.kind, &Tally::empty(0.0), self.prior, 0.0);
        self.first_weight = self.kept_weight().map_or(0.0, |weight| weight.of(&empty));
        Ok(())
    }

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

    /// Whether outcomes influence assignments.
    pub fn is_response_adaptive(&self) -> bool {
        !self.target.is_fixed()
    }

    /// The least share that the target gives any arm. `None` if the design can have no `floor`.
    pub fn floor(&self) -> Option<f64> {
        self.adapts().then_some(self.target.floor)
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

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|warning| format!("design {:?}: {warning}", self.name))
    }

    /// Whether the target needs the chance that an event is seen, and the study does not give it.
    pub(crate) fn lacks_periods(&self) -> bool {
        self.outcome.kind == OutcomeKind::Survival
            && self.outcome.periods.is_none()
            && self.target.uses_variance()
    }

    /// Whether the target must be estimated as the trial goes on.
    #[inline(always)]
    pub(crate) fn adapts(&self) -> bool {
        self.rule.follows_target() && !self.target.is_fixed()
    }

    /// The target's weight, if each arm's is worth keeping from one patient to the next.
    #[inline(always)]
    pub(crate) fn kept_weight(&self) -> Option<&Weight> {
        match &self.target.form {
            Form::Weighted(weight) if self.keeps_weights => Some(weight),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn is_burning_in(&self, assigned: usize) -> bool {
        assigned < self.burn_in * self.arms
    }

    /// The next patient's probabilities. `rule` is the design's own, as a type that may be known.
    #[inline(always)]
    pub(crate) fn probabilities<V: Lanes>(
        &self,
        rule: &impl Allocate,
        state: &State<'_, V>,
        out: &mut [V],
    ) {
        if self.is_burning_in(state.assigned) {
            std::hint::cold_path();
            burn_in::probabilities(self.burn_in, state.counts, out);
        } else {
            rule.probabilities(state, out);
        }
    }

    /// The factors that an assignment depends on.
    pub(crate) fn factors(&self) -> impl Iterator<Item = usize> {
        self.strata.factors().chain(self.rule.factors().iter().copied())
    }
}

fn default_name(table: &Table<'_>, rule: &str, target: &Target) -> String {
    let mut parts = table.given(&["rule", "target"]);
    if table.peek("target").is_some() {
        parts.insert(0, target.name.clone());
    }
    if parts.is_empty() { rule.into() } else { format!("{rule} ({})", parts.join(", ")) }
}
