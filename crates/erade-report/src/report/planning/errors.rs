//! The type I error: its calibration, its table, and the alerts at the top of the report.

use erade::advice;
use erade::internal::Advice;
use erade::{
    Calibration, Claim, Evaluation, Figure, Method, Remedy, Result, Scenario, Statistic, TestPlan,
};
use maud::Markup;

use super::engine::{Engine, Step, cost};
use crate::evaluation::remedy_for;
use crate::number::Digits::{Decimals, Percent};
use crate::number::{grouped, percent, short};
use crate::report::table::Table;
use crate::words::{
    capital, counted, listed, named, parameter, parameter_value, quoted, test_name,
};

const MOST_SIZES: usize = 4;
/// The work that calibration may take for each of the options' trials.
const WORK: f64 = 6000.0;
/// A simulated calibration should expect this many false rejections at each null value.
const FEWEST_REJECTIONS: f64 = 100.0;

pub(super) fn calibrate(engine: &mut Engine<'_>) -> Result<(Vec<Calibration>, Vec<Remedy>)> {
    let study = engine.study;
    let sizes = &study.patients()[..study.patients().len().min(MOST_SIZES)];
    if sizes.len() < study.patients().len() {
        engine
            .notes
            .push(format!("the type I error was calibrated at the first {MOST_SIZES} sizes only"));
    }
    let scenarios = one_for_each_condition(engine);
    let builders: Vec<_> = scenarios.iter().map(|scenario| scenario.to_builder()).collect();
    let values = || study.scenarios().iter().flat_map(|scenario| scenario.values().iter().copied());
    let range =
        [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)];

    let (mut studies, mut work) = (Vec::new(), 0.0);
    for entrant in &engine.entrants {
        let mut own = entrant.with(&builders, sizes)?.to_builder();
        // The range is that of all the scenarios, and not only of those kept.
        if entrant.study.test().null_range.is_none() && !engine.kind().form().has_successes() {
            own = own.change_test(|test| test.null_range(range));
        }
        // Only large-sample tests are calibrated at every null value.
        work += scenarios.iter().map(|scenario| cost(&entrant.study, scenario, false)).sum::<f64>();
        studies.push(own.build()?);
    }
    let nulls = if engine.kind().form().has_successes() { 26.0 } else { 8.0 };
    let level = engine.tests().map(|test| test.level).fold(1.0, f64::min);
    let fewest = ((FEWEST_REJECTIONS / level).round() as u64).min(engine.options.trials());
    let trials =
        engine.affordable(work * nulls * sizes.iter().sum::<usize>() as f64 / WORK).max(fewest);

    let (mut found, mut remedies) = (Vec::new(), Vec::new());
    for (index, own) in studies.iter().enumerate() {
        match erade::calibrate(
            own,
            &engine.start(Step::CALIBRATION.part(index, studies.len()), trials),
        ) {
            Ok(results) => {
                remedies.extend(results.remedies);
                if results.results.iter().any(|result| result.method == Method::Simulation) {
                    engine.notes.push(format!(
                        "calibration simulated up to {} trials at each null value. With few trials a \
                         critical value is more cautious than it need be: take the protocol's \
                         from `erade calibrate`. The worst of many simulated errors tends to lie \
                         a little above the true worst",
                        grouped(trials)
                    ));
                }
                let explain = |note: &mut String| note.insert_str(0, "the calibration: ");
                found.extend(results.results.into_iter().map(|mut result| {
                    result.notes.iter_mut().for_each(explain);
                    result
                }));
            }
            Err(error) if error.is_input() => engine.notes.push(format!(
                "the type I error was not checked across the null range: {} ({})",
                error.message(),
                error.help().unwrap_or_default()
            )),
            Err(error) => return Err(error),
        }
    }
    Ok((found, remedies))
}

/// Scenarios that differ only in their arms' values have the same nulls.
fn one_for_each_condition<'a>(engine: &Engine<'a>) -> Vec<&'a Scenario> {
    let mut kept = vec![engine.featured];
    for scenario in engine.study.scenarios() {
        if !kept.iter().any(|other| other.has_conditions_of(scenario)) {
            kept.push(scenario);
        }
    }
    kept
}

/// The featured scenario's power before and after calibration.
fn power(calibration: &Calibration) -> (Option<Figure>, Option<Figure>) {
    calibration.power.first().map_or((None, None), |cost| (cost.before, cost.after))
}

/// A further sentence, if the valid tests were compared.
fn way_out(remedies: &[Remedy], design: &str, patients: usize) -> Advice {
    let remedy = remedy_for(remedies, design, patients);
    remedy.map(|remedy| advice![". ", remedy.phrase().capitalised()]).unwrap_or_default()
}

/// The valid tests of each design, the one to recommend first.
pub(super) fn choices(remedies: &[Remedy]) -> Markup {
    let rows: Vec<_> = remedies
        .iter()
        .flat_map(|remedy| remedy.choices.iter().map(move |choice| (remedy, choice)))
        .collect();
    let power = match remedies.first().map_or(&[][..], |remedy| &remedy.scenarios) {
        [] => "With no scenario that has an effect, their power cannot be compared.".into(),
        [only] => format!("Power is in {}.", quoted(only)),
        several => {
            format!("Power is the mean over {}.", listed(several.iter().map(|name| quoted(name))))
        }
    };
    Table::new("Tests that hold the level", &rows)
        .note(format!(
            "For each design the most powerful comes first, after allowing for Monte Carlo error. \
             {power} Where the planned test holds the level, only `erade calibrate` also simulates \
             the re-randomization test."
        ))
        .groups(|(remedy, _)| {
            format!("{}, {}", named(&remedy.design), counted(remedy.patients, "patient"))
        })
        .label("Test", |(_, choice)| capital(&test_name(choice.statistic)))
        .words("Written under the design", |(_, choice)| choice.key.clone())
        .figure("Power", Percent(1), |(_, choice)| choice.power)
        .finish()
}

/// Of these, the one whose type I error is the most inflated, and that error.
pub(super) fn most_inflated<'a>(
    calibrations: impl Iterator<Item = &'a Calibration>,
) -> Option<(&'a Calibration, f64)> {
    let inflated = calibrations.filter(|c| c.inflated);
    inflated.filter_map(|c| Some((c, c.worst?.value))).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The same, of a design's planned test.
fn most_inflated_as_planned<'a>(
    engine: &Engine<'_>,
    calibrations: &'a [Calibration],
    design: &str,
) -> Option<(&'a Calibration, f64)> {
    let planned = engine.test_of(design).statistic;
    most_inflated(calibrations.iter().filter(|c| c.design == design && c.statistic == planned))
}

/// A sentence for each of the study's designs whose planned test rejects a true null too often.
pub(super) fn alerts(
    engine: &Engine<'_>,
    results: &[Evaluation],
    calibrations: &[Calibration],
    remedies: &[Remedy],
) -> Vec<Advice> {
    let mut alerts = Vec::new();
    for results in results.chunk_by(|a, b| a.design == b.design) {
        let (design, test) = (&results[0].design, engine.test_of(&results[0].design));
        if engine.added() == Some(design) {
            continue;
        }
        let worst = most_inflated_as_planned(engine, calibrations, design);
        if let Some((calibration, error)) = worst {
            let alert = Advice::from(over_null_range(engine, test, calibration, error));
            alerts.push(alert.and(way_out(remedies, design, calibration.patients)));
        }

        // A scenario adds something only if it is clearly worse than calibration found.
        let known = worst.map_or(0.0, |(_, error)| 1.1 * error);
        let what = format!("the {}'s type I error", test_name(test.statistic));
        let error = |result: &Evaluation| result.power().filter(|_| result.null);
        if let Some((alert, patients)) = in_a_scenario(results, test, &what, known, error) {
            alerts.push(Advice::from(alert).and(way_out(remedies, design, patients)));
        }

        // Calibration of the test of all arms says nothing of the claims for each.
        let what = match test.is_among_all() {
            true => "the chance of declaring best an arm that is not better than every other",
            false => "the chance of a false claim against control",
        };
        let error = |result: &Evaluation| {
            result.family_wise_error.filter(|_| !(result.null && result.is_among_all()))
        };
        if let Some((alert, _)) = in_a_scenario(results, test, what, 0.0, error) {
            alerts.push(alert.into());
        }
    }
    alerts
}

/// A warning if the benchmark that the report adds owes some of its power to an inflated error.
pub(super) fn unfair_benchmark(
    engine: &Engine<'_>,
    calibrations: &[Calibration],
) -> Option<Advice> {
    let name = engine.added()?;
    let (_, error) = most_inflated_as_planned(engine, calibrations, name)?;
    let warning = format!(
        "the benchmark that this report adds, {}, is not calibrated: its type I error reaches {}, {}, \
         which can flatter its power. To compare at the same error, add such a design to the study \
         and calibrate it",
        quoted(name),
        percent(error, 1),
        against_level(engine.test_of(name))
    );
    Some(warning.into())
}

fn over_null_range(
    engine: &Engine<'_>,
    test: &TestPlan,
    calibration: &Calibration,
    error: f64,
) -> String {
    let (study, kind) = (engine.study, engine.kind());
    let has_conditions = study.scenarios().iter().any(Scenario::has_conditions);
    let under = if has_conditions { ", under a scenario's other conditions" } else { "" };
    let is_of_control = test.margin.is_some()
        || (study.arms().len() > 2 && test.claim == Claim::AnyArm && !test.is_among_all());
    format!(
        "{}: the {}'s type I error reaches {}, {}, with {} and a {} of {} on {}{under}",
        quoted(&calibration.design),
        test_name(test.statistic),
        percent(error, 1),
        against_level(test),
        counted(calibration.patients, "patient"),
        parameter(kind),
        parameter_value(kind, calibration.worst_at),
        if is_of_control { "the control" } else { "every arm" }
    )
}

/// The alert and the size for a design's worst `error`, if that is inflated and above `known`.
fn in_a_scenario(
    results: &[Evaluation],
    test: &TestPlan,
    what: &str,
    known: f64,
    error: impl Fn(&Evaluation) -> Option<Figure>,
) -> Option<(String, usize)> {
    let errors = results.iter().filter_map(|result| Some((result, error(result)?)));
    let new = errors.filter(|(_, error)| error.is_inflated(test.level) && error.value > known);
    let (result, worst) = new.max_by(|a, b| a.1.value.total_cmp(&b.1.value))?;
    let alert = format!(
        "{}: {what} is {}, {}, in {} with {}",
        quoted(&result.design),
        percent(worst.value, 1),
        against_level(test),
        quoted(&result.scenario),
        counted(result.patients, "patient")
    );
    Some((alert, result.patients))
}

fn against_level(test: &TestPlan) -> String {
    format!("against a level of {}%", short(100.0 * test.level))
}

pub(super) fn table(engine: &Engine<'_>, calibrations: &[Calibration]) -> Markup {
    let mut rows: Vec<&Calibration> = calibrations.iter().collect();
    rows.sort_by_key(|row| engine.study.patients().iter().position(|&size| size == row.patients));
    let mut note = String::from(
        "A critical value belongs to its design and size. If you shorten it, round up.",
    );
    if engine.tests().any(|test| test.is_bayesian()) {
        note += " The posterior's is its threshold of superiority at the last look.";
    }
    if !engine.is_null(engine.featured) {
        note += &format!(" Power is in {}.", quoted(engine.featured.name()));
    }
    if let Some(test) = engine.tests().find(|test| test.statistic.is_design_based()) {
        note += &format!(
            " The planned {} needs no calibration: these are the tests that it replaces.",
            test_name(test.statistic)
        );
    }
    Table::new("Calibration", &rows)
        .note(note)
        .groups(|row| counted(row.patients, "patient"))
        .label("Design", |row| row.design.clone())
        .label("Test", |row| capital(&test_name(row.statistic)))
        .value("Critical value", |row| match row.statistic {
            Statistic::Posterior => Some(row.nominal?.to_string()),
            _ => Some(Decimals(3).show(row.nominal?)),
        })
        .figure("Worst type I error", Percent(2), |row| row.worst)
        .value(&format!("At the {} of", parameter(engine.kind())), |row| {
            Some(parameter_value(engine.kind(), row.worst_at))
        })
        .figure("Power", Percent(1), |row| power(row).0)
        .value("Calibrated critical value", |row| {
            Some(row.critical.map_or("none".into(), |value| value.to_string()))
        })
        .figure("Worst error with it", Percent(2), |row| row.worst_after)
        .figure("Power with it", Percent(1), |row| power(row).1)
        .value("Method", |row| Some(super::tables::method(row.method)))
        .finish()
}
