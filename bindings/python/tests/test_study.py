import dataclasses
import json
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import erade


def test_a_built_study_equals_its_file(ecmo, examples):
    assert erade.read_study(examples / "ecmo.toml") == ecmo


@pytest.mark.parametrize("name", ["copy.toml", "copy.json"])
def test_every_example_survives_saving(examples, tmp_path, name):
    for path in examples.glob("*.toml"):
        study = dataclasses.replace(erade.read_study(path), title='"Étude" \\ 试验')
        study.save(tmp_path / name)
        assert erade.read_study(tmp_path / name) == study == pickle.loads(pickle.dumps(study))
    assert (tmp_path / name).read_text().startswith("{") == name.endswith("json")
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_comments_last_until_the_study_changes(examples):
    study = erade.read_study(examples / "ecmo.toml")
    assert str(study) == (examples / "ecmo.toml").read_text()
    study.design[0].alpha = 0.25
    assert "alpha = 0.25" in str(study)


def test_a_change_is_checked_when_it_is_used(small):
    small.patients = 1
    with pytest.raises(erade.InputError, match="`patients` must be"):
        erade.theory(small)
    with pytest.raises(AttributeError):
        small.patient = 100


def test_an_error_names_its_field_and_survives_pickling():
    with pytest.raises(ValueError, match="`alpha` must be") as caught:
        erade.Study(design=[erade.Design("rpw"), erade.Design("erade", target="urn", alpha=2)])
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.field, error.line) == ("design[2].alpha", None)
    assert str(error) == f"{error.message}\n  --> design[2].alpha\nhelp: {error.help}"


def test_an_error_in_a_file_names_its_line(tmp_path):
    (tmp_path / "bad.toml").write_text("title = 'x'\npatients = -5\n")
    with pytest.raises(erade.InputError, match=r"bad\.toml:2:12") as caught:
        erade.read_study(tmp_path / "bad.toml")
    assert (caught.value.field, caught.value.line) == ("patients", 2)


def test_files_that_cannot_be_opened_are_named(small, tmp_path):
    with pytest.raises(erade.InputError, match=r"cannot read the study file .*absent"):
        erade.simulate(tmp_path / "absent.toml")
    with pytest.raises(erade.InputError, match=r"cannot write .*absent"):
        small.save(tmp_path / "absent" / "study.toml")


@pytest.mark.parametrize(
    "success",
    [
        (0.75, "25%"),
        [Fraction(3, 4), np.float32(0.25)],
        np.array([0.75, 0.25]),
        {"B": 0.25, "A": 0.75},
        pd.Series({"B": 0.25, "A": 0.75}),
    ],
)
def test_rates_come_in_any_usual_container(success):
    study = erade.Study(
        arms=["A", "B"],
        patients=np.arange(40, 61, 20),
        design=erade.Design("erade", target="urn"),
        scenario=erade.Scenario(success=success),
    )
    found = [(cell.patients, cell.arms[0].target) for cell in erade.theory(study).results]
    assert found == [(40, pytest.approx(0.75)), (60, pytest.approx(0.75))]


def test_rates_for_other_arms_are_refused():
    with pytest.raises(erade.InputError, match="give one for each arm: A, B") as caught:
        erade.Study(arms=["A", "B"], scenario=[erade.Scenario(success={"A": 0.5, "C": 0.5})])
    assert caught.value.field == "scenario[1].success"


def test_odd_values_are_refused_in_every_key(small):
    loop = []
    loop.append(loop)
    odd = [float("nan"), float("inf"), 10**5000, object(), b"x", loop, [None], {1}, "\0", "\ud800"]
    for value in [*odd, range(10**20), erade.Design]:
        for key in ["patients", "arms", "control", "outcome", "design", "test", "data"]:
            with pytest.raises(erade.InputError):
                dataclasses.replace(small, **{key: value})


def test_the_keys_are_those_of_a_study_file(small):
    assert json.loads(json.dumps(small.to_dict())) == {
        "patients": 30,
        "design": [{"rule": "erade", "target": "urn"}],
        "scenario": [{"success": [0.8, 0.3]}],
    }


def test_a_range_and_the_settings_of_a_live_trial_reach_the_core(tmp_path):
    live = erade.TrialSettings(
        sites=["Leeds"],
        id_pattern=r"{site}-\d+",
        eligibility=["Adult"],
        next_step="Ring",
        time_zone={"Leeds": "Europe/London"},
    )
    study = erade.Study(outcome=erade.Outcome("normal", range=(5, 25)), trial=live)
    study.save(tmp_path / "study.toml")
    assert 'Leeds = "Europe/London"' in (tmp_path / "study.toml").read_text()
    with pytest.raises(erade.InputError, match="outside the outcome's range"):
        erade.analyze(study, {"arm": ["A", "B"], "outcome": [12.5, 1250]})
