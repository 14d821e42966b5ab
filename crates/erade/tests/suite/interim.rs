//! The analysis at a look, wherever it falls.

use erade::{Analysis, Closure, Options, Patient, Response, Ruling, Status, TrialData};

use crate::support::*;

/// Two arms of `each` measurements, whose difference is `estimate` with this `information`.
fn measured(each: usize, estimate: f64, information: f64) -> TrialData {
    let spread = ((each - 1) as f64 / 2.0 / information).sqrt();
    let patient = |index: usize| {
        let value = [0.0, estimate][index % 2] + [spread, -spread][index / 2 % 2];
        Patient::new(index % 2, Status::Known(Response::Normal(value)))
    };
    TrialData::new((0..2 * each).map(patient).collect())
}

fn analyze(plan: &str, data: &TrialData, options: Options) -> Analysis {
    erade::analyze(&study(&format!("outcome.kind = 'normal'\n{plan}")), data, &options).unwrap()
}

/// The expected values here and in the next test are from rpact 3.3.4.
#[test]
fn boundaries_are_those_of_the_information_seen() {
    let boundary = |plan: &str, count: usize, options: Options| {
        let mut data = measured(count / 2 + 1, 0.1, 9.0);
        data.patients.truncate(count);
        let analysis = analyze(plan, &data, options);
        let look = analysis.look.unwrap();
        assert_eq!((look.information, analysis.critical), (count, look.boundary));
        (look.number, analysis.is_final, (look.boundary.unwrap() * 1e6).round() / 1e6)
    };
    let earlier = |counts: &[usize]| Options::default().with_earlier(counts.iter().copied());
    let one = "patients = 100\ntest = { looks = [0.3, 0.65, 1], sides = 1, level = 0.025 }";
    assert_eq!(boundary(one, 65, Options::default()), (2, false, 2.547900));
    assert_eq!(boundary(one, 27, Options::default()), (1, false, 4.157847));
    assert_eq!(boundary(one, 70, earlier(&[27])), (2, false, 2.438280));
    assert_eq!(boundary(one, 110, earlier(&[27, 70])), (3, true, 2.011194));
    assert_eq!(boundary(one, 90, earlier(&[27, 70])), (3, true, 1.985990));
    let two = "patients = 300\ntest.looks = ['1/3', '2/3', 1]";
    assert_eq!(boundary(two, 130, Options::default().with_look(2)), (2, false, 3.225836));
    assert_eq!(boundary(two, 300, earlier(&[100, 130])), (3, true, 1.963854));
    assert_eq!(boundary(two, 130, Options::default()).0, 1);
    assert!(boundary(two, 299, Options::default()).1);
}

const THIRDS: &str =
    "patients = 600000\n[test]\nlooks = ['1/3', '2/3', 1]\nsides = 1\nlevel = 0.025";

/// With 100,000 patients an arm at each look, t is z to five decimals.
#[test]
fn results_after_stopping_are_stage_wise_and_before_it_conditional() {
    let at = |plan: &str, look: usize, estimate: f64| {
        analyze(plan, &measured(100_000 * look, estimate, 25.0 * look as f64), Options::default())
    };
    for (look, estimate, p, expected) in [
        (2, 0.4, 0.00239275, [0.399663, 0.122154, 0.676963]),
        (3, 0.25, 0.01769156, [0.246388, 0.017012, 0.473941]),
    ] {
        let found = at(THIRDS, look, estimate).effects[0].stagewise.unwrap();
        let lower_is_better = format!("outcome.better = 'lower'\n{THIRDS}");
        let mirrored = at(&lower_is_better, look, -estimate).effects[0].stagewise.unwrap();
        near(found.p, p, 1e-6);
        let all = [
            (found.estimate, mirrored.estimate),
            (found.lower, mirrored.upper),
            (found.upper, mirrored.lower),
        ];
        for ((found, mirrored), expected) in all.into_iter().zip(expected) {
            near(found.unwrap(), expected, 1e-5);
            near(mirrored.unwrap(), -expected, 1e-5);
        }
    }
    let going = at(THIRDS, 1, 0.3);
    assert_eq!(
        (going.look.unwrap().decision, going.effects[0].stagewise),
        (Ruling::Continue, None)
    );
    near(going.conditional_power.unwrap(), 0.776705, 1e-5);
    near(going.conditional_error.unwrap(), 0.090391, 1e-5);
}

#[test]
fn each_arm_gets_its_decision() {
    let patients =
        ["0+ 0- 0- 0- ", "1+ 1- 1- 1- 1- ", "2+ 2+ 2- 2- ", "3+ 3+ 3+ 3+ "].concat().repeat(10);
    let decide = |size: usize, more: &str, closures: &[Closure]| {
        let plan = format!(
            "patients = {size}\narms = [0, 1, 2, 3]\ntest = {{ looks = [0.5, 1], sides = 1, futility = 0{more} }}"
        );
        let mut data = binary_data(&patients);
        data.closures = closures.into();
        let analysis = erade::analyze(&study(&plan), &data, &Options::default()).unwrap();
        let arms = analysis.effects.iter().map(|effect| effect.decision.unwrap().name());
        format!("{}: {}", analysis.look.unwrap().decision.name(), Vec::from_iter(arms).join(" "))
    };
    let going_on = ", after_success = 'continue'";
    assert_eq!(decide(340, "", &[]), "success: no-claim no-claim success");
    assert_eq!(decide(340, going_on, &[]), "continue: futility continue success");
    assert_eq!(decide(170, going_on, &[]), "success: no-claim success success");
    // A dropped arm stays dropped, whatever its late outcomes say.
    assert_eq!(
        decide(340, "", &[Closure::new(3, 170, false)]),
        "continue: futility continue futility"
    );
    let both = [Closure::new(2, 170, false), Closure::new(3, 170, false)];
    assert_eq!(decide(340, "", &both), "futility: futility futility futility");
}

#[test]
fn recorded_looks_are_followed_and_wrong_ones_refused() {
    let plan = study("patients = 100\ntest = { looks = [0.3, 0.65, 1], looks_by = 'outcomes' }");
    let at = |looks: &[usize], options: Options| {
        let mut data = binary_data(&"0+ 1- 0- 1+ 1? ".repeat(10));
        data.looks = looks.into();
        erade::analyze(&plan, &data, &options).map(|analysis| analysis.look.unwrap())
    };
    let number =
        |looks| at(looks, Options::default()).map(|look| (look.number, look.information)).unwrap();
    assert_eq!(
        [number(&[]), number(&[10]), number(&[20, 40]), number(&[40])],
        [(1, 40), (2, 40), (2, 40), (1, 40)]
    );
    // A few outcomes after a look, or a void since, do not make the data the next look's.
    assert_eq!([number(&[33]), number(&[20, 41])], [(1, 40), (2, 40)]);
    let skipped = at(&[], Options::default().with_earlier([40])).unwrap();
    assert_eq!((skipped.boundary, skipped.decision), (None, Ruling::Continue));
    for (options, expected) in [
        (Options::default().with_look(4), "no look 4"),
        (Options::default().with_look(0), "no look 0"),
        (Options::default().with_look(1).with_earlier([9]), "0 looks come before"),
        (Options::default().with_earlier([41]), "does not rise"),
    ] {
        assert!(at(&[], options).unwrap_err().message().contains(expected));
    }
}

#[test]
fn a_boundary_that_was_crossed_and_passed_by_gets_a_warning() {
    // 18 of 20 against 2 of 20 has z = 5.06, and the later patients undo it.
    let (early, late) = ("0- 1+ ".repeat(18) + "0+ 1- 0+ 1- ", "0+ 1- ".repeat(20));
    let bayesian = "test.statistic = 'posterior'\ntest.superiority = 0.99";
    for (test, bar) in [("", "boundary"), (bayesian, "threshold")] {
        let plan = study(&format!("patients = 80\ntest.looks = [0.5, 1]\n{test}"));
        let warnings = |patients: String, options: Options| {
            erade::analyze(&plan, &binary_data(&patients), &options).unwrap().warnings.concat()
        };
        let found = warnings(early.clone() + &late, Options::default());
        assert!(found.contains(&format!("\"B\" had crossed its {bar} at look 1")), "{found}");
        assert!(!found.contains("\"A\" had"), "{found}");
        let overrun = warnings(early.clone() + &late, Options::default().with_look(1));
        assert!(!overrun.contains("had crossed"));
        assert!(!warnings("0+ 1- 0- 1+ ".repeat(20), Options::default()).contains("had crossed"));
    }
}

/// Holm's bars for three one-sided comparisons at 0.025 are R's `qnorm(1 - 0.025 / 3:1)`.
#[test]
fn each_arm_is_shown_the_step_that_decides_it() {
    let successes = [30, 60, 45, 32];
    let patient = |at: usize| {
        Patient::new(at % 4, Status::Known(Response::Binary(at / 4 < successes[at % 4])))
    };
    let data = TrialData::new((0..400).map(patient).collect());
    let plan = study("arms = [0, 1, 2, 3]\ntest = { sides = 1, level = 0.025 }");
    let effects = erade::analyze(&plan, &data, &Options::default()).unwrap().effects;
    // The second arm's z is 2.19.
    for (effect, expected) in effects.iter().zip([2.393980, 2.241403, 2.241403]) {
        near(effect.boundary.unwrap(), expected, 1e-6);
    }
    let decisions = Vec::from_iter(effects.iter().map(|effect| effect.decision.unwrap()));
    assert_eq!(decisions, [Ruling::Success, Ruling::NoClaim, Ruling::NoClaim]);
}

#[test]
fn an_earlier_look_counts_an_entered_patients_time_from_randomization() {
    let text = "patients = 8\noutcome.kind = 'survival'\ntest = { events = 6, looks = [0.5, 1] }";
    let lives =
        [(0, 0.0, 4.0), (1, 1.0, 9.0), (0, 2.0, 1.0), (1, 3.0, 2.5), (0, 5.0, 3.0), (1, 6.0, 7.0)];
    let patient = |(arm, enrolled, time)| {
        let life = Response::Survival { time, event: true };
        let mut patient = Patient::new(arm, Status::Known(life));
        (patient.enrolled, patient.entered) = (Some(enrolled), Some(20.0 + enrolled / 100.0));
        patient
    };
    let data = TrialData::new(lives.map(patient).into());
    let look = erade::analyze(&study(text), &data, &trials(1)).unwrap().look.unwrap();
    // The third event is at 5.5. By then A has 1 and 4, and 0.5 censored; B has 2.5, and 4.5 censored.
    // At those events, 2 of 4, 1 of 3 and 1 of 2 at risk are on A.
    let (expected, variance) = (0.5 + 1.0 / 3.0 + 0.5, 0.25 + 2.0 / 9.0 + 0.25_f64);
    near(look.course[0].z[0].unwrap(), (2.0 - expected) / variance.sqrt(), 1e-12);
}
