"""Close a run that could not close itself."""

import shutil
from itertools import count
from pathlib import Path

from sail_analysis.bag_reader import Bag
from sail_analysis.batch import Batch
from sail_analysis.metrics import Summary
from sail_analysis.run_folder import RunWriter, read_summary
from sail_core import topics
from sail_core.errors import InputError, Status
from sail_core.messages import RunResult
from sail_core.scenario.load import load_scenario

CUT_SHORT = RunResult(0, Status.INTERRUPTED, "the recording was cut short")
_DRAFT = "bag.part"


def is_whole(folder: Path) -> bool:
    """Whether the run has its summary, and a bag that opens or none."""
    try:
        return read_summary(folder) is not None and (
            not (folder / "bag").exists() or Bag(folder).closed
        )
    except ValueError:
        return False


def recover(folder: Path, result: RunResult = CUT_SHORT) -> Summary:
    """Write a closed bag and a summary from all that can be read. `result` serves if the bag has
    none. The old bag is kept beside the new one, as `bag.cut`."""
    if not (folder / "scenario.yaml").is_file():
        raise InputError(f"{folder}: is not a run: it has no scenario.yaml")
    scenario = load_scenario(folder / "scenario.yaml")
    try:
        bag = Bag(folder, trust_index=False)
    except InputError:  # it ended before its first message
        bag = None

    shutil.rmtree(folder / _DRAFT, ignore_errors=True)
    writer = RunWriter(folder, scenario, "mcap", bag.namespace if bag else "", _DRAFT)
    for stretch in bag.stretches() if bag else ():
        kept = [m for m in stretch if m[0] not in (topics.RUN_INFO, topics.RUN_RESULT)]
        writer.add(Batch.decode(kept), kept)
    summary = writer.close((bag and bag.result) or result, timed=False)

    if (folder / "bag").exists():
        names = (folder / f"bag.cut{'' if n == 1 else n}" for n in count(1))
        (folder / "bag").rename(next(name for name in names if not name.exists()))
    (folder / _DRAFT).rename(folder / "bag")
    return summary
