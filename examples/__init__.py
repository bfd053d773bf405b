"""Bundled plans. All are synthetic."""

from importlib.resources import as_file, files

from netlander.model.plan import Plan
from netlander.model.plan_file import load

TITLES = {"four-landers": "Four landers, two sols"}


def example(name: str = "four-landers") -> Plan:
    with as_file(files(__name__) / f"{name}.json") as path:
        return load(path)
