import json

import jsonschema
import pandas as pd
import pytest

import erade

pytestmark = pytest.mark.filterwarnings("ignore::erade.EradeWarning")


def test_a_categorical_is_read_by_its_labels():
    study = erade.Study(outcome=erade.Outcome("ordinal", levels=["poor", "fair", "good"]))
    outcomes = pd.Categorical(["poor", "fair", "fair", "good"], categories=["good", "poor", "fair"])
    found = erade.analyze(study, pd.DataFrame({"arm": list("AABB"), "outcome": outcomes}))
    # Of the four pairs, B wins three and ties one.
    assert found.to_pandas()["effect_estimate"][1] == 3.5 / 4


@pytest.mark.parametrize(
    "scenario",
    [
        erade.Scenario(distribution={"New": {0: 3, 1: 1}, "Old": [1, 1]}),
        erade.Scenario(distribution={0: 1, 1: 1}, odds_ratio={"New": 3, "Old": 1}),
    ],
)
def test_a_distribution_may_be_named_by_arm_by_level_or_by_both(scenario):
    study = erade.Study(
        patients=100,
        arms=["Old", "New"],
        outcome=erade.Outcome(levels=[1, 0]),
        design=erade.Design("erade", target="win"),
        scenario=scenario,
    )
    assert list(erade.theory(study).to_pandas()["target"]) == pytest.approx([0.375, 0.625])


def test_counts_may_be_floats_with_gaps():
    rows = pd.DataFrame({"arm": list("ABBAA"), "outcome": [1, 4, 8, 3, None]})
    found = erade.analyze(erade.Study(outcome=erade.Outcome("count")), rows)
    assert found.to_pandas()["effect_estimate"][1] == pytest.approx(3)


def test_the_schema_takes_every_example_and_no_slip(examples, tmp_path):
    schema = json.loads((examples.parent / "docs/study.schema.json").read_text())
    paths = list(examples.glob("*.toml"))
    assert paths
    for path in paths:
        erade.read_study(path).save(tmp_path / "study.json")
        jsonschema.validate(json.loads((tmp_path / "study.json").read_text()), schema)
    for slip in [{"patient": 10}, {"design": {"rule": "erad"}}, {"test": {"sides": 3}}]:
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(slip, schema)
