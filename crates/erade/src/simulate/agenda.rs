//! Outcomes that become known by the calendar. Each is filed under the first patient whom it can
//! inform, so that no step searches or sorts what is pending.

use super::roll::{NOBODY, Row};
use crate::lanes::{Lanes, MOST_LANES};

/// A row of the roll in each lane.
pub(super) type Rows = [u32; MOST_LANES];

/// Linked lists of rows, lane by lane within each position.
#[derive(Clone, Default)]
pub(super) struct Agenda {
    /// For each patient, the first row of their list.
    first: Vec<u32>,
    /// For each row, the one after it.
    next: Vec<u32>,
}

impl Agenda {
    pub fn restart(&mut self, patients: usize, lanes: usize) {
        self.first.clear();
        self.first.resize((patients + 1) * lanes, NOBODY);
        self.next.resize((patients + 1) * lanes, NOBODY);
    }

    /// Files the last of `rows`. Only with `in_order` is a list kept in order of time.
    #[inline(always)]
    pub fn file<V: Lanes>(&mut self, rows: &[Row<V>], arrivals: &[V], in_order: bool) {
        arrivals[0].outlined(
            #[inline(always)]
            || {
                // Rows count from 1, so this one's number is also the next patient's position.
                let row = rows.len() - 1;
                let due = &rows[row].due;
                // The lanes' bisections take turns, and have no branch that depends on the times.
                let (mut informed, mut left) = ([row; MOST_LANES], arrivals.len() - row);
                while left > 1 {
                    let half = left / 2;
                    for (lane, at) in informed[..V::COUNT].iter_mut().enumerate() {
                        let is_later = arrivals[*at + half - 1].lane(lane) < due.lane(lane);
                        *at = std::hint::select_unpredictable(is_later, *at + half, *at);
                    }
                    left -= half;
                }
                for (lane, &patient) in informed[..V::COUNT].iter().enumerate() {
                    let mut link = &mut self.first[patient * V::COUNT + lane];
                    while in_order
                        && *link != NOBODY
                        && rows[*link as usize].due.lane(lane) <= due.lane(lane)
                    {
                        let at = *link as usize * V::COUNT + lane;
                        link = &mut self.next[at];
                    }
                    let after = std::mem::replace(link, row as u32);
                    self.next[row * V::COUNT + lane] = after;
                }
            },
        )
    }

    /// The first outcomes that this patient is the first to learn from.
    #[inline(always)]
    pub fn first<V: Lanes>(&self, patient: usize) -> Rows {
        let mut rows = [NOBODY; MOST_LANES];
        rows[..V::COUNT].copy_from_slice(&self.first[patient * V::COUNT..][..V::COUNT]);
        rows
    }

    #[inline(always)]
    pub fn advance<V: Lanes>(&self, rows: &mut Rows) {
        for (lane, row) in rows[..V::COUNT].iter_mut().enumerate() {
            *row = self.next[*row as usize * V::COUNT + lane];
        }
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
