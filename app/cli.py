"""The `netlander` command."""

import argparse
import errno
import io
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from netlander.commands.common import BAD_INPUT, FAILED, INTERRUPTED, say, warn
from netlander.model.errors import PlanError
from netlander.model.files import describe_failure


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise PlanError(f"{message}; see {self.prog} --help")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        say(f"netlander {version('netlander')}")
        parser.exit()


def _parser() -> tuple[_Parser, list[str]]:
    from netlander.commands import check, daily, exchange, mending, merging, missions, planning, ranks, trades

    parser = _Parser(
        prog="netlander",
        usage="netlander [PLAN]\n       netlander COMMAND ...",
        description="Opens the window on PLAN, or on the bundled example. The commands need no display.",
        epilog="Exit status: 0; 1 for an infeasible plan or no solution; 2 for bad input; "
        "3 for an internal error or a lack of memory.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version and exit")
    commands = parser.add_subparsers(metavar="COMMAND", prog="netlander", required=True)

    def add(name: str, summary: str, run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        # A shortened flag would stop working once a later release added a similar one.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=run)
        return command

    for family in (check, exchange, daily, merging, planning, mending, ranks, trades, missions):
        family.declare(add)
    return parser, list(commands.choices)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(words)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        return _report(error)


def _run(words: list[str]) -> int:
    parser, commands = _parser()
    if not words or (len(words) == 1 and words[0] not in commands and not words[0].startswith("-")):
        from netlander.desktop import launch

        return launch(Path(words[0]) if words else None)
    arguments = parser.parse_args(words)
    return int(arguments.run(arguments))


def _report(error: Exception) -> int:
    """Says what went wrong, in one message, and gives the exit status."""
    if os.environ.get("NETLANDER_TRACEBACK"):
        traceback.print_exception(error)
    if isinstance(error, PlanError):
        warn(str(error))
        return BAD_INPUT
    # A kernel, or an import, wraps what stops it in an error of its own.
    causes = _causes(error)
    if any(isinstance(cause, KeyboardInterrupt) for cause in causes):
        return INTERRUPTED
    if any(map(_is_lack_of_memory, causes)):
        for cause in causes:
            cause.__traceback__ = None  # Its frames hold the memory that was taken.
        warn("there is not enough memory to finish. Close other programs, or split the plan.")
        return FAILED
    if isinstance(error, OSError) and error.filename:  # What cannot be read is a PlanError.
        warn(describe_failure(error))
        return BAD_INPUT
    frame, line = list(traceback.walk_tb(error.__traceback__))[-1]
    what = ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])
    warn(
        f"internal error: {what} ({Path(frame.f_code.co_filename).name}, line {line}). "
        "This is no verdict on the plan. Set NETLANDER_TRACEBACK=1 for the details."
    )
    return FAILED


def _causes(error: BaseException | None) -> list[BaseException]:
    causes: list[BaseException] = []
    while error is not None and error not in causes:
        causes.append(error)
        error = error.__cause__ or error.__context__
    return causes


def _is_lack_of_memory(error: BaseException) -> bool:
    return isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
