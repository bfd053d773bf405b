"""Gives requests to a team."""

from collections.abc import Iterable

from netlander.model.consistency import require_known
from netlander.workbench.editor import Editor


def give_team(editor: Editor, tasks: Iterable[int], team: str | None) -> None:
    """If the plan lists its teams, it must be one of them."""
    if team is not None and editor.plan.teams:
        require_known("", "team", team, [each.id for each in editor.plan.teams])
    editor.change("Change the team of", tasks, team=team)
