"""A helper process is only worth its start when there is something to compile, and may fail to start."""

from unittest import mock

import pytest

from netlander.propagation import jit
from netlander.workbench.runtime import precompile
from netlander.workbench.runtime.warm_up import warm_up


@pytest.fixture
def start(monkeypatch):
    warm_up()
    monkeypatch.setattr(precompile.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(jit, "has_cache", lambda: True)
    monkeypatch.setattr(precompile._CONTEXT.Process, "start", start := mock.Mock(side_effect=OSError))
    return start


def test_ready_kernels_need_no_helper(start):
    (own := precompile.Compiler()).run()
    assert (own.has_compiled, start.call_count) == (False, 0)


def test_the_work_is_done_here_if_the_helper_cannot_start(start, monkeypatch):
    def compile_two():
        assert [jit.numba.njit(function)(1) for function in (lambda x: x + 1, lambda x: x - 1)] == [2, 0]

    monkeypatch.setattr(precompile, "warm_up_propagation", compile_two)
    monkeypatch.setattr(precompile, "warm_up", rest := mock.Mock())
    (own := precompile.Compiler()).run()
    assert (own.has_compiled, start.call_count, rest.call_count) == (True, 1, 1)
