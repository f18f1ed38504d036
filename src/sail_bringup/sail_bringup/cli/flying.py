"""`sail run`, `sail resume` and `sail scenarios`."""

from pathlib import Path
from typing import Annotated

import typer

from sail_bringup.cli import analysing
from sail_bringup.cli.options import (
    Adcs,
    Domain,
    Engine,
    EngineName,
    Estimator,
    Hardware,
    Manager,
    Namespace,
    Network,
    Paused,
    Plant,
    RunFolder,
    ScenarioName,
    Seed,
    Settings,
    View,
    need_ros,
    note_signals,
    stop_on_signal,
)
from sail_core.errors import EXIT_ATTITUDE_LOST, EXIT_REQUIREMENT_MISSED, InputError


def run(
    context: typer.Context,
    scenario: ScenarioName,
    manager: Manager = None,
    seed: Seed = None,
    hardware: Hardware = None,
    plant: Plant = None,
    settings: Settings = None,
    engine: EngineName = Engine.ROS,
    out: RunFolder = None,
    no_bag: Annotated[bool, typer.Option("--no-bag", help="Skip the bag (direct engine).")] = False,
    report: Annotated[bool, typer.Option("--report", help="End by writing report.html.")] = False,
    real_time_factor: Annotated[
        str | None,
        typer.Option(
            metavar="X", help="Simulated seconds for each real one. Default: as fast as possible."
        ),
    ] = None,
    paused: Paused = False,
    view: View = False,
    namespace: Namespace = "",
    domain: Domain = None,
    network: Network = None,
    without: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NODE", help="Wait for this node to be started elsewhere. Repeat it for more."
        ),
    ] = None,
    adcs: Adcs = None,
    estimator: Estimator = None,
) -> int:
    """Fly a scenario.

    The run folder gets a bag, the scenario as it was flown, and a summary.
    """
    from sail_bringup.request import check_namespace, requested_options, requested_scenario

    resolved = requested_scenario(
        scenario,
        settings or (),
        manager,
        seed,
        without or (),
        hardware=hardware,
        plant=plant,
        adcs=adcs,
        estimator=estimator,
    )
    if no_bag and (report or engine == Engine.ROS):
        raise InputError("--no-bag: needs --engine direct, and leaves nothing for --report")
    if engine == Engine.DIRECT:
        if real_time_factor or domain or network or without or paused or view:
            raise InputError(
                "--real-time-factor, --paused, --view, --domain, --network and --without "
                "need --engine ros"
            )
        from sail_bringup.direct_run import run_direct

        folder, code = run_direct(
            resolved, out, check_namespace(namespace), not no_bag, note_signals(context)
        )
    else:
        need_ros(", or add --engine direct")
        from sail_bringup.flight import Flight
        from sail_bringup.processes import run_graph

        options = requested_options(
            real_time_factor=real_time_factor,
            domain=domain,
            network=network,
            paused=paused,
            view=view,
        )
        interrupt = note_signals(context)
        flight = Flight(resolved, options, out, namespace, without or ())
        folder, code = flight.folder, run_graph(flight, interrupt)
    if report and code in (0, EXIT_ATTITUDE_LOST, EXIT_REQUIREMENT_MISSED):
        stop_on_signal(context)
        analysing.report(folder)
    return code


def resume(
    context: typer.Context,
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    trust: Annotated[
        bool,
        typer.Option(
            "--trust", help="Load a checkpoint of another account or machine. It can run any code."
        ),
    ] = False,
) -> int:
    """Go on with a long run that was stopped or killed.

    It starts from the last checkpoint. Only a run on the direct engine keeps one.
    """
    from sail_bringup.direct_run import resume_direct

    return resume_direct(run, trust, lambda: note_signals(context))


def scenarios() -> None:
    """List the shipped scenarios and campaigns."""
    from sail_core.resources import config_dir

    for kind in ("scenarios", "campaigns"):
        print(f"{kind.capitalize()}, in {config_dir() / kind}:")
        for path in sorted((config_dir() / kind).glob("*.yaml")):
            print(f"  {path.stem:<26}{path.read_text('utf-8').splitlines()[0].lstrip('# ')}")
