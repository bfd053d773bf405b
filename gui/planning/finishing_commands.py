"""The commands that show and use the completion, and the outlook of a run."""

from collections.abc import Collection
from dataclasses import replace

from netlander.gui.actions.command import Command
from netlander.gui.host import Host
from netlander.gui.state.outlook import Outlook
from netlander.gui.state.prospect import run_of
from netlander.model.editing.edits import Edit
from netlander.model.editing.requests import twins
from netlander.model.times.grid import nearest_within
from netlander.workbench.editor import Editor
from netlander.workbench.queries.start_margins import (
    StartMargin,
    best_start,
    margin_at,
    margins_by_start,
)

_MOST_STRETCHES = 12  # Each costs three trials, for which the window waits.


def _toggle_keeping(host: Host) -> None:
    options = host.session.options
    options.set_keeps_completion(not options.keeps_completion)


def _toggle_showing(host: Host) -> None:
    options = host.session.options
    options.set_shows_completion(not options.shows_completion)


def _accept(host: Host, chosen: Collection[int] | None) -> None:
    """Give the `chosen` tasks, or else all that float, the dates and modes of the completion."""
    session, plan = host.session, host.session.plan
    if not (completion := session.prospect.completion):
        return
    wanted = None if chosen is None else {twin for task in chosen for twin in twins(plan, task)}
    changes = {}
    for task, (start, end) in zip(completion.tasks.tolist(), completion.dates.tolist(), strict=True):
        if wanted is None or task in wanted:
            own = plan.experiments[task]
            changes[task] = replace(own.in_mode(completion.modes.get(task, own.mode)), start=start, end=end)
    label = "Accept the completion" + (f" for {session.editor.subject(list(changes))}" if wanted else "")
    session.edit(lambda editor: editor.apply(label, Edit(changes)))


def _can_accept_some(host: Host) -> bool:
    session = host.session
    floats = any(session.plan.experiments[task].state == "floating" for task in session.selection.tasks)
    return floats and session.prospect.completion is not None


def _margins_to_choose_from(editor: Editor, outlook: Outlook) -> list[StartMargin]:
    """The evenly spread starts may all miss a short stretch, so the best stretches get some of their own."""
    (task, length, along), grid = outlook.run, editor.plan.time_grid
    spread = margins_by_start(editor, task, length, along) if outlook.margins is None else outlook.margins
    stretches = sorted(outlook.starts("yes") or outlook.starts("unknown"), key=lambda own: own[0] - own[1])
    starts = {
        nearest_within(time, first, last, grid)
        for first, last in stretches[:_MOST_STRETCHES]
        for time in (first, (first + last) // 2, last)
    }
    return [*spread, *(margin_at(editor, task, start, length, along) for start in sorted(starts))]


def _in_words(margin: StartMargin) -> str:
    parts = []
    for noun, shares in (("memory", margin.memory), ("battery", margin.battery)):
        if shares:
            best, worst = (f"{round(100 * share)}%" for share in shares)
            parts.append(f"{noun} {worst}" + (f" to {best}" if best != worst else ""))
    return f"Lowest margin from then on: {', '.join(parts)}." if parts else "It takes no memory or battery."


def _place_best(host: Host) -> None:
    session, task = host.session, host.session.selection.current
    session.end_drag()
    if task is None or not session.may_move(task):
        return
    run, known = run_of(session.analysis, task), session.prospect.outlook
    outlook, grid = known if known and known.run == run else Outlook(run), session.plan.time_grid
    margins = {each.start: each for each in _margins_to_choose_from(session.editor, outlook)}
    choices = (
        best_start(
            each
            for start, each in margins.items()
            if outlook.at(start) == outcome and (may_be_off_grid or start % grid == 0)
        )
        for outcome in ("yes", "unknown")
        for may_be_off_grid in (False, True)
    )
    start, name = next((each for each in choices if each is not None), None), session.editor.subject([task])
    if start is None:
        session.tell(f"Not done: no start was found for {name} that leaves a plan which may be finished.")
    elif session.edit(lambda editor: editor.place(task, start, start + run.length, along=run.along)):
        is_sure = outlook.at(start) == "yes" == session.prospect.outcome
        words = f"{name} starts at {session.clock.format(start)}. {_in_words(margins[start])}"
        session.tell(f"{words} It can be finished." if is_sure else words)


COMMANDS = (
    Command(
        "keep-completion",
        "&Keep a completion alive",
        _toggle_keeping,
        is_checked=lambda host: host.session.options.keeps_completion,
    ),
    Command(
        "show-completion",
        "Co&mpletion",
        _toggle_showing,
        "F",
        is_enabled=lambda host: host.session.keeps_completion,
        is_checked=lambda host: host.session.options.shows_completion,
    ),
    Command(
        "accept-completion",
        "Accept the &whole completion",
        lambda host: _accept(host, None),
        "Ctrl+Alt+F",
        is_enabled=lambda host: host.session.prospect.completion,
    ),
    Command(
        "accept-selected",
        "Accept the completion &for the selection",
        lambda host: _accept(host, host.session.selection.tasks),
        "Shift+F",
        is_enabled=_can_accept_some,
    ),
    Command(
        "place-best",
        "Place where the &margin is best",
        _place_best,
        "Shift+B",
        is_enabled=lambda host: len(host.session.selection.tasks) == 1,
    ),
)
