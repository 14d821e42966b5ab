//! Minimization (Pocock and Simon 1975).
//!
//! An arm's score is the weighted sum over factors of the range of counts, each divided by the
//! ratio, at the patient's levels, were the patient given that arm. The best arm gets `bias` and the
//! rest share the remainder; ties for best are broken at random first.

use super::{Allocate, Limit, Named, RATIO, RULE, Recipe, Rule, State, Variance, ratio};
use crate::context::Context;
use crate::document::{Allowed, Fallback, Key, Table, Type};
use crate::factor::{self, FACTOR_NAMES};
use crate::lanes::Lanes;
use crate::target::Target;
use crate::wording::{Section, short};
use crate::{Result, advice, limits};

pub(super) const MINIMIZATION: Named =
    Named { name: "minimization", keys: &[FACTORS, WEIGHTS, BIAS, RATIO], read };

const FACTORS: Key = Key::new(Section::Design, "factors", FACTOR_NAMES, "The factors to balance")
    .or(Fallback::Words("all"));
const WEIGHTS: Key = Key::new(
    Section::Design,
    "weights",
    Type::List(&Type::Number(Allowed::POSITIVE), 1, limits::FACTORS),
    "Each factor's weight",
)
.or(Fallback::Words("equal"));
const BIAS: Key = Key {
    value: Type::Number(Allowed::PROBABILITY),
    default: Fallback::Number(0.85),
    ..super::erade::BIAS
};

const TIE: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(crate) struct Minimization {
    factors: Vec<usize>,
    /// Scaled so that the largest is 1, which gives `TIE` its meaning.
    weights: Vec<f64>,
    /// What one patient counts for on each arm, scaled likewise.
    steps: Vec<f64>,
    bias: f64,
}

fn read(table: &mut Table<'_>, context: &mut Context<'_>) -> Result<Recipe> {
    if context.factors.is_empty() {
        let help = advice![
            "describe each factor to balance in ",
            Section::Factor,
            ", with `name` and `levels`"
        ];
        return Err(table.error_at(
            RULE,
            "minimization needs factors, and the study has none",
            help,
        ));
    }
    let given = table.or_default(FACTORS, |field| factor::choose(field, context.factors))?;
    let factors = given.unwrap_or_else(|| (0..context.factors.len()).collect());
    let names: Vec<String> = factors.iter().map(|&f| context.factors[f].name().into()).collect();
    let weights = table.or_default(WEIGHTS, |field| field.numbers_for("factor", &names))?;
    let weights = weights.unwrap_or_else(|| vec![1.0; factors.len()]);
    let bias = table.number(BIAS)?;
    let even = 1.0 / context.arms.len() as f64;
    if bias <= even {
        let message = format!("a bias of {} does not favour the best arm", short(bias));
        return Err(table.error_at(BIAS, message, format!("write a bias above {}", short(even))));
    }
    if bias == 1.0 {
        context.warn("bias = 1 is deterministic unless arms tie");
    }
    let ratio = ratio(table, context)?;
    let steps = scaled(ratio.iter().map(|part| 1.0 / part).collect());
    let rule = Minimization { factors, weights: scaled(weights), steps, bias };
    if !rule.holds_ratio() {
        context.warn("this bias is too weak to hold the arms to their ratio: raise it");
    }
    Ok(Recipe { rule: Rule::Minimization(rule), target: Target::ratio(&ratio), burn_in: 0 })
}

fn scaled(values: Vec<f64>) -> Vec<f64> {
    let most = crate::lanes::largest(&values);
    values.into_iter().map(|value| value / most).collect()
}

impl Minimization {
    fn others_get(&self) -> f64 {
        (1.0 - self.bias) / (self.steps.len() - 1) as f64
    }

    /// An arm's probability never falls below that of an arm that is not best.
    fn holds_ratio(&self) -> bool {
        self.others_get() < 1.0 / self.steps.iter().map(|step| 1.0 / step).sum::<f64>()
    }
}

impl Allocate for Minimization {
    #[inline(always)]
    fn probabilities<V: Lanes>(&self, state: &State<'_, V>, out: &mut [V]) {
        let (zero, arms) = (state.memory.zero(), out.len());
        let mut least = zero.splat(f64::INFINITY);
        for (arm, score) in out.iter_mut().enumerate() {
            *score = zero;
            for (&row, &weight) in state.rows.iter().zip(&self.weights) {
                let counts = &state.margins[row..row + arms];
                let own = (counts[arm] + 1.0) * self.steps[arm];
                let (mut low, mut high) = (own, own);
                for (other, (&count, &step)) in counts.iter().zip(&self.steps).enumerate() {
                    if other != arm {
                        let size = state.open.or(other, count * step, own);
                        (low, high) = (low.smaller(size), high.larger(size));
                    }
                }
                *score = *score + (high - low) * weight;
            }
            *score = state.open.or(arm, *score, zero.splat(f64::INFINITY));
            least = least.smaller(*score);
        }
        let mut tied = zero;
        for &score in out.iter() {
            tied = tied.counting(score.less(least + TIE));
        }
        let others = match state.open.is_all() {
            true => zero.splat(self.others_get()),
            false => zero.splat(1.0 - self.bias) / (state.open.count(zero, arms) - 1.0),
        };
        let best = (zero.splat(self.bias) - others) / tied + others;
        for (arm, score) in out.iter_mut().enumerate() {
            *score = V::select(score.less(least + TIE), best, state.open.keep(arm, others));
        }
    }

    fn needs_every_arm(&self) -> Option<&'static str> {
        (self.bias <= 0.5).then_some(
            "with two arms left, its `bias` would not favour the best; raise that above 0.5",
        )
    }

    fn factors(&self) -> &[usize] {
        &self.factors
    }

    fn beyond_counts(&self) -> Option<&'static str> {
        Some("each patient's factors")
    }

    fn principle(&self) -> &'static str {
        "the arm that would best balance this patient's factors is favoured"
    }

    fn variance(&self, limit: &Limit<'_>) -> Variance {
        let settled = self.holds_ratio().then(|| vec![0.0; limit.target.len()]);
        settled.ok_or("the bias is too weak to hold the arms to their ratio")
    }
}

#[cfg(test)]
mod tests {
    use super::super::probabilities_of;
    use super::*;

    fn rule(steps: &[f64], bias: f64) -> Minimization {
        Minimization { factors: vec![0], weights: vec![1.0], steps: steps.to_vec(), bias }
    }

    #[test]
    fn two_tied_arms_are_each_likelier_than_the_worst() {
        assert_eq!(probabilities_of(&rule(&[1.0; 3], 0.6), &[0.0, 1.0, 0.0], &[]), [0.4, 0.2, 0.4]);
    }

    #[test]
    fn counts_are_divided_by_the_ratio() {
        let rule = rule(&[1.0 / 3.0, 1.0, 1.0], 0.8);
        assert_eq!(probabilities_of(&rule, &[2.0, 1.0, 1.0], &[]), [0.8, 0.1, 0.1]);
    }
}
