"""Whatever becomes of its output, a run keeps its result."""

import os
import shlex
import signal
import sys

import pytest

RUN = "run", "hold_0", "--manager", "baseline", "--engine", "direct", "--out", "run"
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def test_a_legacy_code_page_gets_plainer_words(sail, summary):
    assert "Pitch by 10.5 deg" in sail("scenarios", env=ASCII).ends(0).out
    assert "N*m*s" in sail(*RUN, "--set", "duration_s=200", env=ASCII).ends(0).out
    assert summary("run")["status"] == "completed"


@pytest.mark.parametrize("ending", ["2>&1 | head -1", ">&- 2>&-", ">/dev/full 2>&1"])
def test_output_that_goes_nowhere(start, summary, ending):
    command = shlex.join([sys.executable, "-m", "sail_bringup", *RUN, "--set", "duration_s=9000"])
    start("bash", "-c", f"set -o pipefail; {command} {ending}").ends(0)
    assert (summary("run")["status"], summary("run")["simulated_s"]) == ("completed", 9000)


def test_a_terminal_that_hangs_up(sail, tmp_path, summary):
    run = sail(*RUN, "--set", "duration_s=9000")
    run.until((tmp_path / "run/scenario.yaml").exists)
    os.killpg(run.pid, signal.SIGHUP)
    run.ends(0)
    assert summary("run")["status"] == "completed"


def test_a_signal_is_answered_while_a_scenario_is_loading(sail, tmp_path):
    os.mkfifo(tmp_path / "slow.yaml")
    run = sail("run", "slow.yaml")
    with (tmp_path / "slow.yaml").open("w"):  # which returns once the command is reading
        os.kill(run.pid, signal.SIGTERM)
        run.ends(130, 30)
    assert not (tmp_path / "runs").exists()
