//! The re-randomization test: outcomes, their order and their timing stay fixed, and the
//! assignments are drawn again from the design. It holds its level under any time trend.

use crate::design::Design;
use crate::design::allocator::{Allocator, AnyShape, Place};
use crate::inference::Evidence;
use crate::lanes::{Kernel, Lanes};
use crate::monitor::{Sample, TestPlan};
use crate::outcome::{Family, Records};
use crate::random::{Key, Purpose, Stream, pick};
use crate::records::{Cohort, Step};

/// A trial whose assignments can be replaced.
pub(crate) struct Replay<'a, F: Family> {
    pub test: &'a TestPlan,
    pub design: &'a Design,
    pub cohort: &'a Cohort,
    pub steps: Vec<Step>,
    records: F::Records,
}

impl<'a, F: Family> Replay<'a, F> {
    pub fn new(test: &'a TestPlan, design: &'a Design, cohort: &'a Cohort) -> Self {
        let records = F::Records::of(cohort, None, f64::INFINITY);
        Self { test, design, cohort, steps: cohort.steps(), records }
    }

    /// The outcome's usual statistic, were these the patients' arms.
    #[inline(always)]
    pub fn statistic<V: Lanes>(&self, zero: V, arms: &[V]) -> V {
        let test = self.test;
        if const { !F::IN_TIME } {
            let mut tallies = vec![F::empty(&test.outcome, zero); test.arms];
            for (entry, &arm) in self.cohort.entries.iter().zip(arms) {
                if let Some(seen) = F::observation(entry.response, arm, entry.enrolled) {
                    F::record(&mut tallies, &seen, 0.0);
                }
            }
            return Sample::<F, V>::new(test, &tallies, &[]).overall(test.usual()).value;
        }
        if test.sides == 1 {
            let mut most = Evidence::large_sample(zero.splat(f64::NAN));
            for arm in test.treatments() {
                let value = self.records.relabelled(zero, arms, &[test.control, arm]);
                most = most.stronger(Evidence::large_sample(value));
            }
            return most.value;
        }
        let groups: Vec<usize> = [test.control].into_iter().chain(test.treatments()).collect();
        let value = self.records.relabelled(zero, arms, &groups);
        if groups.len() == 2 { value.abs() } else { value }
    }

    pub fn observed(&self) -> f64 {
        self.statistic(
            0.0,
            &self.cohort.entries.iter().map(|entry| entry.arm as f64).collect::<Vec<_>>(),
        )
    }

    /// The kernel that fills `out` with the statistics of redraws `first`, `first + 1`, and so on.
    pub fn redraws<'k>(&'k self, key: Key, first: u64, out: &'k mut [f64]) -> Redraws<'k, F> {
        Redraws { replay: self, key, first, out }
    }
}

pub(crate) struct Redraws<'a, F: Family> {
    replay: &'a Replay<'a, F>,
    key: Key,
    first: u64,
    out: &'a mut [f64],
}

impl<F: Family> Kernel for Redraws<'_, F> {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        let Self { replay, key, first, out } = self;
        let Replay { design, cohort, .. } = *replay;
        zero.outlined(
            #[inline(always)]
            || {
                let mut allocator = Allocator::<V, AnyShape<F>>::new(design, zero);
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
                            allocator.aim(design, &place, zero.splat(entry.enrolled));
                            allocator.offer(design, &place, &mut stream, &mut probabilities);
                            arms[index] = pick(&probabilities, stream.two_uniforms().0);
                            if cohort.was_entered(index) {
                                arms[index] = zero.splat(entry.arm as f64);
                            }
                            allocator.assign(
                                design,
                                &place,
                                arms[index],
                                zero.splat(entry.enrolled),
                            );
                        } else if let Some(seen) =
                            F::observation(entry.response, arms[index], entry.enrolled)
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
