//! A distribution over the levels, as each one's share, worst first.

use crate::math::bisect;

/// For each level but the best, the chance of it or a worse one. It is exactly 1 where no better
/// level can occur.
pub(super) fn cumulative(shares: &[f64]) -> Vec<f64> {
    let at = |cut: usize| {
        let (worse, better) =
            (shares[..cut].iter().sum::<f64>(), shares[cut..].iter().sum::<f64>());
        worse / (worse + better)
    };
    (1..shares.len()).map(at).collect()
}

fn from_cumulative(cumulative: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut before = 0.0;
    let share = |sum: f64| {
        let sum = sum.max(before);
        sum - std::mem::replace(&mut before, sum)
    };
    cumulative.chain([1.0]).map(share).collect()
}

/// A chance of doing worse, once the odds of doing better are multiplied.
fn with_odds(worse: f64, ratio: f64) -> f64 {
    worse / (worse + (1.0 - worse) * ratio)
}

/// The mixture over log odds ratios, each with its share of the patients.
pub(super) fn shifted(shares: &[f64], points: &[(f64, f64)]) -> Vec<f64> {
    if let [(0.0, _)] = points {
        return shares.into();
    }
    let ratios = Vec::from_iter(points.iter().map(|&(offset, part)| (libm::exp(offset), part)));
    let whole: f64 = points.iter().map(|point| point.1).sum();
    let mixed = |worse| {
        ratios.iter().map(|&(ratio, part)| part * with_odds(worse, ratio)).sum::<f64>() / whole
    };
    from_cumulative(cumulative(shares).into_iter().map(mixed))
}

/// Shifted until it has this mean level, or as near as it can come.
pub(super) fn with_mean(shares: &[f64], mean: f64) -> Vec<f64> {
    let at = |offset: f64| shifted(shares, &[(offset, 1.0)]);
    at(bisect(-50.0, 50.0, |offset| mean_level(&at(offset)) > mean))
}

/// Shifted until it is no better and no worse than `other`, if it can be.
pub(super) fn level_with(shares: &[f64], other: &[f64]) -> Option<Vec<f64>> {
    let at = |offset: f64| shifted(shares, &[(offset, 1.0)]);
    let found = at(bisect(-50.0, 50.0, |offset| theta(&at(offset), other) > 0.5));
    ((theta(&found, other) - 0.5).abs() < 1e-9).then_some(found)
}

/// With each log odds ratio against `base` multiplied; or where one is infinite, the difference.
pub(super) fn scaled(shares: &[f64], base: &[f64], times: f64) -> Vec<f64> {
    if times == 0.0 || shares == base {
        return base.into();
    }
    let moved = |(own, base): (f64, f64)| match (1.0 - own) * base / (own * (1.0 - base)) {
        ratio if ratio.is_normal() => with_odds(base, libm::pow(ratio, times)),
        _ => (base + times * (own - base)).clamp(0.0, 1.0),
    };
    from_cumulative(cumulative(shares).into_iter().zip(cumulative(base)).map(moved))
}

/// The worst level counts as 1.
pub(super) fn mean_level(shares: &[f64]) -> f64 {
    (1..).zip(shares).map(|(level, share)| f64::from(level) * share).sum()
}

/// The mean and the variance, over `own` patients, of the chance of beating an `other` patient.
/// The mean is theta.
pub(super) fn placement(own: &[f64], other: &[f64]) -> (f64, f64) {
    let (mut worse, mut mean, mut square) = (0.0, 0.0, 0.0);
    for (share, other) in own.iter().zip(other) {
        let beaten = worse + other / 2.0;
        (worse, mean, square) =
            (worse + other, mean + share * beaten, square + share * beaten * beaten);
    }
    (mean, (square - mean * mean).max(0.0))
}

/// Theta, which is exactly 1/2 where only rounding would say otherwise.
pub(super) fn theta(own: &[f64], other: &[f64]) -> f64 {
    let (theta, _) = placement(own, other);
    if (theta - 0.5).abs() < 1e-13 { 0.5 } else { theta }
}
