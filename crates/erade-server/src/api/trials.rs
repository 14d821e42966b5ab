//! The API's routes for running a trial.

use erade_trial::{ErrorKind, Trial};
use serde::Deserialize;
use serde_json::json;

use super::answer::ok;
use super::body::{self, Label, reason};
use crate::call::Call;
use crate::reply::{Answer, Failure, Reply};

const MOST_EVENTS: u64 = 1000;

pub(super) fn list(call: &Call) -> Answer {
    let trials = call.own_trials()?.into_iter().map(|(name, overview)| {
        let role = overview.ok().and_then(|overview| overview.role);
        json!({ "name": name, "role": role, "rehearsal": call.is_rehearsal_named(&name) })
    });
    ok(json!({ "trials": trials.collect::<Vec<_>>() }))
}

pub(super) fn overview(call: &Call) -> Answer {
    ok(call.trial()?.overview()?)
}

pub(super) fn recruitment(call: &Call) -> Answer {
    ok(call.trial()?.recruitment()?)
}

pub(super) fn correct_time(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        event: u64,
        through: Option<u64>,
        at: String,
        reason: String,
    }
    let Body { event, through, at, reason } = body::read(call)?;
    let warnings = call.trial()?.correct_time(event..=through.unwrap_or(event), &at, &reason)?;
    ok(json!({ "warnings": warnings }))
}

pub(super) fn status(call: &Call) -> Answer {
    ok(call.trial()?.summary()?)
}

pub(super) fn export(call: &Call) -> Answer {
    Ok(Reply::csv("patients.csv", call.trial()?.export_patients()?))
}

pub(super) fn events(call: &Call) -> Answer {
    let after = call.query_number("after")?.unwrap_or(0);
    let limit = call.query_number("limit")?.unwrap_or(MOST_EVENTS);
    if !(1..=MOST_EVENTS).contains(&limit) {
        return Err(Failure::input(format!("limit must be from 1 to {MOST_EVENTS}")));
    }
    let mut events =
        call.trial()?.filtered_trail(&call.trail_filter()?, after, limit as usize + 1)?;
    let has_more = events.len() > limit as usize;
    events.truncate(limit as usize);
    let next = events.last().map(|event| event.seq).filter(|_| has_more);
    ok(json!({ "events": events, "next_after": next }))
}

pub(super) fn verify(call: &Call) -> Answer {
    match call.trial()?.verify(call.query("head")) {
        Ok(ledger) => ok(json!({ "verified": true, "ledger": ledger, "problem": null })),
        Err(error) if error.kind() == ErrorKind::Damaged => {
            let problem = json!({ "event": error.event(), "message": error.to_string() });
            ok(json!({ "verified": false, "ledger": null, "problem": problem }))
        }
        Err(error) => Err(error.into()),
    }
}

fn manage(call: &Call, change: impl FnOnce(&Trial) -> erade_trial::Result<()>) -> Answer {
    change(&call.trial()?)?;
    overview(call)
}

pub(super) fn pause(call: &Call) -> Answer {
    let reason = reason(call)?;
    manage(call, |trial| trial.pause(&reason))
}

pub(super) fn resume(call: &Call) -> Answer {
    let reason = reason(call)?;
    manage(call, |trial| trial.resume(&reason))
}

pub(super) fn close(call: &Call) -> Answer {
    let reason = reason(call)?;
    manage(call, |trial| trial.close(&reason))
}

pub(super) fn add_site(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        site: Label,
    }
    let Body { site } = body::read(call)?;
    manage(call, |trial| trial.add_site(&site.0))
}
