"""Bundled plans. All are synthetic."""

from importlib.resources import files

from netlander.model.plan import Plan
from netlander.model.plan_file import from_text

TITLES = {
    "four-landers": "Four landers, two sols",
    "agile-satellite": "Agile satellite: slews that depend on time",
}


def example(name: str = "four-landers") -> Plan:
    return from_text((files(__name__) / f"{name}.json").read_text("utf-8"))
