"""The links that rows of requests carry: by naming predecessors, or as the records of our own exports."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from netlander.formats import link_records
from netlander.formats.incoming.columns.cells import Cells
from netlander.formats.incoming.rows.predecessors import Predecessor, Predecessors
from netlander.model import limits
from netlander.model.consistency import check_link
from netlander.model.editing.requests import Names
from netlander.model.errors import PlanError
from netlander.model.plan import Link, Plan, Point
from netlander.model.units import format_duration
from netlander.model.wording import counted, listed


class _Stated(NamedTuple):
    order: float
    link: Link
    is_record: bool


class Merged(NamedTuple):
    links: tuple[Link, ...]
    summary: str
    notes: list[str]


class LinkRows:
    """Gathers the links of each row. They join the plan's at the end, as they may name later rows."""

    def __init__(self, plan: Plan, cells: Cells, names_in_file: Collection[str]) -> None:
        self._plan, self._cells = plan, cells
        self._names = {*(experiment.id for experiment in plan.experiments), *filter(None, names_in_file)}
        self._predecessors = Predecessors(self._names if cells.has("after") else ())
        self._stated: list[_Stated] = []
        self._rows: set[str] = set()

    def take(self, name: str) -> list[str]:
        """Keeps the current row's links, or none of them if one is bad. Gives each in words."""
        cells = self._cells
        own = cells.read("links_json", self._records) or []
        predecessors = cells.read("after", self._predecessors.read) or []
        least, most = (cells.gap("min_gap"), cells.gap("max_gap")) if cells.has("after") else (None, None)
        if (least or most) and not predecessors:
            raise PlanError("a gap is given, but no request for this one to come after")
        own += [_Stated(math.inf, self._link(name, each, least, most), False) for each in predecessors]
        self._stated += own
        self._rows.add(name)
        return [_in_words(each.link) + " (waived)" * bool(each.link.waived) for each in own]

    def _records(self, text: str) -> list[_Stated]:
        records = link_records.read(text, self._plan.epoch)
        for _, link in records:
            check_link(link, self._names)
        return [_Stated(math.inf if order is None else order, link, True) for order, link in records]

    def _link(self, name: str, before: Predecessor, least: int | None, most: int | None) -> Link:
        source, target = before.source, Point(name, before.side)
        if source.experiment == name:
            raise PlanError(f'"{name}" cannot come after itself')
        if before.least is not None and least not in (None, before.least):
            raise PlanError(f'the least gap after "{source.experiment}" is given twice, and differs')
        if before.most is not None and most not in (None, before.most):
            raise PlanError(f'the greatest gap after "{source.experiment}" is given twice, and differs')
        least = (least or 0) if before.least is None else before.least
        most = most if before.most is None else before.most
        if most is not None and least > most:
            gaps = f"({format_duration(least)}) is above the greatest ({format_duration(most)})"
            raise PlanError(f'the least gap after "{source.experiment}" {gaps}')
        return Link(_name_of(source, target), source, target, least, most)

    def merge(self, requests: Collection[str]) -> Merged:
        """A link that the plan has is not added again, whatever its name there."""
        old = {link.id: link for link in self._plan.constraints}
        links, names, stated = dict(old), Names(old), set[str]()
        if not any(map(self._cells.has, ("after", "links_json"))):
            is_stray = any(map(self._cells.has, ("min_gap", "max_gap")))
            notes = ["The gaps are not used, as no column names what a request comes after."] * is_stray
            return Merged(self._plan.constraints, "", notes)
        by_content, loose = {_content(link): link.id for link in old.values()}, []
        for _, link, is_record in sorted(self._stated, key=lambda each: each.order):
            if any(name not in requests for name in link.experiments):
                loose.append(link.id)
                stated.add(link.id)
                continue
            if link.id in old and link.id not in stated and _is_revision(old[link.id], link, is_record):
                name = link.id
            else:
                name = by_content.get(_content(link)) or names.new(link.id)
            # A column of predecessors says nothing of waivers.
            waived = link.waived if is_record or name not in old else old[name].waived
            links[name] = replace(link, id=name, waived=waived)
            stated.add(name)
            if not is_record:
                by_content[_content(link)] = name
        unstated = [k for k in old.values() if k.id not in stated and k.target.experiment in self._rows]
        # A column of predecessors takes back only such links as it makes.
        for link in unstated:
            if self._cells.has("after") and not self._cells.has("links_json") and _is_predecessor(link):
                del links[link.id]
        limits.check_count("constraints", len(links))
        notes = [
            f"{lead}: {counted(len(own), 'link')} ({listed(own)})."
            for lead, own in (
                ("Left out, as a row that they need was not imported", loose),
                ("Not in the file, and kept in the plan", [k.id for k in unstated if k.id in links]),
            )
            if own
        ]
        return Merged(tuple(links.values()), _summary(old, links, stated - set(loose)), notes)


def _name_of(source: Point, target: Point) -> str:
    is_usual = (source.side, target.side) == ("end", "start")
    return f"{target.experiment} after {source.experiment}" if is_usual else f"{target} after {source}"


def _is_predecessor(link: Link) -> bool:
    return link.is_plain and link.id == _name_of(link.source, link.target)


def _content(link: Link) -> Link:
    return replace(link, id="", waived=None)


def _is_revision(old: Link, new: Link, is_record: bool) -> bool:
    """Two plans may use one name for links that have nothing to do with each other."""
    return old.experiments == new.experiments and (is_record or _is_predecessor(old))


def _in_words(link: Link) -> str:
    if not link.is_plain:
        return f"the {'either-or' if link.otherwise else 'time-dependent'} link {link.id}"
    least, most = (None if gap is None else format_duration(gap) for gap in (link.min, link.max))
    if least and most:
        gap = f"exactly {least} after" if least == most else f"{least} to {most} after"
    elif least:
        gap = f"at least {least} after" if link.min else "after"
    else:
        gap = f"at most {most} after" if most else "at any time, whenever"
    source, target = (f"{point.experiment} {point.side}s" for point in (link.source, link.target))
    return f"{target} {gap} {source}"


def _summary(old: dict[str, Link], new: dict[str, Link], stated: set[str]) -> str:
    known = stated & old.keys()
    changed = sum(old[name] != new[name] for name in known)
    rest = f", {changed:,} changed, {len(known) - changed:,} as before" if known else ""
    return f"{counted(len(stated - known), 'link')} added{rest}." if stated else ""
