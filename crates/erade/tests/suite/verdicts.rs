//! A verdict is given only when one is due.

use erade::{Options, Patient, Response, Status, TrialData};

use crate::support::*;

fn verdict(plan: &str, patients: &str) -> (bool, Option<bool>) {
    let analysis =
        erade::analyze(&study(plan), &binary_data(patients), &Options::default()).unwrap();
    assert_eq!(
        analysis.reject.is_none(),
        analysis.notes.iter().any(|note| note.contains("no verdict"))
    );
    assert_eq!(serde_json::to_value(&analysis).unwrap()["final"], analysis.is_final);
    (analysis.is_final, analysis.reject)
}

#[test]
fn not_before_the_planned_size() {
    let clear = "0- 1+ ".repeat(20);
    for (plan, expected) in [
        ("patients = 120", (false, None)),
        ("patients = 41", (false, None)),
        ("patients = [30, 50]", (false, None)),
        ("patients = 40", (true, Some(true))),
        ("patients = 38", (true, Some(true))),
        ("patients = [40, 50]", (true, Some(true))),
        ("", (true, Some(true))),
        ("patients = 80\ntest.looks = [0.5, 1]", (false, Some(true))),
        (
            "patients = 80\ndesign.rule = 'complete'\ntest.statistic = 'rerandomization'",
            (false, None),
        ),
    ] {
        assert_eq!(verdict(plan, &clear), expected, "{plan}");
    }
}

#[test]
fn not_while_many_outcomes_are_pending() {
    let pending = |pairs: usize| "0- 1+ ".repeat(20 - pairs) + &"0? 1? ".repeat(pairs);
    assert_eq!(verdict("patients = 40", &pending(2)), (true, Some(true)));
    assert_eq!(verdict("patients = 40", &pending(3)), (false, None));
}

#[test]
fn not_from_a_test_that_is_undefined() {
    for plan in
        ["", "test.statistic = 'wald'", "design.rule = 'complete'\ntest.statistic = 'exact'"]
    {
        assert_eq!(verdict(plan, "0+ 1+ 0+ 1+"), (true, None));
        assert_eq!(verdict(plan, "0+ 0- 0+"), (true, None));
    }
}

#[test]
fn not_before_follow_up_is_over() {
    let plan = study("patients = 24\noutcome = { kind = 'survival', entry = 24, follow_up = 12 }");
    let cut_at = |end: f64| {
        let patient = |index: usize| {
            let (start, life) = (index as f64, [5.0, 100.0][index % 2]);
            let response =
                Response::Survival { time: (end - start).min(life), event: start + life <= end };
            let mut patient = Patient::new(index % 2, Status::Known(response));
            patient.enrolled = Some(start);
            patient
        };
        let analysis = erade::analyze(
            &plan,
            &TrialData::new((0..24).map(patient).collect()),
            &Options::default(),
        )
        .unwrap();
        (analysis.is_final, analysis.reject)
    };
    assert_eq!([24.0, 30.0, 35.0].map(cut_at), [(false, None), (false, None), (true, Some(true))]);
}
