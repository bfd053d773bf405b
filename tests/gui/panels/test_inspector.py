"""The Inspector's figures and reasons, at rest and in a drag."""

from tests.gui.panels.tables import click_link, front, settle


def test_why_leads_with_a_sentence_and_unfolds_one_chain(operator):
    operator.click("b", 10)
    inspector = front(operator, "Inspector")
    reasons = inspector.reasons
    assert reasons.toPlainText().splitlines()[0] == (
        "It starts no earlier than 05:00:00, because of link rest with a, "
        "and no later than 14:00:00, because of the window of b."
    )
    assert "By link rest" not in reasons.toPlainText()
    click_link(reasons, "Why?")
    assert "By link rest" in reasons.toPlainText()
    assert operator.session.selection.finding.tasks == (1, 0)
    click_link(reasons, "Hide")
    assert ("By link rest" in reasons.toPlainText(), operator.session.selection.finding) == (False, None)
    figures = [label.text().replace("\N{EN DASH}", "to") for label in inspector.fields.figures.values()]
    assert figures == ["1 W", "2 to 4 Wh", "1 bit/s", "7.2 to 14.4 kbit"]
    assert inspector.minimumSizeHint().height() < 100


def test_in_a_drag_it_says_only_what_holds_at_that_move(operator):
    reasons = operator.workspace.panels["Inspector"].reasons
    for name, since, until, limited in (
        ("a", 3, 6, "b"),
        ("<i>spare</i>", 19, 20, "no other request's dates or duration"),
    ):
        operator.session.select([operator.task(name)])
        settle()
        operator.press(operator.at(name, since))
        operator.move(operator.at(name, until))
        assert reasons.toPlainText().splitlines() == ["It is being dragged.", f"It limits {limited}"]
        operator.release(operator.at(name, until))
        assert reasons.toPlainText().startswith("If released, it would start")
    operator.press(operator.at("a", 6))
    operator.move(operator.at("a", 16))
    assert reasons.toPlainText().startswith("The drag is stopped by ")
