//! Shorthand for the tests.

use erade::{
    Analysis, Evaluation, Figure, Next, Options, Patient, Response, Status, Study, TrialData,
};
use proptest::test_runner::{Config, RngSeed};

/// A simulated figure may be this many standard errors from the truth. With the thousand or so
/// comparisons in this suite, sound code fails for fewer than one seed in a hundred.
pub const STANDARD_ERRORS: f64 = 4.5;

#[track_caller]
pub fn study(text: &str) -> Study {
    Study::parse(text).unwrap_or_else(|error| panic!("{error}\nin:\n{text}"))
}

pub fn trials(count: u64) -> Options {
    Options::default().with_trials(count)
}

#[track_caller]
pub fn simulate(text: &str, count: u64) -> Evaluation {
    erade::simulate(&study(text), &trials(count)).unwrap().results.remove(0)
}

#[track_caller]
pub fn exact(text: &str) -> Evaluation {
    erade::exact(&study(text), &Options::default()).unwrap().results.remove(0)
}

#[track_caller]
pub fn theory(text: &str) -> Evaluation {
    erade::theory(&study(text)).unwrap().results.remove(0)
}

#[track_caller]
pub fn analyze(text: &str, data: &TrialData) -> Analysis {
    erade::analyze(&study(text), data, &trials(1)).unwrap()
}

/// What the design offers, after `data`, to someone with this patient's levels and covariates.
pub fn next_for(study: &Study, data: &TrialData, patient: &Patient) -> Next {
    let levels = study.factors().iter().zip(&patient.levels);
    let levels = levels.map(|(factor, &level)| (factor.name(), factor.levels()[level].as_str()));
    let names = study.covariates().iter().map(erade::Covariate::name);
    let values = names.zip(patient.covariates.iter().copied());
    erade::next_with(study, data, &Vec::from_iter(levels), &Vec::from_iter(values)).unwrap()
}

/// Draws that spread evenly over 0 to 1, in steps of the golden ratio.
pub fn even_draws(mut uniform: f64) -> impl FnMut() -> f64 {
    move || {
        uniform = (uniform + 0.618_033_988_749_895).fract();
        uniform
    }
}

#[track_caller]
pub fn value(figure: Option<Figure>) -> f64 {
    figure.unwrap().value
}

#[track_caller]
pub fn near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn all_near(found: impl IntoIterator<Item = f64>, expected: &[f64], tolerance: f64) {
    let found = Vec::from_iter(found);
    assert_eq!(found.len(), expected.len());
    for (found, &expected) in found.into_iter().zip(expected) {
        near(found, expected, tolerance);
    }
}

/// A simulated figure is within Monte Carlo error of `expected`.
#[track_caller]
pub fn agrees(figure: Option<Figure>, expected: f64) {
    agrees_within(figure, expected, 1e-9);
}

/// The same, where `expected` is itself only good to `slack`.
#[track_caller]
pub fn agrees_within(figure: Option<Figure>, expected: f64, slack: f64) {
    let figure = figure.unwrap();
    near(figure.value, expected, STANDARD_ERRORS * figure.se.unwrap() + slack);
}

/// A proportion of `count` trials is within Monte Carlo error of a known chance. The two trials of
/// slack cover events too rare for the normal approximation.
#[track_caller]
pub fn agrees_with_chance(found: f64, chance: f64, count: u64) {
    let count = count as f64;
    near(
        found,
        chance,
        STANDARD_ERRORS * (chance * (1.0 - chance) / count).abs().sqrt() + 2.0 / count,
    );
}

/// A simulated rate is not above `level` by more than Monte Carlo error.
#[track_caller]
pub fn holds(figure: Option<Figure>, level: f64) {
    let figure = figure.unwrap();
    assert!(
        figure.value <= level + STANDARD_ERRORS * figure.se.unwrap(),
        "{figure:?} is above {level}"
    );
}

/// The first figure is above the second by more than Monte Carlo error.
#[track_caller]
pub fn exceeds(high: Option<Figure>, low: Option<Figure>) {
    let (high, low) = (high.unwrap(), low.unwrap());
    let se = high.se.unwrap_or(0.0).hypot(low.se.unwrap_or(0.0));
    assert!(high.value - low.value > STANDARD_ERRORS * se, "{high:?} is not clearly above {low:?}");
}

/// A result without its names, to compare the numbers alone.
pub fn numbers(mut result: Evaluation) -> Evaluation {
    (result.design, result.scenario) = Default::default();
    result
}

/// Patients from words such as `0+` (a success on the first arm), `1-` and `1?` (pending).
pub fn binary_data(patients: &str) -> TrialData {
    let patient = |word: &str| {
        let status = match &word[1..] {
            "?" => Status::Pending,
            sign => Status::Known(Response::Binary(sign == "+")),
        };
        Patient::new(word[..1].parse().unwrap(), status)
    };
    TrialData::new(patients.split_whitespace().map(patient).collect())
}

/// A made-up trial: each patient's arm from the column `arms`, a response from the column `outcome`,
/// and the study's factors and covariates from the columns of their names.
pub fn sixteen<T: std::str::FromStr<Err: std::fmt::Debug>>(
    study: &Study,
    arms: &str,
    outcome: &str,
    response: fn(T) -> Response,
) -> TrialData {
    let mut rows = include_str!("sixteen.csv").lines().map(|line| Vec::from_iter(line.split(',')));
    let header = rows.next().unwrap();
    let patient = |row: Vec<&str>| {
        let cell = |name: &str| row[header.iter().position(|column| *column == name).unwrap()];
        let status = Status::Known(response(cell(outcome).parse().unwrap()));
        let mut patient = Patient::new("ABC".find(cell(arms)).unwrap(), status);
        for factor in study.factors() {
            patient.levels.push(factor.level(cell(factor.name())).unwrap());
        }
        for covariate in study.covariates() {
            patient.covariates.push(covariate.parse(cell(covariate.name())).unwrap());
        }
        patient
    };
    TrialData::new(rows.map(patient).collect())
}

/// A study of [`sixteen`] with sex and age, and its data. The `arms` are `arm` (two) or `arm3`
/// (three), and the `outcome` is `y` (binary) or `z` (normal).
pub fn with_age(arms: &str, outcome: &str, rest: &str) -> (Study, TrialData) {
    let names: &[&str] = if arms == "arm3" { &["A", "B", "C"] } else { &["A", "B"] };
    let (kind, response): (_, fn(f64) -> Response) = match outcome {
        "y" => ("'binary'", |y| Response::Binary(y == 1.0)),
        _ => ("'normal', better = 'lower'", Response::Normal),
    };
    let study = study(&format!(
        "arms = {names:?}\ncontrol = 'B'\noutcome = {{ kind = {kind} }}\nfactor = {{ name = 'sex', levels = ['F', 'M'] }}
         covariate = {{ name = 'age', range = [18, 100] }}\n{rest}"
    ));
    let data = sixteen(&study, arms, outcome, response);
    (study, data)
}

/// The first effect's estimate and limits, to six decimals.
#[track_caller]
pub fn has_effect(analysis: &Analysis, expected: [f64; 3]) {
    let effect = &analysis.effects[0];
    all_near([effect.estimate, effect.lower, effect.upper].map(Option::unwrap), &expected, 5e-7);
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2009),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    }
}
