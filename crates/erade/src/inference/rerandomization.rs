//! The re-randomization test: outcomes, their order and their timing stay fixed, and the
//! assignments are drawn again from the design. It holds its level under any time trend.

use super::cohort::{Cohort, Step};
use super::lifetimes::Lifetimes;
use super::{Evidence, Sample, TIE};
use crate::allocator::{Allocator, AnyShape, Place};
use crate::lanes::{Kernel, Lanes};
use crate::outcome::{self, OutcomeKind, Tally};
use crate::random::{Key, Purpose, Stream, pick};
use crate::study::{Design, Statistic, Strata, Study};

/// A trial whose assignments can be replaced.
pub(crate) struct Replay<'a> {
    pub study: &'a Study,
    pub design: &'a Design,
    pub cohort: &'a Cohort,
    pub steps: Vec<Step>,
    lives: Lifetimes,
}

/// Whether `value` is as extreme as `observed`. An undefined statistic is the least extreme.
pub(crate) fn is_as_extreme(value: f64, observed: f64) -> bool {
    observed.is_nan() || value >= observed || value >= observed - TIE * observed.abs().max(1.0)
}

impl<'a> Replay<'a> {
    pub fn new(study: &'a Study, design: &'a Design, cohort: &'a Cohort) -> Self {
        let lives = cohort.lifetimes(&Strata::default(), f64::INFINITY);
        Self { study, design, cohort, steps: cohort.steps(), lives }
    }

    /// The outcome's usual statistic, were these the patients' arms.
    #[inline(always)]
    pub fn statistic<V: Lanes>(&self, zero: V, arms: &[V]) -> V {
        let (study, kind) = (self.study, self.study.outcome().kind);
        if kind != OutcomeKind::Survival {
            let mut tallies = vec![Tally::empty(zero); self.design.arms];
            for (entry, &arm) in self.cohort.entries.iter().zip(arms) {
                if let Some(seen) = entry.observation(kind, arm) {
                    outcome::record(kind, &mut tallies, &seen);
                }
            }
            return Sample { study, tallies: &tallies, details: None }
                .overall(Statistic::usual(kind))
                .value;
        }
        // With the control first, z is positive when the other arm does better.
        if study.test().sides == 1 {
            let mut most = Evidence::large_sample(zero.splat(f64::NAN));
            for arm in study.treatments() {
                most = most.stronger(Evidence::large_sample(self.lives.log_rank(
                    zero,
                    arms,
                    &[study.control(), arm],
                )));
            }
            return most.value;
        }
        let groups: Vec<usize> = [study.control()].into_iter().chain(study.treatments()).collect();
        let value = self.lives.log_rank(zero, arms, &groups);
        if groups.len() == 2 { value.abs() } else { value }
    }

    pub fn observed(&self) -> f64 {
        self.statistic(
            0.0,
            &self.cohort.entries.iter().map(|entry| entry.arm as f64).collect::<Vec<_>>(),
        )
    }

    /// The kernel that fills `out` with the statistics of redraws `first`, `first + 1`, and so on.
    pub fn redraws<'k>(&'k self, key: Key, first: u64, out: &'k mut [f64]) -> Redraws<'k> {
        Redraws { replay: self, key, first, out }
    }
}

pub(crate) struct Redraws<'a> {
    replay: &'a Replay<'a>,
    key: Key,
    first: u64,
    out: &'a mut [f64],
}

impl Kernel for Redraws<'_> {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        let Self { replay, key, first, out } = self;
        let Replay { design, cohort, .. } = *replay;
        zero.outlined(
            #[inline(always)]
            || {
                let mut allocator = Allocator::<V, AnyShape>::new(design, zero);
                let (mut place, mut probabilities) = (Place::default(), vec![zero; design.arms]);
                let mut arms = vec![zero; cohort.entries.len()];
                let uses_factors = design.factors().next().is_some();
                for (batch, out) in out.chunks_mut(V::COUNT).enumerate() {
                    let first = first + (batch * V::COUNT) as u64;
                    let mut stream = Stream::new(zero, key, Purpose::Redraw, first);
                    allocator.restart(design, zero);
                    for &step in &replay.steps {
                        let (Step::Enrol(index) | Step::Observe(index)) = step;
                        let entry = &cohort.entries[index];
                        if uses_factors {
                            place.move_to(design, cohort.levels_of(index));
                        }
                        if let Step::Enrol(_) = step {
                            allocator.aim(design, &place, entry.enrolled);
                            allocator.offer(design, &place, &mut stream, &mut probabilities);
                            arms[index] = pick(&probabilities, stream.two_uniforms().0);
                            if cohort.was_entered(index) {
                                arms[index] = zero.splat(entry.arm as f64);
                            }
                            allocator.assign(design, &place, arms[index], entry.enrolled);
                        } else if let Some(seen) =
                            entry.observation(design.outcome.kind, arms[index])
                        {
                            allocator.observe(design, place.stratum, &seen);
                        }
                    }
                    out.copy_from_slice(&replay.statistic(zero, &arms).to_array()[..out.len()]);
                }
            },
        );
    }
}
