"""The fields of an experiment that can be typed: how each is shown, and the edit that new text makes."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from netlander.model.editing.requests import twins
from netlander.model.errors import PlanError
from netlander.model.plan import Link
from netlander.model.units import format_duration, format_typed, parse_duration, parse_number
from netlander.workbench.analysis import Analysis
from netlander.workbench.editor import Editor
from netlander.workbench.edits.drag import natural_dates
from netlander.workbench.edits.teams import give_team
from netlander.workbench.tables.experiments import TERMS
from netlander.workbench.tables.table import Column


class Field(NamedTuple):
    show: Callable[[Analysis, int], str]
    change: Callable[[Editor, int, str], None]


def _place(editor: Editor, task: int, start: int, end: int) -> None:
    editor.place(task, start, end, along=twins(editor.plan, task)[1:])


def _show_date(side: int) -> Callable[[Analysis, int], str]:
    def show(analysis: Analysis, task: int) -> str:
        placement = analysis.plan.experiments[task].placement
        return analysis.clock.format(placement[side]) if placement else ""

    return show


def _set_start(editor: Editor, task: int, text: str) -> None:
    """Move the whole experiment. An empty field releases it."""
    if not text.strip():
        editor.release(*twins(editor.plan, task))
        return
    (start, end), new = natural_dates(editor.analysis, task), editor.analysis.clock.parse(text)
    _place(editor, task, new, new + end - start)


def _set_end(editor: Editor, task: int, text: str) -> None:
    if not text.strip():
        editor.release(*twins(editor.plan, task))
        return
    (start, end), new = natural_dates(editor.analysis, task), editor.analysis.clock.parse(text)
    _place(editor, task, start if editor.plan.experiments[task].placement else new - (end - start), new)


def _show_length(analysis: Analysis, task: int) -> str:
    placement = analysis.plan.experiments[task].placement
    return format_duration(placement[1] - placement[0]) if placement else ""


def _set_length(editor: Editor, task: int, text: str) -> None:
    start, length = natural_dates(editor.analysis, task)[0], parse_duration(text)
    if length < 0:
        raise PlanError("a duration cannot be negative")
    _place(editor, task, start, start + length)


def _window(side: int) -> Field:
    def change(editor: Editor, task: int, text: str) -> None:
        (opens, closes), new = editor.plan.experiments[task].window, editor.analysis.clock.parse(text)
        window = (opens, new) if side else (new, closes)
        if window[0] > window[1]:
            raise PlanError(f"the window would go back in time, from {editor.analysis.clock.span(*window)}")
        editor.change("Change the window of", [task], window=window)

    return Field(
        lambda analysis, task: analysis.clock.format(analysis.plan.experiments[task].window[side]), change
    )


def _asked_durations(analysis: Analysis, task: int) -> tuple[int, int]:
    """A run with an outcome took as long as it did, whatever was asked for."""
    request, problem = analysis.plan.experiments[task], analysis.problem
    return (request.duration or problem.modes[task].duration) if request.outcome else problem.durations(task)


def _durations(side: int) -> Field:
    def change(editor: Editor, task: int, text: str) -> None:
        """No text goes back to the mode's own durations."""
        shortest, longest = _asked_durations(editor.analysis, task)
        new = parse_duration(text) if text.strip() else None
        durations = None if new is None else (min(shortest, new), new) if side else (new, max(longest, new))
        editor.change("Change the duration of", [task], duration=durations)

    return Field(lambda analysis, task: format_duration(_asked_durations(analysis, task)[side]), change)


FIELDS = {
    "Start": Field(_show_date(0), _set_start),
    "End": Field(_show_date(1), _set_end),
    "Duration": Field(_show_length, _set_length),
    "Not before": _window(0),
    "Not after": _window(1),
    "Shortest": _durations(0),
    "Longest": _durations(1),
    "Priority": Field(
        lambda analysis, task: format_typed(analysis.plan.experiments[task].priority),
        lambda editor, task, text: editor.change(
            "Change the priority of", [task], priority=parse_number(text)
        ),
    ),
}


def _term(column: Column) -> Field:
    def change(editor: Editor, task: int, text: str) -> None:
        value = column.kind.read(text, editor.analysis.clock)
        editor.change(f'Change "{column.title}" of', [task], **{column.key: value})

    return Field(
        lambda analysis, task: column.kind.show(
            getattr(analysis.plan.experiments[task], column.key), analysis.clock
        ),
        change,
    )


TERM_FIELDS = {column.title: _term(column) for column in TERMS}
TERM_FIELDS["Team"] = Field(
    lambda analysis, task: analysis.plan.experiments[task].team or "",
    lambda editor, task, text: give_team(editor, [task], text.strip() or None),
)


def set_link_limit(editor: Editor, link: Link, is_most: bool, text: str) -> None:
    """Set a link's minimum or maximum from typed text. An empty field removes the limit."""
    limit = parse_duration(text) if text.strip() else None
    editor.set_link(replace(link, max=limit) if is_most else replace(link, min=limit))
