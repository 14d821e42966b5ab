//! Bayesian targets and decisions, against known answers.

use erade::{Method, Options, Patient, Randomizer, Response, Ruling, Status, Study, TrialData};

use crate::support::*;

/// In the manner of the ARREST trial.
const TWO_ARMS: &str = "patients = 150
    design = { rule = 'independent', target = 'best', floor = 0.25, burn_in = 0, update_every = 30 }
    test.statistic = 'posterior'\ntest.looks = [0.2, 0.4, 0.6, 0.8, 1]";
/// The ESETT trial's final successes and patients.
const ESETT: [(usize, usize); 3] = [(68, 145), (53, 118), (56, 121)];

fn two_arms(rates: [f64; 2], superiority: f64) -> String {
    format!("{TWO_ARMS}\ntest.superiority = {superiority}\nscenario.success = {rates:?}")
}

/// The arms take turns for as long as they have patients.
fn in_turns(arms: Vec<Vec<Response>>) -> TrialData {
    let turn = |at: usize| {
        let known =
            arms.iter().enumerate().filter_map(move |(arm, own)| Some((arm, *own.get(at)?)));
        known.map(|(arm, response)| Patient::new(arm, Status::Known(response)))
    };
    TrialData::new((0..arms.iter().map(Vec::len).max().unwrap()).flat_map(turn).collect())
}

/// Each arm's successes come first.
fn counted(arms: &[(usize, usize)]) -> TrialData {
    let arm =
        |&(wins, all): &(usize, usize)| (0..all).map(|at| Response::Binary(at < wins)).collect();
    in_turns(arms.iter().map(arm).collect())
}

#[test]
fn the_two_arm_study_has_its_exact_figures() {
    for (rates, [claims, size, first]) in [
        ([0.12, 0.12], [0.0490329383, 146.9931539502, 73.4965769751]),
        ([0.12, 0.37], [0.9013827317, 82.5757902271, 29.4575862741]),
        ([0.5, 0.5], [0.0788065274, 144.1812535597, 72.0906267798]),
    ] {
        let text = two_arms(rates, 0.986);
        let figures =
            |own: erade::Evaluation| [own.power(), own.mean_patients, own.arms[0].patients];
        all_near(figures(exact(&text)).map(value), &[claims, size, first], 1e-10);
        let simulated = figures(simulate(&text, 40_000));
        for (figure, truth) in simulated.into_iter().zip([claims, size, first]) {
            agrees(figure, truth);
        }
    }
}

/// From 4,000 trials of adaptr 1.4.0, with their standard errors.
#[test]
fn four_arms_agree_with_adaptr() {
    let found = simulate(
        "patients = 500\nscenario.success = [0.3, 0.3, 0.3, 0.3]
         design = { rule = 'independent', target = 'best', exponent = 0.5, floor = 0.1, burn_in = 0, update_every = 100 }
         test = { statistic = 'posterior', looks = [0.2, 0.4, 0.6, 0.8, 1], superiority = 0.99, inferiority = 0.01 }",
        40_000,
    );
    let drops = found.arms.iter().map(|arm| (arm.dropped, 0.12, 0.005));
    for (figure, theirs, se) in
        drops.chain([(found.power(), 0.0033, 0.0009), (found.mean_patients, 499.1, 0.3)])
    {
        let figure = figure.unwrap();
        near(figure.value, theirs, STANDARD_ERRORS * figure.se.unwrap().hypot(se));
    }
    assert_eq!(found.family_wise_error, found.power());
}

#[test]
fn the_targets_have_their_known_shares() {
    let best = [0.407835327689, 0.239762300481, 0.352402371831];
    let root = [0.370878762848, 0.284367521464, 0.344753715688];
    let thall = [0.351502717796, 0.309180081944, 0.339317200260];
    let information = [0.328259808304, 0.307354763282, 0.364385428414];
    let sqrt = 2f64.sqrt() / (2f64.sqrt() + 2.0);
    let beside = |share: f64| {
        let scale = (1.0 - share) / (best[0] + best[2]);
        [best[0] * scale, share, best[2] * scale]
    };
    for (target, expected) in [
        ("'best'", best),
        ("'best'\nexponent = 0.5", root),
        ("{ weight = 'sqrt(best)' }", root),
        ("'thall-wathen'", thall),
        ("{ weight = 'best ^ (m / (2 * planned))' }", thall),
        ("'information'", information),
        ("{ weight = 'sqrt(best * variance / (n + 1))' }", information),
        ("'trippa'", [0.061434583564, 0.881514704582, 0.057050711854]),
        ("'best'\nfloor = 0.3", beside(0.3)),
        ("'best'\nsuspend_below = 0.3\nfloor = 0.2", beside(0.0)),
        ("'best'\ncontrol_share = 0.45", beside(0.45)),
        ("'best'\ncontrol_share = 'sqrt'", beside(sqrt)),
        ("'best'\ncontrol_share = 'match'", beside(best[0] / (2.0 * best[0] + best[2]))),
        ("'best'\ncap = 0.35", [0.35, 0.3, 0.35]),
        ("[98, 1, 1]\nfloor = 0.1\ncap = 0.6", [0.6, 0.2, 0.2]),
    ] {
        let study = study(&format!(
            "patients = 795\narms = ['a', 'b', 'c']\ncontrol = 'b'\n[design]\nrule = 'independent'\nburn_in = 0\ntarget = {target}"
        ));
        let next = erade::next(&study, &counted(&ESETT), &[]).unwrap();
        all_near(next.arms.iter().map(|arm| arm.probability), &expected, 1e-10);
    }
}

#[test]
fn ten_thousand_patients_in_the_worst_order_leave_the_chances_right() {
    let study =
        study("arms = [1, 2]\ndesign = { rule = 'independent', target = 'best', burn_in = 0 }");
    // The arms end alike but for one failure, after being as far apart as they can be.
    let arm =
        |first: bool| Vec::from_iter((0..5000).map(|at| Response::Binary(first == (at < 2500))));
    let mut data = in_turns(vec![arm(true), arm(false)]);
    data.patients.push(Patient::new(0, Status::Known(Response::Binary(false))));
    // Cook's step from 1/2, which is h / b.
    let ln_beta = |shape: f64| 2.0 * libm::lgamma(shape) - libm::lgamma(2.0 * shape);
    let first = 0.5 - (ln_beta(5002.0) - 2.0 * ln_beta(2501.0)).exp() / 2501.0;
    let next = erade::next(&study, &data, &[]).unwrap();
    all_near(next.arms.iter().map(|arm| arm.probability), &[first, 1.0 - first], 1e-10);
}

/// Limits and chances from R's `qbeta`, `qt`, `qgamma` and `integrate`.
#[test]
fn each_kind_has_its_conjugate_posterior() {
    let measured = |values: &[f64]| values.iter().map(|&own| Response::Normal(own)).collect();
    let events = |counts: &[u32]| counts.iter().map(|&own| Response::Count(own)).collect();
    let times = |times: &[f64]| {
        times.iter().map(|own| Response::Survival { time: own.abs(), event: *own > 0.0 }).collect()
    };
    let means = in_turns(vec![measured(&[1.0, 4.0, 2.5, 3.0]), measured(&[3.0, 6.5, 5.0])]);
    let lives = in_turns(vec![times(&[2.0, -5.0, 1.0]), times(&[-6.0, 4.0, -3.0])]);
    let cases = [
        ("kind = 'binary'", "successes = 0.5\nfailures = [0.5, 2]", counted(&[(1, 15), (6, 14)])),
        ("kind = 'normal'", "", means.clone()),
        ("kind = 'normal'\nbetter = 'lower'", "mean = 2\nsd = 3\npatients = [1, 4]", means),
        ("kind = 'count'", "", in_turns(vec![events(&[3, 0, 4]), events(&[1, 1])])),
        ("kind = 'survival'", "events = 2\nexposure = 10", lives),
    ];
    let expected = [
        [0.393939393939, 0.984912095122, 0.180672448286, 0.631541951036],
        [4.833333333333, 0.890967036591, 0.471330865766, 9.195335800901],
        [3.214285714286, 0.311252331672, 0.688008746678, 5.740562681893],
        [1.250000000000, 0.862963328046, 0.207802903372, 3.208125498508],
        [0.130434782609, 0.762582648552, 0.026898787952, 0.314116855118],
    ];
    for ((outcome, prior, data), expected) in cases.into_iter().zip(expected) {
        let text = format!(
            "arms = [1, 2]\ndesign.rule = 'complete'\ntest.statistic = 'posterior'\n[outcome]\n{outcome}\n[prior]\n{prior}"
        );
        let own = analyze(&text, &data).arms.remove(1).posterior.unwrap();
        all_near([own.mean.unwrap(), own.best.unwrap()], &expected[..2], 1e-10);
        assert_eq!(own.better.map(|better| (better - expected[1]).abs() < 1e-10), Some(true));
        near(own.lower, expected[2], 1e-6);
        near(own.upper, expected[3], 1e-6);
    }
}

#[test]
fn an_improper_posterior_shares_equally_and_decides_nothing() {
    let text = "patients = 4\narms = [1, 2]\noutcome.kind = 'normal'\ntest.statistic = 'posterior'
        design = { rule = 'independent', target = 'best', burn_in = 0 }";
    let data =
        in_turns(vec![[1.0, 1.1, 0.9].map(Response::Normal).into(), vec![Response::Normal(99.0)]]);
    let next = erade::next(&study(text), &data, &[]).unwrap();
    all_near(next.arms.iter().map(|arm| arm.probability), &[0.5, 0.5], 1e-10);
    assert_eq!(analyze(text, &data).look.unwrap().decision, Ruling::NoClaim);
}

#[test]
fn a_look_applies_its_rules_in_order_and_strictly() {
    use Ruling::*;
    let decide = |data: &[(usize, usize)], rules: &str| {
        let (arms, size) =
            (Vec::from_iter(0..data.len()), data.iter().map(|arm| 2 * arm.1).sum::<usize>());
        let text = format!(
            "patients = {size}\narms = {arms:?}\ndesign.rule = 'complete'\n[test]\nstatistic = 'posterior'\nlooks = [0.5, 1]\n{rules}"
        );
        let look = analyze(&text, &counted(data)).look.unwrap();
        (look.decision, Vec::from_iter(look.posterior.unwrap().arms.iter().map(|arm| arm.decision)))
    };
    // The second arm leads by 0.98613, by over 0.1 with 0.93741, and by over -0.1 with 0.99775.
    let (arrest, control) = ([(1, 15), (6, 14)], "compare = 'control'\nsuperiority = 0.99\n");
    assert_eq!(decide(&arrest, "superiority = 0.9861").0, Success);
    assert_eq!(decide(&arrest, "superiority = 0.9862").0, Continue);
    assert_eq!(decide(&arrest, "superiority = [1, 0.9]").0, Continue);
    assert_eq!(
        decide(&arrest, "superiority = 0.999\ninferiority = 0.0139"),
        (Success, vec![Inferiority, Success])
    );
    assert_eq!(decide(&arrest, "margin = 0.1\nsuperiority = 0.9977").0, Success);
    assert_eq!(decide(&arrest, "margin = 0.1\nsuperiority = 0.9978").0, Continue);
    let reversed = [(6, 14), (1, 15)];
    let futile = |above: f64| format!("{control}futility = {{ gain = -0.1, above = {above} }}");
    assert_eq!(decide(&reversed, &futile(0.9374)), (Futility, vec![Futility]));
    assert_eq!(decide(&reversed, &futile(0.9375)).0, Continue);
    assert_eq!(decide(&reversed, &format!("{}\ninferiority = 0.02", futile(0.9))).1, [Inferiority]);
    // These lie within 0.1 with 0.74364, and the second is best with 0.23976.
    let alike = |above: f64| format!("equivalence = {{ within = 0.1, above = {above} }}");
    assert_eq!(decide(&ESETT, &alike(0.7436)), (Equivalence, vec![Equivalence; 3]));
    assert_eq!(decide(&ESETT, &alike(0.7437)).0, Continue);
    assert_eq!(decide(&ESETT, "inferiority = 0.24").1, [Continue, Inferiority, Continue]);
    // Two failures against two successes give 19/20 exactly.
    assert_eq!(decide(&[(0, 2), (2, 2)], "superiority = 0.95").0, Continue);
    assert_eq!(decide(&[(0, 2), (2, 2)], "superiority = 0.9499").0, Success);
}

#[test]
fn a_cap_gives_way_once_too_few_arms_are_open() {
    let study = study(
        "arms = [1, 2, 3]\ndesign = { rule = 'independent', target = 'best', burn_in = 0, cap = 0.4 }\ntest = { statistic = 'posterior', looks = [0.5, 1], inferiority = 0.1 }\npatients = 20",
    );
    let mut live = Randomizer::new(&study).unwrap();
    live.enroll(&[], 0.0, &mut || 0.1).unwrap();
    live.record(0, Status::Known(Response::Binary(true))).unwrap();
    all_near(
        live.clone().enroll(&[], 0.0, &mut || 0.1).unwrap().probabilities,
        &[0.4, 0.3, 0.3],
        1e-10,
    );
    live.close(1).unwrap();
    all_near(live.enroll(&[], 0.0, &mut || 0.1).unwrap().probabilities, &[0.5, 0.0, 0.5], 1e-10);
}

#[test]
fn exact_calibration_finds_the_least_threshold_that_holds_at_every_rate() {
    let found = erade::calibrate(&study(&two_arms([0.12, 0.37], 0.986)), &Options::default());
    let found = found.unwrap().results.remove(0);
    assert!(found.method == Method::Exact && found.inflated && value(found.worst) > 0.0788);
    let error = |rate: f64, threshold: f64| value(exact(&two_arms([rate; 2], threshold)).power());
    let after = |point: &&erade::CurvePoint| value(point.after);
    let highest = found.curve.iter().max_by(|a, b| after(a).total_cmp(&after(b))).unwrap();
    let threshold = found.critical.unwrap();
    near(error(highest.at, threshold), value(highest.after), 1e-9);
    assert!([0.05, 0.3, 0.5, 0.8, highest.at].iter().all(|&rate| error(rate, threshold) <= 0.05));
    assert!(error(highest.at, threshold - 1e-4) > 0.05);
    near(
        value(found.power[0].after),
        value(exact(&two_arms([0.12, 0.37], threshold)).power()),
        1e-9,
    );
}

#[test]
fn simulated_calibration_holds_in_fresh_trials() {
    for (scenario, rules) in [
        ("mean = [1, 1, 1]\nsd = 2", "inferiority = 0.01"),
        ("rate = [2, 2, 2]", "compare = 'control'\nfutility = { gain = 1.1, above = 0.95 }"),
    ] {
        let text = |superiority: f64| {
            format!(
                "patients = 60\ndesign = {{ rule = 'independent', target = 'best', update_every = 30, burn_in = 4 }}
                 [scenario]\n{scenario}\n[test]\nstatistic = 'posterior'\nlooks = [0.5, 1]\nsuperiority = {superiority}\n{rules}"
            )
        };
        let found =
            erade::calibrate(&study(&text(0.8)), &trials(20_000)).unwrap().results.remove(0);
        assert!(found.inflated && found.method == Method::Simulation);
        let fresh =
            erade::simulate(&study(&text(found.critical.unwrap())), &trials(20_000).with_seed(7));
        let error = fresh.unwrap().results[0].power();
        holds(error, 0.05);
        assert!(value(error) > 0.035, "{error:?}");
    }
}

#[test]
fn the_size_is_exact() {
    let text = "design = { rule = 'independent', target = 'best', floor = 0.25, burn_in = 0, update_every = 10 }
        scenario.success = [0.2, 0.7]\ntest = { statistic = 'posterior', looks = [0.5, 1], superiority = 0.98 }";
    let found = erade::size(&study(text), 0.8, &Options::default()).unwrap().results.remove(0);
    let power = |patients: usize| value(exact(&format!("patients = {patients}\n{text}")).power());
    let patients = found.patients.unwrap();
    assert!(found.method == Method::Exact && power(patients) >= 0.8 && power(patients - 1) < 0.8);
    near(value(found.power), power(patients), 1e-10);
}

#[test]
fn what_has_no_meaning_is_refused_with_the_reason() {
    let best = "design = { rule = 'independent', target = 'best'";
    let posterior = "arms = [1, 2, 3]\ntest = { statistic = 'posterior'";
    for (text, reason) in [
        (format!("outcome = {{ kind = 'ordinal', levels = [1, 2, 3] }}\n{best} }}"), "ordinal"),
        (
            format!("outcome = {{ kind = 'ordinal', levels = [1, 2, 3] }}\n{posterior} }}"),
            "ordinal",
        ),
        (
            format!("{posterior}, futility = {{ gain = 0.1, above = 0.9 }} }}"),
            "compare = \"control\"",
        ),
        (
            format!("{posterior}, looks = [0.5, 1], superiority = [0.9, 0.9, 0.9] }}"),
            "3 thresholds for 2 looks",
        ),
        (format!("{posterior}, superiority = 1 }}"), "could claim nothing"),
        (format!("{posterior}, inferiority = 0.4 }}"), "all could be dropped"),
        (
            format!("{posterior}, equivalence = {{ within = 10, above = 0.9 }} }}"),
            "difference in success rates",
        ),
        (format!("{posterior}, critical = 2 }}"), "superiority"),
        (
            format!(
                "outcome.kind = 'count'\n{posterior}, equivalence = {{ within = 0.8, above = 0.9 }} }}"
            ),
            "1.25",
        ),
        (format!("{best}, cap = 0.5 }}"), "a cap above 0.5"),
        (format!("{best}, control_share = 0.4 }}"), "nothing to adapt"),
        (format!("{best}, ramp = 1 }}"), "ramp"),
        (format!("{best}, prior = 0.3 }}"), "a table of its own"),
        (
            format!("arms = [1, 2, 3]\n{best}, floor = 0.3, control_share = 0.5 }}"),
            "from 0.3 to 0.4",
        ),
        (format!("outcome.kind = 'normal'\nprior.mean = 3\n{best} }}"), "sd"),
        (format!("prior.events = 3\n{best} }}"), "binary"),
        (format!("prior.successes = [1, 2, 3]\narms = [1, 2]\n{best} }}"), "3 values for 2 arms"),
        (format!("{} }}", best.replace("best", "trippa")), "with two arms"),
        ("test.superiority = 0.9".into(), "write statistic = \"posterior\""),
        ("test.looks = [30, 60, 90]".into(), "[\"30/90\", \"60/90\", \"90/90\"]"),
        (
            format!(
                "arms = [1, 2, 3]\n{}, control_share = 0.4, catch_up = 1 }}",
                best.replace("best", "trippa")
            ),
            "`control_share` sets",
        ),
    ] {
        let error = Study::parse(&text).map(|_| ()).expect_err(&text);
        assert!(error.to_string().contains(reason), "{text}\n{error}");
    }
}

#[test]
fn settings_that_defeat_each_other_get_a_warning() {
    let start =
        "patients = 90\ndesign = { rule = 'independent', target = 'best', update_every = 9 }";
    let posterior = "test = { statistic = 'posterior', superiority = 0.99, inferiority = 0.01 }";
    for (text, [sound, unwise], words) in [
        (format!("{start}\n{posterior}"), ["0.01", "0.05"], "at a chance of 0.95"),
        (start.into(), ["every = 9", "every = 90"], "never updated"),
        (
            format!("{start}\noutcome.kind = 'count'\nprior.events = 5\nprior.exposure = 2"),
            ["= 2", "= 0"],
            "infinite rate",
        ),
    ] {
        assert_eq!(study(&text).warnings(), [""; 0]);
        assert!(study(&text.replace(sound, unwise)).warnings()[0].contains(words), "{text}");
    }
}
