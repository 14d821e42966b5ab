//! The Cramer-Rao bound (2.15) from the target's numerical derivatives, so that any target has one.

use crate::design::Design;
use crate::outcome::Law;

/// Each arm's bound on n Var(N_k / n), or `None` where the target has a kink or a jump.
pub(super) fn lower_bound(design: &Design, truth: &[Law], missing: &[f64]) -> Option<Vec<f64>> {
    let target = design.target.at(&Law::estimates(truth))?;
    let mut bound = vec![0.0; truth.len()];
    if design.target.is_fixed() {
        return Some(bound);
    }
    for arm in 0..truth.len() {
        for parameter in design.outcome.model().parameters(&design.outcome, truth, arm) {
            let moved = |by: f64| design.target.at(&(parameter.estimates_at)(parameter.value + by));
            // A kink nearby spoils a long step and not a shorter one; a kink right here spoils all.
            let slopes = [1e-3, 1e-4, 1e-5].into_iter().find_map(|part| {
                // Taking the step as it was rounded matters for a mean far from 0.
                let step = (parameter.value + part * parameter.scale) - parameter.value;
                slopes(&moved, &target, step)
            })?;
            for (bound, slope) in bound.iter_mut().zip(slopes).filter(|(_, slope)| *slope != 0.0) {
                *bound += slope * slope * parameter.variance / (target[arm] * (1.0 - missing[arm]));
            }
        }
    }
    bound.iter().all(|bound| bound.is_finite()).then_some(bound)
}

/// Five-point derivatives of each share, unless the fourth difference shows that it is not smooth.
fn slopes(moved: &dyn Fn(f64) -> Option<Vec<f64>>, here: &[f64], step: f64) -> Option<Vec<f64>> {
    let (far_left, left, right, far_right) =
        (moved(-2.0 * step)?, moved(-step)?, moved(step)?, moved(2.0 * step)?);
    let of_share = |k: usize| {
        let change = (8.0 * (right[k] - left[k]) - (far_right[k] - far_left[k])) / 12.0;
        let fourth = far_left[k] + far_right[k] - 4.0 * (left[k] + right[k]) + 6.0 * here[k];
        let is_smooth = fourth.abs() <= 1e-5 * change.abs() + 1e-11
            && (far_right[k] - far_left[k]).abs() < 0.02;
        is_smooth.then_some(change / step)
    };
    (0..here.len()).map(of_share).collect()
}
