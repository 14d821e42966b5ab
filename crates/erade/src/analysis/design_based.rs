//! The two tests, and the interval, that take their distribution from the design.

use super::report::{CoursePoint, Rerandomization};
use super::rerandomize::rerandomize;
use super::retrace::{course, retrace};
use crate::design::Design;
use crate::exact::{self, Chain, DesignTests, NullLaw, total_successes};
use crate::inference::{Basis, Interval, Statistic};
use crate::monitor::{IntervalMethod, Sample};
use crate::options::Run;
use crate::outcome::Family;
use crate::records::{Cohort, TrialData};
use crate::redraw::Replay;
use crate::results::ByStatistic;
use crate::study::Study;
use crate::wording::{Advice, Section, Term, three_digits};
use crate::{Result, advice};

const LEFT_OUT: &str = "so the re-randomization and exact p-values are left out";

#[derive(Default)]
pub(super) struct Found {
    pub p: ByStatistic<f64>,
    pub rerandomization: Option<Rerandomization>,
    pub interval: Option<Interval>,
    /// Why there is none, if the design is known.
    pub no_interval: Option<String>,
    pub course: Vec<CoursePoint>,
    pub notes: Vec<Advice>,
    pub warnings: Vec<Advice>,
}

impl Found {
    fn with_note(mut self, note: impl Into<Advice>) -> Self {
        self.notes.push(note.into());
        self
    }

    fn with_warning(mut self, warning: impl Into<Advice>) -> Self {
        self.warnings.push(warning.into());
        self
    }
}

pub(super) fn tests<F: Family>(
    study: &Study,
    data: &TrialData,
    cohort: &Cohort,
    sample: &Sample<'_, F, f64>,
    run: &Run<'_>,
) -> Result<Found> {
    let mut found = Found { course: course(cohort, study.arms().len()), ..Found::default() };
    let design = match study.designs() {
        [design] => design,
        [] => return Ok(found.with_note(format!("the study gives no design, {LEFT_OUT}"))),
        several => {
            let problem = format!("the study has {} designs, {LEFT_OUT}; ", several.len());
            let warning =
                advice![problem, "name the one that was used with ", Term::Argument("design")];
            return Ok(found.with_warning(warning));
        }
    };
    if design.lacks_periods() {
        let note = advice![
            "the design's target needs `entry` and `follow_up` under ",
            Section::Outcome,
            ", ",
            LEFT_OUT
        ];
        return Ok(found.with_note(note));
    }
    if design.lacks_size() {
        let note = format!("the design's target needs `patients` to have one value, {LEFT_OUT}");
        return Ok(found.with_note(note));
    }
    if let Some(doubt) = retrace(study, design, data, cohort, &mut found.course).doubt {
        return Ok(found.with_warning(format!("{doubt}, {LEFT_OUT}")));
    }
    let (test, patients) = (study.test(), cohort.entries.len());
    let planned = design.planned.unwrap_or(patients);
    if F::HAS_SUCCESSES && (run.tests_by_design || test.interval != IntervalMethod::Score) {
        let totals = [0, 1].map(|arm| F::successes(sample.data.tallies)[arm]);
        found.no_interval = exact::interval_obstacle(test, design, patients)
            .or_else(|| data_obstacle(design, cohort))
            .or_else(|| {
                totals.iter().any(|arm| arm.count == 0.0).then(|| "an arm has no patient".into())
            });
        if found.no_interval.is_none() {
            let tests = DesignTests::new(test, design, [patients, planned], run)?;
            found.interval = Some(tests.interval(&totals));
        }
    }
    if !run.tests_by_design {
        return Ok(found);
    }
    if test.margin.is_some() {
        let note = format!("a margin's null is not that the arms are alike, {LEFT_OUT}");
        return Ok(found.with_note(note));
    }
    if !cohort.closures.is_empty() {
        found = found.with_note(
            "the re-randomization test closes each arm where the trial did, and does not take the \
             looks again",
        );
    }
    if cohort.amended_after == patients {
        return Ok(found.with_warning(format!(
            "every patient was randomized before an amendment changed the design, {LEFT_OUT}; for them, \
             give the study as it was, and take the column amended_in_ledger out of the data"
        )));
    }
    if let before @ 1.. = cohort.amended_after {
        found = found.with_warning(format!(
            "an amendment changed the design after {before} patients: the re-randomization test keeps \
             their arms and redraws only the rest, which costs it power, and no target is shown for them"
        ));
    }
    if let entered @ 1.. = cohort.entered.len() - cohort.amended_after {
        let is_known = |patient: &usize| cohort.entries[*patient].response.is_some();
        let kept = cohort.entered.iter().copied().filter(is_known).count();
        let redrawn = (0..patients).filter(is_known).count() - kept;
        let fact =
            format!("{entered} of {patients} arms were entered, and not drawn by the design");
        if redrawn == 0 {
            return Ok(found.with_note(format!("{fact}; no other has an outcome, {LEFT_OUT}")));
        }
        let remark = format!(
            "{fact}: the re-randomization test keeps them as given, counts them from when they \
             were entered, and redraws the rest"
        );
        found = match redrawn < kept {
            true => found.with_warning(format!("{remark}, which leaves it little power")),
            false => found.with_note(remark),
        };
    }
    let (p, distribution) = rerandomize(&Replay::<F>::new(test, design, cohort, planned), run)?;
    found.rerandomization = Some(distribution);
    let obstacle =
        exact::design_obstacle(design, &[patients], true).or_else(|| data_obstacle(design, cohort));
    let exact_p = match obstacle {
        None => {
            let chain = Chain::under_any_null(design, [patients, planned], run)?;
            let law = NullLaw::new(&chain, test, test.usual());
            Some(law.p_value(total_successes(sample) as usize, sample.overall(test.usual()).value))
        }
        Some(reason) => {
            let is_expected = F::HAS_SUCCESSES && design.arms == 2;
            let is_shared = test.interval == IntervalMethod::Score
                && found.no_interval.take_if(|own| *own == reason).is_some();
            let what =
                if is_shared { "exact p-value or design-based interval" } else { "exact p-value" };
            found.notes.extend(is_expected.then(|| format!("there is no {what}: {reason}").into()));
            None
        }
    };
    found.p = ByStatistic::from_options([
        (Basis::Redraws.statistic(), Some(p)),
        (Basis::Total.statistic(), exact_p),
    ]);
    Ok(found)
}

/// Why the trial did not run as the recursion has it, if it did not.
fn data_obstacle(design: &Design, cohort: &Cohort) -> Option<String> {
    if cohort.amended_after > 0 {
        return Some("an amendment changed the design".into());
    }
    if !cohort.entered.is_empty() {
        return Some("some arms were entered, and not drawn by the design".into());
    }
    if cohort.entries.iter().any(|entry| entry.response.is_none()) {
        return Some("some outcomes are missing or pending".into());
    }
    let is_late = design.is_response_adaptive() && !cohort.is_prompt();
    is_late.then(|| {
        "some outcomes were not known before the next patient, or were corrected later".into()
    })
}

/// A warning if a design-based p-value and the large-sample one fall on different sides of the
/// level, or a factor of ten apart where that matters.
pub(super) fn disagreement(
    study: &Study,
    p: &ByStatistic<f64>,
    redrawn: Option<&Rerandomization>,
) -> Option<String> {
    let (level, statistic) = (study.test().level, study.test().usual());
    let approximate = p.get(statistic)?;
    let least = redrawn
        .and_then(|redrawn| redrawn.draws)
        .map_or(0.0, |draws| 10.0 / draws as f64)
        .max(0.001);
    let disagrees = |valid: f64| (valid <= level) != (approximate <= level);
    let differs = |(other, valid): &(Statistic, f64)| {
        let (low, high) = (valid.min(approximate), valid.max(approximate));
        other.is_design_based() && (disagrees(*valid) || (high > least && high > 10.0 * low))
    };
    let (other, valid) = p.iter().find(differs)?;
    Some(format!(
        "the large-sample {} test (p = {}) and the {} test (p = {}) {}; only the second takes the design into account",
        statistic.name(),
        three_digits(approximate),
        other.name(),
        three_digits(valid),
        if disagrees(valid) { "disagree" } else { "lead to the same decision, but are far apart" }
    ))
}
