//! The audit trail, and its verification.

use erade_trial::{ErrorKind, EventKind, TrailEntry, TrailFilter};
use maud::{Markup, html};

use super::layout::{self, ROWS, encode, patient_path, trial_path};
use crate::call::Call;
use crate::reply::{Answer, Reply};

pub(super) fn page(call: &Call) -> Answer {
    let trial = call.trial()?;
    let (filter, page) = (call.trail_filter()?, call.query_number("page")?.unwrap_or(0));
    let found = trial.trail_page(&filter, page.try_into().unwrap_or(usize::MAX), ROWS)?;
    let pair = |name| Some(format!("{name}={}&", encode(call.query(name)?)));
    let query: String = ["kind", "about", "by"].into_iter().filter_map(pair).collect();
    let rows = found.entries.iter().map(|entry| row(trial.name(), entry));
    let body = html! {
        (layout::cautions(&found.warnings))
        @if found.unblindings > 0 {
            p.alert #unblindings {
                a href="?kind=unblinding" { "Emergency unblindings: " (found.unblindings) }
            }
        }
        (filter_form(&filter))
        @if found.matching == 0 { p { "No event matches." } } @else {
            (layout::table(&["Event", "When (UTC)", "Who", "Patient", "What"], rows))
            (layout::pager(found.page, found.matching, &query))
        }
        p {
            a href={ (trial_path(trial.name(), "/audit.csv?")) (query) } {
                @if query.is_empty() { "Download the whole trail (CSV)" } @else { "Download these events (CSV)" }
            }
        }
        (verify_form(call, trial.name()))
    };
    layout::page(call, Some(&trial.overview()?), "Audit trail", body)
}

fn row(trial: &str, entry: &TrailEntry) -> Vec<Markup> {
    let is_about_sight = matches!(entry.kind, EventKind::View | EventKind::Access);
    vec![
        html! { (entry.seq) },
        html! {
            span {
                (layout::time(entry.corrected_at.unwrap_or(entry.at)))
                @if entry.corrected_at.is_some() {
                    small { "first dated " (layout::time(entry.at)) }
                }
            }
        },
        html! { span { (entry.by) small { (entry.via) } } },
        html! { @if let Some(id) = &entry.patient_now { a href=(patient_path(trial, id, "")) { (id) } } },
        html! {
            span.unblinding[entry.kind == EventKind::Unblinding].view[is_about_sight] {
                (entry.description)
                @if let Some(reason) = &entry.reason { small { "Reason: " (reason) } }
            }
        },
    ]
}

fn filter_form(filter: &TrailFilter) -> Markup {
    let kinds = [
        (EventKind::Enrollment, "Enrolments"),
        (EventKind::Outcome, "Outcomes, withdrawals"),
        (EventKind::Correction, "Corrections"),
        (EventKind::Unblinding, "Unblindings"),
        (EventKind::View, "Views and exports"),
        (EventKind::Access, "Roles and accounts"),
        (EventKind::Trial, "The trial itself"),
    ];
    html! {
        form.row.wide role="search" {
            label {
                "Kind"
                select name="kind" {
                    option value="" { "Every kind" }
                    @for (kind, label) in kinds {
                        option value=(kind) selected[filter.kind == Some(kind)] { (label) }
                    }
                }
            }
            label {
                "Patient" input type="text" name="about" value=[&filter.patient] autocomplete="off";
            }
            label { "User" input type="text" name="by" value=[&filter.by] autocomplete="off"; }
            button.secondary { "Filter" }
        }
    }
}

fn verify_form(call: &Call, trial: &str) -> Markup {
    html! {
        form.row action=(trial_path(trial, "/verify")) {
            label {
                "An earlier head hash, if you kept one"
                input type="text" name="head" value=[call.query("head")] autocomplete="off";
            }
            button.secondary { "Verify the ledger" }
        }
    }
}

pub(super) fn verify(call: &Call) -> Answer {
    let trial = call.trial()?;
    let result = match trial.verify(call.query("head")) {
        Ok(verified) => html! {
            p.notice role="status" {
                "The ledger verifies. Every hash, probability, draw and look was recomputed."
            }
            (layout::cautions(&verified.warnings))
            dl {
                dt { "Events" } dd { (verified.events) }
                dt { "Assignments" } dd { (verified.enrolled) }
                @if verified.looks > 0 { dt { "Looks" } dd { (verified.looks) } }
                @for (term, ids) in [("Entered, and not drawn", &verified.entered), ("Void", &verified.void)] {
                    @if !ids.is_empty() { dt { (term) } dd { (ids.join(", ")) } }
                }
                dt { "Head hash" } dd { code { (verified.head) } }
                @if let Some(event) = verified.earlier_event {
                    dt { "Earlier head" } dd { "event " (event) ", with all before it unchanged" }
                }
            }
            p {
                "Keep the head hash outside this system. Later it shows that nothing was rewritten."
            }
        },
        Err(error) if error.kind() == ErrorKind::Damaged => layout::alert(&error.to_string()),
        Err(error) => return Err(error.into()),
    };
    let body = html! { (result) (verify_form(call, trial.name())) };
    layout::page(call, trial.overview().ok().as_ref(), "Verification", body)
}

pub(super) fn export(call: &Call) -> Answer {
    Ok(Reply::csv("audit.csv", call.trial()?.export_filtered_trail(&call.trail_filter()?)?))
}
