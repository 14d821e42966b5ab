"""What Python's users expect of any package."""

import copy
import dataclasses
import pickle
import re
from fractions import Fraction
from xml.etree import ElementTree

import numpy
import pytest
from mypy import api

import erade
from erade import Design, Scenario, Study

pytestmark = pytest.mark.filterwarnings("ignore::erade.EradeWarning")


def test_a_summary_has_the_main_figures(small):
    result = erade.exact(small)
    cell = result.results[0]
    assert result.summary().to_dict("records") == [
        {
            "design": cell.design,
            "scenario": cell.scenario,
            "patients": 30,
            "share_A": cell.arms[0].share,
            "share_B": cell.arms[1].share,
            "failures": cell.failures,
            "reject": cell.reject.score,
        }
    ]
    trial = erade.example_study("michigan"), erade.example_data("michigan")
    for result, rows, column in [
        (erade.calibrate(small), 2, "critical"),
        (erade.size(small), 1, "power"),
        (erade.analyze(*trial), 2, "effect_lower"),
        (erade.next_assignment(*trial), 2, "probability"),
    ]:
        for frame in result.summary(), result.summary("polars"):
            assert len(frame) == rows and column in frame.columns and len(frame.columns) <= 12


def test_the_summary_of_a_look_has_what_decides_it():
    so_far = {"arm": ["Standard", "ECMO"] * 15, "outcome": [0, 1, 0, 1, 0, 0] * 5}
    ecmo = erade.analyze(erade.example_study("arrest"), so_far).summary().iloc[1]
    assert ecmo.posterior_best > 0.986 and ecmo.effect_decision == "success"


def test_the_summary_of_an_analysis_has_the_planned_test_and_its_verdict():
    trial = erade.example_study("michigan"), erade.example_data("michigan")
    row = erade.analyze(*trial).summary().iloc[0]
    assert row.p_rerandomization == pytest.approx(1 / 13) and not row.reject


def test_the_summary_shows_that_the_control_is_dropped():
    study = erade.Study(patients=40, test=erade.TestPlan("posterior", inferiority=0.01))
    data = {"arm": ["A", "B"] * 20, "outcome": [0, 1] * 20}
    assert list(erade.analyze(study, data).summary().effect_decision) == ["inferiority", "success"]


def test_a_notebook_shows_the_printed_tables(small):
    result = erade.simulate(small, trials=100)
    page = ElementTree.fromstring(result._repr_html_().replace("<br>", "<br/>"))
    numbers = re.compile(r"\d+\.\d+")
    shown, printed = numbers.findall(" ".join(page.itertext())), numbers.findall(str(result))
    assert page.findall(".//table")
    assert printed and sorted(shown) == sorted(printed)


def test_a_result_is_a_collection_of_its_fields(small):
    result = erade.theory(small)
    assert "seed" in result and "sead" not in result
    assert list(result) == list(result.to_dict()) and dict(result) == result.to_dict()


def test_tables_may_be_named_by_a_dict():
    study = Study(
        design={"test": Design("erade", "urn"), "Equal": {"rule": "complete"}},
        scenario={"success": {"A": 0.2, "B": 0.4}},
    )
    assert study == Study(
        design=[Design("erade", target="urn", name="test"), Design("complete", name="Equal")],
        scenario=[Scenario(success={"A": 0.2, "B": 0.4})],
    )
    study.design = {"Only": Design("rpw")}
    assert [design.name for design in study.design] == ["Only"]
    with pytest.raises(AttributeError):
        study.designs = []
    with pytest.raises(erade.InputError) as caught:
        Study(design={"One": Design("rpw", name="Other")})
    assert caught.value.field == "design[1].name"


def test_a_study_equals_its_copies(tmp_path, monkeypatch):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path))
    study = Study(
        patients=numpy.array([20, 30]),
        design=Design("erade", (2, 1), test=erade.TestPlan("wald")),
        scenario=Scenario(success={"New": Fraction(2, 3), "Old": "40%"}),
    )
    for name in "~/study.toml", "~/study.json":
        study.save(name)
        assert erade.read_study(name) == study
    assert pickle.loads(pickle.dumps(study)) == copy.deepcopy(study) == study
    assert dataclasses.replace(study, patients=20) != study

    (tmp_path / "data.csv").write_text("arm,outcome\nNew,1\nOld,0\n")
    erade.report("~/study.toml", "~/report.html", data="~/data.csv")
    erade.theory(study).plot().save("~/plot.svg")
    assert (tmp_path / "report.html").exists() and (tmp_path / "plot.svg").exists()


def test_the_examples_come_with_the_package(examples):
    assert sorted(erade.examples()) == sorted(path.stem for path in examples.glob("*.toml"))
    for name, title in erade.examples().items():
        study = erade.example_study(name)
        assert (study.title, study.to_toml()) == (title, (examples / f"{name}.toml").read_text())
    with pytest.raises(erade.InputError, match="ecmo"):
        erade.example_study("ECMO trial")


def test_the_hints_take_what_works_and_no_misspelling(tmp_path):
    code = """
import numpy
from erade import Design, Scenario, Study, calibrate, simulate
study = Study(
    patients=numpy.arange(20, 60, 20),
    design={"ERADE": Design("erade", "urn"), "Fixed": Design("dbcd", numpy.array([2, 1]))},
    scenario=Scenario(success=numpy.linspace(0.3, 0.6, 2), lag=numpy.int64(3)),
)
print(study.design[0].rule, len(study.scenario))
simulate(study, trials=numpy.int32(10))
calibrate(study, range=numpy.array([0.1, 0.9]))
Design("erad")  # wrong
Design("erade", "urm")  # wrong
Scenario(success="0.3")  # wrong
Study(design=Scenario())  # wrong
"""
    said = api.run(["--strict", "--cache-dir", str(tmp_path), "-c", code])[0]
    wrong = {n for n, line in enumerate(code.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"<string>:(\d+): error", said))) == wrong, said
