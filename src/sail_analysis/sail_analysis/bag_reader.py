"""Read our topics from any rosbag2 bag: MCAP or sqlite3, in any namespace, whole or cut short."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from mcap.records import Channel, Schema
from mcap.records import Message as McapMessage
from mcap.stream_reader import StreamReader
from rosbags.rosbag2 import Reader

from sail_analysis.batch import Message
from sail_core import topics
from sail_core.errors import InputError, one_line
from sail_core.messages import RunInfo, RunResult
from sail_core.scenario.load import scenario_from_yaml
from sail_core.scenario.schema import Scenario
from sail_core.topics import Topic
from sail_ros import wire

_BY_TYPE = {topic.type: topic for topic in topics.RECORDED}
_STRETCH_MESSAGES = 30_000


class Bag:
    """A run folder, a bag's folder, or one of its files.

    Time is read from the messages' own stamps, since `ros2 bag record` notes wall time.
    `result` is known once the messages have been read to the end, if the bag holds one.
    """

    def __init__(self, path: Path, *, trust_index: bool = True) -> None:
        self.path = _locate(path)
        self.closed = trust_index and (
            self.path.is_file() or (self.path / "metadata.yaml").is_file()
        )
        self.namespace = ""
        self.result: RunResult | None = None
        self.scenario = self._find_scenario()

    def messages(self) -> Iterator[Message]:
        """Every message of ours, in the bag's order."""
        seen: dict[Topic, tuple[str, int]] = {}
        for name, topic, data in self._raw():
            time_s = wire.stamp_of(data)[0]
            first_name, last_s = seen.get(topic, (name, time_s - 1))
            if name != first_name or (topic is topics.STATE and time_s <= last_s):
                raise InputError(f"{self.path}: holds more than one run; record each by itself")
            seen[topic] = name, time_s
            if topic is topics.RUN_RESULT:
                self.result = wire.decode(RunResult, data)
            yield topic, time_s, data

    def stretches(self) -> Iterator[list[Message]]:
        """The same, a few hours at a time."""
        messages = self.messages()
        while stretch := list(islice(messages, _STRETCH_MESSAGES)):
            yield stretch

    def _find_scenario(self) -> Scenario:
        for name, topic, data in self._raw():
            if topic is topics.RUN_INFO:
                info = wire.decode(RunInfo, data)
                if info.format_version > topics.BAG_FORMAT_VERSION:
                    raise InputError(
                        f"{self.path}: has format {info.format_version}; "
                        f"this release reads up to {topics.BAG_FORMAT_VERSION}"
                    )
                self.namespace = name.rpartition("/")[0]
                return scenario_from_yaml(info.scenario, f"{self.path} (run_info)")
        raise InputError(f"{self.path}: is not a run: it has no run_info message")

    def _raw(self) -> Iterator[tuple[str, Topic, bytes]]:
        source = self._indexed() if self.closed else self._streamed()
        for name, kind, data in source:
            topic = _BY_TYPE.get(kind)
            if topic and name.endswith("/" + topic.name.lstrip("/")):
                yield name, topic, data

    def _indexed(self) -> Iterator[tuple[str, str, bytes]]:
        try:
            with Reader(self.path) as reader:
                for connection, _, data in reader.messages():
                    yield connection.topic, connection.msgtype, bytes(data)
        except Exception as error:  # each storage and each codec has errors of its own
            raise InputError(
                f"{self.path}: is damaged ({one_line(error)}); try `sail recover` on its run folder"
            ) from error

    def _streamed(self) -> Iterator[tuple[str, str, bytes]]:
        """With no index, read each file from its start up to the cut."""
        for path in sorted(self.path.glob("*.mcap"), key=_split_number):
            kinds: dict[int, str] = {}
            channels: dict[int, tuple[str, str]] = {}
            with path.open("rb") as file, suppress(Exception):
                for record in StreamReader(file, validate_crcs=True).records:
                    if isinstance(record, McapMessage):
                        yield *channels[record.channel_id], record.data
                    elif isinstance(record, Schema):
                        kinds[record.id] = record.name
                    elif isinstance(record, Channel):
                        channels[record.id] = record.topic, kinds.get(record.schema_id, "")


def _split_number(path: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", path.stem)]


def _locate(path: Path) -> Path:
    if not path.exists():
        raise InputError(f"{path}: no such folder")
    if path.is_file() and path.suffix in (".mcap", ".db3"):
        return path
    for folder in (path / "bag", path):
        if (folder / "metadata.yaml").is_file() or any(folder.glob("*.mcap")):
            return folder
    if (path / "summary.json").is_file():
        raise InputError(f"{path}: has no bag; run it again without --no-bag")
    if (path / "scenario.yaml").is_file():
        raise InputError(f"{path}: is not a run: nothing was recorded")
    raise InputError(f"{path}: is not a run: it holds no bag")
