//! What each design gains and costs against equal randomization, in plain words.

use erade::{Calibration, Evaluation, Figure, Remedy};
use maud::{Markup, html};

use super::engine::Engine;
use super::errors::most_inflated;
use super::tables::{middle, outcome_digits};
use crate::evaluation::remedy_for;
use crate::number::Digits::{self, Decimals, Percent};
use crate::number::{fixed, percent, short};
use crate::plot::comparison::{Comparison, setting};
use crate::report::table::Table;
use crate::words::{capital, counted, listed, named, quoted, shared, test_name};

/// Less than this is no gain and no cost: of a patient's outcome, and of a chance.
const LEAST_PATIENTS: f64 = 0.5;
const LEAST_CHANCE: f64 = 0.005;

/// A difference from the benchmark that is large enough to matter, and beyond Monte Carlo error.
fn change(own: Option<Figure>, base: Option<Figure>, least: f64) -> Option<(f64, f64)> {
    let (own, base) = (own?, base?);
    let noise = 3.0 * own.se.unwrap_or(0.0).hypot(base.se.unwrap_or(0.0));
    ((own.value - base.value).abs() > least.max(noise)).then_some((own.value, base.value))
}

/// Adjusting gains power by itself, so if only one of two designs does, both are compared by that test.
fn powers(own: &Evaluation, base: &Evaluation) -> ([Option<Figure>; 2], String) {
    let both = [own, base];
    let adjusted =
        both.iter().map(|result| result.statistic).find(|statistic| statistic.basis().adjusts());
    let by = |statistic| (both.map(|result| result.reject.get(statistic)), statistic);
    match adjusted.filter(|_| own.statistic != base.statistic).map(by) {
        Some((powers @ [Some(_), Some(_)], statistic)) => {
            (powers, format!(", both by the {} test", statistic.name()))
        }
        _ => (both.map(Evaluation::power), String::new()),
    }
}

fn has_several_thresholds(engine: &Engine<'_>) -> bool {
    let each = || engine.tests().filter_map(|test| Some(&test.posterior.as_ref()?.superiority));
    each().next().is_some() && shared(each()).is_none()
}

/// The distance between two figures as they are shown, so that a reader's subtraction agrees.
fn gap(a: f64, b: f64, digits: Digits) -> String {
    let shown = |value: f64| digits.show(value).parse().unwrap_or(value);
    digits.show((shown(a) - shown(b)).abs())
}

#[derive(Default)]
struct Balance {
    gains: Vec<String>,
    costs: Vec<String>,
    /// Whether Monte Carlo error may hide a gain that matters.
    is_unsure: bool,
}

impl Balance {
    fn of(comparison: &Comparison<'_>, own: &Evaluation) -> Self {
        let mut balance = Self::default();
        let Some(base) = comparison.benchmark_of(own).filter(|_| !own.null) else { return balance };
        let (what, digits) = (comparison.outcome_name(), outcome_digits(comparison, own));
        // For a mean, what moving so many patients across the largest effect would do to it.
        let least = LEAST_PATIENTS
            * if comparison.is_mean() {
                comparison.largest_effect(own) / own.patients as f64
            } else {
                1.0
            };
        let seems = |a: Option<Figure>, b: Option<Figure>, least: f64| {
            a.zip(b).is_some_and(|(a, b)| a.value - b.value > least)
        };
        let [mine, theirs] = [own, base].map(|result| result.burden());
        let ([own_power, base_power], how) = powers(own, base);
        balance.is_unsure = seems(own_power, base_power, LEAST_CHANCE)
            || if comparison.less_is_better() {
                seems(theirs, mine, least)
            } else {
                seems(mine, theirs, least)
            };
        if let Some((a, b)) = change(mine, theirs, least) {
            let (gap, pair) =
                (gap(a, b, digits), format!("{} against {}", digits.show(a), digits.show(b)));
            balance.add(
                (a < b) == comparison.less_is_better(),
                match comparison.is_mean() {
                    true => format!(
                        "a {what} {} by {gap} ({pair})",
                        if a < b { "lower" } else { "higher" }
                    ),
                    false => format!(
                        "{gap} {} {what} on average ({pair})",
                        if a < b { "fewer" } else { "more" }
                    ),
                },
            );
        }
        if let Some((a, b)) = change(own_power, base_power, LEAST_CHANCE) {
            let (gap, way) =
                (gap(100.0 * a, 100.0 * b, Decimals(1)), if a > b { "more" } else { "less" });
            balance.add(
                a > b,
                format!(
                    "{gap} points {way} power ({} against {}{how})",
                    percent(a, 1),
                    percent(b, 1)
                ),
            );
        }
        if let Some((a, b)) = change(own.mean_patients, base.mean_patients, 2.0 * LEAST_PATIENTS) {
            let way = if a < b { "fewer" } else { "more" };
            balance.add(
                a < b,
                format!("{} {way} patients enrolled on average", fixed((a - b).abs(), 1)),
            );
        }
        balance
    }

    fn add(&mut self, is_gain: bool, text: String) {
        if is_gain { self.gains.push(text) } else { self.costs.push(text) }
    }
}

pub(super) fn summary(
    engine: &Engine<'_>,
    comparison: &Comparison<'_>,
    calibrations: &[Calibration],
    remedies: &[Remedy],
) -> Markup {
    let designs: Vec<&Evaluation> =
        comparison.designs(engine.featured.name(), engine.size).into_iter().map(|d| d.1).collect();
    html! {
        p {
            "Each design is compared with " (quoted(&engine.benchmark))
            @if engine.added().is_some() {
                ", which this report adds as a benchmark"
                @if engine.tests().any(|test| test.critical.is_some()) { ", and tests at the level's own critical value" }
            } @else { ", which randomizes equally" }
            ". "
            @if engine.is_null(engine.featured) {
                b {
                    @if engine.study.scenarios().iter().all(|scenario| scenario.is_null()) {
                        "In no scenario do the arms differ, so adapting has nothing to gain here."
                    } @else if engine.tests().any(|test| test.margin.is_some()) {
                        "In no scenario is an arm within the margin, so every rejection is a type I error."
                    } @else {
                        "In no scenario is an arm better than control, so every rejection is a type I error."
                    }
                }
                " Add a scenario with an effect to see benefit and power."
            } @else if comparison.scenarios.len() * comparison.sizes.len() > 1 {
                "The figures here are for the scenario " (quoted(engine.featured.name())) " with "
                (counted(engine.size, "patient")) ". The tables have the others."
            }
        }
        (table(engine, comparison, &designs, calibrations))
        @if engine.statistic().is_none() {
            p { "The designs have different tests, so a difference in power in the tables and plots may come from the test and not from the design." }
        }
        @if has_several_thresholds(engine) {
            p {
                "The designs have different thresholds for a claim, so a difference in power or in patients enrolled may come from "
                "the threshold and not from the design. They compare fairly only where their type I errors agree."
            }
        }
        @for (entrant, &own) in engine.entrants.iter().zip(&designs) {
            @if own.design != engine.benchmark && !own.null {
                (verdict(comparison, own, entrant.design().is_response_adaptive(), calibrations, remedies))
            }
        }
        (other_tests(engine, calibrations))
    }
}

/// The calibration of a result's planned test.
fn planned<'a>(calibrations: &'a [Calibration], result: &Evaluation) -> Option<&'a Calibration> {
    calibrations.iter().find(|c| {
        (&c.design, c.patients, c.statistic) == (&result.design, result.patients, result.statistic)
    })
}

fn table(
    engine: &Engine<'_>,
    comparison: &Comparison<'_>,
    designs: &[&Evaluation],
    calibrations: &[Calibration],
) -> Markup {
    let (first, level) = (designs[0], engine.test_of(&designs[0].design).level);
    let is_shared = engine.tests().all(|test| test.level == level);
    let level = if is_shared { format!("the {}%", short(100.0 * level)) } else { "its own".into() };
    let best = comparison.best_arm(first);
    let is_simulated = designs.iter().any(|design| design.trials.is_some());
    Table::new(setting(first), designs)
        .note(format!(
            "Expected values, with the {} {} {level} level. {}",
            engine.test_name(),
            if engine.tests().any(|test| test.is_bayesian()) { "meant for" } else { "at" },
            if is_simulated {
                "After ± is the Monte Carlo standard error."
            } else {
                "The figures are exact."
            }
        ))
        .label("Design", |result| result.design.clone())
        .value("Test", |result| {
            engine.statistic().is_none().then(|| capital(&test_name(result.statistic)))
        })
        .figure(&format!("Patients on {}", named(&first.arms[best].name)), Decimals(1), |result| {
            result.arms[best].patients
        })
        .value("In 95% of trials", |result| middle(&result.arms[best]))
        .figure("Patients in all", Decimals(1), |result| result.mean_patients)
        .figure(&capital(comparison.outcome_name()), outcome_digits(comparison, first), |result| {
            result.burden()
        })
        .figure(if first.null { "Type I error" } else { "Power" }, Percent(1), |result| {
            result.power()
        })
        .figure("Worst type I error", Percent(1), |result| planned(calibrations, result)?.worst)
        .finish()
}

fn verdict(
    comparison: &Comparison<'_>,
    own: &Evaluation,
    adapts: bool,
    calibrations: &[Calibration],
    remedies: &[Remedy],
) -> Markup {
    let Balance { gains, mut costs, is_unsure } = Balance::of(comparison, own);
    let (base, best) = (comparison.benchmark_of(own), comparison.best_arm(own));
    costs.extend(base.into_iter().flat_map(|base| risks(own, base, calibrations)));
    let remedy = remedy_for(remedies, &own.design, own.patients);
    let best_test = remedy.filter(|remedy| remedy.needed).and_then(|remedy| remedy.choices.first());
    let differ = comparison.arms_differ(own);
    let moved = change(
        own.arms[best].patients,
        base.and_then(|base| base.arms[best].patients),
        LEAST_PATIENTS,
    );
    html! {
        div.verdict {
            h3 { bdi { (own.design) } }
            p {
                @if let Some((a, b)) = moved {
                    "It puts " (gap(a, b, Decimals(1))) (if a > b { " more" } else { " fewer" }) " patients on "
                    (named(&own.arms[best].name)) (if differ { ", the best arm. " } else { ". " })
                }
                @if gains.is_empty() && is_unsure {
                    b { "No gain stands out from the Monte Carlo error." } " More simulated trials would tell. "
                } @else if gains.is_empty() {
                    b { (if adapts { "Adapting gains nothing here" } else { "It does not adapt, and gains nothing here" }) }
                    " in outcomes or in power. "
                } @else {
                    b { "Gains: " } (listed(gains)) ". "
                }
                b { "Costs: " } (if costs.is_empty() { "none found".into() } else { costs.join("; ") }) ". "
                @if let Some((choice, power)) = best_test.and_then(|choice| Some((choice, choice.power?))) {
                    "With its type I error held to the level by the " (if choice.critical.is_some() { "calibrated " } else { "" })
                    (test_name(choice.statistic)) ", its power is " (percent(power.value, 1))
                    (if remedy.is_some_and(|remedy| remedy.scenarios.len() > 1) { " on average over the scenarios. " } else { ". " })
                }
                (elsewhere(comparison, own))
            }
        }
    }
}

/// Each risk that is clearly greater than the benchmark's.
fn risks(own: &Evaluation, base: &Evaluation, calibrations: &[Calibration]) -> Vec<String> {
    let greater = |what: &str, own: Option<Figure>, base: Option<Figure>, least: f64| {
        let (a, b) = change(own, base, least).filter(|(a, b)| a > b)?;
        Some(format!("{what} ({} against {})", percent(a, 1), percent(b, 1)))
    };
    let error = planned(calibrations, own).filter(|c| c.inflated).and_then(|c| c.worst);
    let base_error = planned(calibrations, base).and_then(|c| c.worst);
    let risks = [
        greater("a higher type I error at worst", error, base_error, LEAST_CHANCE),
        greater(
            "a greater chance that a worse arm leads the best by over a tenth of the patients",
            own.worse_arm_far_more,
            base.worse_arm_far_more,
            0.01,
        ),
        greater(
            "assignments that someone with the data could guess more often",
            own.guessable,
            base.guessable,
            0.02,
        ),
    ];
    risks.into_iter().flatten().collect()
}

/// How the design does over all the scenarios with an effect, if there are several.
fn elsewhere(comparison: &Comparison<'_>, own: &Evaluation) -> String {
    let scenarios = comparison.scenarios.iter().filter(|scenario| !scenario.null);
    let all: Vec<_> =
        scenarios.filter_map(|s| comparison.get(&own.design, &s.scenario, own.patients)).collect();
    if all.len() < 2 {
        return String::new();
    }
    let range = |of: &dyn Fn(&Evaluation) -> Option<Figure>, show: &dyn Fn(f64) -> String| {
        let changes = || {
            all.iter().filter_map(|&r| Some(of(r)?.value - of(comparison.benchmark_of(r)?)?.value))
        };
        let ends =
            [changes().fold(f64::INFINITY, f64::min), changes().fold(f64::NEG_INFINITY, f64::max)];
        let [low, high] = ends.map(|end| match show(end.abs()) {
            zero if zero == show(0.0) => zero,
            size => format!("{}{size}", if end < 0.0 { "−" } else { "+" }),
        });
        format!("{low} to {high}")
    };
    let digits = outcome_digits(comparison, own);
    let idle = all.iter().filter(|result| Balance::of(comparison, result).gains.is_empty()).count();
    format!(
        "Over the {} scenarios with an effect, the change in {} runs from {}, and in power from {} points{}.",
        all.len(),
        comparison.outcome_name(),
        range(&|result| result.burden(), &|value| digits.show(value)),
        range(&Evaluation::power, &|value| fixed(100.0 * value, 1)),
        if idle > 0 {
            format!("; in {idle} of them it shows no clear gain")
        } else {
            String::new()
        }
    )
}

/// Warns against the tests that were not planned, and says if the planned one went unchecked.
fn other_tests(engine: &Engine<'_>, calibrations: &[Calibration]) -> Markup {
    let is_unplanned = |c: &&Calibration| c.statistic != engine.test_of(&c.design).statistic;
    let worst = most_inflated(calibrations.iter().filter(is_unplanned));
    let is_checked = |entrant: &super::engine::Entrant| {
        calibrations.iter().any(|c| c.design == entrant.design().name())
    };
    html! {
        @if let Some((calibration, error)) = worst {
            h3 { "Other tests" }
            p {
                "A change of test needs a check of its own. The " (test_name(calibration.statistic))
                ", which is not planned, has a type I error of up to "
                (percent(error, 1)) " under " (quoted(&calibration.design)) "."
            }
        }
        @if !engine.entrants.iter().all(is_checked) {
            p { b { "The type I error was not checked across the null range." } " The limits, below, say why." }
        }
    }
}
