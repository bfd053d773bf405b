"""Time limits and Ctrl+C, with planners that stand in for a solver that will not stop."""

import json
import signal
import subprocess
import sys
import threading

import pytest

from netlander import Workbench, load
from netlander.cli import main
from netlander.commands import planning, running
from netlander.commands import progress as progress_line
from netlander.model.errors import PlanError
from netlander.planners import supervision
from netlander.planners.completion import completing
from netlander.planners.monitor import Monitor, Proposal
from netlander.planners.supervision import Supervised
from tests.app.test_progress import Terminal
from tests.plans import document, mode, request

FIRST, LAST = Proposal("found", "First."), Proposal("found", "Last.")


@pytest.fixture
def release(monkeypatch):
    """A planner that waits for it is deaf until the test ends."""
    before, event = set(threading.enumerate()), threading.Event()
    monkeypatch.setattr(running.atexit, "register", lambda *_: None)
    yield event
    event.set()
    for thread in set(threading.enumerate()) - before:
        thread.join()


@pytest.fixture
def files(tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(document([mode("m", 10)], [request("a", "m")])))
    return [str(tmp_path / "plan.json"), "-o", str(tmp_path / "out.json")]


@pytest.mark.parametrize("offers", [(), (FIRST, LAST)])
def test_a_planner_that_overruns_is_left_behind_and_its_last_offer_is_the_answer(
    monkeypatch, release, offers
):
    monkeypatch.setattr(supervision, "GRACE_S", 0)
    has_offered = threading.Event()

    def deaf(monitor):
        for each in offers:
            monitor.offer(each)
        has_offered.set()
        release.wait()

    job = Supervised(deaf, Monitor(is_cancelled=has_offered.is_set))
    answer = job.run()
    assert job.is_running
    assert answer is LAST if offers else answer.status == "not found"


def test_a_planners_error_reaches_the_caller():
    def refusing(_):
        raise PlanError("no such thing")

    with pytest.raises(PlanError, match="no such thing"):
        Supervised(refusing, Monitor()).run()


def test_a_pause_stops_the_time_of_every_part_until_its_thread_is_ignored():
    monitor = Monitor(1000)
    part = monitor.part(500)
    (compiler := threading.Thread(target=monitor.stopwatch.pause)).start()
    compiler.join()
    left = monitor.left, part.left
    threading.Event().wait(0.03)
    assert (monitor.left, part.left) == left
    monitor.stopwatch.ignore(compiler)
    threading.Event().wait(0.03)
    assert part.left < left[1]


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs a signal aimed at one thread")
@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_keeps_the_best_plan_as_windows_delivers_it(monkeypatch, release, files, presses):
    """Windows takes Ctrl+C on another thread, so it wakes no wait of the main one."""
    real, before = completing.complete, signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(supervision, "GRACE_S", 3600)

    def interrupted(plan, options, monitor):
        monitor.offer(found := real(plan, options, Monitor()))
        signal.pthread_kill(threading.get_ident(), signal.SIGINT)
        for _ in range(3000):
            if monitor.is_cancelled() or release.wait(0.01):
                break
        assert monitor.is_cancelled()
        if presses == 2:
            signal.pthread_kill(threading.get_ident(), signal.SIGINT)
            assert release.wait(30)
        return found

    monkeypatch.setattr(completing, "complete", interrupted)
    assert main(["solve", *files]) == 0
    assert (Workbench(load(files[-1])).verdict, signal.getsignal(signal.SIGINT)) == ("valid", before)


def test_ctrl_c_while_the_plan_is_written_does_not_lose_it(monkeypatch, files):
    save = planning.save_plan

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        save(*arguments)

    monkeypatch.setattr(planning, "save_plan", interrupted)
    assert (main(["solve", *files]), Workbench(load(files[-1])).verdict) == (0, "valid")


def test_a_command_ends_with_its_status_while_its_planner_still_runs():
    script = """if True:
        import sys, threading
        from netlander.commands.running import run_planner
        from netlander.planners import supervision
        supervision.GRACE_S = 0
        sys.exit(run_planner("", lambda _: threading.Event().wait(), 0, lambda p: print(p.status) or 1))
    """
    result = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True, timeout=120)
    assert (result.returncode, result.stdout, result.stderr) == (1, "not found\n", "")


def test_a_terminal_shows_what_the_planner_is_doing(monkeypatch, files):
    monkeypatch.setattr(progress_line, "QUIET_S", 0)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal("of 60 s: Thinking"))

    def slow(plan, options, monitor):
        monitor.tell("Thinking")
        return Proposal("found", "", plan if terminal.has_shown.wait(30) else None)

    monkeypatch.setattr(completing, "complete", slow)
    assert main(["solve", *files]) == 0
