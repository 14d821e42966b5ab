//! How an analysis stands to the trial's record of its looks and closed arms.

use super::report::{Effect, Look};
use crate::monitor::{Standing, TestPlan};
use crate::records::{Closure, TrialData};
use crate::study::Study;
use crate::wording::Advice;

pub(super) fn of_later_closure(study: &Study, closure: &Closure) -> Advice {
    let (name, number) = (&study.arms()[closure.arm], closure.after_look);
    format!("{name:?} was closed after look {number}, and so is still judged in it").into()
}

pub(super) fn of_closed_arms(test: &TestPlan, effects: &[Effect]) -> Option<Advice> {
    let standing = match test.has_looks() {
        true => {
            "keeps the decision of the look that closed it, whose analysis has its stage-wise results"
        }
        false => "cannot be claimed, though the p-values of the whole trial count it",
    };
    let note = format!(
        "a closed arm {standing}. Its figures here use every control, even those enrolled after it closed"
    );
    has_closed_arm(test, effects).then(|| note.into())
}

/// A test of the whole trial counts every patient.
pub(super) fn unclaimed_rejection(
    test: &TestPlan,
    standing: &Standing<f64>,
    effects: &[Effect],
) -> Option<Advice> {
    let is_unclaimed = standing.rejects && !standing.claimed.contains(&true);
    (is_unclaimed && has_closed_arm(test, effects)).then(|| {
        "the test of the whole trial rejects, but no arm is claimed: the rejection may rest on an \
         arm that was dropped"
            .into()
    })
}

fn has_closed_arm(test: &TestPlan, effects: &[Effect]) -> bool {
    effects.iter().any(|effect| effect.closed) && !test.is_bayesian()
}

/// If the look is the latest on record, and now decides otherwise, for the trial or in its claims.
pub(super) fn changed_decision(
    study: &Study,
    data: &TrialData,
    look: &Look,
    (standing, effects): (&Standing<f64>, &[Effect]),
) -> Option<Advice> {
    let ruling = data.ruling.as_deref().filter(|_| look.number == data.looks.len())?;
    let (test, names) = (study.test(), study.arms());
    let is_worse = |arm: usize| {
        let mut open = effects.iter().filter(|effect| !effect.closed && !test.is_bayesian());
        open.any(|effect| effect.arm == names[arm] && effect.z.is_some_and(|z| z < 0.0))
    };
    let has_same_claims = test.candidates().zip(&standing.claimed).all(|(arm, &is_claimed)| {
        let recorded = data.claimed.iter().find(|(own, _)| *own == arm);
        recorded.map(|&(_, was_worse)| was_worse) == is_claimed.then(|| is_worse(arm))
    });
    if has_same_claims && ruling.eq_ignore_ascii_case(look.decision.name()) {
        return None;
    }
    let claimed = String::from_iter(data.claimed.iter().filter_map(|&(arm, was_worse)| {
        Some(format!(
            ", claiming {:?}{}",
            names.get(arm)?,
            if was_worse { " as worse" } else { "" }
        ))
    }));
    let warning = format!(
        "look {} is on record as {ruling:?}{claimed}, but with their overrun or corrections the data \
         no longer reach that decision; report both",
        look.number
    );
    Some(warning.into())
}

pub(super) fn lost_claim(study: &Study, closure: &Closure) -> Advice {
    let (name, number) = (&study.arms()[closure.arm], closure.after_look);
    format!(
        "{name:?} keeps its claim from look {number}, but today's data, cut back to that look, would \
         not give it; check the corrections and late entries since, and report both"
    )
    .into()
}
