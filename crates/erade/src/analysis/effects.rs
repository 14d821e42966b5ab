//! Each arm's effect against control.

use super::{Effect, Interval};
use crate::inference::{Details, Estimated, Reference, Sample, proportions, welch};
use crate::math::{finite, normal};
use crate::outcome::OutcomeKind;
use crate::study::Study;

fn interval((estimate, (lower, upper)): (f64, (f64, f64))) -> Interval {
    let limit = |limit: f64| finite(limit).filter(|_| !estimate.is_nan());
    Interval { estimate: finite(estimate), lower: limit(lower), upper: limit(upper) }
}

/// A note for each comparison within strata that has to leave patients out.
pub(super) fn unmatched(study: &Study, details: &Details) -> Vec<String> {
    let note = |arm: usize| {
        let count = Some(details.unmatched([arm, study.control()])).filter(|count| *count > 0)?;
        let name = &study.arms()[arm];
        Some(format!(
            "{count} outcomes are in strata that lack either {name:?} or the control, and count \
             for nothing in that comparison"
        ))
    };
    study.treatments().filter(|_| study.test().is_within_strata()).filter_map(note).collect()
}

pub(super) fn against_control(sample: &Sample<'_, f64>, details: &Details) -> Vec<Effect> {
    let (study, test, kind) = (sample.study, sample.study.test(), sample.study.outcome().kind);
    let (z, base) = (normal::critical(test.tail()), &sample.tallies[study.control()]);
    let of_arm = |arm: usize| {
        let own = &sample.tallies[arm];
        let difference = own.plain_mean(kind) - base.plain_mean(kind);
        let around = |Estimated { value, se, df }| {
            let reach = if df.is_nan() {
                df
            } else {
                se * Reference::of(kind, 2).critical(test.tail(), df)
            };
            (value, (value - reach, value + reach))
        };
        let detailed = details.effect(study, arm).map(around);
        let (measure, found) = match (kind, detailed) {
            (OutcomeKind::Survival, Some((log, (low, high)))) => {
                ("hazard ratio", (libm::exp(log), (libm::exp(low), libm::exp(high))))
            }
            (OutcomeKind::Binary, Some((value, (low, high)))) => {
                ("risk difference", (value, (low.max(-1.0), high.min(1.0))))
            }
            (OutcomeKind::Binary, None) => {
                ("risk difference", (difference, proportions::difference_interval(own, base, z)))
            }
            _ => {
                let (se, df) = welch::standard_error(own, base);
                (
                    "mean difference",
                    detailed.unwrap_or_else(|| around(Estimated { value: difference, se, df })),
                )
            }
        };
        let Interval { estimate, lower, upper } = interval(found);
        let evidence = sample.against_control(test.pairwise_statistic(kind), arm).sided(test.sides);
        let has_ratios = kind == OutcomeKind::Binary && detailed.is_none();
        Effect {
            arm: study.arms()[arm].clone(),
            measure,
            estimate,
            lower,
            upper,
            risk_ratio: has_ratios.then(|| interval(proportions::risk_ratio(own, base, z))),
            odds_ratio: has_ratios.then(|| interval(proportions::odds_ratio(own, base, z))),
            p: finite(test.sides as f64 * Reference::of(kind, 2).tail(evidence.value, evidence.df)),
            p_holm: None,
        }
    };
    let mut effects: Vec<Effect> = study.treatments().map(of_arm).collect();
    let mut ranked: Vec<(f64, usize)> =
        effects.iter().enumerate().filter_map(|(at, effect)| Some((effect.p?, at))).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut adjusted: f64 = 0.0;
    for (rank, (p, at)) in ranked.into_iter().enumerate() {
        adjusted = adjusted.max(p * (effects.len() - rank) as f64).min(1.0);
        effects[at].p_holm = Some(adjusted);
    }
    effects
}
