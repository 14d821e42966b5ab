//! Which of the planned analyses some data are.

use crate::monitor::LooksBy;
use crate::options::Options;
use crate::records::{Patient, Status, TrialData};
use crate::study::Study;
use crate::study::data_keys::MISSING;
use crate::wording::{Advice, Given, Term, short};
use crate::{Error, Result, advice};

/// A finished trial may have a few blanks. With more than this part of them, outcomes are still
/// due.
const MOST_PENDING: f64 = 0.1;

pub(super) struct Occasion {
    /// From 0.
    pub look: usize,
    /// The information at each look so far, this one included.
    pub counts: Vec<usize>,
    /// The planned size, if the study gives one.
    pub patients: Option<usize>,
    /// What was assumed.
    pub notes: Vec<Advice>,
}

/// The occasion, or else why the data are for none.
pub(super) fn find(
    study: &Study,
    data: &TrialData,
    options: &Options,
) -> Result<std::result::Result<Occasion, Advice>> {
    let (test, enrolled, sizes) = (study.test(), data.patients.len(), study.patients());
    let (count, last) = (
        data.patients.iter().filter(|patient| test.looks_by.counts(patient.status)).count(),
        test.looks.len() - 1,
    );
    let (mut named, mut earlier) = given(study, data, count, options)?;
    let patients = match sizes {
        _ if sizes.contains(&enrolled) && !test.has_looks() => Some(enrolled),
        [_, _, ..] if !test.has_looks() => sizes
            .iter()
            .copied()
            .filter(|&size| size > enrolled)
            .min()
            .or(sizes.iter().copied().max()),
        [_, _, ..] => {
            sizes.iter().copied().max().filter(|&most| enrolled >= most || test.events.is_some())
        }
        _ => sizes.first().copied(),
    };
    let Some(size) = patients.or(test.events) else {
        let reason =
            "no planned look can be found without the trial's size; give `patients` one value";
        let only = Occasion { look: 0, counts: vec![count], patients, notes: Vec::new() };
        return Ok(if test.has_looks() { Err(reason.into()) } else { Ok(only) });
    };
    let planned = test.look_counts(size)?;
    let is_over = count >= planned[last]
        || (patients.is_some_and(|size| enrolled >= size) && is_exhausted(study, data));
    let (unit, mut notes) = (test.looks_by.unit(), Vec::new());
    if let Some((&latest, before)) = data.looks.split_last().filter(|_| !options.names_a_look()) {
        let is_nearer =
            |&next: &usize| !is_over && count.abs_diff(latest) < next.saturating_sub(count);
        if count <= latest || planned.get(data.looks.len()).is_none_or(is_nearer) {
            let again = before.len().min(last);
            (named, earlier) = (Some(again), Some(before[..again].to_vec()));
            notes.push(recomputed(again + 1, [latest, count], unit));
        }
    }
    let nearest = (0..=last).min_by_key(|&look| planned[look].abs_diff(count)).unwrap_or(last);
    let look = match (named, &earlier) {
        (Some(look), _) => look,
        _ if is_over => last,
        _ if !test.has_looks() => return Ok(Err(unplanned(test.looks_by, count, planned[last]))),
        (_, Some(earlier)) => earlier.len().min(last),
        _ => nearest,
    };
    if let Some(reason) = unfinished(study, data).filter(|_| look == last) {
        return Ok(Err(reason));
    }
    if study.outcome().form().is_lifetime() && pending(data) as f64 > MOST_PENDING * enrolled as f64
    {
        return Ok(Err(format!(
            "{} of {enrolled} patients have no time, and the test needs those who are still at risk too; give each one's time so far, as censored",
            pending(data)).into()));
    }
    if named.is_none() && count != planned[look] && !is_over {
        let which = if look == last {
            "the last look, which ends the trial".into()
        } else {
            format!("look {}", look + 1)
        };
        let taken = format!(
            "these {count} {unit}s are taken as {which}, planned at {}; name another with ",
            planned[look]
        );
        notes.push(advice![taken, Term::Argument("look")]);
    }
    if earlier.is_none() && look > 0 {
        let taken = format!(
            "the earlier looks are taken to have fallen as planned; give their real numbers of {unit}s with "
        );
        notes.push(advice![taken, Term::Argument("earlier")]);
    }
    let mut counts = earlier.unwrap_or(planned);
    counts.truncate(look);
    counts.push(count);
    Ok(Ok(Occasion { look, counts, patients, notes }))
}

/// The look and the earlier counts, as far as the options or the data's own record give them.
fn given(
    study: &Study,
    data: &TrialData,
    count: usize,
    options: &Options,
) -> Result<(Option<usize>, Option<Vec<usize>>)> {
    let (looks, unit) = (study.test().looks.len(), study.test().looks_by.unit());
    if let Some(number) = options.look.filter(|number| !(1..=looks).contains(number)) {
        let help = if looks == 1 {
            "the study plans one analysis, which is look 1".into()
        } else {
            format!("give from 1 to {looks}")
        };
        return Err(Error::input(format!("there is no look {number}"))
            .with_help(help)
            .with_field("look"));
    }
    let look = options.look.map(|number| number - 1);
    if let Some(earlier) = &options.earlier {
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
            _ => return Ok((look, Some(earlier.clone()))),
        };
        let help = format!("give the number of {unit}s at each earlier look, in order");
        return Err(Error::input(fault).with_help(help).with_field("earlier"));
    }
    let recorded = &data.looks[..data.looks.len().min(looks)];
    Ok(match (look, recorded) {
        (_, []) => (look, None),
        (Some(look), _) if look + 1 < looks && look > recorded.len() => {
            let message = format!(
                "the data record {} looks, so this cannot be look {}",
                recorded.len(),
                look + 1
            );
            return Err(Error::input(message)
                .with_help("leave the look unnamed")
                .with_field("look"));
        }
        (Some(look), _) => (Some(look), Some(recorded[..look.min(recorded.len())].to_vec())),
        (None, _) => (None, Some(recorded.to_vec())),
    })
}

/// Of data that are taken as a look that is on record.
fn recomputed(number: usize, [recorded, count]: [usize; 2], unit: &str) -> Advice {
    if count <= recorded {
        return format!(
            "look {number} is on record at {recorded} {unit}s, and is recomputed here: a correction \
             since then can make the two differ"
        )
        .into();
    }
    let overrun = format!(
        "look {number} is on record at {recorded} {unit}s, and these {count} are taken as its \
         overrun. That is valid only if the trial stopped there; if not, wait for the next look, or \
         name it with "
    );
    advice![overrun, Term::Argument("look")]
}

fn unplanned(by: LooksBy, count: usize, planned: usize) -> Advice {
    let key = if by == LooksBy::Events { "events" } else { "patients" };
    format!(
        "the data have {count} of the {planned} {key} planned, and acting on an unplanned \
         look inflates the type I error; if the trial has ended for reasons other than its \
         results, write {key} = {count}"
    )
    .into()
}

fn pending(data: &TrialData) -> usize {
    data.patients.iter().filter(|patient| patient.status == Status::Pending).count()
}

/// Whether a trial that has all its patients will learn no more.
fn is_exhausted(study: &Study, data: &TrialData) -> bool {
    match study.test().looks_by {
        LooksBy::Events => {
            study.outcome().follow_up().is_some()
                && short_follow_up(study, data).is_none()
                && pending(data) == 0
        }
        _ => pending(data) == 0,
    }
}

/// Why the data cannot be those of the last analysis, if they cannot.
fn unfinished(study: &Study, data: &TrialData) -> Option<Advice> {
    let (pending, patients) = (pending(data), data.patients.len());
    if pending as f64 > MOST_PENDING * patients as f64 {
        let problem = format!(
            "{pending} of {patients} outcomes are still pending; if they will never be known, say so in "
        );
        return Some(advice![problem, MISSING.set_in(Given::list(["", "NA"]))]);
    }
    short_follow_up(study, data).filter(|_| study.test().events.is_none()).map(Advice::from)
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
