"""The commands that add, remove and move requests."""

from collections.abc import Collection
from dataclasses import replace

from PySide6.QtWidgets import QApplication, QWidget

from netlander.gui.editing.forms import Form, agrees, choice
from netlander.gui.editing.setup_dialog import SetupDialog
from netlander.gui.session import Session
from netlander.gui.widgets import basic as widgets
from netlander.model.editing import requests, shifting, sparing
from netlander.model.editing.consequences import consequences
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Link, Plan, Point
from netlander.model.plan_file import checked
from netlander.model.units import HOUR
from netlander.model.values import DURATION, FLAG, GAP, NAME, TIME, WHOLE, at_least, optional
from netlander.resources.satellites.following import follow_orbits
from netlander.workbench.tables.experiments import LINKS, REQUESTS, TEAM, request_from, request_values
from netlander.workbench.tables.table import Column, Values

_ASKED = ("probe", "mode", "opens", "closes", "shortest", "longest", "priority")
_SELECTION, _AFTER, _ALL = "The selection", "Everything from a time on", "All requests"
_WHOLE = "The whole plan, with contacts and sunlight"


class Builder:
    """Asks for what an edit of the requests needs, warns of what it would take away, and makes it."""

    def __init__(self, window: QWidget, session: Session) -> None:
        self._window, self._session = window, session

    def propose(
        self, label: str, plan: Plan, intended: Collection[str] = (), losses: Collection[str] = ()
    ) -> bool:
        """Make a change, once its losses are agreed to, and select what it adds."""
        session, old = self._session, self._session.plan
        if not session.may_edit():
            return False
        if not agrees(
            QApplication.activeModalWidget() or self._window,
            label,
            [*consequences(old, checked(plan), intended), *losses],
        ):
            return False
        session.edit(lambda editor: editor.rewrite(label, plan))
        if added := range(len(old.experiments), len(plan.experiments)):
            session.select(reversed(added))
        return True

    def set_up(self, page: str) -> None:
        self._session.end_drag()
        if self._session.may_edit():
            widgets.run_dialog(SetupDialog(self._window, self._session, page))

    def new_request(
        self, probe: int | None = None, instrument: str | None = None, window: tuple[int, int] | None = None
    ) -> None:
        plan = self._session.plan
        if not (plan.probes and plan.modes):
            page = "Modes" if plan.probes else "Probes"
            words = f"A request needs a probe and a mode. This plan has no {page.lower()} yet."
            if widgets.ask(self._window, "New request", words, f"Add {page.lower()}", "Cancel") != "Cancel":
                self.set_up(page)
            return
        mode = next((mode for mode in plan.modes if mode.instrument == instrument), plan.modes[0])
        owner = plan.probes[self._session.selection.probe if probe is None else probe].id
        columns = (
            Column("id", "Name", optional(NAME), "Empty: named after the mode"),
            *(column for key in _ASKED for column in REQUESTS.columns if column.key == key),
            *([TEAM] if plan.all_teams else []),
            Column("is_network", "Network: on all probes together, all or nothing", FLAG),
            Column("repeats", f"Repeat every {plan.day_name}", FLAG),
        )

        def add(values: Values) -> bool:
            name = values["id"] or Names(e.id for e in plan.experiments).new(values["mode"])
            request = request_from(values | {"id": name}, plan)
            new = (
                requests.add_network(plan, request)
                if values["is_network"]
                else requests.with_added(plan, [request])
            )
            if values["repeats"]:
                new = requests.repeat(
                    new, range(len(plan.experiments), len(new.experiments)), plan.day_length
                )
            return self.propose(f"Add {name}", new)

        first = request_values(Experiment("", owner, mode.id, window or (0, plan.horizon)))
        self._form("New request").fill(columns, first, add)

    def new_link(self, source: Point | None = None, target: Point | None = None) -> None:
        """By default, from the end of the first selected request to the start of the last."""
        plan, tasks = self._session.plan, self._session.selection.tasks or [0, -1]
        source = source or Point(plan.experiments[tasks[0]].id, "end")
        target = target or Point(plan.experiments[tasks[-1]].id, "start")
        name = Names(link.id for link in plan.constraints).new(
            f"{source.experiment} before {target.experiment}"
        )

        def add(values: Values) -> bool:
            if values["min"] is None and values["max"] is None:
                raise PlanError("give a least gap, a greatest gap, or both")
            return self.propose(
                f"Add link {values['id']}", replace(plan, constraints=(*plan.constraints, Link(**values)))
            )

        words = "The time from the first point to the second. Both 0 makes them happen together."
        self._form("New link", words).fill(
            LINKS.columns[:5], {"id": name, "source": source, "target": target, "min": 0}, add
        )

    def delete(self) -> bool:
        self._session.end_drag()
        plan = self._session.plan
        spared = sparing.removable(plan, self._session.selection.tasks)
        names = [plan.experiments[task].id for task in spared.free]
        return self._propose_for("Delete {}", spared, requests.remove(plan, spared.free), names)

    def make_network(self) -> None:
        spared = sparing.yet_to_start(self._session.plan, self._session.selection.tasks)
        self._propose_for("Run {} on all probes", spared, requests.spread(self._session.plan, spared.free))

    def group(self) -> None:
        plan, tasks = self._session.plan, self._session.selection.tasks
        name = plan.experiments[tasks[0]].group or Names(e.group for e in plan.experiments).new("group")
        self.propose(f"Group {self._subject}", requests.group(plan, tasks, name))

    def ungroup(self) -> None:
        self.propose(
            f"Ungroup {self._subject}",
            requests.group(self._session.plan, self._session.selection.tasks, None),
        )

    def repeat(self) -> None:
        plan = self._session.plan
        tasks = {twin for task in self._session.selection.tasks for twin in requests.twins(plan, task)}
        columns = (
            Column(
                "period",
                "Every",
                at_least(DURATION, 1, "should be above 0"),
                f"As in 1 {plan.day_name} or 6 h",
            ),
            Column(
                "count",
                "Repeats",
                optional(at_least(WHOLE, 1, "should be 1 or more")),
                "Empty: as many as fit",
            ),
        )
        self._form("Repeat", "Windows, dates and the links among the selection are repeated.").fill(
            columns,
            {"period": plan.day_length},
            lambda values: self.propose(f"Repeat {self._subject}", requests.repeat(plan, tasks, **values)),
        )

    def shift(self, since: float | None) -> None:
        self._session.end_drag()
        plan, selection = self._session.plan, self._session.selection.tasks
        columns = (
            choice("scope", "Move", *([_SELECTION] if selection else []), _AFTER, _ALL, _WHOLE),
            Column("since", "From the time", TIME),
            Column("distance", "Later by", GAP, f"As in 1h20, or -1 {plan.day_name} for earlier"),
            Column("moves_windows", "Move the requested windows too", FLAG),
        )

        def move(values: Values) -> bool:
            if values["scope"] == _WHOLE:
                if held := {
                    t: why for t, why in sparing.frozen_in(plan).items() if plan.experiments[t].placement
                }:
                    raise PlanError(f"that would move {sparing.with_reasons(plan, held)}")
                later = checked(shifting.shift_whole(plan, values["distance"]))
                return self.propose("Shift the whole plan", follow_orbits(later, plan))
            tasks = {
                _SELECTION: sorted({twin for task in selection for twin in requests.twins(plan, task)}),
                _AFTER: shifting.starting_from(plan, values["since"]),
                _ALL: list(range(len(plan.experiments))),
            }[values["scope"]]
            if not tasks:
                raise PlanError("no request starts at that time or later")
            spared = sparing.shiftable(plan, tasks, values["distance"])
            if not spared.free:
                raise PlanError(f"nothing can move. {spared.words}")
            new = shifting.shift(plan, spared.free, values["distance"], values["moves_windows"])
            return self._propose_for("Shift {}", spared, new)

        has_satellite = any(probe.satellite for probe in plan.probes)
        words = "A satellite's sunlight and passes follow its orbit, so its contacts may fall out of view."
        self._form("Shift", words if has_satellite else "").fill(
            columns, {"since": round(since or 0), "distance": HOUR, "moves_windows": True}, move
        )

    def _propose_for(
        self, label: str, spared: sparing.Spared, plan: Plan, intended: Collection[str] = ()
    ) -> bool:
        """A change of the tasks that are free, whose name goes into the label. Says which were left."""
        subject = self._session.editor.subject(spared.free)
        is_done = bool(spared.free) and self.propose(label.format(subject), plan, intended)
        if spared.words and (is_done or not spared.free):
            self._session.tell(spared.words)
        return is_done

    @property
    def _subject(self) -> str:
        return self._session.editor.subject(self._session.selection.tasks)

    def _form(self, title: str, words: str = "") -> Form:
        return Form(self._window, self._session, title, words)
