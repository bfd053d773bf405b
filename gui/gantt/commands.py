"""The commands that choose how the chart is shown."""

from typing import get_args

from netlander.gui.actions.command import Command
from netlander.gui.host import Host
from netlander.gui.state.options import Colouring


def _rows(name: str, title: str, choice: bool | None) -> Command:
    return Command(
        name,
        title,
        lambda host: host.timeline.gantt.prefer_compact(
            None if host.timeline.gantt.compact_choice is choice else choice
        ),
        is_checked=lambda host: host.timeline.gantt.compact_choice is choice,
    )


def _may_colour_by_team(host: Host) -> bool:
    return bool(host.session.plan.all_teams) or host.session.options.colouring == "team"


def _colour_by(colouring: Colouring) -> Command:
    return Command(
        f"colour-{colouring}",
        f"&{colouring.title()}",
        lambda host: host.session.options.set_colouring(colouring),
        is_checked=lambda host: host.session.options.colouring == colouring,
        is_shown=_may_colour_by_team if colouring == "team" else None,
    )


COMMANDS = (
    Command("zoom-in", "Zoom &in", lambda host: host.timeline.zoom(1.6), "+; =; Ctrl++", "zoom-in"),
    Command("zoom-out", "Zoom &out", lambda host: host.timeline.zoom(1 / 1.6), "-; Ctrl+-", "zoom-out"),
    Command("zoom-all", "&Whole plan", lambda host: host.timeline.axis.show_all(), "0; Ctrl+0", "zoom-all"),
    Command(
        "zoom-selection",
        "&Zoom to the selection",
        lambda host: host.timeline.gantt.zoom_to_selection(),
        "Z",
        "zoom-selection",
        lambda host: host.session.selection.tasks,
    ),
    Command("collapse", "&Collapse all probes", lambda host: host.timeline.gantt.collapse_probes(True)),
    Command("expand", "E&xpand all lanes", lambda host: host.timeline.gantt.collapse_probes(False)),
    _rows("rows-by-zoom", "Follow the &zoom", None),
    _rows("compact", "&Compact", True),
    _rows("rows-named", "Room for every &name", False),
    *map(_colour_by, get_args(Colouring)),
    Command(
        "second-ruler",
        "Second r&uler",
        lambda host: host.session.options.set_shows_second_ruler(not host.session.options.shows_second_ruler),
        is_checked=lambda host: host.session.options.shows_second_ruler,
    ),
    Command(
        "condition-bands",
        "Bands of con&ditions",
        lambda host: host.session.options.set_shows_conditions(not host.session.options.shows_conditions),
        is_enabled=lambda host: any(probe.conditions for probe in host.session.plan.probes),
        is_checked=lambda host: host.session.options.shows_conditions,
    ),
)
# Their places in the View menu, and its submenus. None is a separator.
ITEMS = (
    *("zoom-in", "zoom-out", "zoom-all", "zoom-selection", None),
    *("collapse", "expand", "Row hei&ght", "Colour bars b&y", "second-ruler", "condition-bands"),
)
SUBMENUS: dict[str, tuple[str | None, ...]] = {
    "Row hei&ght": ("rows-by-zoom", "compact", "rows-named"),
    "Colour bars b&y": tuple(f"colour-{colouring}" for colouring in get_args(Colouring)),
}
