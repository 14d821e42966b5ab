//! The speed targets, each as a ratio to a plain program timed in the same run.
//!
//! `cargo bench -p erade-cli --bench speed [-- simulate exact data report]`
//!
//! `ERADE_PLAIN_LOOP` and `ERADE_DENSE_RECURSION` may name other yardsticks, such as ones in C.
//! They are called with `P1 P2 N TRIALS` and `P1 P2 N`.

mod measure;
mod yardsticks;

use std::error::Error;
use std::fmt::Write;

use measure::{Bench, Cost};

type Outcome = Result<(), Box<dyn Error>>;
type Group = fn(&Bench) -> Outcome;

/// A shared machine has slow spells, so each case is timed once in each of several rounds.
const ROUNDS: usize = 6;

const BINARY: &str = "scenario.success = [0.7, 0.4]";
const ERADE: &str = "design = { rule = 'erade', target = 'rsihr' }";
const FACTORS: &str =
    "factor = [{ name = 'a', levels = [1, 2] }, { name = 'b', levels = [1, 2, 3] }]";
/// It holds the level, so that no time goes into the search for a remedy.
const STRICT: &str = "test.critical = 2.2";
const SURVIVAL: &str = "outcome = { entry = 36, follow_up = 12 }\nscenario.median = [6, 10]\ndesign = { rule = 'erade', target = 'neyman' }";

fn main() -> Outcome {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let bench = Bench::new()?;
    let groups: [(&str, Group); 4] =
        [("simulate", simulate), ("exact", exact), ("data", data), ("report", report)];
    for _ in 0..ROUNDS {
        bench.rows.take();
        for (name, group) in groups {
            if chosen.is_empty() || chosen.iter().any(|word| word == name) {
                group(&bench)?;
            }
        }
    }
    println!("| Case | Measured | Memory | Ratio | Target | Met |\n|---|---|---|---|---|---|");
    println!("{}", bench.rows.take().join("\n"));
    Ok(())
}

fn row(bench: &Bench, case: &str, measured: &str, cost: Cost, ratio: f64, target: &str, met: bool) {
    let memory = cost.megabytes.map_or(String::new(), |megabytes| format!("{megabytes:.0} MB"));
    let met = if met { "yes" } else { "no" };
    bench
        .rows
        .borrow_mut()
        .push(format!("| {case} | {measured} | {memory} | {ratio:.2} | {target} | {met} |"));
}

fn simulate(bench: &Bench) -> Outcome {
    let plain = bench.yardstick("ERADE_PLAIN_LOOP", &["0.7", "0.4", "100", "500000"], || {
        yardsticks::plain_loop([0.7, 0.4], 100, 500_000)
    })? / 5e7;
    bench
        .rows
        .borrow_mut()
        .push(format!("| The plain loop | {:.1} ns a patient | | 1 | | |", plain * 1e9));
    let run = |text: &str,
               patients: u32,
               trials: u32,
               simd: &str,
               threads: &str|
     -> Result<(Cost, f64), Box<dyn Error>> {
        let strict = if text.contains("stratify") || text == SURVIVAL { STRICT } else { "" };
        let study =
            bench.file("study.toml", &format!("patients = {patients}\n{strict}\n{text}"))?;
        let cost = bench.erade(
            &["simulate", &study, "--trials", &trials.to_string(), "--threads", threads],
            simd,
        )?;
        Ok((cost, cost.seconds / (f64::from(patients) * f64::from(trials))))
    };
    let (erade, calendar) = (
        format!("{BINARY}\n{ERADE}"),
        format!("{BINARY}\n{ERADE}\nscenario.accrual = 5\nscenario.delay.exponential = 4"),
    );
    for (case, text, simd, least) in [
        ("ERADE, binary", erade.clone(), "avx512", 15.0),
        ("ERADE, binary, AVX2", erade.clone(), "avx2", 7.0),
        ("DBCD, binary", format!("{BINARY}\n{}", ERADE.replace("erade", "dbcd")), "avx512", 10.0),
        ("RPW", format!("{BINARY}\ndesign.rule = 'rpw'"), "avx512", 10.0),
        (
            "ERADE, normal",
            format!(
                "scenario = {{ mean = [2, 3], sd = [2, 1.5] }}\n{}",
                ERADE.replace("rsihr", "neyman")
            ),
            "avx512",
            4.0,
        ),
        (
            "ERADE, three arms",
            format!("scenario.success = [0.7, 0.4, 0.5]\n{ERADE}"),
            "avx512",
            5.0,
        ),
        (
            "Lag, missing and drift",
            format!("{erade}\nscenario.lag = 10\nscenario.missing = 0.1\nscenario.drift = 0.1"),
            "avx512",
            5.0,
        ),
        ("Calendar delay", calendar.clone(), "avx512", 0.25),
        (
            "Strata",
            format!("{FACTORS}\n{BINARY}\n{}", ERADE.replace(" }", ", stratify = ['a', 'b'] }")),
            "avx512",
            0.25,
        ),
        (
            "Minimization",
            format!("{FACTORS}\n{BINARY}\ndesign.rule = 'minimization'"),
            "avx512",
            0.25,
        ),
        ("Survival", SURVIVAL.into(), "avx512", 0.25),
    ] {
        let (cost, each) =
            run(&text, 100, if least < 1.0 { 40_000 } else { 2_000_000 }, simd, "1")?;
        row(
            bench,
            case,
            &format!("{:.2} ns a patient", each * 1e9),
            cost,
            plain / each,
            &format!("{least} times as fast"),
            plain / each >= least,
        );
    }
    let neyman = ERADE.replace("rsihr", "neyman");
    let levels =
        "outcome.levels = [6, 5, 4, 3, 2, 1, 0]\nscenario.distribution = [5, 3, 7, 4, 3, 2, 1]";
    for (conditions, keys) in
        [("", ""), (", with lag and drift", "scenario.lag = 10\nscenario.drift = 0.2")]
    {
        let time = |text: String| run(&format!("{keys}\n{text}"), 100, 1_000_000, "avx512", "1");
        let (_, normal) =
            time(format!("scenario.mean = [2, 3]\nscenario.sd = [2, 1.5]\n{neyman}"))?;
        for (case, text) in [
            ("Counts", format!("scenario.rate = [2, 1.2]\nscenario.dispersion = 0.5\n{neyman}")),
            (
                "Seven levels",
                format!(
                    "{levels}\nscenario.odds_ratio = [1, 2]\n{}",
                    ERADE.replace("rsihr", "win")
                ),
            ),
        ] {
            let (cost, each) = time(text)?;
            let measured = format!("{:.2} ns a patient", each * 1e9);
            row(
                bench,
                &format!("{case} against normal{conditions}"),
                &measured,
                cost,
                each / normal,
                "2 times the time",
                each <= 2.0 * normal,
            );
        }
    }
    let ((_, one), (cost, two)) =
        (run(&erade, 100, 2_000_000, "avx512", "1")?, run(&erade, 100, 2_000_000, "avx512", "2")?);
    row(
        bench,
        "Two threads against one",
        &format!("{:.2} ns a patient", two * 1e9),
        cost,
        one / two,
        "1.8 times as fast",
        one / two >= 1.8,
    );
    for (case, text) in [("calendar delay", calendar.as_str()), ("survival", SURVIVAL)] {
        let ((short, _), (long, each)) =
            (run(text, 200, 2000, "avx512", "1")?, run(text, 2000, 2000, "avx512", "1")?);
        let ratio = long.seconds / short.seconds;
        row(
            bench,
            &format!("2,000 patients against 200, {case}"),
            &format!("{:.0} ns a patient", each * 1e9),
            long,
            ratio,
            "12 times the time",
            ratio <= 12.0,
        );
    }
    Ok(())
}

fn exact(bench: &Bench) -> Outcome {
    let dense = bench.yardstick("ERADE_DENSE_RECURSION", &["0.7", "0.4", "500"], || {
        yardsticks::dense_recursion([0.7, 0.4], 500)
    })?;
    bench
        .rows
        .borrow_mut()
        .push(format!("| The dense recursion, n = 500 | {dense:.2} s | | 1 | | |"));
    for (command, patients, least) in
        [("exact", 500, 10.0), ("exact", 1000, 1.0), ("calibrate", 500, 1.0)]
    {
        let cost = bench.erade(
            &[
                command,
                &bench.file("study.toml", &format!("patients = {patients}\n{BINARY}\n{ERADE}"))?,
            ],
            "avx512",
        )?;
        let ratio = dense / cost.seconds;
        row(
            bench,
            &format!("`{command}`, n = {patients}"),
            &format!("{:.2} s", cost.seconds),
            cost,
            ratio,
            &format!("{least} times as fast"),
            ratio >= least,
        );
    }
    Ok(())
}

/// For a target in seconds, the ratio is the time allowed over the time taken.
fn timed(bench: &Bench, case: &str, arguments: &[&str], allowed: f64) -> Outcome {
    let cost = bench.erade(arguments, "avx512")?;
    row(
        bench,
        case,
        &format!("{:.2} s", cost.seconds),
        cost,
        allowed / cost.seconds,
        &format!("{allowed} s"),
        cost.seconds <= allowed,
    );
    Ok(())
}

fn data(bench: &Bench) -> Outcome {
    let (mut rows, mut random) =
        (String::from("patient,arm,outcome\n"), yardsticks::Random::default());
    for patient in 1..=1_000_000 {
        writeln!(
            rows,
            "P{patient},{},{}",
            if random.uniform() < 0.5 { "A" } else { "B" },
            u8::from(random.uniform() < 0.4)
        )?;
    }
    let rows = bench.file("data.csv", &rows)?;
    timed(
        bench,
        "`analyze`, 1,000,000 rows",
        &["analyze", &bench.file("study.toml", "")?, &rows],
        2.0,
    )?;
    timed(
        bench,
        "The same with 199 redraws",
        &["analyze", &bench.file("study.toml", "design.rule = 'complete'")?, &rows],
        2.0,
    )
}

fn report(bench: &Bench) -> Outcome {
    let study = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/ecmo.toml");
    timed(bench, "The ECMO report", &["report", study, "-o", &bench.path("report.html")], 3.0)
}
