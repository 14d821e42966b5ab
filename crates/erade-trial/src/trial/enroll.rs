//! Randomizing a patient, once.

use serde::Serialize;

use crate::access::Access;
use crate::event::Event;
use crate::protocol::Stratum;
use crate::state::State;
use crate::{Error, Participant, Result, Right, Trial, View, ids, text};

/// A request to randomize a patient.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Enrollment {
    /// The patient's id. Letter case and padding do not tell two patients apart.
    pub patient: String,
    /// The site. It may be left out by someone who has only one.
    pub site: Option<String>,
    /// A level for each of the study's factors, as (factor, level).
    pub factors: Vec<(String, String)>,
    /// The study's statements of eligibility that were confirmed. A new patient needs them all.
    pub confirmed: Vec<String>,
}

impl Enrollment {
    /// A request with no site or factors.
    pub fn new(patient: impl Into<String>) -> Self {
        Self { patient: patient.into(), site: None, factors: Vec::new(), confirmed: Vec::new() }
    }

    /// Sets the site.
    #[must_use]
    pub fn with_site(mut self, site: impl Into<String>) -> Self {
        self.site = Some(site.into());
        self
    }

    /// Adds a factor's level.
    #[must_use]
    pub fn with_factor(mut self, factor: impl Into<String>, level: impl Into<String>) -> Self {
        self.factors.push((factor.into(), level.into()));
        self
    }
}

/// A patient's assignment.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Enrolled {
    /// The patient.
    #[serde(flatten)]
    pub patient: Participant,
    /// Whether the patient had been enrolled before, so that this is the first assignment again.
    pub repeated: bool,
    /// For a new patient, as in [`Review`].
    pub similar: Vec<String>,
}

/// A request that could be granted, for a person to confirm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Review {
    /// As it would be recorded.
    pub request: Enrollment,
    /// Whether a patient already has this id.
    pub repeated: bool,
    /// The ids, at the actor's sites, that a slip could have turned into this one.
    pub similar: Vec<String>,
}

/// What a site files when a patient is randomized.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Confirmation {
    /// The patient.
    pub patient: Participant,
    /// When, in the site's time zone, such as `2026-07-01 10:30 BST`.
    pub local_time: String,
    /// Who enrolled the patient.
    pub by: String,
    /// The statements that they confirmed.
    pub eligibility: Vec<String>,
    /// What to do now.
    pub next_step: String,
}

pub(super) enum Checked {
    New(String, Stratum),
    Repeat(usize),
}

impl Trial<'_> {
    /// Randomizes a patient, or repeats the assignment of one who is already enrolled.
    ///
    /// It is a conflict if that patient was enrolled with other factors or at another site, or if
    /// the patient is new and the trial is not open.
    pub fn enroll(&self, request: &Enrollment) -> Result<Enrolled> {
        self.write(Right::Enroll, |writer, access| {
            let state = writer.state();
            let (index, similar) = match check(state, access, request)? {
                Checked::Repeat(index) => (index, None),
                Checked::New(id, stratum) => {
                    state.require_open()?;
                    let (confirmed, similar) =
                        (eligible(state, request)?, similar(state, access, &id));
                    writer.enroll(&id, stratum, confirmed)?;
                    (writer.state().patients.len() - 1, Some(similar))
                }
            };
            Ok(Enrolled::new(writer.state(), access, index, similar))
        })
    }

    /// Checks a request as [`enroll`](Self::enroll) would, but draws and stores nothing.
    ///
    /// Returns it as it would be recorded, for a person to confirm.
    pub fn check_enrollment(&self, request: &Enrollment) -> Result<Enrollment> {
        Ok(self.review(request)?.request)
    }

    /// As [`check_enrollment`](Self::check_enrollment), with what the person should be asked.
    pub fn review(&self, request: &Enrollment) -> Result<Review> {
        self.read(Right::Enroll, |state, access| {
            let (patient, Stratum { site, levels }, new) = match check(state, access, request)? {
                Checked::New(id, stratum) => {
                    state.require_open()?;
                    let new = (eligible(state, request)?, similar(state, access, &id));
                    (id, stratum, Some(new))
                }
                Checked::Repeat(index) => {
                    (state.patients[index].id.clone(), state.patients[index].stratum.clone(), None)
                }
            };
            let (repeated, (confirmed, similar)) = (new.is_none(), new.unwrap_or_default());
            let factors = Vec::from_iter(state.protocol.named(&levels));
            Ok(Review {
                request: Enrollment { patient, site, factors, confirmed },
                repeated,
                similar,
            })
        })
    }

    /// The confirmation of a patient of the actor's sites.
    pub fn confirmation(&self, id: &str) -> Result<Confirmation> {
        self.log_statistician_view(View::Arms)?;
        self.view(|state, access| {
            let index = state.visible(&access, id)?;
            let (record, protocol) = (&state.patients[index], &state.protocol);
            let entry = &state.link(record.enrolled.event).entry;
            let usual = if protocol.blinded() {
                "Give the pharmacy this id and randomization number, and record the outcome when it is known."
            } else {
                "Give the patient the treatment of this arm, and record the outcome when it is known."
            };
            Ok(Confirmation {
                patient: Participant::new(state, &access, index),
                local_time: state.time(record.enrolled).local(protocol.zone(record.stratum.site.as_deref())),
                by: entry.by.clone(),
                eligibility: match &entry.event {
                    Event::Enrolled(allocation) => allocation.eligibility.clone(),
                    Event::Entered(given) => given.eligibility.clone(),
                    _ => Vec::new(),
                },
                next_step: protocol.study.trial().next_step.as_deref().unwrap_or(usual).into(),
            })
        })
    }
}

impl Enrolled {
    /// `similar` is `None` for a patient who was enrolled before.
    pub(super) fn new(
        state: &State,
        access: &Access,
        index: usize,
        similar: Option<Vec<String>>,
    ) -> Self {
        let patient = Participant::new(state, access, index);
        Self { patient, repeated: similar.is_none(), similar: similar.unwrap_or_default() }
    }
}

/// The study's statements, if the request confirms them all.
pub(super) fn eligible(state: &State, request: &Enrollment) -> Result<Vec<String>> {
    let statements = &state.protocol.study.trial().eligibility;
    let open = Vec::from_iter(statements.iter().filter(|one| !request.confirmed.contains(one)));
    if open.is_empty() {
        return Ok(statements.clone());
    }
    Err(Error::input(format!("the patient's eligibility is not confirmed: {}", text::list(open))))
}

pub(super) fn similar(state: &State, access: &Access, id: &str) -> Vec<String> {
    let records = state.ids.alike(id).into_iter().map(|index| &state.patients[index]);
    let own =
        records.filter(|record| !record.void && access.covers(record.stratum.site.as_deref()));
    own.map(|record| record.id.clone()).collect()
}

pub(super) fn check(state: &State, access: &Access, request: &Enrollment) -> Result<Checked> {
    let id = ids::tidy(&request.patient)?;
    let mut own = state.protocol.sites.iter().filter(|site| access.covers(Some(site)));
    let only_site = own.next().filter(|_| own.next().is_none()).map(String::as_str);
    let stratum = state.protocol.stratum(request.site.as_deref(), &request.factors, only_site)?;
    if !access.covers(stratum.site.as_deref()) {
        return Err(Error::forbidden("you may enrol patients only at your own site"));
    }
    let Some(index) = state.find(&id) else {
        ids::check_new(&id, stratum.site.as_deref(), state.protocol.study.trial())?;
        return Ok(Checked::New(id, stratum));
    };
    let record = &state.patients[index];
    if !access.covers(record.stratum.site.as_deref()) {
        return Err(Error::conflict(format!(
            "the id {id:?} is in use at another site; check it, and ask the trial's office"
        )));
    }
    if record.void {
        return Err(Error::conflict(format!(
            "the id {id:?} belongs to a void record; to use it for a real patient, first correct \
             that record's id to another"
        )));
    }
    // A late retry may still carry the factors from before a correction.
    if stratum == record.stratum || stratum == record.randomized_in {
        return Ok(Checked::Repeat(index));
    }
    let site = record.stratum.site.iter().map(|site| format!("site = {site}"));
    let factors = state.protocol.named(&record.stratum.levels);
    let factors = factors.iter().map(|(factor, level)| format!("{factor} = {level}"));
    Err(Error::conflict(format!(
        "patient {:?} is already enrolled, with {}; check the id, or correct that record",
        record.id,
        site.chain(factors).collect::<Vec<_>>().join(", ")
    )))
}
