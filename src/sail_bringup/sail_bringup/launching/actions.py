"""Start a graph's nodes within a launch, stop them, and decide what becomes of the launch."""

import atexit
import signal
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from launch.actions import EmitEvent, LogInfo, RegisterEventHandler, SetEnvironmentVariable
from launch.event_handlers import OnShutdown
from launch.events import Shutdown
from launch.events.process import ShutdownProcess
from launch_ros.actions import Node

from sail_bringup.graph import Graph
from sail_core.errors import EXIT_BAD_INPUT
from sail_core.signals import leave


@dataclass
class _Tally:
    """The runs that are to end one launch."""

    flying: int = 0
    code: int = 0


class Ending:
    """A launch with several runs lasts until the last is over, and has the first bad exit code."""

    def __init__(self, context: Any, *, takes_the_launch: bool) -> None:
        self._context, self._tally = context, None
        if takes_the_launch:
            self._tally = getattr(context.locals, "sail_runs", None) or _Tally()
            self._tally.flying += 1
            context.extend_globals({"sail_runs": self._tally})

    def reached(self, code: int) -> list[Any]:
        if (tally := self._tally) is None:
            return []
        tally.flying -= 1
        tally.code = tally.code or code
        if tally.flying and code != EXIT_BAD_INPUT:
            return []
        # `launch` itself can end only with 0 or 1, so set the `ros2` command's code as it leaves.
        if tally.code and Path(sys.argv[0]).name == "ros2":
            atexit.register(leave, tally.code)
        elif tally.code:
            raise RuntimeError(f"the run ended with exit code {tally.code}")
        shutdown = EmitEvent(event=Shutdown(reason="the run is over"))
        return [] if self._context.is_shutdown else [shutdown]


class Launched:
    def __init__(self, graph: Graph, ending: Ending) -> None:
        self._graph, self._ending = graph, ending
        self._running = {
            node.name: Node(
                package=node.package,
                executable=node.name,
                namespace=graph.namespace,
                parameters=[str(graph.parameter_file())],
                remappings=graph.remappings,
                additional_env=graph.environment,
                output="screen",
                sigterm_timeout="2.5",
                sigkill_timeout="0.5",
                on_exit=partial(self._exited, node.name),
            )
            for node in graph.nodes
        }

    def actions(self) -> list[Any]:
        graph = self._graph
        actions = [LogInfo(msg=graph.introduction())]
        if graph.awaits_others:  # which the includer starts next, and which must find this run
            actions.append(SetEnvironmentVariable("ROS_DOMAIN_ID", str(graph.domain)))
        on_shutdown = RegisterEventHandler(OnShutdown(on_shutdown=self._shutting_down))
        return [*actions, on_shutdown, *self._running.values()]

    def _shutting_down(self, event: Any, context: Any) -> None:
        if self._running:
            by = signal.SIGINT.name if event.due_to_sigint else "the end of the launch"
            self._graph.interrupted(by)

    def _exited(self, name: str, event: Any, context: Any) -> list[Any]:
        del self._running[name]
        must_stop = self._graph.exited(name, event.returncode)
        if not self._running:
            return self._ending.reached(self._graph.finish())
        if not must_stop or context.is_shutdown:
            return []
        ours = list(self._running.values())
        return [EmitEvent(event=ShutdownProcess(process_matcher=lambda action: action in ours))]
