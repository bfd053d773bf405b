"""What a row says of its request's standing in the daily loop: lock, team, outcome and waivers."""

import unicodedata
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from netlander.formats.incoming.columns.cells import Cells
from netlander.model.consistency import require_known
from netlander.model.editing import frozen
from netlander.model.editing.waiving import with_partners
from netlander.model.errors import PlanError
from netlander.model.plan import Experiment, Plan, Team
from netlander.model.values import FLAG, OUTCOME, REASON, REASONS
from netlander.model.waivers import all_waivers
from netlander.model.wording import listed

_MOST_NAMED = 8


class Standing:
    """A column that the file lacks changes nothing; an empty cell is the default."""

    def __init__(self, plan: Plan, cells: Cells, names_in_file: Collection[str]) -> None:
        self._plan, self._cells = plan, cells
        self._requests = {*(e.id for e in plan.experiments), *filter(None, names_in_file)}
        self._teams = dict.fromkeys(team.id for team in plan.all_teams)

    def given_to(self, request: Experiment) -> Experiment:
        cells = self._cells
        fields: dict[str, Any] = {
            "locked": bool(cells.value("locked", FLAG)),
            "team": cells.read("team", self._team),
            "outcome": cells.value("outcome", OUTCOME),
            "waived_window": cells.value("waived_window", REASON),
            "waived_overlaps": cells.read("waived_overlaps", self._overlaps) or {},
        }
        given = {key: value for key, value in fields.items() if cells.has(key)}
        return replace(request, **given) if given else request

    def require_allowed(self, old: Experiment | None, new: Experiment) -> None:
        """A row that gives an outcome tells what really happened, whatever was planned."""
        if not (new.selected and self._cells.text("outcome")):
            was = old or replace(new, selected=False)
            if words := frozen.refusal(was, new, self._plan.now):
                raise PlanError(words.removesuffix("."))

    def settled(self, plan: Plan) -> tuple[Plan, list[str]]:
        """With the new teams, and no waived overlap with a row that was left out; and notes on both."""
        if not any(map(self._cells.has, ("locked", "team", "outcome", "waived_window", "waived_overlaps"))):
            return plan, self._waiver_notes(plan)
        names, known = {e.id: e.id for e in plan.experiments}, {team.id for team in self._plan.all_teams}
        teams = list(dict.fromkeys(e.team for e in plan.experiments if e.team and e.team not in known))
        lost = [f"{e.id} with {o}" for e in plan.experiments for o in e.waived_overlaps if o not in names]
        plan = replace(
            plan,
            experiments=tuple(with_partners(e, names) for e in plan.experiments),
            teams=plan.teams and (*plan.teams, *map(Team, teams)),
        )
        pairs = list(zip(self._plan.experiments, plan.experiments, strict=False))
        notes = _notes(
            ("New teams, with no share yet", teams),
            ("Waived overlaps left out, as a row that they need was not imported", lost),
            ("No longer locked", [new.id for old, new in pairs if old.locked and not new.locked]),
            ("No longer done or failed", [new.id for old, new in pairs if old.outcome and not new.outcome]),
        )
        return plan, notes + self._waiver_notes(plan)

    def _waiver_notes(self, plan: Plan) -> list[str]:
        old, new = (dict.fromkeys(str(w.rule) for w in all_waivers(each)) for each in (self._plan, plan))
        return _notes(
            ("Newly waived", [rule for rule in new if rule not in old]),
            ("No longer waived", [rule for rule in old if rule not in new]),
        )

    def _team(self, text: str) -> str:
        """Capitals alone, or another encoding of an accent, do not make another team."""
        if text not in self._teams:
            text = next((name for name in self._teams if _folded(name) == _folded(text)), text)
        self._teams[text] = None
        return text

    def _overlaps(self, text: str) -> dict[str, str]:
        reasons: dict[str, str] = REASONS.read(text, self._cells.clock)
        for name in reasons:
            require_known("", "request", name, self._requests)
        return reasons


def standing_in_words(request: Experiment) -> list[str]:
    words = (
        request.team and f"for {request.team}",
        "locked" * request.locked,
        request.outcome,
        request.waived_window and "its window waived",
        f"may overlap {listed(request.waived_overlaps)}" * bool(request.waived_overlaps),
    )
    return [each for each in words if each]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _notes(*parts: tuple[str, list[str]]) -> list[str]:
    return [f"{lead}: {listed(names, _MOST_NAMED)}." for lead, names in parts if names]
