"""Our launch files and bags against ROS 2's own tools. Skipped where those are not installed."""

import os
import re
import shutil
import signal
import time

import pytest

from sail_analysis import load_run
from sail_analysis.bags.bag_reader import Bag
from sail_ros import network
from sail_studies import simulate

LAUNCH = "launch", "sail_bringup"
PAPERS = "slew_10", "slew_10_5", "slew_15", "hold_0", "hold_10"


def counts(ros2, bag):
    text = ros2("bag", "info", bag).ends(0).out
    return {topic: int(n) for topic, n in re.findall(r"Topic: (\S+) .* Count: (\d+)", text)}


@pytest.mark.parametrize("name", [*PAPERS, "steering_year", "acs3", "lightsail_2"])
def test_each_scenario_launches_and_ends_by_itself(ros2, summary, name):
    settings = "set:=duration_s=1e3; maneuver.start_s=50"
    run = ros2(
        *LAUNCH, f"{name}.launch.py", "manager:=BASELINE", "seed:=3", "out:=my run", settings
    )
    run.ends(0).leaves_nothing()
    direct = simulate(
        name, {"duration_s": 1000, "maneuver.start_s": 50, "manager": "baseline", "seed": 3}
    )
    assert summary("my run")["state_digest"] == direct.summary["state_digest"]


def test_another_vehicle_launches_with_a_file_from_the_working_folder(ros2, tmp_path, summary):
    (tmp_path / "my tour.csv").write_text("start_s,yaw_deg,pitch_deg,roll_deg\n100,0,3,0\n")
    settings = "set:=duration_s=1000; maneuver.waypoints_file=my tour.csv"
    ros2(*LAUNCH, "nea_scout.launch.py", "out:=run", settings).ends(0).leaves_nothing()
    keys = {"duration_s": 1000, "maneuver.waypoints_file": str(tmp_path / "my tour.csv")}
    assert summary("run")["state_digest"] == simulate("nea_scout", keys).summary["state_digest"]


def test_arguments_are_described_and_bad_ones_refused(ros2):
    text = ros2(*LAUNCH, "scenario.launch.py", "--show-args").ends(0).out
    assert all(
        f"'{name}'" in text
        for name in ("scenario", "manager", "seed", "out", "namespace", "real_time_factor")
    )
    assert "no description" not in text
    assert (
        "seed: must be a whole number" in ros2(*LAUNCH, "hold_0.launch.py", "seed:=x").ends(2).err
    )


def test_a_users_file_that_loses_attitude(ros2, tmp_path):
    (tmp_path / "é 1.yaml").write_text("extends: hold_0\nmanager: none")
    ros2(*LAUNCH, "scenario.launch.py", "scenario:=é 1.yaml", "namespace:=n", "out:=run").ends(3)
    assert counts(ros2, "run/bag")["/n/run_result"] == 1


@pytest.mark.parametrize("backend", ["rosbag2_py", "mcap"])
def test_stock_tools_open_and_play_both_recorders_bags(ros2, sail, tmp_path, backend):
    sail(
        "run",
        "hold_0",
        "--set",
        "duration_s=600",
        "--set",
        f"recorder.backend={backend}",
        "--out",
        "run",
    ).ends(0)
    found = counts(ros2, "run/bag")
    assert (found["/state"], found["/estimate"], found["/diagnostics"], len(found)) == (
        601,
        6,
        18,
        11,
    )
    assert b"float64[4] wheel_momentum" in (tmp_path / "run/bag/bag_0.mcap").read_bytes()
    assert load_run(tmp_path / "run").summary == simulate("hold_0", {"duration_s": 600}).summary | {
        "wall_s": None
    }

    claim = network.DomainClaim(None)
    env = network.environment("loopback", claim.domain)
    echo = ros2(
        "topic",
        "echo",
        "--no-daemon",
        "/estimate",
        "sail_msgs/msg/Estimate",
        "--field",
        "stamp.sec",
        env=env,
    )
    time.sleep(4)
    ros2(
        "bag",
        "play",
        "run/bag",
        "--rate",
        "100",
        "--delay",
        "2",
        "--disable-keyboard-controls",
        env=env,
    ).ends(0)
    echo.until(lambda: "600" in echo.out)
    claim.release()


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_a_stock_recording_is_analysed_and_replayed(
    ros2, sail, joining, tmp_path, summary, storage
):
    words = "--set", "duration_s=800", "--namespace", "fleet", "--real-time-factor", "100"
    run = sail("run", "hold_0", *words, "--without", "plant", "--out", "run")
    env = joining(run)
    stock = ros2(
        "bag",
        "record",
        "--all",
        "-s",
        storage,
        "-o",
        "stock",
        "--disable-keyboard-controls",
        env=env,
    )
    stock.until(lambda: "/fleet/estimate" in stock.text and "/fleet/run_info" in stock.text)
    ros2(
        "run",
        "sail_dynamics",
        "plant",
        "--ros-args",
        "-r",
        "__ns:=/fleet",
        "-p",
        "extends:=run/scenario.yaml",
        "-p",
        "real_time_factor:=100",
        env=env,
    )
    run.ends(0)
    os.killpg(stock.pid, signal.SIGINT)
    stock.wait(30)
    theirs = load_run(tmp_path / "stock").summary
    assert (theirs["status"], theirs["windows"]["all"]["amt_travel_m"]) == (
        "completed",
        summary("run")["windows"]["all"]["amt_travel_m"],
    )
    sail("report", "stock").ends(0)
    assert "exactly" in ros2(*LAUNCH, "replay.launch.py", "run:=stock", "manager:=mpc").ends(0).out


def test_a_replay_that_differs(ros2, recorded):
    assert (
        "First difference"
        in ros2(*LAUNCH, "replay.launch.py", f"run:={recorded}", "manager:=baseline").ends(4).out
    )


@pytest.mark.parametrize(
    ("target", "how", "status"),
    [
        ("group", signal.SIGINT, "interrupted"),
        ("launch", signal.SIGINT, "interrupted"),
        ("launch", signal.SIGTERM, "interrupted"),
        ("launch", signal.SIGKILL, "interrupted"),
        ("adcs", signal.SIGKILL, "failed"),
        ("estimator", signal.SIGSTOP, "failed"),
        ("recorder", signal.SIGKILL, "failed"),
        ("supervisor", signal.SIGKILL, "failed"),
        ("supervisor", signal.SIGSTOP, "failed"),
    ],
)
def test_endings_under_launch(ros2, tmp_path, summary, target, how, status):
    run = ros2(
        *LAUNCH, "hold_0.launch.py", "out:=run", "set:=duration_s=20000;graph.timeout_s=6"
    ).flying()
    if target == "group":
        os.killpg(run.pid, how)
    else:
        os.kill(run.pid if target == "launch" else run.node(target).pid, how)
    assert run.wait(60).code != 0
    run.leaves_nothing()
    assert "Traceback" not in run.text
    assert summary("run")["status"] == status
    assert status == "interrupted" or f"error: {target} " in run.err
    assert Bag(tmp_path / "run").closed


@pytest.mark.parametrize("backend", ["rosbag2_py", "mcap"])
def test_a_recovered_bag_opens_with_stock_tools(ros2, sail, summary, backend):
    run = sail(
        "run",
        "hold_0",
        "--out",
        "run",
        "--set",
        "duration_s=30000",
        "--set",
        f"recorder.backend={backend}",
    )
    run.flying().kill()
    flown_s = int(run.err.split("] ")[-1].split("/")[0])
    sail("recover", "run").ends(0)
    assert counts(ros2, "run/bag")["/state"] == summary("run")["simulated_s"] + 1 > flown_s - 1000


@pytest.mark.timeout(1200)
def test_colcon_build_then_launch(ros2, start, checkout, tmp_path, summary):
    if not shutil.which("colcon"):
        pytest.skip("needs colcon")
    for name in ("src", "config", "launch"):
        shutil.copytree(checkout / name, tmp_path / "workspace" / name)
    start("sh", "-c", "cd workspace && colcon build --install-base ../install").wait(900)
    shutil.rmtree(tmp_path / "workspace")
    # An editable install shadows colcon's Python packages, so see that those are whole.
    for source in checkout.glob("src/sail_*/sail_*"):
        (built,) = (tmp_path / "install" / source.name).rglob(f"*-packages/{source.name}")
        for path in (*source.rglob("*.py"), *source.rglob("*.html")):
            assert (built / path.relative_to(source)).read_bytes() == path.read_bytes()
    script = (
        ". install/setup.bash && ros2 pkg prefix sail_bringup && "
        "ros2 launch sail_bringup slew_15.launch.py set:=duration_s=1000 out:=run"
    )
    assert str(tmp_path / "install") in start("bash", "-c", script).ends(0).out
    assert (
        summary("run")["state_digest"]
        == simulate("slew_15", {"duration_s": 1000}).summary["state_digest"]
    )


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_while_launching(ros2, tmp_path, summary, how):
    run = ros2(*LAUNCH, "hold_0.launch.py", "out:=run")
    run.until(lambda: "[supervisor-6]: process started" in run.out)
    time.sleep(0.5)
    os.kill(run.pid, how)
    assert run.wait(30).code != 0
    run.leaves_nothing()
    assert summary("run")["status"] == "interrupted"
    assert Bag(tmp_path / "run").closed
