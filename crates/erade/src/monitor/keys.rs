//! The keys of `[test]`.

use super::plan::Spending;
use crate::document::{Allowed, Fallback, Key, Type};
use crate::factor::FACTOR_NAMES;
use crate::inference::Statistic;
use crate::limits;
use crate::wording::Section::Test;

pub(crate) const KEYS: [Key; 9] =
    [STATISTIC, LEVEL, SIDES, CRITICAL, LOOKS, SPENDING, ADJUST, NULL_RANGE, DRAWS];

pub(crate) const STATISTIC: Key = Key::new(
    Test,
    "statistic",
    Type::Choice(|| Statistic::ALL.iter().map(|statistic| statistic.name()).collect()),
    "The statistic that decides the trial",
)
.or(Fallback::Words("the outcome's own, or stratified where shares differ by stratum"));

pub(super) const LEVEL: Key = Key::new(
    Test,
    "level",
    Type::Number(Allowed {
        accepts: |x| (1e-12..0.5).contains(&x),
        words: "above 0 and below 0.5",
    }),
    "The chance of a false rejection aimed at",
)
.or(Fallback::Number(0.05));

pub(super) const SIDES: Key =
    Key::new(Test, "sides", Type::Whole(1, 2), "2, or 1 for \"better than control\"")
        .or(Fallback::Number(2.0));

pub(crate) const CRITICAL: Key = Key::new(
    Test,
    "critical",
    Type::Number(Allowed::POSITIVE),
    "Replaces the level's critical value in every large-sample test",
);

const FRACTION: Allowed =
    Allowed { accepts: |x| (0.001..=1.0).contains(&x), words: "a fraction from 0.001 to 1" };
pub(super) const LOOKS: Key = Key::new(
    Test,
    "looks",
    Type::List(&Type::Number(FRACTION), 1, limits::LOOKS),
    "The fraction of the patients enrolled at each analysis, ending with 1",
)
.or(Fallback::Words("one final analysis"))
.like(&["[0.5, 1]"]);

pub(super) const SPENDING: Key = Key::new(
    Test,
    "spending",
    Type::Choice(|| Spending::ALL.map(Spending::name).into()),
    "How the level is spent over the looks",
)
.or(Fallback::First);

pub(super) const ADJUST: Key = Key::new(
    Test,
    "adjust",
    FACTOR_NAMES,
    "The factors that make the strata of the stratified test",
)
.or(Fallback::Words("all factors"));

pub(super) const NULL_RANGE: Key = Key::new(
    Test,
    "null_range",
    Type::List(&Type::Number(Allowed::ANY), 2, 2),
    "The least and the greatest common value of the arms that calibration considers",
)
.or(Fallback::Words("every success rate, or else the scenarios' values"));

pub(super) const DRAWS: Key = Key::new(
    Test,
    "draws",
    Type::Whole(1, limits::DRAWS),
    "The redraws of a re-randomization test",
)
.or(Fallback::Words("by the level and the size"));
