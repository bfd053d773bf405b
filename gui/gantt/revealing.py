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
        extents = chart.rows.extents(session.displayed_analysis)[selection.tasks]
        # In a preview, a run shows both where it was and where it would go.
        runs = session.displayed_analysis.plan.experiments
        shown = map(session.displayed.task_shown, selection.tasks)
        dates = [time for task in shown if task is not None for time in runs[task].placement or ()]
        chart.axis.reveal(min([extents.min().item(), *dates]), max([extents.max().item(), *dates]))
    _scroll_to(chart, selection.current)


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
