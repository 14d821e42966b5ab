//! Which of the planned analyses some data are.

use crate::monitor::{LooksBy, TestPlan};
use crate::options::Options;
use crate::records::{Patient, Status, TrialData};
use crate::study::Study;
use crate::study::data_keys::MISSING;
use crate::wording::{Advice, Given, Term, short};
use crate::{Error, Result, advice};

/// A finished trial may have a few blanks. With more than this part of them, outcomes are still
/// due.
const MOST_PENDING: f64 = 0.1;

const NO_LAST_LOOK: &str = "enrolment was closed though no look had ended the trial, and this is \
    not its last analysis; if it has ended for reasons other than its results, take that with \
    `erade trial look --final --reason R`, and export again";
const IF_ENDED: &str = "if the trial has ended for reasons other than its results";
const HOLDS_IF: &str =
    "it holds its level only if the trial ended for reasons other than its results";

pub(super) struct Occasion {
    /// From 0.
    pub look: usize,
    /// The information at each look so far, this one included.
    pub counts: Vec<usize>,
    /// The planned size, if the study gives one.
    pub patients: Option<usize>,
    /// What was assumed.
    pub notes: Vec<Advice>,
    /// How the trial left its plan, if it did.
    pub warning: Option<Advice>,
}

/// The occasion, or else why the data are for none.
pub(super) fn find(
    study: &Study,
    data: &TrialData,
    options: &Options,
) -> Result<std::result::Result<Occasion, Advice>> {
    let (test, enrolled) = (study.test(), data.patients.len());
    let count = data.patients.iter().filter(|patient| test.looks_by.counts(patient.status)).count();
    let last = test.looks.len() - 1;
    let given = given(study, data, count, options)?;
    let patients = planned_size(study, enrolled);
    let Some(size) = patients.or(test.events) else {
        let reason =
            "no planned look can be found without the trial's size; give `patients` one value";
        let only =
            Occasion { look: 0, counts: vec![count], patients, notes: Vec::new(), warning: None };
        return Ok(if test.has_looks() { Err(reason.into()) } else { Ok(only) });
    };
    let planned = test.look_counts(size)?;
    let is_over = count >= planned[last]
        || (patients.is_some_and(|size| enrolled >= size) && is_exhausted(study, data));
    let (unit, mut notes) = (test.looks_by.unit(), Vec::new());
    let Known { look: named, earlier } = given.unwrap_or_else(|| {
        let next = planned.get(data.looks.len()).map(|&next| if is_over { count } else { next });
        by_record(study, data, count, next.filter(|_| !data.has_stopped), &mut notes)
    });
    let nearest = (0..=last).min_by_key(|&look| planned[look].abs_diff(count)).unwrap_or(last);
    let look = match (named, &earlier) {
        (Some(look), _) => look,
        _ if is_over => last,
        _ if data.has_ended_early && !test.has_looks() => match test.events {
            None => last,
            // Events go on after enrolment is closed.
            Some(_) => return Ok(Err(NO_LAST_LOOK.into())),
        },
        _ if !test.has_looks() => return Ok(Err(unplanned(test.looks_by, count, planned[last]))),
        (_, Some(earlier)) => earlier.len().min(last),
        _ => nearest,
    };
    if let Some(pending) = many_pending(data).filter(|_| study.outcome().form().is_lifetime()) {
        let reason = format!(
            "{pending} of {enrolled} patients have no time, and the test needs those who are still \
             at risk too; give each one's time so far, as censored"
        );
        return Ok(Err(reason.into()));
    }
    if let Some(reason) = still_pending(data, options).filter(|_| look == last) {
        return Ok(Err(reason));
    }
    let cut_short = short_follow_up(study, data).filter(|_| look == last && test.events.is_none());
    let is_ended = options.ends_follow_up || look < data.looks.len();
    if let Some(problem) = cut_short.as_ref().filter(|_| !is_ended) {
        let remedy = match options.is_for_ledger {
            true => "use `erade trial look --final --reason R`",
            false => "shorten `follow_up` in a copy of the study",
        };
        return Ok(Err(format!("{problem}; wait for the rest, or {IF_ENDED}, {remedy}").into()));
    }
    if named.is_none() && count != planned[look] && !is_over && test.has_looks() {
        notes.push(guessed(look, &planned, count, unit));
    }
    if earlier.is_none() && look > 0 {
        let taken = format!(
            "the earlier looks are taken to have fallen as planned; give their real numbers of {unit}s with "
        );
        notes.push(advice![taken, Term::Argument("earlier")]);
    }
    let cut_short = cut_short.map(|problem| format!("{problem}. As the last analysis, {HOLDS_IF}"));
    let warning = match look == last {
        true if is_over => cut_short.map(Advice::from),
        true => Some(brought_forward(test, count, planned[last])),
        false => data.has_ended_early.then(|| NO_LAST_LOOK.into()),
    };
    let mut counts = earlier.unwrap_or(planned);
    counts.truncate(look);
    counts.push(count);
    Ok(Ok(Occasion { look, counts, patients, notes, warning }))
}

fn brought_forward(test: &TestPlan, count: usize, planned: usize) -> Advice {
    let calibration = match test.critical.is_some() || test.is_bayesian() {
        true => ", and any calibration was for the planned size",
        false => "",
    };
    format!(
        "the last analysis is taken at {count} of the {planned} {}s planned: {HOLDS_IF}{calibration}",
        test.looks_by.unit()
    )
    .into()
}

/// Which of the study's sizes is that of a trial that has `enrolled` so many, if one can be told.
fn planned_size(study: &Study, enrolled: usize) -> Option<usize> {
    let (test, sizes) = (study.test(), study.patients());
    let largest = sizes.iter().copied().max();
    if !test.has_looks() {
        return sizes.iter().copied().filter(|&size| size >= enrolled).min().or(largest);
    }
    // Looks fall elsewhere at each size, unless they are counted in events.
    largest.filter(|&largest| sizes.len() == 1 || enrolled >= largest || test.events.is_some())
}

/// Of data that are taken as a look that was `planned` at another count.
fn guessed(look: usize, planned: &[usize], count: usize, unit: &str) -> Advice {
    let which = if look + 1 == planned.len() {
        "the last look, which ends the trial".into()
    } else {
        format!("look {}", look + 1)
    };
    let taken = format!(
        "these {count} {unit}s are taken as {which}, planned at {}; name another with ",
        planned[look]
    );
    advice![taken, Term::Argument("look")]
}

/// The look, from 0, and the earlier ones' counts, as far as they need not be guessed.
struct Known {
    look: Option<usize>,
    earlier: Option<Vec<usize>>,
}

/// What the options say, if anything.
fn given(
    study: &Study,
    data: &TrialData,
    count: usize,
    options: &Options,
) -> Result<Option<Known>> {
    let (number, earlier) = options.named_looks();
    let (looks, unit) = (study.test().looks.len(), study.test().looks_by.unit());
    if let Some(number) = number.filter(|number| !(1..=looks).contains(number)) {
        let help = if looks == 1 {
            "the study plans one analysis, which is look 1".into()
        } else {
            format!("give from 1 to {looks}")
        };
        return Err(Error::input(format!("there is no look {number}"))
            .with_help(help)
            .with_field("look"));
    }
    let look = number.map(|number| number - 1);
    if let Some(earlier) = earlier {
        // A trial that ends early may have skipped some.
        let fits = match look.filter(|look| look + 1 < looks) {
            Some(look) => earlier.len() == look,
            None => earlier.len() < looks,
        };
        let fault = match look {
            _ if !fits => format!(
                "`earlier` has {} counts, and {} looks come before this one",
                earlier.len(),
                look.unwrap_or(looks - 1)
            ),
            _ if !earlier.is_sorted() || earlier.last() > Some(&count) => {
                format!("`earlier` does not rise to the {count} {unit}s of these data")
            }
            _ => return Ok(Some(Known { look, earlier: Some(earlier.to_vec()) })),
        };
        let help = format!("give the number of {unit}s at each earlier look, in order");
        return Err(Error::input(fault).with_help(help).with_field("earlier"));
    }
    let (Some(look), recorded) = (look, data.looks.len()) else { return Ok(None) };
    if look + 1 < looks && (1..look).contains(&recorded) {
        let message =
            format!("the data record {recorded} looks, so this cannot be look {}", look + 1);
        return Err(Error::input(message).with_help("leave the look unnamed").with_field("look"));
    }
    let earlier = (recorded > 0).then(|| data.looks[..look.min(recorded)].to_vec());
    Ok(Some(Known { look: Some(look), earlier }))
}

/// What the recorded looks say of data with this `count`. They are the latest one again, unless
/// they are nearer the count of the `next`.
fn by_record(
    study: &Study,
    data: &TrialData,
    count: usize,
    next: Option<usize>,
    notes: &mut Vec<Advice>,
) -> Known {
    let Some((&latest, before)) = data.looks.split_last() else {
        return Known { look: None, earlier: None };
    };
    if count > latest && next.is_some_and(|next| count - latest >= next.saturating_sub(count)) {
        return Known { look: None, earlier: Some(data.looks.clone()) };
    }
    let again = before.len().min(study.test().looks.len() - 1);
    let unit = study.test().looks_by.unit();
    notes.push(recomputed(again + 1, [latest, count], unit, data.has_stopped));
    Known { look: Some(again), earlier: Some(before[..again].to_vec()) }
}

/// Of data that are taken as a look that is on record.
fn recomputed(
    number: usize,
    [recorded, count]: [usize; 2],
    unit: &str,
    has_stopped: bool,
) -> Advice {
    if count <= recorded {
        return format!(
            "look {number} is on record at {recorded} {unit}s, and is recomputed here: a correction \
             since then can make the two differ"
        )
        .into();
    }
    let overrun = format!(
        "look {number} is on record at {recorded} {unit}s, and these {count} are taken as its overrun"
    );
    if has_stopped {
        return advice![overrun, ", since the trial stopped there"];
    }
    advice![
        overrun,
        ". That is valid only if the trial stopped there; if not, wait for the next look, or name it with ",
        Term::Argument("look")
    ]
}

fn unplanned(by: LooksBy, count: usize, planned: usize) -> Advice {
    let key = if by == LooksBy::Events { "events" } else { "patients" };
    format!(
        "the data have {count} of the {planned} {key} planned, and acting on an unplanned \
         look inflates the type I error; {IF_ENDED}, write {key} = {count}"
    )
    .into()
}

fn pending(data: &TrialData) -> usize {
    data.patients.iter().filter(|patient| patient.status == Status::Pending).count()
}

/// Their number, if they are more than a finished trial's few blanks.
fn many_pending(data: &TrialData) -> Option<usize> {
    Some(pending(data)).filter(|&count| count as f64 > MOST_PENDING * data.patients.len() as f64)
}

/// Whether a trial that has all its patients will learn no more.
fn is_exhausted(study: &Study, data: &TrialData) -> bool {
    let is_followed_up =
        study.outcome().follow_up().is_some() && short_follow_up(study, data).is_none();
    pending(data) == 0 && (study.test().looks_by != LooksBy::Events || is_followed_up)
}

/// Why the data cannot be those of the last analysis, if outcomes are still due.
fn still_pending(data: &TrialData, options: &Options) -> Option<Advice> {
    let (pending, patients) = (many_pending(data)?, data.patients.len());
    let problem = format!(
        "{pending} of {patients} outcomes are still pending; if they will never be known, "
    );
    Some(match options.is_for_ledger {
        true => advice![problem, "record each as `missing`"],
        false => advice![problem, "say so in ", MISSING.set_in(Given::list(["", "NA"]))],
    })
}

/// Why a survival trial that has all its patients is not over, if it is not.
fn short_follow_up(study: &Study, data: &TrialData) -> Option<String> {
    let planned = study.outcome().follow_up()?;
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
    let is_early = followed < 0.9 * planned;
    let are_many_at_risk = censored as f64 > MOST_PENDING * data.patients.len() as f64;
    (is_early && are_many_at_risk).then(|| {
        format!(
            "the data end {} after the last enrolment, of the {} planned as `follow_up`, and \
             {censored} patients have had no event",
            short(followed),
            short(planned)
        )
    })
}
