"""The table of requests. Its names stay in view, and the other columns scroll past them."""

import functools
import math

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QMenu,
    QScrollBar,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from netlander.gui.panels.requests_model import (
    CONDITIONS,
    DATA,
    DURATION,
    ENERGY,
    MODE,
    NAME,
    ON_EARTH,
    PROBE,
    START,
    STATE,
    TEAM,
    VALUE,
    RequestsModel,
)
from netlander.gui.services.guard import guarded
from netlander.gui.widgets.cell_table import ICON_ALONE, AnyIndex, CellTable
from netlander.gui.widgets.distinct_names import distinct_names
from netlander.model.plan import Experiment, Mode, Plan
from netlander.model.units import printable

_AROUND_NAME = 32  # the tick box and the margins
_SHARE_FOR_NAMES = 0.45  # at most, while other columns are shortened or out of view
_NAME_STEP, _WIDEST_WORD = 10, 160
_SIDEWAYS = {int(Qt.Key.Key_Left): -1, int(Qt.Key.Key_Right): 1}


@guarded
class _NamePainter(QStyledItemDelegate):
    """Outlines an empty tick box: the style's own cannot be seen on a dark ground."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        super().paint(painter, option, index)
        if index.data(Qt.ItemDataRole.CheckStateRole) == Qt.CheckState.Unchecked:
            own = QStyleOptionViewItem(option)
            self.initStyleOption(own, index)
            box = QApplication.style().subElementRect(QStyle.SubElement.SE_ItemViewItemCheckIndicator, own)
            painter.setPen(option.palette.color(QPalette.ColorRole.PlaceholderText))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box.adjusted(0, 0, -1, -1))


@guarded
class RequestsTable(CellTable):
    """`sideways` chooses the first column after the names. No column is ever shown in part.

    To keep the duration in view, the state shrinks to its icon, then a range of starts to its earliest.
    """

    def __init__(self, model: RequestsModel) -> None:
        super().__init__("Requests", model)
        self._model = model
        self._chosen: dict[int, bool] = {}  # in the header's menu
        self._unused: set[int] = set()
        self._measured: list[str] | None = None
        self._widest_name, self._labelled_for = 0, math.inf
        self.setItemDelegateForColumn(NAME, _NamePainter(self))
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.sideways = QScrollBar(Qt.Orientation.Horizontal)
        self.sideways.setPageStep(2)
        self.sideways.setAccessibleName("Columns of the requests")
        self.sideways.valueChanged.connect(self.arrange)
        self.horizontalHeader().setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.horizontalHeader().customContextMenuRequested.connect(self._offer_columns)

    def leave_out_unused(self, plan: Plan) -> None:
        records: list[Mode | Experiment] = [*plan.modes, *plan.experiments]
        is_used = {
            ENERGY: any(each.power_w for each in records),
            DATA: any(each.data_rate_bps for each in records),
            VALUE: any(each.value_per_hour for each in plan.experiments),
            CONDITIONS: any(each.during or each.outside or each.local_time_h for each in records),
            TEAM: bool(plan.all_teams),
            ON_EARTH: self._model.follows_data,
            PROBE: len(plan.probes) > 1,
        }
        self._unused = {column for column, used in is_used.items() if not used}

    def arrange(self) -> None:
        room, needs = self.viewport().width(), self.needs.copy()
        for column, most in (
            (PROBE, _WIDEST_WORD),
            (MODE, _WIDEST_WORD),
            (TEAM, _WIDEST_WORD),
            (CONDITIONS, 2 * _WIDEST_WORD),
        ):
            needs[column] = min(needs[column], most)
        columns = list(filter(self._is_wanted, range(NAME + 1, len(needs))))
        chief = [column for column in columns if column <= DURATION]
        for_names = min(self._measure_names() + _AROUND_NAME, int(_SHARE_FOR_NAMES * room))
        for column, least in ((STATE, ICON_ALONE), (START, self.least[START])):
            if for_names + sum(needs[each] for each in chief) > room:
                needs[column] = least
        others = [needs[column] for column in columns]
        for_names = min(for_names, room - sum(needs[each] for each in chief))
        widths = {NAME: self._fit_names(max(for_names, room - sum(others)))}
        left = room - widths[NAME]
        last = next((first for first in range(len(others)) if sum(others[first:]) <= left), len(others) - 1)
        self.sideways.setRange(0, max(last, 0))
        if self.sideways.parentWidget():
            self.sideways.setVisible(last > 0)
        for column in columns[self.sideways.value() :]:
            if needs[column] <= left or len(widths) == 1:
                widths[column] = min(needs[column], left)
                left -= widths[column]
        if STATE in widths and 0 < (lack := self.needs[STATE] - widths[STATE]) <= left:
            widths[STATE], left = self.needs[STATE], left - lack
        is_icon = widths.get(STATE) == ICON_ALONE
        self._model.untitled = {STATE} if is_icon else set()
        sharing = [column for column in widths if column != STATE or not is_icon]
        for column in sharing:
            widths[column] += left // len(sharing)
        self.show_columns(widths)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _SIDEWAYS.get(event.key()):
            self.sideways.setValue(self.sideways.value() + step)
        elif event.key() == Qt.Key.Key_Space and not event.modifiers():
            self._model.setData(self.currentIndex(), None, Qt.ItemDataRole.CheckStateRole)
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if abs(turn.x()) > abs(turn.y()):
            self.sideways.event(event)
        else:
            super().wheelEvent(event)

    def _is_wanted(self, column: int) -> bool:
        return self._chosen.get(column, column not in self._unused)

    def _measure_names(self) -> int:
        """The width of the longest."""
        if (names := self._model.names) is not self._measured:
            self._measured, self._labelled_for = names, math.inf
            widths = (sum(map(self._advance, printable(name))) for name in names)
            self._widest_name = math.ceil(max(widths, default=0))
        return self._widest_name

    def _fit_names(self, most: int) -> int:
        """The width of the first column. Names are shortened only if the longest needs more than `most`."""
        model = self._model
        is_whole = self._widest_name + _AROUND_NAME <= most
        room = math.inf if is_whole else max((most - _AROUND_NAME) // _NAME_STEP, 6) * _NAME_STEP
        if room != self._labelled_for:
            self._labelled_for = room
            model.labels = distinct_names(list(map(printable, model.names)), room, self._advance)
            model.forget()
            self.viewport().update()
        title = self.horizontalHeader().sectionSizeHint(NAME)
        return max(int(min(self._widest_name, room)) + _AROUND_NAME, title)

    def _offer_columns(self, at: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for column in range(NAME + 1, len(self.needs)):
            action = menu.addAction(self._model.columns[column].title)
            action.setCheckable(True)
            action.setChecked(self._is_wanted(column))
            action.toggled.connect(functools.partial(self._choose_column, column))
        menu.popup(self.horizontalHeader().mapToGlobal(at))

    def _choose_column(self, column: int, is_wanted: bool) -> None:
        self._chosen[column] = is_wanted
        if is_wanted and column == ON_EARTH:
            self._model.follow_data()
        self.arrange()
