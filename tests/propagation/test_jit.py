"""A lean kernel has a form for Python and one for other kernels, and the cache keeps them apart."""

import os
import subprocess
import sys

KERNELS = """
import sys
from netlander.propagation.jit import lean_kernel

@lean_kernel
def double(number):
    return 2 * number

@lean_kernel
def quadruple(number):
    return double(double(number))

print(*(globals()[name](3) for name in sys.argv[1:]), len(double.forms))
"""


def test_python_can_call_a_kernel_that_was_cached_for_another_kernel(tmp_path):
    (script := tmp_path / "kernels.py").write_text(KERNELS)
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run(*names):
        return subprocess.check_output([sys.executable, script, *names], env=settings, text=True).split()

    assert run("quadruple") == ["12", "2"]
    assert run("double", "quadruple") == ["6", "12", "1"]
