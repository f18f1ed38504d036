"""Which key wins in a campaign, what it tells of its runs, and what it still resumes."""

import json
import resource
import shutil
from pathlib import Path

import pyarrow.parquet
import pytest

from sail_core import InputError
from sail_core.errors import RunError
from sail_core.scenario.advice.warnings import scenario_warnings
from sail_core.scenario.keys.hardware import PRESETS
from sail_core.scenario.load import shipped
from sail_core.version import VERSION
from sail_studies import simulate
from sail_studies.campaign.load import load_campaign
from sail_studies.campaign.notes import campaign_notes, warning_sections
from sail_studies.campaign.page import outcome_rows
from sail_studies.campaign.plan import Plan
from sail_studies.campaign.rows import fly_case
from sail_studies.campaign.store import Store

FRICTION = "wheels.coulomb_friction_nm"


@pytest.fixture
def load(tmp_path):
    def load(text, out=None):
        (tmp_path / "c.yaml").write_text(text)
        return load_campaign(str(tmp_path / "c.yaml"), out)

    return load


@pytest.mark.parametrize(
    "text",
    [
        "managers: [baseline, mpc]\ngrid: {mpc.horizon: [5, 9]}",
        "set: {manager: baseline, seed: 7}\nseeds: [7]",
        "set: {srp.scale: 2}\ndisperse: {srp.scale: {uniform: [0.9, 1.1], relative: true}}",
        "set: {maneuver.goal_deg: [0, 1, 2]}\ngrid: {maneuver.goal_deg.1: [5, 9]}",
        "grid: {hardware: [ideal, poor], truth.gyro.bias_deg_h: [1, 2]}",
    ],
)
def test_keys_that_each_have_their_effect_are_taken(load, text):
    assert load(f"scenarios: slew_10\n{text}").size


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("scenarios: [{seed: 7}]", r"scenarios\[0\].seed: is overridden by `seeds`"),
        ("scenarios: {duration_s: 5}\nset: {duration_s: 6}", "duration_s in `set`"),
        ("scenarios: seeded.yaml", r"has seed 3, but would fly 0; write `seeds: \[3\]`"),
        ("extends: slew_15", "is a scenario, not a campaign; `sail run` takes it"),
        ("/**: {ros__parameters: {seed: 1}}", "is a ROS parameter file, not a campaign"),
    ],
)
def test_a_scenarios_own_key_is_not_overridden_in_silence(load, tmp_path, text, cause):
    (tmp_path / "seeded.yaml").write_text("seed: 3")
    with pytest.raises(InputError, match=cause):
        load(text)


@pytest.mark.parametrize(
    "text",
    [
        f"scenarios: slew_10\nset: {{{FRICTION}: 0.01, hardware: poor}}",
        f"scenarios: slew_10\nset: {{{FRICTION}: 0.01}}\ngrid: {{hardware: [poor, typical]}}",
        f"scenarios: slew_10\ngrid: {{{FRICTION}: [0.01, 0], hardware: [poor, typical]}}",
        f"scenarios: {{{FRICTION}: 0.01}}\nset: {{hardware: poor}}",
        f"scenarios: {{{FRICTION}: 0.01}}\ndisperse: {{hardware: {{list: [poor]}}}}",
    ],
)
def test_a_campaigns_key_wins_over_its_preset(load, text):
    stored = Plan.model_validate_json(load(text).model_dump_json(by_alias=True))
    wheels = stored.case(0).scenario().wheels
    assert wheels.coulomb_friction_nm == 0.01
    assert wheels.misalignment_deg == PRESETS["poor"]["wheels.misalignment_deg"]


def test_a_factor_works_on_the_drawn_preset_and_may_serve_a_whole_vector(load):
    plan = load(
        "scenarios: slew_10\nseeds: 8\ndisperse:\n"
        "  gyro.sigma_deg_s: {uniform: [1, 1.1], relative: true, together: true}\n"
        "  hardware: {list: [typical, poor]}"
    )
    scenarios = [case.scenario() for case in plan.cases()]
    assert {scenario.hardware for scenario in scenarios} == {"typical", "poor"}
    for scenario in scenarios:
        (sigma,) = set(scenario.gyro.sigma_deg_s)
        assert 1 < sigma / PRESETS[scenario.hardware]["gyro.sigma_deg_s"][0] < 1.1


def test_rows_hold_warnings_and_pointing_and_notes_tell_of_them(load):
    plan = load(
        "scenarios: {name: 007, duration_s: 300, metrics: {window_boundary_s: 100}}\n"
        "managers: baseline\ngrid:\n  vehicle.bus_inertia_kg_m2.2: [6, 9, 10]\n"
        "  metrics.attitude_lost_deg: [5, 6]"
    )
    rows = [fly_case(case) for case in plan.cases()]
    assert [(row["scenario"], row["warnings"]) for row in rows[::2]] == [
        ("007", count) for count in (0, 1, 1)
    ]
    assert [row[5] for row in outcome_rows(plan, rows)] == ["Warnings", *"001111"]
    (section,) = warning_sections(rows)
    assert section.tables[0][1:] == [[rows[2]["warning_text"], "2", "4"]]
    assert list(campaign_notes(plan, rows)) == [
        "4 of 6 runs have warnings.",
        "Varying metrics.attitude_lost_deg changed no run: the state digests are the same.",
    ]
    hold = simulate(plan.case(0).scenario()).summary["windows"]["hold"]["pointing_3sigma_arcsec"]
    assert [rows[0][f"hold_pointing_3sigma_arcsec_b{axis}"] for axis in "123"] == hold


@pytest.mark.parametrize("name", shipped("campaigns"))
def test_shipped_campaigns_warn_only_of_what_they_mean_to_fly(name):
    plan = load_campaign(name)
    for number in range(0, plan.size, 1 + plan.size // 50):
        scenario = plan.case(number).scenario()
        small = scenario.name.startswith(("nea_scout", "acs3", "lightsail_2"))
        small_wheels = small and scenario.hardware != "ideal"
        no_rcds = name == "free_roll_year" and not scenario.maneuver.free_roll
        meant = "no means to unload b3" if no_rcds else "is for a wheel of 1 N·m·s"
        found = [meant in text for text in scenario_warnings(scenario)]
        assert found == [True] * (small_wheels or no_rcds)


def test_a_campaign_of_the_first_release_resumes_though_it_would_now_be_refused(sail, tmp_path):
    out = shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "out")
    first, *_ = (out / "results.jsonl").read_text().splitlines()
    (out / "results.jsonl").write_text(first + "\n")
    (tmp_path / "c.yaml").write_text(
        "scenarios: hold_0\nmanagers: [baseline, mpc]\nseeds: 2\n"
        "set: {duration_s: 300, manager: mpc}\n"
        "disperse: {truth.srp.scale: {uniform: [0.95, 1.05]}}"
    )
    with pytest.raises(InputError, match="overridden"):
        load_campaign(str(tmp_path / "c.yaml"))
    done = sail("campaign", "c.yaml", "--out", "out", "--workers", "1").ends(0)
    assert "two versions" in done.out
    assert "two versions" in (out / "report.html").read_text()
    rows = pyarrow.parquet.read_table(out / "results.parquet").to_pylist()
    assert [row["version"] for row in rows] == ["0.1.0", *[VERSION] * (len(rows) - 1)]
    assert rows[0].items() >= json.loads(first).items()


def test_a_plan_that_did_not_fit_on_the_disk_does_not_block_its_folder(load, tmp_path):
    plan, out = load("scenarios: slew_10"), tmp_path / "out"
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises((InputError, RunError), match="cannot write"):
            Store(out, plan)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(out.iterdir())
    # The first release left the part that had fitted.
    stub = (Path(__file__).parent / "format_1/campaign.json").read_bytes()[:1000]
    (out / "campaign.json").write_bytes(stub)
    with Store(out, load("scenarios: slew_10", out)) as store:
        assert store.rows == {}
