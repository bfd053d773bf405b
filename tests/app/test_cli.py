import json
import os
import subprocess
import sys

import pytest

from netlander import PlanError, Workbench, load, qt_libraries
from netlander.cli import main
from tests.plans import document, mode, request
from tests.thesis import thesis_plan


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.json").write_text(json.dumps(document([mode("m", 10)], [request("=e", "m", 5, 60)])))
    (tmp_path / "short.json").write_text(json.dumps(thesis_plan(2)))
    (tmp_path / "bad.json").write_text("{\n,")
    return tmp_path


def run(*arguments, **environment):
    clean = {
        key: value for key, value in os.environ.items() if "DISPLAY" not in key and key != "QT_QPA_PLATFORM"
    }
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=clean | environment
    )


@pytest.mark.parametrize(
    ("name", "status", "verdict"), [("good.json", 0, "safe"), ("short.json", 1, "infeasible")]
)
def test_check_tells_the_verdict_in_words_and_in_its_status(files, capsys, name, status, verdict):
    assert main(["check", name]) == status
    assert f"Verdict: {verdict}." in capsys.readouterr().out


def test_check_prints_the_report_that_python_gives(files, capsys):
    main(["check", "good.json", "--json", "--effort", "deep", "--time-limit", "5"])
    report = json.loads(capsys.readouterr().out)
    assert report["experiments"] == {
        "=e": {
            "start": [5, 50],
            "end": [15, 60],
            "duration": [10, 10],
            "leaves_probe": None,
            "on_earth": None,
        }
    }
    assert report == Workbench(load("good.json")).report("deep")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("check bad.json", "bad.json: line 2"),
        ("bad.json", "bad.json: line 2"),
        ("check absent.json", "absent.json: cannot be read"),
        ("check good.json --effort huge", "--effort"),
        ("check good.json --time-limit -1", "time limit"),
        ("chek good.json", "chek"),
        ("export good.json -o no/folder.csv", "folder.csv: cannot be written"),
        ("export good.json -o out.doc", "csv"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(files, capsys, arguments, cause):
    assert main(arguments.split()) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert cause in error


def test_the_python_interface_follows_the_contract_and_imports_no_qt(files):
    script = """
import sys
from netlander import Workbench, load
bench = Workbench(load("good.json"))
seen = []
for step in (lambda: bench.place("=e", start=0, end=10), lambda: bench.release("=e"),
             lambda: bench.select("=e", False), bench.undo, bench.undo, bench.redo):
    step()
    seen.append(bench.verdict)
bench.save("saved.json")
print(*seen)
print(load("saved.json") == load("good.json"), "PySide6" in sys.modules)
"""
    assert run("-c", script).stdout.split() == [
        "infeasible",
        "safe",
        "valid",
        "safe",
        "infeasible",
        "safe",
        "True",
        "False",
    ]


def test_a_bad_argument_changes_nothing(files):
    bench = Workbench(load("good.json"))
    for call in (
        lambda: bench.place("e", 0, 10),
        lambda: bench.place("=e", 9, 1),
        lambda: bench.place("=e", "0", 1),
    ):
        with pytest.raises(PlanError):
            call()
    assert not bench.undo()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_analysis_is_printed_and_a_picture_saved(files):
    result = run("-m", "netlander")
    assert result.returncode == 0
    assert "There is no display" in result.stdout
    assert "NL4: " in result.stdout
    assert (files / "netlander-window.png").stat().st_size > 50_000


def test_a_platform_that_qt_cannot_load_is_explained(files):
    result = run("-m", "netlander", "good.json", QT_QPA_PLATFORM="no-such-platform")
    assert result.returncode == 0
    assert "no-such-platform" in result.stdout.splitlines()[0]


@pytest.mark.parametrize(
    ("manager", "line"),
    [
        (
            "apt-get",
            "sudo apt-get install -y --no-install-recommends libegl1 libxcb-icccm4 libxkbcommon-x11-0",
        ),
        ("pacman", "sudo pacman -S --needed --noconfirm libglvnd libxkbcommon-x11 xcb-util-wm"),
    ],
)
def test_missing_libraries_give_the_exact_install_line(monkeypatch, manager, line):
    missing = ["libEGL.so.1", "libxcb-icccm.so.4", "libxkbcommon-x11.so.0"]
    monkeypatch.delenv("NETLANDER_INSTALL_LIBRARIES", raising=False)
    monkeypatch.setattr(qt_libraries, "missing_libraries", lambda platform: missing)
    monkeypatch.setattr(qt_libraries.shutil, "which", lambda name: name == manager)
    with pytest.raises(PlanError) as caught:
        qt_libraries.require_libraries("xcb")
    assert str(caught.value).endswith(line)
