import random

import pytest

from tests import oracle
from tests.plans import bench
from tests.planted import planted_plan


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_schedule_survives_while_it_is_placed_piece_by_piece(seed):
    plan, dates = planted_plan(seed, 400)
    workbench, levels = bench(plan), oracle.levels(plan, dates)
    for count, name in enumerate(random.Random(seed).sample(sorted(dates), len(dates))):
        if count % 100 == 0:
            report = workbench.report("deep" if count == 300 else "live", time_limit=1)
            assert report["verdict"] != "infeasible"
            assert oracle.inside_bounds(report, dates)
            for (probe, kind), (capacity, rows) in levels.items():
                assert oracle.outside_band(rows, report["probes"][probe][kind], capacity / 1000) == []
        workbench.place(name, *dates[name])
        assert workbench.verdict != "infeasible"
    assert workbench.verdict == "valid"
