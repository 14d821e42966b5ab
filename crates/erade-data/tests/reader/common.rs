//! One small trial, and short ways to read others.
#![allow(clippy::unwrap_used)]

use erade::{Error, Patient, Response, Status, Study, TrialData};
use erade_data::{Source, read_patients};

pub const SUCCESS: Status = Status::Known(Response::Binary(true));
pub const FAILURE: Status = Status::Known(Response::Binary(false));

pub fn value(number: f64) -> Status {
    Status::Known(Response::Normal(number))
}

pub fn survival(time: f64, event: bool) -> Status {
    Status::Known(Response::Survival { time, event })
}

/// Arms A and B. `more` continues the `[outcome]` table.
pub fn study(kind: &str, more: &str) -> Study {
    let better = if kind == "normal" { "better = 'higher'" } else { "" };
    Study::parse(&format!("arms = ['A', 'B']\n[outcome]\nkind = '{kind}'\n{better}\n{more}"))
        .unwrap()
}

pub fn try_read(study: &Study, bytes: impl AsRef<[u8]>) -> Result<TrialData, Error> {
    read_patients(Source::bytes("trial.csv", bytes.as_ref()), study)
}

#[track_caller]
pub fn read(study: &Study, bytes: impl AsRef<[u8]>) -> TrialData {
    match try_read(study, bytes) {
        Ok(data) => data,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
pub fn statuses(study: &Study, bytes: impl AsRef<[u8]>) -> Vec<Status> {
    read(study, bytes).patients.iter().map(|patient| patient.status).collect()
}

#[track_caller]
pub fn assert_says(error: &Error, parts: &[&str]) {
    assert!(error.is_input(), "{error}");
    for part in parts {
        assert!(error.to_string().contains(part), "no {part:?} in: {error}");
    }
}

#[track_caller]
pub fn assert_refused(study: &Study, bytes: impl AsRef<[u8]>, parts: &[&str]) {
    assert_says(&try_read(study, bytes).unwrap_err(), parts);
}

#[track_caller]
pub fn assert_noted(data: &TrialData, part: &str) {
    assert!(data.notes.iter().any(|note| note.contains(part)), "no {part:?} in {:?}", data.notes);
}

/// The trial that every file in `tests/files` holds.
pub const CLEAN: &str = "\
patient,arm,outcome,enrolled,observed,site
007,Médicament,1234.5,2024-01-15,2024-02-20,0
7,Placebo,-2.25,2024-01-16,2024-02-21,1
009,Placebo,,2024-02-03,,1
010,Médicament,0,2024-03-04,2024-04-05,0
";

pub fn clean_study(data: &str) -> Study {
    Study::parse(&format!(
        "arms = ['Placebo', 'Médicament']\n[outcome]\nkind = 'normal'\nbetter = 'higher'\n\
         [[factor]]\nname = 'site'\nlevels = [1, 0]\n[data]\n{data}"
    ))
    .unwrap()
}

/// Its patients, with the days counted by hand.
pub fn clean_patients() -> Vec<Patient> {
    let rows = [
        ("007", 1, value(1234.5), 0.0, Some(36.0), 1),
        ("7", 0, value(-2.25), 1.0, Some(37.0), 0),
        ("009", 0, Status::Pending, 19.0, None, 0),
        ("010", 1, value(0.0), 49.0, Some(81.0), 1),
    ];
    let patients = rows.map(|(id, arm, status, enrolled, observed, site)| {
        let mut patient = Patient::new(arm, status);
        (patient.id, patient.levels) = (Some(id.into()), vec![site]);
        (patient.enrolled, patient.observed) = (Some(enrolled), observed);
        patient
    });
    patients.into()
}

#[track_caller]
pub fn assert_clean(bytes: impl AsRef<[u8]>) -> TrialData {
    let data = read(&clean_study(""), bytes);
    assert_eq!(data.patients, clean_patients());
    assert_eq!(data.warnings, [""; 0]);
    data
}

pub fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(index, line)| change(index, line) + "\n").collect()
}

/// The one warning says all of this.
#[track_caller]
pub fn assert_warned(data: &TrialData, parts: &[&str]) {
    let [warning] = &data.warnings[..] else { panic!("not one warning: {:?}", data.warnings) };
    for part in parts {
        assert!(warning.contains(part), "no {part:?} in: {warning}");
    }
}

/// The statuses of a table that raises no doubt.
#[track_caller]
pub fn undoubted(study: &Study, bytes: impl AsRef<[u8]>) -> Vec<Status> {
    let data = read(study, bytes);
    assert_eq!(data.warnings, [""; 0]);
    data.patients.iter().map(|patient| patient.status).collect()
}
