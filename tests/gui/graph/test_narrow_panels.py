"""The Trace and the Order in a narrow column."""

import pytest
from PySide6.QtCore import QRect, Qt
from PySide6.QtWidgets import QAbstractItemView, QApplication

from netlander.gui.panels.order_panel import OrderPanel
from netlander.gui.panels.trace_panel import TracePanel
from netlander.model.times.clock import TimeSystem
from tests.plans import HOUR, document, link, mode, request


@pytest.mark.parametrize("kind", [TracePanel, OrderPanel])
def test_each_row_is_as_tall_as_its_words_and_tells_the_time_as_the_session_does(operate, qtbot, kind):
    names = ["a", "b with a name of many words " * 2, "c" * 90]
    runs = [request(name, "camera", 0, 9 * HOUR) for name in names]
    links = [link("rest", "a.end", f"{names[2]}.start", HOUR)]
    session = operate(document([mode("camera", HOUR)], runs, constraints=links)).session
    qtbot.addWidget(panel := kind(session))
    panel.resize(430, 700)
    panel.show()
    QApplication.processEvents()
    session.select([0])
    session.options.set_time_system(TimeSystem.UTC)
    QApplication.processEvents()
    view = panel.tree if kind is OrderPanel else panel.view
    rows = {view.indexAt(at) for at in points_down(view)} - {view.rootIndex()}
    for index in rows:
        box = view.visualRect(index)
        room, flags = QRect(0, 0, box.width(), 0), Qt.TextFlag.TextWrapAnywhere
        assert view.fontMetrics().boundingRect(room, flags, index.data().strip()).height() <= box.height()
        assert box.right() < view.viewport().width()
    assert len(rows) >= 3
    assert any("2008-09-01T" in index.data() for index in rows)


def points_down(view: QAbstractItemView):
    area = view.viewport().rect()
    return [area.adjusted(200, y, 0, 0).topLeft() for y in range(0, area.height(), 5)]
