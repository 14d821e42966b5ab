//! A batch at its looks: when one comes, what it sees, and the arms that it closes.

use super::{Aside, Batch};
use crate::design::allocator::{Modelled, Shape};
use crate::lanes::{Lanes, Mask};
use crate::outcome::{Data, Family};
use crate::simulate::adjusting::Seen;
use crate::simulate::assess::assess;
use crate::simulate::cell::{Cell, Stop};
use crate::simulate::columns::Columns;
use crate::simulate::conditions::Conditions;

impl<V: Lanes, S: Shape> Batch<'_, V, S> {
    /// The patients to enrol before `stop` is next looked for, or `None` if it can be taken.
    #[inline(always)]
    pub fn still_to_enrol(
        &mut self,
        cell: &Cell<'_>,
        conditions: &Conditions,
        stop: Stop,
        enrolled: usize,
    ) -> Option<usize> {
        let mut goal = if conditions.is_timed { cell.patients } else { stop.count };
        let may_rewind = conditions.is_timed && conditions.closes_arms;
        if const { S::FACTORS } && may_rewind && enrolled < goal && stop.look + 1 < cell.looks() {
            goal = self.aside.next_check(cell, &self.course, stop, enrolled);
        }
        (goal > enrolled).then_some(goal - enrolled)
    }

    /// Analyses the trials as they stand, into the columns from `start` on. Returns whether there is
    /// any use in going on.
    #[inline(always)]
    pub fn look(
        &mut self,
        cell: &Cell<'_>,
        conditions: &Conditions,
        stop: Stop,
        columns: &mut Columns,
        start: usize,
    ) -> bool {
        let Aside { snapshot, roll, totals, population, tallies, clock, adjusting, .. } =
            &mut *self.aside;
        let (course, is_final) = (&mut self.course, stop.look + 1 == cell.looks());
        (snapshot.stop, snapshot.now, snapshot.sums) = (stop, course.now, course.sums);
        if const { S::FACTORS } && conditions.is_timed {
            (snapshot.now, snapshot.sums) = clock.stop_at(stop.count, course.now, roll);
        }
        let (counts, data) = if const { S::FACTORS } && conditions.has_roll {
            let (at, now) = match is_final && !conditions.is_timed {
                true => (totals.len() - 1, course.now.splat(f64::INFINITY)),
                false => (0, snapshot.now),
            };
            totals[at].advance(cell, roll, &population.arrivals, now);
            if conditions.has_rows {
                let loss = course.allocator.modelled().and_then(Modelled::loss);
                adjusting.look(cell, Seen { roll, population, now }, loss);
                (snapshot.loss, snapshot.gaps) = (adjusting.loss, adjusting.gaps.clone());
            }
            let adjusted = adjusting.fitting.as_ref().map(|fitting| &fitting.found);
            (&roll.counts[..], Data { adjusted, ..totals[at].data() })
        } else {
            if let Some(weighing) = &mut snapshot.findings.weighing {
                weighing.second_leads = course.allocator.second_leads();
            }
            let (counts, own) = course.allocator.totals();
            for (copy, own) in tallies.iter_mut().zip(own) {
                copy.clone_from(own);
            }
            (counts, Data::new(tallies))
        };
        for (copy, &count) in snapshot.counts.iter_mut().zip(counts) {
            *copy = count;
        }
        let mut end = course.last_due;
        if S::Family::IN_TIME {
            end = V::select(population.end.finite(), population.end, end);
        }
        snapshot.duration =
            conditions.in_calendar.then_some(V::select(snapshot.now.finite(), snapshot.now, end));
        let goes_on = assess(cell, snapshot, roll, data, columns, start);
        if const { !S::BARE }
            && cell.sizes == 1
            && let Some(weighing) = &mut snapshot.findings.weighing
        {
            let going = snapshot.standings[0].is_going;
            self.course.allocator.follow_look(going, &mut weighing.posteriors);
        }
        goes_on
    }

    /// Closes the arms that the last look has, and returns the patients that the trials then have.
    #[inline(always)]
    pub fn close_arms(
        &mut self,
        cell: &Cell<'_>,
        conditions: &Conditions,
        enrolled: usize,
    ) -> usize {
        let (aside, course) = (&mut *self.aside, &mut self.course);
        let (standing, now, mut is_new) = (&aside.snapshot.standings[0], aside.snapshot.now, false);
        for (at, arm) in cell.study.test().candidates().enumerate() {
            let closed = standing.is_going & !standing.is_open(at);
            if !conditions.is_timed {
                course.allocator.close(arm, closed);
            } else if closed.any() {
                aside.closed_at.resize(cell.design.arms, now.splat(f64::INFINITY));
                is_new |= (closed & now.less(aside.closed_at[arm])).any();
                aside.closed_at[arm] =
                    V::select(closed, now.smaller(aside.closed_at[arm]), aside.closed_at[arm]);
            }
        }
        if is_new {
            return aside.rewind(course);
        }
        enrolled
    }
}
