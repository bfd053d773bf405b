"""Each probe's chart and curves over the whole horizon, then the chart in stretches, to name its bars."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QPainter

from netlander.gui.curves.view import CurvesView
from netlander.gui.exchange.pictures import of_chart, of_legend, of_widget, paint_parts
from netlander.gui.exchange.report.flow import Flow
from netlander.gui.exchange.report.pages import HEIGHT, NOTE, WIDTH
from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.gantt.labels import Labels
from netlander.gui.gantt.view import GanttView
from netlander.gui.painting.text_metrics import screen_metrics
from netlander.gui.painting.theme import LIGHT
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import TimeAxis
from netlander.model.units import DAY, HOUR, MINUTE, SECOND
from netlander.model.wording import counted
from netlander.workbench.analysis import Analysis
from netlander.workbench.runtime.worker import DeepAnalysis

MOST_STRETCHES = 60  # for all probes together
_SMALLER = 0.8  # Stretches are printed smaller, so that fewer are needed.
_LEGEND, _LOWEST_PLOT, _HIGHEST_PLOT = 24, 95, 230
_LANES = HEIGHT - RULER - _LEGEND - 50  # What is left for them on a page, under a heading.
_LENGTHS = (
    *(count * unit for unit in (SECOND, MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(count * HOUR for count in (1, 2, 3, 6, 12)),
    *(count * 10**power * DAY for power in range(6) for count in (1, 2, 5)),
)


class _View(NamedTuple):
    """One probe over a stretch of time. `is_compact` is as for `GanttView.prefer_compact`."""

    probe: int
    start: int
    end: int
    is_compact: bool | None
    scale: float = 1.0


class _Chart(NamedTuple):
    """A view as it is laid out: the top of each lane and the bottom of the last, and the tasks in it."""

    view: _View
    edges: list[int]
    shown: set[int]
    named: set[int]

    @property
    def height(self) -> int:
        return self.edges[-1] - self.edges[0]

    def parts(self) -> list[tuple[int, int]]:
        """The top and height of what goes on each page. It is cut between lanes where that can be done."""
        found, top, room = [], self.edges[0], int(_LANES / self.view.scale)
        while top < self.edges[-1]:
            cut = max((edge for edge in self.edges if top < edge <= top + room), default=top + room)
            found.append((top, cut - top))
            top = cut
        return found

    def unnamed_in(self, others: "list[_Chart]") -> set[int]:
        """Its tasks that neither it nor any of the others names."""
        return self.shown.difference(self.named, *(chart.named for chart in others))


class Charts:
    """Draws with the window's own views, in a session of its own."""

    def __init__(self, analysis: Analysis, owner: QObject) -> None:
        self._session = session = Session(analysis.plan, None, LIGHT, owner, has_background=False)
        with session.batch():
            session.options.set_time_system(analysis.clock.system)
            session.options.set_shows_power(True)
            session.results.expect(session.plan, analysis.clock)
            session.results.take(DeepAnalysis(analysis))
        self._axis = axis = TimeAxis()
        self._gantt, self._curves = GanttView(session, axis), CurvesView(session, axis)
        self._legend = of_legend(session, WIDTH)
        self._shown: _View | None = None
        self._unnamed = 0

    def omissions(self) -> Iterator[str]:
        if self._unnamed:
            yield f"The charts have no room for the names of {counted(self._unnamed, 'bar')}."

    def write(self, flow: Flow, probe: int) -> None:
        plan = self._session.plan
        name, whole = plan.probes[probe].id, self._measure(_View(probe, 0, plan.horizon, None))
        self._curves.resize(WIDTH, 10 * HEIGHT)
        plots = len(self._curves.panes())
        if whole.height + plots * _LOWEST_PLOT > _LANES:
            thin = self._measure(whole.view._replace(is_compact=True))
            whole = thin if thin.height + plots * _LOWEST_PLOT <= _LANES or whole.height > _LANES else whole
        stretches = self._stretches(whole) if whole.unnamed_in([]) else []
        self._write_lanes(flow, f"{name}: the whole horizon", whole)
        if plots:
            if flow.room < plots * _LOWEST_PLOT:
                flow.new_page()
                flow.heading(f"{name}: memory, battery and power")
                flow.picture(RULER, partial(self._paint_lanes, whole.view, 0, 0))
            height = int(min(flow.room, plots * _HIGHEST_PLOT))
            flow.picture(height, partial(self._paint_curves, whole.view, height))
        for number, chart in enumerate(stretches, 1):
            span = self._session.clock.span(chart.view.start, chart.view.end)
            self._write_lanes(flow, f"{name}: detail {number} of {len(stretches)}, from {span}", chart)
        if unnamed := len(whole.unnamed_in(stretches)):
            self._unnamed += unnamed
            words = f"Left out, for want of room: the names of {counted(unnamed, 'bar')}."
            if stretches and (end := stretches[-1].view.end) < plan.horizon:
                words += f" There are no details after {self._session.clock.format(end)}."
            flow.paragraph(words, NOTE)

    def _stretches(self, whole: _Chart) -> list[_Chart]:
        """The longest that name every bar and fit a page each, or else the shortest that are allowed."""
        plan, probe = self._session.plan, whole.view.probe
        most = max(MOST_STRETCHES // len(plan.probes), 1)
        lengths = (length for length in reversed(_LENGTHS) if plan.horizon / most <= length < plan.horizon)
        *longer, shortest = plan.horizon, *lengths

        def cut(length: int, is_compact: bool | None) -> Iterator[_Chart]:
            starts = (min(start, plan.horizon - length) for start in range(0, plan.horizon, length))
            views = (_View(probe, start, start + length, is_compact, _SMALLER) for start in starts)
            return (chart for chart in map(self._measure, views) if chart.shown)

        for length in longer:
            charts = []
            for chart in cut(length, False):
                if len(chart.parts()) > 1:
                    break
                charts.append(chart)
            else:
                if not whole.unnamed_in(charts):
                    return charts
        # Too many pages: name the first bars in shorter stretches. Failing that, crowded lanes get thin rows.
        for length in (shortest, *[length for length in reversed(_LENGTHS) if length < shortest][:3]):
            charts = list(islice(cut(length, False), most))
            if sum(len(chart.parts()) for chart in charts) <= 1.5 * most:
                break
        else:
            charts = list(cut(shortest, None))
        return charts if whole.unnamed_in(charts) != whole.unnamed_in([]) else []

    def _write_lanes(self, flow: Flow, title: str, chart: _Chart) -> None:
        for number, (top, height) in enumerate(chart.parts()):
            taken = (RULER + height) * chart.view.scale
            flow.heading(f"{title}, continued" if number else title, taken + _LEGEND)
            flow.picture(taken, partial(self._paint_lanes, chart.view, top, height))
            flow.picture(_LEGEND, partial(paint_parts, parts=[self._legend]))

    def _show(self, view: _View) -> None:
        if view != self._shown:
            last, self._shown, self._axis.right = self._shown, view, round(WIDTH / view.scale)
            if not last or last.probe != view.probe:
                self._session.selection.focus_probe(view.probe)
                self._gantt.collapse_probes(True)  # Only one probe's lanes need laying out.
                self._gantt.toggle_lane((self._session.plan.probes[view.probe].id, None))
            self._axis.show(view.start, view.end)
            # That lays it out afresh, so the rows do not depend on which view came before.
            self._gantt.prefer_compact(view.is_compact)

    def _measure(self, view: _View) -> _Chart:
        self._show(view)
        rows = self._gantt.rows
        lanes = [lane for lane in rows.lanes if lane.probe == view.probe]
        edges = [*(lane.top for lane in lanes), lanes[-1].top + lanes[-1].height]
        frame = Frame(self._session, self._axis, rows, edges[0], RULER + edges[-1] - edges[0])
        tasks = np.array(lanes[0].tasks, np.int64)
        named = {label.task for label in Labels(frame, screen_metrics(self._gantt.font()))}
        return _Chart(view, edges, set(tasks[rows.is_in_view[tasks]].tolist()), named)

    def _paint_lanes(self, view: _View, top: int, height: int, painter: QPainter) -> None:
        self._show(view)
        painter.scale(view.scale, view.scale)
        paint_parts(painter, [of_chart(self._gantt, top, height)])

    def _paint_curves(self, view: _View, height: int, painter: QPainter) -> None:
        self._show(view)
        self._curves.resize(WIDTH, height)
        paint_parts(painter, [of_widget(self._curves)])
