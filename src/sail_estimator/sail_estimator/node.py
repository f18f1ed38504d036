"""The filter as a node."""

import time
from dataclasses import replace
from typing import NoReturn

from sail_core import topics
from sail_core.messages import Measurement, blank
from sail_estimator.choice import build_filter
from sail_ros import wire
from sail_ros.connections import publishers
from sail_ros.diagnostics import filter_health
from sail_ros.manager_node import VEHICLE_KEYS
from sail_ros.worker import Worker

_SETTLE_S = 1.0


class EstimatorNode(Worker):
    name = "estimator"
    keys = (*VEHICLE_KEYS, "sensors", "estimator", "preview")

    def prepare(self) -> None:
        self._measurements = self.inlet(topics.MEASUREMENT)
        self._estimates = self.outlet(topics.ESTIMATE, "manager")
        self._diagnostics = self.outlet(topics.DIAGNOSTICS)
        if self.scenario.manager == "external":
            self._incomplete_at = time.monotonic()
            self.require(self._external_manager)

        if self.reaches_a_period():  # load the kernels before the run is timed
            rehearsal = build_filter(self.scenario)
            for period in (1, 2):
                time_s = period * self.scenario.manager_period_s
                wire.encode(rehearsal.step(replace(blank(Measurement), time_s=time_s)))

    def work(self) -> NoReturn:
        estimator = None
        while True:
            measurement = wire.decode(Measurement, self.receive(self._measurements))
            estimator = estimator or build_filter(self.scenario)
            estimate = estimator.step(measurement)
            self._estimates.send(wire.encode(estimate))
            self._diagnostics.send(wire.encode(filter_health(estimate)))
            self.step = estimate.time_s

    def _external_manager(self) -> str:
        """The manager is whichever node publishes commands, and it must hear the estimates."""
        commands = self.ros.resolve_topic_name(topics.MOMENTUM_COMMAND.name)
        managers = publishers(self.ros, commands)
        missing = f"a manager that subscribes to {topics.ESTIMATE.type} on {self._estimates.name}"
        if managers and not (missing := self._estimates.missing(managers[:1])):
            # Its own side of each connection cannot be seen from here, so give that a moment.
            settled = time.monotonic() - self._incomplete_at > _SETTLE_S
            return "" if settled else f"{managers[0][1]} to finish connecting"
        self._incomplete_at = time.monotonic()
        return missing


NODE = EstimatorNode
