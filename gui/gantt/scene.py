"""A frame, with all else that painting it needs."""

import numpy as np
from PySide6.QtCore import QRectF

from netlander.gui.gantt.colouring import colours_of, dimmed_but_for
from netlander.gui.gantt.frame import RULER, Frame
from netlander.gui.gantt.labels import Labels
from netlander.gui.gantt.painters.conditions import Forbidden
from netlander.gui.gantt.painters.margins import MarginStrips
from netlander.gui.gantt.painters.outcomes import Outcomes
from netlander.gui.gantt.painters.outlook import Band
from netlander.gui.painting.text_metrics import TextMetrics
from netlander.model.arrays import Ints
from netlander.resources.envelope.envelope import Envelope

_NONE = np.zeros(0, np.int64)


class Scene:
    """The colours, names, margin strips, forbidden times and search hits of a frame. A drag keeps one."""

    def __init__(self, frame: Frame, metrics: TextMetrics) -> None:
        session, index = frame.session, frame.analysis.problem.index
        self.frame, self.metrics = frame, metrics
        plan, colours = (
            frame.analysis.plan,
            colours_of(frame.analysis, session.options.colouring, frame.theme),
        )
        self.colours = dimmed_but_for(session.options.team_shown(plan), colours, plan, frame.theme)
        self.locked = np.array([task for task, e in enumerate(plan.experiments) if e.locked], np.int64)
        self.waived_links = [link for link in plan.constraints if link.waived]
        self.labels, self.margins = Labels(frame, metrics), MarginStrips(frame)
        self.forbidden = Forbidden(frame)
        self.outcomes = Outcomes(frame)
        self.hits = np.array(sorted(index[n] for n in session.selection.search_hits if n in index), np.int64)
        self._users: dict[Envelope, Ints] = {}
        self._band: Band | None = None

    def band(self) -> Band | None:
        """The outlook of the selected bar. A push moves other runs too, so it has none."""
        session = self.frame.session
        outlook, is_dragged, old = session.prospect.outlook, session.dragging.is_active, self._band
        if not outlook or session.options.pushes or not self.frame.is_row_in_view[outlook.run.task]:
            return None
        if not old or old.outlook is not outlook or old.is_dragged != is_dragged:
            self._band = Band(self.frame, self.metrics, outlook, is_dragged)
        return self._band

    def follow(self) -> QRectF | None:
        """Take in the moves of a drag. Gives the strip in which any bar or name can look different."""
        if stale := self.frame.follow():
            for label in self.labels.follow():
                stale |= QRectF(label.left - 2, RULER, label.width + 4, stale.height())
        return stale

    def behind_shortfalls(self) -> Ints:
        """The tasks that must use a memory or a battery between its last being full and its running out."""
        self._users = {
            envelope: self._users[envelope] if envelope in self._users else _users_of(envelope)
            for envelope in self.frame.analysis.envelopes
            if envelope.is_short
        }
        return np.unique(np.concatenate(list(self._users.values()))) if self._users else _NONE


def _users_of(envelope: Envelope) -> Ints:
    return np.concatenate([_NONE, *(envelope.consumers(s.since, s.deepest)[0] for s in envelope.shortfalls)])
