"""Describe the pure-Python wheel from the whole product's pyproject.toml."""

import runpy
import tomllib
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

ROOT = Path(__file__).resolve().parents[2]
WHOLE = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


class Metadata(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        project = WHOLE["project"]
        metadata.update({key: project[key] for key in metadata["dynamic"] if key in project})
        metadata["dependencies"] = [d for d in project["dependencies"] if not d.startswith("ros-")]
        # A version of its own, so that pip replaces either install with the other.
        version = runpy.run_path(str(ROOT / "src/sail_core/sail_core/version.py"))["VERSION"]
        metadata["version"] = f"{version}+pure"


class Sources(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise RuntimeError("this wheel cannot be editable; `make install` is")
        for package in WHOLE["tool"]["scikit-build"]["wheel"]["packages"]:
            build_data["force_include"][str(ROOT / package)] = Path(package).name
        build_data["extra_metadata"][str(ROOT / "LICENSE")] = "LICENSE"
