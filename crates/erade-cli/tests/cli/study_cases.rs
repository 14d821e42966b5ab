//! Made-up plans in `tests/cases/studies`, each with its right answer. Tolerances of simulated figures
//! are four standard errors, and half a unit of the answer's last digit.

use crate::folder::{Folder, near};

fn cases() -> Folder {
    Folder::with_cases("studies")
}

#[test]
fn strata_with_their_own_shares() {
    let folder = cases();
    let results = folder.json("simulate strata-confound.toml --trials 20000")["results"].take();
    assert_eq!(results[1]["statistic"], "stratified");
    near(&results[1]["reject"]["stratified"], 0.052, 0.007);
    near(&results[0]["arms"][1]["effect"]["coverage"], 0.95, 0.011);
    folder.append("strata-confound.toml", "test.statistic = 'score'");
    folder.write("data.csv", "arm,outcome,risk\nA,1,high\nB,0,low\n");
    for line in ["theory strata-confound.toml", "analyze strata-confound.toml data.csv"] {
        folder.warns(line, &["does not adjust", "stratified"]);
    }
}

#[test]
fn harm_is_not_power() {
    let folder = cases();
    // 3 (2.2414 + 1.2816)^2 x 2 x 0.51 x 0.49 / 0.02^2 for the low dose at half the level.
    near(
        &folder.json("size harm-as-power.toml --trials 100")["results"][0]["patients"],
        46_523.0,
        20.0,
    );
    folder.append("harm-as-power.toml", "patients = 154");
    near(&folder.json("simulate harm-as-power.toml")["results"][0]["reject"]["score"], 0.02, 0.007);
}

#[test]
fn a_worse_arm_that_is_claimed_is_a_type_one_error() {
    for command in ["simulate", "exact"] {
        let line = format!("{command} worse-as-power.toml");
        let result = cases().warns(&line, &["type I error", "2.5%"])["results"][0].take();
        assert_eq!(result["null"], true);
        near(&result["reject"]["wald"], 0.056, 0.0035);
        assert!(!cases().text(&line).contains("power"));
    }
}

#[test]
fn a_critical_value_on_the_wrong_scale() {
    for command in
        ["theory", "simulate --trials 100", "size --trials 100", "calibrate --trials 300"]
    {
        cases().warns(&format!("{command} critical-scale.toml"), &["chi-square", "33.1%"]);
    }
}

#[test]
fn theory_gives_no_power_for_mixed_hazards() {
    let folder = cases();
    assert!(folder.json("theory theory-shift.toml")["results"][0]["reject"]["logrank"].is_null());
    near(
        &folder.json("simulate theory-shift.toml --trials 5000")["results"][0]["reject"]["logrank"],
        0.33,
        0.032,
    );
}

#[test]
fn a_certain_effect_is_always_covered() {
    for command in ["simulate --trials 100", "exact"] {
        let line = format!("{command} coverage-edge.toml");
        let results = cases().json(&line)["results"].take();
        let results = results.as_array().unwrap();
        assert_eq!(results.len(), 3);
        for result in results {
            near(&result["arms"][1]["effect"]["coverage"], 1.0, 1e-12);
        }
        assert!(!cases().text(&line).contains(".00000"));
    }
}

#[test]
fn the_global_test_is_no_remedy_for_false_claims() {
    let result =
        cases().warns("simulate family-wise.toml --trials 5000", &["family-wise", "not valid"]);
    assert!(!result["warnings"].to_string().contains("rejects too"));
}

#[test]
fn each_example_holds_its_level_unless_it_is_there_to_show_the_fault() {
    let folder = Folder::new();
    for name in ["delay", "ecmo", "looks", "three-arms", "type-one-error"] {
        let remedies =
            folder.json(&format!("calibrate examples/{name}.toml --trials 1000"))["remedies"]
                .take();
        let is_needed = remedies.as_array().unwrap().iter().any(|remedy| remedy["needed"] == true);
        // So few trials show only a gross fault, such as the default test has in most of these.
        assert_eq!(is_needed, name == "type-one-error", "{name}");
    }
}
