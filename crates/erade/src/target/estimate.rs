//! What a target knows of an arm.

/// An arm's mean, and the variance that one patient contributes to estimating it. NaN is unknown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate<V> {
    pub mean: V,
    pub variance: V,
}
