//! Zelen's (1969) rule for two arms: stay after a success, switch after a failure.
//!
//! The memory is 0 until an outcome is known, then 1 or 2 for the arm to give next. When outcomes
//! come late, the one that became known last decides.

use super::{Allocate, Limit, Named, RULE, Recipe, Rule, State, Variance, urn};
use crate::Result;
use crate::context::Context;
use crate::document::Table;
use crate::lanes::{Arm, Lanes};
use crate::records::Observation;

pub(super) const PLAY_THE_WINNER: Named = Named { name: "play-the-winner", keys: &[], read };

#[derive(Clone, Debug)]
pub(crate) struct PlayTheWinner;

fn read(table: &mut Table<'_>, context: &mut Context<'_>) -> Result<Recipe> {
    if context.arms.len() != 2 {
        let message =
            format!("play-the-winner needs two arms, and there are {}", context.arms.len());
        return Err(table.error_at(RULE, message, "use \"rpw\" or \"drop-the-loser\""));
    }
    urn(Rule::PlayTheWinner(PlayTheWinner), 0, table, context)
}

impl Allocate for PlayTheWinner {
    #[inline(always)]
    fn probabilities<V: Lanes>(&self, state: &State<'_, V>, out: &mut [V]) {
        let memory = state.memory;
        out[1] = V::select(memory.is(0.0), memory.splat(0.5), memory - 1.0);
        out[0] = out[1].complement();
    }

    #[inline(always)]
    fn remember<V: Lanes>(&self, memory: V, seen: &Observation<V, impl Arm<V>>) -> V {
        let memory = V::select(seen.arm.is_arm(0), memory.splat(2.0) - seen.value, memory);
        V::select(seen.arm.is_arm(1), seen.value + 1.0, memory)
    }

    fn beyond_counts(&self) -> Option<&'static str> {
        Some("the last patient's outcome")
    }

    fn principle(&self) -> &'static str {
        "the latest known outcome decides: the same arm after a success, the other after a failure"
    }

    fn variance(&self, limit: &Limit<'_>) -> Variance {
        limit.bound()
    }
}
