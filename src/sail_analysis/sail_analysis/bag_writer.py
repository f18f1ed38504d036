"""Write a standard rosbag2 bag in MCAP, through `rosbag2_py` or the `mcap` library."""

import importlib.util
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Protocol

from mcap.writer import Writer

from sail_analysis.batch import Message
from sail_core.errors import InputError
from sail_core.resources import message_dir
from sail_core.scenario.yaml_text import dump_yaml
from sail_core.topics import BAG_FORMAT_VERSION, QUEUE_DEPTH, RECORDED, Topic
from sail_ros import wire

_NANOSECONDS = 10**9
_CUSTOM_DATA = {"sail_format_version": str(BAG_FORMAT_VERSION)}


class BagWriter(Protocol):
    def write(self, messages: Iterable[Message]) -> None: ...

    def flush(self) -> None:
        """Hand what has been written to the system, so that it outlasts a kill."""

    def close(self) -> None: ...


def check_backend(backend: str) -> None:
    if backend == "rosbag2_py" and not _has_rosbag2():
        raise InputError("recorder.backend: rosbag2_py is not installed; source ROS, or use mcap")


def open_bag(path: Path, backend: str, namespace: str) -> BagWriter:
    check_backend(backend)
    if backend != "mcap" and _has_rosbag2():
        return _Rosbag2Writer(path, namespace)
    return _McapWriter(path, namespace)


def _has_rosbag2() -> bool:
    return importlib.util.find_spec("rosbag2_py") is not None


def _definition(topic: Topic) -> str:
    """The type with all that it needs. Ours keep their comments, which hold the units."""
    generated = wire.typestore().generate_msgdef(topic.type, ros_version=2)[0]
    package, _, name = topic.type.split("/")
    if package != "sail_msgs":
        return generated
    return (message_dir() / f"{name}.msg").read_text("utf-8") + generated[
        generated.index("=" * 80) :
    ]


def _offered_qos(topic: Topic) -> str:
    """As version 8 of rosbag2's metadata has it: keep last, reliable, and no deadlines."""
    never = {"sec": 9223372036, "nsec": 854775807}
    profile = {
        "history": 1,
        "depth": 1 if topic.latched else QUEUE_DEPTH,
        "reliability": 1,
        "durability": 1 if topic.latched else 2,
        "deadline": never,
        "lifespan": never,
        "liveliness": 1,
        "liveliness_lease_duration": never,
        "avoid_ros_namespace_conventions": False,
    }
    return dump_yaml([profile]).strip()


class _McapWriter:
    """`rosbags` cannot flush, so this writes the MCAP file with `mcap` and adds the metadata."""

    def __init__(self, path: Path, namespace: str) -> None:
        path.mkdir()
        self._path, self._namespace = path, namespace
        self._file = (path / "bag_0.mcap").open("xb")
        self._counts: Counter[int] = Counter()
        self._end_s = 0
        self._mcap = Writer(self._file)
        self._mcap.start(profile="ros2")
        self._channels = {
            topic: self._mcap.register_channel(
                topic.resolve(namespace),
                "cdr",
                self._mcap.register_schema(topic.type, "ros2msg", _definition(topic).encode()),
                {
                    "offered_qos_profiles": _offered_qos(topic),
                    "topic_type_hash": wire.typestore().hash_rihs01(topic.type),
                },
            )
            for topic in RECORDED
        }

    def write(self, messages: Iterable[Message]) -> None:
        for topic, time_s, data in messages:
            channel, stamp = self._channels[topic], time_s * _NANOSECONDS
            self._mcap.add_message(channel, stamp, data, stamp)
            self._counts[channel] += 1
            self._end_s = max(self._end_s, time_s)

    def flush(self) -> None:
        self._mcap.flush()  # type: ignore[no-untyped-call]

    def close(self) -> None:
        information = self._information()
        with self._file:
            self._mcap.add_metadata("rosbag2", {"serialized_metadata": dump_yaml(information)})
            self._mcap.finish()  # type: ignore[no-untyped-call]
        draft = self._path / "metadata.part"
        draft.write_text(dump_yaml({"rosbag2_bagfile_information": information}), "utf-8")
        draft.replace(self._path / "metadata.yaml")

    def _information(self) -> dict[str, Any]:
        span = {
            "starting_time": {"nanoseconds_since_epoch": 0},
            "duration": {"nanoseconds": self._end_s * _NANOSECONDS},
            "message_count": self._counts.total(),
        }
        counted = [
            {
                "topic_metadata": {
                    "name": topic.resolve(self._namespace),
                    "type": topic.type,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": _offered_qos(topic),
                    "type_description_hash": wire.typestore().hash_rihs01(topic.type),
                },
                "message_count": self._counts[channel],
            }
            for topic, channel in self._channels.items()
        ]
        return {
            "version": 8,
            "storage_identifier": "mcap",
            **span,
            "topics_with_message_count": counted,
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": ["bag_0.mcap"],
            "files": [{"path": "bag_0.mcap", **span}],
            "custom_data": _CUSTOM_DATA,
            "ros_distro": "jazzy",
        }


class _Rosbag2Writer:
    """It cannot flush either, so its chunks are small: about a minute of a run each."""

    def __init__(self, path: Path, namespace: str) -> None:
        import rosbag2_py
        from rosbag2_py._storage import QoS

        # rosbag2 looks message definitions up in the ament index, which pip puts in its prefix.
        prefixes = filter(None, [os.environ.get("AMENT_PREFIX_PATH"), sys.prefix])
        os.environ["AMENT_PREFIX_PATH"] = os.pathsep.join(prefixes)
        self._names = {topic: topic.resolve(namespace) for topic in RECORDED}
        self._writer = rosbag2_py.SequentialWriter()
        with tempfile.NamedTemporaryFile("w", suffix=".yaml") as config:
            config.write("chunkSize: 32768\ncompression: Zstd\ncompressionLevel: Fastest\n")
            config.flush()
            storage = rosbag2_py.StorageOptions(
                str(path), "mcap", storage_config_uri=config.name, custom_data=_CUSTOM_DATA
            )
            self._writer.open(storage, rosbag2_py.ConverterOptions("cdr", "cdr"))
        for number, (topic, name) in enumerate(self._names.items()):
            qos = QoS(1).transient_local() if topic.latched else QoS(QUEUE_DEPTH)
            digest = wire.typestore().hash_rihs01(topic.type)
            self._writer.create_topic(
                rosbag2_py.TopicMetadata(number, name, topic.type, "cdr", [qos.reliable()], digest)
            )

    def write(self, messages: Iterable[Message]) -> None:
        for topic, time_s, data in messages:
            stamp = time_s * _NANOSECONDS
            self._writer.write(self._names[topic], data, stamp, stamp)

    def flush(self) -> None:
        """Full chunks leave by themselves."""

    def close(self) -> None:
        self._writer.close()
