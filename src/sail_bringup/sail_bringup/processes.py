"""Start a graph's nodes as child processes, where there is no `ros2 launch`."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

from sail_bringup.graph import Graph
from sail_core.signals import Interrupt, signals_held

_POLL_S = 0.02
_KILL_AFTER_S = 3.0


def run_graph(graph: Graph, interrupt: Interrupt) -> int:
    """Run the graph to its end, leave no process behind, and give the exit code."""
    running: dict[str, subprocess.Popen[bytes]] = {}
    try:
        if not interrupt:
            print(graph.how_to_watch(), flush=True)
            _start(graph, running)
        while running and not _reap(graph, running, interrupt):
            time.sleep(_POLL_S)
        if interrupt:
            graph.interrupted(interrupt.name)
    finally:
        _stop(running)
    return graph.finish()


def _start(graph: Graph, running: dict[str, subprocess.Popen[bytes]]) -> None:
    with signals_held(signal.SIGINT, signal.SIGTERM):  # until each child has its own handlers
        for node in graph.nodes:
            command = [sys.executable, "-P", "-m", "sail_ros.entry", node.module, "--ros-args"]
            command += [
                "-r",
                f"__ns:={graph.namespace}",
                "--params-file",
                str(graph.parameter_file),
            ]
            running[node.name] = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, env=os.environ | graph.environment
            )


def _reap(graph: Graph, running: dict[str, subprocess.Popen[bytes]], interrupt: Interrupt) -> bool:
    """Forget the processes that have ended. True if the rest must stop."""
    ended = {name: code for name, child in running.items() if (code := child.poll()) is not None}
    for name in ended:
        del running[name]
    if interrupt:  # Ctrl-C reaches the nodes too, so an exit is then no failure
        return True
    return any([graph.exited(name, code) for name, code in ended.items()])  # noqa: C419


def _stop(running: dict[str, subprocess.Popen[bytes]]) -> None:
    for child in running.values():
        child.terminate()
        child.send_signal(signal.SIGCONT)  # a stopped recorder can still close its bag
    deadline = time.monotonic() + _KILL_AFTER_S
    for child in running.values():
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(0.0, deadline - time.monotonic()))
        child.kill()
        child.wait()
