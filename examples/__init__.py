"""Bundled plans. All are synthetic."""

from importlib.resources import files
from pathlib import Path

from netlander.model.plan import Plan
from netlander.model.plan_file import from_text

TITLES = {
    "four-landers": "Four landers, two sols",
    "day": "A day of operations",
    "cubesat": "CubeSat: a synthetic day in Earth orbit",
    "agile-satellite": "Agile satellite: slews that depend on time",
}


def example_file(name: str) -> Path:
    return Path(str(files(__name__) / name))


def example(name: str = "four-landers") -> Plan:
    return from_text((files(__name__) / f"{name}.json").read_text("utf-8"))
