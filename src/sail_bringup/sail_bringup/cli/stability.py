"""`sail margins`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from sail_bringup.cli.options import Hardware, ScenarioName, Seed, Settings
from sail_core.errors import EXIT_ATTITUDE_LOST, EXIT_REQUIREMENT_MISSED


def margins(
    scenario: ScenarioName,
    hardware: Hardware = None,
    seed: Seed = None,
    settings: Settings = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write a page with Bode and Nichols plots."),
    ] = None,
    export: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Also write the linear model to a .mat or .npz file. Repeat it for both.",
        ),
    ] = None,
) -> int:
    """Give the attitude loop's gain, phase and delay margins.

    Exit codes: 0 it is stable, 3 it is unstable, 5 a required margin is missed, 2 bad input.
    """
    from sail_bringup.request import requested_scenario

    asked = requested_scenario(
        scenario, settings or (), None, seed, ("manager", "plant", "effectors"), hardware=hardware
    )

    from sail_analysis.metrics.requirements import missed
    from sail_analysis.pages.page import check_page_path
    from sail_analysis.stability.margins import LoopMargins
    from sail_analysis.stability.model_file import check_model_path, write_model
    from sail_analysis.stability.page import margins_page, margins_text

    if out:
        check_page_path(out)
    for path in export or ():
        check_model_path(path)
    found = LoopMargins(asked)
    data = found.plain()
    print(json.dumps(data, indent=2, allow_nan=False) if as_json else margins_text(found))
    messages = sys.stderr if as_json else sys.stdout
    if out:
        print(f"The page is {margins_page(found).write(out)}", file=messages)
    for path in dict.fromkeys(export or ()):
        print(f"The model is {write_model(found, path)}", file=messages)
    if found.unstable_axes:
        return EXIT_ATTITUDE_LOST
    return EXIT_REQUIREMENT_MISSED if missed(data["requirements"]) else 0
