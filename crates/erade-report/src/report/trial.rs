//! The report of a running or finished trial.

use erade::internal::Basis;
use erade::{Analysis, ArmSummary, Effect, Interval, Look, PosteriorLook, Ruling, Study};
use maud::{Markup, html};

use super::page::{alert, bullets, settings};
use super::references::References;
use super::table::Table;
use super::{Report, methods};
use crate::effect::{interval, limits, measure, own_method, se_heading};
use crate::look::{counts_of, monitored, occasion, recommendation, ruling};
use crate::number::Digits::{Decimals, Percent, Significant};
use crate::number::{grouped, percent, short, significant};
use crate::plot::{self, looks, survival};
use crate::posterior::{self, chance, credible};
use crate::words::{at_level, capital, counted, listed, lost, named, test_name};

pub(super) fn write(report: &mut Report, study: &Study, analysis: &Analysis) {
    report.subtitle = format!("Unblinded results of {}", counted(analysis.patients, "patient"));
    report.warnings = report.phrases.enter(analysis.cautions());
    let arms = Table::new("The arms", &analysis.arms).label("Arm", |arm| arm.name.clone());
    report.section(
        "Summary",
        html! {
            (alert("Warnings", &analysis.warnings))
            (summary(study, analysis))
            (outcomes(arms, |arm| arm).finish())
            (levels(&analysis.arms))
        },
    );
    let figures = report.figures(
        plot::posterior::densities(analysis).into_iter().chain(plot::posterior::course(analysis)),
    );
    report.section("Posteriors", html! { (posteriors(analysis)) (findings(analysis)) (figures) });
    if analysis.look.as_ref().is_some_and(|look| look.stopped) {
        report.subtitle = format!("Final results of {}", counted(analysis.patients, "patient"));
    }
    if let Some(look) = monitored(analysis) {
        if !look.stopped && !analysis.is_final {
            report.subtitle = format!(
                "Closed report, for the monitoring committee alone. {}",
                occasion(analysis, look)
            );
        }
        let figure = report.figures(looks::path(analysis));
        if !study.test().is_bayesian() {
            report.section(
                "Monitoring",
                html! { (decisions(analysis, look)) (figure) (course(look)) },
            );
        }
    }
    if let Some(chart) = survival::curves(analysis) {
        let figure = report.figures([chart]);
        report.section("Survival", html! { (figure) (at_risk(analysis)) });
    }
    let figure = report.figures([plot::trial::allocation(analysis)]);
    report.section("Allocation", html! { (figure) (periods(analysis)) });
    let figures = report.figures(plot::covariates::of_trial(analysis));
    report.section("Covariates", html! { (balance(analysis)) (figures) (by_covariate(analysis)) });
    let figure = report.figures(plot::trial::effects(analysis));
    report.section("Effects", html! { (figure) (effects(analysis)) });
    let figure = report.figures(plot::trial::rerandomization(analysis));
    report.section("Tests", html! { (tests(analysis)) (figure) });
    report.section("Notes on the data", bullets(analysis.notes.iter().cloned()));

    // Of several designs, nothing says which was used.
    let design = study.designs().iter().filter(|_| analysis.design.is_some());
    let mut references = References::default();
    report.section(
        "Methods",
        html! { (methods::methods(study, design, &mut references)) (settings(study)) },
    );
    report.section("References", references.list());
}

fn summary(study: &Study, analysis: &Analysis) -> Markup {
    let shares = analysis.arms.iter().map(|arm| {
        let share = percent(arm.patients as f64 / analysis.patients as f64, 0);
        format!("{} to {} ({share})", grouped(arm.patients as u64), named(&arm.name))
    });
    let test = test_name(analysis.statistic);
    let bar = analysis.critical.map_or_else(
        || format!("the {}% level", short(100.0 * analysis.level)),
        |critical| format!("the critical value {}", short(critical)),
    );
    let null = match (analysis.margin, analysis.sides) {
        (Some(margin), _) => {
            format!("every other arm is worse than control by the margin of {}", short(margin))
        }
        (None, 1) if analysis.arms.len() == 2 => {
            format!("{} is no better than control", named(&analysis.effects[0].arm))
        }
        (None, 1) => "no arm is better than control".into(),
        (None, _) => "the arms are alike".into(),
    };
    let is_dropped = |own: &Effect| own.closed && own.decision == Some(Ruling::Futility);
    let has_dropped = analysis.effects.iter().any(is_dropped);
    // With looks or a dropped arm, the boundaries decide, and this p-value ignores both.
    let decides = !has_dropped || analysis.global || analysis.statistic.is_design_based();
    let p = analysis.p.get(analysis.statistic).filter(|_| study.test().looks.len() == 1 && decides);
    let p = p.map(|p| format!(" (p = {})", significant(p, 3)));
    let closed = closed_arms(analysis);
    html! {
        p {
            "The trial has randomized " (counted(analysis.patients, "patient")) ": " (listed(shares)) "."
            @if !closed.is_empty() { " Enrolment to " (closed) " was closed along the way." }
            @if let &[planned] = study.patients() && analysis.patients < planned && analysis.look.is_none() {
                " It is planned for " (grouped(planned as u64)) ", so these are " b { "interim results" }
                @if study.test().looks.len() > 1 { "." }
                @else { ": acting on a test at an unplanned look inflates the type I error." }
            }
        }
        p {
            @for effect in &analysis.effects {
                "The " (measure(analysis)) " of " (named(&effect.arm)) " against " (named(&analysis.control))
                ", with its " (short(100.0 * analysis.confidence)) "% interval" @if effect.interval.is_some() { " from the design" } ", is " (interval(limits(effect)))
                @if effect.se.is_some() { ", by the regression" } ". "
                @if let Some(adjusted) = effect.stagewise {
                    "Allowing for the looks, it is " (interval([adjusted.estimate, adjusted.lower, adjusted.upper]))
                    ", with p = " (significant(adjusted.p, 3)) ". "
                }
            }
        }
        p {
            @if let Some(look) = &analysis.look && let Some(own) = &look.posterior {
                @if !look.course.is_empty() { (occasion(analysis, look)) ". " }
                (deciding_chances(analysis, own))
                b { (posterior::recommendation(analysis, (look, own), named)) }
                @if !look.course.is_empty() { " The estimates and intervals above allow for no look." }
            } @else {
                @if let Some(look) = monitored(analysis) {
                    (occasion(analysis, look)) ". " b { (recommendation(analysis, look, named)) } " "
                }
                "The study's " (test) " "
                @match analysis.reject {
                    Some(reject) => {
                        b { (if reject { "rejects" } else { "does not reject" }) }
                        " that " (null) ", at " (bar) (p.unwrap_or_default()) "."
                        @if has_dropped { " An arm that was dropped cannot be claimed." }
                    }
                    None => "gives no verdict on these data: the notes on the data say why.",
                }
            }
            @if let Some(p) = analysis.p.get(Basis::Redraws.statistic()).filter(|_| !analysis.statistic.is_design_based()) {
                " The re-randomization test, which takes the design into account"
                (if study.test().looks.len() > 1 { " but not the looks" } else { "" }) ", gives p = " (significant(p, 3)) "."
            }
        }
    }
}

/// Only a look at the posteriors can have closed the control, which has no effect of its own.
fn closed_arms(analysis: &Analysis) -> String {
    match analysis
        .look
        .as_ref()
        .and_then(|look| look.posterior.as_ref())
        .filter(|look| look.compare == "best")
    {
        Some(look) => listed(look.arms.iter().filter(|arm| arm.closed).map(|arm| named(&arm.arm))),
        None => listed(analysis.effects.iter().filter(|own| own.closed).map(|own| named(&own.arm))),
    }
}

/// A sentence, unless the posteriors are still improper.
fn deciding_chances(analysis: &Analysis, look: &PosteriorLook) -> String {
    let each = look.arms.iter().filter_map(|arm| Some((chance(arm.chance?), named(&arm.arm))));
    match listed(each.map(|(chance, arm)| format!("{chance} for {arm}"))) {
        each if each.is_empty() => each,
        each => format!(
            "The chance of being {} is {each}; a claim needs over {}. ",
            posterior::claim(analysis, look),
            short(look.superiority)
        ),
    }
}

fn outcomes<'a, R>(table: Table<'a, R>, arm: impl Fn(&R) -> &ArmSummary) -> Table<'a, R> {
    table
        .whole("Patients", |row| Some(arm(row).patients))
        .whole("With an outcome", |row| Some(arm(row).observed))
        .whole("Successes", |row| arm(row).successes)
        .whole("Events", |row| arm(row).events)
        .number("Success rate", Percent(1), |row| arm(row).rate)
        .number("Mean", Significant(5), |row| arm(row).mean)
        .number("SD", Significant(4), |row| arm(row).sd)
        .number("Time at risk", Significant(5), |row| arm(row).time_at_risk)
        .number("Median time", Significant(4), |row| arm(row).median)
        .number("Mean level (worst = 1)", Decimals(2), |row| arm(row).mean_level)
}

/// Nothing, unless the outcome has levels.
fn levels(arms: &[ArmSummary]) -> Markup {
    let rows = Vec::from_iter(0..arms[0].levels.len());
    let table = Table::new("Patients at each level, from worst to best", &rows)
        .label("Level", |&at| arms[0].levels[at].level.clone());
    arms.iter()
        .fold(table, |table, arm| table.value(&named(&arm.name), |&at| at_level(arm, at)))
        .finish()
}

/// Nothing, unless an arm has one.
fn posteriors(analysis: &Analysis) -> Markup {
    let rows =
        Vec::from_iter(analysis.arms.iter().filter_map(|arm| Some((arm, arm.posterior.as_ref()?))));
    Table::new(format!("Each arm's posterior {}", analysis.outcome.words().learnt), &rows)
        .label("Arm", |row| row.0.name.clone())
        .number("Mean", Significant(4), |row| row.1.mean)
        .value(&format!("{}% credible interval", short(100.0 * analysis.confidence)), |row| {
            Some(credible(row.1))
        })
        .value("Chance of being best", |row| row.1.best.map(chance))
        .value("Of beating control", |row| row.1.better.map(chance))
        .finish()
}

/// Nothing, unless the posteriors have decided.
fn findings(analysis: &Analysis) -> Markup {
    let Some(look) = analysis.look.as_ref().and_then(|look| look.posterior.as_ref()) else {
        return html! {};
    };
    Table::new("The decisions", &look.arms)
        .note(posterior::thresholds(analysis, look))
        .label("Arm", |arm| arm.arm.clone())
        .value(&format!("Chance of being {}", posterior::claim(analysis, look)), |arm| {
            arm.chance.map(chance)
        })
        .value("Equivalent", |arm| arm.equivalent.map(chance))
        .value("Futile", |arm| arm.futile.map(chance))
        .value("Decision", |arm| Some(posterior::ruling(analysis, look, arm).into()))
        .finish()
}

fn decisions(analysis: &Analysis, look: &Look) -> Markup {
    Table::new(occasion(analysis, look), &analysis.effects)
        .note("Conditional power is the chance of a later claim, if the effect is as estimated. Futility is not binding.")
        .label("Arm", |effect| effect.arm.clone())
        .number("z", Decimals(3), |effect| effect.z)
        .number("Boundary", Decimals(3), |effect| effect.boundary)
        .number("Futility bound", Decimals(3), |effect| look.futility.filter(|_| !effect.closed))
        .value("Decision", |effect| ruling(analysis, effect))
        .number("Conditional power", Percent(1), |effect| effect.conditional_power)
        .number("If the null is true", Percent(1), |effect| effect.conditional_error)
        .finish()
}

fn course(look: &Look) -> Markup {
    Table::new("The boundaries at every look", &look.course)
        .label(&capital(counts_of(look.by)), |bars| grouped(bars.information as u64))
        .number("Boundary", Decimals(3), |bars| Some(bars.boundary))
        .number("Futility bound", Decimals(3), |bars| bars.futility)
        .finish()
}

fn at_risk(analysis: &Analysis) -> Markup {
    let table = Table::new("Numbers at risk, by time", &analysis.survival_curve)
        .label("Arm", |curve| curve.arm.clone());
    let times = analysis.survival_curve[0].at_risk.iter().enumerate();
    times
        .fold(table, |table, (at, (time, _))| {
            table.whole(&short(*time), |curve| Some(curve.at_risk[at].1))
        })
        .finish()
}

fn periods(analysis: &Analysis) -> Markup {
    let periods = analysis.periods.iter().filter(|_| analysis.periods.len() > 1);
    let rows: Vec<_> =
        periods.flat_map(|period| period.arms.iter().map(move |arm| (period, arm))).collect();
    let table = Table::new("The trial by period", &rows)
        .note("If outcomes change over time on every arm, an adaptive design can mistake that for an effect.")
        .groups(|(period, _)| format!("Patients {} to {}", period.first, period.last))
        .label("Arm", |(_, arm)| arm.name.clone());
    outcomes(table, |row| row.1).finish()
}

fn balance(analysis: &Analysis) -> Markup {
    let table = Table::new("Each arm's mean", &analysis.balance)
        .label("Covariate", |row| row.covariate.clone());
    let arms = analysis.arms.iter().enumerate();
    let table = arms.fold(table, |table, (at, arm)| {
        table.number(&named(&arm.name), Significant(4), |row| row.means[at])
    });
    html! {
        (table.number("Apart, in standard deviations", Decimals(2), |row| row.difference).finish())
        @if let Some(loss) = analysis.loss { p { (lost(loss)) } }
    }
}

fn by_covariate(analysis: &Analysis) -> Markup {
    let mut rows = Vec::new();
    for own in analysis.balance.iter().filter(|own| own.groups.len() > 1) {
        rows.extend(
            own.groups.iter().flat_map(|group| group.arms.iter().map(move |arm| (own, group, arm))),
        );
    }
    let table = Table::new("The trial by covariate", &rows)
        .groups(|(own, group, _)| {
            format!(
                "{} from {} to {}",
                named(&own.covariate),
                short(group.least),
                short(group.greatest)
            )
        })
        .label("Arm", |row| row.2.name.clone());
    outcomes(table, |row| row.2).finish()
}

fn effects(analysis: &Analysis) -> Markup {
    let shown = |found: Option<Interval>| found.map(|r| interval([r.estimate, r.lower, r.upper]));

    Table::new(format!("Each arm against {}", named(&analysis.control)), &analysis.effects)
        .note(format!(
            "In brackets are {}% confidence intervals.",
            short(100.0 * analysis.confidence)
        ))
        .label("Arm", |effect| effect.arm.clone())
        .value(
            &(capital(measure(analysis))
                + &String::from_iter(analysis.effects.first().map(own_method))),
            |effect| Some(interval(limits(effect))),
        )
        .number(se_heading(analysis), Significant(3), |effect| effect.se)
        .value("Large-sample", |effect| shown(effect.score))
        .value("By the design, less its bias", |effect| shown(effect.design_based))
        .value("Stage-wise, allowing for the looks", |effect| {
            effect.stagewise.map(|s| interval([s.estimate, s.lower, s.upper]))
        })
        .number("Stage-wise p", Significant(3), |effect| Some(effect.stagewise?.p))
        .value("Ratio of success rates", |effect| shown(effect.risk_ratio))
        .value("Odds ratio of success", |effect| shown(effect.odds_ratio))
        .number("p", Significant(3), |effect| effect.p.filter(|_| analysis.effects.len() > 1))
        .number("p after Holm", Significant(3), |effect| {
            effect.p_holm.filter(|_| analysis.effects.len() > 1)
        })
        .finish()
}

fn tests(analysis: &Analysis) -> Markup {
    let rows: Vec<_> = analysis.p.iter().collect();
    let redrawn = |statistic: erade::Statistic| {
        analysis.rerandomization.as_ref().filter(|_| statistic.basis() == Basis::Redraws)
    };
    let sides = match (analysis.arms.len(), analysis.sides) {
        _ if analysis.margin.is_some() => "Tests of non-inferiority",
        (2, 1) => "One-sided tests",
        (2, _) => "Two-sided tests",
        (_, 1) => "One-sided tests of any arm against control",
        _ => "Tests of all the arms",
    };
    let planned = |statistic| if statistic == analysis.statistic { " (planned)" } else { "" };
    Table::new(sides, &rows)
        .label("Test", |row| capital(&test_name(row.0)) + planned(row.0))
        .words("Rests on", |row| match redrawn(row.0).and_then(|redrawn| redrawn.draws) {
            Some(draws) => format!("the design: {}", counted(draws, "redraw")),
            None if row.0.is_design_based() => "the design, exactly".into(),
            None => "large-sample theory".into(),
        })
        .value("Statistic", |row| match analysis.statistics.get(row.0) {
            None => (!row.0.is_design_based()).then(|| "infinite".into()),
            Some(value) => Some(Decimals(3).show(value)),
        })
        .number("p", Significant(3), |row| Some(row.1))
        .number("Monte Carlo error", Significant(1), |row| redrawn(row.0)?.p_se)
        .finish()
}
