"""The requests of the displayed plan as rows: their cells, their order, and the tick that selects one."""

import re
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from netlander.gui.gantt.hints import describe_task
from netlander.gui.panels.clock_name import clock_name
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.widgets.cell_table import AnyIndex, Cell, CellModel, Column, Row
from netlander.model.arrays import Floats, Ints
from netlander.model.plan import Experiment, Mode
from netlander.model.terms import rules_in_words
from netlander.model.units import format_bits, format_energy, format_number, printable
from netlander.workbench.explain.journeys import arriving_briefly, teller
from netlander.workbench.explain.short_forms import short_duration, short_range, short_span, short_time
from netlander.workbench.queries.delivery import Journey, deliveries_of
from netlander.workbench.queries.request_conditions import conditions_in_words
from netlander.workbench.queries.run_figures import run_figures

Role, Flag = Qt.ItemDataRole, Qt.ItemFlag
NAME, STATE, START, DURATION, SLACK, PRIORITY, ENERGY, DATA, PROBE, MODE, VALUE, CONDITIONS, TEAM = range(13)
ON_EARTH = TEAM + 1
_COLUMNS = (
    Column("Request", "A tick selects it for the plan. Right-click here to choose the columns."),
    Column("State", "Of a request that is not selected, the background check says whether it fits"),
    Column("Start", "Its start, or the earliest (≥) and the latest that are still possible", True),
    Column("Duration", "Its duration, or the shortest and the longest that are still possible", True),
    Column("Slack", "From its earliest start to its latest. A placed run has none.", True),
    Column("Priority", "Higher is worth more", True),
    Column("Energy", "Its power times its duration", True),
    Column("Data", "Its data rate times its duration", True),
    Column("Probe", "The probe that runs it"),
    Column("Mode", "The mode that it asks for"),
    Column("Value/h", "Adds to its priority for each hour that it runs", True),
    Column("Conditions", "When it may run, by its own conditions and its mode's"),
    Column("Team", "Who asked for it"),
    Column(
        "On Earth",
        "When all its data is on Earth. While others float: at the earliest (≥), or so far (≈).",
        True,
    ),
)
# In the order in which they are sorted.
STATES = CONFLICT, PLACED, FLOATING, FITS, NO_ROOM, CANDIDATE = (
    "conflict",
    "placed",
    "floating",
    "fits",
    "no room",
    "candidate",
)
_NUMBER = re.compile(r"\d+")


def _ranks(words: Sequence[str]) -> Ints:
    """Each one's place in an order that puts `e2` before `e10`."""
    ordered = sorted(
        set(words), key=lambda each: (_NUMBER.sub(lambda n: n[0].zfill(20), each.casefold()), each)
    )
    rank = {each: number for number, each in enumerate(ordered)}
    return np.array([rank[each] for each in words], np.int64)


def _arrival_keys(journeys: Sequence[Journey | None]) -> Floats:
    """What never arrives is the latest of all, and runs with no data are listed last either way."""
    times = (np.nan if not own else np.inf if own.on_earth is None else own.on_earth for own in journeys)
    return np.array(list(times), float)


@guarded
class RequestsModel(CellModel):
    """A row for each of `tasks`, which are numbered as in the displayed plan.

    `names` are the ids of all its requests, and `labels` what the first column shows of them.
    """

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(_COLUMNS, parent)
        self._session = session
        self.tasks: list[int] = []
        self.names: list[str] = []
        self.labels: list[str] = []
        self._name_ranks: Ints | None = None
        # Each task's row, with all that a drag can change of it. A move changes few rows.
        self._worded: dict[int, tuple[object, Row]] = {}

    def show(self, tasks: list[int]) -> None:
        names = [experiment.id for experiment in self._session.displayed_analysis.plan.experiments]
        if names != self.names:
            self.names, self.labels, self._name_ranks = names, list(map(printable, names)), None
        self.tasks, self._worded, start = tasks, {}, _COLUMNS[START]
        clock = self._session.clock
        self.set_column(START, Column(f"Start ({clock_name(clock)})", f"{start.hint} ({clock.title})", True))
        self.set_count(len(tasks))

    def names_in(self, column: int) -> Sequence[str]:
        plan = self._session.displayed_analysis.plan
        if column == TEAM:
            return [team.id for team in plan.all_teams]
        if column == CONDITIONS:
            records: list[Mode | Experiment] = [*plan.modes, *plan.experiments]
            limited = (r for r in records if r.during or r.outside or r.local_time_h)
            return list({", ".join(rules_in_words(record)) for record in limited})
        return [
            each.id for each in (plan.probes if column == PROBE else plan.modes if column == MODE else ())
        ]

    def conditions(self, task: int) -> str:
        analysis = self._session.displayed_analysis
        return conditions_in_words(analysis.problem.limits, analysis.plan.experiments[task])

    @property
    def follows_data(self) -> bool:
        return self._session.options.follows_data(self._session.displayed_analysis.plan)

    def follow_data(self) -> None:
        self._session.options.set_follows_data(True)

    def journeys(self, tasks: Sequence[int]) -> list[Journey | None]:
        plan = self._session.displayed_analysis.plan
        if not self.follows_data:
            return [None] * len(tasks)
        return [deliveries_of(plan).journey(plan.experiments[task]) for task in tasks]

    def state(self, task: int) -> str:
        session, analysis = self._session, self._session.displayed_analysis
        if task in analysis.tasks_in_conflict:
            return CONFLICT
        fits = None if session.displayed.is_preview else session.results.fits.get(task)
        return analysis.plan.experiments[task].state if fits is None else FITS if fits else NO_ROOM

    def sort_tasks(self, column: int, is_descending: bool) -> None:
        """A range is sorted by its least, or by its most when the greatest come first."""
        keys = self._keys(column, int(is_descending))[self.tasks]
        order = np.argsort(-keys if is_descending else keys, kind="stable")
        self.tasks = np.array(self.tasks, np.int64)[order].tolist()
        self.forget()

    def _keys(self, column: int, side: int) -> Ints | Floats:
        analysis = self._session.displayed_analysis
        experiments = analysis.plan.experiments
        if column == NAME:
            self._name_ranks = _ranks(self.names) if self._name_ranks is None else self._name_ranks
            return self._name_ranks
        if column in (PROBE, MODE):
            return _ranks([each.probe if column == PROBE else each.mode for each in experiments])
        if column == CONDITIONS:
            return _ranks(list(map(self.conditions, range(len(experiments)))))
        if column == TEAM:
            return _ranks([each.team or "" for each in experiments])
        if column == ON_EARTH:
            return _arrival_keys(self.journeys(range(len(experiments))))
        if column == VALUE:
            return np.array([each.value_per_hour for each in experiments], float)
        if column == STATE:
            return np.array([STATES.index(self.state(task)) for task in range(len(experiments))], np.int64)
        if column == PRIORITY:
            return np.array([each.priority for each in experiments], float)
        figures = run_figures(analysis)
        if column == SLACK:
            return figures.slack
        if column in (START, DURATION):
            return (figures.start if column == START else figures.duration)[:, side]
        return (figures.energy_wh if column == ENERGY else figures.data_bit)[:, side]

    def task_at(self, row: int) -> int | None:
        """None for a row that an edit has just removed."""
        count = len(self._session.displayed_analysis.plan.experiments)
        return self.tasks[row] if 0 <= row < len(self.tasks) and self.tasks[row] < count else None

    def hint(self, row: int) -> list[str]:
        task = self.task_at(row)
        return [] if task is None else describe_task(self._session.displayed_analysis, task)

    def make_rows(self, rows: Sequence[int]) -> list[Row]:
        analysis, wanted = self._session.displayed_analysis, list(map(self.task_at, rows))
        tasks = [task for task in wanted if task is not None]
        figures, made = run_figures(analysis, tasks), dict[int | None, Row]()
        ranges = np.hstack((figures.start, figures.duration, figures.energy_wh, figures.data_bit)).tolist()
        for task, own, journey in zip(tasks, ranges, self.journeys(tasks), strict=True):
            experiment = analysis.plan.experiments[task]
            facts = experiment, task in analysis.tasks_in_conflict, self.labels[task], own, journey
            if task not in self._worded or self._worded[task][0] != facts:
                self._worded[task] = facts, self._row(task, own, journey)
            made[task] = self._worded[task][1]
        return [made.get(task, (Cell(),) * len(_COLUMNS)) for task in wanted]

    def _row(self, task: int, ranges: list[float], journey: Journey | None) -> Row:
        """`ranges` has the least and the most of its start, duration, energy and data."""
        session, plan = self._session, self._session.displayed_analysis.plan
        experiment, state = plan.experiments[task], self.state(task)
        state = experiment.outcome if experiment.outcome and state == PLACED else state
        first, last, shortest, longest, least_wh, most_wh, least_bit, most_bit = ranges
        start = short_span(session.clock, plan.horizon, first, last)
        earliest = None if first == last else f"≥ {short_time(session.clock, plan.horizon, first)}"
        words = (
            short_duration(shortest, longest),
            "" if experiment.placement else short_duration(last - first),
            format_number(experiment.priority),
            short_range(format_energy, least_wh, most_wh),
            short_range(format_bits, least_bit, most_bit),
            printable(experiment.probe),
            printable(experiment.mode),
            format_number(experiment.value_per_hour) if experiment.value_per_hour else "",
            printable(self.conditions(task)),
            printable(experiment.team or ""),
            arriving_briefly(journey, teller(session.clock, plan)),
        )
        is_muted = not experiment.selected
        return (
            Cell(self.labels[task], None, is_muted),
            Cell(state.replace(CANDIDATE, "left out"), session.theme.icon(state), short=""),
            Cell(start, None, is_muted, earliest),
            *(Cell(each, None, is_muted) for each in words),
        )

    def flags(self, index: AnyIndex) -> Qt.ItemFlag:
        return Flag.ItemIsEnabled | Flag.ItemIsSelectable | Flag.ItemIsUserCheckable

    def data(self, index: AnyIndex, role: int = Role.DisplayRole) -> object:
        is_about_name = role in (Role.CheckStateRole, Role.AccessibleTextRole) and index.column() == NAME
        if not is_about_name or (task := self.task_at(index.row())) is None:
            return super().data(index, role)
        experiment = self._session.displayed_analysis.plan.experiments[task]
        if role == Role.AccessibleTextRole:
            return printable(experiment.id)
        return Qt.CheckState.Checked if experiment.selected else Qt.CheckState.Unchecked

    def setData(self, index: AnyIndex, value: object, role: int = Role.EditRole) -> bool:
        """Ticks the whole selection, if the row is in it, and shows the row's probe and its lane."""
        task, session = self.task_at(index.row()), self._session
        if task is None or not session.may_edit():
            return False
        tasks = session.selection.tasks if task in session.selection.tasks else [task]
        is_wanted = not session.plan.experiments[task].selected
        with session.batch():
            is_done = session.set_selected(tasks, is_wanted)
            session.selection.focus_probe(session.editor.analysis.problem.probe_of.item(task))
        session.selection.reveal_task(task)
        return is_done
