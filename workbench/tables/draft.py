"""A plan being set up, one table at a time. Nothing reaches the open plan until the draft is taken."""

from collections.abc import Iterable
from dataclasses import replace

from netlander.model.editing.consequences import consequences
from netlander.model.editing.measuring import without_stray_levels
from netlander.model.editing.references import without_lost_names
from netlander.model.editing.requests import Names
from netlander.model.editing.shifting import rebase
from netlander.model.errors import PlanError
from netlander.model.plan import Plan, read_epoch
from netlander.model.plan_file import checked
from netlander.model.teams import lost_teams
from netlander.model.times.clock import Clock, TimeSystem
from netlander.model.times.dates import parse_date
from netlander.model.units import format_utc
from netlander.model.values import DURATION, FLAG, TEXT, TIME, at_least, optional, plain
from netlander.model.wording import listed
from netlander.resources.conditions.heating import with_heating
from netlander.resources.satellites.following import follow_orbits
from netlander.resources.sunlight import with_sunlight
from netlander.workbench.edits.now import set_now
from netlander.workbench.tables import (
    conditions,
    experiments,
    measurements,
    memory,
    modes,
    orbiters,
    power,
    probes,
    satellites,
    teams,
)
from netlander.workbench.tables.table import Column, Row, Table, Values, new_names

TABLES = (
    *(
        probes.PROBES,
        memory.MEMORY,
        memory.ZONES,
        power.BATTERIES,
        power.SOLAR,
        power.LOADS,
        power.LOAD_PROFILE,
        probes.CONTACTS,
        probes.VISIBILITY,
        measurements.MEASUREMENTS,
        conditions.CONDITIONS,
        conditions.TIMES,
        orbiters.ORBITERS,
        orbiters.CONTACT_LIMITS,
        satellites.SATELLITES,
        satellites.STATIONS,
    ),
    *(modes.MODES, modes.EXCLUSIONS, modes.RESOURCES, teams.TEAMS, experiments.REQUESTS, experiments.LINKS),
)
GENERAL = (
    Column("name", "Name", TEXT),
    Column("epoch", "Epoch", plain(format_utc, lambda text: read_epoch(format_utc(parse_date(text)))), "UTC"),
    Column("horizon", "Horizon", at_least(DURATION, 1, "should be above 0"), "As in 24 h or 7 d"),
    Column(
        "time_grid",
        "Time grid",
        at_least(DURATION, 1, "should be above 0"),
        "Drags, repairs and planners choose multiples of this from the epoch. As in 1 s or 5 min",
    ),
    Column("now", "Now", optional(TIME), "What has started by then is frozen. Empty: all is still to come"),
    Column(
        "keeps_dates", "With a new epoch, keep all UTC dates", FLAG, "Otherwise the whole plan moves with it"
    ),
)
_MOST_REPEATED = 200_000


def _sun_inputs(plan: Plan) -> object:
    return (
        plan.epoch,
        plan.horizon,
        [(probe.site, probe.power and probe.power.panel) for probe in plan.probes],
    )


def _heating_inputs(plan: Plan) -> object:
    return _sun_inputs(plan), [p.power and (p.power.heater, p.power.solar, p.satellite) for p in plan.probes]


class Draft:
    """A copy of a plan that is edited one table at a time, as rows of typed cells."""

    def __init__(self, plan: Plan, system: TimeSystem) -> None:
        self.original = self.plan = plan
        self._system = system
        self.table: Table | None = None
        self.rows: list[Row] = []
        self._is_changed = False
        self._renamed: dict[str, set[str]] = {"Requests": set(), "Links": set()}
        self._dropped: list[str] = []
        self._request_names = {e.id: e.id for e in plan.experiments}  # in the original, and now

    def open(self, table: Table | None) -> None:
        """Take in the open table's changes, and open another. If they make no valid plan, raise `PlanError`
        and stay.
        """
        if self.table and self._is_changed:
            for number, row in enumerate(self.rows, 1):
                for _, cause in row.faults.values():
                    raise PlanError(f"row {number}: {cause}")
                self._check_order(number, row)
            plan, dropped = without_lost_names(self.plan, self.table.build(self.plan, self.rows))
            dropped += lost_teams(self.plan, plan) if self.table.title == teams.TEAMS.title else []
            if self.table.title != measurements.MEASUREMENTS.title:
                plan, strays = without_stray_levels(plan)
                dropped += strays
            self._take(plan)
            self._dropped += dropped
            names = new_names(self.rows) if self.table.title in self._renamed else {}
            self._renamed.get(self.table.title, set()).update(old for old, new in names.items() if old != new)
            if self.table.title == "Requests":
                self._request_names = {
                    first: names.get(last, "") for first, last in self._request_names.items()
                }
        if table:
            table = table._replace(
                columns=[c for c in table.columns if not c.is_shown or c.is_shown(self.plan)]
            )
        self.table, self.rows, self._is_changed = table, table.rows(self.plan) if table else [], False

    @property
    def is_changed(self) -> bool:
        return self._is_changed or self.plan != self.original

    def losses(self) -> list[str]:
        renamed = self._renamed["Requests"], self._renamed["Links"]
        lost = consequences(self.original, self.plan, *renamed, self._request_names)
        return [*lost, *self._dropped, *self._moved_conditions(), *self._passed()]

    def _passed(self) -> list[str]:
        plan, before = self.plan, self.original
        if plan.now == before.now or plan.epoch != before.epoch or (plan.now or 0) < 0:
            return []
        return set_now(replace(plan, now=before.now), plan.now, Clock.of(plan, self._system)).notes

    def _moved_conditions(self) -> list[str]:
        """Day and night are worked out again for a new epoch, but named times can only move with it."""
        old = {probe.id: probe.conditions for probe in self.original.probes}
        same = (probe for probe in self.plan.probes if probe.conditions == old.get(probe.id))
        names = dict.fromkeys(name for probe in same for name, spans in probe.conditions.items() if spans)
        if not names or self.plan.epoch == self.original.epoch:
            return []
        return [f"The times of {listed(names)} move with the epoch, and so no longer keep their UTC dates."]

    def set_general(self, values: Values) -> None:
        plan = rebase(self.plan, values["epoch"]) if values["keeps_dates"] else self.plan
        plan = replace(plan, **{key: values[key] for key in ("name", "epoch", "horizon", "time_grid")})
        now = values.get("now", self.original.now)  # It counts from the epoch that the set-up began with.
        if now is not None and values["keeps_dates"]:
            now = min(now - Clock(self.original.epoch).since_epoch(plan.epoch), plan.horizon)
        elif now != self.original.now:
            now = set_now(plan, now, Clock.of(plan, self._system)).plan.now
        self._take(replace(plan, now=now))

    def text(self, row: Row, column: Column) -> str:
        fault = row.faults.get(column.key)
        return fault[0] if fault else column.kind.show(row.values[column.key], self._clock(row))

    def type(self, row: Row, column: Column, text: str) -> None:
        """Text that cannot be read stays in its cell. The text that was shown keeps its exact value."""
        if text == self.text(row, column):
            return
        self._is_changed = True
        try:
            value = column.kind.read(text, self._clock(row))
        except PlanError as error:
            row.faults[column.key] = text, f"{column.title}: {error}"
            return
        if value is None and row.values[column.key] is not None:
            row.cleared.add(column.key)
        row.values[column.key] = value
        row.faults.pop(column.key, None)

    def add(self) -> None:
        if self.table and self.table.new_row:
            self.rows.append(Row(self.table.new_row(self.plan, self.rows)))
            self._is_changed = True

    def duplicate(self, numbers: Iterable[int]) -> None:
        names = Names(row.values.get("id") for row in self.rows)
        for own in [self.rows[number].values for number in numbers]:
            values = self.table.copied(self.plan, own) if self.table else own
            self.rows.append(Row(values | ({"id": names.new(values["id"])} if "id" in values else {})))
            self._is_changed = True

    def remove(self, numbers: Iterable[int]) -> None:
        gone = set(numbers)
        self.rows = [row for number, row in enumerate(self.rows) if number not in gone]
        self._is_changed |= bool(gone)

    def repeat_every_sol(self, numbers: Iterable[int]) -> None:
        """Up to the first repeat that lies wholly past the horizon."""
        keys, chosen = (
            self.table.times if self.table else (),
            [self.rows[number].values for number in numbers],
        )
        first = min((values[keys[0]] for values in chosen), default=self.plan.horizon)
        shifts = range(self.plan.day_length, self.plan.horizon - first, self.plan.day_length)
        if not shifts or len(shifts) * len(chosen) > _MOST_REPEATED:
            raise PlanError("no repeat fits in the horizon" if not shifts else "that would be too many rows")
        known = {repr(row.values) for row in self.rows}
        repeats = (
            values | {key: values[key] + shift for key in keys} for shift in shifts for values in chosen
        )
        self.rows += (Row(values) for values in repeats if repr(values) not in known)
        self._is_changed = True

    def _check_order(self, number: int, row: Row) -> None:
        """The plan's own check would tell the times in seconds, as its file has them."""
        for keys in (("opens", "closes"), ("start", "end")):
            first, last = map(row.values.get, keys)
            if first is not None and last is not None and first > last and self.table:
                pair = (
                    f"{each.title} ({self.text(row, each)})"
                    for each in self.table.columns
                    if each.key in keys
                )
                raise PlanError(f"row {number}: {' is later than '.join(pair)}")

    def _take(self, plan: Plan) -> None:
        """A panel's sunlight follows it, its site or orbit, and the plan's dates. A heater follows too."""
        is_same_sun = _sun_inputs(checked(plan)) == _sun_inputs(self.plan)
        plan = follow_orbits(plan if is_same_sun else with_sunlight(plan), self.plan)
        self.plan = plan if _heating_inputs(plan) == _heating_inputs(self.plan) else with_heating(plan)

    def _clock(self, row: Row) -> Clock:
        return Clock.of(self.plan, self._system, row.values.get("probe"))
