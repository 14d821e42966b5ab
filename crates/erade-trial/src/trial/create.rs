//! Starting a trial.

use erade::Study;

use crate::event::{Creation, FORMAT};
use crate::key::Key;
use crate::ledger::Ledger;
use crate::protocol::{Protocol, design_position};
use crate::{Actor, Database, Result, Trial, text};

/// A trial that can be created, for a caller who must know that before there is a database.
#[doc(hidden)]
#[derive(Debug)]
pub struct CheckedTrial<'a> {
    name: String,
    study: &'a Study,
    design: usize,
}

impl<'a> CheckedTrial<'a> {
    /// Fails as [`Database::check_trial`] does.
    pub fn new(name: &str, study: &'a Study) -> Result<Self> {
        let (name, design) = (text::name("trial's name", name)?, design_position(study)?);
        Protocol::new(study.source(), design, true)?.check_zones()?;
        erade::Randomizer::new(study)?;
        Ok(Self { name, study, design })
    }

    /// For an administrator: starts it under a new secret key.
    pub fn create<'d>(
        self,
        database: &'d Database,
        actor: &Actor,
        rehearsal: bool,
    ) -> Result<Trial<'d>> {
        self.create_with_key(database, actor, rehearsal, Key::generate()?)
    }

    pub(crate) fn create_with_key<'d>(
        self,
        database: &'d Database,
        actor: &Actor,
        rehearsal: bool,
        key: Key,
    ) -> Result<Trial<'d>> {
        actor.require_administrator()?;
        let Self { name, study, design } = self;
        let creation = Creation {
            rehearsal,
            format: FORMAT,
            stratified_default: study.test() != study.with_unadjusted_default()?.test(),
            version: env!("CARGO_PKG_VERSION").into(),
            name: name.clone(),
            study: study.source().into(),
            design,
            key_commitment: key.commitment(),
        };
        Ledger::create(&database.store, actor, creation, key)?;
        database.trial(&name, actor)
    }
}

impl Database {
    /// Fails unless a trial could be created from these. The study needs one design, one size and,
    /// for a survival outcome, a unit of time.
    pub fn check_trial(name: &str, study: &Study) -> Result<()> {
        CheckedTrial::new(name, study).map(drop)
    }

    /// What would let one slip take over a live trial of this study.
    pub fn cautions(study: &Study) -> Vec<String> {
        let mut cautions = Vec::new();
        for design in study.designs().iter().filter(|design| design.is_response_adaptive()) {
            let remedy = match design.floor() {
                Some(floor) if floor > 0.0 => None,
                Some(_) => {
                    let floor = if study.arms().len() < 10 { 0.1 } else { 0.01 };
                    Some(format!("add one to the design, such as floor = {floor}, and simulate it"))
                }
                None => Some(
                    "an urn cannot have one, but rule = \"erade\" with target = \"urn\" can".into(),
                ),
            };
            cautions.extend(remedy.map(|remedy| {
                format!(
                    "the design has no `floor`, so wrong or unlucky outcomes can all but close an \
                     arm; {remedy}. The design cannot be amended once the trial is created"
                )
            }));
            if study.outcome().is_unbounded() {
                cautions.push(
                    "the outcome has no `range`, so a mistyped value will steer the allocation; \
                     give the plausible values under [outcome], as range = [least, greatest]"
                        .into(),
                );
            }
        }
        cautions.extend(study.test().statistic.caveat().map(String::from));
        cautions
    }

    /// Starts a trial under a new secret key. Its design can never be changed.
    pub fn create_trial(&self, name: &str, study: &Study, actor: &Actor) -> Result<Trial<'_>> {
        actor.require_administrator()?;
        CheckedTrial::new(name, study)?.create(self, actor, false)
    }

    /// Starts a trial for practice. It says so wherever it is shown, and can never become real.
    pub fn create_rehearsal(&self, name: &str, study: &Study, actor: &Actor) -> Result<Trial<'_>> {
        actor.require_administrator()?;
        CheckedTrial::new(name, study)?.create(self, actor, true)
    }
}
