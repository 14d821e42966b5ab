//! The API's routes for patients.

use erade_trial::{Enrolled, Enrollment, Right, Trial};
use serde::Deserialize;
use serde_json::json;

use super::answer::{document, done, ok};
use super::body::{self, Factors, Label, reason};
use crate::call::Call;
use crate::reply::{Answer, Failure};

pub(super) fn list(call: &Call) -> Answer {
    let trial = call.trial()?;
    let mut patients = trial.patients()?;
    let overview = trial.overview()?;
    if let Some(pending) = call.query("pending") {
        let pending: bool =
            pending.parse().map_err(|_| Failure::input("pending is true or false"))?;
        crate::call::require(&overview, Right::SeeOutcomes)?;
        patients.retain(|patient| patient.is_awaited() == pending);
    }
    let departures =
        if overview.allows(Right::Dispense) { trial.departures()? } else { Vec::new() };
    ok(json!({ "patients": patients, "departures": departures }))
}

pub(super) fn one(call: &Call) -> Answer {
    ok(call.trial()?.patient(call.segment("patient"))?)
}

pub(super) fn enroll(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        patient: Label,
        #[serde(default)]
        reuse_id: bool,
        #[serde(default)]
        site: Label,
        #[serde(default)]
        factors: Factors,
        #[serde(default)]
        eligible: bool,
    }
    let Body { patient, reuse_id, site, factors, eligible } = body::read(call)?;
    let trial = call.trial()?;
    let mut request = request(&trial, patient, site, factors, eligible)?;
    request.reuses_id = reuse_id;
    assignment(trial.enroll(&request)?)
}

pub(super) fn enter(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        patient: Label,
        #[serde(default)]
        site: Label,
        #[serde(default)]
        factors: Factors,
        #[serde(default)]
        eligible: bool,
        arm: Label,
        at: Option<String>,
        reason: String,
    }
    let Body { patient, site, factors, eligible, arm, at, reason } = body::read(call)?;
    let trial = call.trial()?;
    let request = request(&trial, patient, site, factors, eligible)?;
    assignment(trial.enter(&request, &arm.0, at.as_deref(), &reason)?)
}

fn request(
    trial: &Trial,
    patient: Label,
    site: Label,
    factors: Factors,
    eligible: bool,
) -> Result<Enrollment, Failure> {
    let mut request = Enrollment::new(patient.0).with_site(site.0);
    request.factors = factors.0;
    if eligible {
        request.confirmed = trial.overview()?.eligibility;
    }
    Ok(request)
}

fn assignment(enrolled: Enrolled) -> Answer {
    document(if enrolled.repeated { 200 } else { 201 }, enrolled)
}

pub(super) fn record(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        kind: String,
        value: Option<f64>,
        time: Option<f64>,
        reason: Option<String>,
    }
    let Body { kind, value, time, reason } = body::read(call)?;
    let outcome = crate::call::outcome(&kind, value, time)?;
    ok(call.trial()?.record(call.segment("patient"), outcome, reason.as_deref())?)
}

pub(super) fn correct(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        #[serde(default)]
        site: Label,
        #[serde(default)]
        factors: Factors,
        reason: String,
        #[serde(default)]
        id: Label,
    }
    let Body { id, site, factors: Factors(mut factors), reason } = body::read(call)?;
    factors.push(("site".into(), site.0));
    ok(call.trial()?.correct_details(call.segment("patient"), Some(&id.0), &factors, &reason)?)
}

pub(super) fn withdraw(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        reason: String,
        at: Option<String>,
    }
    let Body { reason, at } = body::read(call)?;
    ok(call.trial()?.withdraw_at(call.segment("patient"), at.as_deref(), &reason)?)
}

pub(super) fn unblind(call: &Call) -> Answer {
    ok(call.trial()?.unblind(call.segment("patient"), &reason(call)?)?)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Marking {
    reason: String,
    #[serde(default)]
    undo: bool,
}

pub(super) fn flag(call: &Call) -> Answer {
    let Marking { reason, undo } = body::read(call)?;
    ok(call.trial()?.flag(call.segment("patient"), !undo, &reason)?)
}

pub(super) fn void(call: &Call) -> Answer {
    let Marking { reason, undo } = body::read(call)?;
    ok(call.trial()?.void(call.segment("patient"), !undo, &reason)?)
}

pub(super) fn mark_seen(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        through: u64,
    }
    let Body { through } = body::read(call)?;
    call.trial()?.mark_seen(through)?;
    done()
}
