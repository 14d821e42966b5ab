//! The report of a trial's data.

use erade::{Patient, Response, Status, TrialData};
use erade_report::{Plotted, Report};

use crate::{assert_has, assert_sound, names, quick, section, study};

fn data(patients: impl IntoIterator<Item = (usize, Response)>) -> TrialData {
    TrialData::new(
        patients
            .into_iter()
            .map(|(arm, response)| Patient::new(arm, Status::Known(response)))
            .collect(),
    )
}

fn michigan() -> TrialData {
    data((0..12).map(|index| (usize::from(index == 1), Response::Binary(index != 1))))
}

#[test]
fn michigan_has_its_known_p_values() {
    let report = Report::of_trial(&study("design.rule = 'rpw'"), &michigan(), &quick()).unwrap();
    let summary = section(&report, "summary");
    assert_has(&summary, "(p = 0.000532)");
    // 1 / 13.
    assert_has(&summary, "gives p = 0.0769");
    assert_has(&report.warnings()[0], "disagree");
    assert_eq!(names(report.plots()), ["allocation", "effects", "rerandomization"]);
    // The root of 12.
    assert_has(report.plots()[2].svg(), "Observed: 3.46");
    assert!(!summary.contains("interim"));
}

#[test]
fn a_trial_short_of_its_size_is_interim() {
    let report = Report::of_trial(&study("patients = 40"), &michigan(), &quick()).unwrap();
    assert_has(&section(&report, "summary"), "planned for 40, so these are interim results");
    assert_eq!(names(report.plots()), ["allocation", "effects"]);
}

#[test]
fn trials_with_little_to_estimate_are_drawn() {
    let lived = |time, event| Response::Survival { time, event };
    let cases = [
        ("binary", TrialData::new(vec![Patient::new(0, Status::Pending)])),
        ("binary", data([(0, Response::Binary(true)), (1, Response::Binary(true))])),
        ("normal", data([0, 1, 0, 1].map(|arm| (arm, Response::Normal(1e100))))),
        ("survival", data([(0, lived(1.0, true)), (1, lived(2.0, false)), (1, lived(0.0, false))])),
        ("survival", data([(1, lived(1.0, true)), (0, lived(2.0, false))])),
    ];
    for (kind, data) in cases {
        let study = study(&format!("design.rule = 'complete'\noutcome.kind = '{kind}'"));
        let report = Report::of_trial(&study, &data, &quick()).unwrap();
        assert!(!report.html().contains("NaN"));
        assert_sound(report.plots());
        let plots = erade::analyze(&study, &data, &quick()).unwrap().plots();
        assert_eq!(plots.len(), report.plots().len());
        assert!(plots.iter().all(|plot| report.plots().contains(plot)));
    }
}

#[test]
fn a_closed_report_has_the_recommendation_and_the_look_to_recreate_it() {
    let study = study("patients = 100\ntest.looks = [0.3, 0.65, 1]");
    // The second arm fails every time, and the control never.
    let data = data((0..70_usize).map(|at| (at % 2, Response::Binary(at.is_multiple_of(2)))));
    let options = quick().with_look(2).with_earlier([27]);
    let html = Report::of_trial(&study, &data, &options).unwrap().html();
    for words in [
        "Closed report",
        "Look 2, at 70 of 100 patients",
        "control shown to be better",
        "Allowing for the looks",
        "--look 2 --earlier 27",
    ] {
        assert!(html.contains(words), "{words}");
    }
}
