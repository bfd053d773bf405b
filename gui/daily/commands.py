"""The commands that bring a plan up to date: now, measurements, and what really happened."""

from datetime import UTC, datetime

from netlander.gui.actions.command import Command
from netlander.gui.daily import updating
from netlander.gui.daily.measurement_form import MeasurementForm
from netlander.gui.daily.outcome_form import OutcomeForm
from netlander.gui.editing.forms import Form
from netlander.gui.host import Host
from netlander.gui.widgets import basic as widgets
from netlander.model.errors import PlanError
from netlander.model.values import FLAG, TIME, optional
from netlander.workbench.edits import outcomes
from netlander.workbench.edits.contact_edits import contact_of
from netlander.workbench.edits.now import Updated, set_now
from netlander.workbench.tables.table import PROBE, Column, Values

_NOW = Column("now", "Now", optional(TIME), "In any time system. Empty: all is still to come")
_NOW_WORDS = (
    "What has started by then is frozen, and levels before it are history. Nothing that floats can start "
    "before it, so a request whose window has passed becomes a conflict."
)


def _pointed(host: Host) -> int | None:
    """The round time that the pointer is on, or was last on."""
    axis = host.timeline.axis
    if axis.last_cursor is None:
        return None
    return min(max(round(axis.last_cursor / axis.nudge) * axis.nudge, 0), host.session.plan.horizon)


def _move_now(host: Host, time: int | None) -> bool:
    return _take(
        host, "Clear now" if time is None else "Set now", set_now(host.session.plan, time, host.session.clock)
    )


def _take(host: Host, label: str, updated: Updated) -> bool:
    if (is_done := updating.apply(host.session, label, updated)) and updated.notes:
        widgets.inform(host.window, label, [updated.summary, *updated.notes])
    return is_done


def _ask_now(host: Host) -> None:
    session, chosen = host.session, list[int | None]()

    def check(values: Values) -> None:
        chosen.append(set_now(session.plan, values["now"], session.clock).plan.now)

    if Form(host.window, session, "Set now", _NOW_WORDS).fill((_NOW,), {"now": session.plan.now}, check):
        _move_now(host, chosen[-1])


def _now_at_pointer(host: Host) -> None:
    if (time := _pointed(host)) is None:
        host.session.tell("Point at a time on the chart first.")
    else:
        _move_now(host, time)


def _now_from_clock(host: Host) -> None:
    _move_now(host, host.session.clock.since_epoch(datetime.now(UTC).replace(microsecond=0)))


def _measure(host: Host) -> None:
    now = host.session.plan.now
    MeasurementForm(host.window, host.session).ask((_pointed(host) or 0) if now is None else now)


def _unmark(host: Host) -> None:
    session, tasks = host.session, host.session.selection.tasks
    label = f"Take back the mark of {session.editor.subject(tasks)}"
    updating.apply(session, label, outcomes.unmark(session.plan, tasks))


def _ask_missed(host: Host) -> None:
    """It offers the last contact that has begun on the probe in focus."""
    session, plan = host.session, host.session.plan

    def take(values: Values) -> None:
        if not session.may_edit():
            raise PlanError("accept or discard the planner's proposal first")
        which = contact_of(plan, values["probe"], values["time"], session.clock)
        updating.set_missed(session, which, values["missed"])

    probe = next(each for each in (plan.probes[session.selection.probe], *plan.probes) if each.contacts)
    starts = sorted(contact.start for contact in probe.contacts)
    last = max((start for start in starts if start < (plan.now or 0)), default=starts[0])
    columns = PROBE, Column("time", "Any time in the contact", TIME), Column("missed", "Missed", FLAG)
    words = "A missed contact frees no memory. Its radio power still counts."
    Form(host.window, session, "Mark a contact", words).fill(
        columns, {"probe": probe.id, "time": last, "missed": True}, take
    )


def _has_selection(host: Host) -> bool:
    return bool(host.session.selection.tasks)


def _has_mark(host: Host) -> bool:
    return any(host.session.plan.experiments[task].outcome for task in host.session.selection.tasks)


COMMANDS = (
    Command("set-now", "Set &now…", _ask_now),
    Command("now-at-pointer", "Set now at the &pointer", _now_at_pointer, "N"),
    Command("now-from-clock", "Set now from the computer's &clock", _now_from_clock),
    Command(
        "clear-now",
        "C&lear now",
        lambda host: _move_now(host, None),
        is_enabled=lambda host: host.session.plan.now is not None,
    ),
    Command(
        "measure",
        "Enter a m&easurement…",
        _measure,
        is_enabled=lambda host: any(probe.power or probe.memory for probe in host.session.plan.probes),
    ),
    Command(
        "mark-done",
        "Mark as d&one…",
        lambda host: OutcomeForm(host.window, host.session, "done").ask(),
        is_enabled=_has_selection,
    ),
    Command(
        "mark-failed",
        "Mark as &failed…",
        lambda host: OutcomeForm(host.window, host.session, "failed").ask(),
        is_enabled=_has_selection,
    ),
    Command("unmark", "Take the mark &back", _unmark, is_enabled=_has_mark, is_shown=_has_mark),
    Command(
        "mark-missed",
        "Mark a contact as m&issed…",
        _ask_missed,
        is_enabled=lambda host: any(probe.contacts for probe in host.session.plan.probes),
    ),
)
ON_RUNS = "mark-done", "mark-failed", "unmark"
ITEMS = "set-now", "now-at-pointer", "now-from-clock", "clear-now", None, "measure", *ON_RUNS, "mark-missed"
