"""Asks for the real dates of the selected runs, and marks them as done or failed."""

from PySide6.QtWidgets import QWidget

from netlander.gui.daily import updating
from netlander.gui.editing.forms import Form
from netlander.gui.session import Session
from netlander.model.errors import PlanError
from netlander.model.units import printable
from netlander.model.values import FLAG, GAP, TIME, optional
from netlander.model.wording import counted, listed
from netlander.workbench.edits import outcomes
from netlander.workbench.edits.outcomes import Dates, Outcome
from netlander.workbench.tables.table import Column, Values

_DATES = Column("start", "Started", TIME), Column("end", "Ended", TIME)
_DELAY = Column("delay", "All ran later by", GAP, "As in 5 min, or -30 s if earlier")
_MOVES_NOW = Column("moves_now", "Move now to the end, if that is later", FLAG)
_RETRY = (
    Column("is_retried", "Request it again", FLAG),
    Column("opens", "Not before", optional(TIME), "Empty: its own window, or else the rest of the plan"),
    Column("closes", "Not after", optional(TIME), "Empty: its own window, or else the rest of the plan"),
)


class OutcomeForm(Form):
    """One run has its two dates. Several keep their own, with a delay that they share."""

    def __init__(self, parent: QWidget, session: Session, outcome: Outcome) -> None:
        self._outcome, self._planned, guessed = outcome, dict[int, Dates](), []
        for task in session.selection.tasks:
            run = session.plan.experiments[task]
            planned = outcomes.planned_dates(session.plan, run, outcome)
            self._planned[task] = planned or _likely_dates(session, task)
            guessed += [run.id] * (planned is None)
        names = [session.plan.experiments[task].id for task in self._planned]
        if len(names) == 1:
            words = f"The real dates of {names[0]}." + " It had none, so these are a guess." * bool(guessed)
        elif guessed:
            raise PlanError(f"There are no planned dates for {listed(guessed)}. Mark each of those alone.")
        else:
            words = f"{counted(len(names), 'run')} keep their planned dates: {listed(names)}."
        if outcome == "failed":
            words += " A new request takes over the team, the group, and the links to what is still to come."
        super().__init__(parent, session, f"Mark as {outcome}", printable(words))

    def ask(self) -> None:
        plan, (task, (start, end)) = self._session.plan, next(iter(self._planned.items()))
        columns = [*(_DATES if len(self._planned) == 1 else [_DELAY]), _MOVES_NOW]
        values: Values = {"start": start, "end": end, "delay": 0, "moves_now": plan.now is None}
        values |= {"probe": plan.experiments[task].probe, "is_retried": True, "opens": None, "closes": None}
        self.fill([*columns, *(_RETRY if self._outcome == "failed" else ())], values, self._take)

    def _take(self, values: Values) -> bool:
        session, delay, opens, closes = self._session, values["delay"], values["opens"], values["closes"]
        dates = {task: (start + delay, end + delay) for task, (start, end) in self._planned.items()}
        if len(dates) == 1:
            dates = dict.fromkeys(dates, (values["start"], values["end"]))
        plan, window = session.plan, None
        if (opens, closes) != (None, None):
            window = (plan.now or 0) if opens is None else opens, plan.horizon if closes is None else closes
        if plan.now is None and not values["moves_now"]:
            raise PlanError("the plan has no now yet; let it move to the end of the run, or set it first")
        updated = outcomes.mark(
            plan,
            self._outcome,
            dates,
            session.clock,
            may_move_now=values["moves_now"],
            is_retried=values["is_retried"],
            window=window,
        )
        return updating.apply(
            session, f"Mark {session.editor.subject(list(dates))} as {self._outcome}", updated
        )


def _likely_dates(session: Session, task: int) -> Dates:
    """Its shortest run: as its window opens, but over by now."""
    plan, length = session.plan, session.analysis.problem.durations(task)[0]
    last = plan.horizon if plan.now is None else plan.now
    start = max(min(plan.experiments[task].window[0], last - length), 0)
    return start, start + length
