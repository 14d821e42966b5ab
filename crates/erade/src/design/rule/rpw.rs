//! The randomized play-the-winner urn (Wei and Durham 1978).
//!
//! A success adds a ball of its arm; a failure adds 1 / (K - 1) of a ball of each other arm.

use super::{Allocate, Limit, Named, Recipe, Rule, State, Variance, burn_in, urn};
use crate::Result;
use crate::context::Context;
use crate::document::{Allowed, Fallback, Key, Table, Type};
use crate::lanes::{Lanes, normalise};
use crate::math::matrix::{quadratic_form, solve};
use crate::wording::Section;

pub(super) const RPW: Named = Named { name: "rpw", keys: &[BALLS, BURN_IN], read };

pub(super) const BALLS: Key = Key::new(
    Section::Design,
    "balls",
    Type::Number(Allowed {
        accepts: |x| (1e-6..=1e9).contains(&x),
        words: "above 0 (1e-6 to 1e9)",
    }),
    "Each arm's balls at the start",
)
.or(Fallback::Number(1.0));
const BURN_IN: Key = burn_in::BURN_IN.or(Fallback::Number(0.0));

#[derive(Clone, Debug)]
pub(crate) struct Rpw {
    balls: f64,
}

fn read(table: &mut Table<'_>, context: &mut Context<'_>) -> Result<Recipe> {
    let rule = Rule::Rpw(Rpw { balls: table.number(BALLS)? });
    urn(rule, burn_in::read(table, context, BURN_IN)?, table, context)
}

impl Allocate for Rpw {
    #[inline(always)]
    fn probabilities<V: Lanes>(&self, state: &State<'_, V>, out: &mut [V]) {
        let mut failures = state.memory.zero();
        for tally in state.tallies {
            failures = failures + (tally.count - tally.successes);
        }
        let part = 1.0 / (out.len() - 1) as f64;
        for (balls, tally) in out.iter_mut().zip(state.tallies) {
            let elsewhere = failures - (tally.count - tally.successes);
            *balls = tally.successes + elsewhere * part + self.balls;
        }
        state.open.clear(out);
        normalise(out);
    }

    fn principle(&self) -> &'static str {
        "each arm's probability is its part of the urn, which gains from that arm's successes and the others' failures"
    }

    /// Linearises the urn's make-up y and the shares x around their limit v, and solves the
    /// Lyapunov equations of their joint covariance (Bai and Hu 2005). For two arms this is
    /// q1 q2 (5 - 2 s) / ((2 s - 1) s^2), with s = q1 + q2.
    fn variance(&self, limit: &Limit<'_>) -> Variance {
        let (v, p, arms) = (limit.target, limit.means, limit.target.len());
        let part = 1.0 / (arms - 1) as f64;
        let identity = |i: usize, j: usize| f64::from(u8::from(i == j));
        let matrix = |size: usize, entry: &dyn Fn(usize, usize) -> f64| -> Vec<f64> {
            (0..size * size).map(|at| entry(at / size, at % size)).collect()
        };
        // The balls of arm i that a patient on arm j adds, on average.
        let added = |i: usize, j: usize| if i == j { p[j] } else { (1.0 - p[j]) * part };
        let drift = |i: usize, j: usize| added(i, j) - v[i] - 0.5 * identity(i, j);
        let lyapunov = matrix(arms * arms, &|row, column| {
            let (i, j, k, l) = (row / arms, row % arms, column / arms, column % arms);
            -drift(i, k) * identity(j, l) - identity(i, k) * drift(j, l)
        });
        let mut witness = solve(lyapunov.clone(), matrix(arms, &identity));
        let is_stable = witness.iter().all(|entry| entry.abs() < 1e9)
            && quadratic_form(&mut witness, &mut vec![1.0; arms]).is_finite();
        if !is_stable {
            return Err("the urn has no normal limit at success rates this high \
                        (with two arms, q1 + q2 must exceed 1/2)");
        }
        let noise = matrix(arms, &|i, j| {
            let failing = (0..arms).filter(|&k| k != i && k != j).map(|k| v[k] * (1.0 - p[k]));
            identity(i, j) * v[i] * p[i] + failing.sum::<f64>() * part * part - v[i] * v[j]
        });
        let urn = solve(lyapunov, noise);
        let of_arm = |j: usize| {
            let forcing = (0..arms).map(|i| urn[i * arms + j] + v[j] * (added(i, j) - v[i]));
            let cross =
                solve(matrix(arms, &|i, k| 0.5 * identity(i, k) - drift(i, k)), forcing.collect());
            2.0 * cross[j] + v[j] * (1.0 - v[j])
        };
        Ok((0..arms).map(of_arm).collect())
    }
}
