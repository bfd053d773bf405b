"""The key to the chart, drawn by the functions that draw the chart."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QRectF, QSize
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from netlander.gui.gantt.colouring import colours_of, is_plain
from netlander.gui.gantt.painters import bars, conditions, locks, margins, outcomes, outlook, overlay
from netlander.gui.gantt.painters.bars import Boxes
from netlander.gui.painting import drawing, palette
from netlander.gui.painting.palette import Hue
from netlander.gui.painting.theme import Theme
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline import past
from netlander.model.task_bounds import ECT, LST
from netlander.model.units import printable
from netlander.resources.conditions.named import has_daylight
from netlander.workbench.edits.contact_edits import has_history
from netlander.workbench.queries.request_conditions import conditions_in_words, forbidden_times

_LINE, _SAMPLE, _SWATCH, _GAP = 21, 16, 9, 10
Sample = Callable[[QPainter, Theme, Boxes], None]


class Key(NamedTuple):
    """One entry. `meaning` is its tooltip, and `size` the width of its sample."""

    words: str
    meaning: str
    sample: Sample | None
    size: int = _SAMPLE


def _in(hue: Hue, paint: Callable[[QPainter, Hue, Boxes], None]) -> Sample:
    return lambda painter, _, boxes: paint(painter, hue, boxes)


def _around(mark: Sample) -> Sample:
    """For a mark that reaches beyond its bar."""
    return lambda painter, theme, boxes: mark(painter, theme, boxes + np.array([3, 1, -6, -3]))


def _duration(painter: QPainter, hue: Hue, boxes: Boxes) -> None:
    bars.greatest(painter, hue, boxes)
    bars.least(painter, hue, boxes * (1, 1, 0.45, 1))


def _night(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, theme.night, drawing.pen(theme.grid))


def _contact(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, theme.contact)


def _requested(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    left, top, width, size = boxes[0]
    ticks = [(x, top + size - 4, x, top + size) for x in (left, left + width)]
    bars.requested(painter, theme, np.array([(left, top + size, left + width, top + size), *ticks]))


def _margin(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    steps = [(0, 0, -10, 0), (6, 3, -11, -3), (11, 6, -11, -6)]
    margins.fine(painter, theme, boxes + np.array(steps))


def _conflict(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    bars.crosses(painter, theme, [(boxes[0, 0], boxes[0, 1] - 1)])


def _uses_up(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    overlay.uses_up(painter, theme.conflict, boxes)


def _may_use_up(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    overlay.uses_up(painter, theme.risk, boxes)


_BAND_KEYS = (
    Key("If it starts there:", "The band under the selected bar speaks of that bar's start.", None, 0),
    Key("Finishable", "With that start the plan can be finished.", outlook.finishable),
    Key("Impossible", "With that start the plan cannot be finished.", outlook.impossible),
    Key("Unknown", "Neither is proved yet.", outlook.undecided),
)


def _colour_keys(session: Session) -> list[Key]:
    colouring, theme = session.options.colouring, session.theme
    if colouring == "instrument":
        return [
            Key("Colours: see lanes", "Each instrument's colour is beside the name of its lane.", None, 0)
        ]
    colours = colours_of(session.displayed_analysis, colouring, theme)
    if colouring == "team":
        return [
            Key(printable(title), "The colour of a bar is its team's.", _in(hue, bars.placed), _SWATCH)
            for title, hue in zip(colours.titles, colours.hues, strict=False)
        ]
    keys = [
        Key(title, f"Priority {title}. Higher is worth more.", _in(hue, bars.placed), _SWATCH)
        for title, hue in zip(colours.titles, colours.hues, strict=False)
    ]
    return [Key("Priority", "The colour of a bar.", None, 0), *keys] if keys else []


def _filter_keys(session: Session) -> list[Key]:
    team = session.options.team_shown(session.displayed_analysis.plan)
    if team is None:
        return []
    words, sample = (
        f"Not of {team}" if team else "Of a team",
        _in(palette.dim_hue(session.theme), bars.placed),
    )
    return [Key(printable(words), 'Dimmed. Choose "All teams" above Requests to see all.', sample)]


def _past(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    drawing.rects(painter, boxes, past.shading(theme), drawing.pen(theme.grid))


def _missed(painter: QPainter, theme: Theme, boxes: Boxes) -> None:
    past.missed(painter, theme, boxes[:, 0], boxes[:, 2], boxes[0, 1], boxes[0, 3])


def _after_badge(mark: Sample) -> Sample:
    return lambda painter, theme, boxes: mark(painter, theme, boxes + np.array([12, 0, -12, 0]))


def _history_keys(session: Session) -> list[Key]:
    plan = session.displayed_analysis.plan
    if not has_history(plan):
        return []
    marks, contacts = {e.outcome for e in plan.experiments}, (c for p in plan.probes for c in p.contacts)
    wanted = (
        (plan.now, Key("Past", "Frozen. Levels here are history, and no conflict.", _past)),
        ("done" in marks, Key("Done", "It ran, on these dates.", _after_badge(outcomes.done), 22)),
        (
            "failed" in marks,
            Key("Failed", "It ran on these dates, in vain.", _after_badge(outcomes.failed), 22),
        ),
        (any(c.missed for c in contacts), Key("Missed", "A contact that freed no memory.", _missed, 9)),
    )
    return [key for is_wanted, key in wanted if is_wanted]


def _condition_keys(session: Session) -> list[Key]:
    hues = conditions.condition_hues(session.displayed_analysis.plan, session.theme)
    return [
        Key(
            printable(name),
            "A condition: its band is on the probe's header.",
            _in(hue, conditions.named),
            _SWATCH,
        )
        for name, hue in hues.items()
        if session.options.shows_conditions
    ]


def _forbidden_keys(session: Session) -> list[Key]:
    analysis, task = session.displayed_analysis, session.selection.current
    if task is None or task >= len(analysis.plan.experiments):
        return []
    windows, experiment = analysis.problem.limits, analysis.plan.experiments[task]
    if not forbidden_times(windows, experiment, analysis.plan.horizon):
        return []
    meaning = f"By the conditions of {experiment.id}: {conditions_in_words(windows, experiment)}."
    return [Key("Forbidden to it", meaning, conditions.forbidden)]


def keys_of(session: Session) -> list[Key]:
    """Those that the chart has a use for now, the most needed first."""
    analysis, selection, theme = session.displayed_analysis, session.selection, session.theme
    has_one_colour = is_plain(analysis.plan, session.options.colouring)
    hue = palette.plain_hue(theme) if has_one_colour else palette.hue_of(theme.muted, theme)
    probes, bounds, is_floating = analysis.plan.probes, analysis.task_bounds, analysis.is_floating
    floats, envelopes = is_floating.any(), analysis.envelopes
    is_short = any(each.is_short for each in envelopes)
    has_band = session.prospect.outlook and not session.options.pushes
    wanted = (
        *((has_band, key) for key in _BAND_KEYS),
        (
            session.shown_completion,
            Key("Completion", "Where one way to finish the plan puts a floating run.", bars.completed),
        ),
        (
            (analysis.is_selected & ~is_floating).any(),
            Key("Placed", "A run with dates.", _in(hue, bars.placed)),
        ),
        (
            floats,
            Key("Duration", "Of a floating run: the least, and paler the greatest.", _in(hue, _duration)),
        ),
        (floats, Key("Range", "A floating run can still lie anywhere in this.", _in(hue, bars.remaining))),
        (analysis.tasks_in_conflict, Key("Conflict", "See the findings.", _conflict, 11)),
        (
            any(e.locked for e in analysis.plan.experiments),
            Key("Locked", "Nothing moves or deselects it. K unlocks it.", locks.padlocks, 11),
        ),
        (is_short, Key("Uses it up", "A run behind a shortage of memory or battery.", _around(_uses_up))),
        (
            selection.finding and overlay.is_about_a_level(selection.finding, "risk"),
            Key("May use it up", "A run behind the highlighted risk.", _around(_may_use_up)),
        ),
        (
            selection.search_hits,
            Key("Found", "By the search box. The ruler marks its time.", _around(overlay.found)),
        ),
        (
            envelopes,
            Key("Margin", "On a probe's row: the memory or battery that can be used, at worst.", _margin),
        ),
        (envelopes and floats, Key("At risk", "Some choices of dates may run out.", margins.at_risk)),
        (is_short, Key("Short", "Memory or battery runs out whatever dates are chosen.", margins.short)),
        (session.derived.upstream, Key("Limits it", "Limits the selected run.", _around(overlay.constrains))),
        (
            session.derived.downstream,
            Key("Limited by it", "By the selected run.", _around(overlay.is_constrained)),
        ),
        (
            selection.tasks or selection.ghost_bounds is not None or session.preview.analysis,
            Key("Before", "Where a bar was before the edit.", bars.ghost),
        ),
        (
            not analysis.is_selected.all(),
            Key("Not selected", "A request that has no effect.", bars.candidate),
        ),
        (
            any(probe.contacts for probe in probes),
            Key("Contact", "With an orbiter or a ground station.", _contact, 5),
        ),
        (
            (is_floating & (bounds[:, LST] < bounds[:, ECT])).any(),
            Key("Sure to run", "A floating run covers this, whatever its dates.", _in(hue, bars.compulsory)),
        ),
        (analysis.is_selected.any(), Key("Requested", "The window that was asked for.", _requested)),
        (floats, Key("No start", "A floating run cannot start here.", bars.hole)),
        (any(map(has_daylight, probes)), Key("Night", "No sunlight.", _night)),
    )
    marks = (key for is_wanted, key in wanted if is_wanted)
    return [
        *_forbidden_keys(session),
        *_filter_keys(session),
        *_colour_keys(session),
        *_history_keys(session),
        *marks,
        *_condition_keys(session),
    ]


@guarded
class Legend(QWidget):
    """One line of samples with their meanings. Those that do not fit are in the tooltip of the last."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._keys: list[Key] | None = None
        self.setAccessibleName("Legend")
        self.setFont(drawing.smaller(self.font()))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        session.listen(self, self._follow, *session.derived_from, session.preview)
        session.listen(self, self._follow_completion, session.finishing)

    def heightForWidth(self, width: int) -> int:
        return _LINE

    def sizeHint(self) -> QSize:
        return QSize(400, _LINE)

    def entries(self) -> list[tuple[Key, int, int]]:
        """The keys that are shown, each with its left and right edge."""
        if self._keys is None:
            self._keys = keys_of(self._session)
        keys, placed = self._keys, self._lined_up(self._keys)
        for count in reversed(range(len(keys))):
            if placed[-1][2] <= self.width() - 4:
                break
            rest = "\n".join(f"{key.words}: {key.meaning}" for key in keys[count:])
            placed = self._lined_up([*keys[:count], Key(f"{len(keys) - count} more…", rest, None, 0)])
        return placed

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        theme = self._session.theme
        for key, left, right in self.entries():
            if key.sample:
                key.sample(painter, theme, np.array([[left, 6, key.size, 9]], np.float64))
            start = left + _indent(key)
            drawing.text(painter, QRectF(start, 0, right - start + _GAP, _LINE), key.words, theme.muted)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            under = [key.meaning for key, left, right in self.entries() if left <= event.x() <= right]
            QToolTip.showText(
                event.globalPos(), drawing.tooltip(*under[0].split("\n")) if under else "", self
            )
            return True
        return super().event(event)

    def _lined_up(self, keys: list[Key]) -> list[tuple[Key, int, int]]:
        placed, left = [], 8
        for key in keys:
            placed.append((key, left, left + _indent(key) + self.fontMetrics().horizontalAdvance(key.words)))
            left = placed[-1][2] + _GAP
        return placed

    def _follow(self) -> None:
        """It holds still through a drag."""
        if not self._session.dragging.is_active:
            self._keys = None
            self.update()

    def _follow_completion(self) -> None:
        if self._session.options.shows_completion:
            self._follow()


def _indent(key: Key) -> int:
    return key.size + 5 if key.sample else 0
