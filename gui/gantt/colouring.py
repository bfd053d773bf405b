"""What the colour of a bar stands for: its state alone, its instrument, its priority or its team."""

from typing import NamedTuple

import numpy as np

from netlander.gui.painting import palette
from netlander.gui.painting.palette import Hue
from netlander.gui.painting.theme import Theme
from netlander.gui.state.options import Colouring
from netlander.model.arrays import Ints
from netlander.model.plan import Plan
from netlander.model.teams import NO_TEAM
from netlander.model.units import format_number
from netlander.workbench.analysis import Analysis


class Colours(NamedTuple):
    """`of_task` holds each task's place in `hues`. `titles` name the hues of priorities or teams."""

    hues: list[Hue]
    of_task: Ints
    titles: tuple[str, ...] = ()

    def hue(self, task: int) -> Hue:
        return self.hues[self.of_task.item(task)]


def instrument_hues(plan: Plan, theme: Theme) -> dict[str, Hue]:
    """Colours repeat when there are more instruments than can be told apart."""
    colours, names = palette.categories(theme), dict.fromkeys(mode.instrument for mode in plan.modes)
    return {name: palette.hue_of(colours[place % len(colours)], theme) for place, name in enumerate(names)}


def team_hues(plan: Plan, theme: Theme) -> dict[str | None, Hue]:
    """Requests with no team are grey."""
    colours = [colour for colour in palette.categories(theme) if colour[1:3] * 3 != colour[1:]]
    hues: dict[str | None, Hue] = {
        team.id: palette.hue_of(colours[place % len(colours)], theme)
        for place, team in enumerate(plan.all_teams)
    }
    return hues | {None: palette.hue_of(theme.muted, theme)}


def is_plain(plan: Plan, colouring: Colouring) -> bool:
    return colouring == "state" or (colouring == "team" and not plan.all_teams)


def dimmed_but_for(team: str | None, colours: Colours, plan: Plan, theme: Theme) -> Colours:
    """With no `team`, nothing is dimmed."""
    if team is None:
        return colours
    is_theirs = np.array([(each.team or "") == team for each in plan.experiments], bool)
    of_task = np.where(is_theirs, colours.of_task, len(colours.hues))
    return Colours([*colours.hues, palette.dim_hue(theme)], of_task, colours.titles)


def colours_of(analysis: Analysis, colouring: Colouring, theme: Theme) -> Colours:
    plan = analysis.plan
    if is_plain(plan, colouring) or not plan.experiments:
        return Colours([palette.plain_hue(theme)], np.zeros(len(plan.experiments), np.int64))
    if colouring == "priority":
        return _by_priority(plan, theme)
    if colouring == "team":
        return _by_team(plan, theme)
    hues = instrument_hues(plan, theme)
    places = {name: place for place, name in enumerate(hues)}
    of_task = np.array([places[mode.instrument] for mode in analysis.problem.modes], np.int64)
    return Colours(list(hues.values()), of_task)


def _by_team(plan: Plan, theme: Theme) -> Colours:
    hues, used = team_hues(plan, theme), {each.team for each in plan.experiments}
    places = {team: place for place, team in enumerate(team for team in hues if team in used)}
    of_task = np.array([places[each.team] for each in plan.experiments], np.int64)
    return Colours([hues[team] for team in places], of_task, tuple(team or NO_TEAM for team in places))


def _by_priority(plan: Plan, theme: Theme) -> Colours:
    """With more priorities than colours, neighbouring ones share a colour."""
    colours, priorities = palette.ranks(theme), [float(each.priority) for each in plan.experiments]
    distinct = np.unique(priorities)
    classes = np.array_split(distinct, min(len(distinct), len(colours)))
    chosen = np.linspace(len(colours) - 1, 0, len(classes)).round().astype(int)[::-1]
    return Colours(
        [palette.hue_of(colours[place], theme) for place in chosen.tolist()],
        np.searchsorted([each[-1] for each in classes], priorities),
        tuple(" to ".join(format_number(end, 6) for end in sorted({each[0], each[-1]})) for each in classes),
    )
