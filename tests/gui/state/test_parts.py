"""Each part of a session has its own signal, and views are told only when the parts agree."""

import pytest
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication

from netlander.gui.painting.theme import DARK
from netlander.model.editing import requests
from netlander.model.editing.edits import Edit
from netlander.model.times.clock import TimeSystem

PARTS = "document", "dragging", "selection", "options", "results", "preview"
CHANGES = {
    "select": (lambda session: session.select([0]), ["selection"]),
    "theme": (lambda session: session.options.set_theme(DARK), ["options"]),
    "clock": (lambda session: session.options.set_time_system(TimeSystem.UTC), ["document", "options"]),
    "edit": (lambda session: session.edit(lambda e: e.release(0)), ["document", "selection", "results"]),
    "preview": (lambda session: session.preview_repair(Edit()), ["preview"]),
    "check": (lambda session: session.check_again(), ["results"]),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_is_announced_by_the_parts_that_it_touches(operator, name):
    session, heard, (change, expected) = operator.session, [], CHANGES[name]
    for part in PARTS:
        getattr(session, part).changed.connect(lambda part=part: heard.append(part))
    change(session)
    assert heard == expected


def test_a_view_is_told_once_with_the_selection_renumbered_and_no_more_once_it_is_gone(operator):
    session, view, seen = operator.session, QObject(), []
    session.select([operator.task("fixed")])

    def follow():
        seen.append(session.plan.experiments[session.selection.current].id)

    session.listen(view, follow, *session.derived_from)
    session.edit(lambda editor: editor.rewrite("Delete a", requests.remove(editor.plan, [0])))
    assert seen == ["fixed"]
    view.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    session.select([0])
    assert seen == ["fixed"]


def test_the_changes_of_a_batch_that_fails_are_announced_with_the_next(operator):
    session, heard = operator.session, []
    session.options.changed.connect(lambda: heard.append(session.options.pushes))

    def fail():
        with session.batch():
            session.options.set_pushes(True)
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        fail()
    assert heard == []
    session.select([0])
    assert heard == [True]


@pytest.mark.parametrize("name", PARTS)
def test_no_state_of_a_part_can_be_assigned(operator, name):
    part = getattr(operator.session, name)
    assert {key for key in vars(part) if not key.startswith("_")} <= {
        "changed",
        "opened",
        "revealed",
        "task_revealed",
    }
    properties = [each for each in vars(type(part)).values() if isinstance(each, property)]
    assert {each.fset for each in properties} == {None}
