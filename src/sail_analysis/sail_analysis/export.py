"""A run as files for other tools."""

import json
from collections import defaultdict
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv
import pyarrow.parquet
from scipy.io import savemat

from sail_analysis.figures import FIGURES, draw, save
from sail_analysis.run import Run
from sail_analysis.run_folder import claim_folder
from sail_core.arrays import Floats
from sail_core.scenario.load import scenario_yaml


def export(run: Run, kind: str, out: Path) -> list[Path]:
    """Fill a new folder with tables (`csv`, `parquet`), `run.mat`, or figures (`png`, `pdf`)."""
    claim_folder(out, "scenario.yaml", scenario_yaml(run.scenario))
    if kind == "mat":
        _write_mat(run, out / "run.mat")
    elif kind in ("png", "pdf"):
        for name, keys in FIGURES.items():
            save(draw({"": run}, keys), out / f"{name}.{kind}", kind)
    else:
        write = pyarrow.csv.write_csv if kind == "csv" else pyarrow.parquet.write_table
        for topic, columns in _tables(run).items():
            with (out / f"{topic}.{kind}").open("xb") as file:
                write(pyarrow.table(columns), file)
    return sorted(out.iterdir())


def _tables(run: Run) -> dict[str, dict[str, Floats]]:
    """A table for each topic. It holds numbers only, and each column's name ends in its unit."""
    tables: dict[str, dict[str, Floats]] = defaultdict(dict)
    for name, signal in run.items():
        table = tables[signal.topic]
        table["time_s"] = signal.time_s
        unit = signal.unit.lower().replace(" ", "").replace("/", "_").strip("1")
        parts = (
            zip(signal.columns, signal.values.T, strict=True)
            if signal.columns
            else [("", signal.values)]
        )
        for part, values in parts:
            table["_".join(filter(None, [name, part, unit]))] = np.ascontiguousarray(values)
    return tables


def _write_mat(run: Run, path: Path) -> None:
    signals = {
        name: {"time_s": signal.time_s, "values": signal.values, "unit": signal.unit}
        for name, signal in run.items()
    }
    texts = {"scenario": scenario_yaml(run.scenario), "summary": json.dumps(run.summary)}
    savemat(path, signals | texts, do_compression=True, oned_as="column")
