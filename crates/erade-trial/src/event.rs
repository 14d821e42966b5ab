//! The ledger format. Every later release must read what this one writes: add, never change.
//!
//! An entry is stored as the JSON text that was hashed, so no canonical form is needed. Unknown
//! fields are refused, so that an older release never continues a ledger that it misreads.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Grant, Outcome, Time};

pub(crate) const FORMAT: u32 = 1;

/// One link of the chain. Its hash is the SHA-256 of its stored text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    /// From 1, without gaps.
    pub seq: u64,
    /// The hash of the entry before.
    pub previous: Option<String>,
    /// Strictly increasing.
    pub at: Time,
    pub by: String,
    /// How `by` was identified: `direct`, `session` or `token ID`.
    pub via: String,
    /// Random, so that a blinded reader cannot find an arm by trying each against the hash.
    pub salt: String,
    pub event: Event,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Event {
    Created(Creation),
    Enrolled(Allocation),
    OutcomeRecorded { patient: String, old: Outcome, new: Outcome, reason: Option<String> },
    FactorCorrected { patient: String, factor: String, old: String, new: String, reason: String },
    Withdrawn { patient: String, reason: String },
    Unblinded { patient: String, reason: String },
    Paused { reason: String },
    Resumed { reason: String },
    Closed { reason: String },
    SiteAdded { site: String },
    AccessChanged { user: String, old: Option<Grant>, new: Option<Grant> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Creation {
    pub format: u32,
    /// The release that created the trial.
    pub version: String,
    pub name: String,
    /// The study file's text.
    pub study: String,
    /// The position of the design in the study file, from 0. A default name could be reworded.
    pub design: usize,
    pub key_commitment: String,
    /// Whether the study's default test may be the stratified one. The first release knew no such
    /// default, so this is written only where it decides the test.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stratified_default: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Allocation {
    pub patient: String,
    pub number: u64,
    pub site: Option<String>,
    pub factors: BTreeMap<String, String>,
    pub arm: String,
    pub estimates: Vec<Option<f64>>,
    pub target: Option<Vec<f64>>,
    pub probabilities: Vec<f64>,
    pub draws: Vec<f64>,
}

impl Event {
    /// The patient whom the event is about.
    pub(crate) fn patient(&self) -> Option<&str> {
        match self {
            Self::Enrolled(Allocation { patient, .. })
            | Self::OutcomeRecorded { patient, .. }
            | Self::FactorCorrected { patient, .. }
            | Self::Withdrawn { patient, .. }
            | Self::Unblinded { patient, .. } => Some(patient),
            _ => None,
        }
    }
}
