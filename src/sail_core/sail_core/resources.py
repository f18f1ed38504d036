"""Find shipped files in a checkout, a colcon install or a pip install."""

import os
import sys
from pathlib import Path

from sail_core.errors import RunError


def config_dir() -> Path:
    """The folder of shipped scenarios, campaigns and DDS profiles."""
    return _find("config", "sail_core/config")


def message_dir() -> Path:
    """The folder of `.msg` definitions."""
    return _find("src/sail_msgs/msg", "sail_msgs/msg")


def _find(in_checkout: str, in_share: str) -> Path:
    parents = Path(__file__).resolve().parents
    if len(parents) > 3 and (parents[3] / "src/sail_msgs/package.xml").is_file():
        return parents[3] / in_checkout
    prefixes = [
        parents[1],
        *parents[3:5],
        *os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep),
    ]
    for prefix in filter(None, [*prefixes, sys.prefix]):
        if (found := Path(str(prefix), "share", in_share)).is_dir():
            return found
    raise RunError(f"share/{in_share} is missing: install the project again, or source its setup")
