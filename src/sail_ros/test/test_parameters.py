"""Which parameters reach which node."""

import json
import sys

import pytest

from sail_core import InputError, load_scenario
from sail_ros.addressing import addresses, full_name
from sail_ros.parameters import GraphOptions, parameter_file, read_parameters

PATTERNS = (
    *("/**", "/*", "**", "plant", "/plant", "other", "a/plant", "/a/plant", "/b/plant", "/a/*"),
    *("/a/**", "/*/plant", "/**/plant", "/**/other", "/*/*/plant", "/a/**/plant", "/**/b/*"),
)
RENAMINGS = (
    [],
    ["__ns:=/a"],
    ["__ns:=/a/b"],
    ["__ns:=/b", "__ns:=/a"],
    ["__node:=other", "__ns:=/a"],
    ["__name:=other", "__node:=third"],
    ["adcs:__node:=other", "adcs:__ns:=/b", "plant:__ns:=/a"],
    ["plant:__node:=other", "plant:__ns:=/a", "other:__ns:=/b"],
)
ASK_RCL = """
import json, sys
from sail_ros import network
claim = network.DomainClaim(None)
network.join("loopback", claim.domain)
import rclpy
rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
for arguments in json.loads(sys.argv[1]):
    node = rclpy.create_node(
        "plant", cli_args=arguments, automatically_declare_parameters_from_overrides=True
    )
    print(json.dumps([node.get_fully_qualified_name(), list(node.get_parameters_by_prefix("k"))]))
"""


def read(tmp_path, text, *words, node="plant", **options):
    (tmp_path / "p.yaml").write_text(text)
    arguments = ["--ros-args", *words[:-1], "--params-file", str(tmp_path / "p.yaml")]
    return read_parameters(node, [*arguments, *" ".join(words[-1:]).split()], **options)


def test_names_and_wildcards_mean_what_they_mean_to_rcl(start, tmp_path):
    blocks = (f"'{p}': {{ros__parameters: {{k.n{n}: 1}}}}\n" for n, p in enumerate(PATTERNS))
    (tmp_path / "p.yaml").write_text("".join(blocks))
    given = [
        ["--ros-args", "--params-file", "p.yaml", *(w for rule in rules for w in ("-r", rule))]
        for rules in RENAMINGS
    ]
    answers = start(sys.executable, "-c", ASK_RCL, json.dumps(given)).ends(0).out.splitlines()
    for arguments, answer in zip(given, answers, strict=True):
        name, keys = json.loads(answer)
        assert full_name("plant", arguments) == name
        assert {p for p in PATTERNS if addresses(p, name)} == {PATTERNS[int(k[1:])] for k in keys}


@pytest.mark.parametrize(
    ("words", "duration_s"),
    [
        ("-r __ns:=/a", 100),
        ("-r __ns:=/b", 200),
        ("-r __ns:=/c", 300),
        ("-r __ns:=/a -r __node:=truth", 400),
        ("", 60000),
        ("-p plant:duration_s:=5 -p adcs:duration_s:=6", 5),
        ("-r __ns:=/a -r __node:=x -p /a/x:duration_s:=7 -p /b/x:duration_s:=8", 7),
    ],
)
def test_each_node_takes_its_own_block(tmp_path, words, duration_s):
    text = """
/a/plant: {ros__parameters: {duration_s: 100}}
/b/plant: {ros__parameters: {duration_s: 200}}
c: {plant: {ros__parameters: {duration_s: 300}}}
/a: {/truth: {ros__parameters: {duration_s: 400}}}
"""
    assert read(tmp_path, text, words).scenario.duration_s == duration_s


def test_what_rcl_refuses_is_still_taken(tmp_path):
    text = "pl*: {ros__parameters: {maneuver.goal_deg: [0, 5.5, 1], faults: []}}"
    assert read(tmp_path, text, "-r __ns:=/a").scenario.maneuver.goal_deg == (0, 5.5, 1)


def test_a_bare_name_that_misses_a_node_in_a_namespace_is_pointed_out(tmp_path):
    given = read(tmp_path, "plant: {ros__parameters: {seed: 3}}", "-r __ns:=/a")
    assert given.scenario.seed == 0
    assert "p.yaml:1: `plant` means /plant" in given.notices[0]
    assert given.notices[0].endswith("write /**/plant")


def test_a_preset_yields_to_the_keys_beside_it(tmp_path):
    text = "/**: {ros__parameters: {extends: hold_0, gyro.bias_deg_h: 7, hardware: poor}}"
    meant = load_scenario("hold_0", {"hardware": "poor", "gyro.bias_deg_h": 7})
    assert read(tmp_path, text, "").scenario == meant
    later = read(tmp_path, text, "-p amt.backlash_m:=0 -p hardware:=typical").scenario
    assert later == load_scenario("hold_0", {"hardware": "typical", "amt.backlash_m": 0})


def test_use_sim_time_goes_on_to_rclpy(tmp_path):
    text = "/**: {ros__parameters: {use_sim_time: true}}"
    assert read(tmp_path, text, "").for_rclpy == {"use_sim_time": True}
    with pytest.raises(InputError, match="use_sim_time"):
        read(tmp_path, text, "-p use_sim_time:=often")


def test_an_enclosing_launch_may_give_all_nodes_parameters_of_its_own(tmp_path):
    scenario = load_scenario("slew_10", {"hardware": "typical", "gyro.bias_deg_h": 0})
    shared = "-p", "use_sim_time:=True", "-p", "robot:={[", "-p", "seed:=4", ""
    text = parameter_file(scenario, GraphOptions())
    given = read(tmp_path, text, *shared, node="supervisor", launched=True)
    assert (given.scenario, given.for_rclpy) == (scenario, {"use_sim_time": True})
    assert ["seed is not taken" in notice for notice in given.notices] == [True]
