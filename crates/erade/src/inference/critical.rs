//! What a critical value means: its scale, and the level that it has on paper.

use super::Reference;
use super::boundaries::crossings;
use super::decision::Decision;
use crate::document::short;
use crate::math::distribution::chi_square_tail;
use crate::study::{Design, Study};

/// Calibration seldom moves the nominal level beyond these multiples of the level.
const LIKELY: std::ops::RangeInclusive<f64> = 0.05..=1.5;

struct Meaning {
    critical: f64,
    scale: String,
    /// By large-sample theory, under a design that does not adapt.
    nominal: f64,
}

impl Meaning {
    fn of(study: &Study) -> Option<Self> {
        let (test, arms) = (study.test(), study.arms().len());
        let critical = test.critical?;
        let of_all = |name: &str, df: usize, chi_square: f64| {
            (
                format!("{name} for all the arms, on {df} degrees of freedom"),
                chi_square_tail(chi_square, df),
            )
        };
        let (scale, nominal) = match Reference::of(
            study.outcome().kind,
            if test.is_global(arms) { arms } else { 2 },
        ) {
            Reference::ChiSquare(df) => of_all("chi-square", df, critical),
            Reference::Fisher(df) => of_all("F", df, critical * df as f64),
            reference => {
                let crossed: f64 =
                    crossings(&test.looks, &Decision::new(study).boundaries, test.sides, 0.0)
                        .iter()
                        .sum();
                let name = if reference == Reference::Student { "t" } else { "z" };
                let each = if arms > 2 { " for each arm against control" } else { "" };
                let last = if test.has_looks() { " at the last look" } else { "" };
                let sides = if test.sides == 1 { "one-sided" } else { "two-sided" };
                (format!("{sides} {name}{each}{last}"), (crossed * (arms - 1) as f64).min(1.0))
            }
        };
        Some(Self { critical, scale, nominal })
    }

    fn words(&self) -> String {
        let percent: f64 = format!("{:.2e}", 100.0 * self.nominal).parse().unwrap_or(0.0);
        format!(
            "critical = {} is a value of {}, where its nominal level is {}%",
            self.critical,
            self.scale,
            short(percent)
        )
    }
}

/// What a reader of this test's results could otherwise get wrong.
pub(crate) fn notes(study: &Study) -> Vec<String> {
    let mut notes = study.test().notes(study.arms().len());
    notes.extend(scale_note(study));
    notes
}

pub(crate) fn scale_note(study: &Study) -> Option<String> {
    Meaning::of(study).map(|meaning| {
        format!("{}; it stands in for the level's in every large-sample test", meaning.words())
    })
}

/// The study's warnings, and one for each critical value that may be on the wrong scale.
pub(crate) fn warnings(study: &Study) -> Vec<String> {
    let far = |part: &Study| {
        let level = part.test().level;
        let meaning =
            Meaning::of(part).filter(|meaning| !LIKELY.contains(&(meaning.nominal / level)))?;
        Some(format!(
            "{}, far from the level of {}%; unless `erade calibrate` gave it for this design, it \
             may be on the wrong scale",
            meaning.words(),
            short(100.0 * level)
        ))
    };
    let mut warnings = study.warnings().to_vec();
    if study.designs().iter().all(|design| design.test() == study.test()) {
        warnings.extend(far(study));
    } else {
        let of_design = |design: &Design| {
            Some(format!("design {:?}: {}", design.name(), far(&study.alone(design))?))
        };
        warnings.extend(study.designs().iter().filter_map(of_design));
    }
    warnings
}
