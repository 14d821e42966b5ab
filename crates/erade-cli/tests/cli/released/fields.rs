//! The fields of what each command prints as JSON.

use std::fs;

use super::surface::{Surface, released};
use crate::live_trial::Desk;

const CONDITIONS: [&str; 9] = [
    "delay",
    "drift",
    "ecmo",
    "factors",
    "looks",
    "normal",
    "survival",
    "three-arms",
    "type-one-error",
];

fn desk_with_studies() -> Desk {
    let desk = Desk::new("");
    for file in fs::read_dir(released("studies")).unwrap().map(Result::unwrap) {
        desk.write(file.file_name().to_str().unwrap(), &fs::read_to_string(file.path()).unwrap());
    }
    desk
}

#[test]
fn every_field_of_a_plan_is_kept() {
    let (mut surface, desk) = (Surface::default(), desk_with_studies());
    // Up to 400 patients this calibration is exact, and so has no Monte Carlo errors to list.
    let looks = fs::read_to_string(released("studies/looks.toml")).unwrap();
    desk.write("large.toml", &looks.replace("patients = 300", "patients = 401"));
    for study in CONDITIONS {
        let mut commands = vec!["simulate --trials 200", "calibrate --trials 200"];
        // With no effect there is no size, and theory knows no error rate under drift.
        if study != "drift" {
            commands.extend(["theory", "size --trials 200 --power 0.5"]);
        }
        commands.extend(matches!(study, "ecmo" | "type-one-error").then_some("exact"));
        for command in commands {
            let name = command.split(' ').next().unwrap();
            let file = if (name, study) == ("calibrate", "looks") { "large" } else { study };
            surface.add_fields(name, &desk.json(&format!("{command} {file}.toml")), study);
        }
    }
    surface.add_fields("validate", &desk.json("validate --trials 10000"), "all");
    surface.assert_keeps("planning.txt");
}

/// Patients in the arms by turns, with every column that any of the studies reads.
fn patients(count: usize, arms: &[&str], outcome: fn(usize) -> usize) -> String {
    let row = |n: usize| {
        let (arm, outcome) = (arms[n % arms.len()], outcome(n));
        let (site, severity) = (["North", "South", "West"][n % 3], ["mild", "severe"][n / 20 % 2]);
        format!("P{n},{arm},{outcome},{},event,{site},{severity}\n", n % 7 + 1)
    };
    format!(
        "patient,arm,outcome,time,event,site,severity\n{}",
        String::from_iter((0..count).map(row))
    )
}

#[test]
fn every_field_of_an_analysis_is_kept() {
    let (mut surface, desk) = (Surface::default(), desk_with_studies());
    let binary = |n| usize::from(n % 5 < 3);
    // Each trial is at its end or at a look, where it has a verdict.
    desk.write("normal.csv", &patients(120, &["Placebo", "Active"], |n| n % 7 + 2));
    desk.write("survival.csv", &patients(200, &["Standard", "New"], binary));
    desk.write("factors.csv", &patients(200, &["Control", "Treatment"], binary));
    desk.write("looks.csv", &patients(60, &["Control", "Treatment"], binary));
    desk.write("three-arms.csv", &patients(180, &["Placebo", "Low dose", "High dose"], binary));
    for (study, design, factors) in [
        ("michigan", "Play the winner", ""),
        ("normal", "ERADE, Neyman", ""),
        ("survival", "ERADE", ""),
        ("factors", "ERADE by severity", " --factor severity=mild"),
        ("looks", "ERADE", ""),
        ("three-arms", "ERADE, ethical", ""),
    ] {
        for (name, flags) in [("analyze", ""), ("next", factors)] {
            let line = format!("{name} {study}.toml {study}.csv{flags} --format json");
            let output = desk.command(&line).args(["--design", design]).output().unwrap();
            assert!(output.status.success(), "{line}: {output:?}");
            surface.add_fields(name, &serde_json::from_slice(&output.stdout).unwrap(), study);
        }
    }
    surface.assert_keeps("analysis.txt");
}

/// A study whose fields are the same whichever arms are drawn.
pub const LIVE: &str = r#"
title = "Live"
patients = 40
arms = ["A", "B"]
outcome = { kind = "binary" }
design = [{ rule = "blocks", size = 4 }]
factor = [{ name = "severity", levels = ["low", "high"] }]
trial = { sites = ["Leeds", "York"], blinded = true }
"#;

#[test]
fn every_field_of_a_live_command_is_kept() {
    let (mut surface, desk) = (Surface::default(), Desk::new(LIVE));
    desk.write("in.csv", "patient,outcome\nP,failure\n");
    let mut run = |line: &str| {
        let printed = desk.json(line);
        let command = Vec::from_iter(line.split(' ').take(2)).join(" ");
        surface.add_fields("", &printed, &command);
        printed
    };
    let head = run("trial create study.toml")["head"].take();
    for line in [
        "trial enroll P --site Leeds --factor severity=low --unblinded",
        "trial record P success",
        "trial record --from in.csv --reason r",
        "trial correct P --factor severity=high --reason r",
        "trial unblind P --reason r",
        "trial withdraw P --reason r",
        "trial add-site Hull",
        "trial pause --reason r",
        "trial resume --reason r",
        "trial close --reason r",
        "user add edc --no-password",
        "user grant edc site --site Leeds",
        "user list",
        "trial status",
        "trial patients --unblinded",
        "trial list",
        "trial export audit",
        &format!("trial verify --head {}", head.as_str().unwrap()),
        "trial backup copy.db",
        "trial restore copy.db --db restored.db",
    ] {
        run(line);
    }
    let token = run("token create edc --label EDC --days 7")["id"].take();
    let revoke = format!("token revoke {}", token.as_str().unwrap());
    for line in [
        "token list",
        &revoke,
        "user revoke edc",
        "user disable edc",
        "user enable edc",
        "user log",
    ] {
        run(line);
    }
    desk.write("password.txt", "correct horse battery\n");
    let typed = fs::File::open(desk.0.folder.path().join("password.txt")).unwrap();
    let output = desk.command("user password edc --format json").stdin(typed).output().unwrap();
    surface.add_fields("", &serde_json::from_slice(&output.stdout).unwrap(), "user password");
    surface.assert_keeps("live.txt");
}
