//! A timed look is taken after some lanes have passed it. If it closes an arm, the trials go back
//! to before any had, and run again with the arm closed from each lane's own time.

use super::agenda::Agenda;
use super::batch::{Aside, Course};
use super::cell::{Cell, Stop};
use crate::design::allocator::{Shape, Shelves};
use crate::lanes::{Lanes, Mask};
use crate::random::Stream;

/// Near a look, the trials pause for it after this part of their patients.
const STRIDES: usize = 48;

pub(super) struct Checkpoint<V: Lanes, S: Shape> {
    patients: usize,
    course: Course<V, S>,
    agenda: Agenda,
    factors: Stream<V>,
    shelves: Shelves<V>,
}

impl<V: Lanes, S: Shape> Aside<V, S> {
    /// The patients to have enrolled when the look is next checked for: as many as now, if every
    /// lane has come to it. Until the first one has, the trials may be saved.
    #[inline(never)]
    pub fn next_check(
        &mut self,
        cell: &Cell<'_>,
        course: &Course<V, S>,
        stop: Stop,
        enrolled: usize,
    ) -> usize {
        // The information cannot outrun the patients.
        if enrolled + 1 < stop.count {
            return cell.patients.min(stop.count - 1);
        }
        let (known, stride) = (self.clock.known(course.now), cell.patients.div_ceil(STRIDES));
        let [is_any_short, has_any_come, is_near] = known.outlined(
            #[inline(always)]
            || {
                let (is_short, soon) =
                    (known.below(stop.count as f64), known + (2 * stride) as f64);
                [is_short.any(), (!is_short).any(), soon.above(stop.count as f64).any()]
            },
        );
        if !has_any_come && (is_near || enrolled + 1 == stop.count) {
            self.save(course);
        }
        if is_any_short { (enrolled + stride).min(cell.patients) } else { enrolled }
    }

    fn save(&mut self, course: &Course<V, S>) {
        self.clock.settle(course.now);
        let mut agenda = self.checkpoint.take().map(|old| old.agenda).unwrap_or_default();
        agenda.copy(&self.agenda);
        self.checkpoint = Some(Checkpoint {
            patients: self.roll.rows.len() - 1,
            course: course.clone(),
            agenda,
            factors: self.population.factors,
            shelves: self.shelves.clone(),
        });
    }

    /// Goes back to what was last saved, and returns the patients that it had.
    #[inline(never)]
    pub fn rewind(&mut self, course: &mut Course<V, S>) -> usize {
        if let Some(saved) = &self.checkpoint {
            course.clone_from(&saved.course);
            self.agenda.copy(&saved.agenda);
            self.population.factors = saved.factors;
            self.shelves.clone_from(&saved.shelves);
            self.roll.rows.truncate(saved.patients + 1);
            self.clock.rewind(saved.patients);
            self.totals.iter_mut().for_each(|totals| totals.unsettle(saved.patients + 1));
        }
        self.roll.rows.len() - 1
    }
}
