"""The cache of kernels never gives a stale or a damaged one, and compiles no more than it must."""

import errno
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from netlander.propagation import jit, kernel_cache

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

KERNELS = """
import sys
from netlander.propagation.jit import lean_kernel

@lean_kernel
def double(number):
    return 2 * number

@lean_kernel
def quadruple(number):
    return double(double(number))

print(*(globals()[name](3) for name in sys.argv[1:]), len(double.forms), len(double.func.stats.cache_misses))
"""
SOURCES = {
    "top.py": """
from netlander.propagation.jit import kernel
from sample.other.deep.inner import scaled
from sample.records import Pair

@kernel
def total(pair):
    return scaled(pair.first) + 1

def answer():
    return total(Pair(first=2, second=3))
""",
    "other/deep/inner.py": """
from netlander.propagation.jit import lean_kernel
from sample import tables
from sample.derived import FACTOR

@lean_kernel
def scaled(number):
    return FACTOR * number + tables.OFFSETS[1]
""",
    "derived.py": "from sample.base import UNIT\nFACTOR = 2 * UNIT\n",
    "base.py": "UNIT = 5\nUNUSED = 7\n",
    "tables.py": "import numpy\nOFFSETS = numpy.array([0, 100])\n",
    "records.py": "import collections\nPair = collections.namedtuple('Pair', 'first second')\n",
}
ANSWER = 2 * 5 * 2 + 100 + 1


def test_python_can_call_a_kernel_that_was_cached_for_another_kernel(tmp_path):
    (script := tmp_path / "kernels.py").write_text(KERNELS)
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run(*names):
        return subprocess.check_output([sys.executable, script, *names], env=settings, text=True).split()

    assert run("quadruple") == ["12", "2", "0"]
    assert run("double", "quadruple") == ["6", "12", "1", "1"]
    assert run("double", "quadruple") == ["6", "12", "1", "0"]


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Imports the sample afresh, and gives its answer and whether anything was compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit, "_KERNELS", [])
    monkeypatch.syspath_prepend(tmp_path)

    def start(old="", new=""):
        for name, text in SOURCES.items():
            (file := tmp_path / "sample" / name).parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(text.replace(old, new).encode())
        importlib.invalidate_caches()
        compiled = []
        try:
            with jit.on_compiling(lambda: compiled.append(True)):
                return importlib.import_module("sample.top").answer(), any(compiled)
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
                del sys.modules[name]

    assert start() == (ANSWER, True)
    return start


def test_a_change_in_anything_that_a_kernel_reaches_is_seen(start):
    assert start("FACTOR * number", "FACTOR + number") == (10 + 2 + 100 + 1, True)
    assert start("UNIT = 5", "UNIT = 6") == (12 * 2 + 100 + 1, True)
    assert start("[0, 100]", "[0, 200]") == (10 * 2 + 200 + 1, True)
    assert start("'first second'", "'second first'") == (ANSWER, True)


def test_line_endings_comments_and_what_no_kernel_reaches_compile_nothing(start):
    for change in (("\n", "\r\n"), ("\n@", "\n# A remark.\n@"), ("UNUSED = 7", "UNUSED = 8")):
        assert start(*change) == (ANSWER, False)
    assert start("first=2", "first=4") == (10 * 4 + 100 + 1, False)


def flipped(data):
    at = data.index(b"scaled")
    return data[:at] + b"S" + data[at + 1 :]


@pytest.mark.parametrize(
    "spoil", [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[::-1], flipped]
)
def test_a_damaged_cache_heals(start, spoil):
    for file in kernel_cache.folder().iterdir():
        file.write_bytes(spoil(file.read_bytes()))
    assert [start(), start()] == [(ANSWER, True), (ANSWER, False)]


def test_a_read_only_cache_is_used_and_what_it_lacks_is_compiled(start, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    # Permissions would not stop the superuser.
    monkeypatch.setattr(Path, "unlink", refuse)
    monkeypatch.setattr(kernel_cache.tempfile, "TemporaryFile", refuse)
    assert (jit.has_cache(), start()) == (False, (ANSWER, False))
    assert [start("+ 1", "+ 2") for _ in range(2)] == [(ANSWER + 1, True)] * 2


def test_kernels_run_where_no_cache_can_be_made(start, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "sample" / "top.py"))
    assert (jit.has_cache(), start()) == (False, (ANSWER, True))
