//! The studies that the tests run, and a way to run any of them.

use erade_trial::{Enrollment, Outcome, Trial};

pub const BINARY: &str = r#"
patients = 400
arms = ["ECMO", "Conventional"]
outcome = { kind = "binary" }
design = [{ rule = "erade", target = "urn" }]
"#;

pub const STRATIFIED: &str = r#"
patients = 400
arms = ["ECMO", "Conventional"]
outcome = { kind = "binary" }
design = [{ rule = "erade", target = "rsihr", stratify = ["severity"] }]
factor = [{ name = "severity", levels = ["low", "high"] }]
trial = { sites = ["Leeds", "York"] }
"#;

pub const SURVIVAL: &str = r#"
patients = 400
arms = ["A", "B"]
outcome = { kind = "survival", unit = "months", entry = 24, follow_up = 12 }
design = [{ rule = "erade", target = "neyman" }]
"#;

/// Every rule, kind of outcome and way to stratify, as (name, study).
pub fn every_kind() -> Vec<(&'static str, String)> {
    const BINARY: &str = r#"kind = "binary""#;
    const NORMAL: &str = r#"kind = "normal", better = "lower""#;
    const SURVIVAL: &str = r#"kind = "survival", unit = "months", entry = 24, follow_up = 12"#;
    let kinds = [
        ("erade", 2, BINARY, r#"rule = "erade", target = "urn""#),
        ("strata", 2, BINARY, r#"rule = "erade", target = "rsihr", stratify = ["site"]"#),
        (
            "pooled",
            2,
            BINARY,
            r#"rule = "dbcd", target = "neyman", stratify = ["age"], pool = true"#,
        ),
        ("optimal", 3, BINARY, r#"rule = "erade", target = "optimal-power", floor = 0.1"#),
        ("formula", 2, BINARY, r#"rule = "dbcd", target = { weight = "p^2" }, update_every = 3"#),
        ("efron", 2, BINARY, r#"rule = "efron""#),
        ("smith", 2, BINARY, r#"rule = "smith""#),
        ("wei", 2, BINARY, r#"rule = "wei""#),
        ("rpw", 3, BINARY, r#"rule = "rpw", burn_in = 1"#),
        ("zelen", 2, BINARY, r#"rule = "play-the-winner""#),
        ("loser", 2, BINARY, r#"rule = "drop-the-loser", balls = 1"#),
        ("complete", 2, BINARY, r#"rule = "complete", ratio = [2, 1]"#),
        ("blocks", 2, NORMAL, r#"rule = "blocks", size = [2, 4], stratify = ["age"]"#),
        ("minimization", 3, NORMAL, r#"rule = "minimization", factors = ["site", "age"]"#),
        ("normal", 2, NORMAL, r#"rule = "erade", target = "zhang-rosenberger""#),
        ("survival", 2, SURVIVAL, r#"rule = "erade", target = "neyman""#),
        ("best", 3, BINARY, r#"rule = "independent", target = "best", cap = 0.6"#),
        ("trippa", 3, NORMAL, r#"rule = "independent", target = "trippa", update_every = 4"#),
        ("information", 2, SURVIVAL, r#"rule = "erade", target = "information""#),
        ("atkinson", 3, NORMAL, r#"rule = "atkinson", model = ["site", "age", "mass"]"#),
        ("logistic", 2, BINARY, r#"rule = "erade", target = "urn", model = ["mass"]"#),
        (
            "linear",
            2,
            NORMAL,
            r#"rule = "dbcd", target = "neyman", model = ["mass"], update_every = 3"#,
        ),
    ];
    let study = |(name, arms, outcome, design): (_, usize, _, &str)| {
        let arms = &["A", "B", "C"][..arms];
        let factors =
            r#"[{ name = "site", levels = ["X", "Y"] }, { name = "age", levels = ["0", "1"] }]"#;
        let covariates = if design.contains("mass") {
            "covariate = { name = 'mass', range = [30, 200] }\n"
        } else {
            ""
        };
        let text = format!(
            "patients = 40\narms = {arms:?}\noutcome = {{ {outcome} }}\ndesign = [{{ {design} }}]\n\
             factor = {factors}\n{covariates}"
        );
        (name, text)
    };
    kinds.map(study).into()
}

/// The study of this name in [`every_kind`].
pub fn study_named(name: &str) -> String {
    every_kind().into_iter().find(|(kind, _)| *kind == name).unwrap().1
}

/// Enrols these patients in a trial of [`every_kind`], with late, missing and corrected outcomes.
pub fn run(trial: &Trial, numbers: std::ops::RangeInclusive<usize>) {
    let erade_trial::Overview { outcome: kind, covariates, .. } = trial.overview().unwrap();
    let mass = |n: usize| {
        Vec::from_iter(
            covariates.iter().map(|own| (own.name.clone(), format!("{}.125", 50 + n * n % 37))),
        )
    };
    let outcome = |n: usize| match (kind, n % 3) {
        ("binary", 0) => Outcome::Failure,
        ("binary", _) => Outcome::Success,
        ("normal", _) => Outcome::Value { value: 1.125 + (n * n % 7) as f64 },
        (_, 0) => Outcome::Censored { time: n as f64 * 1e-12 },
        _ => Outcome::Event { time: n as f64 * 1e-12 },
    };
    for n in numbers {
        let mut request = Enrollment::new(format!("P{n}")).with_site(["X", "Y"][n / 2 % 2]);
        request.covariates = mass(n);
        trial.enroll(&request.with_factor("age", (n % 2).to_string())).unwrap();
        let earlier = format!("P{}", n - 1);
        match n % 10 {
            1 => continue,
            5 => trial.withdraw(&earlier, "moved away"),
            _ => trial.record(&earlier, outcome(n), None),
        }
        .unwrap();
        if n % 10 == 8 {
            trial.record(&earlier, outcome(n + 1), Some("misread")).unwrap();
            trial
                .correct_with(&earlier, None, &[("age".into(), "0".into())], &mass(n), "misread")
                .unwrap();
        }
    }
}

/// One of each event that puts something right, about patients whose ids start with `prefix`. The
/// trial is `BINARY`, with any size.
pub fn put_right(trial: &Trial, prefix: &str) {
    let [phoned, twice, renamed] =
        ["phoned", "twice", "renamed"].map(|id| format!("{prefix}-{id}"));
    trial.enter(&Enrollment::new(&phoned), "ECMO", Some("2020-01-01"), "outage").unwrap();
    trial.enroll(&Enrollment::new(&twice)).unwrap();
    for on in [true, false, true] {
        trial.flag(&phoned, on, "ineligible").unwrap();
        trial.void(&twice, on, "duplicate").unwrap();
    }
    trial.correct_with(&phoned, Some(&renamed), &[], &[], "misheard").unwrap();
    trial.withdraw_at(&renamed, Some("2020-02-01"), "moved").unwrap();
    let created = trial.trail(0, 1).unwrap()[0].at.to_seconds();
    trial.correct_time(1..=1, &created, "to the second").unwrap();
    // An earlier call may have given it a title.
    let source = trial.study().unwrap().source().replace("title", "# title");
    let retitled = erade::Study::parse(&format!("title = '{prefix}'\n{source}")).unwrap();
    trial.amend(&retitled, "renamed").unwrap();
    trial.log_view(erade_trial::View::Export).unwrap();
}
