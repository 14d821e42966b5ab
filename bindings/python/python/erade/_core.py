"""Hands requests to the Rust core."""

from __future__ import annotations

import json
from typing import Any

from . import _native
from ._errors import EradeError, InputError
from ._progress import Progress, watching

# Short enough for Ctrl-C to feel immediate.
PAUSE_MILLISECONDS = 50


def call(request: dict[str, Any], progress: Progress = False) -> Any:
    """Runs a request on another thread. Any exception here, Ctrl-C included, stops it."""
    with watching(progress) as tell:
        job = _native.Job(json.dumps({**request, "language": "python"}))
        try:
            while not job.wait(PAUSE_MILLISECONDS):
                tell(job.fraction())
        finally:
            job.cancel()
    reply = json.loads(job.reply())
    if error := reply.get("error"):
        raise (InputError if error.pop("input") else EradeError)(error.pop("text"), **error)
    return reply["ok"]
