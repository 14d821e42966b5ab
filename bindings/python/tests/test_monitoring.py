import dataclasses

import pytest

import erade


def results(control, treated):
    """Data from each arm's successes and patients."""
    rows = []
    for arm, (successes, patients) in [("A", control), ("B", treated)]:
        rows += [{"arm": arm, "outcome": int(row < successes)} for row in range(patients)]
    return rows


def test_a_look_spends_at_the_information_seen(tmp_path):
    test = erade.TestPlan(sides=1, level=0.025, looks=[0.3, 0.65, 1], futility=[0, 0.5])
    study, data = erade.Study(patients=100, test=test), results((10, 35), (25, 35))
    found = erade.analyze(study, data, look=2, earlier=[27])
    # From rpact.
    assert found.look.boundary == pytest.approx(2.438280, abs=1e-6)
    assert (found.look.number, found.look.futility, found.look.decision) == (2, 0.5, "success")
    assert found.effects[0].stagewise.p > found.p.score
    erade.report(study, tmp_path / "closed.html", data=data, look=2, earlier=[27])
    assert "2.438" in (tmp_path / "closed.html").read_text(encoding="utf-8")
    with pytest.raises(erade.InputError, match="no look 4"):
        erade.analyze(study, data, look=4)


def test_a_margin_is_the_null():
    study = erade.Study(test=erade.TestPlan(sides=1, level=0.025, margin=0.1))
    # Farrington and Manning's test.
    found = erade.analyze(study, results((66, 80), (96, 120)))
    assert found.p.score == pytest.approx(0.085301, abs=1e-6)


@pytest.mark.filterwarnings("ignore::erade.EradeWarning")
def test_size_can_aim_at_an_arm(examples, command):
    path = examples / "dose-finding.toml"
    for aim, flag in [({"arm": "Mid"}, "--arm=Mid"), ({"any_arm": True}, "--any-arm")]:
        expected = command("size", path, "--trials=300", flag)
        assert erade.size(path, trials=300, **aim).to_dict() == expected


@pytest.mark.filterwarnings("ignore::erade.EradeWarning")
def test_a_trial_driven_by_events_goes_from_its_plan_to_its_report(examples, tmp_path):
    scenario = erade.Scenario(
        name="hoped for", median=12, hazard_ratio=[1, 0.7], accrual=20, dropout=0.005
    )
    study = dataclasses.replace(erade.read_study(examples / "events.toml"), scenario=[scenario])
    found = erade.simulate(study, trials=4000).results[0]
    # From rpact's simulation of 20,000 trials.
    assert abs(found.stops.success - 0.804) < 4.5 * (0.804 * 0.196 * (1 / 4000 + 1 / 20000)) ** 0.5
    erade.report(study, tmp_path / "plan.html", trials=500)
    assert "260 events" in (tmp_path / "plan.html").read_text(encoding="utf-8")
