//! Counts and levels, through the API and the pages.

use serde_json::json;

use crate::{ENROLL, Setup, study, study_of};

const PAGE: &str = "/trials/T/patients/P";
const RECORD: &str = "PUT /api/v1/trials/T/patients/P/outcome";

fn setup(kind: &str, target: &str) -> Setup {
    let setup = Setup::new(&study_of(kind, target));
    setup.enroll("P", "Leeds");
    setup
}

#[test]
fn a_count_is_a_whole_number() {
    let setup = setup("'count'", "neyman");
    let site = setup.user("site");
    assert!(site.get(PAGE).text.contains("Number of events"));
    for value in ["1.5", "-1"] {
        let page = site
            .submit(&format!("{PAGE}/outcome"), &format!("form=outcome&kind=value&value={value}"));
        assert!(page.status == 400 && page.text.contains("whole number"), "{page:?}");
    }
    assert_eq!(site.json(RECORD, &json!({"kind": "level", "level": "3"})).status, 400);
    let recorded = site.json(RECORD, &json!({"kind": "value", "value": 3})).json();
    assert_eq!(recorded["outcome"], json!({"kind": "value", "value": 3.0}));
}

#[test]
fn a_level_goes_by_its_name_and_never_by_its_place() {
    let setup = setup("'ordinal', levels = ['<x-y>', 2, 1]", "win");
    let (site, statistician) = (setup.user("site"), setup.user("statistician"));
    assert_eq!(site.get("/api/v1/trials/T").json()["levels"], json!(["<x-y>", "2", "1"]));
    for body in [
        json!({"kind": "level", "level": 3}),
        json!({"kind": "level"}),
        json!({"kind": "value", "value": 1}),
        json!({"kind": "missing", "level": 1}),
    ] {
        assert_eq!(site.json(RECORD, &body).status, 400, "{body}");
    }
    let recorded = site.json(RECORD, &json!({"kind": "level", "level": 1})).json();
    assert_eq!(recorded["outcome"], json!({"kind": "level", "level": "1", "rank": 3}));

    assert!(site.get(PAGE).text.contains("&lt;x-y&gt; (worst)"));
    let fields = "form=outcome&kind=level%3A%3Cx-y%3E&reason=slip";
    assert_eq!(site.submit(&format!("{PAGE}/outcome"), fields).status, 303);
    let audit = statistician.get("/trials/T/audit");
    assert!(audit.text.contains("from 1 to &lt;x-y&gt;"), "{audit:?}");
    for page in
        [site.get(PAGE), site.get("/trials/T"), statistician.submit("/trials/T/results", "")]
    {
        assert!(page.text.contains("&lt;x-y&gt;") && !page.text.contains("<x-y"), "{page:?}");
    }
}

#[test]
fn a_covariate_is_typed_confirmed_and_corrected() {
    let setup =
        Setup::new(&format!("{}covariate = {{ name = '<x-y>', range = [18, 100] }}", study(false)));
    let site = setup.user("site");
    assert_eq!(
        site.get("/api/v1/trials/T").json()["covariates"],
        json!([{"name": "<x-y>", "range": [18.0, 100.0]}])
    );
    assert!(site.get("/trials/T/enroll").text.contains("&lt;x-y&gt; (18 to 100)"));
    let fields = "form=enroll&patient=P&site=Leeds&factor%3Aseverity=low&covariate%3A%3Cx-y%3E=";
    let refused = site.submit("/trials/T/enroll", &format!("{fields}6%2C500"));
    assert!(refused.status == 400 && refused.text.contains("value=\"6,500\""), "{refused:?}");
    assert!(
        site.submit("/trials/T/enroll", &format!("{fields}65%2C0")).text.contains("value=\"65\"")
    );
    assert_eq!(site.submit("/trials/T/enroll/confirm", &format!("{fields}65")).status, 303);
    let correction = "form=correct&covariate%3A%3Cx-y%3E=56&reason=slip";
    assert_eq!(site.submit(&format!("{PAGE}/correct"), correction).status, 303);
    let page = site.get(PAGE).text;
    assert!(page.contains("<dd>56</dd>") && !page.contains("<x-y"), "{page}");

    let enroll = |value| {
        let body = json!({"patient": "Q", "site": "Leeds", "factors": {"severity": "low"}, "covariates": {"<x-y>": value}});
        site.json(ENROLL, &body)
    };
    for value in [json!(null), json!(true), json!([60]), json!(17.9)] {
        assert_eq!(enroll(value).status, 400);
    }
    assert_eq!(enroll(json!(60.25)).json()["covariates"], json!({"<x-y>": 60.25}));
    let body = json!({"covariates": {"<x-y>": "61"}, "reason": "slip"});
    assert_eq!(
        site.json("POST /api/v1/trials/T/patients/Q/correct", &body).json()["covariates"]["<x-y>"],
        61.0
    );
}
