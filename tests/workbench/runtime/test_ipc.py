import gc
import socket
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from netlander.examples import example
from netlander.model.plan_file import from_document
from netlander.workbench.engine import Engine
from netlander.workbench.runtime import ipc
from tests.plans import document, mode, request


def passed_on(*messages):
    ours, theirs = socket.socketpair()
    with ours, theirs, ThreadPoolExecutor(1) as sender:
        for message in messages:
            sender.submit(ipc.send, theirs, message)
        unpacker, found = ipc.Unpacker(ours), []
        while len(found) < len(messages):
            found += filter(None, [unpacker.step()])
    return found


def test_no_piece_holds_much_of_a_large_plan():
    plan = from_document(document([mode("m", 1)], [request(f"e{n}", "m") for n in range(2000)]))
    sizes = [len(piece) for piece in ipc.pack(("job", plan))]
    assert max(sizes) < sum(sizes) / 6
    assert passed_on(("job", plan), ("done", None), ("job", plan))[1:] == [("done", None), ("job", plan)]


def test_an_analysis_arrives_with_its_parts_still_shared():
    sent = Engine(example()).analysis
    ((_, analysis),) = passed_on(("deep", sent))
    assert (analysis.plan, analysis.verdict) == (sent.plan, sent.verdict)
    assert analysis.plan is analysis.problem.plan
    assert analysis.network.tasks[0] is analysis.problem.tasks[0]
    assert np.array_equal(analysis.network.store.entry, sent.network.store.entry)
    assert np.array_equal(analysis.envelopes[0].pessimistic, sent.envelopes[0].pessimistic)


def test_arrays_arrive_as_the_kernels_were_compiled_for_them():
    arrays = [np.arange(size * 6).reshape(size, 6) for size in (0, 1, 100_000)]
    for sent, array in zip(arrays, passed_on(("arrays", arrays))[0][1], strict=True):
        assert np.array_equal(sent, array)
        assert array.flags.carray


def test_a_sender_that_dies_half_way_is_noticed():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        theirs.sendall(b"".join(ipc.pack(("stage", "Deep check")))[:-1])
        theirs.close()
        with pytest.raises(EOFError):
            ipc.receive(ours)


def test_an_analysis_is_freed_without_the_collector():
    """The window receives many, and a full collection stalls it."""
    analysis = Engine(example()).analysis
    network = weakref.ref(analysis.network)
    gc.disable()
    try:
        del analysis
        assert network() is None
    finally:
        gc.enable()
