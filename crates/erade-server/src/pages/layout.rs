//! The frame around every page, and the addresses that pages link to.

use erade_trial::{Overview, Participant, Phase, Remedy, Right, Time};
use maud::{DOCTYPE, Markup, html};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::forms;
use crate::call::Call;
use crate::reply::{Answer, Failure, Reply};

/// Rows of a table on one page.
pub(super) const ROWS: usize = 100;

pub(super) fn style(_: &Call) -> Answer {
    Ok(Reply::new(200, "text/css; charset=utf-8", include_str!("style.css")))
}

pub(super) fn encode(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, RESERVED).to_string()
}

pub(super) fn trial_path(trial: &str, rest: &str) -> String {
    format!("/trials/{}{rest}", encode(trial))
}

pub(super) fn patient_path(trial: &str, patient: &str, rest: &str) -> String {
    trial_path(trial, &format!("/patients/{}{rest}", encode(patient)))
}

/// Where a form about this patient goes. The number stays if the id passes to someone else.
pub(super) fn patient_action(trial: &str, patient: &Participant, rest: &str) -> String {
    patient_path(trial, &patient.id, &format!("{rest}?number={}", patient.number))
}

pub(super) fn user_path(user: &str, rest: &str) -> String {
    format!("/users/{}{rest}", encode(user))
}

pub(super) fn time(time: Time) -> Markup {
    html! { time datetime=(time) { (time.to_seconds()) } }
}

/// A table that becomes a list of cards on a phone.
pub(super) fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<Markup>>) -> Markup {
    html! {
        table {
            thead { tr { @for heading in headings { th scope="col" { (heading) } } } }
            tbody {
                @for row in rows {
                    tr {
                        @for (cell, heading) in row.iter().zip(headings) {
                            td data-label=(heading) { (cell) }
                        }
                    }
                }
            }
        }
    }
}

/// Links to the neighbours of page number `page`, in a list of `rows` with the newest first.
pub(super) fn pager(page: usize, rows: usize, query: &str) -> Markup {
    html! {
        p.row {
            @if page > 0 { a href={ "?" (query) "page=" (page - 1) } { "Newer" } }
            @if (page + 1) * ROWS < rows { a href={ "?" (query) "page=" (page + 1) } { "Older" } }
        }
    }
}

/// The requested page, or the last one that has rows.
pub(super) fn page_number(call: &Call, rows: usize) -> Result<usize, Failure> {
    let last = rows.saturating_sub(1) / ROWS;
    Ok(call.query_number("page")?.unwrap_or(0).min(last as u64) as usize)
}

/// A page, with the refused submission's problem and status if there is one.
pub(super) fn page(call: &Call, trial: Option<&Overview>, title: &str, body: Markup) -> Answer {
    let status = call.problem.as_ref().map_or(200, |problem| problem.status);
    let body = html! {
        @if let Some(problem) = &call.problem {
            (alert(&problem.explained(in_forms)))
        } @else if let Some(notice) = call.query("done").and_then(notice) {
            p.notice.caution[call.query("done") == Some("repeated")] role="status" { (notice) }
        }
        (body)
    };
    Ok(frame(call, status, trial, title, body))
}

pub(super) fn refusal(call: &Call, failure: &Failure) -> Reply {
    let title = match failure.status {
        403 => "Not allowed",
        404 => "Not found",
        500.. => "Not available",
        _ => "Not accepted",
    };
    let body =
        html! { (alert(&failure.explained(in_forms))) p { a href="/" { "Go to your trials" } } };
    frame(call, failure.status, None, title, body)
}

fn in_forms(remedy: Remedy) -> Option<&'static str> {
    match remedy {
        Remedy::ConfirmEligibility => Some("tick each one that is true"),
        Remedy::ReuseId => Some("if this is someone else, continue and confirm that"),
        _ => None,
    }
}

pub(super) fn alert(message: &str) -> Markup {
    html! { p.alert role="alert" { (sentence(message)) } }
}

pub(super) fn cautions(messages: &[String]) -> Markup {
    html! { @for message in messages { p.notice.caution { (sentence(message)) } } }
}

pub(super) fn sentence(message: &str) -> String {
    let mut letters = message.chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", letters.as_str())
}

/// Only fixed words, so that a link cannot put its own on the page.
fn notice(done: &str) -> Option<&'static str> {
    Some(match done {
        "enrolled" => "The patient is enrolled.",
        "repeated" => "Nobody new was randomized. This is the earlier patient's assignment.",
        "saved" => "Saved.",
        "look" => "The look is recorded. It closes nothing: that is for the committee to decide.",
        "arm" => "The arm is closed. Its patients are still to be followed.",
        "known-site" => "The trial already has that site.",
        "site" => {
            "The site is added. An administrator must now give its staff their roles. If the \
                   trial has a form for ids, or a time zone for each site, the statistician must \
                   check that those cover it."
        }
        "password" => "Your password is changed. Sign in with the new one.",
        "expired" => "Your session had ended, so nothing was saved. Sign in and try again.",
        "signed-out" => "You have signed out.",
        _ => return None,
    })
}

fn frame(call: &Call, status: u16, trial: Option<&Overview>, title: &str, body: Markup) -> Reply {
    let is_rehearsal = call.is_rehearsal();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title {
                    @if is_rehearsal { "Rehearsal · " } (title) " · " (trial.map_or("erade", |trial| &trial.name))
                }
                link rel="stylesheet" href="/style.css";
                link rel="icon" href="data:,";
            }
            body {
                a.skip href="#main" { "Skip to the content" }
                header { (account_bar(call)) }
                @if is_rehearsal { p.rehearsal { "Rehearsal: treat no patient by this trial" } }
                @if let Some(trial) = trial { (trial_bar(trial, title)) }
                main #main { h1 { (title) } (body) }
            }
        }
    };
    Reply::new(status, "text/html; charset=utf-8", page.into_string())
}

fn account_bar(call: &Call) -> Markup {
    html! {
        a.brand href="/" { "erade" }
        @if let Some(actor) = &call.actor {
            nav aria-label="Account" {
                @if actor.is_administrator() { a href="/users" { "Users" } }
                a href="/password" title="Change your password" { (actor.name()) }
                (forms::form(call, "/sign-out", html! { button.plain { "Sign out" } }))
            }
        }
    }
}

fn trial_bar(trial: &Overview, current: &str) -> Markup {
    let links = [
        ("Patients", "", None),
        ("Enrol a patient", "/enroll", Some(Right::Enroll)),
        ("Pending outcomes", "/pending", Some(Right::SeeOutcomes)),
        ("Recruitment", "/recruitment", Some(Right::SeeRecruitment)),
        ("Statistics", "/statistics", Some(Right::SeeStatistics)),
        ("Looks", "/looks", Some(Right::SeeStatistics)),
        ("Audit trail", "/audit", Some(Right::Audit)),
    ];
    html! {
        nav.trial aria-label="Trial" {
            p {
                strong { (trial.name) }
                @if let Some(role) = trial.role { span.tag { (role) } }
                @if trial.blinded { span.tag { "blinded" } }
                @if trial.phase != Phase::Open { span.tag.warning { (trial.phase) } }
            }
            @for (label, rest, right) in links {
                @if right.is_none_or(|right| trial.allows(right)) {
                    a href=(trial_path(&trial.name, rest))
                        aria-current=[(label == current).then_some("page")] { (label) }
                }
            }
        }
    }
}
