//! Welch's t test and analysis of variance.

use super::tally::Tally;
use crate::inference::{Evidence, heterogeneity};
use crate::lanes::Lanes;

/// The variance of an arm's mean, NaN with fewer than two outcomes.
#[inline(always)]
fn variance_of_mean<V: Lanes>(tally: &Tally<V>) -> V {
    tally.squares / (tally.count * (tally.count - 1.0))
}

/// The standard error of the difference in means, and its degrees of freedom.
#[inline(always)]
pub(crate) fn standard_error<V: Lanes>(arm: &Tally<V>, control: &Tally<V>) -> (V, V) {
    let (own, base) = (variance_of_mean(arm), variance_of_mean(control));
    let part = own / (own + base);
    let rest = part.complement();
    (
        (own + base).sqrt(),
        (part * part / (arm.count - 1.0) + rest * rest / (control.count - 1.0)).inverse(),
    )
}

/// t for the hypothesis that the arm's mean exceeds the control's by `difference`.
#[inline(always)]
pub(crate) fn t<V: Lanes>(arm: &Tally<V>, control: &Tally<V>, difference: f64) -> Evidence<V> {
    let (error, df) = standard_error(arm, control);
    Evidence { value: (arm.mean - control.mean - difference) / error, df }
}

/// Welch's (1951) F.
#[inline(always)]
pub(crate) fn anova<V: Lanes>(tallies: &[Tally<V>]) -> Evidence<V> {
    let k = tallies.len() as f64;
    let mut groups = Vec::with_capacity(tallies.len());
    for tally in tallies {
        groups.push((tally.mean, variance_of_mean(tally)));
    }
    let mut imprecision = tallies[0].count.zero();
    let sum = heterogeneity(
        &groups,
        #[inline(always)]
        |arm, share| {
            imprecision =
                imprecision + share.complement() * share.complement() / (tallies[arm].count - 1.0);
        },
    );
    let correction = imprecision * (2.0 * (k - 2.0) / (k * k - 1.0)) + 1.0;
    Evidence {
        value: sum / (correction * (k - 1.0)),
        df: imprecision.inverse() * ((k * k - 1.0) / 3.0),
    }
}
