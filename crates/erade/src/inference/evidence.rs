//! Test statistics, and how they are compared.

use crate::lanes::Lanes;
use crate::math::distribution::student_tail;
use crate::math::normal;

/// Statistics this close, relative to their size, count as tied.
pub(crate) const TIE: f64 = 1e-9;

/// Whether `value` is as extreme as `observed`. An undefined statistic is the least extreme.
pub(crate) fn is_as_extreme(value: f64, observed: f64) -> bool {
    observed.is_nan() || value >= observed || value >= observed - TIE * observed.abs().max(1.0)
}

/// A test statistic. NaN (no outcomes, or 0 / 0) never rejects, and infinity always does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence<V> {
    pub value: V,
    /// The denominator's degrees of freedom, for a t or an F.
    pub df: V,
}

impl<V: Lanes> Evidence<V> {
    /// A z or a chi-square.
    #[inline(always)]
    pub fn large_sample(value: V) -> Self {
        Self { value, df: value.splat(f64::INFINITY) }
    }

    /// The larger of two, or the one that is defined.
    #[inline(always)]
    pub fn stronger(self, other: Self) -> Self {
        let is_other = !self.value.defined() | self.value.less(other.value);
        Self {
            value: V::select(is_other, other.value, self.value),
            df: V::select(is_other, other.df, self.df),
        }
    }

    /// A statistic that is positive when the arm is better, made to grow with the evidence.
    #[inline(always)]
    pub fn sided(self, sides: usize) -> Self {
        Self { value: if sides == 2 { self.value.abs() } else { self.value }, df: self.df }
    }
}

impl Evidence<f64> {
    /// The z with the same p-value as this t.
    pub fn as_z(self) -> f64 {
        match student_tail(self.value.abs(), self.df) {
            tail if tail > 0.0 && self.value.is_finite() => {
                normal::critical(tail).copysign(self.value)
            }
            _ => self.value,
        }
    }
}

/// The sum of `(mean - M)^2 / variance` over groups, where M is the mean weighted by precision.
/// Each group is a mean and its variance; `share_of_weight` is told each group's part in M.
///
/// Groups of zero variance take all the weight, as they do in the limit.
#[inline(always)]
pub(crate) fn heterogeneity<V: Lanes>(
    groups: &[(V, V)],
    mut share_of_weight: impl FnMut(usize, V),
) -> V {
    let zero = groups[0].0.zero();
    let mut any_certain = zero.constant_mask(false);
    // Measuring from a certain group's mean makes equal means differ by exactly 0.
    let mut origin = groups[0].0;
    for &(mean, variance) in groups {
        any_certain = any_certain | variance.is(0.0);
        origin = V::select(variance.is(0.0), mean, origin);
    }
    let (mut weights, mut weighted) = (zero, zero);
    for &(mean, variance) in groups {
        let weight = V::select(any_certain, zero.flag(variance.is(0.0)), variance.inverse());
        (weights, weighted) = (weights + weight, weighted + weight * (mean - origin));
    }
    let centre = weighted / weights;
    let (mut sum, mut informative) = (zero, zero.constant_mask(false));
    for (index, &(mean, variance)) in groups.iter().enumerate() {
        let gap = mean - origin - centre;
        let silent = gap.is(0.0) & variance.is(0.0);
        sum = sum + (gap * gap / variance).only(!silent);
        informative = informative | !silent;
        let weight = V::select(any_certain, zero.flag(variance.is(0.0)), variance.inverse());
        share_of_weight(index, weight / weights);
    }
    sum.valid_if(informative)
}
