import re
from dataclasses import replace

from PySide6.QtWidgets import QTextBrowser

from netlander.examples import example
from netlander.formats.opening import load
from netlander.model.plan_file import save
from netlander.model.units import DAY, HOUR
from netlander.workbench.findings import orbits
from tests.resources.satellites.orbits import ORBITS, plan_of


def test_a_new_satellite_plan_lasts_days_and_its_guide_asks_for_a_real_orbit(operator):
    def choose(form):
        form.fields.entries["start"].setCurrentIndex(1)
        form._try()

    operator.run("new", choose)
    guide, actions = operator.workspace.timeline.guide, operator.workspace.menus.actions
    assert operator.session.plan.horizon == 2 * DAY
    assert (guide.step.title, guide.step_buttons[0].text()) == ("Orbit", "1. Orbit")
    shown = " ".join(action.text().replace("&", "") for action in actions.values() if action.isVisible())
    assert not re.search(r"(?i)\b(sols?|mars)\b", shown)
    operator.run("satellites")
    assert any("SGP4" in page.toPlainText() for page in operator.window.findChildren(QTextBrowser))


def test_elements_are_imported_and_a_filled_in_profile_is_no_change_on_disk(operate, tmp_path):
    save(plan_of(ORBITS["inclined"]), path := tmp_path / "plan.json")
    (tmp_path / "sat.tle").write_text("\n".join(ORBITS["sun-synchronous"]), "utf-8")
    operator = operate(load(path), path)

    def look(dialog):
        assert "97.5°" in dialog.view.model().rows[0][1]
        dialog.go.click()

    operator.run("import-elements", tmp_path / "sat.tle", look)
    operator.run("save")
    (probe,) = load(path).probes
    assert probe.satellite.inclination_deg == 97.5
    assert probe.visibility


def test_shifting_the_whole_plan_leaves_the_passes_on_their_dates(operate):
    plan = example("cubesat")
    operator = operate(replace(plan, experiments=plan.experiments[-1:]))

    def shift(form):
        scope = form.fields.entries["scope"]
        scope.setCurrentIndex(scope.count() - 1)
        form._try()

    operator.run("shift", shift)
    later = operator.session.plan
    assert later.probes[0].visibility[0].start == plan.probes[0].visibility[0].start - HOUR
    assert orbits.doubts(later) == []
