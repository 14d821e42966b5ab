//! Targets written in Rust by the library's user.

use super::estimate::Estimate;

/// What is known of one arm when a target is computed. A value that cannot be estimated is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArmEstimate {
    /// The success rate, the mean measurement, or the mean time to the event.
    pub mean: f64,
    /// The standard deviation of one outcome; for survival, the mean over the square root of the
    /// chance that an event is seen.
    pub sd: f64,
}

/// A target of your own. Every engine can use it, and `theory` finds its lower bound.
///
/// It must be a pure function of the estimates, or results will not be reproducible.
///
/// ```
/// use erade::{ArmEstimate, CustomTarget, DesignBuilder, ScenarioBuilder, Study, TargetChoice};
///
/// #[derive(Debug)]
/// struct InProportionToSuccess;
///
/// impl CustomTarget for InProportionToSuccess {
///     fn name(&self) -> &str {
///         "in proportion to success"
///     }
///     fn weights(&self, arms: &[ArmEstimate], weights: &mut [f64]) {
///         for (weight, arm) in weights.iter_mut().zip(arms) {
///             *weight = arm.mean;
///         }
///     }
/// }
///
/// let study = Study::builder()
///     .patients([100])
///     .design(DesignBuilder::erade(TargetChoice::custom(InProportionToSuccess)))
///     .scenario(ScenarioBuilder::binary([0.6, 0.2]))
///     .build()?;
/// let target = erade::theory(&study)?.results[0].arms[0].target.unwrap();
/// assert!((target - 0.75).abs() < 1e-12);
/// # Ok::<(), erade::Error>(())
/// ```
pub trait CustomTarget: std::fmt::Debug + Send + Sync {
    /// What results call it. Two targets in one study need different names.
    fn name(&self) -> &str;

    /// Writes one weight per arm; the shares are in proportion to them. If any is NaN, infinite or
    /// negative, or all are 0, the shares are equal. An arm that has been closed gets no share, whatever
    /// its weight.
    fn weights(&self, arms: &[ArmEstimate], weights: &mut [f64]);
}

pub(super) fn weights(
    target: &dyn CustomTarget,
    has_sd: bool,
    estimates: &[Estimate<f64>],
    weights: &mut [f64],
) {
    let mut arms = [ArmEstimate { mean: 0.0, sd: 0.0 }; crate::limits::ARMS];
    for (arm, estimate) in arms.iter_mut().zip(estimates) {
        let sd = if has_sd { estimate.variance.sqrt() } else { f64::NAN };
        *arm = ArmEstimate { mean: estimate.mean, sd };
    }
    target.weights(&arms[..estimates.len()], weights);
    if weights.iter().any(|&weight| weight < 0.0) {
        weights.fill(f64::NAN);
    }
}
