//! Outcomes that become known late. By the calendar, each is filed under the first patient whom it
//! can inform, so that no step searches or sorts what is pending. Under one fixed delay they come in
//! the order of entry, and need no filing.

use super::population::Population;
use super::roll::{NOBODY, Row};
use crate::lanes::{Arm, Four, Lanes, MOST_LANES, Mask};
use crate::records::Observation;

/// A row of the roll in each lane.
pub(super) type Rows = [u32; MOST_LANES];

/// An outcome in each lane, or [`NOBODY`]'s.
pub(super) struct Delivery<V> {
    pub rows: Rows,
    pub seen: Observation<V>,
    pub stratum: V,
}

/// Linked lists of rows, lane by lane within each position.
#[derive(Default)]
pub(super) struct Agenda {
    /// For each patient, the first row of their list.
    first: Vec<u32>,
    /// For each row, the one after it.
    next: Vec<u32>,
    /// For each row, the arm, the value, the event and the stratum. Lifetimes are never in turn, so
    /// outcomes that are have their time in place of the event.
    outcomes: Vec<Four>,
    /// In place of the lists, for outcomes that come in turn: the last row given out.
    given: Option<Rows>,
}

impl Agenda {
    pub fn restart(&mut self, patients: usize, lanes: usize, is_in_turn: bool) {
        self.given = is_in_turn.then_some([NOBODY; MOST_LANES]);
        self.outcomes.resize((patients + 1) * lanes, [-1.0, 0.0, 0.0, 0.0]);
        if is_in_turn {
            return;
        }
        self.first.clear();
        self.first.resize((patients + 1) * lanes, NOBODY);
        self.next.resize((patients + 1) * lanes, NOBODY);
    }

    /// Takes on what `other` has pending, without allocating again. The outcomes stay.
    pub fn copy(&mut self, other: &Self) {
        self.first.clone_from(&other.first);
        self.next.clone_from(&other.next);
        self.given = other.given;
    }

    /// Takes in the last of `rows`, which is not the trial's last, and returns where to start
    /// [taking](Self::take) what the next patient is the first to learn. Only with `in_order` is that
    /// sure to come in order of time.
    #[inline(always)]
    pub fn start<V: Lanes>(
        &mut self,
        rows: &[Row<V>],
        population: &Population<V>,
        in_order: bool,
    ) -> Rows {
        let (patient, mut first) = (rows.len() - 1, [NOBODY; MOST_LANES]);
        let Row { seen, stratum, due, .. } = &rows[patient];
        let (own, later) = self.outcomes[patient * V::COUNT..].split_at_mut(V::COUNT);
        let third = if self.given.is_some() { *due } else { seen.event };
        V::scatter([seen.arm, seen.value, third, *stratum], |lane, values| own[lane] = values);
        if self.given.is_some() {
            // The row that is yet to come must not pass for due.
            later[..V::COUNT].fill([-1.0, 0.0, f64::INFINITY, 0.0]);
        } else {
            self.file(rows, population, in_order);
            first[..V::COUNT].copy_from_slice(&self.first[patient * V::COUNT..][..V::COUNT]);
        }
        first
    }

    /// The next outcomes for the patient who comes at `now`, if any lane has one.
    #[inline(always)]
    pub fn take<V: Lanes>(&mut self, from: &mut Rows, now: V) -> Option<Delivery<V>> {
        let mut rows = *from;
        if let Some(given) = &mut self.given {
            let [arm, value, due, stratum] =
                now.gather(|lane| self.outcomes[(given[lane] as usize + 1) * V::COUNT + lane]);
            let is_due = due.at_most(now);
            if !is_due.any() {
                return None;
            }
            for (lane, &taken) in now.flag(is_due).indices()[..V::COUNT].iter().enumerate() {
                given[lane] += taken;
                rows[lane] = given[lane] * taken;
            }
            let (arm, value) = (arm.except(!is_due), value.only(is_due));
            let seen = Observation { arm, value, event: now.zero() };
            return Some(Delivery { rows, seen, stratum: stratum.only(is_due) });
        }
        if rows[..V::COUNT].iter().fold(NOBODY, |any, row| any | row) == NOBODY {
            return None;
        }
        let [arm, value, event, stratum] =
            now.gather(|lane| self.outcomes[rows[lane] as usize * V::COUNT + lane]);
        for (lane, row) in from[..V::COUNT].iter_mut().enumerate() {
            *row = self.next[*row as usize * V::COUNT + lane];
        }
        Some(Delivery { rows, seen: Observation { arm, value, event }, stratum })
    }

    #[inline(always)]
    fn file<V: Lanes>(&mut self, rows: &[Row<V>], population: &Population<V>, in_order: bool) {
        population.end.outlined(
            #[inline(always)]
            || {
                // Rows count from 1, so this one's number is also the next patient's position.
                let row = rows.len() - 1;
                let due = &rows[row].due;
                let informed = population.arrived_before(due);
                let (first, next) = (&mut self.first[..], &mut self.next[..]);
                for (lane, &patient) in informed[..V::COUNT].iter().enumerate() {
                    let mut link = &mut first[row.max(patient as usize) * V::COUNT + lane];
                    while in_order
                        && *link != NOBODY
                        && rows[*link as usize].due.lane(lane) <= due.lane(lane)
                    {
                        let at = *link as usize * V::COUNT + lane;
                        link = &mut next[at];
                    }
                    let after = std::mem::replace(link, row as u32);
                    next[row * V::COUNT + lane] = after;
                }
            },
        )
    }
}

/// Under a lag, every lane has the same one row to take.
#[inline(always)]
pub(super) fn take_lagged<V: Lanes>(from: &mut Rows, roll: &[Row<V>]) -> Option<Delivery<V>> {
    let rows = std::mem::replace(from, [NOBODY; MOST_LANES]);
    let Row { seen, stratum, .. } = roll[rows[0] as usize];
    (rows[0] != NOBODY).then_some(Delivery { rows, seen, stratum })
}
