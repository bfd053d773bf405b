"""The words of the graph: limits, slack, captions and tooltips."""

import functools
from collections.abc import Sequence

from netlander.gui.gantt.hints import describe_task
from netlander.gui.graph.scene import TIME_ZERO, Level
from netlander.gui.graph.subject import Detail, Overview, Subject
from netlander.model.units import DAY, HOUR, MINUTE, SECOND, format_duration
from netlander.model.wording import counted, listed
from netlander.workbench.analysis import Analysis
from netlander.workbench.queries.components import conflicts_among, slack_of

CROSS = "✕ "
_MEANING = "A component is requests tied so that they move together."
# Each from the longest to the shortest. The first that fits is shown.
_OVERVIEW = (
    f"{_MEANING} An arrow leads to one that it can delay. Slack is how far its tightest request can slide. "
    "Click a card, or zoom into it.",
    f"{_MEANING} An arrow leads to one that it can delay.",
    f"{_MEANING} Click one to open it.",
    _MEANING,
    "Tied requests move together.",
)
_REQUESTS = (
    "An arrow leads to a request that it can delay. Dashed boxes belong to other components. "
    "Point at one to see all its arcs; zoom in for time points and limits.",
    "An arrow leads to a request that it can delay. Point at one for all its arcs; zoom in for time points.",
    "Point at a request to see all its arcs. Zoom in for time points.",
    "Zoom in for time points.",
)
_POINTS = (
    "An arc limits the time between two points: ▶ marks a minimum, ◁ a maximum. "
    "Heavy arcs carry the selection's limits. Dashed boxes belong to other components.",
    "An arc limits the time between two points; heavy ones limit the selection.",
    "An arc limits the time between two points.",
    "Arcs limit times.",
)
_NO_CARDS = (
    "A link with a minimum and a maximum ties requests, so that they move together.",
    "Links can tie requests so that they move together.",
    "Links can tie requests.",
)
_CYCLE = ("The arcs marked ✕ form a cycle that no dates can satisfy.", "No dates satisfy the ✕ arcs.")
_TOO_SMALL = ("Zoom in to read the names, or point at a box.", "Zoom in to read the names.")


@functools.lru_cache(1024)
def limits(least: int | None, most: int | None) -> str:
    if least is None or most is None:
        return f"≤ {format_duration(most or 0)}" if least is None else f"≥ {format_duration(least)}"
    if least == most:
        return f"= {format_duration(least)}"
    return f"{format_duration(least)} … {format_duration(most)}"


def standing(analysis: Analysis, tasks: Sequence[int]) -> str:
    """A component's conflicts, or else its slack, rounded down to two units."""
    if conflicts := conflicts_among(analysis, tasks):
        return f"{CROSS}{conflicts:,} in conflict"
    if (slack := slack_of(analysis, tasks)) is None:
        return "placed"
    step = HOUR if slack >= DAY else MINUTE if slack >= HOUR else SECOND if slack >= SECOND else 1
    return f"slack {format_duration(slack - slack % step)}" if slack else "no slack"


def headings(subject: Subject) -> list[str]:
    """What is shown, from the longest wording to the shortest."""
    content = subject.content
    wordings = (
        _of_overview(subject, content) if isinstance(content, Overview) else _of_detail(subject, content)
    )
    return [f"Preview: {each}" for each in wordings] if subject.session.preview.analysis else wordings


def _of_overview(subject: Subject, overview: Overview) -> list[str]:
    if subject.focus_name is not None:
        return [f"{subject.focus_name} is not selected, so it is not in the graph", "Not in the graph"]
    if not subject.components:
        return ["No request is selected yet", "No requests"]
    tied = [len(each.members) for each in subject.components if len(each.members) > 1]
    alone = len(subject.components) - len(tied)
    if not tied:
        return [f"No requests are tied together: {counted(alone, 'single request')}", "None are tied"]
    short = f"{counted(len(tied), 'component')} of {sum(tied):,} tied requests"
    whole = f"{short}, and {counted(alone, 'single request')}" if alone else short
    return [whole, short, counted(len(tied), "component")]


def _of_detail(subject: Subject, detail: Detail) -> list[str]:
    name, size = detail.component.name, counted(len(detail.component.members), "request")
    shown, linked = len(set(subject.linked).intersection(detail.outside)), len(subject.linked)
    links = f"{linked:,} linked from outside" + (f" ({shown} shown)" if shown < linked else "")
    return [*([f"{name}: {size}, {links}"] if linked else []), f"{name}: {size}", name, size]


def explanations(subject: Subject, level: Level, is_readable: bool) -> Sequence[str]:
    if not is_readable:
        return _TOO_SMALL
    if isinstance(subject.content, Overview) and not subject.content.cards:
        return _NO_CARDS
    if level is Level.POINTS and subject.cycle.tasks:
        return _CYCLE
    return {Level.CARDS: _OVERVIEW, Level.REQUESTS: _REQUESTS, Level.POINTS: _POINTS}[level]


def hint(subject: Subject, level: Level, key: int) -> list[str]:
    """The tooltip of a node."""
    analysis, graph = subject.analysis, subject.graph
    if level is not Level.CARDS:
        if key == TIME_ZERO:
            return ["The plan's epoch. A window or a placement is an arc from it."]
        return [*describe_task(analysis, key), f"Component: {subject.components[graph.component[key]].name}"]
    own = subject.components[key]
    lines = [own.name, listed(map(analysis.problem.name, own.members), 8)][len(own.members) == 1 :]
    for title, others in (
        ("Can be delayed by", [tail for tail, head in graph.arcs if head == key]),
        ("Can delay", [head for tail, head in graph.arcs if tail == key]),
    ):
        if others:
            names = "; ".join(subject.components[number].name for number in others[:3])
            lines.append(f"{title} {counted(len(others), 'component')}: {names}{'; …' * (len(others) > 3)}")
    return lines
