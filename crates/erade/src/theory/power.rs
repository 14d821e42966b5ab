//! Approximate power, taking the shares as fixed at the target.

use crate::design::Design;
use crate::inference::{Basis, Cutoff, Reference, Statistic, heterogeneity};
use crate::math::distribution::noncentral_chi_square_tail;
use crate::math::{finite, normal};
use crate::monitor::Decision;
use crate::monitor::boundaries::crossings;
use crate::outcome::{Groups, Law};
use crate::results::{ByStatistic, Evaluation, Figure, LookResult};
use crate::scenario::Scenario;
use crate::study::Study;

fn groups(study: &Study, statistic: Statistic, truth: &[Law], counts: &[f64]) -> Groups {
    study.outcome().model().groups(statistic, &Vec::from_iter(truth), counts)
}

pub(super) fn fill(
    result: &mut Evaluation,
    study: &Study,
    decision: &Decision,
    scenario: &Scenario,
    target: &[f64],
) {
    let (test, size) = (study.test(), result.patients as f64);
    if test.has_looks() && target.len() > 2 {
        return result.notes.push(
            "there is no formula for power with interim looks and more than two arms".into(),
        );
    }
    if test.has_looks() && (scenario.has_delay() || study.outcome().form().is_lifetime()) {
        result.notes.push(
            "the chances of stopping take each look to know all its patients' outcomes".into(),
        );
    }
    let truth = scenario.laws(study.factors());
    let counts = outcomes(size, target, scenario);
    let stops = |statistic: Statistic| {
        let Groups { assumed, actual } = groups(study, statistic, &truth, &counts);
        if test.is_global() {
            return vec![global_power(study, decision, &assumed)];
        }
        if target.len() > 2 {
            return vec![any_arm_power(study, statistic, decision.boundaries[0], &truth, &counts)];
        }
        let error = |groups: &[(f64, f64)]| (groups[0].1 + groups[1].1).sqrt();
        let gap = actual[1 - study.control()].0 - actual[study.control()].0;
        let (drift, stretch) =
            (study.outcome().direction() * gap / error(&actual), error(&assumed) / error(&actual));
        if !(drift.is_finite() && stretch.is_finite()) {
            return vec![f64::NAN; test.looks.len()];
        }
        let boundaries: Vec<f64> = decision.boundaries.iter().map(|z| z * stretch).collect();
        crossings(&test.looks, &boundaries, test.sides, drift)
    };
    let has_formula = |statistic: &Statistic| statistic.basis() == Basis::Arms;
    let statistics = test.statistics().into_iter().filter(has_formula);
    result.reject = ByStatistic::from_options(
        statistics.map(|s| (s, Figure::chance(stops(s).iter().sum(), None))),
    );
    if !has_formula(&test.statistic) {
        return result.notes.push(format!(
            "there is no formula for the power of the {} test",
            test.statistic.name()
        ));
    }
    if target.len() == 2 {
        result.arms[1 - study.control()].reject = result.power();
    }
    if let (true, Ok(patients)) = (test.has_looks(), test.look_patients(result.patients)) {
        let mut stops = stops(test.statistic);
        stops.pop();
        stops.push(1.0 - stops.iter().sum::<f64>());
        result.mean_patients =
            Figure::exact(patients.iter().zip(&stops).map(|(&n, stop)| n as f64 * stop).sum());
        let look = |(patients, stop)| LookResult { patients, stop: Figure::chance(stop, None) };
        result.looks = Some(patients.into_iter().zip(stops).map(look).collect());
    }
}

/// The power of a single analysis at the nominal level, to start a search from.
pub(crate) fn rough_power(
    study: &Study,
    design: &Design,
    scenario: &Scenario,
    patients: f64,
) -> Option<f64> {
    let (truth, test) = (scenario.laws(study.factors()), study.test());
    let counts = outcomes(patients, &design.target.at(&Law::estimates(&truth))?, scenario);
    if truth.len() > 2 && test.sides == 1 {
        let z = normal::critical(test.tail() / (truth.len() - 1) as f64);
        return finite(any_arm_power(study, study.test().usual(), z, &truth, &counts));
    }
    let shift = heterogeneity(&groups(study, test.usual(), &truth, &counts).assumed, |_, _| {});
    let (df, level) =
        if truth.len() == 2 { (1, 2.0 * test.tail()) } else { (truth.len() - 1, test.level) };
    (!shift.is_nan()).then(|| {
        noncentral_chi_square_tail(Reference::ChiSquare(df).critical(level, 0.0), df, shift)
    })
}

/// Each arm's expected number of known outcomes.
pub(super) fn outcomes(patients: f64, target: &[f64], scenario: &Scenario) -> Vec<f64> {
    target
        .iter()
        .zip(&scenario.missing)
        .map(|(share, lost)| patients * share * (1.0 - lost))
        .collect()
}

/// The chance that some arm beats control by `z`. Given the control's error, the arms are
/// independent.
fn any_arm_power(
    study: &Study,
    statistic: Statistic,
    z: f64,
    truth: &[Law],
    counts: &[f64],
) -> f64 {
    const STEP: f64 = 0.02;
    let control = study.control();
    // For each arm: how far it must exceed its mean, and the errors of its own mean and the
    // control's.
    let of_arm = |arm: usize| {
        let (laws, counts) = ([&truth[arm], &truth[control]], [counts[arm], counts[control]]);
        let Groups { assumed, actual } = study.outcome().model().groups(statistic, &laws, &counts);
        let gain = study.outcome().direction() * (actual[0].0 - actual[1].0);
        (z * (assumed[0].1 + assumed[1].1).sqrt() - gain, actual[0].1.sqrt(), actual[1].1.sqrt())
    };
    let arms: Vec<_> = study.treatments().map(of_arm).collect();
    let none_beats = |error: f64| {
        arms.iter()
            .map(|(bar, own, base)| normal::tail(-(bar + error * base) / own))
            .product::<f64>()
    };
    let errors = (-400..400).map(|step| (f64::from(step) + 0.5) * STEP);
    1.0 - errors.map(|error| STEP * normal::density(error) * none_beats(error)).sum::<f64>()
}

fn global_power(study: &Study, decision: &Decision, groups: &[(f64, f64)]) -> f64 {
    let df = groups.len() - 1;
    let critical = match decision.cutoff(0) {
        Cutoff::Fixed(f) if study.outcome().facts().is_studentized => f * df as f64,
        Cutoff::Fixed(chi_square) => *chi_square,
        Cutoff::Varying { tail, .. } => Reference::ChiSquare(df).critical(*tail, 0.0),
    };
    let shift = heterogeneity(groups, |_, _| {});
    if shift.is_nan() { shift } else { noncentral_chi_square_tail(critical, df, shift) }
}
