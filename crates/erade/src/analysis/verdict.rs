//! Whether the planned test gives a verdict on these data, and which.

use crate::advice;
use crate::monitor::{Decision, Sample};
use crate::outcome::Family;
use crate::records::{Patient, Status, TrialData};
use crate::results::ByStatistic;
use crate::study::Study;
use crate::study::data_keys::MISSING;
use crate::wording::{Advice, Given, Term, short};

/// A finished trial may have a few blanks. With more than this part of them, outcomes are still
/// due.
const MOST_PENDING: f64 = 0.1;

#[derive(Default)]
pub(super) struct Verdict {
    pub is_final: bool,
    pub reject: Option<bool>,
    /// The critical value or the boundary, if one takes the place of a level.
    pub critical: Option<f64>,
    /// Why there is no verdict, if there is none.
    pub note: Option<Advice>,
}

pub(super) fn decide<F: Family>(
    study: &Study,
    sample: &Sample<'_, F, f64>,
    data: &TrialData,
    p: &ByStatistic<f64>,
) -> Verdict {
    let test = sample.test;
    let withheld = |is_final, reason: Advice| Verdict {
        is_final,
        critical: test.critical.filter(|_| !test.has_looks()),
        note: Some(advice!["there is no verdict: ", reason]),
        ..Verdict::default()
    };
    let look = match look(study, data) {
        Ok(look) => look,
        Err(reason) => return withheld(false, reason),
    };
    let is_final = look + 1 == test.looks.len();
    if study.designs().iter().any(|design| design.test() != test) {
        return withheld(
            is_final,
            advice![
                "the designs have different tests; name the one that was used with ",
                Term::Argument("design")
            ],
        );
    }
    let undefined = || {
        withheld(
            is_final,
            format!("the planned {} test is undefined on these data", test.statistic.name()).into(),
        )
    };
    if test.statistic.is_design_based() {
        let is_defined = !sample.overall(study.test().usual()).value.is_nan();
        let Some(p) = p.get(test.statistic).filter(|_| is_defined) else { return undefined() };
        return Verdict { is_final, reject: Some(p <= test.level + 1e-11), ..Verdict::default() };
    }
    let decision = Decision::new(study.test());
    let (rejects, value) = decision.rejects(sample, test.statistic, look);
    if value.is_nan() {
        return undefined();
    }
    let critical = if test.has_looks() { Some(decision.boundaries[look]) } else { test.critical };
    Verdict { is_final, reject: Some(rejects), critical, note: None }
}

/// The planned analysis that the data are for, or why they are for none.
fn look(study: &Study, data: &TrialData) -> Result<usize, Advice> {
    let (test, patients, sizes) = (study.test(), data.patients.len(), study.patients());
    let Some(&largest) = sizes.iter().max() else {
        let reason = "no planned look can be found without the trial's size; give `patients`";
        return if test.has_looks() { Err(reason.into()) } else { Ok(0) };
    };
    // A trial that overruns its plan is at its final analysis.
    if patients >= largest || (sizes.contains(&patients) && !test.has_looks()) {
        let pending =
            data.patients.iter().filter(|patient| patient.status == Status::Pending).count();
        if pending as f64 > MOST_PENDING * patients as f64 {
            let problem = format!(
                "{pending} of {patients} outcomes are still pending; if they will never be known, say so in "
            );
            return Err(advice![problem, MISSING.set_in(Given::list(["", "NA"]))]);
        }
        return short_follow_up(study, data)
            .map_or(Ok(test.looks.len() - 1), |reason| Err(reason.into()));
    }
    if test.has_looks() {
        let planned = if let [size] = sizes {
            test.look_patients(*size).unwrap_or_default()
        } else {
            Vec::new()
        };
        let look = planned.iter().position(|&enrolled| enrolled == patients);
        return look.ok_or_else(|| {
            format!("no planned look falls on patient {patients}, so no boundary applies").into()
        });
    }
    let planned = sizes.iter().filter(|size| **size > patients).min().unwrap_or(&largest);
    Err(format!(
        "the data have {patients} of the {planned} patients planned, and acting on an unplanned \
         look inflates the type I error; if the trial has ended for reasons other than its \
         results, write patients = {patients}"
    )
    .into())
}

/// Why a survival trial that has all its patients is not over, if it is not.
fn short_follow_up(study: &Study, data: &TrialData) -> Option<String> {
    let (_, planned) = study.outcome().periods()?;
    let life = |patient: &Patient| {
        let (time, event) = patient.status.response()?.lifetime()?;
        Some((patient.enrolled.unwrap_or(0.0) + time, event))
    };
    let lives = || data.patients.iter().filter_map(life);
    let last_entry =
        data.patients.iter().map(|patient| patient.enrolled.unwrap_or(0.0)).reduce(f64::max)?;
    let followed = (lives().map(|(end, _)| end).reduce(f64::max)? - last_entry).max(0.0);
    let censored = lives().filter(|(_, event)| !event).count();
    // The last visits come a little before the end.
    (followed < 0.9 * planned && censored as f64 > MOST_PENDING * data.patients.len() as f64).then(
        || {
            format!(
                "the data end {} after the last enrolment, of the {} planned as `follow_up`, and \
                 {censored} patients have had no event; if the trial has ended for reasons other \
                 than its results, shorten `follow_up`",
                short(followed),
                short(planned)
            )
        },
    )
}
