//! What a column's name says of it.

use erade::internal::squeezed;

// The names under which a column is found, best first: our own, then CDISC ADaM's.
pub(crate) const ARM: [&str; 5] = ["arm", "TRTP", "TRT01P", ACTUAL_ARMS[0], ACTUAL_ARMS[1]];
pub(crate) const OUTCOME: [&str; 3] = ["outcome", "AVAL", "AVALC"];
pub(crate) const TIME: [&str; 2] = ["time", "AVAL"];
pub(crate) const EVENT: [&str; 2] = ["event", "CNSR"];
/// REDCap's and Castor's come between.
pub(crate) const IDS: [&str; 4] = ["patient", "record_id", "Record ID", "USUBJID"];

/// ADaM's treatment received, which need not be the one assigned.
pub(crate) const ACTUAL_ARMS: [&str; 2] = ["TRTA", "TRT01A"];
/// ADaM's name for what a row measures.
pub(crate) const ENDPOINT: &str = "PARAMCD";

/// The columns of REDCap's export with a row for each field of each record.
pub(crate) const BY_FIELD: [&str; 3] = ["record", "field_name", "value"];

fn words(name: &str) -> Vec<String> {
    name.split(|c: char| !c.is_alphabetic()).map(str::to_lowercase).collect()
}

fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

const NUMBERS: [&str; 8] = ["id", "no", "nr", "num", "number", "nummer", "code", "identifier"];

fn is_numbered(name: &str, things: &[&str]) -> bool {
    let is_of = |thing: &&str| {
        let number = name.strip_prefix(thing).or_else(|| name.strip_suffix(thing));
        number.is_some_and(|number| NUMBERS.contains(&number))
    };
    things.iter().any(is_of)
}

/// Whether the name can hardly be anything but that of patients' ids.
pub(crate) fn is_plain_id(name: &str) -> bool {
    const ALONE: [&str; 9] =
        ["id", "pid", "mrn", "usubjid", "patient", "subject", "subj", "participant", "record"];
    const NUMBERED: [&str; 15] = [
        "patient",
        "patienten",
        "pat",
        "pt",
        "subject",
        "subj",
        "participant",
        "person",
        "record",
        "case",
        "screening",
        "rand",
        "randomization",
        "randomisation",
        "uniquesubject",
    ];
    let squeezed = squeezed(name);
    ALONE.contains(&squeezed.as_str()) || is_numbered(&squeezed, &NUMBERED) || is_study_id(name)
}

/// In REDCap this is often the patient, and elsewhere the trial, as CDISC's `STUDYID` always is.
pub(crate) fn is_study_id(name: &str) -> bool {
    words(name) == ["study", "id"]
}

/// Whether the name is that of the places within which patients may be numbered.
pub(crate) fn is_site(name: &str) -> bool {
    const SITES: [&str; 12] = [
        "site",
        "centre",
        "center",
        "hospital",
        "hosp",
        "clinic",
        "institute",
        "institution",
        "country",
        "cluster",
        "zentrum",
        "practice",
    ];
    let squeezed = squeezed(name);
    let place = squeezed.strip_prefix("study").unwrap_or(&squeezed);
    let place =
        ["name", "abbreviation"].iter().find_map(|end| place.strip_suffix(end)).unwrap_or(place);
    SITES.contains(&place) || is_numbered(place, &SITES) || squeezed.ends_with("dataaccessgroup")
}

/// Whether the name is that of the occasion that one of a patient's rows is for.
pub(crate) fn is_visit(name: &str) -> bool {
    has_word(
        name,
        &["avisit", "avisitn", "visit", "visitnum", "week", "month", "timepoint", "atpt"],
    ) || squeezed(name).ends_with("eventname")
}

/// The same, or that of the row's endpoint or kind.
pub(crate) fn tells_rows_apart(name: &str) -> bool {
    is_visit(name)
        || has_word(
            name,
            &["paramcd", "param", "parameter", "endpoint", "period", "dtype", "etype"],
        )
}

/// Whether a 1 in a column of this name is likely to be bad news.
pub(crate) fn is_harm(name: &str) -> bool {
    const HARMS: [&str; 15] = [
        "mort",
        "died",
        "dead",
        "death",
        "deceased",
        "mortality",
        "dthfl",
        "relapse",
        "relapsed",
        "recurrence",
        "progression",
        "progressed",
        "failure",
        "failed",
        "fail",
    ];
    has_word(name, &HARMS) && !has_word(name, &["free", "no", "not", "without"])
}

/// The unit of time that text such as `DAYS` or `Month)` names.
pub(crate) fn unit_in(text: &str) -> Option<&'static str> {
    let name = squeezed(text);
    erade::internal::keys::UNIT
        .value
        .choices()
        .into_iter()
        .find(|unit| unit.trim_end_matches('s') == name.trim_end_matches('s'))
}

/// What a 1 means in the column that tells events from censoring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum EventCoding {
    /// An event.
    Usual,
    /// CDISC's: 0 is the event, and each positive number is a reason for censoring.
    Cnsr,
    /// The name says censored, but columns so named are coded both ways.
    Unsaid,
}

impl EventCoding {
    pub fn of(name: &str) -> Self {
        let squeezed = squeezed(name);
        let is_censoring =
            ["censor", "censur", "cnsr", "zensier"].iter().any(|part| squeezed.contains(part))
                || words(name).iter().any(|word| word.ends_with("cens"))
                || has_word(name, &["cen", "cns", "censd", "censind", "censflag", "censfl"])
                || has_word(name, &["alive", "living", "survived"])
                || ["eventfree", "noevent"].contains(&squeezed.as_str());
        match squeezed.as_str() {
            "cnsr" => Self::Cnsr,
            _ if is_censoring => Self::Unsaid,
            _ => Self::Usual,
        }
    }
}
