//! A trial's posteriors, and what a look makes of them.

use serde::Serialize;

use super::report::{CoursePoint, Ruling};
use crate::Result;
use crate::monitor::{Bars, Findings, Judgement, Standing, TestPlan};
use crate::outcome::{ArmSummary, Family, Posterior, posteriors, tally_up, with_family};
use crate::posterior::{ArmSet, every_arm, set_of};
use crate::records::{Closure, Cohort, Step, TrialData};
use crate::study::Study;

/// A look at the posteriors: its thresholds, and the chances that were held to them.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PosteriorLook {
    /// `best` or `control`.
    pub compare: &'static str,
    /// Above this, an arm is claimed.
    pub superiority: f64,
    /// Below this, it is dropped.
    pub inferiority: Option<f64>,
    /// The threshold for the chances of equivalence.
    pub equivalence: Option<f64>,
    /// That for the chances of futility.
    pub futility: Option<f64>,
    /// Among all arms: the chance that those still open are equivalent.
    pub equivalent: Option<f64>,
    /// Each arm that could be claimed or dropped.
    pub arms: Vec<PosteriorFinding>,
}

/// One arm at such a look. An arm that was closed before has no chances.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PosteriorFinding {
    /// The arm's name.
    pub arm: String,
    /// The chance that it is best, once any inferior arms are gone or when it went itself. Or else
    /// that it beats control, or the margin.
    pub chance: Option<f64>,
    /// Against control: the chance that they are equivalent.
    pub equivalent: Option<f64>,
    /// Against control: the chance that it gains too little.
    pub futile: Option<f64>,
    /// Whether it was closed before this look.
    pub closed: bool,
    /// What the look decides for it.
    pub decision: Ruling,
}

pub(super) fn open_arms<'a>(
    arms: usize,
    closures: impl IntoIterator<Item = &'a Closure>,
) -> ArmSet {
    every_arm(arms) & !set_of(closures.into_iter().map(|closure| closure.arm))
}

/// After the decision. `open` are the arms that were so before it.
pub(super) fn look(
    study: &Study,
    bars: &Bars,
    (findings, standing): (&mut Findings<f64>, &Standing<f64>),
    open: ArmSet,
) -> Option<PosteriorLook> {
    let (test, thresholds, weighing) = (study.test(), bars.posterior?, findings.weighing.as_mut()?);
    let (rules, found, posteriors) =
        (test.posterior.as_ref()?, weighing.judgement, &mut weighing.posteriors);
    let left = found
        .map(|found| open & !found.inferior)
        .filter(|left| test.is_among_all() && left.count_ones() > 1);
    let equivalent = left.and_then(|left| rules.chance_of_equivalence(posteriors, left));
    let of_arm = |(at, arm): (usize, usize)| {
        let (closed, control) = (open >> arm & 1 == 0, test.control);
        let is_judged = found.is_some() && !closed;
        let is_paired = is_judged && !test.is_among_all();
        PosteriorFinding {
            arm: study.arms()[arm].clone(),
            chance: is_judged.then_some(weighing.chances[arm]),
            equivalent: is_paired
                .then(|| rules.chance_of_equivalence(posteriors, 1 << arm | 1 << control))
                .flatten(),
            futile: is_paired
                .then(|| rules.chance_of_futility(posteriors, [arm, control]))
                .flatten(),
            closed,
            decision: ruling(test, standing, found.unwrap_or_default(), [at, arm]),
        }
    };
    Some(PosteriorLook {
        compare: rules.compare.name(),
        superiority: thresholds.superiority,
        inferiority: thresholds.inferiority,
        equivalence: thresholds.equivalence,
        futility: thresholds.futility,
        equivalent,
        arms: test.candidates().enumerate().map(of_arm).collect(),
    })
}

fn ruling(
    test: &TestPlan,
    standing: &Standing<f64>,
    found: Judgement,
    [at, arm]: [usize; 2],
) -> Ruling {
    let is_among = |arms: ArmSet| arms >> arm & 1 == 1;
    match () {
        () if is_among(found.inferior) => Ruling::Inferiority,
        () if is_among(found.equivalent) => Ruling::Equivalence,
        () if test.is_among_all() && standing.is_alike && standing.is_open(at) => {
            Ruling::Equivalence
        }
        // Data do not say why an arm was dropped at an earlier look.
        () if standing.dropped[at] && !is_among(found.futile) => Ruling::NoClaim,
        () => Ruling::of(standing.claimed[at], standing.dropped[at], standing.is_going),
    }
}

/// In a study with a prior: each arm's posterior, and its chance of being best along the course.
pub(super) fn add_posteriors<F: Family>(
    study: &Study,
    cohort: &Cohort,
    (tallies, open): (&[F::Tally<f64>], ArmSet),
    arms: &mut [ArmSummary],
    course: &mut [CoursePoint],
) {
    let Some(prior) = &study.prior else { return };
    let (test, all) = (study.test(), posteriors::<F>(prior, tallies, 0.0));
    let own = Posterior::of_arms(all, open, test.control, test.tail());
    arms.iter_mut().zip(own).for_each(|(arm, posterior)| arm.posterior = posterior);
    let points = Vec::from_iter(course.iter().map(|point| point.patients));
    let chances = trace_best::<F>(study, cohort, &points);
    course.iter_mut().zip(chances).for_each(|(point, best)| point.best = best);
}

/// Each arm's chance of being best after each of these rising numbers of patients, from what was
/// known when the next came. There are none without a prior, or while a posterior is improper.
///
/// # Errors
/// If a patient does not fit the study.
pub fn chances_of_best(
    study: &Study,
    data: &TrialData,
    points: &[usize],
) -> Result<Vec<Option<Vec<f64>>>> {
    let (cohort, _) = super::cohort::in_order(study, data)?;
    Ok(with_family!(study.outcome().kind, F => trace_best::<F>(study, &cohort, points)))
}

fn trace_best<F: Family>(
    study: &Study,
    cohort: &Cohort,
    points: &[usize],
) -> Vec<Option<Vec<f64>>> {
    let Some(prior) = &study.prior else { return Vec::new() };
    let (arms, mut found) = (study.arms().len(), Vec::new());
    let mut tallies = vec![F::empty(study.outcome(), 0.0); arms];
    let best = |patients: usize, tallies: &[F::Tally<f64>], now: f64| {
        let open =
            open_arms(arms, cohort.closures.iter().filter(|closure| closure.after < patients));
        let (mut posteriors, mut best) = (posteriors::<F>(prior, tallies, now), vec![0.0; arms]);
        posteriors.are_proper(open).then(|| posteriors.best(open, &mut best)).map(|()| best)
    };
    for step in cohort.steps() {
        let (Step::Enrol(index) | Step::Observe(index)) = step;
        let (entry, arm) = (&cohort.entries[index], cohort.entries[index].arm as f64);
        if let Step::Enrol(_) = step {
            if points.get(found.len()) == Some(&index) {
                found.push(best(index, &tallies, entry.enrolled));
            }
            F::enter(&mut tallies, arm, entry.enrolled);
        } else if let Some(seen) = F::observation(entry.response, arm, entry.enrolled) {
            F::record(&mut tallies, &seen, 0.0);
        }
    }
    let all = tally_up::<F>(study.outcome(), arms, &cohort.entries);
    found.resize(points.len(), best(cohort.entries.len(), &all, 0.0));
    found
}
