//! A database that is locked.

use std::thread;
use std::time::Duration;

use erade_trial::ErrorKind::Storage;
use erade_trial::{Deadline, Enrollment};

use crate::studies::BINARY;
use crate::{Setup, assert_refused, enroll, operator};

#[test]
fn a_writer_that_waits_holds_up_no_reader_and_gives_up_at_its_deadline() {
    let setup = Setup::new(BINARY);
    enroll(&setup.trial(), [1]);
    let lock = setup.scratch.lock();
    thread::scope(|scope| {
        let patient = scope.spawn(|| enroll(&setup.trial(), [2]));
        let hasty = setup.database.until(Deadline::after(Duration::from_millis(300)));
        let refused = hasty.trial("T", &operator()).unwrap().enroll(&Enrollment::new("P3"));
        assert_eq!(refused.unwrap_err().kind(), Storage);
        let checked =
            setup.database.until(Deadline::after(Duration::from_millis(300))).check_writing();
        assert_eq!(checked.unwrap_err().kind(), Storage);
        assert_eq!(setup.trial().patients().unwrap().len(), 1);
        assert!(!patient.is_finished());
        drop(lock);
    });
    setup.database.check_writing().unwrap();
    assert_eq!(setup.trial().verify(None).unwrap().enrolled, 2);
}

#[test]
fn a_cancelled_caller_does_no_more() {
    let (setup, deadline) = (Setup::new(BINARY), Deadline::default());
    let database = setup.database.until(deadline.at_most(Duration::from_secs(60)));
    let trial = database.trial("T", &operator()).unwrap();
    trial.verify(None).unwrap();
    deadline.cancel();
    assert_refused(trial.verify(None), Storage, "took too long");
}
