//! The hazard ratio of two arms, by Cox's partial likelihood with Efron's handling of ties.

use super::lifetimes::Lifetimes;

/// The log hazard ratio of `arm` to `control` and its standard error; NaN if it is not finite.
pub(crate) fn log_hazard_ratio(
    lives: &Lifetimes,
    arms: &[f64],
    arm: usize,
    control: usize,
) -> (f64, f64) {
    // One entry for each event: the weight of each arm in its risk set.
    let mut risk: Vec<(f64, f64)> = Vec::with_capacity(arms.len());
    let mut events = 0.0;
    let (mut bounded_below, mut bounded_above) = (false, false);
    lives.risk_sets(arms, &[arm, control], |at_risk, died| {
        let tied = died[0] + died[1];
        events += died[0];
        bounded_below |= (died[0] > 0.0) & (at_risk[1] > 0.0);
        bounded_above |= (died[1] > 0.0) & (at_risk[0] > 0.0);
        for earlier in 0..tied as usize {
            let gone = if earlier == 0 { 0.0 } else { earlier as f64 / tied };
            risk.push((at_risk[0] - gone * died[0], at_risk[1] - gone * died[1]));
        }
    });
    let mut estimate = 0.0;
    for _ in 0..if bounded_below && bounded_above { 100 } else { 0 } {
        let ratio = libm::exp(estimate);
        let (mut expected, mut information) = (0.0, 0.0);
        for &(own, other) in &risk {
            let chance = own * ratio / (own * ratio + other);
            (expected, information) = (expected + chance, information + chance * (1.0 - chance));
        }
        // The log likelihood's third derivative is at most its second, so steps this short converge.
        let step = ((events - expected) / information).clamp(-1.0, 1.0);
        estimate += step;
        if step.abs() < 1e-7 {
            return (estimate, 1.0 / information.sqrt());
        }
    }
    (f64::NAN, f64::NAN)
}
