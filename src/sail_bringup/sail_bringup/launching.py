"""Turn the graph's description into `launch_ros` actions. The files in `launch/` call this."""

import atexit
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
)
from launch.event_handlers import OnShutdown
from launch.events import Shutdown
from launch_ros.actions import Node

from sail_bringup.flight import Flight
from sail_bringup.graph import Graph
from sail_bringup.replay import Replay
from sail_bringup.request import requested_options, requested_scenario
from sail_core.errors import EXIT_BAD_INPUT, EXIT_FAILED, InputError, RunError
from sail_core.signals import leave

Arguments = dict[str, str]

_COMMON = {
    "namespace": "The ROS namespace of nodes and topics.",
    "domain": "The DDS domain, for tools that must know it beforehand. Empty: a free one.",
    "network": "loopback keeps every socket on this host; lan lets any host join. Empty: loopback.",
}
_FLIGHT = {
    "manager": "mpc, preview, baseline, none, external, an entry point or package.module:Class. "
    "Empty: the scenario's.",
    "seed": "The seed of the noise. Empty: the scenario's.",
    "out": "The run folder, never overwritten. Empty: a new one under runs/.",
    "real_time_factor": "Simulated seconds for each real one. Empty or 0: as fast as possible.",
    "set": "Scenario keys to change, as KEY=VALUE, with semicolons between them.",
    "without": "Nodes that will be started elsewhere, with commas between them.",
    **_COMMON,
}
_REPLAY = {
    "rate": "Simulated seconds for each real one; 0 is as fast as possible. "
    "Empty: 100, or 0 with a manager.",
    "manager": "A manager to drive with the recorded inputs, in open loop. Empty: only publish.",
    **_COMMON,
}


def flight_description(scenario: str | None = None) -> Any:
    """Fly a shipped scenario, or else the one that the `scenario` argument names."""

    def build(given: Arguments) -> Graph:
        settings = [setting for setting in given["set"].split(";") if setting.strip()]
        without = given["without"].replace(",", " ").split()
        source = scenario or given["scenario"]
        return Flight(
            requested_scenario(source, settings, given["manager"], given["seed"], without),
            requested_options(**{k: given[k] for k in ("real_time_factor", "domain", "network")}),
            Path(given["out"]).expanduser() if given["out"] else None,
            given["namespace"],
            without,
        )

    required = {} if scenario else {"scenario": "A scenario file, or a shipped name."}
    return _description(build, required, _FLIGHT)


def replay_description() -> Any:
    def build(given: Arguments) -> Graph:
        options = requested_options(domain=given["domain"], network=given["network"])
        run = Path(given["run"]).expanduser()
        return Replay(run, given["manager"], given["rate"], options, given["namespace"])

    return _description(build, {"run": "A run folder, or a bag of a run's topics."}, _REPLAY)


def _description(
    build: Callable[[Arguments], Graph], required: Arguments, optional: Arguments
) -> Any:
    def start(context: Any) -> list[Any]:
        try:
            graph = build({k: context.launch_configurations[k] for k in required | optional})
        except (InputError, RunError) as error:
            print(f"error: {error}", file=sys.stderr)
            _end_with(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAILED)
            return []
        return _Launched(graph).actions()

    return LaunchDescription(
        [
            *(DeclareLaunchArgument(k, description=text) for k, text in required.items()),
            *(
                DeclareLaunchArgument(k, default_value="", description=t)
                for k, t in optional.items()
            ),
            OpaqueFunction(function=start),
        ]
    )


class _Launched:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._running = graph, {node.name for node in graph.nodes}

    def actions(self) -> list[Any]:
        graph = self._graph
        nodes = [
            Node(
                package=node.package,
                executable=node.name,
                namespace=graph.namespace,
                parameters=[str(graph.parameter_file)],
                additional_env=graph.environment,
                output="screen",
                sigterm_timeout="2.5",
                sigkill_timeout="0.5",
                on_exit=partial(self._exited, node.name),
            )
            for node in graph.nodes
        ]
        on_shutdown = RegisterEventHandler(OnShutdown(on_shutdown=self._shutting_down))
        return [LogInfo(msg=graph.how_to_watch()), on_shutdown, *nodes]

    def _shutting_down(self, event: Any, context: Any) -> None:
        if event.due_to_sigint:
            self._graph.interrupted(signal.SIGINT.name)

    def _exited(self, name: str, event: Any, context: Any) -> list[Any]:
        self._running.discard(name)
        must_stop = self._graph.exited(name, event.returncode)
        if not self._running:
            _end_with(self._graph.finish())
        elif not must_stop or context.is_shutdown:
            return []
        return [EmitEvent(event=Shutdown(reason="the run is over"))]


def _end_with(code: int) -> None:
    """`launch` itself can end only with 0 or 1, so set the `ros2` command's code as it leaves."""
    if code and Path(sys.argv[0]).name == "ros2":
        atexit.register(leave, code)
    elif code:
        raise RuntimeError(f"the run ended with exit code {code}")
