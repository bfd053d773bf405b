"""Pans and scrolls the chart until the selection, a finding or one task is in view."""

from netlander.gui.gantt.chart import Chart
from netlander.gui.gantt.packing import ROOMY


def zoom_to_selection(chart: Chart) -> None:
    if tasks := chart.session.selection.tasks:
        spans = chart.rows.windows[tasks], chart.rows.extents(chart.session.displayed_analysis)[tasks]
        chart.axis.frame(min(each.min() for each in spans), max(each.max() for each in spans))
        _scroll_to(chart, chart.session.selection.current)


def reveal_selection(chart: Chart) -> None:
    session, selection = chart.session, chart.session.selection
    if selection.finding:
        chart.axis.reveal(*selection.finding.interval)
    elif selection.tasks:
        # In a preview, a run shows both where it was and where it would go.
        shown = [task for task in map(session.displayed.task_shown, selection.tasks) if task is not None]
        times = chart.rows.extents(session.displayed_analysis)[shown].ravel().tolist()
        times += (time for task in selection.tasks for time in session.plan.experiments[task].placement or ())
        if times:
            chart.axis.reveal(min(times), max(times))
    if selection.current is not None:
        _scroll_to(chart, session.displayed.task_shown(selection.current))


def reveal_task(chart: Chart, task: int) -> None:
    """It keeps the zoom."""
    start, end = chart.rows.extents(chart.session.displayed_analysis)[task].tolist()
    if end <= chart.axis.start or start >= chart.axis.end:
        chart.axis.reveal(start, start)
    _scroll_to(chart, task)


def _scroll_to(chart: Chart, task: int | None) -> None:
    if task is not None:
        top, page = int(chart.rows.top[task]), chart.scroll_bar.pageStep()
        if not 0 <= top - chart.scroll_bar.value() <= page - 2 * ROOMY:
            chart.scroll_bar.setValue(top - page // 2)
