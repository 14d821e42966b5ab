//! Made-up exports in `tests/cases/data`, each with its right answer.

use serde_json::json;

use crate::folder::{Folder, near};

fn cases() -> Folder {
    Folder::with_cases("data")
}

#[test]
fn cnsr_marks_the_event_with_zero() {
    near(&cases().json("analyze cnsr.toml cnsr.csv")["effects"][0]["estimate"], 0.2743, 5e-5);
}

#[test]
fn unknown_labels_are_not_events() {
    let (folder, line) = (cases(), "analyze unknown-event.toml unknown-event.csv");
    assert_eq!(folder.warns(line, &["row 3", "UNK", "-99", "events"])["arms"][1]["events"], 1);
    folder.append("unknown-event.toml", "events = [1]");
    folder.stops(line, &["row 3", "UNK"]);
}

#[test]
fn two_endpoints_need_where() {
    let (folder, line, key) =
        (cases(), "analyze survival.toml two-endpoints.csv", "where = { PARAMCD = \"OS\" }");
    folder.stops(line, &[key]);
    folder.append("survival.toml", &format!("[data]\n{key}"));
    assert_eq!(folder.json(line)["patients"], 2);
    for endpoint in ["--endpoint OS", "--where PARAMCD=OS"] {
        assert!(folder.text(&format!("init --from two-endpoints.csv {endpoint}")).contains(key));
    }
    folder.stops("init --from two-endpoints.csv", &["--where"]);
}

#[test]
fn patients_are_counted_once_each() {
    let folder = cases();
    assert_eq!(
        folder.warns("analyze binary.toml visits.csv", &["row 3", "patient = \"subject_id\""])["patients"],
        2
    );
    assert_eq!(folder.json("analyze binary.toml dashes.csv")["patients"], 2);
    assert_eq!(folder.json("analyze binary.toml spaces.txt")["patients"], 4);
    folder.warns("analyze binary.toml stray-quotes.csv", &["row 3", "look like rows"]);
    let (line, key) =
        ("analyze binary.toml ids-within-site.csv", "patient = [\"site\", \"patient\"]");
    folder.warns(line, &[key]);
    folder.append("binary.toml", &format!("[data]\n{key}"));
    assert_eq!(folder.json(line)["patients"], 5);
}

#[test]
fn a_missing_code_among_measurements() {
    let (folder, line) = (cases(), "analyze normal.toml missing-code.csv");
    folder.warns(line, &["row 4", "missing = [\"-99\"]"]);
    folder.append("normal.toml", "[data]\nmissing = [\"-99\"]");
    let result = folder.json(line);
    near(&result["arms"][0]["mean"], 7.25, 1e-12);
    assert_eq!(result["warnings"], json!([]));
}

#[test]
fn clocks_and_special_missing_values() {
    let folder = cases();
    folder.stops("next survival.toml year-2999.csv", &["row 5", "01-01-2999"]);
    for (study, files, chance) in [
        ("survival", ["milliseconds.csv", "milliseconds.jsonl"], 0.8142),
        ("survival", ["datetime.xpt", "dtdate.xpt"], 0.9719),
        ("special-missing", ["special-missing.csv", "special-missing.xpt"], 0.1809),
    ] {
        for file in files {
            near(
                &folder.json(&format!("next {study}.toml {file}"))["arms"][0]["probability"],
                chance,
                5e-5,
            );
        }
    }
}

#[test]
fn workbooks_are_read_as_they_are_seen() {
    let folder = cases();
    folder.stops("analyze binary.toml hidden.xlsx", &["no column \"outcome\"", "hidden sheet"]);
    folder.stops("analyze binary.toml formula.xlsx", &["row 4", "never calculated"]);
    for (file, successes, observed) in
        [("merged.xlsx", 2, 3), ("covered.ods", 1, 1), ("inline-string.xlsx", 1, 2)]
    {
        let arm = folder.json(&format!("analyze binary.toml {file}"))["arms"][1].take();
        assert_eq!(
            (&arm["successes"], &arm["observed"]),
            (&json!(successes), &json!(observed)),
            "{file}"
        );
    }
}

#[test]
fn times_that_differ_by_rounding_are_tied() {
    near(&cases().json("analyze survival.toml near-ties.csv")["p"]["logrank"], 0.2994, 5e-5);
}
