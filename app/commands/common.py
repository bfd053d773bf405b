"""What the subcommands share: exit statuses, argument types and printing."""

import argparse
import contextlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TextIO

from netlander.model.errors import PlanError
from netlander.model.files import writing
from netlander.model.units import parse_duration, printable

if TYPE_CHECKING:
    from netlander.model.plan import Plan

INFEASIBLE, BAD_INPUT, FAILED, INTERRUPTED = 1, 2, 3, 130


class AddCommand(Protocol):
    def __call__(
        self, name: str, summary: str, run: Callable[[argparse.Namespace], int]
    ) -> argparse.ArgumentParser: ...


def duration(text: str) -> int:
    """An argument such as `90` or `1h20`, in milliseconds."""
    try:
        return parse_duration(text)
    except PlanError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def seconds(text: str) -> float:
    return duration(text) / 1000


def say(text: str) -> None:
    # The reader may have gone, as after `| head`. The exit status still tells the verdict.
    with writing("standard output"), contextlib.suppress(BrokenPipeError):
        _print(text, sys.stdout)


def say_lines(*lines: str) -> None:
    say("\n".join(map(printable, lines)))


def warn(message: str) -> None:
    with contextlib.suppress(OSError):
        _print(f"netlander: {printable(message)}", sys.stderr)


def _print(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    try:
        print(text, file=stream, flush=True)
    except OSError:
        # Python would try the rest again as it ends, and change the exit status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def read_plan(path: str) -> "Plan":
    """What had to be assumed about another tool's plan goes to standard error."""
    from netlander.formats.opening import open_plan

    opened = open_plan(path)
    for note in opened.notes:
        warn(note)
    return opened.plan


def refuse_to_overwrite(output: Path, source: str | Path) -> None:
    if output.exists() and output.samefile(source):
        raise PlanError(f"{output}: this would overwrite the file that is being read")
