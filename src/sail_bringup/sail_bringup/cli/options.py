"""Arguments that several verbs share."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioName = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A shipped name (see `sail scenarios`) or a YAML file."
    ),
]
RunPath = Annotated[
    Path, typer.Argument(metavar="RUN", help="A run folder, or any rosbag2 bag of a run's topics.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a scenario key, with a dotted key and a YAML value: "
        "--set 'maneuver.goal_deg=[0,12,1]'. Repeat it for more.",
    ),
]
Namespace = Annotated[
    str, typer.Option(metavar="NAME", help="The ROS namespace of nodes and topics.")
]
Domain = Annotated[
    str | None,
    typer.Option(
        metavar="N",
        help="The DDS domain, for tools that must know it beforehand. Default: a free one.",
    ),
]
Network = Annotated[
    str | None,
    typer.Option(
        metavar="loopback|lan",
        help="loopback, the default, keeps every socket on this host. lan lets any host join.",
    ),
]


def stop_on_signal(context: typer.Context) -> None:
    """For work that has nothing to close: Ctrl-C and SIGTERM end it where it stands."""

    def stop() -> None:
        raise KeyboardInterrupt

    context.obj.then(stop)
