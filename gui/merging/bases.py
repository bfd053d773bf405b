"""The versions that the window can offer as the base of a merge."""

from pathlib import Path
from typing import NamedTuple

from netlander.gui.state.document import Document
from netlander.model.merging.bases import nearest_to, shared_snapshots
from netlander.model.plan import Plan

CAUTION = (
    "Check that they started from this version. If theirs is older, what you did in between is listed below "
    "as their change, and would be undone."
)


class Base(NamedTuple):
    title: str
    plan: Plan | None
    meaning: str = CAUTION


NO_BASE = Base(
    "No base",
    None,
    "With no base, nothing tells who changed what. What only one of you has is kept, even if the other "
    "removed it, and any other difference is a clash.",
)


def bases_for(document: Document, theirs: Plan, path: Path) -> list[Base]:
    """The likeliest comes first."""
    ours, shared = document.editor.plan, shared_snapshots(document.editor.plan, theirs)
    if document.saved_plan and document.path and document.path.resolve() == path.resolve():
        meaning = "The file has changed since you last opened or saved it."
        return [Base("The file as you last had it", document.saved_plan, meaning), NO_BASE]
    sure = [
        Base(f"Snapshot {each.id}, in both", each.plan, "Both files have it, so it is older than the copy.")
        for each in shared
    ]
    files = [Base("The plan as it was opened", document.opened_plan)]
    if document.saved_plan is not document.opened_plan:
        files.append(Base("The plan as it was last saved", document.saved_plan))
    files = [base for base in files if base.plan]
    others = [
        Base(f"Snapshot {each.id}, in {whose}", each.plan)
        for whose, plan in (("mine", ours), ("theirs", theirs))
        for each in plan.snapshots
        if each not in shared
    ]
    # With our own plan as the base, theirs would simply replace it.
    likely = [*sure, *(base for base in files if base.plan != ours)]
    best = nearest_to(theirs, (base.plan for base in likely if base.plan))
    offered = [*sure, *files, *others, NO_BASE]
    return sorted(offered, key=lambda base: base.plan is not best)
