"""A stretch of a run, decoded."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from sail_core import messages, topics
from sail_core.arrays import Records
from sail_core.messages import Estimate, ManagerStatus, Measurement, MomentumCommand
from sail_core.scenario.schema import Scenario
from sail_core.topics import Topic
from sail_ros import wire
from sail_ros.diagnostics import filter_health, solver_health, wheel_margin

Message = tuple[Topic, int, bytes]
"""A topic, the simulated second, and CDR bytes."""

_RANK = {topic: rank for rank, topic in enumerate(topics.RECORDED)}


@dataclass
class Batch:
    """The messages of some consecutive seconds, each topic in order of time."""

    states: Records
    wheel_commands: Records
    truths: Records
    measurements: list[Measurement] = field(default_factory=list)
    estimates: list[Estimate] = field(default_factory=list)
    commands: list[MomentumCommand] = field(default_factory=list)
    statuses: list[ManagerStatus] = field(default_factory=list)

    @classmethod
    def decode(cls, encoded: Iterable[Message]) -> "Batch":
        data: dict[Topic, list[bytes]] = {}
        for topic, _, message in encoded:
            data.setdefault(topic, []).append(message)
        return cls(
            wire.decode_records(messages.PLANT_STATE, data.get(topics.STATE, ())),
            wire.decode_records(messages.WHEEL_COMMAND, data.get(topics.WHEEL_COMMAND, ())),
            wire.decode_records(messages.SRP_TRUTH, data.get(topics.SRP_TRUTH, ())),
            [wire.decode(Measurement, m) for m in data.get(topics.MEASUREMENT, ())],
            [wire.decode(Estimate, m) for m in data.get(topics.ESTIMATE, ())],
            [wire.decode(MomentumCommand, m) for m in data.get(topics.MOMENTUM_COMMAND, ())],
            [wire.decode(ManagerStatus, m) for m in data.get(topics.MANAGER_STATUS, ())],
        )

    @classmethod
    def join(cls, batches: Sequence["Batch"]) -> "Batch":
        batches = [cls.decode([]), *batches]
        return cls(
            np.concatenate([batch.states for batch in batches]),
            np.concatenate([batch.wheel_commands for batch in batches]),
            np.concatenate([batch.truths for batch in batches]),
            [m for batch in batches for m in batch.measurements],
            [m for batch in batches for m in batch.estimates],
            [m for batch in batches for m in batch.commands],
            [m for batch in batches for m in batch.statuses],
        )

    def encode(self, scenario: Scenario) -> list[Message]:
        """What the graph would have published, in the order of a bag."""
        return in_bag_order(list(self._messages(scenario)))

    def _messages(self, scenario: Scenario) -> Iterator[Message]:
        for time_s in self.states["time_s"].tolist():
            yield topics.CLOCK, time_s, wire.encode_clock(time_s)
        for topic, records in (
            (topics.STATE, self.states),
            (topics.WHEEL_COMMAND, self.wheel_commands),
            (topics.SRP_TRUTH, self.truths),
        ):
            for time_s, data in zip(
                records["time_s"].tolist(), wire.encode_records(records), strict=True
            ):
                yield topic, time_s, data
        health = [wheel_margin(scenario, measurement) for measurement in self.measurements]
        health += [*map(filter_health, self.estimates), *map(solver_health, self.statuses)]
        for topic, items in (
            (topics.MEASUREMENT, self.measurements),
            (topics.ESTIMATE, self.estimates),
            (topics.MOMENTUM_COMMAND, self.commands),
            (topics.MANAGER_STATUS, self.statuses),
            (topics.DIAGNOSTICS, health),
        ):
            for item in items:
                yield topic, item.time_s, wire.encode(item)


def in_bag_order(unordered: list[Message]) -> list[Message]:
    """By stamp, then by topic, then by content: an order that owes nothing to arrival."""
    return sorted(unordered, key=lambda message: (message[1], _RANK[message[0]], message[2]))
