"""The commands that lock runs and waive rules."""

from netlander.gui.actions.command import Command
from netlander.gui.host import Host
from netlander.gui.waivers.asking import waive_for_selection


def _is_locked(host: Host) -> bool:
    """A candidate counts only if it is locked."""
    runs = map(host.session.plan.experiments.__getitem__, host.session.selection.tasks)
    return {run.locked for run in runs if run.selected or run.locked} == {True}


COMMANDS = (
    Command(
        "lock",
        "Loc&ked",
        lambda host: host.session.lock(not _is_locked(host)),
        "K",
        is_enabled=lambda host: host.session.selection.tasks,
        is_checked=_is_locked,
    ),
    Command(
        "waive",
        "Wai&ve a rule…",
        lambda host: waive_for_selection(host.window, host.session),
        "Shift+W",
        is_enabled=lambda host: host.session.selection.tasks,
    ),
    Command("waivers", "List the &waivers", lambda host: host.go_to("Waivers")),
)
