"""`sail check`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from sail_bringup.cli.options import Hardware, ScenarioName, Settings

_EXIT_DOES_NOT_FIT = 3
_MANY_SLEWS = 100


def check(
    scenario: ScenarioName,
    hardware: Hardware = None,
    settings: Settings = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Also write a page, with a map of the attitudes that can be held."
        ),
    ] = None,
) -> int:
    """Say whether the actuators are big enough for the plan.

    It needs no flight.
    If they are too small, it suggests a change. Exit codes: 0 it fits, 3 it does not, 2 bad input.
    """
    from sail_bringup.request import requested_scenario

    asked = requested_scenario(
        scenario, settings or (), without=("manager", "plant", "effectors"), hardware=hardware
    )
    if out:
        from sail_analysis.pages.page import check_page_path

        check_page_path(out)

    from sail_analysis.metrics.usage import printable, warning_lines
    from sail_models.sail_files.sail_size import size_lines
    from sail_studies.design_check.verdict import verdict_on
    from sail_studies.design_check.wording import text_of

    if (count := len(asked.maneuver.waypoints)) > _MANY_SLEWS:
        print(f"Checking {count} slews. If they differ, this takes minutes.", file=sys.stderr)
    verdict, notes = verdict_on(asked), sys.stderr if as_json else sys.stdout
    for line in size_lines(asked):
        print(printable(line), end="\n\n", file=notes)
    print(
        json.dumps(verdict, indent=2, allow_nan=False) if as_json else text_of(verdict), flush=True
    )
    for line in warning_lines(verdict):
        print(line, file=sys.stderr)
    if out:
        from sail_studies.design_check.page import check_page

        print(f"The page is {check_page(asked, verdict).write(out)}", file=notes)
    return 0 if verdict["fits"] else _EXIT_DOES_NOT_FIT
