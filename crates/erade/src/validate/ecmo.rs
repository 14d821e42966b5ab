//! The paper's Section 4, which redesigns the UK ECMO trial, and its three misprinted formulas.

use super::{Case, Check, Expected};
use crate::Result;
use crate::inference::Statistic;
use crate::options::Options;
use crate::results::{Evaluation, Figure};
use crate::study::Study;

const ECMO: &str = r#"
patients = 185
scenario.success = ["65/93", "38/92"]
design = [{ name = "ERADE", rule = "erade", target = "urn" }, { name = "RPW", rule = "rpw" }]
"#;
const URN: &str =
    "patients = 100\nscenario.success = [0.9, 0.7]\ndesign = { rule = 'erade', target = 'urn' }";
const ZHANG_ROSENBERGER: &str = r#"
patients = 100
outcome.better = "lower"
scenario = { mean = [2, 3], sd = [2, 1.5] }
design = { rule = "erade", target = "zhang-rosenberger" }
"#;

const POWER: &str = "the paper gives 0.969 for both designs, and does not say which test it used";

pub(super) fn checks(options: &Options) -> Result<Vec<Check>> {
    let mut checks = Vec::new();
    let mut check = |source: &str,
                     case: &str,
                     result: &Evaluation,
                     quantity,
                     computed,
                     (printed, value, rounding),
                     misprint| {
        let case = Case { source: source.into(), case: case.into(), method: result.method };
        checks.push(case.check(
            quantity,
            Expected { printed, value, rounding, relative_variance: 0.0, misprint },
            computed,
        ));
    };
    let (study, section) = (Study::parse(ECMO)?, "Section 4");
    // The simulator is checked against the same values as the recursion.
    for results in [crate::exact(&study, options)?, crate::simulate(&study, options)?] {
        let [erade, rpw] = [&results.results[0], &results.results[1]];
        let wald = |result: &Evaluation| result.reject.get(Statistic::Wald);
        check(
            section,
            "ERADE",
            erade,
            "on ECMO",
            erade.arms[0].patients,
            (Some(121.0), 121.170_232_5, 1e-6),
            None,
        );
        check(
            section,
            "ERADE",
            erade,
            "deaths",
            erade.failures,
            (Some(74.0), 73.946_658_645, 1e-8),
            None,
        );
        check(
            section,
            "ERADE",
            erade,
            "n_var",
            erade.arms[0].n_var,
            (Some(0.28), 0.282_318_112_5, 1e-8),
            None,
        );
        check(
            section,
            "ERADE",
            erade,
            "Wald power",
            wald(erade),
            (Some(0.969), 0.976_731_410_6, 1e-8),
            Some(POWER),
        );
        check(section, "RPW", rpw, "n_var", rpw.arms[0].n_var, (None, 0.772_124_186_5, 1e-8), None);
        check(
            section,
            "RPW",
            rpw,
            "Wald power",
            wald(rpw),
            (Some(0.969), 0.974_253_677_6, 1e-8),
            Some(POWER),
        );
        if erade.trials.is_none() {
            let least = erade.arms[1]
                .distribution
                .as_ref()
                .and_then(|counts| Figure::exact(counts.quantile(0.01) as f64));
            let misprint =
                "99% of trials put at least 47 infants on conventional care, not over 52";
            check(
                section,
                "ERADE, conventional",
                erade,
                "1% quantile",
                least,
                (Some(52.0), 47.0, 0.0),
                Some(misprint),
            );
        }
    }

    let urn = &crate::theory(&Study::parse(URN)?)?.results[0];
    let swapped = "the numerator is 1 - P2, as in the caption of Table 1, not 1 - P1";
    check(
        "Formulas",
        "(2.5) at (0.9, 0.7)",
        urn,
        "share",
        urn.arms[0].share,
        (Some(0.25), 0.75, 1e-8),
        Some(swapped),
    );
    let squared = "P1 + P2 is not squared, as Table 1 shows";
    check(
        "Formulas",
        "(2.16) at (0.9, 0.7)",
        urn,
        "n_var",
        urn.arms[0].n_var,
        (Some(1.2), 0.75, 1e-8),
        Some(squared),
    );
    let normal = &crate::theory(&Study::parse(ZHANG_ROSENBERGER)?)?.results[0];
    let means = "the formula leaves out the estimation of the means; here they are (2, 3), and the SDs (2, 1.5)";
    check(
        "Formulas",
        "(2.19)",
        normal,
        "n_var",
        normal.arms[0].n_var,
        (Some(0.1178), 0.1493, 5e-5),
        Some(means),
    );
    Ok(checks)
}
