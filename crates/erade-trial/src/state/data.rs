//! The trial as the analysis takes it.

use erade::{Closure, Patient, Ruling, TrialData};

use super::{Record, State};
use crate::{Time, timeline};

/// A patient's times, on a clock that keeps the ledger's order.
pub(crate) struct Dates {
    pub enrolled: Time,
    pub observed: Option<Time>,
    pub entered: Option<Time>,
}

impl State {
    /// Those of each patient who counts.
    pub(crate) fn dates(&self, now: Time) -> Vec<Dates> {
        let times = timeline::in_order(&self.times, now);
        let of = |event: u64| times[event as usize - 1];
        let dates = |record: &Record| {
            let told = of(record.enrolled.event);
            Dates {
                enrolled: record.enrolled.given.map_or(told, |given| given.min(told)),
                observed: record.observed.map(of),
                entered: record.entered.then_some(told),
            }
        };
        self.counted().map(dates).collect()
    }

    /// Each with the patients before it who count.
    pub(crate) fn closures(&self) -> Vec<Closure> {
        let mut closures = self.closures.clone();
        for closure in &mut closures {
            closure.after = self.counted_of_first(closure.after);
        }
        closures
    }

    /// The patients who count, of those before an amendment last changed how the design steers.
    pub(crate) fn amended_after(&self) -> usize {
        self.counted_of_first(self.amended_after)
    }

    fn counted_of_first(&self, patients: usize) -> usize {
        self.patients[..patients].iter().filter(|record| !record.void).count()
    }

    /// What has happened to the trial as a whole, with no patients.
    pub(crate) fn course(&self) -> TrialData {
        let mut course = TrialData::default();
        let design = self.protocol.study.designs()[0].name();
        course.design = self.protocol.has_other_designs.then(|| design.into());
        course.looks = self.look_counts();
        course.has_stopped = self.has_stopped();
        course.ruling =
            self.last_look().map(|look| Ruling::from(look.recommendation).name().into());
        let arms = self.protocol.study.arms().iter().enumerate();
        course.claimed =
            arms.filter_map(|(arm, name)| Some((arm, self.claim(name)?.is_harm()))).collect();
        course.has_ended_early = self.has_ended_early();
        course.closures = self.closures();
        course.amended_after = self.amended_after();
        course.replanned_after = self.replanned_after;
        course
    }

    pub(crate) fn data(&self, now: Time) -> TrialData {
        let clock = |at| self.protocol.elapsed(self.time_of(1), at);
        let patients = self.counted().zip(self.dates(now)).map(|(record, dates)| {
            let mut patient = Patient::new(record.arm, record.outcome.status());
            patient.id = Some(record.id.clone());
            patient.levels = record.stratum.levels.clone();
            patient.covariates = record.stratum.covariates.clone();
            patient.enrolled = Some(clock(dates.enrolled));
            patient.observed = dates.observed.map(clock);
            patient.entered = dates.entered.map(clock);
            patient
        });
        let mut data = self.course();
        data.patients = patients.collect();
        data.warnings = timeline::warnings(&self.times, now);
        if self.voided > 0 {
            data.notes.push(format!(
                "void records are left out ({}), though the design counted each until it was voided",
                self.voided
            ));
        }
        data
    }
}
