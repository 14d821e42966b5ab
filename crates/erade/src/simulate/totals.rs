//! What an analysis makes of a roll. The design's own tallies will not do: they may be split by
//! other strata, and a design that does not adapt keeps none.

use super::Cell;
use super::roll::{Roll, Row};
use crate::lanes::{Arm, Lanes, Mask};
use crate::outcome::{Details, Family, Records};
use crate::records::Observation;

pub(super) struct Totals<F: Family, V: Lanes> {
    pub tallies: Vec<F::Tally<V>>,
    /// One for each lane, if the tests need them.
    pub details: Vec<Details<F>>,
    /// The time last advanced to, and the rows that there were.
    until: V,
    met: usize,
    /// The rows before this have nothing left to tally.
    settled: usize,
}

impl<F: Family, V: Lanes> Totals<F, V> {
    pub fn new(cell: &Cell<'_>, zero: V) -> Self {
        let test = cell.study.test();
        let detailed = if F::IN_TIME || test.adjust.is_some() { V::COUNT } else { 0 };
        Self {
            tallies: vec![F::empty(&test.outcome, zero); test.arms],
            details: (0..detailed)
                .map(|_| Details::empty(test.arms, test.adjust.as_ref()))
                .collect(),
            until: zero,
            met: 0,
            settled: 0,
        }
    }

    #[inline(always)]
    pub fn restart(&mut self, cell: &Cell<'_>) {
        (self.met, self.settled) = (0, 0);
        for tally in &mut self.tallies {
            F::clear(tally, &cell.design.outcome, self.until.zero());
        }
        self.details.iter_mut().for_each(Details::clear);
    }

    /// Takes in the outcomes that are known by `now`.
    pub fn advance(&mut self, cell: &Cell<'_>, roll: &Roll<V>, now: V) {
        now.outlined(
            #[inline(always)]
            || {
                if const { F::IN_TIME } {
                    self.recount(cell, roll, now);
                } else {
                    self.add(cell, &roll.rows, now);
                }
            },
        );
    }

    #[inline(always)]
    fn add(&mut self, cell: &Cell<'_>, rows: &[Row<V>], now: V) {
        let mut waiting = None;
        for (index, row) in rows.iter().enumerate().skip(self.settled) {
            let is_new = now.constant_mask(index >= self.met) | self.until.less(row.due);
            let (is_open, is_due) = (row.group.above(-1.0) & is_new, row.due.at_most(now));
            if waiting.is_none() && (is_open & !is_due).any() {
                waiting = Some(index);
            }
            if !(is_open & is_due).any() {
                continue;
            }
            let seen = Observation { arm: row.seen.arm.except(!(is_open & is_due)), ..row.seen };
            F::record(&mut self.tallies, &seen, 0.0);
            if let Some(details) = self.details.get_mut(..V::COUNT) {
                let groups = row.group.only(is_open).indices();
                for (lane, details) in details.iter_mut().enumerate() {
                    let (arm, value) = (seen.arm.lane(lane), seen.value.lane(lane));
                    if arm >= 0.0 {
                        let seen = Observation { arm, value, event: 0.0 };
                        details.add(&cell.design.outcome, groups[lane] as usize, &seen);
                    }
                }
            }
        }
        (self.until, self.met, self.settled) = (now, rows.len(), waiting.unwrap_or(rows.len()));
    }

    /// Every lifetime counts at every look, so these start afresh. The tallies give the patients
    /// and the events, and the details all that rests on the times.
    #[inline(always)]
    fn recount(&mut self, cell: &Cell<'_>, roll: &Roll<V>, now: V) {
        self.restart(cell);
        for Row { seen, due, group, .. } in &roll.rows {
            let (arm, event) =
                (seen.arm.except(group.below(0.0)), seen.event.only(due.at_most(now)));
            F::record(&mut self.tallies, &Observation { arm, value: now.zero(), event }, 0.0);
        }
        let adjust = cell.study.test().adjust.as_ref();
        for (lane, (details, cohort)) in self.details.iter_mut().zip(&roll.cohorts).enumerate() {
            details.records = F::Records::of(cohort, adjust, now.lane(lane));
        }
    }
}
