//! Taking a planned look, and closing an arm. A look only recommends: people decide.

use erade::LooksBy;
use schemars::JsonSchema;
use serde::Serialize;

use crate::event::{Event, Findings};
use crate::state::{Despite, State};
use crate::{
    ArmFinding, Error, Outcome, Phase, Recommendation, Remedy, Result, Right, Time, Trial, text,
};

/// The planned look that comes next.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct NextLook {
    /// Which it is, from 1. One that was missed until the next was due is skipped.
    pub number: usize,
    /// How many are planned, the final analysis included.
    pub of: usize,
    /// What is counted: `enrolled`, `outcomes` or `events`.
    pub by: String,
    /// The count at which it is planned.
    pub planned: usize,
    /// The count so far.
    pub information: usize,
    /// Whether it should be taken now.
    pub due: bool,
}

/// A look that is in the ledger.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct RecordedLook {
    /// Which of the planned looks it is, from 1.
    pub number: usize,
    /// When it was taken.
    pub at: Time,
    /// Its event. The data are as the events before it left them.
    pub event: u64,
    /// The hash of the last of those that changed the data.
    pub data_head: String,
    /// The patients enrolled.
    pub patients: usize,
    /// The patients, outcomes or events, as the plan counts them.
    pub information: usize,
    /// The z that claims an arm while none is claimed, or the posterior chance that does.
    pub boundary: Option<f64>,
    /// The z under which an arm is futile.
    pub futility: Option<f64>,
    /// For the trial.
    pub recommendation: Recommendation,
    /// Each arm but the control; or every arm, if the posteriors compare them all.
    pub arms: Vec<ArmFinding>,
}

impl NextLook {
    pub(super) fn new(state: &State) -> Option<Self> {
        let (test, information) = (state.protocol.study.test(), state.information());
        let counts = test.look_counts(state.protocol.planned).ok()?;
        let (of, taken) = (counts.len(), state.last_look().map_or(0, |last| last.number));
        // Later outcomes are that look's overrun. Another look would test them against a lower
        // boundary.
        if taken >= of || state.has_stopped() || (of == 1 && test.events.is_none()) {
            return None;
        }
        let has_ended =
            matches!(state.phase(), Phase::Full | Phase::Closed) && test.events.is_none();
        let is_complete =
            has_ended && state.counted().all(|record| record.outcome != Outcome::Pending);
        // The last patient's enrolment is not the end: the last look waits for the outcomes.
        let counts_now =
            if test.looks_by == LooksBy::Enrolled { &counts[..of - 1] } else { &counts };
        let reached = if is_complete {
            of
        } else {
            counts_now.partition_point(|&count| count <= information)
        };
        let number = reached.max(taken + 1);
        let by = test.looks_by.name().into();
        Some(Self {
            number,
            of,
            by,
            planned: counts[number - 1],
            information,
            due: reached > taken,
        })
    }

    /// Such as "look 2 of 3 is due now: it is planned at 200 outcomes, and there are 204".
    pub fn words(&self) -> String {
        let Self { number, of, planned, information, .. } = self;
        let what = if self.by == "enrolled" { "patients" } else { &self.by };
        let due = if self.due { "is due now" } else { "is not due yet" };
        let waits =
            if !self.due && information >= planned { ", with outcomes pending" } else { "" };
        format!(
            "look {number} of {of} {due}: it is planned at {planned} {what}, and there are {information}{waits}"
        )
    }
}

impl RecordedLook {
    /// Whether it has posterior chances, and no z.
    pub fn is_bayesian(&self) -> bool {
        self.arms.iter().any(|arm| arm.chance.is_some())
    }

    pub(super) fn new(state: &State, event: u64) -> Option<Self> {
        let found = state.findings(event)?;
        Some(Self {
            number: found.number,
            at: state.time_of(event),
            event,
            data_head: found.data_head.clone(),
            patients: found.patients,
            information: found.information,
            boundary: found.boundary,
            futility: found.futility,
            recommendation: found.recommendation,
            arms: found.arms.clone(),
        })
    }
}

impl std::fmt::Display for Recommendation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Continue => "go on",
            Self::Success => "stop, with a claim",
            Self::Futility => "stop, for futility",
            Self::NoClaim => "end, with no claim",
            Self::Inferiority => "stop, for inferiority",
            Self::Equivalence => "stop, for equivalence",
        })
    }
}

impl ArmFinding {
    /// Whether this look claims that the arm is worse than control.
    pub(crate) fn is_harm(&self) -> bool {
        let is_claimed_here = !self.closed && self.recommendation == Recommendation::Success;
        is_claimed_here && self.z.is_some_and(|z| z < 0.0)
    }

    /// Its recommendation, or that it was closed already.
    pub fn words(&self) -> String {
        match (self.closed, self.recommendation) {
            (true, Recommendation::Success) => "claimed and closed earlier".into(),
            (true, _) => "closed earlier".into(),
            _ if self.is_harm() => "stop, with a claim that it is worse than control".into(),
            (false, recommendation) => recommendation.to_string(),
        }
    }
}

impl Trial<'_> {
    /// Computes the next planned look and records it, which spends its part of the level for good.
    /// It closes nothing.
    ///
    /// A look needs a `reason` if it is not yet due, or its test is undefined. Asking again, with
    /// no new information, gives the last look again.
    pub fn look(&self, reason: Option<&str>) -> Result<RecordedLook> {
        self.take_look(false, reason)
    }

    /// The same for the last analysis, whichever look is next: for a trial that ends short of its
    /// plan, for reasons other than its results.
    pub fn last_look(&self, reason: Option<&str>) -> Result<RecordedLook> {
        self.take_look(true, reason)
    }

    fn take_look(&self, is_last: bool, reason: Option<&str>) -> Result<RecordedLook> {
        self.write(Right::Oversee, |writer, _| {
            let why = text::optional_reason(reason)?;
            if let Some(findings) = new_look(writer.state(), is_last, why, writer.now())? {
                writer.append(Event::Looked(findings.into()))?;
            }
            let state = writer.state();
            let last = state.looks.last().and_then(|&event| RecordedLook::new(state, event));
            last.ok_or_else(|| Error::storage("the look was not recorded"))
        })
    }

    /// Gives an arm no more patients, for good. Its patients are still followed. Doing it again
    /// changes nothing.
    pub fn close_arm(&self, arm: &str, reason: &str) -> Result<()> {
        self.write(Right::Oversee, |writer, _| {
            let (state, why) = (writer.state(), text::reason(reason)?);
            let (study, arms) = (&state.protocol.study, state.protocol.study.arms());
            let position = state.protocol.arm(arm)?;
            if state.is_closed(position) {
                return Ok(());
            }
            let closed = Vec::from_iter((0..arms.len()).filter(|&arm| state.is_closed(arm)));
            study.check_closure(position, &closed)?;
            let (arm, claimed) = (arms[position].clone(), state.claim(&arms[position]).is_some());
            writer.append(Event::ArmClosed { arm, claimed, why })
        })
    }
}

/// `None` if the last look taken is still the answer.
fn new_look(
    state: &State,
    is_last: bool,
    why: Option<String>,
    now: Time,
) -> Result<Option<Findings>> {
    let Some(next) = NextLook::new(state) else {
        if state.looks.is_empty() {
            return Err(Error::conflict(
                "the study plans no look; export the data for its one analysis, after closing \
                 the trial if it ends short",
            ));
        }
        return Ok(None);
    };
    let cannot_wait = next.due || is_last;
    let has_not_grown = state.last_look().is_some_and(|last| next.information <= last.information);
    if has_not_grown && !cannot_wait {
        return Ok(None);
    }
    let number = if is_last { next.of } else { next.number };
    let is_as_planned = next.due && number == next.number;
    if !is_as_planned && why.is_none() {
        let message = format!("{}, so taking look {number} now needs a reason", next.words());
        return Err(Error::conflict(message).with_remedy(Remedy::ExplainEarlyLook));
    }
    // An undefined test is accepted only with a reason, at a look that cannot wait.
    let short_follow_up = is_last && why.is_some();
    let look = |has_reason| {
        state.look(
            number,
            now,
            Despite { undefined_test: cannot_wait && has_reason, short_follow_up },
        )
    };
    match look(why.is_some()) {
        Ok(findings) => Ok(Some(Findings { why, ..findings })),
        Err(_) if look(true).is_ok() => Err(undefined(number)),
        Err(error) => Err(error),
    }
}

/// Outcomes that are yet to be recorded are the usual cause, so the look is not spent unasked.
fn undefined(number: usize) -> Error {
    Error::conflict(format!(
        "the planned test is undefined on these data, and an analysis of the export says why. If \
         the data are complete and right, look {number} claims nothing, and taking it needs a reason"
    ))
    .with_remedy(Remedy::ExplainUndefinedLook)
}
