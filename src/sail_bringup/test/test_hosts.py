"""Nodes started alone, and on two hosts: network namespaces that the test makes."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sail_core import InputError
from sail_ros.network import DomainClaim
from sail_studies import simulate

PARAMETERS = """\
/**:
  ros__parameters:
    extends: slew_10
    duration_s: 1e3
    maneuver: {goal_deg: [0, 5.0, 1], start_s: 200}
"""
KEYS = {"duration_s": 1000, "maneuver": {"goal_deg": [0, 5, 1], "start_s": 200}}
NODES = {"plant": "dynamics", "adcs": "adcs", "estimator": "estimator", "manager": "mpc"}
NODES |= {"recorder": "bringup", "supervisor": "bringup"}
LOSS = """table inet loss { chain input { type filter hook input priority 0;
iifname "wire" numgen random mod 100 < 5 counter drop; }; }"""


def alone(name, *more):
    """`ros2 run` where there is one, and else the very file that it would start."""
    package = f"sail_{NODES[name]}"
    program = (
        ("ros2", "run", package, name)
        if shutil.which("ros2")
        else (sys.executable, Path(sys.prefix, "lib", package, name))
    )
    return *program, "--ros-args", "--params-file", "p.yaml", *more


@pytest.fixture
def hosts():
    def run(command, **options):
        return subprocess.run(
            command.split(), check=True, capture_output=True, text=True, **options
        )

    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        pytest.skip("needs root, iproute2 and nftables, to make network namespaces")
    names = [f"sail-{os.getpid()}-{side}" for side in "ab"]
    try:
        for name in names:
            run(f"ip netns add {name}")
        run(f"ip link add wire netns {names[0]} type veth peer name wire netns {names[1]}")
        for number, name in enumerate(names, 1):
            for words in (
                f"addr add 192.0.2.{number}/24 dev wire",
                "link set lo up",
                "link set wire up",
                "route add 224.0.0.0/4 dev wire",
            ):
                run(f"ip -n {name} {words}")
            run(f"ip netns exec {name} nft -f -", input=LOSS)
        yield [("ip", "netns", "exec", name) for name in names]
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "del", name], check=False)


def test_two_hosts_with_packet_loss_give_the_same_digest(hosts, start, tmp_path, summary):
    (tmp_path / "p.yaml").write_text(PARAMETERS + "    network: lan\n    domain: 9\n    out: run\n")
    started = [start(*hosts[index % 2], *alone(name)) for index, name in enumerate(NODES)]
    for node in started:
        node.ends(0)
    assert summary("run") | {"wall_s": 0} == simulate("slew_10", KEYS).summary | {"wall_s": 0}
    for host in hosts:
        assert (
            int(re.search(r"packets (\d+)", start(*host, "nft", "list", "ruleset").ends(0).out)[1])
            > 20
        )


def test_without_the_option_another_host_cannot_join(hosts, sail, start, tmp_path):
    (tmp_path / "p.yaml").write_text(PARAMETERS + "    network: lan\n    domain: 9\n")
    start(*hosts[1], *alone("adcs"))
    words = (
        "run",
        "slew_10",
        "--without",
        "adcs",
        "--domain",
        "9",
        "--set",
        "graph.startup_timeout_s=12",
    )
    assert "gave up waiting for adcs to appear" in sail(*words, via=hosts[0]).ends(1).err


@pytest.mark.parametrize(("seed", "code"), [(0, 0), (1, 1)], ids=["same", "different"])
def test_a_node_joins_only_with_the_same_scenario(sail, start, tmp_path, summary, seed, code):
    (tmp_path / "p.yaml").write_text(PARAMETERS)
    settings = "--set", "duration_s=1000", "--set", "maneuver={goal_deg: [0, 5, 1], start_s: 200}"
    run = sail("run", "slew_10", *settings, "--without", "adcs", "--out", "run")
    domain = run.until(lambda: re.search(r"ROS_DOMAIN_ID=(\d+)", run.out))[1]
    adcs = start(*alone("adcs", "-p", f"seed:={seed}"), env={"ROS_DOMAIN_ID": domain})
    run.ends(code)
    adcs.ends(code)
    assert all(("adcs holds another scenario" in p.err) == bool(code) for p in (run, adcs))
    assert summary("run")["simulated_s"] == (0 if code else 1000)


def test_renamed_nodes_fly_on_the_blocks_of_their_namespace(start, tmp_path, summary):
    claim = DomainClaim(None)
    own = f"    domain: {claim.domain}\n    out: run\n    use_sim_time: true\n"
    other = "/b/**: {ros__parameters: {duration_s: 200}}\n"
    (tmp_path / "p.yaml").write_text(PARAMETERS.replace("/**", "/a/*") + own + other)
    for node in [start(*alone(n, "-r", "__ns:=/a", "-r", f"__node:=my_{n}")) for n in NODES]:
        node.ends(0)
    assert summary("run")["state_digest"] == simulate("slew_10", KEYS).summary["state_digest"]


def test_a_domain_and_a_namespace_are_claimed_together():
    first = DomainClaim(None, "/a")
    beside, moved = (DomainClaim(None, name, first.domain) for name in ("/b", "/a"))
    assert first.domain == beside.domain != moved.domain
    assert (first.first, beside.first, moved.first) == (True, False, True)
    with pytest.raises(InputError, match="in the namespace /b"):
        DomainClaim(first.domain, "/b")
    beside.release()
    for claim in (DomainClaim(first.domain, "/b"), first, moved):
        claim.release()
