//! Posteriors, and what a look made of them, in figures and words.

use erade::{Analysis, Look, Posterior, PosteriorFinding, PosteriorLook, Ruling};

use crate::look::plan;
use crate::number::{fixed, short, significant};
use crate::words::listed;

/// With enough decimals to tell it from a threshold near 0 or 1.
pub(crate) fn chance(value: f64) -> String {
    match value.min(1.0 - value) {
        tail if tail < 5e-7 => if value < 0.5 { "< 0.000001" } else { "> 0.999999" }.into(),
        tail => fixed(value, if tail < 0.001 { 6 } else { 4 }),
    }
}

pub(crate) fn credible(posterior: &Posterior) -> String {
    format!("{} to {}", significant(posterior.lower, 4), significant(posterior.upper, 4))
}

/// What an arm's chance is of.
pub(crate) fn claim(analysis: &Analysis, look: &PosteriorLook) -> &'static str {
    match (look.compare, analysis.margin) {
        ("best", _) => "best",
        (_, Some(_)) => "non-inferior",
        (_, None) => "better",
    }
}

pub(crate) fn ruling(
    analysis: &Analysis,
    look: &PosteriorLook,
    arm: &PosteriorFinding,
) -> &'static str {
    match (arm.decision, arm.closed) {
        (Ruling::Success, true) => "claimed earlier",
        (_, true) => "dropped earlier",
        (Ruling::Success, _) if arm.chance.is_some_and(|chance| chance <= look.superiority) => {
            "best, as the sole survivor"
        }
        (Ruling::Success, _) => claim(analysis, look),
        (Ruling::Inferiority, _) => "inferior",
        (Ruling::Equivalence, _) => "equivalent",
        (Ruling::Futility, _) => "futile",
        (Ruling::Continue, _) => "go on",
        _ => "no claim",
    }
}

/// The thresholds in force, as a sentence.
pub(crate) fn thresholds(analysis: &Analysis, look: &PosteriorLook) -> String {
    let claimed = format!(
        "a claim needs a chance of being {} above {}",
        claim(analysis, look),
        look.superiority
    );
    let others = [
        look.inferiority.map(|least| format!("an arm is inferior below {least}")),
        look.equivalence.map(|above| match look.equivalent {
            Some(found) => {
                format!("equivalence needs a chance above {above}, and has {}", chance(found))
            }
            None => format!("equivalence needs a chance above {above}"),
        }),
        look.futility.map(|above| format!("futility needs one above {above}")),
    ];
    let margin = analysis.margin.map(|margin| format!(", with a margin of {}", short(margin)));
    let all = Vec::from_iter([claimed].into_iter().chain(others.into_iter().flatten()));
    let drops = |arm: &PosteriorFinding| !arm.closed && arm.decision == Ruling::Inferiority;
    let again = match look.compare == "best" && look.arms.iter().any(drops) {
        true => " Once an arm is inferior, the others' chances are found again without it.",
        false => "",
    };
    format!("At this look{}, {}.{again}", margin.unwrap_or_default(), all.join("; "))
}

/// A sentence for the committee, which names each arm by `name`.
pub(crate) fn recommendation(
    analysis: &Analysis,
    (look, own): (&Look, &PosteriorLook),
    name: fn(&str) -> String,
) -> String {
    let is_new = |arm: &&PosteriorFinding| {
        !arm.closed && !matches!(arm.decision, Ruling::Continue | Ruling::NoClaim)
    };
    let found =
        |arm: &PosteriorFinding| format!("{} is {}", name(&arm.arm), ruling(analysis, own, arm));
    let mut found = Vec::from_iter(own.arms.iter().filter(is_new).map(found));
    if look.decision == Ruling::Success {
        let earlier = own.arms.iter().filter(|arm| arm.closed && arm.decision == Ruling::Success);
        found.extend(earlier.map(|arm| format!("{} was claimed earlier", name(&arm.arm))));
    }
    let action = match (look.decision, found.len()) {
        (Ruling::Continue, 0) => "go on, since no threshold is passed",
        (Ruling::Continue, 1) => "close that arm, and go on",
        (Ruling::Continue, _) => "close those arms, and go on",
        (Ruling::Success, _) if analysis.is_final => "end the trial with a claim",
        (Ruling::Success, _) => "stop, with a claim",
        (Ruling::Equivalence, _) => "end the trial for equivalence",
        (Ruling::Futility, _) => "end the trial, with no arm left beside the control",
        _ => "end the trial with no claim",
    };
    match found.is_empty() {
        true => plan(look, action),
        false => format!("By the posterior, {}. {}", listed(found), plan(look, action)),
    }
}
