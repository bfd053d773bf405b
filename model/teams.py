"""What each team is due, and which requests count as asked for and as got."""

from fractions import Fraction

from netlander.model.editing.retries import retried_by
from netlander.model.plan import Experiment, Plan
from netlander.model.wording import counted

NO_TEAM = "No team"
_ROUNDING = Fraction(1, 10**9)  # Thirds that a program wrote may sum to a little over 1.


def shares_of(plan: Plan) -> dict[str, Fraction]:
    """As fractions of the whole.

    Shares that sum to 1 or less are fractions already, and teams with none divide the rest. Otherwise they
    are weights, and a team with none has the mean of the others'.
    """
    teams = plan.all_teams
    given = {team.id: Fraction(str(team.share)) for team in teams if team.share is not None}
    total, others = sum(given.values(), Fraction()), len(teams) - len(given)
    if total <= 1 + _ROUNDING:
        return {team.id: given.get(team.id, max(1 - total, Fraction()) / max(others, 1)) for team in teams}
    mean = total / len(given)
    return {team.id: given.get(team.id, mean) / (mean * len(teams)) for team in teams}


def has_failed(experiment: Experiment) -> bool:
    return experiment.outcome == "failed" and experiment.placement is not None


def asked_for(plan: Plan) -> list[bool]:
    """For each request, whether it counts as one that its team made. A failed run and its retry are one."""
    retried = {(retried_by(e.id), e.team) for e in plan.experiments}
    return [not (has_failed(e) and (e.id, e.team) in retried) for e in plan.experiments]


def lost_teams(old: Plan, new: Plan) -> list[str]:
    """A sentence for each team that is removed from under its requests."""
    left, orphans = {team.id for team in new.all_teams}, {e.id for e in new.experiments if not e.team}
    return [
        f'The team "{team.id}" is removed, which leaves {counted(count, "request")} with no team.'
        for team in old.all_teams
        if team.id not in left
        and (count := sum(e.team == team.id and e.id in orphans for e in old.experiments))
    ]
