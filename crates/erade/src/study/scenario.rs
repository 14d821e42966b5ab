//! A scenario: the truth that a trial is simulated under.

use std::f64::consts::LN_2;

use super::timing::{Delay, Timing, read_timing};
use super::{Context, Factor, ScenarioBuilder, find_label};
use crate::Result;
use crate::document::{Allowed, Field, Setting, Table, short, short_list};
use crate::lanes::Lanes;
use crate::outcome::{Estimate, Outcome, OutcomeKind};
use crate::random::Key;

/// A study's `[[scenario]]`.
#[derive(Clone, Debug)]
pub struct Scenario {
    name: String,
    settings: Vec<Setting>,
    builder: ScenarioBuilder,
    values: Vec<f64>,
    /// Each arm's success rate, mean, or mean time.
    pub(crate) means: Vec<f64>,
    /// 1 for each arm, unless the outcome is normal.
    pub(crate) sds: Vec<f64>,
    pub(crate) missing: Vec<f64>,
    pub(crate) drift: f64,
    /// Each shifted factor, and the shift at each of its levels.
    pub(crate) shifts: Vec<(usize, Vec<f64>)>,
    pub(crate) timing: Timing,
}

impl Scenario {
    /// The kind of outcome and the number of arms that a scenario's keys suggest.
    pub(super) fn implies(table: &Table<'_>) -> (OutcomeKind, usize) {
        let kinds = [OutcomeKind::Binary, OutcomeKind::Normal, OutcomeKind::Survival];
        let found = |kind| Some((kind, table.peek(main_key(kind))?.items().len()));
        kinds.into_iter().find_map(found).unwrap_or((OutcomeKind::Binary, 2))
    }

    pub(super) fn read(table: &mut Table<'_>, context: &Context<'_>) -> Result<Self> {
        let (kind, arms) = (context.outcome.kind, context.arms);
        let own_keys: &[&str] = match kind {
            OutcomeKind::Binary => &["success", "lag", "accrual", "delay"],
            OutcomeKind::Normal => &["mean", "sd", "lag", "accrual", "delay"],
            OutcomeKind::Survival => {
                let reason =
                    "a survival study's timing comes from `entry` and `follow_up` under [outcome]";
                ["lag", "accrual", "delay"].iter().try_for_each(|key| table.refuse(key, reason))?;
                &["median"]
            }
        };
        let keys = [&["name"], own_keys, &["missing", "drift", "shift"]].concat();
        let owner = format!("a scenario with a {} outcome", kind.name());
        table.expect_only(&keys, &owner)?;

        let given_name = table.optional("name", Field::name)?;
        let key = main_key(kind);
        let help = format!("add {key} = [...], with one value for each of {}", arms.join(", "));
        let values = table.require(key, &help)?.numbers_for("arm", arms, main_range(kind))?;
        let each = |field: &Field<'_>, range| -> Result<Vec<f64>> {
            field.per_arm(arms)?.iter().map(|item| item.number(range)).collect()
        };
        let sds = match kind {
            OutcomeKind::Normal => {
                each(&table.require("sd", "add sd = 1, or one for each arm")?, Allowed::POSITIVE)?
            }
            _ => vec![1.0; arms.len()],
        };
        let missing = table.optional("missing", |field| each(field, Allowed::BELOW_ONE))?;
        let mut scenario = Self {
            name: given_name.unwrap_or_else(|| {
                let mut parts = table.given(&[key]);
                parts.insert(0, format!("{key} {}", short_list(&values, " / ")));
                parts.join(", ")
            }),
            settings: Vec::new(),
            builder: ScenarioBuilder::from_table(table.to_toml()),
            means: values.iter().map(|&value| mean_of(kind, value)).collect(),
            values,
            sds,
            missing: missing.unwrap_or_else(|| vec![0.0; arms.len()]),
            drift: table.optional("drift", |field| field.number(Allowed::ANY))?.unwrap_or(0.0),
            shifts: table
                .optional("shift", |field| read_shifts(field, context.factors))?
                .unwrap_or_default(),
            timing: read_timing(table, arms)?,
        };
        scenario.check_offsets(table, kind)?;
        scenario.settings = table.finish(&owner)?;
        scenario.settings.retain(|setting| setting.key != "name");
        Ok(scenario)
    }

    /// The least and the most that drift and shifts add for any patient.
    pub(crate) fn offset_range(&self) -> (f64, f64) {
        let extreme = |pick: fn(f64, f64) -> f64| {
            let shifts =
                self.shifts.iter().filter_map(|(_, shift)| shift.iter().copied().reduce(pick));
            pick(self.drift, 0.0) + shifts.sum::<f64>()
        };
        (extreme(f64::min), extreme(f64::max))
    }

    fn check_offsets(&self, table: &Table<'_>, kind: OutcomeKind) -> Result<()> {
        let (low, high) = self.offset_range();
        let reached = self.means.iter().flat_map(|mean| [mean + low, mean + high]);
        let fault = match kind {
            OutcomeKind::Binary => reached
                .into_iter()
                .find(|rate| !(-1e-12..=1.0 + 1e-12).contains(rate))
                .map(|rate| format!("a success rate to {}, outside 0 to 1", short(rate))),
            OutcomeKind::Survival if high.max(-low) > 50.0 => {
                Some("the log hazard more than 50 away".into())
            }
            _ => None,
        };
        let key = if self.drift == 0.0 { "shift" } else { "drift" };
        fault.map_or(Ok(()), |fault| {
            Err(table.error_at(key, format!("drift and shift take {fault}"), "make them smaller"))
        })
    }

    /// The name given, or one made from the values.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each arm's `success`, `mean` or `median`.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Whether every arm has the same value. See also [`Study::is_null`](super::Study::is_null).
    pub fn is_null(&self) -> bool {
        self.means.iter().all(|&mean| mean == self.means[0])
    }

    /// What is added by the last patient to the success rate, the mean or the log hazard.
    pub fn drift(&self) -> f64 {
        self.drift
    }

    /// How many patients late each outcome is known; 0 in calendar time.
    pub fn lag(&self) -> usize {
        if let Timing::Lag(lag) = self.timing { lag } else { 0 }
    }

    /// Each arm's delay, if the scenario runs in calendar time.
    pub fn delays(&self) -> Option<&[Delay]> {
        if let Timing::Calendar { delays, .. } = &self.timing { Some(delays) } else { None }
    }

    /// The settings given.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// Starts another scenario from this one.
    pub fn to_builder(&self) -> ScenarioBuilder {
        self.builder.clone()
    }

    /// The same conditions, with every arm's `success`, `mean` or `median` at `value`.
    pub(crate) fn levelled(&self, kind: OutcomeKind, value: f64) -> Self {
        let arms = self.means.len();
        Self { means: vec![mean_of(kind, value); arms], values: vec![value; arms], ..self.clone() }
    }

    /// The nulls that this scenario implies. Every arm has the control's value: under the arms' own
    /// conditions, and if those differ, under the control's too.
    pub(crate) fn nulls(&self, kind: OutcomeKind, control: usize) -> Vec<Self> {
        let levelled = self.levelled(kind, self.values[control]);
        let mut alike = levelled.clone();
        alike.sds.fill(self.sds[control]);
        alike.missing.fill(self.missing[control]);
        if let Timing::Calendar { delays, .. } = &mut alike.timing {
            let delay = delays[control];
            delays.fill(delay);
        }
        if self.is_exchangeable() { vec![levelled] } else { vec![levelled, alike] }
    }

    /// Whether the arms have the same conditions, so that with equal values they are one
    /// population.
    pub(crate) fn is_exchangeable(&self) -> bool {
        fn is_even<T: PartialEq>(values: &[T]) -> bool {
            values.iter().all(|value| *value == values[0])
        }
        is_even(&self.sds) && is_even(&self.missing) && self.delays().is_none_or(is_even)
    }

    /// Whether the two differ in nothing but their names.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.means == other.means && self.has_conditions_of(other)
    }

    /// Whether the two differ in nothing but their names and their arms' values.
    pub(crate) fn has_conditions_of(&self, other: &Self) -> bool {
        (&self.sds, &self.missing, self.drift) == (&other.sds, &other.missing, other.drift)
            && (&self.shifts, &self.timing) == (&other.shifts, &other.timing)
    }

    /// By how many patients the fullest arm that is not the best leads the fullest that is.
    #[inline(always)]
    pub(crate) fn worse_arm_lead<V: Lanes>(&self, outcome: &Outcome, counts: &[V]) -> V {
        let merit = |mean: &f64| outcome.direction() * mean;
        let best = self.means.iter().map(merit).fold(f64::NEG_INFINITY, f64::max);
        let (mut on_best, mut on_worse) = (counts[0].zero(), counts[0].zero());
        for (mean, &count) in self.means.iter().zip(counts) {
            if merit(mean) == best {
                on_best = on_best.larger(count)
            } else {
                on_worse = on_worse.larger(count)
            }
        }
        on_worse - on_best
    }

    pub(crate) fn has_missing(&self) -> bool {
        self.missing.iter().any(|&rate| rate > 0.0)
    }

    /// Whether outcomes can be late, so that a design does not see all earlier patients'.
    pub(crate) fn has_delay(&self) -> bool {
        match &self.timing {
            Timing::Lag(lag) => *lag > 0,
            Timing::Calendar { delays, .. } => {
                delays.iter().any(|&delay| delay != Delay::Fixed(0.0))
            }
        }
    }

    /// Names the random streams. Only the arms' parameters count, so that scenarios that differ in
    /// name, position or conditions meet the same patients.
    pub(crate) fn key(&self, seed: u64) -> Key {
        self.means
            .iter()
            .chain(&self.sds)
            .fold(Key::new(seed), |key, value| key.with(value.to_bits()))
    }

    /// The mean and the variance of what drift, and the shifts of the `counted` factors, add.
    pub(crate) fn offset_moments(
        &self,
        factors: &[Factor],
        counted: impl Fn(usize) -> bool,
    ) -> (f64, f64) {
        let (mut offset, mut spread) = (self.drift / 2.0, self.drift * self.drift / 12.0);
        for (factor, shifts) in self.shifts.iter().filter(|(factor, _)| counted(*factor)) {
            let pairs = || shifts.iter().zip(factors[*factor].frequency());
            let mean: f64 = pairs().map(|(shift, share)| shift * share).sum();
            offset += mean;
            spread +=
                pairs().map(|(shift, share)| share * (shift - mean) * (shift - mean)).sum::<f64>();
        }
        (offset, spread)
    }

    /// Each arm's parameters, averaged over the trial's drift and its patients' levels.
    pub(crate) fn truth(&self, outcome: &Outcome, factors: &[Factor]) -> Vec<Estimate<f64>> {
        let (offset, spread) = self.offset_moments(factors, |_| true);
        let of_arm = |(&mean, &sd): (&f64, &f64)| match outcome.kind {
            OutcomeKind::Binary => outcome.truth((mean + offset).clamp(0.0, 1.0), sd),
            OutcomeKind::Normal => outcome.truth(mean + offset, (sd * sd + spread).sqrt()),
            OutcomeKind::Survival => outcome.truth(mean * libm::exp(-offset), sd),
        };
        self.means.iter().zip(&self.sds).map(of_arm).collect()
    }
}

fn main_key(kind: OutcomeKind) -> &'static str {
    match kind {
        OutcomeKind::Binary => "success",
        OutcomeKind::Normal => "mean",
        OutcomeKind::Survival => "median",
    }
}

pub(super) fn main_range(kind: OutcomeKind) -> Allowed {
    match kind {
        OutcomeKind::Binary => Allowed::PROBABILITY,
        OutcomeKind::Normal => Allowed::ANY,
        OutcomeKind::Survival => Allowed::POSITIVE,
    }
}

fn mean_of(kind: OutcomeKind, value: f64) -> f64 {
    if kind == OutcomeKind::Survival { value / LN_2 } else { value }
}

fn read_shifts(field: &Field<'_>, factors: &[Factor]) -> Result<Vec<(usize, Vec<f64>)>> {
    let names: Vec<&str> = factors.iter().map(Factor::name).collect();
    let mut shifts: Vec<(usize, Vec<f64>)> = Vec::new();
    for (name, values) in field.table()?.entries() {
        let factor = find_label("[[factor]]", name, &names)
            .map_err(|error| values.error(error.message(), error.help().unwrap_or_default()))?;
        if shifts.iter().any(|shift| shift.0 == factor) {
            return Err(
                values.error(format!("`shift` has {name:?} twice"), "give each factor once")
            );
        }
        shifts.push((factor, values.numbers_for("level", factors[factor].levels(), Allowed::ANY)?));
    }
    Ok(shifts)
}
