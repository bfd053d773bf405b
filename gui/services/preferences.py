"""Remembers the operator's view switches from one start to the next."""

from collections.abc import Callable
from typing import get_args

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QToolBar

from netlander.gui.session import Session
from netlander.gui.state.options import Colouring
from netlander.gui.timeline.view import Timeline
from netlander.model.times.clock import TimeSystem

_WORDS = {True: "on", False: "off", None: "auto"}
_STATES = {"on": True, "off": False}


def _switches(
    session: Session, timeline: Timeline, toolbar: QToolBar
) -> dict[str, tuple[bool | None, Callable[[bool], None]]]:
    """The state of each switch and the function that sets it, by its key in the settings."""
    options = session.options
    return {
        "balances": (options.shows_balances, options.set_shows_balances),
        "power": (options.shows_power, options.set_shows_power),
        "all-probes": (options.shows_all_probes, options.set_shows_all_probes),
        "condition-bands": (options.shows_conditions, options.set_shows_conditions),
        "second-ruler": (options.shows_second_ruler, options.set_shows_second_ruler),
        "deep": (options.checks_deeply, options.set_checks_deeply),
        "keep-completion": (options.keeps_completion, options.set_keeps_completion),
        "show-completion": (options.shows_completion, options.set_shows_completion),
        "push": (options.pushes, options.set_pushes),
        "relay": (timeline.relay.is_wanted, timeline.relay.set_wanted),
        "compact": (timeline.gantt.compact_choice, timeline.gantt.prefer_compact),
        "toolbar": (not toolbar.isHidden(), toolbar.setVisible),
    }


def save(settings: QSettings, session: Session, timeline: Timeline, toolbar: QToolBar) -> None:
    settings.setValue("time", session.options.time_system.value)
    settings.setValue("colouring", session.options.colouring)
    for key, (state, _) in _switches(session, timeline, toolbar).items():
        settings.setValue(key, _WORDS[state])


def restore(settings: QSettings, session: Session, timeline: Timeline, toolbar: QToolBar) -> None:
    """A value that is missing or not understood leaves the default."""
    options = session.options
    systems = {system.value: system for system in TimeSystem}
    options.set_time_system(systems.get(str(settings.value("time")), options.time_system))
    colourings = {name: name for name in get_args(Colouring)}
    options.set_colouring(colourings.get(str(settings.value("colouring")), options.colouring))
    toolbar.show()  # A saved layout may hide it without anyone having asked.
    for key, (_, set_state) in _switches(session, timeline, toolbar).items():
        if (state := _STATES.get(str(settings.value(key)))) is not None:
            set_state(state)
    if not options.checks_deeply:
        session.check_again()
