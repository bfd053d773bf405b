"""The commands that choose what the plots show."""

from netlander.gui.actions.command import Command
from netlander.gui.curves import backdrop
from netlander.gui.curves.view import RESCALINGS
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


def _rescaling(name: str, title: str, button: str, keys: str = "") -> Command:
    """Does to every plot in view what a button does to one."""
    return Command(name, title, lambda host: host.timeline.curves.rescale(RESCALINGS[button][1]), keys)


COMMANDS = (
    Command(
        "power",
        "Po&wer plot",
        lambda host: host.session.options.set_shows_power(not host.session.options.shows_power),
        "Shift+P",
        "power",
        is_checked=lambda host: host.session.options.shows_power,
    ),
    Command(
        "all-probes",
        "Plots of all pr&obes",
        lambda host: host.session.options.set_shows_all_probes(not host.session.options.shows_all_probes),
        "A",
        "all-probes",
        is_checked=lambda host: host.session.options.shows_all_probes,
    ),
    _rescaling("values-in", "Zoom &in on the values", backdrop.ZOOM_IN),
    _rescaling("values-out", "Zoom &out of the values", backdrop.ZOOM_OUT),
    _rescaling("values-fit", "&Fit the values to the curves in view", backdrop.FIT, "V"),
    Command("values-all", "Show &all values", lambda host: host.timeline.curves.reset_scales(), "Shift+V"),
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
# Their places in the plots' own menu, and in the View menu.
ON_PLOTS = ("power", "all-probes", "balances", "refine", "unrefine")
SUBMENUS: dict[str, tuple[str | None, ...]] = {
    "&Values of the plots": ("values-in", "values-out", "values-fit", "values-all")
}
ITEMS: tuple[str | None, ...] = (*ON_PLOTS, *SUBMENUS)
