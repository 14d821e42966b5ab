//! Whether the service could enrol a patient now, and whether its clock can be trusted.

use std::time::{Duration, Instant, SystemTime};

use erade_trial::{Database, ErrorKind, Time};
use schemars::JsonSchema;
use serde::Serialize;

use crate::reply::Failure;

/// A monitor wants its answer soon.
pub(crate) const DEADLINE: Duration = Duration::from_secs(5);

/// The clock that can be set, beside one that cannot.
pub(crate) struct Started(SystemTime, Instant);

impl Started {
    pub(crate) fn now() -> Self {
        Self(SystemTime::now(), Instant::now())
    }

    fn has_jumped(&self) -> bool {
        let gap = (self.0 + self.1.elapsed()).elapsed();
        !Time::is_in_step(gap.unwrap_or_else(|behind| behind.duration()))
    }
}

/// The state of the service. Anyone may read it, so it names no trial.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Health {
    ok: bool,
    /// On this server, or in any trial's ledger.
    clock_jumped: bool,
    warnings: Vec<&'static str>,
}

pub(crate) fn check(database: &Database, started: &Started) -> Result<Health, Failure> {
    let failed =
        |message: &str, error| Failure { message: message.into(), ..Failure::unavailable(error) };
    let trials = database.trials().map_err(|error| failed("the database cannot be read", error))?;
    database.check_writing().map_err(|error| failed("the database cannot be written", error))?;
    let found = Vec::from_iter(
        trials.iter().map(|trial| database.has_clock_jump(trial).map_err(|error| error.kind())),
    );
    let (here, in_ledger) = (started.has_jumped(), found.contains(&Ok(true)));
    let warnings = [
        (
            here,
            "this server's clock has jumped since it started; check it, then restart the server",
        ),
        (in_ledger, "a clock jumped in a trial's ledger; `erade trial verify` says where"),
        (
            found.contains(&Err(ErrorKind::Damaged)),
            "a trial is stopped, since its ledger does not verify",
        ),
        (found.contains(&Err(ErrorKind::Storage)), "a trial's ledger could not be read in time"),
    ];
    let warnings = warnings.into_iter().filter_map(|(holds, words)| holds.then_some(words));
    Ok(Health { ok: true, clock_jumped: here || in_ledger, warnings: warnings.collect() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_that_was_set_either_way_has_jumped() {
        let (Started(wall, steady), hour) = (Started::now(), Duration::from_secs(3600));
        let jumped =
            [wall, wall - hour, wall + hour].map(|wall| Started(wall, steady).has_jumped());
        assert_eq!(jumped, [false, true, true]);
    }
}
