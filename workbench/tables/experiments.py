"""The tables of requests and of links."""

from collections import ChainMap
from dataclasses import fields, replace

from netlander.model.editing import requests
from netlander.model.editing.waiving import with_partners
from netlander.model.errors import PlanError
from netlander.model.plan import Alternative, Experiment, Link, Plan, Point
from netlander.model.values import (
    DURATION,
    FLAG,
    GAP,
    GAPS,
    NAME,
    NAMES,
    NUMBER,
    NUMBER_OR_ZERO,
    OUTCOME,
    POINT,
    REASON,
    REASONS,
    SPANS,
    TEXT,
    TIME,
    optional,
    quantity,
)
from netlander.workbench.tables.table import (
    PROBE,
    WHEN,
    Column,
    Row,
    Table,
    Values,
    last_or_first,
    mode_names,
    new_names,
    probe_names,
    values_of,
)

_PLAIN = tuple(field.name for field in fields(Experiment) if field.name not in ("window", "duration"))
_BRANCH = ("source", "target", "min", "max")


def request_values(experiment: Experiment) -> Values:
    pairs = (*experiment.window, *(experiment.duration or (None, None)))
    return values_of(experiment, _PLAIN) | dict(
        zip(("opens", "closes", "shortest", "longest"), pairs, strict=True)
    )


def request_from(values: Values, plan: Plan) -> Experiment:
    shortest, longest, duration = values["shortest"], values["longest"], None
    if shortest is not None or longest is not None:
        usual = next((mode.duration for mode in plan.modes if mode.id == values["mode"]), (0, 0))
        shortest = min(usual[0], longest) if shortest is None else shortest
        duration = shortest, max(usual[1], shortest) if longest is None else longest
    plain = {key: values[key] for key in _PLAIN}
    return Experiment(**plain, window=(values["opens"], values["closes"]), duration=duration)


def _build_requests(plan: Plan, rows: list[Row]) -> Plan:
    names = new_names(rows)
    links = (
        requests.renamed_link(link, names) for link in plan.constraints if link.experiments <= names.keys()
    )
    ids, old = {row.values["id"] for row in rows}, {e.id for e in plan.experiments}

    def built(row: Row) -> Experiment:
        """A waived overlap follows the other run's name. One that was just typed may have the new name."""
        own, before = request_from(row.values, plan), row.origin.waived_overlaps if row.origin else {}
        typed = (name for name in own.waived_overlaps if name not in before)
        kept = {name: name for name in typed if name in ids or name not in old}
        return with_partners(own, ChainMap(kept, names))

    return replace(plan, experiments=tuple(map(built, rows)), constraints=tuple(links))


def _copied_request(plan: Plan, values: Values) -> Values:
    copy = request_values(requests.as_copy(request_from(values, plan), plan))
    return copy | {"shortest": values["shortest"], "longest": values["longest"], "waived_overlaps": {}}


def _new_request(plan: Plan, rows: list[Row]) -> Values:
    probe = last_or_first(rows, "probe", probe_names(plan), "probe")
    mode = last_or_first(rows, "mode", mode_names(plan), "mode")
    name = requests.Names(row.values["id"] for row in rows).new(mode)
    return request_values(Experiment(name, probe, mode, (0, plan.horizon)))


def _link_rows(plan: Plan) -> list[Row]:
    return [
        Row(
            values_of(link, ("id", "min_by_time"))
            | values_of(branch, _BRANCH)
            | {"waived": None if number else link.waived},
            link,
        )
        for link in plan.constraints
        for number, branch in enumerate(link.branches)
    ]


def _build_links(plan: Plan, rows: list[Row]) -> Plan:
    links: dict[str, Link] = {}
    for row in rows:
        if first := links.get(row.values["id"]):
            if row.values["min_by_time"]:
                raise PlanError(f'link "{first.id}": an either-or link cannot have gaps by time')
            other = Alternative(*(row.values[key] for key in _BRANCH))
            links[first.id] = replace(
                first, otherwise=(*first.otherwise, other), waived=first.waived or row.values["waived"]
            )
        else:
            links[row.values["id"]] = Link(**row.values)
    return replace(plan, constraints=tuple(links.values()))


def _new_link(plan: Plan, rows: list[Row]) -> Values:
    if not plan.experiments:
        raise PlanError("add a request first")
    ends = Point(plan.experiments[0].id, "end"), Point(plan.experiments[-1].id, "start")
    name = requests.Names(row.values["id"] for row in rows).new(f"link {len(rows) + 1}")
    return values_of(Link(name, *ends, 0), ("id", *_BRANCH, "min_by_time", "waived"))


def _points(plan: Plan) -> list[str]:
    return [f"{experiment.id}.{side}" for experiment in plan.experiments for side in ("start", "end")]


def _where_used(column: Column) -> Column:
    return column._replace(is_shown=lambda plan: any(getattr(e, column.key) for e in plan.experiments))


TEAM = Column(
    "team",
    "Team",
    optional(NAME),
    "Who asked for it",
    lambda plan: ["", *(team.id for team in plan.all_teams)],
    lambda plan: plan.all_teams,
)
_DAILY = (
    TEAM,
    _where_used(Column("locked", "Locked", FLAG, "No drag, repair or planner moves or deselects it")),
    Column(
        "outcome",
        "Outcome",
        optional(OUTCOME),
        "Its start and end are then the real ones",
        lambda _: ["", "done", "failed"],
        lambda plan: plan.now is not None or any(e.outcome for e in plan.experiments),
    ),
    _where_used(Column("waived_window", "Window waived", optional(REASON), "The reason. Empty: in force")),
    _where_used(Column("waived_overlaps", "May overlap", REASONS, "As in other run = the reason")),
)
# What a request may add to its mode's rules and figures.
TERMS = (
    *WHEN,
    Column("power_w", "Own power", optional(quantity("W")), "Empty: the mode's"),
    Column("data_rate_bps", "Own data rate", optional(quantity("bit/s")), "Empty: the mode's"),
    Column(
        "value_per_hour", "Value per hour", NUMBER_OR_ZERO, "Adds to its priority for each hour that it runs"
    ),
)
REQUESTS = Table(
    "Requests",
    "A request with no start and end floats. The members of a group are selected all together or not at all.",
    (
        Column("id", "Name", NAME),
        PROBE,
        Column("mode", "Mode", NAME, choices=mode_names),
        Column("opens", "Not before", TIME),
        Column("closes", "Not after", TIME),
        Column("selected", "Selected", FLAG),
        Column("priority", "Priority", NUMBER, "Higher is worth more"),
        Column("start", "Start", optional(TIME)),
        Column("end", "End", optional(TIME)),
        Column("shortest", "Shortest", optional(DURATION), "Empty: the mode's"),
        Column("longest", "Longest", optional(DURATION), "Empty: the mode's"),
        Column("group", "Group", optional(NAME), "All or nothing"),
        Column("alternatives", "Other modes", NAMES, "As in panorama; single frame"),
        Column("windows", "Only within", SPANS, "As in 0d 06:00 to 0d 08:00; 1d 06:00 to 1d 08:00"),
        Column("note", "Note", TEXT),
        *TERMS,
        *_DAILY,
    ),
    lambda plan: [Row(request_values(experiment), experiment) for experiment in plan.experiments],
    _build_requests,
    _new_request,
    copied=_copied_request,
)
LINKS = Table(
    "Links",
    "A link limits the time from one start or end to another. Rows "
    "with one name are either-or: one must hold.",
    (
        Column("id", "Name", NAME),
        Column("source", "From", POINT, choices=_points),
        Column("target", "To", POINT, choices=_points),
        Column("min", "At least", optional(GAP), "Empty: no limit"),
        Column("max", "At most", optional(GAP), "Empty: no limit"),
        Column("min_by_time", "Least gap by time", optional(GAPS), "As in 0d 06:00 = 20 s; 0d 06:05 = 45 s"),
        Column(
            "waived",
            "Waived",
            optional(REASON),
            "The reason. Empty: in force",
            is_shown=lambda plan: any(link.waived for link in plan.constraints),
        ),
    ),
    _link_rows,
    _build_links,
    _new_link,
)
