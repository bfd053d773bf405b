"""The commands that choose what the plots show."""

from netlander.gui.actions.command import Command
from netlander.gui.host import Host
from netlander.resources.daylight import refined


def _toggle_balances(host: Host) -> None:
    options = host.session.options
    options.set_shows_balances(not options.shows_balances)


def _can_cut(host: Host) -> bool:
    return bool(
        host.session.options.shows_balances
        and host.session.plan.probes
        and host.session.plan.probes[host.session.selection.probe].power
    )


def _refine(host: Host) -> None:
    if power := host.session.plan.probes[host.session.selection.probe].power:
        host.session.edit(
            lambda editor: editor.set_intervals(
                host.session.selection.probe, refined(power, editor.plan.horizon)
            )
        )


COMMANDS = (
    Command(
        "balances",
        "Interval &balances",
        _toggle_balances,
        "B",
        "balances",
        is_checked=lambda host: host.session.options.shows_balances,
    ),
    Command("refine", "&Halve the daytime intervals", _refine, "", "refine", _can_cut),
    Command(
        "unrefine",
        "Cut at dawn, noon and &dusk",
        lambda host: host.session.edit(
            lambda editor: editor.set_intervals(host.session.selection.probe, None)
        ),
        is_enabled=_can_cut,
    ),
)
# Their places in the View menu and in the plots' own. None is a separator.
ITEMS: tuple[str | None, ...] = ("balances", "refine", "unrefine")
