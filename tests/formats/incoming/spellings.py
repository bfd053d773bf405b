"""Writes one table in ordinary ways, chosen at random. It uses nothing of the readers."""

import csv
import io
import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from tests.formats.incoming.grids.books import book

EPOCH = datetime(2008, 9, 1)
_DAY_ZERO = datetime(1899, 12, 30)
_DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d %b %Y",
    "%d-%b-%Y",
    "%B %d, %Y",
]
_CLOCKS = ["%H:%M:%S", "%H:%M", "%H:%M:%S.000", "%I:%M %p"]
_ZONES = {"UTC+2": 2, "UTC-05:00": -5, "PDT": -7, "CEST": 2, "JST": 9}
_LENGTHS = {"s": 1, "sec": 1, "seconds": 1, "min": 60, "mins": 60, "minutes": 60, "h": 3600, "hours": 3600}


@dataclass
class Column:
    title: str
    cells: list
    unit: str = ""
    group: tuple[str, str] | None = None  # the title as two rows
    may_merge: bool = False


class Speller:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.kind = self.pick([",", ",", ";", "\t", "|", "aligned", "xlsx", "xlsx"])
        self.has_decimal_commas = self.kind in (";", "\t") and self.chance(0.6)
        self.above = self.pick([[], [], [["Week 36"], []], [["# Synthetic data"]], [["Author", "Jo"], []]])

    def chance(self, share):
        return self.random.random() < share

    def number(self, value):
        if self.kind == "xlsx":
            return value
        text = f"{value:.10f}".rstrip("0").rstrip(".")
        return text.replace(".", ",") if self.has_decimal_commas else text

    def names(self, titles, cells):
        return Column(self.pick(titles), list(cells), may_merge=len(set(cells)) < len(cells))

    def amounts(self, titles, values, units):
        unit = self.pick(list(units))
        cells = [self.number(value / units[unit]) for value in values]
        if self.chance(0.3):
            return Column(self.pick(titles), [f"{cell} {unit}" for cell in cells])
        return Column(self.pick(titles), cells, unit)

    def durations(self, titles, seconds):
        forms = [
            lambda s: f"{s // 3600}:{s // 60 % 60:02}:00",
            lambda s: f"PT{s // 3600}H{s // 60 % 60}M",
            lambda s: f"{s // 3600} h {s // 60 % 60} min",
            lambda s: f"000T{s // 3600:02}:{s // 60 % 60:02}:00",
        ]
        if self.kind == "xlsx":
            forms += [lambda s: (s / 86400, "[h]:mm:ss"), lambda s: (s // 60, '0 "min"')]
        if self.chance(0.1):
            return Column(self.pick(titles), [f"{s // 60}:00" for s in seconds], "mm:ss")
        if self.chance(0.5):
            return Column(self.pick(titles), list(map(self.pick(forms), seconds)))
        return self.amounts(titles, seconds, _LENGTHS)

    def times(self, *columns):
        """Each column is its titles, its title as two rows, and its seconds. All take one form."""
        form = self.pick(
            ["date"] * 4 + ["split", "one date", "zone", "offset", "serial", "unix", "elapsed", "doy"]
        )
        zone = self.pick(list(_ZONES)) if form in ("zone", "offset") else ""
        place = self.pick(["header", "column", "title"]) if form == "zone" else ""
        day, clock = self.pick(_DATES), self.pick(_CLOCKS)
        is_typed = self.kind == "xlsx" and self.chance(0.7)

        def spelt(moments, shown, typed):
            return [typed(moment) if is_typed else moment.strftime(shown) for moment in moments]

        found = []
        for titles, group, seconds in columns:
            moments = [EPOCH + timedelta(seconds=each, hours=_ZONES.get(zone, 0)) for each in seconds]
            title, unit = self.pick(titles), ""
            days, clocks = spelt(moments, day, datetime.date), spelt(moments, clock, datetime.time)
            if form == "split":
                stem = titles[0] if len(columns) > 1 else ""
                found += [Column(f"{stem} date".strip(), days), Column(f"{stem} time".strip(), clocks)]
                continue
            if form == "one date":
                found += [] if found else [Column("Date", days, may_merge=True)]
                title, cells = titles[0], clocks
            elif form == "offset":
                cells = [f"{moment.isoformat()}{_ZONES[zone]:+03}:00" for moment in moments]
            elif form == "serial":
                cells = [self.number((moment - _DAY_ZERO) / timedelta(days=1)) for moment in moments]
            elif form == "unix":
                cells = [self.number(int(moment.replace(tzinfo=UTC).timestamp())) for moment in moments]
            elif form == "elapsed":
                cells, unit = [self.number(each / 3600) for each in seconds], "h"
            elif form == "doy":
                cells = [moment.strftime("%Y-%jT%H:%M:%S") for moment in moments]
            else:
                cells = spelt(moments, f"{day} {clock}", lambda moment: moment)
                unit = zone if place == "header" else "" if zone else self.pick(["", "UTC"])
            found.append(Column(title, cells, unit, group))
        if place == "column":
            found.append(Column("Time zone", [zone] * len(found[0].cells), may_merge=True))
        elif place == "title":
            self.above = [[f"All times in {zone}"], []]
        return found

    def file(self, columns):
        if self.chance(0.3):
            columns = [*columns, Column("Owner", ["Zoé, desk 2"] * len(columns[0].cells))]
        if is_shuffled := self.chance(0.4):
            columns = self.random.sample(columns, len(columns))
        is_grouped = not is_shuffled and self.chance(0.3) and sum(bool(c.group) for c in columns) == 2
        head, merged = self._head(columns, is_grouped)
        rows = [list(row) for row in zip(*(column.cells for column in columns), strict=True)]
        if self.kind == "xlsx" and self.chance(0.5):
            merged += _merged_down(columns, len(self.above) + len(head) + 1)
        elif self.chance(0.15):
            rows[2:2] = [[], *head]
        if self.chance(0.3):
            rows.append(["Total", *[""] * (len(columns) - 2), self.number(12)])
        if self.chance(0.2):
            rows += [[], ["Generated by the planning office"]]
        table = [*self.above, *head, *rows]
        if self.kind == "xlsx":
            return book([[None if cell == "" else cell for cell in row] for row in table], merged)
        text = _aligned(self.above, head + rows) if self.kind == "aligned" else self._delimited(table)
        encoding = self.pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        return text.replace("\n", self.pick(["\n", "\r\n"])).encode(encoding)

    def _head(self, columns, is_grouped):
        titles = [column.group[1] if is_grouped and column.group else column.title for column in columns]
        titles = list(map(self.pick([str, str.title, str.upper, str.lower]), titles))
        units = [column.unit for column in columns]
        if self.chance(0.25) and any(units):
            head = [titles, units]
        else:
            shape = self.pick(["{} ({})", "{} [{}]", "{}, {}", "{}_{}"])
            head = [
                [
                    shape.format(title, unit) if unit else title
                    for title, unit in zip(titles, units, strict=True)
                ]
            ]
        if not is_grouped:
            return head, []
        at, line = next(at for at, column in enumerate(columns) if column.group), len(self.above) + 1
        return [[""] * at + [columns[at].group[0]], *head], [f"{chr(65 + at)}{line}:{chr(66 + at)}{line}"]

    def _delimited(self, table):
        width, text = max(map(len, table)) * self.chance(0.5), io.StringIO()
        quoting = self.pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        writer = csv.writer(text, delimiter=self.kind, quoting=quoting, lineterminator="\n")
        writer.writerows(row + [""] * (width - len(row)) for row in table)
        return text.getvalue()


def _merged_down(columns, line):
    return [
        f"{chr(65 + at)}{line}:{chr(65 + at)}{line + 1}"
        for at, column in enumerate(columns)
        if column.may_merge and column.cells[0] == column.cells[1]
    ]


def _aligned(above, rows):
    count = max(map(len, rows))
    widths = [max(len(row[at]) for row in rows if len(row) == count) + 2 for at in range(count)]
    lines = ["".join(cell.ljust(width) for cell, width in zip(row, widths, strict=False)) for row in rows]
    return "\n".join([*map(" ".join, above), *lines]) + "\n"
