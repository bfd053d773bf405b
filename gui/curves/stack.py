"""Lays the plots out one under the other, and keeps them in step with the session."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QScrollBar, QWidget

from netlander.gui.curves import backdrop, read_out
from netlander.gui.curves.pane import LOWEST, ROOMY, ROW, Pane
from netlander.gui.curves.scale import Scale, Scales
from netlander.gui.curves.subjects.listing import Row, Subjects
from netlander.gui.curves.subjects.zones import Zones
from netlander.gui.painting import drawing
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.gui.timeline.time_axis import GUTTER, TimeAxis

if TYPE_CHECKING:
    from netlander.gui.curves.plot import Plot


@guarded
class PlotStack(QWidget):
    """The plots share the height. Too many scroll, by whole plots, and only those in view cost time."""

    def __init__(self, session: Session, axis: TimeAxis) -> None:
        super().__init__()
        self.session, self.axis = session, axis
        self.plots: list[Plot] = []
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.scroll_bar.setAccessibleName("Scroll the plots")
        self.scroll_bar.hide()
        self._subjects, self._scales = Subjects(session), Scales()
        self._shown: list[Pane] = []
        self._looks: list[object] = []
        self._editor = session.editor
        self._focus: object = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFont(drawing.smaller(self.font()))
        session.listen(self, self._follow, *session.derived_from, session.preview)
        session.listen_in_turn(self, self._follow_zones, session.document)
        session.listen(self, self._follow_completion, session.finishing)
        axis.moved.connect(self._follow)
        axis.cursor_moved.connect(self._follow_cursor)
        self.scroll_bar.valueChanged.connect(self._follow)

    def panes(self) -> list[Pane]:
        """Those in view, as the session now stands."""
        session, axis, scales, rows = self.session, self.axis, self._scales, self._subjects.rows()
        if session.editor is not self._editor:  # Another plan was opened.
            self._editor = session.editor
            scales.chosen.clear()
            self._subjects.opened.clear()
            rows = self._subjects.rows()
        # Low plots share one key, in a row above them.
        top = 0 if len(rows) * ROOMY <= self.height() else ROW
        count = min(len(rows), max((self.height() - top) // LOWEST, 1))
        first, height = self._scroll(rows, count), max((self.height() - top) // max(count, 1), LOWEST)
        subjects = self._subjects.of(rows[first : first + count])
        scales.follow(((each.id, each.whole_scale) for each in subjects), session.dragging.is_active)
        times, known = (axis.start, axis.span, axis.right), {pane: pane for pane in self._shown}
        panes = (
            Pane(
                each, scales.of(each.id), each.id in scales.chosen, top + place * height, height, times, axis
            )
            for place, each in enumerate(subjects)
        )
        return [known.get(pane, pane) for pane in panes]

    def pane_at(self, y: float) -> Pane | None:
        return next((pane for pane in self._shown if pane.top <= y < pane.top + pane.height), None)

    def rescale(self, change: Callable[[Pane], Scale | None], panes: Iterable[Pane] | None = None) -> None:
        """Give some plots another scale, or else all in view. None is the scale that shows everything."""
        for pane in self.panes() if panes is None else panes:
            self._scales.choose(pane.subject.id, change(pane))
        self._follow()

    def toggle_zone(self, probe: str, key: str) -> None:
        """Give a zone a plot of its own, in place of any other of that probe; or close it again."""
        if self._subjects.opened.pop(probe, None) != key:
            self._subjects.opened[probe] = key
        self._follow()

    def opened_zone(self, probe: str) -> str | None:
        return self._subjects.opened.get(probe)

    def reset_scales(self) -> None:
        self._scales.chosen.clear()
        self._follow()

    def paint(self, painter: QPainter) -> None:
        """For an export, which stays vector."""
        self._arrange()
        self._paint_ground(painter)
        for pane in self._shown:
            painter.save()
            painter.translate(0, pane.top)
            self.paint_pane(painter, pane)
            painter.restore()

    def paint_pane(self, painter: QPainter, pane: Pane) -> None:
        """At the painter's origin. The pane need not be one of those in view."""
        self.plots[0].paint_pane(painter, pane)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint_ground(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def showEvent(self, event: QShowEvent) -> None:
        self._arrange()

    def _follow(self) -> None:
        if self.isVisible():
            self._arrange()

    def _follow_zones(self) -> None:
        """Their many lines are slow to draw, so on a large plan they take turns with the side views."""
        if self.session.dragging.is_active and self._subjects.let_zones_follow():
            self._follow()

    def _follow_completion(self) -> None:
        if self.session.options.shows_completion and not self.session.dragging.is_active:
            self._follow()

    def _follow_cursor(self) -> None:
        for plot in self.plots[: len(self._shown)]:
            plot.viewport().update()
        if self._shown and self._shown[0].top:
            self.update(0, 0, self.width(), ROW)

    def _scroll(self, rows: list[Row], count: int) -> int:
        """Gives the first row in view. A probe that has just got the focus is brought into view."""
        bar, probe = self.scroll_bar, self.session.selection.probe
        with QSignalBlocker(bar):
            bar.setRange(0, len(rows) - count)
            bar.setPageStep(max(count, 1))
            if (focus := (probe, self.session.options.shows_all_probes)) != self._focus:
                self._focus = focus
                if own := [place for place, (owner, _) in enumerate(rows) if owner == probe]:
                    bar.setValue(min(max(bar.value(), own[-1] + 1 - count), own[0]))
        return bar.value()

    def _arrange(self) -> None:
        """Give each pane to a plot, and repaint those that look different."""
        self._shown = panes = self.panes()
        bar, width = self.scroll_bar, self.width()
        bar.setVisible(bar.maximum() > 0)
        if bar.maximum():
            width -= bar.sizeHint().width()
            bar.setGeometry(width, 0, self.width() - width, self.height())
        before, self._looks = (
            self._looks,
            [(pane, backdrop.looks(self.session, pane), width) for pane in panes],
        )
        for place, pane in enumerate(panes):
            if place == len(self.plots):
                # Importing pyqtgraph takes a while, and a plan with nothing to plot can do without.
                from netlander.gui.curves.plot import Plot

                self.plots.append(Plot(self, self.session, pane))
            if self._looks[place : place + 1] != before[place : place + 1]:
                self.plots[place].show_pane(pane, width)
                self.plots[place].viewport().update()
        # They are kept for later: making one is slow, and pyqtgraph may crash when one is destroyed.
        for plot in self.plots[len(panes) :]:
            plot.hide()
        if not (panes and self.session.dragging.is_active):
            self.update(self.visibleRegion() - self.childrenRegion())

    def _paint_ground(self, painter: QPainter) -> None:
        session, theme, panes = self.session, self.session.theme, self._shown
        painter.fillRect(self.rect(), drawing.ink(theme.canvas))
        if not panes:
            is_one = session.plan.probes and not session.options.shows_all_probes
            owner = session.plan.probes[session.selection.probe].id if is_one else "This plan"
            words = f"{owner} has no memory or battery limits."
            drawing.text(painter, QRectF(self.rect()), words, theme.muted, drawing.CENTRE)
        elif panes[0].top:
            self._paint_shared_key(painter)

    def _paint_shared_key(self, painter: QPainter) -> None:
        theme, subjects = self.session.theme, [pane.subject for pane in self._shown]
        painter.fillRect(QRectF(0, 0, self.width(), ROW), drawing.ink(theme.panel))
        plain = [subject for subject in subjects if not isinstance(subject, Zones)]
        pens = {line.name: line.pen for subject in plain for line in subject.lines}
        pens |= {limit.name: limit.pen for subject in plain for limit in subject.limits}
        key = [read_out.Entry(pen, name) for name, pen in pens.items()]
        # The zones of several probes may share names, and not pens. Their plots name the fullest.
        if len(zoned := [subject for subject in subjects if subject not in plain]) == 1:
            key += [read_out.Entry(line.pen, line.name) for line in zoned[0].lines]
        time = read_out.time_of(self.axis) if drawing.is_on_screen(painter) else None
        read_out.paint_key(painter, key, "", self.axis.right, theme)
        words = "" if time is None else self.session.clock.format(time)
        drawing.text(painter, QRectF(8, 1, GUTTER - 10, ROW - 1), words, theme.text)
