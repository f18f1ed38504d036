"""A run's folder: `bag/`, `scenario.yaml` and `summary.json`."""

import errno
import fcntl
import json
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from sail_analysis.bag_writer import BagWriter, open_bag
from sail_analysis.batch import Batch, Message
from sail_analysis.metrics import Metrics, Summary
from sail_core import topics
from sail_core.errors import InputError, RunError, Status
from sail_core.messages import RunInfo, RunResult
from sail_core.scenario.load import scenario_yaml
from sail_core.scenario.schema import Scenario
from sail_ros import wire

_RESERVE_BYTES = 512 * 1024
_INDEX_BYTES_PER_S = 4


def claim_folder(out: Path, first_file: str, text: str) -> None:
    """Make a folder, or take an empty one, by writing its first file. Never overwrites."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        if any(out.iterdir()):
            raise FileExistsError
        with (out / first_file).open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"out: {out} already exists; nothing is overwritten") from None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise RunError(f"the disk is full: cannot write {out}") from None
        raise InputError(f"out: cannot write {out}: {error.strerror}") from None


def create_run_folder(out: Path | None, scenario: Scenario) -> Path:
    """Claim `out`, or else a new folder under `runs/`, and store the scenario in it."""
    if out is None:
        label = re.sub(r"\W+", "_", f"{scenario.name[:60]}_{scenario.manager[:60]}")
        stem = f"{label}_{time.strftime('%Y%m%d_%H%M%S')}"
        for attempt in count(1):
            out = Path("runs", stem if attempt == 1 else f"{stem}_{attempt}")
            try:
                out.mkdir(parents=True)
            except FileExistsError:
                continue
            except OSError:
                pass  # `claim_folder` says why
            break
    assert out is not None
    claim_folder(out, "scenario.yaml", scenario_yaml(scenario))
    return out


def direct_backend(scenario: Scenario) -> str:
    """The direct engine imports no ROS unless the scenario insists."""
    return "mcap" if scenario.recorder.backend == "auto" else scenario.recorder.backend


def run_info(scenario: Scenario) -> bytes:
    return wire.encode(RunInfo(0, topics.BAG_FORMAT_VERSION, scenario_yaml(scenario)))


def write_summary(folder: Path, summary: Summary) -> None:
    draft = folder / "summary.part"
    draft.write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", "utf-8")
    draft.replace(folder / "summary.json")


def read_summary(folder: Path) -> Summary | None:
    path = folder / "summary.json"
    return json.loads(path.read_text("utf-8")) if path.is_file() else None


class RunWriter:
    """Fills a claimed folder, and keeps it locked until `close`. No `backend` means no bag."""

    def __init__(
        self,
        folder: Path,
        scenario: Scenario,
        backend: str | None,
        namespace: str = "",
        bag: str = "bag",
    ) -> None:
        self.folder, self._metrics, self._began = folder, Metrics(scenario), time.monotonic()
        self._scenario = scenario
        self._lock = (folder / "scenario.yaml").open("rb")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock.close()
            raise InputError(f"{folder}: is still being recorded") from None
        self._bag: BagWriter | None = None
        if backend is not None:
            with self._disk():
                self._bag = open_bag(folder / bag, backend, namespace)
                self._bag.write([(topics.RUN_INFO, 0, run_info(scenario))])
                self._bag.flush()

    @property
    def time_s(self) -> int:
        return self._metrics.time_s

    def add(self, batch: Batch, messages: list[Message] | None = None) -> None:
        """Write a stretch out, so that it outlasts a kill. `messages` is its encoding, if known."""
        if self._bag:
            with self._disk():
                # Stop while there is still room for the bag's index and the summary.
                needed = _RESERVE_BYTES + _INDEX_BYTES_PER_S * self._metrics.time_s
                if shutil.disk_usage(self.folder).free < needed:
                    raise OSError(errno.ENOSPC, "")
                self._bag.write(batch.encode(self._scenario) if messages is None else messages)
                self._bag.flush()
        self._metrics.add(batch)

    def close(self, result: RunResult, *, timed: bool = True) -> Summary:
        result = RunResult(self._metrics.time_s, result.status, result.reason)
        try:
            with self._disk():
                if self._bag:
                    self._bag.write([(topics.RUN_RESULT, result.time_s, wire.encode(result))])
                    self._bag.close()
        except RunError as error:
            result = RunResult(result.time_s, Status.FAILED, str(error))
        summary = self._metrics.summary(result, time.monotonic() - self._began if timed else None)
        with self._lock, self._disk():
            write_summary(self.folder, summary)
        return summary

    @contextmanager
    def _disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            full = error.errno in (errno.ENOSPC, errno.EDQUOT)
            cause = "the disk is full" if full else error.strerror
            raise RunError(f"cannot write {self.folder}: {cause}") from error
