"""The operator's choices of how a plan is shown, dragged and checked. None is part of the plan."""

from typing import Literal

from netlander.gui.painting.theme import Theme
from netlander.gui.state.changes import Changes, Part
from netlander.model.plan import Plan
from netlander.model.times.clock import TimeSystem
from netlander.planners.relay.rules import Rules
from netlander.workbench.queries.delivery import is_wanted_by

Colouring = Literal["state", "instrument", "priority", "team"]


class ViewOptions(Part):
    """All but the compared snapshot and the shown team stay as they are when another plan is opened."""

    def __init__(self, changes: Changes, theme: Theme) -> None:
        super().__init__(changes)
        self._theme, self._time_system = theme, TimeSystem.ELAPSED
        self._relay_rules: dict[Rules, Rules] = {}  # by the usual ones that they replace
        self._shows_balances, self._pushes, self._checks_deeply = False, False, True
        self._compared_snapshot: str | None = None
        self._colouring: Colouring = "state"
        self._shows_second_ruler, self._shows_power, self._shows_all_probes = False, False, False
        self._keeps_completion, self._shows_completion = True, False
        self._shows_conditions = True
        self._follows_data: bool | None = None
        self._team: str | None = None

    @property
    def theme(self) -> Theme:
        return self._theme

    @property
    def time_system(self) -> TimeSystem:
        return self._time_system

    @property
    def shows_balances(self) -> bool:
        return self._shows_balances

    @property
    def shows_power(self) -> bool:
        return self._shows_power

    @property
    def shows_all_probes(self) -> bool:
        """Whether the plots show every probe's curves, or those of the probe in focus."""
        return self._shows_all_probes

    @property
    def shows_second_ruler(self) -> bool:
        return self._shows_second_ruler

    @property
    def shows_conditions(self) -> bool:
        """Whether the chart has a band for each of a probe's named conditions."""
        return self._shows_conditions

    @property
    def colouring(self) -> Colouring:
        """What the colour of a bar stands for."""
        return self._colouring

    @property
    def pushes(self) -> bool:
        """Whether a dragged bar pushes others aside, or stops at them."""
        return self._pushes

    @property
    def checks_deeply(self) -> bool:
        """Whether the background check runs the deep rules."""
        return self._checks_deeply

    @property
    def keeps_completion(self) -> bool:
        """Whether the background searches for a way to finish the plan."""
        return self._keeps_completion

    @property
    def shows_completion(self) -> bool:
        return self._shows_completion

    def team_shown(self, plan: Plan) -> str | None:
        """The team whose requests stand out, if the plan has it. It is "" for those with no team."""
        if self._team is None:
            return None
        teams = [team.id for team in plan.all_teams]
        return self._team if teams and self._team in (*teams, "") else None

    def follows_data(self, plan: Plan) -> bool:
        """Whether data is followed to Earth. Until the operator chooses, the plan does."""
        return is_wanted_by(plan) if self._follows_data is None else self._follows_data

    def relay_rules(self, plan: Plan) -> Rules:
        """Those last given to the contact planner. The Contacts panel checks the plan against them."""
        usual = Rules.usual(plan)
        return self._relay_rules.get(usual, usual)

    @property
    def compared_snapshot(self) -> str | None:
        """The id of the snapshot that the chart draws over the plan."""
        return self._compared_snapshot

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._announce()

    def set_time_system(self, system: TimeSystem) -> None:
        self._time_system = system
        self._announce()

    def set_shows_balances(self, is_on: bool) -> None:
        self._shows_balances = is_on
        self._announce()

    def set_shows_power(self, is_on: bool) -> None:
        self._shows_power = is_on
        self._announce()

    def set_shows_all_probes(self, is_on: bool) -> None:
        self._shows_all_probes = is_on
        self._announce()

    def set_shows_second_ruler(self, is_on: bool) -> None:
        self._shows_second_ruler = is_on
        self._announce()

    def set_shows_conditions(self, is_on: bool) -> None:
        self._shows_conditions = is_on
        self._announce()

    def set_follows_data(self, is_on: bool) -> None:
        self._follows_data = is_on
        self._announce()

    def set_colouring(self, colouring: Colouring) -> None:
        self._colouring = colouring
        self._announce()

    def show_team(self, team: str | None) -> None:
        self._team = team
        self._announce()

    def set_pushes(self, is_on: bool) -> None:
        self._pushes = is_on
        self._announce()

    def set_checks_deeply(self, is_on: bool) -> None:
        self._checks_deeply = is_on
        self._announce()

    def set_keeps_completion(self, is_on: bool) -> None:
        self._keeps_completion = is_on
        self._announce()

    def set_shows_completion(self, is_on: bool) -> None:
        self._shows_completion = is_on
        self._announce()

    def set_relay_rules(self, plan: Plan, rules: Rules) -> None:
        self._relay_rules[Rules.usual(plan)] = rules
        self._announce()

    def compare_with(self, snapshot: str | None) -> None:
        self._compared_snapshot = snapshot
        self._announce()
