//! Every design in every scenario at every size, with its level checked.

use crate::options::{Options, Run};
use crate::results::{Evaluation, Results};
use crate::study::Study;
use crate::{Result, level};

/// Simulates every design in every scenario at every size.
///
/// The same seed gives the same results on any processor and any number of threads, and adding a
/// design or a scenario changes no other result. Each scenario is also checked with every arm like
/// control, and a test that then rejects too often gets a warning with its remedy.
///
/// ```
/// let study = erade::Study::parse(r#"
///     patients = 185
///     design = { rule = "erade", target = "urn" }
///     scenario = { success = ["65/93", "38/92"] }
/// "#)?;
/// let results = erade::simulate(&study, &erade::Options::default())?;
/// assert_eq!(results.results[0].failures.unwrap().value.round(), 74.0);
/// # Ok::<(), erade::Error>(())
/// ```
///
/// # Errors
/// If the study has no design, scenario or size, if an option is out of range, or on cancellation.
pub fn simulate(study: &Study, options: &Options) -> Result<Results<Evaluation>> {
    study.cells()?;
    options.run(|run| by_engine(study, crate::simulate::evaluate, run))
}

/// The results of [`simulate`](crate::simulate), without Monte Carlo error.
///
/// It needs two arms, a binary outcome known at once, and a rule that depends on
/// counts alone. At most 1e-12 of probability is pruned, and results say how much.
///
/// ```
/// let study = erade::Study::parse(r#"
///     patients = 50
///     design = { rule = "erade", target = "rsihr" }
///     scenario = { success = [0.1, 0.1] }
/// "#)?;
/// let results = erade::exact(&study, &erade::Options::default())?;
/// let error = results.results[0].reject.get(erade::Statistic::Wald).unwrap();
/// assert!((error.value - 0.1495689811).abs() < 1e-9);
/// assert!(results.warnings[0].contains("calibrate"));
/// # Ok::<(), erade::Error>(())
/// ```
///
/// # Errors
/// Before any work, if some design, scenario or size is beyond exact calculation.
pub fn exact(study: &Study, options: &Options) -> Result<Results<Evaluation>> {
    study.cells()?;
    study.by_test().try_for_each(|part| crate::exact::check(&part))?;
    options.run(|run| by_engine(study, crate::exact::evaluate, run))
}

fn by_engine(
    study: &Study,
    engine: fn(&Study, &Run<'_>) -> Result<Vec<Evaluation>>,
    run: &Run<'_>,
) -> Result<Results<Evaluation>> {
    let mut all = Vec::new();
    for part in study.by_test() {
        let mut evaluations = engine(&part, run)?;
        if run.checks_level {
            level::fill_implied_errors(&part, &mut evaluations, run)?;
        }
        all.extend(evaluations);
    }
    let mut results = Results::unchecked(study, all);
    results.check(study, run).map(|()| results)
}

impl Results<Evaluation> {
    /// Gathers evaluations of `study` that were computed apart, as on a cluster, with the warnings
    /// that one run would have given.
    pub fn gather(study: &Study, evaluations: Vec<Evaluation>) -> Self {
        let mut results = Self::unchecked(study, evaluations);
        if Options::default().run(|run| results.check(study, run)).is_err() {
            let findings = level::findings(study, &results.results);
            results.warn(findings.iter().map(|finding| finding.warning(None)));
        }
        results
    }

    /// As [`Self::gather`], with the threads and the progress handle of the search for remedies.
    ///
    /// # Errors
    /// If an option is out of range, or on cancellation.
    pub fn gather_with(
        study: &Study,
        evaluations: Vec<Evaluation>,
        options: &Options,
    ) -> Result<Self> {
        let mut results = Self::unchecked(study, evaluations);
        options.run(|run| results.check(study, run)).map(|()| results)
    }

    fn unchecked(study: &Study, evaluations: Vec<Evaluation>) -> Self {
        let (seed, trials) =
            evaluations.first().map_or((None, None), |first| (first.seed, first.trials));
        let mut results = Self::new(study, evaluations);
        (results.seed, results.trials) = (seed, trials);
        results
    }

    fn check(&mut self, study: &Study, run: &Run<'_>) -> Result<()> {
        let findings = level::findings(study, &self.results);
        let run = Run {
            seed: self.seed.unwrap_or(run.seed),
            trials: self.trials.unwrap_or(run.trials),
            ..*run
        };
        level::warn(self, study, &findings, &run)
    }
}
