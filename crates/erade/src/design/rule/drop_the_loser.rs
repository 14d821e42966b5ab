//! The drop-the-loser urn (Ivanova 2003).
//!
//! An arm's ball assigns that arm and returns only on a known success. An immigration ball adds one
//! ball of each arm, and the draw is repeated. The memory counts the immigration draws.

use super::{Allocate, Limit, Named, Recipe, Rule, State, Variance, urn};
use crate::Result;
use crate::context::Context;
use crate::document::{Fallback, Key, Table, Type};
use crate::lanes::{Lanes, Mask, normalise};
use crate::random::Draws;
use crate::wording::Section;

pub(super) const DROP_THE_LOSER: Named =
    Named { name: "drop-the-loser", keys: &[BALLS, IMMIGRATION], read };

const BALLS: Key =
    Key { value: Type::Whole(0, 1_000_000), default: Fallback::Number(5.0), ..super::rpw::BALLS };
const IMMIGRATION: Key =
    Key::new(Section::Design, "immigration", Type::Whole(1, 1000), "The immigration balls")
        .or(Fallback::Number(1.0));

/// More immigration draws in a row than this have a chance below 1e-300.
const LONGEST_RUN: usize = 2000;

#[derive(Clone, Debug)]
pub(crate) struct DropTheLoser {
    balls: f64,
    immigration: f64,
}

fn read(table: &mut Table<'_>, context: &mut Context<'_>) -> Result<Recipe> {
    let balls = table.whole(BALLS)? as f64;
    let immigration = table.whole(IMMIGRATION)? as f64;
    urn(Rule::DropTheLoser(DropTheLoser { balls, immigration }), 0, table, context)
}

impl DropTheLoser {
    /// A success that is later corrected to a failure can leave an arm owing a ball.
    #[inline(always)]
    fn balls<V: Lanes>(&self, state: &State<'_, V>, memory: V, arm: usize) -> V {
        let balls = memory + self.balls - state.counts[arm] + state.tallies[arm].successes;
        state.open.keep(arm, balls.larger(memory.zero()))
    }

    #[inline(always)]
    fn all_balls<V: Lanes>(&self, state: &State<'_, V>, memory: V) -> V {
        let mut total = memory.splat(self.immigration);
        for arm in 0..state.counts.len() {
            total = total + self.balls(state, memory, arm);
        }
        total
    }
}

impl Allocate for DropTheLoser {
    #[inline(always)]
    fn prepare<V: Lanes>(&self, state: &State<'_, V>, draws: &mut impl Draws<V>) -> V {
        let (mut memory, mut drawing) = (state.memory, state.memory.constant_mask(true));
        for _ in 0..LONGEST_RUN {
            let ball = draws.uniform(drawing) * self.all_balls(state, memory);
            drawing = drawing & ball.below(self.immigration);
            if !drawing.any() {
                break;
            }
            memory = memory.counting(drawing);
        }
        memory
    }

    fn hidden_steps(&self, state: &State<'_, f64>) -> Option<Vec<(f64, f64)>> {
        let (mut steps, mut reached, mut memory) = (Vec::new(), 1.0, state.memory);
        while reached > 1e-18 {
            let again = self.immigration / self.all_balls(state, memory);
            steps.push((reached * (1.0 - again), memory));
            (reached, memory) = (reached * again, memory + 1.0);
        }
        Some(steps)
    }

    fn has_hidden_draws(&self) -> bool {
        true
    }

    #[inline(always)]
    fn probabilities<V: Lanes>(&self, state: &State<'_, V>, out: &mut [V]) {
        for (arm, balls) in out.iter_mut().enumerate() {
            *balls = self.balls(state, state.memory, arm);
        }
        normalise(out);
    }

    fn beyond_counts(&self) -> Option<&'static str> {
        Some("how many immigration balls were drawn")
    }

    fn principle(&self) -> &'static str {
        "each arm's probability is its part of the urn, to which a ball returns only after a success"
    }

    fn variance(&self, limit: &Limit<'_>) -> Variance {
        limit.bound()
    }
}
