"""Reads and clicks the panels' tables as an operator would."""

from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.conftest import LEFT


def settle():
    for _ in range(3):
        QApplication.processEvents()


def front(operator, title):
    operator.workspace.go_to(title)
    settle()
    return operator.workspace.panels[title]


def column(view, number):
    model = view.model()
    return [model.index(row, number).data().replace("\N{EN DASH}", "to") for row in range(model.rowCount())]


def click_row(view, row, x=60):
    QTest.mouseClick(view.viewport(), LEFT, pos=QPoint(x, view.rowViewportPosition(row) + 8))
    settle()


def click_title(view, number):
    header = view.horizontalHeader()
    at = QPoint(header.sectionViewportPosition(number) + header.sectionSize(number) // 2, 8)
    QTest.mouseClick(header.viewport(), LEFT, pos=at)
    settle()


def click_link(browser, words):
    """The first link that reads so."""
    cursor = browser.document().find(words)
    while not cursor.charFormat().isAnchor():
        assert not cursor.isNull()
        cursor = browser.document().find(words, cursor)
    cursor.setPosition(cursor.selectionStart())
    browser.setTextCursor(cursor)
    browser.ensureCursorVisible()
    QTest.mouseClick(browser.viewport(), LEFT, pos=browser.cursorRect(cursor).center() + QPoint(3, 0))
    settle()
