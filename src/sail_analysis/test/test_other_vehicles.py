"""Pages and exports of vehicles that are not Solar Cruiser."""

import subprocess
import sys

import pytest

from sail_analysis import load_run
from sail_analysis.exports.export import export
from sail_analysis.pages.panels import panels, sensor_panels
from sail_analysis.pages.report import comparison_page
from sail_core import load_scenario
from sail_studies import simulate

SHORT = {"duration_s": 200, "manager": "none"}
THREE = {"wheels.azimuth_deg": [0, 120, 240], "adcs.feedback": "sensors"}


@pytest.fixture(scope="module")
def scouts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scouts")
    for seed in range(2):
        simulate("nea_scout", SHORT | {"seed": seed}, out=folder / str(seed))
    return load_run(folder / "0"), load_run(folder / "1")


def differing(runs):
    (section,) = (s for s in comparison_page(runs).sections if s.title == "Keys that differ")
    return {key: cells for key, *cells in section.tables[0][1:]}


def test_panels_show_each_limit_of_the_vehicle(scouts):
    found = {panel.key: panel for panel in panels(scouts[0])}
    assert found["wheels"].limits == {"limit of 1, 2, 4": 0.015, "limit of 3": 0.03}
    assert found["amt"].limits == pytest.approx({"reach along b1": 8, "reach along b2": 3.4})
    assert found["thrusters"].title == "Thruster pulses"


def test_a_comparison_draws_each_wheel_with_its_own_limit(scouts):
    (layout,) = (
        p for s in comparison_page(dict(zip("ab", scouts, strict=True))).sections for p in s.plots
    )
    legends = {
        plot.title.text: [item.label["value"] for item in plot.legend.items]
        for plot in layout.select({"name": "wheels"})
    }
    assert legends["Wheel momentum: wheel 2"] == ["a", "b", "limit of 1, 2, 4"]
    assert legends["Wheel momentum: wheel 3"] == ["a", "b", "limit of 3"]


@pytest.mark.parametrize(("manager", "soft"), [("baseline", {}), ("preview", {"soft limit": 0.55})])
def test_only_a_manager_with_a_soft_limit_shows_one(manager, soft):
    found = {p.key: p for p in panels(simulate("hold_0", {"duration_s": 200, "manager": manager}))}
    assert found["wheels"].limits == {"hard limit": 1} | soft


def test_three_wheels_are_compared_with_four(scouts):
    three = simulate("hold_0", SHORT | THREE)
    assert {p.key: len(p.traces) for p in sensor_panels(three)}["tachometer"] == 3
    for runs in ({"a": three, "b": scouts[0]}, {"b": scouts[0], "a": three}):
        cells = dict(zip(runs, differing(runs)["sail.mesh_file"], strict=True))
        assert cells["a"] == "-"
        assert cells["b"].endswith("/nea_scout.obj")


def test_two_copies_of_one_mesh_are_no_difference(scouts):
    assert list(differing(dict(zip("ab", scouts, strict=True)))) == ["seed"]


def test_an_export_holds_the_files_that_its_scenario_names(scouts, tmp_path):
    export(scouts[0], "mat", tmp_path)
    assert load_scenario(tmp_path / "scenario.yaml") == scouts[0].scenario


def test_summing_up_a_run_loads_no_compiler():
    code = "import sys, sail_analysis.metrics.summary; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
