"""`sail table`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from sail_bringup.cli.options import ScenarioName, Settings
from sail_core.errors import InputError


def table(
    scenario: ScenarioName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A new CSV file.")],
    settings: Settings = None,
) -> None:
    """Write a table of the sail's force and torque.

    It has a row for each direction of the Sun, and is of the true sail. A scenario can name it
    as sail.table_file.
    """
    from sail_bringup.announce import introduce, warn
    from sail_bringup.request import requested_scenario
    from sail_core.files import write_whole
    from sail_core.scenario.advice.warnings import scenario_warnings

    _check_new(out)
    asked = requested_scenario(scenario, settings or (), without=("manager", "plant"))
    introduce(asked)
    warn(scenario_warnings(asked))

    from sail_models.sail_files.load_table import table_text
    from sail_models.sail_files.omitted_light import OmittedLight
    from sail_models.sail_files.tabulate import table_rows

    real = asked.plant()
    if not real.sail.table_file:
        warn(OmittedLight(real).table_warnings())
    rows = table_rows(real)
    _check_new(out)
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, table_text(rows))
    first, last = rows[0], rows[-1]
    print(
        f"The table is {out}: {len(rows)} rows, for incidences from {first[0]:g}° to {last[0]:g}° "
        f"and a pressure of {last[-1]:g} N/m²"
    )


def _check_new(out: Path) -> None:
    if os.path.lexists(out):
        raise InputError(f"--out: {out} exists; name a new file")
