"""Status 1 is a verdict on the plan, so no failure may end with it."""

import errno
import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path
from unittest import mock

import pytest

from netlander.cli import main
from tests.plans import document, mode, request


@pytest.fixture(autouse=True)
def _plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NETLANDER_TRACEBACK", raising=False)
    Path("plan.json").write_text(json.dumps(document([mode("m", 10)], [request("e", "m")])))


def wrapped(cause):
    error = SystemError("a kernel returned a result with an exception set")
    error.__cause__ = cause
    return error


@pytest.mark.parametrize("command", ["check plan.json", "export plan.json -o a.csv", "solve plan.json -o a"])
@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ZeroDivisionError("one line\nand another"), "internal error: ZeroDivisionError: one line ("),
        (AssertionError(), "internal error: AssertionError ("),
        (OSError("a library cannot be loaded"), "internal error: OSError: a library"),
        (MemoryError(), "not enough memory"),
        (wrapped(MemoryError()), "not enough memory"),
        (OSError(errno.ENOMEM, "Cannot allocate memory", "a.csv"), "not enough memory"),
    ],
)
def test_a_failure_gets_one_message_and_status_3(monkeypatch, capsys, command, error, words):
    monkeypatch.setattr("netlander.model.plan_file.check_plan", mock.Mock(side_effect=error))
    assert main(command.split()) == 3
    out, message = capsys.readouterr()
    assert (out, message.count("\n"), words in message) == ("", 1, True)


def test_the_traceback_is_there_for_the_asking(monkeypatch, capsys):
    monkeypatch.setenv("NETLANDER_TRACEBACK", "1")
    monkeypatch.setattr("netlander.model.plan_file.check_plan", mock.Mock(side_effect=KeyError))
    assert main(["check", "plan.json"]) == 3
    assert "in from_document" in capsys.readouterr().err


def test_an_interrupt_inside_a_kernel_is_no_failure(monkeypatch, capsys):
    stop = mock.Mock(side_effect=wrapped(KeyboardInterrupt()))
    monkeypatch.setattr("netlander.model.plan_file.check_plan", stop)
    assert (main(["check", "plan.json"]), capsys.readouterr().err) == (130, "")


def test_a_broken_install_gets_status_3():
    Path("pydantic.py").write_text("raise ImportError('half installed')")
    line = [sys.executable, "-m", "netlander", "check", "plan.json"]
    result = subprocess.run(line, capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n"), "half installed" in result.stderr) == (3, 1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a device that is always full")
def test_output_to_a_full_disk_is_named():
    with Path("/dev/full").open("w") as full:
        line = [sys.executable, "-m", "netlander", "--version"]
        result = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    message = f"netlander: standard output: cannot be written: {os.strerror(errno.ENOSPC)}\n"
    assert (result.returncode, result.stderr) == (2, message)


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.plan.json"])
def test_a_write_that_fails_half_way_names_the_file_and_leaves_the_old_one(name):
    requests = [request(f"e{number}", "m") for number in range(100)]
    Path("plan.json").write_text(json.dumps(document([mode("m", 10)], requests)))
    Path(name).write_text(old := '{"format": "netlander-plan"}')
    limited = "import resource, runpy; resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)); "
    limited += "runpy.run_module('netlander', run_name='__main__')"
    line = [sys.executable, "-B", "-c", limited, "export", "plan.json", "-o", name]
    result = subprocess.run(line, capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n"), Path(name).read_text()) == (2, 1, old)
    assert result.stderr.startswith(f"netlander: {name}: cannot be written: {os.strerror(errno.EFBIG)}")


def test_the_version_is_the_projects(capsys):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    with pytest.raises(SystemExit) as caught:
        main(["--version"])
    assert (caught.value.code, capsys.readouterr().out) == (0, f"netlander {project['version']}\n")
