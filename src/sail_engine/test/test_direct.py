import json
import sys
from dataclasses import replace

import numpy as np
import pytest

from sail_analysis import load_run
from sail_core import Command, InputError, load_scenario
from sail_engine.direct import summarise
from sail_studies import simulate


def test_the_baseline_gives_the_papers_usage():
    slew = simulate("slew_10", {"manager": "baseline"}).summary["windows"]["slew"]
    assert abs(slew["rcd_cycles"] - 5) <= 1
    assert slew["rcd_on_s"] == pytest.approx(3900, rel=0.1)
    assert slew["amt_travel_m"] == pytest.approx([1.7148, 0.6224], rel=0.03)


def test_the_baseline_loses_the_15_degree_slew_only_because_its_wheels_latch():
    run = simulate("slew_15", {"manager": "baseline"})
    assert run.summary["status"] == "attitude_lost"
    assert np.degrees(run["pointing_error"].values[-2:]).tolist() == pytest.approx([5, 5], abs=0.02)
    released = simulate("slew_15", {"manager": "baseline", "adcs.saturation": "release"})
    assert released.summary["status"] == "completed"


def test_the_mpc_flies_it_with_the_papers_travel():
    summary = simulate("slew_15").summary
    assert summary["status"] == "completed"
    assert sum(summary["windows"]["all"]["amt_travel_m"]) == pytest.approx(3.8587, rel=0.15)


def test_the_summary_is_what_the_signals_say_however_the_run_is_cut_up(tmp_path):
    keys = {"duration_s": 12345, "metrics.window_boundary_s": 10750}
    run = simulate("slew_10", keys, out=tmp_path / "run")
    stored = json.loads((tmp_path / "run/summary.json").read_text())
    others = stored, load_run(tmp_path / "run").summary, summarise(load_scenario("slew_10", keys))
    assert all(other | {"wall_s": 0} == run.summary | {"wall_s": 0} for other in others)

    hold, after = run.summary["windows"]["hold"], slice(10750, None)
    duty = run["rcd_duty"].values
    assert run.summary["simulated_s"] == run["attitude"].time_s[-1] == 12345
    assert hold["amt_travel_m"] == pytest.approx(
        np.abs(np.diff(run["amt_position"].values[after], axis=0)).sum(0)
    )
    assert hold["rcd_on_s"] == pytest.approx(np.abs(duty[10751:]).sum())
    assert hold["peak_wheel_nms"] == np.abs(run["wheel_momentum"].values[10751:]).max()


def test_the_seed_decides_the_run():
    digests = [
        simulate("hold_0", {"duration_s": 2000, "seed": s}).summary["state_digest"]
        for s in (1, 1, 2)
    ]
    assert digests[0] == digests[1] != digests[2]


def test_it_imports_no_ros(start):
    code = (
        "import sys; from sail_studies import simulate;"
        "simulate('hold_0', {'duration_s': 300}, out='r');"
        "print([m for m in sys.modules if m.split('.')[0] in ('rclpy', 'sail_msgs', 'rosbag2_py')])"
    )
    assert start(sys.executable, "-c", code).ends(0).out == "[]\n"


@pytest.mark.parametrize(
    "keys",
    [
        {"vehicle.inertia_scale": 1e-9, "vehicle.sail_offset_m": 0},
        {"truth.vehicle.inertia_scale": 1e-4},
        {"adcs.kd_nms_rad": [1e6] * 3},
        {"adcs.kp_nm_rad": [1e300] * 3},
        {"truth.srp.scale": 1e300},
    ],
    ids=str,
)
@pytest.mark.parametrize("manager", ["mpc", "preview"])
def test_a_simulation_that_blows_up_says_so(keys, manager):
    # Under such a gain the wheels only saturate. It is the paper's filter that models the PID.
    if "adcs.kp_nm_rad" in keys:
        keys = keys | {"estimator.filter": "paper"}
    run = simulate("slew_10", keys | {"manager": manager})
    assert run.summary["status"] == "failed"
    assert "blew up" in run.summary["reason"]
    assert np.isfinite(run["attitude"].values).all()
    json.dumps(run.summary, allow_nan=False)


@pytest.mark.parametrize("sign", [1, -1])
def test_wheels_saturate_in_both_directions(sign):
    push = {"kind": "torque_step", "start_s": 0, "torque_nm": [0, 0, sign * 2e-3]}
    run = simulate("hold_0", {"manager": "none", "srp.scale": 0, "faults": [push]})
    assert run.summary["status"] == "attitude_lost"
    assert run["wheel_momentum"].values[-1] == pytest.approx([sign] * 4, abs=1e-8)
    assert np.abs(run["wheel_momentum"].values).max() <= 1


class Probe:
    """Does as `manager_options.answer` says, and notes what it was shown."""

    def __init__(self, scenario):
        Probe.shown, self.answer = scenario, scenario.manager_options["answer"]

    def step(self, estimate):
        estimate.momentum_b[:] = 77
        idle = Command(estimate.amt_position)
        return {
            "idle": lambda: idle,
            "far": lambda: Command((9, -9), 500),
            "nan": lambda: replace(idle, rcd_pulse=np.nan),
            "short": lambda: Command([0.1]),
            "nothing": lambda: None,
            "raise": lambda: 1 / 0,
        }[self.answer]()


def probe(monkeypatch, answer, **keys):
    monkeypatch.setitem(sys.modules, "probes", sys.modules[__name__])
    given = {"manager": "probes:Probe", "manager_options.answer": answer, "duration_s": 500}
    return simulate("hold_10", given | keys)


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ("nan", "not finite"),
        ("short", "must return a Command"),
        ("nothing", "must return a Command"),
        ("raise", "raised ZeroDivisionError: division by zero at 100 s (test_direct.py, line"),
    ],
)
def test_a_bad_manager_ends_the_run_with_its_reason(monkeypatch, answer, reason):
    summary = probe(monkeypatch, answer).summary
    assert (summary["status"], summary["simulated_s"]) == ("failed", 100)
    assert reason in summary["reason"]


def test_a_command_past_the_limits_is_clipped_and_counted(monkeypatch):
    summary = probe(monkeypatch, "far").summary
    assert (summary["clipped_commands"], summary["windows"]["all"]["rcd_on_s"]) == (
        4,
        400,
    )  # the last is not flown


def test_a_manager_sees_no_truth_and_cannot_change_the_record(monkeypatch):
    faults = [{"kind": "rcd_stuck_off", "start_s": 1}]
    run = probe(monkeypatch, "idle", truth={"srp": {"scale": 2}}, faults=faults)
    assert (Probe.shown.truth, Probe.shown.faults) == ({}, ())
    assert np.abs(run["estimated_momentum"].values).max() < 2


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("mcp", "did you mean mpc?"),
        ("no.such:Class", "cannot load"),
        ("json:loads", "step"),
        ("external", "ROS node"),
    ],
)
def test_a_manager_that_cannot_run_is_bad_input(name, cause):
    with pytest.raises(InputError, match=cause):
        simulate("hold_0", {"manager": name})
