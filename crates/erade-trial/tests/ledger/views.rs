//! Who saw what, as the monitor sees it.

use erade_trial::ErrorKind::Storage;
use erade_trial::{EventKind, Outcome, Role, TrailFilter, Trial};

use crate::studies::BINARY;
use crate::{Setup, assert_refused, enroll, latest, operator};

fn blinded() -> Setup {
    let setup = Setup::new(&format!("{BINARY}trial.blinded = true"));
    enroll(&setup.trial(), 1..=2);
    setup
}

fn of_kind(monitor: &Trial, kind: EventKind) -> Vec<(String, String)> {
    let mut filter = TrailFilter::default();
    filter.kind = Some(kind);
    let entries = monitor.filtered_trail(&filter, 0, usize::MAX).unwrap().into_iter();
    entries.map(|entry| (format!("{} {}", entry.by, entry.via), entry.description)).collect()
}

#[test]
fn an_administrator_who_borrows_the_statistician_leaves_every_step_in_the_trail() {
    let setup = blinded();
    let (monitor, accounts) = (setup.user("mo", Role::Monitor), setup.database.accounts());
    setup.user("stan", Role::Statistician);
    accounts.add_user(&operator(), "eve", Some("correct horse"), true).unwrap();
    let eve = accounts.session(&accounts.sign_in("eve", "correct horse", "here").unwrap()).unwrap();
    let token = accounts.create_token(&eve, "STAN", None, None).unwrap();
    let id = &token.token.id;
    let borrowed = setup.database.trial("T", &accounts.bearer(&token.secret).unwrap()).unwrap();
    borrowed.export_patients().unwrap();
    accounts.revoke_token(&eve, id).unwrap();
    accounts.set_password(&eve, "stan", "known to eve now").unwrap();
    accounts.set_disabled(&eve, "stan", true).unwrap();
    accounts.set_disabled(&eve, "stan", false).unwrap();
    accounts.create_token(&eve, "eve", None, None).unwrap();
    let expected = [
        format!("Made the token {id}, which acts as stan"),
        "Exported every patient's arm and outcome".into(),
        format!("Revoked the token {id} of stan"),
        "Set the password of stan".into(),
        "Disabled the user stan".into(),
        "Enabled the user stan".into(),
    ];
    assert_eq!(latest(&monitor, 6), expected);
    assert_eq!(of_kind(&monitor, EventKind::View)[0].0, format!("stan token {id}"));
    monitor.verify(None).unwrap();
}

#[test]
fn every_unblinded_view_is_logged_once_until_the_data_change() {
    let setup = blinded();
    let (monitor, stan) = (setup.user("mo", Role::Monitor), setup.user("stan", Role::Statistician));
    let look = || {
        stan.summary().unwrap();
        stan.patient("P1").unwrap();
        stan.patients().unwrap();
        stan.trail(0, 1).unwrap();
        monitor.patients().unwrap();
        stan.recruitment().unwrap();
        of_kind(&monitor, EventKind::View).len()
    };
    assert_eq!([look(), look()], [3, 3]);
    setup.trial().record("P1", Outcome::Success, None).unwrap();
    assert_eq!(look(), 6);
    let head = stan.summary().unwrap().data_head;
    stan.data().unwrap();
    stan.data().unwrap();
    assert_eq!((look(), stan.summary().unwrap().data_head), (8, head));
    setup.user("pia", Role::Pharmacist).patients().unwrap();
    assert_eq!(latest(&monitor, 1), ["Viewed the patients' arms"]);
}

#[test]
fn what_cannot_be_logged_is_not_shown_or_made() {
    let setup = blinded();
    let (stan, accounts) = (setup.user("stan", Role::Statistician), setup.database.accounts());
    setup.scratch.break_commits();
    assert_refused(stan.export_patients(), Storage, "failed");
    assert_refused(stan.patients(), Storage, "failed");
    assert_refused(accounts.create_token(&operator(), "stan", None, None), Storage, "failed");
    assert!(accounts.tokens(&operator()).unwrap()[1].revoked);
    assert_refused(accounts.set_password(&operator(), "stan", "correct horse"), Storage, "failed");
    assert!(!accounts.user(&operator(), "stan").unwrap().has_password);
}

#[test]
fn a_pharmacist_sees_what_is_new_until_it_is_marked() {
    let setup = blinded();
    let (pia, other) = (setup.user("pia", Role::Pharmacist), setup.user("pat", Role::Pharmacist));
    let new = |trial: &Trial| {
        let patients = trial.patients().unwrap().into_iter();
        Vec::from_iter(patients.filter(|p| p.unseen_event.is_some()).map(|p| p.id))
    };
    let shown = pia.patient("P2").unwrap().unseen_event.unwrap();
    enroll(&setup.trial(), [3]);
    pia.mark_seen(shown).unwrap();
    setup.trial().record("P2", Outcome::Success, None).unwrap();
    assert_eq!(new(&pia), ["P3"]);
    setup.trial().withdraw("P1", "moved").unwrap();
    assert_eq!((new(&pia), new(&other).len()), (vec!["P1".into(), "P3".into()], 3));
}

#[test]
fn a_view_after_a_change_of_password_is_a_new_one_and_is_found_by_the_user() {
    let setup = blinded();
    let (monitor, stan) = (setup.user("mo", Role::Monitor), setup.user("stan", Role::Statistician));
    stan.summary().unwrap();
    setup.database.accounts().set_password(&operator(), "stan", "known to ada now").unwrap();
    stan.summary().unwrap();
    let mut filter = TrailFilter::default();
    filter.by = Some("stan".into());
    let kinds = monitor.filtered_trail(&filter, 0, 9).unwrap().into_iter().map(|entry| entry.kind);
    let (access, view) = (EventKind::Access, EventKind::View);
    assert!(kinds.eq([access, access, view, access, view]));
}

#[test]
fn an_arm_in_a_reason_is_hidden_from_a_blind_reader() {
    let setup = Setup::new(&format!("{}trial.blinded = true", BINARY.replace("Conventional", "B")));
    enroll(&setup.trial(), [1]);
    let reason = "On ecmo (ECMOs é), not arm B; B twice";
    setup.trial().void("P1", true, reason).unwrap();
    assert_eq!(setup.trial().trail(2, 1).unwrap()[0].reason.as_deref(), Some(reason));
    let seen = setup.user("mo", Role::Monitor).trail(2, 1).unwrap().remove(0);
    assert_eq!(seen.event["reason"], "On [an arm] (ECMOs é), not [an arm]; B twice");
    assert_eq!(seen.event["reason"], seen.reason.unwrap());
}

#[test]
fn a_pharmacist_is_logged_while_they_have_every_patient_and_is_told_of_one_who_left() {
    let setup = Setup::new(&format!("{BINARY}trial = {{ blinded = true, sites = ['Leeds'] }}"));
    let (trial, pia) = (setup.trial(), setup.user("pia", Role::Pharmacist));
    enroll(&trial, 1..=2);
    trial.add_site("Cork").unwrap();
    pia.mark_seen(pia.patients().unwrap()[1].unseen_event.unwrap()).unwrap();
    assert_eq!(latest(&trial, 2)[0], "Viewed the patients' arms");
    trial.correct("P2", &[("site".into(), "Cork".into())], "moved").unwrap();
    let left = pia.departures().unwrap().remove(0);
    assert_eq!((left.number, &*left.patient), (2, "P2"));
    pia.mark_seen(left.unseen_event).unwrap();
    assert!(pia.departures().unwrap().is_empty());
}
