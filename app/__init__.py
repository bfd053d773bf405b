"""Netlander: a workbench for planning space missions by hand.

The names in `__all__` are the public interface. Every submodule is internal and may change.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from netlander.bench import Workbench
    from netlander.formats.opening import load
    from netlander.model.errors import PlanError
    from netlander.model.plan import Plan

__all__ = ["Plan", "PlanError", "Workbench", "load"]
_HOMES = {"Plan": "model.plan", "PlanError": "model.errors", "Workbench": "bench", "load": "formats.opening"}


def __getattr__(name: str) -> object:
    # The window should not wait for the engine, and the command must be able to report an import that fails.
    if name in _HOMES:
        return getattr(importlib.import_module(f"netlander.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'netlander' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
