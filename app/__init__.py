"""Netlander: a workbench for planning space missions by hand.

The names in `__all__` are the public interface. Every submodule is internal and may change.
"""

from typing import TYPE_CHECKING

from netlander.formats.opening import load
from netlander.model.errors import PlanError
from netlander.model.plan import Plan

if TYPE_CHECKING:
    from netlander.bench import Workbench

__all__ = ["Plan", "PlanError", "Workbench", "load"]


def __getattr__(name: str) -> object:
    # The engine takes a while to import, and the window should not wait for it.
    if name == "Workbench":
        from netlander.bench import Workbench

        return Workbench
    raise AttributeError(f"module 'netlander' has no attribute {name!r}")
