//! The planned test: its statistic, level and interim looks.

use serde::{Deserialize, Serialize};

use super::{Context, Strata};
use crate::document::{Allowed, Field, Setting, Table, short};
use crate::outcome::OutcomeKind;
use crate::{Error, Result, limits};

/// A way to test that the arms are alike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Statistic {
    /// Binary: each arm's own variance.
    Wald,
    /// Binary: the pooled variance.
    #[default]
    Score,
    /// Normal: Welch's t, or Welch's analysis of variance.
    Welch,
    /// Survival.
    Logrank,
    /// Any outcome: arms are compared within strata.
    Stratified,
    /// Any outcome: assignments are redrawn from the design.
    Rerandomization,
    /// Binary, two arms: the design's own distribution of the score statistic.
    Exact,
}

impl Statistic {
    pub(crate) const ALL: [Self; 7] = [
        Self::Wald,
        Self::Score,
        Self::Welch,
        Self::Logrank,
        Self::Stratified,
        Self::Rerandomization,
        Self::Exact,
    ];

    /// The name in a study file and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wald => "wald",
            Self::Score => "score",
            Self::Welch => "welch",
            Self::Logrank => "logrank",
            Self::Stratified => "stratified",
            Self::Rerandomization => "rerandomization",
            Self::Exact => "exact",
        }
    }

    /// An outcome's default statistic, which is also the one that design-based tests rank by.
    pub(crate) fn usual(kind: OutcomeKind) -> Self {
        match kind {
            OutcomeKind::Binary => Self::Score,
            OutcomeKind::Normal => Self::Welch,
            OutcomeKind::Survival => Self::Logrank,
        }
    }

    /// Whether the reference distribution comes from the design and not from large-sample theory.
    pub fn is_design_based(self) -> bool {
        matches!(self, Self::Rerandomization | Self::Exact)
    }
}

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
    /// The least and the greatest common `success`, `mean` or `median` that calibration considers.
    pub null_range: Option<(f64, f64)>,
    /// The strata of the stratified test, if there is one.
    pub(crate) adjust: Option<Strata>,
    /// Whether the design gives its strata different shares, so that an arm's patients are not a
    /// fair sample of the trial's.
    pub(crate) is_confounded: bool,
}

impl TestPlan {
    pub(super) fn read(table: &mut Table<'_>, context: &Context<'_>) -> Result<Self> {
        let keys = [
            "statistic",
            "level",
            "sides",
            "critical",
            "looks",
            "spending",
            "adjust",
            "draws",
            "null_range",
        ];
        table.expect_only(&keys, "[test]")?;
        let all: Vec<usize> = (0..context.factors.len()).collect();
        let adjust = match table.optional("adjust", |field| Strata::read(field, context))? {
            None if !all.is_empty() => Strata::new(&all, context.factors)
                .inspect(|_| table.defaulted("adjust", "all factors")),
            given => given,
        };
        let level =
            Allowed { accepts: |x| (1e-12..0.5).contains(&x), words: "above 0 and below 0.5" };
        let mut plan = Self {
            statistic: read_statistic(table, context, adjust.is_some())?,
            level: table.number_or("level", 0.05, level)?,
            sides: table.whole_or("sides", 2, 1..=2)?,
            critical: table.optional("critical", |field| field.number(Allowed::POSITIVE))?,
            looks: table.optional("looks", read_looks)?.unwrap_or_else(|| vec![1.0]),
            spending: Spending::ObrienFleming,
            draws: table.optional("draws", |field| field.whole(1..=limits::DRAWS))?,
            null_range: table.optional("null_range", |field| read_range(field, context))?,
            adjust,
            is_confounded: false,
        };
        if plan.statistic.is_design_based() {
            let name = plan.statistic.name();
            table.refuse(
                "critical",
                &format!("the `{name}` test takes its critical value from the design"),
            )?;
            if plan.has_looks() {
                let message = format!(
                    "`looks` does not apply: the `{name}` test is defined for one final analysis"
                );
                return Err(table.error_at(
                    "looks",
                    message,
                    "remove `looks`, or give this test looks = [1]",
                ));
            }
        }
        if plan.draws.is_some_and(|draws| plan.level * (draws + 1) as f64 + 1e-9 < 1.0) {
            let help = format!("write at least {}", (1.0 / plan.level - 1.0).ceil());
            return Err(table.error_at(
                "draws",
                "with so few draws the test can never reject",
                help,
            ));
        }
        if plan.has_looks() {
            let kinds = [Spending::ObrienFleming, Spending::Pocock, Spending::Linear];
            plan.spending =
                table.lookup_or_first("spending", &kinds.map(|kind| (kind.name(), kind)))?;
        } else {
            table.refuse("spending", "there is no interim look to spend the level on")?;
        }
        for &patients in context.patients {
            plan.look_patients(patients).map_err(|error| {
                table.error_at("looks", error.message(), error.help().unwrap_or_default())
            })?;
        }
        Ok(plan)
    }

    /// The plan of a design whose table is `design`: its own `test` over the study's `base`.
    /// `own_shares` are the strata that each find their own shares, if there are such. The settings
    /// returned are those that differ from the study's.
    pub(super) fn of_design(
        design: &mut Table<'_>,
        (base, shared): (&Table<'_>, &Self),
        own_shares: Option<&Strata>,
        context: &Context<'_>,
    ) -> Result<(Self, Vec<Setting>)> {
        let own = design.section("test")?;
        let names = Statistic::ALL.map(|statistic| (statistic.name(), statistic));
        let statistic = own.peek("statistic").and_then(|field| field.lookup("", &names).ok());
        let inherited = |key: &str| match key {
            "critical" => !statistic.is_some_and(|(_, statistic)| statistic.is_design_based()),
            "spending" => own.peek("looks").is_none_or(|looks| looks.items().len() > 1),
            _ => true,
        };
        let mut plan = match own.entries().is_empty() {
            true => shared.clone(),
            false => own.over(base, inherited, |table| Self::read(table, context))?,
        };
        let setting = |(key, field): (&str, Field<'_>)| Setting {
            key: format!("test.{key}"),
            value: field.shown(),
            default: false,
        };
        let mut settings: Vec<Setting> = own.entries().into_iter().map(setting).collect();
        if let Some(strata) = own_shares {
            plan.is_confounded = true;
            plan.adjust.get_or_insert_with(|| strata.clone());
            if own.peek("statistic").or(base.peek("statistic")).is_none() {
                plan.statistic = Statistic::Stratified;
                settings.push(Setting {
                    key: "test.statistic".into(),
                    value: plan.statistic.name().into(),
                    default: true,
                });
            }
        }
        Ok((plan, settings))
    }

    /// Whether a trial of so many arms is decided by one test of them all, which has no sides. If
    /// not, any arm that differs from control, or beats it, decides.
    pub(crate) fn is_global(&self, arms: usize) -> bool {
        arms > 2 && self.sides == 2 && !self.has_looks()
    }

    /// Whether effects are estimated within strata.
    pub(crate) fn is_within_strata(&self) -> bool {
        self.statistic == Statistic::Stratified
            || (self.is_confounded && self.statistic.is_design_based())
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
    pub(crate) fn statistics(&self, kind: OutcomeKind) -> Vec<Statistic> {
        let wald = (kind == OutcomeKind::Binary).then_some(Statistic::Wald);
        let stratified = self.adjust.as_ref().map(|_| Statistic::Stratified);
        let own = self.statistic.is_design_based().then_some(self.statistic);
        [wald, Some(Statistic::usual(kind)), stratified, own].into_iter().flatten().collect()
    }

    /// The statistic for each arm against control: a design-based test is of all arms together.
    pub(crate) fn pairwise_statistic(&self, kind: OutcomeKind) -> Statistic {
        match self.statistic {
            _ if self.is_within_strata() => Statistic::Stratified,
            statistic if statistic.is_design_based() => Statistic::usual(kind),
            statistic => statistic,
        }
    }

    /// What a reader of this test's results could otherwise get wrong.
    pub(crate) fn notes(&self, arms: usize) -> Vec<String> {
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
                arms > 2 && self.sides == 1,
                "the test is one-sided: it rejects only if some arm beats control, each at its \
                 Bonferroni part of the level",
            ),
            (
                arms > 2 && self.statistic.is_design_based(),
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

fn read_statistic(
    table: &mut Table<'_>,
    context: &Context<'_>,
    has_strata: bool,
) -> Result<Statistic> {
    let kind = context.outcome.kind;
    let Some(field) = table.get("statistic") else {
        table.defaulted("statistic", Statistic::usual(kind).name());
        return Ok(Statistic::usual(kind));
    };
    let (name, statistic) = field.lookup("statistic", &Statistic::ALL.map(|s| (s.name(), s)))?;
    let (fits, needs) = match statistic {
        Statistic::Wald | Statistic::Score => (kind == OutcomeKind::Binary, "a binary outcome"),
        Statistic::Welch => (kind == OutcomeKind::Normal, "a normal outcome"),
        Statistic::Logrank => (kind == OutcomeKind::Survival, "a survival outcome"),
        Statistic::Stratified => {
            (has_strata, "a [[factor]], or with very many strata an `adjust` list")
        }
        Statistic::Rerandomization => (true, ""),
        Statistic::Exact => (
            kind == OutcomeKind::Binary && context.arms.len() == 2,
            "a binary outcome and two arms",
        ),
    };
    let help = format!("write \"{}\" or \"rerandomization\"", Statistic::usual(kind).name());
    if fits {
        Ok(statistic)
    } else {
        Err(field.error(format!("the `{name}` test needs {needs}"), help))
    }
}

fn read_looks(field: &Field<'_>) -> Result<Vec<f64>> {
    let fraction =
        Allowed { accepts: |x| (0.001..=1.0).contains(&x), words: "a fraction from 0.001 to 1" };
    let help = "write fractions of the trial that rise to 1, such as [0.5, 0.75, 1]";
    let mut looks: Vec<f64> = Vec::new();
    for item in field.list(1..=limits::LOOKS)? {
        let look = item.number(fraction)?;
        if looks.last().is_some_and(|last| look - last < 0.000_999) {
            return Err(item.error("each look must come at least 0.001 after the one before", help));
        }
        looks.push(look);
    }
    if looks.last() == Some(&1.0) {
        Ok(looks)
    } else {
        Err(field.error("the last look must be 1", help))
    }
}

fn read_range(field: &Field<'_>, context: &Context<'_>) -> Result<(f64, f64)> {
    let allowed = super::scenario::main_range(context.outcome.kind);
    let ends: Result<Vec<f64>> = field.items().iter().map(|end| end.number(allowed)).collect();
    match ends?[..] {
        [low, high] if low <= high => Ok((low, high)),
        _ => Err(field.error(
            "`null_range` is not a range",
            "write the least value and then the greatest: [0.2, 0.6]",
        )),
    }
}
