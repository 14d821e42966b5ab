//! What happens to a patient after enrolment: outcomes, corrections, withdrawal, unblinding.

use std::collections::HashMap;

use erade::OutcomeKind;
use erade_data::whole_number_id;
use serde::Serialize;

use crate::access::Access;
use crate::event::Event;
use crate::state::State;
use crate::{Error, Outcome, Participant, Result, Right, Trial, text};

/// A change to one patient's outcome.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The patient's id.
    pub patient: String,
    /// The outcome before.
    pub old: Outcome,
    /// The outcome after.
    pub new: Outcome,
}

impl Trial<'_> {
    /// Records an outcome. Recording the same one again changes nothing.
    ///
    /// To replace an outcome, or to set it back to pending, takes a reason; longer follow-up of a
    /// censored patient does not. Only later patients' assignments are affected.
    pub fn record(&self, id: &str, outcome: Outcome, reason: Option<&str>) -> Result<Participant> {
        self.write(Right::Record, |writer, access| {
            let reason = optional(reason)?;
            let index = writer.state().visible(access, id)?;
            if let Some(change) = plan(writer.state(), index, outcome, reason.is_some())? {
                writer.append(change.event(reason))?;
            }
            Ok(Participant::new(writer.state(), access, index))
        })
    }

    /// Records many outcomes, all or none, and returns those that changed.
    ///
    /// A pending or missing entry stands for a blank field: it never replaces what is recorded.
    pub fn import(&self, rows: &[(String, Outcome)], reason: Option<&str>) -> Result<Vec<Change>> {
        self.write(Right::Record, |writer, access| {
            let reason = optional(reason)?;
            let changes = plan_all(writer.state(), access, rows, reason.is_some())?;
            for change in &changes {
                writer.append(change.clone().event(reason.clone()))?;
            }
            Ok(changes)
        })
    }

    /// What [`import`](Self::import) would change, without changing it.
    pub fn check_import(
        &self,
        rows: &[(String, Outcome)],
        reason: Option<&str>,
    ) -> Result<Vec<Change>> {
        self.read(Right::Record, |state, access| {
            plan_all(state, access, rows, optional(reason)?.is_some())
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
        self.write(Right::Record, |writer, access| {
            let state = writer.state();
            let index = state.visible(access, id)?;
            let reason = text::reason(reason)?;
            let record = &state.patients[index];
            let (mut stratum, mut events) = (record.stratum.clone(), Vec::new());
            let mut seen = Vec::new();
            for (factor, level) in factors {
                let Some(level) = text::given(Some(level)) else { continue };
                let amendment = state.protocol.amend(&stratum, factor, level)?;
                let (factor, old, new) = (amendment.factor, amendment.old, amendment.new);
                if seen.contains(&factor) {
                    return Err(Error::input(format!("the factor {factor:?} is given twice")));
                }
                seen.push(factor.clone());
                stratum = amendment.stratum;
                if old != new {
                    let (patient, reason) = (record.id.clone(), reason.clone());
                    events.push(Event::FactorCorrected { patient, factor, old, new, reason });
                }
            }
            if seen.is_empty() {
                return Err(Error::input("name a factor and its right level"));
            }
            if !access.covers(stratum.site.as_deref()) {
                return Err(Error::forbidden(
                    "only a statistician may move a patient to that site",
                ));
            }
            events.into_iter().try_for_each(|event| writer.append(event))?;
            Ok(Participant::new(writer.state(), access, index))
        })
    }

    /// Records that a patient has withdrawn. The patient stays in the arm's count.
    ///
    /// A pending outcome becomes missing; a pending survival time is censored now.
    pub fn withdraw(&self, id: &str, reason: &str) -> Result<Participant> {
        self.write(Right::Record, |writer, access| {
            let state = writer.state();
            let index = state.visible(access, id)?;
            let reason = text::reason(reason)?;
            let record = &state.patients[index];
            if !record.withdrawn {
                let new = match state.protocol.study.outcome().kind() {
                    OutcomeKind::Survival => Outcome::Censored {
                        time: state.protocol.elapsed(record.enrolled, writer.now()),
                    },
                    _ => Outcome::Missing,
                };
                let (patient, old) = (record.id.clone(), record.outcome);
                writer.append(Event::Withdrawn { patient: patient.clone(), reason })?;
                if old == Outcome::Pending {
                    writer.append(Change { patient, old, new }.event(Some("withdrawn".into())))?;
                }
            }
            Ok(Participant::new(writer.state(), access, index))
        })
    }

    /// Reveals one patient's arm in a blinded trial. Each call is logged before it is answered.
    pub fn unblind(&self, id: &str, reason: &str) -> Result<Participant> {
        self.write(Right::Unblind, |writer, access| {
            let state = writer.state();
            let index = state.visible(access, id)?;
            if !access.blinded {
                return Err(Error::conflict("the trial is not blinded, so its arms are shown"));
            }
            let record = &state.patients[index];
            let arm = Some(state.protocol.study.arms()[record.arm].clone());
            let (patient, reason) = (record.id.clone(), text::reason(reason)?);
            writer.append(Event::Unblinded { patient, reason })?;
            Ok(Participant { arm, ..Participant::new(writer.state(), access, index) })
        })
    }
}

impl Change {
    fn event(self, reason: Option<String>) -> Event {
        Event::OutcomeRecorded { patient: self.patient, old: self.old, new: self.new, reason }
    }
}

fn optional(reason: Option<&str>) -> Result<Option<String>> {
    text::given(reason).map(text::reason).transpose()
}

fn plan(state: &State, index: usize, new: Outcome, has_reason: bool) -> Result<Option<Change>> {
    let (patient, old) = (state.patients[index].id.clone(), state.patients[index].outcome);
    new.check(state.protocol.study.outcome().kind())
        .map_err(|why| Error::input(format!("patient {patient:?}: {why}")))?;
    if new == old {
        Ok(None)
    } else if has_reason || new.follows(old) {
        Ok(Some(Change { patient, old, new }))
    } else {
        Err(Error::conflict(format!(
            "the outcome of patient {patient:?} is already \"{old}\"; give a reason to change it \
             to \"{new}\""
        )))
    }
}

/// Whether a program has turned every id from `7` into `7.0`. Ids that are enrolled as they are
/// written mean those patients.
fn lost_whole_numbers(state: &State, rows: &[(String, Outcome)]) -> Result<bool> {
    let mut ids = rows.iter().map(|(id, _)| id);
    let is_whole =
        |id: &String| whole_number_id(id).is_some_and(|whole| state.find(whole).is_some());
    let is_float = ids.clone().all(|id| whole_number_id(id).is_some())
        && ids.clone().any(|id| state.find(id).is_none() && is_whole(id));
    match ids.find(|id| is_float && state.find(id).is_some() && is_whole(id)) {
        Some(id) => Err(Error::input(format!(
            "nothing was recorded: every id ends in .0, so {id:?} could be either of two patients; save the ids as text, as they were enrolled"
        ))),
        None => Ok(is_float),
    }
}

fn plan_all(
    state: &State,
    access: &Access,
    rows: &[(String, Outcome)],
    has_reason: bool,
) -> Result<Vec<Change>> {
    const LISTED: usize = 10;
    let is_float = lost_whole_numbers(state, rows)?;
    let mut given = HashMap::new();
    let mut plan_row = |id: &str, outcome: Outcome| {
        let whole = whole_number_id(id).filter(|_| is_float && state.find(id).is_none());
        let index = state.visible(access, whole.unwrap_or(id))?;
        let recorded = state.patients[index].outcome != Outcome::Pending;
        if outcome == Outcome::Pending || (outcome == Outcome::Missing && recorded) {
            return Ok(None);
        }
        match given.insert(index, outcome) {
            None => plan(state, index, outcome, has_reason),
            Some(earlier) if earlier == outcome => Ok(None),
            Some(earlier) => Err(Error::input(format!(
                "patient {id:?} is given two outcomes, \"{earlier}\" and \"{outcome}\""
            ))),
        }
    };
    let (mut changes, mut problems) = (Vec::new(), Vec::new());
    for (id, outcome) in rows {
        match plan_row(id, *outcome) {
            Ok(change) => changes.extend(change),
            Err(problem) => problems.push(problem),
        }
    }
    let Some(first) = problems.first() else { return Ok(changes) };
    let mut lines: Vec<_> = problems.iter().take(LISTED).map(Error::to_string).collect();
    if problems.len() > LISTED {
        lines.push(format!("and {} more", problems.len() - LISTED));
    }
    Err(Error::new(first.kind(), format!("nothing was recorded:\n  {}", lines.join("\n  "))))
}
