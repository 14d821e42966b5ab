//! The patients of simulated trials that have factors or a calendar, and what an analysis makes of
//! them. The design's own tallies will not do there: they may be split by other strata, and a
//! design that does not adapt keeps none.

use super::Cell;
use super::agenda::Rows;
use crate::design::allocator::count;
use crate::lanes::{Arm, Lanes, Mask};
use crate::outcome::{Details, Family, Records};
use crate::records::{Cohort, Enrolment, Observation};

/// The row that stands for no patient, and is on no arm.
pub(super) const NOBODY: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct Row<V> {
    /// What the design will learn.
    pub seen: Observation<V>,
    pub due: V,
    /// The design's stratum.
    pub stratum: V,
    /// The test's stratum; -1 if the outcome is missing, or has been tallied.
    group: V,
}

/// A patient who has just been assigned.
#[derive(Clone, Copy)]
pub(super) struct Entrant<V: Lanes> {
    pub arm: V,
    /// As drawn, whether or not it is ever seen.
    pub value: V,
    pub is_missing: V::Mask,
    pub enrolled: V,
    pub seen: Observation<V>,
    pub due: V,
    pub stratum: V,
}

pub(super) struct Roll<F: Family, V: Lanes> {
    /// [`NOBODY`], and then the patients.
    pub rows: Vec<Row<V>>,
    /// The rows before this have nothing left to tally.
    settled: usize,
    pub counts: Vec<V>,
    pub tallies: Vec<F::Tally<V>>,
    /// For each factor, each arm's patients at each level.
    pub margins: Vec<Vec<V>>,
    /// One for each lane, if the tests need them.
    pub details: Vec<Details<F>>,
    /// One for each lane, if they are kept.
    pub cohorts: Vec<Cohort>,
}

impl<F: Family, V: Lanes> Roll<F, V> {
    #[inline(always)]
    pub fn new(cell: &Cell<'_>, zero: V, keeps_cohorts: bool) -> Self {
        let (test, arms) = (cell.study.test(), cell.design.arms);
        let detailed = if F::IN_TIME || test.adjust.is_some() { V::COUNT } else { 0 };
        let (factors, none) = (cell.study.factors().iter(), zero.splat(-1.0));
        let seen = Observation { arm: none, value: zero, event: zero };
        Self {
            rows: vec![Row { seen, due: zero, stratum: zero, group: none }],
            settled: 0,
            counts: vec![zero; arms],
            tallies: vec![F::empty(&test.outcome, zero); arms],
            margins: factors.map(|factor| vec![zero; factor.levels().len() * arms]).collect(),
            details: (0..detailed).map(|_| Details::empty(arms, test.adjust.as_ref())).collect(),
            cohorts: vec![Cohort::default(); if keeps_cohorts { V::COUNT } else { 0 }],
        }
    }

    #[inline(always)]
    pub fn restart(&mut self, cell: &Cell<'_>, zero: V) {
        self.rows.truncate(1);
        self.settled = 0;
        self.counts.fill(zero);
        for tally in &mut self.tallies {
            F::clear(tally, &cell.design.outcome, zero);
        }
        for margin in &mut self.margins {
            margin.fill(zero);
        }
        self.details.iter_mut().for_each(Details::clear);
        for cohort in &mut self.cohorts {
            cohort.entries.clear();
            cohort.levels.clear();
        }
    }

    /// Adds a patient with these levels, in a trial that ends at `end`.
    #[inline(always)]
    pub fn enrol(&mut self, cell: &Cell<'_>, entrant: Entrant<V>, levels: &[V], end: f64) {
        let Entrant { arm, value, is_missing, enrolled, seen, due, stratum } = entrant;
        let (zero, arms) = (arm.zero(), f64::from(self.counts.len() as u32));
        let group = match &cell.study.test().adjust {
            Some(strata) => strata.in_lanes(zero, levels),
            None => zero,
        };
        self.rows.push(Row { seen, due, stratum, group: group.except(is_missing) });
        count(&mut self.counts, arm);
        for (margin, &level) in self.margins.iter_mut().zip(levels) {
            for (lane, &at) in (level * arms + arm).indices()[..V::COUNT].iter().enumerate() {
                *margin[at as usize].lane_mut(lane) += 1.0;
            }
        }
        if !self.cohorts.is_empty() {
            let (arms, missing, left) =
                (arm.indices(), zero.flag(is_missing), zero.splat(end) - enrolled);
            for (lane, cohort) in self.cohorts[..V::COUNT].iter_mut().enumerate() {
                cohort.entries.push(Enrolment {
                    arm: arms[lane] as usize,
                    response: (missing.lane(lane) == 0.0)
                        .then(|| F::response(value.lane(lane), left.lane(lane))),
                    enrolled: enrolled.lane(lane),
                    observed: due.lane(lane),
                });
                for level in levels {
                    cohort.levels.push(level.lane(lane) as u32 as usize);
                }
            }
        }
    }

    /// One field of each lane's own row.
    #[inline(always)]
    pub fn gather(&self, rows: &Rows, field: impl Fn(&Row<V>) -> &V) -> V {
        self.rows[0].due.by_lane(
            #[inline(always)]
            |lane| field(&self.rows[rows[lane] as usize]).lane(lane),
        )
    }

    /// Brings the tallies and the details up to `now`.
    #[inline(always)]
    pub fn tally(&mut self, cell: &Cell<'_>, now: V) {
        let test = cell.study.test();
        if F::IN_TIME {
            return self.tally_lifetimes(cell, now);
        }
        let mut waiting = None;
        for (index, row) in self.rows.iter_mut().enumerate().skip(self.settled) {
            let is_known = row.group.above(-1.0) & row.due.at_most(now);
            if is_known.any() {
                let seen = Observation { arm: row.seen.arm.except(!is_known), ..row.seen };
                F::record(&mut self.tallies, &seen, 0.0);
                let groups = row.group.only(is_known).indices();
                for (lane, details) in self.details.iter_mut().take(V::COUNT).enumerate() {
                    let (arm, value) = (seen.arm.lane(lane), seen.value.lane(lane));
                    if arm >= 0.0 {
                        let seen = Observation { arm, value, event: 0.0 };
                        details.add(&test.outcome, groups[lane] as usize, &seen);
                    }
                }
                row.group = row.group.replaced(is_known, now.splat(-1.0));
            }
            if waiting.is_none() && row.group.above(-1.0).any() {
                waiting = Some(index);
            }
        }
        self.settled = waiting.unwrap_or(self.rows.len());
    }

    /// Every lifetime counts at every look, so these start afresh. The tallies give the patients
    /// and the events, and the details all that rests on the times.
    #[inline(always)]
    fn tally_lifetimes(&mut self, cell: &Cell<'_>, now: V) {
        let (test, zero) = (cell.study.test(), now.zero());
        for tally in &mut self.tallies {
            F::clear(tally, &test.outcome, zero);
        }
        for Row { seen, due, group, .. } in &self.rows {
            let (arm, event) =
                (seen.arm.except(group.below(0.0)), seen.event.only(due.at_most(now)));
            F::record(&mut self.tallies, &Observation { arm, value: zero, event }, 0.0);
        }
        for (lane, (details, cohort)) in self.details.iter_mut().zip(&self.cohorts).enumerate() {
            details.records = F::Records::of(cohort, test.adjust.as_ref(), now.lane(lane));
        }
    }
}
