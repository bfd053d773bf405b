"""The table of teams."""

from dataclasses import replace

from netlander.model.editing.requests import Names
from netlander.model.plan import Plan, Team
from netlander.model.units import format_typed, parse_number
from netlander.model.values import NAME, at_least, optional, plain
from netlander.workbench.tables.table import Column, Row, Table, new_names, values_of


def _read_share(text: str) -> float:
    number, percent, rest = text.strip().partition("%")
    return round(parse_number(number) / 100, 12) if percent and not rest else parse_number(text)


def _build(plan: Plan, rows: list[Row]) -> Plan:
    teams = tuple(Team(**row.values) for row in rows)
    names = {team.id: team.id for team in teams} | new_names(rows)
    experiments = (replace(e, team=names.get(e.team)) if e.team else e for e in plan.experiments)
    return replace(plan, teams=teams, experiments=tuple(experiments))


_SHARE = optional(at_least(plain(format_typed, _read_share), 0, "cannot be negative"))
TEAMS = Table(
    "Teams",
    "Who asks for runs. Shares that sum to 1 or less are fractions, and teams with none divide the rest. "
    "Otherwise they are weights. A share is a target, never a conflict.",
    (Column("id", "Team", NAME), Column("share", "Share", _SHARE, "As in 0.4 or 40%, or a weight")),
    lambda plan: [Row(values_of(team, ("id", "share")), team) for team in plan.all_teams],
    _build,
    lambda plan, rows: {"id": Names(row.values["id"] for row in rows).new("team"), "share": None},
)
