//! The statistics at earlier looks, from the data as they must have stood then.

use crate::math::finite;
use crate::monitor::{Bars, Decision, LooksBy, Sample, Standing, TestPlan};
use crate::outcome::Family;
use crate::posterior::{ArmSet, set_of};
use crate::records::{Closure, Cohort, Response};

/// Each other arm's z when the information was `count`.
pub(super) fn z_at<F: Family>(
    test: &TestPlan,
    decision: &Decision,
    cohort: &Cohort,
    count: usize,
) -> Vec<Option<f64>> {
    let Some((then, patients)) = as_it_stood(cohort, test.looks_by, count) else {
        return Vec::new();
    };
    let tallied = test.tallied::<F>(&then, patients);
    let sample = Sample { test, data: tallied.data() };
    test.treatments()
        .map(|arm| finite(decision.z(sample.against_control(test.statistic, arm))))
        .collect()
}

/// The arms that a look with these bars would have left claimed, when the information was `count`.
pub(super) fn claimed_at<F: Family>(
    test: &TestPlan,
    decision: &Decision,
    cohort: &Cohort,
    (count, bars): (usize, &Bars),
) -> Option<ArmSet> {
    let (then, patients) = as_it_stood(cohort, test.looks_by, count)?;
    let closed = cohort.closures.iter().copied().filter(|closure| closure.after < patients);
    let mut standing = standing_after(test, &Vec::from_iter(closed));
    let tallied = test.tallied::<F>(&then, patients);
    let sample = Sample { test, data: tallied.data() };
    let mut findings = decision.findings(&sample, test.pairwise_statistic());
    decision.decide(&mut findings, bars, true, &mut standing);
    let claimed = test.candidates().enumerate().filter(|(at, _)| standing.claimed[*at]);
    Some(set_of(claimed.map(|(_, arm)| arm)))
}

pub(super) fn standing_after(test: &TestPlan, closures: &[Closure]) -> Standing<f64> {
    let mut standing = Standing::new(test, 0.0);
    for (at, arm) in test.candidates().enumerate() {
        let closure = closures.iter().find(|closure| closure.arm == arm);
        standing.claimed[at] = closure.is_some_and(|closure| closure.is_claimed);
        standing.dropped[at] = closure.is_some_and(|closure| !closure.is_claimed);
    }
    standing
}

/// With the patients who had come; `None` where the data lack the dates.
fn as_it_stood(cohort: &Cohort, by: LooksBy, count: usize) -> Option<(Cohort, usize)> {
    let entries = &cohort.entries;
    let known_at = |at: usize| match entries[at].response? {
        Response::Survival { time, event } => event.then_some(cohort.at_risk_from(at) + time),
        _ => Some(entries[at].observed),
    };
    let mut known = Vec::from_iter((0..entries.len()).filter_map(|at| Some((known_at(at)?, at))));
    known.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Undated outcomes are all known at 0, in the order of their rows.
    let (now, last) = match by {
        LooksBy::Enrolled => (entries.get(count)?.enrolled, count - 1),
        _ => *known.get(count - 1)?,
    };
    let is_dated = entries.iter().any(|entry| entry.enrolled > 0.0);
    let (mut then, mut patients) = (cohort.clone(), 0);
    for (at, entry) in then.entries.iter_mut().enumerate() {
        let is_life = matches!(entry.response, Some(Response::Survival { .. }));
        let start = if is_life { cohort.at_risk_from(at) } else { entry.enrolled };
        let has_come = start <= now && (by != LooksBy::Enrolled || at <= last);
        if has_come && (is_dated || at <= last) {
            patients = at + 1;
        }
        entry.response = match entry.response.filter(|_| has_come) {
            Some(Response::Survival { .. }) if !is_dated => return None,
            Some(Response::Survival { time, .. }) if start + time > now => {
                Some(Response::Survival { time: now - start, event: false })
            }
            life @ Some(Response::Survival { .. }) => life,
            response => response.filter(|_| (entry.observed, at) <= (now, last)),
        };
    }
    Some((then, patients))
}
