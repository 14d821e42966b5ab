import datetime
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest

import erade

pytestmark = pytest.mark.filterwarnings("ignore::erade.EradeWarning")

ROWS = {
    "patient": [2**60 + n for n in range(6)],
    "arm": ["B", "A", "A", "B", "A", "B"],
    "outcome": [True, False, True, None, True, False],
    "enrolled": [datetime.date(2024, 2, day) for day in (28, 1, 5, 29, 9, 3)],
    "observed": [datetime.datetime(2024, 3, 1, 12)] * 3
    + [None]
    + [datetime.datetime(2024, 3, 2)] * 2,
}


def as_pandas():
    frame = pd.DataFrame(ROWS).astype({"outcome": "boolean", "enrolled": "datetime64[ns]"})
    frame["arm"] = pd.Categorical(frame["arm"], categories=["unused", "B", "A"])
    return frame.assign(remarks=[[1, {}]] * 6)


def as_polars():
    return pl.DataFrame(ROWS).with_columns(pl.col("arm").cast(pl.Categorical))


FORMS = {
    "dict": lambda: ROWS,
    "records": lambda: as_polars().to_dicts(),
    "pandas": as_pandas,
    "indexed": lambda: as_pandas().set_index("arm"),
    "nan": lambda: as_pandas().assign(outcome=[1, 0, 1, np.nan, 1, 0]),
    "numpy": lambda: {name: column.to_numpy() for name, column in as_pandas().items()},
    "polars": as_polars,
    "lazy": lambda: as_polars().lazy(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_data_frame_gives_what_its_file_gives(form, small, command, tmp_path):
    small.save(tmp_path / "study.toml")
    as_polars().write_csv(tmp_path / "data.csv")
    expected = command("analyze", tmp_path / "study.toml", tmp_path / "data.csv")
    found = erade.analyze(small, FORMS[form]())
    assert [(arm.patients, arm.observed, arm.successes) for arm in found.arms] == [
        (3, 3, 2),
        (3, 2, 1),
    ]
    assert {**found.to_dict(), "notes": []} == {**expected, "notes": []}


def test_the_michigan_trial(examples):
    data = pd.read_csv(examples / "michigan.csv")
    p = erade.analyze(examples / "michigan.toml", data).p
    assert p.rerandomization == pytest.approx(1 / 13)
    assert p.exact == pytest.approx(0.0397848, abs=1e-7)
    # Each of the twelve outcomes added an ECMO ball to the first two.
    following = erade.next_assignment(examples / "michigan.toml", examples / "michigan.csv")
    assert following.arms[0].probability == pytest.approx(13 / 14)


def test_the_next_patient_s_factors_choose_the_stratum():
    study = erade.Study(
        factor=[erade.Factor("site", [1, 2])],
        design=[erade.Design("blocks", size=2, stratify=["site"])],
    )
    data = {"arm": ["A"], "outcome": [None], "site": [1.0]}
    chances = [
        erade.next_assignment(study, data, factors={"site": site}).arms[0].probability
        for site in (1, "2")
    ]
    assert chances == [0, 0.5]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"arm": ["A", "C"], "outcome": [1, 0]}, r'row 2.*"C"'),
        ({"arm": ["A", "B"], "outcome": [1, float("inf")]}, "inf"),
        ({"arm": ["A", "B"], "outcome": [1]}, "has 1 rows"),
        ({"arm": "AB", "outcome": [1, 0]}, "must be a list"),
        (pd.DataFrame([["A", "B", 1]], columns=["arm", "arm", "outcome"]), "arm"),
        (42, "not int"),
        ("absent.csv", "cannot read"),
    ],
)
def test_bad_data_are_refused(small, data, message):
    with pytest.raises(erade.InputError, match=message):
        erade.analyze(small, data)


def test_neither_library_is_imported():
    code = """
import sys, erade
erade.analyze(erade.Study(), {"arm": ["A", "B"], "outcome": [1, 0]}).to_records()
assert not {"pandas", "polars", "numpy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_series_are_paired_by_their_index():
    arm = pd.Series(["A", "A", "B", "B"], index=[1, 2, 3, 4])
    outcome = pd.Series([0, 0, 1], index=[4, 3, 1])
    arms = erade.analyze(erade.Study(), {"arm": arm, "outcome": outcome}).to_dict()["arms"]
    assert [(arm["successes"], arm["observed"]) for arm in arms] == [(1, 1), (0, 2)]
    with pytest.raises(erade.InputError, match="paired by their index"):
        erade.analyze(erade.Study(), {"arm": arm, "outcome": outcome.set_axis([4, 4, 1])})


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, dict])
def test_a_duration_is_to_be_converted(make):
    rows = {"arm": ["A"], "time": [datetime.timedelta(days=3)], "event": [1]}
    with pytest.raises(erade.InputError, match="convert the column") as refusal:
        erade.analyze(erade.Study(outcome=erade.Outcome("survival")), make(rows))
    assert "missing" not in str(refusal.value)


def test_where_events_and_ids_of_several_columns():
    rows = {
        "site": ["X", "X", "Y"],
        "no": [1, 1, 1],
        "PARAMCD": ["OS", "PFS", "OS"],
        "arm": ["A", "A", "B"],
        "time": [5, 2, 7],
        "event": ["died", "grew", "alive"],
    }
    data = erade.DataMap(
        patient=["site", "no"], where={"PARAMCD": "OS"}, events="died", censored="alive"
    )
    found = erade.analyze(erade.Study(outcome=erade.Outcome("survival"), data=data), rows)
    assert [arm["events"] for arm in found.to_dict()["arms"]] == [1, 0]
