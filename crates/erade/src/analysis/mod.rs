//! A real trial's data: the next assignment, and the analysis.

mod design_based;
mod effects;
mod next;
mod report;
mod retrace;
mod summaries;
mod verdict;

pub use next::{Next, NextArm, next};
pub use report::{
    Analysis, ArmSummary, Bin, CoursePoint, Effect, Interval, Period, Rerandomization,
};

use crate::inference::cohort::{Cohort, Entry};
use crate::inference::{Details, Evidence, Reference, Sample, critical};
use crate::math::finite;
use crate::options::Options;
use crate::outcome::OutcomeKind;
use crate::records::{Patient, Response, Status, TrialData};
use crate::results::{ByStatistic, FORMAT, VERSION};
use crate::study::{Statistic, Study};
use crate::{Error, Result};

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
    let (mut cohort, mut notes) = in_order(study, data)?;
    cohort.tie_close_times();
    if cohort.entries.is_empty() {
        return Err(Error::input("the data have no patients to analyse")
            .with_help("`erade next` works on a trial about to start"));
    }
    let (test, kind) = (study.test(), study.outcome().kind);
    let details = Details::new(study, &cohort, f64::INFINITY);
    let sample = Sample { study, tallies: &details.tallies, details: Some(&details) };
    let large_sample: Vec<Statistic> =
        test.statistics(kind).into_iter().filter(|s| !s.is_design_based()).collect();
    let overall: Vec<_> =
        large_sample.iter().map(|&statistic| (statistic, sample.overall(statistic))).collect();
    let mut p: Vec<_> =
        large_sample.iter().map(|&statistic| (statistic, p_value(&sample, statistic))).collect();
    for (statistic, _) in p.iter().filter(|entry| entry.1.is_none()) {
        notes.push(format!(
            "the {} test is undefined: an arm has too few outcomes, or they do not vary",
            statistic.name()
        ));
    }
    let unknown = cohort.entries.iter().filter(|entry| entry.response.is_none()).count();
    if unknown > 0 {
        notes.push(format!(
            "{unknown} of {} patients have no outcome: they count as assigned, and in no estimate \
             or test",
            cohort.entries.len()
        ));
    }

    let found = options.run(|run| design_based::tests(study, data, &cohort, &sample, run))?;
    p.extend(found.p.iter().map(|(statistic, p)| (statistic, Some(p))));
    let p = ByStatistic::from_options(p);
    let mut warnings = [&data.warnings[..], &critical::warnings(study), &found.warnings].concat();
    if let ([design], []) = (study.designs(), study.patients()) {
        warnings.extend(
            design
                .small_strata(cohort.entries.len())
                .map(|warning| format!("design {:?}: {warning}", design.name())),
        );
    }
    warnings.extend(design_based::disagreement(study, &p, found.rerandomization.as_ref()));
    notes.extend(found.notes);
    notes.extend(critical::notes(study));
    notes.extend(effects::unmatched(study, &details));
    notes.extend(
        test.has_looks()
            .then(|| "p-values and intervals are not adjusted for the interim looks".into()),
    );
    let verdict = verdict::decide(&sample, data, &p);
    notes.extend(verdict.note);
    Ok(Analysis {
        format: FORMAT,
        version: VERSION,
        title: study.title().map(String::from),
        outcome: kind,
        design: study.only_design().ok().map(|design| design.name().into()),
        patients: cohort.entries.len(),
        control: study.arms()[study.control()].clone(),
        arms: summaries::arms(study, &cohort.entries),
        confidence: test.confidence(),
        effects: effects::against_control(&sample, &details),
        statistic: test.statistic,
        level: test.level,
        sides: test.sides,
        statistics: ByStatistic::from_options(
            overall.iter().map(|(s, found)| (*s, finite(found.value))),
        ),
        p,
        critical: verdict.critical,
        is_final: verdict.is_final,
        reject: verdict.reject,
        rerandomization: found.rerandomization,
        periods: summaries::periods(study, &cohort.entries),
        course: found.course,
        notes,
        warnings,
    })
}

/// The large-sample p-value of the trial. One-sided, it is Bonferroni's over the comparisons with
/// control.
fn p_value(sample: &Sample<'_, f64>, statistic: Statistic) -> Option<f64> {
    let (kind, arms, sides) =
        (sample.study.outcome().kind, sample.tallies.len(), sample.study.test().sides);
    let tail = |groups, Evidence { value, df }| Reference::of(kind, groups).tail(value, df);
    if sides == 2 {
        return finite(tail(arms, sample.overall(statistic)) * if arms == 2 { 2.0 } else { 1.0 });
    }
    let mut least = f64::NAN;
    sample.strongest(statistic, |evidence| least = least.min(tail(2, evidence)));
    finite(least).map(|least| (least * (arms - 1) as f64).min(1.0))
}

/// The positions of the data's patients, in order of enrolment.
fn order(data: &TrialData) -> Vec<usize> {
    let mut order: Vec<usize> = (0..data.patients.len()).collect();
    let time = |index: &usize| counted_from(&data.patients[*index]).unwrap_or(0.0) + 0.0;
    order.sort_by(|a, b| time(a).total_cmp(&time(b)));
    order
}

/// When the design learned of a patient.
fn counted_from(patient: &Patient) -> Option<f64> {
    patient.enrolled.map(|enrolled| patient.entered.map_or(enrolled, |told| told.max(enrolled)))
}

fn describe(data: &TrialData, index: usize) -> String {
    data.patients[index]
        .id
        .as_ref()
        .map_or_else(|| format!("patient {}", index + 1), |id| format!("patient {id:?}"))
}

fn check(study: &Study, patient: &Patient, dated: bool) -> Result<()> {
    let fault =
        |message: &str| Err(Error::input(message).with_help("correct this patient's record"));
    patient.status.check(study.outcome().kind)?;
    study.check_levels(&patient.levels)?;
    if let Some((least, most)) = patient.status.outside_range(study.outcome()) {
        return fault(&format!("the outcome is outside the study's range, {least} to {most}"));
    }
    match (patient.enrolled, patient.observed) {
        _ if patient.arm >= study.arms().len() => fault("the arm is not one of the study's"),
        _ if patient.enrolled.is_some() != dated => {
            fault("some patients have a time of enrolment and others have none")
        }
        (a, b)
            if a.into_iter()
                .chain(b)
                .chain(patient.entered)
                .any(|time| time.is_nan() || time.abs() > 1e100) =>
        {
            fault("a time is not a finite number")
        }
        (Some(enrolled), Some(observed)) if observed < enrolled => {
            fault("the outcome is dated before enrolment")
        }
        _ => Ok(()),
    }
}

/// The checked patients in order of enrolment, with notes on what was assumed of order and timing.
fn in_order(study: &Study, data: &TrialData) -> Result<(Cohort, Vec<String>)> {
    let dated = data.patients.first().is_some_and(|patient| patient.enrolled.is_some());
    for (index, patient) in data.patients.iter().enumerate() {
        check(study, patient, dated).map_err(|error| {
            Error::input(format!("{}: {}", describe(data, index), error.message()))
                .with_help(error.help().unwrap_or_default())
        })?;
    }
    let order = order(data);
    let origin =
        order.first().and_then(|&first| counted_from(&data.patients[first])).unwrap_or(0.0);
    let entry = |patient: &Patient| {
        let enrolled = patient.enrolled.map_or(0.0, |time| time - origin);
        let earliest = match patient.status {
            Status::Pending => f64::INFINITY,
            Status::Known(Response::Survival { time, .. }) if dated => enrolled + time,
            _ => enrolled,
        };
        let observed =
            patient.observed.filter(|_| dated).map_or(earliest, |time| earliest.max(time - origin));
        let enrolled = counted_from(patient).map_or(0.0, |time| time - origin);
        let observed = observed.max(enrolled);
        Entry { arm: patient.arm, response: patient.status.response(), enrolled, observed }
    };
    let patients = || order.iter().map(|&index| &data.patients[index]);
    let cohort = Cohort {
        entries: patients().map(entry).collect(),
        levels: patients().flat_map(|patient| patient.levels.iter().copied()).collect(),
        entered: (0..order.len())
            .filter(|&at| data.patients[order[at]].entered.is_some())
            .collect(),
    };

    let known = || patients().filter(|patient| patient.status.response().is_some());
    let undated = known().filter(|patient| patient.observed.is_none()).count();
    let mut notes = data.notes.clone();
    if !dated && !order.is_empty() {
        notes.push(
            "with no `enrolled` column, rows are taken to be in order of enrolment, and each \
             outcome as known before the next patient"
                .into(),
        );
    } else if undated > 0 && study.outcome().kind != OutcomeKind::Survival {
        notes.push(format!(
            "{undated} outcomes have no `observed` time, and are taken as known before the next \
             patient"
        ));
    }
    Ok((cohort, notes))
}
