//! Looks that fall when so many outcomes or events are known, and so at another time and another
//! patient in each lane. The trials run on until every lane has come that far, and are then seen as
//! each one stood.

use super::assess::Sums;
use super::roll::Roll;
use crate::lanes::{Arm, Lanes, Mask, sort_descending};

#[derive(Clone, Copy)]
pub(super) struct Entry<V> {
    pub enrolled: V,
    pub arm: V,
    /// When the patient adds to the information; infinity if they never do.
    pub informs: V,
    /// Over the patients up to this one.
    pub sums: Sums<V>,
}

pub(super) struct Clock<V> {
    entries: Vec<Entry<V>>,
    /// Each patient's levels, patient by patient.
    levels: Vec<V>,
    /// The entries that are behind every look still to come, and the information that they gave.
    settled: usize,
    given: V,
    /// The times at which the others inform, the latest first. It is stale if it is shorter.
    order: Vec<V>,
    /// The time last counted to, the sums then, and the entries that every lane had counted.
    until: V,
    sums: Sums<V>,
    counted: usize,
}

impl<V: Lanes> Clock<V> {
    pub fn new(zero: V) -> Self {
        let (entries, levels, order) = (Vec::new(), Vec::new(), Vec::new());
        let sums = Sums::new(zero);
        Self { entries, levels, settled: 0, given: zero, order, until: zero, sums, counted: 0 }
    }

    #[inline(always)]
    pub fn restart(&mut self, zero: V) {
        self.rewind(0);
        (self.settled, self.given, self.until) = (0, zero, zero.splat(-1.0));
    }

    /// Forgets all but the first patients, none of whom came after a look that is still to be taken.
    pub fn rewind(&mut self, patients: usize) {
        let factors = self.levels.len() / self.entries.len().max(1);
        self.levels.truncate(patients * factors);
        self.entries.truncate(patients);
        self.order.clear();
        self.counted = self.counted.min(patients);
    }

    #[inline(always)]
    pub fn enrol(&mut self, entry: Entry<V>, levels: &[V]) {
        self.entries.push(entry);
        self.levels.extend_from_slice(levels);
    }

    /// The information that each lane has by `now`.
    pub fn known(&self, now: V) -> V {
        now.outlined(
            #[inline(always)]
            || {
                let mut known = self.given;
                for entry in &self.entries[self.settled..] {
                    known = known.counting(entry.informs.at_most(now));
                }
                known
            },
        )
    }

    /// Sets aside what is known by `now`, before which no look is left to take.
    pub fn settle(&mut self, now: V) {
        now.outlined(
            #[inline(always)]
            || {
                for entry in &self.entries[self.settled..] {
                    let is_known = entry.informs.at_most(now);
                    if (entry.informs.finite() & !is_known).any() {
                        break;
                    }
                    (self.settled, self.given) = (self.settled + 1, self.given.counting(is_known));
                }
                self.order.clear();
            },
        )
    }

    /// When the information reaches `count`, or infinity; and the sums then. The roll's counts are
    /// brought to that time.
    pub fn stop_at(&mut self, count: usize, roll: &mut Roll<V>) -> (V, Sums<V>) {
        let zero = self.until;
        zero.outlined(
            #[inline(always)]
            || {
                let entries = &self.entries[self.settled..];
                if self.order.len() < entries.len() {
                    self.order.clear();
                    self.order.extend(entries.iter().map(|entry| entry.informs));
                    sort_descending(&mut self.order);
                }
                let given = self.given.indices();
                let now = zero.by_lane(|lane| {
                    let at = (self.order.len() + given[lane] as usize).checked_sub(count);
                    at.map_or(f64::INFINITY, |at| self.order[at].lane(lane))
                });
                self.count_until(now, roll);
                (now, self.sums)
            },
        )
    }

    #[inline(always)]
    fn count_until(&mut self, now: V, roll: &mut Roll<V>) {
        let factors = roll.margins.len();
        for (index, entry) in self.entries.iter().enumerate().skip(self.counted) {
            let has_come = entry.enrolled.at_most(now);
            if !has_come.any() {
                break;
            }
            if index == self.counted && !(!has_come).any() {
                self.counted += 1;
            }
            let is_new = has_come & self.until.less(entry.enrolled);
            self.sums.replace(is_new, &entry.sums);
            roll.count(entry.arm.except(!is_new), &self.levels[index * factors..][..factors]);
        }
        self.until = now;
    }
}
