"""A stretch of a run, decoded."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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


class Encoded(NamedTuple):
    """Messages as columns, which a writer takes far faster than one message at a time."""

    topics: list[Topic]
    which: NDArray[np.int64]
    """Each message's place in `topics`."""
    times_s: NDArray[np.int64]
    data: list[bytes]

    @classmethod
    def of(cls, messages: Sequence[Message]) -> "Encoded":
        places: dict[Topic, int] = {}
        which = [places.setdefault(topic, len(places)) for topic, _, _ in messages]
        times_s = np.array([message[1] for message in messages], np.int64)
        return cls(list(places), np.array(which, np.int64), times_s, [m[2] for m in messages])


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
    sensors: Records = field(default_factory=lambda: np.empty(0, messages.SENSORS))
    """Empty unless `adcs.feedback` is `sensors`."""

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
            wire.decode_records(messages.SENSORS, data.get(topics.SENSORS, ())),
        )

    @classmethod
    def join(cls, batches: Sequence["Batch"]) -> "Batch":
        batches = [cls.decode([]), *batches]
        return cls(
            _joined([batch.states for batch in batches]),
            _joined([batch.wheel_commands for batch in batches]),
            _joined([batch.truths for batch in batches]),
            [m for batch in batches for m in batch.measurements],
            [m for batch in batches for m in batch.estimates],
            [m for batch in batches for m in batch.commands],
            [m for batch in batches for m in batch.statuses],
            _joined([batch.sensors for batch in batches]),
        )

    def encode(self, scenario: Scenario) -> Encoded:
        """What the graph would have published, in the order of a bag."""
        clock = np.zeros(len(self.states), messages.CLOCK)
        clock["time_s"] = self.states["time_s"]
        columns = {
            topic: (records["time_s"].tolist(), wire.encode_records(records))
            for topic, records in (
                (topics.CLOCK, clock),
                (topics.STATE, self.states),
                (topics.SENSORS, self.sensors),
                (topics.WHEEL_COMMAND, self.wheel_commands),
                (topics.SRP_TRUTH, self.truths),
            )
        }
        health = [wheel_margin(scenario, measurement) for measurement in self.measurements]
        health += [*map(filter_health, self.estimates), *map(solver_health, self.statuses)]
        for topic, items in (
            (topics.MEASUREMENT, self.measurements),
            (topics.ESTIMATE, self.estimates),
            (topics.MOMENTUM_COMMAND, self.commands),
            (topics.MANAGER_STATUS, self.statuses),
            (topics.DIAGNOSTICS, health),
        ):
            pairs = sorted((item.time_s, wire.encode(item)) for item in items)
            columns[topic] = [pair[0] for pair in pairs], [pair[1] for pair in pairs]

        present = [topic for topic in topics.RECORDED if topic in columns and columns[topic][0]]
        which = np.repeat(np.arange(len(present)), [len(columns[t][0]) for t in present] or 0)
        times_s = np.fromiter(chain.from_iterable(columns[t][0] for t in present), np.int64)
        data = list(chain.from_iterable(columns[t][1] for t in present))
        order = times_s.argsort(kind="stable")
        return Encoded(present, which[order], times_s[order], [data[i] for i in order.tolist()])


def _joined(parts: list[Records]) -> Records:
    """As bytes, where numpy would copy them a field at a time."""
    whole: Records = np.concatenate([np.ascontiguousarray(part).view(np.uint8) for part in parts])
    return whole.view(parts[0].dtype)


def in_bag_order(unordered: list[Message]) -> list[Message]:
    """By stamp, then by topic, then by content: an order that owes nothing to arrival.

    Topics that are not among `topics.RECORDED` come last, by name.
    """
    return sorted(unordered, key=lambda m: (m[1], _RANK.get(m[0], len(_RANK)), m[0].name, m[2]))
