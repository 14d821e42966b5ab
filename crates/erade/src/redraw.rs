//! The re-randomization test: outcomes, their order and their timing stay fixed, and the
//! assignments are drawn again from the design. It holds its level under any time trend.

use std::ops::Range;
use std::sync::OnceLock;

use crate::design::Design;
use crate::design::allocator::shape::{Bare, TwoArms};
use crate::design::allocator::{Allocator, AnyShape, Place, Shape};
use crate::design::rule::{Erade, Rpw, Rule};
use crate::factor::Strata;
use crate::lanes::{Arm, Kernel, Lanes, inlined};
use crate::monitor::{Sample, TestPlan};
use crate::outcome::{Data, Family};
use crate::random::{Key, Purpose, Stream, pick};
use crate::records::{Cohort, Lives, Observation, Order, Step};

/// A trial whose assignments can be replaced.
pub(crate) struct Replay<'a, F: Family> {
    pub test: &'a TestPlan,
    pub design: &'a Design,
    pub cohort: &'a Cohort,
    /// The trial's planned size.
    planned: usize,
    /// A bare trial goes without them.
    steps: OnceLock<Vec<Step>>,
    /// Each patient's outcome, whatever their arm.
    outcomes: Vec<Option<Observation<f64>>>,
    order: Order,
    family: std::marker::PhantomData<F>,
}

impl<'a, F: Family> Replay<'a, F> {
    pub fn new(test: &'a TestPlan, design: &'a Design, cohort: &'a Cohort, planned: usize) -> Self {
        let outcomes =
            cohort.entries.iter().map(|entry| F::observation(entry.response, 0.0, entry.enrolled));
        Self {
            test,
            design,
            cohort,
            planned,
            steps: OnceLock::new(),
            outcomes: outcomes.collect(),
            order: if F::IN_TIME {
                Order::new(cohort, &Strata::default())
            } else {
                Order::default()
            },
            family: std::marker::PhantomData,
        }
    }

    pub fn steps(&self) -> &[Step] {
        self.steps.get_or_init(|| self.cohort.steps())
    }

    #[inline(always)]
    fn outcome<V: Lanes, A>(&self, patient: usize, zero: V, arm: A) -> Option<Observation<V, A>> {
        let seen = self.outcomes[patient].as_ref()?;
        Some(Observation { arm, value: zero.splat(seen.value), event: zero.splat(seen.event) })
    }

    /// The outcome's usual statistic, were these the patients' arms. `tallies` are those of all
    /// the outcomes, if they are at hand.
    pub fn statistic<V: Lanes>(&self, arms: &[V], tallies: Option<Vec<F::Tally<V>>>) -> V {
        let (test, zero) = (self.test, arms[0].zero());
        zero.outlined(
            #[inline(always)]
            || {
                let is_counted = F::IN_TIME || tallies.is_some();
                let mut tallies = match tallies {
                    Some(tallies) => tallies,
                    None => vec![F::empty(&test.outcome, zero); test.arms],
                };
                for (patient, &arm) in arms.iter().enumerate().filter(|_| !is_counted) {
                    if let Some(seen) = self.outcome(patient, zero, arm) {
                        F::record(&mut tallies, &seen, 0.0);
                    }
                }
                let lives = Lives { whole: self.order.with_arms(arms), by_stratum: Vec::new() };
                let data = Data::<F, V> { lives: Some(&lives), ..Data::new(&tallies) };
                Sample { test, data }.overall(test.usual()).value
            },
        )
    }

    pub fn observed(&self) -> f64 {
        let arms = Vec::from_iter(self.cohort.entries.iter().map(|entry| entry.arm as f64));
        self.statistic(&arms, None)
    }

    /// The kernel that shows `each` the statistics of the redraws with these numbers, a few at a
    /// time, for as long as it returns `true`.
    pub fn redraws<'k>(&'k self, key: Key, draws: Range<usize>, each: Each<'k>) -> Redraws<'k, F> {
        Redraws { replay: self, key, draws, each }
    }
}

type Each<'a> = &'a mut dyn FnMut(&[f64]) -> bool;

pub(crate) struct Redraws<'a, F: Family> {
    replay: &'a Replay<'a, F>,
    key: Key,
    draws: Range<usize>,
    each: Each<'a>,
}

impl<F: Family> Kernel for Redraws<'_, F> {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        let Replay { design, cohort, .. } = *self.replay;
        if const { F::HAS_SUCCESSES && V::COUNT > 1 } && design.arms == 2 && !design.needs_traits()
        {
            let is_bare = design.makes_no_call() && cohort.entered.is_empty() && cohort.is_prompt();
            return match design.rule {
                Rule::Erade(_) if is_bare => self.run_as::<_, Bare<F, 2, Erade>>(zero.broad()),
                Rule::Rpw(_) if is_bare => self.run_as::<_, Bare<F, 2, Rpw>>(zero.broad()),
                _ => self.run_as::<_, TwoArms<F>>(zero.broad()),
            };
        }
        self.run_as::<V, AnyShape<F>>(zero);
    }
}

impl<F: Family> Redraws<'_, F> {
    fn run_as<V: Lanes, S: Shape<Family = F>>(self, zero: V) {
        let Self { replay, key, draws, each } = self;
        let Replay { design, cohort, .. } = *replay;
        zero.outlined(
            #[inline(always)]
            || {
                let mut allocator = Allocator::<V, S>::new(design, replay.planned, zero);
                let (mut place, mut offered) = (Place::default(), S::per_arm(design.arms, zero));
                let mut arms = vec![zero; cohort.entries.len()];
                let uses_factors = S::FACTORS && design.needs_traits();
                for first in draws.clone().step_by(V::COUNT) {
                    let mut stream = Stream::new(zero, key, Purpose::Redraw, first as u64);
                    allocator.restart(design, zero);
                    let mut draw = inlined(
                        #[inline(always)]
                        |allocator: &mut Allocator<V, S>, place: &Place, patient: usize| {
                            let entry = &cohort.entries[patient];
                            let now = zero.splat(entry.enrolled);
                            if const { S::FACTORS } {
                                for arm in cohort.closing(patient) {
                                    allocator.close(arm, zero.constant_mask(true));
                                }
                            }
                            if !(S::FACTORS && design.skips(cohort, patient)) {
                                allocator.aim(design, place, now);
                                allocator.offer(design, place, &mut stream, offered.as_mut());
                            }
                            let mut arm: S::Arm<V> =
                                pick(offered.as_ref(), stream.two_uniforms().0);
                            if !S::BARE && cohort.was_entered(patient) {
                                arm = Arm::numbered(zero.splat(entry.arm as f64));
                            }
                            allocator.assign(design, place, arm, now);
                            arm
                        },
                    );
                    if const { S::BARE } {
                        for (patient, number) in arms.iter_mut().enumerate() {
                            let arm = draw(&mut allocator, &place, patient);
                            *number = arm.number(zero);
                            if let Some(seen) = replay.outcome(patient, zero, arm) {
                                allocator.observe_at(design, &place, &seen);
                            }
                        }
                    } else {
                        let mut steps = replay.steps().iter().peekable();
                        while let Some(&step) = steps.next() {
                            let (Step::Enrol(patient) | Step::Observe(patient)) = step;
                            if uses_factors {
                                place.move_within(design, cohort, patient);
                            }
                            let mut arm = S::Arm::numbered(arms[patient]);
                            if matches!(step, Step::Enrol(_)) {
                                arm = draw(&mut allocator, &place, patient);
                                arms[patient] = arm.number(zero);
                                // An outcome that is known at once need not wait for the arm's store.
                                if steps.next_if_eq(&&Step::Observe(patient)).is_none() {
                                    continue;
                                }
                            }
                            if let Some(seen) = replay.outcome(patient, zero, arm) {
                                allocator.observe_at(design, &place, &seen);
                            }
                        }
                    }
                    let tallies = (!uses_factors).then_some(allocator.totals().1.to_vec());
                    let values = replay.statistic(&arms, tallies).to_array();
                    if !each(&values[..V::COUNT.min(draws.end - first)]) {
                        break;
                    }
                }
            },
        );
    }
}
