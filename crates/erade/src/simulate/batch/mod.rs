//! One step of the one trial loop. Delay, missing outcomes, drift and factors are all parts of it.

mod looks;

use std::collections::VecDeque;

use super::adjusting::Adjusting;
use super::agenda::{Agenda, Delivery, take_lagged};
use super::assess::{Snapshot, Sums};
use super::cell::Cell;
use super::clock::{Clock, Entry};
use super::columns::Wanted;
use super::conditions::Conditions;
use super::population::{self, Population};
use super::rewind::Checkpoint;
use super::roll::{Entrant, Roll};
use super::totals::Totals;
use crate::design::allocator::{Allocator, Modelled, Place, Shape, Shelves, Tally};
use crate::design::rule::Allocate;
use crate::lanes::{Arm, Lanes, MOST_LANES, copies};
use crate::outcome::{Family, Generator};
use crate::random::{Purpose, Stream, pick};
use crate::records::{Cohort, Observation, censored};

/// As many trials as there are lanes, in progress.
pub(super) struct Batch<'a, V: Lanes, S: Shape> {
    course: Course<V, S>,
    probabilities: S::PerArm<V>,
    generator: &'a <S::Family as Family>::Generator,
    aside: &'a mut Aside<V, S>,
}

/// What each patient changes.
#[derive(Clone)]
pub(super) struct Course<V: Lanes, S: Shape> {
    allocator: Allocator<V, S>,
    patient_stream: Stream<V>,
    rule_stream: Stream<V>,
    follow_up_stream: Stream<V>,
    sums: Sums<V>,
    /// With a roll: the next patient's time, and shift of the outcome.
    pub now: V,
    shift: V,
    last_due: V,
}

/// The parts of a batch that are lent to other functions. With them apart, the rest can live in
/// registers.
pub(super) struct Aside<V: Lanes, S: Shape> {
    /// Without a roll: the outcomes that a lag holds back.
    lagging: VecDeque<(S::Arm<V>, V)>,
    pub agenda: Agenda,
    pub population: Population<V>,
    pub shelves: Shelves<V>,
    place: Place,
    pub roll: Roll<V>,
    /// With a roll: of the outcomes known so far; and in a cell of several sizes, of all outcomes.
    pub totals: Vec<Totals<S::Family, V>>,
    /// Without a roll: a copy of the design's tallies, for a look.
    tallies: Vec<Tally<V, S>>,
    snapshot: Snapshot<V>,
    adjusting: Adjusting<V>,
    pub clock: Clock<V>,
    pub checkpoint: Option<Checkpoint<V, S>>,
    /// With timed looks that have closed an arm: when each arm closed, or infinity.
    closed_at: Vec<V>,
}

impl<V: Lanes, S: Shape> Aside<V, S> {
    #[inline(never)]
    pub fn new(cell: &Cell<'_>, conditions: Conditions, wanted: Wanted, zero: V) -> Self {
        let totals = if conditions.has_roll { cell.sizes.min(2) } else { 0 };
        Self {
            lagging: VecDeque::new(),
            agenda: Agenda::default(),
            population: Population::new(cell, zero),
            shelves: Shelves::new(cell.design, zero),
            place: Place::only(cell.design),
            roll: Roll::new(cell, conditions, zero),
            totals: Totals::several(cell, zero, totals),
            tallies: copies(S::Family::empty(&cell.design.outcome, zero), cell.design.arms),
            snapshot: Snapshot::new(cell, zero),
            adjusting: Adjusting::new(cell, wanted, zero),
            clock: Clock::new(zero),
            checkpoint: None,
            closed_at: Vec::new(),
        }
    }

    #[inline(always)]
    fn restart_roll(
        &mut self,
        cell: &Cell<'_>,
        conditions: &Conditions,
        trial: u64,
        allocator: &mut Allocator<V, S>,
    ) {
        let zero = self.snapshot.now.zero();
        self.population.restart(cell, zero, trial);
        self.shelves.restart(cell.design, allocator);
        self.roll.restart(zero);
        self.clock.restart(zero);
        self.closed_at.clear();
        for totals in &mut self.totals {
            totals.restart(cell);
        }
        if conditions.in_calendar && conditions.learns {
            let is_in_turn = !S::Family::IN_TIME && cell.scenario.timing.has_one_fixed_delay();
            self.agenda.restart(cell.patients, V::COUNT, is_in_turn);
            if !is_in_turn {
                self.population.draw_up_timetable();
            }
        }
    }

    /// Tells the design of the roll's outcomes that the patient at position `next` is the first to
    /// learn from.
    #[inline(always)]
    fn deliver(
        &mut self,
        cell: &Cell<'_>,
        conditions: &Conditions,
        next: usize,
        allocator: &mut Allocator<V, S>,
    ) {
        let (roll, population) = (&self.roll.rows, &self.population);
        let mut from = match conditions.in_calendar {
            true => self.agenda.start(roll, population, self.shelves.remembers),
            false => [next.saturating_sub(conditions.lag) as u32; MOST_LANES],
        };
        while let Some(Delivery { rows, seen, stratum }) = match conditions.in_calendar {
            true => self.agenda.take(&mut from, population.arrivals[next]),
            false => take_lagged(&mut from, roll),
        } {
            if let Some(modelled) = allocator.modelled() {
                modelled.learn_of(&rows, &seen);
            }
            let seen = Observation {
                arm: S::Arm::numbered(seen.arm),
                value: seen.value,
                event: seen.event,
            };
            self.shelves.observe(cell.design, stratum, &seen, allocator);
        }
    }
}

impl<'a, V: Lanes, S: Shape> Batch<'a, V, S> {
    #[inline(always)]
    pub fn new(
        cell: &Cell<'_>,
        zero: V,
        generator: &'a <S::Family as Family>::Generator,
        aside: &'a mut Aside<V, S>,
    ) -> Self {
        let course = Course {
            allocator: Allocator::for_one_place(cell.design, cell.patients, zero),
            patient_stream: Stream::unused(zero),
            rule_stream: Stream::unused(zero),
            follow_up_stream: Stream::unused(zero),
            sums: Sums::new(zero),
            now: zero,
            shift: zero,
            last_due: zero,
        };
        Self { course, probabilities: S::per_arm(cell.design.arms, zero), generator, aside }
    }

    #[inline(always)]
    pub fn cohorts(&self) -> &[Cohort] {
        &self.aside.roll.cohorts
    }

    /// Begins the trials numbered from `trial` on.
    #[inline(always)]
    pub fn restart(&mut self, cell: &Cell<'_>, conditions: &Conditions, trial: u64) {
        let zero = self.course.now.zero();
        S::apart(
            zero,
            #[inline(always)]
            || {
                let (course, aside) = (&mut self.course, &mut *self.aside);
                course.patient_stream = Stream::new(zero, cell.key, Purpose::Patient, trial);
                if S::rule(cell.design).has_hidden_draws() {
                    course.rule_stream = Stream::new(zero, cell.key, Purpose::Rule, trial);
                }
                if conditions.draws_follow_up {
                    course.follow_up_stream = Stream::new(zero, cell.key, Purpose::FollowUp, trial);
                }
                course.allocator.restart(cell.design, zero);
                (aside.snapshot.trial, course.sums) = (trial, Sums::new(zero));
                if conditions.lag > 0 {
                    aside.lagging.clear();
                }
                if const { S::FACTORS } && conditions.has_roll {
                    aside.restart_roll(cell, conditions, trial, &mut course.allocator);
                    (self.course.now, self.course.last_due) =
                        (self.arrival(cell, conditions, 0), zero);
                }
            },
        );
    }

    /// When the patient at this position comes. After the last, all outcomes become known.
    #[inline(always)]
    fn arrival(&self, cell: &Cell<'_>, conditions: &Conditions, patient: usize) -> V {
        match patient {
            _ if conditions.in_calendar => self.aside.population.arrivals[patient],
            _ if patient == cell.patients => self.course.now.splat(f64::INFINITY),
            _ => self.course.now.splat(f64::from(patient as u32)),
        }
    }

    /// Meets the next patient, and aims the design for them.
    #[inline(always)]
    pub fn receive(&mut self, cell: &Cell<'_>, conditions: &Conditions) {
        let (course, aside) = (&mut self.course, &mut *self.aside);
        if const { S::FACTORS } && conditions.has_factors {
            course.shift.outlined(
                #[inline(always)]
                || {
                    aside.population.draw_levels();
                    course.shift = aside.population.shift(cell, 0, course.shift.zero());
                    aside.shelves.take(
                        cell.design,
                        &aside.population.levels,
                        &mut course.allocator,
                    );
                },
            );
        }
        if const { S::FACTORS } && conditions.has_rows {
            meet(
                cell,
                &mut aside.population,
                aside.roll.rows.len() - 1,
                course.allocator.modelled(),
            );
        }
        if conditions.closes_arms {
            for (arm, closed_at) in aside.closed_at.iter().enumerate() {
                course.allocator.close(arm, closed_at.less(course.now));
            }
        }
        course.allocator.aim(cell.design, &aside.place, course.now);
    }

    /// Assigns the patient at this position, and lets time pass until the next one.
    ///
    /// A step ends with a weight's division and square root. The processor works through them
    /// during another batch's step, before [`Self::receive`] needs them.
    #[inline(always)]
    pub fn step(&mut self, cell: &Cell<'_>, conditions: &Conditions, patient: usize) {
        let (design, zero) = (cell.design, self.course.now.zero());
        let probabilities = self.probabilities.as_mut();
        self.course.allocator.offer(
            design,
            &self.aside.place,
            &mut self.course.rule_stream,
            probabilities,
        );
        let (for_assignment, mut for_outcome) = self.course.patient_stream.two_uniforms();
        let arm: S::Arm<V> = pick(probabilities, for_assignment);
        let drift = conditions.drift_step * f64::from(patient as u32);
        let mut offset = self.course.shift + drift;
        if const { S::FACTORS } && conditions.has_tilts {
            let (shift, tilt) =
                self.aside.population.shift_and_tilt(cell, patient, arm.number(zero));
            (offset, for_outcome) =
                <S::Family as Family>::Generator::tilted(shift + drift, for_outcome, tilt);
        }
        let offset = conditions.has_offset.then_some(offset);
        let value = self.generator.draw(probabilities.len(), arm, offset, for_outcome);

        let mut likeliest = probabilities[0];
        for &probability in &probabilities[1..] {
            likeliest = likeliest.in_order(probability).0;
        }
        let sums = &mut self.course.sums;
        (sums.outcomes, sums.guessed) = (sums.outcomes + value, sums.guessed + likeliest);
        if let Some(failed) = self.course.allocator.fallback(design, &self.aside.place) {
            self.course.sums.fallbacks = self.course.sums.fallbacks + failed;
        }
        self.course.allocator.assign(design, &self.aside.place, arm, self.course.now);

        let (mut is_missing, mut for_delay) = (zero.constant_mask(false), zero);
        if conditions.draws_follow_up {
            let for_missing;
            (for_missing, for_delay) = self.course.follow_up_stream.two_uniforms();
            let rates = &cell.scenario.missing[..probabilities.len()];
            is_missing = for_missing.less(arm.choose(zero, rates));
        }
        let seen = Observation { arm: arm.except(is_missing), value, event: zero };
        let is_from_roll = S::Family::IN_TIME || (conditions.has_roll && conditions.is_late());
        if conditions.learns && !is_from_roll {
            self.inform(cell, conditions, patient + 1, seen);
        }
        if const { S::FACTORS } && conditions.has_roll {
            zero.outlined(
                #[inline(always)]
                || {
                    self.enrol(cell, conditions, arm.number(zero), value, is_missing, for_delay);
                    self.go_on_to(cell, conditions, patient + 1);
                },
            );
        }
    }

    /// Enters the present patient in the roll, with when their outcome is due.
    #[inline(always)]
    fn enrol(
        &mut self,
        cell: &Cell<'_>,
        conditions: &Conditions,
        arm: V,
        value: V,
        is_missing: V::Mask,
        for_delay: V,
    ) {
        let (aside, enrolled, zero) = (&mut *self.aside, self.course.now, value.zero());
        let mut time_left = zero;
        let (seen, due) = if S::Family::IN_TIME {
            time_left =
                population::time_left(cell, arm, aside.population.end - enrolled, for_delay);
            // A lifetime that is missing ends where it began.
            let (time, event) = censored(value, time_left);
            let end = enrolled + time.only(!is_missing);
            (Observation { arm, value: end, event: zero.flag(event & !is_missing) }, end)
        } else {
            let due = population::due(&cell.scenario.timing, arm, enrolled, for_delay);
            (Observation { arm: arm.except(is_missing), value, event: zero }, due)
        };
        self.course.last_due = self.course.last_due.replaced(self.course.last_due.less(due), due);
        let stratum = aside.shelves.stratum;
        let entrant = Entrant { arm, value, is_missing, enrolled, time_left, seen, due, stratum };
        let patient = aside.roll.rows.len() - 1;
        aside.roll.enrol(cell, &entrant, &aside.population.levels);
        if conditions.has_rows {
            aside.adjusting.enrol(patient, arm);
            if let Some(modelled) =
                self.course.allocator.modelled().filter(|_| !conditions.is_late())
            {
                modelled.learn(&seen);
            }
        }
        if conditions.is_timed {
            let counts = if S::Family::IN_TIME { seen.event.above(0.0) } else { !is_missing };
            let informs = V::select(counts, due, zero.splat(f64::INFINITY));
            let entry = Entry { enrolled, arm, informs, sums: self.course.sums };
            aside.clock.enrol(entry, &aside.population.levels);
        } else if conditions.counts_patients {
            aside.roll.count(arm, &aside.population.levels);
        }
        if conditions.keeps_cohorts {
            let (levels, deviations) =
                (&aside.population.levels, aside.population.deviations(patient));
            aside.roll.keep::<S::Family>(cell, &entrant, levels, deviations);
        }
    }

    /// With a roll: lets time pass until the patient at position `next`.
    #[inline(always)]
    fn go_on_to(&mut self, cell: &Cell<'_>, conditions: &Conditions, next: usize) {
        self.course.now = self.arrival(cell, conditions, next);
        let (allocator, aside) = (&mut self.course.allocator, &mut *self.aside);
        if conditions.has_factors {
            aside.shelves.put(cell.design, allocator);
        }
        if conditions.is_late() && conditions.learns && next < cell.patients {
            self.course.now.outlined(
                #[inline(always)]
                || aside.deliver(cell, conditions, next, allocator),
            );
        }
    }

    /// Tells the design of the outcomes that become known before the patient at position `next`,
    /// where the lanes keep step. `seen` is that of the patient before.
    #[inline(always)]
    fn inform(
        &mut self,
        cell: &Cell<'_>,
        conditions: &Conditions,
        next: usize,
        mut seen: Observation<V, S::Arm<V>>,
    ) {
        let lagging = &mut self.aside.lagging;
        if conditions.lag > 0 {
            lagging.push_back((seen.arm, seen.value));
        }
        let kept = if next == cell.patients { 0 } else { conditions.lag };
        loop {
            if conditions.lag > 0 {
                let is_due = lagging.len() > kept;
                let Some(due) = is_due.then(|| lagging.pop_front()).flatten() else { return };
                (seen.arm, seen.value) = due;
            }
            self.course.allocator.observe(cell.design, 0, &seen);
            if conditions.lag == 0 {
                return;
            }
        }
    }
}

/// Remembers the patient at this position, and shows them to a design that has a model.
fn meet<V: Lanes>(
    cell: &Cell<'_>,
    population: &mut Population<V>,
    patient: usize,
    modelled: Option<&mut Modelled<V>>,
) {
    population.end.outlined(
        #[inline(always)]
        || {
            population.remember(patient);
            if let Some((modelled, model)) = modelled.zip(cell.design.model.as_ref()) {
                population.row(patient, model, &mut modelled.row);
                modelled.measure();
            }
        },
    )
}
