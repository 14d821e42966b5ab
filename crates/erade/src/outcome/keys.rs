//! The keys that several kinds have.

use crate::document::{Allowed, Fallback, Field, Key, Table, Type};
use crate::wording::{Given, Section};
use crate::{Result, advice};

pub const BETTER: Key = Key::new(
    Section::Outcome,
    "better",
    Type::Choice(|| vec!["higher", "lower"]),
    "Which values are better",
)
.or(Fallback::First);

pub const RANGE: Key = Key::new(
    Section::Outcome,
    "range",
    Type::List(&Type::Number(Allowed::ANY), 2, 2),
    "The least and the greatest plausible value. Any other is refused in a data file or a live \
     trial, though a time may be censored below it. Simulation is not limited by it",
)
.like(&["[5, 25]"]);

pub(super) const RANGE_FROM_ZERO: Key =
    Key { value: Type::List(&Type::Number(Allowed::NOT_NEGATIVE), 2, 2), ..RANGE };

/// A scenario's key with one number for each arm.
pub(super) const fn per_arm(
    name: &'static str,
    number: &'static Type,
    meaning: &'static str,
) -> Key {
    Key::new(Section::Scenario, name, Type::PerArm(number), meaning)
}

pub(super) fn read_per_arm(table: &mut Table<'_>, key: Key, arms: &[String]) -> Result<Vec<f64>> {
    let help = advice![
        "add ",
        key.set(Given::any_list()),
        format!(", with one value for each of {}", arms.join(", "))
    ];
    table.require(key, help)?.numbers_for("arm", arms)
}

/// Whether lower is better.
pub(super) fn read_better(table: &mut Table<'_>, key: Key) -> Result<bool> {
    Ok(key.value.choices()[table.choice(key)?] == "lower")
}

pub(super) fn read_range(field: &Field<'_>) -> Result<(f64, f64)> {
    let help = advice![
        "write the least and the greatest plausible value, such as ",
        RANGE.set(Given::list([5.0, 25.0]))
    ];
    match &field.items()[..] {
        [least, most] => match (least.number()?, most.number()?) {
            (least, most) if least < most => Ok((least, most)),
            _ => Err(field.error("`range` must rise from its first number to its second", help)),
        },
        _ => Err(field.error("`range` must be a list of two numbers", help)),
    }
}
