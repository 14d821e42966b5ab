//! Levels, by inverting the distribution function at one uniform.

use super::distribution::cumulative;
use crate::lanes::{Arm, Lanes};
use crate::math::elementary::exp;
use crate::outcome::{Generator, Truth};

/// For each level but the best, each arm's chance of it or a worse one.
pub(crate) struct Cuts(Vec<f64>);

impl Generator for Cuts {
    fn new(truth: &Truth, _: usize) -> Self {
        let arms = Vec::from_iter(truth.shapes.iter().map(|shares| cumulative(shares)));
        Self((0..arms[0].len()).flat_map(|cut| arms.iter().map(move |own| own[cut])).collect())
    }

    #[inline(always)]
    fn draw<V: Lanes>(
        &self,
        arms: usize,
        arm: impl Arm<V>,
        offset: Option<V>,
        mut uniform: V,
    ) -> V {
        if let Some(offset) = offset {
            // Raising the uniform's own odds is the same as lowering every cut's.
            let raised = uniform * exp(offset);
            uniform = raised / (raised + uniform.complement());
        }
        let mut level = uniform.splat(1.0);
        for cuts in self.0.chunks_exact(arms) {
            level = level.counting(arm.choose(uniform, cuts).less(uniform));
        }
        level
    }
}
