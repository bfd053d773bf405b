"""Merging and comparing, in the File menu."""

from pathlib import Path

from netlander.formats.opening import load
from netlander.gui.actions.command import Command
from netlander.gui.host import Host
from netlander.gui.merging.bases import Base, bases_for
from netlander.gui.merging.compare_dialog import CompareDialog
from netlander.gui.merging.drawn import as_drawn
from netlander.gui.merging.merge_dialog import MergeDialog
from netlander.gui.planning.commands import is_free
from netlander.gui.widgets import basic as widgets
from netlander.model.editing.consequences import against_the_frozen
from netlander.model.errors import PlanError
from netlander.model.merging.merge import Merged
from netlander.model.plan import Plan
from netlander.model.waivers import waivers_of, with_waivers
from netlander.model.wording import counted
from netlander.planners.monitor import Proposal
from netlander.workbench.edits.merging import keeping
from netlander.workbench.engine import Engine

_KINDS = "Netlander plans (*.json);;All files (*)"


def _read(host: Host, title: str) -> tuple[Path, Plan] | None:
    host.session.end_drag()
    if not (path := host.documents.choose_to_read(title, _KINDS)):
        return None
    try:
        return path, load(path)
    except PlanError as error:
        widgets.complain(host.window, "The file was not read", str(error))
        return None


def _merge(host: Host) -> None:
    def other_base() -> Base | None:
        chosen = _read(host, "The plan that you both started from")
        return Base(chosen[0].name, chosen[1]) if chosen else None

    if not (found := _read(host, "Merge a colleague's copy")):
        return
    (path, theirs), session = found, host.session
    bases = bases_for(session.document, theirs, path)
    dialog = MergeDialog(host.window, session, path.name, theirs, bases, other_base)
    if widgets.run_dialog(dialog):
        _preview(host, path.name, dialog.merged, theirs)


def _preview(host: Host, name: str, merged: Merged, theirs: Plan) -> None:
    plan, analysis = merged.plan, Engine(as_drawn(merged.plan, host.session.plan)).analysis
    summary = f"the verdict would be {with_waivers(analysis.verdict, waivers_of(plan))}."
    if removed := len(analysis.plan.experiments) - len(plan.experiments):
        summary += f" It removes {counted(removed, 'request')}, drawn here as not selected."
    summary = " ".join((summary, *against_the_frozen(host.session.plan, plan, {})))
    if merged.lacks_some_of_theirs:
        plan, snapshot = keeping(plan, theirs, name)
        summary += f' Not all of theirs is taken, so their plan is kept as the snapshot "{snapshot}".'
    host.timeline.proposal_bar.present(f"Merge {name}", Proposal("found", summary, plan), analysis)


def _compare(host: Host) -> None:
    if not (found := _read(host, "Compare with a file")):
        return
    (path, other), session = found, host.session
    if widgets.run_dialog(CompareDialog(host.window, session, path.name, other)):
        plan, name = keeping(session.plan, other, path.name)
        if session.edit(lambda editor: editor.rewrite(f"Snapshot {name}", plan)):
            session.options.compare_with(name)
            host.go_to("Snapshots")


COMMANDS = (
    Command("merge", "&Merge a colleague's copy…", _merge, is_enabled=is_free),
    Command("compare-file", "Com&pare with a file…", _compare, is_enabled=is_free),
)
