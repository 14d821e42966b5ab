//! A bad study gets an error that points at the line and says what to write.

use erade::Study;

/// Each study's last line is at fault. `;` stands for a line end.
const CASES: &[(&str, &str)] = &[
    ("[[scenario]];success = [0.5, 1.2]", "between 0 and 1, not 1.2"),
    ("[[scenario]];success = [40, 60]", "write \"40%\""),
    ("[[scenario]];success = ['1/0', 0.5]", "must be a number"),
    ("[[scenario]];success = [nan, 0.5]", "must be a number"),
    ("[[scenario]];success = [2/3, 0.5]", "in quotes"),
    ("title = “curly”", "straight quotes"),
    ("arms = ['a', 'b'];[[scenario]];success = [0.1, 0.2, 0.3]", "3 values for 2 arms"),
    ("[[scenario]];sucess = [0.1, 0.2]", "did you mean `success`"),
    ("[[scenario]];success = [0.5, 0.9];drift = 0.2", "to 1.1, outside 0 to 1"),
    ("[[scenario]];success = [0.5, 0.9];delay = 2", "add `accrual`"),
    ("[[scenario]];success = [0.5, 0.9];accrual = 1;lag = 2", "either `lag`"),
    (
        "[[scenario]];success = [0.5, 0.9];accrual = 1;delay = { uniform = [6, 2] }",
        "shortest and the longest",
    ),
    ("[[scenario]];success = [0.5, 0.9];missing = 1", "below 1"),
    (
        "[[scenario]];success = [0.5, 0.9];shift = { age = [0, 1] }",
        "the study has no factor: add one",
    ),
    ("[[scenario]];mean = [1, 2];sd = [1, 0]", "above 0"),
    ("[[scenario]];median = [1, 2];lag = 3", "timing comes from"),
    ("[[design]];rule = 'erade';target = 'urn';alpha = 1", "at least 0 and below 1"),
    ("[[design]];rule = 'erade';target = 'urn';alhpa = 0.5", "did you mean `alpha`"),
    ("[[design]];rule = 'erade';tagret = 'urn'", "did you mean `target`"),
    ("[[design]];rule = 'erade';target = 'urn';gamma = 2", "does not apply to the rule `erade`"),
    ("[[design]];rule = 'erade';target = 'rshir'", "did you mean \"rsihr\""),
    ("[[design]];rule = 'earde'", "did you mean \"erade\""),
    ("[[design]];rule = 'wei';gamma = 2", "does not apply"),
    ("[[design]];rule = 'rpw';prior = 0.3", "does not estimate a target"),
    ("[[design]];rule = 'rpw';patients = 30", "top of the file"),
    ("[[design]];rule = 'erade';target = 'urn';pool = true", "no `stratify`"),
    ("[[design]];rule = 'erade';target = 'urn';floor = 0.5", "below 0.5"),
    ("[[design]];rule = 'erade';target = { weight = 'sqrt(p1)' }", "unknown name, `p1`"),
    ("[[design]];rule = 'erade';target = [1, 0]", "above 0"),
    ("[[design]];rule = 'blocks';ratio = [2, 1];size = 4", "multiple of 3"),
    ("[[design]];rule = 'minimization'", "[[factor]]"),
    ("[[design]];rule = 'rpw';[[design]];rule = 'wei';name = 'RPW'", "own `name`"),
    (
        "patients = [100, 20];[[design]];rule = 'dbcd';target = 'urn';burn_in = 11",
        "write at most 10",
    ),
    ("arms = [1, 2, 3];[[design]];rule = 'erade';target = 'optimal-power'", "add a `floor`"),
    ("arms = [1, 2, 3];[[design]];rule = 'erade';target = 'rsihr-score'", "two arms"),
    ("arms = [1, 2, 3];[[design]];rule = 'play-the-winner'", "two arms"),
    ("outcome.kind = 'normal';[[design]];rule = 'erade';target = 'urn'", "needs a binary outcome"),
    (
        "outcome.kind = 'normal';[[design]];rule = 'erade';target = 'zhang-rosenberger'",
        "favours the worse arm",
    ),
    ("outcome.kind = 'normal';[[design]];rule = 'rpw'", "successes and failures"),
    ("[outcome];kind = 'binary';better = 'lower'", "success is always better"),
    ("[outcome];kind = 'binary';entry = 3", "does not apply: a binary outcome"),
    ("[test];statistic = 'welch'", "needs a normal outcome"),
    ("[test];level = 5", "write \"5%\""),
    ("[test];looks = [0.5, 0.9]", "last look must be 1"),
    ("[test];spending = 'pocock'", "no interim look"),
    ("[test];statistic = 'rerandomization';looks = [0.5, 1]", "one final analysis"),
    ("[[factor]];name = 'f';levels = ['a', 'b'];frequency = [0.5, 0.3]", "sum to 0.8"),
    ("arms = ['Drug', 'drug ']", "twice"),
    ("arms = ['a', 'b'];control = 'c'", "write one of: a, b"),
    ("patients = 1e7", "at most 1000000"),
    ("patients = 10.5", "whole number"),
    (
        "arms = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21]",
        "from 2 to 20",
    ),
    ("{;\"patients\": 10,;\"desing\": [] }", "did you mean `design`"),
    ("{;\"patients\": 10,;\"patients\": 20 }", "twice"),
];

#[test]
fn each_fault_is_placed_and_remedied() {
    for (case, words) in CASES {
        let text = case.replace(';', "\n");
        let error = Study::parse(&text).expect_err(case);
        assert!(
            error.is_input() && error.help().is_some() && error.to_string().contains(words),
            "{case}\n{error}"
        );
        assert_eq!(error.line(), Some(text.lines().count()), "{case}\n{error}");
    }
}

#[test]
fn the_message_shows_the_line() {
    let error =
        Study::parse("[[design]]\nrule = 'rpw'\n[[design]]\nrule = 'efron'\nbias = 0.4 # ü")
            .unwrap_err()
            .in_file("s.toml");
    let expected = "`bias` must be above 0.5 and at most 1, not 0.4
  --> s.toml:5:8
   5 | bias = 0.4 # ü
     |        ^^^
help: write a number that is above 0.5 and at most 1";
    assert_eq!((error.to_string().as_str(), error.field()), (expected, Some("design[2].bias")));
}

#[test]
fn oversized_and_overnested_files_are_refused() {
    for text in [
        "#".repeat(erade::limits::STUDY_BYTES + 1),
        format!("a = {}", "[".repeat(100_000)),
        "{\"a\":".repeat(100_000),
        "a.".repeat(100_000) + "a = 1",
    ] {
        assert!(Study::parse(&text).unwrap_err().is_input());
    }
}

#[test]
fn a_command_asks_only_for_the_parts_it_uses() {
    let missing = |text: &str| {
        erade::theory(&Study::parse(text).unwrap()).unwrap_err().field().map(String::from).unwrap()
    };
    let texts = [
        "",
        "design.rule = 'wei'",
        "design.rule = 'wei'\nscenario.success = [0, 1]",
        "design.rule = 'wei'\nscenario.median = [1, 2]",
    ];
    assert_eq!(texts.map(missing), ["design", "scenario", "patients", "outcome.entry"]);
}
