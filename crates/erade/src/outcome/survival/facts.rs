//! Its keys, targets, statistics and words.

use crate::document::{Allowed, Fallback, Key, Type};
use crate::inference::Statistic;
use crate::outcome::keys::{RANGE_FROM_ZERO, per_arm};
use crate::outcome::prior::OF_RATES;
use crate::outcome::{Burden, Facts, Form, NamedTarget, Needs, Words};
use crate::target::formula::Variable;
use crate::target::{Allocation, Base, Power};
use crate::wording::{Section, works};

/// Each with its length in days.
pub const UNITS: [(&str, f64); 4] =
    [("days", 1.0), ("weeks", 7.0), ("months", 30.4375), ("years", 365.25)];

pub const ENTRY: Key = Key::new(
    Section::Outcome,
    "entry",
    Type::Number(Allowed::POSITIVE),
    "The period over which patients enter, uniformly, unless a scenario has `accrual`",
);
pub const FOLLOW_UP: Key = Key::new(
    Section::Outcome,
    "follow_up",
    Type::Number(Allowed::NOT_NEGATIVE),
    "The time from the end of entry to the end of the trial, unless its `events` come first",
);
pub const UNIT: Key = Key::new(
    Section::Outcome,
    "unit",
    Type::Choice(|| UNITS.map(|(name, _)| name).into()),
    "The unit of every time. Dates and live trials need it",
);
pub(super) const MEDIAN: Key = Key::new(
    Section::Scenario,
    "median",
    Type::AllOrPerArm(&Type::Number(Allowed::POSITIVE)),
    "Each arm's median time to the event; with `hazard_ratio`, the control's alone",
)
.like(&["[12, 18]"]);
const RATIO: Allowed =
    Allowed { accepts: |x| (1e-6..=1e6).contains(&x), words: "above 0 (1e-6 to 1e6)" };
pub(super) const HAZARD_RATIO: Key = per_arm(
    "hazard_ratio",
    &Type::Number(RATIO),
    "Each arm's hazard over the control's, whose own is 1",
)
.like(&["[1, 0.7]"]);
pub(super) const SHAPE: Key = Key::new(
    Section::Scenario,
    "shape",
    Type::Number(Allowed { accepts: |x| (0.2..=20.0).contains(&x), words: "from 0.2 to 20" }),
    "The Weibull shape: above 1, hazards rise with time",
)
.or(Fallback::Number(1.0));
pub(super) const EFFECT_AFTER: Key = Key::new(
    Section::Scenario,
    "effect_after",
    Type::Number(Allowed::NOT_NEGATIVE),
    "With `hazard_ratio`: the time after entry until which every ratio is 1",
)
.or(Fallback::Number(0.0));

pub(super) static FACTS: Facts = Facts {
    words: Words {
        name: "survival",
        gloss: "the time to an event",
        better: Some("longer"),
        parameter: "median time",
        learnt: "event rate",
        shifted: "log hazard",
        model: "exponential or Weibull times, with entry spread evenly over its period",
        estimation: "Arm $k's mean time $θ_k is estimated as its time at risk over its events so \
                     far, and $e_k is the chance, with exponential times, that a patient's event \
                     is seen before the trial ends",
        caveat: Some("a fair guide only when events come quickly beside the entry period"),
        note: None,
        burden: Burden::Events,
        stratified: "the stratified log-rank test",
        effect: ["log hazard ratio"; 2],
        measure: ["hazard ratio"; 2],
        is_ratio: true,
        no_effect: 0.0,
        effect_sign: -1.0,
        template: include_str!("template.toml"),
        draft_target: ["zhang-rosenberger", "more where survival is longer"],
    },
    form: Form::Lifetime,
    outcome_keys: &[ENTRY, FOLLOW_UP, UNIT, RANGE_FROM_ZERO],
    scenario_keys: &[MEDIAN, HAZARD_RATIO, SHAPE, EFFECT_AFTER],
    prior: None,
    learning: Some(OF_RATES),
    targets: &TARGETS,
    variables: &[("mean", Variable::Mean), ("sd", Variable::Sd)],
    statistics: &[Statistic::Logrank],
    link: None,
    is_studentized: false,
    shifts_add: false,
    safe_burn_in: 0,
};

static TARGETS: [NamedTarget; 2] = [
    NamedTarget::new(
        "neyman",
        Allocation::inline(Base::Variance, Power::Root),
        Needs::Nothing,
        ("is Neyman's for exponential times", Some(works::SURVIVAL), "$ρ_k ∝ $θ_k / √$e_k."),
    ),
    NamedTarget::new(
        "zhang-rosenberger",
        Allocation::inline(Base::VarianceTimesMean, Power::Root),
        Needs::Nothing,
        (
            "is the one that, with two arms, has the lowest total hazard for a given power",
            Some(works::SURVIVAL),
            "$ρ_k ∝ √($θ_k^{3} / $e_k).",
        ),
    ),
];
