"""Measures a whole Python process from outside."""

import os
import subprocess
import sys
import time
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float
    output: str


def measured(*line: str) -> Usage:
    """The system counts a child's peak memory from its parent's, so a small one is overstated."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-P", *line], stdout=subprocess.PIPE, text=True)
    assert process.stdout
    with process.stdout as pipe:
        output = pipe.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        raise RuntimeError(f"{' '.join(line)} ended with status {process.returncode}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes, output)
