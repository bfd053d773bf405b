"""Leads the user of a new plan from sites to contacts to requests."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QToolButton, QVBoxLayout

from netlander.examples.cubesat import synthetic_orbit
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.plan import Plan


class Step(NamedTuple):
    title: str
    is_done: Callable[[Plan], bool]
    words: str
    commands: dict[str, str]  # by the words on their buttons


def _has_sunlight(plan: Plan) -> bool:
    """A plan whose probes have a memory and no battery needs none."""
    batteries = [probe.power for probe in plan.probes if probe.power]
    if not batteries:
        return any(probe.memory for probe in plan.probes)
    return all(any(watts for _, watts in battery.solar) for battery in batteries)


STEPS: tuple[Step, ...] = (
    Step(
        "Sites",
        lambda plan: bool(plan.probes),
        "Add a row for each probe. Its latitude and longitude give it sols, nights and orbiter passes. "
        "A satellite in Earth orbit has an element set instead.",
        {"Probes and sites…": "setup-Probes", "Import an element set…": "import-elements"},
    ),
    Step(
        "Memory and battery",
        lambda plan: any(probe.memory or probe.power for probe in plan.probes),
        "Give each probe its capacities. Without them nothing runs out.",
        {"Memory…": "setup-Memory", "Batteries…": "setup-Batteries"},
    ),
    Step(
        "Sunlight",
        _has_sunlight,
        "Sunlight charges the batteries. Compute it from a panel's rating, or type it.",
        {"Compute sunlight…": "plan-sunlight", "Type a profile…": "setup-Solar profile"},
    ),
    Step(
        "Instruments",
        lambda plan: bool(plan.modes),
        "A mode is one way to run an instrument: for how long, at what power and data rate.",
        {"Modes…": "setup-Modes"},
    ),
    Step(
        "Visibility",
        lambda plan: any(probe.visibility or probe.contacts for probe in plan.probes),
        "Find when an orbiter is in sight: compute it from an orbiter's orbit, or import a pass list. "
        "If you know the contacts, go to the next step.",
        {"Compute visibility…": "plan-visibility", "Orbiters…": "setup-Orbiters", "Import passes…": "import"},
    ),
    Step(
        "Contacts",
        lambda plan: any(probe.contacts for probe in plan.probes),
        "Only a contact frees memory. Have them chosen from the visibility, or type them.",
        {"Choose contacts…": "plan-contacts", "Type contacts…": "setup-Contacts"},
    ),
    Step(
        "Requests",
        lambda plan: bool(plan.experiments),
        "Ask for experiments, each with a window. Then drag them on the chart, or press Complete.",
        {"New request…": "new-request", "Draw one": "draw", "Import a spreadsheet…": "import"},
    ),
)
_IN_EARTH_ORBIT = {
    "Sites": Step(
        "Orbit",
        lambda plan: any(
            p.satellite and p.satellite != synthetic_orbit(p.satellite.epoch) for p in plan.probes
        ),
        "An element set gives a satellite its eclipses and passes. The template's is synthetic: "
        "import your own, as a TLE or an OMM.",
        {"Import an element set…": "import-elements", "Satellites…": "setup-Satellites"},
    ),
    "Visibility": STEPS[4]._replace(
        words="Add your ground stations, and their passes are computed. Or import a pass list.",
        commands={
            "Stations…": "setup-Stations",
            "Compute visibility…": "plan-visibility",
            "Import passes…": "import",
        },
    ),
}
ORBIT_STEPS = tuple(_IN_EARTH_ORBIT.get(step.title, step) for step in STEPS)


def _can_see(plan: Plan) -> bool:
    if plan.stations and any(each.satellite for each in plan.probes):
        return True
    return any(each.orbit for each in plan.orbiters) and any(each.site for each in plan.probes)


# What a command needs of the plan, and how to say so.
_NEEDS: dict[str, tuple[Callable[[Plan], bool], str]] = {
    "plan-sunlight": (
        lambda plan: any((each.site or each.satellite) and each.power for each in plan.probes),
        "First give a probe a battery, and a site or an element set",
    ),
    "plan-visibility": (
        _can_see,
        "First give an orbiter an orbit, and a probe a site; or give a satellite a station",
    ),
    "plan-contacts": (lambda plan: any(each.visibility for each in plan.probes), "First find the visibility"),
}


class Guide(QFrame):
    """It opens with a plan that has no request, and stays until every step is done or it is closed."""

    command_chosen = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._done: list[bool] = []
        self._is_wanted = not session.plan.experiments
        self._steps, self.step = STEPS, STEPS[0]
        self.setAccessibleName("Guide to a new plan")
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(self.palette().ColorRole.Base)
        self.setAutoFillBackground(True)
        self.words = widgets.label(wraps=True)
        self.step_buttons = [QToolButton() for _ in STEPS]
        self.buttons = [QPushButton() for _ in range(max(len(step.commands) for step in STEPS))]
        self.close_button = QToolButton(autoRaise=True)
        self.close_button.setText("Close")
        self.close_button.setToolTip("Help > Guide to a new plan brings it back")
        self.close_button.clicked.connect(lambda: self.set_wanted(False))
        steps, below, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for number, button in enumerate(self.step_buttons):
            button.setCheckable(True)
            button.setAutoRaise(True)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.clicked.connect(partial(self._show_step, number))
            steps.addWidget(button)
        steps.addStretch()
        steps.addWidget(self.close_button)
        below.addWidget(self.words, 1)
        for number, push_button in enumerate(self.buttons):
            push_button.clicked.connect(partial(self._run, number))
            below.addWidget(push_button)
        column.setContentsMargins(8, 3, 4, 3)
        column.setSpacing(2)
        column.addLayout(steps)
        column.addLayout(below)
        session.document.opened.connect(self._start)
        session.listen(self, self._follow, session.document, session.options, session.preview)
        self.hide()

    def set_wanted(self, is_wanted: bool) -> None:
        self._is_wanted, self._done = is_wanted, []
        self._follow()

    def _start(self) -> None:
        self._is_wanted, self._done = not self._session.plan.experiments, []

    def _run(self, number: int, _checked: bool = False) -> None:
        self.command_chosen.emit(list(self.step.commands.values())[number])

    def _show_step(self, place: int, _checked: bool = False) -> None:
        step = self._steps[place]
        self.step, titles = step, list(step.commands)
        self.words.setText(step.words)
        for number, (each, button) in enumerate(zip(self._steps, self.step_buttons, strict=True), 1):
            button.setText(f"{number}. {each.title}")
            button.setChecked(each is step)
        for number, push_button in enumerate(self.buttons):
            push_button.setText(titles[number] if number < len(titles) else "")
            push_button.setVisible(number < len(titles))
        self._offer_what_can_run()

    def _offer_what_can_run(self) -> None:
        for command, button in zip(self.step.commands.values(), self.buttons, strict=False):
            is_ready, needs = _NEEDS.get(command, (lambda _: True, ""))
            button.setEnabled(is_ready(self._session.plan))
            button.setToolTip("" if button.isEnabled() else needs)

    def _follow(self) -> None:
        session = self._session
        if session.dragging.is_active:
            return
        if (steps := ORBIT_STEPS if session.plan.is_in_earth_orbit else STEPS) is not self._steps:
            self._steps, self._done = steps, []
        if self._is_wanted and (done := [step.is_done(session.plan) for step in steps]) != self._done:
            self._is_wanted = not (self._done and all(done))
            self._done = done
            self._show_step(done.index(False) if False in done else -1)
        if self._is_wanted:
            self._offer_what_can_run()
            for is_done, button in zip(self._done, self.step_buttons, strict=True):
                button.setIcon(session.theme.icon("valid" if is_done else "candidate"))
                button.setToolTip("Done" if is_done else "Not done yet")
        # A planner's bar takes its place.
        self.setVisible(self._is_wanted and not session.preview.planner)
