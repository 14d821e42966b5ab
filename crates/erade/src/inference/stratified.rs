//! Tests that compare arms within strata. Each takes every stratum's tally of every arm, and the
//! arms to compare.

use super::score::Score;
use super::{Estimated, Evidence};
use crate::outcome::{OutcomeKind, Tally};

/// The Cochran-Mantel-Haenszel test, without continuity correction.
pub(super) fn proportions(tallies: &[Tally<f64>], arms: usize, groups: &[usize]) -> f64 {
    let mut score = Score::new(groups.len(), 0.0);
    let (mut counts, mut hits) = (vec![0.0; groups.len()], vec![0.0; groups.len()]);
    for stratum in tallies.chunks(arms) {
        for (index, &arm) in groups.iter().enumerate() {
            (counts[index], hits[index]) = (stratum[arm].count, stratum[arm].successes);
        }
        score.add_table(&counts, &hits);
    }
    score.statistic()
}

/// Each arm's deviations from its strata's means, with each arm's own within-stratum variance and
/// Satterthwaite's degrees of freedom. With two arms and one stratum it is Welch's test.
pub(super) fn means(tallies: &[Tally<f64>], arms: usize, groups: &[usize]) -> Evidence<f64> {
    let (score, df) = deviations(tallies, arms, groups);
    Evidence { value: score.statistic() / (groups.len() - 1) as f64, df }
}

/// The strata's differences in means, weighted as in the test.
pub(super) fn mean_difference(tallies: &[Tally<f64>], arms: usize, pair: [usize; 2]) -> Estimated {
    let ((score, df), weight) =
        (deviations(tallies, arms, &pair), total_weight(tallies, arms, pair));
    Estimated { value: score.excess[0] / weight, se: score.covariance[0].sqrt() / weight, df }
}

/// The Mantel-Haenszel difference in rates, with Sato's (1989) variance.
pub(super) fn risk_difference(tallies: &[Tally<f64>], arms: usize, pair: [usize; 2]) -> Estimated {
    let (mut excess, mut p, mut q) = (0.0, 0.0, 0.0);
    for stratum in tallies.chunks(arms) {
        let [(n1, x1), (n0, x0)] = pair.map(|arm| (stratum[arm].count, stratum[arm].successes));
        let n = (n1 + n0).max(1.0);
        excess += (x1 * n0 - x0 * n1) / n;
        p += (n1 * n1 * x0 - n0 * n0 * x1 + n1 * n0 * (n0 - n1) / 2.0) / (n * n);
        q += (x1 * (n0 - x0) + x0 * (n1 - x1)) / (2.0 * n);
    }
    let weight = total_weight(tallies, arms, pair);
    Estimated::large_sample(excess / weight, (excess / weight * p + q).max(0.0).sqrt() / weight)
}

/// The strata's differences, weighted by the strata's sizes. Weights that rest on each arm's count
/// would follow the allocation, and so the outcomes. A stratum that lacks an arm has no weight.
pub(super) fn average_difference(
    kind: OutcomeKind,
    tallies: &[Tally<f64>],
    arms: usize,
    pair: [usize; 2],
) -> Estimated {
    let strata =
        || tallies.chunks(arms).filter(|stratum| pair.iter().all(|arm| stratum[*arm].count > 0.0));
    let size = |stratum: &[Tally<f64>]| stratum.iter().map(|tally| tally.count).sum::<f64>();
    let total: f64 = strata().map(size).sum();
    let weighted = |term: &dyn Fn(&[Tally<f64>], f64) -> f64| {
        strata().map(|s| term(s, size(s) / total)).sum::<f64>()
    };
    let value =
        weighted(&|s, weight| weight * (s[pair[0]].plain_mean(kind) - s[pair[1]].plain_mean(kind)));
    let df = pair.map(|arm| residual_df(tallies, arms, arm));
    let variances = [0, 1].map(|side| {
        let arm = pair[side];
        let pooled =
            tallies.chunks(arms).map(|stratum| stratum[arm].squares).sum::<f64>() / df[side];
        weighted(&|stratum, weight| {
            let Tally { count, successes, .. } = stratum[arm];
            // Half a success and half a failure keep a rate of 0 or 1 from seeming certain, and
            // the last factor makes up for estimating the rate from so few.
            let rate = (successes + 0.5) / (count + 1.0);
            weight * weight / count
                * if kind == OutcomeKind::Binary {
                    rate * (1.0 - rate) * (count + 1.0) / count
                } else {
                    pooled
                }
        })
    });
    let variance = variances[0] + variances[1];
    let part = |side: usize| (variances[side] / variance) * (variances[side] / variance) / df[side];
    match kind {
        _ if total == 0.0 => Estimated::large_sample(f64::NAN, f64::NAN),
        OutcomeKind::Binary => Estimated::large_sample(value, variance.sqrt()),
        _ => Estimated { value, se: variance.sqrt(), df: 1.0 / (part(0) + part(1)) },
    }
}

fn residual_df(tallies: &[Tally<f64>], arms: usize, arm: usize) -> f64 {
    tallies.chunks(arms).map(|stratum| (stratum[arm].count - 1.0).max(0.0)).sum()
}

fn total_weight(tallies: &[Tally<f64>], arms: usize, [arm, control]: [usize; 2]) -> f64 {
    let weight = |s: &[Tally<f64>]| {
        s[arm].count * s[control].count / (s[arm].count + s[control].count).max(1.0)
    };
    tallies.chunks(arms).map(weight).sum()
}

fn deviations(tallies: &[Tally<f64>], arms: usize, groups: &[usize]) -> (Score<f64>, f64) {
    let strata = || tallies.chunks(arms);
    let residual_df = |arm: usize| residual_df(tallies, arms, arm);
    let variance = |&arm: &usize| strata().map(|s| s[arm].squares).sum::<f64>() / residual_df(arm);
    let variances: Vec<f64> = groups.iter().map(variance).collect();
    let size = groups.len() - 1;
    let mut score = Score::new(groups.len(), 0.0);
    // What each arm's variance adds to the trace of the covariance of all the scores.
    let mut parts = vec![0.0; groups.len()];
    for stratum in strata() {
        let cell = |group: usize| &stratum[groups[group]];
        let count: f64 = (0..=size).map(|group| cell(group).count).sum();
        let loading = |i: usize, g: usize| f64::from(u8::from(i == g)) - cell(i).count / count;
        for g in (0..=size).filter(|&g| cell(g).count > 0.0) {
            let weight = cell(g).count * variances[g];
            parts[g] += (0..=size).map(|i| weight * loading(i, g) * loading(i, g)).sum::<f64>();
            for i in 0..size {
                score.excess[i] +=
                    cell(i).count * cell(g).count / count * (cell(i).mean - cell(g).mean);
                for j in 0..size {
                    score.covariance[i * size + j] += weight * loading(i, g) * loading(j, g);
                }
            }
        }
    }
    let trace: f64 = parts.iter().sum();
    let share = |(part, &arm): (&f64, &usize)| (part / trace) * (part / trace) / residual_df(arm);
    (score, 1.0 / parts.iter().zip(groups).map(share).sum::<f64>())
}
