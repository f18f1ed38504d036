"""A campaign's folder: `campaign.json`, a journal of results, and `results.parquet`."""

import fcntl
import json
from pathlib import Path
from types import TracebackType
from typing import Self

import pyarrow
import pyarrow.parquet

from sail_analysis.run_folder import claim_folder
from sail_core.errors import InputError
from sail_core.scenario.schema import Scenario
from sail_studies.campaign.plan import FORMAT_VERSION, Plan
from sail_studies.campaign.rows import Row

_PLAN, _JOURNAL, _TABLE = "campaign.json", "results.jsonl", "results.parquet"


class Store:
    """Claims a new folder, or resumes one that holds the same campaign."""

    def __init__(self, folder: Path, plan: Plan) -> None:
        self._folder = folder
        if not (folder / _PLAN).is_file():
            claim_folder(folder, _PLAN, plan.model_dump_json(by_alias=True, indent=1))
        elif _content(read_plan(folder)) != _content(plan):
            raise InputError(f"out: {folder} holds another campaign; nothing is overwritten")
        self._journal = (folder / _JOURNAL).open("ab")
        try:
            fcntl.flock(self._journal, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._journal.close()
            raise InputError(f"out: {folder} is in use by a campaign that is running") from None
        self.rows = read_rows(folder)
        if not (folder / _JOURNAL).read_bytes().endswith(b"\n") and self._journal.tell():
            self._journal.write(b"\n")  # end a line that a kill cut off

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._journal.close()

    def add(self, row: Row) -> None:
        self._journal.write(json.dumps(row).encode() + b"\n")
        self._journal.flush()
        self.rows[row["case"]] = row

    def write_table(self) -> list[Row]:
        rows = [self.rows[number] for number in sorted(self.rows)]
        names = dict.fromkeys(name for row in rows for name in row)
        columns = {}
        for name in names:
            values = [row.get(name) for row in rows]
            try:
                columns[name] = pyarrow.array(values)
            except pyarrow.ArrowException:  # a key that was given values of several types
                columns[name] = pyarrow.array(map(json.dumps, values))
        table = pyarrow.table(columns, metadata={"format_version": str(FORMAT_VERSION)})
        draft = self._folder / f"{_TABLE}.part"
        with draft.open("wb") as file:
            pyarrow.parquet.write_table(table, file)
        draft.replace(self._folder / _TABLE)
        return rows


def read_plan(folder: Path) -> Plan:
    try:
        data = json.loads((folder / _PLAN).read_text("utf-8"))
        version = data["format_version"]
        plan = Plan.model_validate(data) if version == FORMAT_VERSION else None
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder}: is not a campaign: it has no readable {_PLAN}") from None
    if plan is None:
        raise InputError(f"{folder}: has format {version}; this release reads {FORMAT_VERSION}")
    return plan


def read_rows(folder: Path) -> dict[int, Row]:
    """The latest whole result of each case."""
    rows, path = {}, folder / _JOURNAL
    for line in path.read_bytes().splitlines() if path.exists() else ():
        try:
            row = json.loads(line)
        except ValueError:
            continue
        rows[row["case"]] = row
    return rows


def stored_case(folder: Path, number: int) -> tuple[Scenario, str | None]:
    """A case's scenario, and its state digest if it has been flown."""
    plan = read_plan(folder)
    if not 0 <= number < plan.size:
        raise InputError(f"case: {folder} has cases 0 to {plan.size - 1}, not {number}")
    return plan.case(number).scenario(), read_rows(folder).get(number, {}).get("state_digest")


def _content(plan: Plan) -> str:
    return plan.model_dump_json(exclude={"name"})
