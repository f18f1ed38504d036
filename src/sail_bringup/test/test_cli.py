import re
import shutil

import pytest


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run slew_16", "did you mean slew_1"),
        ("run slew_15 --set mpc.horizn=3", "--set: mpc.horizn: unknown key; did you mean horizon?"),
        ("run slew_15 --set duration_s", "write KEY=VALUE"),
        ("run slew_15 --seed -1", "seed: must be greater than or equal to 0"),
        ("run slew_15 --manager mcp", "did you mean mpc?"),
        ("run slew_15 --namespace 1-a", "namespace:"),
        ("run slew_15 --real-time-factor 0,5", "decimal comma"),
        ("run slew_15 --domain 999", "domain: must be less than or equal to 232"),
        ("run slew_15 --without recorder", "without:"),
        ("run slew_15 --no-bag", "needs --engine direct"),
        ("run slew_15 --engine warp", "--engine"),
        ("run slew_15 --engine direct --manager external", "ROS node"),
        ("report .", "is not a run"),
        ("replay .", "is not a run"),
        ("recover .", "is not a run"),
        ("rerun . 0", "is not a campaign"),
        ("campaign absent.yaml --out o", "no such file"),
        ("limit slew_15 --cap 0", "--cap"),
        ("run slew_15 --hardware real", "hardware: must be 'ideal', 'typical' or 'poor'"),
        ("run slew_15 --plant basilsk", "did you mean basilisk?"),
        ("run slew_15 --engine direct --paused", "need --engine ros"),
        ("campaign slew_15 --out o", "is a scenario, not a campaign"),
        ("envelope slew_15 --set manager=mpc", "is overridden by --manager"),
        ("fly", "No such command"),
    ],
)
def test_bad_input_is_one_line_and_nothing_is_started(sail, tmp_path, words, cause):
    done = sail(*words.split()).ends(2)
    assert (done.out, len(done.err.splitlines())) == ("", 1)
    assert cause in done.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("engine", ["ros", "direct"])
def test_an_existing_folder_is_never_overwritten(sail, tmp_path, engine):
    (tmp_path / "mine.txt").write_text("mine")
    assert "already exists" in sail("run", "hold_0", "--engine", engine, "--out", ".").ends(2).err
    assert [path.name for path in tmp_path.iterdir()] == ["mine.txt"]


def test_help_and_the_list_of_scenarios(sail):
    text = sail("--help").ends(0).out
    assert "3    Attitude was lost" in text
    assert "..." not in text.partition("Commands:")[2], "a command's summary is cut short"
    assert re.search(r"slew_10_5 +Pitch by 10.5°", sail("scenarios").ends(0).out)


def test_from_a_run_to_a_comparison(sail, tmp_path, recorded, summary):
    shutil.copytree(recorded, tmp_path / "été 1")
    again = "run", "été 1/scenario.yaml", "--engine", "direct"
    sail(*again, "--no-bag", "--out", "bare").ends(0)
    assert summary("bare")["state_digest"] == summary("été 1")["state_digest"]
    assert sorted(path.name for path in (tmp_path / "bare").iterdir()) == [
        "scenario.yaml",
        "summary.json",
    ]

    sail(*again, "--manager", "Preview", "--report").ends(0)
    (second,) = (tmp_path / "runs").iterdir()
    assert (second / "report.html").is_file()
    table = sail("compare", "été 1", second, "--limit").ends(0).out
    assert re.search(r"Manager +mpc +preview\n", table)
    assert re.search(r"Limit: lowest peak \(N·m·s\) +(0\.\d+) +\1\n", table)
    assert "csv/state.csv" in sail("export", "été 1", "--format", "CSV").ends(0).out
    assert "nothing to recover" in sail("recover", "été 1").ends(0).out


def test_limit_tells_a_slew_that_is_beyond_the_vehicle(sail):
    keys = "--set", "maneuver.rate_deg_s.1=0.04", "--set", "duration_s=15000"
    assert "beyond the vehicle" in sail("limit", "slew_15", *keys).ends(0).out


def test_the_guide_shows_the_examples_that_are_tested(checkout):
    guide = (checkout / "docs/own-manager.md").read_text()
    for name in ("drain.py", "external_manager.py"):
        assert (checkout / "examples" / name).read_text() in guide
