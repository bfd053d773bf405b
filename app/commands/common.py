"""What the subcommands share: exit statuses, argument types and printing."""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from netlander.formats.opening import open_plan
from netlander.model.errors import PlanError
from netlander.model.plan import Plan
from netlander.model.units import parse_duration, printable

INFEASIBLE, BAD_INPUT, INTERRUPTED = 1, 2, 130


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
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader has gone, as after `| head`. The exit status still tells the verdict.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def say_lines(*lines: str) -> None:
    say("\n".join(map(printable, lines)))


def warn(message: str) -> None:
    print(f"netlander: {printable(message)}", file=sys.stderr)


def read_plan(path: str) -> Plan:
    """What had to be assumed about another tool's plan goes to standard error."""
    opened = open_plan(path)
    for note in opened.notes:
        warn(note)
    return opened.plan


def refuse_to_overwrite(output: Path, source: str | Path) -> None:
    if output.exists() and output.samefile(source):
        raise PlanError(f"{output}: this would overwrite the file that is being read")
