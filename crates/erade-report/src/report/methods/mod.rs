//! The trial, its designs and its test, in paragraphs to paste into a protocol.

mod rules;
mod targets;

use erade::{Design, OutcomeKind, Spending, Statistic, Study, TestPlan};
use maud::{Markup, html};

use super::references::{self as works, References};
use crate::number::short;
use crate::words::{listed, named, test_name};

pub(super) fn methods<'a>(
    study: &Study,
    designs: impl IntoIterator<Item = &'a Design>,
    references: &mut References,
) -> Markup {
    let designs: Vec<&Design> = designs.into_iter().collect();
    let shared = designs.first().map_or(study.test(), |first| first.test());
    let is_shared = designs.iter().all(|design| design.test() == shared);
    html! {
        p { (trial(study)) }
        @for design in designs {
            h3 { bdi { (design.name()) } }
            p { (rules::paragraph(study, design, references)) }
            @if !is_shared { p { (test(study, design.test(), references)) } }
        }
        @if is_shared {
            h3 { "The test" }
            p { (test(study, shared, references)) }
        }
    }
}

fn trial(study: &Study) -> String {
    let (arms, outcome) = (study.arms(), study.outcome());
    let mut text = format!(
        "Patients are randomized to {} arms: {}. The control is {}. ",
        arms.len(),
        listed(arms.iter().map(|arm| named(arm))),
        named(&arms[study.control()])
    );
    text += match outcome.kind() {
        OutcomeKind::Binary => "The outcome is a success or a failure.",
        OutcomeKind::Survival => "The outcome is the time to an event, and longer is better.",
        _ if outcome.lower_is_better() => "The outcome is a measurement, and lower is better.",
        _ => "The outcome is a measurement, and higher is better.",
    };
    if let Some((entry, follow_up)) = outcome.periods() {
        let (entry, follow_up) = (short(entry), short(follow_up));
        let unit = outcome.unit().unwrap_or("units of time");
        text += &format!(
            " Patients enter over {entry} {unit}, and follow-up goes on for {follow_up} more."
        );
    }
    if !study.factors().is_empty() {
        let factor =
            |f: &erade::Factor| format!("{} ({} levels)", named(f.name()), f.levels().len());
        text += &format!(
            " Each patient is classified by {}.",
            listed(study.factors().iter().map(factor))
        );
    }
    text
}

fn test(study: &Study, test: &TestPlan, references: &mut References) -> String {
    let has_more_arms = study.arms().len() > 2;
    let has_looks = test.looks.len() > 1;
    let how = match test.statistic {
        Statistic::Wald => ", which takes each arm's own variance".into(),
        Statistic::Score => ", which pools the arms' variance".into(),
        Statistic::Welch => ", which allows unequal variances".into(),
        Statistic::Stratified => ", which compares the arms within strata".into(),
        Statistic::Rerandomization => ", which holds the outcomes, their order and their timing fixed and draws the assignments again from the design".into(),
        Statistic::Exact => format!(
            ", which refers the score statistic to its distribution under the design, given the total of successes {}",
            references.cite(works::EXACT_TEST)
        ),
        _ => String::new(),
    };
    let mut text = format!("The arms are compared by the {}{how}. ", test_name(test.statistic));
    let sides =
        if test.sides == 1 { "one-sided, for an arm better than control" } else { "two-sided" };
    let which = if has_more_arms { "Comparisons with control are" } else { "The test is" };
    text += &format!("The level is {}%. {which} {sides}.", short(100.0 * test.level));
    if let Some(critical) = test.critical {
        text +=
            &format!(" The critical value is {}, in place of the level's own.", short(critical));
    }
    if has_more_arms {
        let global = if has_looks || test.sides == 1 {
            "Each"
        } else {
            "One test covers all the arms, and each"
        };
        let holm = references.cite(works::HOLM);
        text += &format!(" {global} arm is compared with control under Holm's adjustment {holm}.");
    }
    if has_looks {
        let looks = listed(test.looks.iter().map(|look| short(100.0 * look) + "%"));
        let spending = match test.spending {
            Spending::ObrienFleming => "O'Brien–Fleming",
            Spending::Pocock => "Pocock",
            other => other.name(),
        };
        text += &format!(
            " The data are analysed when {looks} of the patients have been enrolled, and the trial stops \
             at the first boundary crossed. The boundaries spend the level by the {spending} function {}.",
            references.cite(works::SPENDING)
        );
    }
    text
}

/// A design's setting as the study wrote it, or its default.
fn setting<'a>(design: &'a Design, key: &str) -> Option<&'a str> {
    design
        .settings()
        .iter()
        .find(|setting| setting.key == key)
        .map(|setting| setting.value.as_str())
}

/// A setting that may be a list, such as `["site", "age"]`, with `between` its items.
fn items(design: &Design, key: &str, between: &str) -> Option<String> {
    let value = setting(design, key)?;
    let item = |item: &serde_json::Value| item.as_str().map_or_else(|| item.to_string(), named);
    Some(match serde_json::from_str::<Vec<serde_json::Value>>(value) {
        Ok(items) => items.iter().map(item).collect::<Vec<_>>().join(between),
        Err(_) => named(value),
    })
}

/// Our own text, in which `$x` is a variable, `_k` a subscript and `^{...}` a superscript.
fn math(text: &'static str) -> Markup {
    let (mut out, mut letters) = (String::new(), text.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '$' => out += &format!("<var>{}</var>", letters.next().unwrap_or(' ')),
            '_' => match letters.next().unwrap_or(' ') {
                'k' => out += "<sub><var>k</var></sub>",
                other => out += &format!("<sub>{other}</sub>"),
            },
            '^' => {
                let power: String = letters.by_ref().skip(1).take_while(|&c| c != '}').collect();
                out += &format!("<sup>{power}</sup>");
            }
            _ => out.push(letter),
        }
    }
    maud::PreEscaped(out)
}

/// [`math`] on a line of its own.
fn formula(text: &'static str) -> Markup {
    html! { " " span.formula { (math(text)) } " " }
}
