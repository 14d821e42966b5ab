//! One step of the one trial loop. Delay, missing outcomes, drift and factors are all parts of it.

use super::Cell;
use super::assess::{Snapshot, assess};
use super::columns::Columns;
use super::pending::{Late, Pending};
use super::population::{self, Course};
use crate::design::allocator::{Allocator, Place, Shape};
use crate::design::rule::Allocate;
use crate::lanes::{Arm, Lanes, largest};
use crate::outcome::{Family, Generator};
use crate::random::{Purpose, Stream, pick};
use crate::records::{Cohort, Enrolment, Observation};
use crate::scenario::Timing;

/// Which parts of the loop a cell uses. What cannot share a vector is false, and so compiled out,
/// unless the trial runs alone.
#[derive(Clone, Copy)]
pub(super) struct Conditions {
    recording: bool,
    has_factors: bool,
    in_time: bool,
    in_calendar: bool,
    is_late: bool,
    has_missing: bool,
    drift_step: f64,
    entry_end: f64,
    trial_end: f64,
}

impl Conditions {
    #[inline(always)]
    pub fn new<V: Lanes, S: Shape>(cell: &Cell<'_>, wants_records: bool) -> Self {
        let (scenario, alone) = (cell.scenario, V::COUNT == 1);
        let in_time = alone && S::Family::IN_TIME;
        let (entry, follow_up) = cell.design.outcome.periods().unwrap_or_default();
        Self {
            recording: alone && (wants_records || cell.keeps_records()),
            has_factors: alone && !cell.study.factors().is_empty(),
            in_time,
            in_calendar: in_time || (alone && matches!(scenario.timing, Timing::Calendar { .. })),
            is_late: !S::BARE && (in_time || scenario.has_delay()),
            has_missing: !S::BARE && scenario.has_missing(),
            drift_step: scenario.drift / (cell.patients - 1) as f64,
            entry_end: entry,
            trial_end: entry + follow_up,
        }
    }
}

/// As many trials as there are lanes, in progress.
pub(super) struct Batch<'a, V: Lanes, S: Shape> {
    allocator: Allocator<V, S>,
    probabilities: S::PerArm<V>,
    patient_stream: Stream<V>,
    rule_stream: Stream<V>,
    follow_up_stream: Stream<V>,
    /// Sums over the patients so far.
    outcomes: V,
    guessed: V,
    fallbacks: V,
    /// The next patient's time, and shift of the outcome.
    now: f64,
    shift: f64,
    last_due: f64,
    generator: &'a <S::Family as Family>::Generator,
    aside: &'a mut Aside<V, S>,
}

/// The parts of a batch that are lent to other functions. With them apart, the rest can live in
/// registers.
pub(super) struct Aside<V: Lanes, S: Shape> {
    pending: Pending<V, S::Arm<V>>,
    course: Course,
    place: Place,
    snapshot: Snapshot<S::Family, V>,
    cohort: Cohort,
}

impl<V: Lanes, S: Shape> Aside<V, S> {
    #[inline(always)]
    pub fn new(cell: &Cell<'_>, conditions: Conditions, zero: V) -> Self {
        Self {
            pending: Pending::new(conditions.in_calendar),
            course: Course::new(cell),
            place: Place::default(),
            snapshot: Snapshot::new(cell, zero),
            cohort: Cohort::default(),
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
        Self {
            allocator: Allocator::new(cell.design, zero),
            probabilities: S::per_arm(cell.design.arms, zero),
            patient_stream: Stream::unused(zero),
            rule_stream: Stream::unused(zero),
            follow_up_stream: Stream::unused(zero),
            outcomes: zero,
            guessed: zero,
            fallbacks: zero,
            now: 0.0,
            shift: 0.0,
            last_due: 0.0,
            generator,
            aside,
        }
    }

    #[inline(always)]
    pub fn cohort(&self) -> &Cohort {
        &self.aside.cohort
    }

    /// Begins the trials numbered from `trial` on.
    #[inline(always)]
    pub fn restart(&mut self, cell: &Cell<'_>, conditions: Conditions, trial: u64) {
        let zero = self.outcomes.zero();
        self.patient_stream = Stream::new(zero, cell.key, Purpose::Patient, trial);
        if S::rule(cell.design).has_hidden_draws() {
            self.rule_stream = Stream::new(zero, cell.key, Purpose::Rule, trial);
        }
        if conditions.has_missing || conditions.in_calendar {
            self.follow_up_stream = Stream::new(zero, cell.key, Purpose::FollowUp, trial);
        }
        if conditions.in_calendar || conditions.has_factors {
            self.aside.course.restart(cell, trial);
        }
        self.allocator.restart(cell.design, zero);
        self.aside.pending.clear();
        self.aside.cohort.entries.clear();
        self.aside.cohort.levels.clear();
        (self.aside.snapshot.trial, self.outcomes, self.guessed, self.fallbacks) =
            (trial, zero, zero, zero);
        self.last_due = 0.0;
        self.now =
            if conditions.in_calendar { self.aside.course.arrival(cell, 0, 0.0) } else { 0.0 };
        self.receive(cell, conditions);
    }

    /// Meets the next patient, and aims the design for them.
    #[inline(always)]
    fn receive(&mut self, cell: &Cell<'_>, conditions: Conditions) {
        if conditions.has_factors {
            self.shift = self.aside.course.draw_levels(cell);
            self.aside.place.move_to(cell.design, &self.aside.course.levels);
        }
        self.allocator.aim(cell.design, &self.aside.place, self.now);
    }

    /// Assigns the patient at this position, and lets time pass until the next one.
    ///
    /// A step ends with the target's divisions and square roots, on which little else here waits.
    /// The processor works through them during another batch's step.
    #[inline(always)]
    pub fn step(&mut self, cell: &Cell<'_>, conditions: Conditions, patient: usize) {
        let (design, position) = (cell.design, f64::from(patient as u32));
        let probabilities = self.probabilities.as_mut();
        self.allocator.offer(design, &self.aside.place, &mut self.rule_stream, probabilities);
        let (for_assignment, for_outcome) = self.patient_stream.two_uniforms();
        let arm: S::Arm<V> = pick(probabilities, for_assignment);
        let offset = if S::BARE { 0.0 } else { conditions.drift_step * position + self.shift };
        let value = self.generator.draw(probabilities.len(), arm, offset, for_outcome);

        (self.outcomes, self.guessed) =
            (self.outcomes + value, self.guessed + largest(probabilities));
        if let Some(failed) = self.allocator.fallback(design, &self.aside.place) {
            self.fallbacks = self.fallbacks + failed;
        }
        self.allocator.assign(design, &self.aside.place, arm, self.now);

        let late = self.follow_up(cell, conditions, arm, value);
        if conditions.is_late || conditions.recording || conditions.in_calendar {
            self.now = match patient + 1 {
                next if next == cell.patients => f64::INFINITY,
                next if conditions.in_calendar => self.aside.course.arrival(cell, next, self.now),
                _ => position + 1.0,
            };
        }
        if conditions.is_late {
            // An analysis of lifetimes reads the records, so only an adaptive design needs the queue.
            if !conditions.in_time || (late.due < conditions.entry_end && design.adapts()) {
                self.aside.pending.push(late);
            }
            while let Some(late) = self.aside.pending.pop(self.now) {
                self.allocator.observe(design, late.stratum, &late.seen);
            }
        } else {
            self.allocator.observe(design, late.stratum, &late.seen);
        }
        if S::BARE || patient + 1 < cell.patients {
            self.receive(cell, conditions);
        }
    }

    /// Decides whether and when the present patient's outcome is seen.
    #[inline(always)]
    fn follow_up(
        &mut self,
        cell: &Cell<'_>,
        conditions: Conditions,
        arm: S::Arm<V>,
        value: V,
    ) -> Late<V, S::Arm<V>> {
        let zero = value.zero();
        let (mut seen, mut for_delay, mut due) =
            (Observation { arm, value, event: false }, zero, self.now);
        if conditions.has_missing || (conditions.in_calendar && !conditions.in_time) {
            let for_missing;
            (for_missing, for_delay) = self.follow_up_stream.two_uniforms();
            let rates = &cell.scenario.missing[..self.probabilities.as_ref().len()];
            seen.arm = arm.except(for_missing.less(arm.choose(zero, rates)));
        }
        if conditions.is_late || conditions.recording {
            due = population::due(&cell.scenario.timing, arm, self.now, for_delay);
        }
        if conditions.recording {
            let response = seen
                .arm
                .index()
                .map(|_| S::Family::response(value.first(), conditions.trial_end - self.now));
            let mut entry = Enrolment {
                arm: arm.index().unwrap_or(0),
                response,
                enrolled: self.now,
                observed: due,
            };
            if let Some(left) =
                S::Family::observation(response, zero, self.now).filter(|_| conditions.in_time)
            {
                (seen, due) =
                    (Observation { arm, value: left.value, event: left.event }, left.value.first());
                entry.observed = due;
            }
            self.aside.cohort.entries.push(entry);
            self.aside.cohort.levels.extend(self.aside.course.levels.iter().copied());
        }
        if conditions.in_calendar {
            self.last_due = due.larger(self.last_due);
        }
        Late { due, stratum: self.aside.place.stratum, seen }
    }

    /// Analyses the trials as they stand, into the columns from `start` on.
    #[inline(always)]
    pub fn look(
        &mut self,
        cell: &Cell<'_>,
        conditions: Conditions,
        look: usize,
        columns: &mut Columns,
        start: usize,
    ) {
        let ((counts, tallies), snapshot) = (self.allocator.totals(), &mut self.aside.snapshot);
        for (arm, (&count, tally)) in counts.iter().zip(tallies).enumerate() {
            snapshot.counts[arm] = count;
            snapshot.tallies[arm].clone_from(tally);
        }
        (snapshot.outcomes, snapshot.guessed, snapshot.fallbacks) =
            (self.outcomes, self.guessed, self.fallbacks);
        (snapshot.look, snapshot.now) = (look, self.now);
        let end = if conditions.in_time { conditions.trial_end } else { self.last_due };
        snapshot.duration =
            conditions.in_calendar.then_some(if self.now.is_finite() { self.now } else { end });
        assess(cell, snapshot, conditions.recording.then_some(&self.aside.cohort), columns, start);
    }
}
