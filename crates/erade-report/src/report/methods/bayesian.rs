//! The prior, and the rules that the posteriors are held to.

use erade::{AfterSuccess, Compare, Conjugate, PosteriorRules, Study, TestPlan};

use crate::number::short;
use crate::words::{listed, named, time_unit};

/// Nothing, unless the study has one.
pub(super) fn prior(study: &Study) -> Option<String> {
    let ((family, arms), outcome) = (study.prior()?, study.outcome());
    let of_arm = |values: &[f64; 3]| {
        let [first, second, third] = values.map(short);
        match family {
            Conjugate::Beta => format!("Beta({first}, {second})"),
            Conjugate::Gamma => {
                let unit =
                    if outcome.form().is_lifetime() { time_unit(outcome) } else { "patients" };
                format!("gamma, with a shape of {first} events and a rate of {second} {unit}")
            }
            _ if values[2] == 0.0 => {
                "the reference one, flat in the mean and in the logarithm of the variance".into()
            }
            _ => format!(
                "normal-inverse-gamma, worth {third} patients with mean {first} and standard deviation {second}"
            ),
        }
    };
    let priors = match arms.iter().all(|own| *own == arms[0]) {
        true => of_arm(&arms[0]),
        false => {
            let each = arms
                .iter()
                .zip(study.arms())
                .map(|(own, name)| format!("{} for {}", of_arm(own), named(name)));
            Vec::from_iter(each).join("; ")
        }
    };
    let model = match family {
        Conjugate::Beta => "successes are independent",
        Conjugate::Gamma if outcome.form().is_lifetime() => "times are exponential",
        Conjugate::Gamma => "counts are Poisson",
        _ => "outcomes are normal, with a variance for each arm",
    };
    let is_proper =
        |values: &[f64; 3]| values[if family == Conjugate::Student { 2 } else { 1 }] > 0.0;
    let until = match arms.iter().all(is_proper) {
        true => "",
        false => " While a posterior is improper, nothing is decided by it.",
    };
    Some(format!(
        "Each arm's {} has its own posterior, which assumes that {model}, and ignores any factor and any \
         change over time. The prior is {priors}. Posterior probabilities are computed, to about ten decimals, \
         and not sampled.{until}",
        outcome.kind().words().learnt
    ))
}

/// One threshold, or each look's.
fn thresholds(all: &[f64]) -> String {
    match all.iter().all(|&own| own == all[0]) {
        true => all[0].to_string(),
        false => listed(all.iter().map(f64::to_string)) + " at the successive looks",
    }
}

pub(super) fn rules(study: &Study, test: &TestPlan, rules: &PosteriorRules) -> String {
    let words = study.outcome().kind().words();
    let size = |margin: f64| match words.is_ratio {
        true => format!("a factor of {} in the {}", short(margin), words.learnt),
        false => short(margin),
    };
    let (mut steps, superiority) = (Vec::new(), thresholds(&rules.superiority));
    let inferiority = rules.inferiority.as_deref().map(thresholds);
    let [equivalence, futility] = [&rules.equivalence, &rules.futility].map(|region| {
        region.as_ref().map(|region| (size(region.margin), thresholds(&region.above)))
    });
    if rules.compare == Compare::Best {
        steps.extend(inferiority.map(|least| format!(
            "Any arm whose probability of being the best of the open arms is below {least} is dropped, the control \
             included, and the probabilities are computed again until none is; a sole survivor is declared best."
        )));
        steps.push(format!("The trial stops, and declares an arm best, if its probability of being so is above {superiority}."));
        steps.extend(equivalence.map(|(margin, above)| format!(
            "It stops for equivalence if the probability that the open arms all lie within {margin} of each other is above {above}."
        )));
    } else {
        let claim = test.margin.map_or("better than control".into(), |margin| {
            format!("not worse than control by more than {}", size(margin))
        });
        let then = if test.after_success == AfterSuccess::Continue {
            "that arm closes while the others go on"
        } else {
            "the trial stops"
        };
        steps.extend(inferiority.map(|least| format!("An arm is dropped if its probability of being better than control is below {least}.")));
        steps.push(format!("An arm is claimed if its probability of being {claim} is above {superiority}, and {then}."));
        steps.extend(equivalence.map(|(margin, above)| format!(
            "An arm is dropped as equivalent if its probability of lying within {margin} of control is above {above}."
        )));
        steps.extend(futility.map(|(margin, above)| format!(
            "An arm is dropped as futile if its probability of not beating control by more than {margin} is above {above}."
        )));
        steps.extend(
            (steps.len() > 1).then(|| "The trial ends if only the control is left.".into()),
        );
    }
    let order = if steps.len() > 1 { ", by these rules in this order" } else { "" };
    format!(
        "The posteriors decide{order}. {} The thresholds aim at a {} type I error of {}%.",
        steps.join(" "),
        if rules.compare == Compare::Best { "total" } else { "one-sided" },
        short(100.0 * test.level)
    )
}
