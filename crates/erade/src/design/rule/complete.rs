//! Complete randomization: the same probabilities for every patient.

use super::{Allocate, Limit, Named, RATIO, Recipe, Rule, State, Variance, ratio};
use crate::Result;
use crate::context::Context;
use crate::design::keys::STRATIFY;
use crate::document::Table;
use crate::lanes::Lanes;
use crate::target::Target;

pub(super) const COMPLETE: Named = Named { name: "complete", keys: &[RATIO], read };

#[derive(Clone, Debug)]
pub(crate) struct Complete;

fn read(table: &mut Table<'_>, context: &mut Context<'_>) -> Result<Recipe> {
    if table.has(STRATIFY) {
        context.warn(
            "`stratify` changes nothing under complete randomization; \"blocks\" balances strata",
        );
    }
    let target = Target::ratio(&ratio(table, context)?);
    Ok(Recipe { rule: Rule::Complete(Complete), target, burn_in: 0 })
}

impl Allocate for Complete {
    #[inline(always)]
    fn probabilities<V: Lanes>(&self, state: &State<'_, V>, out: &mut [V]) {
        for (out, &share) in out.iter_mut().zip(state.target) {
            *out = share;
        }
    }

    #[inline(always)]
    fn follows_target(&self) -> bool {
        true
    }

    fn principle(&self) -> &'static str {
        "every patient has the same probabilities"
    }

    fn variance(&self, limit: &Limit<'_>) -> Variance {
        Ok(limit.target.iter().map(|v| v * (1.0 - v)).collect())
    }
}
