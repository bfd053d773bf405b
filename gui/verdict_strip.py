"""The plan's verdict with what it means, and each probe's own."""

from collections import Counter

from PySide6.QtCore import QEvent, QRectF, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from netlander.gui import drawing
from netlander.gui.session import Session
from netlander.gui.theme import faded
from netlander.gui.time_axis import GUTTER
from netlander.workbench.verdicts import MEANING

_WIDEST, _NARROWEST = 190, 84


class VerdictStrip(QWidget):
    probe_chosen = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._verdicts: object = None
        self.setFixedHeight(self.fontMetrics().height() + 16)
        session.changed.connect(self._follow)
        session.previewed.connect(self._follow)

    def chips(self) -> list[tuple[int, str]]:
        """The probe that each stands for, and its words. Too many probes are counted by verdict; a click then
        goes to the next that has it."""
        probes, focus, verdicts = (
            self._session.plan.probes,
            self._session.focus,
            self._session.pictured.probe_verdicts,
        )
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
        session, theme, verdict = self._session, self._session.theme, self._session.pictured.verdict
        with QPainter(self) as painter:
            painter.setFont(drawing.bold(self.font()))
            box, colour = QRectF(2, 3, GUTTER - 7, self.height() - 7), theme.colour_of(verdict)
            drawing.rects(painter, box, faded(colour, 0.15), drawing.pen(colour))
            self._label(
                painter,
                box,
                verdict,
                f"{'Preview' if session.preview or session.proposal else 'Plan'}: {verdict}",
            )
            painter.setFont(self.font())
            verdicts = session.pictured.probe_verdicts
            for place, (index, words) in enumerate(chips := self.chips()):
                box, own = self.chip(place, len(chips)), verdicts[index]
                outline = (
                    drawing.pen(theme.accent, width=2) if index == session.focus else drawing.pen(theme.grid)
                )
                drawing.rects(painter, box, theme.canvas, outline)
                self._label(painter, box, own, words)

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

    def _label(self, painter: QPainter, box: QRectF, verdict: str, words: str) -> None:
        theme = self._session.theme
        theme.icon(verdict).paint(painter, int(box.left()) + 5, int(box.center().y()) - 7, 16, 16)
        drawing.text(painter, box.adjusted(26, 0, -2, 0), words, theme.text)

    def _probe_at(self, x: float) -> int | None:
        chips = self.chips()
        boxes = ((probe, self.chip(place, len(chips))) for place, (probe, _) in enumerate(chips))
        return next((probe for probe, box in boxes if box.left() <= x <= box.right()), None)

    def _follow(self) -> None:
        session, pictured = self._session, self._session.pictured
        verdicts = pictured.verdict, pictured.probe_verdicts
        if not session.drag or verdicts != self._verdicts:
            self._verdicts = verdicts
            self.setAccessibleName(f"The plan is {session.analysis.verdict}")
            self.update()
