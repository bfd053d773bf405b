"""An analysis is a read-only result: later edits change nothing that it says."""

import dataclasses
import pickle
import random

import numpy as np
import pytest

from netlander.model.plan import Link, Point
from netlander.model.plan_file import from_document
from netlander.model.task_bounds import end_of, start_of
from netlander.workbench.deep.stages import deepen
from netlander.workbench.editor import Editor
from netlander.workbench.findings.listing import Findings
from tests.plans import HOUR, document, link, mode, random_rich_plan, request


def all_that_it_says(analysis):
    tasks = range(len(analysis.plan.experiments))
    return (
        analysis.verdict,
        analysis.probe_verdicts,
        analysis.task_bounds.tolist(),
        analysis.tasks_in_conflict,
        [[each.optimistic.tolist(), each.pessimistic.tolist()] for each in analysis.envelopes],
        [[option.mode.id for option in analysis.possible_options(task)] for task in tasks],
        [analysis.lags_at(task) for task in tasks],
        analysis.distance(end_of(0), start_of(1)),
        [(finding.severity, finding.interval) for finding in Findings(analysis)],
    )


@pytest.mark.parametrize("effort", ["live", "deep"])
@pytest.mark.parametrize("seed", range(25))
def test_a_kept_analysis_says_after_later_edits_what_its_own_plan_says(seed, effort):
    def analysed(editor):
        return editor.analysis if effort == "live" else deepen(editor.analysis, np.zeros(1, np.int64))

    plan, rng = from_document(random_rich_plan(seed, count=4)), random.Random(seed)
    editor = Editor(plan)
    kept = analysed(editor)  # Nothing is read from it until after the edits.
    for task in range(4):
        start = rng.randrange(6) * HOUR * 1000
        editor.place(task, start, start + HOUR * 1000)
    editor.select([0], False)
    editor.set_link(Link("new", Point("e1", "end"), Point("e2", "start"), HOUR * 1000))
    assert all_that_it_says(kept) == all_that_it_says(analysed(Editor(plan)))


@pytest.fixture
def editor():
    runs = [request("e", "a"), request("f", "b"), request("g", "b", 0, 500)]
    plan = document([mode("a", 10), mode("b", 10)], runs, constraints=[link("rest", "e.end", "f.start", 5)])
    return Editor(from_document(plan))


def test_an_analysis_cannot_be_written_to_here_or_in_another_process(editor):
    for analysis in (editor.analysis, pickle.loads(pickle.dumps(editor.analysis, protocol=5))):
        with pytest.raises(dataclasses.FrozenInstanceError):
            analysis.is_infeasible = True
        with pytest.raises(ValueError, match="read-only"):
            analysis.task_bounds[0, 0] = 1


def test_an_analysis_tells_which_tasks_have_changed(editor):
    before = editor.analysis
    editor.place(0, 1_000_000, 1_010_000)
    assert editor.analysis.moved_since(before.task_bounds).tolist() == [0, 1]
    assert editor.analysis.restated_since(before).tolist() == [True, False, False]
