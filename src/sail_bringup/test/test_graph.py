"""The real graph, in real processes, over DDS."""

import sys
import time

import pytest

from sail_analysis.bags.bag_reader import Bag
from sail_core import topics
from sail_ros.network import DomainClaim

FAULTS = """\
extends: slew_10
duration_s: 3033
maneuver: {start_s: 300}
truth: {srp: {scale: 1.03, period_s: 7}}
faults:
  - {kind: wheel_failure, wheel: 2, start_s: 1750, end_s: 2400}
  - {kind: manager_silent, start_s: 2000, end_s: 2250}
  - {kind: measurement_dropout, signal: rate, start_s: 500, end_s: 800}
  - {kind: torque_step, torque_nm: [1e-4, 0, 0], start_s: 2505}
"""
POOLED = """\
from concurrent.futures import ThreadPoolExecutor
from drain import Drain
pool = ThreadPoolExecutor(1)
pool.submit(int).result()
class Pooled(Drain):
    def step(self, estimate): return pool.submit(super().step, estimate).result()
"""


def test_the_main_job(sail, tmp_path, summary, same_as_direct):
    run = sail("run", "slew_15", "--out", "run", "--report").flying()
    assert len(run.group()) == 7
    sockets = [c for process in run.group() for c in process.net_connections()]
    assert {c.laddr.ip for c in sockets} == {"127.0.0.1"}
    run.ends(0, 900).leaves_nothing()
    assert "ros2 topic echo" in run.out
    assert (summary("run")["status"], summary("run")["simulated_s"]) == ("completed", 60000)
    assert (tmp_path / "run/report.html").stat().st_size < 8e6
    same_as_direct("run")


def test_the_baseline_loses_the_15_degree_slew_and_leaves_a_whole_bag(
    sail, summary, same_as_direct
):
    sail("run", "slew_15", "--manager", "baseline", "--out", "run").ends(3)
    assert summary("run")["status"] == "attitude_lost"
    same_as_direct("run")


def test_faults_and_the_preview_manager_under_load_in_a_namespace(
    sail, start, tmp_path, same_as_direct
):
    (tmp_path / "f.yaml").write_text(FAULTS)
    run = sail(
        "run", "f.yaml", "--manager", "preview", "--namespace", "a/b", "--out", "run"
    ).flying()
    for _ in range(3):
        start(sys.executable, "-c", "import time\nwhile time.process_time() < 6: pass")
    run.ends(0)
    assert Bag(tmp_path / "run").namespace == "/a/b"
    same_as_direct("run")


@pytest.mark.parametrize("plant", ["builtin", "basilisk"])
def test_real_hardware_gives_the_direct_engines_bag(sail, tmp_path, same_as_direct, plant):
    keys = "--set", "duration_s=1200", "--set", "maneuver.start_s=200", "--plant", plant
    sail("run", "slew_10", "--hardware", "typical", *keys, "--out", "run").ends(0)
    same_as_direct("run")
    assert sum(t is topics.SENSORS for t, _, _ in Bag(tmp_path / "run").messages()) == 1201


def test_another_vehicle_gives_the_direct_engines_bag(sail, tmp_path, same_as_direct):
    """Its run folder has a name that the locale cannot spell."""
    (tmp_path / "v.yaml").write_text(
        "extends: nea_scout\nduration_s: 1500\nhardware: typical\n"
        "maneuver.waypoints: [{start_s: 300, goal_deg: [0, 5, 0]}]\n"
        "wheels: {spin_axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], max_torque_nm: 0.004,\n"
        "  max_momentum_nms: [0.02, 0.02, 0.03], initial_momentum_nms: [0, 0, 0.02]}\n"
        "truth: {orbit: {eccentricity: 0.12}, thrusters: {thrust_n: 0.045}}"
    )
    env = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert "Propellant" in sail("run", "v.yaml", "--out", "dossiér", env=env).ends(0).out
    same_as_direct("dossiér")


def test_earth_orbit_gives_the_direct_engines_bag(sail, summary, same_as_direct):
    keys = "duration_s=2000", "orbit.navigation_sigma_m=300", "star_tracker.earth_exclusion_deg=20"
    settings = [word for key in keys for word in ("--set", key)]
    sail("run", "acs3", "--hardware", "typical", *settings, "--out", "run").ends(0)
    same_as_direct("run")
    assert any(summary("run")["effectors"]["torque_rods"]["impulse_nms"])


def test_runs_at_once_never_hear_each_other_and_one_keeps_a_pace(sail, tmp_path, same_as_direct):
    claim = DomainClaim(None, "/spare")  # which keeps other tests out of the domain
    common = "run", "hold_10", "--set", "duration_s=1500"
    shared = {"ROS_DOMAIN_ID": str(claim.domain)}
    paced = sail(*common, "--real-time-factor", "150", "--out", "paced", env=shared)
    assert f"ROS_DOMAIN_ID={claim.domain} " in paced.flying().out
    began = time.monotonic()
    assert "another run" in sail(*common, "--domain", claim.domain).ends(2).err
    free = sail(*common, "--manager", "none", "--out", "free", env=shared)
    beside = sail(*common, "--seed", "1", "--namespace", "b", "--out", "beside", env=shared)
    assert "so this one moves to domain" in free.ends(0).out
    assert f"ROS_DOMAIN_ID={claim.domain} " in beside.ends(0).out
    paced.ends(0)
    assert time.monotonic() - began > 7
    for name in ("paced", "free", "beside"):
        same_as_direct(name)
    assert not any(
        topic is topics.MOMENTUM_COMMAND for topic, _, _ in Bag(tmp_path / "free").messages()
    )


@pytest.mark.parametrize("name", ["pooled:Pooled", "Drainer"], ids=["class", "entry point"])
def test_the_guides_manager_on_both_engines_and_in_a_campaign(
    sail, tmp_path, checkout, summary, name
):
    """The class steps it in a thread that its module starts, which a fork would lose. The class
    also flies with a home that cannot be written."""
    (tmp_path / "mine-1.dist-info").mkdir()
    (tmp_path / "mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    (tmp_path / "mine-1.dist-info/entry_points.txt").write_text(
        "[sail.managers]\ndrainer = drain:Drain\n"
    )
    (tmp_path / "drain.py").write_text((checkout / "examples/drain.py").read_text())
    (tmp_path / "pooled.py").write_text(POOLED)
    env = {"HOME": "/dev/null/home", "ROS_LOG_DIR": ""}
    if name == "Drainer":
        env = {"PYTHONPATH": f"{tmp_path}:{':'.join(sys.path)}"}
    words = (
        "run",
        "hold_0",
        "--manager",
        name,
        "--set",
        "duration_s=4000",
        "--set",
        "manager_options.drain_s=6e2",
    )
    for engine in ("ros", "direct"):
        sail(*words, "--engine", engine, "--out", engine, env=env).ends(0)
    assert summary("ros")["state_digest"] == summary("direct")["state_digest"]
    assert summary("ros")["windows"]["all"]["peak_wheel_nms"] < 0.4
    (tmp_path / "c.yaml").write_text("scenarios: ros/scenario.yaml")
    sail("campaign", "c.yaml", "--out", "c", "--workers", "1", env=env).ends(0)
    assert summary("ros")["state_digest"] in (tmp_path / "c/results.jsonl").read_text()


def test_a_replay_reproduces_its_own_manager_and_shows_where_another_differs(sail, recorded):
    same = sail("replay", recorded, "--manager", "mpc").ends(0).out
    assert "open loop" in same
    assert "reproduced every recorded command exactly" in same
    assert (
        "First difference at 100 s" in sail("replay", recorded, "--manager", "baseline").ends(4).out
    )
