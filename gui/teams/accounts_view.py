"""A row of bars for each team: what it asked for and gets, against its share."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPoint, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from netlander.gui.gantt.colouring import team_hues
from netlander.gui.painting import drawing
from netlander.gui.painting.palette import Hue
from netlander.gui.services.guard import guarded
from netlander.gui.session import Session
from netlander.model.units import format_share
from netlander.workbench.queries.teams import MEASURES, Account

_EDGE, _BETWEEN, _BAR, _SWATCH = 6, 10, 10, 10
_LEAST, _MOST = 0, 1


@guarded
class AccountsView(QWidget):
    """Each measure has one scale for all teams. A click on a team shows only that one, or all again."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.accounts: Sequence[Account] = ()
        self._measures: list[int] = []  # those that anyone asks for
        self.setAccessibleName("What each team gets")
        self.setFont(drawing.smaller(self.font()))

    def show_accounts(self, accounts: Sequence[Account]) -> None:
        self.accounts = accounts
        self._measures = [
            measure
            for measure in range(len(MEASURES))
            if not measure or any(a.asked[measure][_MOST] or a.got[measure][_MOST] for a in accounts)
        ]
        self.setMinimumHeight(self._top(len(accounts)))
        self.update()

    def row_box(self, row: int) -> QRectF:
        return QRectF(0, self._top(row), self.width(), self._top(1) - self._top(0))

    def describe(self, account: Account) -> list[str]:
        lines = [account.title + (f", with a share of {account.share_in_words}" if account.team else "")]
        for measure in self._measures:
            line = f"{MEASURES[measure].title}: {account.in_words(measure)}"
            if account.team and (whole := self._given_to_teams(measure)):
                line += (
                    f"; {format_share(account.got[measure][_LEAST] / whole)} of what teams are sure to get"
                )
            lines.append(line)
        return lines

    def paintEvent(self, event: QPaintEvent) -> None:
        session, theme = self._session, self._session.theme
        plan = session.displayed_analysis.plan
        hues, chosen = team_hues(plan, theme), session.options.team_shown(plan)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), drawing.ink(theme.canvas))
            for measure, left, width in self._columns():
                drawing.text(
                    painter, QRectF(left, 2, width, self._line), MEASURES[measure].title, theme.muted
                )
            for row, account in enumerate(self.accounts):
                if (box := self.row_box(row)).intersects(QRectF(event.rect())):
                    if chosen == (account.team or ""):
                        drawing.rects(
                            painter, box.adjusted(1, 1, -2, -1), None, drawing.pen(theme.accent, width=2)
                        )
                    self._paint_row(painter, account, hues.get(account.team, hues[None]), box.top())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (account := self._at(event.position().toPoint())):
            options, team = self._session.options, account.team or ""
            options.show_team(None if options.team_shown(self._session.plan) == team else team)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            account = self._at(event.pos())
            lines = (
                [*self.describe(account), "Click to show only its requests, or all again."] if account else []
            )
            QToolTip.showText(event.globalPos(), drawing.tooltip(*lines) if lines else "", self)
            return True
        return super().event(event)

    @property
    def _line(self) -> int:
        return self.fontMetrics().height()

    def _top(self, row: int) -> int:
        return self._line + 4 + row * (3 * self._line + _BAR + 12)

    def _at(self, point: QPoint) -> Account | None:
        return next((a for row, a in enumerate(self.accounts) if self.row_box(row).contains(point)), None)

    def _columns(self) -> list[tuple[int, int, int]]:
        """Each measure with its left edge and its width. Counts need less room than ranges."""
        parts = [3 if measure else 2 for measure in self._measures]
        step = (self.width() - 2 * _EDGE + _BETWEEN) / max(sum(parts), 1)
        return [
            (measure, _EDGE + int(step * sum(parts[:place])), int(step * parts[place]) - _BETWEEN)
            for place, measure in enumerate(self._measures)
        ]

    def _given_to_teams(self, measure: int) -> float:
        return sum(account.got[measure][_LEAST] for account in self.accounts if account.team)

    def _paint_row(self, painter: QPainter, account: Account, hue: Hue, top: float) -> None:
        theme, line, right = self._session.theme, self._line, self.width() - _EDGE
        drawing.rects(painter, QRectF(0, top, self.width(), 1), theme.grid)
        swatch = QRectF(_EDGE, top + 3 + (line - _SWATCH) // 2, _SWATCH, _SWATCH)
        drawing.rects(painter, swatch, hue.solid, drawing.pen(hue.edge))
        share = f"share {account.share_in_words}" if account.team else ""
        name = QRectF(swatch.right() + 6, top + 3, right - swatch.right() - 6, line)
        drawing.text(painter, name, share, theme.muted, drawing.RIGHT)
        painter.setFont(drawing.bold(self.font()))
        for_share = self.fontMetrics().horizontalAdvance(share) + _BETWEEN
        drawing.text(painter, name.adjusted(0, 0, -for_share, 0), account.title, theme.text)
        painter.setFont(self.font())
        for measure, left, width in self._columns():
            bar, words = QRectF(left, top + line + 6, width, _BAR), MEASURES[measure].words
            self._paint_bar(painter, account, measure, hue, bar)
            under = QRectF(left, bar.bottom() + 3, width + _BETWEEN - 2, line)
            got, asked = (
                words(*own[measure]).replace(" \N{EN DASH} ", "\N{EN DASH}")
                for own in (account.got, account.asked)
            )
            drawing.text(painter, under, got, theme.text)
            drawing.text(painter, under.translated(0, line), f"of {asked}", theme.muted)

    def _paint_bar(self, painter: QPainter, account: Account, measure: int, hue: Hue, box: QRectF) -> None:
        whole, theme = self._given_to_teams(measure), self._session.theme
        longest = max(
            max(each.asked[measure][_MOST], each.got[measure][_MOST], (each.share or 0) * whole)
            for each in self.accounts
        )

        def up_to(amount: float) -> QRectF:
            return QRectF(box.left(), box.top(), round(box.width() * amount / (longest or 1)), box.height())

        least, most = account.got[measure]
        drawing.rects(painter, up_to(most), hue.greatest)
        drawing.rects(painter, up_to(least), hue.solid)
        drawing.rects(painter, up_to(account.asked[measure][_MOST]), None, drawing.pen(hue.edge))
        if account.share is not None and whole:
            mark = QRectF(up_to(account.share * whole).right() - 1, box.top() - 3, 2, box.height() + 7)
            drawing.rects(painter, mark.adjusted(-1, 0, 1, 0), theme.canvas)
            drawing.rects(painter, mark, theme.text)
