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
    /// No look is left to take before this time.
    floor: V,
    /// The entries that every lane knew by then, and the information that they gave.
    settled: usize,
    given: V,
    /// Each lane's times of information since then, the latest first, under infinities; and the
    /// information before them.
    order: Vec<V>,
    before: V,
    is_sorted: bool,
    /// The time last counted to, the sums then, and the entries that every lane had counted.
    until: V,
    sums: Sums<V>,
    counted: usize,
}

impl<V: Lanes> Clock<V> {
    pub fn new(zero: V) -> Self {
        Self {
            entries: Vec::new(),
            levels: Vec::new(),
            floor: zero,
            settled: 0,
            given: zero,
            order: Vec::new(),
            before: zero,
            is_sorted: false,
            until: zero,
            sums: Sums::new(zero),
            counted: 0,
        }
    }

    #[inline(always)]
    pub fn restart(&mut self, zero: V) {
        self.rewind(0);
        (self.settled, self.given) = (0, zero);
        (self.floor, self.until) = (zero.splat(-1.0), zero.splat(-1.0));
    }

    /// Forgets all but the first patients, none of whom came after a look that is still to be taken.
    pub fn rewind(&mut self, patients: usize) {
        let factors = self.levels.len() / self.entries.len().max(1);
        self.levels.truncate(patients * factors);
        self.entries.truncate(patients);
        self.counted = self.counted.min(patients);
    }

    #[inline(always)]
    pub fn enrol(&mut self, entry: Entry<V>, levels: &[V]) {
        self.entries.push(entry);
        for &level in levels {
            self.levels.push(level);
        }
        self.is_sorted = false;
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
                self.floor = now;
            },
        )
    }

    /// When the information reaches `count`, or infinity; and the sums then. The roll's counts are
    /// brought to that time. The trials have run to `latest`, and no look comes after that.
    pub fn stop_at(&mut self, count: usize, latest: V, roll: &mut Roll<V>) -> (V, Sums<V>) {
        latest.outlined(
            #[inline(always)]
            || {
                if !std::mem::replace(&mut self.is_sorted, true) {
                    self.sort_until(latest);
                }
                let before = self.before.indices();
                let now = latest.by_lane(|lane| {
                    let at = (self.order.len() + before[lane] as usize).checked_sub(count);
                    at.map_or(f64::INFINITY, |at| self.order[at].lane(lane))
                });
                self.count_until(now, roll);
                (now, self.sums)
            },
        )
    }

    #[inline(always)]
    fn sort_until(&mut self, latest: V) {
        let (entries, never) = (&self.entries[self.settled..], latest.splat(f64::INFINITY));
        let (mut before, mut taken) = (self.given, latest.zero());
        self.order.clear();
        self.order.resize(entries.len(), never);
        for &Entry { informs, .. } in entries {
            // With no delay, the next patient informs at the floor itself, and may bring the look.
            let is_before = informs.less(self.floor);
            let is_taken = !is_before & informs.at_most(latest) & informs.finite();
            let time = V::select(is_taken, informs, never);
            for (lane, &at) in taken.indices()[..V::COUNT].iter().enumerate() {
                *self.order[at as usize].lane_mut(lane) = time.lane(lane);
            }
            (before, taken) = (before.counting(is_before), taken.counting(is_taken));
        }
        self.order.truncate(
            taken.indices()[..V::COUNT].iter().fold(0, |most, &own| most.max(own as usize)),
        );
        self.before = before;
        sort_descending(&mut self.order);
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
