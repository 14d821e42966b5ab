//! The commands that put a trial right.

use serde_json::json;

use super::{Desk, STUDY};

#[test]
fn slips_are_refused_or_put_right() {
    let settings =
        "trial = { sites = ['LDS'], id_pattern = '{site}-[0-9]+', eligibility = ['Adult'] }";
    let desk = Desk::new(&format!("{STUDY}{settings}"));
    assert!(desk.exits(0, "trial create study.toml").1.contains("no `floor`"));
    desk.refuses("trial enroll LDS-1", "add --eligible");
    desk.refuses("trial enroll LDS1 --eligible", "LDS-[0-9]+");
    desk.ok("trial enroll LDS-1 --eligible");
    assert!(desk.exits(0, "trial enroll LDS-01 --eligible").1.contains("very like LDS-1"));
    assert_eq!(desk.json("trial void LDS-01 --reason twice")["void"], true);
    assert_eq!(
        desk.json("trial enter LDS-3 --arm ecmo --at 2020-01-01 --reason phone")["number"],
        3
    );
    assert_eq!(desk.json("trial correct LDS-3 --id LDS-2 --reason misheard")["patient"], "LDS-2");
    assert_eq!(desk.json("trial flag LDS-2 --reason ineligible")["randomized_in_error"], true);
    desk.refuses("trial withdraw LDS-2 --at= --reason moved", "blank");
    let withdrawn = desk.json("trial withdraw LDS-2 --date 2020-02-01 --reason moved");
    assert_eq!(withdrawn["withdrawn_at"], "2020-02-01T12:00:00.000000Z");
    assert_eq!(desk.json("trial patients --pending")["patients"].as_array().unwrap().len(), 1);
    assert!(desk.ok("trial verify").contains("Entered:     LDS-2\nVoid:        LDS-01"));

    desk.ok("trial record LDS-1 success");
    desk.ok("trial export -o patients.csv");
    let analysis = desk.json("analyze study.toml patients.csv");
    assert!(
        analysis["patients"] == 2
            && analysis["notes"].to_string().contains("1 of 2 arms were entered")
    );
    assert_eq!(desk.ok("trial export audit --kind correction --patient lds-3").lines().count(), 3);
    desk.refuses("trial export --kind view", "export audit");
}

#[test]
fn a_refusal_names_the_flag_that_would_help_and_no_other() {
    let desk = Desk::new(&format!("{STUDY}trial = {{ sites = ['L'] }}"));
    desk.write("two.toml", &STUDY.replace("[{", "[{ rule = 'rpw' }, {"));
    desk.refuses("trial create two.toml", "--design");
    desk.ok("trial create study.toml");
    desk.write("moved.toml", &format!("{STUDY}trial = {{ sites = ['Y'] }}"));
    desk.refuses("trial amend moved.toml --reason r", "erade trial export study");

    desk.ok("trial enroll P");
    desk.ok("trial correct P --id Q --reason misheard");
    desk.refuses("trial enroll P", "--reuse-id");
    desk.ok("trial record Q success");
    desk.refuses("trial record Q failure", "add --reason");
    desk.write("in.csv", "patient,outcome\nQ,failure\n");
    desk.refuses("trial record --from in.csv", "add --reason");
    desk.ok("trial void Q --reason twice");
    assert!(!desk.exits(2, "trial record Q failure").1.contains("--reason"));
}

#[test]
fn amend_shows_the_difference_and_picks_the_trials_design() {
    let desk = Desk::with_trial(STUDY);
    desk.write("new.toml", &STUDY.replace("5000", "6000").replace("[{", "[{ rule = 'rpw' }, {"));
    let change = json!([{ "key": "patients", "old": "5000", "new": "6000" }]);
    for (more, planned) in [(" --dry-run", 5000), ("", 6000)] {
        assert_eq!(desk.json(&format!("trial amend new.toml --reason r{more}"))["changes"], change);
        assert_eq!(desk.json("trial status")["planned"], planned);
    }
    desk.refuses("trial amend new.toml --design rpw --reason r", "design.rule");
}

#[test]
fn the_advice_about_a_clock_works() {
    let desk = Desk::with_trial(STUDY);
    let truly = desk.json("trial enroll P")["enrolled"].take();
    desk.0.misdate_last_event(1);
    assert!(desk.exits(0, "trial enroll Q").1.contains("a clock jumped"));
    let warning = desk.exits(0, "trial verify").1;
    let advice = warning.split('`').nth(1).unwrap().strip_prefix("erade ").unwrap();
    desk.ok(&advice.replace("TIME", truly.as_str().unwrap()));
    assert_eq!(desk.exits(0, "trial verify").1, "");
}

#[test]
fn a_rehearsal_says_so_in_every_reply() {
    let desk = Desk::new(STUDY);
    assert!(desk.ok("trial create study.toml --rehearsal").starts_with("REHEARSAL"));
    for arguments in [
        "enroll P",
        "record P success",
        "status",
        "patients",
        "recruitment",
        "verify",
        "pause --reason r",
        "export audit",
        "list",
    ] {
        for format in ["table", "json", "csv"] {
            let shown = desk.ok(&format!("trial {arguments} --format {format}"));
            assert!(shown.to_lowercase().contains("rehearsal"), "{arguments}: {shown}");
        }
    }
    assert!(desk.ok("trial export").lines().next().unwrap().ends_with(",rehearsal"));
    desk.ok("trial export -o patients.csv");
    assert!(desk.exits(0, "analyze study.toml patients.csv").1.contains("not real patients"));
}

#[test]
fn views_are_logged_but_never_in_a_backup() {
    let desk = Desk::with_trial(&format!("{STUDY}trial.blinded = true"));
    desk.ok("trial enroll P");
    desk.ok("trial backup old.db");
    let backup = || std::fs::read(desk.0.folder.path().join("old.db")).unwrap();
    let before = backup();
    for arguments in ["status", "patients", "patients --unblinded", "export", "export audit"] {
        desk.ok(&format!("trial {arguments}"));
        desk.ok(&format!("trial {arguments} --db old.db"));
    }
    assert_eq!(desk.ok("trial export audit --kind view").lines().count(), 1 + 4);
    assert!(backup() == before);
}

#[test]
fn a_damaged_trial_fails_the_backup_only_after_it_is_written() {
    let desk = Desk::with_trial(STUDY);
    desk.ok("trial create study.toml --trial other");
    desk.0.unguard();
    desk.0.sql("DELETE FROM erade_events WHERE trial = 1");
    for arguments in ["trial backup copy.db", "trial restore copy.db --db new.db"] {
        let (out, errors) = desk.exits(1, arguments);
        assert!(
            out.contains("other") && errors.contains("\"study\": the ledger does not verify"),
            "{errors}"
        );
    }
    assert!(desk.ok("trial export unverified --trial study").starts_with("event,"));
    desk.ok("trial enroll P --trial other --db new.db");
}
