//! What is exported, and what the data reader makes of it.

use erade::{Study, TrialData};
use erade_data::{Source, read_patients};
use erade_trial::{Enrollment, Outcome, Trial};

use crate::studies::{BINARY, run, study_named};
use crate::{Setup, enroll, operator};

/// What the data reader makes of the trial's export.
pub fn exported(trial: &Trial) -> TrialData {
    read_as_export(trial.export_patients().unwrap(), trial).unwrap()
}

pub fn read_as_export(csv: String, trial: &Trial) -> erade::Result<TrialData> {
    read_patients(Source::bytes("export.csv", csv), &trial.study().unwrap())
}

pub fn assert_reads_back(trial: &Trial) {
    let csv = trial.export_patients().unwrap();
    let read = read_as_export(csv.clone(), trial).unwrap().patients;
    let held = trial.data().unwrap().patients;
    assert_eq!(read.len(), held.len());
    for (a, b) in read.iter().zip(&held) {
        assert_eq!(
            (&a.id, a.arm, a.status, &a.levels, a.entered.is_some()),
            (&b.id, b.arm, b.status, &b.levels, b.entered.is_some()),
            "{csv}"
        );
        for (later_a, later_b) in read.iter().zip(&held) {
            assert_eq!(a.observed <= later_a.enrolled, b.observed <= later_b.enrolled, "{csv}");
            assert_eq!(a.enrolled < later_a.enrolled, b.enrolled < later_b.enrolled, "{csv}");
        }
    }
}

#[test]
fn the_reader_gets_back_the_patients_their_order_and_their_timing() {
    let setup = Setup::new(BINARY);
    let mappings = [
        (
            "strata",
            "patient = 'number'\narm = 'rx'\noutcome = 'died'\nsuccess = [0]\nfailure = [1]",
        ),
        ("normal", "decimal = 'comma'\nenrolled = 'randomized'"),
        ("survival", "time = 'months'\nevent = 'status'\ncensored = ['alive']"),
    ];
    for (name, mapping) in mappings {
        let study = study_named(name);
        for (suffix, data) in [("plain", ""), ("mapped", mapping)] {
            let study = Study::parse(&format!("{study}[data]\n{data}")).unwrap();
            let trial = setup
                .database
                .create_trial(&format!("{name} {suffix}"), &study, &operator())
                .unwrap();
            assert_reads_back(&trial);
            run(&trial, 1..=25);
            assert_reads_back(&trial);
            assert!(trial.export_patients().unwrap().contains(",age_as_randomized\n"));
        }
    }
}

#[test]
fn users_text_stays_text() {
    let setup =
        Setup::new(&format!("{BINARY}[data]\nencoding = 'windows-1252'\nsheet = 'Results'"));
    let trial = setup.trial();
    for id in ["=1+1", "007", "7", "a,\"b\";'c", "Zoë 王", "-1", "'); DROP TABLE erade_events; --"]
    {
        trial.enroll(&Enrollment::new(id)).unwrap();
    }
    trial.record("=1+1", Outcome::Success, Some("@SUM(A1)")).unwrap();
    assert_reads_back(&trial);
    assert!(trial.export_patients().unwrap().contains("\n'=1+1,"));
    assert!(
        trial.export_trail().unwrap().contains(",'=1+1,Recorded the outcome: success,'@SUM(A1),")
    );
}

#[test]
fn the_key_is_only_in_its_own_table() {
    let setup = Setup::new(BINARY);
    let trial = setup.trial();
    enroll(&trial, 1..=5);
    let key = setup.scratch.texts("SELECT secret FROM erade_keys").remove(0);
    let everything = [
        trial.export_patients().unwrap(),
        trial.export_trail().unwrap(),
        setup.scratch.texts("SELECT body FROM erade_events").concat(),
        format!("{trial:?} {:?} {:?}", trial.summary(), setup.database),
    ];
    assert!(key.len() == 64 && !everything.concat().contains(&key));
    assert_ne!(Setup::new(BINARY).scratch.texts("SELECT secret FROM erade_keys")[0], key);
}
