"""What the tables of a study are made of."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar, TypeAlias, TypeVar

T = TypeVar("T")

Number = float | Fraction | str
"""A number, or text such as "65/93" or "70%"."""
Label = str | float | bool
OneOrMore: TypeAlias = T | Sequence[T]
PerArm: TypeAlias = Sequence[T] | Mapping[str, T]
"""In the order of the study's arms, or by their names."""


class Section:
    """Prints only the keys that were given."""

    __slots__ = ()
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __repr__(self) -> str:
        keys = {key.name: getattr(self, key.name) for key in dataclasses.fields(self) if key.init}
        given = [f"{key}={value!r}" for key, value in keys.items() if value is not None]
        return f"{type(self).__name__}({', '.join(given)})"
