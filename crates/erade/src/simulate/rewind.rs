//! A timed look is taken after some lanes have passed it. If it closes an arm, the trials go back
//! to before any had, and run again with the arm closed from each lane's own time.

use super::agenda::Agenda;
use super::batch::{Aside, Course};
use super::population::Population;
use crate::design::allocator::{Shape, Shelves};
use crate::lanes::Lanes;

pub(super) struct Checkpoint<V: Lanes, S: Shape> {
    patients: usize,
    course: Course<V, S>,
    agenda: Agenda,
    population: Population<V>,
    shelves: Shelves<V>,
}

impl<V: Lanes, S: Shape> Aside<V, S> {
    #[inline(never)]
    pub fn save(&mut self, course: &Course<V, S>) {
        self.checkpoint = Some(Checkpoint {
            patients: self.roll.rows.len() - 1,
            course: course.clone(),
            agenda: self.agenda.clone(),
            population: self.population.clone(),
            shelves: self.shelves.clone(),
        });
    }

    /// Goes back to what was last saved, and returns the patients that it had.
    #[inline(never)]
    pub fn rewind(&mut self, course: &mut Course<V, S>) -> usize {
        if let Some(saved) = &self.checkpoint {
            course.clone_from(&saved.course);
            self.agenda.clone_from(&saved.agenda);
            self.population.clone_from(&saved.population);
            self.shelves.clone_from(&saved.shelves);
            self.roll.rows.truncate(saved.patients + 1);
            self.clock.rewind(saved.patients);
            self.totals.iter_mut().for_each(|totals| totals.unsettle(saved.patients + 1));
        }
        self.roll.rows.len() - 1
    }
}
