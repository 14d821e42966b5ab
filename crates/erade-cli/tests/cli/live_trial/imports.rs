//! What an import takes, and what stops it.

use super::{Desk, STUDY};

fn with_patients(study: &str, ids: &[&str]) -> Desk {
    let desk = Desk::with_trial(study);
    for id in ids {
        desk.ok(&format!("trial enroll {id}"));
    }
    desk
}

fn changed(desk: &Desk, table: &str, flags: &str) -> Vec<String> {
    desk.write("in.csv", table);
    let changes = desk.json(&format!("trial record --from in.csv{flags}"))["changes"].take();
    changes
        .as_array()
        .unwrap()
        .iter()
        .map(|change| change["patient"].as_str().unwrap().into())
        .collect()
}

#[test]
fn an_id_means_the_patient_who_was_enrolled_under_it() {
    let desk = with_patients(STUDY, &["7", "7.0", "8", "9", "AB-01"]);
    desk.write("in.csv", "patient,outcome\n7.0,1\n8.0,1\n");
    desk.refuses("trial record --from in.csv", "either of two patients");
    assert_eq!(changed(&desk, "patient,outcome\n7.0,1\n", ""), ["7.0"]);
    assert_eq!(changed(&desk, "patient,outcome\n8.0,1\n9.0,0\n", ""), ["8", "9"]);
    assert_eq!(changed(&desk, "patient,outcome\nab\u{2013}01,1\n7,0\n", ""), ["AB-01", "7"]);
}

#[test]
fn a_doubt_stops_it_until_someone_gives_a_reason() {
    let desk = with_patients(
        &STUDY.replace("binary", "normal").replace("urn", "neyman"),
        &["1", "2", "3"],
    );
    let table = "patient,outcome\n1,6.5\n2,7.1\n3,9999\n";
    desk.write("in.csv", table);
    desk.refuses("trial record --from in.csv", "row 4");
    desk.refuses("trial record --from in.csv --despite-warnings", "--reason");
    assert_eq!(changed(&desk, table, " --despite-warnings --reason checked").len(), 3);
}

#[test]
fn an_export_is_read_back_under_where_and_ids_of_two_columns() {
    let keys = "data = { patient = ['site', 'no'], where = { PARAMCD = 'RESP' } }\ntrial.sites = ['Leeds', 'York']";
    let desk = Desk::with_trial(&format!("{STUDY}{keys}"));
    desk.ok("trial enroll Leeds-1 --site Leeds");
    desk.ok("trial enroll York-1 --site York");
    assert_eq!(
        changed(&desk, "site,no,PARAMCD,AVAL\nYork,1,RESP,1\nLeeds,1,AE,1\n", ""),
        ["York-1"]
    );
    let export = desk.ok("trial export");
    assert_eq!(changed(&desk, &export, ""), [""; 0]);
    assert_eq!(desk.json("analyze study.toml in.csv")["patients"], 2);
}
