//! Permuted blocks, of one size or of a size drawn from a list for each block.
//!
//! The memory is how many copies of the ratio the blocks opened so far hold.

use super::{Allocate, Limit, Named, RATIO, Recipe, Rule, State, Variance, ratio};
use crate::context::Context;
use crate::document::{Fallback, Field, Key, Table, Type};
use crate::lanes::{Lanes, Mask, normalise};
use crate::random::Draws;
use crate::target::Target;
use crate::wording::{Given, Section};
use crate::{Result, advice, limits};

pub(super) const BLOCKS: Named = Named { name: "blocks", keys: &[SIZE, RATIO], read };

const SIZE: Key = Key::new(
    Section::Design,
    "size",
    Type::List(&Type::Whole(2, limits::PATIENTS), 1, 100),
    "The size of a block, or the sizes to draw from",
)
.or(Fallback::Words("twice the ratio's sum"));

#[derive(Clone, Debug)]
pub(crate) struct Blocks {
    /// In lowest terms.
    ratio: Vec<f64>,
    /// The patients in one copy of the ratio.
    unit: f64,
    /// Each block size, in units.
    sizes: Vec<f64>,
}

fn read(table: &mut Table<'_>, context: &mut Context<'_>) -> Result<Recipe> {
    let given = ratio(table, context)?;
    if given.iter().any(|part| part.fract() != 0.0) {
        let message = "blocks need a ratio of whole numbers";
        return Err(table.error_at(
            RATIO,
            message,
            advice!["write it like ", Given::list([3.0, 2.0])],
        ));
    }
    let divisor = given.iter().fold(0.0, |divisor, &part| common_divisor(divisor, part));
    let ratio: Vec<f64> = given.iter().map(|part| part / divisor).collect();
    let unit: f64 = ratio.iter().sum();
    let mut sizes = Vec::new();
    for item in table.optional(SIZE, Field::list)?.unwrap_or_default() {
        let size = item.whole()? as f64;
        if size % unit != 0.0 {
            return Err(item.error(
                format!("a block of {size} cannot hold the arms in their ratio"),
                format!("write a multiple of {unit}, such as {}", 2.0 * unit),
            ));
        }
        sizes.push(size / unit);
    }
    if sizes.is_empty() {
        table.defaulted(SIZE, 2.0 * unit);
        sizes.push(2.0);
    }
    let target = Target::ratio(&ratio);
    Ok(Recipe { rule: Rule::Blocks(Blocks { ratio, unit, sizes }), target, burn_in: 0 })
}

fn common_divisor(a: f64, b: f64) -> f64 {
    if a == 0.0 { b } else { common_divisor(b % a, a) }
}

impl Blocks {
    #[inline(always)]
    fn is_full<V: Lanes>(&self, memory: V, state: &State<'_, V>) -> V::Mask {
        let mut unit = memory.splat(self.unit);
        for (open, &part) in state.open.0.iter().zip(&self.ratio) {
            unit = unit - open.complement() * part;
        }
        !state.assigned.less(memory * unit)
    }
}

impl Allocate for Blocks {
    #[inline(always)]
    fn prepare<V: Lanes>(&self, state: &State<'_, V>, draws: &mut impl Draws<V>) -> V {
        let mut memory = state.memory;
        // Once, unless corrected factors have moved patients into a live trial's stratum.
        loop {
            let full = self.is_full(memory, state);
            if !full.any() {
                return memory;
            }
            let mut size = memory.splat(self.sizes[0]);
            if self.has_hidden_draws() {
                let position = draws.uniform(full) * self.sizes.len() as f64;
                for (index, &other) in self.sizes.iter().enumerate().skip(1) {
                    size = V::select(position.below(index as f64), size, size.splat(other));
                }
            }
            memory = memory + size.only(full);
        }
    }

    fn hidden_steps(&self, state: &State<'_, f64>) -> Option<Vec<(f64, f64)>> {
        let chance = 1.0 / self.sizes.len() as f64;
        self.is_full(state.memory, state)
            .then(|| self.sizes.iter().map(|size| (chance, state.memory + size)).collect())
    }

    #[inline(always)]
    fn has_hidden_draws(&self) -> bool {
        self.sizes.len() > 1
    }

    #[inline(always)]
    fn probabilities<V: Lanes>(&self, state: &State<'_, V>, out: &mut [V]) {
        for (k, (places, &count)) in out.iter_mut().zip(state.counts).enumerate() {
            *places = (state.memory * self.ratio[k] - count).larger(count.zero());
        }
        state.open.clear(out);
        normalise(out);
    }

    fn beyond_counts(&self) -> Option<&'static str> {
        self.has_hidden_draws().then_some("the block sizes that were drawn")
    }

    fn principle(&self) -> &'static str {
        "each arm's probability is its part of the places left in the block"
    }

    fn variance(&self, limit: &Limit<'_>) -> Variance {
        Ok(vec![0.0; limit.target.len()])
    }
}
