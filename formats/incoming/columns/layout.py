"""Gives each field its column, by the titles and by what the cells hold."""

import re
from collections.abc import Callable, Iterable

from netlander.formats.incoming.columns import headers, levels, shapes, titles
from netlander.formats.incoming.columns.headers import DURATIONS, TIMES, TableKind
from netlander.formats.incoming.columns.headings import SOLAR, Heading
from netlander.formats.incoming.grids.sheet import Choices, Sheet
from netlander.model.editing.references import zones_of
from netlander.model.plan import Plan
from netlander.model.quantities import Unit, size_of
from netlander.model.times import zones
from netlander.model.wording import listed

_UNIT_OF: dict[str, Unit] = {"downlink": "bit/s", "data_rate": "bit/s", "power": "W", "altitude": "m"}
_UNIT_OF |= {"own_power": "W", "own_data_rate": "bit/s"}
_UNIT_OF |= {field: levels.unit_of(field) for field in levels.FIELDS}
_UNIT_OF |= {"latitude": "°", "longitude": "°", "mask": "°"}
_RANGE = re.compile(r"^[\d:]+\s*(to|[-\u2013])\s*[\d:]+$")
_OF_SPANS = ("visibility", "contacts", "conditions")
_CLOCK_TITLES = "time|utc|lmst|ltst|hour|heure|date time|datetime|timestamp"


def names_among(names: Iterable[str]) -> Callable[[str], bool]:
    known = {" ".join(name.casefold().split()) for name in names}
    return lambda text: " ".join(text.casefold().split()) in known


def is_zone(text: str) -> bool:
    return text.lower() in SOLAR or bool(zones.named_in(text)) or zones.is_convertible(text)


def kept_titles(sheet: Sheet, choices: Choices) -> tuple[list[str], set[int]]:
    """The header with ignored columns blanked, and their positions."""
    ignored = {at for name in choices.ignored for at in headers.positions(sheet.header, name)}
    return ["" if at in ignored else title for at, title in enumerate(sheet.header)], ignored


class Layout:
    """`columns` also has those that serve another: `start_date`, `duration_unit`, `latitude_side`.

    With no plan, no name in a cell is known.
    """

    def __init__(self, sheet: Sheet, kind: TableKind, choices: Choices, plan: Plan | None) -> None:
        self.sheet, self.kind, self.chosen = sheet, kind, choices.columns
        self.header, self.ignored = kept_titles(sheet, choices)
        self.columns = headers.match(self.header, kind, choices.columns)
        self.offered = headers.candidates(self.header, kind)
        self.notes: list[str] = []
        self.level_titles: dict[int, str] = {}  # by column, the level that its title names
        self._texts: dict[int, list[str]] = {}
        if kind == "gateways":
            self._find_sides_and_elevation()
        else:
            if kind == "measurements":
                self._find_levels(zones_of(*plan.probes) if plan else [])
            self._find_times()
            if plan:
                self._find_names(plan)
        self._find_units()

    def texts(self, position: int) -> list[str]:
        if position not in self._texts:
            self._texts[position] = shapes.filled_cells(self.sheet, position)
        return self._texts[position]

    def holds(self, position: int, test: Callable[[str], object]) -> bool:
        return shapes.mostly(test, self.texts(position))

    def free(self) -> list[int]:
        """The columns that have cells, and are neither used nor ignored."""
        taken = self.ignored | {column.position for column in self.columns.values()}
        return [at for at in range(len(self.header)) if at not in taken and self.texts(at)]

    def name(self, position: int) -> str:
        """As --column and --ignore-column take it."""
        title = self.sheet.header[position]
        return f'"{title}"' if title and self.sheet.header.count(title) == 1 else str(position + 1)

    def _give(self, field: str, position: int) -> None:
        self.columns[field] = headers.column_at(self.header, position, field)

    def _is_open(self, field: str) -> bool:
        return field not in self.columns and field not in self.chosen

    def _find_levels(self, zones: list[str]) -> None:
        """By the words of their titles, which may name a zone."""
        for field in levels.FIELDS:
            self.offered.pop(field, None)
            if field not in self.chosen:
                self.columns.pop(field, None)
        taken = {column.position for column in self.columns.values()}
        for at, title in enumerate(self.header):
            if at not in taken and (meant := levels.field_of(title, zones)):
                self.level_titles[at] = meant
        # Of two for one level, an amount is finer than a percentage.
        for at in sorted(self.level_titles, key=lambda at: (not self.texts(at), "%" in self.header[at])):
            if (own := self.level_titles[at]) != levels.VAGUE and self._is_open(own):
                self._give(own, at)

    def _find_times(self) -> None:
        columns = self.columns
        for field, test in (("zone", is_zone), ("date", lambda text: re.search(r"\d", text))):
            if (
                field in columns
                and field not in self.chosen
                and not any(map(test, self.texts(columns[field].position)))
            ):
                del columns[field]
        if "local_time" in columns and "local_time" not in self.chosen:
            # A time of day with no range is a start, or a remark.
            texts = self.texts(columns["local_time"].position)
            if (
                texts
                and all(shapes.is_clock(t) or shapes.is_date(t) for t in texts)
                and not any(map(_RANGE.search, texts))
            ):
                del columns["local_time"], self.offered["local_time"]
        if not self.sheet.has_header:
            self._find_untitled_times()
        if self.kind in _OF_SPANS and self._is_open("start") and {"end", "duration"} & columns.keys():
            timed = [at for at in self.free() if headers.is_spelt(self.header[at], _CLOCK_TITLES, "time")]
            if timed:
                self._give("start", timed[0])
            elif "date" in columns and not self.holds(columns["date"].position, shapes.is_day):
                columns["start"] = columns.pop("date")
        if self.kind == "requests" and self._is_open("start") and {"date", "sol"} & columns.keys():
            timed = [at for at in self.free() if headers.is_spelt(self.header[at], _CLOCK_TITLES, "time")]
            if len(timed) == 1 and self.holds(timed[0], shapes.is_clock):
                self._give("start", timed[0])
        for field in TIMES:
            if field in columns:
                self._join(field)
        is_counted = "date" in columns and self.holds(columns["date"].position, str.isdigit)
        for at in self.free():
            part = titles.key(self.header[at]).replace("yr", "year")
            if part in ("year", "month") and self._is_open(part) and is_counted:
                self._give(part, at)

    def _find_untitled_times(self) -> None:
        if self.kind not in _OF_SPANS or not (self._is_open("start") and self._is_open("end")):
            return
        days = [at for at in self.free() if self.holds(at, shapes.is_day)]
        clocks = [at for at in self.free() if self.holds(at, shapes.is_clock)]
        full = [at for at in self.free() if self.holds(at, shapes.is_date) and at not in days]
        if len(days) == len(clocks) == 2 and not full:
            found = {"start_date": days[0], "start": clocks[0], "end_date": days[1], "end": clocks[1]}
        elif len(days) == 1 and len(clocks) == 2 and not full:
            found = {"date": days[0], "start": clocks[0], "end": clocks[1]}
        elif len(full + days) == 2:
            found = dict(zip(("start", "end"), sorted(full + days), strict=True))
        else:
            return
        for field, at in found.items():
            self._give(field, at)
        said = listed((f"column {at + 1} as {field.replace('_', ' ')}" for field, at in found.items()))
        self.notes.append(f"The table has no header. Read: {said}.")

    def _is_titled_day(self, position: int) -> bool:
        heading = Heading.of(titles.remarks(self.header[position], "time"))
        is_date = "date" in titles.key(self.header[position])
        return is_date or heading.is_day_of_year or heading.unit in ("sol", "day")

    def _gives_days(self, position: int) -> bool:
        is_counted = self._is_titled_day(position) and self.holds(position, str.isdigit)
        return is_counted or self.holds(position, shapes.is_day)

    def _clock_beside(self, own: int, rivals: list[int]) -> int | None:
        """The column with the times of day for a column of days."""
        after = own + 1
        if after in self.free() and self.holds(after, shapes.is_clock):
            title = self.header[after] if self.sheet.has_header else ""
            rivals = (
                [after, *rivals] if not title or headers.is_spelt(title, _CLOCK_TITLES, "time") else rivals
            )
        if self._is_titled_day(own):
            return next((at for at in rivals if not self._gives_days(at)), None)
        return next((at for at in rivals if self.holds(at, shapes.is_clock)), None)

    def _join(self, field: str) -> None:
        """Of several columns for one time, one may give its day and another its time of day."""
        own, free = self.columns[field], self.free()
        rivals = [column for column in self.offered.get(field, ()) if column.position in free]
        if self._is_open(f"{field}_date") and self._gives_days(own.position):
            if (
                timed := self._clock_beside(own.position, [column.position for column in rivals])
            ) is not None:
                if self.holds(timed, shapes.is_date) and field in self.chosen:
                    return
                if not self.holds(timed, shapes.is_date):
                    self.columns[f"{field}_date"] = own
                self._give(field, timed)
                self._take_zone_of(field, own.unit)
            return
        is_clock = self.holds(own.position, shapes.is_clock)
        days = [
            column
            for column in rivals
            if self._gives_days(column.position) and (is_clock or self._is_titled_day(column.position))
        ]
        if field not in self.chosen:
            # As in "AOS (local)" beside "AOS (UTC)".
            others = [column for column in rivals if column not in days]
            self.columns[field] = min((self.columns[field], *others), key=self._doubt)
        if (
            days
            and self._is_open(f"{field}_date")
            and not self.holds(self.columns[field].position, shapes.is_date)
        ):
            self.columns[f"{field}_date"] = days[0]
            self._take_zone_of(field, days[0].unit)

    def _take_zone_of(self, field: str, remarks: str) -> None:
        own = self.columns[field]
        if not Heading.of(own.unit).zone:
            self.columns[field] = own._replace(unit=f"{own.unit} {Heading.of(remarks).zone}".strip())

    def _doubt(self, column: headers.Column) -> tuple[bool, bool]:
        heading = Heading.of(column.unit)
        is_unfit = heading.unknown or (heading.zone and not zones.is_convertible(heading.zone))
        return not self.texts(column.position), bool(is_unfit)

    def _find_names(self, plan: Plan) -> None:
        columns, is_pass = self.columns, self.kind in ("visibility", "contacts")
        if self.kind == "requests" and "mode" not in self.chosen:
            self._find_modes(names_among(mode.id for mode in plan.modes))
        if "probe" in self.chosen:
            return
        is_probe, old = names_among(probe.id for probe in plan.probes), columns.get("probe")
        if not (old and any(map(is_probe, self.texts(old.position)))):
            parties = [
                column.position for field in ("orbiter", "probe") for column in self.offered.get(field, ())
            ]
            usable = self.free()
            if "orbiter" in columns and "orbiter" not in self.chosen:
                usable.insert(0, columns["orbiter"].position)
            named = [
                at
                for at in usable
                if (any if at in parties else all)(
                    is_probe(text) and not text.isdigit() for text in self.texts(at)
                )
                and self.texts(at)
            ]
            if named and (not old or named[0] in parties):
                if "orbiter" in columns and columns["orbiter"].position == named[0]:
                    del columns["orbiter"]
                self._give("probe", named[0])
                self.notes.append(f"The column {self.name(named[0])} names the probes.")
                if old and is_pass and self._is_open("orbiter"):
                    columns["orbiter"] = old
            elif old and headers.is_spelt(self.header[old.position], headers.GROUND):
                del columns["probe"]
        named_by = "orbiter" if is_pass else "condition"
        if self.kind in _OF_SPANS and not self.sheet.has_header and self._is_open(named_by):
            words = [at for at in self.free() if self.holds(at, lambda text: text[0].isalpha())]
            if len(words) == 1:
                self._give(named_by, words[0])
                self.notes.append(f"Column {words[0] + 1} was read as the {named_by}.")

    def _find_modes(self, is_mode: Callable[[str], bool]) -> None:
        """A column such as "Activity" may hold names or modes."""
        if "mode" in self.columns:
            return
        usable = self.free()
        if "id" in self.columns and "id" not in self.chosen:
            at = self.columns["id"].position
            usable += [] if titles.key(self.header[at]).endswith("id") else [at]
        if named := [
            at for at in usable if self.holds(at, is_mode) and titles.key(self.header[at]) != "instrument"
        ]:
            if "id" in self.columns and self.columns["id"].position == named[0]:
                del self.columns["id"]
            self._give("mode", named[0])
            self.notes.append(f"The column {self.name(named[0])} names the modes.")

    def _find_units(self) -> None:
        """A column of units serves the field that it names, or the one before it, or all that it fits."""
        shared = self.columns.pop("unit", None)
        for at in sorted({*self.free(), *([shared.position] if shared else [])}):
            words = [word.lower() for word in titles.words(self.header[at])]
            if not ({"unit", "units"} & set(words) or (shared and at == shared.position)):
                continue
            subject = " ".join(word for word in words if word not in ("unit", "units", "of"))
            fitting = [field for field in self.columns if self._takes_unit(field, at)]
            named = [f for f in fitting if headers.is_spelt(subject, headers.fields_of(self.kind)[f])]
            named = named or [f for f in fitting if subject and subject in f.split("_")]
            before = [field for field in fitting if self.columns[field].position == at - 1]
            if subject not in ("", "time") and not (shared and at == shared.position):
                before, fitting = [], []
            family = next(
                (own for own in (TIMES, DURATIONS[:3], DURATIONS[3:]) if set(before or fitting) <= set(own)),
                (),
            )
            served = named or [f for f in fitting if f in family] or before or fitting[: len(fitting) == 1]
            for field in served:
                self._give(f"{field}_unit", at)
            if served and shared and at == shared.position:
                self.columns["unit"] = shared

    def _takes_unit(self, field: str, position: int) -> bool:
        if field not in (*TIMES, *DURATIONS, *_UNIT_OF) or f"{field}_unit" in self.columns:
            return False
        if not any(
            re.fullmatch(r"[-+\d.,:\s\u2013eEto]+", text) for text in self.texts(self.columns[field].position)
        ):
            return False
        if field in TIMES and not any(map(shapes.is_bare, self.texts(self.columns[field].position))):
            return False
        units = self.texts(position)
        return any(
            size_of(text, _UNIT_OF[field]) if field in _UNIT_OF else titles.length_of(text) for text in units
        )

    def _find_sides_and_elevation(self) -> None:
        for at in self.free():
            sides = {text.lower() for text in self.texts(at)}
            if sides <= {"n", "s", "north", "south"}:
                self._give("latitude_side", at)
            elif sides <= {"e", "w", "east", "west"}:
                self._give("longitude_side", at)
            elif headers.is_spelt(self.header[at], "elevation|elev|el", "amount"):
                # A height or a mask: only its unit, or the other of the two, tells.
                unit = titles.remarks(self.header[at], "amount") or self.texts(at)[0].lstrip(
                    "+-0123456789., "
                )
                field = "altitude" if size_of(unit, "m") else "mask" if size_of(unit, "°") else ""
                field = field or ("altitude" if "mask" in self.columns else "")
                if field and self._is_open(field):
                    self._give(field, at)
