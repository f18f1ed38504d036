"""`sail campaign`, `rerun`, `envelope`, `limit` and `paper`."""

from pathlib import Path
from typing import Annotated

import typer

from sail_bringup.cli.options import (
    Engine,
    EngineName,
    Hardware,
    Plant,
    ScenarioName,
    Settings,
    need_ros,
    note_signals,
)
from sail_core.errors import EXIT_FAILED, InputError

_ENVELOPE_SETS = {
    "manager": "--manager",
    "maneuver.goal_deg.0": "--yaw",
    "maneuver.goal_deg.1": "--pitch",
}

Out = Annotated[
    Path, typer.Option(metavar="DIR", help="A new folder, or one of the same study to resume.")
]
Workers = Annotated[
    int | None,
    typer.Option(min=1, max=1024, metavar="N", help="Local worker processes. Default: one a core."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Dask scheduler to use in place of a local cluster."),
]


def campaign(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A campaign file, or a shipped name.")
    ],
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> int:
    """Fly many runs, such as a Monte Carlo study.

    The folder gets a table and a page of the results.
    """
    from sail_studies.campaign.load import load_campaign
    from sail_studies.campaign.page import campaign_lines, campaign_page
    from sail_studies.campaign.runner import fly_plan

    plan = load_campaign(file, out)
    rows = fly_plan(plan, out, workers, scheduler)
    print(*campaign_lines(plan, rows), sep="\n")
    page = campaign_page(plan, rows).write(out / "report.html")
    print(f"The table is {out / 'results.parquet'}, and the page is {page}")
    return EXIT_FAILED if any(row["status"] == "failed" for row in rows) else 0


def rerun(
    context: typer.Context,
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A campaign's or an envelope's folder.")
    ],
    case: Annotated[int, typer.Argument(metavar="CASE", help="A number from its `case` column.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run folder. Default: DIR/case_CASE.")
    ] = None,
    engine: EngineName = Engine.ROS,
) -> int:
    """Fly one case of a campaign again, with a bag."""
    from sail_analysis.bags.run_folder import read_summary
    from sail_core.checks import check_flight_code
    from sail_core.version import VERSION
    from sail_dynamics.choice import check_plant
    from sail_studies.campaign.plan import FIRST_VERSION
    from sail_studies.campaign.store import stored_case

    scenario, row = stored_case(folder, case)
    check_flight_code(scenario)
    check_plant(scenario)
    out = out or folder / f"case_{case}"
    if engine == Engine.DIRECT:
        from sail_bringup.direct_run import run_direct

        _, code = run_direct(scenario, out, "", True, note_signals(context))
    else:
        need_ros(", or add --engine direct")
        from sail_bringup.flight import Flight
        from sail_bringup.processes import run_graph
        from sail_ros.parameters import GraphOptions

        interrupt = note_signals(context)
        code = run_graph(Flight(scenario, GraphOptions(), out, "", ()), interrupt)
    summary = read_summary(out)
    digest, version = row.get("state_digest"), row.get("version", FIRST_VERSION)
    if digest and summary and summary["status"] in ("completed", "attitude_lost", "reentered"):
        same = summary["state_digest"] == digest
        by = f", which version {version} flew" * (version != VERSION)
        print(f"Its state digest {'matches' if same else 'differs from'} the campaign's{by}.")
    return code


def envelope(
    scenario: ScenarioName,
    out: Out = Path("envelope"),
    manager: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Repeat it for more. Default: baseline, mpc and preview."
        ),
    ] = None,
    yaw: Annotated[
        str, typer.Option(metavar="LIST", help="Goal yaw angles (deg).")
    ] = "[-10, 0, 10]",
    pitch: Annotated[
        str, typer.Option(metavar="LIST", help="Goal pitch angles (deg).")
    ] = "[-5, 5, 10, 15, 20]",
    rate: Annotated[
        str, typer.Option(metavar="LIST", help="Factors on the scenario's yaw and pitch rates.")
    ] = "[1, 1.5, 2]",
    seeds: Annotated[int, typer.Option(min=1, metavar="N", help="Runs for each cell.")] = 1,
    hardware: Hardware = None,
    plant: Plant = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> int:
    """Map the goals and slew rates that each manager survives.

    Each cell of the map has the peak wheel momentum.
    """
    from sail_analysis.metrics.usage import text_table
    from sail_bringup.request import requested_scenario
    from sail_core.scenario.load import parse_settings
    from sail_core.scenario.text.yaml_nodes import key_path
    from sail_studies.campaign.notes import closing_lines
    from sail_studies.campaign.runner import fly_plan
    from sail_studies.campaign.store import stored_plan
    from sail_studies.envelope import Envelope

    for key, _, _ in parse_settings(settings or ()):
        if (flag := _ENVELOPE_SETS.get(".".join(key_path(key)))) and not stored_plan(out):
            raise InputError(f"--set: {key}: is overridden by {flag}, where it belongs")
    base = requested_scenario(scenario, settings or (), hardware=hardware, plant=plant)
    study = Envelope(base, manager or ["baseline", "mpc", "preview"], yaw, pitch, rate, seeds)
    rows = fly_plan(study.plan, out, workers, scheduler)
    print(*text_table(study.table(rows)), *closing_lines(study.plan, rows), sep="\n")
    print(f"The map is {study.page(rows).write(out / 'report.html')}")
    return EXIT_FAILED if any(row["status"] == "failed" for row in rows) else 0


def limit(
    scenario: ScenarioName,
    cap: Annotated[
        float | None,
        typer.Option(
            metavar="NMS",
            help="The wheel momentum to stay under (N·m·s). Default: 0.6, or for a wheel that "
            "holds no more, 0.6 of its capacity.",
        ),
    ] = None,
    settings: Settings = None,
) -> None:
    """Find the best that any manager could do.

    It plans with the true vehicle and the whole future known.
    It gives the lowest peak of the wheels' momentum, and the least use of the actuators that keeps
    the wheels under a cap. So it shows whether a lost slew is the fault of the manager or of the
    vehicle.
    """
    from sail_bringup.request import requested_scenario
    from sail_studies.limit import describe_limit

    asked = requested_scenario(scenario, settings or (), without=("effectors",))
    print("\n".join(describe_limit(asked, cap)))


def paper(
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder.")],
    seeds: Annotated[
        int, typer.Option(min=1, max=1000, metavar="N", help="Runs of each noisy case.")
    ] = 10,
    readings: Annotated[
        bool, typer.Option(help="Also test other readings of the paper, where we differ from it.")
    ] = True,
    workers: Workers = None,
) -> None:
    """Fly the experiments of Shen and Caverly's paper.

    A page sets the paper's numbers beside ours.
    """
    from sail_studies.paper.reproduce import reproduce

    print(f"The page is {reproduce(out, seeds, readings, workers)}")
