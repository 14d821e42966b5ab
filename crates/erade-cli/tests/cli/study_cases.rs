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

#[test]
fn an_exact_result_has_its_type_one_error_whatever_the_seed() {
    let folder = Folder::new();
    let study = "design = { rule = 'blocks', size = 2 }\nscenario.success = [0.45, 0.7]\n";
    folder.write("size.toml", study);
    let sized = |seed| folder.json(&format!("size size.toml --power 0.85 --seed {seed}"));
    let patients = sized(1)["results"][0]["patients"].as_u64().unwrap();
    folder.write("exact.toml", format!("patients = {patients}\n{study}"));

    // The score test over two binomials. With an odd size, either arm may be the larger.
    let [n, m] = [patients / 2, patients.div_ceil(2)].map(|count| count as i32);
    let chance = |n: i32, k: i32| {
        let ways: f64 = (0..k).map(|i| f64::from(n - i) / f64::from(i + 1)).product();
        ways * 0.45_f64.powi(k) * 0.55_f64.powi(n - k)
    };
    let rejects = |&(i, j): &(i32, i32)| {
        let [i, j, n, m] = [i, j, n, m].map(f64::from);
        let pooled = (i + j) / (n + m);
        (i / n - j / m).abs() > 1.959964 * (pooled * (1.0 - pooled) * (1.0 / n + 1.0 / m)).sqrt()
    };
    let tables = (0..=n).flat_map(|i| (0..=m).map(move |j| (i, j)));
    let error: f64 = tables.filter(rejects).map(|(i, j)| chance(n, i) * chance(m, j)).sum();
    assert!(patients > 100);
    for result in [sized(1), sized(2), sized(3), folder.json("exact exact.toml")] {
        near(&result["results"][0]["implied_error"], error, 1e-8);
    }
}

#[test]
fn a_report_gives_no_remedy_for_the_benchmark_that_it_adds() {
    let folder = Folder::new();
    folder.write(
        "study.toml",
        "patients = 40\nscenario.success = [0.3, 0.7]
        test = { statistic = 'posterior', superiority = 0.9 }
        design = { rule = 'erade', target = 'urn', test = { superiority = 0.9999 } }",
    );
    let report = folder.text("report study.toml --trials 200 -o -");
    assert!(report.contains("is not calibrated: its type I error reaches"));
    assert!(!report.contains("The type I error is inflated") && !report.contains("ive the design"));
    // The design's own threshold is the only one in force.
    assert_eq!(report.matches(">test.superiority<").count(), 1);
}
