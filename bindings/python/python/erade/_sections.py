"""The tables of a study file. Each argument is the key of its name; None leaves the default."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any, ClassVar

Number = float | Fraction | str
"""A number, or text such as "65/93" or "70%"."""
Numbers = Sequence[Number]
PerArm = Numbers | Mapping[str, Number]
"""In the order of the study's arms, or by their names."""
Label = str | float | bool
Labels = Label | Sequence[Label]


class Section:
    """Prints only the keys that were given."""

    __slots__ = ()
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __repr__(self) -> str:
        keys = {key.name: getattr(self, key.name) for key in dataclasses.fields(self) if key.init}
        given = [f"{key}={value!r}" for key, value in keys.items() if value is not None]
        return f"{type(self).__name__}({', '.join(given)})"


@dataclass(slots=True, repr=False)
class Design(Section):
    """How patients are assigned.

    Attributes:
        rule: erade, dbcd, efron, smith, wei, rpw, play-the-winner, drop-the-loser, complete,
            blocks or minimization.
        target: A name such as "urn", "rsihr" or "neyman"; a ratio such as [2, 1]; or a formula,
            {"weight": "sqrt(p)"} or {"share": "q2 / (q1 + q2)"}.
        name: The name in results.
        alpha: ERADE: the part of its share that an arm over target keeps.
        gamma: DBCD and Smith: how hard the coin pulls towards the target.
        bias: Efron and minimization: the favoured arm's probability.
        burn_in: Patients per arm before the rule takes over.
        balls: Urns: each arm's balls at the start.
        immigration: Drop-the-loser: the immigration balls.
        ratio: The allocation ratio.
        size: Blocks: the size, or the sizes to draw from.
        factors: Minimization: the factors to balance.
        weights: Minimization: each factor's weight.
        floor: The least share of any arm in the target.
        prior: The successes added to each arm's estimate, out of one added patient.
        update_every: The patients between recomputations of the target.
        stratify: The factors whose strata each get a copy of the design.
        pool: Whether the strata share their estimates.
        test: Settings that take the place of the study's for this design.
    """

    rule: str
    _: KW_ONLY
    target: str | Numbers | Mapping[str, str] | None = None
    name: str | None = None
    alpha: Number | None = None
    gamma: Number | None = None
    bias: Number | None = None
    burn_in: int | None = None
    balls: Number | None = None
    immigration: int | None = None
    ratio: PerArm | None = None
    size: int | Sequence[int] | None = None
    factors: Sequence[str] | None = None
    weights: Numbers | None = None
    floor: Number | None = None
    prior: Number | None = None
    update_every: int | None = None
    stratify: Sequence[str] | None = None
    pool: bool | None = None
    test: TestPlan | Mapping[str, Any] | None = None


@dataclass(slots=True, repr=False, kw_only=True)
class Scenario(Section):
    """A truth to plan under: `success`; or `mean` and `sd`; or `median`.

    Attributes:
        name: The name in results.
        success: Each arm's success rate.
        mean: Each arm's mean.
        sd: The standard deviation (not the variance), for all arms or for each.
        median: Each arm's median time to the event.
        missing: The rate of missing outcomes, for all arms or for each.
        drift: What is added by the last patient to the success rate, the mean or the log hazard.
        shift: For a factor's name, what each of its levels adds.
        lag: How many patients late each outcome is known.
        accrual: Poisson arrivals per unit of time.
        delay: The time until an outcome is known: 4, {"exponential": 4} or {"uniform": [2, 6]};
            or a list, with one for each arm.
    """

    name: str | None = None
    success: PerArm | None = None
    mean: PerArm | None = None
    sd: Number | PerArm | None = None
    median: PerArm | None = None
    missing: Number | PerArm | None = None
    drift: Number | None = None
    shift: Mapping[str, Numbers] | None = None
    lag: int | None = None
    accrual: Number | None = None
    delay: Number | Mapping[str, Any] | Sequence[Any] | None = None


@dataclass(slots=True, repr=False)
class Outcome(Section):
    """What is measured.

    Attributes:
        kind: binary, normal or survival.
        better: Normal: "higher" or "lower".
        entry: Survival: the planned period of entry.
        follow_up: Survival: the planned period after it.
        unit: Survival: days, weeks, months or years.
        range: The least and the greatest plausible measurement, or time to an event.
    """

    kind: str | None = None
    _: KW_ONLY
    better: str | None = None
    entry: Number | None = None
    follow_up: Number | None = None
    unit: str | None = None
    range: Sequence[Number] | None = None


@dataclass(slots=True, repr=False)
class Factor(Section):
    """A trait of the patients, with its levels and how often each occurs."""

    name: str
    levels: Sequence[Label]
    frequency: Numbers | None = None


@dataclass(slots=True, repr=False)
class TestPlan(Section):
    """The planned test.

    Attributes:
        statistic: wald, score, welch, logrank, rerandomization or exact, among others.
        level: The chance of a false rejection aimed at.
        sides: 2, or 1 for "better than control".
        critical: A critical value, as from `calibrate`, in place of the level's.
        looks: The fraction of patients enrolled at each analysis, ending with 1.
        spending: obrien-fleming, pocock or linear.
        adjust: The factors that make the strata of the stratified test.
        null_range: The least and the greatest common value that calibration considers.
        draws: The redraws of a re-randomization test.
    """

    __test__ = False  # Keeps pytest from collecting it.

    statistic: str | None = None
    _: KW_ONLY
    level: Number | None = None
    sides: int | None = None
    critical: Number | None = None
    looks: Numbers | None = None
    spending: str | None = None
    adjust: Sequence[str] | None = None
    null_range: Numbers | None = None
    draws: int | None = None


@dataclass(slots=True, repr=False, kw_only=True)
class DataMap(Section):
    """How to read a trial's data.

    Attributes:
        arm, outcome, time, event, enrolled, observed: The columns' names, where they are not these.
        patient: The column of ids, or several that make an id. [] says that each row is a patient.
        where: For a column's name, the values of the rows to read: {"PARAMCD": "OS"}.
        factors: For a factor's name, its column.
        arms: For an arm's name, the labels that stand for it.
        success, failure, missing: The labels of outcomes.
        events, censored: The values of `event` that mean an event, and that mean none.
        sheet, encoding: Of a file.
        date_order: dmy, mdy or ymd.
        decimal: point or comma.
        skip_unassigned: Whether to leave out people with no arm and no outcome.
    """

    patient: str | Sequence[str] | None = None
    arm: str | None = None
    outcome: str | None = None
    time: str | None = None
    event: str | None = None
    enrolled: str | None = None
    observed: str | None = None
    factors: Mapping[str, str] | None = None
    arms: Mapping[str, Labels] | None = None
    success: Labels | None = None
    failure: Labels | None = None
    missing: Labels | None = None
    censored: Labels | None = None
    sheet: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    skip_unassigned: bool | None = None
    events: Labels | None = None
    where: Mapping[str, Labels] | None = None


@dataclass(slots=True, repr=False, kw_only=True)
class TrialSettings(Section):
    """For the live trial.

    Attributes:
        name: The trial's name in the ledger.
        sites: The sites that may enrol.
        blinded: Whether site staff are kept from seeing arms.
        id_pattern: A regular expression for a whole id, in which `{site}` is the site's name.
        eligibility: The statements to confirm of each patient.
        next_step: What a confirmation tells the site to do next.
        time_zone: An IANA time zone, or one for each site.
    """

    name: str | None = None
    sites: Sequence[str] | None = None
    blinded: bool | None = None
    _: KW_ONLY
    id_pattern: str | None = None
    eligibility: Sequence[str] | None = None
    next_step: str | None = None
    time_zone: str | Mapping[str, str] | None = None
