//! Counts and levels, from a file of data to a draft, a live trial and back.

use crate::folder::{Folder, near};

const SIXTEEN: &str = include_str!("../../../erade/tests/suite/sixteen.csv");

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("d.csv", SIXTEEN);
    folder
}

fn draft(folder: &Folder, flags: &str) {
    folder.write("s.toml", folder.text(&format!("init {flags} --from d.csv --control B")));
}

#[test]
fn a_draft_of_counts_reads_its_data_and_simulates_them() {
    let folder = folder();
    draft(&folder, "count --outcome count");
    near(&folder.json("analyze s.toml d.csv")["effects"][0]["estimate"], 0.361111, 5e-7);
    let effect = &folder.json("theory s.toml")["results"][0]["arms"][0]["effect"];
    near(&effect["truth"], -1.018569581, 1e-9);
    for bad in ["2.5", "-1"] {
        folder.write("bad.csv", format!("arm,count\nA,1\nB,{bad}\n"));
        folder.stops("analyze s.toml bad.csv", &["row 3", bad, "whole number"]);
    }
}

#[test]
fn a_draft_of_levels_needs_their_order() {
    let folder = folder();
    folder.stops("init ordinal --from d.csv --outcome grade", &["--better higher", "--levels"]);
    folder.stops("init ordinal --from d.csv --outcome sex --better lower", &["--levels"]);
    folder.stops("init --from d.csv --outcome grade --levels 1,2,3", &["\"4\"", "--levels"]);
    for (flags, theta) in [
        ("ordinal --outcome grade --better higher", 0.746032),
        ("ordinal --outcome grade --better lower", 0.253968),
        ("--outcome grade --levels 5,4,3,2,1", 0.253968),
        ("--outcome grade --levels 1 --levels 2 --levels 3 --levels 4", 0.746032),
    ] {
        draft(&folder, flags);
        near(&folder.json("analyze s.toml d.csv")["effects"][0]["estimate"], theta, 5e-7);
        near(
            &folder.json("theory s.toml")["results"][0]["arms"][0]["effect"]["truth"],
            theta,
            5e-7,
        );
    }
}

#[test]
fn labels_may_merge_into_levels_whose_names_stay_text() {
    let folder = folder();
    folder.write(
        "s.toml",
        "outcome = { kind = 'ordinal', levels = ['<poor>', '=good, of course'] }
         data = { outcome = 'grade', levels = { '<poor>' = [1, 2], '=good, of course' = [3, 4] } }",
    );
    let arms = &folder.json("analyze s.toml d.csv")["arms"];
    assert_eq!(
        (&arms[0]["levels"][1]["patients"], &arms[1]["levels"][0]["patients"]),
        (&7.into(), &5.into())
    );
    assert!(
        folder.text("analyze s.toml d.csv --format csv").contains("\"level_=good, of course\"")
    );
    let report = folder.text("report s.toml --data d.csv -o -");
    assert!(
        report.contains("&lt;poor&gt;") && !report.contains("<poor>") && report.contains("7 (78%)")
    );
}

#[test]
fn a_live_trial_records_imports_exports_and_verifies_both() {
    for (outcome, target, [first, second, third], bad) in [
        ("kind = 'count'", "neyman", ["0", "3", "12"], "1.5"),
        (
            "kind = 'ordinal', levels = ['-1', 'NA', 'very well']",
            "win",
            ["-1", "na", "very well"],
            "3",
        ),
    ] {
        let folder = Folder::new();
        let study = format!(
            "patients = 9\noutcome = {{ {outcome} }}\ndesign = {{ rule = 'erade', target = '{target}' }}"
        );
        folder.write("s.toml", &study);
        let trial = |line: &str| folder.text(&format!("trial {line} --by ada"));
        trial("create s.toml");
        for id in 1..=6 {
            trial(&format!("enroll P{id}"));
        }
        trial(&format!("record P1 {first}"));
        trial(&format!("record P2 {third}"));
        folder.stops(&format!("trial record P3 {bad} --by ada"), &[bad]);
        folder.stops("trial record P3 success --by ada", &["success"]);
        folder.write("o.csv", format!("patient,outcome\nP3,{second}\nP4,{third}\nP5,missing\n"));
        trial("record --from o.csv");
        trial(&format!("record P1 {third} --reason slip"));
        assert!(trial("export audit").contains(&format!("from {first} to {third}")));
        trial("export -o p.csv");
        let offered = folder.json("next s.toml p.csv");
        let arms = offered["arms"].as_array().unwrap();
        assert_eq!(arms.iter().map(|arm| arm["observed"].as_u64().unwrap()).sum::<u64>(), 4);
        trial("enroll P7");
        trial("verify");

        folder.write(
            "t.toml",
            study.replace("'-1', 'NA'", "'NA', '-1'").replace("'count'", "'normal'"),
        );
        folder.stops("trial amend t.toml --reason why --by ada", &["frozen"]);
        folder.stops("trial record --from o.csv --mapping t.toml --by ada", &["another [outcome]"]);
    }
}

#[test]
fn the_levels_tell_a_files_code_page() {
    let folder = Folder::new();
    folder.write("s.toml", "outcome = { kind = 'ordinal', levels = ['zły', 'dobry'] }");
    folder.write("d.csv", b"arm,outcome\nA,z\xb3y\nB,dobry\n");
    assert_eq!(folder.json("analyze s.toml d.csv")["arms"][0]["levels"][0]["patients"], 1);
    let drafted = folder.text("init --from d.csv --levels zły,dobry");
    assert!(drafted.contains("[[1, 0], [0, 1]]"), "{drafted}");
}

#[test]
fn a_draft_takes_no_code_for_a_level_and_skips_none() {
    let folder = Folder::new();
    let rows = |odd: &str| format!("arm,outcome\nA,0\nA,1\nB,2\nB,3\nB,{odd}\n");
    for odd in ["-99", "-1", "9", "5"] {
        folder.write("d.csv", rows(odd));
        folder.stops("init ordinal --from d.csv --better lower", &[odd, "--levels", "--missing"]);
        let drafted =
            folder.text(&format!("init ordinal --from d.csv --better lower --missing={odd}"));
        assert!(drafted.contains(r#"["3", "2", "1", "0"]  # check"#), "{drafted}");
    }
    folder.stops(
        "init --from d.csv --levels 5,3,2,1,0 --better lower",
        &["leave out --better lower"],
    );
    folder.write("d.csv", "arm,outcome\nA,poor\nA,fair\nB,good\n");
    folder.stops("init --from d.csv", &["--success", "--levels"]);
}
