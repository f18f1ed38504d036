import shutil
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader
from rosbags.rosbag2 import Reader, StoragePlugin, Writer

from sail_analysis import load_run
from sail_analysis.recover import is_whole, recover
from sail_analysis.run_folder import RunWriter, read_summary
from sail_core import InputError, load_scenario
from sail_studies import simulate

FORMAT_1 = Path(__file__).parent / "format_1"


def rerecord(
    source, target, plugin=StoragePlugin.SQLITE3, keep=lambda topic, count: True, twice=False
):
    """As `ros2 bag record` would: in wall time, here under a namespace."""
    with (
        Reader(source / "bag") as reader,
        Writer(target, version=9, storage_plugin=plugin) as writer,
    ):
        ours = {
            c.id: writer.add_connection(
                f"/fleet/one{c.topic}", c.msgtype, msgdef=c.msgdef.data, rihs01=c.digest
            )
            for c in reader.connections
        }
        for count, (connection, _, data) in enumerate(list(reader.messages()) * (1 + twice)):
            if keep(connection.topic, count):
                writer.write(ours[connection.id], 1_700_000_000 * 10**9 + count, data)
    return target


def test_the_bag_holds_every_message_with_its_definition(recorded):
    with (recorded / "bag/bag_0.mcap").open("rb") as file:
        summary = make_reader(file, validate_crcs=True).get_summary()
    counts = {
        summary.channels[i].topic: n for i, n in summary.statistics.channel_message_counts.items()
    }
    assert counts == {
        **dict.fromkeys(["/clock", "/state", "/wheel_command"], 2051),
        **dict.fromkeys(["/measurement", "/estimate", "/momentum_command", "/manager_status"], 20),
        **{"/srp_truth": 103, "/diagnostics": 60, "/run_info": 1, "/run_result": 1},
    }
    assert (summary.statistics.message_start_time, summary.statistics.message_end_time) == (
        0,
        2050 * 10**9,
    )
    state = next(
        s for s in summary.schemas.values() if s.name == "sail_msgs/msg/PlantState"
    ).data.decode()
    assert "# rad/s" in state
    assert "MSG: builtin_interfaces/Time" in state


@pytest.mark.parametrize("plugin", list(StoragePlugin))
def test_another_recorders_bag_gives_the_same_run(recorded, tmp_path, plugin):
    ours, theirs = load_run(recorded), load_run(rerecord(recorded, tmp_path / "bag", plugin))
    assert theirs.summary == ours.summary == read_summary(recorded) | {"wall_s": None}
    assert all(np.array_equal(theirs[name].values, ours[name].values) for name in ours)
    assert theirs.scenario == load_scenario(recorded / "scenario.yaml")


def test_gaps_are_owned_up_to(recorded, tmp_path):
    run = load_run(
        rerecord(
            recorded, tmp_path / "bag", keep=lambda t, n: t != "/run_result" and not 500 < n < 900
        )
    )
    whole = load_run(recorded).summary
    assert "lacks" in run.notes[0]
    assert (run.summary["status"], run.summary["state_digest"]) == ("completed", None)
    assert run.summary["windows"]["all"]["amt_travel_m"] == whole["windows"]["all"]["amt_travel_m"]


def test_what_is_not_one_run_is_refused(recorded, tmp_path):
    (tmp_path / "empty").mkdir()
    for path, cause in (
        (tmp_path / "empty", "is not a run"),
        (tmp_path / "absent", "no such folder"),
        (rerecord(recorded, tmp_path / "a", keep=lambda t, n: t != "/run_info"), "no run_info"),
        (rerecord(recorded, tmp_path / "b", twice=True), "more than one run"),
    ):
        with pytest.raises(InputError, match=cause):
            load_run(path)


@pytest.mark.parametrize("metadata", [False, True])
def test_a_cut_bag_is_recovered_and_the_original_kept(recorded, tmp_path, metadata):
    folder = Path(shutil.copytree(recorded, tmp_path / "run"))
    data = (folder / "bag/bag_0.mcap").read_bytes()
    (folder / "bag/bag_0.mcap").write_bytes(data[: len(data) * 6 // 10])
    if not metadata:
        (folder / "bag/metadata.yaml").unlink()
        (folder / "summary.json").unlink()
        assert load_run(folder).summary["simulated_s"] == 999
    assert not is_whole(folder)
    summary = recover(folder)
    assert (summary["status"], summary["simulated_s"]) == ("interrupted", 999)
    assert is_whole(folder)
    assert load_run(folder).summary == summary
    assert (folder / "bag.cut/bag_0.mcap").stat().st_size == len(data) * 6 // 10


def test_a_run_that_is_being_recorded_is_left_alone(tmp_path):
    simulate("hold_0", {"duration_s": 5}, out=tmp_path)
    writer = RunWriter(tmp_path, load_scenario("hold_0"), None)
    with pytest.raises(InputError, match="still being recorded"):
        recover(writer.folder)


def test_a_run_of_format_1_still_opens():
    """The folder is as the first release wrote it. Never make it again."""
    run, stored = load_run(FORMAT_1 / "run"), read_summary(FORMAT_1 / "run")
    assert {key: run.summary[key] for key in stored} == stored | {"wall_s": None}
    assert run.scenario == load_scenario(FORMAT_1 / "run/scenario.yaml")
    assert (run.scenario.faults[0].wheel, run.scenario.plant().srp.scale) == (2, 1.02)
    assert run["wheel_momentum"].values.shape == (251, 4)
    again = simulate(FORMAT_1 / "run/scenario.yaml")
    assert again["attitude"].values == pytest.approx(run["attitude"].values, abs=1e-9)
