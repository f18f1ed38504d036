"""Installs in a new environment, used outside the checkout."""

import os
import sys
from pathlib import Path

import pytest

from sail_studies import simulate

UV = Path(sys.executable).with_name("uv")
OURS = "_ROS_WHEELS_BOOTSTRAP_COMPLETE", "LD_LIBRARY_PATH", "PYTHONPATH", "VIRTUAL_ENV"
CLEAN = (
    "env",
    *(f"-u{name}" for name in os.environ if name in OURS or name.startswith(("AMENT", "CMAKE"))),
)


@pytest.mark.timeout(1200)
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_flies_the_graph_and_reports(start, checkout, tmp_path, summary, source):
    if not UV.exists() or (source == "git" and not (checkout / ".git").exists()):
        pytest.skip("needs uv, which `make test` installs, and a git checkout")
    target = f"git+{checkout.as_uri()}"
    if source == "wheel":
        start(
            *CLEAN, UV, "build", "--wheel", "--python", sys._base_executable, "-o", "dist", checkout
        ).ends(0, 900)
        (target,) = (tmp_path / "dist").glob("*.whl")
    start(*CLEAN, UV, "venv", "--python", sys._base_executable, "env").ends(0)
    start(*CLEAN, UV, "pip", "install", "--python", "env/bin/python", target).ends(0, 900)
    words = "run", "slew_15", "--set", "duration_s=1000", "--out", "run", "--report"
    run = start(*CLEAN, "-uPYTHONDONTWRITEBYTECODE", "env/bin/sail", *words).ends(0)
    assert str(tmp_path / "env/share/sail_core/config") in run.out
    assert (
        summary("run")["state_digest"]
        == simulate("slew_15", {"duration_s": 1000}).summary["state_digest"]
    )
