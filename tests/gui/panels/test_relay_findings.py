"""A broken relay rule has no experiment, and may have no probe. The window shows it all the same."""

from PySide6.QtWidgets import QApplication

from netlander.gui.panels.findings_panel import FindingsPanel
from tests.plans import HOUR, document


def test_each_broken_relay_rule_is_listed_and_can_be_chosen(operate):
    contacts = [{"start": t, "end": t + HOUR, "orbiter": "O", "downlink_bps": 1} for t in (HOUR, 1.5 * HOUR)]
    plan = document(
        [], [], [{"id": "P"}, {"id": "Q", "contacts": contacts}], orbiters=[{"id": "O", "buffer_bit": 1}]
    )
    operator = operate(plan)
    operator.findings()
    panel = operator.window.findChild(FindingsPanel)
    assert (operator.session.analysis.verdict, panel.filters.buttons["risk"].text()) == ("valid", "Risks 2")
    for row, words in enumerate(("The buffer of O overflows", "Q has one antenna")):
        panel.step(1)
        QApplication.processEvents()
        operator.window.grab()
        assert panel.model.hint(row)[0].startswith(words)
    assert operator.session.selection.probe == 1
