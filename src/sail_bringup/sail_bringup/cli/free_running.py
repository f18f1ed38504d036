"""`sail onboard` and `sail plant`."""

from pathlib import Path
from typing import Annotated

import typer

from sail_bringup.cli.options import (
    Adcs,
    Estimator,
    Hardware,
    Manager,
    Namespace,
    Network,
    Plant,
    RunFolder,
    ScenarioName,
    Seed,
    Settings,
    need_ros,
    note_signals,
)

SharedDomain = Annotated[
    str | None,
    typer.Option(metavar="N", help="The DDS domain. Default: ROS_DOMAIN_ID, or else 0."),
]


def onboard(
    context: typer.Context,
    scenario: ScenarioName,
    manager: Manager = None,
    hardware: Hardware = None,
    settings: Settings = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The run folder. If it holds a run, one with a number is made beside it. "
            "Default: a new one under runs/.",
        ),
    ] = None,
    epoch: Annotated[
        str | None,
        typer.Option(
            metavar="STAMP",
            help="The stamp of the scenario's second 0, in seconds. Default: the first sample's.",
        ),
    ] = None,
    namespace: Namespace = "",
    domain: SharedDomain = None,
    network: Network = None,
    adcs: Adcs = None,
    estimator: Estimator = None,
) -> int:
    """Run the flight code alone, in real time, until Ctrl-C.

    It answers `sensors` from your plant or your hardware with `wheel_command` and
    `momentum_command`. It takes the time from the stamps, and waits for nobody.
    """
    need_ros()
    from sail_bringup.free_running import Onboard
    from sail_bringup.processes import run_graph
    from sail_bringup.request import requested_options, requested_scenario

    resolved = requested_scenario(
        scenario,
        settings or (),
        manager,
        without=["plant"],
        hardware=hardware,
        adcs=adcs,
        estimator=estimator,
    )
    options = requested_options(domain=domain, network=network, epoch=epoch)
    interrupt = note_signals(context)
    return run_graph(Onboard(resolved, options, out, namespace), interrupt)


def plant(
    context: typer.Context,
    scenario: ScenarioName,
    real_time_factor: Annotated[
        str, typer.Option(metavar="X", help="Simulated seconds for each real one.")
    ] = "1",
    seed: Seed = None,
    hardware: Hardware = None,
    manager: Manager = None,
    plant: Plant = None,
    settings: Settings = None,
    out: RunFolder = None,
    namespace: Namespace = "",
    domain: SharedDomain = None,
    network: Network = None,
) -> int:
    """Run the simulated vehicle alone, on its own clock.

    It flies against `sail onboard`, or against flight code of yours.
    It starts when flight code has connected, and never waits for an answer. Its run folder has the
    true states. --manager only names the flight code's manager there.
    """
    need_ros()
    from sail_bringup.free_running import FreePlant
    from sail_bringup.processes import run_graph
    from sail_bringup.request import requested_options, requested_scenario

    elsewhere = "manager", "adcs", "estimator"
    resolved = requested_scenario(
        scenario, settings or (), manager, seed, elsewhere, hardware=hardware, plant=plant
    )
    options = requested_options(domain=domain, network=network, real_time_factor=real_time_factor)
    interrupt = note_signals(context)
    return run_graph(FreePlant(resolved, options, out, namespace), interrupt)
