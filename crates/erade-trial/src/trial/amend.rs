//! Changing the study of a running trial, where that changes nothing already done.

use erade::Study;
use serde::Serialize;

use super::study_keys::{differences, with_site};
use crate::event::{Event, Revision};
use crate::protocol::{Protocol, design_position};
use crate::state::{Record, State};
use crate::{Difference, Error, Remedy, Result, Right, Trial, text};

/// The keys that may change, each with all that is under it.
const AMENDABLE: [&str; 13] = [
    "title",
    "patients",
    "scenario",
    "data",
    "test",
    "design.name",
    "design.test",
    "outcome.range",
    "trial.sites",
    "trial.id_pattern",
    "trial.eligibility",
    "trial.next_step",
    "trial.time_zone",
];

/// What an amendment changes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Amendment {
    /// Empty if the study is the same, and then nothing is recorded.
    pub changes: Vec<Difference>,
    /// What follows from them.
    pub warnings: Vec<String>,
}

impl Trial<'_> {
    /// Goes on under another study: with more sites or levels, or another size, range, form of ids,
    /// eligibility or analysis. The arms, the outcome, the design and the blinding cannot change.
    pub fn amend(&self, study: &Study, reason: &str) -> Result<Amendment> {
        self.write(Right::Oversee, |writer, _| {
            let (revision, amendment) = plan(writer.state(), study, reason)?;
            if !amendment.changes.is_empty() {
                writer.append(Event::Amended(revision.into()))?;
            }
            Ok(amendment)
        })
    }

    /// What [`amend`](Self::amend) would change, without changing it.
    pub fn check_amendment(&self, study: &Study, reason: &str) -> Result<Amendment> {
        self.read(Right::Oversee, |state, _| Ok(plan(state, study, reason)?.1))
    }
}

fn plan(state: &State, study: &Study, reason: &str) -> Result<(Revision, Amendment)> {
    let (old, design) = (&state.protocol, design_position(study)?);
    // A ledger that kept the first release's default test goes on keeping it.
    let today = Protocol::new(old.study.source(), old.design, true)?;
    let stratified_default = today.study.test() == old.study.test();
    let new = Protocol::new(study.source(), design, stratified_default)?;
    new.check_zones()?;
    let changes = differences(&old.study, &new.study);
    refuse_frozen(&changes, &old.study, &new.study)?;
    let mut problems = missing_names(&old.study, &new);
    let remedy = (!problems.is_empty()).then_some(Remedy::StartFromStudyInForce);
    problems.extend(obstacles(state, &new));
    problems.extend(narrow_ranges(state, &new.study));
    refuse(&problems).map_err(|error| error.with_remedy(remedy))?;
    let (study, reason) = (study.source().into(), text::reason(reason)?);
    let revision = Revision { study, design, stratified_default, changes: changes.clone(), reason };
    Ok((revision, Amendment { changes, warnings: consequences(state, &new) }))
}

fn refuse(problems: &[String]) -> Result<()> {
    if problems.is_empty() {
        return Ok(());
    }
    Err(Error::conflict(format!("nothing was amended:\n  {}", problems.join("\n  "))))
}

fn refuse_frozen(changes: &[Difference], old: &Study, new: &Study) -> Result<()> {
    let frozen = "the arms, outcome, factors, covariates, design, prior, name and blinding";
    let refused = changes.iter().filter(|change| !is_amendable(&change.key));
    refuse(&Vec::from_iter(refused.map(|change| format!("{change}: {frozen} are frozen"))))?;
    let fixed = |study: &Study| {
        let factors = Vec::from_iter(study.factors().iter().map(|factor| factor.name().to_owned()));
        let covariates =
            Vec::from_iter(study.covariates().iter().map(|covariate| covariate.name().to_owned()));
        (study.arms().to_vec(), study.outcome().kind(), factors, covariates)
    };
    if fixed(old) == fixed(new) {
        return Ok(());
    }
    let frozen = "the arms, the kind of outcome and the order of the factors and covariates";
    refuse(&[format!("{frozen} are frozen")])
}

fn is_amendable(key: &str) -> bool {
    let is_under = |part: &&str| {
        key.strip_prefix(part).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    AMENDABLE.iter().any(is_under)
        || (key.starts_with("factor.") && (key.ends_with(".levels") || key.ends_with(".frequency")))
        || (key.starts_with("covariate.") && !key.ends_with(".name"))
}

/// A problem for each level or site that the new study lacks.
fn missing_names(old: &Study, new: &Protocol) -> Vec<String> {
    let factors = old.factors().iter().zip(new.study.factors());
    let levels = factors.map(|(old, new)| (old.levels(), new.levels()));
    let sites = new.site_factor.is_none().then_some((&old.trial().sites[..], &new.sites[..]));
    let missing = levels
        .chain(sites)
        .flat_map(|(old, new)| old.iter().filter(move |name| !new.contains(name)));
    Vec::from_iter(missing.map(|name| {
        format!(
            "{name:?} is missing, and a site or a level can be added but never removed or \
             respelt; start from the study in force"
        )
    }))
}

/// What the trial's course so far rules out.
fn obstacles(state: &State, new: &Protocol) -> Vec<String> {
    let mut problems = Vec::new();
    if !state.looks.is_empty() && new.decides_unlike(&state.protocol) {
        problems.push(
            "a look has been taken, so the test and the size that its boundaries rest on are frozen"
                .into(),
        );
    }
    if state.is_closed(state.protocol.study.control()) && !new.study.test().is_among_all() {
        problems
            .push("the control is closed, so the test must go on comparing all the arms".into());
    }
    if state.protocol.sites.is_empty() && !new.sites.is_empty() {
        problems.push("the trial was created without sites, so it cannot have any".into());
    }
    if new.planned != state.protocol.planned && new.planned < state.enrolled() {
        problems.push(format!("patients: {} are already enrolled", state.enrolled()));
    }
    problems
}

/// A problem for each new range that leaves out recorded values.
fn narrow_ranges(state: &State, new: &Study) -> Vec<String> {
    let mut problems = Vec::new();
    let mut check_range = |key: &str, what: &str, is_outside: &dyn Fn(&Record) -> bool| {
        let outside = state.counted().filter(|record| is_outside(record));
        if let count @ 1.. = outside.clone().count() {
            problems.push(format!(
                "{key}.range: it leaves out {count} of the recorded {what}, such as {}; correct \
                 those first, or widen it",
                text::list(outside.take(5).map(|record| &record.id))
            ));
        }
    };
    check_range("outcome", "outcomes", &|record| {
        record.outcome.status().outside_range(new.outcome()).is_some()
    });
    for (at, covariate) in new.covariates().iter().enumerate() {
        check_range(&format!("covariate.{}", covariate.name()), "values", &|record| {
            covariate.check(record.stratum.covariates[at]).is_err()
        });
    }
    problems
}

fn consequences(state: &State, new: &Protocol) -> Vec<String> {
    let (old, mut warnings) = (&state.protocol, Vec::new());
    let (before, test) = (old.study.test(), new.study.test());
    if before.statistic != test.statistic {
        let [before, after] = [before, test].map(|test| test.statistic.name());
        warnings
            .push(format!("the planned test was the {before} test, and is now the {after} test"));
    }
    if new.planned != old.planned {
        warnings.push(
            "the type I error, any looks and any `critical` were worked out for the old size, so \
             calibrate again; a size that is chosen from unblinded results inflates the error"
                .into(),
        );
    }
    if new.planned != old.planned && new.study.designs()[0].uses_size() {
        warnings.push(
            "the target depends on the planned size, and follows the new one from its next update; \
             the re-randomization test will not redraw the patients whom the old one steered"
                .into(),
        );
    }
    if new.decides_unlike(old) && state.known_outcomes() > 0 {
        warnings.push(
            "outcomes are already known, so analyses of the export will say that the test or the \
             size was amended after them"
                .into(),
        );
    }
    warnings.extend(new.study.new_level_warnings(&old.study));
    let trial = new.study.trial();
    if trial.id_pattern != old.study.trial().id_pattern {
        let mut unfit = state.counted().filter(|r| !trial.allows_id(&r.id, r.site()));
        warnings.extend(unfit.next().map(|record| {
            format!(
                "enrolled ids such as {:?} do not fit `id_pattern`; they stay, but no new one like \
                 them is taken",
                record.id
            )
        }));
    }
    warnings
}

/// The amendment that adds a level to the factor `site`.
pub(super) fn adding_site(state: &State, site: &str) -> Result<Revision> {
    // The messages could quote the design, which a manager must not see.
    let study = with_site(&state.protocol.study, site).map_err(|_| {
        Error::conflict(
            "the study cannot take this site as it is; the trial's statistician can amend it",
        )
    })?;
    Ok(plan(state, &study, "Added a site")?.0)
}
