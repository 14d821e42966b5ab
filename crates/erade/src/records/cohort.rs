//! One trial's patients in order of enrolment, with when each outcome became known.

use super::{Closure, Response};
use crate::factor::Strata;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Enrolment {
    pub arm: usize,
    /// `None` if the outcome is missing or pending.
    pub response: Option<Response>,
    pub enrolled: f64,
    /// When the design learns the outcome, or that there will be none.
    pub observed: f64,
}

/// What happens next, to the patient at this position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Enrol(usize),
    Observe(usize),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cohort {
    pub entries: Vec<Enrolment>,
    /// Each patient's level of each factor, patient by patient.
    pub levels: Vec<usize>,
    /// Their covariates likewise.
    pub covariates: Vec<f64>,
    /// The positions, in order, of the patients whose arms the design was told and did not draw.
    pub entered: Vec<usize>,
    /// When each of those was really randomized, which can be long before the design was told.
    pub randomized: Vec<f64>,
    /// So many of those came first, and were drawn before an amendment changed the design.
    pub amended_after: usize,
    pub closures: Vec<Closure>,
}

impl Cohort {
    #[inline(always)]
    pub fn was_entered(&self, patient: usize) -> bool {
        self.entered.binary_search(&patient).is_ok()
    }

    /// The start of a patient's time at risk.
    pub fn at_risk_from(&self, patient: usize) -> f64 {
        let entered = self.entered.binary_search(&patient);
        entered.map_or(self.entries[patient].enrolled, |at| self.randomized[at])
    }

    /// The arms that close just before the patient at this position.
    #[inline(always)]
    pub fn closing(&self, patient: usize) -> impl Iterator<Item = usize> {
        self.closures
            .iter()
            .filter(move |closure| closure.after == patient)
            .map(|closure| closure.arm)
    }

    pub fn levels_of(&self, patient: usize) -> &[usize] {
        let factors = self.levels.len() / self.entries.len();
        &self.levels[patient * factors..][..factors]
    }

    pub fn covariates_of(&self, patient: usize) -> &[f64] {
        let count = self.covariates.len() / self.entries.len();
        &self.covariates[patient * count..][..count]
    }

    /// Makes survival times equal where they differ only by rounding error, as 0.1 + 0.2 and 0.3
    /// do. The tolerance is that of R's survival package, but shrinks with times in a tiny
    /// unit.
    pub fn tie_close_times(&mut self) {
        let mut times: Vec<&mut f64> = (self.entries.iter_mut())
            .filter_map(|entry| match &mut entry.response {
                Some(Response::Survival { time, .. }) => Some(time),
                _ => None,
            })
            .collect();
        times.sort_unstable_by(|a, b| a.total_cmp(b));
        let distinct = || times.chunk_by(|a, b| a == b).map(|same| *same[0]);
        let mean = distinct().sum::<f64>() / distinct().count() as f64;
        let tolerance = f64::EPSILON.sqrt() * if mean < 1e-3 { mean } else { mean.max(1.0) };
        for close in times.chunk_by_mut(|a, b| **b - **a <= tolerance) {
            let least = *close[0];
            close.iter_mut().for_each(|time| **time = least);
        }
    }

    /// Whether each outcome is known, or known to be missing, before the next patient comes.
    pub fn is_prompt(&self) -> bool {
        self.entries.windows(2).all(|pair| pair[0].observed <= pair[1].enrolled)
            && self.entries.last().is_none_or(|last| last.observed.is_finite())
    }

    /// Enrolments and outcomes in the order that the design meets them. Outcomes that are known by
    /// the end come last.
    pub fn steps(&self) -> Vec<Step> {
        let entries = &self.entries;
        // An outcome comes before the first later patient enrolled once it is known.
        let informs = |index: usize| {
            let (later, observed) = (&entries[index + 1..], entries[index].observed);
            let too_soon = match later.first() {
                // The usual case needs no search.
                Some(next) if next.enrolled >= observed => 0,
                _ => later.partition_point(|entry| entry.enrolled < observed),
            };
            index + 1 + too_soon
        };
        let resolved = (0..entries.len()).filter(|&index| entries[index].observed.is_finite());
        let mut outcomes = Vec::with_capacity(entries.len());
        outcomes.extend(resolved.map(|index| (informs(index), index)));
        outcomes.sort_by(|a, b| {
            a.0.cmp(&b.0).then(entries[a.1].observed.total_cmp(&entries[b.1].observed))
        });
        let mut outcomes = outcomes.into_iter().peekable();
        let mut steps = Vec::with_capacity(2 * entries.len());
        for index in 0..entries.len() {
            steps.push(Step::Enrol(index));
            while let Some((_, patient)) = outcomes.next_if(|outcome| outcome.0 == index + 1) {
                steps.push(Step::Observe(patient));
            }
        }
        steps
    }

    pub fn stratum_of(&self, patient: usize, strata: &Strata) -> usize {
        if strata.is_empty() { 0 } else { strata.index(self.levels_of(patient)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trial_is_prompt_if_its_steps_alternate() {
        const WAITS: [f64; 4] = [0.0, 1.0, 1.5, f64::INFINITY];
        for case in 0..64 {
            let entry = |patient: usize| {
                let (enrolled, wait) = (patient as f64, WAITS[case >> (2 * patient) & 3]);
                Enrolment { arm: 0, response: None, enrolled, observed: enrolled + wait }
            };
            let cohort = Cohort { entries: (0..3).map(entry).collect(), ..Cohort::default() };
            let in_turn =
                Vec::from_iter((0..3).flat_map(|at| [Step::Enrol(at), Step::Observe(at)]));
            assert_eq!(cohort.is_prompt(), cohort.steps() == in_turn, "{:?}", cohort.entries);
        }
    }
}
