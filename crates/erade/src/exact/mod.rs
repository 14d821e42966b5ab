//! Exact evaluation of two-arm binary trials, by forward recursion over (N1, S1, S2).

mod chain;
mod conditional;
mod layer;
mod measure;
mod outcome;
mod sequential;
mod step;

pub(crate) use chain::Chain;
pub(crate) use conditional::{ConditionalTest, NullLaw, total_successes};
pub(crate) use layer::Chances;
pub(crate) use measure::Question;
pub(crate) use sequential::null_tails;

use crate::design::Design;
use crate::design::rule::Allocate;
use crate::inference::Basis;
use crate::monitor::Decision;
use crate::options::Run;
use crate::results::{Evaluation, Figure};
use crate::scenario::{Scenario, Timing};
use crate::study::Study;
use crate::wording::{Command, Term};
use crate::{Error, Fault, Result, advice, limits};

/// Refuses a study that has one test, if some cell is beyond exact calculation.
pub(crate) fn check(study: &Study) -> Result<()> {
    for (design, scenario, patients) in study.cells()? {
        if let Some(reason) = obstacle(study, design, scenario, patients) {
            let help = advice![
                Command::Simulate,
                " handles it; ",
                Term::Argument("design"),
                " picks one design of several"
            ];
            return Err(Error::input(format!("there is no exact calculation: {reason}"))
                .because(Fault::BeyondExact)
                .with_advice(help));
        }
    }
    Ok(())
}

/// Every cell of a study that has passed [`check`].
pub(crate) fn evaluate(study: &Study, run: &Run<'_>) -> Result<Vec<Evaluation>> {
    let (decision, mut evaluations) = (Decision::new(study.test()), Vec::new());
    let (test, sizes) = (study.test(), study.patients().iter().map(|&size| Chain::work(size)));
    // With looks, each size and each statistic stops in its own way.
    let work = match test.has_looks() {
        true => sizes.sum::<u64>() * test.outcome.facts().statistics.len() as u64,
        false => sizes.max().unwrap_or(0),
    };
    run.progress.plan((study.designs().len() * study.scenarios().len()) as u64 * work);
    for design in study.designs() {
        evaluations.extend(evaluate_design(study, &decision, design, run)?);
    }
    Ok(evaluations)
}

/// The chance that the study's test rejects in one cell.
pub(crate) fn rejection_rate(
    study: &Study,
    decision: &Decision,
    design: &Design,
    scenario: &Scenario,
    patients: usize,
    run: &Run<'_>,
) -> Result<Option<Figure>> {
    if study.test().has_looks() {
        run.progress.plan(Chain::work(patients));
        let (question, chain) = (
            Question { study, decision, exact_test: None },
            Chain::new(design, Chances::of(scenario), run),
        );
        return Ok(sequential::power(
            &chain.through_looks(&question, study.test().statistic, patients, None)?.1,
        ));
    }
    let exact_test = ConditionalTest::if_planned(study, design, scenario, patients, run)?;
    run.progress.plan(Chain::work(patients));
    let mut chain = Chain::new(design, Chances::of(scenario), run);
    chain.advance_to(patients)?;
    let question = Question { study, decision, exact_test: exact_test.as_ref() };
    Ok(chain.rejection_rate(&question, study.test().statistic))
}

/// One pass for each scenario serves all the sizes.
fn evaluate_design(
    study: &Study,
    decision: &Decision,
    design: &Design,
    run: &Run<'_>,
) -> Result<Vec<Evaluation>> {
    if study.test().has_looks() {
        let question = Question { study, decision, exact_test: None };
        let cells = study
            .scenarios()
            .iter()
            .flat_map(|scenario| study.patients().iter().map(move |&size| (scenario, size)));
        return cells
            .map(|(scenario, size)| sequential::evaluation(&question, design, scenario, size, run))
            .collect();
    }
    let test_at = |&size: &usize| {
        Ok((size, ConditionalTest::if_planned(study, design, &study.scenarios()[0], size, run)?))
    };
    let mut sizes = study.patients().iter().map(test_at).collect::<Result<Vec<_>>>()?;
    sizes.sort_by_key(|size| size.0);
    let mut evaluations = Vec::new();
    for scenario in study.scenarios() {
        let (mut chain, mut found) = (Chain::new(design, Chances::of(scenario), run), Vec::new());
        for (patients, exact_test) in &sizes {
            chain.advance_to(*patients)?;
            found.push(chain.evaluation(
                &Question { study, decision, exact_test: exact_test.as_ref() },
                scenario,
            ));
        }
        found.sort_by_cached_key(|result| {
            study.patients().iter().position(|&size| size == result.patients)
        });
        evaluations.extend(found);
    }
    Ok(evaluations)
}

/// Why one scenario cannot be calculated exactly, if it cannot.
pub(crate) fn obstacle(
    study: &Study,
    design: &Design,
    scenario: &Scenario,
    patients: usize,
) -> Option<String> {
    let test = study.test();
    let of_test = match test.statistic.basis() {
        _ if test.stagewise => Some("the study asks for `stagewise` estimates".into()),
        Basis::Strata | Basis::Redraws => {
            Some(format!("the {} test needs more than each arm's totals", test.statistic.name()))
        }
        _ => None,
    };
    let of_scenario = [
        (scenario.timing != Timing::Lag(0), "a lag or calendar time"),
        (scenario.has_missing(), "missing outcomes"),
        (scenario.offset_range() != (0.0, 0.0), "a drift or shifts"),
    ];
    let limit = if test.statistic.basis() == Basis::Total {
        limits::EXACT_NULL_PATIENTS
    } else {
        limits::EXACT_PATIENTS
    };
    design_obstacle(design, patients, limit).or(of_test).or_else(|| {
        let (_, condition) = of_scenario.into_iter().find(|condition| condition.0)?;
        Some(format!("the scenario {:?} has {condition}", scenario.name()))
    })
}

/// Why a design is not a Markov chain on (N1, S1, S2) of a size that fits, if it is not.
pub(crate) fn design_obstacle(design: &Design, patients: usize, limit: usize) -> Option<String> {
    let depends_on = |what: &str| {
        format!("the design {:?} depends on {what}, and not on counts alone", design.name())
    };
    if !design.outcome.form().has_successes() {
        Some(format!("the outcome is {}, not binary", design.outcome.kind.name()))
    } else if design.arms != 2 {
        Some(format!("there are {} arms, not two", design.arms))
    } else if let Some(what) = design.rule.beyond_counts() {
        Some(depends_on(what))
    } else if design.strata.count() > 1 {
        Some(depends_on("each patient's stratum"))
    } else if design.update_every > 1 {
        Some(depends_on("the target at its last update (`update_every`)"))
    } else {
        (patients > limit)
            .then(|| format!("{patients} patients would not fit in memory; the limit is {limit}"))
    }
}
