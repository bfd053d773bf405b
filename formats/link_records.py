"""Links of every kind in the cells of a table, as the plan file's own records.

A record also has its `order` among the plan's links, and the `epoch` of any times that it holds.
"""

import json
from datetime import datetime
from typing import Any, NamedTuple

from pydantic import ConfigDict, TypeAdapter, ValidationError

from netlander.model.editing.shifting import moved_link
from netlander.model.errors import PlanError
from netlander.model.plan import FunctionLink, Link, Plan, read_epoch
from netlander.model.plan_file import parse_json
from netlander.model.times.clock import Clock
from netlander.model.units import format_utc

HEADER = "links_json"
# A spreadsheet's cell holds 32,767 letters.
_LONGEST_CELL = 32_000
_LINKS = TypeAdapter(tuple[Link, ...], config=ConfigDict(extra="forbid", defer_build=True))


class LinkCells(NamedTuple):
    """A cell for each request, and the links that no cell can hold."""

    cells: list[str]
    left_out: list[Link]


def write(plan: Plan) -> LinkCells:
    """A link goes in the row of the request that it leads to; if that is full, in another."""
    rows = {experiment.id: row for row, experiment in enumerate(plan.experiments)}
    records: list[list[str]] = [[] for _ in rows]
    room, left_out, spare = [_LONGEST_CELL] * len(rows), [], 0
    for order, link in enumerate(plan.constraints, 1):
        record = "" if isinstance(link, FunctionLink) else _record(link, order, plan.epoch)
        row, size = rows[link.target.experiment], len(record) + len(", ")
        if size > room[row] and size <= _LONGEST_CELL:
            row = spare = next((other for other in range(spare, len(rows)) if size <= room[other]), spare)
        if record and size <= room[row]:
            records[row].append(record)
            room[row] -= size
        else:
            left_out.append(link)
    return LinkCells([f"[{', '.join(own)}]" if own else "" for own in records], left_out)


def _record(link: Link, order: int, epoch: datetime) -> str:
    (record,) = _LINKS.dump_python((link,), mode="json", by_alias=True, exclude_defaults=True)
    dated = {"epoch": format_utc(epoch)} if link.min_by_time else {}
    return json.dumps(record | dated | {"order": order}, ensure_ascii=False)


def read(text: str, epoch: datetime) -> list[tuple[int | None, Link]]:
    """The links of one cell, each after its order. Their times then count from `epoch`."""
    records = parse_json(text)
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise PlanError('should be a list like [{"id": "rest", "from": "a.end", "to": "b.start", "min": 60}]')
    return [_link(record, epoch) for record in records]


def _link(record: dict[str, Any], epoch: datetime) -> tuple[int | None, Link]:
    order, own_epoch = record.pop("order", None), record.pop("epoch", None)
    if order is not None and not isinstance(order, int):
        raise PlanError('"order" should be a whole number')
    try:
        (link,) = _LINKS.validate_python((record,))
    except ValidationError as error:
        first = error.errors()[0]
        place = ", ".join(key for key in first["loc"] if isinstance(key, str))
        raise PlanError(f"{place}: {first['msg'].removeprefix('Value error, ')}") from None
    except UnicodeEncodeError:
        raise PlanError("a link holds text that is not valid Unicode") from None
    later = Clock(epoch).since_epoch(read_epoch(own_epoch)) if own_epoch else 0
    return order, moved_link(link, later) if later else link
