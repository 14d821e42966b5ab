//! The speed targets, each as a ratio to a plain program timed in the same run.
//!
//! `cargo bench -p erade-cli --bench speed [-- simulate looks bayes covariates exact data search report]`
//!
//! `ERADE_PLAIN_LOOP`, `ERADE_VECTOR_LOOP` and `ERADE_DENSE_RECURSION` may name other yardsticks,
//! such as ones in C. The loops are called with `P1 P2 N TRIALS`, and the recursion with `P1 P2 N`.

mod covariates;
mod limit;
mod measure;
mod yardsticks;

use std::error::Error;
use std::fmt::Write;

use measure::{Bench, Cost};

type Outcome = Result<(), Box<dyn Error>>;
type Group = fn(&Bench) -> Outcome;

/// A shared machine has slow spells, so each case is timed once in each of several rounds.
const ROUNDS: usize = 6;

const EXAMPLES: &str = "delay drift ecmo factors looks normal survival three-arms type-one-error";

const BINARY: &str = "scenario.success = [0.7, 0.4]";
const FOUR_ARMS: &str = "scenario.success = [0.3, 0.35, 0.45, 0.5]";
const ERADE: &str = "design = { rule = 'erade', target = 'rsihr' }";
const FACTORS: &str =
    "factor = [{ name = 'a', levels = [1, 2] }, { name = 'b', levels = [1, 2, 3] }]";
/// It holds the level, so that no time goes into the search for a remedy.
const STRICT: &str = "test.critical = 2.2";
const STRICT_OF_FOUR: &str = "test.critical = 10";
const SURVIVAL: &str = "test.critical = 2.2\noutcome = { entry = 36, follow_up = 12 }\nscenario.median = [6, 10]\ndesign = { rule = 'erade', target = 'neyman' }";

/// Nearly every condition at once.
const DOSE_FINDING: &str = "
factor = { name = 'site', levels = [1, 2, 3, 4, 5, 6, 7, 8], frequency = [30, 20, 15, 10, 10, 5, 5, 5] }
design = { rule = 'erade', target = 'optimal-ethical', floor = 0.15, burn_in = 5, stratify = ['site'], pool = true }
test = { statistic = 'stratified', looks = [0.4, 0.7, 1], sides = 1, level = 0.025 }
[scenario]
success = [0.3, 0.35, 0.45, 0.5]
accrual = 4
delay = 12
missing = 0.1
shift.site = [0, 0.05, -0.05, 0.1, -0.1, 0, 0.05, -0.05]";

fn main() -> Outcome {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let bench = Bench::new()?;
    let groups: [(&str, Group); 8] = [
        ("simulate", simulate),
        ("looks", looks),
        ("bayes", bayes),
        ("covariates", covariates::group),
        ("exact", exact),
        ("data", data),
        ("search", search),
        ("report", report),
    ];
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

/// A row for a yardstick, which has no target.
fn yardstick_row(bench: &Bench, case: &str, measured: &str, ratio: &str) {
    bench.rows.borrow_mut().push(format!("| {case} | {measured} | | {ratio} | | |"));
}

/// A row for a case that must be `least` times as fast as another.
fn at_least(bench: &Bench, case: &str, measured: &str, cost: Cost, ratio: f64, least: f64) {
    row(bench, case, measured, cost, ratio, &format!("{least} times as fast"), ratio >= least);
}

/// A row for a case that may take `most` times the time of another.
fn at_most(bench: &Bench, case: &str, measured: &str, cost: Cost, ratio: f64, most: f64) {
    row(bench, case, measured, cost, ratio, &format!("{most} times the time"), ratio <= most);
}

fn per_patient(seconds: f64) -> String {
    format!("{:.2} ns a patient", seconds * 1e9)
}

/// Its seconds for each patient.
fn plain_loop(bench: &Bench) -> Result<f64, Box<dyn Error>> {
    let own = || yardsticks::plain_loop([0.7, 0.4], 100, 500_000);
    Ok(bench.yardstick("ERADE_PLAIN_LOOP", &["0.7", "0.4", "100", "500000"], own)? / 5e7)
}

fn vector_limit(bench: &Bench, plain: f64) -> Outcome {
    let own = |trials| limit::vector_loop([0.7, 0.4], 100, trials);
    // The share's SD is 0.028, so this is eight standard errors of the difference.
    if (own(100_000) - yardsticks::plain_loop([0.7, 0.4], 100, 100_000)).abs() > 0.001 {
        return Err("the vector loop does not run the plain loop's trial".into());
    }
    let arguments = ["0.7", "0.4", "100", "4000000"];
    let each = bench.yardstick("ERADE_VECTOR_LOOP", &arguments, || own(4_000_000))? / 4e8;
    yardstick_row(bench, "The vector loop", &per_patient(each), &format!("{:.2}", plain / each));
    Ok(())
}

/// Without it, the targets for `simulate` against the plain loop are halved.
fn has_avx512() -> bool {
    #[cfg(target_arch = "x86_64")]
    if fearless_simd::Level::new().as_avx512().is_some() {
        return std::env::var("ERADE_SIMD").map_or(true, |cap| cap == "avx512");
    }
    false
}

/// The cost of so many trials, and the seconds for each patient.
fn simulated(
    bench: &Bench,
    text: &str,
    [patients, trials]: [u32; 2],
    threads: &str,
) -> Result<(Cost, f64), Box<dyn Error>> {
    let study = bench.file("study.toml", &format!("patients = {patients}\n{text}"))?;
    let cost = bench.erade(&[
        "simulate",
        &study,
        "--trials",
        &trials.to_string(),
        "--threads",
        threads,
    ])?;
    Ok((cost, cost.seconds / (f64::from(patients) * f64::from(trials))))
}

/// A row for a case that must be `least` times as fast as the plain loop.
fn against_plain(bench: &Bench, case: &str, (cost, each): (Cost, f64), plain: f64, least: f64) {
    at_least(bench, case, &per_patient(each), cost, plain / each, least);
}

/// A row for 2,000 patients against 200.
fn growth(bench: &Bench, case: &str, text: &str, trials: u32) -> Outcome {
    let (short, _) = simulated(bench, text, [200, trials], "1")?;
    let (long, each) = simulated(bench, text, [2000, trials], "1")?;
    let (ratio, measured) =
        (long.seconds / short.seconds, format!("{:.0} ns a patient", each * 1e9));
    at_most(bench, &format!("2,000 patients against 200, {case}"), &measured, long, ratio, 12.0);
    Ok(())
}

fn simulate(bench: &Bench) -> Outcome {
    let plain = plain_loop(bench)?;
    yardstick_row(bench, "The plain loop", &format!("{:.1} ns a patient", plain * 1e9), "1");
    vector_limit(bench, plain)?;
    let run =
        |text: &str, patients, trials, threads| simulated(bench, text, [patients, trials], threads);
    let (erade, calendar) = (
        format!("{BINARY}\n{ERADE}"),
        format!("{BINARY}\n{ERADE}\nscenario.accrual = 5\nscenario.delay.exponential = 4"),
    );
    let (four, with_avx512) = (format!("{FOUR_ARMS}\n{STRICT_OF_FOUR}"), has_avx512());
    let ethical = "design = { rule = 'erade', target = 'optimal-ethical', floor = 0.15 }";
    let normal = format!("scenario = {{ mean = [2, 3], sd = [2, 1.5] }}\n{STRICT}\n{ERADE}");
    let late = "scenario.lag = 10\nscenario.missing = 0.1\nscenario.drift = 0.1";
    let stratified = ERADE.replace(" }", ", stratify = ['a', 'b'] }");
    for (case, text, patients, target) in [
        ("ERADE, binary", erade.clone(), 100, 16.0),
        ("DBCD, binary", erade.replace("erade", "dbcd"), 100, 11.0),
        ("RPW", format!("{BINARY}\ndesign.rule = 'rpw'"), 100, 10.0),
        ("ERADE, normal", normal.replace("rsihr", "neyman"), 100, 5.0),
        ("ERADE, four arms", format!("{four}\n{ERADE}"), 100, 5.0),
        ("Lag, missing and drift", format!("{erade}\n{late}"), 100, 7.0),
        ("Calendar delay", calendar.clone(), 100, 1.5),
        ("Strata", format!("{FACTORS}\n{BINARY}\n{STRICT}\n{stratified}"), 100, 1.5),
        ("Minimization", format!("{FACTORS}\n{BINARY}\ndesign.rule = 'minimization'"), 100, 1.5),
        ("Four arms, `optimal-ethical`", format!("{four}\n{ethical}"), 100, 1.0),
        ("Survival", SURVIVAL.into(), 100, 0.6),
        ("Dose finding", DOSE_FINDING.into(), 400, 0.6),
    ] {
        // At its target, each case takes about as long as any other.
        let trials = (2e7 * target / f64::from(patients)) as u32;
        let least = if with_avx512 { target } else { target / 2.0 };
        against_plain(bench, case, run(&text, patients, trials, "1")?, plain, least);
    }
    against_normal(bench)?;
    let ((_, one), (cost, two)) =
        (run(&erade, 100, 2_000_000, "1")?, run(&erade, 100, 2_000_000, "2")?);
    at_least(bench, "Two threads against one", &per_patient(two), cost, one / two, 1.8);
    growth(bench, "calendar delay", &format!("{STRICT}\n{calendar}"), 2000)?;
    growth(bench, "survival", SURVIVAL, 2000)
}

/// Counts and levels, against a normal outcome under the same conditions.
fn against_normal(bench: &Bench) -> Outcome {
    let neyman = ERADE.replace("rsihr", "neyman");
    let levels =
        "outcome.levels = [6, 5, 4, 3, 2, 1, 0]\nscenario.distribution = [5, 3, 7, 4, 3, 2, 1]";
    for (conditions, keys) in
        [("", ""), (", with lag and drift", "scenario.lag = 10\nscenario.drift = 0.2")]
    {
        let time =
            |text: String| simulated(bench, &format!("{keys}\n{text}"), [100, 1_000_000], "1");
        let (_, normal) =
            time(format!("{STRICT}\nscenario.mean = [2, 3]\nscenario.sd = [2, 1.5]\n{neyman}"))?;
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
            let case = format!("{case} against normal{conditions}");
            at_most(bench, &case, &per_patient(each), cost, each / normal, 2.0);
        }
    }
    Ok(())
}

/// Five looks with futility, against the same study with none. Few of these trials stop early.
fn looks(bench: &Bench) -> Outcome {
    let four = format!("{FOUR_ARMS}\n{ERADE}");
    let (late, survival) =
        ("scenario.accrual = 4\nscenario.delay = 12", "scenario.median = [6, 8]");
    let neyman = ERADE.replace("rsihr", "neyman");
    for (case, text, by, trials) in [
        ("two arms", format!("scenario.success = [0.4, 0.55]\n{ERADE}"), "", "300000"),
        ("four arms", four.clone(), "", "100000"),
        ("four arms, by outcomes", format!("{four}\n{late}"), "looks_by = 'outcomes'", "30000"),
        (
            "survival, by events",
            format!("{survival}\nscenario.accrual = 20\ntest.events = 200\n{neyman}"),
            "",
            "15000",
        ),
    ] {
        let time = |keys: &[&str]| -> Result<Cost, Box<dyn Error>> {
            let keys = ["sides = 1", "level = 0.025", "critical = 3"].iter().chain(keys);
            let keys = keys.filter(|key| !key.is_empty()).map(|key| format!("test.{key}\n"));
            let text = format!("patients = 300\n{}{text}", String::from_iter(keys));
            let study = bench.file("study.toml", &text)?;
            bench.erade(&["simulate", &study, "--trials", trials, "--threads", "1"])
        };
        let plain = time(&[])?;
        let cost = time(&["looks = [0.2, 0.4, 0.6, 0.8, 1]", "futility = [-1, -0.5, 0, 0]", by])?;
        let (ratio, measured) = (cost.seconds / plain.seconds, format!("{:.2} s", cost.seconds));
        let case = format!("Five looks against none, {case}");
        at_most(bench, &case, &measured, cost, ratio, 2.0);
    }
    Ok(())
}

/// Each threshold holds the level, so that no time goes into the search for a remedy.
fn bayes(bench: &Bench) -> Outcome {
    let plain = plain_loop(bench)?;
    let looks = "test.looks = [0.2, 0.4, 0.6, 0.8, 1]\ntest.inferiority = 0.01";
    let alike = format!("scenario.success = [0.3, 0.3, 0.3, 0.3]\n{looks}");
    let normal = "scenario = { mean = [0, 0.2, 0.4], sd = 1 }";
    for (case, rest, keys, patients, least) in [
        (
            "four arms, five looks",
            &*alike,
            "exponent = 0.5, burn_in = 0, update_every = 100",
            500,
            1.0,
        ),
        ("two arms, at every patient", BINARY, "burn_in = 0", 200, 3.0),
        ("four arms, at every patient", FOUR_ARMS, "burn_in = 0", 200, 0.1),
        ("three normal arms, every 25", normal, "update_every = 25", 200, 0.1),
    ] {
        let text = format!(
            "test.statistic = 'posterior'\ntest.superiority = 0.99\n{rest}
             design = {{ rule = 'independent', target = 'best', floor = 0.1, {keys} }}"
        );
        let timing = simulated(bench, &text, [patients, (5e7 * least) as u32 / patients], "1")?;
        against_plain(bench, &format!("Bayesian, {case}"), timing, plain, least);
    }
    timed(bench, "`calibrate`, the ARREST example", &["calibrate", &example("arrest")], 2.0)
}

fn example(name: &str) -> String {
    format!("{}/../../examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

fn exact(bench: &Bench) -> Outcome {
    let dense = bench.yardstick("ERADE_DENSE_RECURSION", &["0.7", "0.4", "500"], || {
        yardsticks::dense_recursion([0.7, 0.4], 500)
    })?;
    yardstick_row(bench, "The dense recursion, n = 500", &format!("{dense:.2} s"), "1");
    for (command, patients, least) in
        [("exact", 500, 10.0), ("exact", 1000, 1.0), ("calibrate", 500, 1.0)]
    {
        let cost = bench.erade(&[
            command,
            &bench.file("study.toml", &format!("patients = {patients}\n{BINARY}\n{ERADE}"))?,
        ])?;
        let case = format!("`{command}`, n = {patients}");
        at_least(
            bench,
            &case,
            &format!("{:.2} s", cost.seconds),
            cost,
            dense / cost.seconds,
            least,
        );
    }
    Ok(())
}

/// For a target in seconds, the ratio is the time allowed over the time taken.
fn timed(bench: &Bench, case: &str, arguments: &[&str], allowed: f64) -> Outcome {
    let cost = bench.erade(arguments)?;
    row(
        bench,
        case,
        &format!("{:.2} s", cost.seconds),
        cost,
        allowed / cost.seconds,
        &format!("{allowed:.1} s"),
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

fn search(bench: &Bench) -> Outcome {
    let study = bench.file("study.toml", &format!("patients = 400\n{DOSE_FINDING}"))?;
    let allowed = 1e9 * plain_loop(bench)?;
    timed(bench, "`size`, dose finding", &["size", &study, "--power", "0.8"], allowed)?;
    timed(bench, "`calibrate`, dose finding", &["calibrate", &study], allowed)
}

fn report(bench: &Bench) -> Outcome {
    let (allowed, page) = (1e8 * plain_loop(bench)?, bench.path("report.html"));
    for name in EXAMPLES.split(' ') {
        let study = example(name);
        timed(
            bench,
            &format!("The report of `{name}`"),
            &["report", &study, "-o", &page],
            allowed,
        )?;
    }
    Ok(())
}
