"""The flags that settle how a table is read, for every command that reads one."""

from argparse import ArgumentParser, Namespace
from typing import get_args

from netlander.formats.incoming.grids.sheet import TIME_FORMS, Choices, DecimalMark, matched_columns
from netlander.model.times.dates import DateOrder


def add_table_flags(command: ArgumentParser) -> None:
    flags = command.add_argument_group("how a table is read")
    flags.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help="match a column, by its header or its number from 1",
    )
    flags.add_argument(
        "--ignore-column", action="append", default=[], metavar="HEADER", help="or its number; leave it out"
    )
    flags.add_argument("--zone", metavar="ZONE", help="of times that name none: UTC, +02:00, Europe/Paris")
    flags.add_argument("--time-form", choices=TIME_FORMS, help="what a bare number or 10:30 means")
    flags.add_argument("--sheet", metavar="NAME", help="of a workbook")
    flags.add_argument("--encoding", metavar="NAME", help="such as cp1251")
    flags.add_argument("--date-order", choices=get_args(DateOrder), help="for dates such as 03/04/2008")
    flags.add_argument("--decimal", choices=get_args(DecimalMark), help="for numbers such as 1,500")


def table_choices(arguments: Namespace) -> Choices:
    names = ("encoding", "date_order", "decimal", "sheet", "zone", "time_form")
    return Choices(
        **{name: getattr(arguments, name) for name in names},
        columns=matched_columns(arguments.column),
        ignored=tuple(arguments.ignore_column),
    )
