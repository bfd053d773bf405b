import io
import sys
import threading

import pytest

from netlander.commands import progress as module
from netlander.commands.progress import progress


class Terminal(io.StringIO):
    def __init__(self, awaited=""):
        super().__init__()
        self.awaited, self.has_shown = awaited, threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        count = super().write(text)
        if self.awaited in text:
            self.has_shown.set()
        return count


@pytest.mark.parametrize("seconds", [None, 0, 30, float("inf")])
def test_a_terminal_shows_the_stage_and_is_left_blank(monkeypatch, seconds):
    monkeypatch.setattr(module, "QUIET_S", 0)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal("Looking {for} a plan"))
    with progress("Solving", seconds) as tell:
        tell("Looking {for} a plan")
        assert terminal.has_shown.wait(30)
    *_, shown, blank, rest = terminal.getvalue().split("\r")
    assert "Solving" in shown
    assert (" of 30 s" in shown) == (seconds == 30)
    assert (blank, rest) == (" " * len(shown.rstrip()), "")


def test_a_short_command_shows_nothing(monkeypatch):
    monkeypatch.setattr(module, "QUIET_S", 3600)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with progress("Solving", 30) as tell:
        tell("Looking for a plan")
    assert terminal.getvalue() == ""


def test_nothing_is_drawn_where_there_is_no_terminal(monkeypatch, capsys):
    monkeypatch.setattr(module, "QUIET_S", 0)
    with progress("Solving", 30) as tell:
        tell("Looking for a plan")
        assert "progress" not in [thread.name for thread in threading.enumerate()]
    assert capsys.readouterr() == ("", "")
