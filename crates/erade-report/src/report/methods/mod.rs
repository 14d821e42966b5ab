//! The trial, its designs and its test, in paragraphs to paste into a protocol.

mod bayesian;
mod covariates;
mod rules;
mod targets;

use erade::Setting;
use erade::internal::{Basis, Given, works};
use erade::{AfterSuccess, Claim, Design, Futility, LooksBy, Spending, Study, TestPlan};
use maud::{Markup, html};

use super::references::References;
use crate::number::{short, significant};
use crate::words::{capital, listed, named, test_name, time_unit};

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
        @if let Some(prior) = bayesian::prior(study) { p { (prior) } }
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
    let words = outcome.kind().words();
    let better = words.better.unwrap_or(if outcome.lower_is_better() { "lower" } else { "higher" });
    text += &format!("The outcome is {}, and {better} is better.", words.gloss);
    if !study.outcome_levels().is_empty() {
        let levels = listed(study.outcome_levels().iter().map(|level| named(level)));
        text += &format!(" From worst to best, the levels are {levels}.");
    }
    if let Some((entry, follow_up)) = outcome.periods() {
        let (entry, follow_up) = (short(entry), short(follow_up));
        let unit = time_unit(outcome);
        text += &format!(
            " Patients enter over {entry} {unit}, and follow-up goes on for {follow_up} more."
        );
    } else if let Some(follow_up) = outcome.follow_up() {
        let unit = time_unit(outcome);
        text += &format!(
            " Follow-up goes on for {} {unit} after the last patient enters.",
            short(follow_up)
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
    text + &covariates::of_trial(study)
}

fn test(study: &Study, test: &TestPlan, references: &mut References) -> String {
    let has_more_arms = study.arms().len() > 2;
    let has_looks = test.looks.len() > 1;
    if let Some(rules) = &test.posterior {
        let when = if has_looks { format!(" {}.", schedule(test)) } else { String::new() };
        return bayesian::rules(study, test, rules) + &last_analysis(study, test) + &when;
    }
    let (clause, work) = test.statistic.how();
    let mut how = if clause.is_empty() { String::new() } else { format!(", {clause}") };
    how.extend(work.map(|work| format!(" {}", references.cite(work))));
    let mut text = format!("The arms are compared by the {}{how}. ", test_name(test.statistic));
    text.extend(test.statistic.caveat().map(|caveat| capital(caveat) + ". "));
    let words = study.outcome().kind().words();
    if test.statistic.basis() == Basis::Strata {
        text += &format!("It is {}. ", words.stratified);
    }
    text += &format!("An arm's effect is its {} against control. ", words.measure[1]);
    text += &covariates::of_test(study, test, references);
    let sides = match (test.margin, test.sides) {
        (Some(margin), _) => format!(
            "one-sided, for non-inferiority with a margin of {} on that scale",
            short(margin)
        ),
        (None, 1) => "one-sided, for an arm better than control".into(),
        (None, _) => "two-sided".into(),
    };
    let which = if has_more_arms { "Comparisons with control are" } else { "The test is" };
    text += &format!("The level is {}%. {which} {sides}.", short(100.0 * test.level));
    if let Some(critical) = test.critical {
        let critical = short(critical);
        text += &if test.looks.len() > 1 {
            format!(
                " Every boundary is scaled by one factor, which makes the last {critical} if the looks fall as planned."
            )
        } else {
            format!(" The critical value is {critical}, in place of the level's own.")
        };
    }
    if has_more_arms && test.shares_one_boundary() {
        text += " Each arm is compared with control at that value, with no further adjustment for their number.";
    } else if has_more_arms {
        let global = if test.claim == Claim::Global {
            "One test covers all the arms, and each"
        } else {
            "Each"
        };
        let holm = references.cite(works::HOLM);
        text += &format!(" {global} arm is compared with control under Holm's adjustment {holm}.");
    }
    text += &last_analysis(study, test);
    if has_looks {
        text += &monitoring(test, has_more_arms, references);
    }
    text
}

fn last_analysis(study: &Study, test: &TestPlan) -> String {
    let or =
        if study.outcome().follow_up().is_some() { ", or when follow-up runs out" } else { "" };
    test.events
        .map(|events| format!(" The last analysis comes at {events} events{or}."))
        .unwrap_or_default()
}

fn schedule(test: &TestPlan) -> String {
    let counted = match test.looks_by {
        LooksBy::Outcomes => "outcomes are known",
        LooksBy::Events => "events have occurred",
        _ => "patients have been enrolled (the last time, once they have been followed up)",
    };
    let part = |look: &f64| significant(100.0 * look, 3).trim_end_matches(".0").to_owned() + "%";
    format!("The data are analysed when {} of the {counted}", listed(test.looks.iter().map(part)))
}

fn monitoring(test: &TestPlan, has_more_arms: bool, references: &mut References) -> String {
    let function = |spending: Spending| match spending {
        Spending::ObrienFleming => "O'Brien–Fleming",
        Spending::Pocock => "Pocock",
        other => other.name(),
    };
    let then = match test.after_success {
        AfterSuccess::Continue => {
            "an arm that crosses its boundary is closed while the others go on"
        }
        _ => "the trial stops at the first boundary crossed",
    };
    let mut text = format!(
        " {}, and {then}. The boundaries spend the level by the {} function {}, at the counts at which the \
         looks really fall.",
        schedule(test),
        function(test.spending),
        references.cite(works::SPENDING)
    );
    let bounds = match &test.futility {
        Some(Futility::Bounds(bounds)) => {
            format!("{} at the interim looks in turn", listed(bounds.iter().map(|z| short(*z))))
        }
        Some(Futility::Spending(spending, power)) => format!(
            "a bound that spends the type II error by the {} function, for a power of {}%",
            function(*spending),
            short(100.0 * power)
        ),
        _ => return text,
    };
    let what = if has_more_arms { "An arm is dropped" } else { "The trial stops" };
    text += &format!(" {what} for futility if its z is under {bounds}. That is not binding.");
    if has_more_arms {
        text += " The design then allocates among the open arms, and the trial ends if only the control is left.";
    }
    text
}

/// A design's setting, given or defaulted.
fn setting<'a>(design: &'a Design, key: &str) -> Option<&'a Setting> {
    design.settings().iter().find(|setting| setting.key == key)
}

/// The same, unless it is this number.
fn setting_unless<'a>(design: &'a Design, key: &str, usual: f64) -> Option<&'a Setting> {
    setting(design, key).filter(|setting| *setting.typed() != Given::Number(usual))
}

/// A setting that may be a list, with `between` its items. One value is shown as it was written.
fn items(design: &Design, key: &str, between: &str) -> Option<String> {
    let setting = setting(design, key)?;
    let item = |item: &Given| match item {
        Given::Text(text) => named(text),
        Given::Number(number) => short(*number),
        other => other.to_string(),
    };
    Some(match setting.typed() {
        Given::List(items) => items.iter().map(item).collect::<Vec<_>>().join(between),
        _ => named(&setting.value),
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
