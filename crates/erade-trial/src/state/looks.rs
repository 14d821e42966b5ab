//! Planned looks, and the arms that are closed after them.

use erade::{Closure, Effect, Options, PosteriorFinding, PosteriorLook, Ruling};

use super::{Phase, State, agreement};
use crate::event::{Event, Findings};
use crate::{ArmFinding, Error, Recommendation, Result, Time};

/// What a look is taken in spite of, since a reason was given.
#[derive(Clone, Copy)]
pub(crate) struct Despite {
    /// The look then claims nothing.
    pub undefined_test: bool,
    pub short_follow_up: bool,
}

impl State {
    pub(crate) fn findings(&self, event: u64) -> Option<&Findings> {
        if let Event::Looked(findings) = &self.link(event).entry.event {
            Some(findings)
        } else {
            None
        }
    }

    pub(crate) fn last_look(&self) -> Option<&Findings> {
        self.findings(*self.looks.last()?)
    }

    /// Whether the trial was closed as its last look recommended.
    pub(crate) fn has_stopped(&self) -> bool {
        let is_last = |look: &Findings| look.recommendation != Recommendation::Continue;
        self.phase() == Phase::Closed && self.last_look().is_some_and(is_last)
    }

    /// Whether it was closed otherwise, and short of its size.
    pub(crate) fn has_ended_early(&self) -> bool {
        let is_short = self.enrolled() < self.protocol.planned;
        self.phase() == Phase::Closed && !self.has_stopped() && is_short
    }

    pub(crate) fn is_closed(&self, arm: usize) -> bool {
        self.closures.iter().any(|closure| closure.arm == arm)
    }

    /// The patients, outcomes or events so far.
    pub(crate) fn information(&self) -> usize {
        let by = self.protocol.study.test().looks_by;
        self.counted().filter(|record| by.counts(record.outcome.status())).count()
    }

    /// The information at each planned look up to the last one taken.
    pub(crate) fn look_counts(&self) -> Vec<usize> {
        let mut counts = Vec::new();
        for findings in self.looks.iter().filter_map(|&event| self.findings(event)) {
            counts = counts_before(counts, findings.number);
            counts.push(findings.information);
        }
        counts
    }

    /// The planned look with this number, on the data as they stand.
    pub(crate) fn look(&self, number: usize, now: Time, despite: Despite) -> Result<Findings> {
        let mut data = self.data(now);
        data.looks = counts_before(data.looks, number);
        let options = Options::default().with_threads(1).without_design_based_tests();
        let options = options.with_look(number).for_ledger(despite.short_follow_up);
        let options =
            if despite.undefined_test { options.deciding_undefined_tests() } else { options };
        let analysis = erade::analyze(&self.protocol.study, &data, &options)?;
        let Some(look) = analysis.look else {
            let why = analysis.notes.iter().find(|note| note.contains("no verdict"));
            let why = why.map_or("there is no verdict", |why| why);
            return Err(Error::conflict(format!("no look was recorded, since {why}")));
        };
        let arms = match &look.posterior {
            Some(posterior) => by_posterior(posterior),
            None => analysis.effects.iter().map(by_test).collect(),
        };
        Ok(Findings {
            number,
            information: look.information,
            patients: analysis.patients,
            data_head: self.data_head().into(),
            boundary: look.boundary.or(look.posterior.as_ref().map(|own| own.superiority)),
            futility: look.futility,
            recommendation: look.decision.into(),
            arms,
            why: None,
        })
    }

    pub(super) fn add_look(&mut self, recorded: &Findings, at: Time) -> Result<()> {
        let after = self.last_look().map_or(0, |last| last.number);
        if recorded.number <= after || recorded.number > erade::limits::LOOKS {
            return Err(Error::conflict("its look is not the next"));
        }
        if self.checks_looks {
            let despite = Despite { undefined_test: true, short_follow_up: true };
            agreement::check_look(recorded, &self.look(recorded.number, at, despite)?)?;
        }
        self.looks.push(self.events() + 1);
        Ok(())
    }

    /// What the last look found of an arm, if it claimed it.
    pub(crate) fn claim(&self, name: &str) -> Option<&ArmFinding> {
        let is_it = |found: &&ArmFinding| {
            found.arm == name && found.recommendation == Recommendation::Success
        };
        self.last_look()?.arms.iter().find(is_it)
    }

    pub(super) fn close_arm(&mut self, name: &str, claimed: bool) -> Result<()> {
        let arm = self.recorded_arm(name)?;
        if claimed != self.claim(name).is_some() {
            return Err(Error::conflict("it is not what the last look found"));
        }
        // The message could name the arm to a blinded reader.
        self.randomizer.close(arm).map_err(|_| Error::conflict("its arm cannot be closed"))?;
        let mut closure = Closure::new(arm, self.patients.len(), claimed);
        closure.after_look = self.last_look().map_or(0, |look| look.number);
        self.closures.push(closure);
        Ok(())
    }
}

fn by_test(effect: &Effect) -> ArmFinding {
    ArmFinding {
        arm: effect.arm.clone(),
        z: effect.z,
        boundary: effect.boundary,
        closed: effect.closed,
        recommendation: effect.decision.unwrap_or(Ruling::Continue).into(),
        chance: None,
        equivalent: None,
        futile: None,
    }
}

fn by_posterior(look: &PosteriorLook) -> Vec<ArmFinding> {
    let of_arm = |arm: &PosteriorFinding| {
        let is_still_in = !arm.closed && arm.decision != Ruling::Inferiority;
        ArmFinding {
            arm: arm.arm.clone(),
            z: None,
            boundary: arm.chance.and(Some(look.superiority)),
            closed: arm.closed,
            recommendation: arm.decision.into(),
            chance: arm.chance,
            equivalent: arm.equivalent.or(look.equivalent.filter(|_| is_still_in)),
            futile: arm.futile,
        }
    };
    look.arms.iter().map(of_arm).collect()
}

/// The counts of the looks before this one. One that was missed has not grown, and so is skipped.
fn counts_before(mut counts: Vec<usize>, number: usize) -> Vec<usize> {
    counts.resize(number - 1, counts.last().copied().unwrap_or(0));
    counts
}

impl From<Ruling> for Recommendation {
    fn from(ruling: Ruling) -> Self {
        match ruling {
            Ruling::Continue => Self::Continue,
            Ruling::Success => Self::Success,
            Ruling::Futility => Self::Futility,
            Ruling::Inferiority => Self::Inferiority,
            Ruling::Equivalence => Self::Equivalence,
            _ => Self::NoClaim,
        }
    }
}

impl From<Recommendation> for Ruling {
    fn from(recommendation: Recommendation) -> Self {
        match recommendation {
            Recommendation::Continue => Self::Continue,
            Recommendation::Success => Self::Success,
            Recommendation::Futility => Self::Futility,
            Recommendation::Inferiority => Self::Inferiority,
            Recommendation::Equivalence => Self::Equivalence,
            Recommendation::NoClaim => Self::NoClaim,
        }
    }
}
