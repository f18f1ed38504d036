"""The last words of a run, on either engine."""

import sys
from pathlib import Path

from sail_analysis.metrics import Summary
from sail_analysis.usage import summary_lines
from sail_core.errors import Status


def announce(folder: Path, summary: Summary) -> int:
    """Print how a run went, and give its exit code."""
    status = Status(summary["status"])
    if status == Status.FAILED:
        print(f"error: {summary['reason']}", file=sys.stderr)
    print("\n".join([*summary_lines(summary), f"The run is in {folder}"]), flush=True)
    return status.exit_code
