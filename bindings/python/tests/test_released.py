"""A call written against the release keeps working.

`released.json` is never edited: `.ci/list_release.sh` wrote it, by running this file on the
released package.
"""

import inspect
import json
from pathlib import Path

import erade

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def parameters(function):
    """Each as [name, kind, whether it must be given]."""
    return [
        [p.name, p.kind.name, p.default is p.empty and not p.kind.name.startswith("VAR_")]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    found = {}
    for name in erade.__all__:
        item = getattr(erade, name)
        found[name] = parameters(item) if inspect.isfunction(item) else []
        if inspect.isclass(item):
            for method, function in inspect.getmembers(item, inspect.isfunction):
                if method == "__init__" or not method.startswith("_"):
                    found[f"{name}.{method}"] = parameters(function)
    return found


def breaks(old, new):
    """What a call with the parameters `old` can trip over in `new`."""
    kinds = {name: kind for name, kind, _ in new}
    needed = {name for name, _, is_needed in old if is_needed}
    problems = [f"{name} is needed" for name, _, must in new if must and name not in needed]
    for place, (name, kind, _) in enumerate(old):
        if kinds.get(name) not in (kind, "POSITIONAL_OR_KEYWORD"):
            problems.append(f"{name} is lost")
        elif kind in POSITIONAL and list(kinds).index(name) != place:
            problems.append(f"{name} has moved")
    return problems


def test_every_signature_is_kept():
    released = json.loads(Path(__file__).with_name("released.json").read_text())
    present = signatures()
    assert "simulate" in released
    assert released.keys() - present.keys() == set()
    problems = {name: breaks(old, present[name]) for name, old in released.items()}
    assert {name: found for name, found in problems.items() if found} == {}


def test_a_loss_a_move_or_a_new_demand_is_found():
    def against(function):
        return breaks(parameters(lambda a, b=1, *, c=2: None), parameters(function))

    assert against(lambda a=0, b=1, c=2, *, d=3: None) == []
    assert against(lambda a, d=0, b=1, *, c=2: None) == ["b has moved"]
    assert against(lambda a, *, b=1: None) == ["b is lost", "c is lost"]
    assert against(lambda a, b, *, c=2, d: None) == ["b is needed", "d is needed"]


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(found)}" for name, found in signatures().items())
    print("{\n" + ",\n".join(lines) + "\n}")
