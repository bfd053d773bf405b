from datetime import timedelta

import pytest

from netlander import PlanError, Workbench
from netlander.examples import example, template
from netlander.model import plan_file
from netlander.model.editing import requests, shifting, snapshots
from netlander.model.editing.consequences import consequences
from netlander.model.plan import Experiment
from netlander.model.plan_file import from_document
from netlander.model.times.clock import Clock, TimeSystem
from netlander.workbench.editor import Editor
from netlander.workbench.edits.packing import pack
from netlander.workbench.edits.roll_over import roll_over
from tests.plans import HOUR, battery, document, link, mode, request

H, SOL = 3_600_000, 88_775_244


def chain(**more):
    experiments = [
        request("a", "m", 0, 10 * HOUR, at=(2 * HOUR, 3 * HOUR)),
        request("b", "m", 4 * HOUR, 12 * HOUR, at=(7 * HOUR, 8 * HOUR)),
        request("c", "m", 9 * HOUR, 20 * HOUR, selected=False),
    ]
    links = [link("ab", "a.end", "b.start", HOUR), link("bc", "b.end", "c.start", 0)]
    modes = [mode("m", HOUR, power_w=1, data_rate_bps=1)]
    return from_document(document(modes, experiments, constraints=links, **more))


def test_the_template_has_four_sites_nine_instruments_and_the_sun_at_local_noon():
    plan = plan_file.checked(template.four_sites("New", example().epoch, 2 * SOL))
    assert (len(plan.probes), len({mode.instrument for mode in plan.modes})) == (4, 9)
    for probe in plan.probes:
        noon = max(probe.power.solar, key=lambda point: point[1])[0]
        assert Clock.of(plan, TimeSystem.TRUE_SOLAR, probe.id).reading(noon) / H % 24 == pytest.approx(
            12, abs=0.26
        )


def test_a_network_experiment_runs_everywhere_at_once_or_nowhere():
    empty = template.four_sites("New", example().epoch, SOL)
    bench = Workbench(requests.add_network(empty, Experiment("quake", "NL1", "seismic watch", (0, 9 * H))))
    bench.place("quake NL3", 100, 3700)
    assert {(tuple(e["start"]), tuple(e["end"])) for e in bench.report()["experiments"].values()} == {
        ((100, 100), (3700, 3700))
    }
    assert requests.twins(bench.plan, 2) == [2, 0, 1, 3]
    bench.select("quake NL2", False)
    assert [e.selected for e in bench.plan.experiments] == [False] * 4
    bench.undo()
    assert [e.selected for e in bench.plan.experiments] == [True] * 4


def test_a_repeat_comes_a_sol_later_with_its_own_links():
    plan = requests.repeat(chain(horizon=3 * 24 * HOUR), [0, 1], SOL)
    assert [(e.id, e.start) for e in plan.experiments[3:]] == [
        ("a (2)", 2 * H + SOL),
        ("b (2)", 7 * H + SOL),
        ("a (3)", 2 * H + 2 * SOL),
        ("b (3)", 7 * H + 2 * SOL),
    ]
    assert [sorted(each.experiments) for each in plan.constraints[2:]] == [
        ["a (2)", "b (2)"],
        ["a (3)", "b (3)"],
    ]
    with pytest.raises(PlanError, match="no repeat fits"):
        requests.repeat(chain(), [0], SOL)


def test_what_a_change_takes_away_is_named():
    plan = chain()
    assert consequences(plan, requests.remove(plan, [1]), ["b"]) == ["2 links will be removed: ab and bc."]
    later = shifting.shift(plan, shifting.starting_from(plan, 5 * H), 17 * H)
    assert [e.window for e in later.experiments] == [(0, 10 * H), (21 * H, 29 * H), (26 * H, 37 * H)]
    assert consequences(plan, later) == ["2 requests will be outside the horizon: b and c."]


def test_a_new_epoch_can_keep_every_date_and_sol():
    old = example()
    new = shifting.rebase(old, old.epoch + timedelta(hours=30))
    for system in (TimeSystem.UTC, TimeSystem.MEAN_SOLAR):
        before, after = (
            [Clock.of(plan, system, e.probe).span(*e.window) for e in plan.experiments] for plan in (old, new)
        )
        assert before == after


@pytest.mark.parametrize(("to_left", "starts"), [(True, [0, 4]), (False, [9, 11])])
def test_packing_keeps_windows_links_and_order_in_one_step(to_left, starts):
    editor = Editor(chain())
    pack(editor, [0, 1, 2], to_left)
    assert [e.start and e.start / H for e in editor.plan.experiments] == [*starts, None]
    assert editor.undo()
    assert editor.plan == chain()


def test_packing_stops_where_memory_would_overflow():
    memory = {"capacity_bit": HOUR, "initial_free_bit": HOUR, "downlink_bps": 9}
    probe = {"id": "P", "memory": memory, "contacts": [{"start": 5 * HOUR, "end": 6 * HOUR}]}
    editor = Editor(chain(probes=[probe]))
    pack(editor, [1], True)
    assert (editor.plan.experiments[1].start, editor.analysis.verdict) == (6 * H, "valid")


def test_roll_over_starts_from_the_final_levels():
    memory = {"capacity_bit": 9000, "initial_free_bit": 8000, "downlink_bps": 1}
    contacts = [{"start": 20 * HOUR, "end": 20 * HOUR + 500}, {"start": 30 * HOUR, "end": 31 * HOUR}]
    old = chain(probes=[{"id": "P", "memory": memory, "power": battery(5), "contacts": contacts}])
    plan, notes = roll_over(Editor(old).analysis, "Next", "left out")
    (probe,) = plan.probes
    assert (probe.memory.initial_free_bit, probe.power.initial_wh) == pytest.approx(
        (8000 - 7200 + 500, 5 - 2)
    )
    assert (plan.epoch - old.epoch, [c.start for c in probe.contacts]) == (timedelta(days=1), [6 * H])
    assert [e.id for e in plan.experiments] == ["c"]
    assert "bc" in notes[-1]


def test_snapshots_are_saved_with_the_plan_and_compared(tmp_path):
    bench = Workbench(snapshots.take(chain(), "Monday"))
    bench.place("a", HOUR, 2 * HOUR)
    bench.select("c")
    bench.unlink("bc")
    bench.save(tmp_path / "plan.json")
    plan = plan_file.plan_in(tmp_path / "plan.json")
    assert [each.words for each in snapshots.compare(plan.snapshots[0].plan, plan, Clock.of(plan))] == [
        "a starts 1 h earlier.",
        "c is now floating.",
        "Link bc was removed.",
    ]
    restored = snapshots.restore(plan, plan.snapshots[0])
    assert restored.without_snapshots == chain()
    assert plan_file.content_hash(restored) == plan_file.content_hash(chain()) != plan_file.content_hash(plan)
