"""What pip is told and what colcon is told agree with each other, and with the code."""

import configparser
import tomllib
from xml.etree import ElementTree

from sail_core.version import VERSION


def test_there_is_one_version(checkout, sail):
    manifests = checkout.glob("src/*/package.xml")
    assert {ElementTree.parse(path).findtext("version") for path in manifests} == {VERSION}
    assert sail("--version").ends(0).out == f"sail {VERSION}\n"


def test_pip_and_colcon_register_the_same_entry_points(checkout):
    found = {}
    for path in checkout.glob("src/*/setup.cfg"):
        setup = configparser.ConfigParser()
        setup.read(path)
        for group, lines in setup["options.entry_points"].items():
            found.setdefault(group, {}).update(x.split(" = ") for x in lines.strip().splitlines())
    project = tomllib.loads((checkout / "pyproject.toml").read_text())["project"]
    assert found == project["entry-points"]
