"""The kernels are plain Python too.

Run that way, an index out of bounds is an error and not a wrong answer.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif("NUMBA_DISABLE_JIT" in os.environ, reason="this run is the uncompiled one")
def test_the_kernels_pass_their_tests_without_the_compiler():
    tests = Path(__file__).parents[1]
    files = ["propagation/test_literal_twins.py", "propagation/test_network.py", "workbench/test_choices.py"]
    files += [
        "workbench/test_enumeration.py::test_no_verdict_bound_curve_or_cause_is_wrong[live]",
    ]
    result = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            "-p",
            "no:cacheprovider",
            *(
                "-k",
                "not cost_what_they_change and not costs_what_it_changes and not revises_each_arc",
            ),  # These need large networks.
            *(str(tests / name) for name in files),
        ],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1", "NETLANDER_TEST_PLANS": "32"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout[-4000:]
