//! The report of a study: how each design performs, beside equal randomization.

mod course;
mod engine;
mod errors;
mod summary;
mod sweeps;
mod tables;

use erade::internal::works;
use erade::{Evaluation, Options, Result, Results, Study};
use maud::html;

use super::Report;
use super::methods::methods;
use super::page::{alert, bullets, settings};
use super::references::References;
use crate::evaluation::dropped_mass;
use crate::number::grouped;
use crate::plot::comparison::Comparison;
use crate::plot::{calibration, distribution, looks, outcomes, posterior};
use crate::words::{counted, listed, quoted};
use engine::Engine;

pub(super) fn write(report: &mut Report, study: &Study, options: &Options) -> Result<()> {
    let mut engine = Engine::new(study, options)?;
    let results = engine.evaluate()?;
    let (calibrations, remedies) = errors::calibrate(&mut engine)?;
    let (variance, by_size) = sweeps::sizes(&engine)?;
    let by_effect = sweeps::effects(&engine)?;
    let sensitivity = [sweeps::delay(&engine)?, sweeps::drift(&engine)?];
    let (course, beliefs) = course::charts(&mut engine, &results)?;
    options.progress().stage(1.0, 1.0);

    let comparison = Comparison::new(&results, engine.pens(), Some(&engine.benchmark));
    let comparison = comparison.ok_or_else(|| erade::Error::other("the study gave no results"))?;
    let sizes = match study.patients() {
        sizes if sizes.len() > 6 => counted(sizes.len(), "size"),
        sizes => listed(sizes.iter().map(|&size| grouped(size as u64))) + " patients",
    };
    let (designs, scenarios) = (study.designs().len(), study.scenarios().len());
    report.subtitle = format!(
        "Operating characteristics of {} in {}, with {sizes}",
        counted(designs, "design"),
        counted(scenarios, "scenario")
    );

    let inflated = errors::alerts(&engine, &results.results, &calibrations, &remedies);
    let mut cautions = engine.warnings.clone();
    cautions.extend(errors::unfair_benchmark(&engine, &calibrations));
    let [inflated, cautions] = [inflated, cautions].map(|lines| report.phrases.enter(lines));
    report.warnings = [&inflated[..], &cautions].concat();
    let spans_all_rates = engine.kind().form().has_successes()
        && engine.tests().all(|test| test.null_range.is_none());
    report.section(
        "Summary",
        html! {
            (alert("The type I error is inflated", &inflated))
            @if !inflated.is_empty() && spans_all_rates {
                p {
                    "The worst case is sought over every success rate. If some rates cannot occur, give the others as "
                    code { "null_range" } " under " code { "[test]" } ", and calibration may cost less power."
                }
            }
            (alert("Warnings", &cautions))
            (summary::summary(&engine, &comparison, &calibrations, &remedies))
        },
    );

    let mut references = References::default();
    let designs = engine.entrants.iter().map(|entrant| entrant.design());
    report.section("Methods", methods(study, designs, &mut references));
    report
        .section("Scenarios and settings", html! { (tables::scenarios(study)) (settings(study)) });

    let bound = references.cite(works::BOUND);
    let figures =
        report.figures(distribution::charts(&comparison).into_iter().chain(course).chain(variance));
    report.section("Allocation", figures);
    let charts =
        [outcomes::trade_off(&comparison), outcomes::overview(&comparison), by_effect, by_size];
    let figures = report.figures(charts.into_iter().flatten());
    report.section("Power and benefit", figures);
    let figures =
        report.figures(calibration::charts(&calibrations, &engine.pens(), study.outcome().kind()));
    report.section(
        "Type I error",
        html! { (figures) (errors::table(&engine, &calibrations)) (errors::choices(&remedies)) },
    );
    let plans = results
        .results
        .iter()
        .filter(|r| r.scenario == engine.featured.name() && r.patients == engine.size);
    let plans = plans.map(|result| (result, engine.test_of(&result.design)));
    let figures = report.figures(
        looks::planned(&Vec::from_iter(plans))
            .into_iter()
            .chain(looks::stops(&comparison))
            .chain(posterior::selection(&comparison))
            .chain(beliefs),
    );
    report.section("Monitoring", figures);
    let figures = report.figures(sensitivity.into_iter().flatten());
    report.section("Sensitivity", figures);
    report.section("Tables", tables::characteristics(&comparison, &bound));

    let notes = results.results.iter().map(|r| (&r.design, &r.notes));
    let notes = by_design(
        notes.chain(calibrations.iter().map(|c| (&c.design, &c.notes))),
        engine.entrants.len(),
    );
    report.section(
        "Limits",
        bullets(limits(study, &results).into_iter().chain(engine.notes).chain(notes)),
    );
    report.section("References", references.list());
    Ok(())
}

/// Each note once, with the designs that it is about.
fn by_design<'a>(
    notes: impl Iterator<Item = (&'a String, &'a Vec<String>)>,
    all: usize,
) -> Vec<String> {
    let mut found: Vec<(&String, Vec<&String>)> = Vec::new();
    for (design, note) in
        notes.flat_map(|(design, notes)| notes.iter().map(move |note| (design, note)))
    {
        match found.iter_mut().find(|entry| entry.0 == note) {
            Some((_, designs)) if designs.contains(&design) => {}
            Some((_, designs)) => designs.push(design),
            None => found.push((note, vec![design])),
        }
    }
    let line = |(note, designs): (&String, Vec<&String>)| match designs.len() == all {
        true => note.clone(),
        false => format!("for {}, {note}", listed(designs.iter().map(|design| quoted(design)))),
    };
    found.into_iter().map(line).collect()
}

fn limits(study: &Study, results: &Results<Evaluation>) -> Vec<String> {
    let model = study.outcome().kind().words().model;
    let mut limits = vec![format!(
        "every figure assumes its scenario: independent patients who take the arm assigned, and {model}. \
         Where outcomes go missing, they do so at random"
    )];
    let is_prompt = |s: &erade::Scenario| s.lag() == 0 && s.delays().is_none();
    if !study.outcome().form().is_lifetime() && study.scenarios().iter().all(is_prompt) {
        limits.push("every scenario has each outcome known before the next patient arrives. Late outcomes leave \
                     less to adapt to: a scenario with a lag or a delay shows how much".into());
    }
    if study.scenarios().iter().all(|scenario| scenario.drift() == 0.0) {
        limits.push("no scenario has outcomes that change over time. Such a drift can bias an adaptive trial's \
                     estimates and inflate its type I error".into());
    }
    if let Some(dropped) = dropped_mass(&results.results) {
        limits.push(format!(
            "exact figures follow every possible course of the trial, less those too unlikely to matter: at most \
             {dropped:.0e} of probability in all"
        ));
    }
    if results.results.iter().any(|result| result.trials.is_some()) {
        limits.push("a simulated figure is within two of its Monte Carlo standard errors of the true one about \
                     95% of the time".into());
    }
    limits
}
