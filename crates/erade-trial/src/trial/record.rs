//! What a site records after enrolment: outcomes, corrections, flags and withdrawal.

use super::enroll::check_new_id;
use super::plausible::{Compared, doubt};
use crate::access::Access;
use crate::event::Event;
use crate::protocol::Stratum;
use crate::state::{Record, State};
use crate::time::MINUTE;
use crate::writer::Writer;
use crate::{Error, Outcome, Participant, Remedy, Result, Right, Time, Trial, ids, text};

/// The reason given for an outcome that follows from a withdrawal.
const WITHDRAWN: &str = "withdrawn";

impl Trial<'_> {
    /// Records an outcome. Recording the same one again changes nothing.
    ///
    /// To replace an outcome, or to set it back to pending, takes a reason; longer follow-up of a
    /// censored patient does not. Only later patients' assignments are affected.
    pub fn record(&self, id: &str, outcome: Outcome, reason: Option<&str>) -> Result<Participant> {
        self.write(Right::Record, |writer, access| {
            let reason = text::optional_reason(reason)?;
            let index = writer.state().visible(access, id)?;
            if is_change(writer.state(), index, outcome, reason.is_some())? {
                set_outcome(writer, index, outcome, reason)?;
            }
            let (state, now) = (writer.state(), writer.now());
            let mut patient = Participant::new(state, access, index);
            if patient.warning.is_none() {
                patient.warning = doubt(state, index, outcome, now, &Compared::new(state, &[]));
            }
            Ok(patient)
        })
    }

    /// Checks an outcome as [`record`](Self::record) would, but stores nothing. Returns why it
    /// looks wrong, if it does, so that a person can be asked again.
    pub fn check_outcome(
        &self,
        id: &str,
        outcome: Outcome,
        reason: Option<&str>,
    ) -> Result<Option<String>> {
        self.read(Right::Record, |state, access| {
            let index = state.visible(access, id)?;
            let is_change =
                is_change(state, index, outcome, text::optional_reason(reason)?.is_some())?;
            Ok(doubt(state, index, outcome, Time::now(), &Compared::new(state, &[]))
                .filter(|_| is_change))
        })
    }

    /// Corrects factors, given as (factor, level); the site counts as a factor named `site`.
    ///
    /// Blank levels are left as they are. The patient's arm stays, and later patients' rules see
    /// the new levels.
    pub fn correct(
        &self,
        id: &str,
        factors: &[(String, String)],
        reason: &str,
    ) -> Result<Participant> {
        self.correct_with(id, None, factors, &[], reason)
    }

    /// As [`correct`](Self::correct), and corrects covariates too, given as (covariate, the number as
    /// it was typed). With a `new_id`, the old one is then free.
    pub fn correct_with(
        &self,
        id: &str,
        new_id: Option<&str>,
        factors: &[(String, String)],
        covariates: &[(String, String)],
        reason: &str,
    ) -> Result<Participant> {
        self.write(Right::Record, |writer, access| {
            let state = writer.state();
            let index = state.visible(access, id)?;
            let (record, reason) = (&state.patients[index], text::reason(reason)?);
            let new_id = text::given(new_id).map(ids::tidy).transpose()?;
            let is_blank = |(_, value): &(String, String)| text::given(Some(value)).is_none();
            if new_id.is_none() && factors.iter().chain(covariates).all(is_blank) {
                return Err(nothing_to_correct(state));
            }
            let (stratum, mut events) = factor_changes(state, access, record, factors, &reason)?;
            for (name, new) in state.protocol.typed_values(covariates)? {
                let old = stratum.covariates[state.protocol.study.covariate(name)?];
                if old != new {
                    let (patient, covariate, reason) =
                        (record.id.clone(), name.into(), reason.clone());
                    events.push(Event::CovariateCorrected { patient, covariate, old, new, reason });
                }
            }
            if let Some(new) = new_id.filter(|new| *new != record.id) {
                if state.find(&new).is_some_and(|other| other != index) {
                    return Err(Error::conflict(format!("the id {new:?} is another patient's")));
                }
                // A void record is renamed to free its id, and need not take a real one.
                if !record.void {
                    check_new_id(state, &new, stratum.site.as_deref())?;
                }
                events.push(Event::IdCorrected { patient: record.id.clone(), new, reason });
            }
            events.into_iter().try_for_each(|event| writer.append(event))?;
            Ok(Participant::queried(writer.state(), access, index))
        })
    }

    /// Marks a real patient as randomized in error, or takes the mark back. The patient stays in
    /// the design and in the analysis.
    pub fn flag(&self, id: &str, in_error: bool, reason: &str) -> Result<Participant> {
        self.write(Right::Record, |writer, access| {
            let index = writer.state().visible(access, id)?;
            let record = counted(&writer.state().patients[index])?;
            let (patient, reason) = (record.id.clone(), text::reason(reason)?);
            match (record.in_error, in_error) {
                (false, true) => writer.append(Event::Flagged { patient, reason })?,
                (true, false) => writer.append(Event::Unflagged { patient, reason })?,
                _ => {}
            }
            Ok(Participant::new(writer.state(), access, index))
        })
    }

    /// Records that a patient has withdrawn. The patient stays in the arm's count.
    ///
    /// A pending outcome becomes missing; a pending survival time is censored now.
    pub fn withdraw(&self, id: &str, reason: &str) -> Result<Participant> {
        self.withdraw_at(id, None, reason)
    }

    /// As [`withdraw`](Self::withdraw), at a date or a time like `2026-03-01 14:30`, which is in
    /// the site's zone unless it has an offset. A later call corrects it.
    pub fn withdraw_at(&self, id: &str, at: Option<&str>, reason: &str) -> Result<Participant> {
        self.write(Right::Record, |writer, access| {
            let state = writer.state();
            let index = state.visible(access, id)?;
            let (record, reason) = (counted(&state.patients[index])?, text::reason(reason)?);
            let enrolled = Some(state.time(record.enrolled));
            let at = state.protocol.typed_time(at, &record.stratum, enrolled, writer.now())?;
            let is_first = record.withdrawn.is_none();
            let is_redated =
                record.withdrawn.zip(at).is_some_and(|(old, at)| at != state.time(old));
            if is_first || is_redated {
                let is_pending = record.outcome == Outcome::Pending;
                let decides_outcome = (is_first && is_pending) || follows_withdrawal(state, index);
                writer.append(Event::Withdrawn { patient: record.id.clone(), reason, at })?;
                if decides_outcome {
                    set_from_withdrawal(writer, index)?;
                }
            }
            Ok(Participant::new(writer.state(), access, index))
        })
    }
}

fn nothing_to_correct(state: &State) -> Error {
    let has_covariates = !state.protocol.study.covariates().is_empty();
    let covariate = if has_covariates { "a covariate and its right value, " } else { "" };
    Error::input(format!("name a factor and its right level, {covariate}or the right id"))
}

/// The stratum after the corrections, and the events that make them.
fn factor_changes(
    state: &State,
    access: &Access,
    record: &Record,
    factors: &[(String, String)],
    reason: &str,
) -> Result<(Stratum, Vec<Event>)> {
    let (mut stratum, mut events, mut seen) = (record.stratum.clone(), Vec::new(), Vec::new());
    for (factor, level) in factors {
        let Some(level) = text::given(Some(level)) else { continue };
        let moved = state.protocol.moved(&stratum, factor, level)?;
        let (factor, old, new) = (moved.factor, moved.old, moved.new);
        if seen.contains(&factor) {
            return Err(Error::input(format!("the factor {factor:?} is given twice")));
        }
        seen.push(factor.clone());
        stratum = moved.stratum;
        if old != new {
            let (patient, reason) = (record.id.clone(), reason.into());
            events.push(Event::FactorCorrected { patient, factor, old, new, reason });
        }
    }
    if !access.covers(stratum.site.as_deref()) {
        return Err(Error::forbidden("only a statistician may move a patient to that site"));
    }
    Ok((stratum, events))
}

fn at_withdrawal(state: &State, index: usize) -> Outcome {
    let (record, outcome) = (&state.patients[index], state.protocol.study.outcome());
    match record.withdrawn {
        Some(withdrawn) if outcome.form().is_lifetime() => {
            let time = state.protocol.elapsed(state.time(record.enrolled), state.time(withdrawn));
            Outcome::Censored {
                time: time.clamp(0.0, outcome.range().map_or(f64::MAX, |range| range.1)),
            }
        }
        _ => Outcome::Missing,
    }
}

/// Whether the patient's time was censored by a withdrawal, and so must follow a change of dates.
pub(super) fn follows_withdrawal(state: &State, index: usize) -> bool {
    let record = &state.patients[index];
    let has_its_reason = record.observed.is_some_and(|event| {
        matches!(
            &state.link(event).entry.event,
            Event::OutcomeRecorded { reason: Some(reason), .. } if reason == WITHDRAWN
        )
    });
    // A person can type that reason too, beside a time of their own.
    let slack = state.protocol.elapsed(Time(0), Time(MINUTE));
    match (record.outcome, at_withdrawal(state, index)) {
        (Outcome::Censored { time }, Outcome::Censored { time: derived }) => {
            has_its_reason && (time - derived).abs() <= slack
        }
        _ => false,
    }
}

pub(super) fn set_from_withdrawal(writer: &mut Writer, index: usize) -> Result<()> {
    let new = at_withdrawal(writer.state(), index);
    if new == writer.state().patients[index].outcome {
        return Ok(());
    }
    set_outcome(writer, index, new, Some(WITHDRAWN.into()))
}

fn set_outcome(
    writer: &mut Writer,
    index: usize,
    new: Outcome,
    reason: Option<String>,
) -> Result<()> {
    let record = &writer.state().patients[index];
    writer.append(Event::OutcomeRecorded {
        patient: record.id.clone(),
        old: record.outcome,
        new,
        reason,
    })
}

fn counted(record: &Record) -> Result<&Record> {
    if record.void {
        return Err(Error::conflict(format!(
            "patient {:?} is void, so nothing more is recorded; if that is wrong, the trial's \
             statistician can undo it",
            record.id
        )));
    }
    Ok(record)
}

/// Whether the outcome is new, if it may be recorded.
pub(super) fn is_change(
    state: &State,
    index: usize,
    new: Outcome,
    has_reason: bool,
) -> Result<bool> {
    let (record, measure) = (&state.patients[index], state.protocol.study.outcome());
    let (patient, old) = (&record.id, record.outcome);
    new.check(&state.protocol.study)
        .map_err(|why| Error::input(format!("patient {patient:?}: {why}")))?;
    if new == old {
        return Ok(false);
    }
    counted(record)?;
    if let Some((least, most)) = new.status().outside_range(measure) {
        return Err(Error::input(format!(
            "patient {patient:?}: \"{new}\" is outside the trial's range, {least} to {most}; check \
             the number and its unit. If it is right, the trial's statistician can amend the range"
        )));
    }
    if has_reason || new.follows(old) {
        return Ok(true);
    }
    Err(Error::conflict(format!(
        "the outcome of patient {patient:?} is already \"{old}\"; give a reason to change it to \
         \"{new}\""
    ))
    .with_remedy(Remedy::GiveReason))
}
