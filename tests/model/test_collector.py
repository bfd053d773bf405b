import gc

import pytest

from netlander import PlanError, Workbench, load
from netlander.examples import example


@pytest.mark.parametrize("is_enabled", [True, False])
def test_loading_leaves_the_collector_as_it_found_it(tmp_path, is_enabled):
    before, broken = gc.isenabled(), tmp_path / "broken.json"
    broken.write_text("{")
    gc.enable() if is_enabled else gc.disable()
    try:
        Workbench(example("four-landers"))
        assert gc.isenabled() == is_enabled
        with pytest.raises(PlanError):
            load(broken)
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable() if before else gc.disable()
