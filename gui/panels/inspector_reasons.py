"""The Inspector's "Why?": one sentence on the current task, and the chain behind each bound on request."""

import html
from collections.abc import Iterable

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QTextBrowser

from netlander.gui.session import Session
from netlander.model.task_bounds import EST, LST, SHORTEST, end_of, start_of
from netlander.model.units import format_duration, printable
from netlander.model.wording import listed
from netlander.workbench.explain import phrases
from netlander.workbench.explain.bound_reasons import BoundReasons, read_bound_reasons
from netlander.workbench.explain.sentences import BOUNDS

_MOST_NAMES, _MOST_NAMES_IN_DRAG = 12, 4
_SUBJECTS = {
    "floating": "It starts",
    "placed": "If released, it would start",
    "candidate": "If selected, it would start",
}


def _text(words: str) -> str:
    return html.escape(printable(words))


class Reasons(QTextBrowser):
    """One chain at a time is unfolded, and that one is highlighted in the other views."""

    def __init__(self, session: Session) -> None:
        super().__init__(openLinks=False)
        self._session, self._html = session, ""
        self._name: str | None = None
        self._reasons: BoundReasons | None = None
        self._unfolded: int | None = None
        self.setAccessibleName("Why?")
        self.anchorClicked.connect(self._follow_link)

    def explain(self, task: int | None) -> None:
        """`task` is numbered as in the displayed plan."""
        session = self._session
        name = None if task is None else session.displayed_analysis.plan.experiments[task].id
        is_same, self._name, self._reasons = name == self._name, name, None
        self._unfolded = self._unfolded if is_same else None
        if task is None:
            parts = []
        elif session.dragging.is_active:
            parts = self._in_drag()
        else:
            parts = self._in_preview(task) if session.displayed.is_preview else self._at_rest(task)
        style = f"<style>p {{ margin: 0 0 4px 0 }} a {{ color: {session.theme.accent} }}</style>"
        if (page := style + "".join(f"<p>{part}</p>" for part in parts if part)) != self._html:
            place, self._html = self.verticalScrollBar().value() if is_same else 0, page
            self.setHtml(page)
            self.verticalScrollBar().setValue(place)

    def _in_drag(self) -> list[str]:
        """Only what holds at this very move. The chains would take a second propagation."""
        drag, lead = self._session.dragging.bar, "A contact is being dragged."
        if drag and drag.stopped_by:
            lead = f"The drag is stopped by {drag.stopped_by}."
        elif drag:
            lead = (
                f"The drag is forced past {drag.forced_past}." if drag.forced_past else "It is being dragged."
            )
        return [_text(lead), self._limits(self._session.derived.downstream, _MOST_NAMES_IN_DRAG)]

    def _at_rest(self, task: int) -> list[str]:
        derived = self._session.derived
        self._reasons, plan = derived.bound_reasons, self._session.plan
        if plan.experiments[task].has_started(plan.now):
            lead = "It has started, so its dates can only be corrected, by marking it as done or failed."
            return [lead, self._gap(), self._limits(derived.downstream, _MOST_NAMES)]
        return self._explained(task, self._reasons, derived.downstream) if self._reasons else []

    def _in_preview(self, task: int) -> list[str]:
        session, analysis = self._session, self._session.displayed_analysis
        experiment, dependants = analysis.plan.experiments[task], analysis.dependants(task)
        if experiment.state == "floating":
            return self._explained(task, read_bound_reasons(analysis, task), dependants)
        if not experiment.placement:
            return ["In this preview it is not selected."]
        lead = f"In this preview it runs from {session.clock.span(*experiment.placement)}."
        return [_text(lead), self._gap(), self._limits(dependants, _MOST_NAMES)]

    def _explained(self, task: int, reasons: BoundReasons, dependants: set[int]) -> list[str]:
        session = self._session
        parts = [self._lead(task, reasons), self._gap()]
        for side, (name, time, chain) in enumerate(
            zip(BOUNDS, reasons.bounds, reasons.reasons, strict=False)
        ):
            is_open = side == self._unfolded
            line = f'<a name="why{side}"></a><b>{name.capitalize()}</b> {_text(session.clock.format(time))} '
            line += f'<a href="why:{side}">{"Hide" if is_open else "Why?"}</a>'
            if is_open:
                steps = "<br>".join(f"<b>{n}.</b> {_text(step)}" for n, step in enumerate(chain, 1))
                line += f'<br><span style="color: {session.theme.muted}">{steps}</span>'
            parts.append(line)
        parts.append(f"<b>Duration</b> {phrases.describe_range(*reasons.bounds[SHORTEST:])}")
        for mode, cause in reasons.modes.items():
            parts.append(
                f"<b>Mode {_text(mode)}</b> {_text(f'is ruled out. {cause}' if cause else 'is possible.')}"
            )
        if reasons.constrained_by:
            parts.append(f"<b>Limited by</b> {self._names(reasons.constrained_by, _MOST_NAMES)}")
        return [*parts, self._limits(dependants, _MOST_NAMES)]

    def _lead(self, task: int, reasons: BoundReasons) -> str:
        state = self._session.displayed_analysis.plan.experiments[task].state
        if not reasons.fits:
            verb = "is" if state == "floating" else "would be"
            return f"<b>It {verb} in a conflict</b>, and the limits below are those that held before it."
        early, late = (self._session.clock.format(reasons.bounds[side]) for side in (EST, LST))
        why_early, why_late = reasons.causes[EST], reasons.causes[LST]
        if why_early == why_late:
            dates = f"at {early}" if early == late else f"between {early} and {late}"
            return _text(f"{_SUBJECTS[state]} {dates}, because of {why_early}.")
        return _text(
            f"{_SUBJECTS[state]} no earlier than {early}, because of {why_early}, "
            f"and no later than {late}, because of {why_late}."
        )

    def _gap(self) -> str:
        """Between two selected tasks."""
        session, analysis = self._session, self._session.displayed_analysis
        if len(session.selection.tasks) != 2:
            return ""
        tasks = [
            task for task in map(session.displayed.task_shown, session.selection.tasks) if task is not None
        ]
        if len(tasks) != 2:
            return ""
        first, second = sorted(tasks, key=lambda task: analysis.task_bounds[task, :SHORTEST].sum())
        least, most = map(format_duration, analysis.distance(end_of(first), start_of(second)))
        name = analysis.problem.name
        words = f"from the end of {name(first)} to the start of {name(second)}"
        return f"<b>Gap</b> {_text(words)}: at least {least}, at most {most}."

    def _limits(self, tasks: set[int], most: int) -> str:
        names = self._names(tasks, most) or "no other request's dates or duration"
        return f"<b>It limits</b> {names}"

    def _names(self, tasks: Iterable[int], most: int) -> str:
        name, ordered = self._session.displayed_analysis.problem.name, sorted(tasks)
        links = [f'<a href="task:{task}">{_text(name(task))}</a>' for task in ordered[:most]]
        return listed(links + [""] * (len(ordered) - len(links)), most)

    def _follow_link(self, address: QUrl) -> None:
        session, number = self._session, int(address.path())
        if address.scheme() == "task":
            if (task := session.displayed.task_in_plan(number)) is not None:
                session.select([task], reveal=True)
        elif (current := session.selection.current) is not None:
            self._unfolded = None if number == self._unfolded else number
            if self._reasons and self._unfolded is not None:
                session.show_finding(self._reasons.lights[number])
            else:
                session.select(session.selection.tasks)
            self.explain(session.displayed.task_shown(current))
            if self._unfolded is not None:
                self.scrollToAnchor(f"why{number}")
