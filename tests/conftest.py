import os
import threading

import pytest
from hypothesis import HealthCheck, settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Solvers, wide sweeps, and tests that start other processes.
SLOW = (
    "tests/app/",
    "tests/planners/",
    "tests/formats/outgoing/",
    "tests/gui/editing/",
    "tests/gui/missions/",
    "tests/gui/planning/",
    "tests/gui/services/",
    "tests/gui/test_sweeps.py",
    "tests/gui/test_tutorial.py",
    "tests/gui/timeline/",
    "tests/propagation/test_jit.py",
    "tests/propagation/test_uncompiled.py",
    "tests/workbench/runtime/",
    "tests/workbench/test_enumeration.py",
    "tests/workbench/test_history_independence.py",
)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker("slow")


@pytest.fixture(autouse=True)
def _private_folders(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("user")
    for kind in ("config", "state"):
        monkeypatch.setattr(f"platformdirs.user_{kind}_dir", lambda name, kind=kind: str(folder / kind))
        monkeypatch.setenv(f"XDG_{kind.upper()}_HOME", str(folder / kind))


@pytest.fixture(autouse=True)
def _no_leaked_threads():
    before = set(threading.enumerate())
    yield
    # Python keeps a stand-in for a solver's own thread, once a kernel has been loaded in its callback.
    assert {each for each in threading.enumerate() if not isinstance(each, threading._DummyThread)} <= before
