"""The plan's verdict with what it means, and each probe's own."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QMargins, QRect, QRectF, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip, QWidget

from netlander.gui.painting import drawing
from netlander.gui.painting.pixmap_cache import put_tile
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER
from netlander.workbench.verdicts import MEANING

_WIDEST, _NARROWEST = 190, 84
_OUTLINE = QMargins(1, 1, 2, 2)


class _Chip(NamedTuple):
    box: QRect  # With room for the outline.
    verdict: str
    words: str
    has_focus: bool


def _paint_chip(
    painter: QPainter, area: QRect, theme: Theme, is_plan: bool, verdict: str, words: str, has_focus: bool
) -> None:
    box, colour, font = QRectF(area.marginsRemoved(_OUTLINE)), theme.colour_of(verdict), painter.font()
    if is_plan:
        drawing.rects(painter, box, faded(colour, 0.15), drawing.pen(colour))
        painter.setFont(drawing.bold(font))
    else:
        outline = drawing.pen(theme.accent, width=2) if has_focus else drawing.pen(theme.grid)
        drawing.rects(painter, box, theme.canvas, outline)
    drawing.icon(painter, int(box.left()) + 5, int(box.center().y()) - 7, theme.icon(verdict))
    drawing.text(painter, box.adjusted(26, 0, -2, 0), words, theme.text)
    painter.setFont(font)


@guarded
class VerdictStrip(QWidget):
    """A row of chips: the plan's verdict, then each probe's. A click on one gives that probe the focus."""

    probe_chosen = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._verdicts: object = None
        self._shown: list[_Chip] = []
        self.setFixedHeight(self.fontMetrics().height() + 16)
        session.listen(self, self._follow, *session.derived_from, session.preview)

    def chips(self, verdicts: Sequence[str] | None = None) -> list[tuple[int, str]]:
        """The probe and the words of each chip.

        Too many probes are counted by verdict, and a click then goes to the next probe with that verdict.
        """
        probes, focus = self._session.plan.probes, self._session.selection.probe
        verdicts = verdicts or self._session.displayed_analysis.probe_verdicts
        if len(probes) * _NARROWEST <= self.width() - GUTTER or len(probes) < 6:
            return [(index, f"{probe.id}: {verdicts[index]}") for index, probe in enumerate(probes)]
        turn = [*range(focus + 1, len(probes)), *range(focus + 1)]
        counts = sorted(Counter(verdicts).items())
        others = [
            (next(i for i in turn if verdicts[i] == verdict), f"{count:,} {verdict}")
            for verdict, count in counts
        ]
        return [(focus, f"{probes[focus].id}: {verdicts[focus]}"), *others]

    def chip(self, place: int, count: int | None = None) -> QRectF:
        width = min(_WIDEST, (self.width() - GUTTER) / max(count or len(self.chips()), 1))
        return QRectF(GUTTER + round(place * width), 3, max(round(width) - 4, 2), self.height() - 7)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, area = self._session.theme, event.region()
        with QPainter(self) as painter:
            for place, (box, *looks) in enumerate(self._shown):
                if area.intersects(box):
                    put_tile(painter, box, theme.panel, _paint_chip, theme, not place, *looks)

    def resizeEvent(self, event: QResizeEvent) -> None:
        displayed = self._session.displayed_analysis
        self._shown = self._lay_out(displayed.verdict, displayed.probe_verdicts)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (probe := self._probe_at(event.position().x())) is not None:
            self.probe_chosen.emit(probe)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            analysis, probe = self._session.analysis, self._probe_at(event.pos().x())
            verdict = analysis.verdict if probe is None else analysis.probe_verdict(probe)
            owner = "The plan" if probe is None else f"Taken alone, {analysis.plan.probes[probe].id}"
            QToolTip.showText(
                event.globalPos(), drawing.tooltip(f"{owner} is {verdict}.", MEANING[verdict]), self
            )
            return True
        return super().event(event)

    def _lay_out(self, verdict: str, verdicts: Sequence[str]) -> list[_Chip]:
        """The plan's chip comes first."""
        session, chips = self._session, self.chips(verdicts)
        title = f"{'Preview' if session.preview.analysis else 'Plan'}: {verdict}"
        return [_Chip(QRect(2, 3, GUTTER - 7, self.height() - 7) + _OUTLINE, verdict, title, False)] + [
            _Chip(
                self.chip(place, len(chips)).toRect() + _OUTLINE,
                verdicts[index],
                words,
                index == session.selection.probe,
            )
            for place, (index, words) in enumerate(chips)
        ]

    def _probe_at(self, x: float) -> int | None:
        chips = self.chips()
        boxes = ((probe, self.chip(place, len(chips))) for place, (probe, _) in enumerate(chips))
        return next((probe for probe, box in boxes if box.left() <= x <= box.right()), None)

    def _follow(self) -> None:
        session, displayed = self._session, self._session.displayed_analysis
        verdicts = displayed.verdict, displayed.probe_verdicts
        if not session.dragging.bar or verdicts != self._verdicts:
            self._verdicts = verdicts
            self.setAccessibleName(f"The plan is {session.analysis.verdict}")
            before, self._shown = self._shown, self._lay_out(*verdicts)
            if not session.dragging.bar or len(before) != len(self._shown):
                self.update()
            for old, new in zip(before, self._shown, strict=False):
                if old != new:
                    self.update(new.box)
