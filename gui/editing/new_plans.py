"""Starts a plan: blank, from the template, or from a time of the open one."""

from datetime import UTC, datetime

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from netlander.examples import cubesat, template
from netlander.gui.editing.forms import Fields, Form, choice
from netlander.gui.services.documents import Documents
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.model.plan_file import checked
from netlander.model.units import DAY, SOL, format_duration, printable
from netlander.model.values import TIME
from netlander.workbench.edits.carrying import Carried
from netlander.workbench.edits.roll_over import roll_over, usual_time
from netlander.workbench.tables.draft import GENERAL
from netlander.workbench.tables.table import Column, Values

_STARTS = {
    "Netlander: four sites, nine instruments": template.four_sites,
    "CubeSat in Earth orbit, with two stations": cubesat.template,
    "Blank": template.blank,
}
_CARRIED: dict[str, Carried] = {
    "The requests that were left out": "left out",
    "All requests": "all",
    "None": "none",
}
_LONGEST_TEMPLATE = 1000 * SOL


def new_plan(window: QWidget, session: Session, documents: Documents) -> None:
    def start(values: Values) -> bool:
        make = _STARTS[values.pop("start")]
        if make is template.four_sites and values["horizon"] > _LONGEST_TEMPLATE:
            raise PlanError("Horizon: the template covers up to 1,000 sols")
        return documents.start(checked(make(**values)))

    today = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    columns = (choice("start", "Start from", *_STARTS), *GENERAL[:3])
    Form(window, session, "New plan").fill(
        columns, {"name": "New plan", "epoch": today, "horizon": 7 * SOL}, start, _suit_horizon
    )


def _suit_horizon(fields: Fields) -> None:
    """Unless a horizon was typed, a satellite's is in days."""
    start, horizon = fields.entries["start"], fields.entries["horizon"]
    assert isinstance(start, QComboBox)
    assert isinstance(horizon, QLineEdit)
    on_mars, in_orbit = horizon.text(), format_duration(2 * DAY)

    def follow(title: str) -> None:
        if horizon.text() in (on_mars, in_orbit):
            horizon.setText(in_orbit if _STARTS[title] is cubesat.template else on_mars)

    start.currentTextChanged.connect(follow)


def next_plan(window: QWidget, session: Session, documents: Documents) -> None:
    def start(values: Values) -> bool:
        plan, notes = roll_over(
            session.editor.analysis,
            values["name"],
            _CARRIED[values["carried"]],
            values["time"],
            values["horizon"],
        )
        words = "\n".join(map(printable, notes or ["No probe has a memory or a battery."]))
        checked(plan)
        return widgets.ask(
            form, "Roll over", words, "Start the new plan", "Cancel"
        ) != "Cancel" and documents.start(plan)

    form = Form(
        window,
        session,
        "Roll over",
        "The new plan starts with the memory and charge of that time, and with all that is still to come.",
    )
    form.fill(
        (
            GENERAL[0],
            Column("time", "Start at", TIME),
            GENERAL[2],
            choice("carried", "Of what went before, carry over", *_CARRIED),
        ),
        {
            "name": f"After {session.plan.name}",
            "time": usual_time(session.plan),
            "horizon": session.plan.horizon,
        },
        start,
    )
