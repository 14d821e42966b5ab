//! `kill -9` at random moments, a full disk, and an orderly stop.

use std::os::unix::process::ExitStatusExt;
use std::process::Output;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::client::Client;
use super::serving::serve;
use super::{Desk, ERADE, STUDY};

/// Each test's kills fall on several trials, so that replaying one stays quick.
const TRIALS: u32 = 6;
const KILLS_PER_TRIAL: u32 = 25;

/// Spreads the kills evenly over a period, in no order.
fn moment(round: u32, period: Duration) -> Duration {
    period.mul_f64((f64::from(round) * 0.618_033_988_75).fract())
}

/// Starts a command, and kills it after the delay unless it has ended.
fn kill_after(desk: &Desk, arguments: &str, delay: Duration) -> Output {
    let mut child = desk.command(arguments).spawn().unwrap();
    thread::sleep(delay);
    child.kill().unwrap();
    child.wait_with_output().unwrap()
}

fn assert_nothing_lost(desk: &Desk, acknowledged: &[Value]) {
    let stored = desk.json("trial patients")["patients"].take();
    for shown in acknowledged {
        let kept = &stored[shown["number"].as_u64().unwrap() as usize - 1];
        for field in ["patient", "number", "arm", "enrolled"] {
            assert_eq!(kept[field], shown[field]);
        }
        assert!(shown["observed"].is_null() || kept["outcome"] == shown["outcome"], "{kept}");
    }
    assert_eq!(desk.json("trial verify")["enrolled"], stored.as_array().unwrap().len());
}

#[test]
fn killing_the_command_loses_no_acknowledged_assignment() {
    let mut killed = 0;
    while killed < TRIALS * KILLS_PER_TRIAL {
        let (desk, mut acknowledged) = (Desk::with_trial(STUDY), Vec::new());
        let mut period = Duration::ZERO;
        for round in 0..KILLS_PER_TRIAL {
            let enroll = format!("trial enroll P{round}");
            let output =
                kill_after(&desk, &format!("{enroll} --format json"), moment(round, period));
            killed += u32::from(output.status.signal() == Some(9));
            acknowledged.extend(serde_json::from_slice::<Value>(&output.stdout));

            let started = Instant::now();
            acknowledged.push(desk.json(&enroll));
            period = started.elapsed().mul_f64(1.2);
        }
        assert_eq!(acknowledged.last().unwrap()["number"], KILLS_PER_TRIAL);
        assert_nothing_lost(&desk, &acknowledged);
    }
}

#[test]
fn killing_any_repair_leaves_it_whole_or_absent_and_repeatable() {
    let desk = Desk::with_trial(&format!("{STUDY}factor = {{ name = 'site', levels = ['L'] }}"));
    desk.ok("user add max --no-password");
    let (mut killed, mut period, mut round) = (0, Duration::ZERO, 0);
    while killed < 3 * KILLS_PER_TRIAL {
        round += 1;
        let study = desk.ok("trial export study");
        desk.write(
            "new.toml",
            &format!("title = '{round}'\n{}", study.replace("title", "# title")),
        );
        let steps = [
            "trial amend new.toml --reason r".into(),
            format!("trial add-site S{round}"),
            format!("trial enter P{round} --site L --arm ECMO --at 2020-01-01 --reason r"),
            format!("trial flag P{round} --reason r"),
            format!("trial withdraw P{round} --at 2020-02-01 --reason r"),
            format!("trial void P{round} --reason r"),
            format!("trial void P{round} --undo --reason r"),
            format!("trial correct P{round} --id p{round} --reason r"),
            format!("trial correct-time 1 --at {}-01-01 --reason r", 1970 + round % 50),
            "user grant max manager".into(),
            "trial status".into(),
            "user revoke max".into(),
        ];
        let before = desk.json("trial verify");
        for (index, step) in (0..).zip(&steps) {
            let output = kill_after(&desk, step, moment(13 * round + index, period));
            killed += u32::from(output.status.signal() == Some(9));
            let started = Instant::now();
            desk.ok(step);
            period = started.elapsed().mul_f64(1.2);
        }
        // The withdrawal has two events.
        let after = desk.json(&format!("trial verify --head {}", before["head"].as_str().unwrap()));
        assert_eq!(after["events"], before["events"].as_u64().unwrap() + 1 + steps.len() as u64);
    }
}

#[test]
fn killing_a_restore_leaves_nothing_or_a_trial_that_is_paused() {
    let desk = Desk::with_trial(STUDY);
    desk.ok("trial enroll P");
    desk.ok("trial backup old.db");
    let mut period = Duration::ZERO;
    for round in 0..KILLS_PER_TRIAL {
        let target = super::Scratch::new();
        let restore = format!("trial restore old.db --paused --db {}", target.location);
        kill_after(&desk, &restore, moment(round, period));
        let started = Instant::now();
        let again = desk.command(&restore).output().unwrap();
        period = period.max(started.elapsed().mul_f64(1.2));
        assert!(
            again.status.success()
                || String::from_utf8_lossy(&again.stderr).contains("already holds"),
            "{again:?}"
        );
        let status = desk.json(&format!("trial status --db {}", target.location));
        assert_eq!((&status["phase"], &status["enrolled"]), (&json!("paused"), &json!(1)));
    }
}

fn site_token(desk: &Desk) -> String {
    desk.ok("user add edc --no-password");
    desk.ok("user grant edc site");
    desk.ok("token create edc").trim().into()
}

/// Enrols and records until the server is gone, and returns every reply that arrived.
fn work(client: &Client, prefix: &str) -> Vec<Value> {
    let mut replies = Vec::new();
    for id in (0..50).map(|n| format!("{prefix}-{n}")) {
        for (route, body) in [
            ("POST /api/v1/trials/study/patients".into(), json!({ "patient": id })),
            (
                format!("PUT /api/v1/trials/study/patients/{id}/outcome"),
                json!({ "kind": "failure" }),
            ),
        ] {
            let Ok(response) = client.try_json(&route, &body) else { return replies };
            assert!(response.status < 300, "{response:?}");
            replies.push(response.json());
        }
    }
    replies
}

#[test]
fn killing_the_server_loses_no_acknowledged_assignment() {
    for _ in 0..TRIALS {
        let (desk, mut acknowledged) = (Desk::with_trial(STUDY), Vec::new());
        let token = site_token(&desk);
        for round in 0..KILLS_PER_TRIAL {
            let (server, client, _) = serve(&desk, &token);
            let first = json!({ "patient": format!("first-{round}") });
            acknowledged.push(client.json("POST /api/v1/trials/study/patients", &first).json());
            thread::scope(|scope| {
                let client = &client;
                let workers = ["a", "b", "c"]
                    .map(|name| scope.spawn(move || work(client, &format!("{name}{round}"))));
                thread::sleep(moment(round, Duration::from_millis(25)));
                drop(server);
                acknowledged.extend(workers.into_iter().flat_map(|worker| worker.join().unwrap()));
            });
        }
        assert!(acknowledged.len() > KILLS_PER_TRIAL as usize, "no kill fell among the requests");
        assert_nothing_lost(&desk, &acknowledged);
    }
}

#[test]
fn two_servers_share_a_trial_and_stop_in_order_on_sigterm() {
    let desk = Desk::with_trial(STUDY);
    let token = site_token(&desk);
    let servers = [serve(&desk, &token), serve(&desk, &token)];
    let replies = thread::scope(|scope| {
        let workers = [0, 1].map(|index| {
            let client = &servers[index].1;
            scope.spawn(move || work(client, &index.to_string()))
        });
        workers.map(|worker| worker.join().unwrap()).concat()
    });
    for (mut server, client, log) in servers {
        assert_eq!(client.get("/health").status, 200);
        desk.program("sh").args(["-c", &format!("kill -TERM {}", server.0.id())]).status().unwrap();
        assert_eq!(server.0.wait().unwrap().code(), Some(0));
        let log = log.join().unwrap();
        assert!(log.ends_with("stopped\n") && !log.contains(&token), "{log}");
    }
    assert_eq!(desk.json("trial status")["enrolled"], 100);
    assert_nothing_lost(&desk, &replies);
}

#[test]
fn a_server_whose_file_is_restored_beneath_it_acknowledges_nothing() {
    let desk = Desk::new(STUDY);
    if desk.0.postgres {
        return;
    }
    desk.ok("trial create study.toml");
    let (_server, client, _) = serve(&desk, &site_token(&desk));
    let enroll =
        |id| client.json("POST /api/v1/trials/study/patients", &json!({ "patient": id })).status;
    assert_eq!(enroll("P"), 201);
    desk.ok("trial backup old.db");
    std::fs::remove_file(&desk.0.location).unwrap();
    desk.refuses("trial restore old.db", "trial.db-wal");
    desk.program("sh").args(["-c", "rm trial.db-*"]).status().unwrap();
    desk.ok("trial restore old.db");
    assert_eq!([enroll("Q"), client.get("/health").status], [503, 503]);
}

#[test]
fn a_full_disk_shows_no_assignment() {
    let desk = Desk::new(STUDY);
    desk.ok("trial create study.toml --db small.db");
    desk.ok("trial enroll P --db small.db");
    // An open connection keeps the database's side files, so that only the event's write fails.
    let open = rusqlite::Connection::open(desk.0.folder.path().join("small.db")).unwrap();
    open.execute_batch("SELECT 1 FROM erade_trials").unwrap();
    let limited = format!("trap '' XFSZ; ulimit -f 1; exec '{ERADE}' trial enroll Q --db small.db");
    let output = desk.program("sh").args(["-c", &limited]).output().unwrap();
    assert!(output.status.code() == Some(1) && output.stdout.is_empty(), "{output:?}");
    assert_eq!(desk.json("trial verify --db small.db")["enrolled"], 1);
    assert_eq!(desk.json("trial enroll Q --db small.db")["number"], 2);
}
