//! A real trial's data: the next assignment, and the analysis.

mod balance;
mod bayesian;
mod cohort;
mod design_based;
mod effects;
mod flaws;
mod next;
mod occasion;
mod path;
mod record;
mod report;
mod rerandomize;
mod retrace;
mod summaries;
mod verdict;

pub use balance::{CovariateBalance, CovariateGroup};
pub use bayesian::{PosteriorFinding, PosteriorLook, chances_of_best};
pub use next::{Next, NextArm, next, next_with};
pub use report::{
    Analysis, Bin, CoursePoint, Effect, Look, LookBars, Period, Rerandomization, Ruling, Stagewise,
};

use self::design_based::Found;
use crate::inference::{Evidence, Statistic};
use crate::math::finite;
use crate::monitor::{IntervalMethod, Sample, TestPlan, critical};
use crate::options::Options;
use crate::outcome::{Family, SurvivalCurve, with_family};
use crate::records::{Cohort, TrialData};
use crate::regression::FEWER_LEVELS;
use crate::results::{ByStatistic, FORMAT, VERSION};
use crate::study::Study;
use crate::wording::{Advice, Command, Phrasebook};
use crate::{Error, Result, advice};

/// Summaries, effects and p-values of a trial's data.
///
/// The re-randomization and exact tests need the study to have exactly one design, and the
/// assignments to be plausible under it. Otherwise they are left out, and the result says why.
///
/// ```
/// use erade::{Patient, Response, Statistic, Status, Study, TrialData};
///
/// // The Michigan ECMO trial: the second infant, and no other, had conventional care and died.
/// let infant = |index| Patient::new(usize::from(index == 1), Status::Known(Response::Binary(index != 1)));
/// let data = TrialData::new((0..12).map(infant).collect());
/// let analysis = erade::analyze(&Study::parse("design.rule = 'rpw'")?, &data, &Default::default())?;
/// assert!((analysis.p.get(Statistic::Rerandomization).unwrap() - 1.0 / 13.0).abs() < 1e-12);
/// # Ok::<(), erade::Error>(())
/// ```
///
/// # Errors
/// If there is no patient, or one does not fit the study.
pub fn analyze(study: &Study, data: &TrialData, options: &Options) -> Result<Analysis> {
    let study = &*study.as_run_in(data);
    let (mut cohort, notes) = cohort::in_order(study, data)?;
    cohort.tie_close_times();
    if cohort.entries.is_empty() {
        return Err(Error::input("the data have no patients to analyse")
            .with_advice(advice![Command::Next, " works on a trial about to start"]));
    }
    if let Some(excess) = study.test().regression().and_then(|own| own.excess(cohort.entries.len()))
    {
        return Err(Error::input(excess).with_help(FEWER_LEVELS).with_field("test.adjust"));
    }
    with_family!(study.outcome().kind, F => analyze_as::<F>(study, data, &cohort, notes, options))
}

fn analyze_as<F: Family>(
    study: &Study,
    data: &TrialData,
    cohort: &Cohort,
    mut notes: Vec<Advice>,
    options: &Options,
) -> Result<Analysis> {
    let (test, outcome) = (study.test(), study.outcome());
    let tallied = test.tallied::<F>(cohort, cohort.entries.len());
    let sample = Sample { test, data: tallied.data() };
    let statistics = ByStatistic::from_options(
        test.large_sample_statistics()
            .map(|statistic| (statistic, finite(sample.overall(statistic).value))),
    );
    let mut p = Vec::from_iter(
        test.large_sample_statistics().map(|statistic| (statistic, p_value(&sample, statistic))),
    );
    notes.extend(undefined_tests(&p));
    notes.extend(unknown_outcomes(cohort));

    let mut found = options.run(|run| design_based::tests(study, data, cohort, &sample, run))?;
    p.extend(found.p.iter().map(|(statistic, p)| (statistic, Some(p))));
    let p = ByStatistic::from_options(p);
    let mut effects = effects::against_control(study, &sample);
    if let Some(interval) = found.interval {
        effects::add_design_based(&mut effects[0], interval, test.interval);
    }
    let (interval_note, interval_warning) = absent_interval(test, &found);

    let mut warnings = [data.doubts(), study.cautions_for_testing(), found.warnings].concat();
    if let ([design], []) = (study.designs(), study.patients()) {
        warnings
            .extend(design.small_strata(cohort.entries.len()).map(|warning| design.about(warning)));
    }
    warnings.extend(
        design_based::disagreement(study, &p, found.rerandomization.as_ref()).map(Advice::from),
    );
    if let Some(adjusted) = &tallied.adjusted {
        let remarks = if test.is_by_regression() { &mut warnings } else { &mut notes };
        remarks.extend(flaws::doubts(study, cohort, adjusted).into_iter().map(Advice::from));
    }
    warnings.extend(interval_warning);
    notes.extend(F::FACTS.words.note.map(Advice::from));
    notes.extend(found.notes);
    notes.extend(study.loss_note(study.only_design().ok()).map(Advice::from));
    notes.extend(interval_note);
    notes.extend(critical::notes(test).into_iter().map(Advice::from));
    notes.extend(effects::unmatched(study, &tallied));
    if !test.is_by_regression() {
        notes.extend(effects::lacking::<F>(&effects));
    }

    let verdict = verdict::decide(study, &sample, (data, cohort, options), &p, &mut effects)?;
    notes.extend(allowance_for_looks(test, &effects).map(Advice::from));
    notes.extend(verdict.notes);
    warnings.extend(verdict.warnings);
    warnings.extend(replanned(data));

    let mut arms = summaries::arms::<F>(study, &cohort.entries);
    bayesian::add_posteriors::<F>(
        study,
        cohort,
        (sample.data.tallies, verdict.open),
        &mut arms,
        &mut found.course,
    );
    let mut phrases = Phrasebook::default();
    Ok(Analysis {
        format: FORMAT,
        version: VERSION,
        title: study.title().map(String::from),
        outcome: outcome.kind,
        design: study.only_design().ok().map(|design| design.name().into()),
        patients: cohort.entries.len(),
        control: study.arms()[study.control()].clone(),
        arms,
        confidence: test.confidence(),
        effects,
        statistic: test.statistic,
        level: test.level,
        sides: test.sides,
        margin: test.margin,
        global: test.is_global(),
        statistics,
        p,
        critical: verdict.critical,
        is_final: verdict.is_final,
        reject: verdict.reject,
        look: verdict.look,
        conditional_power: verdict.conditional.map(|[power, _]| power),
        conditional_error: verdict.conditional.map(|[_, error]| error),
        rerandomization: found.rerandomization,
        loss: balance::loss(study, cohort),
        balance: balance::of_covariates::<F>(study, cohort),
        periods: summaries::periods::<F>(study, &cohort.entries),
        course: found.course,
        survival_curve: SurvivalCurve::of_arms(study.arms(), &cohort.entries),
        notes: phrases.enter(notes),
        warnings: phrases.enter(warnings),
        measured: *outcome,
        phrases,
    })
}

/// A note for each. The regression gives reasons of its own.
fn undefined_tests(p: &[(Statistic, Option<f64>)]) -> impl Iterator<Item = Advice> {
    let undefined =
        p.iter().filter(|(statistic, p)| p.is_none() && *statistic != Statistic::Regression);
    undefined.map(|(statistic, _)| {
        let name = statistic.name();
        format!("the {name} test is undefined: an arm has too few outcomes, or they do not vary")
            .into()
    })
}

fn unknown_outcomes(cohort: &Cohort) -> Option<Advice> {
    let patients = cohort.entries.len();
    let unknown = cohort.entries.iter().filter(|entry| entry.response.is_none()).count();
    (unknown > 0).then(|| {
        format!(
            "{unknown} of {patients} patients have no outcome: they count as assigned, and in no \
             estimate or test"
        )
        .into()
    })
}

fn replanned(data: &TrialData) -> Option<Advice> {
    let known = Some(data.replanned_after).filter(|&known| known > 0)?;
    let warning = format!(
        "the test or the size was amended when the outcomes of {known} of the patients were known: \
         the level holds only if that was decided without sight of the results. Analyse with the \
         amended study, which `erade trial export study` gives"
    );
    Some(warning.into())
}

/// Why there is no design-based interval: a note, or else a warning if the study plans one.
fn absent_interval(test: &TestPlan, found: &Found) -> (Option<Advice>, Option<Advice>) {
    if found.interval.is_some() {
        return (None, None);
    }
    let reason = found.no_interval.as_deref();
    if test.interval == IntervalMethod::Score {
        let reason = reason.filter(|_| test.interval_obstacle().is_none());
        let note = reason.map(|reason| format!("there is no design-based interval: {reason}"));
        return (note.map(Advice::from), None);
    }
    let warning = format!(
        "the study plans the `{}` interval, but the one given is the large-sample one: {}",
        test.interval.name(),
        reason.unwrap_or("it needs the design that drew the arms")
    );
    (None, Some(warning.into()))
}

/// Which of the results allow for the looks.
fn allowance_for_looks(test: &TestPlan, effects: &[Effect]) -> Option<&'static str> {
    Some(match () {
        () if test.is_bayesian() => {
            "the posterior decides; p-values and confidence intervals are for comparison, and allow \
             for no look"
        }
        () if !test.has_looks() => return None,
        () if effects.iter().all(|effect| effect.stagewise.is_none()) => {
            "p-values and intervals are not adjusted for the interim looks"
        }
        () if test.arms == 2 => "only the stage-wise results allow for the interim looks",
        () => {
            "only the stage-wise results allow for the interim looks, and none for there being \
             several arms"
        }
    })
}

/// The large-sample p-value of the trial. Unless all arms are tested together, it is Bonferroni's
/// over the comparisons with control.
fn p_value<F: Family>(sample: &Sample<'_, F, f64>, statistic: Statistic) -> Option<f64> {
    let (arms, sides) = (sample.test.arms, sample.test.sides);
    let tail =
        |groups, Evidence { value, df }| sample.test.outcome.reference(groups).tail(value, df);
    if sample.test.has_one_statistic() {
        return finite(tail(arms, sample.overall(statistic)));
    }
    let mut least = f64::NAN;
    sample.strongest(statistic, |evidence| least = least.min(tail(2, evidence)));
    finite(least).map(|least| (least * (sides * (arms - 1)) as f64).min(1.0))
}
