//! The type I error that a scenario implies. Many studies have no null scenario of their own.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::design::Design;
use crate::inference::Basis;
use crate::monitor::Decision;
use crate::options::Run;
use crate::results::{Evaluation, Figure, Method};
use crate::scenario::Scenario;
use crate::simulate::Cell;
use crate::study::Study;
use crate::{Result, exact};

/// The false rejections to expect at the level, in a first look and in a second. An error of one
/// and a half times the level escapes them about once in a thousand times.
const FIRST: f64 = 100.0;
const SECOND: f64 = 600.0;
/// Beyond the run's own trials, a check may take this many times as many, and this much work.
const MOST_TIMES: u64 = 10;
const WORK: u64 = 2_000_000_000;
/// Up to this size an exact check takes a moment. Beyond it, it would double a long run.
const SMALL: usize = 300;

/// One design at one size, in a study that has one test.
pub(crate) struct Check<'a> {
    pub study: &'a Study,
    pub decision: &'a Decision,
    pub design: &'a Design,
    pub patients: usize,
    pub method: Method,
    /// Whether one more exact pass costs little beside the run, whatever the size.
    pub is_one_of_many: bool,
}

impl Check<'_> {
    /// The largest error over the nulls that a scenario implies.
    pub fn implied_error(&self, scenario: &Scenario, run: &Run<'_>) -> Result<Option<Figure>> {
        let nulls = scenario.nulls(self.study.test());
        let errors = nulls.iter().map(|null| self.error(null, run)).collect::<Result<Vec<_>>>()?;
        Ok(Figure::highest(errors))
    }

    /// `None` where the test holds its level by construction, or by an exact method where a
    /// simulation shows that it holds.
    fn error(&self, null: &Scenario, run: &Run<'_>) -> Result<Option<Figure>> {
        let Self { study, decision, design, patients, method, is_one_of_many } = *self;
        let test = study.test();
        let is_valid = match test.statistic.basis() {
            Basis::Total => null.drift == 0.0,
            Basis::Redraws => null.is_exchangeable(),
            Basis::Arms | Basis::Strata | Basis::Model | Basis::Posterior => false,
        };
        let exactly = || exact::rejection_rate(study, decision, design, null, patients, run);
        match method {
            _ if is_valid => return Ok(None),
            Method::Exact if is_one_of_many || patients <= SMALL => return exactly(),
            _ => {}
        }
        let cell = Cell::new(study, decision, design, null, patients, run)?;
        let most = (WORK / cell.work(1)).clamp(run.trials, MOST_TIMES * run.trials);
        let simulate = |rejections: f64| {
            cell.rejection_rate(&Run {
                trials: most.min((rejections / test.level).ceil() as u64),
                ..*run
            })
        };
        let first = simulate(FIRST)?;
        match (first.is_some_and(|error| error.value > 1.1 * test.level), method) {
            (true, Method::Exact) => exactly(),
            (false, Method::Exact) => Ok(None),
            (true, _) => simulate(SECOND),
            (false, _) => Ok(first),
        }
    }
}

/// `evaluations` are those of all the cells of a study that has one test, in their order.
pub(crate) fn fill_implied_errors(
    study: &Study,
    evaluations: &mut [Evaluation],
    run: &Run<'_>,
) -> Result<()> {
    let (cells, decision) = (study.cells()?, Decision::new(study.test()));
    let is_precise = |result: &Evaluation| {
        result.trials.is_none_or(|trials| trials as f64 * study.test().level >= SECOND)
    };
    let first_alike = first_alike(study);
    let key = |(design, scenario, patients): &(&Design, &Scenario, usize)| {
        (design.name().to_owned(), first_alike[scenario.name()], *patients)
    };
    let is_own_null = |scenario: &Scenario, result: &Evaluation| {
        scenario.is_at_null(study.test()) && scenario.is_exchangeable() && is_precise(result)
    };
    let needed: HashMap<_, _> = (cells.iter().zip(&*evaluations))
        .filter(|(cell, result)| !is_own_null(cell.1, result))
        .map(|(cell, result)| (key(cell), (*cell, result.method)))
        .collect();
    let check = |(key, ((design, scenario, patients), method))| {
        let check =
            Check { study, decision: &decision, design, patients, method, is_one_of_many: false };
        Ok((key, check.implied_error(scenario, run)?))
    };
    let errors: HashMap<_, _> = needed.into_par_iter().map(check).collect::<Result<_>>()?;
    for (cell, result) in cells.iter().zip(evaluations) {
        result.implied_error =
            if is_own_null(cell.1, result) { result.power() } else { errors[&key(cell)] };
    }
    Ok(())
}

/// For each scenario's name, that of the first to imply the same nulls, as those do that differ only
/// in their effects.
fn first_alike(study: &Study) -> HashMap<&str, &str> {
    let mut nulls_by_value: HashMap<u64, Vec<(Scenario, &str)>> = HashMap::new();
    let mut first_alike = HashMap::new();
    for scenario in study.scenarios() {
        let value = scenario.control_value();
        let null = scenario.levelled(value, study.test());
        let known = nulls_by_value.entry(value.to_bits()).or_default();
        let first = known.iter().find(|(other, _)| other.is_like(&null)).map(|(_, name)| *name);
        first_alike.insert(scenario.name(), first.unwrap_or(scenario.name()));
        known.extend(first.is_none().then_some((null, scenario.name())));
    }
    first_alike
}
