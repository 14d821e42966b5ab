"""Shows how far a long run has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ._errors import refusal

Watcher = Callable[[float], object]
Progress = bool | Watcher | None

_QUIET_SECONDS = 0.5
_WIDTH = 40


class _Bar:
    def __init__(self) -> None:
        self._start = time.monotonic()
        self._line = ""

    def draw(self, fraction: float) -> None:
        seconds = time.monotonic() - self._start
        line = f"[{'#' * int(fraction * _WIDTH):<{_WIDTH}}] {fraction:4.0%} {seconds:.0f} s"
        if seconds >= 2 * _QUIET_SECONDS and 0 < fraction < 1:
            left = seconds * (1 - fraction) / fraction
            line += (
                f", about {left:.0f} s left" if left < 100 else f", about {left / 60:.0f} min left"
            )
        line = line.ljust(len(self._line))
        if seconds >= _QUIET_SECONDS and line != self._line:
            self._line = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._line:
            print(f"\r{' ' * len(self._line)}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def watching(progress: Progress) -> Iterator[Watcher]:
    """Gives the function to tell the part of the work that is done."""
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if callable(progress):
        yield progress
        progress(1.0)
    elif not isinstance(progress, bool):
        raise refusal("progress", "`progress` must be True, False, None or a function")
    elif progress:
        bar = _Bar()
        try:
            yield bar.draw
        finally:
            bar.clear()
    else:
        yield lambda _fraction: None
