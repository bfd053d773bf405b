"""`run.py`, with pip and Windows simulated."""

import importlib.util
import os
import platform
import re
import signal
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

ROOT = Path(__file__).parents[2]
NO_WHEEL = """
ERROR: Could not find a version that satisfies the requirement numba<1,>=0.61 (from versions: none)
ERROR: No matching distribution found for numba<1,>=0.61
"""
AS_ON_WINDOWS = """
import sys, run
run.IS_WINDOWS, run.set_up = True, lambda *_: sys.executable
sys.exit(run.main(["solve"]))
"""
# It takes longer over its last words than `subprocess` would allow.
PLANNER = """
import time
try:
    print("searching", flush=True)
    time.sleep(60)
except KeyboardInterrupt:
    time.sleep(0.6)
    print("best plan written")
    raise SystemExit(7)
"""


@pytest.fixture
def run(tmp_path):
    spec = importlib.util.spec_from_file_location("run", ROOT / "run.py")
    spec.loader.exec_module(run := importlib.util.module_from_spec(spec))
    (tmp_path / "pyproject.toml").write_bytes((ROOT / "pyproject.toml").read_bytes())
    run.ROOT, run.ENVIRONMENT, run.OLDEST_ENVIRONMENT = tmp_path, tmp_path / "env", tmp_path / "old"
    run.subprocess = mock.Mock()
    run.subprocess.call.side_effect = lambda line, **_: Path(line[-1]).mkdir(exist_ok=True)
    return run


def failed_install(run, capsys, command, output):
    run.subprocess.run.return_value = subprocess.CompletedProcess([], 1, "", output)
    with pytest.raises(SystemExit) as caught:
        run.main([command])
    assert caught.value.code == 3
    return capsys.readouterr().err.splitlines()[-1], run.subprocess.run.call_args.args[0]


def test_a_python_without_wheels_is_named_and_leaves_no_environment(run, capsys):
    message, pip = failed_install(run, capsys, "check", NO_WHEEL)
    assert message.startswith("numba has no suitable ready-built package")
    assert f"Python {platform.python_version()}" in message
    assert "llvmlite" in pip[pip.index("--only-binary") + 1]
    assert not run.ENVIRONMENT.exists()


def test_an_environment_that_was_there_is_never_removed(run, capsys):
    run.ENVIRONMENT.mkdir()
    failed_install(run, capsys, "check", NO_WHEEL)
    assert run.ENVIRONMENT.exists()


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("WARNING: Retrying (Retry(total=4))\n" + NO_WHEEL, "cannot reach"),
        ("No space left\n", "pip says why"),
    ],
)
def test_other_failures_are_not_blamed_on_python(run, capsys, output, cause):
    assert cause in failed_install(run, capsys, "check", output)[0]


def test_oldest_pins_every_dependency_to_its_floor_in_an_environment_of_its_own(run, capsys):
    _, pip = failed_install(run, capsys, "oldest", "")
    pins = [word for word in pip if re.fullmatch(r"[\w-]+==[\d.]+", word)]
    assert len(pins) == len(run.settings()["project"]["dependencies"])
    assert Path(pip[0]).is_relative_to(run.OLDEST_ENVIRONMENT)
    floors = {name: tuple(map(int, floor.split("."))) for name, floor in (pin.split("==") for pin in pins)}
    assert floors["ortools"] >= (9, 13)
    assert floors["pydantic"] >= (2, 10, 6)


@pytest.mark.skipif(os.name != "posix", reason="simulates a console with a process group")
def test_on_windows_ctrl_c_is_left_to_the_command(tmp_path):
    (tmp_path / "netlander.py").write_text(PLANNER)
    with subprocess.Popen(
        [sys.executable, "-c", AS_ON_WINDOWS],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as console:
        assert console.stdout.readline() == "searching\n"
        os.killpg(console.pid, signal.SIGINT)
        assert (console.stdout.read(), console.wait()) == ("best plan written\n", 7)
