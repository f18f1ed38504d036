"""A file through which a launcher and its nodes agree on why a run ended.

DDS cannot carry that news when the node that knows it is the one that died, or has not yet
started. The first word written stands.
"""

import json
import os
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

from sail_core.errors import Status

OUTCOME_FILE = "SAIL_OUTCOME_FILE"

Outcome = tuple[Status, str]


def own_outcome_file() -> Path | None:
    """None for a node that was started alone."""
    return Path(os.environ[OUTCOME_FILE]) if OUTCOME_FILE in os.environ else None


def note_outcome(path: Path | None, outcome: Outcome) -> None:
    if path is not None:
        with suppress(OSError), NamedTemporaryFile("w", dir=path.parent) as draft:
            json.dump(outcome, draft)
            draft.flush()
            path.hardlink_to(draft.name)  # whole or not at all, and never over another


def noted_outcome(path: Path | None) -> Outcome | None:
    if path is None or not path.exists():
        return None
    status, reason = json.loads(path.read_text())
    return Status(status), reason
