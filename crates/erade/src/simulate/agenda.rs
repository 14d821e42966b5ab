//! Outcomes that become known by the calendar. Each is filed under the first patient whom it can
//! inform, so that no step searches or sorts what is pending. Under one fixed delay they come in the
//! order of entry, and need no filing.

use super::roll::{NOBODY, Row};
use super::timetable::Timetable;
use crate::lanes::{Four, Lanes, MOST_LANES, Mask};
use crate::records::Observation;

/// A row of the roll in each lane.
pub(super) type Rows = [u32; MOST_LANES];

/// Linked lists of rows, lane by lane within each position.
#[derive(Default)]
pub(super) struct Agenda {
    /// For each patient, the first row of their list.
    first: Vec<u32>,
    /// For each row, the one after it.
    next: Vec<u32>,
    /// For each row, the arm, the value, the event and the stratum.
    outcomes: Vec<Four>,
    /// In place of the lists, under one fixed delay.
    queue: Option<Queue>,
}

/// How many of each lane's rows have been given out, and how many are known.
#[derive(Clone, Copy, Default)]
struct Queue {
    given: Rows,
    known: Rows,
    /// Those that are known in every lane.
    settled: usize,
}

impl Agenda {
    pub fn restart(&mut self, patients: usize, lanes: usize, is_in_turn: bool) {
        self.queue = is_in_turn.then(Queue::default);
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
        self.queue = other.queue;
    }

    /// Takes in the last of `rows`, and gives the first outcomes that the next patient is the first to
    /// learn from. Only with `in_order` are they sure to come in order of time.
    #[inline(always)]
    pub fn start<V: Lanes>(
        &mut self,
        rows: &[Row<V>],
        arrivals: &[V],
        timetable: &Timetable<V>,
        in_order: bool,
    ) -> Rows {
        let patient = rows.len() - 1;
        let (Row { seen, stratum, .. }, own) =
            (&rows[patient], &mut self.outcomes[patient * V::COUNT..][..V::COUNT]);
        V::scatter([seen.arm, seen.value, seen.event, *stratum], |lane, values| own[lane] = values);
        if let Some(queue) = &mut self.queue {
            queue.advance_to(rows, arrivals[patient]);
            return queue.next::<V>();
        }
        self.file(rows, arrivals, timetable, in_order);
        let mut first = [NOBODY; MOST_LANES];
        first[..V::COUNT].copy_from_slice(&self.first[patient * V::COUNT..][..V::COUNT]);
        first
    }

    /// The outcome in each lane's own row, and its stratum.
    #[inline(always)]
    pub fn outcomes<V: Lanes>(&self, rows: &Rows, zero: V) -> (Observation<V>, V) {
        let [arm, value, event, stratum] =
            zero.gather(|lane| self.outcomes[rows[lane] as usize * V::COUNT + lane]);
        (Observation { arm, value, event }, stratum)
    }

    /// Moves on from the outcomes that were `given` to the next for the same patient.
    #[inline(always)]
    pub fn advance<V: Lanes>(&mut self, given: &mut Rows) {
        if let Some(queue) = &mut self.queue {
            *given = queue.next::<V>();
            return;
        }
        for (lane, row) in given[..V::COUNT].iter_mut().enumerate() {
            *row = self.next[*row as usize * V::COUNT + lane];
        }
    }

    #[inline(always)]
    fn file<V: Lanes>(
        &mut self,
        rows: &[Row<V>],
        arrivals: &[V],
        timetable: &Timetable<V>,
        in_order: bool,
    ) {
        arrivals[0].outlined(
            #[inline(always)]
            || {
                // Rows count from 1, so this one's number is also the next patient's position.
                let row = rows.len() - 1;
                let due = &rows[row].due;
                let informed = timetable.earlier(arrivals, due);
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

impl Queue {
    #[inline(always)]
    fn advance_to<V: Lanes>(&mut self, rows: &[Row<V>], now: V) {
        while rows.get(self.settled + 1).is_some_and(|row| !now.less(row.due).any()) {
            self.settled += 1;
        }
        let mut known = now.splat(self.settled as i64 as f64);
        for row in &rows[self.settled + 1..] {
            let is_due = row.due.at_most(now);
            if !is_due.any() {
                break;
            }
            known = known.counting(is_due);
        }
        self.known = known.indices();
    }

    /// Each lane's next row, if it is known.
    #[inline(always)]
    fn next<V: Lanes>(&mut self) -> Rows {
        let mut rows = [NOBODY; MOST_LANES];
        for (lane, row) in rows[..V::COUNT].iter_mut().enumerate() {
            let is_known = u32::from(self.given[lane] < self.known[lane]);
            self.given[lane] += is_known;
            *row = self.given[lane] * is_known;
        }
        rows
    }
}

#[inline(always)]
pub(super) fn any<V: Lanes>(rows: &Rows) -> bool {
    rows[..V::COUNT].iter().fold(NOBODY, |any, row| any | row) != NOBODY
}

/// The same row in every lane.
#[inline(always)]
pub(super) fn all(row: usize) -> Rows {
    [row as u32; MOST_LANES]
}
