//! Recomputes the published results of Hu, Zhang and He (2009) on this installation.

mod ecmo;
mod tables;

use serde::Serialize;

use crate::Result;
use crate::options::Options;
use crate::results::{FORMAT, Figure, Method, VERSION};

/// A simulated figure passes within this many standard errors. With some 30 such figures, a sound
/// installation fails on about one seed in 5,000.
const STANDARD_ERRORS: f64 = 4.5;

/// The outcome of [`validate`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// [`FORMAT`].
    pub format: u32,
    /// [`VERSION`].
    pub version: &'static str,
    /// The seed of the simulated checks.
    pub seed: u64,
    /// The trials of each simulated check.
    pub trials: u64,
    /// Whether every check passed.
    pub passed: bool,
    /// The checks.
    pub results: Vec<Check>,
}

/// One published figure.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// Where it is published, such as `Table 1`.
    pub source: String,
    /// The parameters and the design.
    pub case: String,
    /// What is measured.
    pub quantity: &'static str,
    /// The figure as printed, if it is.
    pub printed: Option<f64>,
    /// The right value, from a calculation independent of this library.
    pub expected: f64,
    /// This installation's value.
    pub computed: Option<f64>,
    /// How it was computed.
    pub method: Method,
    /// How far it may be from `expected`.
    pub tolerance: f64,
    /// Whether it is that close.
    pub passed: bool,
    /// Why `printed` is wrong, if it is.
    pub misprint: Option<&'static str>,
}

/// What the checks of one calculation share.
struct Case {
    source: String,
    case: String,
    method: Method,
}

/// What a figure should be.
struct Expected {
    printed: Option<f64>,
    value: f64,
    /// Half a unit in the last place of `value`, or the accuracy asked for.
    rounding: f64,
    /// If `value` was itself simulated, its variance as a multiple of the computed figure's.
    relative_variance: f64,
    misprint: Option<&'static str>,
}

impl Case {
    fn check(&self, quantity: &'static str, expected: Expected, computed: Option<Figure>) -> Check {
        let se = computed.and_then(|figure| figure.se).unwrap_or(0.0)
            * (1.0 + expected.relative_variance).sqrt();
        let (computed, tolerance) =
            (computed.map(|figure| figure.value), expected.rounding + STANDARD_ERRORS * se);
        Check {
            source: self.source.clone(),
            case: self.case.clone(),
            quantity,
            printed: expected.printed,
            expected: expected.value,
            computed,
            method: self.method,
            tolerance,
            passed: computed.is_some_and(|value| (value - expected.value).abs() <= tolerance),
            misprint: expected.misprint,
        }
    }
}

/// Recomputes the paper's Tables 1 and 2, its ECMO study and its corrected formulas, exactly where
/// that is possible, and compares each figure with an independently computed one.
///
/// # Errors
/// If there are fewer than 10,000 trials, which would make the simulated checks too easy to pass.
/// A failed check is no error: see [`Validation::passed`].
pub fn validate(options: &Options) -> Result<Validation> {
    if options.trials() < 10_000 {
        let error =
            crate::Error::input("with so few trials, the simulated checks would prove little");
        return Err(error.with_help("give at least 10000").with_field("trials"));
    }
    let options = &options.clone().without_level_checks();
    let mut checks = tables::checks(tables::PUBLISHED, options)?;
    checks.extend(ecmo::checks(options)?);
    Ok(Validation::of(checks, options))
}

impl Validation {
    fn of(results: Vec<Check>, options: &Options) -> Self {
        let passed = results.iter().all(|check| check.passed);
        Self {
            format: FORMAT,
            version: VERSION,
            seed: options.seed(),
            trials: options.trials(),
            passed,
            results,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_figure_fails_under_each_method() {
        for (right, wrong) in
            [("0.32407407", "0.3240742"), ("0.73616802", "0.7361681"), ("0.3746", "0.39")]
        {
            let row = tables::PUBLISHED.lines().find(|row| row.contains(right)).unwrap();
            let passes = |row: &str| {
                let checks =
                    tables::checks(&format!("header\n{row}"), &Options::default()).unwrap();
                Validation::of(checks, &Options::default()).passed
            };
            assert!(passes(row) && !passes(&row.replace(right, wrong)), "{row}");
        }
    }
}
