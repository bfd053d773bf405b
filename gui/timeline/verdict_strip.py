"""The plan's verdict and whether it can be finished, each probe's verdict and margin, and what is wrong."""

from collections import Counter
from typing import NamedTuple

from PySide6.QtCore import QEvent, QMargins, QPoint, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip, QWidget

from netlander.gui.painting import drawing
from netlander.gui.painting.pixmap_cache import put_tile
from netlander.gui.painting.text_metrics import screen_metrics
from netlander.gui.painting.theme import Theme, faded
from netlander.gui.planning.dead_end_notice import cause_of
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline.probe_margins import ProbeMargins, describe_margins
from netlander.gui.timeline.probe_verdicts import ProbeVerdicts, Shown
from netlander.gui.timeline.time_axis import GUTTER
from netlander.model.waivers import Waiver, waiver_lines, waivers_of, with_waivers
from netlander.model.wording import counted
from netlander.planners.finishing.answer import WORDS
from netlander.workbench.verdicts import MEANING

_WIDEST, _COUNTS_WIDTH, _ICON_WIDTH = 190, 176, 26
_WIDEST_WITH_MARGIN = 270
_MOST_WAIVERS = 12
_OUTLINE = QMargins(1, 1, 2, 2)


class _Look(NamedTuple):
    icon: str
    words: str
    is_tinted: bool = False
    has_focus: bool = False
    margin: str = ""  # A second line.


def _paint_chip(painter: QPainter, area: QRect, theme: Theme, look: _Look) -> None:
    box, colour, font = QRectF(area.marginsRemoved(_OUTLINE)), theme.colour_of(look.icon), painter.font()
    if look.is_tinted:
        drawing.rects(painter, box, faded(colour, 0.15), drawing.pen(colour))
    elif look.has_focus:
        drawing.rects(painter, box, theme.canvas, drawing.pen(theme.accent, width=2))
    else:
        drawing.rects(painter, box, theme.canvas, drawing.pen(theme.grid))
    if look.is_tinted and look.icon in MEANING:
        painter.setFont(drawing.bold(font))
    if look.margin:
        box.setHeight(box.height() / 2 + 1)
        painter.setFont(drawing.smaller(font))
        drawing.text(
            painter, box.adjusted(5, 0, -2, -2).translated(0, box.height() - 1), look.margin, theme.text
        )
        painter.setFont(font)
        box.translate(0, 1)
    drawing.icon(painter, int(box.left()) + 5, int(box.center().y()) - 7, theme.icon(look.icon))
    drawing.text(painter, box.adjusted(_ICON_WIDTH, 0, -2, 0), look.words, theme.text)
    painter.setFont(font)


@guarded
class VerdictStrip(QWidget):
    """A row of chips. A click gives that probe the focus or, on the counts, shows the worst finding."""

    probe_chosen = Signal(int)
    findings_chosen = Signal()
    completion_chosen = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._probe_verdicts = session, ProbeVerdicts()
        self.verdicts: list[Shown] = []
        self._probe_margins = ProbeMargins()
        self._margins: list[tuple[str, ...]] = []
        self._waivers: list[Waiver] = []
        self._state: object = None
        self._shown: list[tuple[QRect, _Look]] = []  # Each box has room for the outline.
        self._fit_height()
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        session.listen(self, self._follow, *session.derived_from, session.preview)
        session.listen_in_turn(self, self._follow_margins, *session.derived_from, session.preview)
        session.listen(self, self._follow_prospect, session.finishing)
        session.worker.stage_changed.connect(self._follow, Qt.ConnectionType.QueuedConnection)

    def chips(self) -> list[tuple[int, str]]:
        """The probe and the words of each chip.

        Short of room, the icon alone gives the verdict. Too many probes are counted by verdict, and a click
        then goes to the next probe with that verdict.
        """
        probes, verdicts = (
            self._session.displayed_analysis.plan.probes,
            [each.verdict for each in self.verdicts],
        )
        named = [
            (index, f"{probe.id}: {'was ' if is_held else ''}{verdict}")
            for index, (probe, (verdict, is_held)) in enumerate(zip(probes, self.verdicts, strict=True))
        ]
        # By the longest verdict, so that an edit does not change which chips there are.
        metrics = screen_metrics(self.font())
        widest = self._narrowest_chip
        if len(probes) < 2 or len(probes) * (widest + metrics.width(": infeasible")) <= self._room:
            return named
        if len(probes) * (widest + metrics.width(": open")) <= self._room:
            room = self._room // len(probes) - _ICON_WIDTH - 6
            return [(at, words if metrics.width(words) <= room else probes[at].id) for at, words in named]
        if not self._counts_probes:
            return [(index, probe.id) for index, probe in enumerate(probes)]
        focus = min(self._session.selection.probe, len(probes) - 1)
        turn = [*range(focus + 1, len(probes)), *range(focus + 1)]
        others = [
            (next(i for i in turn if verdicts[i] == verdict), f"{count:,} {verdict}")
            for verdict, count in sorted(Counter(verdicts).items())
        ]
        name, rest = probes[focus].id, named[focus][1].removeprefix(probes[focus].id)
        room = int(self.chip(0, len(others) + 1).width()) - _ICON_WIDTH - metrics.width(rest) - 4
        # Names that are alike mostly differ at their ends.
        name = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, room)
        return [(focus, name + rest), *others]

    def margins(self, chips: list[tuple[int, str]]) -> list[str]:
        """The second line of each chip: as much as fits. A chip that counts probes has none."""
        if not self._margins:
            return [""] * len(chips)
        room, metrics = self.chip(0, len(chips)).width() - 7, screen_metrics(drawing.smaller(self.font()))
        own = chips[:1] if self._counts_probes else chips
        wordings = (self._margins[probe] for probe, _ in own)
        lines = [
            next((words for words in ways if metrics.width(words) <= room), ways[-1]) for ways in wordings
        ]
        return lines + [""] * (len(chips) - len(lines))

    def chip(self, place: int, count: int | None = None) -> QRectF:
        width = min(
            _WIDEST_WITH_MARGIN if self._margins else _WIDEST, self._room / max(count or len(self.chips()), 1)
        )
        return QRectF(self._left + round(place * width), 3, max(round(width) - 4, 2), self.height() - 7)

    @property
    def prospect_box(self) -> QRect:
        """Empty while no completion is kept."""
        widest = max(map(screen_metrics(self.font()).width, WORDS.values())) + _ICON_WIDTH + 6
        return QRect(GUTTER, 3, widest if self._session.keeps_completion else 0, self.height() - 7)

    @property
    def prospect(self) -> str:
        """Whether the plan can be finished, in words."""
        return WORDS[self._session.prospect.outcome] if self._session.keeps_completion else ""

    @property
    def counts_box(self) -> QRect:
        return QRect(self.width() - _COUNTS_WIDTH, 3, _COUNTS_WIDTH - 3, self.height() - 7)

    @property
    def counts(self) -> str:
        """As in `1 conflict, 3 risks`. Empty if there is neither."""
        counts = self._session.displayed.findings.counts
        return ", ".join(counted(counts[kind], kind) for kind in ("conflict", "risk") if counts[kind])

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, area = self._session.theme, event.region()
        with QPainter(self) as painter:
            for box, look in self._shown:
                if area.intersects(box):
                    put_tile(painter, box, theme.panel, _paint_chip, theme, look)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._state = None
        self._follow()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position().toPoint()
        if self.prospect_box.contains(at) and self._session.prospect.outcome != "no":
            self.completion_chosen.emit()
        elif (probe := self._probe_at(event.position().x())) is not None:
            self.probe_chosen.emit(probe)
        elif self.counts:
            self.findings_chosen.emit()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.describe(event.pos()), self)
            return True
        return super().event(event)

    def describe(self, at: QPoint) -> str:
        analysis, probe = self._session.displayed_analysis, self._probe_at(at.x())
        if self.counts and self.counts_box.contains(at):
            return drawing.tooltip(
                f"{self.counts}. Click to see the cause of the worst:",
                self._session.displayed.findings.headline(),
            )
        if self.prospect_box.contains(at):
            return drawing.tooltip(*self._describe_prospect())
        if probe is None:
            return drawing.tooltip(
                f"The plan is {with_waivers(analysis.verdict, self._waivers)}.",
                MEANING[analysis.verdict],
                *waiver_lines(self._waivers, _MOST_WAIVERS),
            )
        name, (verdict, is_held) = analysis.plan.probes[probe].id, self.verdicts[probe]
        margins = describe_margins(analysis, name)
        if is_held:
            return drawing.tooltip(
                f"{name} was {verdict} at the last deep check, and is to be checked again.", *margins
            )
        return drawing.tooltip(f"Taken alone, {name} is {verdict}.", MEANING[verdict], *margins)

    def _describe_prospect(self) -> list[str]:
        session = self._session
        if session.prospect.outcome == "no":
            return [MEANING["infeasible"], cause_of(session)]
        if session.prospect.outcome == "yes":
            hint = ["Click to show or hide those dates."] if session.prospect.completion else []
            return ["Dates are known for all that is selected, and they keep every rule.", *hint]
        if session.preview.analysis:
            return ["A preview is not searched for a completion."]
        state = "The search goes on." if session.is_finishing else "Check > Check again starts a new search."
        return ["No way to finish the plan has been found, and no proof that there is none.", state]

    @property
    def _left(self) -> int:
        """Where the probes' chips begin."""
        return GUTTER + (width + 5 if (width := self.prospect_box.width()) else 0)

    @property
    def _room(self) -> int:
        return self.width() - self._left - _COUNTS_WIDTH

    @property
    def _narrowest_chip(self) -> int:
        """One that holds the name of any probe."""
        measure, probes = screen_metrics(self.font()).width, self._session.displayed_analysis.plan.probes
        return max((measure(probe.id) for probe in probes), default=0) + _ICON_WIDTH + 7

    @property
    def _counts_probes(self) -> bool:
        """Whether there are too many for a chip each."""
        count = len(self._session.displayed_analysis.plan.probes)
        return count > 1 and count * self._narrowest_chip > self._room

    def _lay_out(self) -> list[tuple[QRect, _Look]]:
        """The plan's chip comes first."""
        session, chips, verdict = self._session, self.chips(), self._session.displayed_analysis.verdict
        title = f"{'Preview' if session.preview.analysis else 'Plan'}: {verdict}"
        waivers = f"with {counted(len(self._waivers), 'waiver')}" if self._waivers else ""
        shown = [(QRect(2, 3, GUTTER - 7, self.height() - 7), _Look(verdict, title, True, margin=waivers))]
        if words := self.prospect:
            outcome = session.prospect.outcome
            shown.append((self.prospect_box, _Look(outcome, words, is_tinted=outcome != "unknown")))
        for place, ((index, words), margin) in enumerate(zip(chips, self.margins(chips), strict=True)):
            own, has_focus = self.verdicts[index], index == session.selection.probe
            look = _Look(own.verdict, words, has_focus=has_focus, margin=margin)
            shown.append((self.chip(place, len(chips)).toRect(), look))
        if counts := self.counts:
            icon = "conflict" if verdict == "infeasible" else "risk"
            shown.append((self.counts_box, _Look(icon, counts, is_tinted=True)))
        return [(box + _OUTLINE, look) for box, look in shown]

    def _probe_at(self, x: float) -> int | None:
        chips = self.chips()
        boxes = ((probe, self.chip(place, len(chips))) for place, (probe, _) in enumerate(chips))
        return next((probe for probe, box in boxes if box.left() <= x <= box.right()), None)

    def _follow_verdicts(self) -> None:
        session, live = self._session, self._session.editor.analysis
        is_checking = session.options.checks_deeply and (
            session.dragging.is_active or bool(session.worker.stage)
        )
        # The deep rules wait until a conflict is mended.
        is_checking |= session.options.checks_deeply and live.is_infeasible
        deep = None if session.analysis is live else session.analysis
        self.verdicts = self._probe_verdicts.follow(live, deep, is_checking)
        if previewed := session.preview.analysis:
            self.verdicts = [Shown(verdict, False) for verdict in previewed.probe_verdicts]

    def _fit_height(self) -> None:
        line = self.fontMetrics().height()
        self.setFixedHeight(2 * line + 11 if self._margins or self._waivers else line + 14)

    def _follow_margins(self) -> None:
        """In a drag they take turns with the other slow views."""
        if self._session.dragging.bar and self._margins:
            before, self._margins = (
                self._margins,
                self._probe_margins.follow(self._session.displayed_analysis),
            )
            if before != self._margins:
                self._follow()

    def _follow_prospect(self) -> None:
        if self.prospect != self.accessibleDescription():
            self._follow()

    def _follow(self) -> None:
        session = self._session
        self._follow_verdicts()
        if not session.dragging.bar:
            self._margins = self._probe_margins.follow(session.displayed_analysis)
            self._waivers = waivers_of(session.displayed_analysis.plan)
            self._fit_height()
        state = session.displayed_analysis.verdict, self.verdicts, self.counts, self.prospect, self._margins
        if session.dragging.bar and state == self._state:
            return
        self._state = state
        self.setAccessibleName(f"The plan is {with_waivers(session.analysis.verdict, self._waivers)}")
        self.setAccessibleDescription(self.prospect)
        before, self._shown = self._shown, self._lay_out()
        if not session.dragging.bar or len(before) != len(self._shown):
            self.update()
        for old, new in zip(before, self._shown, strict=False):
            if old != new:
                self.update(new[0])
