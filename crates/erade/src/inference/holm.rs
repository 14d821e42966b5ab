//! Holm's (1979) step-down procedure.

use crate::lanes::{Lanes, Mask};

/// Adds to the comparisons that are `rejected`. `passes(remaining, comparison)` says whether one is
/// beyond the bar for that many remaining.
#[inline(always)]
pub(crate) fn step_down<V: Lanes>(
    zero: V,
    rejected: &mut [V::Mask],
    passes: impl Fn(usize, usize) -> V::Mask,
) {
    let (comparisons, mut going) = (rejected.len(), zero.constant_mask(true));
    for step in 0..comparisons {
        let mut count = zero;
        for (comparison, rejected) in rejected.iter_mut().enumerate() {
            *rejected = *rejected | (going & passes(comparisons - step, comparison));
            count = count.counting(*rejected);
        }
        going = going & count.above(step as f64);
        if !going.any() {
            break;
        }
    }
}

/// For each p-value, the least level at which the procedure rejects it.
pub(crate) fn adjusted(p: &[Option<f64>]) -> Vec<Option<f64>> {
    let mut adjusted: Vec<_> = p.iter().map(|p| p.map(|_| 1.0_f64)).collect();
    for level in
        p.iter().flatten().flat_map(|own| (1..=p.len()).map(move |times| own * times as f64))
    {
        let passes =
            |remaining: usize, at: usize| p[at].is_some_and(|p| p * remaining as f64 <= level);
        let mut rejected = vec![false; p.len()];
        step_down(0.0, &mut rejected, passes);
        for (least, _) in adjusted.iter_mut().zip(rejected).filter(|pair| pair.1) {
            *least = least.map(|least| least.min(level));
        }
    }
    adjusted
}

#[cfg(test)]
mod tests {
    /// R: p.adjust(c(0.25, 0.125, 0.0625, 0.75, 0.125), "holm", n = 6).
    #[test]
    fn adjusted_values_agree_with_r() {
        let p = [Some(0.25), Some(0.125), Some(0.0625), None, Some(0.75), Some(0.125)];
        let expected = [Some(0.75), Some(0.625), Some(0.375), None, Some(1.0), Some(0.625)];
        assert_eq!(super::adjusted(&p), expected);
    }
}
