//! Estimates and large-sample tests against R 4.2, on one made-up data set.

use erade::{Analysis, Patient, Response, Statistic, Status, TrialData};

use crate::support::*;

/// In R, with i = 0:59: arm = (i^2 + i %/% 4) %% 3, and the stratum is (i %/% 2 + i %/% 7) %% 3.
fn analyze(arms: usize, more: &str, response: fn(usize, usize, usize) -> Response) -> Analysis {
    let patient = |i: usize| {
        let (arm, stratum) = ((i * i + i / 4) % 3, (i / 2 + i / 7) % 3);
        let mut patient = Patient::new(arm, Status::Known(response(i, arm, stratum)));
        patient.levels = vec![stratum];
        patient
    };
    let data = TrialData::new((0..60).map(patient).filter(|patient| patient.arm < arms).collect());
    let text = format!(
        "arms = {:?}\nfactor = {{ name = 's', levels = [0, 1, 2] }}\n{more}",
        &["a", "b", "c"][..arms]
    );
    erade::analyze(&study(&text), &data, &trials(1)).unwrap()
}

#[track_caller]
fn same(found: Option<f64>, expected: f64) {
    near(found.unwrap(), expected, 1e-6 * expected.abs());
}

#[test]
fn binary_tests_agree_with_chisq_glm_and_mantelhaen() {
    let response = |i, arm, _| Response::Binary((i * 7 + arm * i) % 5 < 2 + usize::from(arm == 2));
    let three = analyze(3, "", response);
    assert_eq!(
        three.arms.iter().map(|arm| (arm.patients, arm.successes.unwrap())).collect::<Vec<_>>(),
        [(25, 10), (15, 6), (20, 12)]
    );
    same(three.p.get(Statistic::Score), 0.342518855093);
    same(three.p.get(Statistic::Wald), 0.329192987808);
    same(three.p.get(Statistic::Stratified), 0.276309640695);
    same(three.effects[1].p, 0.182314432984);
    same(three.effects[1].p_holm, 0.364628865968);
    same(three.effects[0].p_holm, 1.0);
    same(analyze(2, "", response).p.get(Statistic::Stratified), 0.987763527474);
    assert_eq!(
        three.periods.iter().map(|period| (period.first, period.last)).next_back(),
        Some((49, 60))
    );
    assert_eq!(
        three.periods.iter().map(|period| period.arms[2].successes.unwrap()).sum::<usize>(),
        12
    );
}

#[test]
fn normal_tests_agree_with_t_test_and_oneway_test() {
    let response = |i, arm, stratum| {
        Response::Normal(((i * 37) % 23) as f64 * (1.0 + arm as f64 / 2.0) + 3.0 * stratum as f64)
    };
    same(analyze(3, "outcome.kind = 'normal'", response).p.get(Statistic::Welch), 0.00100905284367);
    let two = analyze(2, "outcome.kind = 'normal'", response);
    same(two.p.get(Statistic::Welch), 0.00588433652963);
    same(two.effects[0].lower, 3.00694907522);
    same(two.effects[0].upper, 15.9530509248);
    same(two.arms[0].sd, 8.02662236976);
    same(
        analyze(2, "outcome = { kind = 'normal', better = 'lower' }\ntest.sides = 1", response)
            .p
            .get(Statistic::Welch),
        0.997057831735,
    );
}

#[test]
fn with_one_stratum_the_stratified_test_of_means_is_welchs() {
    let patient = |i: usize| {
        let mut patient = Patient::new(
            usize::from(i.is_multiple_of(3)),
            Status::Known(Response::Normal((i * i % 17) as f64)),
        );
        patient.levels = vec![0];
        patient
    };
    let study = study("outcome.kind = 'normal'\nfactor = { name = 's', levels = [0] }");
    let p = erade::analyze(&study, &TrialData::new((0..20).map(patient).collect()), &trials(1))
        .unwrap()
        .p;
    same(p.get(Statistic::Stratified), p.get(Statistic::Welch).unwrap());
}

#[test]
fn survival_agrees_with_survdiff_coxph_and_survfit() {
    let response = |i, arm, _| Response::Survival {
        time: ((i * 13) % 17 + arm * 2) as f64,
        event: i % 4 != 1,
    };
    let three = analyze(3, "outcome.kind = 'survival'", response);
    same(three.statistics.get(Statistic::Logrank), 19.2116081231);
    same(three.statistics.get(Statistic::Stratified), 16.2730807908);
    same(
        analyze(2, "outcome.kind = 'survival'", response).statistics.get(Statistic::Stratified),
        5.16064580132_f64.sqrt(),
    );
    same(three.effects[0].estimate, 0.305179606704);
    same(three.effects[0].lower, 0.134279052755);
    same(three.effects[0].upper, 0.693589881944);
    assert_eq!(
        three.arms.iter().map(|arm| arm.median).collect::<Vec<_>>(),
        [Some(8.0), Some(14.0), Some(16.0)]
    );
}

#[test]
fn ratios_have_their_score_intervals() {
    let data = binary_data(
        &["1+ ".repeat(36), "1- ".repeat(4), "0+ ".repeat(16), "0- ".repeat(64)].concat(),
    );
    let effect = erade::analyze(&study(""), &data, &trials(1)).unwrap().effects.remove(0);
    let (risk, odds) = (effect.risk_ratio.unwrap(), effect.odds_ratio.unwrap());
    // Koopman's own example gives 2.94 to 7.15. The odds ratio's is from Pearson residuals of glm.
    same(risk.estimate, 4.5);
    near(risk.lower.unwrap(), 2.94, 0.005);
    near(risk.upper.unwrap(), 7.15, 0.005);
    same(odds.lower, 11.5336509453);
    same(odds.upper, 110.918619096);
}

#[test]
fn what_cannot_be_computed_is_absent_and_said() {
    let analysis = erade::analyze(&study(""), &binary_data("0+ 0- 1?"), &trials(1)).unwrap();
    assert!(
        analysis.p.iter().next().is_none()
            && analysis.effects[0].lower.is_none()
            && analysis.reject.is_none()
    );
    assert_eq!((analysis.arms[1].patients, analysis.arms[1].observed), (1, 0));
    for words in
        ["undefined", "1 of 3 patients have no outcome", "no design", "in order of enrolment"]
    {
        assert!(
            analysis.notes.iter().any(|note| note.contains(words)),
            "{words}: {:?}",
            analysis.notes
        );
    }
}

#[test]
fn the_planned_critical_value_and_boundaries_decide() {
    // 8 of 11 against 3 of 11: z is 2.13.
    let data =
        binary_data(&["0+ 0- 0- 0- 1+ 1+ 1+ 1- ".repeat(2), "0+ 0- 0- 1+ 1+ 1- ".into()].concat());
    let rejects = |text: &str| erade::analyze(&study(text), &data, &trials(1)).unwrap().reject;
    let looks = |patients: usize| format!("patients = {patients}\ntest.looks = [0.5, 1]");
    assert_eq!(
        ["", "test.critical = 2.5", &looks(22), &looks(21), &looks(44), &looks(60)].map(rejects),
        [Some(true), Some(false), Some(true), Some(true), Some(false), Some(false)]
    );
}

#[test]
fn data_that_do_not_fit_the_study_are_refused_by_patient() {
    let faults: [fn(&mut Patient); 5] = [
        |patient| patient.arm = 2,
        |patient| patient.levels = vec![0],
        |patient| patient.status = Status::Known(Response::Normal(1.0)),
        |patient| patient.enrolled = None,
        |patient| patient.observed = Some(-1.0),
    ];
    for fault in faults {
        let mut data = binary_data("0+ 1-");
        data.patients.iter_mut().for_each(|patient| patient.enrolled = Some(0.0));
        fault(&mut data.patients[1]);
        assert!(
            erade::analyze(&study(""), &data, &trials(1))
                .unwrap_err()
                .message()
                .starts_with("patient 2: ")
        );
    }
}
