//! The next patient's probabilities, from the data so far.

use serde::Serialize;

use super::balance;
use super::cohort::in_order;
use super::retrace::{Retraced, retrace};
use crate::Result;
use crate::design::Design;
use crate::design::allocator::Place;
use crate::design::rule::{Allocate, State};
use crate::outcome::Posterior;
use crate::records::TrialData;
use crate::results::{FORMAT, VERSION};
use crate::study::Study;
use crate::wording::{Advice, Phrasebook, Syntax, Worded};

/// What the design would offer the next patient.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Next {
    /// [`FORMAT`].
    pub format: u32,
    /// [`VERSION`].
    pub version: &'static str,
    /// The study's title.
    pub title: Option<String>,
    /// The design's name.
    pub design: String,
    /// The next patient's number in the trial, from 1.
    pub patient: usize,
    /// The patient's stratum, if the design is stratified. The arms' counts are then the
    /// stratum's.
    pub stratum: Option<String>,
    /// Each arm, in the study's order.
    pub arms: Vec<NextArm>,
    /// In a study with a prior: the level of the credible intervals.
    pub confidence: Option<f64>,
    /// Under Atkinson's coin: the [loss](crate::Evaluation::loss) of the patients so far.
    pub loss: Option<f64>,
    /// How the probabilities come about.
    pub why: String,
    /// How the data were read.
    pub notes: Vec<String>,
    /// What the user should know before relying on the probabilities.
    pub warnings: Vec<String>,
    #[serde(skip)]
    phrases: Phrasebook,
}

impl Worded for Next {
    fn worded(self, syntax: &dyn Syntax) -> Self {
        let [notes, warnings] =
            [&self.notes, &self.warnings].map(|lines| self.phrases.word(lines, syntax));
        Self { notes, warnings, ..self }
    }
}

/// One arm of a [`Next`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NextArm {
    /// The arm's name.
    pub name: String,
    /// The patients assigned, those without an outcome included.
    pub patients: usize,
    /// The outcomes behind the estimate; for survival, the events.
    pub observed: usize,
    /// The design's estimate of the success rate, the mean, or the mean time. Under a `model`, it is
    /// the prediction for this patient.
    pub estimate: Option<f64>,
    /// The target share at the estimates. An urn tends to it, but does not steer by it.
    pub target: Option<f64>,
    /// Under a `model`, where that is this patient's own: its mean over the patients so far.
    pub mean_target: Option<f64>,
    /// The chance that the next patient gets this arm.
    pub probability: f64,
    /// In a study with a prior: from the outcomes known now, which a standing target may not yet use.
    pub posterior: Option<Posterior>,
}

/// The next patient's probabilities. Nothing is drawn and nothing is stored.
///
/// `factors` has the patient's `(factor, level)` names; those that the design uses are needed.
/// Where a rule makes draws of its own that data do not show, such as block sizes, the
/// probabilities are averaged over them. A survival trial's clock stands at the latest time in the
/// data.
///
/// ```
/// let study = erade::Study::parse("design = { rule = 'complete', ratio = [3, 1] }")?;
/// let next = erade::next(&study, &erade::TrialData::default(), &[])?;
/// assert_eq!(next.arms[0].probability, 0.75);
/// # Ok::<(), erade::Error>(())
/// ```
///
/// # Errors
/// Unless the study has exactly one design, the data fit the study, and the factors are complete.
pub fn next(study: &Study, data: &TrialData, factors: &[(&str, &str)]) -> Result<Next> {
    next_with(study, data, factors, &[])
}

/// The same for a patient with these `(covariate, value)` pairs; those that the design uses are needed.
///
/// # Errors
/// As [`next`], and if a covariate is lacking or is outside its range.
pub fn next_with(
    study: &Study,
    data: &TrialData,
    factors: &[(&str, &str)],
    covariates: &[(&str, f64)],
) -> Result<Next> {
    let study = &*study.as_run_in(data);
    let design = study.only_design()?;
    let given = study.some_levels(factors)?;
    if let Some(absent) = design.factors().find(|&factor| given[factor].is_none()) {
        return Err(study.factors()[absent].not_given());
    }
    let levels: Vec<usize> = given.iter().map(|level| level.unwrap_or(0)).collect();
    let (cohort, mut notes) = in_order(study, data)?;
    for (at, factor) in study.factors().iter().enumerate() {
        if given[at].is_some() && design.factors().all(|used| used != at) {
            notes.push(format!("the design does not use the factor {:?}", factor.name()).into());
        }
    }
    let values = values(study, design, covariates, &mut notes)?;
    let Retraced { mut observer, doubt } = retrace(study, design, data, &cohort, &mut []);
    let times = cohort.entries.iter().flat_map(|entry| [entry.enrolled, entry.observed]);
    let now = times.filter(|time| time.is_finite()).fold(0.0, f64::max);
    let (place, mut probabilities) = (Place::of(design, &levels, &values), vec![0.0; design.arms]);
    observer.offer(design, &place, now, &mut probabilities);

    let estimates = observer.allocator.means(design, &place, now);
    let observed = observer.allocator.informative(design, &place);
    let state = observer.allocator.state(design, &place);
    let target = observer.allocator.aimed_at(design, &place, now);
    let posteriors = study.prior.as_ref().map(|prior| {
        let (all, open) = observer.allocator.posteriors(design, &place, prior, now);
        Posterior::of_arms(all, open, study.control(), design.test().tail())
    });
    let of_arm = |(arm, name): (usize, &String)| NextArm {
        name: name.clone(),
        patients: state.counts[arm] as usize,
        observed: observed[arm] as usize,
        estimate: estimates[arm],
        target: target.as_ref().map(|target| target[arm]),
        mean_target: (design.is_tailored() && !design.is_burning_in(&state))
            .then(|| state.target[arm]),
        probability: probabilities[arm],
        posterior: posteriors.as_ref().and_then(|all| all[arm].clone()),
    };
    let mut warnings = [data.doubts(), study.cautions()].concat();
    warnings.extend(doubt.map(Into::into));
    if let Some(planned) =
        study.patients().iter().max().filter(|&&planned| cohort.entries.len() >= planned)
    {
        warnings
            .push(format!("the trial has reached its planned size of {planned} patients").into());
    }
    if data.has_stopped || data.has_ended_early {
        warnings.push("the export says that the trial is closed".into());
    }
    let level = |at: usize| {
        let factor = &study.factors()[at];
        format!("{} = {}", factor.name(), factor.levels()[levels[at]])
    };
    let balances_a_model = design.model.is_some() && !design.is_tailored();
    let mut phrases = Phrasebook::default();
    Ok(Next {
        format: FORMAT,
        version: VERSION,
        confidence: study.prior.as_ref().map(|_| design.test().confidence()),
        title: study.title().map(String::from),
        design: design.name().into(),
        patient: cohort.entries.len() + 1,
        stratum: design.strata.factors().map(level).reduce(|all, level| format!("{all}, {level}")),
        arms: study.arms().iter().enumerate().map(of_arm).collect(),
        loss: if balances_a_model { balance::loss(study, &cohort) } else { None },
        why: why(study, design, &state, observer.allocator.is_falling_back(design, &place)),
        notes: phrases.enter(notes),
        warnings: phrases.enter(warnings),
        phrases,
    })
}

/// A value for each covariate: 0 where the design needs none.
fn values(
    study: &Study,
    design: &Design,
    pairs: &[(&str, f64)],
    notes: &mut Vec<Advice>,
) -> Result<Vec<f64>> {
    let value = |(at, (given, covariate)): (usize, (Option<f64>, &crate::Covariate))| {
        let is_used = design.covariates().contains(&at);
        if given.is_some() && !is_used {
            notes.push(
                format!("the design does not use the covariate {:?}", covariate.name()).into(),
            );
        }
        match given {
            Some(value) => covariate.check(value).map(|()| value),
            None if is_used => Err(covariate.not_given()),
            None => Ok(0.0),
        }
    };
    study.some_values(pairs)?.into_iter().zip(study.covariates()).enumerate().map(value).collect()
}

fn why(study: &Study, design: &Design, state: &State<'_, f64>, target_failed: bool) -> String {
    if design.is_burning_in(state) {
        let (per_arm, total) =
            (design.burn_in, design.burn_in * state.open.count(0.0, design.arms) as usize);
        return format!(
            "burn-in: the first {total} patients are {per_arm} for each arm in random order, and \
             {} are assigned",
            state.assigned
        );
    }
    let closed = state.open.0.iter().zip(study.arms()).filter(|(open, _)| **open == 0.0);
    let mut clauses = Vec::from_iter(closed.map(|(_, name)| format!("{name} is closed")));
    if target_failed && design.is_tailored() {
        clauses.push(
            "the model gives this patient no target, so it is equal shares: an arm has too few outcomes or none in some \
             level, a covariate is constant or follows from the others, or a prediction is impossible"
                .into(),
        );
    } else if target_failed {
        clauses.push("the target cannot be computed yet, so it is equal shares".into());
    }
    if design.rule.corrects() {
        let gaps = state
            .counts
            .iter()
            .zip(state.target)
            .enumerate()
            .map(|(arm, (count, share))| state.open.keep(arm, count - share * state.assigned));
        let furthest =
            gaps.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, gap)| *gap < -1e-9);
        clauses.push(furthest.map_or("every arm is on target".into(), |(arm, gap)| {
            format!("{} is {:.2} patients under its target", study.arms()[arm], -gap)
        }));
    }
    if design.update_every > 1 {
        clauses.push(format!("the target is updated every {} patients", design.update_every));
    }
    clauses.push(design.rule.principle().into());
    if design.is_tailored() && design.rule.corrects() {
        clauses.push(
            "that goes by the mean of all the patients' targets, and moves this patient's own"
                .into(),
        );
    } else if design.model.is_some() && state.own.iter().all(|&gain| gain == 0.0 || gain == 1.0) {
        clauses.push("the patients so far cannot yet say which that is for someone like this, so the shares are equal".into());
    }
    if design.rule.has_hidden_draws() {
        clauses.push("the rule's own draws are not in the data, and are averaged over".into());
    }
    clauses.join("; ")
}
