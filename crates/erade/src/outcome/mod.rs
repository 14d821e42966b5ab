//! The kinds of outcome, and what is kept of each arm's outcomes to estimate it.

pub(crate) mod binary;
mod normal;
pub(crate) mod survival;

use serde::Serialize;

use crate::Result;
use crate::document::{Allowed, Field, Table};
use crate::lanes::{Arm, Lanes};
use survival::Periods;

/// What is measured on each patient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum OutcomeKind {
    /// Success or failure.
    Binary,
    /// A measurement.
    Normal,
    /// The time to an event; longer is better.
    Survival,
}

impl OutcomeKind {
    /// The name in a study file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Binary => "binary",
            Self::Normal => "normal",
            Self::Survival => "survival",
        }
    }
}

/// A study's `[outcome]`.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub(crate) kind: OutcomeKind,
    lower_is_better: bool,
    pub(crate) periods: Option<Periods>,
    /// Its name, and its length in days.
    unit: Option<(&'static str, f64)>,
    range: Option<(f64, f64)>,
}

impl Outcome {
    /// Reads the table; `implied` is the kind that the scenarios' keys suggest.
    pub(crate) fn read(table: &mut Table<'_>, implied: OutcomeKind) -> Result<Self> {
        use OutcomeKind::{Binary, Normal, Survival};
        table
            .expect_only(&["kind", "better", "entry", "follow_up", "unit", "range"], "[outcome]")?;
        let kinds = [Binary, Normal, Survival].map(|kind| (kind.name(), kind));
        let given = table.optional("kind", |field| field.lookup("kind of outcome", &kinds))?;
        let kind = given.map_or(implied, |(_, kind)| kind);
        if given.is_none() {
            table.defaulted("kind", kind.name());
        }
        let mut outcome =
            Self { kind, lower_is_better: false, periods: None, unit: None, range: None };
        match kind {
            Binary => {
                table.refuse("better", "with a binary outcome, success is always better")?;
                table.refuse("range", "a binary outcome is a success or a failure")?;
            }
            Normal => {
                outcome.lower_is_better =
                    table.lookup_or_first("better", &[("higher", false), ("lower", true)])?;
            }
            Survival => {
                table.refuse("better", "with a survival outcome, longer is always better")?;
                let units = [("days", 1.0), ("weeks", 7.0), ("months", 30.4375), ("years", 365.25)];
                outcome.unit = table.optional("unit", |field| field.lookup("unit", &units))?;
                if table.peek("entry").or(table.peek("follow_up")).is_some() {
                    let help = "give both planned periods, such as entry = 24 and follow_up = 12";
                    outcome.periods = Some(Periods {
                        entry: table.require("entry", help)?.number(Allowed::POSITIVE)?,
                        follow_up: table
                            .require("follow_up", help)?
                            .number(Allowed::NOT_NEGATIVE)?,
                    });
                }
            }
        }
        outcome.range = table.optional("range", |field| read_range(field, kind))?;
        Ok(outcome)
    }

    /// The kind of outcome.
    pub fn kind(&self) -> OutcomeKind {
        self.kind
    }

    /// Whether a smaller measurement is the better one. Only a normal outcome can say so.
    pub fn lower_is_better(&self) -> bool {
        self.lower_is_better
    }

    /// The days in a survival study's `unit` of time, if it names one.
    pub fn days_per_unit(&self) -> Option<f64> {
        self.unit.map(|(_, days)| days)
    }

    /// A survival study's `unit` of time, such as `months`, if it names one.
    pub fn unit(&self) -> Option<&'static str> {
        self.unit.map(|(name, _)| name)
    }

    /// The planned length of a survival study's entry period, and of the follow-up after it.
    pub fn periods(&self) -> Option<(f64, f64)> {
        self.periods.map(|periods| (periods.entry, periods.follow_up))
    }

    /// The least and the greatest plausible measurement, or time to an event.
    pub fn range(&self) -> Option<(f64, f64)> {
        self.range
    }

    /// 1 if a larger mean is better, else -1.
    pub(crate) fn direction(&self) -> f64 {
        if self.lower_is_better { -1.0 } else { 1.0 }
    }

    /// The estimate at time `now`. `kind` repeats `self.kind` where it is known at compile time.
    #[inline(always)]
    pub(crate) fn estimate<V: Lanes>(
        &self,
        kind: OutcomeKind,
        tally: &Tally<V>,
        prior: f64,
        now: f64,
    ) -> Estimate<V> {
        match kind {
            OutcomeKind::Binary => binary::estimate(tally, prior),
            OutcomeKind::Normal => normal::estimate(tally),
            OutcomeKind::Survival => survival::estimate(tally, self.periods, now),
        }
    }

    /// An arm's true parameters in the form of an estimate. `sd` counts for a normal outcome only.
    pub(crate) fn truth(&self, mean: f64, sd: f64) -> Estimate<f64> {
        match self.kind {
            OutcomeKind::Binary => binary::at_rate(mean),
            OutcomeKind::Normal => Estimate { mean, variance: sd * sd },
            OutcomeKind::Survival => survival::at_mean(mean, self.periods),
        }
    }
}

fn read_range(field: &Field<'_>, kind: OutcomeKind) -> Result<(f64, f64)> {
    let help = "write the least and the greatest plausible value, such as range = [5, 25]";
    let allowed = if kind == OutcomeKind::Survival { Allowed::NOT_NEGATIVE } else { Allowed::ANY };
    match &field.items()[..] {
        [least, most] => match (least.number(allowed)?, most.number(allowed)?) {
            (least, most) if least < most => Ok((least, most)),
            _ => Err(field.error("`range` must rise from its first number to its second", help)),
        },
        _ => Err(field.error("`range` must be a list of two numbers", help)),
    }
}

/// An arm's mean, and the variance that one patient contributes to estimating it. NaN is unknown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate<V> {
    pub mean: V,
    pub variance: V,
}

/// One arm's outcomes so far. Each kind of outcome uses `count` and its own fields.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tally<V> {
    /// Known outcomes; for survival, events.
    pub count: V,
    /// Binary.
    pub successes: V,
    /// Normal.
    pub mean: V,
    /// Normal: the sum of squared deviations from the mean.
    pub squares: V,
    /// Survival: patients still at risk.
    pub at_risk: V,
    /// Survival: the times of leaving the risk set, less the times of entering it.
    pub balance: V,
}

impl<V: Lanes> Tally<V> {
    #[inline(always)]
    pub fn empty(zero: V) -> Self {
        Self {
            count: zero,
            successes: zero,
            mean: zero,
            squares: zero,
            at_risk: zero,
            balance: zero,
        }
    }

    /// Takes the fields that `kind` uses from `other`.
    #[inline(always)]
    pub fn copy_kind(&mut self, kind: OutcomeKind, other: &Self) {
        self.merge(kind, self.count.constant_mask(true), other);
    }

    /// Takes `other`'s values where `mask` holds.
    #[inline(always)]
    fn merge(&mut self, kind: OutcomeKind, mask: V::Mask, other: &Self) {
        self.count = V::select(mask, other.count, self.count);
        match kind {
            OutcomeKind::Binary => {
                self.successes = V::select(mask, other.successes, self.successes)
            }
            OutcomeKind::Normal => {
                self.mean = V::select(mask, other.mean, self.mean);
                self.squares = V::select(mask, other.squares, self.squares);
            }
            OutcomeKind::Survival => {
                self.at_risk = V::select(mask, other.at_risk, self.at_risk);
                self.balance = V::select(mask, other.balance, self.balance);
            }
        }
    }

    /// The patients with an outcome, in a tally for analysis, which survival patients only leave.
    #[inline(always)]
    pub fn outcomes(&self, kind: OutcomeKind) -> V {
        if kind == OutcomeKind::Survival { self.at_risk.abs() } else { self.count }
    }

    #[inline(always)]
    pub fn splat(zero: V, tally: &Tally<f64>) -> Self {
        Self {
            count: zero.splat(tally.count),
            successes: zero.splat(tally.successes),
            mean: zero.splat(tally.mean),
            squares: zero.splat(tally.squares),
            at_risk: zero.splat(tally.at_risk),
            balance: zero.splat(tally.balance),
        }
    }

    /// The plain mean of the known outcomes, NaN if there is none.
    #[inline(always)]
    pub fn plain_mean(&self, kind: OutcomeKind) -> V {
        match kind {
            OutcomeKind::Binary => self.successes / self.count,
            _ => self.mean.valid_if(self.count.above(0.0)),
        }
    }
}

/// An outcome that has become known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Observation<V, A = V> {
    /// The patient's arm, or none in a lane whose outcome is missing.
    pub arm: A,
    /// 1 or 0; the measurement; or the time on the trial's clock of leaving the risk set.
    pub value: V,
    /// Survival: whether an event ended the time at risk.
    pub event: bool,
}

#[inline(always)]
pub(crate) fn add<V: Lanes>(
    kind: OutcomeKind,
    tally: &mut Tally<V>,
    seen: &Observation<V, impl Arm<V>>,
) {
    match kind {
        OutcomeKind::Binary => binary::add(tally, seen.value),
        OutcomeKind::Normal => normal::add(tally, seen.value),
        OutcomeKind::Survival => survival::leave(tally, seen.value, seen.event),
    }
}

/// Adds an observation to its arm's tally, and returns that tally.
#[inline(always)]
pub(crate) fn record<V: Lanes>(
    kind: OutcomeKind,
    tallies: &mut [Tally<V>],
    seen: &Observation<V, impl Arm<V>>,
) -> Tally<V> {
    if let Some(k) = seen.arm.shortcut() {
        add(kind, &mut tallies[k], seen);
        return tallies[k];
    }
    let mut tally = tallies[0];
    for (k, other) in tallies.iter().enumerate().skip(1) {
        tally.merge(kind, seen.arm.is_arm(k), other);
    }
    add(kind, &mut tally, seen);
    for (k, other) in tallies.iter_mut().enumerate() {
        other.merge(kind, seen.arm.is_arm(k), &tally);
    }
    tally
}
