//! The first patients: a uniformly random order of the same number for each arm.

use super::State;
use crate::context::Context;
use crate::document::{Fallback, Key, Table, Type};
use crate::lanes::Lanes;
use crate::wording::Section;
use crate::{Result, limits};

pub(super) const BURN_IN: Key = Key::new(
    Section::Design,
    "burn_in",
    Type::Whole(0, limits::PATIENTS),
    "The patients per arm before the rule takes over",
)
.or(Fallback::Number(2.0));

/// `key` is [`BURN_IN`], with the rule's own default.
pub(super) fn read(table: &mut Table<'_>, context: &Context<'_>, key: Key) -> Result<usize> {
    let per_arm = table.whole(key)?;
    let arms = context.arms.len();
    match context.patients.iter().min() {
        Some(&patients) if per_arm * arms > patients => Err(table.error_at(
            key,
            format!(
                "a burn-in of {per_arm} for each of {arms} arms is longer than the trial of \
                 {patients} patients"
            ),
            format!("`burn_in` counts patients per arm: write at most {}", patients / arms),
        )),
        _ => Ok(per_arm),
    }
}

/// In the lanes of `burning`: in proportion to each arm's places left.
#[inline(always)]
pub(crate) fn probabilities<V: Lanes>(
    per_arm: usize,
    State { counts, open, .. }: &State<'_, V>,
    burning: V::Mask,
    out: &mut [V],
) {
    let mut sum = counts[0].zero();
    for (arm, &count) in counts.iter().enumerate() {
        sum = sum + open.keep(arm, places(per_arm, count));
    }
    let scale = sum.inverse();
    for (arm, (out, &count)) in out.iter_mut().zip(*counts).enumerate() {
        *out = out.replaced(burning, open.keep(arm, places(per_arm, count)) * scale);
    }
}

#[inline(always)]
fn places<V: Lanes>(per_arm: usize, count: V) -> V {
    (count.splat(per_arm as f64) - count).larger(count.zero())
}
