//! What each event does to a trial. Writing and replaying both come here, so a refusal added here
//! could lock a stored ledger: checks of new input belong to the methods of `Trial`.

use std::collections::BTreeMap;

use super::{Moment, Phase, Record, State, agreement, unknown_patient};
use crate::event::{Allocation, Event, GivenArm, Revision};
use crate::protocol::{Protocol, Stratum, is_site};
use crate::{Error, Outcome, Result, Time, text};

impl State {
    /// Applies the next event, if it can follow those before, and returns the position of its
    /// patient. After an error the state must be dropped.
    pub(crate) fn apply(&mut self, event: &Event, at: Time, by: &str) -> Result<Option<usize>> {
        let new_patient = self.patients.len();
        match (event, event.patient()) {
            (Event::Enrolled(recorded), _) => {
                let stratum = self.recorded_stratum(
                    recorded.site.as_deref(),
                    &recorded.factors,
                    &recorded.covariates,
                )?;
                let computed = self.randomize(&recorded.patient, stratum, at)?;
                agreement::check_allocation(recorded, &computed).map(|()| Some(new_patient))
            }
            (Event::Entered(given), _) => self.enter(given, at).map(|()| Some(new_patient)),
            (Event::Looked(findings), _) => self.add_look(findings, at).map(|()| None),
            (_, Some(id)) => {
                let index = self.find(id).ok_or_else(|| unknown_patient(id))?;
                self.change_patient(event, index).map(|()| Some(index))
            }
            (_, None) => self.change_trial(event, by).map(|()| None),
        }
    }

    /// Assigns the next patient.
    pub(crate) fn randomize(&mut self, id: &str, stratum: Stratum, at: Time) -> Result<Allocation> {
        self.require_open()?;
        let number = self.number_for(id)?;
        let now = self.protocol.elapsed(self.origin, at);
        let assignment = self.randomizer.enroll_with(
            &stratum.levels,
            &stratum.covariates,
            now,
            &mut self.key.draws(number),
        )?;
        let estimates = assignment.estimates.iter();
        let allocation = Allocation {
            patient: id.into(),
            number,
            site: stratum.site.clone(),
            factors: self.protocol.named(&stratum.levels),
            covariates: self.protocol.measured(&stratum.covariates),
            arm: self.protocol.study.arms()[assignment.arm].clone(),
            estimates: estimates.map(|value| value.filter(|value| value.is_finite())).collect(),
            target: assignment.target,
            probabilities: assignment.probabilities,
            draws: assignment.draws,
            eligibility: Vec::new(),
        };
        self.add(id, assignment.arm, stratum, None);
        Ok(allocation)
    }

    /// A void patient keeps a number, so that no draw is used twice.
    fn number_for(&self, id: &str) -> Result<u64> {
        match self.find(id) {
            Some(_) => Err(Error::conflict("the patient was already enrolled")),
            None => Ok(self.patients.len() as u64 + 1),
        }
    }

    pub(super) fn recorded_arm(&self, name: &str) -> Result<usize> {
        let arm = self.protocol.study.arms().iter().position(|arm| arm == name);
        arm.ok_or_else(|| Error::conflict("its arm is not one of the study's"))
    }

    fn recorded_stratum(
        &self,
        site: Option<&str>,
        factors: &BTreeMap<String, String>,
        covariates: &BTreeMap<String, f64>,
    ) -> Result<Stratum> {
        self.protocol.stratum(
            site,
            &Vec::from_iter(factors.clone()),
            &Vec::from_iter(covariates.clone()),
            None,
        )
    }

    fn enter(&mut self, given: &GivenArm, at: Time) -> Result<()> {
        let stratum =
            self.recorded_stratum(given.site.as_deref(), &given.factors, &given.covariates)?;
        let arm = self.recorded_arm(&given.arm)?;
        if given.number != self.number_for(&given.patient)? {
            return Err(Error::conflict("its randomization number is not the next"));
        }
        let entry = self.protocol.elapsed(self.origin, given.at.unwrap_or(at));
        self.randomizer.enter_with(
            &stratum.levels,
            &stratum.covariates,
            arm,
            entry,
            &mut self.key.draws(given.number),
        )?;
        self.add(&given.patient, arm, stratum, Some(given));
        Ok(())
    }

    fn add(&mut self, id: &str, arm: usize, stratum: Stratum, given: Option<&GivenArm>) {
        let event = self.events() + 1;
        self.ids.add(id, self.patients.len());
        self.patients.push(Record {
            id: id.into(),
            former_ids: Vec::new(),
            arm,
            randomized_in: stratum.clone(),
            stratum,
            enrolled: Moment { event, given: given.and_then(|given| given.at) },
            outcome: Outcome::Pending,
            observed: None,
            withdrawn: None,
            unblinded: false,
            entered: given.is_some(),
            void: false,
            in_error: false,
            news: event,
        });
    }

    fn change_patient(&mut self, event: &Event, index: usize) -> Result<()> {
        let (seq, record) = (self.events() + 1, &mut self.patients[index]);
        match event {
            Event::OutcomeRecorded { old, new, reason, .. } => {
                new.check(&self.protocol.study)?;
                require_old(record.outcome == *old)?;
                if reason.is_none() && !new.follows(*old) {
                    return Err(Error::conflict("the correction has no reason"));
                }
                self.randomizer.record(index, new.status())?;
                record.outcome = *new;
                record.observed = (*new != Outcome::Pending).then_some(seq);
                return Ok(());
            }
            Event::FactorCorrected { factor, old, new, .. } => {
                let moved = self.protocol.moved(&record.stratum, factor, new)?;
                require_old(moved.old == *old)?;
                self.randomizer.set_levels(index, &moved.stratum.levels)?;
                record.stratum = moved.stratum;
                if !is_site(factor) {
                    return Ok(());
                }
            }
            Event::CovariateCorrected { covariate, old, new, .. } => {
                let value =
                    &mut record.stratum.covariates[self.protocol.study.covariate(covariate)?];
                require_old(std::mem::replace(value, *new) == *old)?;
                return Ok(self.randomizer.set_covariates(index, &record.stratum.covariates)?);
            }
            Event::IdCorrected { new, .. } => {
                self.ids.free(&record.id);
                if self.ids.find(new).is_some() {
                    return Err(Error::conflict("the new id is another patient's"));
                }
                self.ids.add(new, index);
                record.former_ids.push(std::mem::replace(&mut record.id, new.clone()));
            }
            Event::Withdrawn { at, .. } => {
                record.withdrawn = Some(Moment { event: seq, given: *at })
            }
            Event::Unblinded { .. } => record.unblinded = true,
            Event::Voided { .. } | Event::Reinstated { .. } => {
                let void = matches!(event, Event::Voided { .. });
                require_old(record.void != void)?;
                self.randomizer.set_void(index, void)?;
                record.void = void;
                self.voided = if void { self.voided + 1 } else { self.voided - 1 };
            }
            Event::Flagged { .. } => record.in_error = true,
            Event::Unflagged { .. } => record.in_error = false,
            _ => return Err(Error::conflict("it cannot happen to a patient")),
        }
        // Only a change that a pharmacist should know of gets this far.
        record.news = seq;
        Ok(())
    }

    fn change_trial(&mut self, event: &Event, by: &str) -> Result<()> {
        match event {
            Event::Paused { .. } => self.set_phase(Phase::Paused)?,
            Event::Resumed { .. } => self.set_phase(Phase::Open)?,
            Event::Closed { .. } => self.set_phase(Phase::Closed)?,
            Event::ArmClosed { arm, claimed, .. } => self.close_arm(arm, *claimed)?,
            Event::SiteAdded { site } => self.protocol.sites.push(site.clone()),
            Event::AccessChanged { user, old, new } => {
                let before = match new {
                    Some(new) => self.grants.insert(text::key(user), (user.clone(), new.clone())),
                    None => self.grants.remove(&text::key(user)),
                };
                require_old(before.map(|(_, grant)| grant) == *old)?;
                // The patients of a site that is new to a pharmacist have not been seen.
                self.seen_through.remove(&text::key(user));
            }
            Event::TimeCorrected { first, last, old, new, .. } => {
                require_old((1..=*last).contains(first) && *last <= self.events())?;
                require_old(self.time_of(*first) == *old)?;
                self.shift(*first..=*last, new.0.saturating_sub(old.0))?;
            }
            Event::Amended(revision) => self.revise(revision)?,
            Event::Acknowledged { through } => {
                self.seen_through.insert(text::key(by), *through);
            }
            Event::Restored {} | Event::Viewed { .. } | Event::AccountChanged { .. } => {}
            _ => return Err(Error::conflict("the trial was already created")),
        }
        Ok(())
    }

    fn set_phase(&mut self, phase: Phase) -> Result<()> {
        if self.phase == Phase::Closed {
            return Err(Error::conflict("the trial was already closed"));
        }
        self.phase = phase;
        Ok(())
    }

    fn shift(&mut self, events: std::ops::RangeInclusive<u64>, by: i64) -> Result<()> {
        for event in events {
            let time = self.time_of(event).plus(by);
            self.times[event as usize - 1] = time;
            let Some(index) = self.link(event).patient else { continue };
            let enrolled = self.patients[index].enrolled;
            if enrolled.event == event && enrolled.given.is_none() {
                self.randomizer.set_entry(index, self.protocol.elapsed(self.origin, time))?;
            }
        }
        Ok(())
    }

    fn revise(&mut self, revision: &Revision) -> Result<()> {
        let mut new = Protocol::new(&revision.study, revision.design, revision.stratified_default)?;
        self.randomizer.amend(&new.study)?;
        if new.study.steers_unlike(&self.protocol.study, self.enrolled()) {
            self.amended_after = self.patients.len();
        }
        if new.decides_unlike(&self.protocol) {
            self.replanned_after = self.known_outcomes();
        }
        // The study's text lacks the sites that were added by themselves.
        let old = &self.protocol;
        let added = new.sites.iter().filter(|site| old.site(site).is_err());
        new.sites = old.sites.iter().chain(added).cloned().collect();
        for record in &mut self.patients {
            for stratum in [&mut record.stratum, &mut record.randomized_in] {
                let factors = old.study.factors().iter().zip(new.study.factors());
                for (level, (old, new)) in stratum.levels.iter_mut().zip(factors) {
                    *level = new.level(&old.levels()[*level])?;
                }
            }
        }
        self.protocol = new;
        Ok(())
    }
}

fn require_old(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::conflict("its old value is not the one last recorded")) }
}
