"""The `netlander` command."""

import argparse
import io
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from netlander.commands import check, exchange, missions, planning
from netlander.commands.common import BAD_INPUT, INTERRUPTED, warn
from netlander.model.errors import PlanError
from netlander.model.files import describe_failure


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise PlanError(f"{message}; see {self.prog} --help")


def _parser() -> tuple[_Parser, list[str]]:
    parser = _Parser(
        prog="netlander",
        usage="netlander [PLAN]\n       netlander COMMAND ...",
        description="Opens the window on PLAN, or on the bundled example. The commands need no display.",
        epilog="Exit status: 0; 1 for an infeasible plan or no solution; 2 for bad input.",
    )
    commands = parser.add_subparsers(metavar="COMMAND", prog="netlander", required=True)

    def add(name: str, summary: str, run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        # A shortened flag would stop working once a later release added a similar one.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=run)
        return command

    for family in (check, exchange, planning, missions):
        family.declare(add)
    return parser, list(commands.choices)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    parser, commands = _parser()
    try:
        if not words or (len(words) == 1 and words[0] not in commands and not words[0].startswith("-")):
            from netlander.desktop import launch

            return launch(Path(words[0]) if words else None)
        arguments = parser.parse_args(words)
        return int(arguments.run(arguments))
    except (PlanError, OSError) as error:
        warn(describe_failure(error) if isinstance(error, OSError) else str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
