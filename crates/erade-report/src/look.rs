//! A real trial's look, and what its boundaries made of each arm, in words.

use erade::{Analysis, Effect, Look, Ruling};

use crate::words::listed;

/// The analysis's look, if the trial is monitored at several.
pub(crate) fn monitored(analysis: &Analysis) -> Option<&Look> {
    analysis.look.as_ref().filter(|look| !look.course.is_empty())
}

/// What a look counts, in the plural.
pub(crate) fn counts_of(by: &str) -> &str {
    if by == "enrolled" { "patients" } else { by }
}

/// Such as "Look 2 of 3, at 197 of 300 outcomes".
pub(crate) fn occasion(analysis: &Analysis, look: &Look) -> String {
    let which =
        if analysis.is_final { "The last look".into() } else { format!("Look {}", look.number) };
    let planned = look.planned.map(|planned| format!(" of {planned}")).unwrap_or_default();
    format!("{which}, at {}{planned} {}", look.information, counts_of(look.by))
}

/// What a look says of one arm.
pub(crate) fn ruling(analysis: &Analysis, effect: &Effect) -> Option<String> {
    let boundary = analysis.look.as_ref().and_then(|look| look.boundary);
    let is_by_step = effect.z.zip(boundary).is_some_and(|(z, boundary)| z.abs() < boundary);
    let claim = match effect.z {
        _ if analysis.margin.is_some() => "non-inferior",
        Some(z) if z < 0.0 => "worse",
        Some(_) => "better",
        None => "differs",
    };
    Some(match effect.decision? {
        Ruling::Success if effect.closed => "claimed earlier".into(),
        Ruling::Success if is_by_step => format!("{claim}, by Holm's step"),
        Ruling::Success => claim.into(),
        Ruling::Futility if effect.closed => "dropped earlier".into(),
        Ruling::Futility => "futile".into(),
        Ruling::Continue => "go on".into(),
        _ => "no claim".into(),
    })
}

/// A sentence for the committee, which names each arm by `name`.
pub(crate) fn recommendation(analysis: &Analysis, look: &Look, name: fn(&str) -> String) -> String {
    let those = |wanted: Ruling, say: &dyn Fn(&Effect) -> String| {
        let is_new = |effect: &&Effect| !effect.closed && effect.decision == Some(wanted);
        Vec::from_iter(analysis.effects.iter().filter(is_new).map(say))
    };
    let mut found = those(Ruling::Success, &|effect| {
        let claim = ruling(analysis, effect).unwrap_or_default();
        format!("{} has crossed its boundary ({claim})", name(&effect.arm))
    });
    found.extend(those(Ruling::Futility, &|effect| {
        format!("{} is under the futility bound", name(&effect.arm))
    }));
    let claimed = analysis.effects.iter().filter(|effect| effect.decision == Some(Ruling::Success));
    let is_harm =
        analysis.sides == 2 && claimed.clone().all(|effect| effect.z < Some(0.0) && !effect.closed);
    let earlier = claimed.filter(|effect| effect.closed);
    let earlier = String::from_iter(earlier.map(|effect| {
        let is_behind = analysis.sides == 2 && effect.z.is_some_and(|z| z < 0.0);
        let behind = if is_behind { ", and is worse than control" } else { "" };
        format!("{} was claimed earlier{behind}. ", name(&effect.arm))
    }));
    let action = match (look.decision, analysis.is_final) {
        (Ruling::Continue, _) if found.is_empty() => "go on, since no boundary is crossed",
        (Ruling::Continue, _) if found.len() == 1 => "close that arm, and go on",
        (Ruling::Continue, _) => "close those arms, and go on",
        (Ruling::Success, _) if is_harm => "end the trial, with control shown to be better",
        (Ruling::Success, false) => "stop, with a claim",
        (Ruling::Success, true) => "end the trial with a claim",
        (Ruling::Futility, _) => "stop for futility, though that is not binding",
        _ => "end the trial with no claim",
    };
    let plan = plan(look, action);
    match found.is_empty() {
        true => format!("{earlier}{plan}"),
        false => format!("{earlier}{}. {plan}", listed(found)),
    }
}

pub(crate) fn plan(look: &Look, action: &str) -> String {
    match look.stopped {
        true if look.decision == Ruling::Continue => format!(
            "The trial stopped as this look recommended; on the data as they now stand, the plan would \
             have been to {action}."
        ),
        true => format!("The trial stopped at this look; on these data the plan was to {action}."),
        false => format!("The plan is to {action}."),
    }
}
