//! The planned looks, and closing an arm.

use erade_trial::{NextLook, RecordedLook};
use maud::{Markup, html};

use super::forms::Fields;
use super::layout::{self, trial_path};
use crate::call::Call;
use crate::reply::{Answer, Reply};

pub(super) fn page(call: &Call) -> Answer {
    let trial = call.trial()?;
    let (summary, overview, study) = (trial.summary()?, trial.overview()?, trial.study()?);
    let (mut closed, mut open) = (Vec::new(), Vec::new());
    for (index, arm) in summary.arms.iter().enumerate() {
        if study.test().candidates().any(|candidate| candidate == index) {
            let names = if arm.closed { &mut closed } else { &mut open };
            names.push(arm.name.clone());
        }
    }
    let closing = Fields::new(call, "close-arm");
    let body = html! {
        p.hint { "Keep this page from those who enrol. A look recommends; people decide." }
        @match &summary.next_look {
            Some(next) => (look_form(call, trial.name(), next)),
            None if summary.looks.is_empty() => p { "The study plans no look." },
            None => p { "No look is left to take." },
        }
        @for look in summary.looks.iter().rev() { (recorded(look)) }
        @if !closed.is_empty() { p #closed { "Closed: " (closed.join(", ")) "." } }
        @if open.len() > 1 + usize::from(study.test().is_among_all()) {
            (closing.folded("Close an arm", &trial_path(trial.name(), "/close-arm"), html! {
                p.hint { "It gets no more patients, and cannot be opened again." }
                (closing.select("Arm", "arm", &open, None))
                (closing.text("Reason", "reason", true))
                button.danger { "Close the arm" }
            }))
        }
        p { "To end the trial, close enrolment under " a href=(trial_path(trial.name(), "/recruitment")) { "Recruitment" } "." }
    };
    layout::page(call, Some(&overview), "Looks", body)
}

fn look_form(call: &Call, trial: &str, next: &NextLook) -> Markup {
    let fields = Fields::new(call, "look");
    let inputs = html! {
        p.hint { "A look spends its part of the level, and cannot be taken back. Bring the outcomes up to date first." }
        @if !next.due { (fields.text("Why before it is due", "reason", true)) }
        @else if fields.was_sent() { (fields.text("Why it should be taken as it is", "reason", false)) }
        @if (!next.due && next.number < next.of) || fields.was_sent() {
            (fields.checkbox("The trial is ending short of its plan: make this the last analysis", "final"))
        }
        button { "Take the look" }
    };
    let action = trial_path(trial, "/look");
    html! {
        p #next { (layout::sentence(&next.words())) }
        @if next.due { (fields.form(&action, inputs)) } @else { (fields.folded("Take it early", &action, inputs)) }
    }
}

fn recorded(look: &RecordedLook) -> Markup {
    let decimals = if look.is_bayesian() { 6 } else { 3 };
    let shown =
        |value: Option<f64>| value.map_or("–".into(), |value| format!("{value:.decimals$}"));
    let headings: &[&str] = match look.is_bayesian() {
        true => {
            &["Arm", "Chance for a claim", "Threshold", "Of equivalence", "Of futility", "Advice"]
        }
        false => &["Arm", "z", "Boundary", "Futility bound", "Advice"],
    };
    let rows = look.arms.iter().map(|arm| {
        let figures = match look.is_bayesian() {
            true => vec![arm.chance, arm.boundary, arm.equivalent, arm.futile],
            false => vec![arm.z, arm.boundary, look.futility],
        };
        let mut cells = vec![arm.arm.clone()];
        cells.extend(figures.into_iter().map(shown));
        cells.push(arm.words());
        cells.iter().map(|cell| html! { (cell) }).collect()
    });
    html! {
        h2 { "Look " (look.number) ": " (look.recommendation) }
        p.hint { "Taken " (layout::time(look.at)) " UTC, with " (look.patients) " patients. It is event " (look.event) " of the audit trail." }
        (layout::table(headings, rows))
    }
}

pub(super) fn take(call: &Call) -> Answer {
    let (trial, reason) = (call.trial()?, Some(call.field("reason")));
    if call.field("final") == "on" { trial.last_look(reason) } else { trial.look(reason) }?;
    Ok(Reply::redirect(trial_path(trial.name(), "/looks?done=look")))
}

pub(super) fn close_arm(call: &Call) -> Answer {
    let trial = call.trial()?;
    trial.close_arm(call.field("arm"), call.field("reason"))?;
    Ok(Reply::redirect(trial_path(trial.name(), "/looks?done=arm")))
}
