//! Several writers at once, each with a connection and a replayed state of its own.

use std::sync::Barrier;
use std::thread;

use erade_trial::{Database, Enrolled, Enrollment, ErrorKind, Outcome, Role, Trial};

use crate::scratch::Scratch;
use crate::studies::{BINARY, put_right};
use crate::{Setup, enroll, operator};

fn at_once<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (start, work) = (&Barrier::new(count), &work);
    thread::scope(|scope| {
        let spawn = |index| {
            scope.spawn(move || {
                start.wait();
                work(index)
            })
        };
        let threads: Vec<_> = (0..count).map(spawn).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

fn clients<T: Send>(
    setup: &Setup,
    count: usize,
    work: impl Fn(&Trial, usize) -> T + Sync,
) -> Vec<T> {
    at_once(count, |index| work(&setup.reopen().trial("T", &operator()).unwrap(), index))
}

#[test]
fn sixteen_writers_leave_no_gap_or_duplicate_and_stop_at_the_planned_size() {
    let setup = Setup::new(&BINARY.replace("400", "150"));
    let shown = clients(&setup, 16, |trial, client| {
        let attempt = |n| match trial.enroll(&Enrollment::new(format!("{client}-{n}"))) {
            Ok(Enrolled { patient, .. }) => trial.record(&patient.id, Outcome::Success, None).ok(),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Conflict, "{error}");
                None
            }
        };
        (0..10).filter_map(attempt).collect::<Vec<_>>()
    });
    let mut shown = shown.concat();
    shown.sort_by_key(|patient| patient.number);
    assert!(shown.iter().map(|patient| patient.number).eq(1..=150));
    assert_eq!(shown, setup.trial().patients().unwrap());
    assert_eq!(setup.trial().verify(None).unwrap().events, 301);
}

#[test]
fn repairs_among_enrolments_leave_every_process_with_the_same_trial() {
    let setup = Setup::new(BINARY);
    let (manager, pharmacist) =
        (setup.user("max", Role::Manager), setup.user("pia", Role::Pharmacist));
    clients(&setup, 8, |trial, client| {
        enroll(trial, 10 * client..10 * client + 3);
        put_right(trial, &format!("c{client}"));
        manager.recruitment().unwrap();
        pharmacist.mark_seen(trial.events().unwrap()).unwrap();
        setup.database.accounts().create_token(&operator(), "max", None, None).unwrap();
        enroll(trial, 10 * client + 3..10 * client + 6);
    });
    let verified = setup.trial().verify(None).unwrap();
    assert_eq!((verified.enrolled, verified.entered.len(), verified.void.len()), (64, 8, 8));
    assert_eq!(manager.recruitment().unwrap().enrolled, 56);
    assert_eq!(
        setup.trial().patients().unwrap(),
        setup.reopen().trial("T", &operator()).unwrap().patients().unwrap()
    );
    assert_eq!(setup.trial().export_trail().unwrap().matches("acts as max").count(), 9);
}

#[test]
fn a_token_made_while_a_role_is_granted_is_in_the_trail() {
    let setup = Setup::new(BINARY);
    for name in (0..10).map(|n| format!("user{n}")) {
        setup.database.accounts().add_user(&operator(), &name, None, false).unwrap();
        clients(&setup, 2, |trial, job| match job {
            0 => drop(trial.grant(&name, Role::Statistician, &[]).unwrap()),
            _ => drop(
                setup.database.accounts().create_token(&operator(), &name, None, None).unwrap(),
            ),
        });
        assert!(setup.trial().export_trail().unwrap().contains(&format!("acts as {name}")));
    }
}

#[test]
fn twenty_requests_for_one_patient_make_one_assignment() {
    let setup = Setup::new(BINARY);
    let replies = clients(&setup, 20, |trial, n| {
        trial.enroll(&Enrollment::new(["ab", "AB"][n % 2])).unwrap()
    });
    assert_eq!(replies.iter().filter(|reply| !reply.repeated).count(), 1);
    assert!(replies.iter().all(|reply| reply.patient == replies[0].patient));
}

#[test]
fn racing_to_create_a_trial_makes_one() {
    let (scratch, study) = (Scratch::new(), erade::Study::parse(BINARY).unwrap());
    let results = at_once(8, |_| {
        let database = Database::open_or_create(&scratch.location).unwrap();
        database.create_trial("T", &study, &operator()).map(drop).map_err(|error| error.kind())
    });
    assert_eq!(results.iter().filter(|result| **result == Err(ErrorKind::Conflict)).count(), 7);
    assert!(results.contains(&Ok(())));
}

#[test]
fn a_backup_taken_during_enrolment_is_a_prefix_of_the_ledger() {
    let setup = Setup::new(BINARY);
    let path = |n| setup.scratch.folder.path().join(format!("backup-{n}.db"));
    let heads = clients(&setup, 2, |trial, job| match job {
        0 => (0..5).map(|n| setup.database.backup(&path(n)).unwrap().remove(0).head).collect(),
        _ => {
            enroll(trial, 1..=200);
            Vec::new()
        }
    });
    for head in &heads[0] {
        assert!(setup.trial().verify(Some(head)).unwrap().earlier_event.is_some());
    }
}

#[test]
fn guesses_sent_at_once_are_limited_too() {
    let setup = Setup::new(BINARY);
    let guess = |_| setup.database.accounts().sign_in("bo", "guess", "here").unwrap_err().kind();
    let checked = at_once(12, guess).into_iter().filter(|&kind| kind != ErrorKind::RateLimited);
    assert_eq!(checked.collect::<Vec<_>>(), [ErrorKind::Unauthenticated; 5]);
}
