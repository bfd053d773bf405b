"""Runs one planner in a process of its own, and sends back what it finds."""

import contextlib
import importlib
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from socket import socket
from typing import Any

from netlander.model.errors import PlanError
from netlander.model.times.clock import Clock
from netlander.planners.monitor import Monitor, Proposal
from netlander.planners.supervision import Supervised
from netlander.workbench.analysis import Analysis
from netlander.workbench.engine import Engine
from netlander.workbench.runtime import ipc
from netlander.workbench.runtime.ipc import Failed, Stage

_SECONDS_BETWEEN_OFFERS = 1.0


@dataclass(frozen=True)
class Offer:
    """The best proposal so far, with the analysis of its plan. The run ends with one that `is_final`."""

    proposal: Proposal
    analysis: Analysis | None
    is_final: bool


@dataclass(frozen=True)
class Refused:
    """The run ends, because the input is not fit for this planner."""

    cause: str


Message = Stage | Offer | Refused | Failed


def serve(window: socket, stop: Any, seconds: float, clock: Clock | None, module: str, name: str) -> None:
    """The planner is named, not passed, so that the window never has to import a solver."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    lock, parent, is_done = threading.Lock(), multiprocessing.parent_process(), threading.Event()
    waiting: list[Proposal] = []

    def send(message: Message) -> None:
        with lock, contextlib.suppress(OSError):
            ipc.send(window, message)

    def send_proposal(proposal: Proposal, is_final: bool) -> None:
        analysis = Engine(proposal.plan).analysis if proposal.plan and not proposal.detail else None
        send(Offer(proposal, analysis, is_final))

    def pass_on_offers() -> None:
        sent = 0.0
        while not is_done.wait(0.05):
            if waiting and time.monotonic() - sent > _SECONDS_BETWEEN_OFFERS:
                send_proposal(waiting.pop(), is_final=False)
                sent = time.monotonic()

    def offer(proposal: Proposal) -> None:
        waiting[:] = [proposal]

    def is_cancelled() -> bool:
        return bool(stop[0]) or bool(parent and not parent.is_alive())

    courier = threading.Thread(target=pass_on_offers)
    courier.start()
    try:
        arguments = ipc.receive(window)
        assert isinstance(arguments, tuple)
        planner: Callable[..., Proposal] = getattr(importlib.import_module(module), name)
        monitor = Monitor(seconds, is_cancelled, offer, lambda words: send(Stage(words)), clock)
        result = Supervised(partial(planner, *arguments), monitor).run()
        is_done.set()
        courier.join()
        send_proposal(result, is_final=True)
    except PlanError as error:
        send(Refused(str(error)))
    except Exception:
        send(Failed(traceback.format_exc()))
    finally:
        is_done.set()
