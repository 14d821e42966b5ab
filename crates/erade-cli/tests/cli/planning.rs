//! The commands that plan and analyse: their formats, exit codes and streams.

use std::process::Stdio;

use crate::folder::Folder;

#[test]
fn the_ecmo_trial_redesigned_has_the_papers_figures() {
    let results = Folder::new().json("simulate examples/ecmo.toml")["results"].take();
    let rounded = |pointer: &str, scale: f64| {
        (results.pointer(pointer).unwrap().as_f64().unwrap() * scale).round() / scale
    };
    assert_eq!(
        ["/0/arms/0/patients", "/0/failures", "/2/failures"].map(|at| rounded(at, 1.0)),
        [121.0, 74.0, 82.0]
    );
    assert_eq!(["/0/arms/0/n_var", "/1/arms/0/n_var"].map(|at| rounded(at, 100.0)), [0.28, 0.77]);
}

#[test]
fn json_has_the_promised_fields() {
    let folder = Folder::new();
    let evaluation = "design scenario patients method arms/0/name arms/0/target arms/0/share arms/0/n_var arms/0/lower_bound failures reject/wald reject/score";
    for (line, prefix, fields) in [
        ("simulate examples/ecmo.toml --trials 99", "/results/0", format!("{evaluation} trials seed failures_se reject_se/score arms/0/n_var_se")),
        ("exact examples/ecmo.toml", "/results/0", format!("{evaluation} dropped_mass")),
        ("theory examples/looks.toml", "/results/0", format!("{evaluation} mean_patients boundaries/2")),
        ("calibrate examples/type-one-error.toml --range 10%,0.5", "/results/0", "design patients statistic worst worst_at critical curve/0/at".into()),
        ("size examples/type-one-error.toml --power 80%", "/results/1", "design scenario patients power".into()),
        ("next examples/michigan.toml examples/michigan.csv", "/arms/0", "name patients estimate target probability".into()),
        ("analyze examples/michigan.toml examples/michigan.csv", "", "arms/0/observed arms/0/successes effects/0/arm effects/0/lower p/score p/rerandomization p/exact".into()),
    ] {
        let document = folder.json(line);
        assert_eq!((&document["format"], &document["version"]), (&1.into(), &erade::VERSION.into()));
        for field in fields.split(' ') {
            assert!(document.pointer(&format!("{prefix}/{field}")).is_some_and(|value| !value.is_null()), "{line}: {field}");
        }
    }
}

#[test]
fn json_is_identical_on_any_threads_and_instruction_set() {
    let folder = Folder::new();
    let run = |simd: &str, threads: u8| {
        let line =
            format!("simulate examples/ecmo.toml --trials 3001 --format json --threads {threads}");
        folder.command(&line).env("ERADE_SIMD", simd).output().unwrap()
    };
    let plain = run("scalar", 1);
    assert!(
        plain.status.success()
            && plain.stdout == run("avx2", 2).stdout
            && plain.stdout == run("avx512", 2).stdout
    );
    assert_eq!(run("sse9", 1).status.code(), Some(2));
}

#[test]
fn every_example_and_template_runs_and_fits_the_page() {
    let folder = Folder::new();
    let long = "a very long name that goes on and on, 長い名前がどこまでも続く, until it must be wrapped to fit the page at all";
    let arms: Vec<String> = (0..5).map(|arm| format!("{arm} {long}")).collect();
    let crowded = format!(
        "title = '{long}'\npatients = 60\narms = {arms:?}\ndesign = {{ name = '{long}', rule = 'rpw' }}\ntest.looks = [0.5, 1]\nscenario = {{ name = '{long}', success = [0.5, 0.5, 0.5, 0.6, 0.7], accrual = 1, missing = 0.1 }}"
    );
    folder.write("examples/crowded.toml", crowded);
    for kind in erade::OutcomeKind::ALL.iter().map(|kind| kind.name()) {
        folder.write(&format!("examples/new-{kind}.toml"), folder.text(&format!("init {kind}")));
    }
    let names = std::fs::read_dir(folder.0.path().join("examples"))
        .unwrap()
        .map(|file| file.unwrap().file_name().into_string().unwrap());
    for name in names.filter(|name| !name.starts_with("michigan")) {
        for line in
            [format!("simulate examples/{name} --trials 100"), format!("theory examples/{name}")]
        {
            let text = folder.text(&line);
            assert!(
                text.contains("Allocation")
                    && text.lines().all(|line| textwrap::core::display_width(line) <= 100),
                "{text}"
            );
        }
    }
}

#[test]
fn csv_has_a_row_for_each_arm_and_keeps_names_as_text() {
    let folder = Folder::new();
    folder.write("s.toml", "patients = 4\narms = ['=1+1', 'b, c']\ndesign.rule = 'blocks'\nscenario = { name = 's', success = [0, 1] }");
    let text = folder.text("exact s.toml --format csv");
    let lines: Vec<&str> = text.lines().collect();
    assert!(
        lines.len() == 3 && lines[1].contains(",'=1+1,0.5,") && lines[2].contains(",\"b, c\",0.5,"),
        "{text}"
    );
    let cell = |name: &str| {
        lines[1]
            .split(',')
            .nth(lines[0].split(',').position(|column| column == name).unwrap())
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    assert_eq!(
        ["patients", "arm_patients", "q2.5_patients", "failures", "reject_wald"].map(cell),
        [4.0, 2.0, 2.0, 2.0, 1.0]
    );
}

#[test]
fn bad_input_exits_with_2_and_prints_no_result() {
    let folder = Folder::new();
    folder.write("bad.toml", "[[scenario]]\nsuccess = [0.5, 1.2]");
    for (line, words) in [
        ("simulate bad.toml", "bad.toml:2:17"),
        ("simulate nowhere.toml", "cannot read"),
        ("simulate examples", "cannot read"),
        ("simulate examples/ecmo.toml --trials 1e10", "1000000000"),
        ("simulate examples/ecmo.toml --threads 0", "threads"),
        ("simulate examples/ecmo.toml --design erad", "\"ERADE\""),
        ("exact examples/normal.toml", "erade simulate"),
        ("calibrate examples/ecmo.toml --range 0.6,0.2", "least value"),
        ("next examples/ecmo.toml examples/michigan.csv", "survived"),
        ("validate --trials 5", "10000"),
    ] {
        let output = folder.run(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && output.stdout.is_empty() && message.contains(words),
            "{line}: {message}"
        );
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_an_error() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = folder
        .command("theory examples/ecmo.toml")
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert!(closed.status.success() && closed.stderr.is_empty());
    if let Ok(full) = std::fs::OpenOptions::new().write(true).open("/dev/full") {
        let output = folder.command("theory examples/ecmo.toml").stdout(full).output().unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).starts_with("error: cannot write")
        );
    }
}

#[test]
fn the_keys_that_a_template_suggests_work() {
    let folder = Folder::new();
    for kind in erade::OutcomeKind::ALL.iter().map(|kind| kind.name()) {
        let template = folder.text(&format!("init {kind}")).replace("sides = 2", "sides = 1");
        let is_key = |line: &&str| line.split(' ').nth(1) == Some("=");
        let lines =
            template.lines().map(|line| line.strip_prefix("# ").filter(is_key).unwrap_or(line));
        folder.write("s.toml", Vec::from_iter(lines).join("\n"));
        let text = folder.text("simulate s.toml --trials 100");
        assert!(text.contains("futility"), "{text}");
    }
}

/// The worst of over twenty nulls, at 1,000 trials each, is nearly always well over the level.
#[test]
fn too_few_trials_do_not_clear_a_test() {
    let folder = Folder::new();
    let study = "patients = 200\ndesign.rule = 'blocks'\nscenario = { success = [0.3, 0.5], missing = 0.1 }";
    folder.write("s.toml", study);
    let text = folder.text("calibrate s.toml --trials 1000").replace('\n', " ");
    assert!(text.contains("more trials would tell") && !text.contains("no change"), "{text}");
}
