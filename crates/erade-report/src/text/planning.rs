//! The tables of `calibrate` and `size`.

use erade::advice;
use erade::internal::{Command, Section, Syntax};
use erade::{Calibration, Figure, Method, Remedy, Results, SampleSize, Statistic};

use super::grid::Grid;
use super::{Page, simulation};
use crate::evaluation::remedy_for;
use crate::number::Digits::{Decimals, Percent, Significant};
use crate::number::{grouped, short};
use crate::words::distinct;

fn how<T>(results: &Results<T>) -> String {
    simulation(results)
        .map_or("exact".into(), |simulation| format!("where simulated, up to {simulation}"))
}

fn choices(page: &mut Page, remedy: &Remedy, syntax: &dyn Syntax) {
    let heading = if remedy.scenarios.len() > 1 { "mean power" } else { "power" };
    let grid = Grid::new(&remedy.choices)
        .label("Valid tests, best first", |choice| choice.statistic.name().into())
        .text("critical", |choice| choice.critical.map(|critical| critical.to_string()))
        .figure(heading, Percent(1), |choice| choice.power);
    page.add(grid.finish());
    let start = if remedy.needed {
        "Recommended:"
    } else if remedy.in_doubt {
        "The planned test's worst error is over the level, but chance could explain that: more \
         trials would tell. For one that is sure of its level,"
    } else {
        "The planned test needs no change: its error is under the level, or at most a tenth over. For the \
         most power that is sure of the level,"
    };
    page.say(&format!("{start} {}.", remedy.phrase().worded(syntax)));
}

pub(crate) fn calibrations(results: &Results<Calibration>, syntax: &dyn Syntax) -> Page {
    let levels = results.results.iter().map(|result| format!("{}%", short(100.0 * result.level)));
    let levels = distinct(levels).join(" or ");
    let subtitle = format!("Type I error against a level of {levels} ({})", how(results));
    let mut page = Page::titled(results.title.as_deref(), &subtitle);
    for group in results.results.chunk_by(|a, b| (&a.design, a.patients) == (&b.design, b.patients))
    {
        let Calibration { design, patients, range: [low, high], method, .. } = &group[0];
        let (patients, method) = (grouped(*patients as u64), method.name());
        let nulls = match low == high {
            true => format!("null value {}", short(*low)),
            false => format!("null values {} to {}", short(*low), short(*high)),
        };
        page.heading(&format!("{design}: {patients} patients, {nulls} ({method})"));
        let is_bayesian = group[0].statistic == Statistic::Posterior;
        let errors = Grid::new(group)
            .label("Statistic", |result| result.statistic.name().into())
            .number("critical\nvalue now", Decimals(3), |result| {
                result.nominal.filter(|_| !is_bayesian)
            })
            .text("superiority\nnow", |result| {
                Some(result.nominal.filter(|_| is_bayesian)?.to_string())
            })
            .figure("worst\nerror", Percent(2), |result| result.worst)
            .number("at null\nvalue", Significant(3), |result| Some(result.worst_at))
            .text(
                if is_bayesian { "calibrated\nsuperiority" } else { "calibrated\ncritical value" },
                |result| Some(result.critical.map_or("none".into(), |c| c.to_string())),
            )
            .figure("worst error\nwith it", Percent(2), |result| result.worst_after);
        page.add(errors.finish());
        let costs: Vec<_> = group
            .iter()
            .flat_map(|result| result.power.iter().map(move |cost| (result, cost)))
            .collect();
        let change = |before: Option<Figure>, after: Option<Figure>| {
            Some(100.0 * (before?.value - after?.value))
        };
        let power = Grid::new(&costs)
            .label("Power", |(result, _)| result.statistic.name().into())
            .label("scenario", |(_, cost)| cost.scenario.clone())
            .figure("now", Percent(1), |(_, cost)| cost.before)
            .figure("calibrated", Percent(1), |(_, cost)| cost.after)
            .number("cost, in points", Decimals(1), |(_, cost)| change(cost.before, cost.after));
        page.add(power.finish());
        if let Some(remedy) = remedy_for(&results.remedies, design, group[0].patients) {
            choices(&mut page, remedy, syntax);
        }
    }
    let closing = advice![
        "A test rejects above its critical value, which belongs to its design and size; if you \
         shorten it, round up. A design's `test` goes under its ",
        Section::Design,
        ", and ",
        Section::Test,
        " serves every design."
    ];
    page.say(&closing.worded(syntax));
    page.notes(results.results.iter().map(|result| (&result.design, &result.notes)));
    page.defaults(results);
    page
}

pub(crate) fn sizes(results: &Results<SampleSize>, syntax: &dyn Syntax) -> Page {
    let goal = results.results.first().map(|first| short(100.0 * first.goal)).unwrap_or_default();
    let tests =
        distinct(results.results.iter().map(|size| size.statistic.name().into())).join(" or ");
    let is_by_theory = |size: &SampleSize| size.patients.is_some() && size.method == Method::Theory;
    let by_theory = results.trials.is_none() && results.results.iter().any(is_by_theory);
    let how = if by_theory { "not simulated".into() } else { how(results) };
    let subtitle = format!("Patients for a power of {goal}% with the {tests} test ({how})");
    let mut page = Page::titled(results.title.as_deref(), &subtitle);
    let is_mixed =
        results.results.iter().any(|size| size.statistic != results.results[0].statistic);
    let sizes = Grid::new(&results.results)
        .label("Design", |size| size.design.clone())
        .label("scenario", |size| size.scenario.clone())
        .text("its test", |size| is_mixed.then(|| size.statistic.name().into()))
        .text("smallest\nsize", |size| {
            Some(size.patients.map_or("none".into(), |patients| patients.to_string()))
        })
        .number("events", Decimals(0), |size| Some(size.events?.value))
        .number("duration", Significant(3), |size| Some(size.duration?.value))
        .number("MC error\nof the size", Decimals(1), |size| size.patients_se)
        .figure("power", Percent(2), |size| size.power)
        .figure("type I\nerror", Percent(1), |size| size.implied_error)
        .count("holds\nfrom", |size| size.holds_from)
        .count("checked\nto", |size| size.checked_to)
        .count("without\nadjusting", |size| size.unadjusted_patients)
        .count("equal\nallocation", |size| size.fixed_patients)
        .text("method", |size| {
            (size.method != Method::Theory || size.patients.is_some())
                .then(|| size.method.name().into())
        });
    page.add(sizes.finish());
    if is_mixed {
        page.say("The designs have different tests, which can change the size by themselves. Each design's equal allocation has that design's test.");
    }
    if results.results.iter().any(|size| size.holds_from.is_some()) {
        page.say(
            "Power is saw-toothed in the size: it first reaches the goal at the smallest size, and \
             stays there at every size from \"holds from\" to \"checked to\".",
        );
    }
    if results.results.iter().any(|size| size.implied_error.is_some()) {
        let closing = advice![
            "The type I error is with every arm like control, or at the margin; ",
            Command::Calibrate,
            " checks other values too."
        ];
        page.say(&closing.worded(syntax));
    }
    page.notes(results.results.iter().map(|result| (&result.scenario, &result.notes)));
    page.defaults(results);
    page
}
